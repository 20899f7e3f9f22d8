//! The serialised forms of a [`Config`]. Those of the first rules never change.

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{Baseline, Config, Direction, Rules, Threshold};

/// Every field. In a format with names, one that is left out is as under the first rules.
#[derive(Serialize, Deserialize)]
#[serde(remote = "Config", rename = "Config")]
struct Fields {
    #[serde(default = "first_rules")]
    rules: Rules,
    baseline: Baseline,
    direction: Direction,
    threshold: Threshold,
    resolution: u64,
    screening: bool,
    #[serde(default)]
    hold_off: u64,
    #[serde(default = "one")]
    dispersion: f64,
    #[serde(default = "one")]
    min_ratio: f64,
    #[serde(default)]
    max_duration: u64,
}

fn first_rules() -> Rules {
    Rules::V1
}

fn one() -> f64 {
    1.0
}

/// The form on the wire. Under the first rules a config begins with its baseline's number, so
/// later ones are a further choice in that place, which an older reader refuses.
#[derive(Serialize, Deserialize)]
enum Compact {
    Unknown(Rest),
    Known(f64, Rest),
    Tracking(u64, Rest),
    Versioned(#[serde(with = "Fields")] Config),
}

/// Direction, threshold, resolution and screening.
type Rest = (Direction, Threshold, u64, bool);

impl Serialize for Config {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if serializer.is_human_readable() {
            return Fields::serialize(self, serializer);
        }
        let rest = (
            self.direction,
            self.threshold,
            self.resolution,
            self.screening,
        );
        let compact = match self.baseline {
            _ if self.rules != Rules::V1 || self.needs_second_rules() => Compact::Versioned(*self),
            Baseline::Unknown => Compact::Unknown(rest),
            Baseline::Known { rate } => Compact::Known(rate, rest),
            Baseline::Tracking { memory } => Compact::Tracking(memory, rest),
        };
        compact.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Config {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        if deserializer.is_human_readable() {
            return Fields::deserialize(deserializer);
        }
        let (baseline, rest) = match Compact::deserialize(deserializer)? {
            Compact::Versioned(config) => return Ok(config),
            Compact::Unknown(rest) => (Baseline::Unknown, rest),
            Compact::Known(rate, rest) => (Baseline::Known { rate }, rest),
            Compact::Tracking(memory, rest) => (Baseline::Tracking { memory }, rest),
        };
        let (direction, threshold, resolution, screening) = rest;
        Ok(Self::new(threshold)
            .rules(Rules::V1)
            .baseline(baseline)
            .direction(direction)
            .resolution(resolution)
            .screening(screening))
    }
}
