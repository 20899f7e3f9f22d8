//! A catalog as a series of waits and sizes.

use anyhow::Result;
use evstat_catalog::digits::counted;
use evstat_catalog::{Catalog, Role, Warning, warning};
use evstat_core::waits::Wait;

use crate::timeline::Timeline;

#[derive(Clone, Debug)]
pub struct Series {
    /// Of all events, from the window's origin.
    pub times: Vec<f64>,
    pub waits: Vec<Wait>,
    pub sizes: Option<Sizes>,
    /// The events that the gaps between the first and the last would have held.
    pub missed: f64,
}

#[derive(Clone, Debug)]
pub struct Sizes {
    pub role: Role,
    /// One for each event, and NaN where it is missing.
    pub values: Vec<f64>,
}

impl Sizes {
    /// Natural logarithms, or for magnitudes those of Benioff's strain, 10^(0.75 M).
    pub fn logarithms(&self) -> Vec<f64> {
        let of = |&value: &f64| match self.role {
            Role::Magnitude => 0.75 * std::f64::consts::LN_10 * value,
            _ if value > 0.0 => libm::log(value),
            _ => f64::NAN,
        };
        self.values.iter().map(of).collect()
    }

    pub fn missing(&self) -> usize {
        self.values.iter().filter(|value| value.is_nan()).count()
    }

    pub fn warning(&self) -> Option<Warning> {
        (self.missing() > 0).then(|| {
            warning!(
                "missing_values",
                "Left out of the correlations: {} with no {}.",
                counted(self.missing(), "event"),
                self.role
            )
        })
    }
}

impl Series {
    /// Without sizes, magnitudes or energies stand for them, if they are `welcome`.
    pub fn new(catalog: &Catalog, timeline: &Timeline, welcome: bool) -> Result<Self> {
        let (times, stretches) = (timeline.elapsed_times(), timeline.window().stretches());
        let mut unseen = 0.0;
        let wait = |pair: &[f64]| {
            let [from, to] = [pair[0], pair[1]].map(|time| {
                stretches
                    .partition_point(|stretch| stretch.start <= time)
                    .saturating_sub(1)
            });
            // On a model's clock a stretch is one piece of the rate, and only a gap cuts a wait.
            let mut breaks = stretches[from..=to]
                .windows(2)
                .filter(|two| two[1].start - two[0].end > 1e-9 * two[1].start.abs());
            unseen += breaks
                .clone()
                .map(|two| two[1].start - two[0].end)
                .sum::<f64>();
            match breaks.next() {
                None => Wait::complete(pair[1] - pair[0]),
                Some(two) => Wait::censored((two[0].end - pair[0]).max(0.0)),
            }
        };
        let waits: Vec<_> = times.windows(2).map(wait).collect::<Result<_, _>>()?;
        let roles = &[Role::Size, Role::Magnitude, Role::Energy][..if welcome { 3 } else { 1 }];
        let sizes = roles.iter().find_map(|&role| {
            let values = catalog
                .values(role)
                .filter(|values| values.len() == times.len())?;
            values.iter().any(|value| !value.is_nan()).then(|| Sizes {
                role,
                values: values.into(),
            })
        });
        let missed = unseen * waits.len() as f64 / (times[times.len() - 1] - times[0] - unseen);
        Ok(Self {
            times,
            waits,
            sizes,
            missed,
        })
    }

    /// The lengths of the waits that no gap cuts.
    pub fn complete(&self) -> impl Iterator<Item = f64> {
        self.waits
            .iter()
            .filter(|wait| !wait.is_censored())
            .map(|wait| wait.length())
    }

    pub fn warnings(&self, timeline: &Timeline) -> Vec<Warning> {
        let zeros = self.complete().filter(|&length| length == 0.0).count();
        let of_zeros = match (zeros, timeline.dithered) {
            (0, false) => None,
            (0, true) => Some(warning!(
                "zero_waits",
                "The clock is so coarse that {} would be zero. The dithered times replace them, which pulls a fitted shape towards 1.",
                counted(timeline.ties, "wait")
            )),
            _ => Some(warning!(
                "zero_waits",
                "Left out of the fits: {} of zero, to which no law gives a chance. Check for duplicate rows and rounded times.",
                counted(zeros, "wait")
            )),
        };
        of_zeros
            .into_iter()
            .chain(self.sizes.as_ref().and_then(Sizes::warning))
            .collect()
    }
}
