//! A clock that is reset or stepped back.

use super::*;

/// One event a second from 1000 s to 1299 s. Then the clock reads `anew`, and soon the rate is 8.
fn across_a_reset(anew: f64) -> Vec<f64> {
    let after = (0..3)
        .map(f64::from)
        .chain((24..200).map(|n| f64::from(n) / 8.0));
    ((1000..1300).map(f64::from))
        .chain(after.map(|time| anew + time))
        .collect()
}

fn assert_rise_from_the_old_rate(run: &Run, anew: f64, rate: f64) {
    let [rise] = &alarms(run)[..] else {
        panic!("{run:?}")
    };
    assert!((number(&rise["onset"]) - anew - 3.0).abs() <= 1.0, "{rise}");
    assert_close(number(&rise["rate_before"]), rate, 0.02);
}

#[test]
fn the_baseline_outlives_a_reset_and_a_step() {
    for (anew, form) in [
        (0.0, ""),
        (1280.0, ""),
        (0.0, "--counts 1s --column time=1"),
    ] {
        let (input, flags) = (lines(&across_a_reset(anew)), format!("{SECONDS} {form}"));
        for run in [piped, replayed] {
            let followed = run(&input, &format!("{flags} --clock-resets"));
            assert_rise_from_the_old_rate(&followed, anew, 1.0);
            assert_says(&followed.stderr, &["The clock went back"]);
            assert_says(&run(&input, &flags).stderr, &["add --clock-resets"]);
        }
    }
}

#[test]
fn light_curves_of_channels_follow_it_too() {
    let bins = (1000..1300).chain(0..20).map(|time| {
        let count = if (3..20).contains(&time) { 40 } else { 5 };
        format!("{time},a,{count}\n{time},b,{count}\n")
    });
    let input = "time,det,counts\n".to_owned() + &bins.collect::<String>();
    let flags = format!("{SECONDS} --counts 1s --channels det --coincidence 2 --clock-resets");
    for run in [piped, replayed] {
        assert_rise_from_the_old_rate(&run(&input, &flags), 0.0, 5.0);
    }
}

#[test]
fn one_corrupt_time_is_no_reset() {
    let mut times = burst();
    times.insert(100, 0.0);
    let run = piped(&lines(&times), &format!("{SECONDS} --clock-resets"));
    assert_eq!(run.text(), piped(&lines(&burst()), SECONDS).text());
    assert_says(&run.stderr, &["Skipped line 101"]);
}

#[test]
fn a_state_carries_the_baseline_to_the_new_clock_and_knows_its_file_again() {
    let times = across_a_reset(0.0);
    let grown: fn(&str, &str) -> Run = replayed;
    for (run, second) in [(grown, &times[..]), (piped, &times[300..])] {
        let folder = tempfile::tempdir().unwrap();
        let flags = format!(
            "{SECONDS} --state {}",
            folder.path().join("state").display()
        );
        assert_eq!(run(&lines(&times[..300]), &flags).text(), "");
        let flags = format!("{flags} --clock-resets");
        assert_rise_from_the_old_rate(&run(&lines(second), &flags), 0.0, 1.0);
        let again = replayed(&lines(second), &flags);
        assert_says(&again.stderr, &["0 alarms in 0 rows"]);
    }
}

#[test]
fn a_window_is_refused() {
    let flags = format!("{SECONDS} --clock-resets --end 2000");
    piped(&lines(&burst()), &flags).assert_fails(2, &["no one meaning", "--clock-resets"]);
}
