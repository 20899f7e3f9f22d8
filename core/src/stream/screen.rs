//! Cheap upper bounds on the statistic, in 1/256 of its unit.
//!
//! With x events where b were expected and d = |x - b|, the deviance is at most
//! d² / (x + b) for a deficit, and d² / (2b + 3d/8) for an excess up to d = 8b.
//! Short stretches take these in integers. Others take the deviance itself in `f32`,
//! with a margin, if the processor has that.

use super::expectation::{UNIT_BITS, UNITS_PER_EVENT};
use super::float::fixed_point;
use super::path::{Narrow, Path, Point, Side};

pub(super) const FRACTION_BITS: u32 = 8;
pub(super) const SCALE: f32 = (1 << FRACTION_BITS) as f32;
/// Close bounds have this many bits more.
const CLOSER_BITS: u32 = 4;
/// A bound that rules out nothing.
pub(super) const UNBOUNDED: u32 = u16::MAX as u32;
/// Scaled counts below this have squares that fit 32 bits.
const SHORT: u64 = 1 << (16 - FRACTION_BITS);
/// Rounded up.
pub(super) const SCALED_LN_2: u32 = 178;
/// Covers the rounding of an `f32` count and its expectation, relative to their sum.
const ROUNDING: f32 = 4e-7;
/// Covers the rounding of the bound itself.
const MARGIN: f32 = 1.00001;
/// Covers the error of `micromath`'s logarithm.
const LN_ERROR: f32 = 1e-4;

/// Without a floating-point unit, `f32` would link 3 KiB of routines beside those of `f64`.
const HAS_SINGLE: bool = !cfg!(all(target_os = "none", target_abi = "eabi"));

/// Brackets a learned rate in integers, for as long as the path stays within
/// 1/128 of where the bracket was taken.
#[derive(Clone, Copy, Debug)]
pub(super) struct Screen {
    expires: Point,
    /// The stretches that it serves are shorter than this in ticks and in events.
    ticks: u32,
    events: u32,
    /// The least and greatest rate before such a stretch, in 2^-32 events a tick.
    slowest: u32,
    fastest: u32,
}

impl Screen {
    pub const EXPIRED: Self = Self {
        expires: Point::ORIGIN,
        ticks: 0,
        events: 0,
        slowest: 0,
        fastest: 0,
    };

    /// Serves no stretch until it has followed the path again.
    #[inline(always)]
    pub fn expire(&mut self) {
        (self.expires.count, self.ticks) = (0, 0);
    }

    /// Must see every point that becomes a vertex while the rate is learned.
    #[inline(always)]
    pub fn follow(&mut self, now: Point) {
        if now.exposure > self.expires.exposure || now.count > self.expires.count {
            self.renew(now);
        }
    }

    /// The point up to which it serves, which is some way past `now` if it serves at all.
    #[inline(always)]
    pub fn valid_for_a_while(&mut self, now: Point) -> Point {
        let soon = Point {
            exposure: now.exposure.saturating_add((self.ticks / 16).into()),
            count: now.count + 2,
        };
        if soon.exposure > self.expires.exposure || soon.count > self.expires.count {
            self.renew(now);
        }
        if self.ticks == 0 {
            Point::ORIGIN
        } else {
            self.expires
        }
    }

    #[cold]
    #[inline(never)]
    fn renew(&mut self, now: Point) {
        let (ticks, events) = (now.exposure / 128, now.count / 128);
        self.expire();
        if ticks == 0 || events == 0 {
            return;
        }
        self.expires = Point {
            exposure: now.exposure.saturating_add(ticks),
            count: now.count + events,
        };
        let rate = fixed_point(now.rate(), 32);
        if (256..4_000_000_000).contains(&rate) {
            let rate = rate as u32;
            // Their scaled expectations must fit 16 bits, as the counts do.
            let longest = u64::from(u32::MAX / (rate + 1)) * 250;
            self.ticks = longest.min(ticks) as u32;
            self.events = events.min(SHORT) as u32;
            // Outside 127/129 and 129/127, and the rounding of the rate.
            self.slowest = rate - rate / 64 - 1;
            self.fastest = rate + rate / 64 + rate / 4096 + 4;
        }
    }

    /// At least the statistic of a change at the start of `after`.
    #[inline(always)]
    pub fn bound(&self, path: &Path, side: Side, after: Point) -> u32 {
        let bound = if usize::BITS <= 32 && HAS_SINGLE {
            // Nearly as fast there, and linked anyway.
            None
        } else if !path.known {
            after
                .narrow()
                .and_then(|after| self.learned_bound(side, after))
        } else if after.count < SHORT && after.exposure < (SHORT - 1) << UNIT_BITS {
            let expected = after.exposure >> (UNIT_BITS - FRACTION_BITS);
            integer_bound(side, after.count as u32, expected as u32)
        } else {
            None
        };
        bound.unwrap_or_else(|| general_bound(path, side, after))
    }

