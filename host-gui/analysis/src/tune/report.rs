//! A tuning in words and as JSON.

use anyhow::Result;
use evstat_catalog::clock::Clock;
use evstat_catalog::digits::{counted, listed, p_text, significant, trimmed};
use evstat_catalog::warning;
use serde_json::json;

use super::Tuning;
use super::code::Code;
use crate::report::{Grid, Report};

/// A fault that a log this many intervals long does not show has under a 5 % chance.
const VOUCHED_INTERVALS: f64 = 3.0;

impl Tuning {
    /// `flags` are the settings as the front end spells them, and `command` shows them in use.
    pub fn report(&self, flags: &[String], command: &str, report: &mut Report) -> Result<()> {
        let code = Code::of(&self.plan, self.clock)?;
        report.finding(self.finding());
        report.grid(&self.table());
        report.paragraph(self.assurance());
        for text in [command, &code.rust, &code.c] {
            report.code(text);
        }
        for (alarm, [start, end]) in &self.left_out {
            report.warn(warning!(
                "change_in_log",
                "The log has a {}: the rate {}. Settings tuned on it would miss the next, so the log \
                 from {} to {} is left out.",
                if alarm.noun() == "rise" { "burst" } else { "dip" },
                alarm.change(self.clock),
                self.clock.time(*start),
                self.clock.time(*end)
            ));
        }
        if self.trial.has_failed() {
            report.warn(warning!(
                "tuning_falls_short",
                "Even with these settings the log raises {} where {} were asked for, so it has a \
                 fault that they do not cover. Expect more false alarms than asked, or raise `dispersion`.",
                counted(self.trial.alarms, "false alarm"),
                significant(self.trial.expected, 2)
            ));
        }
        report.draw(|| self.figures());

        let (tick, pulses) = (self.plan.tick, self.pulses.as_ref());
        let afterpulses = pulses.and_then(|pulses| pulses.excess).map(|excess| {
            json!({ "within": excess.within * tick, "fraction": self.afterpulse_fraction(), "p": excess.p })
        });
        let dispersion =
            (self.dispersion).map(|found| json!({ "factor": found.factor, "p": found.p }));
        let drift = (self.drift)
            .map(|drift| json!({ "slope": drift.slope / self.block_length(), "p": drift.p }));
        report.setting("detector", serde_json::to_value(self.plan.settings)?);
        let section = json!({
            "flags": flags,
            "rust": code.rust,
            "c": code.c,
            "tick": code.tick,
            "events": self.events,
            "live_time": self.live_time(),
            "rate": self.rate / tick,
            "dead_time": pulses.and_then(|pulses| pulses.dead_time).map(|ticks| ticks * tick),
            "afterpulses": afterpulses,
            "dispersion": dispersion,
            "drift": drift,
            "rate_over_known": self.rate_over_known,
            "left_out": Vec::from_iter(self.left_out.iter().map(|(_, span)| span)),
            "trial": self.trial,
            "vouches_for": self.live_time() / VOUCHED_INTERVALS,
        });
        report.section("tune", &section)
    }

    fn live_time(&self) -> f64 {
        self.live_ticks as f64 * self.plan.tick
    }

    fn block_length(&self) -> f64 {
        self.block as f64 * self.plan.tick
    }

    fn afterpulse_fraction(&self) -> Option<f64> {
        let excess = self.pulses.as_ref()?.excess?;
        Some((excess.seen as f64 - excess.expected).max(0.0) / self.events as f64)
    }

    fn finding(&self) -> String {
        let pulses = self.pulses.as_ref();
        let faults = [
            (
                pulses.is_some_and(|pulses| pulses.dead_time.is_some()),
                "a dead time",
            ),
            (
                pulses.is_some_and(|pulses| pulses.excess.is_some()),
                "afterpulses or double edges",
            ),
            (
                self.dispersion.is_some_and(|found| found.factor > 1.0),
                "overdispersion",
            ),
            (
                self.dispersion.is_some_and(|found| found.factor < 1.0),
                "underdispersion",
            ),
            (self.drift.is_some(), "a drift"),
        ];
        let faults = Vec::from_iter(
            faults
                .into_iter()
                .filter_map(|(is_found, name)| is_found.then_some(name)),
        );
        let rate = self.rate / self.plan.tick;
        let log = format!(
            "The log has {} in {} of live time, or {}.",
            counted(self.events as usize, "event"),
            self.clock.duration(self.live_time()),
            Clock::new(self.clock.unit, 3e3 / rate).rate(rate)
        );
        match faults.as_slice() {
            [] => format!("{log} It is like a Poisson stream at a steady rate."),
            faults => format!(
                "{log} It shows {}, which the settings below allow for.",
                listed(faults)
            ),
        }
    }

    fn table(&self) -> Grid {
        let length = |ticks: f64| self.clock.duration(ticks * self.plan.tick);
        let mut grid = Grid::new("lrl");
        grid.row(["Looked for", "p", "Found"]);
        let mut row = |name: &str, found: Option<(Option<f64>, String)>, otherwise: &str| {
            let (p, text) = found.unwrap_or((None, otherwise.into()));
            grid.row([name.into(), p.map_or("-".into(), p_text), text]);
        };
        let (pulses, unseen) = match &self.pulses {
            Some(pulses) => (Some(pulses), "none"),
            None => (None, "cannot be seen in bins or on so coarse a clock"),
        };
        let dead_time = pulses.and_then(|pulses| {
            Some((
                pulses.hazard.deficit().map(|deficit| deficit.p),
                length(pulses.dead_time?),
            ))
        });
        row("dead time", dead_time, unseen);
        let afterpulses = pulses
            .and_then(|pulses| pulses.excess)
            .zip(self.afterpulse_fraction());
        let afterpulses = afterpulses.map(|(excess, fraction)| {
            let share = significant(100.0 * fraction, 2);
            (
                Some(excess.p),
                format!(
                    "after {share} % of events, within {}",
                    length(excess.within)
                ),
            )
        });
        row("afterpulses", afterpulses, unseen);
        let dispersion = (self.dispersion).map(|found| {
            (
                Some(found.p),
                format!(
                    "a variance of {} times the mean",
                    significant(found.factor, 3)
                ),
            )
        });
        row("dispersion", dispersion, "as for Poisson counts");
        let drift = self.drift.map(|drift| {
            let time = length(0.01 / drift.slope * self.block as f64);
            (
                Some(drift.p),
                format!("the rate changes by 1 % in about {time}"),
            )
        });
        row("drift", drift, "none");
        if let Some(ratio) = self.rate_over_known {
            row(
                "known rate",
                None,
                &format!("the log's rate is {} times it", trimmed(ratio, 4)),
            );
        }
        grid
    }

    /// How far the log can vouch for the settings.
    fn assurance(&self) -> String {
        let (trial, vouched) = (&self.trial, self.live_time() / VOUCHED_INTERVALS);
        let tried = format!(
            "Set for one false alarm in {}, the detector raises {} on this log, where {} are expected.",
            self.clock.duration(trial.false_alarm_every),
            trial.alarms,
            significant(trial.expected, 2)
        );
        let limit = self.clock.duration(vouched);
        match self.plan.settings.false_alarm_every {
            Some(asked) if asked <= vouched => {
                format!("{tried} The log is long enough to vouch for intervals up to {limit}.")
            }
            _ => format!(
                "{tried} The log vouches for intervals up to {limit}. Beyond that the settings are \
                 extrapolated: a rarer fault, or a slower drift, would not show in it."
            ),
        }
    }
}
