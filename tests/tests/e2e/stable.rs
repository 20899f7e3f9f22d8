//! What a release wrote, every later one must read or match. See `fixtures/stable/README.md`.

use evstat_core::stream::{Config, Detector, Rules, Threshold};
use evstat_tests::{command, evstat_with_input, number};
use serde_json::Value;

/// How many of the events in `events.csv` the state and the checkpoint have seen.
const SEEN: usize = 105;
/// Lists of sentences, which may grow and shrink.
const REMARKS: [&str; 2] = ["warnings", "notes"];

/// The path of a stored file.
pub fn fixture(name: &str) -> String {
    format!("{}/fixtures/stable/{name}", env!("CARGO_MANIFEST_DIR"))
}

fn event_lines() -> Vec<String> {
    let text = std::fs::read_to_string(fixture("events.csv")).unwrap();
    let rows = text.lines().filter(|line| line.parse::<f64>().is_ok());
    rows.map(|line| format!("{line}\n")).collect()
}

#[test]
fn a_stored_checkpoint_carries_on_as_a_detector_that_never_stopped() {
    let bytes = std::fs::read(fixture("detector.checkpoint")).unwrap();
    let mut restored = <Detector>::restore(&bytes).unwrap();
    let config = Config::new(Threshold::Raw(10.0)).rules(Rules::V1);
    assert_eq!(restored.config(), config);
    assert_eq!(restored.status().events, SEEN as u64);

    let mut steady = <Detector>::new(config).unwrap();
    let mut alarms = 0;
    for (index, line) in event_lines().iter().enumerate() {
        let tick = (line.trim().parse::<f64>().unwrap() * 1e3).round() as u64;
        let alarm = steady.event(tick).unwrap();
        if index >= SEEN {
            assert_eq!(restored.event(tick).unwrap(), alarm);
            assert_eq!(restored.statistic(), steady.statistic());
            alarms += usize::from(alarm.is_some());
        }
    }
    assert_eq!(alarms, 2);
}

#[test]
fn a_stored_watch_carries_on_as_one_that_never_stopped() {
    let folder = tempfile::tempdir().unwrap();
    let state = folder.path().join("watch.state").display().to_string();
    std::fs::copy(fixture("watch.state"), &state).unwrap();
    let lines = event_lines();
    let watch = |flags: &[&str], lines: &[String]| {
        let arguments = [&["watch", "-", "--json", "--time-unit", "s"], flags].concat();
        evstat_with_input(&arguments, lines.concat())
    };
    let whole = watch(
        &["--resolution", "1ms", "--threshold", "10", "--rules", "1"],
        &lines,
    );
    assert_eq!(whole.text().lines().count(), 2);
    let resumed = watch(&["--state", &state], &lines[SEEN..]);
    assert_eq!(resumed.text(), whole.text());
}

/// Adds to `faults` each place where `now` does not keep what is `stored`.
fn compare(stored: &Value, now: Option<&Value>, place: &str, faults: &mut Vec<String>) {
    let Some(now) = now else {
        return faults.push(format!("{place} is missing"));
    };
    let is_kept = match (stored, now) {
        (Value::Object(sampled), Value::Array(items)) if sampled.contains_key("$length") => {
            for (index, item) in sampled["$items"].as_object().unwrap() {
                let now = items.get(index.parse::<usize>().unwrap());
                compare(item, now, &format!("{place}/{index}"), faults);
            }
            sampled["$length"] == items.len()
        }
        (Value::Object(keys), Value::Object(present)) => {
            for (key, value) in keys {
                compare(value, present.get(key), &format!("{place}/{key}"), faults);
            }
            true
        }
        (Value::Array(_), Value::Array(items)) if REMARKS.iter().any(|k| place.ends_with(k)) => {
            items.iter().all(Value::is_string)
        }
        (Value::Array(items), Value::Array(present)) => {
            for (index, (item, now)) in items.iter().zip(present).enumerate() {
                compare(item, Some(now), &format!("{place}/{index}"), faults);
            }
            items.len() == present.len()
        }
        (Value::String(phrase), Value::String(_)) if phrase.contains(' ') => true,
        // A faster method may round differently.
        _ if stored.is_f64() && now.is_f64() => {
            (number(stored) - number(now)).abs() <= 1e-9 * number(stored).abs()
        }
        _ => stored == now,
    };
    if !is_kept {
        let (stored, now) = (stored.to_string(), now.to_string());
        faults.push(format!("{place} was {stored:.80} and is {now:.80}"));
    }
}

#[test]
fn only_new_keys_and_new_wording_pass_the_comparison() {
    let faults = |now: &str| {
        let stored = r#"{"n": 1, "p": 0.5, "id": "a", "text": "a b", "gap": null, "notes": [],
            "list": [1], "long": {"$length": 2, "$items": {"1": 7}}}"#;
        let base = r#"{"n": 1, "p": 0.5, "id": "a", "text": "c", "gap": null, "notes": ["d"],
            "list": [1], "long": [0, 7], "new": 1}"#;
        let (old, new) = now.split_once(" -> ").unwrap();
        let [stored, now] = [stored, &base.replace(old, new)].map(|text| text.parse().unwrap());
        let mut faults = Vec::new();
        compare(&stored, Some(&now), "", &mut faults);
        faults.len()
    };
    assert_eq!(faults("new -> newer"), 0);
    for change in [
        r#""n": 1 -> "n": 1.0"#,
        "0.5 -> 0.5001",
        r#""a" -> "b""#,
        r#""c" -> 3"#,
        "gap -> hole",
        "[1] -> [1, 2]",
        "7] -> 8]",
        "7] -> 7, 9]",
    ] {
        assert_eq!(faults(change), 1, "{change}");
    }
}

#[test]
fn every_command_keeps_its_stored_json() {
    let folder = tempfile::tempdir().unwrap();
    for input in ["emulated.capture", "events.csv"] {
        std::fs::copy(fixture(input), folder.path().join(input)).unwrap();
    }
    let (mut faults, mut commands) = (Vec::new(), Vec::new());
    for entry in std::fs::read_dir(fixture("json")).unwrap() {
        let entry = entry.unwrap();
        let stored: Value = serde_json::from_slice(&std::fs::read(entry.path()).unwrap()).unwrap();
        let arguments: Vec<_> = stored["arguments"].as_str().unwrap().split(' ').collect();
        let run = command().args(&arguments).current_dir(&folder).output();
        let run = run.unwrap();
        assert!(run.status.success(), "{arguments:?}: {run:?}");
        let printed = serde_json::Deserializer::from_slice(&run.stdout).into_iter::<Value>();
        let printed = printed.map(Result::unwrap).collect();
        let name = entry.file_name().into_string().unwrap();
        compare(&stored["output"], Some(&printed), &name, &mut faults);
        commands.push(arguments[0].to_owned());
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    commands.sort();
    commands.dedup();
    let all = "analyze blocks changes compare convert crosscheck decluster info period power ripley scan \
               sky spacetime test waits watch";
    assert_eq!(commands.join(" "), all);
}
