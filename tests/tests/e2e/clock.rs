//! Large timestamps and coarse clocks.

use evstat_tests::calibration::catalogs::steady;
use evstat_tests::{assert_close, assert_says, data, evstat, evstat_with_input, info, number};
use rand_xoshiro::{Xoshiro256PlusPlus, rand_core::SeedableRng};
use serde_json::Value;

/// The sorted ticks of simulated steady events, on a clock with so many.
pub fn ticks(events: usize, ticks: f64) -> Vec<u64> {
    let times = steady(&mut Xoshiro256PlusPlus::seed_from_u64(1), events);
    let mut all = Vec::from_iter(times.iter().map(|time| (time / 1000.0 * ticks) as u64));
    all.sort_unstable();
    all
}

pub fn column(ticks: &[u64], spell: impl Fn(u64) -> String) -> String {
    let rows = ticks.iter().map(|&tick| spell(tick) + "\n");
    "time\n".to_owned() + &String::from_iter(rows)
}

pub fn analyze(table: &str, flags: &[&str]) -> Value {
    let arguments = [&["analyze", "-", "--json", "--simulations", "999"], flags].concat();
    evstat_with_input(&arguments, table).json()
}

#[test]
fn a_shift_of_the_times_changes_no_verdict() {
    // Fine and coarse: the second is dithered.
    for nanoseconds in [ticks(200, 20_000.0), ticks(200, 100.0)] {
        let from_zero = column(&nanoseconds, |tick| format!("{tick}e-9"));
        let expected = analyze(&from_zero, &["--time-unit=s", "--start=0", "--end=2e-5"]);
        let whole = column(&nanoseconds, |tick| format!("1700000000{tick:09}"));
        let decimal = column(&nanoseconds, |tick| format!("1700000000.{tick:09}"));
        let dates = column(&nanoseconds, |tick| {
            format!("2023-11-14T22:13:20.{tick:09}Z")
        });
        let numbers = [
            "--time-unit=unix",
            "--start=1700000000",
            "--end=1700000000.00002",
        ];
        let iso = [
            "--start=2023-11-14T22:13:20",
            "--end=2023-11-14T22:13:20.00002",
        ];
        for (table, flags) in [(whole, &numbers[..]), (decimal, &numbers), (dates, &iso)] {
            let found = analyze(&table, flags);
            for key in ["events", "ties", "dithered"] {
                assert_eq!(found["catalog"][key], expected["catalog"][key], "{key}");
            }
            assert_eq!(found["verdict"]["finding"], expected["verdict"]["finding"]);
            for statistic in ["/tests/ks/statistic", "/tests/waiting_times/statistic"] {
                let [found, expected] = [&found, &expected].map(|json| json.pointer(statistic));
                assert_close(number(found.unwrap()), number(expected.unwrap()), 1e-7);
            }
        }
    }
}

#[test]
fn the_step_is_that_of_the_clock_at_any_offset() {
    let microseconds = ticks(500, 30_000.0);
    let resolution = |spell: &dyn Fn(u64) -> String| {
        let json = info(column(&microseconds, spell), &["--time-unit", "unix"]).json();
        number(&json["catalog"]["resolution"])
    };
    assert_eq!(resolution(&|tick| format!("1700000000.{tick:06}")), 1e-6);
    assert_eq!(
        resolution(&|tick| format!("{:.9}", 1.7e9 + tick as f64 * 1e-6)),
        1e-6
    );
    assert_eq!(
        resolution(&|tick| format!("{}", 1_700_000_003 + 16 * tick)),
        16.0
    );
}

#[test]
fn a_bound_that_names_an_event_keeps_it_however_it_is_spelled() {
    let table = "time\n0.29999999999999999\n1.5\n2\n7\n";
    assert_eq!(
        info(table, &["--start", "0.3"]).json()["catalog"]["events"],
        4
    );
    let first = ["info", "--example", "crab", "--start", "46663.69", "--json"];
    assert_eq!(evstat(&first).json()["catalog"]["events"], 23);
}

#[test]
fn a_flat_light_curve_as_events_is_one_block_and_a_flare_is_still_found() {
    let mut seconds = ticks(2400, 20.0);
    let blocks = |seconds: &[u64]| {
        let table = column(seconds, |tick| tick.to_string());
        let run = evstat_with_input(&["changes", "-", "--blocks", "--json"], table);
        assert_says(&run.stderr, &["rounded to 1,", "dithered"]);
        evstat_tests::numbers(&run.json()["changes"]["blocks"]["edges"])
    };
    assert_eq!(blocks(&seconds).len(), 2);
    seconds.extend([7; 300]);
    let edges = blocks(&seconds);
    assert_eq!(edges.len(), 4);
    assert_close(edges[1], 7.0, 0.1);
    assert_close(edges[2], 8.0, 0.1);
}

#[test]
fn dithering_follows_the_seed_and_is_named_in_the_verdict() {
    let table = column(&ticks(300, 100.0), |tick| tick.to_string());
    let [one, again, other] = ["1", "1", "2"].map(|seed| analyze(&table, &["--seed", seed]));
    assert_eq!(one, again);
    assert_ne!(one["tests"]["ks"], other["tests"]["ks"]);
    assert_says(one["verdict"]["text"].as_str().unwrap(), &["dithered"]);
}

#[test]
fn evenly_spaced_whole_numbers_are_regular_and_not_rounded() {
    let json = analyze(
        &column(&Vec::from_iter(0..30), |tick| tick.to_string()),
        &[],
    );
    assert_eq!(json["catalog"]["dithered"], false);
    assert_says(
        json["verdict"]["text"].as_str().unwrap(),
        &["more evenly spaced"],
    );
}

#[test]
#[cfg_attr(not(real_data), ignore = "needs EVSTAT_DATA")]
fn the_frames_of_a_ccd_are_no_finding() {
    let file = data("formats/fits/chandra_test.fits");
    let json = evstat(&["analyze", &file, "--simulations", "999", "--json"]).json();
    assert_eq!(json["catalog"]["resolution"], 0.44104);
    assert_eq!(json["verdict"]["finding"], false);
}

#[test]
fn a_clock_that_is_coarse_only_in_a_burst_is_dithered_and_duplicates_are_not() {
    let quiet = ticks(1000, 1e7);
    let burst = ticks(100, 30.0).into_iter().map(|tick| 5_000_000 + tick);
    // Some events one step apart, as aftershocks are, do not explain the duplicates.
    let close = quiet[500..520].iter().map(|tick| tick + 1);
    let duplicates = quiet[..100].iter().copied().chain(close);
    for (more, is_dithered) in [
        (Vec::from_iter(burst), true),
        (Vec::from_iter(duplicates), false),
    ] {
        let table = column(&[&quiet[..], &more].concat(), |tick| tick.to_string());
        assert_eq!(info(table, &[]).json()["catalog"]["dithered"], is_dithered);
    }
}
