//! Runs the streaming detector on a feed's rows.
//!
//! A [`Plan`] holds the settings, a [`Sequencer`] turns rows into the detector's [`Input`]s,
//! and a [`Watch`] joins both to a detector. A device that is given the plan's configuration
//! and the sequencer's inputs raises the same alarms.

mod bank;
mod curve;
mod expectation;
mod layout;
mod leap;
mod model_clock;
mod notice;
mod plan;
mod quakes;
mod replay;
mod resets;
mod sequencer;
mod settings;
mod state;
mod trace;

use anyhow::{Result, bail, ensure};
use evstat_core::stream;
use evstat_core::wire::{ChannelInput, Input};

pub use layout::{Census, Layout};
pub use leap::{Withdrawn, far_last_row};
pub use notice::{Alarm, End, InChannels, Notice};
pub use plan::{Direction, Plan, Settings};
pub use quakes::QuakeInputs;
pub use replay::replay;
pub use resets::{file_order, likely_reset};
pub use sequencer::{Fate, Sequencer};
pub use settings::DetectorSettings;
pub use state::SavedWatch;
pub use trace::Trace;

use crate::figure::{self, Figure};
use bank::Bank;
use evstat_catalog::Warning;
use evstat_catalog::clock::Clock;
use evstat_catalog::feed::{EventDetails, Row, RowKind, Shape};
use evstat_catalog::message::Usage;
use evstat_catalog::precise::Precise;
use leap::Leap;
use quakes::Magnitudes;
use resets::Progress;

/// A long steady stream fills the detector's memory now and then, at no cost worth a warning.
/// A smooth drift, which can then go unnoticed, fills it at more than one input in so many.
const INPUTS_PER_OVERFLOW: u64 = 100;

/// A detector at work on one feed.
pub struct Watch {
    pub plan: Plan,
    pub sequencer: Sequencer,
    bank: Bank,
    magnitudes: Option<Magnitudes>,
    tells_ends: bool,
    inputs: Vec<ChannelInput>,
    leap: Option<Box<Leap>>,
    withdrawn: Option<Withdrawn>,
    /// A file is sorted, so no time but its last can be shown wrong, by a later run.
    last_of_file: Option<Precise>,
    /// Whether the latest row lay far after the window's end.
    was_far_after_end: bool,
    /// The inputs of this run, and the detector's overflows before it.
    inputs_taken: u64,
    earlier_overflows: u64,
    /// The rows of this run and of the one before, and how many of these repeat those.
    progress: Progress,
    earlier: Progress,
    /// The cuts that a saved state must match, by their settings.
    cuts: std::collections::BTreeMap<String, String>,
    rows_to_skip: usize,
}

impl Watch {
    /// For a feed whose `rows` are empty if it is live.
    pub fn new(plan: Plan, shape: &Shape, rows: &[(usize, Row)]) -> Result<Self> {
        let bank = Bank::new(&plan)?;
        let sequencer = Sequencer::new(&plan, &shape.bounds);
        Self::of_parts(plan, sequencer, bank, rows)
    }

    fn of_parts(
        plan: Plan,
        sequencer: Sequencer,
        bank: Bank,
        rows: &[(usize, Row)],
    ) -> Result<Self> {
        Ok(Self {
            magnitudes: Magnitudes::new(&plan)?,
            earlier_overflows: bank.total(|status| status.hull_overflows),
            plan,
            sequencer,
            bank,
            tells_ends: false,
            inputs: Vec::new(),
            leap: None,
            withdrawn: None,
            last_of_file: rows.last().and_then(|(_, row)| row.time()),
            was_far_after_end: false,
            inputs_taken: 0,
            progress: Progress::default(),
            earlier: Progress::default(),
            cuts: Default::default(),
            rows_to_skip: 0,
        })
    }

    /// Keeps what a [`figure`](Self::figure) needs, which costs far more than the detection.
    pub fn keep_trace(&mut self) {
        self.bank.keep_traces();
        if let Some(leap) = &mut self.leap {
            leap.bank.keep_traces();
        }
    }

    /// Tells the end of each transient too.
    pub fn tell_ends(&mut self) -> Result<()> {
        ensure!(
            self.plan.settings.rules != Some(1),
            Usage("under `rules 1` the end of a transient is an alarm: leave out `ends`".into())
        );
        self.tells_ends = true;
        Ok(())
    }

    /// Takes a row of a channel, which is 0 for a single stream, and adds what it raises to `notices`.
    /// `details` are asked for only when an alarm or the detector needs them.
    pub fn row(
        &mut self,
        channel: u16,
        row: Row,
        details: &dyn Fn() -> Option<EventDetails>,
        notices: &mut Vec<Notice>,
    ) -> Result<Fate> {
        self.progress = self.progress.after(row);
        if self.progress.rows <= self.rows_to_skip {
            return Ok(Fate::Seen);
        }
        self.withdrawn = row.time().and_then(|time| self.undo_leap_for(time));
        let leap = row.time().and_then(|time| self.leap_to(time));
        let fate = self.sequencer.channel_row(channel, row, &mut self.inputs);
        if let (Some(magnitudes), Row::Event(time)) = (&mut self.magnitudes, row) {
            let magnitude = details().and_then(|details| details.magnitude);
            magnitudes.mark(&mut self.inputs, magnitude);
            if let Some(input) = magnitudes.history(&mut self.sequencer, time, magnitude) {
                self.inputs.push(input.into());
                self.detect(&|| None, notices)?;
            }
        }
        if let (RowKind::BareCounts, Fate::Uncovered | Fate::Unexpected, Some(complaint)) =
            (self.plan.kind, fate, fate.complaint())
        {
            // To skip a count without a time would shift all later bins.
            bail!("{complaint}: correct it");
        }
        let is_far = fate == Fate::AfterEnd && row.time().is_some_and(|time| self.is_far(time));
        let was_far = std::mem::replace(&mut self.was_far_after_end, is_far);
        if is_far && !was_far {
            return Ok(Fate::FarAfterEnd);
        }
        if fate == Fate::Taken {
            self.release(notices);
            self.leap = leap;
            let reset = self.sequencer.take_reset();
            notices.extend(reset.map(|[from, to]| Notice::Reset { from, to }));
            self.detect(details, notices)?;
        }
        Ok(fate)
    }

