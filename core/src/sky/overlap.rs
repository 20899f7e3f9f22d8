//! The overlap of kernels with the exposure, which normalises equation 13.
//!
//! A kernel scales each Legendre term of the exposure by a factor that depends on the
//! concentration alone. Kernels too narrow for the series are integrated one by one.

use core::f64::consts::{FRAC_PI_2, PI};

use super::Exposure;
use super::kernels::Vector;
use super::lanes::Lanes;
use crate::numeric::elementary::exp;
use crate::numeric::quadrature::{MAX_ORDER, gauss_legendre};
use crate::numeric::vector::{LANES, sum_lanes, vectorised};

/// The length of the series. Its cost stays below that of the kernel sums.
pub const fn series_len(events: usize) -> usize {
    match events {
        0..128 => 256,
        128..4096 => 2 * events,
        _ => 8192,
    }
}

/// The terms that a kernel scales by more than 1e-9.
fn terms_needed(concentration: f64) -> usize {
    (6.5 * libm::sqrt(concentration) + 8.0) as usize
}

/// An exposure, scaled to a mean of 1 over the sphere.
#[derive(Clone, Copy, Debug)]
pub struct Coverage<'a> {
    exposure: Exposure<'a>,
    pub mean: f64,
    /// Its Legendre coefficients in the sine of the declination; none if it is uniform.
    series: &'a [f64],
}

impl<'a> Coverage<'a> {
    pub fn new(exposure: Exposure<'a>, series: &'a mut [f64]) -> Self {
        if matches!(exposure, Exposure::Uniform) {
            let mean = exposure.at(0.0);
            return Self {
                exposure,
                mean,
                series: &[],
            };
        }
        series.fill(0.0);
        let panels_per_radian = series.len() as f64 / 12.0;
        for_each_panel(
            &exposure,
            -FRAC_PI_2,
            FRAC_PI_2,
            panels_per_radian,
            |declinations, weights| {
                add_legendre(declinations.map(libm::sin), weights, series);
            },
        );
        let total = series[0];
        for (degree, term) in series.iter_mut().enumerate() {
            *term = *term / total * (2 * degree + 1) as f64;
        }
        Self {
            exposure,
            mean: total / 2.0,
            series,
        }
    }

    /// For a user that integrates each kernel by itself.
    pub fn without_series(exposure: Exposure<'a>) -> Self {
        let mut total = 0.0;
        for_each_panel(&exposure, -FRAC_PI_2, FRAC_PI_2, 2.0, |_, weights| {
            total += weights.iter().sum::<f64>()
        });
        Self {
            exposure,
            mean: total / 2.0,
            series: &[],
        }
    }

    /// Whether the exposure's mean can be divided by.
    pub fn is_usable(&self) -> bool {
        self.mean.is_normal()
    }

    pub fn at(&self, declination: f64) -> f64 {
        self.exposure.at(declination) / self.mean
    }

    /// The mean exposure under one kernel, by quadrature over declination.
    pub fn under_kernel(&self, centre: Vector, concentration: f64) -> f64 {
        let across = libm::hypot(centre[0], centre[1]);
        let middle = libm::atan2(centre[2], across);
        let reach = 2.0 * libm::asin(libm::sqrt(15.0 / concentration).min(1.0));
        let (low, high) = (
            (middle - reach).max(-FRAC_PI_2),
            (middle + reach).min(FRAC_PI_2),
        );
        let mut sum = 0.0;
        for_each_panel(
            &self.exposure,
            low,
            high,
            1.0 / reach,
            |declinations, weights| {
                for (declination, weight) in declinations.into_iter().zip(weights) {
                    let half_chord = libm::sin(0.5 * (declination - middle));
                    let ring = scaled_bessel(concentration * across * libm::cos(declination));
                    sum += weight * ring * exp(-2.0 * concentration * half_chord * half_chord);
                }
            },
        );
        sum / (2.0 * self.mean * kernel_mean(concentration))
    }
}

/// The overlap of one partition's kernels with the exposure.
pub struct Overlap<'a> {
    coverage: Coverage<'a>,
    centres: &'a [Vector],
    /// The series, each term times its polynomial's sum over the centres.
    moments: &'a mut [f64],
    known: usize,
}

impl<'a> Overlap<'a> {
    pub fn new(coverage: Coverage<'a>, centres: &'a [Vector], moments: &'a mut [f64]) -> Self {
        Self {
            coverage,
            centres,
            moments,
            known: 0,
        }
    }

    /// Replaces each of some rising concentrations by the mean over the sphere of the
    /// exposure times the sum of exp(-concentration separation).
    pub fn normalise(&mut self, values: &mut [f64]) {
        let count = self.centres.len() as f64;
        let longest = self.coverage.series.len();
        if longest == 0 {
            return vectorised(
                #[inline(always)]
                || {
                    for value in values {
                        *value = count * kernel_mean(*value);
                    }
                },
            );
        }
        self.prepare(
            values
                .last()
                .map_or(0, |&last| terms_needed(last))
                .min(longest),
        );
        for chunk in values.chunks_mut(LANES) {
            let highest = chunk[chunk.len() - 1];
            let mut concentrations = [highest; LANES];
            concentrations[..chunk.len()].copy_from_slice(chunk);
            let sums = self.sum_series(concentrations, terms_needed(highest).min(longest));
            for (value, mut sum) in chunk.iter_mut().zip(sums) {
                // The series' error is absolute, and would swamp a sum near 0.
                if terms_needed(*value) > longest || sum < 1e-4 * count {
                    let under = |&centre| self.coverage.under_kernel(centre, *value);
                    sum = self.centres.iter().map(under).sum();
                }
                *value = (sum * kernel_mean(*value)).max(f64::MIN_POSITIVE);
            }
        }
    }

