//! The path of count against exposure, and the likelihood of a change on it.

use super::expectation::{UNIT_BITS, UNITS_PER_EVENT};
use super::float::{below, fixed_point};

/// A point of the path, or the stretch between two.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Point {
    /// Live ticks, or units of expected events when the rate is known.
    pub exposure: u64,
    pub count: u64,
}

impl Point {
    pub const ORIGIN: Self = Self {
        exposure: 0,
        count: 0,
    };

    #[inline(always)]
    pub fn since(self, earlier: Self) -> Self {
        Self {
            exposure: self.exposure.wrapping_sub(earlier.exposure),
            count: self.count.wrapping_sub(earlier.count),
        }
    }

    /// The slope of the known rate.
    pub const KNOWN_SLOPE: Self = Self {
        exposure: 1 << UNIT_BITS,
        count: 1,
    };

    #[inline(always)]
    pub fn plus(self, stretch: Self) -> Self {
        Self {
            exposure: self.exposure.wrapping_add(stretch.exposure),
            count: self.count.wrapping_add(stretch.count),
        }
    }

    /// Events a unit of exposure, taking none as one.
    #[inline(never)]
    pub fn rate(self) -> f64 {
        self.count as f64 / self.exposure.max(1) as f64
    }

    /// The low words of [`since`](Self::since).
    #[inline(always)]
    pub fn shortly_since(self, earlier: Self) -> Narrow {
        Narrow {
            exposure: (self.exposure as u32).wrapping_sub(earlier.exposure as u32),
            count: (self.count as u32).wrapping_sub(earlier.count as u32),
        }
    }

    #[inline(always)]
    pub fn narrow(self) -> Option<Narrow> {
        let narrow = Narrow {
            exposure: self.exposure as u32,
            count: self.count as u32,
        };
        ((self.exposure | self.count) >> 32 == 0).then_some(narrow)
    }
}

/// A stretch that fits a microcontroller's registers, as nearly all recent ones do.
#[derive(Clone, Copy, Debug)]
pub(super) struct Narrow {
    pub exposure: u32,
    pub count: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Side {
    Rise,
    Fall,
}

/// Whether the rate is strictly lower in the first stretch.
#[cfg_attr(target_pointer_width = "64", inline(always))]
#[cfg_attr(not(target_pointer_width = "64"), inline(never))]
pub(super) fn slower(slow: Point, fast: Point) -> bool {
    product(slow.count, fast.exposure) < product(fast.count, slow.exposure)
}

#[cfg_attr(target_pointer_width = "64", inline(always))]
#[cfg_attr(not(target_pointer_width = "64"), inline(never))]
pub(super) fn product(a: u64, b: u64) -> u128 {
    u128::from(a) * u128::from(b)
}

/// The least factor of a change that counts, in fixed point.
#[derive(Clone, Copy, Debug)]
pub(super) struct LeastRatio(u32);

impl LeastRatio {
    const BITS: u32 = 12;

    pub const fn new(ratio: f64) -> Self {
        Self(fixed_point(ratio, Self::BITS) as u32)
    }

    pub const fn is_set(self) -> bool {
        self.0 > 1 << Self::BITS
    }

    /// Whether the rate in `after` is this far from the known rate, or from that of the whole path.
    #[inline(never)]
    pub fn is_reached(self, side: Side, path: &Path, after: Point) -> bool {
        if !self.is_set() {
            return true;
        }
        let baseline = if path.known {
            Point::KNOWN_SLOPE
        } else {
            path.now
        };
        let (mut slow, mut fast) = match side {
            Side::Rise => (baseline, after),
            Side::Fall => (after, baseline),
        };
        slow.count = product(slow.count, self.0.into()).min(u64::MAX.into()) as u64;
        fast.count = fast.count.saturating_mul(1 << Self::BITS);
        !slower(fast, slow)
    }
}

/// The path since the baseline began.
#[derive(Clone, Copy, Debug)]
pub(super) struct Path {
    pub now: Point,
    /// Whether the known rate is in force, and not a learned one.
    pub known: bool,
    /// The exposure by which a change time is uncertain.
    pub blur: u64,
}

impl Path {
    /// The events that a unit of exposure holds if nothing has changed.
    #[inline(always)]
    pub fn rate(&self) -> f64 {
        if self.known {
            1.0 / UNITS_PER_EVENT
        } else {
            self.now.rate()
        }
    }

    /// The stretch since `change`, which is moved by `blur` the way that weakens
    /// the evidence. Unlike a least length, a shift keeps the statistic convex, so
    /// that its maximum stays on the hull.
    #[inline]
    pub fn stretch(&self, side: Side, change: Point, blur: u64) -> Point {
        let Point { exposure, count } = self.now.since(change);
        let exposure = match side {
            Side::Rise if self.known => exposure.saturating_add(blur),
            Side::Rise => exposure.saturating_add(blur).min(self.now.exposure),
            Side::Fall => exposure.saturating_sub(blur),
        };
        Point { exposure, count }
    }

    /// The log likelihood ratio of a change at the start of the stretch `after`
    /// (Carlin, Melatos & Vukcevic 2019, equation 12, at the best rates), or zero if
    /// the rate went the other way.
    #[inline(never)]
    pub fn statistic(&self, side: Side, after: Point) -> f64 {
        let count = after.count as f64;
        let rate = self.rate();
        let expected = rate * after.exposure as f64;
        let changed = match side {
            Side::Rise => below(expected, count),
            Side::Fall => below(count, expected),
        };
        if !changed || (!self.known && after.exposure == self.now.exposure && side == Side::Rise) {
            return 0.0;
        }
        let mut statistic = deviance(count, expected);
        if !self.known {
            let before = self.now.since(after);
            statistic += deviance(before.count as f64, rate * before.exposure as f64);
        }
        statistic
    }
}

/// x ln(x/b) - (x - b), for x events where b were expected.
#[inline(never)]
pub(super) fn deviance(count: f64, expected: f64) -> f64 {
    if count.to_bits() == 0 {
        return expected;
    }
    let excess = count - expected;
    let v = excess / (count + expected);
    let square = v * v;
    if below(square, 1e-4) {
        // The terms cancel in a long stretch; the series of atanh does not (Loader 2000).
        let series = 2.0 / 3.0 + square * (2.0 / 5.0 + square * (2.0 / 7.0));
        excess * v + count * v * square * series
    } else {
        count * libm::log(count / expected) - excess
    }
}