    /// The row before the latest, if the latest showed its time to be wrong.
    pub fn withdrawn(&self) -> Option<Withdrawn> {
        self.withdrawn
    }

    /// Lets time pass without an event.
    pub fn pass(&mut self, time: Precise, notices: &mut Vec<Notice>) -> Result<()> {
        if self.is_silent_since_leap(time) {
            self.release(notices);
        }
        self.sequencer.pass_channels(time, &mut self.inputs);
        self.detect(&|| None, notices)
    }

    /// Ends a feed for good: raises the alarms that wait, and lets time pass to the window's end.
    pub fn finish(&mut self, end: Option<Precise>, notices: &mut Vec<Notice>) -> Result<()> {
        self.release(notices);
        end.map_or(Ok(()), |end| self.pass(end, notices))
    }

    /// Tells if the detector forgot far more candidate onsets than a steady stream makes it.
    pub fn warning(&self) -> Option<Warning> {
        let overflows = (self.bank.total(|status| status.hull_overflows))
            .saturating_sub(self.earlier_overflows);
        (overflows > 10 + self.inputs_taken / INPUTS_PER_OVERFLOW).then(|| evstat_catalog::warning!("detector_memory_full", "The rate drifted so smoothly that the detector's memory was often full, so an alarm \
             may have come late or not at all. With `counts` it has fewer times to remember."))
    }

    /// The events that the hold-off has ignored, in this run and those before.
    pub fn held_off(&self) -> u64 {
        self.bank.total(|status| status.held_off)
    }

    /// The names of the channels that are dead now.
    pub fn dead_channels(&self) -> Vec<String> {
        let channels = 0..self.bank.detectors().count();
        (self.plan).names(channels.filter(|&channel| self.bank.is_dead(channel)))
    }

    /// None unless a trace was kept and time has passed.
    pub fn figure(&self, clock: Clock) -> Option<Figure> {
        let traces = Vec::from_iter(self.bank.traces());
        match &self.plan.layout {
            Some(layout) => figure::stream::channels(&traces, layout, &self.sequencer, clock),
            None => figure::stream::detector(traces.first()?, &self.sequencer, clock),
        }
    }

    fn detect(
        &mut self,
        details: &dyn Fn() -> Option<EventDetails>,
        notices: &mut Vec<Notice>,
    ) -> Result<()> {
        self.inputs_taken += self.inputs.len() as u64;
        let mut raised = Vec::new();
        for input in self.inputs.drain(..) {
            let earlier = raised.len();
            (self.bank).take(input, &self.plan, &self.sequencer, &mut raised)?;
            let is_event = matches!(input.input, Input::Event(_) | Input::Quake { .. });
            for notice in &mut raised[earlier..] {
                if is_event && let Notice::Alarm(alarm) = notice {
                    *alarm.found.event = details().unwrap_or_default();
                }
            }
        }
        for notice in raised {
            if self.tells_ends || !matches!(notice, Notice::End(_)) {
                self.raise(notice, notices);
            }
        }
        Ok(())
    }
}

/// Turns a detector's ticks into the times that the user knows.
pub trait Timebase {
    /// The length of a tick.
    fn tick(&self) -> f64;

    fn time(&self, tick: u64) -> f64;

    /// The mean length of the live ticks from one to another, which on a model's clock varies.
    fn tick_between(&self, _from: u64, _to: u64) -> f64 {
        self.tick()
    }

    /// The multiple of a model's rate after a change between these rates a tick.
    fn multiple(&self, _rate_before: f64, _rate_after: f64) -> Option<f64> {
        None
    }

    /// The factor that puts a rate a tick on a figure's axis, and that axis's label.
    fn rate_axis(&self, clock: Clock) -> (f64, String) {
        let (length, unit) = clock.rate_unit();
        (length / self.tick(), format!("events per {unit}"))
    }

    fn alarm(&self, alarm: &stream::Alarm) -> Alarm {
        let tick = self.tick_between(alarm.onset, alarm.time);
        Alarm {
            time: self.time(alarm.time),
            onset: self.time(alarm.onset),
            direction: alarm.direction.into(),
            rate_before: alarm.rate_before / tick,
            rate_after: alarm.rate_after / tick,
            statistic: alarm.statistic,
            multiple: self.multiple(alarm.rate_before, alarm.rate_after),
            event: Box::default(),
        }
    }

    /// The end of a transient, found at `time`.
    fn end(&self, time: f64, transient: &stream::Transient) -> End {
        let tick = self.tick_between(transient.onset, transient.end);
        End {
            time,
            onset: self.time(transient.onset),
            end: self.time(transient.end),
            direction: transient.direction.into(),
            rate_before: transient.rate_before / tick,
            rate_during: transient.rate_during / tick,
        }
    }
}
