//! The selection flags, the window, and catalogs that the statistics cannot use.

mod cuts;
mod regions;

use evstat_tests::{Run, assert_says, evstat_with_input};
use serde_json::{Value, json};

const EVENTS: &str = "time,mag,zone\n7,3,a\n1,4,a\n2,,b\n4,5,A\n4,4.5,c\n9,4,a\n";

fn run(command: &str, input: &str, flags: &str) -> Run {
    let args: Vec<_> = [command, "-"]
        .into_iter()
        .chain(flags.split_whitespace())
        .collect();
    evstat_with_input(&args, input)
}

fn catalog(input: &str, flags: &str) -> Value {
    run("info", input, &format!("--json {flags}")).json()["catalog"].take()
}

/// The times of the selected events, which are the table's first column.
fn kept(input: &str, flags: &str) -> Vec<f64> {
    let copy = run("convert", input, &format!("-o - {flags}"));
    let times = copy
        .text()
        .lines()
        .filter_map(|row| row.split(',').next()?.parse().ok());
    times.collect()
}

/// Does the work while a file has this content.
fn with_file<T>(content: impl AsRef<[u8]>, work: impl FnOnce(&str) -> T) -> T {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, content).unwrap();
    work(file.path().to_str().unwrap())
}

/// Selected events, counted events, start and end.
fn extent(input: &str, flags: &str) -> Value {
    let catalog = catalog(input, flags);
    json!([
        catalog["events"],
        catalog["counted"],
        catalog["start"],
        catalog["end"]
    ])
}

#[test]
fn an_event_that_bounds_the_window_is_not_counted() {
    assert_eq!(extent(EVENTS, ""), json!([6, 4, 1.0, 9.0]));
    assert_eq!(extent(EVENTS, "--start -5"), json!([6, 5, -5.0, 9.0]));
    assert_eq!(extent(EVENTS, "--end 10"), json!([6, 5, 1.0, 10.0]));
    assert_eq!(
        extent(EVENTS, "--start 0 --end 10"),
        json!([6, 6, 0.0, 10.0])
    );
    assert_eq!(extent("1\n1\n2\n3\n3\n", ""), json!([5, 3, 1.0, 3.0]));
    assert_says(
        run("info", EVENTS, "").text(),
        &["first and last events bound", "leaves 4"],
    );
}

#[test]
fn the_start_is_included_and_the_end_excluded() {
    assert_eq!(extent(EVENTS, "--start 2 --end 9"), json!([4, 4, 2.0, 9.0]));
    let phrases = [
        "2 rows outside the window",
        "1 event ties",
        "sorted by time",
    ];
    assert_says(run("info", EVENTS, "--start 2 --end 9").text(), &phrases);
}

#[test]
fn a_date_is_turned_into_the_catalogs_unit() {
    for (input, start) in [
        ("mjd\n51545\n", 51544.0),
        ("jd\n2451545\n", 2_451_544.5),
        ("unix\n946728000\n", 946_684_800.0),
        ("year\n2000.5\n", 2000.0),
    ] {
        assert_eq!(catalog(input, "--start 2000-01-01")["start"], start);
    }
    run("info", EVENTS, "--start 2000-01-01").assert_fails(2, &["--time-unit"]);
}

#[test]
fn gaps_are_joined_clipped_and_taken_from_the_live_time() {
    let catalog = catalog(
        EVENTS,
        "--start 0 --end 10 --gap 6,8 --gap 5,6.5 --gap -3,1",
    );
    assert_eq!(catalog["gaps"], json!([[0.0, 1.0], [5.0, 8.0]]));
    assert_eq!(catalog["live_time"], 6.0);
    assert_eq!(catalog["left_out"]["in_gaps"], 1);
    assert_eq!(catalog["counted"], 5);
}

#[test]
fn min_mag_keeps_its_own_value_and_counts_the_rest() {
    let catalog = catalog(EVENTS, "--min-mag 4");
    assert_eq!(catalog["events"], 4);
    assert_eq!(catalog["left_out"]["below_magnitude"], 1);
    assert_eq!(catalog["left_out"]["no_magnitude"], 1);
    run("info", EVENTS, "--min-mag 6").assert_fails(1, &["the largest is 5"]);
    run("info", "1\n2\n", "--min-mag 1").assert_fails(1, &["--column magnitude=NAME"]);
}

#[test]
fn where_takes_any_value_of_a_column_and_all_columns() {
    assert_eq!(catalog(EVENTS, "--where Zone=a")["events"], 4);
    assert_eq!(
        catalog(EVENTS, "--where zone=b --where zone=c")["events"],
        2
    );
    assert_eq!(
        catalog(EVENTS, "--where zone=a --where magnitude=4.0")["events"],
        2
    );
    run("info", EVENTS, "--where zone=z").assert_fails(1, &["no row matches", "such as \"a\""]);
}

#[test]
fn pulsars_are_not_pooled() {
    let glitches = "PSR name,MJD\nB1,50000\nB2,50001\nB2,50002\n";
    assert_eq!(catalog(glitches, "")["events"], 3);
    run("test", glitches, "").assert_fails(1, &["--where pulsar=NAME", "B2 (2), B1 (1)"]);
    assert_eq!(catalog(glitches, "--where pulsar=B2")["events"], 2);
}

#[test]
fn a_bad_window_names_its_cause_and_remedy() {
    for (flags, status, phrases) in [
        (
            "--start 5 --end 5",
            2,
            ["empty", "--end must come after --start"],
        ),
        (
            "--start 5 --end 2",
            2,
            ["reversed", "--end must come after --start"],
        ),
        (
            "--start 20 --end 30",
            1,
            ["misses the 6 events", "move --start"],
        ),
        ("--start NaN", 2, ["is not a time", "write a number"]),
        ("--gap 5,2", 2, ["--gap 5,2", "end after it starts"]),
        ("--gap 0,10", 1, ["every event lies in a gap", "--gap"]),
        ("--start -1e308 --end 1e308", 1, ["length", "another unit"]),
    ] {
        run("test", EVENTS, flags).assert_fails(status, &phrases);
    }
}

#[test]
fn too_few_distinct_times_are_refused_by_every_analysis() {
    for command in ["analyze", "test", "ripley", "changes"] {
        run(command, "", "").assert_fails(1, &["no events"]);
        run(command, "1\n", "").assert_fails(1, &["it has 1", "at least 3"]);
        run(command, "1\n2\n", "").assert_fails(1, &["it has 2", "at least 3"]);
        run(command, "5\n5\n5\n5\n", "").assert_fails(1, &["all 4 events have the same time"]);
    }
}

#[test]
fn rounding_is_warned_of_only_when_it_is_coarse() {
    let days = |mean_wait: u32| {
        let times = (0..400).map(|i| format!("{}\n", 50_000 + i * mean_wait + i * i % 3));
        format!("mjd\n{}", times.collect::<String>())
    };
    let coarse = run("info", &days(2), "--json").json();
    assert_eq!(coarse["catalog"]["resolution"], 1.0);
    assert_says(
        coarse["warnings"][0].as_str().unwrap(),
        &["rounded to 1 day"],
    );
    assert_eq!(
        run("info", &days(100), "--json").json()["warnings"],
        json!([])
    );
}
