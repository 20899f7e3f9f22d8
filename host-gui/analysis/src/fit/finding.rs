//! A model and its fit in words, and what may make them misleading.

use evstat_catalog::digits::{bounded_p_phrase, counted, listed, p_phrase, significant, trimmed};
use evstat_catalog::{Warning, warning};
use evstat_core::models::Rate as _;

use super::{Estimate, Expected, Fit, Model, Origin};

/// The busiest moments are those of this share of the events.
const BUSIEST: usize = 10;

impl Expected {
    /// What the model says of the events.
    pub fn description(&self, fit: &Fit) -> String {
        let clock = self.clock;
        let length = |duration: f64| clock.duration(duration / self.sample.scale);
        let rate = |rate: f64| clock.rate(rate * self.sample.scale);
        let said = match (&self.origin, self.model()) {
            (Origin::Fitted(Estimate::Trend(own, ..)), Some(Model::Trend { .. })) => {
                let [start, end] = self.sample.span().map(|time| rate(own.model.at(time)));
                format!(
                    "A smooth trend of degree {} runs from {start} to {end}",
                    own.parameters - 1
                )
            }
            (Origin::Fitted(_), Some(Model::Steady { rate: steady })) => {
                format!("The steady rate is {}", rate(steady))
            }
            (
                Origin::Fitted(_),
                Some(Model::Omori {
                    c, p, mainshock, ..
                }),
            ) => format!(
                "By Omori's law the rate decays from {} with p = {} and c = {}",
                clock.time(mainshock),
                significant(p, 3),
                length(c)
            ),
            (Origin::Fitted(_), Some(Model::Etas { mu, p, .. })) => {
                let background = match fit.at_bound.iter().any(|name| name == "mu") {
                    true => "with no background to be seen".into(),
                    false => format!("on a background of {}", rate(mu)),
                };
                let share = 100.0 * (1.0 - fit.background_share.unwrap_or(0.0));
                format!(
                    "By ETAS, {share:.0} % of the events are aftershocks, which decay with p = {}, {background}",
                    significant(p, 3)
                )
            }
            _ => return self.given_description(fit),
        };
        match fit
            .aic
            .zip(fit.aic_steady)
            .filter(|_| fit.model != "steady")
        {
            Some((own, steady)) if own < steady => format!(
                "{said}. Its AIC is {} below a steady rate's.",
                trimmed(steady - own, 3)
            ),
            Some(_) => format!("{said}. By its AIC, a steady rate is as good."),
            None => format!("{said}."),
        }
    }

    fn given_description(&self, fit: &Fit) -> String {
        let Some(p) = fit.p_count else {
            return format!("The expected rate has the shape of {}.", self.name);
        };
        format!(
            "There are {} where {} expects {}, or {} times as many ({}).",
            counted(fit.events, "event"),
            self.name,
            trimmed(fit.expected, 4),
            significant(fit.events as f64 / fit.expected, 3),
            p_phrase(p)
        )
    }

    /// Whether the events keep to the model.
    pub fn goodness_finding(&self, fit: &Fit, alpha: f64) -> String {
        let p = bounded_p_phrase(fit.p, fit.p_is_bound);
        if fit.p > alpha {
            return format!("The events are consistent with it ({p}), which is no proof of it.");
        }
        let lead = self
            .events()
            .enumerate()
            .map(|(index, knot)| index as f64 + 0.5 - knot.expected);
        let largest = lead.fold(0.0f64, |most, lead| most.max(lead.abs()));
        format!(
            "It fits badly ({p}), so its parameters describe the events only roughly: their running \
             count strays from it by up to {} %.",
            trimmed(100.0 * largest / fit.events as f64, 2)
        )
    }

    pub fn warnings(&self, fit: &Fit) -> Vec<Warning> {
        let bound = (!fit.at_bound.is_empty()).then(|| {
            warning!(
                "parameter_at_bound",
                "The fit stopped at the bound of {}. That value is no estimate: these events do not \
                 fix it, or the model does not suit them.",
                listed(&Vec::from_iter(fit.at_bound.iter().map(String::as_str)))
            )
        });
        let explosive = fit.branching_ratio.filter(|&ratio| ratio >= 1.0).map(|ratio| {
            warning!(
                "supercritical",
                "The branching ratio is {}. At 1 or more a sequence would grow without end, so this fit \
                 is no model of the long run. A changing background, missing small events or a short \
                 window can do that.",
                significant(ratio, 3)
            )
        });
        let others = [
            bound,
            explosive,
            self.missing_small_events(),
            self.uncertain_trend(),
        ];
        self.sample
            .warnings
            .iter()
            .cloned()
            .chain(others.into_iter().flatten())
            .collect()
    }

    /// A network misses small events while it is busy, which raises the mean magnitude then.
    pub(super) fn missing_small_events(&self) -> Option<Warning> {
        let magnitudes = self
            .sample
            .magnitudes
            .get(self.sample.history..)
            .filter(|all| all.len() >= 5 * BUSIEST)?;
        let mut events = Vec::from_iter(
            self.events()
                .filter_map(|knot| knot.rate_at_event)
                .zip(magnitudes),
        );
        let (count, cut) = (events.len() as f64, events.len() / BUSIEST);
        events.select_nth_unstable_by(cut, |a, b| b.0.total_cmp(&a.0));
        let mean = |events: &[(f64, &f64)]| {
            events.iter().map(|(_, magnitude)| **magnitude).sum::<f64>() / events.len() as f64
        };
        let (whole, excess) = (mean(&events), mean(&events[..cut]) - mean(&events[cut..]));
        let variance = magnitudes
            .iter()
            .map(|magnitude| (magnitude - whole).powi(2))
            .sum::<f64>()
            / count;
        let error = (variance / cut as f64 + variance / (count - cut as f64)).sqrt();
        (excess > 3.5 * error && excess > 0.1).then(|| {
            warning!(
                "missing_aftershocks",
                "Small events are missing after large shocks: in the busiest tenth of the events the \
                 mean magnitude is {} higher than in the rest. That inflates c and can read as a fall. \
                 Raise `min_mag`, or let `start` come later with `history_from`.",
                significant(excess, 2)
            )
        })
    }

    /// The tests but those of the bootstrap take the trend as exact.
    fn uncertain_trend(&self) -> Option<Warning> {
        let Origin::Fitted(Estimate::Trend(fit, _, Some(stretches))) = &self.origin else {
            return None;
        };
        let used: f64 = stretches
            .iter()
            .map(|stretch| stretch.live * fit.model.between(stretch.start, stretch.end))
            .sum();
        let ([start, end], [first, last]) = (self.sample.span(), fit.model.range);
        let reaches_out =
            fit.parameters > 1 && (first - start).max(end - last) > 0.1 * (last - first);
        (reaches_out || used < (self.total() - used) * fit.parameters as f64).then(|| {
            warning!(
                "uncertain_trend",
                "The stretches of `fit_on` fix the rate between and beyond them less well than the \
                 events there measure it, so a slight departure may be the fit's own error. Give \
                 longer ones, on both sides."
            )
        })
    }
}
