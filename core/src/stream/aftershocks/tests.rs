use std::vec::Vec;
use std::{println, vec};

use super::*;
use crate::numeric::random::{Purpose, Random};
use crate::simulate::{self, EtasEvent};
use crate::stream::Direction;

const DAY: u64 = 86_400_000;
const YEAR: u64 = 365 * DAY;

/// One background event a day, and as many aftershocks.
fn source() -> simulate::Etas {
    simulate::Etas {
        rate: 1.0,
        ..Default::default()
    }
}

/// The simulator's settings in Ogata's form.
fn model() -> AftershockModel {
    let source = source();
    let (alpha, beta) = (
        source.productivity * 10f64.ln(),
        source.b_value * 10f64.ln(),
    );
    let (range, c, p) = (
        source.magnitudes.1 - source.magnitudes.0,
        source.omori_c,
        source.omori_p,
    );
    let mean = beta / (beta - alpha) * ((alpha - beta) * range).exp_m1() / (-beta * range).exp_m1();
    AftershockModel {
        mu: source.rate,
        k: source.branching / mean * (p - 1.0) * c.powf(p - 1.0),
        c,
        alpha,
        p,
        reference_magnitude: source.magnitudes.0,
        ticks_per_day: DAY as f64,
    }
}

fn stream(source: simulate::Etas, days: [f64; 2], seed: u64) -> Vec<(u64, f64)> {
    let mut buffer =
        vec![EtasEvent::default(); 5000 + (4.0 * source.rate * (days[1] - days[0])) as usize];
    let events = source
        .simulate(days[0], days[1], seed, &mut buffer)
        .unwrap();
    (events.iter().map(|event| {
        (
            (event.quake.time * DAY as f64) as u64,
            event.quake.magnitude,
        )
    }))
    .collect()
}

fn every(interval: u64) -> Config {
    Config::new(Threshold::FalseAlarmEvery(interval))
}

fn detector(config: Config) -> AftershockDetector {
    AftershockDetector::new(config, model()).unwrap()
}

fn alarms(detector: &mut AftershockDetector, events: &[(u64, f64)]) -> Vec<AftershockAlarm> {
    (events
        .iter()
        .filter_map(|&(tick, magnitude)| detector.event(tick, magnitude).unwrap()))
    .collect()
}

/// The integral of the intensity between two ticks, over all pairs.
fn direct(model: &AftershockModel, events: &[(u64, f64)], from: u64, to: u64) -> f64 {
    let days = |ticks: u64| ticks as f64 / model.ticks_per_day;
    let omori = |lag: u64| (days(lag) + model.c).powf(1.0 - model.p) / (1.0 - model.p);
    let triggered = events
        .iter()
        .filter(|event| event.0 < to)
        .map(|&(tick, magnitude)| {
            let productivity = (model.alpha * (magnitude - model.reference_magnitude)).exp();
            model.k * productivity * (omori(to - tick) - omori(from.saturating_sub(tick)))
        });
    model.mu * days(to - from) + triggered.sum::<f64>()
}

#[test]
fn the_intensity_has_a_direct_twin() {
    let events = stream(source(), [0.0, 300.0], 1);
    for (c, p, tolerance) in [
        (0.01, 1.2, 3e-3),
        (1e-4, 1.05, 3e-3),
        (0.5, 0.7, 3e-3),
        (0.01, 2.0, 0.02),
    ] {
        // Next to no background, which would hide an error.
        let model = AftershockModel {
            mu: 1e-9,
            c,
            p,
            ..model()
        };
        let mut detector: AftershockDetector = AftershockDetector::new(every(YEAR), model).unwrap();
        detector.event(events[0].0, events[0].1).unwrap();
        for (index, pair) in events.windows(2).enumerate() {
            let (tick, before) = (pair[1].0, detector.expected_events());
            detector.advance(tick).unwrap();
            let wanted = direct(&model, &events, pair[0].0, tick);
            assert!(
                ((detector.expected_events() - before) / wanted - 1.0).abs() < tolerance,
                "{c} {p}"
            );
            let rate = direct(&model, &events[..=index], tick, tick + 2) / 2.0;
            assert!(
                (detector.expected_rate() / rate - 1.0).abs() < tolerance,
                "{c} {p}"
            );
            detector.event(tick, pair[1].1).unwrap();
        }
    }
}

#[test]
fn a_million_short_steps_expect_what_one_long_step_does() {
    let model = AftershockModel {
        mu: 1e-9,
        p: 0.8,
        ..model()
    };
    let mut stepped = Intensity::new(&model).unwrap();
    stepped.trigger(1000.0);
    stepped.pass(10 * YEAR);
    let mut whole = stepped.clone();
    let expected: f64 = (0..1_000_000).map(|_| stepped.pass(10_000)).sum();
    assert!((expected / whole.pass(10_000_000_000) - 1.0).abs() < 1e-5);
    assert!((stepped.rate() / whole.rate() - 1.0).abs() < 1e-5);
}

