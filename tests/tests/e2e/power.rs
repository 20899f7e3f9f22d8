//! `evstat power`.

use evstat_tests::{Run, assert_close, assert_says, evstat, number, numbers};
use serde_json::Value;

fn power(flags: &str) -> Run {
    evstat(
        &["power"]
            .into_iter()
            .chain(flags.split(' '))
            .collect::<Vec<_>>(),
    )
}

fn studies(flags: &str) -> Value {
    power(&format!("{flags} --json")).json()["power"]["studies"].take()
}

fn count_above(study: &Value, level: f64) -> usize {
    let values = numbers(&study["ln_bayes_factor"]);
    values.into_iter().filter(|&value| value > level).count()
}

#[test]
fn the_uniform_model_wins_as_often_as_in_the_paper() {
    let study = &studies("sky --events 69 --samples 1000")[0];
    // Three standard errors of the difference from the paper's 74.1 % of 1,000.
    assert_close(count_above(study, 0.0) as f64 / 1000.0, 0.259, 0.059);
    // B averages 1, so Markov's inequality bounds the false detections.
    assert!(number(&study["rate"]) < (-5f64).exp());
}

#[test]
fn three_sources_are_always_found_and_the_interval_is_exact() {
    let study = &studies("sky --sources 3 --events 69 --samples 50")[0];
    assert_eq!(
        (&study["detections"], &study["rate"]),
        (&50.into(), &1.0.into())
    );
    let interval = numbers(&study["rate_interval"]);
    assert_close(interval[0], 0.025f64.powf(1.0 / 50.0), 1e-9);
    assert_eq!(interval[1], 1.0);
}

#[test]
fn the_answer_is_the_least_size_that_is_enough() {
    let flags = "sky --sources 3 --background 0.6 --samples 41 --events";
    let result = &power(&format!("{flags} 300,6,30,240,6 --json")).json()["power"];
    let studies = result["studies"].as_array().unwrap();
    assert_eq!(studies.len(), 4);
    for (study, events) in studies.iter().zip([6, 30, 240, 300]) {
        assert_eq!(study["events"], events);
        assert_eq!(study["detections"], count_above(study, 5.0));
        assert_eq!(
            count_above(study, number(&study["median_ln_bayes_factor"])),
            20
        );
    }
    assert_eq!(result["events_needed"], 240);
    assert_says(
        power(&format!("{flags} 30,240")).text(),
        &["Simulated", "240 events are enough"],
    );
    assert_says(
        power(&format!("{flags} 6")).text(),
        &["6 events are too few"],
    );
    assert_says(
        power("sky --events 6").text(),
        &["every detection is false"],
    );
}

#[test]
fn the_seed_matters_and_the_threads_do_not() {
    let run = |more| {
        studies(&format!(
            "cosmic-rays --density 1e-5 --events 30 --samples 8 {more}"
        ))
    };
    assert_eq!(run("--threads 1"), run("--threads 3"));
    assert_ne!(run("--seed 1"), run("--seed 2"));
}

#[test]
fn the_grid_has_the_papers_models_and_each_can_be_run_alone() {
    let grid = &power("--paper --samples 2 --json").json()["power"];
    let pooled = grid["pooled"].as_array().unwrap();
    let samples: Vec<_> = pooled.iter().map(|row| number(&row["samples"])).collect();
    assert_eq!(samples, [2.0, 54.0, 54.0, 1.0, 27.0, 27.0]);
    let all = grid["studies"].as_array().unwrap();
    assert_eq!(all.len(), 110);
    let detections = all[83..].iter().map(|study| count_above(study, 5.0));
    assert_eq!(pooled[5]["detections"], detections.sum::<usize>());

    let density = &all[54]["model"]["density"];
    assert_close(number(density).log10(), -4.5, 1e-12);
    let alone = studies(&format!(
        "cosmic-rays --density {density} --index 2.7 --concentration 360 --threshold 100 \
         --exposure auger --events 69 --samples 2"
    ));
    assert_eq!(alone[0], all[54]);
}

#[test]
fn bad_settings_are_refused() {
    for (flags, phrase) in [
        ("--json", "--paper"),
        ("--paper sky", "sky"),
        ("sky --events 2", "from 3 to 50,000"),
        ("sky --events 69,50001", "from 3 to 50,000"),
        ("sky --samples 0", "--samples"),
        ("sky --partitions 0", "--partitions"),
        ("sky --exposure 95,60", "latitude"),
        ("cosmic-rays --density 1", "from 1e-7 to 0.01"),
    ] {
        power(flags).assert_fails(2, &[phrase]);
    }
    power("cosmic-rays --source-list missing.csv")
        .assert_fails(1, &["--source-list", "missing.csv"]);
}
