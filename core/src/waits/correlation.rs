//! Spearman's rank correlations among waits and sizes, with p-values from permutations.

use core::ops::{Add, Range};

use super::Wait;
use crate::error::{require, rules};
use crate::numeric::random::{Purpose, Random};
use crate::numeric::scratch::{Scratch, words};
use crate::numeric::vector::{dot, vectorised};
use crate::replicated::batch_of;
use crate::{Error, Replicated, SimulatedP};

/// Fewer pairs have no correlation worth the name.
const LEAST_PAIRS: usize = 3;

/// A rank correlation.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Spearman {
    /// From -1 to 1.
    pub rho: f64,
    /// The pairs that it is of.
    pub pairs: usize,
}

/// Replaces each value by its rank less the mean rank, and NaN by 0. Ties share their mean rank.
fn centre_ranks(values: &mut [f64], order: &mut [u32]) {
    let mut known = 0;
    for (index, value) in values.iter_mut().enumerate() {
        if value.is_nan() {
            *value = 0.0;
        } else {
            order[known] = index as u32;
            known += 1;
        }
    }
    let order = &mut order[..known];
    order.sort_unstable_by(|&a, &b| values[a as usize].total_cmp(&values[b as usize]));
    let mut from = 0;
    while from < known {
        let value = values[order[from] as usize];
        let tied = order[from..]
            .iter()
            .take_while(|&&index| values[index as usize] == value)
            .count();
        let rank = from as f64 + 0.5 * (tied as f64 - known as f64);
        order[from..from + tied]
            .iter()
            .for_each(|&index| values[index as usize] = rank);
        from += tied;
    }
}

/// Of the pairs that have no NaN. None if they are too few, or one side is constant.
fn spearman(
    pairs: impl Iterator<Item = [f64; 2]>,
    [left, right]: [&mut [f64]; 2],
    order: &mut [u32],
) -> Option<Spearman> {
    let mut count = 0;
    for pair in pairs.filter(|[a, b]| !a.is_nan() && !b.is_nan()) {
        [left[count], right[count]] = pair;
        count += 1;
    }
    let (left, right) = (&mut left[..count], &mut right[..count]);
    centre_ranks(left, order);
    centre_ranks(right, order);
    let rho = dot(left, right) / libm::sqrt(dot(left, left) * dot(right, right));
    (count >= LEAST_PAIRS && rho.is_finite()).then_some(Spearman { rho, pairs: count })
}

fn length(wait: Option<&Wait>) -> f64 {
    wait.filter(|wait| !wait.is_censored)
        .map_or(f64::NAN, |wait| wait.length)
}

fn check_len(len: usize) -> Result<(), Error> {
    let limit = u32::MAX as usize - 1;
    require(len <= limit, Error::TooManyEvents { limit })
}

/// Whether a wait depends on the one before.
///
/// Waits are permuted within each unbroken run. A session limits their sum, and so correlates them
/// by itself, but it does so in any order.
#[derive(Clone, Copy, Debug)]
pub struct Serial<'a> {
    waits: &'a [Wait],
    ranks: &'a [f64],
    /// The correlation of each wait with the next.
    pub correlation: Spearman,
}

/// The permutations of [`Serial`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct SerialTally {
    above: SimulatedP,
    below: SimulatedP,
}

impl SerialTally {
    /// The rarer of the two tails. Twice its p-value is the test's.
    pub fn rarer(self) -> SimulatedP {
        if self.above.hits() < self.below.hits() {
            self.above
        } else {
            self.below
        }
    }
}

impl Add for SerialTally {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            above: self.above + other.above,
            below: self.below + other.below,
        }
    }
}

impl<'a> Serial<'a> {
    /// The storage length for so many waits.
    pub const fn storage_len(waits: usize) -> usize {
        waits.saturating_mul(2).saturating_add(words::<u32>(waits))
    }

    /// None if too few waits follow each other, or if they are all equal.
    pub fn new(waits: &'a [Wait], storage: &'a mut [f64]) -> Result<Option<Self>, Error> {
        check_len(waits.len())?;
        let mut storage = Scratch::new(storage, Self::storage_len(waits.len()))?;
        let (ranks, spare, order) = (
            storage.take(waits.len())?,
            storage.take(waits.len())?,
            storage.take(waits.len())?,
        );
        let pairs = waits
            .windows(2)
            .map(|pair| [length(pair.first()), length(pair.last())]);
        let correlation = spearman(pairs, [ranks, spare], order);
        ranks
            .iter_mut()
            .zip(waits)
            .for_each(|(rank, wait)| *rank = length(Some(wait)));
        centre_ranks(ranks, order);
        Ok(correlation.map(|correlation| Self {
            waits,
            ranks,
            correlation,
        }))
    }
}

impl Replicated for Serial<'_> {
    type Tally = SerialTally;

    fn replicate_scratch_len(&self) -> usize {
        self.ranks.len()
    }

    fn batch(&self) -> u64 {
        batch_of(self.ranks.len(), 500_000)
    }

    fn replicate(
        &self,
        seed: u64,
        replicates: Range<u64>,
        _: &mut [u32],
        scratch: &mut [f64],
    ) -> Result<SerialTally, Error> {
        let ranks: &mut [f64] = Scratch::new(scratch, self.ranks.len())?.take(self.ranks.len())?;
        // A censored wait has the rank 0, so no pair across a gap adds anything.
        let observed = dot(self.ranks, &self.ranks[1..]);
        Ok(replicates.fold(SerialTally::default(), |tally, replicate| {
            let (mut random, mut from) = (Random::new(seed, Purpose::Ranks, replicate), 0);
            ranks.copy_from_slice(self.ranks);
            for run in self.waits.split(|wait| wait.is_censored) {
                random.shuffle(&mut ranks[from..from + run.len()]);
                from += run.len() + 1;
            }
            let permuted = dot(ranks, &ranks[1..]);
            tally
                + SerialTally {
                    above: SimulatedP::of_one(permuted >= observed),
                    below: SimulatedP::of_one(permuted <= observed),
                }
        }))
    }
}

