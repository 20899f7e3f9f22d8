//! The check of one run, from a device's greeting to its next.

mod batch;

use std::collections::BTreeMap;

use anyhow::{Result, bail};
use evstat_core::Error;
use evstat_core::stream::{AftershockModel, CoincidenceConfig};
use evstat_core::wire::{ChannelInput, Finding, Hello, Input, Request, Source, Status};

use super::checkpoint::Checkpoint;
use crate::link::difference::{Kind, Mismatch};
use crate::link::findings::{Arrangement, Pair, key, reached};
use crate::link::outcome::{Batch, BatchCheck, Outcome, method};
use crate::link::twin::Twin;

pub struct Run {
    twin: Twin,
    arrangement: Arrangement,
    /// Whether the device's inputs are its own.
    pub has_own_inputs: bool,
    /// Whether the host asked for this run, and so knows the state that it began with.
    pub was_asked_for: bool,
    /// The inputs, the device's findings and digests, and the request that no status has yet
    /// accounted for.
    inputs: Vec<ChannelInput>,
    pub findings: Vec<Pair>,
    pub digests: BTreeMap<usize, u32>,
    pub request: Option<Request>,
    /// The host's frame that carried the inputs or the request.
    pub awaited: Option<u16>,
    /// Whether any of the device's frames was lost since the latest status.
    pub has_lost_frames: bool,
    /// Whether the device has taken inputs that the host never saw.
    pub is_blind: bool,
    /// Whether the device has refused nothing since the latest table began.
    pub takes_table: bool,
    /// Once the states differ, so does all that follows, and only the first is news.
    has_diverged: bool,
    /// Whether any inputs have passed on the line since the twin was made.
    has_seen_inputs: bool,
    /// Whether the twin began at a checkpoint, and so lacks the earlier events of the ring.
    is_resumed: bool,
}

impl Run {
    pub fn new(
        hello: &Hello,
        rule: Option<CoincidenceConfig>,
        model: Option<AftershockModel>,
    ) -> Result<Self> {
        Ok(Self {
            twin: Twin::new(hello, rule, model)?,
            arrangement: Arrangement::of(rule),
            has_own_inputs: hello.source != Source::Host,
            was_asked_for: false,
            inputs: Vec::new(),
            findings: Vec::new(),
            digests: BTreeMap::new(),
            request: None,
            awaited: None,
            has_lost_frames: false,
            is_blind: false,
            takes_table: false,
            has_diverged: false,
            has_seen_inputs: false,
            is_resumed: false,
        })
    }

    pub fn is_inside_reply(&self) -> bool {
        !self.inputs.is_empty() || !self.findings.is_empty() || self.request.is_some()
    }

    /// The number of the last input that is known to be on its way.
    pub fn last_expected(&self) -> u64 {
        self.known_inputs().saturating_sub(1)
    }

    fn known_inputs(&self) -> u64 {
        self.twin.inputs().saturating_add(self.inputs.len() as u64)
    }

    pub fn expect_inputs(&mut self, first: u64, inputs: Vec<ChannelInput>) {
        if first == self.known_inputs() && !self.is_blind {
            self.has_seen_inputs = true;
            self.inputs.extend(inputs);
        }
    }

    /// Ends a run that was cut short. What no status has confirmed is unchecked.
    pub fn abandon(mut self, outcome: &mut Outcome) {
        if self.has_own_inputs {
            outcome.unchecked = outcome.unchecked.saturating_add(self.inputs.len() as u64);
            self.is_blind = true;
            let pairs = self.recompute(0, outcome);
            outcome.findings.extend(pairs);
        }
    }

    /// Takes a checkpoint whose status is settled. It is compared with a twin that is in step, and
    /// replaces one that is not. Tells whether it was sound.
    pub fn resume(&mut self, checkpoint: &Checkpoint, outcome: &mut Outcome) -> Result<bool> {
        let Checkpoint {
            hello,
            rule,
            status,
            states,
            ..
        } = checkpoint;
        let mut next = Self::new(hello, *rule, None)?;
        let is_in_step = !self.is_blind && !self.has_diverged;
        let mismatch = match next.twin.restore(states, *status) {
            Err(Error::NewerCheckpoint) => {
                bail!("the device's checkpoints are of a later version: update evstat")
            }
            Err(_) => Some(Mismatch::new("checkpoint", "sent whole", "unreadable")),
            Ok(()) => {
                let (sent, each) = next.twin.status();
                let (own, channels) = match is_in_step {
                    true => self.twin.status(),
                    false => (*status, Vec::new()),
                };
                Mismatch::of_channels(each.into_iter().enumerate(), &channels)
                    .or_else(|| Mismatch::of_digests("digest", sent.digest, own.digest))
                    .map(|found| Mismatch {
                        field: format!("checkpoint.{}", found.field),
                        ..found
                    })
            }
        };
        if let Some(mismatch) = mismatch {
            let last = status.inputs.checked_sub(1);
            outcome.note(Kind::WrongResult, last.zip(last), mismatch);
            return Ok(false);
        }
        // A replay is begun anew to trace a difference, and needs no checkpoint for it.
        if self.is_blind || (self.has_diverged && self.has_own_inputs) {
            next.is_resumed = true;
            *self = next;
            (outcome.hello, outcome.rule) = (Some(hello.clone()), *rule);
        }
        Ok(true)
    }

