//! The most significant circle over position, radius and energy threshold.

use core::array::from_fn;
use core::ops::Range;

use super::ring::{Counts, Place, Ring};
use super::{Arrivals, check_radii};
use crate::error::{require, rules};
use crate::numeric::scratch::{Scratch, words};
use crate::numeric::special::{beta_p, binomial_probability, deviance};
use crate::numeric::vector::LANES;
use crate::replicated::batch_of;
use crate::sky::Direction;
use crate::{Error, Replicated, SimulatedP};

/// Where circles are centred.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Centres<'a> {
    /// All over the sky, at most so many degrees apart: from 0.05 to 30.
    Grid(f64),
    /// On each of these.
    At(&'a [Direction]),
}

impl Centres<'_> {
    const fn rings(self) -> usize {
        match self {
            Self::Grid(step) => (180.0 / step + 0.999_999) as usize,
            Self::At(points) => points.len(),
        }
    }

    const fn longest_ring(self) -> usize {
        match self {
            Self::Grid(_) => self.rings().saturating_mul(2),
            Self::At(_) => 1,
        }
    }

    fn ring(self, index: usize) -> Ring {
        if let Self::At(points) = self {
            return Ring {
                declination: points[index].dec(),
                ra: points[index].ra(),
                centres: 1,
            };
        }
        let declination = (index as f64 + 0.5) * 180.0 / self.rings() as f64 - 90.0;
        let centres =
            libm::ceil(self.longest_ring() as f64 * libm::cos(declination.to_radians())) as usize;
        Ring {
            declination,
            ra: 0.0,
            centres,
        }
    }
}

/// One circle, and the events in it.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Circle {
    /// Its middle.
    pub centre: Direction,
    /// In degrees.
    pub radius: f64,
    /// The index of its threshold.
    pub threshold: usize,
    /// The events inside.
    pub observed: usize,
    /// Those of an isotropic sky.
    pub expected: f64,
    /// The logarithm of the binomial chance of so many or more.
    pub ln_p: f64,
    /// The mean direction of the events inside, or else the centre.
    pub centroid: Direction,
}

/// A finished scan. Its replicates are hits if any circle has a local p as low as the best.
#[derive(Clone, Copy, Debug)]
pub struct Circles<'a> {
    /// That with the least local p.
    pub best: Circle,
    arrivals: Arrivals<'a>,
    centres: Centres<'a>,
    radii: &'a [f64],
    /// By ring, eight radii and threshold: the count that equals the best.
    critical: &'a [Counts],
    /// By threshold and radius.
    least_ln_p: &'a [f64],
}

/// ln P(X >= count) for X binomial, also where P underflows.
fn ln_tail(count: f64, trials: f64, chance: f64) -> f64 {
    if count <= 0.0 || chance <= 0.0 || chance >= 1.0 {
        return 0.0;
    }
    let tail = beta_p(count, trials - count + 1.0, chance);
    if tail > 1e-280 {
        return libm::log(tail);
    }
    // So far out, Chernoff's bound orders circles as well.
    let others = if count < trials {
        deviance(trials - count, trials * (1.0 - chance))
    } else {
        trials * (1.0 - chance)
    };
    (-deviance(count, trials * chance) - others).min(libm::log(1e-280))
}

/// The least count whose tail is at most exp(`ln_p`), which is above `trials` if there is none.
fn critical(trials: f64, chance: f64, ln_p: f64, guess: f64) -> f64 {
    if chance <= 0.0 || chance >= 1.0 {
        return trials + 1.0;
    }
    let passes = |count: f64| count > trials || ln_tail(count, trials, chance) <= ln_p + 1e-9;
    // Steps double away from the guess, and then the bracket is halved.
    let (mut low, mut high, mut step) = (guess - 1.0, guess, 1.0);
    while !passes(high) {
        (low, high, step) = (high, high + step, 2.0 * step);
    }
    while low > 0.0 && high == guess && passes(low) {
        (low, step) = ((low - step).max(0.0), 2.0 * step);
    }
    while high - low > 1.0 {
        let middle = libm::floor(low.midpoint(high));
        if passes(middle) {
            high = middle;
        } else {
            low = middle;
        }
    }
    high
}

