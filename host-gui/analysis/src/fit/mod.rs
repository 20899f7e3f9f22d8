//! Models of the expected rate: their fits, and the clock that lets every test take one.

mod aftershocks;
mod background;
mod constants;
mod estimate;
mod expected;
mod figures;
mod finding;
mod report;
mod sample;
mod saved;
mod settings;
mod table;

use std::collections::BTreeMap;

use anyhow::Result;
use evstat_catalog::digits::is_at_floor;
use evstat_core::poisson::{KsTest, WaitingTimeTest, p_of_count};
use evstat_core::{Events, SimulatedP};
use serde::Serialize;
use serde_json::Value;

pub(crate) use aftershocks::Aftershocks;
pub use background::Background;
pub use constants::Language;
use estimate::{Estimate, steady_likelihood};
pub(crate) use expected::Expected;
use expected::Origin;
pub(crate) use expected::head;
pub(crate) use figures::count_panel;
pub(crate) use sample::has_magnitudes;
pub use saved::Model;
pub(crate) use saved::Saved;
pub use settings::{Against, Kind, Options, Settings};
pub(crate) use table::ExpectedTable;

/// The `fit` section.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Fit {
    /// steady, trend, omori, etas or table.
    pub model: &'static str,
    /// Whether it was fitted to these events, and not given.
    pub fitted: bool,
    /// The events that are counted.
    pub events: usize,
    /// How many the model expects.
    pub expected: f64,
    /// The unit of the parameters' rates and durations.
    pub time_unit: &'static str,
    /// By name.
    pub parameters: BTreeMap<String, Value>,
    /// Their standard errors. One that is at its bound has none.
    pub errors: BTreeMap<String, Option<f64>>,
    /// The parameters that stopped at the bound of their range, and so are no estimates.
    pub at_bound: Vec<String>,
    /// Of the events that it was fitted to.
    pub ln_likelihood: Option<f64>,
    /// Akaike's information criterion.
    pub aic: Option<f64>,
    /// The same for a steady rate.
    pub aic_steady: Option<f64>,
    /// For ETAS: an event's direct aftershocks, within a time as long as the window.
    pub branching_ratio: Option<f64>,
    /// For ETAS: the mean of the events' chances of being background.
    pub background_share: Option<f64>,
    /// The chance that events of the model depart from it as far as these do.
    pub p: f64,
    /// Whether `p` is the least that its simulation can give.
    pub p_is_bound: bool,
    /// The catalogs simulated for `p`. With none, it makes no allowance for the fit and is too large.
    pub simulations: u64,
    /// For a model that was not fitted: the chance of a number of events this far from the expected.
    pub p_count: Option<f64>,
}

impl Expected {
    /// None for a table.
    pub fn model(&self) -> Option<Model> {
        let time = |place| self.sample.catalog_time(place);
        Some(match &self.origin {
            Origin::Table { .. } => return None,
            Origin::Saved(model) => model.clone(),
            Origin::Fitted(Estimate::Trend(fit, Some(0), _)) => Model::Steady {
                rate: fit.model.coefficients[0].exp(),
            },
            Origin::Fitted(Estimate::Trend(fit, ..)) => Model::Trend {
                coefficients: fit.model.coefficients[..fit.parameters].into(),
                range: fit.model.range.map(time),
            },
            Origin::Fitted(Estimate::Omori(fit)) => Model::Omori {
                k: fit.model.k,
                c: fit.model.c,
                p: fit.model.p,
                mainshock: time(fit.model.mainshock),
            },
            &Origin::Fitted(Estimate::Etas(fit, reference_mag)) => Model::Etas {
                mu: fit.model.mu,
                k: fit.model.k,
                c: fit.model.c,
                alpha: fit.model.alpha,
                p: fit.model.p,
                reference_mag,
            },
        })
    }

    /// For a model that was not fitted, the chance of a number of events this far from the expected.
    pub fn p_count(&self) -> Option<f64> {
        self.is_absolute()
            .then(|| p_of_count(self.sample.counted().len() as u64, self.total()))
    }

    fn aic(&self) -> Option<f64> {
        match &self.origin {
            Origin::Fitted(estimate) => Some(estimate.likelihood().1),
            _ => None,
        }
    }

    /// Each fitted parameter's name, value and standard error.
    fn estimates(&self) -> Vec<(String, f64, f64)> {
        let named = |rows: &[(&str, f64, f64)]| {
            rows.iter()
                .map(|&(name, value, error)| (name.into(), value, error))
                .collect()
        };
        match &self.origin {
            Origin::Fitted(Estimate::Trend(fit, Some(0), _)) => {
                let rate = fit.model.coefficients[0].exp();
                named(&[("rate", rate, rate * fit.errors.coefficients[0])])
            }
            Origin::Fitted(Estimate::Trend(fit, ..)) => (0..fit.parameters)
                .map(|term| {
                    (
                        format!("a{term}"),
                        fit.model.coefficients[term],
                        fit.errors.coefficients[term],
                    )
                })
                .collect(),
            Origin::Fitted(Estimate::Omori(fit)) => {
                let (best, errors) = (fit.model, fit.errors);
                named(&[
                    ("k", best.k, errors.k),
                    ("c", best.c, errors.c),
                    ("p", best.p, errors.p),
                ])
            }
            Origin::Fitted(Estimate::Etas(fit, _)) => {
                let (best, errors) = (fit.model, fit.errors);
                named(&[
                    ("mu", best.mu, errors.mu),
                    ("k", best.k, errors.k),
                    ("c", best.c, errors.c),
                    ("alpha", best.alpha, errors.alpha),
                    ("p", best.p, errors.p),
                ])
            }
            _ => Vec::new(),
        }
    }