    /// Takes a learned rate as known, at its value before the change. That lowers
    /// the likelihood of no change, and so can only raise the ratio.
    #[inline(always)]
    pub fn learned_bound(&self, side: Side, after: Narrow) -> Option<u32> {
        if after.count >= self.events || after.exposure >= self.ticks {
            return None;
        }
        let rate = if side == Side::Rise {
            self.slowest
        } else {
            self.fastest
        };
        integer_bound(side, after.count, scaled_expectation(after.exposure, rate))
    }

    /// The whole events to expect, at most, in ticks that end before it expires. One more is above
    /// the statistic of a fall, had they held no event.
    #[inline(always)]
    pub fn most_expected(&self, ticks: u32) -> u32 {
        ((u64::from(ticks) * u64::from(self.fastest)) >> 32) as u32
    }
}

#[inline(always)]
fn scaled_expectation(ticks: u32, rate: u32) -> u32 {
    ((u64::from(ticks) * u64::from(rate)) >> (32 - FRACTION_BITS)) as u32
}

/// For a short count, and its scaled expectation rounded down.
#[cfg_attr(not(all(target_os = "none", target_abi = "eabi")), inline(always))]
#[cfg_attr(all(target_os = "none", target_abi = "eabi"), inline(never))]
fn integer_bound(side: Side, events: u32, expected: u32) -> Option<u32> {
    let count = events << FRACTION_BITS;
    let (gap, divisor) = match side {
        Side::Rise => {
            let excess = count.saturating_sub(expected);
            if excess > 8 * expected {
                let doublings = u32::BITS - count.checked_div(expected)?.leading_zeros();
                return Some(events * doublings * SCALED_LN_2 - excess);
            }
            (excess, 2 * expected + 3 * excess / 8)
        }
        Side::Fall => ((expected + 1).saturating_sub(count), count + expected + 1),
    };
    Some((gap * gap).checked_div(divisor)? + 1)
}

/// d² / 2b for a known rate, with b rounded down to a power of two to save the division.
#[inline(always)]
pub(super) fn coarse_rise_bound(after: Point) -> Option<u32> {
    let expected = after.exposure >> (UNIT_BITS - FRACTION_BITS);
    let excess = (after.count << FRACTION_BITS).saturating_sub(expected);
    // The exact bit length, from the exponent: a bit scan is slow on AMD processors.
    let bits = ((expected as i64 as f64).to_bits() >> 52).wrapping_sub(1022);
    (expected >> FRACTION_BITS > 0 && excess < 1 << 20)
        .then(|| ((excess * excess) >> bits) as u32 + 1)
}

/// At least the statistic of a change at the start of any stretch, up to [`UNBOUNDED`].
#[inline(always)]
pub(super) fn general_bound(path: &Path, side: Side, after: Point) -> u32 {
    ((close_bound(path, side, after) >> CLOSER_BITS) + 1).min(UNBOUNDED)
}

/// At least the statistic of a learned rate's change, in a stretch too long for a [`Screen`].
#[inline(never)]
pub(super) fn long_bound(path: &Path, side: Side, after: Narrow) -> u32 {
    let wide = Point {
        exposure: after.exposure.into(),
        count: after.count.into(),
    };
    // Takes the rate as known, as `learned_bound` does, which is close after a long baseline.
    let before = path.now.since(wide);
    if HAS_SINGLE && before.count >> 32 == 0 && before.count as u32 / 4 > after.count {
        let rate = before.count as u32 as f32 / single(before.exposure);
        let (count, expected) = (after.count as f32, rate * after.exposure as f32);
        let (gap, divisor) = match side {
            Side::Rise => (count - expected, expected + expected),
            Side::Fall => (expected - count, count + expected),
        };
        let gap = gap + ROUNDING * (count + expected);
        let bound = gap * gap / divisor;
        if gap <= 0.0 {
            return 0;
        } else if bound < 4.0 {
            return (bound * (MARGIN * SCALE)) as u32 + 1;
        }
    }
    general_bound(path, side, wide)
}

/// The same on a finer and longer scale, on which it can rank change times.
#[inline(never)]
pub(super) fn close_bound(path: &Path, side: Side, after: Point) -> u32 {
    let bound = if HAS_SINGLE {
        float_bound(path, side, after)
    } else {
        fixed_point_bound(path, side, after).map(|bound| bound.saturating_mul(1 << CLOSER_BITS))
    };
    // What is left is seldom looked at.
    bound.unwrap_or_else(|| closely_scaled(path.statistic(side, after)).saturating_add(2))
}

