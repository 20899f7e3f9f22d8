//! The conversation with a device. No wait in it is without a limit.

mod configure;

use std::time::{Duration, Instant};

use anyhow::{Result, anyhow, bail, ensure};
use evstat_core::stream::Config;
use evstat_core::wire::{Decoder, Encoder, Hello, MAX_FRAME_LEN, Message, Refusal, Source};

use super::capture::{Recorder, Sender};
use super::{Checker, Setup, Transport};
use evstat_analysis::runner::{Cancelled, Observer};

/// The wait for a reply before the host asks again. It doubles each time.
const FIRST_PATIENCE: Duration = Duration::from_millis(500);
/// How many times the limit a batch method may take, since a device is silent while it computes.
const BATCH_ALLOWANCE: u32 = 30;
/// The wait for a checkpoint before the host asks again.
const CHECKPOINT_PATIENCE: Duration = Duration::from_secs(1);
/// The mean wait between a test source's first events, in seconds.
const TEST_WAIT: f64 = 1e-3;

pub struct Session<'a> {
    pub checker: Checker,
    pub recorder: Option<Recorder>,
    /// Whether the user has named the rules, which then have no fallback.
    pub keeps_rules: bool,
    pub(super) observer: &'a dyn Observer,
    transport: Box<dyn Transport>,
    limit: Duration,
    encoder: Encoder,
    decoder: Decoder,
    /// The host's frames that the device has answered since the latest wait began.
    answered: Vec<u16>,
    frames: u64,
    opened: Instant,
    bytes: usize,
    /// When the latest whole frame came, and when the host last asked for one.
    heard: Instant,
    asked: Option<Instant>,
    /// When the host last asked for a checkpoint, or heard part of one.
    checkpoint_awaited: Option<Instant>,
    /// Whether the device has refused to send one, as the first release does.
    lacks_checkpoints: bool,
}

/// How far a device is with its test source.
pub struct TestRun {
    events: u32,
    resets: usize,
    unchecked: u64,
    limit: Duration,
    done: u64,
    advanced: Instant,
}

impl TestRun {
    /// An error if the device still answers, but its events have stopped.
    pub fn is_over(&mut self, session: &Session) -> Result<bool> {
        let (outcome, events) = (&session.checker.outcome, self.events);
        let unchecked = outcome.unchecked.saturating_sub(self.unchecked);
        let done = (outcome.events + u64::from(outcome.queue_overflows)).saturating_add(unchecked);
        let is_lost = session.lacks_checkpoints && !session.checker.is_following();
        if done >= events.into() || is_lost || outcome.resets > self.resets {
            return Ok(true);
        }
        if done > self.done {
            (self.done, self.advanced) = (done, Instant::now());
        }
        ensure!(
            self.advanced.elapsed() < self.limit,
            "the test source stopped after {done} of {events} events: check the device's timer"
        );
        Ok(false)
    }
}

impl<'a> Session<'a> {
    /// `limit` is the longest that the device may take over any reply but a batch method's.
    pub fn new(transport: Box<dyn Transport>, limit: Duration, observer: &'a dyn Observer) -> Self {
        Self {
            checker: Checker::default(),
            recorder: None,
            keeps_rules: false,
            observer,
            transport,
            limit,
            encoder: Encoder::new(),
            decoder: Decoder::new(),
            answered: Vec::new(),
            frames: 0,
            opened: Instant::now(),
            bytes: 0,
            heard: Instant::now(),
            asked: None,
            checkpoint_awaited: None,
            lacks_checkpoints: false,
        }
    }

    /// Whether any whole frame has come.
    pub fn has_heard(&self) -> bool {
        self.frames > 0
    }

    /// Whether the device may be about to answer the first request for a checkpoint.
    pub fn awaits_first_checkpoint(&self) -> bool {
        self.opened.elapsed() < CHECKPOINT_PATIENCE && self.awaits_checkpoint()
    }

    fn awaits_checkpoint(&self) -> bool {
        let is_recent = |since: Instant| since.elapsed() < CHECKPOINT_PATIENCE;
        !self.lacks_checkpoints && self.checkpoint_awaited.is_some_and(is_recent)
    }

    /// Sends a message, and takes its reply. If that does not come, a status tells what was lost.
    pub(super) fn exchange(&mut self, message: &Message) -> Result<()> {
        let resets = self.checker.outcome.resets;
        self.ask(message, &Message::StatusRequest, |session, sent| {
            session.checker.outcome.resets > resets
                || session.answered.iter().any(|frame| sent.contains(frame))
        })
    }

