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

#[derive(Clone, Copy, Debug)]
pub(super) struct Expectation {
    /// Whole units a tick.
    whole: u64,
    /// The rest, in 2^-64 units a tick.
    fraction: u64,
    /// What the steps so far left over, in 2^-64 units, so no rounding adds up.
    pub carry: u64,
}

impl Expectation {
    pub const NONE: Self = Self {
        whole: 0,
        fraction: 0,
        carry: 0,
    };

    pub fn set_rate(&mut self, rate: f64) {
        let units = rate * UNITS_PER_EVENT;
        self.whole = fixed_point(units, 0);
        self.fraction = fixed_point(units - self.whole as f64, 64);
    }

    /// The units in `ticks`, and the carry that they would leave.
    #[cfg_attr(target_pointer_width = "64", inline(always))]
    #[cfg_attr(not(target_pointer_width = "64"), inline(never))]
    pub fn over(&self, ticks: u64, carry: u64) -> (u64, u64) {
        let rest = product(ticks, self.fraction) + u128::from(carry);
        let units = product(ticks, self.whole) + (rest >> 64);
        if units > HORIZON.into() {
            return (HORIZON, carry);
        }
        (units as u64, rest as u64)
    }
}
