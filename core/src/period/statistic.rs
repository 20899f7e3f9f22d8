//! How harmonics add up to one statistic, and its distribution.

use crate::Error;
use crate::error::{require, rules};
use crate::numeric::special::{gamma_q, poisson_probability};

/// The most harmonics of any statistic.
pub const MAX_HARMONICS: usize = 20;
/// What each further harmonic costs in the H-test.
pub(super) const PENALTY: f64 = 4.0;

/// A measure of how unevenly phases are spread.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Statistic {
    /// Z² of so many harmonics. With one it is the Rayleigh or Schuster test.
    Z(usize),
    /// The largest Z²_m - 4 (m - 1), for m up to so many (de Jager et al. 1989).
    H(usize),
}

impl Statistic {
    /// The highest harmonic that it reads.
    pub const fn harmonics(self) -> usize {
        match self {
            Self::Z(harmonics) | Self::H(harmonics) => harmonics,
        }
    }

    pub(super) fn check(self) -> Result<(), Error> {
        require(
            (1..=MAX_HARMONICS).contains(&self.harmonics()),
            rules::HARMONICS,
        )
    }

    /// What to take from Z² of so many harmonics. Infinite if that sum is no candidate.
    pub(super) fn penalty(self, harmonics: usize) -> f64 {
        match self {
            Self::H(_) => PENALTY * (harmonics - 1) as f64,
            Self::Z(all) if all == harmonics => 0.0,
            Self::Z(_) => f64::INFINITY,
        }
    }

    /// Its value, and the harmonics that give it, from Z²_1, Z²_2 and so on.
    pub(super) fn of_sums(self, sums: impl Iterator<Item = f64>) -> (f64, usize) {
        let each = (1..=self.harmonics()).zip(sums);
        each.fold((0.0, self.least_harmonics()), |best, (harmonics, sum)| {
            let value = sum - self.penalty(harmonics);
            if value > best.0 {
                (value, harmonics)
            } else {
                best
            }
        })
    }

    pub(super) const fn least_harmonics(self) -> usize {
        match self {
            Self::Z(all) => all,
            Self::H(_) => 1,
        }
    }

    /// The chance of this value or more at one frequency, for many steady events.
    pub fn p(self, value: f64) -> f64 {
        match self {
            _ if value <= 0.0 => 1.0,
            Self::Z(harmonics) => gamma_q(harmonics as f64, 0.5 * value),
            Self::H(_) => self
                .densities(value)
                .map(|(_, _, chance)| chance)
                .sum::<f64>()
                .min(1.0),
        }
    }

    /// For each number of harmonics that can give the value: that number, half of its Z², and the
    /// density there. Halves of Z²_1, Z²_2, ... are the arrivals of a Poisson process, so for H
    /// the ballot theorem gives the chance that it is the first to pass the value.
    fn densities(self, value: f64) -> impl Iterator<Item = (usize, f64, f64)> {
        (self.least_harmonics()..=self.harmonics()).map(move |harmonics| {
            let half = 0.5 * (value + self.penalty(harmonics));
            let density = poisson_probability((harmonics - 1) as f64, half);
            (harmonics, half, density * 0.5 * value / half)
        })
    }

    /// How often it rises through the value, by Rice's formula, over a `bandwidth`: the range of
    /// frequencies times sqrt(4 pi) standard deviations of the times.
    pub(super) fn upcrossings(self, value: f64, bandwidth: f64) -> f64 {
        let each = self.densities(value).map(|(harmonics, half, density)| {
            let mean_square_order = ((harmonics + 1) * (2 * harmonics + 1)) as f64 / 6.0;
            density * libm::sqrt(half * mean_square_order)
        });
        bandwidth * each.sum::<f64>()
    }
}
