//! `evstat watch`.

pub mod against;
mod channels;
pub mod clock;
mod leaps;
mod live;
mod plot;
mod resets;
mod sensor;
mod state;

use evstat_tests::{Run, assert_close, assert_says, data, evstat, evstat_with_input, number};
use serde_json::Value;

/// Regular events: 1 a second up to 200 s, 8 a second up to 250 s, then 1 a second up to 400 s.
pub fn burst() -> Vec<f64> {
    let before = (0..200).map(f64::from);
    let during = (1600..2000).map(|eighths| f64::from(eighths) / 8.0);
    before
        .chain(during)
        .chain((250..400).map(f64::from))
        .collect()
}

pub fn lines(values: &[f64]) -> String {
    values.iter().map(|value| format!("{value}\n")).collect()
}

const SECONDS: &str = "--time-unit s --resolution 1ms --threshold 10";

fn arguments<'a>(file: &'a str, flags: &'a str) -> Vec<&'a str> {
    let fixed = ["watch", file, "--json"].into_iter();
    fixed.chain(flags.split_whitespace()).collect()
}

fn piped(input: &str, flags: &str) -> Run {
    evstat_with_input(&arguments("-", flags), input)
}

fn replayed(input: &str, flags: &str) -> Run {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, input).unwrap();
    evstat(&arguments(file.path().to_str().unwrap(), flags))
}

#[track_caller]
fn alarms(run: &Run) -> Vec<Value> {
    let lines = run.text().lines();
    lines
        .map(|line| serde_json::from_str(line).unwrap())
        .collect()
}

#[test]
fn a_burst_gives_a_rise_and_a_fall_from_a_file_and_a_pipe() {
    let run = replayed(&lines(&burst()), SECONDS);
    let [rise, fall] = &alarms(&run)[..] else {
        panic!("{run:?}")
    };
    assert_eq!([&rise["direction"], &fall["direction"]], ["up", "down"]);
    // The fall is judged just before the event at 252 s, with one event in two seconds.
    for (alarm, onset, before, after) in [(rise, 200.0, 1.0, 8.0), (fall, 250.0, 8.0, 0.5)] {
        assert_close(number(&alarm["onset"]), onset, 1e-9);
        assert_close(number(&alarm["rate_before"]), before, 1e-9);
        assert_close(number(&alarm["rate_after"]), after, 1e-9);
    }
    // The likelihood ratio of 200 gaps in 200 s and then n in n / 8 s first passes 10 at n = 9.
    let term = |gaps: f64, length: f64| gaps * (gaps / length).ln();
    // A rise is taken to begin one resolution earlier.
    let ratio = term(9.0, 1.126) + term(200.0, 199.999) - term(209.0, 201.125);
    assert_close(number(&rise["time"]), 201.125, 1e-9);
    assert_close(number(&rise["statistic"]), ratio, 1e-9);
    assert_eq!(piped(&lines(&burst()), SECONDS).text(), run.text());
}

#[test]
fn the_text_states_the_defaults() {
    let run = evstat_with_input(&["watch", "-", "--time-unit", "s"], lines(&burst()));
    let phrases = [
        "one false alarm in 1 year",
        "1 microsecond",
        "rose from 1.00 to 8.00 per second",
        "2 alarms in 750 rows",
    ];
    assert_says(run.text(), &phrases);
}

#[test]
fn direction_and_baseline_are_obeyed() {
    let falls = alarms(&piped(
        &lines(&burst()),
        &format!("{SECONDS} --direction down"),
    ));
    assert!(!falls.is_empty() && falls.iter().all(|alarm| alarm["direction"] == "down"));
    let known = alarms(&piped(
        &lines(&burst()),
        &format!("{SECONDS} --rate 66/min"),
    ));
    assert_close(number(&known[0]["rate_before"]), 1.1, 1e-9);
    let tracked = alarms(&piped(&lines(&burst()), &format!("{SECONDS} --track 100s")));
    assert_close(number(&tracked[0]["onset"]), 200.0, 1e-9);
}

#[test]
fn silence_up_to_the_end_is_a_fall_unless_it_is_a_gap() {
    let steady = lines(&burst()[..200]);
    for watch in [piped, replayed] {
        let fall = alarms(&watch(&steady, &format!("{SECONDS} --end 300")));
        assert_eq!(
            (number(&fall[0]["time"]), number(&fall[0]["onset"])),
            (300.0, 199.0)
        );
        let flags = format!("{SECONDS} --end 300 --gap 200,299");
        assert_eq!(watch(&steady, &flags).text(), "");
    }
}

#[test]
fn a_piped_table_has_a_header_comments_dates_and_a_selection() {
    let mut table = String::from("# simulated\ntime,place,mag\n");
    for time in burst() {
        let date = format!(
            "2000-01-01T00:{:02}:{:06.3}Z",
            time as u32 / 60,
            time % 60.0
        );
        table += &format!("{date},\"here, there\",4\n{date},far,4\n\n{date},\"here, there\",1\n");
    }
    let table = table.replace("here, there", "a,b");
    let flags = "--resolution 1ms --threshold 10 --min-mag 3 --where place=a,b";
    let run = piped(&table, flags);
    assert_close(
        number(&alarms(&run)[0]["onset"]),
        51544.0 + 200.0 / 86400.0,
        1e-9,
    );
    assert_close(number(&alarms(&run)[0]["rate_after"]), 8.0 * 86400.0, 1e-3);
    assert_eq!(replayed(&table, flags).text(), run.text());
}

