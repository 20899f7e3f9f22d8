//! Large timestamps, coarse clocks and gaps, on simulated streams.

use evstat_tests::{Run, assert_close, assert_says, data, evstat, number};
use rand_distr::{Distribution, Exp1};
use rand_xoshiro::{Xoshiro256PlusPlus, rand_core::SeedableRng};
use serde_json::Value;

use super::{alarms, arguments, lines, piped, replayed};

pub const SHIFT: u64 = 1_700_000_000;

/// Poisson times, with each rate for so many events.
fn poisson(stretches: &[(f64, usize)]) -> Vec<f64> {
    let rates = (stretches.iter()).flat_map(|&(rate, events)| std::iter::repeat_n(rate, events));
    let waits = Exp1.sample_iter(Xoshiro256PlusPlus::seed_from_u64(1));
    let sum = |time: &mut f64, (rate, wait): (f64, f64)| {
        *time += wait / rate;
        Some(*time)
    };
    rates.zip(waits).scan(0.0, sum).collect()
}

/// A time of under a second, shifted by whole seconds with no digit lost.
fn stamp(time: f64, decimals: usize, shift: u64) -> String {
    format!("{time:.decimals$}").replacen('0', &shift.to_string(), 1)
}

fn stamps(times: &[f64], decimals: usize, shift: u64) -> String {
    let line = |&time: &f64| stamp(time, decimals, shift) + "\n";
    times.iter().map(line).collect()
}

/// Bursts whose waits are shorter than the distance between doubles at Unix times.
fn fast_burst() -> Vec<f64> {
    poisson(&[(1e6, 400), (2e7, 400), (1e6, 400), (2e7, 100)])
}

pub fn fast_burst_in_nanoseconds(shift: u64) -> String {
    stamps(&fast_burst(), 9, shift)
}

#[track_caller]
pub fn assert_shifted(shifted: &[Value], plain: &[Value]) {
    assert!(
        plain.len() >= 2 && shifted.len() == plain.len(),
        "{shifted:?} {plain:?}"
    );
    for (shifted, plain) in shifted.iter().zip(plain) {
        assert_eq!(shifted["direction"], plain["direction"]);
        for key in ["rate_before", "rate_after", "statistic"] {
            let expected = number(&plain[key]);
            assert_close(number(&shifted[key]), expected, 1e-12 * expected);
        }
        // JSON holds the nearest double.
        for key in ["time", "onset"] {
            assert_close(
                number(&shifted[key]) - SHIFT as f64,
                number(&plain[key]),
                1.2e-7,
            );
        }
    }
}

#[test]
fn shifting_all_times_changes_no_alarm() {
    let times = fast_burst();
    let watches: [fn(&str, &str) -> Run; 2] = [piped, replayed];
    for (decimals, flags) in [
        (6, ""),
        (9, ""),
        (9, "--resolution 1ns"),
        (6, "--counts 10us"),
        (9, "--counts 10us --resolution 1ns"),
    ] {
        for (watch, is_bounded) in watches.into_iter().flat_map(|w| [(w, false), (w, true)]) {
            let [shifted, plain] = [SHIFT, 0].map(|shift| {
                let mut flags = format!("--time-unit unix {flags}");
                if is_bounded {
                    let [start, from, to, end] = [1.23e-6, 1.0007e-4, 1.5003e-4, 9.9901e-4]
                        .map(|time| stamp(time, 9, shift));
                    flags += &format!(" --start {start} --gap {from},{to} --end {end}");
                }
                alarms(&watch(&stamps(&times, decimals, shift), &flags))
            });
            assert_shifted(&shifted, &plain);
        }
    }
}

#[test]
fn a_state_keeps_every_digit() {
    let (times, flags) = (
        fast_burst(),
        "--time-unit unix --resolution 1ns --threshold 15",
    );
    let plain = alarms(&piped(&stamps(&times, 9, 0), flags));
    for stop in [2, 403, 600] {
        let folder = tempfile::tempdir().unwrap();
        let flags = |name| format!("{flags} --state {}", folder.path().join(name).display());
        let [head, tail, all] =
            [&times[..stop], &times[stop..], &times].map(|t| stamps(t, 9, SHIFT));
        let parts = [&head, &tail].map(|part| alarms(&piped(part, &flags("pipe"))));
        assert_shifted(&parts.concat(), &plain);
        let grown = [&head, &all, &all].map(|file| alarms(&replayed(file, &flags("file"))));
        assert_shifted(&grown.concat(), &plain);
    }
}

#[test]
fn a_released_state_knows_its_rows_though_it_lacks_their_last_digits() {
    let folder = tempfile::tempdir().unwrap();
    let state = folder.path().join("state");
    std::fs::copy(crate::stable::fixture("watch.state"), &state).unwrap();
    let events = crate::stable::fixture("events.csv");
    let flags = "--time-unit s --resolution 1ms --threshold 10";
    let resumed = format!("{flags} --state {}", state.display());
    let resumed = evstat(&arguments(&events, &resumed));
    assert_says(&resumed.stderr, &["Passed over 105 rows"]);
    let whole = evstat(&arguments(&events, &format!("{flags} --rules 1")));
    assert_eq!(resumed.text(), whole.text());
}

