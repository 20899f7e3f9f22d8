//! Tables whose rows are bins of counts.

use evstat_tests::{Run, assert_close, assert_says, evstat, number, numbers};
use rand_distr::{Distribution, Poisson};
use rand_xoshiro::{Xoshiro256PlusPlus, rand_core::SeedableRng};
use serde_json::json;

fn run(arguments: &str, content: impl AsRef<[u8]>) -> Run {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("bins.csv");
    std::fs::write(&path, content).unwrap();
    let mut words = Vec::from_iter(arguments.split(' '));
    words.insert(1, path.to_str().unwrap());
    evstat(&words)
}

fn table(heading: &str, rows: impl IntoIterator<Item = String>) -> String {
    format!("{heading}\n{}\n", Vec::from_iter(rows).join("\n"))
}

fn poisson(seed: u64) -> impl FnMut(f64) -> f64 {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    move |mean| Poisson::new(mean).unwrap().sample(&mut random)
}

/// 3 counts a second for 40 s, and then 30 for 40 s.
fn step() -> String {
    table(
        "time (s),counts",
        (0..80).map(|bin| format!("{bin},{}", if bin < 40 { 3 } else { 30 })),
    )
}

#[test]
fn every_command_that_takes_bins_finds_the_step() {
    let saved = format!("\u{feff}{}", step().replace(',', ";").replace('\n', "\r\n"));
    for content in [step(), saved] {
        let found = run("changes --blocks --json", &content).json();
        let catalog = &found["catalog"];
        assert_eq!([&catalog["events"], &catalog["rows"]], [1320, 80]);
        assert_eq!(
            numbers(&found["changes"]["blocks"]["edges"]),
            [0.0, 40.0, 80.0]
        );
        assert_eq!(numbers(&found["changes"]["blocks"]["rates"]), [3.0, 30.0]);
        let time = &found["changes"]["models"][1]["times"][0];
        assert!(
            number(&time["low"]) < 39.7 && number(&time["high"]) > 40.3,
            "{time}"
        );
        assert_close(number(&time["median"]), 40.0, 0.2);
    }
    assert_says(
        run("analyze", step()).text(),
        &["1,320 events in 80 bins", "rose"],
    );
    assert!(number(&run("test --json", step()).json()["tests"]["p_bonferroni"]) < 1e-3);
    let alarm = run("watch --json", step()).json();
    assert_eq!(
        [&alarm["onset"], &alarm["time"], &alarm["rate_before"]],
        [40.0, 41.0, 3.0]
    );
    for command in ["ripley", "decluster", "spacetime", "compare", "sky"] {
        run(command, step()).assert_fails(1, &["needs single events", "changes"]);
    }
    let bare = table(
        "counts",
        step()
            .lines()
            .skip(1)
            .map(|line| line.split(',').nth(1).unwrap().into()),
    );
    let found = run("changes --blocks --json", bare).json();
    assert_eq!(
        numbers(&found["changes"]["blocks"]["edges"]),
        [0.0, 40.0, 80.0]
    );
}

/// A steady 20 a second, in bins of three lengths, some missing and many partly live.
fn uneven(seed: u64) -> String {
    let (mut count, mut start) = (poisson(seed), 0.0);
    let rows = (0..60).filter_map(|bin: usize| {
        let (width, share) = ([1.0, 4.0, 0.5][bin % 3], if bin > 30 { 0.25 } else { 1.0 });
        start += width;
        (bin % 7 != 3).then(|| {
            format!(
                "{},{start},{},{}",
                start - width,
                width * share,
                count(20.0 * width * share)
            )
        })
    });
    table("start (s),stop,exposure,counts", Vec::from_iter(rows))
}

#[test]
fn uneven_missing_and_partly_live_bins_at_a_steady_rate_keep_the_level() {
    let is_found = |&seed: &u64| {
        let found = run("analyze --simulations 999 --json", uneven(seed)).json();
        assert_eq!(found["catalog"]["gaps"].as_array().unwrap().len(), 8);
        found["verdict"]["finding"] == true
    };
    // At 5 %, seven or more of 40 have a chance of 0.003.
    assert!((0..40).filter(is_found).count() < 7);
    let blocks = run("changes --blocks --json", uneven(1)).json();
    assert_close(numbers(&blocks["changes"]["blocks"]["rates"])[0], 20.0, 2.0);
    assert_says(
        run("watch", uneven(1)).text(),
        &["its live time", "0 alarms in 51 rows"],
    );
    let flare = uneven(1) + "110,112,0.5,60\n";
    let alarm = run("watch --json", flare).json();
    assert_close(number(&alarm["rate_after"]), 120.0, 0.1);
}

