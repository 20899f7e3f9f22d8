use super::*;
use crate::Error;
use crate::stream::MAX_COUNT;

const KNOWN: Baseline = Baseline::Known { rate: 1e-3 };

fn directions(alarms: &[Alarm]) -> Vec<Direction> {
    alarms.iter().map(|alarm| alarm.direction).collect()
}

#[test]
fn the_default_state_fits_two_kibibytes() {
    assert!(size_of::<Detector>() <= 2040, "{}", size_of::<Detector>());
}

#[test]
fn an_alarm_gives_the_onset_both_rates_and_the_statistic() {
    for (baseline, statistic) in [
        (KNOWN, 40.0 * 4f64.ln() - 30.0),
        (
            Baseline::Unknown,
            40.0 * 4f64.ln() - 140.0 * (140.0f64 / 110.0).ln(),
        ),
    ] {
        let mut detector = detector(raw(15.0).baseline(baseline));
        assert_eq!(detector.counts(100_000, 100), Ok(None));
        let alarm = detector.counts(110_000, 40).unwrap().unwrap();
        assert_eq!(
            (alarm.time, alarm.onset, alarm.direction),
            (110_000, 100_000, Direction::Up)
        );
        assert!((alarm.rate_before - 1e-3).abs() < 1e-9 && (alarm.rate_after - 4e-3).abs() < 1e-9);
        assert!((alarm.statistic - statistic).abs() < 1e-5, "{alarm:?}");
    }
}

#[test]
fn silence_raises_one_alarm_unless_it_is_declared_dead_time() {
    for baseline in [
        Baseline::Unknown,
        KNOWN,
        Baseline::Tracking { memory: 400_000 },
    ] {
        let mut detector = detector(raw(15.0).baseline(baseline));
        assert_eq!(
            alarms(&mut detector, &events((0..=1000).map(|index| index * 1000))),
            []
        );
        assert_eq!(detector.clone().dead_time(1_000_500, 9_000_000), Ok(None));
        let silence: Vec<_> = (1001..9000)
            .map(|index| Input::Advance(index * 1000))
            .collect();
        let [alarm] = alarms(&mut detector, &silence)[..] else {
            panic!("{baseline:?}")
        };
        assert_eq!(
            (alarm.time, alarm.onset, alarm.rate_after),
            (1_016_000, 1_000_000, 0.0)
        );
        let revival = alarms(
            &mut detector,
            &events((9000..10_000).map(|index| index * 1000)),
        );
        assert_eq!(directions(&revival), [Direction::Up]);
    }
}

#[test]
fn a_known_baseline_alarms_once_for_each_change_and_then_returns() {
    let mut detector = detector(raw(18.0).baseline(KNOWN));
    let ticks = ticks(1, &[(5000, 1e3), (20_000, 500.0), (5000, 1e3)]);
    assert_eq!(
        directions(&alarms(&mut detector, &events(ticks[..25_000].to_vec()))),
        [Direction::Up]
    );
    assert!((detector.status().rate / 2e-3 - 1.0).abs() < 0.03);
    assert_eq!(
        directions(&alarms(&mut detector, &events(ticks[25_000..].to_vec()))),
        [Direction::Down]
    );
    assert_eq!(detector.status().rate, 1e-3);
}

#[test]
fn a_rise_is_seen_after_a_fall_that_is_not_watched() {
    let inputs = events(ticks(1, &[(20_000, 100.0), (500, 1e4), (100, 1e3)]));
    let found = alarms(&mut detector(raw(18.0).direction(Direction::Up)), &inputs);
    assert_eq!(directions(&found), [Direction::Up]);
}

#[test]
fn a_drift_is_no_alarm_when_tracked_or_known_but_a_burst_on_it_is() {
    const PERIOD: f64 = 4e8;
    let rate = |time: f64| 1e-3 * (1.0 + 0.3 * (core::f64::consts::TAU * time / PERIOD).sin());
    let config = raw(19.0);
    let mut unknown = detector(config);
    let mut tracking = detector(config.baseline(Baseline::Tracking { memory: 4_000_000 }));
    let mut known = detector(config.baseline(KNOWN));
    let (mut random, mut time) = (random(1), 0.0);
    for burst in [false, true] {
        for _ in 0..if burst { 60 } else { 400_000 } {
            known.set_rate(rate(time)).unwrap();
            time += random.exponential() / rate(time) / if burst { 4.0 } else { 1.0 };
            for detector in [&mut unknown, &mut tracking, &mut known] {
                detector.event(time as u64).unwrap();
            }
        }
        assert_eq!(tracking.status().alarms, u64::from(burst));
        assert_eq!(known.status().alarms > 0, burst);
    }
    assert!(unknown.status().alarms > 5);
}

