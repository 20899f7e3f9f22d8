//! The three tests on the numbers of events in equal intervals.

use core::ops::{Add, Range};

use super::categories::Categories;
use super::occupancy::Occupancy;
use crate::error::rules;
use crate::numeric::random::{Purpose, Random};
use crate::numeric::scratch::{Scratch, words};
use crate::numeric::special::gamma_q;
use crate::{Error, Events, SimulatedP};

/// The multinomial chi-square statistic (Luen & Stark, equation 5).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Multinomial {
    /// Its value for the data.
    pub statistic: f64,
    /// The number of categories, C.
    pub categories: usize,
    /// The p-value of a chi-square with C - 2 degrees of freedom, if that leaves any.
    pub p_nominal: Option<f64>,
}

/// The simulated p-values of the [`CountTests`]. Those of separate ranges add up.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct CountTallies {
    /// The multinomial test's. It has no replicates where that test does not apply.
    pub multinomial: SimulatedP,
    /// The conditional chi-square test's.
    pub conditional: SimulatedP,
    /// The Brown-Zhao test's.
    pub brown_zhao: SimulatedP,
}

impl Add for CountTallies {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            multinomial: self.multinomial + other.multinomial,
            conditional: self.conditional + other.conditional,
            brown_zhao: self.brown_zhao + other.brown_zhao,
        }
    }
}

/// The multinomial chi-square, conditional chi-square and Brown-Zhao tests
/// (Luen & Stark 2012, sections 3.1 to 3.3). The [module](super) has an example.
#[derive(Clone, Copy, Debug)]
pub struct CountTests {
    events: u32,
    intervals: u32,
    categories: Categories,
    observed: Statistics,
}

impl CountTests {
    /// The scratch length for [`new`](Self::new) and [`simulate`](Self::simulate).
    pub const fn scratch_len(events: usize, intervals: usize) -> usize {
        let categories = Categories::most(events, intervals);
        categories + words::<u32>(categories) + Occupancy::scratch_len(events, intervals)
    }

    /// Counts two or more events in equal intervals, each of which includes its start.
    pub fn new(events: Events<'_>, intervals: usize, scratch: &mut [f64]) -> Result<Self, Error> {
        events.require(2)?;
        let limit = u32::MAX as usize;
        let total = u32::try_from(events.len()).map_err(|_| Error::TooManyEvents { limit })?;
        let mut scratch = Scratch::new(scratch, Self::scratch_len(events.len(), intervals))?;
        let Ok(intervals @ 2..) = u32::try_from(intervals) else {
            return Err(rules::INTERVALS);
        };
        let categories = Categories::new(total, intervals);
        let mut sums = Sums::new(
            categories,
            f64::from(total) / f64::from(intervals),
            &mut scratch,
        )?;
        // Multiplying first keeps a whole-numbered time on the edge that it belongs to.
        let index = |time: f64| {
            ((time * f64::from(intervals) / events.duration()) as u32).min(intervals - 1)
        };
        let mut empty = intervals;
        for group in events.times().chunk_by(|&a, &b| index(a) == index(b)) {
            sums.record(group.len() as u32, 1);
            empty -= 1;
        }
        sums.record(0, empty);
        let observed = sums.finish(intervals);
        Ok(Self {
            events: total,
            intervals,
            categories,
            observed,
        })
    }

    /// Equation 5, or `None` where fewer than two categories expect 5 intervals each.
    pub fn multinomial(&self) -> Option<Multinomial> {
        let (statistic, categories) = (self.observed.multinomial, self.categories.len());
        let p_nominal = (categories > 2).then(|| chi_square_p(statistic, (categories - 2) as f64));
        (categories > 1).then_some(Multinomial {
            statistic,
            categories,
            p_nominal,
        })
    }

    /// Equation 7: the dispersion of the counts.
    pub fn conditional(&self) -> f64 {
        let events = u128::from(self.events);
        let excess =
            u128::from(self.intervals) * u128::from(self.observed.squares) - events * events;
        excess as f64 / f64::from(self.events)
    }

    /// Equation 8: the dispersion of the counts' square roots.
    pub fn brown_zhao(&self) -> f64 {
        self.observed.brown_zhao
    }

