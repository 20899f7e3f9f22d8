//! Several channels, and their coincidence.

use rand_distr::{Distribution as _, Exp};
use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::SeedableRng as _;
use serde_json::json;

use super::*;

const EVENTS: &str = "--time-unit s --resolution 1us --false-alarm-every 30d --channels det,band";
const PAIRS: &str = "--coincidence 2 --within 1s";

/// Simulated events of 4 detectors in 2 bands over a minute, 50 a second each. A particle hits
/// `a` at 10 s, `d/soft` dies at 20 s, and a burst lights the hard band of `b` and `c` at 40 s.
fn hits() -> Vec<(f64, &'static str, &'static str)> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut hits = Vec::new();
    let mut add = |detector, band, rate, [mut time, end]: [f64; 2]| loop {
        time += Exp::new(rate).unwrap().sample(&mut random);
        if time >= end {
            break;
        }
        hits.push((time, detector, band));
    };
    for detector in ["a", "b", "c", "d"] {
        add(detector, "hard", 50.0, [0.0, 60.0]);
        add(
            detector,
            "soft",
            50.0,
            [0.0, if detector == "d" { 20.0 } else { 60.0 }],
        );
    }
    for band in ["hard", "soft"] {
        add("a", band, 5000.0, [10.0, 10.02]);
    }
    for detector in ["b", "c"] {
        add(detector, "hard", 400.0, [40.0, 42.0]);
    }
    hits.sort_by(|a, b| a.0.total_cmp(&b.0));
    hits
}

pub fn events() -> String {
    let rows = hits().into_iter();
    let rows = rows.map(|(time, detector, band)| format!("{time:.6},{detector},{band}\n"));
    "time,det,band\n".to_owned() + &rows.collect::<String>()
}

/// The same in bins of 0.1 s, where the dead channel has no rows.
fn light_curves() -> String {
    let mut counts = std::collections::BTreeMap::new();
    for bin in 0..600 {
        for detector in ["a", "b", "c", "d"] {
            counts.extend(["hard", "soft"].map(|band| ((bin, detector, band), 0)));
        }
    }
    for (time, detector, band) in hits() {
        *counts
            .get_mut(&((10.0 * time) as u32, detector, band))
            .unwrap() += 1;
    }
    counts.retain(|&(bin, detector, band), _| bin < 200 || (detector, band) != ("d", "soft"));
    let rows = counts.into_iter().map(|((bin, detector, band), count)| {
        format!("{:.1},{detector},{band},{count}\n", f64::from(bin) / 10.0)
    });
    "time,det,band,counts\n".to_owned() + &rows.collect::<String>()
}

fn forms() -> [(String, String); 3] {
    let binned = format!("{EVENTS} {PAIRS} --counts 100ms");
    [
        (events(), format!("{EVENTS} {PAIRS}")),
        (events(), binned.clone()),
        (light_curves(), binned),
    ]
}

#[test]
fn only_the_burst_coincides_and_the_dead_channel_is_named() {
    for (input, flags) in forms() {
        let run = replayed(&input, &flags);
        let [burst] = &alarms(&run)[..] else {
            panic!("{flags}: {run:?}")
        };
        assert_eq!(burst["channels"], json!(["b/hard", "c/hard"]));
        assert!((40.0..40.3).contains(&number(&burst["time"])), "{burst}");
        assert_says(
            &run.stderr,
            &["Channel d/soft seems dead", "Dead at the end: d/soft."],
        );
        assert_eq!(run.stderr.matches("seems dead").count(), 1);
        assert_eq!(piped(&input, &flags).text(), run.text());
    }
}

#[test]
fn each_channel_of_a_coincidence_tells_its_end() {
    let run = replayed(&events(), &format!("{EVENTS} {PAIRS} --ends"));
    let lines = alarms(&run);
    let mut ended = Vec::from_iter(lines[1..].iter().map(|end| end["channels"][0].as_str()));
    ended.sort();
    assert_eq!(ended, [Some("b/hard"), Some("c/hard")], "{run:?}");
    assert!(
        lines[1..]
            .iter()
            .all(|end| (number(&end["end"]) - 42.0).abs() < 0.1)
    );
}

