//! What a release wrote, every later one must read or match. See `fixtures/stable/README.md`.

use evstat_core::stream::{
    AftershockDetector, Coincidence, CoincidenceConfig, Config, Detector, Rules, Threshold,
};
use evstat_tests::{command, evstat, evstat_with_input, number};
use serde_json::Value;

/// How many of the events in `events.csv` the state and the checkpoint have seen.
const SEEN: usize = 105;
/// Lists of sentences, which may grow and shrink.
const REMARKS: [&str; 2] = ["warnings", "notes"];

/// The path of a stored file.
pub fn fixture(name: &str) -> String {
    format!("{}/fixtures/stable/{name}", env!("CARGO_MANIFEST_DIR"))
}

fn stored_json(name: &str) -> Value {
    serde_json::from_slice(&std::fs::read(fixture(name)).unwrap()).unwrap()
}

/// A folder with a copy of each stored file, so that none is written to.
fn copies() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for entry in std::fs::read_dir(fixture("")).unwrap().map(Result::unwrap) {
        if entry.path().is_file() {
            std::fs::copy(entry.path(), folder.path().join(entry.file_name())).unwrap();
        }
    }
    folder
}

fn event_lines() -> Vec<String> {
    let text = std::fs::read_to_string(fixture("events.csv")).unwrap();
    let rows = text.lines().filter(|line| line.parse::<f64>().is_ok());
    rows.map(|line| format!("{line}\n")).collect()
}

/// A stored checkpoint has `seen` events. Returns how many alarms follow them.
fn alarms_after_restoring(name: &str, config: Config, seen: usize) -> usize {
    let bytes = std::fs::read(fixture(name)).unwrap();
    let mut restored = <Detector>::restore(&bytes).unwrap();
    assert_eq!(restored.config(), config);
    let status = restored.status();
    assert_eq!(status.events + status.held_off, seen as u64);

    let mut steady = <Detector>::new(config).unwrap();
    let mut alarms = 0;
    for (index, line) in event_lines().iter().enumerate() {
        let tick = (line.trim().parse::<f64>().unwrap() * 1e3).round() as u64;
        let alarm = steady.event(tick).unwrap();
        if index >= seen {
            assert_eq!(restored.event(tick).unwrap(), alarm);
            assert_eq!(restored.statistic(), steady.statistic());
            assert_eq!(restored.transient(), steady.transient());
            alarms += usize::from(alarm.is_some());
        }
    }
    alarms
}

#[test]
fn a_stored_checkpoint_carries_on_as_a_detector_that_never_stopped() {
    let config = Config::new(Threshold::Raw(10.0));
    let first = config.rules(Rules::V1);
    assert_eq!(
        alarms_after_restoring("detector.checkpoint", first, SEEN),
        2
    );
    // This one was saved during the burst, which then ends without an alarm.
    let second = (config.rules(Rules::V2).hold_off(5).dispersion(1.1))
        .min_ratio(1.5)
        .max_duration(60_000);
    assert_eq!(
        alarms_after_restoring("detector-rules-2.checkpoint", second, 130),
        0
    );
}

#[test]
fn a_stored_coincidence_opens_whole() {
    let bytes = std::fs::read(fixture("coincidence.checkpoint")).unwrap();
    let restored = Coincidence::<8>::restore(&bytes).unwrap();
    assert_eq!(restored.config(), CoincidenceConfig::new(3, 1, 2, 2000));
    let mut saved = [0; Coincidence::<8>::CHECKPOINT_LEN];
    let len = restored.save(&mut saved).unwrap();
    assert_eq!(saved[..len], bytes);
}

#[test]
fn a_stored_aftershock_detector_opens_whole() {
    let bytes = std::fs::read(fixture("aftershocks.checkpoint")).unwrap();
    let restored = <AftershockDetector>::restore(&bytes).unwrap();
    let (model, fit) = (restored.model(), &stored_json("etas.fit")["parameters"]);
    assert_eq!(
        [
            model.mu,
            model.k,
            model.c,
            model.alpha,
            model.p,
            model.reference_magnitude
        ],
        ["mu", "k", "c", "alpha", "p", "reference_mag"].map(|key| number(&fit[key]))
    );
    assert_eq!(restored.config().threshold, Threshold::Raw(8.0));
    assert_eq!(restored.status().events, 63);
    let mut saved = [0; <AftershockDetector>::CHECKPOINT_LEN];
    let len = restored.save(&mut saved).unwrap();
    assert_eq!(saved[..len], bytes);
}

#[test]
fn a_stored_fit_opens_whole() {
    for (model, events, unit) in [
        ("steady", "events.csv", "s"),
        ("trend", "events.csv", "s"),
        ("omori", "quakes.csv", "d"),
        ("etas", "quakes.csv", "d"),
    ] {
        let name = format!("{model}.fit");
        let (events, fit) = (fixture(events), fixture(&name));
        let flags = [
            "--time-unit",
            unit,
            "--start",
            "40",
            "--simulations",
            "19",
            "--json",
        ];
        let used =
            &evstat(&[&["test", &events, "--against", &fit], &flags[..]].concat()).json()["fit"];
        assert_eq!(used["model"], model);
        assert_eq!(used["fitted"], false);
        assert_eq!(used["parameters"], stored_json(&name)["parameters"]);
    }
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

#[test]
fn every_kind_of_stored_watch_carries_on_as_one_that_never_stopped() {
    let seconds = "--time-unit s --resolution 1ms --threshold 10";
    let sensor = "--hold-off 5ms --dispersion 1.1 --min-ratio 1.5 --max-duration 60s --ends";
    let channels = "--channels unit --detectors a,b,c --coincidence 2 --within 2s";
    let etas = "--resolution 1s --threshold 8 --max-mag 9 --against etas.fit";
    // The rows that each has seen, and the lines printed before and after that.
    for (kind, input, flags, seen, [before, after]) in [
        ("sensor", "events.csv", [seconds, sensor], 130, [1, 1]),
        ("leap", "leap.csv", [seconds, ""], SEEN + 1, [0, 1]),
        (
            "trend",
            "events.csv",
            [seconds, "--against trend.fit"],
            SEEN,
            [0, 2],
        ),
        ("channels", "hits.csv", [seconds, channels], 212, [0, 1]),
        ("etas", "quakes.csv", [etas, ""], 63, [0, 1]),
    ] {
        let folder = copies();
        let text = std::fs::read_to_string(fixture(input)).unwrap();
        let lines = Vec::from_iter(text.lines().skip(1));
        let watch = |state: &str, rows: &[&str]| {
            let piped = folder.path().join("piped");
            std::fs::write(&piped, format!("{}\n{}\n", lines[0], rows.join("\n"))).unwrap();
            let arguments = format!("watch - --json {} {state}", flags.join(" "));
            let run = (command()
                .args(arguments.split_whitespace())
                .current_dir(&folder))
            .stdin(std::fs::File::open(piped).unwrap())
            .output()
            .unwrap();
            assert!(run.status.success(), "{kind}: {run:?}");
            Vec::from_iter(
                String::from_utf8(run.stdout)
                    .unwrap()
                    .lines()
                    .map(String::from),
            )
        };
        let whole = watch("", &lines[1..]);
        assert_eq!(whole.len(), before + after, "{kind}");
        let resumed = watch(&format!("--state watch-{kind}.state"), &lines[1 + seen..]);
        assert_eq!(resumed, whole[before..], "{kind}");
    }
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
    let folder = copies();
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
    let all = "analyze blocks changes compare convert crosscheck decluster fit info period power \
               ripley scan sky spacetime test tune waits watch";
    assert_eq!(commands.join(" "), all);
}
