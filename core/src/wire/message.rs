// The order of variants and fields is the wire format: add variants at the end, and change none.

use heapless::{String, Vec};
use serde::{Deserialize, Serialize};

use super::{Answer, ChannelInput, Finding, Input, MAX_VALUES, Request};
use crate::stream::{AftershockModel, Alarm, CoincidenceConfig, Config};

/// The most inputs in one message.
pub const MAX_INPUTS: usize = 16;
/// The most inputs of channels in one message.
pub const MAX_CHANNEL_INPUTS: usize = 12;
/// The most digests of channels in one message.
pub const MAX_DIGESTS: usize = 32;
/// The most bytes of a checkpoint in one message.
pub const MAX_PART_LEN: usize = 256;

/// What one end tells the other.
///
/// The host sends one message and waits. The device ends every reply with a
/// [`Status`](Self::Status), so the line needs no other flow control.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Message {
    /// From the device, when it starts and in reply to [`Configure`](Self::Configure): a run
    /// begins, with a new detector and an empty ring.
    Hello(Hello),
    /// From the host: begin a run.
    Configure {
        /// The detector's settings.
        config: Config,
        /// Where the events will come from.
        source: Source,
    },
    /// From the host: inputs to process. From the device: inputs of its own, sent before their
    /// alarms so that the host can recompute them.
    Inputs {
        /// How many inputs of this run came before these.
        first: u64,
        /// The inputs, in order.
        inputs: Vec<Input, MAX_INPUTS>,
    },
    /// From the device: an alarm.
    Alarm {
        /// The number of the input that raised it, from 0.
        input: u64,
        /// The alarm.
        alarm: Alarm,
    },
    /// From the host: asks for a [`Status`](Self::Status).
    StatusRequest,
    /// From the device, at the end of every reply and after its own inputs.
    Status(Status),
    /// From the host: run a batch method.
    BatchRequest(Request),
    /// From the device: the result of a batch method.
    BatchResult {
        /// What was asked, so that a capture can be checked alone.
        request: Request,
        /// What came out.
        answer: Answer,
    },
    /// From the device: it did not act on a frame.
    Refused(Refusal),
    /// From the host: part of a table, for [`store_table`](super::store_table).
    Table {
        /// How many values of the table come before these.
        first: u32,
        /// The values, row by row.
        values: Vec<f64, MAX_VALUES>,
    },
    /// From the host: asks for a [`Checkpoint`](Self::Checkpoint).
    CheckpointRequest,
    /// From the device: all that a host needs to check the run from here on. The state of each
    /// detector follows in parts, and then that of any coincidence.
    Checkpoint {
        /// The device and its run.
        hello: Hello,
        /// The coincidence, if the run is of channels.
        rule: Option<CoincidenceConfig>,
        /// The count of inputs that the state belongs to, the other counts, and its digest.
        status: Status,
        /// Whether it stands for a greeting, as the run begins with a restored state.
        begins_run: bool,
    },
    /// From the device: part of what a detector's or a coincidence's `save` writes.
    CheckpointPart {
        /// How many of its bytes come before these.
        first: u32,
        /// The bytes.
        bytes: Vec<u8, MAX_PART_LEN>,
        /// Whether they end it.
        is_last: bool,
    },
    /// From the device: a [`Hello`](Self::Hello) for a run of channels.
    ChannelsHello {
        /// The device and its run. The settings are those of each channel's detector.
        hello: Hello,
        /// The channels and their coincidence.
        rule: CoincidenceConfig,
    },
    /// From the host: begin a run of channels.
    ConfigureChannels {
        /// The detectors' settings. A false-alarm interval is that of the coincidence.
        config: Config,
        /// Where the events will come from.
        source: Source,
        /// The channels and their coincidence.
        rule: CoincidenceConfig,
    },
    /// [`Inputs`](Self::Inputs) in a run of channels.
    ChannelInputs {
        /// How many inputs of this run came before these.
        first: u64,
        /// The inputs, in order.
        inputs: Vec<ChannelInput, MAX_CHANNEL_INPUTS>,
    },
    /// From the device: any finding but the [`Alarm`](Self::Alarm) of a detector that is alone.
    Finding {
        /// The number of the input that brought it about, from 0.
        input: u64,
        /// The finding.
        finding: Finding,
    },
    /// From the device, ahead of each status in a run of channels.
    Digests {
        /// The channel of the first.
        first: u16,
        /// The digests of its detector and of the next ones.
        digests: Vec<u32, MAX_DIGESTS>,
    },
    /// From the device: a [`Hello`](Self::Hello) for a run of the aftershock-aware detector.
    AftershocksHello {
        /// The device and its run.
        hello: Hello,
        /// What the detector expects.
        model: AftershockModel,
    },
    /// From the host: begin a run of the aftershock-aware detector.
    ConfigureAftershocks {
        /// The detector's settings.
        config: Config,
        /// Where the events will come from.
        source: Source,
        /// What it is to expect.
        model: AftershockModel,
    },
}

/// What a device is, and the run that it begins.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Hello {
    /// The board's name.
    pub board: String<24>,
    /// The capacity of its detector, which the host's must match.
    pub hull_capacity: u16,
    /// The capacity of its ring of events.
    pub ring_capacity: u16,
    /// The rate of the clock that stamps its own events.
    pub ticks_per_second: u32,
    /// The settings of its detector.
    pub config: Config,
    /// Where its events come from.
    pub source: Source,
}

/// Where a device's events come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Source {
    /// The host sends them.
    Host,
    /// The instrument's own sensor.
    Sensor,
    /// A timer interrupt simulates them, at a rate that rises fourfold halfway.
    Test {
        /// How many.
        events: u32,
        /// The mean wait at first, in ticks.
        mean_wait: u32,
    },
}

/// A device's counts since its run began, and the digest of its detector.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Status {
    /// The number of the host's frame that this answers, if any.
    pub answers: Option<u16>,
    /// The inputs processed, the refused ones too.
    pub inputs: u64,
    /// The inputs that the detector refused.
    pub refused_inputs: u32,
    /// The alarms raised.
    pub alarms: u32,
    /// The events lost because the interrupt's queue was full.
    pub queue_overflows: u32,
    /// The damaged frames received.
    pub damaged_frames: u32,
    /// [`Detector::digest`](crate::stream::Detector::digest), or for channels their
    /// [`joint_digest`](super::Detectors::joint_digest).
    pub digest: u32,
}

/// Why a device did not act on a frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Refusal {
    /// The frame has another protocol version.
    OtherVersion,
    /// The device does not take this message, or not now.
    Unsupported,
    /// The detector refuses the settings.
    BadConfig,
    /// The inputs do not follow those that it has processed, or it lacks the request's table, or
    /// a host has replaced the instrument's own model of aftershocks.
    OutOfStep,
    /// The batch method or the channels need more memory than the device has.
    TooLarge,
    /// The batch method does not apply to the events.
    NotApplicable,
}
