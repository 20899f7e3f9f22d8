//! What a device does with the host's frames.
//!
//! Little is inlined, so that no frame or detector lies on the stack under a batch method.

use embedded_io::{Read, ReadReady, Write};

use super::{Device, Extension};
use crate::stream::{
    AftershockDetector, AftershockModel, Coincidence, CoincidenceConfig, Config, Detector,
};
use crate::wire::{Answer, ChannelInput, Detectors, FrameError, Message, Refusal, Request, Source};

impl<W: Read + ReadReady + Write, X: Extension> Device<W, X> {
    /// Reads what the host has sent, without waiting, and replies.
    pub fn poll<const N: usize, const C: usize>(
        &mut self,
        detectors: &mut impl Detectors<N, C>,
    ) -> Result<(), W::Error> {
        let mut byte = [0];
        // One reply at most, so that a busy host cannot starve the instrument.
        let before = self.encoder.next_number();
        while self.encoder.next_number() == before
            && self.line.read_ready()?
            && self.line.read(&mut byte)? == 1
        {
            self.receive(detectors, &byte);
        }
        Ok(())
    }
}

impl<W: Write, X: Extension> Device<W, X> {
    /// Takes bytes from the host, and replies to each frame that they end. It is
    /// [`poll`](Self::poll) for a line that is read elsewhere, as in an interrupt or a task.
    pub fn receive<const N: usize, const C: usize>(
        &mut self,
        detectors: &mut impl Detectors<N, C>,
        bytes: &[u8],
    ) {
        for &byte in bytes {
            if let Some((number, request)) = self.reply_unless_batch(detectors, byte) {
                let outcome = self.run_batch(request);
                self.end_reply(detectors, Some(number), outcome);
            }
        }
    }

    #[inline(never)]
    fn reply_unless_batch<const N: usize, const C: usize>(
        &mut self,
        detectors: &mut impl Detectors<N, C>,
        byte: u8,
    ) -> Option<(u16, Request)> {
        let (number, outcome) = match self.decoder.push(byte).as_ref()? {
            Ok(frame) => match frame.message {
                Message::BatchRequest(request) => return Some((frame.number, request)),
                _ => (Some(frame.number), self.obey(detectors, &frame.message)),
            },
            Err(FrameError::UnknownMessage(number)) => (Some(*number), Err(Refusal::Unsupported)),
            Err(FrameError::OtherVersion(_)) => (None, Err(Refusal::OtherVersion)),
            // No reply, so that noise cannot fill the line. The next status tells of it.
            Err(_) => {
                self.counts.damaged_frames = self.counts.damaged_frames.saturating_add(1);
                return None;
            }
        };
        self.end_reply(detectors, number, outcome);
        None
    }

    #[inline(never)]
    fn end_reply<const N: usize, const C: usize>(
        &mut self,
        detectors: &mut impl Detectors<N, C>,
        number: Option<u16>,
        outcome: Result<(), Refusal>,
    ) {
        if let Err(refusal) = outcome {
            self.send(&Message::Refused(refusal));
        }
        self.conclude(detectors, number);
    }

    fn obey<const N: usize, const C: usize>(
        &mut self,
        detectors: &mut impl Detectors<N, C>,
        message: &Message,
    ) -> Result<(), Refusal> {
        match *message {
            Message::Configure { config, source } => {
                if let Some(aware) = detectors
                    .aftershocks_mut()
                    .filter(|_| source != Source::Host)
                {
                    if self.has_hosts_model {
                        return Err(Refusal::OutOfStep);
                    }
                    let model = aware.model();
                    return self.configure_aftershocks(detectors, config, source, &model);
                }
                let rule = self.own_rule.filter(|_| C > 0 && source != Source::Host);
                self.configure(detectors, config, source, rule)
            }
            Message::ConfigureChannels {
                config,
                source,
                rule,
            } if C > 0 && self.own_rule.is_some() => {
                self.configure(detectors, config, source, Some(rule))
            }
            Message::ConfigureAftershocks {
                config,
                source,
                ref model,
            } => self.configure_aftershocks(detectors, config, source, model),
            Message::Inputs { first, ref inputs } if !self.is_of_channels::<C>() => {
                self.replay(detectors, first, inputs.iter().map(|&input| input.into()))
            }
            Message::ChannelInputs { first, ref inputs } if self.is_of_channels::<C>() => {
                self.replay(detectors, first, inputs.iter().copied())
            }
            Message::Table { first, ref values } => self.extension.store_table(first, values),
            Message::StatusRequest => Ok(()),
            Message::CheckpointRequest => {
                self.send_state(detectors, false);
                Ok(())
            }
            _ => Err(Refusal::Unsupported),
        }
    }

