//! Checks that carry on from a checkpoint, and devices that have none.

use std::io::{BufRead as _, BufReader};
use std::ops::Range;
use std::process::Stdio;

use evstat_core::stream::{Detector, Rules};
use evstat_core::wire::{Device, Input, Message, Refusal};
use evstat_tests::{assert_says, evstat};
use serde_json::{Value, json};

use super::captures::check_bytes;
use super::device::Reaction;
use super::library::{CONFIG, Line, changed, frames, new_device, serve};
use super::{check, hearing, one_difference};

/// One event a second, but for a burst of a hundred a second in events 500 to 539.
fn tick(event: u64) -> u64 {
    1000 * event - 990 * (event.clamp(499, 539) - 499)
}

/// Feeds them ten at a time.
fn feed(device: &mut Device<Line>, detector: &mut Detector, events: Range<u64>) {
    for first in events.step_by(10) {
        let inputs = (first..first + 10).map(|event| Input::Event(tick(event)));
        device.feed(detector, inputs, drop).unwrap();
    }
}

/// What a device sends from power-up, with a checkpoint at every hundredth input.
fn dump(detector: &mut Detector, events: Range<u64>) -> Vec<u8> {
    let mut device = new_device().checkpoint_every(100);
    device.start(detector);
    feed(&mut device, detector, events);
    std::mem::take(&mut device.line().0)
}

fn new_detector() -> Detector {
    Detector::new(CONFIG).unwrap()
}

fn restored(detector: &Detector) -> Detector {
    let mut bytes = [0; Detector::<24>::CHECKPOINT_LEN];
    detector.save(&mut bytes).unwrap();
    Detector::restore(&bytes).unwrap()
}

/// The inputs compared and unchecked, in a capture that must show no difference.
#[track_caller]
fn counts(bytes: &[u8]) -> Value {
    let section = check_bytes(bytes).json()["crosscheck"].take();
    json!([section["compared"], section["unchecked"]])
}

fn without(bytes: &[u8], mut is_lost: impl FnMut(usize, &Message) -> bool) -> Vec<u8> {
    let frames = frames(bytes).into_iter().enumerate();
    let kept = frames.filter(|(at, (message, _))| !is_lost(*at, message));
    kept.flat_map(|(_, (_, bytes))| bytes).collect()
}

#[test]
fn lost_inputs_cost_those_up_to_the_next_checkpoint() {
    let whole = dump(&mut new_detector(), 0..800);
    assert_eq!(counts(&whole), json!([800, 0]));
    let lossy = without(&whole, |_, sent| {
        matches!(sent, Message::Inputs { first: 230, .. })
    });
    assert_eq!(counts(&lossy), json!([730, 70]));
    let run = check_bytes(&lossy);
    assert_says(
        &run.stderr,
        &["resumed at a checkpoint", "Could not check 70 inputs"],
    );
    let alarm = &run.json()["crosscheck"]["alarms"][0];
    assert_eq!(alarm["host"]["direction"], "up");
}

#[test]
fn no_lost_frame_is_a_wrong_result_or_costs_more_than_two_checkpoints() {
    let whole = dump(&mut new_detector(), 400..700);
    let mut kinds = frames(&whole).into_iter().map(|(message, _)| message);
    let last = kinds.rposition(|sent| matches!(sent, Message::Checkpoint { .. }));
    for lost in 0..last.unwrap() {
        let found = counts(&without(&whole, |at, _| at == lost));
        let [compared, unchecked] = [0, 1].map(|at| found[at].as_u64().unwrap());
        assert!(
            compared + unchecked == 300 && unchecked <= 100,
            "{lost}: {found}"
        );
    }
    // The checkpoint that would have mended a loss lacks a part too.
    let mut parts = 0..1;
    let lossy = without(&whole, |_, sent| match sent {
        Message::Inputs { first, .. } => *first == 30,
        Message::CheckpointPart { first: 256, .. } => parts.next().is_some(),
        _ => false,
    });
    assert_eq!(counts(&lossy), json!([130, 170]));
}

#[test]
fn a_late_logger_is_checked_from_the_first_checkpoint_and_in_seconds() {
    let whole = dump(&mut new_detector(), 0..800);
    let late = without(&whole, |at, _| at < 9);
    assert_eq!(counts(&late), json!([700, 100]));
    let report = check_bytes(&late).json();
    assert_eq!(report["crosscheck"]["alarms"][0]["host"]["onset"], 499.0);
}

