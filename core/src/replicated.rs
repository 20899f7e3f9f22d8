//! What every statistic with a simulated distribution has in common.

use core::ops::{Add, Range};

use crate::Error;

/// A statistic that is compared with replicates: simulated catalogs, or permutations.
///
/// Replicate `i` depends on the seed and `i` alone, and the results of separate ranges add up. So
/// one driver can split any of them over threads or idle time, show progress, and stop.
///
/// ```
/// use evstat_core::poisson::WaitingTimeTest;
/// use evstat_core::{Error, Events, Replicated};
///
/// /// Works in short slices, as firmware would between its other tasks.
/// fn in_slices<S: Replicated>(statistic: &S, slices: u64) -> Result<S::Tally, Error> {
///     let mut histogram = vec![0; statistic.histogram_len()];
///     let mut scratch = vec![0.0; statistic.replicate_scratch_len()];
///     (0..slices).try_fold(S::Tally::default(), |sum, slice| {
///         let range = 10 * slice..10 * (slice + 1);
///         Ok(sum + statistic.replicate(1, range, &mut histogram, &mut scratch)?)
///     })
/// }
///
/// let events = Events::new(&[0.5, 2.0, 2.25, 7.0, 7.5], 10.0)?;
/// let test = WaitingTimeTest::new(events, &mut [0.0; WaitingTimeTest::scratch_len(5)])?;
/// assert_eq!(in_slices(&test, 20)?, test.simulate(1, 0..200));
/// # Ok::<(), Error>(())
/// ```
pub trait Replicated {
    /// What a range of replicates comes to, such as its hits.
    type Tally: Copy + Default + Add<Output = Self::Tally>;

    /// The scratch length that [`replicate`](Self::replicate) needs.
    fn replicate_scratch_len(&self) -> usize;

    /// The length of the histogram from which its envelope is read. Most statistics have none.
    fn histogram_len(&self) -> usize {
        0
    }

    /// How many replicates take a desktop processor a few milliseconds. At least 1.
    fn batch(&self) -> u64;

    /// Makes these replicates, and adds them to `histogram`, which starts as zeros. Histograms of
    /// separate ranges add up item by item.
    fn replicate(
        &self,
        seed: u64,
        replicates: Range<u64>,
        histogram: &mut [u32],
        scratch: &mut [f64],
    ) -> Result<Self::Tally, Error>;
}

/// The replicates of so many events each that hold about `in_all` events.
pub(crate) fn batch_of(events: usize, in_all: u64) -> u64 {
    (in_all / events.max(1) as u64).max(1)
}
