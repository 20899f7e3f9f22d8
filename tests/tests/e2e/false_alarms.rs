//! The streaming detector keeps the false-alarm interval it is asked for, on simulated streams.

use evstat_core::stream::{Baseline, Config, Detector, Direction, Threshold};
use rand_distr::{Distribution, Exp1, Poisson};
use rand_xoshiro::{Xoshiro256PlusPlus, rand_core::SeedableRng};

/// Ticks in a mean gap.
const GAP: f64 = 1e6;
/// Alarms to expect in a stream: the measured interval is then good to 6 %.
const ALARMS: f64 = 300.0;

/// Every baseline and direction.
fn configs(events_between_alarms: f64) -> impl Iterator<Item = Config> {
    let threshold = Threshold::FalseAlarmEvery((events_between_alarms * GAP) as u64);
    let memory = (1000.0 * GAP) as u64;
    [
        Baseline::Unknown,
        Baseline::Known { rate: 1.0 / GAP },
        Baseline::Tracking { memory },
    ]
    .into_iter()
    .flat_map(move |baseline| {
        [Direction::Up, Direction::Down, Direction::Both].map(|direction| {
            Config::new(threshold)
                .baseline(baseline)
                .direction(direction)
        })
    })
}

/// The measured interval over the one asked for, on a clock that moves `step` ticks at a time.
fn ratio_for_events(config: Config, interval: f64, step: u64) -> f64 {
    let mut detector: Detector = Detector::new(config.resolution(step)).unwrap();
    let gaps = Exp1.sample_iter(Xoshiro256PlusPlus::seed_from_u64(1));
    let mut time = 0.0;
    let alarms = gaps
        .take((interval * ALARMS) as usize)
        .filter_map(|gap: f64| {
            time += gap * GAP;
            detector.event(time as u64 / step * step).unwrap()
        });
    ALARMS / alarms.count() as f64
}

#[test]
fn events_alarm_as_often_as_asked() {
    for interval in [1e3, 1e4] {
        for config in configs(interval) {
            let ratio = ratio_for_events(config, interval, 1);
            assert!((0.75..=1.5).contains(&ratio), "{ratio} for {config:?}");
        }
    }
}

/// The ratios promised for 1e3 events between alarms. Under 100 steps it may be more cautious.
fn allowed(per_step: f64) -> std::ops::RangeInclusive<f64> {
    0.5..=if per_step <= 10.0 { 2.0 } else { f64::INFINITY }
}

#[test]
fn a_coarse_clock_alarms_about_as_often_as_asked() {
    for per_step in [0.1, 1.0, 8.0, 64.0] {
        for config in configs(1e3) {
            let ratio = ratio_for_events(config, 1e3, (per_step * GAP) as u64);
            assert!(
                allowed(per_step).contains(&ratio),
                "{ratio} at {per_step} a step for {config:?}"
            );
        }
    }
}

#[test]
fn binned_counts_alarm_about_as_often_as_asked() {
    for per_bin in [0.03, 0.1, 1.0, 8.0, 64.0] {
        for config in configs(1e3) {
            let mut detector: Detector = Detector::new(config).unwrap();
            detector.start(0).unwrap();
            let width = (per_bin * GAP) as u64;
            let random = Xoshiro256PlusPlus::seed_from_u64(2);
            let alarms = (1..=(1e3 * ALARMS / per_bin) as u64)
                .zip(Poisson::new(per_bin).unwrap().sample_iter(random))
                .filter_map(|(bin, count)| detector.counts(bin * width, count as _).unwrap());
            let ratio = ALARMS / alarms.count() as f64;
            assert!(
                allowed(per_bin).contains(&ratio),
                "{ratio} at {per_bin} a bin for {config:?}"
            );
        }
    }
}

#[test]
fn a_least_ratio_allows_for_a_known_rate_that_is_2_percent_low() {
    let config = Config::new(Threshold::Raw(18.0)).baseline(Baseline::Known { rate: 8.0 / 1.02 });
    let [bare, wary] = [config, config.min_ratio(1.1)].map(|config| {
        let mut detector: Detector = Detector::new(config).unwrap();
        let counts = Poisson::new(8.0)
            .unwrap()
            .sample_iter(Xoshiro256PlusPlus::seed_from_u64(1));
        // A day of 16 ms bins, from firmware that goes back to its rate after each alarm.
        for (bin, count) in (1..=5_400_000).zip(counts) {
            if detector.counts(bin, count as _).unwrap().is_some() {
                detector.set_rate(8.0 / 1.02).unwrap();
            }
        }
        detector.status().alarms
    });
    println!("| LowBackground | {bare} | --min-ratio 1.1 | {wary} |");
    assert!(bare > 300 && wary <= 12, "{bare} {wary}");
}