/// Takes only the expectation in `f64`, and the rest in sixteenths of an event.
#[inline(always)]
pub(super) fn fixed_point_bound(path: &Path, side: Side, after: Point) -> Option<u32> {
    const BITS: u32 = 4;
    const MOST: u64 = 1 << 26;
    let expected = fixed_point(path.rate() * after.exposure as f64, BITS);
    if after.count >= MOST || expected >= MOST << BITS {
        return None;
    }
    let (count, expected) = ((after.count as u32) << BITS, expected as u32);
    let is_excess = side == Side::Rise;
    let gap = if is_excess {
        (count + 1).saturating_sub(expected)
    } else {
        (expected + 2).saturating_sub(count)
    };
    if gap == 0 {
        return Some(0);
    }
    let square = u32::from(u16::try_from(gap).ok()?).pow(2);
    let deviance = |is_excess: bool, count: u32| {
        let divisor = match is_excess {
            false => 2 * count + gap,
            true if count > gap + gap / 8 => 2 * (count - gap) + 3 * gap / 8,
            true => return None,
        };
        Some(square.checked_div(divisor)? + 1)
    };
    let mut bound = deviance(is_excess, count)?;
    if !path.known {
        // The same gap in fewer events can only be more evidence.
        let before = path.now.since(after).count.min(MOST) as u32;
        bound += deviance(!is_excess, before << BITS)?;
    }
    Some(bound.saturating_mul(1 << (FRACTION_BITS - BITS)))
}

#[inline(always)]
fn float_bound(path: &Path, side: Side, after: Point) -> Option<u32> {
    let before = path.now.since(after);
    // The two stretches miss their expectations by the same number of events, and
    // the one with fewer gives it more precisely.
    let by_after = path.known || after.count <= before.count;
    let (few, many) = if by_after {
        (after, before)
    } else {
        (before, after)
    };
    if few.count > u32::MAX.into() {
        return None;
    }
    let rate = if path.known {
        (1.0 / UNITS_PER_EVENT) as f32
    } else {
        single(path.now.count) / single(path.now.exposure.max(1))
    };
    let (count, expected) = (few.count as u32 as f32, rate * single(few.exposure));
    let is_excess = by_after == (side == Side::Rise);
    let gap = if is_excess {
        count - expected
    } else {
        expected - count
    };
    let gap = gap + ROUNDING * (count + expected);
    if gap <= 0.0 {
        return Some(0);
    }
    let mut bound = deviance_bound(is_excess, count, expected, gap);
    if !path.known {
        bound += deviance_bound(
            !is_excess,
            single(many.count),
            rate * single(many.exposure),
            gap,
        );
    }
    Some(scaled(bound))
}

#[inline(never)]
fn deviance_bound(is_excess: bool, count: f32, expected: f32, gap: f32) -> f32 {
    let v = gap / (count + expected);
    if v < 0.25 {
        // The series of the exact deviance, with a bound on its remainder.
        let (sign, remainder) = if is_excess { (1.0, 0.43) } else { (-1.0, 0.4) };
        return v * (gap + sign * count * v * v * (2.0 / 3.0 + remainder * v * v));
    }
    // This logarithm is accurate only above 1.
    let least = if is_excess { expected } else { count };
    if least == 0.0 {
        return if is_excess { f32::INFINITY } else { gap };
    }
    let ln_ratio = micromath::F32Ext::ln((least + gap) / least);
    if is_excess {
        (least + gap) * (ln_ratio + LN_ERROR) - gap
    } else {
        gap - least * (ln_ratio - LN_ERROR)
    }
}

/// A statistic on the scale of the bounds, rounded down.
#[inline(always)]
pub(super) fn scaled_down(statistic: f64) -> u32 {
    (closely_scaled(statistic) >> CLOSER_BITS).min(UNBOUNDED)
}

/// The same on the scale of the close bounds.
#[inline(never)]
pub(super) fn closely_scaled(statistic: f64) -> u32 {
    fixed_point(statistic, FRACTION_BITS + CLOSER_BITS).min(u32::MAX.into()) as u32
}

#[inline(always)]
fn scaled(bound: f32) -> u32 {
    // Written so that a NaN rules out nothing.
    if bound < 1e6 {
        (bound * (MARGIN * SCALE * (1 << CLOSER_BITS) as f32)) as u32 + 1
    } else {
        u32::MAX
    }
}

/// A 32-bit processor converts 32 bits far faster than 64.
#[inline(always)]
fn single(value: u64) -> f32 {
    #[inline(never)]
    fn wide(value: u64) -> f32 {
        // The cast would link a routine of its own.
        (value >> 32) as u32 as f32 * (1u64 << 32) as f32 + value as u32 as f32
    }
    match u32::try_from(value) {
        Ok(narrow) if usize::BITS <= 32 => narrow as f32,
        _ if usize::BITS <= 32 => wide(value),
        _ => value as f32,
    }
}
