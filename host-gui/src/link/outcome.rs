//! What a cross-check found.

use anyhow::Result;
use evstat_core::stream::CoincidenceConfig;
use evstat_core::wire::{Hello, Request};
use serde::Serialize;

use super::Pair;
use super::difference::{Difference, Kind, Mismatch};
use evstat_analysis::runner::Cancelled;
use evstat_analysis::watch::Trace;
use evstat_catalog::digits::counted;
use evstat_catalog::{Warning, warning};

/// What became of a batch method.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Batch {
    Same,
    Different,
    /// Skipped: the device lacks the memory.
    TooLarge,
    /// Skipped: the device lacks the method.
    Unsupported,
    /// Both ends find that it does not apply to the events.
    NotApplicable,
    /// The request or its answer did not arrive.
    Lost,
}

#[derive(Clone, Debug, Serialize)]
pub struct BatchCheck {
    pub method: &'static str,
    pub result: Batch,
    /// The events in the device's ring, or in the table.
    pub events: usize,
    /// The values compared.
    pub values: usize,
}

/// The name of a method in the JSON.
pub fn method(request: &Request) -> &'static str {
    match request {
        Request::PoissonTests { .. } => "tests",
        // The other methods' fields begin with their name.
        _ => request.field(0).0.split('.').next().unwrap_or_default(),
    }
}

#[derive(Clone, Debug, Default)]
pub struct Outcome {
    /// The latest run's greeting.
    pub hello: Option<Hello>,
    /// Its channels, if it has any.
    pub rule: Option<CoincidenceConfig>,
    /// The inputs after which both detectors were compared, and the events among them.
    pub compared: u64,
    pub events: u64,
    /// The inputs that the host could not recompute.
    pub unchecked: u64,
    pub findings: Vec<Pair>,
    pub batches: Vec<BatchCheck>,
    pub differences: Vec<Difference>,
    /// Bytes that were no frame, as stretches between zeros.
    pub damaged_frames: usize,
    pub unknown_frames: usize,
    pub resets: usize,
    /// The checkpoints that arrived whole.
    pub checkpoints: usize,
    /// The losses of frames that a later checkpoint made good.
    pub mended_losses: usize,
    /// Whether the device has only the first rules, and the host fell back to them.
    pub has_old_rules: bool,
    /// The device's own counts in the latest run.
    pub queue_overflows: u32,
    pub damaged_at_device: u32,
    pub is_cut_off: bool,
    /// Why the check ended early, after it had found a difference.
    pub stopped_by: Option<String>,
    /// The host's detector in the latest run, if a figure is wanted.
    pub trace: Option<Trace>,
}

impl Outcome {
    /// Adds a difference that arose from one input to another, or at none.
    pub(super) fn note(&mut self, kind: Kind, inputs: Option<(u64, u64)>, mismatch: Mismatch) {
        let (input, last_input) = inputs.unzip();
        self.differences.push(Difference {
            kind,
            input,
            last_input,
            line: None,
            mismatch,
            can_be_mended: false,
        });
    }

    /// The instrument's alarms, without the channels' own where it takes a coincidence.
    pub fn alarms(&self) -> impl DoubleEndedIterator<Item = &Pair> {
        self.findings.iter().filter(|pair| pair.is_alarm())
    }

    /// The outcome of a check that ended so. An error does not hide the differences before it.
    pub fn after(mut self, ended: Result<()>) -> Result<Self> {
        match ended {
            Err(error) if error.is::<Cancelled>() || self.differences.is_empty() => {
                return Err(error);
            }
            Err(error) => self.stopped_by = Some(format!("{error:#}")),
            Ok(()) => {}
        }
        Ok(self)
    }

    fn batch_values(&self) -> usize {
        self.batches.iter().map(|batch| batch.values).sum()
    }

    /// Whether the check has shown neither agreement nor a difference.
    pub fn is_empty(&self) -> bool {
        self.compared == 0 && self.batch_values() == 0 && self.differences.is_empty()
    }

    pub fn finding(&self) -> String {
        let Some(first) = self.differences.first() else {
            let values = counted(self.batch_values(), "batch value");
            if self.compared == 0 {
                return format!("The device gives the host's bits on {values}.");
            }
            let alarms = self.alarms().filter(|pair| pair.host.is_some());
            let rest = match self.unchecked as usize {
                0 => String::new(),
                count => format!(" That leaves {} unchecked.", counted(count, "input")),
            };
            return format!(
                "The device gives the host's bits on {}, {} and {values}.{rest}",
                counted(self.compared as usize, "input"),
                counted(alarms.count(), "alarm"),
            );
        };
        let is_wrong = |difference: &Difference| difference.kind == Kind::WrongResult;
        let rest = match self.differences.iter().any(is_wrong) {
            true => "",
            false => " No result that could be compared is wrong.",
        };
        let count = counted(self.differences.len(), "difference");
        format!("{count}.{rest}\n{}", first.finding())
    }

    pub fn warnings(&self) -> Vec<Warning> {
        let counts = [
            (
                self.damaged_frames,
                "damaged frame",
                "Passed over",
                " or noise from the device",
            ),
            (
                self.damaged_at_device as usize,
                "damaged frame",
                "The device passed over",
                "",
            ),
            (
                self.unknown_frames,
                "frame",
                "Passed over",
                " of a kind that this evstat lacks",
            ),
            (
                self.queue_overflows as usize,
                "event",
                "The device lost",
                " to a full queue",
            ),
            (self.resets, "time", "The device started anew", ""),
            (
                self.mended_losses,
                "place",
                "Frames were lost in",
                ", and the check resumed at a checkpoint",
            ),
            (
                self.unchecked as usize,
                "input",
                "Could not check",
                ", as the run's start or earlier inputs are missing",
            ),
        ];
        let codes = [
            "damaged_frames",
            "damaged_frames",
            "unknown_frames",
            "queue_overflows",
            "device_reset",
            "lost_frames",
            "unchecked_inputs",
        ];
        let counts = counts
            .into_iter()
            .zip(codes)
            .filter(|&((count, ..), _)| count > 0);
        let mut warnings = Vec::from_iter(counts.map(|((count, noun, before, after), code)| {
            Warning::new(code, format!("{before} {}{after}.", counted(count, noun)))
        }));
        if self.has_old_rules {
            warnings.push(warning!(
                "old_rules",
                "The device has only version 1 of the detector's rules, so both ends use that, and \
                 its alarms may not be those of `evstat watch` on a file. Update its firmware."
            ));
        }
        if self.is_cut_off {
            warnings.push(warning!(
                "cut_off",
                "The capture is cut off; its last frames were not checked."
            ));
        }
        let stopped = self.stopped_by.iter();
        warnings.extend(
            stopped.map(|cause| warning!("stopped_early", "The check stopped early: {cause}.")),
        );
        warnings
    }
}
