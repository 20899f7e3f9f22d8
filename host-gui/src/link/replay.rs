//! Replays a catalog to a device, and then asks it for the batch methods.

use anyhow::{Result, bail, ensure};
use evstat_core::stream::AftershockModel;
use evstat_core::wire::{
    ChannelInput, Input, MAX_CHANNEL_INPUTS, MAX_INPUTS, Message, Request, Source,
};

use super::difference::Kind;
use super::findings::reached;
use super::{Difference, Outcome, Session, Setup, Upload};
use evstat_analysis::watch::{Fate, Plan, Sequencer};
use evstat_catalog::feed::Recording;

/// How often the same inputs are sent before the line counts as broken.
const ATTEMPTS: usize = 4;

/// The batch methods to check, at sizes that a small processor finishes in seconds.
fn requests(end: u64, seed: u64) -> [Request; 3] {
    [
        Request::PoissonTests {
            end,
            intervals: 8,
            replicates: 200,
            seed,
        },
        Request::Ripley { end, widths: 16 },
        Request::Changes {
            end,
            max_changes: 2,
        },
    ]
}

/// A catalog as a detector's inputs.
pub struct Replay {
    /// Turns the ticks of alarms back into the catalog's time.
    pub sequencer: Sequencer,
    /// Checked after the batch methods on the ring.
    pub uploads: Vec<Upload>,
    setup: Setup,
    inputs: Vec<ChannelInput>,
    /// The line of the row that gave each input. Those that close the window have none.
    lines: Vec<usize>,
}

impl Replay {
    /// `channels` has the channel of each row, or is empty for a single stream.
    pub fn new(plan: &Plan, recording: &Recording, channels: &[u16]) -> Result<Self> {
        let config = plan.config()?;
        let rule = plan.rule()?;
        rule.map_or(Ok(config), |rule| rule.channel_config(config))?
            .check()?;
        let mut sequencer = Sequencer::new(plan, &recording.shape.bounds);
        let (mut inputs, mut lines) = (Vec::new(), Vec::new());
        for (index, &(line, row)) in recording.rows.iter().enumerate() {
            let channel = channels.get(index).copied().unwrap_or(0);
            match sequencer.channel_row(channel, row, &mut inputs) {
                Fate::Backward => bail!("line {line}: its bin has passed: check `counts`"),
                Fate::Repeated => bail!(
                    "line {line}: its channel has had this bin: check `counts` and `channels`"
                ),
                Fate::TooFar => bail!("line {line}: the time is too far ahead: raise `resolution`"),
                _ => lines.resize(inputs.len(), line),
            }
        }
        if let Some(end) = recording.shape.bounds.precise_end() {
            sequencer.pass_channels(end, &mut inputs);
        }
        ensure!(
            !inputs.is_empty(),
            "there is nothing to replay: widen the selection"
        );
        Ok(Self {
            sequencer,
            uploads: Vec::new(),
            setup: Setup {
                rule,
                ..Setup::new(config, Source::Host)
            },
            inputs,
            lines,
        })
    }

    /// A replay to the aftershock-aware detector. Each input comes with the line of its row.
    pub fn of_aftershocks(
        plan: &Plan,
        model: AftershockModel,
        sequencer: Sequencer,
        inputs: &[(usize, Input)],
    ) -> Result<Self> {
        Ok(Self {
            sequencer,
            uploads: Vec::new(),
            setup: Setup {
                model: Some(model),
                ..Setup::new(plan.config()?, Source::Host)
            },
            inputs: inputs.iter().map(|&(_, input)| input.into()).collect(),
            lines: inputs.iter().map(|&(line, _)| line).collect(),
        })
    }

