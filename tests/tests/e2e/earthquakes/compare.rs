//! `compare` against the commands that it combines.

use evstat_tests::{assert_close, assert_says, number};

use super::{HEADER, assert_fits_the_line, column, run, scattered};

const QUICK: &str = "--simulations 200 --permutations 100";

#[test]
fn a_row_equals_declustering_and_then_testing() {
    let catalog = scattered(|north, east| (north, east));
    let (window, tests) = ("--start 0 --end 3000", "--intervals 200");
    let json = run(
        "compare",
        &catalog,
        &format!("{window} {tests} {QUICK} --json"),
    )
    .json();
    let rows = json["compare"].as_array().unwrap();
    assert_eq!(rows.len(), 6);
    for row in rows {
        let method = row["method"].as_str().unwrap();
        let flags = format!("{window} {tests} --method {method} -o -");
        let kept = run("decluster", &catalog, &flags).stdout;
        assert_eq!(row["kept"], kept.lines().count() - 1);
        let flags = format!("{window} {tests} --simulations 200 --json");
        assert_eq!(row["tests"], run("test", &kept, &flags).json()["tests"]);
        let alone = run("spacetime", &kept, "--permutations 100 --json").json();
        for key in ["statistic", "p", "p_interval"] {
            assert_eq!(row["spacetime"][key], alone["spacetime"][key]);
        }
    }
}

#[test]
fn each_end_and_magnitude_is_a_selection_of_its_own_in_text_csv_and_json() {
    let catalog = scattered(|north, east| (north, east));
    let compare = |flags: &str| {
        let flags = format!("--method gk-linked,reasenberg --start 0 {QUICK} {flags}");
        run("compare", &catalog, &flags)
    };
    let cuts = "--ends 2000,3000 --min-mags 3.5,3.8";
    let json = compare(&format!("{cuts} --json")).json();
    let alone = compare("--end 2000 --min-mag 3.8 --json").json();
    assert_eq!(json["compare"][3], alone["compare"][1]);

    let csv = compare(&format!("{cuts} --csv"));
    let least = column(csv.text(), "min_mag").join(" ");
    assert_eq!(least, "3.5 3.5 3.8 3.8 3.5 3.5 3.8 3.8");
    for (name, place) in [
        ("end", "/end"),
        ("kept", "/kept"),
        ("ks_p", "/tests/ks/p"),
        ("spacetime_p_high", "/spacetime/p_interval/1"),
    ] {
        for (index, cell) in column(csv.text(), name).iter().enumerate() {
            let value = json["compare"][index].pointer(place).unwrap();
            assert_eq!(cell.parse(), Ok(number(value)));
        }
    }
    assert!(!csv.text().lines().nth(5).unwrap().contains(",,"));

    let text = compare(cuts);
    assert_eq!(text.text().matches("\nreasenberg ").count(), 8);
    assert_says(text.text(), &["magnitude 3.8 and above", "b-value"]);
    assert_fits_the_line(text.text());
}

#[test]
fn a_method_that_cannot_run_or_leaves_too_little_costs_no_other_row() {
    let rows = (0..20).map(|i| format!("{},34,-117,5,{},{i}\n", 2 * i, 6.0 - 0.1 * f64::from(i)));
    let catalog = HEADER.to_owned() + &rows.collect::<String>();
    let answer = run(
        "compare",
        &catalog,
        &format!("{QUICK} --intervals 4 --json"),
    );
    let rows = &answer.json()["compare"];
    assert_eq!([&rows[0]["kept"], &rows[4]["kept"]], [1, 20]);
    assert!(rows[0]["tests"]["not_applicable"].is_string());
    assert!(rows[4]["tests"]["ks"]["p"].is_number());
    assert!(rows[5]["kept"].is_null());
    assert_says(&answer.stderr, &["After gk-linked", "detest cannot run"]);

    let flags = format!("{QUICK} --intervals 4 --method gk-linked,reasenberg,detest");
    let said = "The events kept by reasenberg fail. The events kept by gk-linked cannot be \
                tested. Nothing is known of detest, which could not run.";
    assert_says(run("compare", &catalog, &flags).text(), &[said]);
}

#[test]
fn detest_is_tested_in_the_window_that_it_was_made_for() {
    let catalog = scattered(|north, east| (north, east));
    for seed in 1..6 {
        let flags = format!("--method detest --intervals 200 --seed {seed} {QUICK} --json");
        let json = run("compare", &catalog, &flags).json();
        let window = number(&json["catalog"]["end"]) - number(&json["catalog"]["start"]);
        let length = number(&json["compare"][0]["tests"]["interval_length"]);
        assert_close(200.0 * length, window, 1e-9);
    }
}

#[test]
fn no_conclusion_is_drawn_if_no_test_ran() {
    let catalog = scattered(|north, east| (north, east));
    let answer = run("compare", &catalog, "--method detest --intervals 2");
    assert_says(
        answer.text(),
        &["Nothing is known of detest, which could not run."],
    );
    assert!(!answer.text().contains("The events kept by"));
}