#[test]
fn a_recovery_from_power_loss_is_no_wrong_result() {
    let mut detector = new_detector();
    let before = dump(&mut detector, 0..450);
    let after = dump(&mut restored(&detector), 450..800);
    let whole = [&before[..], &after].concat();
    assert_eq!(counts(&whole), json!([800, 0]));
    let alarm = &check_bytes(&whole).json()["crosscheck"]["alarms"][0];
    assert_eq!(alarm["host"]["onset"], 499.0);

    // The power fails before the last status is out, and the greeting is lost.
    let cut = &before[..before.len() - 5];
    assert_eq!(counts(&[cut, &after].concat()), json!([790, 10]));
    let ungreeted = without(&after, |at, _| at < 3);
    assert_eq!(counts(&[before, ungreeted].concat()), json!([700, 100]));
}

#[test]
fn a_recovery_without_checkpoints_is_unchecked() {
    let mut detector = new_detector();
    let before = dump(&mut detector, 0..50);
    let after = changed(&dump(&mut restored(&detector), 50..90), |sent| match sent {
        Message::Checkpoint { hello, .. } => *sent = Message::Hello(hello.clone()),
        Message::CheckpointPart { .. } => *sent = Message::Refused(Refusal::Unsupported),
        _ => {}
    });
    assert_eq!(counts(&[before, after].concat()), json!([50, 40]));
}

#[test]
fn a_checkpoint_that_is_not_the_twins_state_is_a_wrong_result() {
    let whole = dump(&mut new_detector(), 0..150);
    let parts = frames(&dump(&mut new_detector(), 10..160)).into_iter();
    let is_part = |sent: &Message| matches!(sent, Message::CheckpointPart { .. });
    let mut parts = parts.map(|(message, _)| message).filter(is_part);
    let other = changed(&whole, |sent| {
        if is_part(sent) {
            *sent = parts.next().unwrap();
        }
    });
    let damaged = changed(&whole, |sent| {
        if let Message::CheckpointPart {
            first: 256, bytes, ..
        } = sent
        {
            bytes[3] ^= 1;
        }
    });
    for (bytes, field) in [(other, "checkpoint.digest"), (damaged, "checkpoint")] {
        let section = one_difference(&check_bytes(&bytes), "wrong_result");
        assert_eq!(section["details"][0]["field"], field);
    }
}

#[test]
fn a_new_clock_and_the_end_of_a_transient_are_compared() {
    let (mut device, mut detector) = (new_device(), new_detector());
    device.start(&mut detector);
    feed(&mut device, &mut detector, 600..900);
    (device.feed(&mut detector, [Input::SetClock(tick(399))], drop)).unwrap();
    feed(&mut device, &mut detector, 400..700);
    assert_eq!(counts(&device.line().0), json!([601, 0]));
    let wrong = changed(&device.line().0, |sent| {
        if let Message::Finding { finding, .. } = sent
            && let evstat_core::wire::Finding::Transient { transient, .. } = finding
        {
            transient.end += 1;
        }
    });
    let section = one_difference(&check_bytes(&wrong), "wrong_result");
    assert_eq!(section["details"][0]["field"], "transient.end");
}

#[test]
fn watch_prints_the_ends_of_transients_only_when_asked() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, dump(&mut new_detector(), 0..800)).unwrap();
    let program = format!("cat '{}'", file.path().display());
    let lines = |flags: &[&str]| {
        let run = evstat(&[&["watch", "--json", "--exec", &program], flags].concat());
        Vec::from_iter(
            (run.stdout.lines()).map(|line| serde_json::from_str::<Value>(line).unwrap()),
        )
    };
    let (alarms, all) = (lines(&[]), lines(&["--ends"]));
    assert_eq!((alarms.len(), all.len(), &all[0]), (1, 2, &alarms[0]));
    let [onset, end, time] = ["onset", "end", "time"].map(|key| all[1][key].as_f64().unwrap());
    assert!(
        onset == 499.0 && (end - 499.4).abs() < 1e-9 && time > end,
        "{}",
        all[1]
    );
}

/// Watches until the first alarm, and gives that and the check of the recording.
fn watch_to_alarm(port: &str, flags: &[&str]) -> (Value, Value) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("line.capture");
    let mut command = evstat_tests::command();
    command
        .args(["watch", "--json", "--port", port])
        .args(flags);
    let command = command.arg("--record").arg(&path).stdout(Stdio::piped());
    let mut watch = command.stderr(Stdio::null()).spawn().unwrap();
    let alarm = BufReader::new(watch.stdout.take().unwrap()).lines().next();
    watch.kill().unwrap();
    watch.wait().unwrap();
    let section = check_bytes(&std::fs::read(path).unwrap()).json()["crosscheck"].take();
    (
        serde_json::from_str(&alarm.unwrap().unwrap()).unwrap(),
        section,
    )
}

