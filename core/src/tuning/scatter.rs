//! How counts scatter at each time scale: the Allan factor, which is 1 for a Poisson stream.

use super::Dispersion;
use crate::numeric::special::{gamma_p, gamma_q};

const OCTAVES: usize = 40;
/// The third cumulant is taken within groups of so many blocks, which a drift hardly skews.
const GROUP: usize = 8;
/// The chance of each finding for a Poisson stream.
const LEVEL: f64 = 1e-3;
/// Noise that is correlated over blocks with up to this many events counts as dispersion.
const FEW_EVENTS: f64 = 40.0;
/// Within a memory, a drift may part the two halves by this many standard errors.
const TOLERATED_DRIFT: f64 = 0.25;

/// The counts in equal blocks of live time, summed over 1, 2, 4, ... blocks.
#[derive(Clone, Debug)]
pub struct Scatter {
    octaves: [Octave; OCTAVES],
}

#[derive(Clone, Copy, Debug, Default)]
struct Octave {
    blocks: u64,
    group: [f64; GROUP],
    events: f64,
    /// Over neighbouring blocks: their squared differences, and their sums.
    squares: f64,
    sums: f64,
    /// Over groups: the third k-statistics, and their squares.
    thirds: f64,
    third_squares: f64,
}

/// A slow change of the rate.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Drift {
    /// The root mean square change of the rate from one block to the next, over the rate.
    pub slope: f64,
    /// The blocks over which a tracking baseline can look back.
    pub memory: f64,
    /// The chance of such a drift at a steady rate, with a Bonferroni correction.
    pub p: f64,
}

impl Octave {
    fn mean(&self) -> f64 {
        self.events / self.blocks as f64
    }

    fn factor(&self) -> f64 {
        self.squares / self.sums
    }

    /// The factor over its true value is a gamma variable of this shape, with a mean of one.
    /// Neighbouring differences share a block, and small counts have heavier tails.
    fn shape(&self, dispersion: f64) -> f64 {
        (self.blocks - 1) as f64 / (3.0 + 3.0 * dispersion / self.mean())
    }

    /// The chance of a factor this far above `dispersion`.
    fn p_above(&self, dispersion: f64) -> f64 {
        let shape = self.shape(dispersion);
        gamma_q(shape, shape * self.factor() / dispersion)
    }
}

impl Default for Scatter {
    fn default() -> Self {
        Self {
            octaves: [Octave::default(); OCTAVES],
        }
    }
}

impl Scatter {
    /// Takes the count of the next block. Blocks should hold a few events at least.
    pub fn add(&mut self, count: u64) {
        let mut count = count as f64;
        for octave in &mut self.octaves {
            let place = (octave.blocks % GROUP as u64) as usize;
            let previous = octave.group[(place + GROUP - 1) % GROUP];
            if octave.blocks > 0 {
                octave.squares += (count - previous) * (count - previous);
                octave.sums += count + previous;
            }
            octave.group[place] = count;
            octave.blocks += 1;
            octave.events += count;
            if place == GROUP - 1 {
                let third = third_k_statistic(&octave.group);
                octave.thirds += third;
                octave.third_squares += third * third;
            }
            if place.is_multiple_of(2) {
                break;
            }
            count += previous;
        }
    }

    fn usable(&self) -> impl Iterator<Item = (f64, &Octave)> + Clone {
        let lengths = (0..).map(|octave| (1u64 << octave) as f64);
        let octaves = self
            .octaves
            .iter()
            .zip(lengths)
            .map(|(octave, length)| (length, octave));
        octaves.filter(|(_, octave)| octave.blocks >= 2 && octave.sums > 0.0)
    }

    /// Each length in blocks, the Allan factor there, and its standard error for Poisson counts.
    pub fn factors(&self) -> impl Iterator<Item = [f64; 3]> {
        (self.usable())
            .map(|(length, octave)| [length, octave.factor(), 1.0 / libm::sqrt(octave.shape(1.0))])
    }

    /// The scatter at short times, unless it is that of Poisson counts.
    pub fn dispersion(&self) -> Option<Dispersion> {
        let mut short = self.usable().map(|(_, octave)| octave);
        let mut chosen = short.next()?;
        for longer in short.take_while(|octave| octave.mean() <= FEW_EVENTS) {
            if longer.p_above(chosen.factor()) < LEVEL {
                chosen = longer;
            }
        }
        let (factor, shape) = (chosen.factor(), chosen.shape(1.0));
        let p = 2.0 * gamma_q(shape, shape * factor).min(gamma_p(shape, shape * factor));
        let groups = (chosen.blocks / GROUP as u64) as f64;
        let third = chosen.thirds / groups;
        let error = libm::sqrt((chosen.third_squares / groups - third * third) / groups);
        (p < LEVEL)
            .then(|| Dispersion::new(factor, third / chosen.mean(), error / chosen.mean(), p))
    }

    /// The steepest drift that shows above the scatter at short times.
    pub fn drift(&self) -> Option<Drift> {
        let dispersion = self.dispersion().map_or(1.0, |found| found.factor);
        let (_, shortest) = self.usable().next()?;
        // The shortest blocks, and those of the dispersion, are compared with a value taken there.
        let longer = self
            .usable()
            .skip(1)
            .filter(|(_, octave)| octave.mean() > FEW_EVENTS);
        let tests = longer.clone().count() as f64;
        let (mut slope, mut least_p) = (0.0f64, 1.0f64);
        for (length, octave) in longer {
            let p = tests * octave.p_above(dispersion);
            if p < LEVEL {
                // A relative change c between neighbours adds c² times half a count to the factor.
                let change = libm::sqrt(2.0 * (octave.factor() - dispersion) / octave.mean());
                (slope, least_p) = (slope.max(change / length), least_p.min(p));
            }
        }
        // The halves of M blocks part by slope M sqrt(events in M) / 4 standard errors.
        let noise = libm::sqrt(dispersion / shortest.mean());
        let root = libm::cbrt(4.0 * TOLERATED_DRIFT * noise / slope);
        (slope > 0.0).then_some(Drift {
            slope,
            memory: root * root,
            p: least_p,
        })
    }
}

/// Fisher's unbiased estimate of the third cumulant.
fn third_k_statistic(counts: &[f64; GROUP]) -> f64 {
    let n = GROUP as f64;
    let mean = counts.iter().sum::<f64>() / n;
    let cubes = counts
        .iter()
        .map(|count| (count - mean) * (count - mean) * (count - mean));
    cubes.sum::<f64>() * n / ((n - 1.0) * (n - 2.0))
}
