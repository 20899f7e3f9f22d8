//! The settings for a real sensor, and the version of the rules that they need.

use anyhow::{Result, ensure};
use evstat_core::stream::{Config, Rules};

use super::Plan;
use evstat_catalog::clock::Clock;
use evstat_catalog::digits::{listed, trimmed};
use evstat_catalog::message::Usage;

impl Plan {
    /// Adds these settings to the others.
    pub(super) fn for_sensor(&self, config: Config) -> Result<Config> {
        self.check_sensor()?;
        let settings = &self.settings;
        let ticks = |duration: Option<f64>, flag| duration.map_or(Ok(0), |d| self.ticks(d, flag));
        let rules = match settings.rules {
            Some(1) => Rules::V1,
            _ => Rules::V2,
        };
        Ok(config
            .rules(rules)
            .hold_off(ticks(settings.hold_off, "`hold_off`")?)
            .dispersion(settings.dispersion.unwrap_or(1.0))
            .min_ratio(settings.min_ratio.unwrap_or(1.0))
            .max_duration(ticks(settings.max_duration, "`max_duration`")?))
    }

    /// Refuses what is out of range or contradicts another setting, in the user's terms.
    fn check_sensor(&self) -> Result<()> {
        let own = &self.settings;
        let given = [
            (own.hold_off, "`hold_off`"),
            (own.dispersion, "`dispersion`"),
            (own.min_ratio, "`min_ratio`"),
            (own.max_duration, "`max_duration`"),
        ];
        for (value, flag) in given {
            ensure!(
                value.is_none() || own.rules != Some(1),
                Usage(format!("`rules 1` has no {flag}: leave out either"))
            );
        }
        // A step found in a file is only good to its last digits.
        let is_unresolved = |duration: f64| duration < self.grain() * (1.0 - 1e-6);
        let faults = [
            (
                own.hold_off.is_some() && own.bin.is_some(),
                "`hold_off` needs single events, and `counts` has none: leave out either",
            ),
            (
                own.hold_off.is_some_and(is_unresolved),
                "`hold_off` is shorter than the step of the clock, so it cannot be timed: \
                 lengthen it, or give a finer `resolution`",
            ),
            (
                own.max_duration.is_some_and(is_unresolved),
                "`max_duration` is shorter than a bin or the step of the clock: lengthen it",
            ),
            (
                (own.hold_off.zip(own.max_duration)).is_some_and(|(held, most)| held >= most),
                "`max_duration` must be longer than `hold_off`, or no rise could be seen",
            ),
            (
                (own.dispersion).is_some_and(|factor| !(0.01..=1e6).contains(&factor)),
                "`dispersion` must be from 0.01 to 1e6; it is 1 for Poisson counts",
            ),
            (
                (own.min_ratio).is_some_and(|ratio| !(1.0..=1e6).contains(&ratio)),
                "`min_ratio` must be from 1 to 1e6, for falls too: 2 means twice or half the rate",
            ),
        ];
        match faults.into_iter().find(|(is_at_fault, _)| *is_at_fault) {
            Some((_, complaint)) => Err(Usage(complaint.into()).into()),
            None => Ok(()),
        }
    }

    /// A sentence with a space before it, or nothing if all are at their defaults.
    pub(super) fn sensor_in_words(&self, clock: Clock) -> String {
        let own = &self.settings;
        let parts = [
            (own.hold_off).map(|time| format!("a hold-off of {}", clock.duration(time))),
            (own.dispersion).map(|factor| format!("a dispersion of {}", trimmed(factor, 4))),
            (own.min_ratio).map(|ratio| format!("a least ratio of {}", trimmed(ratio, 4))),
            (own.max_duration)
                .map(|time| format!("a longest duration of {}", clock.duration(time))),
            (own.rules == Some(1)).then(|| "the rules of version 1".into()),
        ];
        match Vec::from_iter(parts.iter().filter_map(Option::as_deref)).as_slice() {
            [] => String::new(),
            parts => format!(" The detector has {}.", listed(parts)),
        }
    }
}