#[test]
fn steady_unix_microseconds_raise_no_alarm() {
    let run = replayed(
        &stamps(&poisson(&[(5e4, 2000)]), 6, SHIFT),
        "--time-unit unix",
    );
    assert_eq!(run.text(), "");
    assert_says(&run.stderr, &["timed to 1 microsecond"]);
}

/// Gaps whose edges fall anywhere in a frame.
fn gaps(frame: f64) -> String {
    let gap = |index: u32| {
        let start = frame * (20.0 + 17.37 * f64::from(index));
        format!(
            " --gap {start},{}",
            start + frame * (0.4 + 0.23 * f64::from(index))
        )
    };
    (0..20).map(gap).collect()
}

#[test]
fn bright_frames_raise_no_false_alarm_at_gaps_and_still_show_a_change() {
    const FRAME: f64 = 0.44104;
    // The last of 400 frames of 200 events are followed by frames of 600.
    let frames = poisson(&[(200.0, 80_000), (600.0, 6000)]);
    let change = FRAME * frames[80_000].floor();
    let on_grid = |frame: f64| FRAME * frame;
    // Half a frame from --start, where rounding could go either way, and wandering across it.
    let wandering = |frame: f64| FRAME * (frame + 0.51 + 0.008 * (frame / 30.0).sin());
    let stated = format!("--resolution {FRAME}");
    for (watch, clock, flags) in [
        (
            replayed as fn(&str, &str) -> Run,
            on_grid as fn(f64) -> f64,
            "",
        ),
        (replayed, wandering, "--start 0"),
        (piped, on_grid, &stated),
    ] {
        let times = Vec::from_iter(frames.iter().map(|frame| clock(frame.floor())));
        let flags = format!(
            "--time-unit s --false-alarm-every 1d {flags}{}",
            gaps(FRAME)
        );
        let run = watch(&lines(&times), &flags);
        let [rise] = &alarms(&run)[..] else {
            panic!("{run:?}")
        };
        assert_eq!(rise["direction"], "up");
        assert_close(number(&rise["time"]), change + FRAME, 1.6 * FRAME);
        assert_close(number(&rise["rate_before"]) * FRAME, 200.0, 3.0);
    }
}

#[test]
fn bins_that_do_not_fit_the_clock_draw_a_warning() {
    let seconds = Vec::from_iter(poisson(&[(50.0, 5000)]).into_iter().map(f64::floor));
    for (bin, warns) in [("2.5", true), ("0.5", true), ("3", false)] {
        let run = replayed(
            &format!("time\n{}", lines(&seconds)),
            &format!("--counts {bin}"),
        );
        assert_eq!(run.stderr.contains("unequal"), warns, "{run:?}");
        assert!(warns || run.text().is_empty());
    }
}

#[test]
fn many_gaps_give_the_alarms_of_the_same_events_in_live_time() {
    let live = poisson(&[(1.0, 500), (5.0, 500), (1.0, 500)]);
    let live = Vec::from_iter(live.iter().map(|time| (1024.0 * time).floor() / 1024.0));
    // Each second of live time is followed by a gap of two.
    let in_clock_time = |time: f64| time + 2.0 * time.floor();
    let gaps = (0..1200).map(|second| format!(" --gap {},{}", 3 * second + 1, 3 * second + 3));
    let flags = "--resolution 0.0009765625 --threshold 12 --direction up";
    let expected = alarms(&replayed(&lines(&live), flags));
    assert_eq!(expected.len(), 1);
    let times = lines(&Vec::from_iter(live.iter().copied().map(in_clock_time)));
    let flags = String::from_iter([flags.to_owned()].into_iter().chain(gaps));
    for watch in [piped, replayed] {
        let found = alarms(&watch(&times, &flags));
        assert_eq!(found.len(), 1);
        assert_eq!(found[0]["statistic"], expected[0]["statistic"]);
        assert_eq!(
            found[0]["time"],
            in_clock_time(number(&expected[0]["time"]))
        );
    }
}

#[test]
fn only_a_smooth_drift_draws_the_warning_that_memory_was_full() {
    let folder = tempfile::tempdir().unwrap();
    let state = folder.path().join("state");
    let flags = format!("--threshold 30 --track 30000 --state {}", state.display());
    let steady = replayed(&lines(&poisson(&[(1.0, 300_000)])), &flags);
    assert!(!steady.stderr.contains("memory"), "{}", steady.stderr);
    let saved = std::fs::read_to_string(state).unwrap();
    let saved: Value = serde_json::from_str(saved.lines().nth(1).unwrap()).unwrap();
    let checkpoint: Vec<u8> = serde_json::from_value(saved["checkpoint"].clone()).unwrap();
    let detector = <evstat_core::stream::Detector>::restore(&checkpoint).unwrap();
    assert!(detector.status().hull_overflows > 0);

    let drift = Vec::from_iter((1000..3000).map(|index| f64::from(index).sqrt()));
    assert_says(
        &replayed(&lines(&drift), "").stderr,
        &["memory was often full"],
    );
}

#[test]
#[cfg_attr(not(real_data), ignore = "needs EVSTAT_DATA")]
fn chandras_frames_are_no_bursts() {
    let run = evstat(&arguments(&data("formats/fits/chandra_test.fits"), ""));
    assert_eq!(run.text(), "");
    assert_says(&run.stderr, &["timed to 441 milliseconds"]);
}
