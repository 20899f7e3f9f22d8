//! Pointwise envelopes of simulated curves, from one histogram a point.
//!
//! The curves are counts and the histograms are integers, so the order of the replicates
//! does not matter. A bin holds one count while the standard deviation is below 62, which
//! makes the quantiles exact; above that a bin is at most 0.032 deviations wide.

use crate::Error;
use crate::error::rules;
use crate::numeric::scratch::Scratch;

/// Not a power of two, so that the histograms' centres fall in different cache sets.
const BINS: usize = 1000;

/// By Cantelli's inequality, this many deviations hold the 2-sigma quantiles of any law.
const REACH: f64 = 8.0;

/// The share of a normal law that lies above 2 sigma.
const TAIL: f64 = 0.022_750_131_948_179_21;

/// What catalogs with a steady rate give at one point of a curve.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Band {
    /// At most 2.275 % of the replicates lie below this.
    pub low: f64,
    /// The mean of the replicates.
    pub mean: f64,
    /// At most 2.275 % of the replicates lie above this.
    pub high: f64,
}

impl Band {
    pub(crate) fn map(self, convert: impl Fn(f64) -> f64) -> Self {
        let [low, mean, high] = [self.low, self.mean, self.high].map(convert);
        Self { low, mean, high }
    }
}

pub const fn tally_len(points: usize) -> usize {
    points.saturating_mul(BINS)
}

/// Bin `b` of a histogram starts at the count `origin + (b << shift)`.
#[derive(Clone, Copy)]
pub struct Binning {
    origin: i64,
    shift: u32,
}

impl Binning {
    /// For a count with this mean, and at most this standard deviation.
    pub fn new(mean: f64, deviation: f64) -> Self {
        let least_width = libm::ceil(2.0 * REACH * deviation / BINS as f64) as u64;
        let shift = least_width.next_power_of_two().ilog2();
        let origin = (mean as i64 - ((BINS as i64 / 2) << shift)).max(0);
        Self { origin, shift }
    }

    /// The band of counts in the histogram of one point.
    pub fn band(self, tally: &[u32], point: usize) -> Result<Band, Error> {
        let needed = tally_len(point + 1);
        let bins = tally
            .get(tally_len(point)..needed)
            .ok_or(Error::BufferTooShort { needed })?;
        let total: u64 = bins.iter().map(|&held| u64::from(held)).sum();
        if total == 0 {
            return Err(rules::EMPTY_TALLY);
        }
        let moment: u64 = (0..)
            .zip(bins)
            .map(|(bin, &held)| bin * u64::from(held))
            .sum();
        let width = (1u64 << self.shift) as f64;
        // A fresh catalog falls beyond the r-th most extreme replicate r times in total + 1.
        let outside = ((TAIL * (total + 1) as f64) as u64).saturating_sub(1);
        Ok(Band {
            low: self.count_at_rank(bins, outside),
            mean: self.origin as f64 + width * moment as f64 / total as f64 + (width - 1.0) / 2.0,
            high: self.count_at_rank(bins, total - 1 - outside),
        })
    }

    /// Takes a bin's replicates to be evenly spread over its counts.
    fn count_at_rank(self, bins: &[u32], mut rank: u64) -> f64 {
        let mut bin = 0;
        while rank >= u64::from(bins[bin]) {
            rank -= u64::from(bins[bin]);
            bin += 1;
        }
        let place = bin as f64 + (rank as f64 + 0.5) / f64::from(bins[bin]);
        self.origin as f64 + libm::floor(place * (1u64 << self.shift) as f64)
    }
}

/// So many small catalogs are counted at once, one in each lane of a vector.
pub const ABREAST: usize = 8;
pub type Abreast = [i32; ABREAST];

/// Adds simulated curves to a tally, and counts those that reach a threshold at any point.
pub struct Recorder<'a> {
    pub hits: u64,
    /// One for each point, and out of reach until it is set.
    pub thresholds: &'a mut [i64],
    origins: &'a [i64],
    shifts: &'a [i64],
    bins: &'a mut [i64],
    histograms: &'a mut [[u32; BINS]],
}

impl<'a> Recorder<'a> {
    pub const fn scratch_len(points: usize) -> usize {
        points.saturating_mul(4)
    }

    pub fn new(
        points: usize,
        binning: impl Fn(usize) -> Binning,
        tally: &'a mut [u32],
        scratch: &mut Scratch<'a>,
    ) -> Result<Self, Error> {
        let needed = tally_len(points);
        let tally = tally
            .get_mut(..needed)
            .ok_or(Error::BufferTooShort { needed })?;
        let (origins, shifts) = (scratch.take(points)?, scratch.take(points)?);
        for point in 0..points {
            let Binning { origin, shift } = binning(point);
            (origins[point], shifts[point]) = (origin, i64::from(shift));
        }
        let thresholds = scratch.take(points)?;
        thresholds.fill(i64::MAX);
        Ok(Self {
            hits: 0,
            thresholds,
            origins,
            shifts,
            bins: scratch.take(points)?,
            histograms: tally.as_chunks_mut().0,
        })
    }

    #[inline(always)]
    pub fn add(&mut self, counts: &[i64]) {
        let mut reached = false;
        for (count, threshold) in counts.iter().zip(&*self.thresholds) {
            reached |= count >= threshold;
        }
        self.hits += u64::from(reached);
        let binnings = self.origins.iter().zip(self.shifts);
        for ((bin, count), (origin, shift)) in self.bins.iter_mut().zip(counts).zip(binnings) {
            *bin = ((count - origin).max(0) >> shift).min(BINS as i64 - 1);
        }
        for (histogram, &bin) in self.histograms.iter_mut().zip(&*self.bins) {
            let held = &mut histogram[bin as usize];
            *held = held.wrapping_add(1);
        }
    }

    /// Adds the curves in the first lanes of these rows, of which there is one for each point.
    #[inline(always)]
    pub fn add_abreast(&mut self, rows: &[Abreast], used: usize) {
        let mut reached = [0; ABREAST];
        let binnings = self.origins.iter().zip(self.shifts).zip(&*self.thresholds);
        for ((histogram, counts), ((&origin, &shift), &threshold)) in
            self.histograms.iter_mut().zip(rows).zip(binnings)
        {
            let below = threshold.clamp(0, i32::MAX.into()) as i32 - 1;
            let mut bins = [0; ABREAST];
            for lane in 0..ABREAST {
                reached[lane] |= below - counts[lane];
                bins[lane] = ((counts[lane] - origin as i32).max(0) >> shift).min(BINS as i32 - 1);
            }
            for (lane, bin) in bins.into_iter().enumerate() {
                let held = &mut histogram[bin as usize];
                *held = held.wrapping_add(u32::from(lane < used));
            }
        }
        self.hits += reached[..used].iter().filter(|&&signs| signs < 0).count() as u64;
    }
}
