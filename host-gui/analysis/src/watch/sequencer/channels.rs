//! Shares one sequence of inputs out among channels, which so have one clock and one set of bins.

use evstat_core::wire::{ChannelInput, Input};
use serde::{Deserialize, Serialize};

use super::{Fate, Sequencer};
use evstat_catalog::feed::{Row, RowKind};
use evstat_catalog::precise::Precise;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Shares {
    /// Each channel's events in the open bin.
    pending: Vec<u64>,
    /// The tick that each channel of a light curve has reached.
    reached: Vec<u64>,
    /// The events since all channels were last told the time.
    untold: usize,
}

impl Shares {
    pub fn new(channels: usize) -> Self {
        Self {
            pending: vec![0; channels],
            reached: vec![0; channels],
            untold: 0,
        }
    }

    fn of_events(&mut self, channel: u16, input: Input, out: &mut Vec<ChannelInput>) {
        match input {
            Input::Event(tick) => {
                out.push((channel, input).into());
                // A channel that has died has no event of its own to move its clock.
                self.untold = (self.untold + 1) % self.pending.len();
                if self.untold == 0 {
                    out.push(Input::Advance(tick).into());
                }
            }
            Input::Counts { end, .. } => {
                for (channel, pending) in (0..).zip(&mut self.pending) {
                    let count = std::mem::take(pending);
                    out.push((channel, Input::Counts { end, count }).into());
                }
            }
            _ => {
                self.pending.fill(0);
                out.push(input.into());
            }
        }
    }

    /// The bins that a channel lacks were not observed, and those that all lack are a pause.
    fn of_light_curve(&mut self, channel: u16, input: Input, out: &mut Vec<ChannelInput>) {
        let end = match input {
            Input::Counts { end, .. } => end,
            Input::Start(_) => return out.push(input.into()),
            _ => return,
        };
        let latest = self.reached.iter().copied().max().unwrap_or(0);
        if latest < end {
            for (channel, &from) in (0..).zip(&self.reached).filter(|(_, at)| **at < latest) {
                out.push((channel, Input::DeadTime { from, to: latest }).into());
            }
            let (from, to) = (latest, end - 1);
            if from < to {
                out.push(Input::DeadTime { from, to }.into());
            }
            self.reached.fill(to);
        }
        self.reached[usize::from(channel)] = end;
        out.push((channel, input).into());
    }
}

impl Sequencer {
    /// Adds the inputs of a row of this channel. Those of a single stream name no channel.
    pub fn channel_row(&mut self, channel: u16, row: Row, out: &mut Vec<ChannelInput>) -> Fate {
        let mut inputs = std::mem::take(&mut self.scratch);
        let mut fate = self.row(row, &mut inputs);
        let is_event = self.kind == RowKind::Events;
        let shares = self.shares.as_ref().filter(|_| fate == Fate::Taken);
        if shares.is_some_and(|shares| !is_event && shares.reached[usize::from(channel)] > self.now)
        {
            inputs.clear();
            fate = Fate::Repeated;
        }
        self.share(channel, inputs, out);
        if let Some(shares) = &mut self.shares {
            shares.pending[usize::from(channel)] +=
                u64::from(fate == Fate::Taken && is_event && self.binned);
        }
        fate
    }

    /// Adds the inputs for time passing without an event in any channel.
    pub fn pass_channels(&mut self, time: Precise, out: &mut Vec<ChannelInput>) {
        let mut inputs = std::mem::take(&mut self.scratch);
        self.pass(time, &mut inputs);
        self.share(0, inputs, out);
    }

    /// Whether several rows may have one bin, which so stays open until a later one comes.
    pub(super) fn shares_bins(&self) -> bool {
        self.shares.is_some() && self.kind != RowKind::Events
    }

    fn share(&mut self, channel: u16, mut inputs: Vec<Input>, out: &mut Vec<ChannelInput>) {
        self.rescale(&mut inputs);
        for input in inputs.drain(..) {
            match (&mut self.shares, self.kind) {
                (None, _) => out.push(input.into()),
                (Some(shares), RowKind::Events) => shares.of_events(channel, input, out),
                (Some(shares), _) => shares.of_light_curve(channel, input, out),
            }
        }
        self.scratch = inputs;
    }
}
