//! `evstat tune`, on simulated sensors.

use evstat_tests::{Run, assert_close, assert_says, data, evstat, evstat_with_input, number};
use rand_distr::{Distribution, Exp1, Gamma, Poisson, StandardUniform};
use rand_xoshiro::{Xoshiro256PlusPlus, rand_core::SeedableRng};

const BIN: f64 = 0.016;

#[derive(Clone, Copy, Debug)]
pub enum Sensor {
    /// 0.5 events a second, 0.1 % of them with a second edge.
    DoubleEdges,
    /// The same rate with a dead time of 190 µs, and afterpulses for 1 % of the pulses.
    Afterpulses,
    /// The same rate, drifting.
    DriftingEvents,
    /// Bins of 16 ms and 8 counts.
    SteadyBins,
    NegativeBinomial,
    Pairs,
    DriftingBins,
}

/// An orbit's drift: 30 % up and down, over 47 minutes.
fn orbit(time: f64) -> f64 {
    1.0 + 0.3 * (std::f64::consts::TAU * time / 2820.0).sin()
}

impl Sensor {
    fn is_binned(self) -> bool {
        !matches!(
            self,
            Self::DoubleEdges | Self::Afterpulses | Self::DriftingEvents
        )
    }

    pub fn log(self, seconds: f64, seed: u64) -> String {
        let random = &mut Xoshiro256PlusPlus::seed_from_u64(seed);
        if !self.is_binned() {
            let lines = self
                .times(seconds, random)
                .into_iter()
                .map(|time| format!("{time:.6}\n"));
            return "time_s\n".to_owned() + &String::from_iter(lines);
        }
        let count = |bin: u32| {
            let (size, mean) = match self {
                Self::NegativeBinomial => (1.0, Gamma::new(8.0, 1.0).unwrap().sample(random)),
                Self::Pairs => (2.0, 4.0),
                Self::DriftingBins => (1.0, 8.0 * orbit(f64::from(bin) * BIN)),
                _ => (1.0, 8.0),
            };
            format!("{}\n", size * Poisson::new(mean).unwrap().sample(random))
        };
        "counts\n".to_owned() + &String::from_iter((0..(seconds / BIN) as u32).map(count))
    }

    fn times(self, seconds: f64, random: &mut Xoshiro256PlusPlus) -> Vec<f64> {
        let (mut times, mut time) = (Vec::<f64>::new(), 0.0);
        while time < seconds {
            let [wait, delay]: [f64; 2] = [(); 2].map(|()| Exp1.sample(random));
            let chance: f64 = StandardUniform.sample(random);
            time += wait
                / if matches!(self, Self::DriftingEvents) {
                    0.65
                } else {
                    0.5
                };
            match self {
                Self::DoubleEdges if chance < 0.001 => times.extend([time, time + 2e-6 * delay]),
                Self::Afterpulses if times.last().is_some_and(|last| time - last < 190e-6) => {}
                Self::Afterpulses if chance < 0.01 => {
                    times.extend([time, time + 190e-6 + 1e-4 * delay])
                }
                Self::DriftingEvents if chance > orbit(time) / 1.3 => {}
                _ => times.push(time),
            }
        }
        times.sort_by(f64::total_cmp);
        times
    }
}

fn run(command: &str, log: &str, flags: &[&str]) -> Run {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("log.csv");
    std::fs::write(&path, log).unwrap();
    evstat(&[&[command, path.to_str().unwrap()], flags].concat())
}

/// Prints a row of the table in docs/tune.md, and gives the alarms with `tune`'s flags, of 100.
fn false_alarms(sensor: Sensor) -> usize {
    let (log, every, given): (_, _, &[&str]) = match sensor.is_binned() {
        true => (
            3600.0,
            180.0,
            &["--counts", "16ms", "--false-alarm-every", "180s"],
        ),
        false => (86_400.0, 3600.0, &["--false-alarm-every", "1h"]),
    };
    let tuned = run("tune", &sensor.log(log, 1), &[given, &["--json"]].concat()).json();
    assert_eq!(tuned["warnings"], serde_json::json!([]));
    let flags = tuned["tune"]["flags"].as_array().unwrap();
    let flags = Vec::from_iter(flags.iter().map(|word| word.as_str().unwrap()));
    let fresh = sensor.log(100.0 * every, 2);
    let [before, after] = [given, &flags].map(|flags| {
        run("watch", &fresh, &[flags, &["--json"]].concat())
            .text()
            .lines()
            .count()
    });
    println!("| {sensor:?} | {before} | {} | {after} |", flags.join(" "));
    after
}

