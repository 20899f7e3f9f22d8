//! Times with more digits than an `f64` holds, such as Unix nanoseconds.
//!
//! Only differences and one division are needed, so no crate for double-double numbers is used.

use std::cmp::Ordering;

use super::calendar::SECONDS_PER_DAY;

/// A time as the sum of the nearest `f64` and what that leaves out.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub struct Precise {
    pub high: f64,
    pub low: f64,
}

impl From<f64> for Precise {
    fn from(high: f64) -> Self {
        Self { high, low: 0.0 }
    }
}

impl Precise {
    /// The number `text`, of which `value` is the nearest `f64`. Marks of any kind may part its
    /// digits.
    pub fn of_decimal(text: &str, value: f64) -> Self {
        let (mantissa, exponent) = match text.bytes().position(|b| b"eED".contains(&b)) {
            Some(at) => (&text[..at], text[at + 1..].parse().unwrap_or(0)),
            None => (text, 0i32),
        };
        let (mut digits, mut decimals) = (0u128, None);
        for byte in mantissa.bytes() {
            match byte {
                b'0'..=b'9' if digits < 1 << 100 => {
                    digits = 10 * digits + u128::from(byte - b'0');
                    decimals = decimals.map(|count: i32| count + 1);
                }
                b'.' | b',' => decimals = Some(0),
                _ => {}
            }
        }
        let decimals = decimals.unwrap_or(0).saturating_sub(exponent);
        // The last mark may be one of thousands.
        let left_out = residual(digits, decimals, value.abs());
        let left_out = left_out.or_else(|| residual(digits, 0, value.abs()));
        Self {
            high: value,
            low: left_out.unwrap_or(0.0) * value.signum(),
        }
    }

    /// The MJD so many seconds after `day`, to the nanosecond.
    pub fn of_day(day: f64, seconds: f64) -> Self {
        // One moment in two zones must give the same bits, or it would not tie.
        let days = (seconds / SECONDS_PER_DAY).floor();
        let nanoseconds = ((seconds - days * SECONDS_PER_DAY) * 1e9).round();
        let day = day + days;
        let fraction = Self::from(nanoseconds).divided_by(1e9 * SECONDS_PER_DAY);
        let sum = two_sum(day, fraction.high);
        two_sum(sum.high, sum.low + fraction.low)
    }

    /// The time that has passed since `origin`, with every digit that an `f64` of that size holds.
    pub fn since(self, origin: Self) -> f64 {
        let difference = two_sum(self.high, -origin.high);
        match difference.high.is_finite() {
            true => difference.high + (difference.low + (self.low - origin.low)),
            false => difference.high,
        }
    }

    /// How it stands to a `limit` that may have been spelled another way. A time with no further
    /// digits, such as a binary file's, equals every limit that rounds to it.
    pub(super) fn order_to(self, limit: Self) -> Option<Ordering> {
        let is_close = self.low == 0.0 || (self.low - limit.low).abs() <= 1e-9 * self.low.abs();
        match self.high == limit.high && is_close {
            true => Some(Ordering::Equal),
            false => self.partial_cmp(&limit),
        }
    }

    /// The time so much later.
    pub fn plus(self, duration: f64) -> Self {
        let sum = two_sum(self.high, duration);
        two_sum(sum.high, sum.low + self.low)
    }

    pub fn divided_by(self, divisor: f64) -> Self {
        let high = self.high / divisor;
        let remainder = (-high).mul_add(divisor, self.high);
        two_sum(high, (remainder + self.low) / divisor)
    }
}

/// The rounded sum and its exact error (Knuth's TwoSum).
fn two_sum(a: f64, b: f64) -> Precise {
    let high = a + b;
    let part_of_b = high - a;
    let low = (a - (high - part_of_b)) + (b - part_of_b);
    Precise { high, low }
}

/// `digits` / 10^`decimals`, less `value`. None if `value` is not that number rounded.
fn residual(digits: u128, decimals: i32, value: f64) -> Option<f64> {
    // The powers of ten are exact up to here.
    let exponent = Some(decimals.unsigned_abs()).filter(|&exponent| exponent <= 22)?;
    let power = 10u128.pow(exponent);
    let (digits, scale) = match decimals < 0 {
        true => (
            digits.checked_mul(power).filter(|&all| all < 1 << 120)?,
            1.0,
        ),
        false => (digits, power as f64),
    };
    let (high, low) = match u32::try_from(digits >> 21) {
        Ok(_) => (digits as u64 as f64, 0.0),
        Err(_) => {
            let high = digits as f64;
            (high, (digits as i128 - high as i128) as f64)
        }
    };
    let left_out = ((-value).mul_add(scale, high) + low) / scale;
    (left_out.abs() <= f64::EPSILON * value).then_some(left_out)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Precise {
        Precise::of_decimal(text, text.replace(',', ".").parse().unwrap())
    }

    #[test]
    fn differences_keep_the_last_digit() {
        for (earlier, later, difference) in [
            ("1700000000000000108", "1700000000000000139", 31.0),
            ("1700000000.000000108", "1700000000,000000139", 31e-9),
            ("1.700000000000000108e18", "1700000000000000139", 31.0),
            ("17000000000000001e2", "17000000000000002e2", 100.0),
            ("-1700000000.000000139", "-1700000000.000000108", 31e-9),
            ("58000.000000000000001", "58000.000000000000004", 3e-15),
        ] {
            let found = read(later).since(read(earlier));
            assert!((found / difference - 1.0).abs() < 1e-9, "{later}: {found}");
        }
    }

    #[test]
    fn nanoseconds_survive_a_change_of_unit() {
        let [earlier, later] =
            ["1700000000000000108", "1700000000000000139"].map(|text| read(text).divided_by(1e9));
        assert!((later.since(earlier) - 31e-9).abs() < 1e-20);
        let [earlier, later] = [0.25, 0.250_000_001].map(|time| Precise::of_day(60_000.0, time));
        assert!((later.since(earlier) * SECONDS_PER_DAY - 1e-9).abs() < 1e-15);
    }
}
