//! One result for each value of a column.

use evstat_tests::{Run, assert_close, assert_says, data, evstat, evstat_with_input, number};
use serde_json::{Value, json};

/// A steady group under two spellings, one that speeds up, a regular one, and one of two events.
fn events() -> String {
    let steady = (1..=40).map(|i| (f64::from(i * i * 37 % 1009), ["b", "B"][i as usize % 2]));
    let rising = (1..=30).map(|i| (1000.0 - f64::from(i * i * i) / 27.5, "a"));
    let regular = (1..=12).map(|i| (f64::from(i * 80 + i % 3), "c"));
    let rows = steady
        .chain(rising)
        .chain(regular)
        .chain([(1.0, "d"), (2.0, "d"), (3.0, "")]);
    "time,zone\n".to_owned() + &String::from_iter(rows.map(|(t, zone)| format!("{t},{zone}\n")))
}

fn run(words: &str) -> Run {
    let mut words = Vec::from_iter(words.split(' '));
    words.insert(1, "-");
    evstat_with_input(&words, events())
}

fn names(json: &Value) -> String {
    let groups = json["groups"].as_array().unwrap().iter();
    groups
        .map(|group| group["name"].as_str().unwrap())
        .collect()
}

#[track_caller]
fn assert_same(group: &Value, mut alone: Value) {
    let keys = alone.as_object_mut().unwrap();
    keys.retain(|key, _| key != "schema" && key != "seed");
    for (key, value) in keys {
        assert_eq!(group[key], *value, "{key} of {}", group["name"]);
    }
}

#[test]
fn each_group_has_the_result_of_its_own_run_on_any_number_of_threads() {
    for command in ["analyze", "test", "ripley", "changes", "info"] {
        let json = run(&format!(
            "{command} --by zone --min-events 3 --json --threads 1"
        ))
        .json();
        assert_eq!(
            run(&format!(
                "{command} --by zone --min-events 3 --json --threads 3"
            ))
            .json(),
            json
        );
        assert_eq!(names(&json).len(), 3);
        for group in json["groups"].as_array().unwrap() {
            let name = group["name"].as_str().unwrap();
            assert_same(
                group,
                run(&format!("{command} --where zone={name} --json")).json(),
            );
            assert_eq!(group["p_adjusted"].is_number(), command != "info");
        }
    }
}

#[test]
fn holms_adjustment_counts_the_groups_that_were_tested() {
    let json = run("analyze --by zone --json").json();
    let (groups, mut expected) = (json["groups"].as_array().unwrap(), 0f64);
    for (group, factor) in groups.iter().zip([3.0, 2.0, 1.0]) {
        expected = expected
            .max(factor * number(&group["verdict"]["p"]))
            .min(1.0);
        assert_close(number(&group["p_adjusted"]), expected, 1e-15);
    }
    let last = ["name", "events", "code", "p_adjusted"].map(|key| &groups[3][key]);
    assert_eq!(json!(last), json!(["d", 2, "too_few_events", null]));
    assert_says(&json["warnings"].to_string(), &["In no group", "1 row"]);
}

#[test]
fn the_table_is_sorted_and_printed_as_csv() {
    assert_eq!(
        names(&run("test --by zone --sort name --json").json()),
        "aBcd"
    );
    assert_eq!(
        names(&run("test --by zone --sort -events --json").json()),
        "Bacd"
    );
    let chosen = run("info --by zone --where zone=a --where zone=c --json").json();
    assert_eq!(names(&chosen), "ac");
    assert_eq!(
        names(&run("info --by zone --end 500 --min-events 8 --json").json()),
        "B"
    );
    let csv = run("test --by zone --sort events --csv");
    let lines = Vec::from_iter(csv.text().lines());
    assert_eq!(
        lines[0],
        "name,events,dispersion,cv,p,p_adjusted,warnings,not_applicable"
    );
    assert!(lines.len() == 5 && lines[1].starts_with("d,2,,,,,,") && lines[2].starts_with("c,12,"));
    evstat_tests::assert_fits_the_line(run("analyze --by zone").text());
}

#[test]
fn what_groups_cannot_do_is_refused() {
    for (words, status, phrase) in [
        ("test --by place", 2, "the columns time, zone"),
        ("test --by zone --sort size", 2, "name, events"),
        ("test --by zone --min-events 99", 1, "lower --min-events"),
        ("test --by zone --start 5000", 1, "move --start"),
        ("decluster --by zone", 1, "no group can be analysed"),
        ("test --by zone --plot groups.svg", 2, "--where"),
        ("convert --by zone -o -", 2, "--where"),
        ("test --min-events 3", 2, "--by"),
    ] {
        run(words).assert_fails(status, &[phrase]);
    }
}

#[test]
fn a_pulsar_is_one_group_under_both_its_names() {
    let glitches = "psr,mjd\nB0531+21,50000\nJ0537-6910,50001\nJ0534+2200,50002\n";
    let json = evstat_with_input(&["info", "-", "--by=pulsar", "--json"], glitches).json();
    assert_eq!(names(&json), "B0531+21J0537-6910");
    assert_eq!(json["groups"][0]["events"], 2);
    let copy = evstat_with_input(&["convert", "-", "-o", "-"], glitches);
    assert_eq!(copy.text().lines().count(), 4);
    for command in ["analyze", "tune"] {
        evstat_with_input(&[command, "-"], glitches).assert_fails(1, &["--by pulsar"]);
    }
}

#[test]
#[cfg_attr(not(real_data), ignore = "needs EVSTAT_DATA")]
fn the_glitch_catalog_gives_its_34_pulsars() {
    let path = data("times/jodrell_glitches.tsv");
    let json = evstat(&["analyze", &path, "--by=pulsar", "--min-events=5", "--json"]).json();
    let groups = json["groups"].as_array().unwrap();
    assert_eq!(groups.len(), 34);
    for group in groups {
        let choice = format!("--where=pulsar={}", group["name"].as_str().unwrap());
        assert_same(group, evstat(&["analyze", &path, &choice, "--json"]).json());
    }
}
