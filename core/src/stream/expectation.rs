//! Turns ticks into expected events at a known rate, in integers, so that the
//! hull stays exact while the caller changes the rate.

use super::float::fixed_point;
use super::path::product;

/// An expected event is 2^24 units.
pub(super) const UNIT_BITS: u32 = 24;
pub(super) const UNITS_PER_EVENT: f64 = (1u64 << UNIT_BITS) as f64;
/// The longest step, and the age at which a change time is forgotten: 2.7e11
/// events. Differences of wrapping sums then never overflow.
pub(super) const HORIZON: u64 = 1 << 62;

type Convert = fn(&Expectation, u64, u64) -> (u64, u64);

#[derive(Clone, Copy, Debug)]
pub(super) struct Expectation {
    /// Whole units a tick.
    whole: u64,
    /// The rest, in 2^-64 units a tick.
    fraction: u64,
    /// What the steps so far left over, in 2^-64 units, so no rounding adds up.
    pub carry: u64,
    /// Set with the rate, so that firmware without one need not link it.
    convert: Option<Convert>,
}

impl Expectation {
    pub const NONE: Self = Self {
        whole: 0,
        fraction: 0,
        carry: 0,
        convert: None,
    };

    pub fn set_rate(&mut self, rate: f64) {
        // The rate's range keeps the shift within the 128 bits.
        let (exponent, mantissa) = (rate.to_bits() >> 52, rate.to_bits() << 11 | 1 << 63);
        let units =
            (u128::from(mantissa) << 64) >> ((1023 + 63 - u64::from(UNIT_BITS) - exponent) % 128);
        (self.whole, self.fraction) = ((units >> 64) as u64, units as u64);
        self.convert = Some(Self::convert);
    }

    /// The units in `ticks`, and the carry that they would leave.
    #[inline(always)]
    pub fn over(&self, ticks: u64, carry: u64) -> (u64, u64) {
        match self.convert {
            _ if usize::BITS > 32 => self.convert(ticks, carry),
            Some(convert) => convert(self, ticks, carry),
            None => (0, carry),
        }
    }

    #[inline(always)]
    fn convert(&self, ticks: u64, carry: u64) -> (u64, u64) {
        let rest = product(ticks, self.fraction) + u128::from(carry);
        let units = product(ticks, self.whole) + (rest >> 64);
        if units > HORIZON.into() {
            return (HORIZON, carry);
        }
        (units as u64, rest as u64)
    }
}

/// The ticks that hold so many units.
pub(super) fn ticks_in(units: u64, rate: f64) -> u64 {
    fixed_point(units as f64 / (rate * UNITS_PER_EVENT) + 0.5, 0)
}