#[test]
fn simulated_sequences_raise_the_false_alarms_asked_for() {
    let streams: Vec<_> = (0..8)
        .map(|seed| stream(source(), [0.0, 36_500.0], seed))
        .collect();
    for direction in [Direction::Both, Direction::Up, Direction::Down] {
        for years in [1, 10] {
            let config = every(years * YEAR).direction(direction);
            let raised: usize = streams
                .iter()
                .map(|events| alarms(&mut detector(config), events).len())
                .sum();
            let ratio = raised as f64 / (800 / years) as f64;
            println!("{direction:?}, one in {years} years: {ratio:.2} times as many");
            assert!(
                (0.5..=2.0).contains(&ratio),
                "{direction:?} {years}: {ratio}"
            );
        }
    }
    let mut plain: Detector = Detector::new(every(10 * YEAR)).unwrap();
    let raised = streams[0]
        .iter()
        .filter_map(|event| plain.event(event.0).unwrap())
        .count();
    println!("the plain detector: {:.0} times", raised as f64 / 10.0);
    assert!(raised > 100);
}

#[test]
fn ties_on_a_coarse_clock_are_no_burst() {
    let streams: Vec<_> = (0..4)
        .map(|seed| stream(source(), [0.0, 36_500.0], seed))
        .collect();
    for step in [60_000, DAY / 24, DAY] {
        let raised = streams.iter().map(|events| {
            let events: Vec<_> = events
                .iter()
                .map(|&(tick, size)| (tick / step * step, size))
                .collect();
            alarms(&mut detector(every(2 * YEAR).resolution(step)), &events).len()
        });
        let ratio = raised.sum::<usize>() as f64 / 200.0;
        println!("steps of {step} ms: {ratio:.2} times as many");
        assert!(ratio <= 2.0, "{step}: {ratio}");
    }
    let mut detector = detector(every(2 * YEAR).resolution(DAY));
    assert!(
        !alarms(&mut detector, &[(DAY, 4.0); 30]).is_empty(),
        "30 small ones are a swarm"
    );
}

#[test]
fn a_simulated_swarm_is_found() {
    for (factor, most_days) in [(3.0, 30.0), (10.0, 3.0), (30.0, 1.0)] {
        let mut delays: Vec<f64> = (0..101)
            .map(|seed| {
                // The process is linear, so the swarm and its aftershocks add to the rest.
                let swarm = simulate::Etas {
                    rate: factor - 1.0,
                    ..source()
                };
                let mut events = stream(source(), [0.0, 1100.0], seed);
                events.extend(stream(swarm, [1000.0, 1100.0], 1000 + seed));
                events.sort_by_key(|event| event.0);
                let found = alarms(&mut detector(every(100 * YEAR)), &events);
                let mut rises = found
                    .iter()
                    .filter(|found| found.alarm.direction == Direction::Up);
                let first = rises.find(|found| found.alarm.time >= 1000 * DAY);
                first.map_or(f64::INFINITY, |found| {
                    found.alarm.time as f64 / DAY as f64 - 1000.0
                })
            })
            .collect();
        delays.sort_by(f64::total_cmp);
        println!(
            "background times {factor}: median {:.2} days, 90 % {:.2}",
            delays[50], delays[90]
        );
        assert!(delays[50] < most_days, "{factor}: {}", delays[50]);
    }
}

#[test]
fn alarms_are_in_real_ticks_and_rates_across_dead_time_and_a_new_clock() {
    let mut events: Vec<_> = (0..200).map(|day| (day * DAY * 9 / 10, 4.0)).collect();
    let onset = events[199].0;
    let mut detector = detector(every(100 * YEAR));
    assert_eq!(alarms(&mut detector, &events), []);
    // Three events, ten dead days, and then a swarm on a clock that is 100 days behind.
    events.extend((1..=3).map(|index| (onset + index * DAY / 50, 4.0)));
    assert_eq!(alarms(&mut detector, &events[200..]), []);
    let (from, to) = (events[202].0, events[202].0 + 10 * DAY);
    assert_eq!(detector.dead_time(from, to), Ok(None));
    detector.set_clock(to - 100 * DAY);
    let found = (1..50).find_map(|index| {
        events.push((to + index * DAY / 50, 4.0));
        detector
            .event(to + index * DAY / 50 - 100 * DAY, 4.0)
            .unwrap()
    });
    let (found, end) = (found.unwrap(), events.last().unwrap().0);
    assert_eq!(
        (found.alarm.onset, found.alarm.time),
        (onset - 100 * DAY, end - 100 * DAY)
    );
    let expected = direct(&model(), &events, onset, from) + direct(&model(), &events, to, end);
    let (seen, live) = ((events.len() - 200) as f64, (end - onset - 10 * DAY) as f64);
    assert!((found.alarm.rate_after * live / seen - 1.0).abs() < 1e-5);
    assert!((found.alarm.rate_before * live / expected - 1.0).abs() < 3e-3);
    assert!((found.multiple_after * expected / seen - 1.0).abs() < 3e-3);
    assert_eq!(found.multiple_before, 1.0);

    let last = end - 100 * DAY;
    let calm: Vec<_> = (1..200)
        .map(|day| (last + day * DAY * 9 / 10, 4.0))
        .collect();
    assert_eq!(alarms(&mut detector, &calm), []);
    let transient = detector.transient().unwrap();
    assert_eq!((transient.onset, transient.end), (found.alarm.onset, last));
    assert!((transient.rate_during * live / seen - 1.0).abs() < 1e-4);
}

