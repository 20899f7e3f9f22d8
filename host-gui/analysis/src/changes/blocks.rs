//! Bayesian Blocks.

use anyhow::Result;
use evstat_core::{Events, blocks};
use serde::Serialize;

use crate::timeline::Timeline;

pub(crate) const FALSE_POSITIVE: f64 = 0.05;

/// The blocks, with one more edge than there are rates.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Blocks {
    pub false_positive: f64,
    pub blocks: usize,
    pub edges: Vec<f64>,
    pub events: Vec<usize>,
    pub rates: Vec<f64>,
}

impl Blocks {
    pub(crate) fn find(timeline: &Timeline, false_positive: f64) -> Result<Blocks> {
        if let Some(binning) = &timeline.binning {
            let mut scratch = vec![0.0; blocks::scratch_len(binning.rows().count())];
            let found = Vec::from_iter(blocks::find_in_bins(
                binning.bins(),
                false_positive,
                &mut scratch,
            )?);
            return Ok(Self::of(&found, false_positive, |live| {
                timeline.window().clock_time(live * binning.share)
            }));
        }
        // Blocks run from event to event, so those that bound the window take part too.
        let (counted, window) = (timeline.events(), timeline.window());
        let first = timeline.first_bounds.then_some(0.0);
        let last = timeline.last_bounds.then_some(counted.duration());
        let times = [first.as_slice(), counted.times(), last.as_slice()].concat();
        let events = Events::new(&times, counted.duration())?;
        let mut scratch = vec![0.0; blocks::scratch_len(times.len())];
        let found: Vec<_> = blocks::find(events, false_positive, &mut scratch)?.collect();
        Ok(Self::of(&found, false_positive, |live| {
            window.clock_time(live)
        }))
    }

    fn of(found: &[blocks::Block], false_positive: f64, clock_time: impl Fn(f64) -> f64) -> Self {
        let first = found.first().map(|block| block.start);
        let edges = first.into_iter().chain(found.iter().map(|block| block.end));
        Self {
            false_positive,
            blocks: found.len(),
            edges: edges.map(clock_time).collect(),
            events: found.iter().map(|block| block.events).collect(),
            rates: found.iter().map(|block| block.rate).collect(),
        }
    }
}
