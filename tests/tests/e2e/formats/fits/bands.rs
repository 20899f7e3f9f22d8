//! Energy bands by channel, several detectors, and times from the trigger.

use evstat_tests::{Run, assert_says, data, evstat, evstat_with_input};
use serde_json::json;

use super::{doubles, file, good, info, table};

/// An event of each of four channels, from 11 s. They are 10 keV wide, from `lowest`.
fn detector(cards: &str, lowest: f64, window: [f64; 2]) -> Vec<u8> {
    let channels = [0.0, 1.0, 2.0, 3.0];
    let bounds = channels.map(|n| [n, lowest + 10.0 * n, lowest + 10.0 * (n + 1.0)]);
    let columns = "TFIELDS=3 TTYPE1='CHANNEL' TFORM1='D' TTYPE2='E_MIN' TFORM2='D' \
                   TTYPE3='E_MAX' TFORM3='D' EXTNAME='EBOUNDS'";
    let own = "TFIELDS=2 TTYPE1='TIME' TFORM1='D' TTYPE2='PHA' TFORM2='D' EXTNAME='EVENTS'";
    let events = channels.map(|n| [11.0 + n, n]);
    file(&[
        table("BINTABLE", 24, columns, &doubles(bounds.as_flattened())),
        table(
            "BINTABLE",
            16,
            &format!("{cards} {own}"),
            &doubles(events.as_flattened()),
        ),
        good("", &window),
    ])
}

fn together(files: [Vec<u8>; 2], flags: &[&str]) -> Run {
    let folder = tempfile::tempdir().unwrap();
    let paths = ["a.fits", "b.fits"].map(|name| folder.path().join(name).display().to_string());
    for (path, bytes) in paths.iter().zip(files) {
        std::fs::write(path, bytes).unwrap();
    }
    evstat(&[&["info", &paths[0], &paths[1], "--json"], flags].concat())
}

#[test]
fn the_channel_that_holds_a_limit_is_kept() {
    let fits = detector("", 10.0, [10.0, 20.0]);
    for (least, most, span) in [
        ("25keV", "35keV", [12.0, 13.0]),
        ("20keV", "40keV", [12.0, 14.0]),
        ("19.9", "20000eV", [11.0, 12.0]),
    ] {
        let json = info(&fits, &["--min-energy", least, "--max-energy", most]).json();
        assert_eq!(
            json!([json["columns"][0]["min"], json["columns"][0]["max"]]),
            json!(span)
        );
    }
    info(&fits, &["--min-energy=1MeV"]).assert_fails(1, &["--min-energy", "largest is 50 keV"]);
    let by_channel = info(&fits, &["--column=energy=PHA", "--min-energy=3"]).json();
    assert_eq!(by_channel["catalog"]["events"], 1);
}

#[test]
fn detectors_merge_over_their_common_time_each_with_its_own_channels() {
    let first = || detector("DETNAM='N0'", 10.0, [10.0, 20.0]);
    let pair = |cards| [first(), detector(cards, 30.0, [11.5, 30.0])];
    let catalog = &together(pair("DETNAM='N1'"), &[]).json()["catalog"];
    assert_eq!(
        json!(["start", "end", "events"].map(|key| &catalog[key])),
        json!([11.5, 20.0, 6])
    );
    let json = together(
        pair("DETNAM='N1'"),
        &["--min-energy=45keV", "--by=detector"],
    )
    .json();
    let groups = json["groups"].as_array().unwrap().iter();
    let counts = Vec::from_iter(groups.map(|group| [&group["name"], &group["events"]]));
    assert_eq!(json!(counts), json!([["N0", 1], ["N1", 3]]));
    together(pair("DETNAM='N0'"), &[]).assert_fails(1, &["overlap", "--merge"]);
    assert_eq!(
        together(pair(""), &["--merge"]).json()["catalog"]["events"],
        6
    );
}

#[test]
fn times_are_shown_from_the_trigger_and_stay_as_they_are_in_the_json() {
    let fits = detector("TRIGTIME=12.5 TUNIT1='s'", 10.0, [10.0, 20.0]);
    let shown = evstat_with_input(&["info", "-"], &fits);
    assert_says(shown.text(), &["T0-2.500 s to T0+7.500 s", "T0 = 12.5 s"]);
    let catalog = &info(&fits, &["--start", "T0-1", "--end", "14"]).json()["catalog"];
    let found = ["trigger", "start", "end", "events"].map(|key| &catalog[key]);
    assert_eq!(json!(found), json!([12.5, 11.5, 14.0, 2]));
    info("time\n1\n2\n", &["--start", "T0"]).assert_fails(2, &["counts from a trigger"]);
}

#[test]
#[cfg_attr(not(real_data), ignore = "needs EVSTAT_DATA")]
fn the_fermi_file_is_cut_to_the_usual_band() {
    let path = data("times/grb110721a_gbm_n6.fit");
    let json = evstat(&[
        "info",
        &path,
        "--min-energy=50keV",
        "--max-energy=300keV",
        "--json",
    ])
    .json();
    // Counted with astropy, as the events with E_MAX > 50 and E_MIN <= 300.
    assert_eq!(json["catalog"]["events"], 105413);
}
