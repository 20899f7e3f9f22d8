//! A recording as the detector would get it, and its surveys.

use anyhow::Result;
use evstat_catalog::feed::Recording;
use evstat_core::stream::{Alarm, Config, Detector, Transient};
use evstat_core::tuning::{Hazard, Scatter};
use evstat_core::wire::Input;

use crate::watch::{Plan, Sequencer};

/// A block of the survey of counts holds at least so many events, on average.
const EVENTS_IN_BLOCK: f64 = 4.0;

pub struct Log {
    inputs: Vec<Input>,
    pub sequencer: Sequencer,
}

/// The events that a hold-off leaves, against live time in ticks.
pub struct Live {
    /// Each event or bin, at its first tick.
    counts: Vec<(u64, u64)>,
    pub ticks: u64,
    pub events: u64,
}

impl Log {
    pub fn new(recording: &Recording, plan: &Plan) -> Self {
        let bounds = &recording.shape.bounds;
        let (mut sequencer, mut inputs) = (Sequencer::new(plan, bounds), Vec::new());
        for &(_, row) in &recording.rows {
            sequencer.row(row, &mut inputs);
        }
        if let Some(end) = bounds.precise_end() {
            sequencer.pass(end, &mut inputs);
        }
        Self { inputs, sequencer }
    }

    pub fn end(&self) -> u64 {
        self.inputs.last().map_or(0, last_tick)
    }

    /// Makes dead time of the inputs that end after one tick, up to another.
    pub fn leave_out(&mut self, span: [u64; 2]) {
        let [first, end] = span.map(|tick| {
            self.inputs
                .partition_point(|input| last_tick(input) <= tick)
        });
        let [from, to] = [first, end].map(|index| self.inputs[..index].last().map_or(0, last_tick));
        self.inputs
            .splice(first..end, [Input::DeadTime { from, to }]);
    }

    /// Of the waits that no gap cuts, on a clock with a step of so many ticks.
    pub fn hazard(&self, step: u64) -> Hazard {
        let (mut hazard, mut previous) = (Hazard::new(step as f64), None);
        for input in &self.inputs {
            let Input::Event(tick) = *input else {
                previous = None;
                continue;
            };
            if let Some(previous) = previous.replace(tick) {
                hazard.add((tick - previous) as f64);
            }
        }
        hazard
    }

    pub fn live(&self, hold_off: u64) -> Live {
        let (mut counts, mut ticks) = (Vec::new(), 0);
        // The tick from which time is live, and not yet counted.
        let mut from = 0;
        for input in &self.inputs {
            let (end, resumes) = match *input {
                Input::Event(tick) if tick < from => continue,
                Input::Event(tick) => {
                    counts.push((ticks + tick - from, 1));
                    (tick, tick + hold_off)
                }
                Input::Counts { end, count } => {
                    counts.push((ticks, count));
                    (end, end)
                }
                Input::DeadTime { from, to } => (from, to),
                Input::Advance(tick) => (tick, tick),
                _ => continue,
            };
            (ticks, from) = (ticks + end.saturating_sub(from), from.max(resumes));
        }
        let events = counts.iter().map(|(_, count)| count).sum();
        Live {
            counts,
            ticks,
            events,
        }
    }

    /// The alarms of a detector, and its first transient.
    pub fn replay(&self, config: Config) -> Result<(Vec<Alarm>, Option<Transient>)> {
        let mut detector: Detector = Detector::new(config)?;
        let (mut alarms, mut transient) = (Vec::new(), None);
        for input in &self.inputs {
            alarms.extend(input.apply(&mut detector)?);
            transient = transient.or_else(|| detector.transient());
        }
        Ok((alarms, transient))
    }
}

fn last_tick(input: &Input) -> u64 {
    match *input {
        Input::Event(tick) | Input::Advance(tick) | Input::Start(tick) => tick,
        Input::Counts { end, .. } | Input::DeadTime { to: end, .. } => end,
        _ => 0,
    }
}

impl Live {
    /// Events a live tick.
    pub fn rate(&self) -> f64 {
        self.events as f64 / self.ticks.max(1) as f64
    }

    /// The ticks in a block: a whole number of steps of so many ticks.
    pub fn block(&self, step: u64) -> u64 {
        let steps = (EVENTS_IN_BLOCK / (self.rate() * step as f64)).ceil();
        (steps as u64).max(1).saturating_mul(step)
    }

    /// A survey of each of so many equal parts of the log.
    pub fn scatter(&self, block: u64, parts: u64) -> Vec<Scatter> {
        let blocks = self.ticks / block / parts;
        let mut counts = self.counts.iter().peekable();
        let mut survey = |part: u64| {
            let mut scatter = Scatter::default();
            for index in part * blocks + 1..=(part + 1) * blocks {
                let inside =
                    std::iter::from_fn(|| counts.next_if(|(tick, _)| *tick < index * block));
                scatter.add(inside.map(|(_, count)| count).sum());
            }
            scatter
        };
        (0..parts).map(&mut survey).collect()
    }
}
