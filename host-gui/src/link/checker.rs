//! Follows the frames of both ends, recomputes what the device reports, and notes differences.

mod checkpoint;
mod opening;
mod run;

use anyhow::{Result, bail};
use evstat_core::stream::{AftershockModel, CoincidenceConfig};
use evstat_core::wire::{
    ChannelInput, Finding, Frame, FrameError, Hello, Input, Message, Refusal, Source, Status,
    VERSION,
};

use super::difference::{Kind, Mismatch};
use super::findings::{Arrangement, Pair, reached};
use super::outcome::Outcome;
use checkpoint::Checkpoint;
pub use opening::Setup;
use opening::{Greeting, Opening};
use run::Run;

#[derive(Default)]
pub struct Checker {
    pub outcome: Outcome,
    opening: Option<Opening>,
    run: Option<Run>,
    next_frame: Option<u16>,
    /// The latest of the present run.
    status: Status,
    /// A checkpoint whose parts are arriving.
    arriving: Option<Checkpoint>,
    /// Whether the device's own frames were lost since the latest checkpoint.
    has_unmended_loss: bool,
    /// Whether the present run began with a restored state.
    was_restored: bool,
    /// That of the device's latest input, whether or not the host could follow it.
    latest_tick: u64,
}

impl Checker {
    pub fn new(keeps_trace: bool) -> Self {
        let mut checker = Self::default();
        checker.outcome.trace = keeps_trace.then(Default::default);
        checker
    }

    /// Takes a frame of the host's.
    pub fn sent(&mut self, frame: u16, message: &Message) {
        match (message, &mut self.run) {
            (&Message::Configure { config, source }, _) => {
                self.opening = Some(Opening::new(frame, Setup::new(config, source)));
            }
            (
                &Message::ConfigureChannels {
                    config,
                    source,
                    rule,
                },
                _,
            ) => {
                let setup = Setup {
                    rule: Some(rule),
                    ..Setup::new(config, source)
                };
                self.opening = Some(Opening::new(frame, setup));
            }
            (
                &Message::ConfigureAftershocks {
                    config,
                    source,
                    model,
                },
                _,
            ) => {
                let setup = Setup {
                    model: Some(model),
                    ..Setup::new(config, source)
                };
                self.opening = Some(Opening::new(frame, setup));
            }
            (Message::Inputs { first, inputs }, Some(run)) => {
                run.expect_inputs(*first, of_one_detector(inputs));
                run.awaited = Some(frame);
            }
            (Message::ChannelInputs { first, inputs }, Some(run)) => {
                run.expect_inputs(*first, inputs.to_vec());
                run.awaited = Some(frame);
            }
            (Message::Table { first, values }, Some(run)) => run.expect_table(*first, values),
            (Message::BatchRequest(request), Some(run)) => {
                run.request = Some(*request);
                run.awaited = Some(frame);
            }
            _ => {}
        }
    }

    /// Takes what the decoder made of the device's bytes. An error means that no check is possible.
    pub fn received(&mut self, frame: Result<Frame, FrameError>) -> Result<()> {
        match frame {
            Err(FrameError::OtherVersion(version)) => bail!(
                "the device speaks protocol version {version}, and this evstat version {VERSION}: \
                 update the older of the two"
            ),
            Ok(Frame {
                message: Message::Refused(Refusal::OtherVersion),
                ..
            }) => bail!(
                "the device does not speak protocol version {VERSION}: update the older of the two"
            ),
            Ok(frame) if self.opening.is_some() => return self.open(frame),
            Ok(frame) => return self.follow(frame),
            Err(FrameError::UnknownMessage(number)) => {
                self.count(number);
                self.outcome.unknown_frames += 1;
            }
            Err(_) => self.outcome.damaged_frames += 1,
        }
        Ok(())
    }

    /// Whether a `Configure` is still without its whole reply.
    pub fn is_opening(&self) -> bool {
        self.opening.is_some()
    }

    /// Why the device has refused the latest `Configure`.
    pub fn refusal(&self) -> Option<Refusal> {
        self.opening.as_ref()?.refusal
    }

