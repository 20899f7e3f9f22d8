//! `evstat crosscheck` against a simulated device with chosen faults, on a pseudo-terminal.

pub mod captures;
pub mod channels;
mod device;
mod emulated;
mod library;
mod programs;
mod resuming;
mod sky;
mod tables;

use evstat_core::stream::Threshold;
use evstat_core::wire::{Input, Message, Refusal, Request};
use evstat_tests::{Run, assert_says, evstat, evstat_with_input};
use serde_json::{Value, json};

pub use device::pseudo_terminal;
use device::{Faults, Reaction};

/// A hundred events 1,000 apart, then sixty about 10 apart. Input n is on line n + 1.
fn burst() -> String {
    let slow = (0..100).map(|i| 1000 * i);
    let fast = (0..60).map(|i| 100_000 + 10 * i + i % 3);
    slow.chain(fast).map(|time| format!("{time}\n")).collect()
}

fn check(faults: Faults, flags: &[&str]) -> Run {
    let port = device::start(faults);
    let args = [
        "crosscheck",
        "-",
        "--threshold",
        "12",
        "--resolution",
        "1",
        "--port",
        &port.name,
    ];
    evstat_with_input(&[&args, flags].concat(), burst())
}

fn hearing(hear: impl FnMut(&mut Message) -> Reaction + Send + 'static) -> Faults {
    Faults {
        hear: Box::new(hear),
        ..Faults::default()
    }
}

fn saying(say: impl FnMut(&mut Message) + Send + 'static) -> Faults {
    Faults {
        say: Box::new(say),
        ..Faults::default()
    }
}

fn on_line(line: impl FnMut(&Message, &mut Vec<u8>) + Send + 'static) -> Faults {
    Faults {
        line: Box::new(line),
        ..Faults::default()
    }
}

/// The section of a check that must have found one difference, of this kind.
#[track_caller]
fn one_difference(run: &Run, kind: &str) -> Value {
    assert_eq!(run.status, 3, "{}{}", run.stdout, run.stderr);
    let section = serde_json::from_str::<Value>(&run.stdout).unwrap()["crosscheck"].take();
    assert_eq!(section["differences"], 1, "{section:#}");
    assert_eq!(section["details"][0]["kind"], kind, "{section:#}");
    section
}

fn batch_results(section: &Value) -> Vec<&str> {
    let batches = section["batch"].as_array().unwrap().iter();
    batches
        .map(|batch| batch["result"].as_str().unwrap())
        .collect()
}

pub fn flip_statistic(message: &mut Message) {
    if let Message::Alarm { alarm, .. } = message {
        alarm.statistic = f64::from_bits(alarm.statistic.to_bits() ^ 1);
    }
}

fn is_alarm(message: &Message) -> bool {
    matches!(message, Message::Alarm { .. })
}

#[test]
fn a_sound_device_agrees_and_raises_the_alarms_of_watch() {
    let section = &check(Faults::default(), &["--json"]).json()["crosscheck"];
    assert_eq!(
        (&section["compared"], &section["differences"]),
        (&json!(160), &json!(0))
    );
    assert_eq!(batch_results(section), ["same"; 3]);
    let args = [
        "watch",
        "-",
        "--threshold",
        "12",
        "--resolution",
        "1",
        "--json",
    ];
    let alarm = evstat_with_input(&args, burst()).json();
    assert_eq!(section["alarms"].as_array().unwrap().len(), 1);
    for end in ["device", "host"] {
        for key in ["time", "onset", "direction", "statistic"] {
            assert_eq!(section["alarms"][0][end][key], alarm[key]);
        }
    }
}

#[test]
fn bins_and_gaps_are_replayed_too() {
    for flags in [
        &["--counts", "500"][..],
        &["--start", "-5", "--gap", "100401,100455", "--end", "101000"],
    ] {
        let section =
            &check(Faults::default(), &[flags, &["--json"]].concat()).json()["crosscheck"];
        assert!(section["compared"].as_u64() > Some(150), "{section:#}");
    }
}

#[test]
fn a_changed_bit_in_an_alarm_is_named_with_both_values() {
    let section = one_difference(&check(saying(flip_statistic), &["--json"]), "wrong_result");
    let (difference, alarm) = (&section["details"][0], &section["alarms"][0]);
    assert_eq!(
        (&difference["field"], &difference["input"]),
        (&json!("alarm.statistic"), &alarm["input"])
    );
    let bits = alarm["host"]["statistic"].as_f64().unwrap().to_bits();
    let line = format!("line {}", alarm["input"].as_u64().unwrap() + 1);
    let (device, host) = (
        format!("{:x}) on the device", bits ^ 1),
        format!("{bits:x}) on the host"),
    );
    assert_says(
        &check(saying(flip_statistic), &[]).stdout,
        &["Wrong result", &line, &device, &host],
    );
}

