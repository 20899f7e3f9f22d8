//! The hold-off, the dispersion, the limits on a change, and a new clock.

use super::*;

const KNOWN: Baseline = Baseline::Known { rate: 1e-3 };

#[test]
fn a_hold_off_is_dead_time_after_each_event_that_counts() {
    let pulses = ticks(1, &[(3000, 1e3), (300, 200.0), (3000, 1e3)]);
    for baseline in [Baseline::Unknown, KNOWN] {
        let config = raw(9.0).baseline(baseline);
        let (mut by_hand, mut live_from) = (Vec::new(), 0);
        for &tick in &pulses {
            if tick >= live_from {
                live_from = tick + 150;
                by_hand.extend([Input::Event(tick), Input::Dead(tick, live_from)]);
            }
        }
        let mut holding = detector(config.hold_off(150));
        let found = alarms(&mut holding, &events(pulses.clone()));
        assert!(!found.is_empty());
        assert_eq!(found, alarms(&mut detector(config), &by_hand));
        let status = holding.status();
        assert_eq!(status.events, by_hand.len() as u64 / 2);
        assert_eq!(status.events + status.held_off, pulses.len() as u64);
        assert!(holding.counts(u64::MAX, 1).is_err());
    }
}

#[test]
fn events_that_come_in_pairs_are_judged_as_the_pairs() {
    let singles = bins(&ticks(1, &[(20_000, 250.0), (2000, 200.0)]), 1000);
    let double = |&input: &Input| match input {
        Input::Bin(end, count) => Input::Bin(end, 2 * count),
        other => other,
    };
    let pairs: Vec<_> = singles.iter().map(double).collect();
    let config = Config::new(Threshold::FalseAlarmEvery(1_000_000));
    let [singles, pairs] = [(singles, 1.0), (pairs, 2.0)].map(|(inputs, dispersion)| {
        let found = alarms(&mut detector(config.dispersion(dispersion)), &inputs);
        (
            found[0].time,
            found[0].onset,
            found[0].statistic / dispersion,
        )
    });
    assert_eq!(singles, pairs);
}

#[test]
fn a_change_below_the_least_ratio_raises_no_alarm() {
    for baseline in [Baseline::Unknown, KNOWN] {
        let count = |config: Config, gap: f64| {
            let inputs = events(ticks(1, &[(50_000, 1e3), (50_000, gap)]));
            alarms(&mut detector(config.baseline(baseline)), &inputs).len()
        };
        let wary = raw(18.0).min_ratio(1.3);
        for (slight, large) in [(1e3 / 1.1, 1e3 / 1.5), (1.1e3, 1.5e3)] {
            assert!(count(raw(18.0), slight) > 0);
            assert_eq!((count(wary, slight), count(wary, large)), (0, 1));
        }
    }
    // Nor does one bin in which a slight change is beyond doubt.
    let mut detector = detector(raw(18.0).baseline(KNOWN).min_ratio(1.3));
    assert_eq!(detector.counts(1_000_000_000, 1_100_000), Ok(None));
}

#[test]
fn no_onset_is_older_than_the_longest_duration_but_that_of_a_silence() {
    let config = raw(18.0).baseline(KNOWN).max_duration(100_000);
    let slight = events(ticks(1, &[(50_000, 950.0)]));
    assert_ne!(alarms(&mut detector(config.max_duration(0)), &slight), []);
    assert_eq!(alarms(&mut detector(config), &slight), []);
    let burst = events(ticks(1, &[(5000, 1e3), (100, 300.0)]));
    let [alarm] = alarms(&mut detector(config), &burst)[..] else {
        panic!("one alarm is due")
    };
    assert!(alarm.time - alarm.onset <= 100_000);

    let silence: Vec<_> = (1..40).map(|bin| Input::Bin(1000 * bin, 0)).collect();
    let found = alarms(&mut detector(config.max_duration(2000)), &silence);
    assert_eq!((found.len(), found[0].onset), (1, 0));
}

#[test]
fn a_new_clock_changes_only_the_ticks() {
    let ticks = ticks(1, &[(3000, 1e3), (200, 300.0), (3000, 1e3), (500, 3e3)]);
    let config = raw(12.0).hold_off(20);
    let whole = alarms(&mut detector(config), &events(ticks.clone()));
    assert_eq!(whole.len(), 2);
    for split in [100, 3005, 3100, 3230, 6205] {
        for new in [1 << 20, 1 << 50] {
            let mut stepped = detector(config);
            let mut found = alarms(&mut stepped, &events(ticks[..=split].to_vec()));
            stepped.set_clock(new);
            let later = ticks[split + 1..]
                .iter()
                .map(|tick| tick - ticks[split] + new);
            for mut alarm in alarms(&mut stepped, &events(later)) {
                alarm.time = alarm.time + ticks[split] - new;
                alarm.onset = alarm.onset + ticks[split] - new;
                found.push(alarm);
            }
            assert_eq!(found, whole, "{split} {new}");
        }
    }
}

#[test]
fn with_every_setting_screening_and_checkpoints_change_nothing() {
    let mut compared = 0;
    for (config, inputs) in cases(5, 40, Threshold::Raw(7.0)) {
        let is_binned = matches!(inputs[0], Input::Bin(..));
        let config = config
            .hold_off(if is_binned { 0 } else { config.resolution })
            .dispersion(1.2)
            .min_ratio(1.2)
            .max_duration(config.resolution << 19);
        if config.rules == Rules::V1 {
            assert!(config.check().is_err());
            continue;
        }
        let (mut exact, mut stopped) = (detector(config.screening(false)), detector(config));
        let mut bytes = [0; <Detector>::CHECKPOINT_LEN];
        for inputs in inputs.chunks(23) {
            stopped.save(&mut bytes).unwrap();
            stopped = Detector::restore(&bytes).unwrap();
            let found = alarms(&mut exact, inputs);
            assert_eq!(found, alarms(&mut stopped, inputs), "{config:?}");
            assert_eq!(exact.digest(), stopped.digest(), "{config:?}");
            compared += found.len();
        }
    }
    assert!(compared > 200, "{compared}");
}
