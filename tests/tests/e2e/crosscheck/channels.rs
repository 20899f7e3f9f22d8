//! Devices with several channels.

use evstat_core::stream::{Channels, CoincidenceConfig, Detector};
use evstat_core::wire::{Finding, Input, Message};
use evstat_tests::{Run, assert_says, evstat, evstat_with_input};
use serde_json::{Value, json};

use super::captures::check_bytes;
use super::library::{CONFIG, changed, frames, new_device, serve};
use super::one_difference;

/// Two of 3 detectors, in one of 2 bands and in one bin.
fn channels() -> Channels<6> {
    Channels::new(CONFIG, CoincidenceConfig::new(3, 2, 2, 0).step(100)).unwrap()
}

/// A particle hits channel 0 in bin 50, a burst is in 1 and 3 in bin 120, and 4 dies at bin 80.
fn count(channel: u16, bin: u64) -> u64 {
    match (channel, bin) {
        (0, 50) | (1 | 3, 120) => 70,
        (4, 80..) => 0,
        _ => 7 + (bin + u64::from(channel)) % 3,
    }
}

/// 200 bins of 0.1 s in each channel, with a checkpoint after every 50.
pub fn dump() -> Vec<u8> {
    let (mut device, mut channels) = (new_device().checkpoint_every(300), channels());
    device.start(&mut channels);
    for bin in 1..=200 {
        let bins = (0..6).map(|channel| {
            let (end, count) = (100 * bin, count(channel, bin));
            (channel, Input::Counts { end, count })
        });
        device.feed(&mut channels, bins, drop).unwrap();
    }
    std::mem::take(&mut device.line().0)
}

#[test]
fn a_devices_own_channels_are_checked_even_after_a_loss() {
    let mut frames = frames(&dump());
    let is_target = |sent: &Message| matches!(sent, Message::ChannelInputs { first: 360, .. });
    for unchecked in [0, 240] {
        let run = check_bytes(&Vec::from_iter(
            frames.iter().flat_map(|frame| frame.1.clone()),
        ));
        let section = &run.json()["crosscheck"];
        let counts = json!([section["compared"], section["unchecked"]]);
        assert_eq!(counts, json!([1200 - unchecked, unchecked]));
        let [alarm] = &section["alarms"].as_array().unwrap()[..] else {
            panic!("{section:#}");
        };
        let host = &alarm["host"];
        assert_eq!(
            json!([host["time"], host["channels"]]),
            json!([12.0, ["1", "3"]])
        );
        assert_eq!(
            section["channels"]["alarms"][0]["host"]["channels"],
            json!(["0"])
        );
        assert_eq!(section["channels"]["dead"], json!(["4"]));
        assert_says(&run.stderr, &["Channel 4 seems dead"]);
        frames.retain(|(sent, _)| !is_target(sent));
    }
}

#[test]
fn a_difference_names_its_channel() {
    type Fault = fn(&mut Message);
    let faults: [(Fault, &str); 3] = [
        (
            |sent| {
                if let Message::ChannelInputs {
                    first: 1080,
                    inputs,
                } = sent
                {
                    inputs[5].input = Input::Counts {
                        end: 18_100,
                        count: 6,
                    };
                }
            },
            "channel[5].digest",
        ),
        (
            |sent| {
                if let Message::Finding { finding, .. } = sent
                    && let Finding::Alarm { channel: 3, alarm } = finding
                {
                    alarm.onset += 1;
                }
            },
            "channel[3].alarm.onset",
        ),
        (
            |sent| {
                if let Message::Finding { finding, .. } = sent
                    && let Finding::Trigger(trigger) = finding
                {
                    trigger.detectors = 7;
                }
            },
            "trigger.detectors",
        ),
    ];
    for (fault, field) in faults {
        let section = one_difference(&check_bytes(&changed(&dump(), fault)), "wrong_result");
        assert_eq!(section["details"][0]["field"], field);
    }
}

#[test]
fn watch_prints_a_devices_triggers_and_warns_of_its_dead_channel() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, dump()).unwrap();
    let program = format!("cat '{}'", file.path().display());
    let run = evstat(&["watch", "--ends", "--exec", &program]);
    let lines = Vec::from_iter(run.stdout.lines().skip(1));
    assert_eq!(lines.len(), 3, "{}", run.stdout);
    assert_says(lines[0], &["rose", "in 1 and 3"]);
    assert_says(lines[1], &["ended", "in 1"]);
    assert_says(&run.stderr, &["Channel 4 seems dead"]);
    evstat(&["watch", "--exec", &program, "--channels", "a"])
        .assert_fails(2, &["its own channels"]);
}

pub fn table(detectors: u16) -> String {
    let rows = (1..=200).flat_map(|bin| {
        (0..2 * detectors).map(move |channel| {
            let band = ["hard", "soft"][usize::from(channel % 2)];
            format!("{bin},n{},{band},{}\n", channel / 2, count(channel, bin))
        })
    });
    format!("time,unit,band,counts\n{}", String::from_iter(rows))
}

fn run(command: &str, detectors: u16, flags: &[&str]) -> Run {
    let common = "- --counts 1 --channels unit,band --false-alarm-every 1e6 --json";
    let args = [command].into_iter().chain(common.split(' '));
    let args = Vec::from_iter(args.chain(flags.iter().copied()));
    evstat_with_input(&args, table(detectors))
}

fn replay(detectors: u16, flags: &[&str]) -> Run {
    let (mut device, mut channels) = (new_device(), channels());
    device.start(&mut channels);
    let port = serve(device, channels, |_, _, _| {});
    run(
        "crosscheck",
        detectors,
        &[flags, &["--port", &port.name]].concat(),
    )
}

#[test]
fn a_replay_to_channels_raises_the_alarms_of_watch() {
    for (flags, alarms) in [(&["--coincidence", "2", "--within", "1"][..], 1), (&[], 4)] {
        let section = replay(3, flags).json()["crosscheck"].take();
        assert_eq!(section["compared"], 1201);
        let pairs = section["alarms"].as_array().unwrap().iter();
        let watched = run("watch", 3, flags);
        let watched = watched.text().lines().map(serde_json::from_str::<Value>);
        let watched = Vec::from_iter(watched.map(Result::unwrap));
        assert_eq!(
            Vec::from_iter(pairs.map(|pair| pair["device"].clone())),
            watched
        );
        assert_eq!(watched.len(), alarms);
    }
}

#[test]
fn a_device_without_the_channels_says_so_and_one_with_them_takes_a_single_stream() {
    replay(4, &[]).assert_fails(1, &["lacks the room for 8 channels"]);
    let (mut device, mut detector) = (new_device(), Detector::new(CONFIG).unwrap());
    device.start(&mut detector);
    let port = serve(device, detector, |_, _, _| {});
    run("crosscheck", 3, &["--port", &port.name])
        .assert_fails(1, &["has no channels", "--channels"]);

    let (mut device, mut channels) = (new_device(), channels());
    device.start(&mut channels);
    let port = serve(device, channels, |_, _, _| {});
    let crab = evstat(&["crosscheck", "--example", "crab", "--port", &port.name]);
    assert_says(crab.text(), &["gives the host's bits"]);
}