#[test]
fn a_changed_bit_in_a_batch_result_is_named() {
    let faults = saying(|message| {
        if let Message::BatchResult { answer, .. } = message
            && answer.len() == 32
        {
            answer[5] = f64::from_bits(answer[5].to_bits() ^ 1);
        }
    });
    let section = one_difference(&check(faults, &["--json"]), "wrong_result");
    assert_eq!(section["details"][0]["field"], "ripley.z[2]");
    assert_eq!(batch_results(&section), ["same", "different", "same"]);
}

#[test]
fn a_state_that_goes_wrong_is_traced_to_its_input() {
    let faults = hearing(|message| {
        if let Message::Inputs { inputs, .. } = message {
            for input in inputs
                .iter_mut()
                .filter(|input| **input == Input::Event(37_000))
            {
                *input = Input::Advance(37_000);
            }
        }
        Reaction::Obey
    });
    let section = one_difference(&check(faults, &["--json"]), "wrong_result");
    let keys = ["field", "input", "last_input", "line"];
    let found = keys.map(|key| section["details"][0][key].clone());
    assert_eq!(json!(found), json!(["digest", 37, 37, 38]));
}

#[test]
fn another_threshold_is_reported_as_a_setting_even_if_the_device_hides_it() {
    let other_threshold = || {
        hearing(|message| {
            if let Message::Configure { config, .. } = message {
                config.threshold = Threshold::Raw(17.0);
            }
            Reaction::Obey
        })
    };
    let section = one_difference(&check(other_threshold(), &["--json"]), "other_settings");
    let expected = json!({"kind": "other_settings", "field": "threshold", "device": "Raw(17.0)", "host": "Raw(12.0)"});
    assert_eq!(section["details"][0], expected);

    let mut hiding = other_threshold();
    hiding.say = Box::new(|message| {
        if let Message::Hello(hello) = message {
            hello.config.threshold = Threshold::Raw(12.0);
        }
    });
    one_difference(&check(hiding, &["--json"]), "other_settings");
}

#[test]
fn a_dropped_cut_or_changed_frame_is_lost_and_no_wrong_result() {
    let damages: [fn(&mut Vec<u8>); 3] = [
        Vec::clear,
        |bytes| bytes.truncate(bytes.len() / 2),
        |bytes| bytes[9] ^= 4,
    ];
    let targets: [fn(&Message) -> bool; 3] = [
        is_alarm,
        |message| matches!(message, Message::Status(status) if status.inputs == 48),
        |message| matches!(message, Message::BatchResult { answer, .. } if answer.len() == 10),
    ];
    for damage in damages {
        for is_target in targets {
            let mut once = 0..1;
            let faults = on_line(move |message, bytes| {
                if is_target(message) && once.next().is_some() {
                    damage(bytes);
                }
            });
            let section = one_difference(&check(faults, &["--json"]), "lost_frame");
            assert_eq!(section["compared"], 160);
        }
    }
}

#[test]
fn inputs_that_never_arrive_are_reported_and_sent_again() {
    let mut misses = 0..1;
    let faults = hearing(move |message| match message {
        Message::Inputs { first: 32, .. } if misses.next().is_some() => Reaction::Miss,
        _ => Reaction::Obey,
    });
    let section = one_difference(&check(faults, &["--json"]), "lost_frame");
    let difference = &section["details"][0];
    assert_eq!(
        json!([
            difference["input"],
            difference["last_input"],
            section["compared"]
        ]),
        json!([32, 47, 160])
    );
}

#[test]
fn a_device_that_is_slow_to_start_is_asked_again() {
    let mut misses = 0..1;
    let faults = hearing(move |_| misses.next().map_or(Reaction::Obey, |_| Reaction::Miss));
    assert_eq!(
        check(faults, &["--json"]).json()["crosscheck"]["compared"],
        160
    );
}

#[test]
fn noise_and_overlong_frames_between_frames_cost_only_a_warning() {
    let faults = on_line(|message, bytes| {
        if is_alarm(message) {
            bytes.extend(b"boot log\r\n\0\xff\x01\0".iter().chain(&[7; 1000]));
        }
    });
    let run = check(faults, &[]);
    assert_says(run.text(), &["host's bits on 160 inputs, 1 alarm"]);
    assert_says(&run.stderr, &["3 damaged frames"]);
}

#[test]
fn a_reset_in_mid_run_stops_the_check() {
    let faults = hearing(|message| match message {
        Message::Inputs { first: 64, .. } => Reaction::Reset,
        _ => Reaction::Obey,
    });
    let section = one_difference(&check(faults, &["--json"]), "reset");
    assert_eq!(
        json!([section["details"][0]["input"], section["compared"]]),
        json!([64, 64])
    );
}

