//! What a detector tells its caller.

use serde::{Deserialize, Serialize};

use super::Direction;

/// A change of rate.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Alarm {
    /// The tick at which the evidence reached the threshold.
    pub time: u64,
    /// The likeliest tick of the change: that of the last event or bin before it.
    pub onset: u64,
    /// `Up` or `Down`.
    pub direction: Direction,
    /// Events a live tick before the onset, or the known rate.
    pub rate_before: f64,
    /// Events a live tick since the onset. It rests on the few events that raised
    /// the alarm, and tends to overstate the change.
    pub rate_after: f64,
    /// The natural logarithm of the likelihood ratio of this change to none.
    pub statistic: f64,
}

/// A change after which the rate came back to the baseline.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Transient {
    /// The onset of its first alarm.
    pub onset: u64,
    /// The likeliest tick of the return: that of the last event or bin before it.
    pub end: u64,
    /// `Up` for a burst, `Down` for a dip.
    pub direction: Direction,
    /// The baseline, in events a live tick.
    pub rate_before: f64,
    /// The mean events a live tick from the onset to the end.
    pub rate_during: f64,
}

/// The counters and present estimates of a detector.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Status {
    /// The events taken, singly or in bins, without those held off.
    pub events: u64,
    /// The alarms raised.
    pub alarms: u64,
    /// The latest tick taken, if any.
    pub last_tick: Option<u64>,
    /// How often a full hull dropped its oldest change time.
    pub hull_overflows: u64,
    /// How many change times had their likelihood computed exactly.
    pub exact_evaluations: u64,
    /// The baseline in events a tick: the known rate, or the one learned so far.
    pub rate: f64,
    /// The statistic that now raises an alarm. Under a false-alarm interval, a rise in bins must
    /// exceed it by the logarithm of the rate ratio.
    pub threshold: f64,
    /// The events ignored in a hold-off.
    pub held_off: u64,
    /// The transients that have ended.
    pub transients: u64,
    /// Whether the rate has left the baseline, and neither come back nor lasted. Then `rate` is
    /// the present level.
    pub in_transient: bool,
}