    fn configure<const N: usize, const C: usize>(
        &mut self,
        detectors: &mut impl Detectors<N, C>,
        config: Config,
        source: Source,
        rule: Option<CoincidenceConfig>,
    ) -> Result<(), Refusal> {
        if matches!(source, Source::Test { .. }) && !X::HAS_TEST_SOURCE {
            return Err(Refusal::Unsupported);
        }
        let layout = |rule: CoincidenceConfig| (rule.detectors, rule.bands);
        if source != Source::Host && rule.map(layout) != self.own_rule.map(layout) {
            return Err(Refusal::BadConfig);
        }
        renew(detectors, config, rule)?;
        self.has_model = false;
        self.begin(detectors, source, rule.is_some());
        Ok(())
    }

    fn configure_aftershocks<const N: usize, const C: usize>(
        &mut self,
        detectors: &mut impl Detectors<N, C>,
        config: Config,
        source: Source,
        model: &AftershockModel,
    ) -> Result<(), Refusal> {
        // A test source makes no magnitudes.
        let aware = (detectors.aftershocks_mut())
            .filter(|_| !matches!(source, Source::Test { .. }))
            .ok_or(Refusal::Unsupported)?;
        let is_other = aware.model() != *model;
        renew_aware(aware, config, model)?;
        self.has_model = true;
        self.has_hosts_model |= is_other;
        self.begin(detectors, source, false);
        Ok(())
    }

    fn replay<const N: usize, const C: usize>(
        &mut self,
        detectors: &mut impl Detectors<N, C>,
        first: u64,
        inputs: impl Iterator<Item = ChannelInput>,
    ) -> Result<(), Refusal> {
        if self.source != Source::Host {
            return Err(Refusal::Unsupported);
        }
        if first != self.counts.inputs {
            return Err(Refusal::OutOfStep);
        }
        for input in inputs {
            // The status counts those that are refused.
            let _ = self.take(detectors, input, &mut |_, _| {});
        }
        Ok(())
    }

    #[inline(never)]
    fn run_batch(&mut self, request: Request) -> Result<(), Refusal> {
        match &self.extension.answer(&request) {
            Ok(answer) => self.send_answer(request, answer),
            Err(refusal) => return Err(*refusal),
        }
        Ok(())
    }

    #[inline(never)]
    fn send_answer(&mut self, request: Request, answer: &Answer) {
        let answer = answer.clone();
        self.send(&Message::BatchResult { request, answer });
    }
}

/// Replaces the detectors with new ones, or changes nothing.
#[inline(never)]
fn renew<const N: usize, const C: usize>(
    detectors: &mut impl Detectors<N, C>,
    mut config: Config,
    rule: Option<CoincidenceConfig>,
) -> Result<(), Refusal> {
    let bad = |_| Refusal::BadConfig;
    config.check().map_err(bad)?;
    let mut channels = 1;
    if let Some(rule) = rule.filter(|_| C > 0) {
        (config, channels) = (rule.channel_config(config).map_err(bad)?, rule.channels());
        if channels > C || detectors.detector_at(channels.saturating_sub(1)).is_none() {
            return Err(Refusal::TooLarge);
        }
        let coincidence = detectors.coincidence_mut().ok_or(Refusal::Unsupported)?;
        *coincidence = Coincidence::new(rule).map_err(bad)?;
    }
    for channel in 0..channels {
        if let Some(detector) = detectors.detector_at(channel) {
            *detector = Detector::new(config).map_err(bad)?;
        }
    }
    Ok(())
}

#[inline(never)]
fn renew_aware<const N: usize>(
    aware: &mut AftershockDetector<N>,
    config: Config,
    model: &AftershockModel,
) -> Result<(), Refusal> {
    // A move would take a second copy of stack.
    let mut new = AftershockDetector::new(config, *model);
    core::mem::swap(aware, new.as_mut().map_err(|_| Refusal::BadConfig)?);
    Ok(())
}
