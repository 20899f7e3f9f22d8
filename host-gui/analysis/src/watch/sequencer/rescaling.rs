//! Puts a sequencer's inputs on a model's clock, and the detector's findings back in real time.

use std::collections::VecDeque;

use evstat_core::wire::Input;
use serde::{Deserialize, Serialize};

use super::{Fate, Sequencer, TICK_LIMIT};
use crate::watch::model_clock::{BIN_SLACK, ModelClock};
use evstat_catalog::feed::Row;
use evstat_catalog::precise::Precise;

/// So many of the latest stretches of dead time are left out of an alarm's rates.
const MOST_DEAD: usize = 4096;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Rescaling {
    /// The model's tick that the detector has reached.
    reached: u64,
    /// In real ticks.
    dead: VecDeque<[u64; 2]>,
    /// The ticks of history before the origin, from which the aftershock-aware detector counts.
    history: u64,
    /// The tick of the latest event in it, and the same as of the run before.
    latest_history: Option<u64>,
    #[serde(skip)]
    seen_history: Option<u64>,
}

impl Rescaling {
    pub fn new(history: u64) -> Self {
        Self {
            history,
            ..Self::default()
        }
    }

    pub fn resume(&mut self) {
        self.seen_history = self.latest_history;
    }

    fn note_dead(&mut self, from: u64, to: u64) {
        match self.dead.back_mut() {
            Some([_, end]) if *end == from => *end = to,
            _ => self.dead.push_back([from, to]),
        }
        if self.dead.len() > MOST_DEAD {
            self.dead.pop_front();
        }
    }
}

impl Sequencer {
    /// The time of a real tick from the model's epoch.
    fn place(&self, model: &ModelClock, tick: u64) -> f64 {
        self.origin().unwrap_or_default().since(model.epoch) + tick as f64 * self.tick
    }

    /// What the model expects from one real tick to another.
    fn expected(&self, model: &ModelClock, [from, to]: [u64; 2]) -> f64 {
        (model.curve).between(self.place(model, from), self.place(model, to))
    }

    /// Why the model rules out a row at this time.
    pub(super) fn model_refusal(&self, row: Row, time: Precise) -> Option<Fate> {
        let model = self.model.as_ref()?;
        let step = self.step.filter(|_| !self.binned).unwrap_or(self.tick);
        model.curve.refusal(row, time.since(model.epoch), step)
    }

    /// The detector's tick for an event before the window, if it is a new one of the history.
    pub(in crate::watch) fn history_tick(&mut self, time: Precise) -> Option<u64> {
        let start = self.window.start.filter(|&start| time < start)?;
        let state = self.rescaling.as_mut().filter(|_| self.origin.is_none())?;
        let age = (start.since(time) / self.tick).round() as u64;
        let tick = state
            .history
            .checked_sub(age)
            .filter(|_| state.history > 0)?;
        if Some(tick) <= state.seen_history || Some(tick) < state.latest_history {
            return None;
        }
        state.latest_history = Some(tick);
        Some(tick)
    }

    fn model_tick(&self, model: &ModelClock, tick: u64) -> u64 {
        let ticks = self.expected(model, [0, tick]) / model.pace.expected;
        ticks.round().min(TICK_LIMIT) as u64
    }

    /// Turns real ticks into the model's, or for ETAS counts them from the start of its history.
    pub(super) fn rescale(&mut self, inputs: &mut Vec<Input>) {
        let Some(mut state) = self.rescaling.take() else {
            return;
        };
        inputs.retain_mut(|input| {
            let (before, model) = (state.reached, self.model.as_deref());
            if model.is_some()
                && let Input::DeadTime { from, to } = *input
            {
                state.note_dead(from, to);
            }
            // Rounding must not turn the clock back.
            let mut convert = |tick: &mut u64, least: u64| {
                let own =
                    model.map_or(*tick + state.history, |model| self.model_tick(model, *tick));
                state.reached = own.max(state.reached + least);
                *tick = state.reached;
            };
            match input {
                Input::Event(tick) | Input::Advance(tick) | Input::Start(tick) => convert(tick, 0),
                Input::Counts { end, count } => {
                    let is_covered = model.is_none_or(|model| {
                        model
                            .curve
                            .covers(self.place(model, *end), BIN_SLACK * self.tick)
                    });
                    convert(end, u64::from(*count > 0));
                    let to = *end;
                    if !is_covered {
                        *input = Input::DeadTime { from: before, to };
                    }
                    return to > before;
                }
                Input::DeadTime { from, to } => {
                    convert(from, 0);
                    convert(to, 0);
                }
                _ => {}
            }
            true
        });
        self.rescaling = Some(state);
    }

    /// The real tick at which the model's clock reached this one.
    pub(super) fn real_tick(&self, tick: u64) -> u64 {
        let Some(model) = &self.model else {
            return tick.saturating_sub(self.rescaling.as_ref().map_or(0, |state| state.history));
        };
        if tick > 0 && tick >= self.model_tick(model, self.now) {
            return self.now;
        }
        let (mut low, mut high) = (0, self.now);
        while low < high {
            let middle = low.midpoint(high);
            match self.model_tick(model, middle) < tick {
                true => low = middle + 1,
                false => high = middle,
            }
        }
        low
    }

    /// The mean real length of the model's live ticks from one to another.
    pub(super) fn real_length(&self, ticks: [u64; 2]) -> f64 {
        let Some(model) = &self.model else {
            return self.tick;
        };
        let [from, to] = ticks.map(|tick| self.real_tick(tick));
        let to = to.max(from + 1);
        let (mut live, mut expected) = (to - from, self.expected(model, [from, to]));
        for dead in self.rescaling.iter().flat_map(|state| &state.dead) {
            let dead = dead.map(|tick| tick.clamp(from, to));
            live = live.saturating_sub(dead[1] - dead[0]);
            expected -= self.expected(model, dead);
        }
        match live > 0 && expected > 0.0 {
            true => live as f64 * self.tick * model.pace.expected / expected,
            false => model.pace.tick,
        }
    }
}
