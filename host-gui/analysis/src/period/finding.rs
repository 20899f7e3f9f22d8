//! What a search for a period found, in plain words.

use evstat_catalog::calendar::{SECONDS_PER_DAY, SECONDS_PER_YEAR};
use evstat_catalog::digits::{listed, p_phrase, significant, trimmed};

use super::Period;

/// The seconds of the periods that people and instruments keep.
const HABITS: [f64; 6] = [
    SECONDS_PER_DAY / 2.0,
    86_164.09,
    SECONDS_PER_DAY,
    7.0 * SECONDS_PER_DAY,
    SECONDS_PER_YEAR / 2.0,
    SECONDS_PER_YEAR,
];

impl Period {
    /// A period with the digits that the best one's error supports, and in Hz if it is short.
    pub(super) fn shown(&self, period: f64) -> String {
        let digits = self
            .error
            .map_or(6.0, |error| (self.best / error).log10() + 2.0)
            .clamp(3.0, 12.0) as usize;
        let hertz = self
            .clock
            .unit
            .seconds()
            .map(|unit| 1.0 / (unit * period))
            .filter(|&hertz| hertz > 1.0);
        let (length, unit) = self.clock.duration_unit(period);
        let number = trimmed(period / length, digits);
        let unit = if number == "1" {
            unit.trim_end_matches('s')
        } else {
            &unit
        };
        let hertz = hertz.map_or(String::new(), |hertz| {
            format!(", or {} Hz", trimmed(hertz, digits))
        });
        format!("{number} {unit}{hertz}")
    }

    /// What was tried, as in "the year and periods from 2 days to 60 days".
    pub(super) fn covered(&self) -> String {
        let range = self
            .searched
            .map(|ends| ends.map(|end| self.clock.duration(end)));
        let range =
            range.map(|[shortest, longest]| format!("periods from {shortest} to {longest}"));
        listed(&Vec::from_iter(
            self.calendar
                .iter()
                .map(|named| named.name)
                .chain(range.as_deref()),
        ))
    }

    fn peak_phrase(&self) -> String {
        let is_day = self
            .clock
            .unit
            .seconds()
            .is_some_and(|unit| (self.best * unit / SECONDS_PER_DAY - 1.0).abs() < 1e-9);
        let utc = self.clock.utc(self.peak).filter(|_| is_day);
        let hour = utc
            .as_deref()
            .and_then(|utc| utc.split_once('T')?.1.get(..5));
        hour.map_or(String::new(), |hour| {
            format!(", and peaks at about {hour} UTC")
        })
    }

    /// For a significant period. `evidence` is its p-value in words.
    pub(super) fn claim(&self, evidence: &str) -> String {
        let swing = significant(100.0 * self.amplitude, 2);
        let mut sentences = vec![
            format!(
                "The events are periodic, with a period of {} ({evidence}).",
                self.shown(self.best)
            ),
            match self.amplitude {
                ..1.05 => format!(
                    "The rate swings by {swing} % about its mean{}.",
                    self.peak_phrase()
                ),
                _ => format!(
                    "The rate has a narrow pulse with an amplitude of {swing} % of its mean{}.",
                    self.peak_phrase()
                ),
            },
        ];
        let others = self.calendar.iter().filter(|named| {
            named.p_global <= self.alpha && (named.period / self.best - 1.0).abs() > 1e-9
        });
        sentences.extend(others.map(|named| {
            format!(
                "They also follow {} ({}).",
                named.name,
                p_phrase(named.p_global)
            )
        }));
        let periods = |relation: &str, is_excluded: bool| {
            let chosen = self
                .related
                .iter()
                .filter(|other| other.relation == relation && other.is_excluded == is_excluded);
            let shown = Vec::from_iter(chosen.map(|other| self.shown(other.period)));
            (!shown.is_empty()).then(|| listed(&Vec::from_iter(shown.iter().map(String::as_str))))
        };
        sentences.extend(
            periods("harmonic", true)
                .map(|list| format!("The peak at {list} is a harmonic of it.")),
        );
        sentences.extend(
            periods("fundamental", false)
                .map(|list| format!("The source's own period is more likely {list}.")),
        );
        sentences.extend(periods("alias", false).map(|list| {
            format!("The gaps give it aliases, from which it cannot be told: {list}.")
        }));
        let seconds = self.clock.unit.seconds().map(|unit| unit * self.best);
        if seconds.is_some_and(|seconds| {
            HABITS
                .iter()
                .any(|habit| (seconds / habit - 1.0).abs() < 0.01)
        }) {
            sentences.push("People and instruments keep that period too: if the observing did, give `sessions` or `against`.".into());
        }
        sentences.join(" ")
    }

    /// One sentence, without a p-value.
    pub(crate) fn brief(&self) -> String {
        match self.reject {
            true => format!(
                "The rate swings by {} % with a period of {}{}.",
                significant(100.0 * self.amplitude, 2),
                self.shown(self.best),
                self.peak_phrase()
            ),
            false => format!("Nothing stands out among {}.", self.covered()),
        }
    }

    pub(super) fn finding(&self) -> String {
        let is_search = self.searched.is_some() || !self.calendar.is_empty();
        let evidence = p_phrase(self.p_global)
            + if is_search {
                " for the whole search"
            } else {
                ""
            };
        if self.reject {
            return self.claim(&evidence);
        }
        let denial = match is_search {
            true => format!(
                "No period stands out among {} ({evidence}).",
                self.covered()
            ),
            false => format!(
                "There is no sign of a period of {} ({evidence}).",
                self.shown(self.best)
            ),
        };
        let reason = if self.continuum > 1.5 {
            format!(
                "Clusters or a trend raise the power all around {} to {} times that of independent events, which is no period.",
                self.clock.duration(self.best),
                trimmed(self.continuum, 2)
            )
        } else if self.sensitivity < 1.0 {
            format!(
                "If the events are independent, a swing of about {} % in the rate would show.",
                significant(100.0 * self.sensitivity, 2)
            )
        } else {
            "With so few events, only a narrow pulse would show.".into()
        };
        format!("{denial} {reason}")
    }
}