    /// Compares the data with catalogs of as many uniform events. Each serves all three tests.
    pub fn simulate(
        &self,
        seed: u64,
        replicates: Range<u64>,
        scratch: &mut [f64],
    ) -> Result<CountTallies, Error> {
        let needed = Self::scratch_len(self.events as usize, self.intervals as usize);
        let mut scratch = Scratch::new(scratch, needed)?;
        let mean = f64::from(self.events) / f64::from(self.intervals);
        let mut sums = Sums::new(self.categories, mean, &mut scratch)?;
        let mut occupancy = Occupancy::new(self.events, self.intervals, &mut scratch)?;
        let mut tallies = CountTallies::default();
        for replicate in replicates {
            let mut random = Random::new(seed, Purpose::Counts, replicate);
            occupancy.draw(&mut random, |count, intervals| {
                sums.record(count, intervals)
            });
            tallies = tallies + self.judge(sums.finish(self.intervals));
        }
        Ok(tallies)
    }

    fn judge(&self, simulated: Statistics) -> CountTallies {
        // Equal statistics can differ by rounding, when their terms come in another order.
        let reaches =
            |simulated: f64, observed: f64| simulated >= observed - 1e-9 * (1.0 + observed);
        let observed = self.observed;
        CountTallies {
            multinomial: SimulatedP::new(
                reaches(simulated.multinomial, observed.multinomial).into(),
                (self.categories.len() > 1).into(),
            ),
            conditional: SimulatedP::of_one(simulated.squares >= observed.squares),
            brown_zhao: SimulatedP::new(
                reaches(simulated.brown_zhao, observed.brown_zhao).into(),
                1,
            ),
        }
    }
}

fn chi_square_p(statistic: f64, degrees_of_freedom: f64) -> f64 {
    gamma_q(degrees_of_freedom / 2.0, statistic / 2.0)
}

#[derive(Clone, Copy, Debug)]
struct Statistics {
    multinomial: f64,
    /// The sum of the squared counts, which orders the conditional statistic exactly.
    squares: u64,
    brown_zhao: f64,
}

/// Running sums over the intervals of one catalog.
struct Sums<'a> {
    categories: Categories,
    expected: &'a [f64],
    seen: &'a mut [u32],
    squares: u64,
    /// Roots are measured from that of the mean count, so that their variance keeps its digits.
    central_root: f64,
    roots: f64,
    squared_roots: f64,
}

impl<'a> Sums<'a> {
    fn new(categories: Categories, mean: f64, scratch: &mut Scratch<'a>) -> Result<Self, Error> {
        let expected = scratch.take::<f64>(categories.len())?;
        for (slot, value) in expected.iter_mut().zip(categories.expected()) {
            *slot = value;
        }
        let seen = scratch.take(categories.len())?;
        seen.fill(0);
        Ok(Self {
            categories,
            expected,
            seen,
            squares: 0,
            central_root: libm::sqrt(mean + 0.375),
            roots: 0.0,
            squared_roots: 0.0,
        })
    }

    /// Takes in so many `intervals` with `count` events each.
    #[inline]
    fn record(&mut self, count: u32, intervals: u32) {
        self.seen[self.categories.index(count)] += intervals;
        self.squares += u64::from(count) * u64::from(count) * u64::from(intervals);
        let root = libm::sqrt(f64::from(count) + 0.375) - self.central_root;
        self.roots += f64::from(intervals) * root;
        self.squared_roots += f64::from(intervals) * root * root;
    }

    /// The statistics of what was recorded. The sums start again from zero.
    fn finish(&mut self, intervals: u32) -> Statistics {
        use core::mem::take;
        let mut multinomial = 0.0;
        for (seen, expected) in self.seen.iter_mut().zip(self.expected) {
            let excess = f64::from(take(seen)) - expected;
            multinomial += excess * excess / expected;
        }
        let roots = take(&mut self.roots);
        let scatter = take(&mut self.squared_roots) - roots * roots / f64::from(intervals);
        Statistics {
            multinomial,
            squares: take(&mut self.squares),
            brown_zhao: 4.0 * scatter.max(0.0),
        }
    }
}

impl crate::Replicated for CountTests {
    type Tally = CountTallies;

    fn replicate_scratch_len(&self) -> usize {
        Self::scratch_len(self.events as usize, self.intervals as usize)
    }