    /// Whether a checkpoint would let the check resume, and none is on its way.
    pub fn wants_checkpoint(&self) -> bool {
        (!self.is_following() || self.has_unmended_loss) && self.arriving.is_none()
    }

    /// Whether the device has restored a state, and runs with these settings.
    pub fn has_restored(&self, setup: &Setup) -> bool {
        let Outcome { hello, rule, .. } = &self.outcome;
        let is_same = |hello| setup.mismatch(hello, *rule).is_none();
        self.was_restored && hello.as_ref().is_some_and(is_same)
    }

    /// Whether the host knows all that the present run's detector has taken.
    pub fn is_following(&self) -> bool {
        self.run.as_ref().is_some_and(|run| !run.is_blind)
    }

    /// Whether the device has refused no part of the latest table.
    pub fn takes_table(&self) -> bool {
        self.run.as_ref().is_some_and(|run| run.takes_table)
    }

    /// Whether frames have come that no status has confirmed.
    pub fn is_inside_reply(&self) -> bool {
        self.run.as_ref().is_some_and(Run::is_inside_reply)
    }

    pub fn status(&self) -> &Status {
        &self.status
    }

    fn open(&mut self, frame: Frame) -> Result<()> {
        self.next_frame = Some(frame.number.wrapping_add(1));
        let Some(opening) = &mut self.opening else {
            return Ok(());
        };
        let Some((Greeting { hello, rule, model }, status)) = opening.hear(frame.message) else {
            return Ok(());
        };
        let setup = &opening.setup;
        if let Some(mismatch) = (setup.mismatch(&hello, rule)).or_else(|| setup.other_model(model))
        {
            self.outcome.note(Kind::OtherSettings, None, mismatch);
        }
        (self.opening, self.run) = (None, None);
        self.begin(hello, rule, model)?.was_asked_for = true;
        self.settle(status);
        Ok(())
    }

    fn begin(
        &mut self,
        hello: Hello,
        rule: Option<CoincidenceConfig>,
        model: Option<AftershockModel>,
    ) -> Result<&mut Run> {
        let run = Run::new(&hello, rule, model)?;
        self.end_run();
        (self.outcome.hello, self.outcome.rule) = (Some(hello), rule);
        if let Some(trace) = &mut self.outcome.trace {
            *trace = Default::default();
        }
        Ok(self.run.insert(run))
    }

    fn end_run(&mut self) {
        if let Some(run) = self.run.take() {
            run.abandon(&mut self.outcome);
        }
        (self.status, self.arriving, self.was_restored) = (Status::default(), None, false);
    }

    fn follow(&mut self, frame: Frame) -> Result<()> {
        let restarted = match &frame.message {
            Message::Hello(_)
            | Message::ChannelsHello { .. }
            | Message::AftershocksHello { .. }
            | Message::Checkpoint {
                begins_run: true, ..
            } => frame.number == 0 && self.next_frame.is_some(),
            // The greeting itself may be lost in the reset.
            Message::Status(status) | Message::Checkpoint { status, .. } => {
                status.inputs < self.status.inputs
            }
            _ => false,
        };
        match restarted {
            true => self.reset(frame.number),
            false => self.count(frame.number),
        }
        let latest = match &frame.message {
            Message::Inputs { inputs, .. } => inputs.last().copied(),
            Message::ChannelInputs { inputs, .. } => inputs.last().map(|last| last.input),
            _ => None,
        };
        self.latest_tick = latest.and_then(reached).unwrap_or(self.latest_tick);
        // Nothing comes between the parts of a checkpoint.
        let arriving = self.arriving.take();
        let outcome = &mut self.outcome;
        match (frame.message, &mut self.run) {
            (Message::Hello(hello), _) => drop(self.begin(hello, None, None)?),
            (Message::ChannelsHello { hello, rule }, _) => {
                self.begin(hello, Some(rule), None)?;
            }
            (Message::AftershocksHello { hello, model }, _) => {
                self.begin(hello, None, Some(model))?;
            }
            (Message::Status(status), _) => self.settle(status),
            (
                Message::Checkpoint {
                    hello,
                    rule,
                    status,
                    begins_run,
                },
                _,
            ) => {
                self.expect_checkpoint(Checkpoint::new(hello, rule, status), begins_run)?;
            }
            (
                Message::CheckpointPart {
                    first,
                    bytes,
                    is_last,
                },
                _,
            ) => {
                self.arriving =
                    arriving.and_then(|so_far| so_far.with_part(first, &bytes, is_last));
                if let Some(whole) = self.arriving.take_if(|so_far| so_far.is_whole()) {
                    self.resume(&whole)?;
                }
            }
            (Message::Inputs { first, inputs }, Some(run)) => {
                run.expect_inputs(first, of_one_detector(&inputs));
            }
            (Message::ChannelInputs { first, inputs }, Some(run)) => {
                run.expect_inputs(first, inputs.to_vec());
            }
            (Message::Digests { first, digests }, Some(run)) => {
                run.digests.extend((usize::from(first)..).zip(digests));
            }
            (Message::Alarm { input, alarm }, _) => {
                self.found(
                    input,
                    Finding::Alarm { channel: 0, alarm },
                    Arrangement::OneDetector,
                );
            }
            (Message::Finding { input, finding }, _) => {
                self.found(input, finding, Arrangement::Channels(None));
            }
            (Message::BatchResult { request, answer }, Some(run)) => {
                run.check_batch(&request, Ok(answer), outcome)?;
            }
            (Message::Refused(refusal), Some(run)) => run.refused(refusal, outcome)?,
            _ => {}
        }
        Ok(())
    }

