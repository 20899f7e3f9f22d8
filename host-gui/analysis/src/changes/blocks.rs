//! Bayesian Blocks.

use anyhow::Result;
use evstat_core::{Events, blocks};
use serde::Serialize;

use crate::timeline::Timeline;

const FALSE_POSITIVE: f64 = 0.05;

/// The blocks, with one more edge than there are rates.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Blocks {
    pub false_positive: f64,
    pub edges: Vec<f64>,
    pub events: Vec<usize>,
    pub rates: Vec<f64>,
}

pub fn find(timeline: &Timeline) -> Result<Blocks> {
    if let Some(binning) = &timeline.binning {
        let mut scratch = vec![0.0; blocks::scratch_len(binning.rows().count())];
        let found = Vec::from_iter(blocks::find_in_bins(
            binning.bins(),
            FALSE_POSITIVE,
            &mut scratch,
        )?);
        return Ok(Blocks::of(&found, |live| {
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
    let found: Vec<_> = blocks::find(events, FALSE_POSITIVE, &mut scratch)?.collect();
    Ok(Blocks::of(&found, |live| window.clock_time(live)))
}

impl Blocks {
    fn of(found: &[blocks::Block], clock_time: impl Fn(f64) -> f64) -> Self {
        let first = found.first().map(|block| block.start);
        let edges = first.into_iter().chain(found.iter().map(|block| block.end));
        Self {
            false_positive: FALSE_POSITIVE,
            edges: edges.map(clock_time).collect(),
            events: found.iter().map(|block| block.events).collect(),
            rates: found.iter().map(|block| block.rate).collect(),
        }
    }
}
