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
        Direction::Up => &[0, 2, 8, 20, 38, 62, 90, 120],
        Direction::Down => &[0, 0, 0, 3, 12, 42, 80, 116],
        Direction::Both => &[0, 1, 4, 9, 23, 50, 84, 117],
    }
}

/// Under the first rules, which take every clock as fine.
pub(super) fn first_threshold(direction: Direction, ln_events_between_alarms: f64) -> f64 {
    let [offset, short_run] = constants(direction);
    let (offset, short_run) = (f64::from(offset) / 100.0, f64::from(short_run) / 100.0);
    let ln_run = at_least(ln_events_between_alarms, LEAST_LN_RUN.into());
    let threshold = ln_events_between_alarms + 0.5 * libm::log(ln_run) + offset;
    at_least(threshold + short_run / ln_run, 1.0)
}

/// The threshold for so many events between alarms and in a step of the clock or a bin. With a
/// dispersion F, events count as if they came F at a time.
///
/// The formula is a fit, good to a few hundredths, so it is defined in fixed point: a modelled
/// background asks for it at every bin.
pub(super) fn threshold(direction: Direction, run: f64, step: f64, dispersion: f64) -> f64 {
    let ln_dispersion = ln(dispersion);
    let table = hidden_by_steps(direction);
    let place = (ln(step) - ln_dispersion + 8 * ONE).max(0);
    let (index, beyond) = ((place / (2 * ONE)) as usize, place % (2 * ONE));
    let hidden = match table.get(index..) {
        Some(&[low, high, ..]) => {
            (i32::from(low) * (2 * ONE - beyond) + i32::from(high) * beyond) / 32
        }
        // With many events in a step, only the number of steps matters.
        _ => i32::from(table[7]) * (ONE / 16) + place - 14 * ONE,
    };
    let ln_run = ln(run) - ln_dispersion - hidden;
    let long_run = ln_run.max(LEAST_LN_RUN * ONE);
    let [offset, short_run] = constants(direction);
    let correction = i32::from(offset) * ONE + i32::from(short_run) * ONE * ONE / long_run;
    let half_ln = (ln(long_run.into()) - ln(ONE.into())) / 2;
    let threshold = (ln_run + half_ln + correction / 100).max(ONE);
    f64::from(threshold) * (1.0 / ONE as f64) * dispersion
}

/// The logarithm of a positive number to within 0.01, from its exponent and a parabola.
#[inline(never)]
fn ln(value: f64) -> i32 {
    const FRACTION: i32 = 1 << 10;
    let log2 = (value.to_bits() >> 42) as i32 - 1023 * FRACTION;
    let fraction = log2 & (FRACTION - 1);
    let log2 = log2 + ((fraction * (FRACTION - fraction) * 355) >> 20);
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
            for tenths in 30..450 {
                let ln_run = f64::from(tenths) / 10.0;
                let fixed = threshold(direction, ln_run.exp(), 1e-9, 1.0);
                assert!((fixed - first_threshold(direction, ln_run)).abs() < 0.03);
            }
        }
    }

    #[test]
    fn rarer_alarms_finer_steps_and_two_directions_need_more_evidence() {
        let at = |direction, ln_run: i32, ln_step: i32| {
            let [run, step] = [ln_run, ln_step].map(|power| f64::from(power).exp());
            threshold(direction, run, step, 1.0)
        };
        for (run, step) in (16..45).flat_map(|run| (-12..10).map(move |step| (run, step))) {
            for direction in DIRECTIONS {
                assert!(at(direction, run + 1, step) > at(direction, run, step));
                assert!(at(direction, run, step + 1) <= at(direction, run, step));
            }
            let one_way = at(Direction::Up, run, step).max(at(Direction::Down, run, step));
            assert!(at(Direction::Both, run, step) > one_way, "{run} {step}");
        }
    }
}
