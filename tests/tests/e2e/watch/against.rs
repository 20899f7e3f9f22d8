//! Watching against an expected rate. The events are made here, at the quantiles of a known rate.

use evstat_tests::{assert_close, assert_says, evstat, number};
use serde_json::Value;
use tempfile::TempDir;

use super::{alarms, lines, piped, replayed};

const FLAGS: &str = "--time-unit s --resolution 1ms --threshold 10";

fn file(folder: &TempDir, name: &str, contents: &str) -> String {
    let path = folder.path().join(name);
    std::fs::write(&path, contents).unwrap();
    path.display().to_string()
}

/// A rate of 1 + t / 100 up to 1000 s, times `factor` from 600 s on.
fn ramp(factor: f64) -> Vec<f64> {
    let time = |expected: f64| 100.0 * ((1.0 + expected / 50.0).sqrt() - 1.0);
    let before = (0..2400).map(f64::from);
    let after = (0..).map(|step| 2400.0 + f64::from(step) / factor);
    let times = before.chain(after).map(time);
    times.take_while(|&time| time < 1000.0).collect()
}

const RAMP: &str = "time,rate\n0,1\n1000,11\n";

#[track_caller]
fn only(alarms: Vec<Value>) -> Value {
    let [alarm] = &alarms[..] else {
        panic!("{alarms:?}")
    };
    alarm.clone()
}

#[test]
fn a_table_explains_its_own_change_and_an_alarm_is_in_real_terms() {
    let folder = tempfile::tempdir().unwrap();
    let table = file(&folder, "ramp.csv", RAMP);
    assert!(!alarms(&replayed(&lines(&ramp(1.0)), FLAGS)).is_empty());
    let gap = "--gap 601,651";
    for more in ["", "--absolute", gap, "--counts 1s --column time=1"] {
        let flags = format!("{FLAGS} --against {table} {more}");
        for run in [replayed, piped] {
            assert_eq!(alarms(&run(&lines(&ramp(1.0)), &flags)).len(), 0, "{more}");
            let alarm = only(alarms(&run(&lines(&ramp(2.0)), &flags)));
            let [onset, before, after, multiple] =
                ["onset", "rate_before", "rate_after", "multiple"].map(|key| number(&alarm[key]));
            assert!((onset - 600.0).abs() < 0.5, "{more}: {alarm}");
            // Over the live time since the onset, the table's rate is about 7, or after the gap 7.4.
            let expected = if more == gap { 7.4 } else { 7.0 };
            assert!((before - expected).abs() < 0.1, "{more}: {alarm}");
            assert!((multiple - 2.0).abs() < 0.05, "{more}: {alarm}");
            assert!((after - multiple * before).abs() < 1e-6, "{more}: {alarm}");
        }
    }
}

#[test]
fn the_false_alarm_interval_is_one_of_real_time() {
    // Against a flat table the detector is the plain one, whatever the table's level.
    let folder = tempfile::tempdir().unwrap();
    let table = file(&folder, "flat.csv", "time,exposure\n0,0\n400,7e9\n");
    let events = lines(&super::burst());
    let flags = "--time-unit s --resolution 1ms --false-alarm-every 1d";
    let plain = alarms(&replayed(&events, flags));
    let rescaled = alarms(&replayed(&events, &format!("{flags} --against {table}")));
    assert_eq!((plain.len(), rescaled.len()), (2, 2));
    for (plain, rescaled) in plain.iter().zip(&rescaled) {
        for key in ["time", "onset", "rate_before", "rate_after"] {
            assert_close(number(&rescaled[key]), number(&plain[key]), 1e-4);
        }
    }
}

#[test]
fn omori_is_fitted_to_a_file_and_a_pipe_takes_the_saved_fit() {
    let folder = tempfile::tempdir().unwrap();
    let times = (0..800).map(|step| 0.1 * ((f64::from(step) + 0.5) / 100.0).exp_m1());
    let events = lines(&Vec::from_iter(times));
    let (path, fit) = (file(&folder, "events", &events), file(&folder, "fit", ""));
    let window = ["--time-unit", "d", "--start", "0"];
    let run = evstat(&[&["watch", &path, "--against", "omori"], &window[..]].concat());
    assert_says(run.text(), &["first fitted to the whole file", "0 alarms"]);
    let flags = "--time-unit d --start 0 --false-alarm-every 100y --against";
    piped(&events, &format!("{flags} omori")).assert_fails(2, &["a pipe", "Save a fit"]);
    evstat(&[&["fit", &path, "--model", "omori", "-o", &fit], &window[..]].concat()).text();
    assert!(alarms(&piped(&events, &format!("{flags} {fit}"))).is_empty());
    // Another 70 events were due by then.
    let fall = only(alarms(&piped(&events, &format!("{flags} {fit} --end 600"))));
    assert_eq!(fall["direction"], "down");
}

pub const ETAS: &str = r#"{"format": "evstat fit", "version": 1, "time_unit": "d", "in_days": true,
    "model": "etas", "parameters":
    {"mu": 1.0, "k": 0.001, "c": 0.1, "alpha": 2.0, "p": 2.0, "reference_mag": 3.0}}"#;

/// One event a day, an M 8 on day 100 with the aftershocks of `ETAS`, and a swarm on day 200.
pub fn quakes() -> Vec<String> {
    let total = 0.001 * 10f64.exp() / 0.1;
    let lags = (0..220).map(|step| 0.1 / (1.0 - (f64::from(step) + 0.5) / total) - 0.1);
    let swarm = (1..30).map(|step| 200.0 + f64::from(step) / 32.0);
    let days = (0..300).map(f64::from);
    let mut times = Vec::from_iter(days.chain(lags.map(|lag| 100.0 + lag)).chain(swarm));
    times.sort_by(f64::total_cmp);
    let row = |time: f64| {
        let magnitude = if time == 100.0 { 8 } else { 3 };
        format!("{time},{magnitude},35.5,-117.25,e{time}\n")
    };
    times.into_iter().map(row).collect()
}