    /// For ETAS, each counted event's chance of being background.
    pub fn background_probabilities(&self) -> Option<Vec<f64>> {
        let Model::Etas { mu, .. } = self.model()? else {
            return None;
        };
        Some(
            self.events()
                .filter_map(|knot| Some(mu / knot.rate_at_event?))
                .collect(),
        )
    }

    /// A test's p-value once the fit is allowed for, and whether that is a bound. `usual` makes no
    /// allowance, and so is too large, unless the model was fitted to part of the window.
    pub fn calibrated(
        &self,
        usual: f64,
        pick: fn(&evstat_core::models::Hits) -> SimulatedP,
    ) -> Option<(f64, bool)> {
        let tally = pick(self.hits.as_ref()?);
        let is_bound = is_at_floor(tally.p(), tally.replicates());
        (self.is_extrapolated() || !is_bound || tally.p() < usual).then_some((tally.p(), is_bound))
    }

    pub fn section(&self) -> Result<Fit> {
        let (observed, estimates) = (self.sample.observed()?, self.estimates());
        let mut described = serde_json::to_value(self.model())?;
        let mut fit = Fit {
            model: ["steady", "trend", "omori", "etas"]
                .into_iter()
                .find(|name| described["model"] == *name)
                .unwrap_or("table"),
            fitted: !estimates.is_empty(),
            events: observed.fitted().len(),
            expected: self.total(),
            time_unit: if self.sample.is_in_days {
                "d"
            } else {
                self.clock.unit.name()
            },
            parameters: described
                .get_mut("parameters")
                .map_or(Ok(BTreeMap::new()), |it| serde_json::from_value(it.take()))?,
            errors: estimates
                .iter()
                .map(|(name, _, error)| {
                    (name.clone(), Some(*error).filter(|error| !error.is_nan()))
                })
                .collect(),
            at_bound: estimates
                .into_iter()
                .filter(|(.., error)| error.is_nan())
                .map(|(name, ..)| name)
                .collect(),
            background_share: self
                .background_probabilities()
                .map(|all| all.iter().sum::<f64>() / all.len() as f64),
            simulations: self.hits.map_or(0, |hits| hits.times.replicates()),
            p_count: self.p_count(),
            ..Fit::default()
        };
        if let Origin::Fitted(estimate) = &self.origin {
            (fit.ln_likelihood, fit.aic) = (Some(estimate.likelihood().0), self.aic());
            fit.aic_steady =
                (!self.is_extrapolated()).then(|| 2.0 - 2.0 * steady_likelihood(&observed));
            if let Estimate::Etas(own, _) = estimate {
                fit.branching_ratio = Some(own.model.branching_ratio(&observed));
            }
        }
        (fit.p, fit.p_is_bound) = self.goodness(fit.p_count)?;
        Ok(fit)
    }

    /// The Bonferroni p-value of the rescaled times, their waits and their number.
    fn goodness(&self, p_count: Option<f64>) -> Result<(f64, bool)> {
        let times = Vec::from_iter(self.events().map(|knot| knot.expected));
        let events = Events::new(&times, self.total())?;
        let scratch_len =
            KsTest::scratch_len(times.len()).max(WaitingTimeTest::scratch_len(times.len()));
        let mut scratch = vec![0.0; scratch_len];
        let usual = KsTest::new(events, &mut scratch)?.p;
        let mut looks = vec![
            self.calibrated(usual, |hits| hits.times)
                .unwrap_or((usual, false)),
        ];
        if let Ok(waits) = WaitingTimeTest::new(events, &mut scratch) {
            // The Dvoretzky-Kiefer-Wolfowitz bound, which the fitted mean only loosens.
            let usual = (2.0 * (-2.0 * (times.len() - 1) as f64 * waits.statistic().powi(2)).exp())
                .min(1.0);
            looks.push(
                self.calibrated(usual, |hits| hits.waits)
                    .unwrap_or((usual, false)),
            );
        }
        looks.extend(p_count.map(|p| (p, false)));
        let (least, is_bound) =
            looks.iter().copied().fold(
                (1.0, false),
                |best, look| if look.0 < best.0 { look } else { best },
            );
        Ok(((least * looks.len() as f64).min(1.0), is_bound))
    }
}
