//! What follows an alarm: bins of 16 ms with 8 counts, and one false alarm a day.

use super::*;

const DAY: u64 = 5_400_000;
const BASELINES: [Baseline; 3] = [
    Baseline::Unknown,
    Baseline::Known { rate: 8.0 },
    Baseline::Tracking { memory: 1250 },
];

fn daily(baseline: Baseline) -> Config {
    Config::new(Threshold::FalseAlarmEvery(DAY)).baseline(baseline)
}

/// Poisson counts in epochs of (bins, mean).
fn counts(seed: u64, epochs: &[(usize, f64)]) -> Vec<Input> {
    let mut random = random(seed);
    let means = epochs
        .iter()
        .flat_map(|&(bins, mean)| core::iter::repeat_n(mean, bins));
    let count = |mean: f64| {
        let mut time = 0.0;
        (0..).find(|_| {
            time += random.exponential();
            time >= mean
        })
    };
    let counts = means.filter_map(count);
    (1..)
        .zip(counts)
        .map(|(end, count)| Input::Bin(end, count))
        .collect()
}

fn directions(config: Config, inputs: &[Input]) -> Vec<Direction> {
    let found = alarms(&mut detector(config), inputs);
    found.iter().map(|alarm| alarm.direction).collect()
}

/// In how many of 200 simulated streams the test holds.
fn holds_in(epochs: &[(usize, f64)], test: impl Fn(&[Input]) -> bool) -> usize {
    (0..200).filter(|&seed| test(&counts(seed, epochs))).count()
}

#[test]
fn a_burst_is_found_at_any_delay_after_a_spike() {
    for baseline in BASELINES {
        for direction in [Direction::Up, Direction::Both] {
            for delay in [0, 1, 6, 60, 600] {
                let epochs = [(2000, 8.0), (1, 60.0), (delay, 8.0), (125, 11.2)];
                let found = holds_in(&epochs, |inputs| {
                    let found = alarms(&mut detector(daily(baseline).direction(direction)), inputs);
                    (found.iter()).any(|alarm| {
                        alarm.direction == Direction::Up && alarm.time > 2001 + delay as u64
                    })
                });
                assert!(found >= 190, "{baseline:?} {direction:?} {delay}: {found}");
            }
        }
    }
}

#[test]
fn a_sensor_that_dies_after_a_spike_raises_a_fall() {
    for baseline in BASELINES {
        let noticed = holds_in(&[(2000, 8.0), (1, 60.0), (12, 0.0)], |inputs| {
            directions(daily(baseline), inputs).ends_with(&[Direction::Up, Direction::Down])
        });
        assert_eq!(noticed, 200, "{baseline:?}");
    }
}

#[test]
fn one_late_call_shows_the_silence_after_a_spike() {
    let mut detector = detector(raw(15.0));
    let spike = (1..50).map(|index| 1_000_000 + index);
    let inputs = events((0..=1000).map(|index| 1000 * index).chain(spike));
    assert_eq!(alarms(&mut detector, &inputs).len(), 1);
    let fall = detector.advance(9_000_000).unwrap().unwrap();
    assert_eq!((fall.direction, fall.onset), (Direction::Down, 1_000_049));
    assert!((fall.rate_before - 1e-3).abs() < 1e-5, "{fall:?}");
}

#[test]
fn a_lasting_change_raises_one_alarm_and_a_spike_on_it_one_more() {
    for baseline in BASELINES {
        for mean in [4.0, 6.0, 10.0, 16.0, 80.0] {
            let change = [Direction::Up, Direction::Down][usize::from(mean < 8.0)];
            for spike_after in [200, 1500] {
                let epochs = [
                    (2000, 8.0),
                    (spike_after, mean),
                    (1, 60.0 + 3.0 * mean),
                    (1000, mean),
                ];
                let right = holds_in(&epochs, |inputs| {
                    directions(daily(baseline), inputs) == [change, Direction::Up]
                });
                assert!(right >= 190, "{baseline:?} {mean} {spike_after}: {right}");
            }
        }
    }
}

#[test]
fn a_slight_change_seldom_seems_to_end() {
    for baseline in BASELINES.into_iter().take(2) {
        let right = holds_in(&[(4000, 8.0), (10_000, 8.6)], |inputs| {
            directions(daily(baseline), inputs) == [Direction::Up]
        });
        assert!(right >= 190, "{baseline:?}: {right}");
    }
}

#[test]
fn a_burst_or_a_dip_raises_one_alarm_and_its_end_can_be_asked_for() {
    for baseline in BASELINES {
        for (mean, direction) in [(16.0, Direction::Up), (2.0, Direction::Down)] {
            let right = holds_in(&[(2000, 8.0), (125, mean), (500, 8.0)], |inputs| {
                let mut detector = detector(daily(baseline));
                let found = alarms(&mut detector, inputs);
                let status = detector.status();
                detector.transient().is_some_and(|transient| {
                    (found.len(), status.transients, status.in_transient) == (1, 1, false)
                        && transient.direction == direction
                        && transient.onset.abs_diff(2000) <= 5
                        && transient.end.abs_diff(2125) <= 5
                        && (transient.rate_during / mean - 1.0).abs() < 0.25
                        && (status.rate - 8.0).abs() < 0.4
                })
            });
            assert!(right >= 190, "{baseline:?} {mean}: {right}");
        }
    }
}

#[test]
fn a_decay_is_no_new_rise() {
    let epochs = [
        (2000, 8.0),
        (100, 200.0),
        (100, 60.0),
        (100, 16.0),
        (300, 8.0),
    ];
    for baseline in BASELINES {
        let right = holds_in(&epochs, |inputs| {
            directions(daily(baseline), inputs) == [Direction::Up, Direction::Down, Direction::Down]
        });
        assert!(right >= 190, "{baseline:?}: {right}");
    }
}

#[test]
fn frequent_spikes_do_not_stop_a_baseline_from_tracking() {
    let epochs: Vec<_> = (0..300)
        .flat_map(|step| [(300, 8.0 + 0.01 * f64::from(step)), (1, 80.0)])
        .collect();
    let found = directions(daily(BASELINES[2]), &counts(1, &epochs));
    assert_eq!(found, [Direction::Up; 300]);
}

#[test]
fn a_short_memory_still_notices_silence() {
    let config = daily(Baseline::Tracking { memory: 40 });
    let noticed = holds_in(&[(2000, 0.25), (20_000, 0.0)], |inputs| {
        directions(config, inputs).last() == Some(&Direction::Down)
    });
    assert_eq!(noticed, 200);
}
