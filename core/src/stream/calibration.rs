//! The threshold that gives a wanted run between false alarms.
//!
//! A threshold h gives a mean run of e^h / sqrt(h) events times a constant, so a run of
//! e^L events needs h = L + ln(L) / 2 + offset, with a correction for short runs.
//! One formula serves every baseline.
//!
//! `evstat-study stream-fit` prints the constants; see docs/methods/false-alarms.md.

use super::Direction;
use super::float::at_least;

/// The shortest run of the fit. Below it the corrections keep their last value.
const LEAST_LN_RUN: i32 = 4;
/// Logarithms and thresholds in fixed point have this unit.
const ONE: i32 = 256;
const LN_ONE: i32 = 1420;

/// The offset and the correction for short runs, in hundredths.
const fn constants(direction: Direction) -> [i16; 2] {
    match direction {
        Direction::Up => [-15, -340],
        Direction::Down => [-61, -43],
        Direction::Both => [26, -108],
    }
}

/// A step of the clock hides the stretches shorter than itself, and so some chances of an alarm.
/// This is the logarithm of the factor lost, in sixteenths, at e^-8, e^-6, ... e^6 events a step.
const fn hidden_by_steps(direction: Direction) -> &'static [u8; 8] {
    match direction {
        Direction::Up => &[0, 5, 11, 21, 36, 59, 85, 114],
        Direction::Down => &[0, 0, 0, 1, 10, 45, 79, 111],
        Direction::Both => &[0, 2, 4, 9, 20, 50, 81, 112],
    }
}

/// Under the first rules, which take every clock as fine.
pub(super) fn first_threshold(direction: Direction, rate: f64, interval: u64) -> f64 {
    let ln_events_between_alarms = libm::log(1.0 + rate * interval as f64);
    let [offset, short_run] = constants(direction);
    let (offset, short_run) = (f64::from(offset) / 100.0, f64::from(short_run) / 100.0);
    let ln_run = at_least(ln_events_between_alarms, LEAST_LN_RUN.into());
    let threshold = ln_events_between_alarms + 0.5 * libm::log(ln_run) + offset;
    at_least(threshold + short_run / ln_run, 1.0)
}

/// The threshold for a rate, and for the ticks between alarms and in a step of the clock or a bin.
/// With a dispersion F, events count as if they came F at a time.
///
/// The formula is a fit, good to a few hundredths, so it is defined in fixed point: a modelled
/// background asks for it at every bin.
#[inline(always)]
pub(super) fn threshold(
    direction: Direction,
    ln_rate: i32,
    interval: u64,
    step: u64,
    dispersion: f64,
) -> f64 {
    let ln_rate = ln_rate - ln(dispersion);
    let table = hidden_by_steps(direction);
    let place = (ln_rate + ln_whole(step) + 8 * ONE).max(0);
    let (index, beyond) = ((place / (2 * ONE)) as usize, place % (2 * ONE));
    let hidden = match table.get(index..) {
        Some(&[low, high, ..]) => {
            (i32::from(low) * (2 * ONE - beyond) + i32::from(high) * beyond) / 32
        }
        // With many events in a step, only the number of steps matters.
        _ => i32::from(table[7]) * (ONE / 16) + place - 14 * ONE,
    };
    let ln_run = ln_rate + ln_whole(interval) - hidden;
    let long_run = ln_run.max(LEAST_LN_RUN * ONE);
    let [offset, short_run] = constants(direction);
    let correction = i32::from(offset) * ONE + i32::from(short_run) * ONE * ONE / long_run;
    let half_ln = (ln_whole(long_run as u64) - LN_ONE) / 2;
    let threshold = f64::from(ln_run + half_ln + correction / 100);
    let threshold = at_least(threshold, ONE.into()) * dispersion;
    // Dividing by ONE lowers the exponent.
    f64::from_bits(threshold.to_bits() - (u64::from(ONE.ilog2()) << 52))
}

/// How many more false alarms are rises than falls at one threshold, with so many events in a step.
pub(crate) fn rises_over_falls(events: f64) -> f64 {
    let [rises, falls] =
        [Direction::Up, Direction::Down].map(|way| threshold(way, ln(events), 1 << 20, 1, 1.0));
    libm::exp(rises - falls)
}

/// The logarithm of a positive number in fixed point, to within 0.01.
#[inline(always)]
pub(super) fn ln(value: f64) -> i32 {
    ln_of_float((value.to_bits() >> 42) as i32 - (1023 << 10))
}

/// The same, taking zero as one.
#[inline(never)]
pub(super) fn ln_whole(value: u64) -> i32 {
    let zeros = (value | 1).leading_zeros();
    let mantissa = ((value | u64::from(value == 0)) << zeros >> 53) as i32;
    ln_of_float(((62 - zeros as i32) << 10) + mantissa)
}

/// From an exponent of two and ten bits of a mantissa, by a parabola through each octave.
#[inline(never)]
fn ln_of_float(bits: i32) -> i32 {
    let fraction = bits & 1023;
    let log2 = bits + ((fraction * (1024 - fraction) * 355) >> 20);
    // 1420 / 2048 is ln 2.
    (log2 * 1420 + 4096) >> 13
}

#[cfg(test)]
mod tests {
    use super::*;

    const DIRECTIONS: [Direction; 3] = [Direction::Up, Direction::Down, Direction::Both];

    #[test]
    fn on_a_fine_clock_fixed_point_follows_the_formula() {
        for direction in DIRECTIONS {
            for tenths in 50..350 {
                let rate = (f64::from(tenths) / 10.0 - 43.0).exp();
                let interval = 43f64.exp() as u64;
                let fixed = threshold(direction, ln(rate), interval, 1, 1.0);
                assert!((fixed - first_threshold(direction, rate, interval)).abs() < 0.03);
            }
        }
    }

    #[test]
    fn rarer_alarms_finer_steps_and_two_directions_need_more_evidence() {
        let at = |direction, ln_run: i32, ln_step: i32| {
            let [run, step] = [ln_run, ln_step].map(|power| f64::from(power + 14).exp() as u64);
            threshold(direction, -14 * ONE, run, step, 1.0)
        };
        for (run, step) in (16..29).flat_map(|run| (-12..10).map(move |step| (run, step))) {
            for direction in DIRECTIONS {
                assert!(at(direction, run + 1, step) > at(direction, run, step));
                assert!(at(direction, run, step + 1) <= at(direction, run, step));
            }
            let one_way = at(Direction::Up, run, step).max(at(Direction::Down, run, step));
            assert!(at(Direction::Both, run, step) > one_way, "{run} {step}");
        }
    }
}
