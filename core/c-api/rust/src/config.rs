use evstat_core::stream::{Baseline, Config, Direction, Rules, Threshold};

use crate::error::*;

/// Compare with the rate since the last lasting change, learned from the events.
pub const EVSTAT_BASELINE_UNKNOWN: u32 = 0;
/// Compare with `rate`.
pub const EVSTAT_BASELINE_KNOWN: u32 = 1;
/// Compare with the recent rate, so that a slow drift raises no alarm.
pub const EVSTAT_BASELINE_TRACKING: u32 = 2;

/// Rises and falls. An alarm never has this direction.
pub const EVSTAT_DIRECTION_BOTH: u32 = 0;
/// A rise.
pub const EVSTAT_DIRECTION_UP: u32 = 1;
/// A fall.
pub const EVSTAT_DIRECTION_DOWN: u32 = 2;

/// Evaluate every change time exactly. It is slower, and changes no alarm.
pub const EVSTAT_FLAG_NO_SCREENING: u64 = 1;
/// Follow the first version of the rules, which forgets the baseline at every alarm, and takes no
/// `hold_off`, `max_duration`, `dispersion` or `min_ratio`.
pub const EVSTAT_FLAG_RULES_V1: u64 = 4;

/// The settings of a detector. Set `false_alarm_every` or `threshold`; the rest may stay zero.
#[repr(C)]
#[derive(Default)]
pub struct evstat_config {
    /// The mean number of live ticks between alarms while the rate is steady.
    pub false_alarm_every: u64,
    /// The natural logarithm of the likelihood ratio that raises an alarm.
    pub threshold: f64,
    /// An `EVSTAT_BASELINE_` value.
    pub baseline: u32,
    /// An `EVSTAT_DIRECTION_` value: which changes raise an alarm.
    pub direction: u32,
    /// For a known baseline: events a tick, from 1e-20 to 1e9.
    pub rate: f64,
    /// For a tracking baseline: it looks back over half to all of this many live ticks.
    pub memory: u64,
    /// The step of the clock that stamps the events, in ticks. Zero means 1.
    pub resolution: u64,
    /// `EVSTAT_FLAG_` bits.
    pub flags: u64,
    /// overlays: uint64_t reserved[4];
    /// Ignore the events for this many ticks after each that counts: zero, or at least the
    /// resolution. Not for bins.
    pub hold_off: u64,
    /// Seek no onset further back than this many ticks: zero for no limit, or at least the resolution.
    pub max_duration: u64,
    /// The variance of a count over its mean, from 0.01 to 1e6. Zero means 1.
    pub dispersion: f64,
    /// A change by a smaller factor raises no alarm: from 1 to 1e6. Zero means 1.
    pub min_ratio: f64,
}

impl evstat_config {
    pub(crate) fn to_core(&self) -> Outcome<Config> {
        // These are the bits of an integer, so they were written as `reserved`.
        if self.dispersion.is_subnormal() || self.min_ratio.is_subnormal() {
            return Err(EVSTAT_ERROR_RESERVED);
        }
        if self.flags & !(EVSTAT_FLAG_NO_SCREENING | EVSTAT_FLAG_RULES_V1) != 0 {
            return Err(EVSTAT_ERROR_BAD_SETTING);
        }
        let config = Config::new(match self.false_alarm_every {
            0 => Threshold::Raw(self.threshold),
            ticks if self.threshold == 0.0 => Threshold::FalseAlarmEvery(ticks),
            _ => return Err(EVSTAT_ERROR_BAD_THRESHOLD),
        });
        config.check().map_err(|_| EVSTAT_ERROR_BAD_THRESHOLD)?;
        let baseline = match (self.baseline, self.rate, self.memory) {
            (EVSTAT_BASELINE_UNKNOWN, 0.0, 0) => Baseline::Unknown,
            (EVSTAT_BASELINE_KNOWN, rate, 0) => Baseline::Known { rate },
            (EVSTAT_BASELINE_TRACKING, 0.0, memory) => Baseline::Tracking { memory },
            _ => return Err(EVSTAT_ERROR_BAD_BASELINE),
        };
        let config = config
            .baseline(baseline)
            .direction(direction_to_core(self.direction)?)
            .resolution(self.resolution.max(1))
            .screening(self.flags & EVSTAT_FLAG_NO_SCREENING == 0);
        config.check().map_err(|_| EVSTAT_ERROR_BAD_BASELINE)?;
        let or_one = |value: f64| if value == 0.0 { 1.0 } else { value };
        let config = config
            .rules(match self.flags & EVSTAT_FLAG_RULES_V1 {
                0 => Rules::V2,
                _ => Rules::V1,
            })
            .hold_off(self.hold_off)
            .max_duration(self.max_duration)
            .dispersion(or_one(self.dispersion))
            .min_ratio(or_one(self.min_ratio));
        config
            .check()
            .map_err(|_| EVSTAT_ERROR_BAD_SENSOR_SETTING)?;
        Ok(config)
    }

    /// A setting that the header has no name for becomes one that `to_core` refuses.
    pub(crate) fn from_core(config: Config) -> Self {
        let (false_alarm_every, threshold) = match config.threshold {
            Threshold::FalseAlarmEvery(ticks) => (ticks, 0.0),
            Threshold::Raw(level) => (0, level),
            _ => (0, 0.0),
        };
        let (baseline, rate, memory) = match config.baseline {
            Baseline::Unknown => (EVSTAT_BASELINE_UNKNOWN, 0.0, 0),
            Baseline::Known { rate } => (EVSTAT_BASELINE_KNOWN, rate, 0),
            Baseline::Tracking { memory } => (EVSTAT_BASELINE_TRACKING, 0.0, memory),
            _ => (u32::MAX, 0.0, 0),
        };
        let rules = match config.rules {
            Rules::V1 => EVSTAT_FLAG_RULES_V1,
            Rules::V2 => 0,
            _ => u64::MAX,
        };
        // Earlier programs expect zeros here.
        let unless_one = |value: f64| if value == 1.0 { 0.0 } else { value };
        Self {
            false_alarm_every,
            threshold,
            baseline,
            direction: direction_from_core(config.direction),
            rate,
            memory,
            resolution: config.resolution,
            flags: rules | (u64::from(!config.screening) * EVSTAT_FLAG_NO_SCREENING),
            hold_off: config.hold_off,
            max_duration: config.max_duration,
            dispersion: unless_one(config.dispersion),
            min_ratio: unless_one(config.min_ratio),
        }
    }
}

pub fn direction_to_core(direction: u32) -> Outcome<Direction> {
    match direction {
        EVSTAT_DIRECTION_BOTH => Ok(Direction::Both),
        EVSTAT_DIRECTION_UP => Ok(Direction::Up),
        EVSTAT_DIRECTION_DOWN => Ok(Direction::Down),
        _ => Err(EVSTAT_ERROR_BAD_SETTING),
    }
}

pub fn direction_from_core(direction: Direction) -> u32 {
    match direction {
        Direction::Both => EVSTAT_DIRECTION_BOTH,
        Direction::Up => EVSTAT_DIRECTION_UP,
        Direction::Down => EVSTAT_DIRECTION_DOWN,
    }
}