    fn prepare(&mut self, terms: usize) {
        if terms <= self.known {
            return;
        }
        let moments = &mut self.moments[..terms];
        moments.fill(0.0);
        for chunk in self.centres.chunks(MAX_ORDER) {
            let (mut heights, mut weights) = ([0.0; MAX_ORDER], [0.0; MAX_ORDER]);
            for (slot, centre) in chunk.iter().enumerate() {
                (heights[slot], weights[slot]) = (centre[2], 1.0);
            }
            add_legendre(heights, weights, moments);
        }
        for (moment, term) in moments.iter_mut().zip(self.coverage.series) {
            *moment *= term;
        }
        self.known = terms;
    }

    /// Horner's rule over the ratios of successive modified spherical Bessel functions,
    /// whose recurrence is stable downward.
    fn sum_series(&self, concentrations: Lanes, terms: usize) -> Lanes {
        vectorised(
            #[inline(always)]
            || {
                let (mut ratios, mut sums) = ([0.0; LANES], [0.0; LANES]);
                for (degree, moment) in self.moments[..terms].iter().enumerate().rev() {
                    let odd = (2 * degree + 1) as f64;
                    for lane in 0..LANES {
                        sums[lane] = moment + ratios[lane] * sums[lane];
                        ratios[lane] =
                            concentrations[lane] / (odd + concentrations[lane] * ratios[lane]);
                    }
                }
                sums
            },
        )
    }
}

/// The mean of exp(-concentration separation) over the sphere.
#[inline(always)]
pub fn kernel_mean(concentration: f64) -> f64 {
    let x = 2.0 * concentration;
    let small = 1.0 - x * (1.0 / 2.0 - x * (1.0 / 6.0 - x * (1.0 / 24.0 - x * (1.0 / 120.0))));
    if x < 5e-3 { small } else { (1.0 - exp(-x)) / x }
}

/// exp(-x) I0(x), by the power series or the asymptotic one (DLMF 10.25.2, 10.40.1).
fn scaled_bessel(x: f64) -> f64 {
    let small = x < 20.0;
    let (mut term, mut sum, mut k) = (1.0, 1.0, 1.0);
    while term > 1e-13 * sum {
        term *= if small {
            x * x / (4.0 * k * k)
        } else {
            (k - 0.5) * (k - 0.5) / (2.0 * k * x)
        };
        sum += term;
        k += 1.0;
    }
    if small {
        sum * exp(-x)
    } else {
        sum / libm::sqrt(2.0 * PI * x)
    }
}

/// Adds to `sums[degree]` the weighted sum of that Legendre polynomial at `heights`.
fn add_legendre(heights: [f64; MAX_ORDER], weights: [f64; MAX_ORDER], sums: &mut [f64]) {
    vectorised(
        #[inline(always)]
        || {
            let (mut before, mut now) = ([0.0; MAX_ORDER], weights);
            for (degree, sum) in sums.iter_mut().enumerate() {
                *sum += sum_lanes(core::array::from_fn(|lane| now[lane] + now[lane + LANES]));
                let back = degree as f64 / (degree + 1) as f64;
                for slot in 0..MAX_ORDER {
                    let next = (1.0 + back) * heights[slot] * now[slot] - back * before[slot];
                    (before[slot], now[slot]) = (now[slot], next);
                }
            }
        },
    );
}

/// Visits the declinations and weights that integrate a smooth function times the exposure
/// over the sine of the declination. Angles are in radians.
pub fn for_each_panel(
    exposure: &Exposure<'_>,
    low: f64,
    high: f64,
    panels_per_radian: f64,
    mut visit: impl FnMut([f64; MAX_ORDER], [f64; MAX_ORDER]),
) {
    let kinks = exposure.kinks().map(f64::to_radians);
    let mut start = low;
    for end in kinks
        .filter(|&kink| low < kink && kink < high)
        .chain([high])
    {
        let span = end - start;
        let panels = (span * panels_per_radian) as usize + 2;
        for panel in 0..panels {
            let (mut declinations, mut weights) = ([0.0; MAX_ORDER], [0.0; MAX_ORDER]);
            for (slot, node) in gauss_legendre(MAX_ORDER).iter().enumerate() {
                // Crowding the nodes at both ends smooths the square root at a kink.
                let t = (panel as f64 + node.position) / panels as f64;
                let declination = start + span * t * t * (3.0 - 2.0 * t);
                let width = node.weight * span * 6.0 * t * (1.0 - t) / panels as f64;
                declinations[slot] = declination;
                weights[slot] =
                    width * libm::cos(declination) * exposure.at(declination.to_degrees());
            }
            if weights.iter().any(|&weight| weight > 0.0) {
                visit(declinations, weights);
            }
        }
        start = end;
    }
}
