//! Romano's permutation test of whether the times of earthquakes are exchangeable,
//! given their places (Luen & Stark 2012, section 5).
//!
//! A corner is a longitude, a latitude and a time. Of the n events, let S lie at or below
//! it in space, K in time and C in both. The statistic is the largest |n C - S K| / n^2.
//! A corner takes all tied events or none.
//!
//! ```
//! use evstat_core::spacetime::{Quadrants, SpaceTime, scratch_len, storage_len};
//! use evstat_core::{Quake, Quakes};
//!
//! // Activity that migrates to the north-east.
//! let quakes: [Quake; 20] = core::array::from_fn(|index| {
//!     let step = index as f64;
//!     Quake { time: step, latitude: step, longitude: step, ..Quake::default() }
//! });
//! let (mut storage, mut scratch) = ([0.0; storage_len(20)], [0.0; scratch_len(20)]);
//! let test = SpaceTime::new(Quakes::new(&quakes)?, Quadrants::All, &mut storage, &mut scratch)?;
//! assert_eq!(test.observed().statistic, 0.25);
//! assert!(test.simulate(1, 0..999, &mut scratch)?.p() < 0.01);
//! # Ok::<(), evstat_core::Error>(())
//! ```

mod bounds;
mod cell;
mod grid;
mod lanes;
mod ranks;
mod sequential;
mod sweep;
#[cfg(test)]
mod tests;

use core::ops::Range;

use crate::numeric::random::{Purpose, Random};
use crate::numeric::scratch::{Scratch, count_up, words};
use crate::{Error, Quakes, SimulatedP};
use cell::Corner;
use grid::Grid;
use ranks::{Orientation, Ranks};
pub use sequential::Sequential;

/// The most events that the test takes.
pub const MAX_EVENTS: usize = 1 << 22;

/// Which sides of a corner are counted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quadrants {
    /// South and west, as in the paper.
    LowerLeft,
    /// Each of the four, so that the result does not depend on the compass.
    All,
}

impl Quadrants {
    fn orientations(self) -> impl Iterator<Item = Orientation> {
        let count = if self == Self::All { 4 } else { 1 };
        (0..count).map(|index| Orientation {
            east: index & 1 != 0,
            north: index & 2 != 0,
        })
    }
}

/// The corner at which a catalog departs most from exchangeable times.
///
/// Of equal departures in one quadrant, it is the earliest and then the narrowest.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Departure {
    /// The statistic times n^2, which is a whole number.
    pub scaled: u64,
    /// The paper's phi.
    pub statistic: f64,
    /// The corner's latitude.
    pub latitude: f64,
    /// The corner's longitude, as the catalog writes it.
    pub longitude: f64,
    /// The corner's time.
    pub time: f64,
    /// Whether the events counted lie east of the corner, not west.
    pub east: bool,
    /// Whether the events counted lie north of the corner, not south.
    pub north: bool,
    /// The events in that quadrant up to that time, edges included.
    pub count: u64,
    /// The mean of `count` over all permutations.
    pub expected: f64,
}

/// The length of the storage that a [`SpaceTime`] keeps.
pub const fn storage_len(events: usize) -> usize {
    Ranks::storage_len(events)
}

/// The length of the scratch buffer for any method of [`SpaceTime`].
pub const fn scratch_len(events: usize) -> usize {
    if events > MAX_EVENTS {
        return usize::MAX;
    }
    words::<u32>(events) + Grid::scratch_len(events)
}

/// The test, set up for one catalog. Threads can share it, each with its own scratch.
#[derive(Clone, Copy, Debug)]
pub struct SpaceTime<'a> {
    ranks: Ranks<'a>,
    quadrants: Quadrants,
    observed: Departure,
}

