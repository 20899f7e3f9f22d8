//! One timestamp in the future. The reference is the same stream without it.

use evstat_tests::assert_says;

use super::{SECONDS, alarms, burst, lines, piped, replayed};

fn with_time(time: f64, index: usize) -> Vec<f64> {
    let mut times = burst();
    times.insert(index, time);
    times
}

#[test]
fn a_far_time_on_a_pipe_is_named_and_changes_no_alarm() {
    let binned = "--column time=1 --time-unit s --counts 2s --threshold 10";
    let bounded = format!("{SECONDS} --start 0 --end 500");
    for flags in [SECONDS, binned, &bounded] {
        let clean = piped(&lines(&burst()), flags);
        assert!(alarms(&clean).len() >= 2);
        for index in [0, 1, 100, 205, 700] {
            // Until it has a rate, the watch must take a row after --end at its word.
            if flags == bounded && index < 2 {
                continue;
            }
            let run = piped(&lines(&with_time(9e9, index)), flags);
            assert_eq!(run.text(), clean.text(), "{flags}, row {index}");
            let named = format!("Skipped line {}:", index + 1);
            assert_says(&run.stderr, &[&named, "Skipped 1 line.", "in 750 rows"]);
        }
    }
}

#[test]
fn a_far_time_in_a_light_curve_changes_no_alarm() {
    let bin = |bin: u32| format!("{bin},{}\n", if bin < 100 { 5 } else { 50 });
    let curve = format!("time,counts\n{}", String::from_iter((0..200).map(bin)));
    let flags = "--time-unit s --counts 1s --threshold 10";
    let clean = piped(&curve, flags);
    assert_eq!(alarms(&clean).len(), 1);
    let run = piped(&curve.replace("\n50,", "\n9000000,70\n50,"), flags);
    assert_eq!(run.text(), clean.text());
}

#[test]
fn a_shorter_leap_alarms_at_once_and_is_withdrawn() {
    let run = piped(&lines(&with_time(600.0, 100)), SECONDS);
    let (fall, others) = run.text().split_once('\n').unwrap();
    assert_says(fall, &["600", "down"]);
    assert_eq!(others, piped(&lines(&burst()), SECONDS).text());
    assert_says(&run.stderr, &["line 101", "Disregard the last 1 alarm"]);
}

#[test]
fn a_real_silence_is_still_a_fall_and_a_late_line_does_not_undo_it() {
    let steady = &burst()[..200];
    for after in [&[5e4][..], &[5e4, 50_001.0], &[5e4, 49_999.0, 50_001.0]] {
        let input = lines(&[steady, after].concat());
        let run = piped(&input, SECONDS);
        let [fall] = &alarms(&run)[..] else {
            panic!("{run:?}")
        };
        assert_eq!([&fall["time"], &fall["onset"]], [5e4, 199.0]);
        assert_eq!(run.stderr.contains("lies far after"), after.len() == 1);
    }
}

#[test]
fn a_far_time_does_not_stay_in_the_state() {
    let clean = piped(&lines(&burst()), SECONDS);
    let folder = tempfile::tempdir().unwrap();
    let flags = |name| format!("{SECONDS} --state {}", folder.path().join(name).display());
    let times = with_time(9e9, 100);
    let parts = [&times[..101], &times[101..]].map(|part| piped(&lines(part), &flags("pipe")));
    assert_eq!([parts[0].text(), parts[1].text()], ["", clean.text()]);
    assert_says(&parts[0].stderr, &["waits in the state"]);
    let grown = [150, 150, 300, 751].map(|rows| replayed(&lines(&times[..rows]), &flags("file")));
    assert_eq!(
        String::from_iter(grown.iter().map(|run| run.text())),
        clean.text()
    );

    let silence = [&burst()[..200], &[5e4, 50_001.0]].concat();
    let parts = [&silence[..201], &silence[201..]].map(|part| piped(&lines(part), &flags("real")));
    assert_eq!(alarms(&parts[1]), alarms(&piped(&lines(&silence), SECONDS)));
    assert_eq!(alarms(&parts[1]).len(), 1);
}

#[test]
fn a_far_time_does_not_set_the_defaults_of_a_file() {
    let clean = alarms(&replayed(&lines(&burst()), "--time-unit s"));
    let run = replayed(&lines(&with_time(9e9, 100)), "--time-unit s");
    assert!(
        clean.len() == 2 && alarms(&run).starts_with(&clean),
        "{run:?}"
    );
    assert_says(&run.stderr, &["lies far after all others"]);
}
