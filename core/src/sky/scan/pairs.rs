//! Close pairs by angle: the two-point autocorrelation.

use core::ops::Range;

use heapless::Vec;

use super::{Arrivals, MAX_RADII, check_radii};
use crate::numeric::scratch::Scratch;
use crate::numeric::special::deviance;
use crate::numeric::vector::vectorised;
use crate::replicated::batch_of;
use crate::sky::Direction;
use crate::{Error, Replicated, SimulatedP};

const BATCH: usize = 128;

/// The pairs within one angle.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct PairCount {
    /// In degrees.
    pub angle: f64,
    /// The pairs at most so far apart.
    pub observed: u64,
    /// Those of an isotropic sky.
    pub expected: f64,
    /// The excess, about in standard deviations: the signed root of the Poisson deviance, over the
    /// root of the variance's ratio to the mean.
    pub score: f64,
    dispersion: f64,
}

impl PairCount {
    fn score_of(&self, pairs: u64) -> f64 {
        let misfit = if pairs == 0 {
            self.expected
        } else {
            deviance(pairs as f64, self.expected)
        };
        libm::copysign(
            libm::sqrt(2.0 * misfit / self.dispersion),
            pairs as f64 - self.expected,
        )
    }
}

/// The pairs among all events. Its replicates are hits if any angle scores as high as the best.
#[derive(Clone, Debug)]
pub struct ClosePairs<'a> {
    arrivals: Arrivals<'a>,
    counts: Vec<PairCount, MAX_RADII>,
    /// That with the highest score.
    pub best: PairCount,
}

/// The pairs within each of some rising angles. It reorders the sky.
fn count(sky: &mut [Direction], angles: impl Iterator<Item = f64>) -> Vec<u64, MAX_RADII> {
    let cosines =
        Vec::<f64, MAX_RADII>::from_iter(angles.map(|angle| libm::cos(angle.to_radians())));
    let mut counts = Vec::<u64, MAX_RADII>::from_iter(cosines.iter().map(|_| 0));
    let widest = *cosines.last().unwrap_or(&1.0);
    // Two directions are at least as far apart as their heights are.
    let chord = libm::sqrt(2.0 - 2.0 * widest) + 1e-9;
    sky.sort_unstable_by(|a, b| a.vector()[2].total_cmp(&b.vector()[2]));
    let (mut near, mut found) = ([0.0; 2 * BATCH], 0);
    let mut add = |near: &[f64]| {
        vectorised(
            #[inline(always)]
            || {
                for (count, edge) in counts.iter_mut().zip(&cosines) {
                    *count += near
                        .iter()
                        .map(|cosine| u64::from(cosine >= edge))
                        .sum::<u64>();
                }
            },
        );
    };
    for (index, event) in sky.iter().enumerate() {
        let later = &sky[index + 1..];
        let within = later.partition_point(|other| other.vector()[2] - event.vector()[2] <= chord);
        for others in later[..within].chunks(BATCH) {
            // Gathering the close ones first leaves no branch to mispredict.
            for other in others {
                let cosine = event.cosine_to(other);
                near[found % (2 * BATCH)] = cosine;
                found += usize::from(cosine >= widest);
            }
            if found >= BATCH {
                add(&near[..core::mem::take(&mut found)]);
            }
        }
    }
    add(&near[..found]);
    counts
}

impl<'a> ClosePairs<'a> {
    /// The scratch length for so many events.
    pub const fn scratch_len(events: usize) -> usize {
        Arrivals::sky_len(events)
    }

    /// Counts within each of the rising `angles`, of at most 90 degrees.
    pub fn new(arrivals: Arrivals<'a>, angles: &[f64], scratch: &mut [f64]) -> Result<Self, Error> {
        check_radii(angles)?;
        let sky = Scratch::new(scratch, Self::scratch_len(arrivals.events.len()))?
            .take(arrivals.events.len())?;
        sky.copy_from_slice(arrivals.events);
        let events = sky.len() as f64;
        let each =
            angles
                .iter()
                .zip(count(sky, angles.iter().copied()))
                .map(|(&angle, observed)| {
                    let share = |declination: f64| arrivals.share(declination.to_degrees(), angle);
                    let (chance, square) = (
                        arrivals.mean(share),
                        arrivals.mean(|declination| libm::pow(share(declination), 2.0)),
                    );
                    // Under an uneven exposure, two pairs that share an event are correlated.
                    let dispersion =
                        1.0 - chance + 2.0 * (events - 2.0) * (square / chance - chance).max(0.0);
                    let expected = 0.5 * events * (events - 1.0) * chance;
                    let count = PairCount {
                        angle,
                        observed,
                        expected,
                        score: 0.0,
                        dispersion: dispersion.max(1e-9),
                    };
                    PairCount {
                        score: count.score_of(observed),
                        ..count
                    }
                });
        let counts = Vec::<_, MAX_RADII>::from_iter(each);
        let best = counts.iter().fold(counts[0], |best, count| {
            if count.score > best.score {
                *count
            } else {
                best
            }
        });
        Ok(Self {
            arrivals,
            counts,
            best,
        })
    }

    /// At each angle.
    pub fn counts(&self) -> &[PairCount] {
        &self.counts
    }
}

impl Replicated for ClosePairs<'_> {
    type Tally = SimulatedP;

    fn replicate_scratch_len(&self) -> usize {
        Self::scratch_len(self.arrivals.events.len())
    }

    fn batch(&self) -> u64 {
        batch_of(self.arrivals.events.len(), 5_000)
    }

    fn replicate(
        &self,
        seed: u64,
        replicates: Range<u64>,
        _: &mut [u32],
        scratch: &mut [f64],
    ) -> Result<SimulatedP, Error> {
        self.arrivals.tally(
            seed,
            replicates,
            &mut Scratch::new(scratch, self.replicate_scratch_len())?,
            |sky| {
                let pairs = count(sky, self.counts.iter().map(|count| count.angle));
                self.counts
                    .iter()
                    .zip(pairs)
                    .any(|(count, pairs)| count.score_of(pairs) >= self.best.score)
            },
        )
    }
}
