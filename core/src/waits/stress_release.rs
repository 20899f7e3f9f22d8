//! The stress-release model: a rate that grows with a stress, which each event lowers by its size.

use core::ops::Range;

use crate::error::{require, rules};
use crate::numeric::elementary::exp;
use crate::numeric::newton::{Optimum, Quadratic, dot, maximise};
use crate::numeric::random::{Purpose, Random};
use crate::numeric::scratch::Scratch;
use crate::replicated::batch_of;
use crate::{Error, Replicated, SimulatedP};

const LEAST_EVENTS: usize = 6;

/// The fit of ln rate = a + b (t - c S(t)), where S is the sum of the earlier sizes, and t and S
/// count from the first event. It is the simplest state-dependent Poisson process (Fulgenzi,
/// Melatos & Hughes 2017).
///
/// Its replicates test whether events lower the rate at all. They keep the sizes, and draw the
/// times from the best trend, ln rate = a + b t, so that a trend is no finding.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct StressRelease<'a> {
    /// The logarithm of the rate at no stress.
    pub a: f64,
    /// How fast the logarithm of the rate grows between events.
    pub b: f64,
    /// The time of loading that a unit of size undoes. It is 0 if events do not lower the rate.
    pub c: f64,
    /// The standard errors of the three. NaN marks one that stopped at its bound.
    pub errors: [f64; 3],
    /// From the first event to the last.
    pub ln_likelihood: f64,
    /// That of the trend alone.
    pub ln_likelihood_of_trend: f64,
    sizes: &'a [f64],
    /// How much the trend's logarithm rises over the window.
    trend: f64,
}

/// The integrals of 1, u and u² times exp(x u), for u from -1/2 to 1/2.
#[inline(always)]
fn moments(x: f64) -> [f64; 3] {
    if x.abs() < 0.02 {
        let square = x * x;
        return [
            1.0 + square * (1.0 / 24.0 + square / 1920.0),
            x * (1.0 / 12.0 + square / 480.0),
            1.0 / 12.0 + square / 160.0,
        ];
    }
    let rise = exp((0.5 * x).clamp(-300.0, 300.0));
    let whole = (rise - 1.0 / rise) / x;
    let first = (0.5 * (rise + 1.0 / rise) - whole) / x;
    [whole, first, 0.25 * whole - 2.0 * first / x]
}

/// Fits ln rate = p0 + p1 (t - 1/2) + p2 sqrt(n) (t - S(t)), with t and S both from 0 to 1. In
/// those terms the three are about independent, and of one size.
fn fit(
    times: &[f64],
    sizes: &[f64],
    start: [f64; 3],
    most_release: f64,
) -> Result<Optimum<3>, Error> {
    let (first, span) = (times[0], times[times.len() - 1] - times[0]);
    let (total, root) = (sizes.iter().sum::<f64>(), libm::sqrt(sizes.len() as f64));
    // Newton's steps are limited, and a clockwork has a very large p2.
    let unit = [1.0, 10.0, 10.0 * root];
    let bounds = [[-1e3, 1e3], [-1e3, 1e3], [0.0, most_release]];
    maximise(start, &bounds, 1e-7, |point| {
        let (mut there, mut released) = (Quadratic::ZERO, 0.0);
        let growth = [0.0, unit[1], unit[2] * root];
        let slope = dot(point, &growth);
        for (pair, size) in times.windows(2).zip(sizes) {
            released += size / total;
            let (middle, length) = (
                (pair[0].midpoint(pair[1]) - first) / span,
                (pair[1] - pair[0]) / span,
            );
            let terms = [
                1.0,
                growth[1] * (middle - 0.5),
                growth[2] * (middle - released),
            ];
            let level = dot(point, &terms);
            let [whole, lean, square] = moments(slope * length);
            let (expected, mean) = (
                length * exp(level.min(300.0)) * whole,
                length * lean / whole,
            );
            let centre: [f64; 3] = core::array::from_fn(|i| terms[i] + mean * growth[i]);
            there.value += level + 0.5 * length * slope - expected;
            for i in 0..3 {
                there.gradient[i] += terms[i] + 0.5 * length * growth[i] - expected * centre[i];
            }
            there.add_outer(&centre, expected);
            there.add_outer(
                &growth,
                expected * (length * length * square / whole - mean * mean),
            );
        }
        there
    })
}

