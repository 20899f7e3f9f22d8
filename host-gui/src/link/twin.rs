//! The host's copy of a device's detectors and ring.

mod bank;

use std::collections::VecDeque;

use anyhow::{Result, ensure};
use evstat_core::Error;
use evstat_core::stream::{AftershockModel, CoincidenceConfig, Ring};
use evstat_core::wire::{Answer, ChannelInput, Finding, Hello, Input, Refusal, Request, Status};

use bank::AnyBank;
use evstat_analysis::watch::Trace;

const LARGEST_RING: usize = 16_384;
/// The scratch lengths to try in turn, as powers of two.
const SCRATCH_POWERS: [u32; 4] = [16, 20, 24, 27];

pub struct Twin {
    bank: Box<dyn AnyBank>,
    counts: Status,
    ring_capacity: usize,
    /// The inputs since the window of the device's ring opened, and the events among them.
    window: VecDeque<Input>,
    window_events: usize,
    table: Vec<f64>,
}

impl Twin {
    pub fn new(
        hello: &Hello,
        rule: Option<CoincidenceConfig>,
        model: Option<AftershockModel>,
    ) -> Result<Self> {
        Ok(Self {
            bank: bank::new(hello, rule, model)?,
            counts: Status::default(),
            ring_capacity: hello.ring_capacity.into(),
            window: VecDeque::new(),
            window_events: 0,
            table: Vec::new(),
        })
    }

    pub fn inputs(&self) -> u64 {
        self.counts.inputs
    }

    /// What the device should report now, and the digest of each channel.
    pub fn status(&mut self) -> (Status, Vec<u32>) {
        let (digest, each) = self.bank.digests();
        (
            Status {
                digest,
                ..self.counts
            },
            each,
        )
    }

    /// Takes over a device's state and counts. Its ring is no part of them.
    pub fn restore(&mut self, states: &[Vec<u8>], counts: Status) -> Result<(), Error> {
        self.counts = counts;
        self.bank.restore(states)
    }

    pub fn take(&mut self, input: ChannelInput, trace: Option<&mut Trace>) -> Vec<Finding> {
        if let Some(trace) = trace {
            self.bank.trace(input.input, trace);
        }
        self.counts.inputs = self.counts.inputs.saturating_add(1);
        let mut found = Vec::new();
        match self.bank.take(input, &mut found) {
            Ok(()) => self.remember(input.input),
            Err(_) => self.counts.refused_inputs = self.counts.refused_inputs.saturating_add(1),
        }
        let alarms = (found.iter()).filter(|finding| matches!(finding, Finding::Alarm { .. }));
        self.counts.alarms = self.counts.alarms.saturating_add(alarms.count() as u32);
        found
    }

    fn remember(&mut self, input: Input) {
        match input {
            Input::Start(_) | Input::SetClock(_) => {
                (self.window, self.window_events) = ([input].into(), 0)
            }
            Input::DeadTime { .. } => self.window.push_back(input),
            Input::Event(tick) | Input::Quake { tick, .. } => {
                self.window.push_back(Input::Event(tick));
                self.window_events += 1;
            }
            _ => {}
        }
        // A full ring's window opens at the event before those that it holds.
        while self.window_events > self.ring_capacity {
            let is_event = matches!(self.window.front(), Some(Input::Event(_)));
            if is_event && self.window_events == self.ring_capacity + 1 {
                break;
            }
            self.window.pop_front();
            self.window_events -= usize::from(is_event);
        }
    }

    /// A part that would leave a hole is dropped, and the table's checksum then fails.
    pub fn store_table(&mut self, first: u32, values: &[f64]) {
        let (first, end) = (first as usize, first as usize + values.len());
        if first <= self.table.len() {
            self.table.resize(end.max(self.table.len()), 0.0);
            self.table[first..end].copy_from_slice(values);
        }
    }

    /// What the device should answer, and how many events its ring or the table holds.
    pub fn answer(&self, request: &Request) -> Result<(Result<Answer, Refusal>, usize)> {
        if let Some((id, rows)) = request.table() {
            let answer = match self.table.get(..id.values()) {
                Some(table) => with_scratch(|len| {
                    request.answer_on_table(&mut [table, &vec![0.0; len]].concat())
                }),
                None => Err(Refusal::OutOfStep),
            };
            return Ok((answer, rows));
        }
        ensure!(
            self.window_events.min(self.ring_capacity) <= LARGEST_RING,
            "evstat recomputes batch methods on at most {LARGEST_RING} events: add `no_batch`"
        );
        let mut ring = Box::new(Ring::<LARGEST_RING>::new());
        for input in &self.window {
            // What this ring refuses, the device's refused too.
            let _ = input.record(&mut ring);
        }
        let answer = with_scratch(|len| request.answer(&ring, &mut vec![0.0; len]));
        Ok((answer, ring.len()))
    }
}

/// The answer with the first length of scratch that is enough.
fn with_scratch(answer: impl Fn(usize) -> Result<Answer, Refusal>) -> Result<Answer, Refusal> {
    let mut answers = SCRATCH_POWERS.iter().map(|power| answer(1 << power));
    let enough = answers.find(|answer| *answer != Err(Refusal::TooLarge));
    enough.unwrap_or(Err(Refusal::TooLarge))
}

#[cfg(test)]
mod tests {
    use evstat_core::stream::{Config, Threshold};
    use evstat_core::wire::Source;

    use super::*;

    #[test]
    fn the_window_is_that_of_a_ring_of_the_devices_capacity() {
        let hello = Hello {
            board: Default::default(),
            hull_capacity: 8,
            ring_capacity: 5,
            ticks_per_second: 1,
            config: Config::new(Threshold::Raw(20.0)),
            source: Source::Host,
        };
        let (mut twin, mut ring) = (Twin::new(&hello, None, None).unwrap(), Ring::<5>::new());
        let mut answered = 0;
        for step in 0..60 {
            let tick = 100 * step + step * step % 37;
            let input = match step {
                20 | 45 => Input::Start(tick),
                _ if step % 7 == 3 => Input::DeadTime {
                    from: tick,
                    to: tick + 40,
                },
                _ => Input::Event(tick),
            };
            twin.take(input.into(), None);
            input.record(&mut ring).unwrap();
            let request = Request::Changes {
                end: tick + 50,
                max_changes: 1,
            };
            let expected = request.answer(&ring, &mut vec![0.0; 1 << 16]);
            answered += usize::from(expected.is_ok());
            assert_eq!(twin.answer(&request).unwrap(), (expected, ring.len()));
        }
        assert!(answered > 50);
    }
}
