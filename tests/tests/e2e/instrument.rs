//! Dead time, double pulses and pauses, as the verdict names them.

use evstat_tests::{assert_close, assert_says, data, evstat, info, number};
use serde_json::Value;

use crate::clock::{analyze, column, ticks};

fn of_microseconds(ticks: &[u64], flags: &[&str]) -> Value {
    let table = column(ticks, |tick| format!("{tick}e-6"));
    analyze(&table, &[&["--time-unit", "s"], flags].concat())
}

fn text(json: &Value) -> &str {
    json["verdict"]["text"].as_str().unwrap()
}

#[test]
fn dead_time_is_named_and_the_true_rate_given() {
    // 100 a second, on a counter that is blind for 2.5 ms.
    let mut seen = ticks(4000, 40e6);
    seen.dedup_by(|next, kept| *next < *kept + 2500);
    let json = of_microseconds(&seen, &[]);
    let dead_time = &json["catalog"]["instrument"]["dead_time"];
    assert_close(number(&dead_time["length"]), 0.0025, 2e-5);
    assert_says(text(&json), &["dead time of 2.5", "Without the dead time"]);
    assert!(!text(&json).contains("evenly"));
    assert_eq!(json["verdict"]["second_look"]["finding"], false);
    let (_, rate) = text(&json).split_once("true rate is ").unwrap();
    assert_close(rate.split(' ').next().unwrap().parse().unwrap(), 100.0, 3.0);
}

#[test]
fn a_few_doublets_are_found_and_their_scale_named() {
    let mut all = ticks(100, 3600e6);
    all.extend(Vec::from_iter(
        (0..10).map(|i| all[10 * i] + 5000 * (i as u64 + 1)),
    ));
    let json = of_microseconds(&all, &["--start", "0", "--end", "3600"]);
    assert_eq!(json["verdict"]["finding"], true);
    assert_says(
        text(&json),
        &["pairs lie within 5", "milliseconds", "double pulses"],
    );
    assert!(number(&json["catalog"]["instrument"]["double_pulses"]["observed"]) >= 10.0);
}

#[test]
fn a_pause_is_named_with_the_gap_that_mends_it() {
    let paused = ticks(200, 200e6).into_iter();
    let paused =
        Vec::from_iter(paused.map(|tick| tick + u64::from(tick > 80_000_000) * 150_000_000));
    let json = of_microseconds(&paused, &[]);
    assert_says(
        text(&json),
        &["likely a pause in observing", "are consistent with chance"],
    );
    assert!(!text(&json).contains("it fell from"));
    let warning = json["warnings"][0].as_str().unwrap();
    let gap = warning
        .split_once("--gap ")
        .unwrap()
        .1
        .trim_end_matches('.');
    let mended = of_microseconds(&paused, &["--gap", gap]);
    assert_eq!(mended["verdict"]["finding"], false);
    assert_eq!(mended["catalog"]["events"], 200);
}

#[test]
#[cfg_attr(not(real_data), ignore = "needs EVSTAT_DATA")]
fn the_years_between_two_satellites_are_a_pause() {
    let file = data("times/jodrell_glitches.tsv");
    let json = evstat(&["analyze", &file, "--where", "pulsar=J0537-6910", "--json"]).json();
    assert_says(
        text(&json),
        &["2,264 days", "likely a pause", "more evenly spaced"],
    );
}

#[test]
#[cfg_attr(not(real_data), ignore = "needs EVSTAT_DATA")]
fn aftershocks_and_falling_rates_are_not_blamed_on_the_instrument() {
    for file in [
        "times/coal.csv",
        "earthquakes/scedc_1932_2010_m38.csv",
        "earthquakes/oklahoma_2016.csv",
        "formats/csep_csv/ridgecrest.csv",
    ] {
        let found = &evstat(&["info", &data(file), "--json"]).json()["catalog"]["instrument"];
        let nothing = serde_json::json!({"dead_time": null, "double_pulses": null, "pauses": []});
        assert_eq!(*found, nothing, "{file}");
    }
}

#[test]
fn a_window_or_gaps_that_drop_most_events_draw_a_warning() {
    let table = column(&Vec::from_iter(0..20), |tick| tick.to_string());
    assert_says(
        &info(&table, &["--end", "5"]).stderr,
        &["The window leaves", "5 of 20"],
    );
    assert_says(
        &info(&table, &["--gap", "2,17"]).stderr,
        &["The gaps leave", "5 of 20"],
    );
    assert!(!info(&table, &["--end", "15"]).stderr.contains("most of"));
}