    /// With a seed, the batch methods are checked too.
    pub fn check(&self, mut session: Session, batch_seed: Option<u64>) -> Result<Outcome> {
        let sent = self.send(&mut session, self.inputs.len(), usize::MAX);
        let finished = sent.and_then(|is_whole| {
            let seed = batch_seed.filter(|_| is_whole);
            let resets = session.checker.outcome.resets;
            let requests = seed.zip(self.end()).map(|(seed, end)| requests(end, seed));
            let total = (requests.iter().flatten().count() + self.uploads.len()) as u64;
            let (observer, mut done) = (session.observer, 0..);
            let mut advance =
                || observer.progress("Batch methods", done.next().unwrap_or(total), total);
            for request in requests.into_iter().flatten() {
                if session.checker.outcome.resets == resets {
                    advance();
                    session.exchange(&Message::BatchRequest(request))?;
                }
            }
            for upload in &self.uploads {
                if seed.is_some() && session.checker.outcome.resets == resets {
                    advance();
                    upload.check(&mut session)?;
                }
            }
            observer.progress("Batch methods", total, total);
            Ok(())
        });
        let mut outcome = std::mem::take(&mut session.checker)
            .outcome
            .after(finished)?;
        for difference in &mut outcome.differences {
            if outcome.stopped_by.is_none() {
                self.narrow(&mut session, difference);
            }
            if difference.input == difference.last_input {
                let line = difference
                    .input
                    .and_then(|input| self.lines.get(input as usize));
                difference.line = line.copied();
            }
        }
        Ok(outcome)
    }

    /// The last tick, if there are events of one stream for a ring to hold.
    fn end(&self) -> Option<u64> {
        let mut inputs = self.inputs.iter().map(|each| each.input);
        if self.setup.rule.is_some()
            || !inputs.clone().any(|input| matches!(input, Input::Event(_)))
        {
            return None;
        }
        inputs.next_back().and_then(reached)
    }

    /// As many of these inputs as a frame holds.
    fn message(&self, first: u64, inputs: &[ChannelInput]) -> Message {
        let inputs = inputs.iter().copied();
        if self.setup.rule.is_some() {
            let inputs = inputs.take(MAX_CHANNEL_INPUTS).collect();
            return Message::ChannelInputs { first, inputs };
        }
        let inputs = inputs.take(MAX_INPUTS).map(|each| each.input).collect();
        Message::Inputs { first, inputs }
    }

    /// Sends the first `count` inputs, one at a time from `singly_from`. Tells if all were taken.
    fn send(&self, session: &mut Session, count: usize, singly_from: usize) -> Result<bool> {
        session.configure(self.setup)?;
        let resets = session.checker.outcome.resets;
        let (mut next, mut attempts) = (0, 0);
        while next < count {
            session
                .observer
                .progress("Replaying", next as u64, count as u64);
            let end = singly_from.clamp(next + 1, count);
            session.exchange(&self.message(next as u64, &self.inputs[next..end]))?;
            let checker = &session.checker;
            let taken = checker.status().inputs as usize;
            attempts = if taken > next { 0 } else { attempts + 1 };
            if checker.outcome.resets > resets || !checker.is_following() || attempts == ATTEMPTS {
                return Ok(false);
            }
            next = taken;
        }
        session
            .observer
            .progress("Replaying", count as u64, count as u64);
        Ok(true)
    }

    /// A status covers a frame of inputs. Sending that frame's singly finds the one at fault,
    /// if the fault comes again.
    fn narrow(&self, session: &mut Session, difference: &mut Difference) {
        let (Kind::WrongResult, Some(first), Some(last)) =
            (difference.kind, difference.input, difference.last_input)
        else {
            return;
        };
        if first == last || last as usize >= self.inputs.len() {
            return;
        }
        session.recorder = None;
        // The difference stands as it is if this fails.
        let _ = self.send(session, last as usize + 1, first as usize);
        let again = std::mem::take(&mut session.checker).outcome.differences;
        let is_inside = |found: &Difference| {
            found.kind == Kind::WrongResult && found.input.is_some_and(|input| input >= first)
        };
        if let Some(found) = again.into_iter().find(is_inside) {
            *difference = found;
        }
    }
}