#[test]
fn a_gap_or_the_window_leaves_out_the_bins_that_it_cuts() {
    let found = run("info --json --start 0.5 --end 70 --gap 10.2,11.5", step()).json();
    let catalog = &found["catalog"];
    assert_eq!(
        [&catalog["start"], &catalog["end"], &catalog["live_time"]],
        [1.0, 70.0, 67.0]
    );
    assert_eq!(catalog["gaps"], json!([[10.0, 12.0]]));
}

#[test]
fn a_rate_needs_its_exposure_and_must_give_whole_counts() {
    let rows = |rate: &'static str| (0..40).map(move |bin| format!("{},{rate},4", 5 * bin));
    let found = run("info --json", table("time (s),rate,exposure", rows("1.75"))).json();
    assert_eq!(
        [&found["catalog"]["events"], &found["catalog"]["rows"]],
        [280, 40]
    );
    run("info", table("time (s),rate,other", rows("1.75")))
        .assert_fails(1, &["is a rate", "--column exposure=NAME"]);
    let named = run(
        "info --json --column exposure=other",
        table("time (s),rate,other", rows("1.75")),
    );
    assert_eq!(named.json()["catalog"]["events"], 280);
    run("info", table("time (s),rate,exposure", rows("1.71")))
        .assert_fails(1, &["line 2", "no whole count"]);
    for bad in ["-2", "2.5"] {
        run("info", step().replace("7,3\n", &format!("7,{bad}\n")))
            .assert_fails(1, &["line 9", "is not a count"]);
    }
}

#[test]
fn a_log_like_clockwork_is_never_taken_for_events_unasked() {
    let rows =
        (0..50).map(|second| format!("{},2020-02-03 10:00:{second:02},{}", second + 1, second % 3));
    let log = table("# one reading a second", rows);
    for command in ["info", "analyze", "watch"] {
        run(command, &log).assert_fails(
            1,
            &[
                "1 second apart",
                "--column counts=3",
                "--column counts=none",
            ],
        );
    }
    let events = |choice: &str| {
        run(&format!("info --json --column counts={choice}"), &log).json()["catalog"]["events"]
            .clone()
    };
    assert_eq!([events("3"), events("none")], [49, 50]);
}

#[test]
fn events_that_have_a_count_of_their_own_stay_events() {
    let rows = |more: &'static str| {
        (1..40).map(move |event| format!("{},{}{more}", event * event, event % 5))
    };
    run("info", table("time,counts", rows("")))
        .assert_fails(1, &["unevenly spaced", "--column counts=none"]);
    let bursts = run("info --json", table("time,counts,name", rows(",x"))).json();
    assert_eq!(
        (
            &bursts["catalog"]["events"],
            &bursts["warning_codes"][0]["code"]
        ),
        (&json!(39), &json!("bins_or_events"))
    );
    let quakes = run("info --json", table("time,n,magnitude", rows(",3.0"))).json();
    assert!(quakes["catalog"]["bins"].is_null());
}

#[test]
fn bins_of_two_detectors_must_be_told_apart() {
    let rows = (0..80).map(|row| format!("{},{},{}", row / 2, ["a", "b"][row % 2], 5 + row % 2));
    let both = table("time,detector,counts", rows);
    run("changes", &both).assert_fails(1, &["share their times", "--where"]);
    assert_eq!(
        run("changes --json --where detector=b", &both).json()["catalog"]["events"],
        240
    );
}

#[test]
fn a_billion_counts_keep_their_rates_and_all_reach_the_blocks() {
    let mut count = poisson(1);
    let rows = (0..100).map(|bin| format!("{bin},{}", count(if bin < 30 { 1e7 } else { 1.001e7 })));
    let found = run(
        "changes --blocks --max-changes 1 --json",
        table("time,counts", Vec::from_iter(rows)),
    )
    .json();
    assert_eq!(found["warning_codes"][0]["code"], "thinned_counts");
    assert_eq!(
        numbers(&found["changes"]["blocks"]["edges"]),
        [0.0, 30.0, 100.0]
    );
    assert_eq!(found["catalog"]["live_time"], 100.0);
    assert_close(
        number(&found["changes"]["models"][0]["rates"][0]["median"]),
        1.0007e7,
        4e4,
    );
}
