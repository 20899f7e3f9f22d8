//! `evstat test`.

use evstat_tests::{
    Run, assert_close, assert_fits_the_line, assert_says, evstat, evstat_with_input, number,
    numbers,
};

fn test_on(times: &str, flags: &[&str]) -> Run {
    evstat_with_input(&[&["test", "-"], flags].concat(), times)
}

fn crab(flags: &[&str]) -> Run {
    evstat(&[&["test", "--example", "crab"], flags].concat())
}

fn column(times: impl Iterator<Item = f64>) -> String {
    times.map(|time| format!("{time}\n")).collect()
}

#[test]
fn the_crab_matches_an_independent_calculation() {
    let tests = &crab(&["--json"]).json()["tests"];
    assert_close(number(&tests["ks"]["statistic"]), 0.243445, 5e-7);
    assert_close(number(&tests["ks"]["p"]), 0.10997, 5e-6);
    let waits = &tests["waiting_times"];
    assert_close(number(&waits["statistic"]), 0.112332, 5e-7);
    assert_close(number(&waits["p"]), 0.82, 0.01);
    let (p, interval) = (number(&waits["p"]), numbers(&waits["p_interval"]));
    assert!(interval[0] < p && p < interval[1]);
    assert_eq!(
        (&tests["intervals"], &tests["reject"]),
        (&23.into(), &false.into())
    );
    let run = crab(&[]);
    assert_says(run.text(), &["do not reject", "no proof", "Brown-Zhao"]);
    assert_fits_the_line(run.text());
}

#[test]
fn threads_and_vector_instructions_change_nothing() {
    let run = |flags: &[&str]| crab(&[&["--json", "--simulations", "100003"], flags].concat());
    let plain = run(&["--threads", "1", "--no-simd"]);
    assert_eq!(plain.text(), run(&["--threads", "1"]).text());
    assert_eq!(plain.text(), run(&["--threads", "2"]).text());
    assert_ne!(plain.json()["tests"], run(&["--seed", "2"]).json()["tests"]);
}

#[test]
fn a_test_that_does_not_apply_says_why_and_the_others_run() {
    let tests = &test_on("1\n2.5\n4.1\n9\n", &["--json"]).json()["tests"];
    assert!(tests["multinomial"]["not_applicable"].is_string());
    assert_eq!(
        tests["waiting_times"]["not_applicable"],
        "it needs at least 3 events"
    );
    // Both counted events are in the first of two intervals.
    assert_close(number(&tests["conditional"]["p"]), 0.5, 0.01);
    assert_close(number(&tests["threshold"]), 0.05 / 3.0, 1e-15);
    assert_says(
        test_on("1\n2\n9\n", &[]).text(),
        &["Brown-Zhao test does not apply: it needs at least 2 events"],
    );
    assert_says(
        test_on("1\n2\n2\n2\n9\n", &[]).text(),
        &["waiting times test does not apply", "same time"],
    );
}

#[test]
fn two_categories_have_no_nominal_p() {
    let tests = &crab(&["--intervals", "1000", "--json"]).json()["tests"];
    assert_eq!(tests["multinomial"]["categories"], 2);
    assert!(tests["multinomial"].get("p_nominal").is_none());
}

#[test]
fn clockwork_is_rejected_by_the_multinomial_test_alone() {
    let times = column((0..6000).map(|i| f64::from(i) + 0.5));
    let run = test_on(&times, &["--start", "0", "--end", "6000"]);
    assert_says(
        run.text(),
        &[
            "the multinomial chi-square test rejects",
            "83,000 simulations in place of",
        ],
    );
}

#[test]
fn what_may_mislead_is_said() {
    assert_says(
        crab(&["--interval", "1000d"]).text(),
        &["13.35 intervals", "13 equal ones"],
    );
    assert_says(
        &crab(&["--simulations", "50"]).stderr,
        &["never reject", "80 or more"],
    );
    let warns = |events_a_tick: i32, length| {
        let rounded = column((0..100 * events_a_tick).map(|i| f64::from(i / events_a_tick)));
        let run = test_on(
            &rounded,
            &[
                "--start",
                "0",
                "--end",
                "100",
                "--interval",
                length,
                "--json",
            ],
        );
        run.json()["warnings"]
            .to_string()
            .contains("drive the count tests")
    };
    // Ties show that the clock is coarse, and then the times are dithered.
    assert!(warns(1, "0.8") && !warns(1, "2") && !warns(9, "0.8"));
}

#[test]
fn bad_input_is_refused_with_a_remedy() {
    test_on("1\n", &[]).assert_fails(1, &["too few events"]);
    test_on("1\n2\n", &[]).assert_fails(1, &["too few events"]);
    test_on("3\n3\n3\n3\n", &[]).assert_fails(1, &["same time"]);
    crab(&["--interval", "100y"]).assert_fails(2, &["shorter --interval"]);
    crab(&["--interval", "1us"]).assert_fails(2, &["longer --interval"]);
    crab(&["--intervals", "1"]).assert_fails(2, &["--intervals"]);
    crab(&["--simulations", "0"]).assert_fails(2, &["--simulations"]);
    crab(&["--alpha", "5"]).assert_fails(2, &["between 0 and 1"]);
}
