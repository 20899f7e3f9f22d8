//! `--history-from`: earlier events claim aftershocks in the window.

use evstat_tests::{assert_says, data, evstat};

use super::{HEADER, column, run, scattered};

/// A magnitude 7 on day 90, whose window holds the events a, b and c, and one far away.
fn sequence() -> String {
    let rows = "90.5,34,-117,5,7,main\n101,34.4,-117,5,4,a\n300,33.6,-117,5,4,b\n\
                500,34,-117.5,5,4,c\n600,40,-110,5,4,far\n";
    format!("{HEADER}{rows}")
}

#[test]
fn an_earlier_shock_claims_its_aftershocks_and_is_not_counted() {
    let decluster = |flags: &str| run("decluster", &sequence(), &format!("--start 100 {flags}"));
    let without = decluster("-o -");
    assert_eq!(column(without.text(), "id"), ["a", "b", "c", "far"]);
    let advice = [
        "1 event before --start",
        "1 in place of 4",
        "--history-from=90.",
    ];
    assert_says(&without.stderr, &advice);

    let with = decluster("--history-from=90 -o -");
    assert_eq!(column(with.text(), "id"), ["far"]);
    assert!(!with.stderr.contains("history"), "{}", with.stderr);
    let json = decluster("--history-from 90 --json").json();
    let (found, cluster) = (
        &json["decluster"],
        &json["decluster"]["largest_clusters"][0],
    );
    assert_eq!(
        [&found["events"], &found["history"], &found["kept"]],
        [4, 1, 1]
    );
    assert_eq!(
        [&cluster["magnitude"], &cluster["first_time"]],
        [7.0, 101.0]
    );
    assert_eq!(cluster["events"], 3);
    assert_eq!(json["settings"]["history_from"], "90");

    let too_late = decluster("--history-from 95 --json");
    assert_eq!(too_late.json()["decluster"]["kept"], 4);
    assert_says(&too_late.stderr, &["--history-from has no effect"]);
}

#[test]
fn earlier_events_that_claim_nothing_draw_no_warning() {
    let answer = run(
        "decluster",
        &sequence().replace(",7,", ",3,"),
        "--start 100",
    );
    assert_eq!((answer.status, &*answer.stderr), (0, ""));
}

#[test]
fn every_command_keeps_what_declustering_all_and_cutting_after_keeps() {
    let catalog = scattered(|north, east| (north / 4.0, east / 4.0));
    let quick = "--simulations 200 --permutations 100 --json";
    let compare = run(
        "compare",
        &catalog,
        &format!("--start 1500 --history-from 0 {quick}"),
    )
    .json();
    for row in &compare["compare"].as_array().unwrap()[..5] {
        let method = format!("--method {}", row["method"].as_str().unwrap());
        let whole = run("decluster", &catalog, &format!("{method} -o -"));
        let mut cut = column(whole.text(), "time (d)");
        cut.retain(|time| time.parse::<f64>().unwrap() >= 1500.0);
        let flags = format!("{method} --start 1500 --history-from 0");
        let kept = run("decluster", &catalog, &format!("{flags} -o -"));
        assert_eq!(column(kept.text(), "time (d)"), cut);
        assert_eq!(row["kept"], cut.len());
        let analyze = run("analyze", &catalog, &format!("{flags} {quick}")).json();
        assert_eq!(analyze["decluster"]["kept"], cut.len());
    }
    for command in ["analyze", "compare"] {
        let without = run(command, &catalog, &format!("--start 1500 {quick}"));
        assert_eq!(without.stderr.matches("--history-from").count(), 1);
    }
}

#[test]
fn a_history_needs_a_later_start() {
    run("decluster", &sequence(), "--history-from 0").assert_fails(2, &["--start"]);
    run("decluster", &sequence(), "--start 100 --history-from 100")
        .assert_fails(2, &["must come before --start"]);
}

#[test]
#[cfg_attr(not(real_data), ignore = "needs EVSTAT_DATA")]
fn the_landers_shock_of_the_day_before_claims_its_aftershocks() {
    let file = data("earthquakes/scedc_1932_2010_m38.txt");
    let window = [
        "decluster",
        &file,
        "--start",
        "1992-06-29",
        "--end",
        "1995-01-01",
        "--json",
    ];
    let without = evstat(&window);
    assert_eq!(without.json()["decluster"]["kept"], 56);
    assert_says(
        &without.stderr,
        &["44 in place of 56", "--history-from=1932-"],
    );
    let with = evstat(&[&window[..], &["--history-from", "1932-01-01"]].concat());
    assert_eq!(with.json()["decluster"]["kept"], 44);
    assert!(!with.stderr.contains("history"), "{}", with.stderr);
}