#[test]
fn without_a_coincidence_each_channel_has_its_own_alarms() {
    let lines = alarms(&replayed(&events(), EVENTS));
    let said = |line: &Value| format!("{} {}", line["channels"][0], line["direction"]);
    let mut said = Vec::from_iter(lines.iter().map(|line| said(line).replace('"', "")));
    said.sort();
    assert_eq!(
        said,
        [
            "a/hard up",
            "a/soft up",
            "b/hard up",
            "c/hard up",
            "d/soft down"
        ]
    );
}

#[test]
fn a_run_resumed_in_the_middle_of_a_coincidence_goes_on_as_one() {
    for (input, flags) in forms() {
        let flags = format!("{flags} --ends");
        let whole = piped(&input, &flags);
        let rows = Vec::from_iter(input.split_inclusive('\n'));
        // Within the bin of the burst's onset, and after one of its two channels.
        let cut = rows.iter().position(|row| row.starts_with("40.0")).unwrap() + 4;
        let (head, rest) = (
            rows[..cut].concat(),
            rows[0].to_owned() + &rows[cut..].concat(),
        );
        for second in [&rest, &input] {
            let folder = tempfile::tempdir().unwrap();
            let flags = format!("{flags} --state {}", folder.path().join("state").display());
            let runs = [piped(&head, &flags), replayed(second, &flags)];
            assert_eq!(
                runs[0].text().to_owned() + runs[1].text(),
                whole.text(),
                "{flags}"
            );
            let other = flags.replace("--coincidence 2", "--coincidence 3");
            piped(second, &other).assert_fails(2, &["another --coincidence"]);
        }
    }
}

#[test]
fn an_unknown_channel_stops_a_file_and_is_skipped_on_a_pipe() {
    let flags = format!("{EVENTS} {PAIRS} --detectors a,b,c,d --bands soft,hard");
    let input = events() + "60.001,e,soft\n";
    let phrases = [
        "unknown channel",
        "\"e\" is not among a, b, c, d",
        "--detectors",
    ];
    replayed(&input, &flags).assert_fails(1, &phrases);
    let run = piped(&(input + "60.002,a,\n"), &flags);
    assert_eq!(alarms(&run).len(), 1);
    assert_says(&run.stderr, &phrases);
    assert_says(&run.stderr, &["names no channel", "Skipped 2 lines"]);
}

#[test]
fn a_listed_detector_that_never_speaks_is_dead() {
    let run = piped(
        &events(),
        &format!("{EVENTS} {PAIRS} --detectors a,b,c,d,e"),
    );
    assert_eq!(alarms(&run).len(), 1);
    assert_says(&run.stderr, &["Dead at the end: d/soft, e/hard, e/soft."]);
}

#[test]
fn contradictions_are_named() {
    let input = events();
    for (flags, phrase) in [
        (
            "--channels det --coincidence 5 --within 1s",
            "from 4 detectors",
        ),
        ("--channels det --coincidence 2", "add --within"),
        (
            "--channels det --coincidence 2 --within 2d --false-alarm-every 1d",
            "shorter than",
        ),
        ("--coincidence 2 --within 1s", "--channels"),
        ("--channels sensor", "no column \"sensor\""),
        ("--channels time", "over 64 detectors"),
        ("--channels det,det", "another for the band"),
        ("--channels det --bands soft", "--channels DETECTOR,BAND"),
        ("--channels det --detectors a,b,a", "listed twice"),
    ] {
        for run in [replayed, piped] {
            run(&input, &format!("--time-unit s {flags}")).assert_fails(2, &[phrase]);
        }
    }
}

#[test]
fn the_figure_has_a_panel_for_each_channel() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("channels.svg");
    piped(
        &events(),
        &format!("{EVENTS} {PAIRS} --plot {}", path.display()),
    )
    .text();
    let figure = std::fs::read_to_string(path).unwrap();
    assert_says(&figure, &["a/hard", "d/soft", "alarm: rise"]);
    assert!(!figure.contains("alarm: fall"));
}
