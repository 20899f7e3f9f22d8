//! Elementary functions without branches or tables, so that loops over them vectorise.
//!
//! They use IEEE basic operations alone and so give the same bits on every target.

// ln 2 in two parts; the first has trailing zeros, so its product with an exponent is exact.
const LN_2_HIGH: f64 = f64::from_bits(core::f64::consts::LN_2.to_bits() & !0xf_ffff);
const LN_2_LOW: f64 = (core::f64::consts::LN_2 - LN_2_HIGH) + 2.319_046_813_846_299_6e-17;

/// Adding this rounds to a whole number, which then stands in the low bits.
const ROUNDER: f64 = 1.5 * (1u64 << 52) as f64;

/// Powers of e below this are taken as 0.
pub const LEAST_POWER: f64 = -708.0;

/// Long arrays are worked on in stages over so many values. The stages have short chains of
/// operations, of which a desktop processor overlaps more.
const STAGED: usize = 128;

/// Whether stages pay for an array of this length.
#[inline(always)]
const fn is_long(len: usize) -> bool {
    usize::BITS > 32 && len >= STAGED / 2
}

/// The natural logarithm of a positive, finite, normal number, within 1e-15 relative.
#[inline(always)]
pub fn ln(x: f64) -> f64 {
    let (exponent, s) = reduce_ln(x);
    finish_ln(exponent, s, atanh_tail(s))
}

/// Replaces each value by its [`ln`].
#[inline(always)]
pub fn ln_each(values: &mut [f64]) {
    if !is_long(values.len()) {
        for value in values {
            *value = ln(*value);
        }
        return;
    }
    let (mut exponents, mut tails) = ([0.0; STAGED], [0.0; STAGED]);
    for values in values.chunks_mut(STAGED) {
        for (value, exponent) in values.iter_mut().zip(&mut exponents) {
            (*exponent, *value) = reduce_ln(*value);
        }
        for (&s, tail) in values.iter().zip(&mut tails) {
            *tail = atanh_tail(s);
        }
        for ((value, &exponent), &tail) in values.iter_mut().zip(&exponents).zip(&tails) {
            *value = finish_ln(exponent, *value, tail);
        }
    }
}

/// The exponent and the s for which ln x = exponent ln 2 + 2 atanh s.
#[inline(always)]
fn reduce_ln(x: f64) -> (f64, f64) {
    // x = 2^exponent * mantissa, with the mantissa between sqrt(1/2) and sqrt(2).
    const LOWEST: u64 = core::f64::consts::FRAC_1_SQRT_2.to_bits();
    let shifted = x.to_bits().wrapping_add(1f64.to_bits() - LOWEST);
    let exponent = f64::from_bits(ROUNDER.to_bits() | (shifted >> 52)) - (ROUNDER + 1023.0);
    let mantissa = f64::from_bits((shifted & ((1 << 52) - 1)) + LOWEST);
    (exponent, (mantissa - 1.0) / (mantissa + 1.0))
}

/// 2 atanh s - 2 s.
#[inline(always)]
fn atanh_tail(s: f64) -> f64 {
    let s2 = s * s;
    let s4 = s2 * s2;
    let s8 = s4 * s4;
    let low = (2.0 / 3.0 + s2 * (2.0 / 5.0)) + s4 * (2.0 / 7.0 + s2 * (2.0 / 9.0));
    let high = (2.0 / 11.0 + s2 * (2.0 / 13.0)) + s4 * (2.0 / 15.0 + s2 * (2.0 / 17.0));
    s * s2 * (low + s8 * (high + s8 * (2.0 / 19.0)))
}

#[inline(always)]
fn finish_ln(exponent: f64, s: f64, tail: f64) -> f64 {
    exponent * LN_2_HIGH + ((s + s) + (tail + exponent * LN_2_LOW))
}

/// e^x for x up to 709, within 1e-15 relative. Below -708, and for NaN, it gives 0.
#[inline(always)]
pub fn exp(x: f64) -> f64 {
    let (power, rest) = reduce_exp(x, x >= LEAST_POWER);
    exp_series(rest) * power
}

/// Replaces each value by the [`exp`] of its excess over `offset`, or by 0 unless that excess
/// `counts`. None below [`LEAST_POWER`] may.
#[inline(always)]
pub fn exp_each(values: &mut [f64], offset: f64, counts: impl Fn(f64) -> bool) {
    if !is_long(values.len()) {
        for value in values {
            let (power, rest) = reduce_exp(*value - offset, counts(*value - offset));
            *value = exp_series(rest) * power;
        }
        return;
    }
    let mut powers = [0.0; STAGED];
    for values in values.chunks_mut(STAGED) {
        for (value, power) in values.iter_mut().zip(&mut powers) {
            (*power, *value) = reduce_exp(*value - offset, counts(*value - offset));
        }
        for (value, power) in values.iter_mut().zip(&powers) {
            *value = exp_series(*value) * power;
        }
    }
}

/// The power of two and the rest for which e^x = power e^rest. Out of range the power is 0.
#[inline(always)]
fn reduce_exp(x: f64, in_range: bool) -> (f64, f64) {
    // Subnormal intermediates are slow even where the result is thrown away.
    let x = if in_range { x } else { 0.0 };
    let rounded = x * core::f64::consts::LOG2_E + ROUNDER;
    let exponent = rounded - ROUNDER;
    let power = f64::from_bits(rounded.to_bits().wrapping_add(1023) << 52);
    let rest = (x - exponent * LN_2_HIGH) - exponent * LN_2_LOW;
    (if in_range { power } else { 0.0 }, rest)
}

