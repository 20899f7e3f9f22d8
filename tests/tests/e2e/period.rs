//! `evstat period`, and the period in a verdict.

use evstat_tests::calibration::catalogs::{LIVE, Window, steady, uniform};
use evstat_tests::calibration::patterns::{IMPOSTORS, PERIOD, in_sessions, listed, pulsed};
use evstat_tests::calibration::{ask, drawn, rejections};
use evstat_tests::{assert_close, assert_says, data, number, real, run};

#[test]
#[cfg_attr(not(real_data), ignore = "needs EVSTAT_DATA")]
fn an_x_ray_pulsar_has_its_reference_values() {
    let period = |flags: &str| {
        real(
            "period",
            "times/ngc300_nicer.evt",
            &format!("{flags} --json"),
        )
        .json()
    };
    for (harmonics, statistic) in [
        ("--harmonics 1", 212.1955),
        ("--harmonics 2", 221.6504),
        ("", 219.9847),
    ] {
        assert_close(
            number(&period(&format!("--period 19.879 {harmonics}"))["period"]["statistic"]),
            statistic,
            1e-3,
        );
    }
    let found = period("--periods 10,30");
    assert_close(number(&found["period"]["best"]), 19.8787, 1e-3);
    assert!(number(&found["period"]["p_global"]) < 1e-10);
    assert!(!found["warnings"].to_string().contains("barycent"));
}

#[test]
#[cfg_attr(not(real_data), ignore = "needs EVSTAT_DATA")]
fn the_radio_bursts_and_the_quarry_blasts_show_their_periods() {
    let bursts = real(
        "period",
        "times/frb180916_bursts.csv",
        "--periods 2d,60d --harmonics 1 --json",
    )
    .json();
    // Published: 16.35 +- 0.15 days.
    assert_close(number(&bursts["period"]["best"]), 16.353, 0.02);
    assert_eq!(bursts["period"]["reject"], true);
    let blasts = real(
        "period",
        "earthquakes/scedc_1932_2010_m20.txt.gz",
        "--where ET=qb",
    );
    assert_says(blasts.text(), &["with a period of 1 day (", "UTC"]);
}

#[test]
#[cfg_attr(not(real_data), ignore = "needs EVSTAT_DATA")]
fn steady_events_in_the_radio_bursts_sessions_are_not_periodic() {
    let path = data("times/frb180916_sessions.csv");
    let text = std::fs::read_to_string(&path).unwrap();
    let parse = |line: &str| {
        line.split_once(',')
            .and_then(|(start, end)| Some([start.parse::<f64>().ok()?, end.parse().ok()?]))
    };
    let sessions = Vec::from_iter(text.lines().filter_map(parse));
    let draw = |random: &mut _, _| {
        let mut catalog = listed((0..60).map(|_| {
            loop {
                let [start, end] = sessions[(uniform(random) * sessions.len() as f64) as usize];
                let time = start + 0.05 * uniform(random);
                if time < end {
                    break time;
                }
            }
        }));
        catalog.flags = format!("--time-unit mjd --sessions {path}");
        catalog
    };
    let [rate, _] = rejections(
        "period --periods 0.3d,100d",
        &[PERIOD],
        200,
        draw,
        "real sessions",
    )[0];
    assert!(rate.trials == 200 && rate.percent() <= 5.0, "{rate:?}");
}

#[test]
fn clusters_trends_and_sessions_are_no_period() {
    for (name, draw) in IMPOSTORS {
        let [rate, _] = rejections(
            "period --harmonics 2",
            &[PERIOD],
            60,
            |random, _| draw(random),
            name,
        )[0];
        assert!(rate.trials == 60 && !rate.fails(), "{name}: {rate:?}");
    }
}

#[test]
fn a_plain_analysis_finds_a_pulse_far_above_the_mean_rate() {
    let catalog = drawn("pulse", |random| {
        Window::Given.catalog(pulsed(random, 600, 0.1234, 0.7))
    });
    let json = ask("analyze --simulations 399 --time-unit s", &catalog, 1, true);
    let found = &json["period"];
    assert_close(
        number(&found["best"]),
        0.1234,
        4.0 * number(&found["error"]),
    );
    assert_close(number(&found["amplitude"]), 0.7, 0.17);
    assert_says(
        &json["verdict"]["text"].to_string(),
        &[
            "are periodic",
            "Hz",
            "covered periods from 83.3 milliseconds",
        ],
    );
    assert_says(&json["warnings"].to_string(), &["barycentre them"]);
}

