//! The four laws of waits, and how they compare.

use anyhow::Result;
use evstat_catalog::digits::significant;
use evstat_catalog::{Warning, warning};
use evstat_core::waits::{self, Law, Wait};
use serde::Serialize;

/// Over this many root waits, a distance from a fitted law has a chance of about 1 %.
const MISFIT: f64 = 1.15;

#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Laws {
    pub exponential: LawFit,
    pub weibull: LawFit,
    pub gamma: LawFit,
    pub lognormal: LawFit,
    /// The name of that with the least AIC.
    #[serde(skip)]
    pub best: &'static str,
    /// Of a Weibull shape of 1.
    #[serde(skip)]
    pub p_exponential: f64,
    /// Kaplan and Meier's share of the waits that are longer than each.
    #[serde(skip)]
    pub(super) survival: Vec<[f64; 2]>,
    /// The best law's largest distance from that, and the waits that it rests on.
    #[serde(skip)]
    distance: (f64, usize),
}

#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct LawFit {
    pub shape: f64,
    pub scale: f64,
    /// Of 95 %.
    pub shape_interval: [f64; 2],
    pub scale_interval: [f64; 2],
    pub ln_likelihood: f64,
    pub aic: f64,
    /// Akaike's: its share of the support among the four.
    pub weight: f64,
    #[serde(skip)]
    pub(super) fit: waits::LawFit,
}

const NAMES: [&str; 4] = ["exponential", "Weibull", "gamma", "lognormal"];

impl Laws {
    pub(super) fn fit(waits: &[Wait]) -> Result<Self> {
        let [exponential, weibull, gamma, lognormal] =
            [Law::Exponential, Law::Weibull, Law::Gamma, Law::Lognormal].map(|law| law.fit(waits));
        let fits = [exponential?, weibull?, gamma?, lognormal?];
        let best = (1..fits.len()).fold(0, |best, other| {
            if fits[other].aic() < fits[best].aic() {
                other
            } else {
                best
            }
        });
        let support = |fit: &waits::LawFit| libm::exp(0.5 * (fits[best].aic() - fit.aic()));
        let [exponential, weibull, gamma, lognormal] = fits.map(|fit| LawFit {
            shape: fit.shape,
            scale: fit.scale,
            shape_interval: fit.shape_interval,
            scale_interval: fit.scale_interval,
            ln_likelihood: fit.ln_likelihood,
            aic: fit.aic(),
            weight: support(&fit) / fits.iter().map(support).sum::<f64>(),
            fit,
        });
        let steps = Vec::from_iter(Wait::survival(&mut waits.to_vec()));
        // Where most waits are censored, the estimate is too loose to judge a law by.
        let firm = steps
            .iter()
            .take_while(|&&(_, share, at_risk)| at_risk as f64 >= 0.5 * share * waits.len() as f64);
        let distances = firm
            .step_by(1 + steps.len() / 10_000)
            .map(|&(length, share, _)| (fits[best].survival(length) - share).abs());
        Ok(Self {
            exponential,
            weibull,
            gamma,
            lognormal,
            best: NAMES[best],
            p_exponential: waits::LawFit::p_of_exponential(&fits[0], &fits[1]),
            distance: (distances.fold(0.0, f64::max), steps.len()),
            survival: steps
                .iter()
                .map(|&(length, share, _)| [length, share])
                .collect(),
        })
    }

    pub(super) fn each(&self) -> impl Iterator<Item = (&'static str, &LawFit)> {
        NAMES.into_iter().zip([
            &self.exponential,
            &self.weibull,
            &self.gamma,
            &self.lognormal,
        ])
    }

    pub(super) fn misfit_warning(&self) -> Option<Warning> {
        let (distance, waits) = self.distance;
        (distance * (waits as f64).sqrt() > MISFIT).then(|| {
            warning!(
                "no_law_fits",
                "None of the laws describes the waits: even the {} is off by {} % of them. So their parameters and the forecast are rough guides at best.",
                self.best,
                significant(100.0 * distance, 2)
            )
        })
    }
}