    fn batch(&self) -> u64 {
        500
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

#[cfg(test)]
mod tests {
    use std::{vec, vec::Vec};

    use super::*;

    fn count_tests(times: &[f64], duration: f64, intervals: usize) -> (CountTests, Vec<f64>) {
        let mut scratch = vec![f64::NAN; CountTests::scratch_len(times.len(), intervals)];
        let events = Events::new(times, duration).unwrap();
        (
            CountTests::new(events, intervals, &mut scratch).unwrap(),
            scratch,
        )
    }

    /// The direct twin of the simulation: draw every time, sort and count.
    fn uniform_catalog(events: usize, intervals: usize, replicate: u64) -> (CountTests, Vec<f64>) {
        let mut random = Random::new(7, Purpose::Catalog, replicate);
        let mut times: Vec<f64> = (0..events).map(|_| random.uniform()).collect();
        times.sort_by(f64::total_cmp);
        count_tests(&times, 1.0, intervals)
    }

    #[test]
    fn simulation_agrees_with_drawing_every_event() {
        const DIRECT: u64 = 20_000;
        for (events, intervals) in [
            (6, 6),
            (23, 23),
            (40, 900),
            (300, 280),
            (600, 50),
            (500, 12),
            (900, 40),
        ] {
            let direct: Vec<_> = (0..DIRECT)
                .map(|i| uniform_catalog(events, intervals, i).0.observed)
                .collect();
            for data in DIRECT..DIRECT + 5 {
                let (tests, mut scratch) = uniform_catalog(events, intervals, data);
                let fast = tests.simulate(data, 0..DIRECT, &mut scratch).unwrap();
                let slow = direct.iter().fold(CountTallies::default(), |sum, &each| {
                    sum + tests.judge(each)
                });
                let all =
                    |t: CountTallies| [t.multinomial.p(), t.conditional.p(), t.brown_zhao.p()];
                for (fast, slow) in all(fast).into_iter().zip(all(slow)) {
                    let p = (fast + slow) / 2.0;
                    let error = libm::sqrt(2.0 * p * (1.0 - p) / DIRECT as f64);
                    assert!(
                        (fast - slow).abs() <= 4.0 * error,
                        "{events} {intervals}: {fast} {slow}"
                    );
                }
            }
        }
    }

    #[test]
    fn ties_with_the_data_are_hits() {
        // Of the 4^4 ways to place four events, 4! leave no two together and 4 put all together.
        let replicates = 1_000_000;
        for (times, exact) in [
            ([0.1, 0.2, 1.5, 3.5], 232.0 / 256.0),
            ([2.5; 4], 4.0 / 256.0),
            ([0.0, 1.0, 2.0, 3.0], 1.0),
        ] {
            let (tests, mut scratch) = count_tests(&times, 4.0, 4);
            let tallies = tests.simulate(1, 0..replicates, &mut scratch).unwrap();
            let error = libm::sqrt(exact * (1.0 - exact) / replicates as f64);
            assert!((tallies.conditional.p() - exact).abs() <= 4.0 * error);
            assert_eq!(tallies.brown_zhao, tallies.conditional);
            assert_eq!(
                (tests.multinomial(), tallies.multinomial.replicates()),
                (None, 0)
            );
        }
    }

    #[test]
    fn large_catalogs_reach_the_chi_square_limit() {
        for intervals in [10, 2_000, 50_000] {
            let (tests, mut scratch) = uniform_catalog(200_000, intervals, 0);
            let simulated = tests.simulate(1, 0..10_000, &mut scratch).unwrap();
            let limit = chi_square_p(tests.conditional(), (intervals - 1) as f64);
            assert!((simulated.conditional.p() - limit).abs() < 0.025);
        }
    }

    #[test]
    fn ranges_of_replicates_add_up() {
        let (tests, mut scratch) = uniform_catalog(100, 90, 0);
        let mut run = |range| tests.simulate(3, range, &mut scratch).unwrap();
        assert_eq!(run(0..37) + run(37..500), run(0..500));
    }

    #[test]
    fn bad_input_is_refused() {
        let refusal = |times: &[f64], intervals, scratch: &mut [f64]| {
            CountTests::new(Events::new(times, 9.0).unwrap(), intervals, scratch).unwrap_err()
        };
        let scratch = &mut [0.0; 200];
        assert_eq!(
            refusal(&[1.0], 5, scratch),
            Error::TooFewEvents { needed: 2 }
        );
        assert!(matches!(
            refusal(&[1.0, 2.0], 0, scratch),
            Error::BadSetting(_)
        ));
        assert!(matches!(
            refusal(&[1.0, 2.0], 1, scratch),
            Error::BadSetting(_)
        ));
        assert!(matches!(
            refusal(&[1.0, 2.0], 5, &mut []),
            Error::BufferTooShort { .. }
        ));
    }
}
