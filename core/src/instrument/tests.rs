use std::vec;
use std::vec::Vec;

use super::*;
use crate::Events;
use crate::numeric::random::{Purpose, Random};
use crate::poisson::KsTest;

const RUNS: u64 = 200;

/// What is recognised in simulated events.
#[derive(Debug, Default, PartialEq)]
struct Seen {
    dead_time: Option<ShortWaits>,
    double_pulses: Option<ShortWaits>,
    pauses: usize,
}

/// The runs of so many events, with `wait` drawing the one before each.
fn runs(events: usize, wait: impl Fn(&mut Random, usize) -> f64) -> Vec<Seen> {
    let run = |run| {
        let (mut random, mut time) = (Random::new(1, Purpose::Catalog, run), 0.0);
        let times = Vec::from_iter((0..events).map(|index| {
            time += wait(&mut random, index);
            time
        }));
        let mut scratch = vec![0.0; Waits::scratch_len(events)];
        let waits = Waits::new(Events::new(&times, time).unwrap(), 0.0, &mut scratch).unwrap();
        Seen {
            dead_time: waits.dead_time(),
            double_pulses: waits.double_pulses(),
            pauses: waits.pauses().count(),
        }
    };
    (0..RUNS).map(run).collect()
}

fn count(runs: &[Seen], test: impl Fn(&Seen) -> bool) -> usize {
    runs.iter().filter(|seen| test(seen)).count()
}

#[test]
fn sources_of_their_own_making_are_not_blamed_on_the_instrument() {
    type Wait = fn(&mut Random, usize) -> f64;
    let sources: [(&str, Wait); 8] = [
        ("steady", |random, _| random.exponential()),
        ("gamma 2", |random, _| random.gamma(2.0)),
        ("gamma 8", |random, _| random.gamma(8.0)),
        ("scattered period", |random, _| 1.0 + random.uniform()),
        ("gamma 0.3", |random, _| random.gamma(0.3)),
        ("fall", |random, i| {
            random.exponential() * if i < 25 { 1.0 } else { 100.0 }
        }),
        ("burst", |random, i| {
            random.exponential() * if (10..25).contains(&i) { 1e-4 } else { 1.0 }
        }),
        ("Omori decay", |random, i| {
            random.exponential() * (1.0 + i as f64)
        }),
    ];
    for (name, wait) in sources {
        for events in [30, 300, 3000] {
            let blamed = count(&runs(events, wait), |seen| *seen != Seen::default());
            assert!(blamed <= 4, "{name}, {events} events: {blamed} of {RUNS}");
        }
    }
}

#[test]
fn dead_time_is_measured_even_beside_stray_waits() {
    for (events, dead, stray) in [
        (500, 0.3, 0),
        (3000, 0.02, 0),
        (3000, 0.3, 7),
        (500, 3.0, 0),
    ] {
        let found = runs(events, |random, index| match index == stray {
            true => 0.001,
            false => dead + random.exponential(),
        });
        // The shortest wait exceeds the dead time by 1 / events on average.
        let is_right = |found: ShortWaits| (found.length - dead).abs() < 12.0 / events as f64;
        let right = count(&found, |seen| seen.dead_time.is_some_and(is_right));
        assert!(right >= 190, "{dead} in {events} events: {right}");
    }
}

#[test]
fn double_pulses_are_counted() {
    for (events, every) in [(110, 11), (5000, 100), (200, 2)] {
        let found = runs(events, |random, index| match index % every {
            1 => 1e-3 * random.uniform(),
            _ => random.exponential(),
        });
        let planted = events / every;
        let is_right = |found: ShortWaits| {
            found.length < 0.01 && found.observed.abs_diff(planted) <= 2 + planted / 4
        };
        let right = count(&found, |seen| seen.double_pulses.is_some_and(is_right));
        assert!(right >= 180, "{planted} in {events} events: {right}");
    }
}

#[test]
fn pauses_are_counted() {
    for (events, every) in [(60, 40), (1000, 100)] {
        let found = runs(events, |random, index| match index % every {
            0 => 40.0,
            _ => random.exponential(),
        });
        let right = count(&found, |seen| seen.pauses == (events - 1) / every);
        assert!(right >= 190, "{events} events: {right}");
    }
}

#[test]
fn dithering_gives_back_a_steady_rate_even_from_partial_ticks() {
    // A hundred events a tick, observed from 0.6 to 9.3.
    let mut rejections = [0, 0];
    for run in 0..2 * RUNS {
        let mut random = Random::new(2, Purpose::Catalog, run);
        let mut times = Vec::from_iter((0..870).map(|_| (0.6 + 8.7 * random.uniform()).floor()));
        times.sort_by(f64::total_cmp);
        let rejects = |times: &[f64], start: f64, end: f64| {
            let live = Vec::from_iter(times.iter().map(|time| time - start));
            let mut scratch = vec![0.0; KsTest::scratch_len(live.len())];
            let test = KsTest::new(Events::new(&live, end - start).unwrap(), &mut scratch);
            u64::from(test.unwrap().p <= 0.05)
        };
        rejections[0] += rejects(&times, 0.0, 10.0);
        let mut dither = Dither::new(1.0, run).unwrap();
        let covered = dither.spread(&mut times, None, None).unwrap();
        assert!((covered.start - 0.6).abs() < 0.3 && (covered.end - 9.3).abs() < 0.3);
        rejections[1] += rejects(&times, covered.start, covered.end);
    }
    // 5 % of 400 is 20, with a standard deviation of 4.4.
    assert!(
        rejections[0] == 2 * RUNS && (1..=30).contains(&rejections[1]),
        "{rejections:?}"
    );
}

#[test]
fn a_burst_in_the_first_tick_is_kept() {
    let mut times = [[0.0; 50].as_slice(), &[1.0, 2.0, 4.0, 5.0]].concat();
    let covered = Dither::new(1.0, 1).unwrap().spread(&mut times, None, None);
    assert_eq!(covered, Ok(0.0..6.0));
    assert_eq!(times.partition_point(|&time| time < 1.0), 50);
}

#[test]
fn a_lone_tick_with_few_events_was_observed_in_part() {
    let mut dither = Dither::new(1.0, 1).unwrap().at_rate(20.0);
    assert_eq!(
        dither.spread(&mut [3.0; 5], Some(2.5), Some(3.25)),
        Ok(3.75..4.0)
    );
    assert_eq!(
        dither.spread(&mut [3.0; 18], Some(2.5), Some(3.25)),
        Ok(3.0..4.0)
    );
}