    pub fn expect_table(&mut self, first: u32, values: &[f64]) {
        self.takes_table |= first == 0;
        self.twin.store_table(first, values);
    }

    /// Recomputes up to a status, and compares.
    pub fn settle(&mut self, status: &Status, outcome: &mut Outcome) {
        let (first, known) = (self.twin.inputs(), self.known_inputs());
        let has_lost_frames = std::mem::take(&mut self.has_lost_frames);
        if status.inputs > known && !self.is_blind {
            self.is_blind = true;
            // With no inputs known at all, this is the device's half of a replay.
            if !has_lost_frames && self.has_seen_inputs {
                let mismatch = Mismatch::new("inputs", status.inputs, known);
                outcome.note(
                    Kind::WrongResult,
                    Some((first, status.inputs - 1)),
                    mismatch,
                );
            }
        }
        let pairs = self.recompute(status.inputs.saturating_sub(first), outcome);
        if !self.is_blind && !self.has_diverged {
            self.compare(first, &pairs, status, has_lost_frames, outcome);
        }
        outcome.findings.extend(pairs);
        self.digests.clear();
        // Frame numbers wrap, so "not before" means within half their range.
        let answers = status.answers.zip(self.awaited);
        if answers.is_some_and(|(answers, awaited)| answers.wrapping_sub(awaited) < 1 << 15) {
            self.note_unanswered(status, has_lost_frames, outcome);
        }
    }

    fn recompute(&mut self, count: u64, outcome: &mut Outcome) -> Vec<Pair> {
        let mut pairs = BTreeMap::new();
        let is_recomputed = !self.is_blind;
        let arrangement = self.arrangement;
        let empty = |input, tick| Pair {
            input,
            device: None,
            host: None,
            is_recomputed,
            arrangement,
            tick,
        };
        if self.is_blind {
            self.inputs.clear();
        }
        let count = count.min(self.inputs.len() as u64);
        outcome.compared += count;
        for input in self.inputs.drain(..count as usize) {
            outcome.events +=
                u64::from(matches!(input.input, Input::Event(_) | Input::Quake { .. }));
            let number = self.twin.inputs();
            for finding in self.twin.take(input, outcome.trace.as_mut()) {
                let pair = pairs.entry((number, key(&finding)));
                let tick = reached(input.input).unwrap_or(0);
                pair.or_insert(empty(number, tick)).host = Some(finding);
            }
        }
        for Pair {
            input,
            device,
            tick,
            ..
        } in self.findings.drain(..)
        {
            let Some(finding) = device else { continue };
            let pair = pairs.entry((input, key(&finding)));
            pair.or_insert(empty(input, tick)).device = Some(finding);
            if let (Some(trace), Finding::Alarm { alarm, .. }) = (&mut outcome.trace, finding) {
                trace.note_device_alarm(alarm);
            }
        }
        pairs.into_values().collect()
    }

    fn compare(
        &mut self,
        first: u64,
        pairs: &[Pair],
        status: &Status,
        has_lost_frames: bool,
        outcome: &mut Outcome,
    ) {
        let before = outcome.differences.len();
        // An alarm that is missing after a loss still shows in the status's count. Firmware
        // need not report the ends of transients, which show in the digest.
        let is_owed =
            |pair: &Pair| !has_lost_frames && !matches!(pair.host, Some(Finding::Transient { .. }));
        for pair in pairs
            .iter()
            .filter(|pair| pair.device.is_some() || is_owed(pair))
        {
            if let Some(mismatch) = pair.mismatch() {
                outcome.note(Kind::WrongResult, Some((pair.input, pair.input)), mismatch);
            }
        }
        let (own, channels) = self.twin.status();
        let mismatch = Mismatch::of_counts(status, &own)
            .or_else(|| Mismatch::of_channels(std::mem::take(&mut self.digests), &channels))
            .or_else(|| Mismatch::of_digests("digest", status.digest, own.digest));
        let Some(mismatch) = mismatch else {
            return;
        };
        // Firmware without checkpoints greets with a plain hello after it has restored a state.
        if status.inputs == 0 && self.has_own_inputs && !self.was_asked_for {
            self.is_blind = true;
            return;
        }
        self.has_diverged = true;
        match status.inputs.checked_sub(1) {
            // Before any input the state is the settings alone.
            None => outcome.note(Kind::OtherSettings, None, mismatch),
            Some(last) if outcome.differences.len() == before => {
                outcome.note(Kind::WrongResult, Some((first.min(last), last)), mismatch);
            }
            Some(_) => {}
        }
    }

    /// The device has replied to the awaited frame or a later one, so what remains never reached it.
    fn note_unanswered(&mut self, status: &Status, has_lost_frames: bool, outcome: &mut Outcome) {
        self.awaited = None;
        if !self.inputs.is_empty() {
            let mismatch = Mismatch::new("the count of inputs", status.inputs, self.known_inputs());
            outcome.note(
                Kind::LostFrame,
                Some((status.inputs, self.last_expected())),
                mismatch,
            );
            self.inputs.clear();
        }
        if let Some(request) = self.request.take() {
            let method = method(&request);
            outcome.batches.push(BatchCheck {
                method,
                result: Batch::Lost,
                events: 0,
                values: 0,
            });
            if !has_lost_frames {
                let field = format!("the request for {method}");
                outcome.note(
                    Kind::LostFrame,
                    None,
                    Mismatch::new(&field, "missing", "sent"),
                );
            }
        }
    }
}
