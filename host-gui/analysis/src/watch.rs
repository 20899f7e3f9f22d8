//! Runs the streaming detector on a feed's rows.
//!
//! A [`Plan`] holds the settings, a [`Sequencer`] turns rows into the detector's [`Input`]s,
//! and a [`Watch`] joins both to a detector. A device that is given the plan's configuration
//! and the sequencer's inputs raises the same alarms.

mod leap;
mod plan;
mod sequencer;
mod settings;
mod state;
mod trace;

use anyhow::Result;
use evstat_core::stream::{self, Detector};
use evstat_core::wire::Input;
use serde::{Deserialize, Serialize};

pub use leap::{Withdrawn, far_last_row};
pub use plan::{Direction, Plan, Settings};
pub use sequencer::{Fate, Sequencer};
pub use settings::DetectorSettings;
pub use state::SavedWatch;
pub use trace::Trace;

use evstat_catalog::Warning;
use evstat_catalog::clock::Clock;
use evstat_catalog::feed::{Row, Shape};
use evstat_catalog::precise::Precise;
use leap::Leap;

/// A long steady stream fills the detector's memory now and then, at no cost worth a warning.
/// A smooth drift, which can then go unnoticed, fills it at more than one input in so many.
const INPUTS_PER_OVERFLOW: u64 = 100;

/// A change of rate, in the catalog's unit of time.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Alarm {
    pub time: f64,
    pub onset: f64,
    pub direction: Direction,
    pub rate_before: f64,
    pub rate_after: f64,
    pub statistic: f64,
}

impl Alarm {
    pub fn finding(&self, clock: Clock) -> String {
        format!("{}: {}", clock.time(self.time), self.change(clock))
    }

    pub fn noun(&self) -> &'static str {
        match self.direction {
            Direction::Down => "fall",
            _ => "rise",
        }
    }

    /// As in "rose from 2 to 5 per day since 1990".
    pub fn change(&self, clock: Clock) -> String {
        let verb = match self.direction {
            Direction::Down => "fell",
            _ => "rose",
        };
        // The unit in which the higher rate stays below 1,000.
        let rates = Clock::new(clock.unit, 3e3 / self.rate_before.max(self.rate_after));
        let (factor, _) = rates.rate_unit();
        format!(
            "{verb} from {} to {} since {}",
            evstat_catalog::digits::significant(self.rate_before * factor, 3),
            rates.rate(self.rate_after),
            clock.time(self.onset),
        )
    }
}

/// A detector at work on one feed.
pub struct Watch {
    pub plan: Plan,
    pub sequencer: Sequencer,
    /// Kept only for a figure, as it costs far more than the detection.
    pub trace: Option<Trace>,
    detector: Detector,
    inputs: Vec<Input>,
    leap: Option<Box<Leap>>,
    withdrawn: Option<Withdrawn>,
    /// A file is sorted, so no time but its last can be shown wrong, by a later run.
    last_of_file: Option<Precise>,
    /// Whether the latest row lay far after the window's end.
    was_far_after_end: bool,
    /// The inputs of this run, and the detector's overflows before it.
    inputs_taken: u64,
    earlier_overflows: u64,
}

impl Watch {
    /// For a feed whose `rows` are empty if it is live.
    pub fn new(plan: Plan, shape: &Shape, rows: &[(usize, Row)]) -> Result<Self> {
        let detector = Detector::new(plan.config()?)?;
        let sequencer = Sequencer::new(&plan, &shape.bounds);
        Ok(Self::of_parts(plan, sequencer, detector, rows))
    }

    fn of_parts(
        plan: Plan,
        sequencer: Sequencer,
        detector: Detector,
        rows: &[(usize, Row)],
    ) -> Self {
        Self {
            earlier_overflows: detector.status().hull_overflows,
            plan,
            sequencer,
            trace: None,
            detector,
            inputs: Vec::new(),
            leap: None,
            withdrawn: None,
            last_of_file: rows.last().and_then(|(_, row)| row.time()),
            was_far_after_end: false,
            inputs_taken: 0,
        }
    }

    /// Takes a row, and adds what it raises to `alarms`.
    pub fn row(&mut self, row: Row, alarms: &mut Vec<Alarm>) -> Result<Fate> {
        self.withdrawn = row.time().and_then(|time| self.undo_leap_for(time));
        let leap = row.time().and_then(|time| self.leap_to(time));
        let fate = self.sequencer.row(row, &mut self.inputs);
        let is_far = fate == Fate::AfterEnd && row.time().is_some_and(|time| self.is_far(time));
        let was_far = std::mem::replace(&mut self.was_far_after_end, is_far);
        if is_far && !was_far {
            return Ok(Fate::FarAfterEnd);
        }
        if fate == Fate::Taken {
            self.release(alarms);
            self.leap = leap;
            self.detect(alarms)?;
        }
        Ok(fate)
    }

    /// The row before the latest, if the latest showed its time to be wrong.
    pub fn withdrawn(&self) -> Option<Withdrawn> {
        self.withdrawn
    }

    /// Lets time pass without an event.
    pub fn pass(&mut self, time: Precise, alarms: &mut Vec<Alarm>) -> Result<()> {
        if self.is_silent_since_leap(time) {
            self.release(alarms);
        }
        self.sequencer.pass(time, &mut self.inputs);
        self.detect(alarms)
    }

    /// Ends a feed for good: raises the alarms that wait, and lets time pass to the window's end.
    pub fn finish(&mut self, end: Option<Precise>, alarms: &mut Vec<Alarm>) -> Result<()> {
        self.release(alarms);
        end.map_or(Ok(()), |end| self.pass(end, alarms))
    }

    /// Tells if the detector forgot far more candidate onsets than a steady stream makes it.
    pub fn warning(&self) -> Option<Warning> {
        let overflows =
            (self.detector.status().hull_overflows).saturating_sub(self.earlier_overflows);
        (overflows > 10 + self.inputs_taken / INPUTS_PER_OVERFLOW).then(|| evstat_catalog::warning!("detector_memory_full", "The rate drifted so smoothly that the detector's memory was often full, so an alarm \
             may have come late or not at all. With `counts` it has fewer times to remember."))
    }

    fn detect(&mut self, alarms: &mut Vec<Alarm>) -> Result<()> {
        let mut inputs = std::mem::take(&mut self.inputs);
        self.inputs_taken += inputs.len() as u64;
        for input in inputs.drain(..) {
            let alarm = match &mut self.trace {
                Some(trace) => trace.apply(input, &mut self.detector)?,
                None => input.apply(&mut self.detector)?,
            };
            if let Some(alarm) = alarm {
                self.raise(self.sequencer.alarm(&alarm), alarms);
            }
        }
        self.inputs = inputs;
        Ok(())
    }
}

/// Turns a detector's ticks into the times that the user knows.
pub trait Timebase {
    /// The length of a tick.
    fn tick(&self) -> f64;

    fn time(&self, tick: u64) -> f64;

    fn alarm(&self, alarm: &stream::Alarm) -> Alarm {
        Alarm {
            time: self.time(alarm.time),
            onset: self.time(alarm.onset),
            direction: match alarm.direction {
                stream::Direction::Down => Direction::Down,
                _ => Direction::Up,
            },
            rate_before: alarm.rate_before / self.tick(),
            rate_after: alarm.rate_after / self.tick(),
            statistic: alarm.statistic,
        }
    }
}