    /// Takes what the device sends within a moment. Asks for a checkpoint if the host is out of
    /// step, and a quiet device for a sign of life.
    pub fn listen(&mut self) -> Result<()> {
        let quiet = self.heard.elapsed();
        ensure!(quiet < self.limit, self.silence(self.limit));
        let since_asked = self.asked.map_or(quiet, |asked| asked.elapsed().min(quiet));
        if self.checker.wants_checkpoint() && !self.lacks_checkpoints && !self.awaits_checkpoint() {
            self.send(&Message::CheckpointRequest)?;
            self.checkpoint_awaited = Some(Instant::now());
        } else if since_asked >= self.limit / 4 {
            self.send(&Message::StatusRequest)?;
            self.asked = Some(Instant::now());
        }
        self.answered.clear();
        self.poll()
    }

    /// Has the device simulate events of its own, and follows it to their end.
    pub fn run_test_source(&mut self, hello: &Hello, config: Config, events: u32) -> Result<()> {
        self.configure(Setup::new(config, Self::test_source(hello, events)))?;
        let mut test = self.test_run(events);
        while !test.is_over(self)? {
            self.observer.progress("Checking", test.done, events.into());
            self.listen()?;
        }
        self.observer
            .progress("Checking", events.into(), events.into());
        let outcome = &self.checker.outcome;
        ensure!(
            outcome.compared > 0 || !outcome.differences.is_empty(),
            "the device reported no input to recompute: it must send each before its alarms"
        );
        Ok(())
    }

    /// Follows a test source that was just started.
    pub fn test_run(&self, events: u32) -> TestRun {
        TestRun {
            events,
            resets: self.checker.outcome.resets,
            unchecked: self.checker.outcome.unchecked,
            limit: self.limit,
            done: 0,
            advanced: Instant::now(),
        }
    }

    /// A source of so many simulated events, about a thousand a second at first.
    pub fn test_source(hello: &Hello, events: u32) -> Source {
        let mean_wait = (f64::from(hello.ticks_per_second) * TEST_WAIT).ceil() as u32;
        Source::Test { events, mean_wait }
    }

    fn ask(
        &mut self,
        message: &Message,
        reminder: &Message,
        is_done: impl Fn(&Self, &[u16]) -> bool,
    ) -> Result<()> {
        self.answered.clear();
        let mut sent = vec![self.send(message)?];
        let began = Instant::now();
        let limit = match message {
            Message::BatchRequest(_) => self.limit * BATCH_ALLOWANCE,
            _ => self.limit,
        };
        let mut patience = FIRST_PATIENCE.min(self.limit / 4);
        while !is_done(self, &sent) {
            ensure!(began.elapsed() < limit, self.silence(limit));
            if began.elapsed() >= patience {
                sent.push(self.send(reminder)?);
                patience = 2 * began.elapsed();
            }
            self.poll()?;
        }
        Ok(())
    }

    fn silence(&self, limit: Duration) -> anyhow::Error {
        let limit = limit.as_secs_f64();
        match (self.frames, self.bytes) {
            (0, 0) => anyhow!(
                "the device was silent for {limit} s: check that it runs, or raise `timeout`"
            ),
            (0, _) => anyhow!(
                "the device sent no valid frame in {limit} s, only noise: check `baud`, and that \
                 it speaks evstat's protocol"
            ),
            _ => anyhow!(
                "the device gave no answer for {limit} s after {} inputs: check that it still \
                 runs, or raise `timeout`",
                self.checker.status().inputs
            ),
        }
    }

    fn send(&mut self, message: &Message) -> Result<u16> {
        let (number, mut buffer) = (self.encoder.next_number(), [0; MAX_FRAME_LEN]);
        let bytes = self.encoder.encode(message, &mut buffer)?;
        if let Some(recorder) = &mut self.recorder {
            recorder.record(Sender::Host, bytes)?;
        }
        self.checker.sent(number, message);
        self.transport.send(bytes)?;
        Ok(number)
    }

    fn poll(&mut self) -> Result<()> {
        if self.observer.cancelled() {
            bail!(Cancelled);
        }
        let bytes = self.transport.receive()?;
        if let Some(recorder) = &mut self.recorder {
            recorder.record(Sender::Device, &bytes)?;
        }
        self.bytes = self.bytes.saturating_add(bytes.len());
        for frame in bytes.into_iter().filter_map(|byte| self.decoder.push(byte)) {
            if let Ok(frame) = &frame {
                (self.frames, self.heard) = (self.frames + 1, Instant::now());
                match frame.message {
                    Message::Status(status) => self.answered.extend(status.answers),
                    Message::CheckpointPart { .. } => {
                        self.checkpoint_awaited = Some(self.heard);
                    }
                    Message::Refused(Refusal::Unsupported) if !self.checker.is_opening() => {
                        self.lacks_checkpoints |= self.checkpoint_awaited.is_some();
                    }
                    _ => {}
                }
            }
            self.checker.received(frame)?;
        }
        Ok(())
    }
}
