//! Bayesian Blocks for events (Scargle et al. 2013): the best stepped rate under a penalty
//! for each step.
//!
//! As in that paper, each event owns the time nearer to it than to its neighbours, so the blocks
//! run from the first event to the last and ignore the window. Tied events share one cell.
//!
//! ```
//! use evstat_core::{Events, blocks};
//!
//! let times: [f64; 80] = core::array::from_fn(|i| if i < 40 { i } else { 10 * i - 360 } as f64);
//! let mut scratch = [0.0; blocks::scratch_len(80)];
//! let found = blocks::find(Events::new(&times, 440.0)?, 0.05, &mut scratch)?;
//! assert_eq!(found.map(|block| block.events).collect::<Vec<_>>(), [40, 40]);
//! # Ok::<(), evstat_core::Error>(())
//! ```

mod partition;

use crate::bins::Bins;
use crate::error::rules;
use crate::numeric::scratch::Scratch;
use crate::{Error, Events};
pub(crate) use partition::best_partition;
use partition::{best_partition_of_bins, edge};

/// A stretch of constant rate.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Block {
    /// Its start, in live time.
    pub start: f64,
    /// Its end, in live time.
    pub end: f64,
    /// The number of events in it.
    pub events: usize,
    /// Events per unit of live time.
    pub rate: f64,
}

/// The scratch length that [`find`] needs for this many events.
pub const fn scratch_len(events: usize) -> usize {
    partition::scratch_len(events)
}

/// Equation 21 of the paper.
pub(crate) fn penalty(false_positive: f64, cells: f64) -> f64 {
    4.0 - libm::log(73.53 * false_positive * libm::pow(cells, -0.478))
}

/// The same as [`find`] for counts in bins, with each bin a cell. The scratch is that for as many
/// events as there are bins.
pub fn find_in_bins<'a>(
    bins: Bins<'a>,
    false_positive: f64,
    scratch: &'a mut [f64],
) -> Result<impl Iterator<Item = Block> + 'a, Error> {
    if !(false_positive > 0.0 && false_positive < 1.0) {
        return Err(rules::FALSE_POSITIVE);
    }
    let scratch = Scratch::new(scratch, scratch_len(bins.ends.len()))?;
    let bounds = best_partition_of_bins(
        bins,
        penalty(false_positive, bins.ends.len() as f64),
        scratch,
    )?;
    Ok(bounds.windows(2).map(move |pair| {
        let (first, next) = (pair[0] as usize, pair[1] as usize);
        let (start, end) = (bins.start(first), bins.start(next));
        let counts = bins.counts[first..next].iter();
        let events = counts.fold(0usize, |sum, &count| sum.saturating_add(count as usize));
        Block {
            start,
            end,
            events,
            rate: (events as f64 / (end - start)).min(f64::MAX),
        }
    }))
}

/// The blocks in time order. `false_positive` is the chance of a spurious step, which sets the
/// penalty by the paper's equation 21; 0.05 is usual.
pub fn find<'a>(
    events: Events<'a>,
    false_positive: f64,
    scratch: &'a mut [f64],
) -> Result<impl Iterator<Item = Block> + 'a, Error> {
    if !(false_positive > 0.0 && false_positive < 1.0) {
        return Err(rules::FALSE_POSITIVE);
    }
    events.require(2)?;
    let times = events.times();
    let cells = times.chunk_by(|a, b| a == b).count() as f64;
    let penalty = penalty(false_positive, cells);
    let scratch = Scratch::new(scratch, scratch_len(times.len()))?;
    let bounds = best_partition(times, penalty, scratch)?;
    Ok(bounds.windows(2).map(move |pair| {
        let (first, next) = (pair[0] as usize, pair[1] as usize);
        let (start, end) = (edge(times, first), edge(times, next));
        let events = next - first;
        let rate = (events as f64 / (end - start)).min(f64::MAX);
        Block {
            start,
            end,
            events,
            rate,
        }
    }))
}
