//! Independent posterior draws, and the marginals and rate bands that they give.

use core::ops::Range;

use super::MAX_CHANGES;
use super::mesh::Local;
use super::posterior::{Interval, accumulate, locate};
use super::solve::Solution;
use crate::Error;
use crate::error::rules;
use crate::numeric::elementary::ln;
use crate::numeric::random::{Purpose, Random};
use crate::numeric::scratch::{Scratch, words};
use crate::numeric::vector::vectorised;

const MOST_DRAWS: usize = 1 << 22;

/// One parameter of a model, counted from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Parameter {
    /// The live time of a change.
    Time(usize),
    /// The rate before that change; the last one follows the last change.
    Rate(usize),
}

/// The posterior of the rate at one moment.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct RateBand {
    /// The mean.
    pub mean: f64,
    /// The median and credible interval.
    pub interval: Interval,
}

/// Draws from [`Posterior::draw`](super::Posterior::draw).
pub struct Draws<'a> {
    /// One more than the most changes of any draw.
    stride: usize,
    changes: &'a mut [u8],
    times: &'a mut [f64],
    rates: &'a mut [f64],
    column: &'a mut [f64],
}

impl<'a> Draws<'a> {
    /// The buffer length for `count` draws of at most `max_changes` changes.
    pub const fn buffer_len(count: usize, max_changes: usize) -> usize {
        let values = count.saturating_mul(max_changes.saturating_add(1));
        let per_draw = count
            .saturating_add(words::<u8>(count))
            .saturating_add(words::<u32>(count));
        values
            .saturating_mul(2)
            .saturating_add(words::<u32>(values))
            .saturating_add(per_draw)
    }

    pub(super) fn new(
        solution: &mut Solution<'_>,
        changes: Option<usize>,
        count: usize,
        seed: u64,
        buffer: &'a mut [f64],
    ) -> Result<Self, Error> {
        let most = changes.unwrap_or(solution.model.problem.max_changes);
        if most > solution.model.problem.max_changes {
            return Err(rules::DRAWN_CHANGES);
        }
        if !(1..=MOST_DRAWS).contains(&count) {
            return Err(rules::DRAW_COUNT);
        }
        let mut scratch = Scratch::new(buffer, Self::buffer_len(count, most))?;
        let stride = most + 1;
        let mut draws = Self {
            stride,
            changes: scratch.take(count)?,
            times: scratch.take(count * stride)?,
            rates: scratch.take(count * stride)?,
            column: scratch.take(count)?,
        };
        match changes {
            Some(changes) => draws.changes.fill(changes as u8),
            None => draws.pick_models(solution),
        }
        let nodes = scratch.take(count * stride)?;
        draws.pick_nodes(solution, seed, nodes, scratch.take(count)?);
        for (draw, nodes) in nodes.chunks(stride).enumerate() {
            draws.fill(draw, solution, nodes, &mut stream(seed, draw, MAX_CHANGES));
        }
        Ok(draws)
    }

    /// Gives each model its share of the draws.
    fn pick_models(&mut self, solution: &Solution<'_>) {
        let (count, mut below) = (self.changes.len(), 0.0);
        for (changes, probability) in solution.evidence.probabilities().enumerate() {
            let first = (below * count as f64 + 0.5) as usize;
            self.changes[first.min(count)..].fill(changes as u8);
            below += probability;
        }
    }

    /// Samples each change given the next, last first. Draws whose next change is at the same
    /// node share that conditional distribution, so it is worked out once.
    fn pick_nodes(
        &self,
        solution: &mut Solution<'_>,
        seed: u64,
        nodes: &mut [u32],
        order: &mut [u32],
    ) {
        nodes.fill(solution.mesh.len as u32);
        for change in (0..self.stride - 1).rev() {
            let mut len = 0;
            for draw in (0..self.changes.len()).filter(|&d| usize::from(self.changes[d]) > change) {
                order[len] = draw as u32;
                len += 1;
            }
            let slot = |draw: u32| draw as usize * self.stride + change;
            order[..len].sort_unstable_by_key(|&draw| nodes[slot(draw) + 1]);
            let (mut prepared, mut choices) = (u32::MAX, 0);
            for &draw in &order[..len] {
                let next = nodes[slot(draw) + 1];
                if next != prepared {
                    (prepared, choices) = (next, conditional(solution, change, next as usize));
                }
                let uniform = stream(seed, draw as usize, change).uniform();
                nodes[slot(draw)] = locate(&solution.row[..choices], uniform).0 as u32;
            }
        }
    }

    /// Given the change times, each rate's posterior is Gamma(k + N, 1 / (L + 1/theta)).
    fn fill(&mut self, draw: usize, solution: &Solution<'_>, nodes: &[u32], random: &mut Random) {
        let (problem, changes) = (&solution.model.problem, usize::from(self.changes[draw]));
        let (first, mut start) = (draw * self.stride, (0, 0.0));
        for (index, &node) in nodes[..=changes].iter().enumerate() {
            let end = solution.mesh.point(node as usize, &solution.model);
            let gamma = random.gamma(problem.shape + f64::from(end.0 - start.0));
            self.rates[first + index] = gamma / problem.live(end.1 - start.1 + problem.prior_time);
            if index < changes {
                self.times[first + index] =
                    solution.live_time_in_cell(node as usize, random.uniform());
            }
            start = end;
        }
        self.times[first..][..changes].sort_unstable_by(f64::total_cmp);
    }

