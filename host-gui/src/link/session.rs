//! The conversation with a device. No wait in it is without a limit.

use std::time::{Duration, Instant};

use anyhow::{Context as _, Result, anyhow, bail, ensure};
use evstat_core::stream::{Config, Threshold};
use evstat_core::wire::{Decoder, Encoder, Hello, MAX_FRAME_LEN, Message, Source};

use super::capture::{Recorder, Sender};
use super::{Checker, Transport};
use evstat_analysis::runner::{Cancelled, Observer};

/// The wait for a reply before the host asks again. It doubles each time.
const FIRST_PATIENCE: Duration = Duration::from_millis(500);
/// How many times the limit a batch method may take, since a device is silent while it computes.
const BATCH_ALLOWANCE: u32 = 30;
/// The mean wait between a test source's first events, in seconds.
const TEST_WAIT: f64 = 1e-3;

pub struct Session<'a> {
    pub checker: Checker,
    pub recorder: Option<Recorder>,
    pub(super) observer: &'a dyn Observer,
    transport: Box<dyn Transport>,
    limit: Duration,
    encoder: Encoder,
    decoder: Decoder,
    /// The host's frames that the device has answered since the latest wait began.
    answered: Vec<u16>,
    frames: u64,
    bytes: usize,
    /// When the latest whole frame came, and when the host last asked for one.
    heard: Instant,
    asked: Option<Instant>,
}

/// How far a device is with its test source.
pub struct TestRun {
    events: u32,
    resets: usize,
    limit: Duration,
    done: u64,
    advanced: Instant,
}

impl TestRun {
    /// An error if the device still answers, but its events have stopped.
    pub fn is_over(&mut self, checker: &Checker) -> Result<bool> {
        let (outcome, events) = (&checker.outcome, self.events);
        let done = outcome.events + u64::from(outcome.queue_overflows);
        if done >= events.into() || !checker.is_following() || outcome.resets > self.resets {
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
            observer,
            transport,
            limit,
            encoder: Encoder::new(),
            decoder: Decoder::new(),
            answered: Vec::new(),
            frames: 0,
            bytes: 0,
            heard: Instant::now(),
            asked: None,
        }
    }

    /// Whether any whole frame has come.
    pub fn has_heard(&self) -> bool {
        self.frames > 0
    }

    /// Learns what the device is, which only the start of a run tells.
    pub fn greet(&mut self) -> Result<Hello> {
        let any = Config::new(Threshold::Raw(20.0));
        let before = self.checker.outcome.differences.len();
        self.configure(any, Source::Host)?;
        self.checker.outcome.differences.truncate(before);
        let hello = self.checker.outcome.hello.clone();
        hello.context("the device did not say what it is")
    }

    /// Begins a run. A device that is still starting misses the first request, so it is repeated.
    pub fn configure(&mut self, config: Config, source: Source) -> Result<()> {
        let message = Message::Configure { config, source };
        self.ask(&message, &message, |session, _| {
            !session.checker.is_opening()
        })
    }

    /// Sends a message, and takes its reply. If that does not come, a status tells what was lost.
    pub(super) fn exchange(&mut self, message: &Message) -> Result<()> {
        let resets = self.checker.outcome.resets;
        self.ask(message, &Message::StatusRequest, |session, sent| {
            session.checker.outcome.resets > resets
                || session.answered.iter().any(|frame| sent.contains(frame))
        })
    }

    /// Takes what the device sends within a moment, and asks a quiet one for a sign of life.
    pub fn listen(&mut self) -> Result<()> {
        let quiet = self.heard.elapsed();
        ensure!(quiet < self.limit, self.silence(self.limit));
        let since_asked = self.asked.map_or(quiet, |asked| asked.elapsed().min(quiet));
        if since_asked >= self.limit / 4 || (self.frames == 0 && self.asked.is_none()) {
            self.send(&Message::StatusRequest)?;
            self.asked = Some(Instant::now());
        }
        self.answered.clear();
        self.poll()
    }

    /// Has the device simulate events of its own, and follows it to their end.
    pub fn run_test_source(&mut self, hello: &Hello, config: Config, events: u32) -> Result<()> {
        self.configure(config, Self::test_source(hello, events))?;
        let mut test = self.test_run(events);
        while !test.is_over(&self.checker)? {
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
                if let Message::Status(status) = frame.message {
                    self.answered.extend(status.answers);
                }
            }
            self.checker.received(frame)?;
        }
        Ok(())
    }
}