#[test]
fn tuned_pulses_keep_the_false_alarm_interval() {
    for sensor in [Sensor::DoubleEdges, Sensor::Afterpulses] {
        assert!((50..=200).contains(&false_alarms(sensor)), "{sensor:?}");
    }
}

#[test]
fn tuned_bins_keep_the_false_alarm_interval() {
    for sensor in [Sensor::SteadyBins, Sensor::NegativeBinomial, Sensor::Pairs] {
        assert!((50..=200).contains(&false_alarms(sensor)), "{sensor:?}");
    }
}

#[test]
fn a_tuned_drift_adds_few_false_alarms() {
    for sensor in [Sensor::DriftingEvents, Sensor::DriftingBins] {
        assert!(false_alarms(sensor) <= 200, "{sensor:?}");
    }
}

#[test]
fn it_measures_the_sensor_and_writes_the_same_settings_three_ways() {
    let log = Sensor::Afterpulses.log(86_400.0, 3);
    let tuned = run(
        "tune",
        &log,
        &["--false-alarm-every", "1d", "--direction", "up", "--json"],
    )
    .json();
    let tune = &tuned["tune"];
    assert!((189e-6..195e-6).contains(&number(&tune["dead_time"])));
    assert!((number(&tune["afterpulses"]["fraction"]) - 0.01).abs() < 0.0015);
    assert_close(number(&tune["tick"]), 1e-6, 1e-12);
    let ticks = (number(&tuned["settings"]["detector"]["hold_off"]) * 1e6).round();
    assert_says(
        tune["rust"].as_str().unwrap(),
        &[
            "FalseAlarmEvery(86400000000)",
            ".direction(Direction::Up)",
            &format!(".hold_off({ticks})"),
        ],
    );
    assert_says(
        tune["c"].as_str().unwrap(),
        &[
            ".false_alarm_every = 86400000000u,",
            "EVSTAT_DIRECTION_UP",
            &format!(".hold_off = {ticks},"),
        ],
    );
    let text = run("tune", &log, &["--false-alarm-every", "1y"]);
    assert_says(
        text.text(),
        &[
            "a dead time and afterpulses",
            "up to 7.9",
            "extrapolated",
            "--hold-off",
        ],
    );
}

#[test]
fn a_known_rate_that_is_off_is_corrected_and_gets_a_least_ratio() {
    let flags = [
        "--counts",
        "16ms",
        "--rate",
        "490/s",
        "--threshold",
        "18",
        "--json",
    ];
    let tuned = run("tune", &Sensor::SteadyBins.log(3600.0, 1), &flags).json();
    let settings = &tuned["settings"]["detector"];
    assert!((number(&settings["rate"]) - 500.0).abs() < 1.5);
    assert!((1.09..=1.2).contains(&number(&settings["min_ratio"])));
}

#[test]
fn a_burst_is_named_and_left_out_and_a_short_or_unquiet_log_is_refused() {
    run("tune", &Sensor::DoubleEdges.log(600.0, 1), &[]).assert_fails(1, &["too short", "500"]);

    let quiet = Sensor::SteadyBins.log(60.0, 1);
    for (bins, added) in [(1, 50), (125, 3), (600, 16), (2000, 16)] {
        let line = |(index, line): (usize, &str)| match line.parse::<u32>() {
            Ok(count) if (1500..1500 + bins).contains(&index) => format!("{}\n", count + added),
            _ => format!("{line}\n"),
        };
        let log = String::from_iter(quiet.lines().enumerate().map(line));
        let tuned = run("tune", &log, &["--counts", "16ms"]);
        if bins == 2000 {
            tuned.assert_fails(1, &["too long a change", "rose", "--start"]);
        } else {
            assert_says(&tuned.stderr, &["has a burst", "left out"]);
            assert_says(tuned.text(), &["like a Poisson stream"]);
        }
    }
    evstat_with_input(&["tune", "-", "--rules", "1"], "1\n2\n").assert_fails(2, &["--rules 1"]);
}

#[test]
#[cfg_attr(not(real_data), ignore = "needs EVSTAT_DATA")]
fn a_real_counter_has_a_dead_time() {
    let tuned = evstat(&["tune", &data("devices/gamma_pulses.csv"), "--json"]).json();
    // The file has 10 waits of zero, where its rate and its step of 10 ms give 38.
    assert_close(number(&tuned["tune"]["dead_time"]), 0.005, 1e-3);
    assert!(tuned["tune"]["afterpulses"].is_null() && tuned["tune"]["dispersion"].is_null());
}