    /// A parameter's value in each draw. Every draw's model must have that parameter.
    pub fn values(&self, parameter: Parameter) -> Result<impl Iterator<Item = f64> + '_, Error> {
        let (is_rate, index) = self.place(parameter)?;
        let values = if is_rate { &*self.rates } else { &*self.times };
        Ok(values[index..].iter().step_by(self.stride).copied())
    }

    fn place(&self, parameter: Parameter) -> Result<(bool, usize), Error> {
        // The models come in rising order.
        let fewest = usize::from(self.changes[0]);
        match parameter {
            Parameter::Time(index) if index < fewest => Ok((false, index)),
            Parameter::Rate(index) if index <= fewest => Ok((true, index)),
            _ => Err(rules::PARAMETER),
        }
    }

    /// A parameter's median, and the interval that holds the posterior mass `level`.
    pub fn interval(&mut self, parameter: Parameter, level: f64) -> Result<Interval, Error> {
        let (is_rate, index) = self.place(parameter)?;
        let values = if is_rate { &*self.rates } else { &*self.times };
        for (slot, draw) in self.column.iter_mut().zip(values.chunks(self.stride)) {
            *slot = draw[index];
        }
        self.column_interval(level)
    }

    /// The rate at a live time (the paper's figure 6, whose band has `level` 0.8).
    pub fn rate_at(&mut self, time: f64, level: f64) -> Result<RateBand, Error> {
        for (draw, slot) in self.column.iter_mut().enumerate() {
            let first = draw * self.stride;
            let changes = &self.times[first..][..usize::from(self.changes[draw])];
            *slot = self.rates[first + changes.iter().filter(|&&change| change <= time).count()];
        }
        let mean = self.column.iter().sum::<f64>() / self.column.len() as f64;
        Ok(RateBand {
            mean,
            interval: self.column_interval(level)?,
        })
    }

    fn column_interval(&mut self, level: f64) -> Result<Interval, Error> {
        let last = self.column.len() - 1;
        Interval::of(level, |probability| {
            let rank = (probability * last as f64 + 0.5) as usize;
            *self.column.select_nth_unstable_by(rank, f64::total_cmp).1
        })
    }

    /// The posterior mass in even bins of a parameter's range (figures 4 and 5).
    pub fn marginal(&self, axis: (Parameter, Range<f64>), mass: &mut [f64]) -> Result<(), Error> {
        let bins = mass.len();
        self.tally(
            self.values(axis.0)?.map(|value| bin(value, &axis.1, bins)),
            mass,
        );
        Ok(())
    }

    /// The joint posterior mass of two parameters, in rows of `columns` even bins of `x`.
    pub fn joint_marginal(
        &self,
        x: (Parameter, Range<f64>),
        y: (Parameter, Range<f64>),
        columns: usize,
        mass: &mut [f64],
    ) -> Result<(), Error> {
        let rows = mass.len().checked_div(columns).unwrap_or(0);
        let pairs = self.values(x.0)?.zip(self.values(y.0)?);
        let cell = |(a, b)| Some(bin(b, &y.1, rows)? * columns + bin(a, &x.1, columns)?);
        self.tally(pairs.map(cell), mass);
        Ok(())
    }

    fn tally(&self, bins: impl Iterator<Item = Option<usize>>, mass: &mut [f64]) {
        mass.fill(0.0);
        bins.flatten().for_each(|bin| mass[bin] += 1.0);
        mass.iter_mut()
            .for_each(|mass| *mass /= self.changes.len() as f64);
    }
}

fn bin(value: f64, range: &Range<f64>, bins: usize) -> Option<usize> {
    let place = (value - range.start) / (range.end - range.start) * bins as f64;
    (place >= 0.0 && place < bins as f64).then_some(place as usize)
}

fn stream(seed: u64, draw: usize, step: usize) -> Random {
    Random::new(seed, Purpose::Posterior, (draw as u64) << 8 | step as u64)
}

/// Writes to `row` the running sum of a change's masses, given that the next is at node `next`
/// (or that none follows), and returns their number.
fn conditional(solution: &mut Solution<'_>, change: usize, next: usize) -> usize {
    let Solution {
        model,
        mesh,
        forward,
        row,
        ..
    } = solution;
    let row = &mut row[..mesh.len.min(next + 1)];
    vectorised(
        #[inline(always)]
        || {
            model.ln_stretches(mesh.points(0..row.len()), mesh.point(next, model), row);
            for (value, mass) in row.iter_mut().zip(forward.row(change)) {
                *value += mass;
            }
            if let Some(same_node) = row.get_mut(next) {
                *same_node += ln(match &mesh.local {
                    Local::Panels(_) => 0.5,
                    Local::Cells(weights) => weights[next] / mesh.weight[next],
                });
            }
            accumulate(row);
        },
    );
    row.len()
}
