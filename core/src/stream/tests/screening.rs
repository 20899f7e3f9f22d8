//! The screening may save work, and must change nothing.

use super::*;
use crate::stream::path::{Path, Point, Side};
use crate::stream::screen::{
    SCALE, Screen, UNBOUNDED, close_bound, coarse_rise_bound, fixed_point_bound, long_bound,
};

#[test]
fn screened_and_exact_detectors_agree_bit_for_bit() {
    let mut compared = 0;
    for (seed, threshold) in [(1, 2.0), (2, 7.0), (3, 16.0), (4, 300.0)] {
        for (config, inputs) in cases(seed, 100, Threshold::Raw(threshold)) {
            let (mut screened, mut exact) = (detector(config), detector(config.screening(false)));
            let found = alarms(&mut screened, &inputs);
            assert_eq!(found, alarms(&mut exact, &inputs), "{config:?}");
            assert_eq!(screened.digest(), exact.digest());
            compared += found.len();
        }
    }
    assert!(compared > 10_000, "{compared}");
}

#[test]
fn deferred_pruning_leaves_the_same_state_after_every_bin() {
    fn compare<const N: usize>(mean: f64) -> u64 {
        let config = raw(9.0)
            .baseline(Baseline::Known { rate: mean / 8.0 })
            .direction(Direction::Up);
        let [mut deferring, mut eager] =
            [true, false].map(|screening| Detector::<N>::new(config.screening(screening)).unwrap());
        let mut random = random(N as u64);
        for bin in 1..1500 {
            let count = (mean + mean.sqrt() * random.normal() + random.uniform()) as u64;
            let seen = [&mut deferring, &mut eager].map(|detector| {
                let alarm = match bin % 97 {
                    0 => detector.event(8 * bin),
                    1 => detector.dead_time(8 * bin - 3, 8 * bin),
                    _ => detector.counts(8 * bin, count),
                };
                if bin % 150 == 0 {
                    detector.set_rate(mean / 8.0).unwrap();
                }
                (alarm, detector.statistic(), detector.digest())
            });
            assert_eq!(seen[0], seen[1], "bin {bin} of mean {mean}");
        }
        eager.status().hull_overflows
    }
    let means = [1e-9, 0.25, 4.0, 64.3, 1e9];
    assert!(means.map(compare::<4>).iter().sum::<u64>() > 0);
    assert_eq!(means.map(compare::<24>), [0; 5]);
}

#[test]
fn screening_saves_nearly_all_exact_evaluations() {
    let inputs = events(ticks(1, &[(100_000, 1e4)]));
    let [screened, exact] = [true, false].map(|screening| {
        let mut detector = detector(raw(15.0).screening(screening));
        alarms(&mut detector, &inputs);
        detector.status().exact_evaluations
    });
    assert!(
        exact > 1_000_000 && screened < exact / 1000,
        "{screened} of {exact}"
    );
}

#[test]
fn no_bound_is_below_the_statistic() {
    let mut random = random(1);
    let mut informative = [0; 2];
    for round in 0..1_000_000 {
        let mut up_to = |bits: f64| (random.uniform() * bits).exp2();
        let (known, side) = (
            round % 2 == 0,
            if round % 4 < 2 {
                Side::Rise
            } else {
                Side::Fall
            },
        );
        let gap = if known {
            2f64.powi(24)
        } else {
            up_to(30.0) / 64.0
        };
        let counts = [
            up_to(36.0) - 1.0,
            up_to(if round % 3 == 0 { 36.0 } else { 9.0 }) - 1.0,
        ];
        let [before, after] = counts.map(|count| {
            let stray = (2.0 * random.normal() / (count + 1.0).sqrt()).exp();
            Point {
                exposure: ((count + 0.1) * gap * stray) as u64 + 1,
                count: count as u64,
            }
        });
        let now = Point {
            exposure: before.exposure + after.exposure,
            count: before.count + after.count,
        };
        let path = Path {
            now,
            known,
            blur: 0,
        };
        // The bracket of the rate is as stale as it can be, in time or in count.
        let mut screen = Screen::EXPIRED;
        screen.follow(Point {
            exposure: now.exposure - now.exposure / 130 * random.below(2) as u64,
            count: now.count - now.count / 130 * random.below(2) as u64,
        });
        screen.follow(now);
        let statistic = path.statistic(side, after);
        if let (true, Side::Rise, Some(bound)) = (known, side, coarse_rise_bound(after)) {
            assert!(
                f64::from(bound) >= statistic * f64::from(SCALE),
                "{after:?}"
            );
        }
        let close = close_bound(&path, side, after);
        assert!(
            close == u32::MAX || f64::from(close) >= 4096.0 * statistic,
            "{path:?} {after:?} {side:?}"
        );
        if let (false, Some(narrow)) = (known, after.narrow()) {
            let bound = long_bound(&path, side, narrow);
            assert!(
                bound == UNBOUNDED || f64::from(bound) >= statistic * f64::from(SCALE),
                "{path:?} {after:?} {side:?}"
            );
        }
        let bounds = [
            screen.bound(&path, side, after),
            fixed_point_bound(&path, side, after).unwrap_or(UNBOUNDED),
        ];
        for (bound, informative) in bounds.into_iter().zip(&mut informative) {
            if bound < UNBOUNDED {
                assert!(
                    f64::from(bound) >= statistic * f64::from(SCALE),
                    "{path:?} {after:?} {side:?}"
                );
                *informative += usize::from(statistic > 1.0);
            }
        }
    }
    assert!(informative.iter().all(|&n| n > 100_000), "{informative:?}");
}
