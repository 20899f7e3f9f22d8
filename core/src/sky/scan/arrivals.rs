//! The directions under test, and what an isotropic sky would make of them.

use core::f64::consts::{FRAC_PI_2, PI};
use core::ops::Range;

use crate::error::{require, rules};
use crate::numeric::random::{Purpose, Random};
use crate::numeric::scratch::{Scratch, words};
use crate::simulate::sky::{Instrument, first_seen, isotropic};
use crate::sky::overlap::{Coverage, for_each_panel};
use crate::sky::{Direction, Exposure};
use crate::{Error, SimulatedP};

const LEAST_EVENTS: usize = 3;
const MOST_EVENTS: usize = 1 << 30;

/// Directions in order of falling energy, with the instrument's exposure.
#[derive(Clone, Copy, Debug)]
pub struct Arrivals<'a> {
    pub(super) events: &'a [Direction],
    pub(super) thresholds: &'a [usize],
    pub(super) exposure: Exposure<'a>,
    pub(super) coverage: Coverage<'a>,
}

impl<'a> Arrivals<'a> {
    /// Each of the `thresholds` is the number of events at or above an energy. They rise, and the
    /// last is that of all `events`.
    pub fn new(
        events: &'a [Direction],
        thresholds: &'a [usize],
        exposure: Exposure<'a>,
    ) -> Result<Self, Error> {
        exposure.check()?;
        require(
            events.len() >= LEAST_EVENTS,
            Error::TooFewEvents {
                needed: LEAST_EVENTS,
            },
        )?;
        require(
            events.len() <= MOST_EVENTS,
            Error::TooManyEvents { limit: MOST_EVENTS },
        )?;
        let rise = thresholds.first() > Some(&0) && thresholds.is_sorted_by(|a, b| a < b);
        require(
            rise && thresholds.last() == Some(&events.len()),
            rules::THRESHOLDS,
        )?;
        let coverage = Coverage::without_series(exposure);
        require(coverage.is_usable(), rules::EXPOSURE_VALUES)?;
        if let Some(event) = events
            .iter()
            .position(|event| exposure.at(event.dec()) <= 0.0 || event.dec().is_nan())
        {
            return Err(Error::Unexposed { event });
        }
        Ok(Self {
            events,
            thresholds,
            exposure,
            coverage,
        })
    }

    /// The integral of a function of the declination in radians, weighted by the share of an
    /// isotropic sky's events.
    pub(super) fn integral(
        &self,
        [low, high]: [f64; 2],
        panels_per_radian: f64,
        of: impl Fn(f64) -> f64,
    ) -> f64 {
        let mut sum = 0.0;
        for_each_panel(
            &self.exposure,
            low,
            high,
            panels_per_radian,
            |declinations, weights| {
                sum += declinations
                    .into_iter()
                    .zip(weights)
                    .map(|(declination, weight)| weight * of(declination))
                    .sum::<f64>();
            },
        );
        0.5 * sum / self.coverage.mean
    }

    /// The same over the whole sky.
    pub(super) fn mean(&self, of: impl Fn(f64) -> f64) -> f64 {
        self.integral([-FRAC_PI_2, FRAC_PI_2], 0.5, of)
    }

    /// The share of an isotropic sky's events in a circle about a point at this declination.
    pub fn share(&self, declination: f64, radius: f64) -> f64 {
        let (middle, radius) = (declination.to_radians(), radius.to_radians());
        let haversine = |angle: f64| libm::sin(0.5 * angle) * libm::sin(0.5 * angle);
        if self.exposure == Exposure::Uniform {
            return haversine(radius);
        }
        // Nearer to a pole than these, whole parallels are inside.
        let (low, high) = (
            (middle - radius).max(radius - middle - PI),
            (middle + radius).min(PI - middle - radius),
        );
        let (inside, across) = (haversine(radius), libm::cos(middle));
        let arc = |declination: f64| {
            let reach =
                (inside - haversine(declination - middle)) / (across * libm::cos(declination));
            2.0 * libm::asin(libm::sqrt(reach.clamp(0.0, 1.0))) / PI
        };
        let part = |range: [f64; 2], of: &dyn Fn(f64) -> f64| {
            if range[0] < range[1] {
                self.integral(range, 0.1, of)
            } else {
                0.0
            }
        };
        let caps = [
            (middle - radius < low, [-FRAC_PI_2, low]),
            (middle + radius > high, [high, FRAC_PI_2]),
        ];
        let whole: f64 = caps
            .into_iter()
            .filter(|cap| cap.0)
            .map(|cap| part(cap.1, &|_| 1.0))
            .sum();
        (whole + part([low, high], &arc)).min(1.0)
    }

    /// The scratch length that holds a simulated sky of so many events.
    pub(super) const fn sky_len(events: usize) -> usize {
        words::<Direction>(events)
    }

    /// Counts the isotropic skies for which `is_hit`.
    pub(super) fn tally(
        &self,
        seed: u64,
        replicates: Range<u64>,
        scratch: &mut Scratch<'_>,
        mut is_hit: impl FnMut(&mut [Direction]) -> bool,
    ) -> Result<SimulatedP, Error> {
        let (sky, instrument) = (
            scratch.take::<Direction>(self.events.len())?,
            Instrument::new(self.exposure)?,
        );
        let (mut tally, is_uniform) = (SimulatedP::default(), self.exposure == Exposure::Uniform);
        for replicate in replicates {
            let mut random = Random::new(seed, Purpose::Scan, replicate);
            for event in sky.iter_mut() {
                *event = first_seen(rules::SKY_UNSEEN, || {
                    Some(isotropic(&mut random))
                        .filter(|&arrival| is_uniform || instrument.records(arrival, &mut random))
                })?;
            }
            tally = tally + SimulatedP::of_one(is_hit(sky));
        }
        Ok(tally)
    }
}
