//! The analyses as a Rust library, and what follows from their registry.

use evstat_analysis::catalog::{Catalog, Columns, Example};
use evstat_analysis::registry::ANALYSES;
use evstat_analysis::{Analysis as _, Observer, RunSettings, Runner};
use evstat_analysis::{analyze, changes, poisson, ripley};
use evstat_tests::{assert_close, assert_says, evstat, evstat_with_input};
use serde_json::json;

fn crab() -> Catalog {
    Catalog::example(Example::Crab).unwrap()
}

#[test]
fn typed_results_are_those_of_the_command_line() {
    let mut settings = analyze::Settings::default();
    settings.simulations = Some(199);
    settings.changes.max_changes = 2;
    let answer = settings.run(&crab()).unwrap();
    // Carlin, Melatos & Vukcevic give 1.74.
    assert_close(
        answer.result.changes().unwrap().ln_bayes_factor[1].exp(),
        1.74,
        0.005,
    );
    assert_says(&answer.to_string(), &["consistent with chance"]);
    let line = "analyze --example crab --simulations 199 --max-changes 2 --json";
    let printed = evstat(&Vec::from_iter(line.split(' '))).json();
    for section in ["verdict", "tests", "ripley", "changes", "settings"] {
        assert_eq!(answer.json()[section], printed[section], "{section}");
    }
}

#[test]
fn an_error_has_a_code_and_names_the_setting_that_mends_it() {
    let (mut tests, mut search) = (poisson::Settings::default(), changes::Settings::default());
    let mut pairs = ripley::Settings::default();
    tests.alpha = 2.0;
    search.prior_shape = Some(-1.0);
    pairs.widths = vec!["50y".parse().unwrap()];
    for (error, setting) in [
        (tests.run(&crab()).err(), "alpha"),
        (search.run(&crab()).err(), "prior_shape"),
        (pairs.run(&crab()).err(), "widths"),
    ] {
        let error = error.unwrap();
        assert_eq!(
            (error.code(), error.remedy().unwrap().setting),
            ("bad_setting", setting)
        );
    }
    let two = Catalog::from_columns(Columns::new().numbers("time", [1.0, 2.0])).unwrap();
    assert_eq!(
        ripley::Settings::default().run(&two).err().unwrap().code(),
        "too_few_events"
    );
    assert_eq!(
        Catalog::read("no such file").err().unwrap().code(),
        "cannot_read"
    );
}

#[test]
fn an_observer_can_stop_a_run() {
    struct Impatient;
    impl Observer for Impatient {
        fn progress(&self, _: &str, _: u64, _: u64) {}

        fn cancelled(&self) -> bool {
            true
        }
    }
    let runner = Runner::new(&RunSettings::default())
        .unwrap()
        .observed_by(Impatient);
    let stopped = poisson::Settings::default().run_with(&crab(), &runner);
    assert_eq!(stopped.err().unwrap().code(), "cancelled");
}

#[test]
fn the_json_has_the_codes_of_warnings_and_the_ids_of_tests() {
    let pairs: String = (0..40).map(|i| format!("{i}\n{i}.001\n")).collect();
    let json = evstat_with_input(&["analyze", "-", "--json", "--simulations", "50"], pairs).json();
    let warnings = json["warnings"].as_array().unwrap();
    let place = warnings
        .iter()
        .position(|text| text.as_str().unwrap().contains("Raise --simulations"));
    let code = json!({"code": "too_few_replicates", "setting": "simulations", "value": null});
    assert_eq!(json["warning_codes"][place.unwrap()], code);
    assert_eq!(
        json["warning_codes"].as_array().unwrap().len(),
        warnings.len()
    );
    let ids = json["verdict"]["looks"]
        .as_array()
        .unwrap()
        .iter()
        .map(|look| &look["id"]);
    assert_eq!(
        Vec::from_iter(ids),
        [
            "poisson",
            "waiting_times",
            "ripley",
            "scales",
            "changes",
            "period"
        ]
    );
}

#[test]
fn the_json_has_the_settings_that_were_declared() {
    let line = "ripley --example crab --widths 30d,1y --simulations 9 --start 45100 --json";
    let settings = &evstat(&Vec::from_iter(line.split(' '))).json()["settings"];
    assert_eq!(
        *settings,
        json!({"start": "45100", "widths": [30.0, 365.25], "simulations": 9, "absolute": false})
    );
}

#[test]
fn every_registered_analysis_is_a_command_with_a_flag_for_each_setting() {
    for entry in ANALYSES {
        let help = evstat(&[entry.about.name, "--help"]);
        assert!(!help.text().contains('`'), "{}", help.text());
        for field in (entry.new)().fields() {
            assert!(
                !field.label.is_empty() && !field.help.is_empty(),
                "{}",
                field.name
            );
            assert_says(help.text(), &[&format!("--{}", field.key())]);
        }
    }
}
