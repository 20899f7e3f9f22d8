//! `evstat fit`, and the analyses against an expected rate.

use evstat_tests::calibration::models::{MODELS, OF_A_FIT};
use evstat_tests::calibration::rejections;
use evstat_tests::{assert_close, assert_says, number, numbers, real, run};
use serde_json::Value;

/// 300 times at the quantiles of a rate of 6 t, from 0 to 10.
fn ramp() -> String {
    let times = (0..300).map(|i| format!("{}\n", ((f64::from(i) + 0.5) / 3.0).sqrt()));
    "time\n".to_owned() + &String::from_iter(times)
}

/// A file's path, which lasts as long as the folder.
fn file(folder: &tempfile::TempDir, name: &str, text: &str) -> String {
    let path = folder.path().join(name);
    std::fs::write(&path, text).unwrap();
    path.display().to_string()
}

/// The first three are those of the R package SAPP 1.0.9; the others are from a separate calculation.
#[test]
#[cfg_attr(not(real_data), ignore = "needs EVSTAT_DATA")]
fn fits_match_reference_values() {
    const ETAS: &[&str] = &["mu", "k", "c", "alpha", "p"];
    let check =
        |file: &str, flags: &str, names: &[&str], values: &[f64], [ln_l, within]: [f64; 2]| {
            let json = real(
                "fit",
                &format!("earthquakes/{file}"),
                &format!("{flags} --json"),
            )
            .json();
            assert_close(number(&json["fit"]["ln_likelihood"]), ln_l, within);
            for (name, &value) in names.iter().zip(values) {
                assert_close(
                    number(&json["fit"]["parameters"][name]),
                    value,
                    1e-3 * value,
                );
            }
        };
    let miyagi = "--min-mag 2.5 --start 0.01 --end 18.68 --history-from 0";
    let flags = format!("{miyagi} --model omori");
    check(
        "miyagi_2003.csv",
        &flags,
        &["k", "c", "p"],
        &[95.37593, 0.0596003, 0.974062],
        [1802.32422, 1e-3],
    );
    let flags = format!("{miyagi} --model etas --reference-mag 6.2");
    check(
        "miyagi_2003.csv",
        &flags,
        ETAS,
        &[1.18032, 68.4162, 0.0490276, 2.8196, 1.051735],
        [1806.3088, 1e-3],
    );
    let flags = "--start 1932-01-01 --end 2011-01-01 --reference-mag 3.8";
    let values = [0.0246639, 0.0130077, 0.00448509, 1.811548, 1.050517];
    check(
        "scedc_1932_2010_m38.csv",
        flags,
        ETAS,
        &values,
        [-4401.53392, 1e-3],
    );
    for (least, values, ln_l) in [
        (
            3,
            [0.183671, 0.0213993, 0.0078962, 1.603099, 1.095505],
            [4055.66183, 1e-3],
        ),
        (
            2,
            [0.231728, 0.0521793, 0.0128349, 0.979184, 1.136221],
            [232035.93, 0.05],
        ),
    ] {
        let flags = format!("--start 1981-01-01 --end 2011-01-01 --min-mag {least}");
        check("scedc_1932_2010_m20.txt.gz", &flags, ETAS, &values, ln_l);
    }
}

#[test]
#[cfg_attr(not(real_data), ignore = "needs EVSTAT_DATA")]
fn missing_aftershocks_are_no_change_of_the_background() {
    let run = real(
        "changes",
        "formats/csep_csv/ridgecrest.csv",
        "--against etas",
    );
    assert_says(run.text(), &["background changed stays open"]);
    assert_says(
        &run.stderr,
        &["Small events are missing", "bound of mu", "branching ratio"],
    );
}

#[test]
fn p_values_against_a_fit_keep_their_levels() {
    for (name, draw) in MODELS {
        let command = format!("analyze --simulations 39 --against {name}");
        let cell = format!("quick {name}");
        let rates = rejections(&command, &OF_A_FIT, 60, |random, _| draw(random), &cell);
        assert_eq!(rates[0][0].trials, 60);
        assert!(
            !rates.iter().flatten().any(|rate| rate.fails()),
            "{name}: {rates:?}"
        );
    }
}

