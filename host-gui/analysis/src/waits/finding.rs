//! The waits in plain words.

use evstat_catalog::digits::{bounded_p_phrase, counted, grouped, listed, p_phrase, significant};

use super::{Correlation, Forecast, SizeCorrelations, Waits};
use crate::or_skipped::OrSkipped;
use crate::verdict::FEW_EVENTS;

impl Correlation {
    fn phrase(&self) -> String {
        format!(
            "rank correlation {:.2}, {}",
            self.rho,
            bounded_p_phrase(self.p, self.p_is_bound)
        )
    }
}

impl SizeCorrelations {
    /// The claims of those with a p-value of at most `level`, or else of the strongest.
    pub(super) fn claims(&self, level: f64) -> String {
        let level = self
            .each()
            .fold(1f64, |least, (_, found)| least.min(found.p))
            .max(level);
        let claim = |(partner, found): (&str, Correlation)| {
            let (length, phrase) = (
                if found.rho > 0.0 { "longer" } else { "shorter" },
                found.phrase(),
            );
            match partner {
                "wait after" => format!("Larger events are followed by {length} waits ({phrase})."),
                "wait before" => format!("Larger events come after {length} waits ({phrase})."),
                _ if found.rho > 0.0 => format!(
                    "Sizes resemble the one before ({phrase}), as they also do if the least size seen drifts."
                ),
                _ => format!("Large and small events alternate ({phrase})."),
            }
        };
        Vec::from_iter(self.each().filter(|(_, found)| found.p <= level).map(claim)).join(" ")
    }
}

impl Waits {
    fn law_sentences(&self) -> String {
        let spread = match self.censored {
            0 => format!(
                "; coefficient of variation {}, where chance gives 1",
                significant(self.cv, 2)
            ),
            _ => String::new(),
        };
        let Some(laws) = self.models.done() else {
            return format!(
                "No law was fitted{spread}: {}.",
                self.models.reason().unwrap_or_default()
            );
        };
        let [low, high] = laws.weibull.shape_interval.map(|end| significant(end, 2));
        let shape = format!(
            "Their Weibull shape is {} (95 % interval {low} to {high}){spread}.",
            significant(laws.weibull.shape, 3)
        );
        let p = p_phrase(laws.p_exponential);
        if laws.p_exponential > self.level() {
            return format!(
                "The waits are consistent with the exponential law of random events ({p}). {shape}"
            );
        }
        let least = laws
            .each()
            .fold(f64::INFINITY, |least, (_, law)| least.min(law.aic));
        let rivals = Vec::from_iter(
            laws.each()
                .filter(|(name, law)| *name != laws.best && law.aic < least + 4.0)
                .map(|(name, _)| name),
        );
        let rivals = if rivals.is_empty() {
            String::new()
        } else {
            format!(", but cannot be told from the {}", listed(&rivals))
        };
        let kind = if laws.weibull.shape > 1.0 {
            "more regular"
        } else {
            "more clustered"
        };
        format!(
            "The waits are {kind} than those of random events ({p}). {shape} The {} law fits best{rivals}.",
            laws.best
        )
    }

    pub(super) fn finding(&self) -> String {
        let (level, mut sentences, mut hints) =
            (self.level(), vec![self.law_sentences()], Vec::new());
        let mut is_found = |p: f64, name: &'static str| {
            hints.extend((level < p && p <= self.alpha).then_some(name));
            p <= level
        };
        if let Some(laws) = self.models.done() {
            is_found(laws.p_exponential, "the shape");
        }
        sentences.extend(
            self.serial
                .map(|serial| match is_found(serial.p, "successive waits") {
                    true if serial.rho > 0.0 => format!(
                        "Long waits follow long ones ({}), as they also do if the rate changes.",
                        serial.phrase()
                    ),
                    true => format!("Long and short waits alternate ({}).", serial.phrase()),
                    false => format!(
                        "A wait shows no dependence on the one before ({}).",
                        serial.phrase()
                    ),
                }),
        );
        sentences.extend(self.sizes.p_sizes.map(|p| match is_found(p, "the sizes") {
            true => self.sizes.claims(level),
            false => format!(
                "The sizes show no link to the waits or to each other ({}).",
                p_phrase(p)
            ),
        }));
        if let Some(fit) = self.stress_release.as_ref().and_then(OrSkipped::done) {
            let p = bounded_p_phrase(fit.p, fit.p_is_bound);
            sentences.push(match is_found(fit.p, "stress release") {
                true => format!("The rate behaves as a stress that builds and is released ({p}): an event of the mean size lowers it by a factor of {}.", significant(fit.drop, 2)),
                false => format!("There is no sign of a stress that events release ({p})."),
            });
        }
        if !hints.is_empty() {
            sentences.push(format!(
                "There is a hint in {}, but among this many tests that can be chance.",
                listed(&hints)
            ));
        }
        if self.complete < FEW_EVENTS {
            sentences.push("With so few waits, only a gross departure would show.".into());
        }
        sentences.join(" ")
    }

    fn due(&self, forecast: &Forecast) -> String {
        let [low, median, high] = [forecast.low, forecast.median, forecast.high]
            .map(|time| self.clock.over(forecast.high - forecast.now).time(time));
        format!(
            "{median}, in {} (90 % interval {low} to {high})",
            self.clock.duration(forecast.remaining[1])
        )
    }

    pub(super) fn forecast_sentences(&self) -> Option<String> {
        let mut sentences = Vec::from_iter(self.forecast.map(|forecast| {
            let since = match forecast.passed {
                0.0 => "From the last event".into(),
                passed => format!(
                    "With {} passed since the last event",
                    self.clock.duration(passed)
                ),
            };
            format!(
                "{since}, the median forecast of the next is {}.",
                self.due(&forecast)
            )
        }));
        sentences.extend(
            self.forecast_from_size
                .map(|forecast| format!("From the last size, it is {}.", self.due(&forecast))),
        );
        if let Some(past) = self.hindcast {
            let covered = past.covered.zip(past.covered_by_poisson).map_or(
                String::new(),
                |(own, poisson)| {
                    format!(
                        ", and their intervals held {} (Poisson: {})",
                        grouped(own as u64),
                        grouped(poisson as u64)
                    )
                },
            );
            sentences.push(format!(
                "On {}, forecasts from the waits alone gave the outcome {} times the chance that Poisson ones did{covered}.",
                counted(past.waits, "past wait"),
                significant(past.gain, 3)
            ));
        }
        (!sentences.is_empty()).then(|| sentences.join(" "))
    }
}