#[test]
fn events_a_light_curve_and_bare_counts_give_the_same_alarms() {
    let counts: Vec<_> = (0..200)
        .map(|bin| if (100..125).contains(&bin) { 16.0 } else { 2.0 })
        .collect();
    let rows = counts
        .iter()
        .enumerate()
        .map(|(bin, count)| format!("{},{count}\n", 2 * bin));
    let curve = format!("time,counts\n{}", rows.collect::<String>());
    let flags = "--time-unit s --counts 2s --threshold 10";
    let expected = replayed(&curve, flags);
    assert_close(number(&alarms(&expected)[0]["onset"]), 200.0, 1e-9);
    assert_close(number(&alarms(&expected)[0]["rate_after"]), 8.0, 1e-9);
    for input in [
        &curve,
        &lines(&counts),
        &format!("time\n{}", lines(&burst())),
    ] {
        assert_eq!(piped(input, flags).text(), expected.text());
        assert_eq!(replayed(input, flags).text(), expected.text());
    }
    let missing_bins = "time,counts\n0,100\n2,100\n4,nan\n50,100\n";
    assert_eq!(piped(missing_bins, flags).text(), "");
}

#[test]
fn bad_lines_are_named_counted_and_skipped() {
    let clean = lines(&burst());
    let run = piped(
        &clean.replacen("\n5\n", "\n5\n2\noops\n1e300\n", 1),
        SECONDS,
    );
    assert_eq!(run.text(), piped(&clean, SECONDS).text());
    let phrases = [
        "line 7: the time runs backward",
        "line 8",
        "line 9: the time is too far",
        "Skipped 3 lines",
    ];
    assert_says(&run.stderr, &phrases);
}

#[test]
fn bad_settings_and_counts_are_refused() {
    for rate in ["0", "-1", "nan"] {
        piped("1\n2\n", &format!("--rate {rate}")).assert_fails(2, &["--rate", "positive"]);
    }
    piped("1\n2\n", "--false-alarm-every 1y").assert_fails(2, &["--time-unit"]);
    piped("", "").assert_fails(1, &["no events"]);
    for count in ["1e30", "-1", "2.5"] {
        let input = format!("counts\n3\n{count}\n");
        for watch in [piped, replayed] {
            watch(&input, "--counts 1s").assert_fails(1, &["line 3", "is not a count"]);
        }
    }
}

#[test]
#[cfg_attr(not(real_data), ignore = "needs EVSTAT_DATA")]
fn coal_mine_disasters_became_rarer_around_1890() {
    let first = |threshold: &str| {
        let flags = format!("--time-unit year --resolution 1d {threshold}");
        alarms(&evstat(&arguments(&data("times/coal.csv"), &flags))).remove(0)
    };
    let alarm = first("--false-alarm-every 2000y");
    assert_eq!(alarm["direction"], "down");
    assert!(number(&alarm["time"]) < 1906.0);
    assert_close(number(&alarm["onset"]), 1891.0, 5.0);
    // By brute force over all change times, judging falls just before each event. Judged just
    // after, each alarm comes one event later: at 1901.39 and 1902.67, both since 1890.19.
    for (threshold, time, onset) in [(8, 1899.63, 1896.33), (10, 1901.39, 1890.19)] {
        let alarm = first(&format!("--threshold {threshold}"));
        assert_close(number(&alarm["time"]), time, 0.005);
        assert_close(number(&alarm["onset"]), onset, 0.005);
    }
}

#[test]
#[cfg_attr(not(real_data), ignore = "needs EVSTAT_DATA")]
fn grb_110721a_is_caught_when_fermi_caught_it() {
    const TRIGGER: f64 = 332_916_465.760_476;
    let file = data("times/grb110721a_gbm_n6.fit");
    let first = |threshold: &str| {
        let flags = format!("--resolution 2us {threshold}");
        let alarm = alarms(&evstat(&arguments(&file, &flags))).remove(0);
        assert_eq!(alarm["direction"], "up");
        ["time", "onset"].map(|key| number(&alarm[key]) - TRIGGER)
    };
    assert_close(first("--false-alarm-every 1d")[0], 0.0, 0.05);
    // By brute force over all change times.
    let [time, onset] = first("--threshold 19");
    assert_close(time, 0.004, 0.0005);
    assert_close(onset, -0.043, 0.0005);
    // Three photons in 8 us at -3.78 s reach 15.1 if their times are taken as exact. The brute
    // force passes over them once a rise's stretch is lengthened by the resolution.
    assert_close(first("--threshold 15")[0], -0.01175, 0.000005);
}
