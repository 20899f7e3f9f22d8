//! What a wait depends on: the wait before, the sizes, and a stress.

use anyhow::{Result, ensure};
use evstat_catalog::digits::significant;
use evstat_catalog::{Role, Warning, fault, warning};
use evstat_core::SimulatedP;
use evstat_core::waits::{self, Serial, Spearman};
use serde::Serialize;

use super::series::{Series, Sizes};
use crate::runner::{Replicates, Runner};

/// So small a share of the sizes may be missing from a stress.
const MOST_MISSING: f64 = 0.1;

/// Spearman's rank correlation, with a two-sided p-value from permutations.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Correlation {
    pub rho: f64,
    pub pairs: usize,
    pub p: f64,
    pub p_is_bound: bool,
}

impl Correlation {
    fn new(Spearman { rho, pairs, .. }: Spearman, tally: SimulatedP, tails: f64) -> Self {
        Self {
            rho,
            pairs,
            p: (tails * tally.p()).min(1.0),
            p_is_bound: tally.hits() == 0,
        }
    }
}

fn permutations(series: &Series, asked: Option<u64>) -> Replicates {
    Replicates::or_at_most(
        asked,
        (20_000_000 / series.times.len() as u64).clamp(400, 100_000),
    )
}

pub fn serial(series: &Series, asked: Option<u64>, runner: &Runner) -> Result<Option<Correlation>> {
    let mut storage = vec![0.0; Serial::storage_len(series.waits.len())];
    let Some(test) = Serial::new(&series.waits, &mut storage)? else {
        return Ok(None);
    };
    let (tally, _) = runner.replicate_until(
        "Permuting the waits",
        &test,
        permutations(series, asked),
        |tally| tally.rarer().hits(),
    )?;
    Ok(Some(Correlation::new(test.correlation, tally.rarer(), 2.0)))
}

/// Waits that grow or shrink along the catalog have no one law.
pub fn drift_warning(series: &Series) -> Option<Warning> {
    let mut storage = vec![0.0; waits::Sizes::storage_len(series.times.len())];
    let order = Vec::from_iter((0..series.times.len()).map(|index| index as f64));
    let drift = waits::Sizes::new(&series.waits, &order, &mut storage)
        .ok()??
        .correlations[0]?;
    (drift.rho.abs() * ((drift.pairs - 1) as f64).sqrt() > 3.0).then(|| {
        warning!(
            "waits_drift",
            "The waits {} along the catalog (rank correlation {}). A changing rate reads as clustered and correlated waits, and \
             misleads the forecast: find the changes, and choose a steady stretch with `start` and `end`.",
            if drift.rho > 0.0 { "lengthen" } else { "shorten" },
            significant(drift.rho, 2)
        )
    })
}

/// Each is absent without enough sizes.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct SizeCorrelations {
    /// With the wait after.
    pub size_forward: Option<Correlation>,
    /// With the wait before.
    pub size_backward: Option<Correlation>,
    /// With the next size.
    pub size_serial: Option<Correlation>,
    /// Of the strongest of the three.
    pub p_sizes: Option<f64>,
    #[serde(skip)]
    pub(super) is_bound: bool,
}

impl SizeCorrelations {
    pub(super) fn new(series: &Series, asked: Option<u64>, runner: &Runner) -> Result<Self> {
        let mut storage = vec![0.0; waits::Sizes::storage_len(series.times.len())];
        let test = series
            .sizes
            .as_ref()
            .map(|sizes| waits::Sizes::new(&series.waits, &sizes.values, &mut storage));
        let Some(test) = test.transpose()?.flatten() else {
            return Ok(Self::default());
        };
        let fewest = |tally: &waits::SizesTally| {
            tally
                .each
                .iter()
                .fold(tally.any.hits(), |least, each| least.min(each.hits()))
        };
        let (tally, _) = runner.replicate_until(
            "Permuting the sizes",
            &test,
            permutations(series, asked),
            fewest,
        )?;
        let [size_forward, size_backward, size_serial] = [0, 1, 2].map(|kind| {
            test.correlations[kind].map(|found| Correlation::new(found, tally.each[kind], 1.0))
        });
        Ok(Self {
            size_forward,
            size_backward,
            size_serial,
            p_sizes: Some(tally.any.p()),
            is_bound: tally.any.hits() == 0,
        })
    }

    /// Each that exists, with what the size is paired with.
    pub(super) fn each(&self) -> impl Iterator<Item = (&'static str, Correlation)> {
        let each = [
            ("wait after", self.size_forward),
            ("wait before", self.size_backward),
            ("next size", self.size_serial),
        ];
        each.into_iter()
            .filter_map(|(name, found)| Some((name, found?)))
    }
}

/// The fit of ln rate = a + b (t - c S(t)), with t and S counted from the first event.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct StressRelease {
    pub a: f64,
    pub b: f64,
    pub c: f64,
    /// The standard errors of the three.
    pub errors: [Option<f64>; 3],
    pub ln_likelihood: f64,
    pub aic: f64,
    /// The chance of so strong a release in catalogs with the same sizes and trend.
    pub p: f64,
    pub p_is_bound: bool,
    /// The factor by which an event of the mean size lowers the rate.
    pub drop: f64,
    /// What each event released.
    #[serde(skip)]
    pub(super) releases: Vec<f64>,
}

impl StressRelease {
    pub(super) fn fit(
        series: &Series,
        sizes: &Sizes,
        asked: Option<u64>,
        runner: &Runner,
    ) -> Result<Self> {
        ensure!(
            series.missed < 0.5,
            fault!(
                "not_covered",
                "the gaps may hide events, and with them the stress"
            )
        );
        ensure!(
            sizes.missing() as f64 <= MOST_MISSING * sizes.values.len() as f64,
            fault!("missing_column", "over a tenth of the sizes are missing")
        );
        let mut releases = match sizes.role {
            Role::Magnitude => sizes.logarithms().into_iter().map(libm::exp).collect(),
            _ => sizes.values.clone(),
        };
        let mut known = Vec::from_iter(releases.iter().copied().filter(|size| !size.is_nan()));
        known.sort_by(f64::total_cmp);
        releases
            .iter_mut()
            .filter(|size| size.is_nan())
            .for_each(|size| *size = known[known.len() / 2]);
        let fit = runner.one("Fitting stress release", || {
            Ok(waits::StressRelease::fit(&series.times, &releases)?)
        })?;
        let replicates =
            Replicates::or_at_most(asked, (400_000 / releases.len() as u64).clamp(100, 10_000));
        let (tally, _) = runner.replicate_until(
            "Simulating stress release",
            &fit,
            replicates,
            SimulatedP::hits,
        )?;
        Ok(Self {
            a: fit.a,
            b: fit.b,
            c: fit.c,
            errors: fit.errors.map(|error| error.is_finite().then_some(error)),
            ln_likelihood: fit.ln_likelihood,
            aic: 2.0 * (3.0 - fit.ln_likelihood),
            p: tally.p(),
            p_is_bound: tally.hits() == 0,
            drop: libm::exp(fit.b * fit.c * releases.iter().sum::<f64>() / releases.len() as f64),
            releases,
        })
    }
}
