//! The posterior of the change times.

use super::solve::{Solution, solve};
use super::{Draws, Evidence, Options};
use crate::error::{require, rules};
use crate::numeric::log_sum::{exponentiate, largest};
use crate::{Error, Events};

/// A median with its equal-tailed credible interval.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Interval {
    /// The lower end.
    pub low: f64,
    /// The median.
    pub median: f64,
    /// The upper end.
    pub high: f64,
}

impl Interval {
    pub(super) fn of(level: f64, mut quantile: impl FnMut(f64) -> f64) -> Result<Self, Error> {
        if !(level > 0.0 && level < 1.0) {
            return Err(rules::CREDIBLE_LEVEL);
        }
        let tail = 0.5 * (1.0 - level);
        Ok(Self {
            low: quantile(tail),
            median: quantile(0.5),
            high: quantile(1.0 - tail),
        })
    }
}

/// The evidence, and the posterior of every model's change times and rates.
///
/// ```
/// use evstat_core::{Events, changes};
///
/// let times: [f64; 40] = core::array::from_fn(|i| if i < 30 { i } else { 10 * i - 270 } as f64);
/// let events = Events::new(&times, 130.0)?;
/// let mut scratch = vec![0.0; changes::scratch_len(40, 10)];
/// let mut posterior = changes::Posterior::new(events, &Default::default(), &mut scratch)?;
/// let time = posterior.change_time(1, 0, 0.9)?;
/// assert!(time.low < 30.0 && 30.0 < time.high);
/// # Ok::<(), evstat_core::Error>(())
/// ```
pub struct Posterior<'a> {
    solution: Solution<'a>,
    seed: u64,
}

impl<'a> Posterior<'a> {
    /// Runs the recursion both ways, on a buffer of [`scratch_len`](super::scratch_len).
    pub fn new(
        events: Events<'a>,
        options: &Options,
        scratch: &'a mut [f64],
    ) -> Result<Self, Error> {
        let solution = solve(events, options, scratch, true)?;
        // Gauss nodes interlace with the partial sums of their weights, as cells' nodes do.
        let mut start = 0.0;
        for node in 0..solution.mesh.len {
            solution.cell_start[node] = start;
            start += solution.mesh.weight[node];
        }
        Ok(Self {
            solution,
            seed: options.seed,
        })
    }

    /// The evidence for each number of changes.
    pub fn evidence(&self) -> &Evidence {
        &self.solution.evidence
    }

    /// The live time of change `index`, from 0, in the model with `changes` changes. `level` is
    /// the interval's posterior mass, such as 0.9.
    pub fn change_time(
        &mut self,
        changes: usize,
        index: usize,
        level: f64,
    ) -> Result<Interval, Error> {
        let solution = &mut self.solution;
        require(
            changes <= solution.model.problem.max_changes,
            rules::CHANGE_COUNT,
        )?;
        require(index < changes, rules::CHANGE_INDEX)?;
        let nodes = solution.mesh.len;
        for node in 0..nodes {
            solution.row[node] = solution.ln_mass(changes, index, node);
        }
        accumulate(&mut solution.row[..nodes]);
        Interval::of(level, |probability| {
            let (node, fraction) = locate(&solution.row[..nodes], probability);
            solution.live_time_in_cell(node, fraction)
        })
    }

    /// Draws `count` independent sets of change times and rates, into a buffer of
    /// [`Draws::buffer_len`]. With `changes` `None`, each draw picks a model by its probability.
    pub fn draw<'b>(
        &mut self,
        changes: Option<usize>,
        count: usize,
        buffer: &'b mut [f64],
    ) -> Result<Draws<'b>, Error> {
        Draws::new(&mut self.solution, changes, count, self.seed, buffer)
    }
}

impl Solution<'_> {
    pub(super) fn live_time_in_cell(&self, node: usize, fraction: f64) -> f64 {
        let problem = &self.model.problem;
        let time = self.cell_start[node] + fraction * self.mesh.weight[node];
        problem.live(time.min(problem.length()))
    }
}

/// Turns logarithms of masses into their running sum, up to a factor.
#[inline(always)]
pub(super) fn accumulate(row: &mut [f64]) {
    let top = largest(row);
    exponentiate(row, top);
    let mut sum = 0.0;
    for value in row {
        sum += *value;
        *value = sum;
    }
}

/// The entry of a running sum that holds this quantile, and how far into it the quantile lies.
pub(super) fn locate(cumulative: &[f64], probability: f64) -> (usize, f64) {
    let last = cumulative.len() - 1;
    let target = probability * cumulative[last];
    let entry = cumulative[..last].partition_point(|&sum| sum < target);
    let below = entry
        .checked_sub(1)
        .map_or(0.0, |previous| cumulative[previous]);
    (
        entry,
        (target - below) / (cumulative[entry] - below).max(f64::MIN_POSITIVE),
    )
}
