//! The detector on its line to the host, and the ring of events for the batch methods.

use evstat_core::stream::{Baseline, Config, Detector, Ring, Threshold};
use evstat_core::wire::{
    Answer, ChannelInput, Device, Extension, Input, MAX_INPUTS, Refusal, Request, Source,
    store_table,
};
use heapless::Vec;

use crate::acquisition::Acquisition;
use crate::board::{self, RING_LEN, TAKES_TABLES, TICKS_PER_SECOND};
use crate::serial::Serial;

const TICKS_PER_DAY: u64 = 86_400 * TICKS_PER_SECOND as u64;

/// The detector until a host configures another.
const DETECTOR: Detector =
    match Detector::new(Config::new(Threshold::FalseAlarmEvery(TICKS_PER_DAY))) {
        Ok(detector) => detector,
        Err(_) => panic!("the default settings are out of range"),
    };

pub struct Instrument {
    detector: Detector,
    device: Device<Serial, Extras>,
}

/// What this firmware has beyond the least that a cross-check needs.
struct Extras {
    ring: Ring<RING_LEN>,
    scratch: &'static mut [f64],
    acquisition: Acquisition,
}

impl Instrument {
    pub fn new(acquisition: Acquisition, scratch: &'static mut [f64]) -> Self {
        let extras = Extras {
            ring: Ring::new(),
            scratch,
            acquisition,
        };
        Self {
            detector: DETECTOR,
            device: Device::with_extension(Serial, board::NAME, TICKS_PER_SECOND, extras)
                .checkpoint_every(board::CHECKPOINT_EVERY),
        }
    }

    /// Begins to watch the sensor, with no need of a host.
    pub fn boot(&mut self) {
        self.device.start(&mut self.detector);
    }

    pub fn is_idle(&mut self) -> bool {
        self.device.extension().acquisition.is_idle()
    }

    /// Processes and reports the device's own events, at most one frame of them.
    #[inline(never)]
    pub fn poll_events(&mut self) {
        let acquisition = &mut self.device.extension().acquisition;
        let inputs: Vec<Input, MAX_INPUTS> = core::iter::from_fn(|| acquisition.next_input())
            .take(MAX_INPUTS)
            .collect();
        let overflows = acquisition.overflows();
        self.device.set_queue_overflows(overflows);
        // The status tells the host of any input that is refused.
        let _ = self.device.feed(&mut self.detector, inputs, |_finding| {
            // An instrument would act here: close a shutter, or start a recording.
        });
    }

    /// Replies to the host's next frame, if it has come.
    pub fn poll_host(&mut self) {
        let Ok(()) = self.device.poll(&mut self.detector);
    }
}

impl Extension for Extras {
    const RING_CAPACITY: u16 = RING_LEN as u16;
    const HAS_TEST_SOURCE: bool = true;

    fn begin(&mut self, config: &Config, source: Source) {
        self.ring = Ring::new();
        let knows_rate = matches!(config.baseline, Baseline::Known { .. });
        self.acquisition.restart(source, knows_rate);
    }

    fn took(&mut self, taken: ChannelInput) {
        // The ring refuses only ticks that run backward, as the detector would have.
        let _ = taken.input.record(&mut self.ring);
    }

    fn store_table(&mut self, first: u32, values: &[f64]) -> Result<(), Refusal> {
        match TAKES_TABLES {
            true => store_table(first, values, self.scratch),
            false => Err(Refusal::Unsupported),
        }
    }

    fn answer(&mut self, request: &Request) -> Result<Answer, Refusal> {
        match TAKES_TABLES && request.table().is_some() {
            true => request.answer_on_table(self.scratch),
            false => request.answer(&self.ring, self.scratch),
        }
    }
}