/// The cosines of eight radii. The last fills the lanes that are left.
fn cosines(radii: &[f64]) -> [f64; LANES] {
    from_fn(|lane| libm::cos(radii[lane.min(radii.len() - 1)].to_radians()))
}

impl<'a> Circles<'a> {
    const fn table_len(centres: Centres<'_>, radii: usize, thresholds: usize) -> usize {
        centres
            .rings()
            .saturating_mul(radii.div_ceil(LANES))
            .saturating_mul(thresholds)
    }

    /// The length of the storage that a scan keeps.
    pub const fn storage_len(centres: Centres<'_>, radii: usize, thresholds: usize) -> usize {
        words::<Counts>(Self::table_len(centres, radii, thresholds))
            .saturating_add(radii.saturating_mul(thresholds))
    }

    /// The scratch length of [`new`](Self::new), and of the replicates.
    pub const fn scratch_len(centres: Centres<'_>, radii: usize, events: usize) -> usize {
        words::<Counts>(centres.longest_ring().saturating_add(1))
            .saturating_add(words::<Place>(events))
            .saturating_add(Arrivals::sky_len(events))
            .saturating_add(centres.rings().saturating_mul(radii))
    }

    /// Scans the rising `radii`, of at most 90 degrees.
    pub fn new(
        arrivals: Arrivals<'a>,
        centres: Centres<'a>,
        radii: &'a [f64],
        storage: &'a mut [f64],
        scratch: &mut [f64],
    ) -> Result<Self, Error> {
        check_radii(radii)?;
        let is_sound = match centres {
            Centres::Grid(step) => (0.05..=30.0).contains(&step),
            Centres::At(points) => {
                !points.is_empty() && points.iter().all(|point| point.dec().is_finite())
            }
        };
        require(is_sound, rules::CENTRES)?;
        let (events, thresholds) = (arrivals.events, arrivals.thresholds);
        let mut storage = Scratch::new(
            storage,
            Self::storage_len(centres, radii.len(), thresholds.len()),
        )?;
        let table =
            storage.take::<Counts>(Self::table_len(centres, radii.len(), thresholds.len()))?;
        let least_ln_p = storage.take::<f64>(radii.len() * thresholds.len())?;
        let mut scratch = Scratch::new(
            scratch,
            Self::scratch_len(centres, radii.len(), events.len()),
        )?;
        let (steps, places) = (
            scratch.take(centres.longest_ring() + 1)?,
            scratch.take::<Place>(events.len())?,
        );
        let shares = scratch.take::<f64>(centres.rings() * radii.len())?;
        places
            .iter_mut()
            .zip(events)
            .for_each(|(place, event)| *place = Place::of(event));

        least_ln_p.fill(0.0);
        let mut best = (0.0, 0, 0, thresholds.len() - 1);
        for (index, shares) in shares.chunks_exact_mut(radii.len()).enumerate() {
            let ring = centres.ring(index);
            shares
                .iter_mut()
                .zip(radii)
                .for_each(|(share, &radius)| *share = arrivals.share(ring.declination, radius));
            for (group, own) in radii.chunks(LANES).enumerate() {
                ring.sweep(
                    places,
                    thresholds,
                    &cosines(own),
                    steps,
                    |threshold, most| {
                        for (radius, count) in (group * LANES..radii.len()).zip(most.map(f64::from))
                        {
                            let (trials, least) = (
                                thresholds[threshold] as f64,
                                &mut least_ln_p[threshold * radii.len() + radius],
                            );
                            // A tail is at least its first term, which is far quicker to find.
                            if binomial_probability(count, trials - count, shares[radius])
                                < libm::exp(*least).max(1e-280)
                            {
                                *least = least.min(ln_tail(count, trials, shares[radius]));
                            }
                            if *least < best.0 {
                                best = (*least, index, radius, threshold);
                            }
                        }
                        false
                    },
                );
            }
        }

        let (ln_p, index, radius, threshold) = best;
        let (ring, inside) = (centres.ring(index), &thresholds[threshold..=threshold]);
        ring.sweep(
            places,
            inside,
            &cosines(&radii[radius..=radius]),
            steps,
            |_, _| false,
        );
        let (mut count, mut most) = (0, (-1, 0));
        for (centre, step) in steps[..ring.centres].iter().enumerate() {
            count += step[0];
            if count > most.0 {
                most = (count, centre);
            }
        }
        let centre = Direction::from_equatorial(
            ring.ra + 360.0 * most.1 as f64 / ring.centres as f64,
            ring.declination,
        )?;

        let groups = shares
            .chunks_exact(radii.len())
            .flat_map(|shares| shares.chunks(LANES));
        for (rows, shares) in table.chunks_exact_mut(thresholds.len()).zip(groups) {
            rows.fill([i32::MAX; LANES]);
            for (lane, &share) in shares.iter().enumerate() {
                let (mut count, mut earlier) = (1.0, 0.0);
                for (row, &trials) in rows.iter_mut().zip(thresholds) {
                    let guess = count + libm::floor((trials as f64 - earlier) * share);
                    (count, earlier) = (critical(trials as f64, share, ln_p, guess), trials as f64);
                    row[lane] = count as i32;
                }
            }
        }
        let best = arrivals.circle(centre, radii[radius], threshold);
        Ok(Self {
            best,
            arrivals,
            centres,
            radii,
            critical: table,
            least_ln_p,
        })
    }

