//! Upper limits, energies with units, and sessions, in the analyses and in a watch.

use evstat_tests::{assert_says, evstat};
use serde_json::json;

use super::{EVENTS, catalog, kept, run, with_file};

#[test]
fn upper_limits_are_included() {
    assert_eq!(kept(EVENTS, "--min-mag 4 --max-mag 4.5"), [1.0, 4.0, 9.0]);
    let left_out = &catalog(EVENTS, "--max-mag 4")["left_out"];
    assert_eq!(
        [&left_out["above_magnitude"], &left_out["no_magnitude"]],
        [2, 1]
    );
    assert_eq!(
        kept(
            "t,mag\n1,4.0999999046\n2,4.3000001907\n3,4.31\n",
            "--max-mag 4.3"
        ),
        [1.0, 2.0]
    );
    run("info", EVENTS, "--max-mag 2").assert_fails(1, &["raise --max-mag", "smallest is 3"]);
    run("info", EVENTS, "--min-mag 5 --max-mag 4").assert_fails(2, &["swap them"]);
}

#[test]
fn an_energy_is_converted_to_the_columns_unit() {
    let photons = "time,energy (eV)\n1,1099\n2,1100\n3,2000\n4,2001\n";
    let band = "--min-energy 1.1keV --max-energy 0.002MeV";
    assert_eq!(kept(photons, band), [2.0, 3.0]);
    assert_eq!(
        kept(photons, "--min-energy 1100 --max-energy 2000"),
        [2.0, 3.0]
    );
    let settings = &run("info", photons, &format!("--json {band}")).json()["settings"];
    assert_eq!(
        *settings,
        json!({ "min_energy": 1100.0, "max_energy": 2000.0 })
    );
    run("info", "time,energy\n1,5\n", band).assert_fails(1, &["states no unit", "bare number"]);
    run("info", photons, "--max-energy 5kg").assert_fails(2, &["keV"]);
}

#[test]
fn a_cut_on_channels_says_so() {
    let counts = "time,PHA\n1,5\n2,10\n3,20\n";
    let found = run("info", counts, "--min-energy 10 --json");
    assert_eq!(found.json()["catalog"]["events"], 2);
    assert_says(&found.stderr, &["The cut is on the channels of column PHA"]);
    run("info", counts, "--min-energy 10keV").assert_fails(1, &["holds channels", "bare number"]);
}

#[test]
fn sessions_are_a_window_with_gaps() {
    let result = |flags: &str| {
        let mut json = run("test", EVENTS, &format!("--json {flags}")).json();
        let window = ["start", "end", "gaps", "live_time"].map(|key| json["catalog"][key].take());
        json!([window, json["tests"]])
    };
    let expected = result("--start 0 --end 8.5 --gap 1.5,3");
    for table in [
        "start,end\n3,5\n0,1.5\n5,8.5\n",
        "0 1.5\n3 8.5\n",
        "\u{feff}Run;Stop time;Start time\r\na;1,5;0\r\nb;8,5;3\r\n",
    ] {
        assert_eq!(
            with_file(table, |path| result(&format!("--sessions {path}"))),
            expected
        );
    }
    let cut = with_file("start,end\n-9,-5\n-1,1.5\n3,20\n", |path| {
        result(&format!("--sessions {path} --start 0 --end 8.5"))
    });
    assert_eq!(cut, expected);
    let dated = with_file("from,to\n2020-01-01,2020-01-02T12:00\n", |path| {
        catalog(
            "mjd\n58848.9\n58849\n58850.4\n58850.5\n",
            &format!("--sessions {path}"),
        )
    });
    assert_eq!(
        [&dated["events"], &dated["left_out"]["outside_sessions"]],
        [2, 2]
    );
}

#[test]
fn bad_sessions_name_their_lines() {
    for (table, phrase) in [
        ("start,end\n0,5\n8,9\n4,6\n", "line 2 and line 4 overlap"),
        (
            "start,end\n0,5\n7,6\n",
            "line 3 does not end after it starts",
        ),
        ("start,end\n0,5\n7,\n", "line 3"),
        ("start,length\n0,5\n", "the columns start, length"),
        ("start,end\n20,30\n", "no session holds any of the 6 events"),
    ] {
        with_file(table, |path| {
            run("info", EVENTS, &format!("--sessions {path}"))
        })
        .assert_fails(1, &["sessions", phrase]);
    }
}

/// Every other event passes the cuts of the tests below, and those come faster for a while.
fn mixed() -> [String; 2] {
    let time = |i: i32| f64::from(i.min(300)) + f64::from((i - 300).max(0)) / 8.0;
    let others = ["9,1,1,5", "1,1,1,900", "1,50,1,5"];
    let row = |i| format!("{},1,1,1,5\n", time(i));
    let both = |i| {
        format!(
            "{}{},{}\n",
            row(i),
            time(i) + 0.0625,
            others[i as usize % 3]
        )
    };
    let header = "time (s),mag,lat,lon,energy (keV)\n";
    [&both as &dyn Fn(i32) -> String, &row]
        .map(|rows| header.to_owned() + &String::from_iter((0..400).map(rows)))
}

const DETECTOR: &str = "--json --threshold 10 --resolution 1ms";

#[test]
fn a_watch_makes_the_cuts_on_files_and_pipes() {
    let [mixed, pure] = mixed();
    let expected = run(
        "watch",
        &pure,
        &format!("{DETECTOR} --start 10 --end 400 --gap 50,60"),
    );
    assert_eq!(expected.text().lines().count(), 2);
    with_file("start,end\n10,50\n60,400\n", |sessions| {
        let cuts = "--max-mag 2 --max-energy 0.1MeV --circle 0,0,500";
        let flags = format!("{DETECTOR} {cuts} --sessions {sessions}");
        assert_eq!(run("watch", &mixed, &flags).text(), expected.text());
        let replayed = with_file(&mixed, |file| {
            evstat(&Vec::from_iter(
                ["watch", file].into_iter().chain(flags.split(' ')),
            ))
        });
        assert_eq!(replayed.text(), expected.text());
    });
    run("watch", "3\n4\n3\n", "--counts 1s --region 0,1,0,1")
        .assert_fails(2, &["counts have no positions", "--region"]);
}

#[test]
fn a_saved_watch_notices_other_cuts() {
    let (folder, [mixed, _]) = (tempfile::tempdir().unwrap(), mixed());
    let [state, polygon] = ["state", "polygon"].map(|name| folder.path().join(name));
    let watch = |corner: u8, cuts: &str| {
        std::fs::write(&polygon, format!("lat,lon\n0,0\n0,{corner}\n9,0\n0,0\n")).unwrap();
        let files = format!(
            "--state {} --polygon {}",
            state.display(),
            polygon.display()
        );
        run("watch", &mixed, &format!("{DETECTOR} {files} {cuts}"))
    };
    watch(9, "--max-mag 2").text();
    watch(9, "--max-mag 2").text();
    watch(9, "").assert_fails(2, &["another --max-mag"]);
    watch(9, "--max-mag 2 --min-energy 1keV").assert_fails(2, &["another --min-energy"]);
    watch(8, "--max-mag 2").assert_fails(2, &["another --polygon"]);
}