/// Whether sizes go with the waits after or before them, or with each other.
///
/// The sizes are permuted among the events that have one.
#[derive(Clone, Copy, Debug)]
pub struct Sizes<'a> {
    ranks: &'a [f64],
    /// For each size: the rank of the wait after it, that of the wait before it, and 1 if the next
    /// size follows it directly.
    partners: [&'a [f64]; 3],
    /// What brings each of the three sums to a standard deviation of about 1.
    factors: [f64; 3],
    /// With the wait after, the wait before, and the next size. None if there are too few pairs.
    pub correlations: [Option<Spearman>; 3],
}

/// The permutations of [`Sizes`]. The tests are two-sided.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct SizesTally {
    /// For each of the correlations.
    pub each: [SimulatedP; 3],
    /// For the strongest of them, whichever that is.
    pub any: SimulatedP,
}

impl Add for SizesTally {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            each: core::array::from_fn(|index| self.each[index] + other.each[index]),
            any: self.any + other.any,
        }
    }
}

impl<'a> Sizes<'a> {
    /// The storage length for so many sizes.
    pub const fn storage_len(sizes: usize) -> usize {
        sizes.saturating_mul(4).saturating_add(words::<u32>(sizes))
    }

    /// There is one more size than there are `waits`, and NaN marks a missing one. None if none of
    /// the correlations exists.
    pub fn new(
        waits: &[Wait],
        sizes: &[f64],
        storage: &'a mut [f64],
    ) -> Result<Option<Self>, Error> {
        require(sizes.len() == waits.len() + 1, rules::SIZES)?;
        check_len(sizes.len())?;
        let mut storage = Scratch::new(storage, Self::storage_len(sizes.len()))?;
        let known = || (0..sizes.len()).filter(|&event| !sizes[event].is_nan());
        let count = known().count();
        let [ranks, after, before, adjoins]: [&mut [f64]; 4] = [
            storage.take(count)?,
            storage.take(count)?,
            storage.take(count)?,
            storage.take(count)?,
        ];
        let order = storage.take(count)?;
        let partner = |kind: usize, event: usize| match kind {
            0 => length(waits.get(event)),
            1 => length(waits.get(event.wrapping_sub(1))),
            _ if length(waits.get(event)).is_nan() => f64::NAN,
            _ => sizes[event + 1],
        };
        let correlations = [0, 1, 2].map(|kind| {
            spearman(
                known().map(|event| [sizes[event], partner(kind, event)]),
                [ranks, after],
                order,
            )
        });
        for (place, event) in known().enumerate() {
            (ranks[place], after[place], before[place]) =
                (sizes[event], partner(0, event), partner(1, event));
            adjoins[place] = f64::from(u8::from(!partner(2, event).is_nan()));
        }
        for values in [&mut *ranks, &mut *after, &mut *before] {
            centre_ranks(values, order);
        }
        let (partners, variance) = (
            [&*after, &*before, &*adjoins],
            dot(ranks, ranks) / count as f64,
        );
        let factors = [0, 1, 2].map(|kind| {
            let squares =
                dot(partners[kind], partners[kind]) * if kind == 2 { variance } else { 1.0 };
            correlations[kind].map_or(0.0, |_| 1.0 / libm::sqrt(variance * squares))
        });
        let exists = correlations.iter().any(Option::is_some);
        Ok(exists.then_some(Self {
            ranks,
            partners,
            factors,
            correlations,
        }))
    }

    #[inline(always)]
    fn strengths(&self, ranks: &[f64], products: &mut [f64]) -> [f64; 3] {
        for (product, (rank, next)) in products.iter_mut().zip(ranks.iter().zip(&ranks[1..])) {
            *product = rank * next;
        }
        let sums = [
            dot(ranks, self.partners[0]),
            dot(ranks, self.partners[1]),
            dot(products, self.partners[2]),
        ];
        [0, 1, 2].map(|kind| (sums[kind] * self.factors[kind]).abs())
    }
}

impl Replicated for Sizes<'_> {
    type Tally = SizesTally;

    fn replicate_scratch_len(&self) -> usize {
        2 * self.ranks.len()
    }

    fn batch(&self) -> u64 {
        batch_of(self.ranks.len(), 500_000)
    }

    fn replicate(
        &self,
        seed: u64,
        replicates: Range<u64>,
        _: &mut [u32],
        scratch: &mut [f64],
    ) -> Result<SizesTally, Error> {
        let mut scratch = Scratch::new(scratch, self.replicate_scratch_len())?;
        let (ranks, products): (&mut [f64], _) = (
            scratch.take(self.ranks.len())?,
            scratch.take(self.ranks.len() - 1)?,
        );
        let (observed, mut tally) = (self.strengths(self.ranks, products), SizesTally::default());
        let strongest = |[a, b, c]: [f64; 3]| a.max(b).max(c);
        for replicate in replicates {
            ranks.copy_from_slice(self.ranks);
            Random::new(seed, Purpose::Ranks, replicate).shuffle(ranks);
            let permuted = vectorised(
                #[inline(always)]
                || self.strengths(ranks, products),
            );
            let each = [0, 1, 2].map(|kind| SimulatedP::of_one(permuted[kind] >= observed[kind]));
            tally = tally
                + SizesTally {
                    each,
                    any: SimulatedP::of_one(strongest(permuted) >= strongest(observed)),
                };
        }
        Ok(tally)
    }
}