/// The fits without and with a release of stress.
fn both(times: &[f64], sizes: &[f64]) -> Result<[Optimum<3>; 2], Error> {
    let trend = fit(times, sizes, [libm::log(sizes.len() as f64), 0.0, 0.0], 0.0)?;
    let full = fit(times, sizes, trend.point, 1e3)?;
    Ok([trend, full])
}

impl<'a> StressRelease<'a> {
    /// From sorted times in unbroken observation, and a positive size for each.
    pub fn fit(times: &[f64], sizes: &'a [f64]) -> Result<Self, Error> {
        require(
            times.len() >= LEAST_EVENTS,
            Error::TooFewEvents {
                needed: LEAST_EVENTS,
            },
        )?;
        require(times.iter().all(|time| time.is_finite()), Error::NotFinite)?;
        require(times.is_sorted(), Error::Unsorted)?;
        let span = times[times.len() - 1] - times[0];
        require(span.is_normal(), Error::AllTimesEqual)?;
        let are_sizes =
            sizes.iter().all(|&size| size > 0.0) && sizes.iter().sum::<f64>().is_normal();
        require(
            sizes.len() == times.len() && are_sizes,
            rules::POSITIVE_SIZES,
        )?;
        // The last size acts only after the window.
        let sizes = &sizes[..times.len() - 1];
        let [trend, full] = both(times, sizes)?;
        let (events, total) = (sizes.len() as f64, sizes.iter().sum::<f64>());
        let release = 10.0 * events;
        let [of_a, of_b] = [[1.0, -5.0, 0.0], [0.0, 10.0 / span, release / span]];
        let b = dot(&full.point, &of_b);
        let c = full.point[2] * release / (total * b);
        let of_c = [0.0, -c * of_b[1] / b, (release / total - c * of_b[2]) / b];
        let per_unit = events * libm::log(span);
        Ok(Self {
            a: dot(&full.point, &of_a) - libm::log(span),
            b,
            c: if c.is_finite() { c } else { 0.0 },
            errors: [
                full.error(0, &of_a),
                full.error(1, &of_b),
                full.error(2, &of_c),
            ],
            ln_likelihood: full.there.value - per_unit,
            ln_likelihood_of_trend: trend.there.value - per_unit,
            sizes,
            trend: 10.0 * trend.point[1],
        })
    }
}

impl Replicated for StressRelease<'_> {
    type Tally = SimulatedP;

    fn replicate_scratch_len(&self) -> usize {
        self.sizes.len() + 1
    }

    fn batch(&self) -> u64 {
        batch_of(self.sizes.len(), 10_000)
    }

    fn replicate(
        &self,
        seed: u64,
        replicates: Range<u64>,
        _: &mut [u32],
        scratch: &mut [f64],
    ) -> Result<SimulatedP, Error> {
        let times: &mut [f64] =
            Scratch::new(scratch, self.sizes.len() + 1)?.take(self.sizes.len() + 1)?;
        let observed = self.ln_likelihood - self.ln_likelihood_of_trend;
        let trend = self.trend.clamp(-30.0, 30.0);
        Ok(replicates.fold(SimulatedP::default(), |tally, replicate| {
            let (mut random, mut sum) = (Random::new(seed, Purpose::StressRelease, replicate), 0.0);
            for time in times.iter_mut() {
                *time = sum;
                sum += random.exponential();
            }
            let stretch = libm::expm1(trend) / times[self.sizes.len()];
            if trend.abs() > 1e-6 {
                times
                    .iter_mut()
                    .for_each(|time| *time = libm::log1p(*time * stretch) / trend);
            }
            // A fit that runs away has found a release, so it counts against the data.
            let gain = both(times, self.sizes).map_or(f64::INFINITY, |[trend, full]| {
                full.there.value - trend.there.value
            });
            tally + SimulatedP::of_one(gain >= observed - 1e-6)
        }))
    }
}
