//! Fits a model to a sample, and says where the fit is no estimate.

use anyhow::{Result, anyhow, ensure};
use evstat_catalog::digits::significant;
use evstat_catalog::message::Usage;
use evstat_catalog::{Catalog, Role, fault};
use evstat_core::Error;
use evstat_core::models::{Etas, Fit, Observed, Omori, Stretch, Trend};

use super::sample::Sample;
use super::{Kind, Options};

/// ETAS gains less log likelihood than this over a steady rate in 99 % of Poisson catalogs.
const LEAST_GAIN: f64 = 7.0;

/// A fit on the sample's axis.
#[derive(Clone)]
pub enum Estimate {
    /// With the degree asked for, and the stretches that it was fitted on if not all.
    Trend(Fit<Trend>, Option<usize>, Option<Vec<Stretch>>),
    Omori(Fit<Omori>),
    /// With the reference magnitude.
    Etas(Fit<Etas>, f64),
}

impl Estimate {
    /// Its logarithm, and the AIC.
    pub fn likelihood(&self) -> (f64, f64) {
        match self {
            Self::Trend(fit, ..) => (fit.ln_likelihood, fit.aic()),
            Self::Omori(fit) => (fit.ln_likelihood, fit.aic()),
            Self::Etas(fit, _) => (fit.ln_likelihood, fit.aic()),
        }
    }

    pub fn new(
        kind: Kind,
        options: &Options,
        catalog: &Catalog,
        sample: &mut Sample,
    ) -> Result<Self> {
        check_use(kind, options)?;
        let explain = |error: Error| explained(error, kind);
        match kind {
            Kind::Steady | Kind::Trend => {
                let degree = if kind == Kind::Steady {
                    Some(0)
                } else {
                    options.degree
                };
                if options.fit_on.is_empty() {
                    return Ok(Self::Trend(
                        Trend::fit(&sample.observed()?, degree).map_err(explain)?,
                        degree,
                        None,
                    ));
                }
                let (stretches, times) = sample.within(&options.fit_on, catalog)?;
                let fit =
                    Trend::fit(&Observed::new(&times, &stretches)?, degree).map_err(explain)?;
                Ok(Self::Trend(fit, degree, Some(stretches)))
            }
            Kind::Omori => {
                let mainshock = mainshock(options, catalog, sample)?;
                let observed = sample.observed()?;
                let fit = Omori::fit(&observed, mainshock).map_err(explain)?;
                ensure!(
                    fit.ln_likelihood > steady_likelihood(&observed) + 3.0,
                    fault!(
                        "no_aftershocks",
                        "the rate does not decay as that of aftershocks: a steady one fits as well as \
                         omori. Let `start` follow the mainshock, or choose another model"
                    )
                );
                Ok(Self::Omori(fit))
            }
            Kind::Etas => {
                let least = catalog
                    .values(Role::Magnitude)
                    .unwrap_or_default()
                    .iter()
                    .copied()
                    .fold(f64::NAN, f64::min);
                let reference = options
                    .reference_mag
                    .or(catalog.selection.min_magnitude)
                    .unwrap_or(least);
                sample.add_magnitudes(catalog, reference, options.history_from.as_ref())?;
                let observed = sample.observed()?;
                let fit = Etas::fit(&observed);
                // Without aftershocks their shape has no maximum, and the climb may find none.
                let gain = fit.map_or(0.0, |fit| fit.ln_likelihood - steady_likelihood(&observed));
                let is_clustered =
                    fit == Err(Error::NoConvergence) && variation(observed.fitted()) > 1.2;
                if matches!(fit, Ok(_) | Err(Error::NoConvergence)) && !is_clustered {
                    ensure!(
                        gain > LEAST_GAIN,
                        fault!(
                            "no_aftershocks",
                            "the events show no aftershocks: etas gains only {} in log likelihood over a \
                             steady rate, as it can by chance. Use a steady rate",
                            significant(gain.max(0.0), 2)
                        )
                    );
                }
                Ok(Self::Etas(fit.map_err(explain)?, reference))
            }
        }
    }
}

fn check_use(kind: Kind, options: &Options) -> Result<(), Usage> {
    let reads = |name: &str| match kind {
        Kind::Steady => name == "fit_on",
        Kind::Trend => ["fit_on", "degree"].contains(&name),
        Kind::Omori => ["mainshock", "history_from"].contains(&name),
        Kind::Etas => ["reference_mag", "history_from"].contains(&name),
    };
    match options.given().find(|name| !reads(name)) {
        Some(name) => Err(Usage(format!(
            "the model {} has no use for `{name}`: leave it out",
            kind.name()
        ))),
        None => Ok(()),
    }
}

impl Options {
    pub(crate) fn given(&self) -> impl Iterator<Item = &'static str> {
        let all = [
            ("reference_mag", self.reference_mag.is_some()),
            ("history_from", self.history_from.is_some()),
            ("mainshock", self.mainshock.is_some()),
            ("degree", self.degree.is_some()),
            ("fit_on", !self.fit_on.is_empty()),
        ];
        all.into_iter()
            .filter_map(|(name, is_given)| is_given.then_some(name))
    }
}

fn explained(error: Error, kind: Kind) -> anyhow::Error {
    let name = kind.name();
    match error {
        Error::TooFewEvents { needed } => anyhow!(fault!(
            "too_few_events",
            "too few events to fit {name}, which needs {needed}: widen the window or the selection"
        )),
        Error::NoConvergence => anyhow!(fault!(
            "no_convergence",
            "the fit of {name} did not converge, so it gives no result: these events do not fix its \
             parameters. Take more events, or a simpler model"
        )),
        other => other.into(),
    }
}

pub fn steady_likelihood(observed: &Observed<'_>) -> f64 {
    let events = observed.fitted().len() as f64;
    events * ((events / observed.live_time()).ln() - 1.0)
}

/// The waits' standard deviation over their mean.
fn variation(times: &[f64]) -> f64 {
    let waits = times.windows(2).map(|pair| pair[1] - pair[0]);
    let (sum, squares) = waits.fold((0.0, 0.0), |(sum, squares), wait| {
        (sum + wait, squares + wait * wait)
    });
    (squares * (times.len() - 1) as f64 / (sum * sum) - 1.0).sqrt()
}

/// The one given, or the earlier event whose aftershocks would be most frequent at the start.
fn mainshock(options: &Options, catalog: &Catalog, sample: &Sample) -> Result<f64> {
    let [start, end] = sample.span();
    if let Some(text) = &options.mainshock {
        let place = sample.place(text.resolve(catalog.clock.unit)?);
        ensure!(
            place <= start,
            Usage(format!(
                "`mainshock {text}` lies in the window: let `start` follow it"
            ))
        );
        return Ok(place);
    }
    let weight =
        |&(time, magnitude): &(f64, f64)| magnitude - (start - time + 1e-3 * (end - start)).log10();
    let earlier = sample.earlier(catalog, options.history_from.as_ref())?;
    // Any event of the window's first moment may be it too.
    let first = catalog
        .values(Role::Magnitude)
        .filter(|_| sample.place(catalog.time(0)) <= start);
    let candidates = earlier
        .into_iter()
        .chain(first.map(|magnitudes| (start, magnitudes[0])));
    let best = candidates
        .filter(|(_, magnitude)| !magnitude.is_nan())
        .max_by(|a, b| weight(a).total_cmp(&weight(b)));
    Ok(best.map_or(start, |(time, _)| time))
}
