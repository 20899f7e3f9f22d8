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

    /// The deviance of the stretch from a rate, unless it fails to lie on the `side` asked for.
    #[inline(never)]
    pub fn misfit(&self, rate: f64, side: Option<Side>) -> Option<f64> {
        let (count, expected) = (self.count as f64, rate * self.exposure as f64);
        match side {
            Some(Side::Rise) if !below(expected, count) => None,
            Some(Side::Fall) if !below(count, expected) => None,
            _ => Some(deviance(count, expected)),
        }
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

impl Narrow {
    pub const ZERO: Self = Self {
        exposure: 0,
        count: 0,
    };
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
pub(super) struct LeastRatio {
    scaled: u32,
    /// A pointer, so that firmware without a least ratio need not link the test.
    test: fn(u32, Side, &Path, &Point) -> bool,
}

impl LeastRatio {
    const BITS: u32 = 12;

    /// None if every change counts.
    pub const fn new(ratio: f64) -> Option<Self> {
        let scaled = fixed_point(ratio, Self::BITS) as u32;
        if scaled <= 1 << Self::BITS {
            return None;
        }
        Some(Self {
            scaled,
            test: Self::test,
        })
    }

    /// Whether the rate in `after` is this far from the known rate, or from that of the whole path.
    #[inline(always)]
    pub fn is_reached(self, side: Side, path: &Path, after: Point) -> bool {
        (self.test)(self.scaled, side, path, &after)
    }

    fn test(scaled: u32, side: Side, path: &Path, &after: &Point) -> bool {
        let baseline = if path.known {
            Point::KNOWN_SLOPE
        } else {
            path.now
        };
        let (mut slow, mut fast) = match side {
            Side::Rise => (baseline, after),
            Side::Fall => (after, baseline),
        };
        slow.count = slow.count.saturating_mul(scaled.into());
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
    #[cfg_attr(target_pointer_width = "64", inline)]
    #[cfg_attr(not(target_pointer_width = "64"), inline(never))]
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
        let rate = self.rate();
        if !self.known && after.exposure == self.now.exposure && side == Side::Rise {
            return 0.0;
        }
        match after.misfit(rate, Some(side)) {
            None => 0.0,
            Some(statistic) if self.known => statistic,
            Some(statistic) => statistic + self.now.since(after).misfit(rate, None).unwrap_or(0.0),
        }
    }
}

/// x ln(x/b) - (x - b), for x events where b were expected.
#[inline(always)]
fn deviance(count: f64, expected: f64) -> f64 {
    if !below(0.0, count) {
        return expected;
    }
    let excess = count - expected;
    let sum = count + expected;
    // Exponents this close rule the series out, and save a division.
    if excess.abs().to_bits() + (6 << 52) < sum.to_bits() {
        let v = excess / sum;
        let square = v * v;
        if below(square, 1e-4) {
            // The terms cancel in a long stretch; the series of atanh does not (Loader 2000).
            let series = 2.0 / 3.0 + square * (2.0 / 5.0 + square * (2.0 / 7.0));
            return excess * v + count * v * square * series;
        }
    }
    count * libm::log(count / expected) - excess
}