#[test]
fn a_late_listener_asks_for_a_checkpoint_and_again_after_a_loss() {
    let (mut device, mut detector) = (new_device(), new_detector());
    device.start(&mut detector);
    feed(&mut device, &mut detector, 0..300);
    device.line().0.clear();
    let mut requests = 0;
    let port = serve(device, detector, move |device, detector, asked| {
        requests += u32::from(*asked == Message::CheckpointRequest);
        match (asked, requests) {
            (Message::CheckpointRequest, 1) => {
                feed(device, detector, 300..400);
                let sent = device.line().0.len();
                feed(device, detector, 400..410);
                device.line().0.truncate(sent);
                feed(device, detector, 410..450);
            }
            (Message::CheckpointRequest, 2) => feed(device, detector, 450..520),
            _ => {}
        }
    });
    let (alarm, section) = watch_to_alarm(&port.name, &[]);
    assert_eq!(
        (&alarm, &alarm["onset"]),
        (&section["alarms"][0]["host"], &json!(499.0))
    );
    assert_eq!(section["unchecked"], 350);
}

#[test]
fn watch_leaves_a_restored_baseline_alone() {
    let (mut device, mut detector) = (new_device(), new_detector());
    device.start(&mut detector);
    let port = serve(device, detector, |device, detector, asked| match asked {
        Message::Configure { source, .. } if *source == evstat_core::wire::Source::Sensor => {
            feed(device, detector, 0..500);
            let sent = std::mem::take(&mut device.line().0);
            (*device, *detector) = (new_device(), restored(detector));
            device.line().0 = sent;
            device.start(detector);
        }
        // A quiet device is asked for a sign of life. A new run would have no baseline for these.
        Message::StatusRequest if device.inputs() == 0 => feed(device, detector, 500..510),
        _ => {}
    });
    let (alarm, section) = watch_to_alarm(&port.name, &["--threshold", "12", "--timeout", "4s"]);
    assert_eq!(
        json!([alarm["onset"], section["compared"]]),
        json!([499.0, 510])
    );
}

#[test]
fn a_device_of_the_first_release_is_checked_under_the_first_rules() {
    let old = || {
        hearing(|message| match message {
            Message::Configure { config, .. } if config.rules != Rules::V1 => Reaction::Refuse,
            _ => Reaction::Obey,
        })
    };
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("line.capture").display().to_string();
    let run = check(old(), &["--json", "--record", &path]);
    assert_says(&run.stderr, &["only version 1", "Update its firmware"]);
    let section = &run.json()["crosscheck"];
    assert_eq!(
        json!([section["compared"], section["device"]["rules"]]),
        json!([160, 1])
    );
    assert_eq!(counts(&std::fs::read(path).unwrap()), json!([160, 0]));

    check(old(), &["--hold-off", "2", "--min-ratio", "1.2"]).assert_fails(
        1,
        &["lacks --hold-off and --min-ratio", "update its firmware"],
    );
    check(old(), &["--rules", "2"]).assert_fails(1, &["only version 1", "--rules"]);
    assert_eq!(
        check(old(), &["--rules", "1"]).stderr,
        check(Default::default(), &[]).stderr
    );
}

#[test]
fn the_settings_for_real_sensors_reach_the_device() {
    let flags = "--hold-off 15 --dispersion 1.5 --min-ratio 1.2 --max-duration 50000";
    let flags = Vec::from_iter(flags.split(' ').chain(["--json"]));
    let sound = hearing(|message| {
        if let Message::Configure { config, .. } = message {
            let given = (
                config.hold_off,
                config.dispersion,
                config.min_ratio,
                config.max_duration,
            );
            assert_eq!(given, (15, 1.5, 1.2, 50_000));
        }
        Reaction::Obey
    });
    assert_eq!(check(sound, &flags).json()["crosscheck"]["compared"], 160);
    let forgetful = hearing(|message| {
        if let Message::Configure { config, .. } = message {
            config.hold_off = 0;
        }
        Reaction::Obey
    });
    let section = one_difference(&check(forgetful, &flags), "other_settings");
    assert_eq!(section["details"][0]["field"], "hold_off");
}