#[inline(always)]
fn exp_series(r: f64) -> f64 {
    let r2 = r * r;
    let r4 = r2 * r2;
    let low = (0.5 + r * (1.0 / 6.0)) + r2 * (1.0 / 24.0 + r * (1.0 / 120.0));
    let middle = (1.0 / 720.0 + r * (1.0 / 5040.0)) + r2 * (1.0 / 40320.0 + r * (1.0 / 362_880.0));
    let high = (1.0 / 3_628_800.0 + r * (1.0 / 39_916_800.0)) + r2 * (1.0 / 479_001_600.0);
    1.0 + (r + r2 * (low + r4 * (middle + r4 * high)))
}

/// The square root. Both forms round correctly, but only that of `std` vectorises.
#[inline(always)]
pub fn sqrt(x: f64) -> f64 {
    #[cfg(feature = "std")]
    return x.sqrt();
    #[cfg(not(feature = "std"))]
    libm::sqrt(x)
}

/// The sum of a power series, whose terms stand in rows of four.
#[inline(always)]
pub fn power_series<const ROWS: usize>(rows: &[[f64; 4]; ROWS], x: f64) -> f64 {
    let (square, mut sum, mut row) = (x * x, 0.0, ROWS);
    while row > 0 {
        row -= 1;
        let [a, b, c, d] = rows[row];
        sum = sum * (square * square) + ((a + b * x) + square * (c + d * x));
    }
    sum
}

/// The arc cosine, within 1e-9.
#[inline(always)]
pub fn acos(x: f64) -> f64 {
    // acos(1 - y) = 2 asin sqrt(y / 2), and this is the series of that over sqrt(2 y).
    const SERIES: [[f64; 4]; 6] = {
        let (mut rows, mut term, mut order) = ([[0.0; 4]; 6], 1.0, 0);
        while order < 24 {
            let odd = (2 * order + 1) as f64;
            rows[order / 4][order % 4] = term / odd;
            term *= 0.5 * odd / (odd + 1.0);
            order += 1;
        }
        rows
    };
    let y = 1.0 - x.abs();
    let angle = sqrt(2.0 * y) * power_series(&SERIES, y);
    if x < 0.0 {
        core::f64::consts::PI - angle
    } else {
        angle
    }
}

/// The nearest whole number, for a magnitude below 2^51.
#[inline(always)]
pub fn nearest_whole(x: f64) -> f64 {
    (x + ROUNDER) - ROUNDER
}

/// The cosine and the sine of so many whole turns, within 3e-15.
#[inline(always)]
pub fn cos_sin(turns: f64) -> [f64; 2] {
    // Taylor's series of a quarter of the angle, which is then doubled twice.
    let x = core::f64::consts::FRAC_PI_2 * (turns - nearest_whole(turns));
    let (square, mut cosine, mut sine) = (x * x, 1.0, 1.0);
    for order in [16.0, 14.0, 12.0, 10.0, 8.0, 6.0, 4.0, 2.0] {
        cosine = 1.0 - square * (1.0 / (order * (order - 1.0))) * cosine;
        sine = 1.0 - square * (1.0 / (order * (order + 1.0))) * sine;
    }
    let doubled =
        |[cosine, sine]: [f64; 2]| [(cosine - sine) * (cosine + sine), 2.0 * cosine * sine];
    doubled(doubled([cosine, x * sine]))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::random::{Purpose, Random};

    #[test]
    fn ln_agrees_with_libm() {
        let mut random = Random::new(1, Purpose::Catalog, 0);
        for span in [1e-6, 1.0, 700.0] {
            for _ in 0..100_000 {
                let x = libm::exp(span * (2.0 * random.uniform() - 1.0));
                assert!(
                    (ln(x) - libm::log(x)).abs() <= 1e-15 * libm::log(x).abs(),
                    "{x}"
                );
            }
        }
        assert_eq!(ln(1.0), 0.0);
    }

    #[test]
    fn arrays_of_any_length_get_the_bits_of_single_values() {
        for len in [3, STAGED / 2, 3 * STAGED + 5] {
            let values = (1..=len).map(|index| 2.7 * index as f64);
            let mut each = std::vec::Vec::from_iter(values.clone());
            ln_each(&mut each);
            assert!(each.into_iter().eq(values.clone().map(ln)));
            let mut each = std::vec::Vec::from_iter(values.clone());
            exp_each(&mut each, 750.0, |x| x >= LEAST_POWER);
            assert!(each.into_iter().eq(values.map(|x| exp(x - 750.0))));
        }
    }

    #[test]
    fn cosine_and_sine_agree_with_libm() {
        for step in -5000..5000 {
            let turns = f64::from(step) / 4096.0;
            let (sine, cosine) = libm::sincos(core::f64::consts::TAU * turns);
            let found = cos_sin(turns + 1e6);
            assert!(
                (found[0] - cosine).abs().max((found[1] - sine).abs()) < 3e-15,
                "{turns}"
            );
        }
    }

    #[test]
    fn acos_agrees_with_libm() {
        for x in (-1000..=1000).map(|step| f64::from(step) / 1000.0) {
            assert!((acos(x) - libm::acos(x)).abs() < 1e-9, "{x}");
        }
    }

    #[test]
    fn exp_agrees_with_libm() {
        let mut random = Random::new(2, Purpose::Catalog, 0);
        for span in [1.0, 708.0] {
            for _ in 0..100_000 {
                let x = span * (2.0 * random.uniform() - 1.0);
                assert!((exp(x) / libm::exp(x) - 1.0).abs() <= 1e-15, "{x}");
            }
        }
        assert_eq!([0.0, -709.0, f64::NEG_INFINITY].map(exp), [1.0, 0.0, 0.0]);
    }
}