pub const HEADER: &str = "time,mag,latitude,longitude,id\n";
const DAYS: &str = "--time-unit d --resolution 1s --threshold 10 --direction up";

#[test]
fn etas_passes_over_aftershocks_and_names_the_event_of_a_swarm() {
    let folder = tempfile::tempdir().unwrap();
    let (fit, catalog) = (
        file(&folder, "fit", ETAS),
        HEADER.to_owned() + &quakes().concat(),
    );
    for run in [replayed, piped] {
        let plain = &alarms(&run(&catalog, DAYS))[0];
        assert_eq!(
            (number(&plain["time"]) as u32, plain.get("multiple")),
            (100, None)
        );
        assert_eq!(plain["id"], format!("e{}", plain["time"]));
        let late = "--start 100.01 --history-from 0";
        for more in ["", late, "--gap 100.2,150.5"] {
            let flags = format!("{DAYS} --against {fit} {more}");
            let alarm = only(alarms(&run(&catalog, &flags)));
            assert!(
                (200.0..200.3).contains(&number(&alarm["time"])),
                "{more}: {alarm}"
            );
            assert_eq!(alarm["id"], format!("e{}", alarm["time"]));
            let event = ["magnitude", "latitude", "longitude"].map(|key| number(&alarm[key]));
            assert_eq!(event, [3.0, 35.5, -117.25]);
            assert!(
                (25.0..40.0).contains(&number(&alarm["multiple"])),
                "{alarm}"
            );
        }
        // Without their mainshock, the aftershocks are a swarm.
        let blind = alarms(&run(
            &catalog,
            &format!("{DAYS} --against {fit} --start 100.01"),
        ));
        assert!(number(&blind[0]["time"]) < 101.0);
    }
}

#[test]
fn resuming_against_a_model_gives_the_alarms_of_never_stopping() {
    let folder = tempfile::tempdir().unwrap();
    let (fit, table) = (file(&folder, "fit", ETAS), file(&folder, "ramp.csv", RAMP));
    let ramp = Vec::from_iter(ramp(2.0).iter().map(|time| format!("{time}\n")));
    let etas = format!("{DAYS} --against {fit} --start 100.01 --history-from 0");
    let cases = [
        ("", ramp, format!("{FLAGS} --against {table}"), [50, 2410]),
        (HEADER, quakes(), etas, [110, 200]),
    ];
    for (header, rows, flags, stops) in cases {
        let text = |rows: &[String]| header.to_owned() + &rows.concat();
        let whole = piped(&text(&rows), &flags);
        assert_eq!(alarms(&whole).len(), 1);
        for stop in stops {
            let state = format!("--state {}", folder.path().join(stop.to_string()).display());
            let run = |rows| {
                piped(&text(rows), &format!("{flags} {state}"))
                    .text()
                    .to_owned()
            };
            assert_eq!(run(&rows[..stop]) + &run(&rows), whole.text(), "{stop}");
            let other = format!(
                "{} {state}",
                flags.replace(&fit, "omori").replace(&table, "trend")
            );
            piped(&text(&rows), &other).assert_fails(2, &["another --against"]);
        }
    }
}

#[test]
fn what_a_model_rules_out_is_told() {
    let folder = tempfile::tempdir().unwrap();
    let events = lines(&ramp(1.0));
    let short = file(&folder, "short.csv", "time,rate\n0,1\n900,10\n");
    let off = file(
        &folder,
        "off.csv",
        "time,exposure\n0,0\n10,9\n20,9\n1000,999\n",
    );
    let fit = file(&folder, "fit", ETAS);
    for (against, status, phrase) in [
        (&*short, 1, "does not cover the window"),
        (&off, 1, "expects no event at"),
        (&fit, 1, "etas needs magnitudes"),
        ("nothing", 2, "no model, file or column"),
        ("trend --rate 1", 2, "--rate cannot be used"),
        ("trend --clock-resets", 2, "one clock"),
    ] {
        replayed(&events, &format!("{FLAGS} --against {against}")).assert_fails(status, &[phrase]);
    }
    let run = piped(&events, &format!("{FLAGS} --against {short}"));
    assert!(alarms(&run).is_empty());
    assert_says(&run.stderr, &["does not cover this time"]);
}

#[test]
fn constants_have_the_digits_of_the_saved_fit() {
    let fit = ["fit", "--example", "quakes", "--simulations", "1"];
    let saved = evstat(&[&fit[..], &["-o", "-"]].concat()).json();
    for (language, field) in [("rust", "    mu: "), ("c", ".mu = ")] {
        let run = evstat(&[&fit[..], &["--constants", language]].concat());
        let (_, rest) = run.text().split_once(field).unwrap();
        let mu: f64 = rest.split_once(',').unwrap().0.parse().unwrap();
        assert_eq!(mu, number(&saved["parameters"]["mu"]));
    }
    let folder = tempfile::tempdir().unwrap();
    let run = evstat(&["fit", &file(&folder, "fit", ETAS), "--constants", "c"]);
    assert_says(run.text(), &[".k = 0.001,", ".reference_magnitude = 3.0,"]);
    let other = ["--constants", "c", "--model", "trend"];
    evstat(&[&fit[..], &other].concat()).assert_fails(2, &["--model etas"]);
}
