//! Begins a run on a device, which may be older than this evstat.

use anyhow::{Context as _, Result, bail};
use evstat_core::stream::{Config, Rules, Threshold};
use evstat_core::wire::{Hello, Refusal, Source};

use super::Session;
use crate::link::Setup;

const ANY: Config = Config::new(Threshold::Raw(20.0));

impl Session<'_> {
    /// Learns what the device is, which only the start of a run tells.
    pub fn greet(&mut self) -> Result<Hello> {
        let before = self.checker.outcome.differences.len();
        // Every release knows these rules.
        self.configure(Setup::new(ANY.rules(Rules::V1), Source::Host))?;
        self.checker.outcome.differences.truncate(before);
        let hello = self.checker.outcome.hello.clone();
        hello.context("the device did not say what it is")
    }

    /// Begins a run, under the first rules if the device has no others and they will do.
    pub fn configure(&mut self, setup: Setup) -> Result<()> {
        let Some(mut refusal) = self.propose(setup)? else {
            return Ok(());
        };
        let may_be_old =
            setup.rule.is_none() && setup.model.is_none() && setup.config.rules != Rules::V1;
        if refusal == Refusal::Unsupported && may_be_old {
            let (config, mut newer) =
                (setup.config.rules(Rules::V1), newer_settings(&setup.config));
            if newer.is_empty() && self.keeps_rules {
                newer.push("`rules 2`");
            }
            if newer.is_empty() {
                let Some(again) = self.propose(Setup { config, ..setup })? else {
                    self.checker.outcome.has_old_rules = true;
                    return Ok(());
                };
                refusal = again;
            } else if setup.source == Source::Host
                || self.propose(Setup::new(ANY, Source::Host))?.is_some()
            {
                bail!(
                    "the device has only version 1 of the detector's rules, and so lacks {}: update \
                     its firmware, or leave that out",
                    newer.join(" and ")
                );
            }
        }
        bail!(explain(refusal, setup))
    }

    /// A device that is still starting misses the first request, so it is repeated.
    fn propose(&mut self, setup: Setup) -> Result<Option<Refusal>> {
        let message = setup.message();
        self.ask(&message, &message, |session, _| {
            !session.checker.is_opening() || session.checker.refusal().is_some()
        })?;
        Ok(self.checker.refusal())
    }
}

/// Those of the settings that the first rules lack.
fn newer_settings(config: &Config) -> Vec<&'static str> {
    let settings = [
        ("`hold_off`", config.hold_off != ANY.hold_off),
        ("`dispersion`", config.dispersion != ANY.dispersion),
        ("`min_ratio`", config.min_ratio != ANY.min_ratio),
        ("`max_duration`", config.max_duration != ANY.max_duration),
    ];
    let given = settings.into_iter().filter(|&(_, is_given)| is_given);
    given.map(|(name, _)| name).collect()
}

fn explain(refusal: Refusal, setup: Setup) -> String {
    match (refusal, setup.rule) {
        (Refusal::Unsupported, _) if setup.model.is_some() => {
            "the device has no aftershock-aware detector: leave out `against`, or build its \
             firmware on the core's AftershockDetector"
                .into()
        }
        (Refusal::OutOfStep, _) => {
            "an earlier check has replaced the device's own model of aftershocks: restart it".into()
        }
        (Refusal::Unsupported, Some(_)) => {
            "the device has no channels: check one of them alone, without `channels`, or build its \
             firmware on the core's Channels"
                .into()
        }
        (Refusal::TooLarge, Some(rule)) => format!(
            "the device lacks the room for {} channels: send fewer",
            rule.channels()
        ),
        (Refusal::Unsupported, None) => format!(
            "the device cannot be set to take events from {}: record it with `evstat watch --port \
             PORT --record FILE` alone, and check that capture",
            match setup.source {
                Source::Host => "the host",
                Source::Sensor => "its sensor",
                _ => "a test source",
            }
        ),
        _ => "the device refuses the detector's settings: try the defaults".into(),
    }
}
