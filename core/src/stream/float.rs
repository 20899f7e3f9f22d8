//! Comparisons and conversions of `f64` by its bits. The operators would link
//! 0.7 KiB of routines on a processor without double precision.

/// `a < b`, for numbers of which at least one is positive or both are +0.
#[inline(always)]
pub(super) fn below(a: f64, b: f64) -> bool {
    (a.to_bits() as i64) < b.to_bits() as i64
}

/// Whether any number lies from one positive number to another.
#[inline(always)]
pub(super) const fn within(value: f64, least: f64, most: f64) -> bool {
    least.to_bits() <= value.to_bits() && value.to_bits() <= most.to_bits()
}

/// The greater of a number and a positive floor.
#[inline(always)]
pub(super) fn at_least(value: f64, floor: f64) -> f64 {
    if below(value, floor) { floor } else { value }
}

/// `(value * 2^bits) as u64`, for any number.
#[inline(never)]
pub(super) const fn fixed_point(value: f64, bits: u32) -> u64 {
    let exponent = (value.to_bits() as i64 >> 52) as i32 - 1023 + bits as i32;
    match exponent {
        ..0 => 0,
        0..64 => (value.to_bits() << 11 | 1 << 63) >> (63 - exponent),
        _ => u64::MAX,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn they_equal_the_operators(any: f64, near in -1e3..1e3f64, power in -80..80, bits in 0..=64u32) {
            let scaled = libm::scalbn(near, power);
            for value in [any, scaled, 0.0, -0.0, f64::INFINITY] {
                prop_assert_eq!(fixed_point(value, bits), libm::scalbn(value, bits as i32) as u64);
                let positive = near.abs() + 1e-9;
                prop_assert_eq!(below(value, positive), value < positive);
                prop_assert_eq!(below(positive, value), positive < value);
                prop_assert_eq!(within(value, positive, 1e4), (positive..=1e4).contains(&value));
                prop_assert_eq!(at_least(value, positive), value.max(positive));
            }
        }
    }
}