#[test]
fn history_triggers_and_silence_alarms() {
    let mut detector = detector(every(100 * YEAR));
    assert_eq!(detector.history(DAY, 7.5), Ok(None));
    detector.start(DAY + 1000).unwrap();
    let mut calm = self::detector(every(100 * YEAR));
    calm.start(DAY + 1000).unwrap();
    assert_eq!(calm.advance(2 * DAY), Ok(None));
    let found = detector.advance(2 * DAY).unwrap().unwrap();
    assert_eq!(
        (found.alarm.direction, found.alarm.onset),
        (Direction::Down, DAY + 1000)
    );
    let expected = direct(&model(), &[(DAY, 7.5)], DAY + 1000, 2 * DAY);
    assert!((found.alarm.statistic / expected - 1.0).abs() < 3e-3);
    assert_eq!(detector.status().events, 0);
}

#[test]
fn a_checkpoint_carries_on_exactly_and_screening_changes_nothing() {
    for step in [1, DAY / 4] {
        let config = every(YEAR / 12).resolution(step);
        let (mut whole, mut resumed) = (detector(config), detector(config));
        let mut unscreened = detector(config.screening(false));
        let mut bytes = [0; AftershockDetector::<DEFAULT_CAPACITY>::CHECKPOINT_LEN];
        for (tick, magnitude) in stream(source(), [0.0, 3000.0], 5) {
            let tick = tick / step * step;
            resumed.save(&mut bytes).unwrap();
            resumed = AftershockDetector::restore(&bytes).unwrap();
            let alarm = whole.event(tick, magnitude);
            for other in [&mut resumed, &mut unscreened] {
                assert_eq!(other.event(tick, magnitude), alarm);
                assert_eq!(other.digest(), whole.digest());
            }
        }
        assert!(whole.status().alarms > 10);
        assert_eq!((resumed.config(), resumed.model()), (config, model()));
        assert_eq!(
            AftershockDetector::<8>::restore(&bytes).err(),
            Some(rules::OTHER_CAPACITY)
        );
        bytes[2000] ^= 1;
        assert_eq!(
            AftershockDetector::<24>::restore(&bytes).err(),
            Some(Error::CorruptCheckpoint)
        );
    }
}

#[test]
fn bad_input_is_refused_and_extremes_do_not_panic() {
    let mut detector = detector(every(YEAR));
    detector.event(DAY, 5.0).unwrap();
    let digest = detector.digest();
    assert_eq!(detector.event(2 * DAY, f64::NAN), Err(rules::ETAS_EVENTS));
    assert_eq!(detector.history(2 * DAY, 99.0), Err(rules::ETAS_EVENTS));
    assert_eq!(detector.event(0, 5.0), Err(Error::TickRanBackward));
    assert_eq!(detector.digest(), digest);
    let new = |config, model| AftershockDetector::<24>::new(config, model).err();
    assert_eq!(
        new(every(YEAR).hold_off(5), model()),
        Some(rules::AFTERSHOCK_HOLD_OFF)
    );
    assert_eq!(
        new(
            every(YEAR),
            AftershockModel {
                ticks_per_day: 0.0,
                ..model()
            }
        ),
        Some(rules::TICKS_PER_DAY)
    );

    let random = &mut Random::new(1, Purpose::Catalog, 0);
    let mut tick = 0u64;
    detector.set_clock(0);
    for _ in 0..20_000 {
        let later = tick.saturating_add((44.0 * random.uniform()).exp() as u64 - 1);
        let alarm = match (6.0 * random.uniform()) as u8 {
            0 => detector.dead_time(tick, later),
            1 => detector.advance(later),
            _ => detector.event(later, 40.0 * random.uniform().powi(4) - 16.0),
        };
        assert!(
            alarm
                .unwrap()
                .is_none_or(|found| found.alarm.rate_after.is_finite())
        );
        tick = later % (1 << 60);
        detector.set_clock(tick);
    }
}

#[test]
fn it_takes_at_most_a_kibibyte_more_than_the_plain_detector() {
    let more = size_of::<AftershockDetector>() - size_of::<Detector>();
    println!("{more} bytes more");
    assert!(more <= 1024);
}
