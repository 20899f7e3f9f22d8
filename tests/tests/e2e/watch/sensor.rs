//! The settings for real sensors, the rules, and the ends of transients.

use super::*;

/// One event a second up to 400 s, but `rate` a second from 300 s to 310 s.
fn brief_burst(rate: u32) -> String {
    let during = (300 * rate..310 * rate).map(|step| f64::from(step) / f64::from(rate));
    let times = (0..300).map(f64::from).chain(during);
    lines(&Vec::from_iter(times.chain((310..400).map(f64::from))))
}

fn directions(input: &str, flags: &str) -> Vec<Value> {
    let alarms = alarms(&piped(input, &format!("{SECONDS} {flags}")));
    alarms
        .iter()
        .map(|alarm| alarm["direction"].clone())
        .collect()
}

#[test]
fn the_end_of_a_transient_is_printed_only_when_asked_for() {
    let input = brief_burst(8);
    assert_eq!(directions(&input, ""), ["up"]);
    assert_eq!(directions(&input, "--rules 1"), ["up", "down"]);
    let run = piped(&input, &format!("{SECONDS} --ends"));
    let [_, end] = &alarms(&run)[..] else {
        panic!("{run:?}")
    };
    for (key, value) in [
        ("onset", 300.0),
        ("end", 310.0),
        ("rate_before", 1.0),
        ("rate_during", 8.0),
    ] {
        assert_close(number(&end[key]), value, 1e-3);
    }
}

#[test]
fn a_hold_off_takes_out_double_edges() {
    let bounces = (1..=5).map(|bounce| 200.0 + 0.001 * f64::from(bounce));
    let times = (0..=200)
        .map(f64::from)
        .chain(bounces)
        .chain((201..300).map(f64::from));
    let input = lines(&Vec::from_iter(times));
    assert_eq!(directions(&input, ""), ["up"]);
    let run = piped(&input, &format!("{SECONDS} --hold-off 10ms"));
    assert_says(&run.stderr, &["0 alarms", "The hold-off ignored 5 events."]);
}

#[test]
fn the_other_settings_each_pass_over_a_change() {
    // The whole burst has a log-likelihood ratio of about 40 ln 4 - 30 = 25, and 2 s of it 5.
    let input = brief_burst(4);
    assert_eq!(
        directions(&input, "--min-ratio 2 --dispersion 1.5 --max-duration 20s"),
        ["up"]
    );
    for flags in ["--min-ratio 50", "--dispersion 3", "--max-duration 2s"] {
        assert!(directions(&input, flags).is_empty(), "{flags}");
    }
}

#[test]
fn contradictions_are_named() {
    for (flags, phrase) in [
        ("--hold-off 1s --counts 1s", "cannot be used with"),
        ("--hold-off 10us", "shorter than the step of the clock"),
        ("--max-duration 1s --counts 2s", "shorter than a bin"),
        ("--max-duration 1s --hold-off 2s", "longer than --hold-off"),
        ("--min-ratio 0.5", "for falls too"),
        ("--dispersion 1e9", "from 0.01 to 1e6"),
        ("--rules 1 --dispersion 2", "--rules 1 has no --dispersion"),
        ("--rules 1 --ends", "leave out --ends"),
    ] {
        piped(&brief_burst(8), &format!("{SECONDS} {flags}")).assert_fails(2, &[phrase]);
    }
}

#[test]
fn a_released_state_keeps_its_rules() {
    let folder = tempfile::tempdir().unwrap();
    let state = folder.path().join("state");
    std::fs::write(
        &state,
        include_bytes!("../../../fixtures/stable/watch.state"),
    )
    .unwrap();
    let flags = format!("{SECONDS} --state {}", state.display());
    piped("200\n", &format!("{flags} --rules 2")).assert_fails(2, &["another --rules"]);
    for time in ["102\n", "103\n"] {
        assert_says(&piped(time, &flags).stderr, &["the rules of version 1"]);
    }
}