    /// `arrangement` is what the message shows of a run that the host does not know.
    fn found(&mut self, input: u64, finding: Finding, arrangement: Arrangement) {
        let pair = Pair {
            input,
            device: Some(finding),
            host: None,
            is_recomputed: false,
            arrangement,
            tick: self.latest_tick,
        };
        match &mut self.run {
            Some(run) => run.findings.push(pair),
            None => self.outcome.findings.push(pair),
        }
    }

    /// An instrument in the field may restart. A replay or a test is spoilt by it.
    fn reset(&mut self, frame: u16) {
        let source = self.outcome.hello.as_ref().map(|hello| hello.source);
        let was_tested = source.is_some_and(|source| source != Source::Sensor);
        let inputs = self.status.inputs;
        if was_tested && (inputs > 0 || self.is_inside_reply()) {
            let mismatch = Mismatch::new("inputs", 0, inputs);
            self.outcome
                .note(Kind::Reset, Some((inputs, inputs)), mismatch);
        }
        self.outcome.resets += 1;
        self.end_run();
        self.next_frame = Some(frame.wrapping_add(1));
    }

    fn count(&mut self, frame: u16) {
        let expected = self.next_frame.replace(frame.wrapping_add(1));
        let Some(expected) = expected.filter(|&next| next != frame && self.opening.is_none())
        else {
            return;
        };
        let mismatch = Mismatch::new("the number of the device's next frame", frame, expected);
        let at = self.status.inputs;
        let last = self
            .run
            .as_ref()
            .map_or(at, |run| run.last_expected().max(at));
        self.outcome
            .note(Kind::LostFrame, Some((at, last)), mismatch);
        let has_own_inputs = self.run.as_ref().is_none_or(|run| run.has_own_inputs);
        if let Some(loss) = self.outcome.differences.last_mut() {
            loss.can_be_mended = has_own_inputs;
        }
        self.has_unmended_loss |= has_own_inputs;
        self.arriving = None;
        if let Some(run) = &mut self.run {
            run.has_lost_frames = true;
            run.digests.clear();
        }
    }

    fn settle(&mut self, status: Status) {
        if let Some(run) = &mut self.run {
            run.settle(&status, &mut self.outcome);
        }
        if !self.is_following() {
            let inputs = status.inputs.saturating_sub(self.status.inputs);
            self.outcome.unchecked = self.outcome.unchecked.saturating_add(inputs);
        }
        self.outcome.queue_overflows = status.queue_overflows;
        self.outcome.damaged_at_device = status.damaged_frames;
        self.status = status;
    }
}

fn of_one_detector(inputs: &[Input]) -> Vec<ChannelInput> {
    inputs.iter().map(|&input| input.into()).collect()
}