    /// The logarithm of the least local p at any centre, for each radius of each threshold in turn.
    #[doc(hidden)]
    pub const fn least_ln_p(&self) -> &'a [f64] {
        self.least_ln_p
    }
}

impl Arrivals<'_> {
    /// Counts one circle directly. An index past the last threshold takes all events.
    pub fn circle(&self, centre: Direction, radius: f64, threshold: usize) -> Circle {
        let events = &self.events[..*self.thresholds.get(threshold).unwrap_or(&self.events.len())];
        // Rounded coordinates can lie on the edge itself.
        let edge = libm::cos(radius.to_radians()) - 1e-15;
        let inside = events
            .iter()
            .filter(|event| event.cosine_to(&centre) >= edge);
        let (observed, sum) = inside.fold((0, [0.0; 3]), |(count, sum), event| {
            (count + 1, from_fn(|axis| sum[axis] + event.vector()[axis]))
        });
        let (share, trials) = (self.share(centre.dec(), radius), events.len() as f64);
        Circle {
            centre,
            radius,
            threshold,
            observed,
            expected: trials * share,
            ln_p: ln_tail(observed as f64, trials, share),
            centroid: if sum == [0.0; 3] {
                centre
            } else {
                Direction::along(sum)
            },
        }
    }
}

impl Replicated for Circles<'_> {
    type Tally = SimulatedP;

    fn replicate_scratch_len(&self) -> usize {
        Self::scratch_len(self.centres, self.radii.len(), self.arrivals.events.len())
    }

    fn batch(&self) -> u64 {
        batch_of(
            (self.arrivals.events.len() + self.centres.longest_ring())
                .saturating_mul(self.centres.rings()),
            1_000_000,
        )
    }

    fn replicate(
        &self,
        seed: u64,
        replicates: Range<u64>,
        _: &mut [u32],
        scratch: &mut [f64],
    ) -> Result<SimulatedP, Error> {
        let (mut scratch, thresholds) = (
            Scratch::new(scratch, self.replicate_scratch_len())?,
            self.arrivals.thresholds,
        );
        let (steps, places) = (
            scratch.take(self.centres.longest_ring() + 1)?,
            scratch.take::<Place>(self.arrivals.events.len())?,
        );
        let groups = self.radii.len().div_ceil(LANES);
        self.arrivals.tally(seed, replicates, &mut scratch, |sky| {
            places
                .iter_mut()
                .zip(&*sky)
                .for_each(|(place, event)| *place = Place::of(event));
            let mut rows = self.critical.chunks_exact(thresholds.len()).enumerate();
            self.best.observed == 0
                || rows.any(|(index, critical)| {
                    let cosines = cosines(&self.radii[index % groups * LANES..]);
                    self.centres.ring(index / groups).sweep(
                        places,
                        thresholds,
                        &cosines,
                        steps,
                        |threshold, most| {
                            most.iter()
                                .zip(&critical[threshold])
                                .any(|(count, critical)| count >= critical)
                        },
                    )
                })
        })
    }
}
