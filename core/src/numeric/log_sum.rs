//! Sums of numbers that are held as logarithms.

use super::elementary::{LEAST_POWER, exp, exp_each, ln};
use super::vector::{LANES, sum_lanes};

/// The largest value, or minus infinity for none.
#[inline(always)]
pub fn largest(values: &[f64]) -> f64 {
    let larger = |a: f64, b: f64| if b > a { b } else { a };
    let (chunks, rest) = values.as_chunks::<LANES>();
    let mut lanes = [f64::NEG_INFINITY; LANES];
    for chunk in chunks {
        for lane in 0..LANES {
            lanes[lane] = larger(lanes[lane], chunk[lane]);
        }
    }
    lanes
        .iter()
        .chain(rest)
        .copied()
        .fold(f64::NEG_INFINITY, larger)
}

/// Replaces each value by exp(value - offset), and returns their sum.
#[inline(always)]
pub fn exponentiate(values: &mut [f64], offset: f64) -> f64 {
    exp_each(values, offset, |power| power >= LEAST_POWER);
    let (chunks, rest) = values.as_chunks::<LANES>();
    let mut lanes = [0.0; LANES];
    for chunk in chunks {
        for lane in 0..LANES {
            lanes[lane] += chunk[lane];
        }
    }
    rest.iter().fold(sum_lanes(lanes), |sum, value| sum + value)
}

/// ln of the sum of exp(value), or minus infinity for none.
pub fn ln_sum_exp(values: &[f64]) -> f64 {
    let offset = largest(values);
    let sum: f64 = values.iter().map(|value| exp(value - offset)).sum();
    offset + ln(sum.max(1.0))
}

/// ln(exp(a) + exp(b)). Either or both may be minus infinity.
#[inline(always)]
pub fn ln_add_exp(a: f64, b: f64) -> f64 {
    let (low, high) = if a < b { (a, b) } else { (b, a) };
    high + ln(1.0 + exp(low - high))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sums_survive_huge_offsets_and_empty_terms() {
        let values: [f64; 20] = core::array::from_fn(|i| 5000.0 + libm::log(i as f64));
        assert!((ln_sum_exp(&values) - 5000.0 - libm::log(190.0)).abs() < 1e-11);
        assert!((ln_add_exp(values[2], values[3]) - values[5]).abs() < 1e-11);
        assert_eq!(ln_sum_exp(&[]), f64::NEG_INFINITY);
        assert_eq!(ln_add_exp(values[0], values[0]), f64::NEG_INFINITY);
    }
}