impl<'a> SpaceTime<'a> {
    /// Ranks the events and finds their largest departure. Depths and magnitudes play no part.
    ///
    /// Longitudes are compared to 1e-9 degrees, eastward from the widest arc without events.
    pub fn new(
        quakes: Quakes<'_>,
        quadrants: Quadrants,
        storage: &'a mut [f64],
        scratch: &mut [f64],
    ) -> Result<Self, Error> {
        let quakes = quakes.as_slice();
        let events = quakes.len();
        if events < 2 {
            return Err(Error::TooFewEvents { needed: 2 });
        }
        if events > MAX_EVENTS {
            return Err(Error::TooManyEvents { limit: MAX_EVENTS });
        }
        let keys = Scratch::new(scratch, scratch_len(events))?.take(events)?;
        let mut test = Self {
            ranks: Ranks::new(quakes, storage, keys)?,
            quadrants,
            observed: Departure::default(),
        };
        let (times, mut grid) = test.split(scratch)?;
        count_up(times);
        let (corner, orientation) = test.largest(times, &mut grid);
        let Orientation { east, north } = orientation;
        test.observed = Departure {
            scaled: corner.scaled,
            statistic: test.statistic(corner),
            latitude: quakes[test.ranks.y.event(corner.y - 1, north)].latitude,
            longitude: quakes[test.ranks.x.event(corner.x - 1, east)].longitude,
            time: quakes[corner.time - 1].time,
            east,
            north,
            ..Departure::default()
        };
        let (mut inside, mut count) = (0.0, 0);
        for event in 0..events {
            if test.ranks.x.rank(event, east) < corner.x
                && test.ranks.y.rank(event, north) < corner.y
            {
                inside += 1.0;
                count += u64::from(event < corner.time);
            }
        }
        test.observed.count = count;
        test.observed.expected = inside * corner.time as f64 / events as f64;
        Ok(test)
    }

    /// The catalog's own statistic, and where it is reached.
    pub const fn observed(&self) -> Departure {
        self.observed
    }

    /// Counts the permutations of the times whose statistic reaches the observed one.
    pub fn simulate(
        &self,
        seed: u64,
        permutations: Range<u64>,
        scratch: &mut [f64],
    ) -> Result<SimulatedP, Error> {
        let (times, mut grid) = self.split(scratch)?;
        let mut tally = SimulatedP::default();
        for permutation in permutations {
            shuffle(times, seed, permutation);
            let hit = self.reaches(self.observed.scaled, times, &mut grid);
            tally = tally + SimulatedP::of_one(hit);
        }
        Ok(tally)
    }

    /// The statistic of one of the permutations of [`simulate`](Self::simulate), which
    /// takes several times as long as its yes or no.
    pub fn permuted_statistic(
        &self,
        seed: u64,
        permutation: u64,
        scratch: &mut [f64],
    ) -> Result<f64, Error> {
        let (times, mut grid) = self.split(scratch)?;
        shuffle(times, seed, permutation);
        Ok(self.statistic(self.largest(times, &mut grid).0))
    }

    /// Room for each event's rank in time, and for the search.
    fn split<'s>(&self, scratch: &'s mut [f64]) -> Result<(&'s mut [u32], Grid<'s>), Error> {
        let events = self.ranks.len();
        let mut scratch = Scratch::new(scratch, scratch_len(events))?;
        Ok((scratch.take(events)?, Grid::new(events, &mut scratch)?))
    }

    fn statistic(&self, corner: Corner) -> f64 {
        let events = self.ranks.len() as f64;
        corner.scaled as f64 / (events * events)
    }

    fn reaches(&self, scaled: u64, times: &[u32], grid: &mut Grid<'_>) -> bool {
        scaled == 0
            || self.quadrants.orientations().any(|orientation| {
                sweep::reaches(&self.ranks.view(orientation, times), grid, scaled)
            })
    }

    fn largest(&self, times: &[u32], grid: &mut Grid<'_>) -> (Corner, Orientation) {
        let mut best = (Corner::whole(times.len()), Orientation::default());
        for orientation in self.quadrants.orientations() {
            let view = self.ranks.view(orientation, times);
            if let Some(corner) = sweep::largest(&view, grid, best.0.scaled + 1) {
                best = (corner, orientation);
            }
        }
        best
    }
}

/// Fisher and Yates's shuffle.
fn shuffle(times: &mut [u32], seed: u64, permutation: u64) {
    let mut random = Random::new(seed, Purpose::Permutation, permutation);
    count_up(times);
    for last in 1..times.len() {
        times.swap(last, random.below(last + 1));
    }
}

impl crate::Replicated for SpaceTime<'_> {
    type Tally = SimulatedP;

    fn replicate_scratch_len(&self) -> usize {
        scratch_len(self.ranks.len())
    }

    fn batch(&self) -> u64 {
        crate::replicated::batch_of(self.ranks.len(), 10_000)
    }

    fn replicate(
        &self,
        seed: u64,
        replicates: Range<u64>,
        _: &mut [u32],
        scratch: &mut [f64],
    ) -> Result<Self::Tally, Error> {
        self.simulate(seed, replicates, scratch)
    }
}
