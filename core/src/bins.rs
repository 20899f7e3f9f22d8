//! Counts in bins, each with its own live time.
//!
//! The events of a Poisson process are uniform within a bin. So [`Bins::spread`] gives that process
//! back exactly, and every test of event times keeps its level on the result.
//!
//! ```
//! use evstat_core::{bins::Bins, blocks};
//!
//! // Four bins of one second, the last of them live for half of it.
//! let bins = Bins::new(&[1.0, 2.0, 3.0, 3.5], &[9, 11, 100, 50])?;
//! let mut scratch = [0.0; blocks::scratch_len(4)];
//! let found = blocks::find_in_bins(bins, 0.05, &mut scratch)?;
//! assert_eq!(found.map(|block| block.rate).collect::<Vec<_>>(), [10.0, 100.0]);
//! # Ok::<(), evstat_core::Error>(())
//! ```

use crate::Error;
use crate::error::{require, rules};
use crate::numeric::random::{Purpose, Random};

/// Bins that follow each other in live time, from zero.
#[derive(Clone, Copy, Debug)]
pub struct Bins<'a> {
    pub(crate) ends: &'a [f64],
    pub(crate) counts: &'a [u32],
}

impl<'a> Bins<'a> {
    /// From the live time at the end of each bin, which must rise, and its count.
    pub fn new(ends: &'a [f64], counts: &'a [u32]) -> Result<Self, Error> {
        require(ends.len() == counts.len(), rules::BIN_COUNTS)?;
        require(ends.iter().all(|end| end.is_finite()), Error::NotFinite)?;
        require(
            ends.first().is_some_and(|&end| end > 0.0),
            Error::EmptyWindow,
        )?;
        require(ends.is_sorted_by(|a, b| a < b), Error::Unsorted)?;
        Ok(Self { ends, counts })
    }

    /// The sum of the counts.
    pub fn events(&self) -> u64 {
        self.counts.iter().map(|&count| u64::from(count)).sum()
    }

    pub(crate) fn start(&self, bin: usize) -> f64 {
        (bin.checked_sub(1).and_then(|before| self.ends.get(before))).map_or(0.0, |&end| end)
    }

    /// Gives `take` a random time within its bin for each event, in rising order.
    ///
    /// Each event is kept with the chance `share`. That too leaves a Poisson process one, and the
    /// work goes with the events kept.
    pub fn spread(&self, share: f64, seed: u64, mut take: impl FnMut(f64)) -> Result<(), Error> {
        require(share > 0.0 && share <= 1.0, rules::BIN_SHARE)?;
        let mut random = Random::new(seed, Purpose::Dither, 1);
        let mean_skip = -1.0 / libm::log1p(-share);
        let mut skip = (mean_skip * random.exponential()) as u64;
        for (bin, (&end, &count)) in self.ends.iter().zip(self.counts).enumerate() {
            let (mut left, mut kept) = (u64::from(count), 0u32);
            while skip < left {
                (left, kept) = (left - skip - 1, kept + 1);
                skip = (mean_skip * random.exponential()) as u64;
            }
            skip -= left;
            // The earliest of n uniform times leaves a share exp(-E / n) of the bin after it.
            let (start, mut ln_rest) = (self.start(bin), 0.0);
            for later in (1..=kept).rev() {
                ln_rest -= random.exponential() / f64::from(later);
                take((start - (end - start) * libm::expm1(ln_rest)).min(end));
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use std::vec::Vec;

    use super::*;
    use crate::blocks;

    fn spread(bins: Bins<'_>, share: f64) -> Vec<f64> {
        let mut times = Vec::new();
        bins.spread(share, 1, |time| times.push(time)).unwrap();
        assert!(times.is_sorted());
        times
    }

    #[test]
    fn events_stay_in_their_bin_and_fill_it_evenly() {
        let bins = Bins::new(&[1.0, 3.0, 7.0], &[5, 0, 40_000]).unwrap();
        let below = |times: &[f64], end: f64| times.partition_point(|&time| time < end) as f64;
        let all = spread(bins, 1.0);
        assert_eq!(
            [1.0, 3.0, 7.1].map(|end| below(&all, end)),
            [5.0, 5.0, 40_005.0]
        );
        // Four binomial errors.
        assert!((below(&all, 4.0) - 10_005.0).abs() < 350.0);
        assert!((spread(bins, 0.1).len() as f64 - 4000.5).abs() < 240.0);
    }

    /// Every partition, by dynamic programming without pruning.
    fn direct(ends: &[f64], counts: &[u32], penalty: f64) -> Vec<f64> {
        let mut best = std::vec![(0.0, 0)];
        for next in 1..=ends.len() {
            let score = |first: usize| {
                let count = f64::from(counts[first..next].iter().sum::<u32>());
                let length = ends[next - 1] - if first == 0 { 0.0 } else { ends[first - 1] };
                let fit = if count > 0.0 {
                    count * (count / length).ln()
                } else {
                    0.0
                };
                (best[first].0 + fit - penalty, first)
            };
            let chosen: (f64, usize) = (0..next)
                .map(score)
                .max_by(|a, b| a.0.total_cmp(&b.0))
                .unwrap();
            best.push(chosen);
        }
        let bounds = core::iter::successors(Some(ends.len()), |&next| {
            Some(best[next].1).filter(|&first| first > 0)
        });
        let mut found: Vec<_> = bounds.map(|next| ends[next - 1]).collect();
        found.reverse();
        found
    }

    #[test]
    fn blocks_equal_those_of_a_direct_search_and_steady_bins_seldom_split() {
        let (mut split, mut compared) = (0, 0);
        for seed in 0..600 {
            let mut random = Random::new(seed, Purpose::Catalog, 0);
            let (is_steady, mean) = (seed % 3 > 0, [0.2, 3.0, 40.0, 1.0][seed as usize % 4]);
            let (mut ends, mut counts, mut time) = (Vec::new(), Vec::new(), 0.0);
            for bin in 0..120 {
                let width = 0.5 + random.uniform();
                let factor = if is_steady {
                    1.0
                } else {
                    [1.0, 6.0, 0.0, 1.5][bin / 30]
                };
                let (mut left, mut count) = (mean * factor * width - random.exponential(), 0);
                while left > 0.0 {
                    (left, count) = (left - random.exponential(), count + 1);
                }
                time += width;
                ends.push(time);
                counts.push(count);
            }
            let mut scratch = std::vec![0.0; blocks::scratch_len(120)];
            let found =
                blocks::find_in_bins(Bins::new(&ends, &counts).unwrap(), 0.05, &mut scratch);
            let found: Vec<_> = found.unwrap().map(|block| block.end).collect();
            assert_eq!(
                found,
                direct(&ends, &counts, blocks::penalty(0.05, 120.0)),
                "{seed}"
            );
            split += usize::from(is_steady && found.len() > 1);
            compared += found.len();
        }
        // 5 % of 400, and three binomial errors.
        assert!(split <= 33 && compared > 900, "{split} {compared}");
    }
}