#[test]
fn a_full_hull_is_counted_and_still_finds_a_burst() {
    // Ever shorter gaps make every event a vertex.
    let gaps = (0..2000).map(|index| 1_000_000 - index).chain([10_000; 20]);
    let inputs = events(gaps.scan(0, |tick, gap| {
        *tick += gap;
        Some(*tick)
    }));
    let (mut small, mut large) = (
        Detector::<8>::new(raw(15.0)).unwrap(),
        Detector::<1024>::new(raw(15.0)).unwrap(),
    );
    let found = alarms(&mut small, &inputs[1000..]);
    assert_eq!(directions(&found), [Direction::Up]);
    assert_eq!(found, alarms(&mut large, &inputs[1000..]));
    assert_eq!(large.status().hull_overflows, 0);
    assert!(small.status().hull_overflows > 980);
}

#[test]
fn ten_years_at_a_million_events_a_second_lose_no_precision() {
    const HOUR: u64 = 3_600_000_000_000;
    for baseline in [
        Baseline::Unknown,
        Baseline::Known { rate: 1e-3 },
        Baseline::Tracking {
            memory: 1000 * HOUR,
        },
    ] {
        // Nanosecond ticks that end near the top of their range.
        let mut tick = u64::MAX - 87_661 * HOUR;
        let mut detector = detector(raw(40.0).baseline(baseline));
        detector.start(tick).unwrap();
        let mut random = random(1);
        for _ in 0..87_660 {
            tick += HOUR;
            assert_eq!(
                detector.counts(tick, (3.6e9 + 6e4 * random.normal()) as u64),
                Ok(None)
            );
        }
        assert!(detector.status().events > 315_000_000_000_000);
        tick += 100_000;
        let alarm = detector.counts(tick, 300).unwrap().unwrap();
        assert_eq!(alarm.onset, tick - 100_000);
        let expected = alarm.rate_before * 1e5;
        assert!((expected - 100.0).abs() < 1e-3);
        let statistic = 300.0 * (300.0 / expected).ln() - 300.0 + expected;
        assert!(
            (alarm.statistic - statistic).abs() < 1e-6,
            "{alarm:?} {statistic}"
        );
    }
}

#[test]
fn extreme_ticks_counts_and_rates_give_finite_alarms() {
    let mut random = random(1);
    let baselines = [1e-20, 1.0, 1e9].map(|rate| Baseline::Known { rate });
    let others = [
        Baseline::Unknown,
        Baseline::Tracking { memory: u64::MAX },
        Baseline::Tracking { memory: 2 },
    ];
    for baseline in baselines.into_iter().chain(others).cycle().take(1200) {
        let thresholds = [
            Threshold::Raw(1e300),
            Threshold::Raw(0.1),
            Threshold::FalseAlarmEvery(u64::MAX),
        ];
        let config = Config::new(thresholds[random.below(3)]).baseline(baseline);
        let (mut screened, mut exact) = (detector(config), detector(config.screening(false)));
        let mut tick = 0u64;
        for _ in 0..100 {
            tick = tick
                .saturating_add((random.bits() >> random.below(64) >> 1) * random.below(2) as u64);
            let count = random.bits() >> (28 + random.below(36));
            let input = [
                Input::Event(tick),
                Input::Bin(tick, count),
                Input::Advance(tick),
            ][random.below(3)];
            let alarm = feed(&mut screened, input);
            assert_eq!(alarm, feed(&mut exact, input), "{config:?}");
            let sum = alarm.map_or(0.0, |alarm| {
                alarm.statistic + alarm.rate_before + alarm.rate_after
            });
            assert!(
                (sum + screened.statistic()).is_finite(),
                "{config:?} {alarm:?}"
            );
        }
    }
}

#[test]
fn bad_input_is_refused_and_changes_nothing() {
    let mut detector = detector(raw(15.0).baseline(KNOWN));
    alarms(&mut detector, &events([1000, 2000, 3000]));
    let digest = detector.digest();
    assert_eq!(detector.start(2999), Err(Error::TickRanBackward));
    for result in [
        detector.event(2999),
        detector.counts(2999, 1),
        detector.advance(2999),
        detector.dead_time(2999, 4000),
        detector.dead_time(5000, 4000),
    ] {
        assert_eq!(result, Err(Error::TickRanBackward));
    }
    assert_eq!(
        detector.counts(4000, MAX_COUNT + 1),
        Err(Error::CountTooLarge)
    );
    assert_eq!(detector.counts(4000, u64::MAX), Err(Error::CountTooLarge));
    for value in [0.0, -1.0, f64::NAN, f64::INFINITY] {
        assert!(detector.set_rate(value).is_err() && raw(value).check().is_err());
    }
    assert_eq!(detector.digest(), digest);
    assert!(raw(1.0).resolution(0).check().is_err());
    assert!(
        raw(1.0)
            .baseline(Baseline::Tracking { memory: 1 })
            .check()
            .is_err()
    );
    assert!(Config::new(Threshold::FalseAlarmEvery(0)).check().is_err());
    assert!(Detector::<3>::new(raw(1.0)).is_err());
}