#[test]
fn a_simulated_step_of_the_background_is_found() {
    let simulated = run(
        "simulate etas --rate 0.3 --change 600 --rate-after 0.9 --end 1000",
        "",
    );
    let catalog = simulated.text();
    assert_says(catalog, &["--change 600.0 --rate-after 0.9"]);
    let line = "changes - --start 0 --end 1000 --against etas --json";
    let found = &run(line, catalog).json()["background"];
    assert!(number(&found["p"]) <= 0.01, "{found}");
    assert_close(number(&found["time"]), 600.0, 40.0);
    for (index, (key, rate)) in [("rate_before", 0.3), ("rate_after", 0.9)]
        .into_iter()
        .enumerate()
    {
        assert_close(
            number(&found[key]),
            rate,
            3.0 * number(&found["errors"][index]),
        );
    }
    let few = run("analyze - --against etas --simulations 9", catalog);
    assert_says(few.text(), &["too few for this level"]);
    run("simulate etas --change 20 --rate-after 1 --end 10", "")
        .assert_fails(2, &["inside the window"]);
}

#[test]
fn a_saved_fit_gives_the_same_clock() {
    let folder = tempfile::tempdir().unwrap();
    let saved = folder.path().join("quakes.fit").display().to_string();
    let fit = &run(&format!("fit --example quakes -o {saved} --json"), "").json()["fit"];
    // At the maximum, the background's probabilities sum to its expected number.
    let chances = numbers(&fit["background_probabilities"]);
    let again = run(
        &format!("test --example quakes --against {saved} --json"),
        "",
    )
    .json();
    let background = number(&fit["parameters"]["mu"]) * number(&again["catalog"]["live_time"]);
    assert_close(chances.iter().sum(), background, 0.1);
    assert_eq!(again["fit"]["parameters"], fit["parameters"]);
    assert_close(
        number(&again["fit"]["expected"]),
        number(&fit["events"]),
        0.1,
    );
}

#[test]
fn a_fit_of_the_first_version_opens() {
    let folder = tempfile::tempdir().unwrap();
    let text = r#"{"format": "evstat fit", "version": 1, "time_unit": "d", "in_days": true,
        "model": "omori", "parameters": {"k": 100, "c": 1, "p": 1, "mainshock": 0}}"#;
    let against = |text: &str| {
        let path = file(&folder, "saved.fit", text);
        run(
            &format!("test - --time-unit d --start 0 --end 10 --against {path} --json"),
            &ramp(),
        )
    };
    assert_close(
        number(&against(text).json()["fit"]["expected"]),
        100.0 * 11f64.ln(),
        1e-6,
    );
    against(&text.replace("n\": 1", "n\": 2")).assert_fails(1, &["newer evstat"]);
    against(&text[..90]).assert_fails(1, &["damaged"]);
}

#[test]
fn a_table_is_a_shape_unless_it_is_absolute() {
    let folder = tempfile::tempdir().unwrap();
    let against = |table: &str, flags: &str| {
        let path = file(&folder, "table.csv", table);
        run(
            &format!("test - --start 0 --end 10 --against {path} {flags} --json"),
            &ramp(),
        )
    };
    let half = "time,rate\n0,0\n10,30\n";
    let shape = against(half, "").json();
    assert_close(
        number(&shape["tests"]["ks"]["statistic"]),
        0.5 / 300.0,
        1e-9,
    );
    assert_eq!(shape["fit"]["p_count"], Value::Null);
    let absolute = &against(half, "--absolute").json()["fit"];
    assert_close(number(&absolute["expected"]), 150.0, 1e-9);
    assert!(number(&absolute["p_count"]) < 1e-20);

    against("time,rate\n0,1\n8,1\n", "").assert_fails(1, &["does not cover the window"]);
    against("time,rate\n0,0\n5,0\n10,1\n", "").assert_fails(1, &["expects no event at"]);
    against("time,rate\n0,1\n5,\n10,1\n", "").assert_fails(1, &["line 3", "is no rate"]);
    against("time,level\n0,1\n10,1\n", "").assert_fails(1, &["column named rate"]);
}

#[test]
fn events_that_suit_no_model_say_why() {
    let steady = run("simulate etas --branching 0 --rate 1 --end 300", "");
    let steady = steady.text();
    run("fit - --model etas", steady).assert_fails(1, &["no aftershocks"]);
    run("fit - --model omori", &ramp()).assert_fails(1, &["does not decay"]);
    run("fit - --model etas --end 10", steady).assert_fails(1, &["too few events"]);
    run("fit - --model etas", &ramp()).assert_fails(1, &["needs magnitudes"]);
    run("fit - --model etas --degree 2", steady).assert_fails(2, &["no use for --degree"]);
    run("test - --against nothing", steady).assert_fails(2, &["no model, file or column"]);
}