#[test]
fn a_method_too_large_for_the_device_is_a_stated_skip() {
    let faults = saying(|message| {
        if let Message::BatchResult { .. } = message {
            *message = Message::Refused(Refusal::TooLarge);
        }
    });
    assert_says(
        check(faults, &[]).text(),
        &["0 batch values", "skipped: the device lacks the memory"],
    );
}

#[test]
fn a_batch_method_may_take_longer_than_the_timeout() {
    let slow = hearing(|message| {
        if let Message::BatchRequest(Request::Changes { .. }) = message {
            std::thread::sleep(std::time::Duration::from_secs(3));
        }
        Reaction::Obey
    });
    let report = check(slow, &["--timeout", "2s", "--json"]).json();
    assert_eq!(batch_results(&report["crosscheck"]), ["same"; 3]);
}

#[test]
fn another_version_or_an_unknown_capacity_is_refused() {
    // Version 2, frame 0, message 0, and their CRC-32.
    let faults = on_line(|_, bytes| *bytes = vec![0, 2, 2, 1, 1, 5, 0x97, 0x17, 0x4d, 0x8b, 0]);
    check(faults, &[]).assert_fails(1, &["protocol version 2", "update"]);

    let faults = saying(|message| {
        if let Message::Hello(hello) = message {
            hello.hull_capacity = 17;
        }
    });
    check(faults, &[]).assert_fails(1, &["capacity of 17", "build it with one of"]);
}

#[test]
fn a_missing_silent_or_noisy_port_ends_with_its_remedy() {
    let folder = tempfile::tempdir().unwrap();
    let missing = folder.path().join("port").display().to_string();
    let (silent, _far_end) = device::pseudo_terminal();
    for command in [&["crosscheck", "--example", "crab"][..], &["watch"]] {
        let run = |port| evstat(&[command, &["--timeout", "0.3s", "--port", port]].concat());
        run(&missing).assert_fails(1, &["cannot open the port", "cable"]);
        run(&silent.name).assert_fails(1, &["silent for 0.3 s", "--timeout"]);
    }
    let noisy = on_line(|_, bytes| bytes.iter_mut().for_each(|byte| *byte ^= 0x55));
    check(noisy, &["--timeout", "2s"]).assert_fails(1, &["only noise", "--baud"]);

    let mut is_dead = false;
    let dying = hearing(move |message| {
        is_dead |= matches!(message, Message::Inputs { first: 32, .. });
        if is_dead {
            Reaction::Miss
        } else {
            Reaction::Obey
        }
    });
    check(dying, &["--timeout", "2s"]).assert_fails(1, &["no answer for 2 s after 32 inputs"]);
}

#[test]
fn a_device_that_errs_and_then_falls_silent_still_differs() {
    let mut is_dead = false;
    let mut faults = hearing(move |message| {
        is_dead |= matches!(message, Message::Inputs { first: 64, .. });
        if is_dead {
            Reaction::Miss
        } else {
            Reaction::Obey
        }
    });
    faults.say = Box::new(|message| match message {
        Message::Status(status) if status.inputs >= 32 => status.digest ^= 1,
        _ => {}
    });
    let run = check(faults, &["--timeout", "3s", "--json"]);
    one_difference(&run, "wrong_result");
    assert_says(&run.stderr, &["stopped early", "no answer"]);
}

#[test]
fn wrong_usage_is_told_before_any_device_is_touched() {
    let crab = ["crosscheck", "--example", "crab"];
    evstat(&crab).assert_fails(2, &["--port or --exec"]);
    evstat(&[&crab[..], &["--capture", "a"]].concat()).assert_fails(2, &["leave out the catalog"]);
    evstat(&["watch", "--port", "a", "--min-mag", "3"]).assert_fails(2, &["and its flags"]);
    evstat(&["watch", "--exec", "true", "--baud", "9600"]).assert_fails(2, &["--baud"]);
    evstat(&["crosscheck", "--capture", "a", "--threshold", "3"])
        .assert_fails(2, &["own settings"]);
}

#[test]
fn shifting_all_times_changes_no_alarm() {
    use crate::watch::clock::{SHIFT, assert_shifted, fast_burst_in_nanoseconds};

    let [shifted, plain] = [SHIFT, 0].map(|shift| {
        let port = device::start(Faults::default());
        let flags = "crosscheck - --time-unit unix --no-batch --json --port".split(' ');
        let flags = Vec::from_iter(flags.chain([&*port.name]));
        let report = evstat_with_input(&flags, fast_burst_in_nanoseconds(shift)).json();
        let alarms = report["crosscheck"]["alarms"].as_array().unwrap().iter();
        Vec::from_iter(alarms.map(|pair| pair["device"].clone()))
    });
    assert_shifted(&shifted, &plain);
}