#[test]
fn the_fundamental_is_told_from_a_stronger_harmonic() {
    // Two narrow pulses a cycle, of which one is three times the other.
    let pulse = |random: &mut _| {
        let half = if uniform(random) < 0.25 { 0.5 } else { 0.0 };
        3.3 * ((300.0 * uniform(random)).floor() + half + 0.2 * uniform(random))
    };
    let catalog = drawn("two pulses", |random| {
        Window::Given.catalog((0..400).map(|_| pulse(random)).collect())
    });
    assert_close(
        number(&ask("period --periods 1,10", &catalog, 1, true)["period"]["best"]),
        3.3,
        0.002,
    );
    let single = &ask("period --periods 1,10 --harmonics 1", &catalog, 1, true)["period"];
    assert_close(number(&single["best"]), 1.65, 0.001);
    assert_eq!(single["related"][0]["relation"], "fundamental");
    assert_close(number(&single["related"][0]["period"]), 3.3, 0.002);
}

#[test]
fn short_daily_sessions_cannot_tell_a_period_from_its_aliases() {
    let catalog = drawn("aliases", |random| {
        in_sessions(pulsed(random, 400, LIVE / 200.0 * 7.3, 0.9), 200, 0.01)
    });
    let found = &ask("period --periods 0.6d,30d --harmonics 1", &catalog, 1, true)["period"];
    let open = found["related"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|other| other["is_excluded"] == false);
    let periods = Vec::from_iter(
        open.map(|other| number(&other["period"]))
            .chain([number(&found["best"])]),
    );
    assert!(
        periods.len() >= 3 && periods.iter().any(|period| (period - 7.28).abs() < 0.1),
        "{found}"
    );
}

#[test]
fn a_table_of_the_exposure_explains_its_own_period() {
    let (catalog, folder) = (
        drawn("exposure", |random| {
            Window::Given.catalog(pulsed(random, 300, 0.8, 0.9))
        }),
        tempfile::tempdir().unwrap(),
    );
    // The table is far finer than the events.
    let rows = (0..=20_000).map(|step| f64::from(step) / 20.0).map(|time| {
        format!(
            "{},{}\n",
            500.0 + time,
            1.0 + 0.9 * (std::f64::consts::TAU * time / 0.8).cos()
        )
    });
    let table = folder.path().join("exposure.csv");
    std::fs::write(&table, "time,rate\n".to_owned() + &String::from_iter(rows)).unwrap();
    let p = |flags: &str| {
        number(
            &ask(&format!("period --period 0.8 {flags}"), &catalog, 1, true)["period"]["p_single"],
        )
    };
    assert!(p("") < 1e-12 && p(&format!("--against {}", table.display())) > 0.001);
}

#[test]
fn times_known_only_to_the_day_are_no_period() {
    let times = drawn("some rounded", |random| steady(random, 300));
    let text = listed(times.iter().enumerate().map(|(index, time)| {
        50_000.0
            + if index % 2 == 0 {
                time.round()
            } else {
                (time * 1e4).round() / 1e4
            }
    }))
    .text;
    assert_says(
        run("period - --time-unit mjd", &text).text(),
        &["No period stands out", "from 2.04 days"],
    );
    assert_says(
        &run("period - --time-unit mjd --period 1d", &text).stderr,
        &["whole multiples of 1 day"],
    );
}

#[test]
fn impossible_periods_are_refused_with_the_reason() {
    let text = listed((0..40).map(|index| (f64::from(index).powf(2.3) * 1e6).round())).text;
    for (flags, phrase) in [
        ("--period 0.5", "below two steps of the clock"),
        ("--period 1e12", "beyond the window"),
        ("--periods 9,4", "shorter period first"),
        ("--periods 9", "the shortest and the longest"),
        ("--periods 2,100", "independent frequencies"),
    ] {
        run(&format!("period - {flags}"), &text).assert_fails(2, &[phrase]);
    }
    run("period -", "time\n1\n2\n").assert_fails(1, &["too few events"]);
}
