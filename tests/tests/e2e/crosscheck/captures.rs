//! Recording a line, and checking the record.

use evstat_tests::{Run, assert_says, evstat};
use serde_json::Value;

use super::device::Faults;
use super::{check, flip_statistic, one_difference, saying};

/// The emulated Cortex-M0's test source, as the first release recorded it. Never renew it.
/// Of its 300 events the device lost 4 to a full queue.
pub const VERSION_1: &[u8] = include_bytes!("../../../fixtures/stable/emulated.capture");
const HEADER: &[u8] = b"evstat capture 1\n";

pub fn check_bytes(bytes: &[u8]) -> Run {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    evstat(&[
        "crosscheck",
        "--json",
        "--capture",
        file.path().to_str().unwrap(),
    ])
}

/// The device's frames, by the layout in the manual.
pub fn device_frames() -> Vec<Vec<u8>> {
    let (mut rest, mut bytes) = (VERSION_1.strip_prefix(HEADER).unwrap(), Vec::new());
    while let [sender, low, high, tail @ ..] = rest {
        let (record, next) = tail.split_at(u16::from_le_bytes([*low, *high]).into());
        if *sender == b'D' {
            bytes.extend(record);
        }
        rest = next;
    }
    let frames = bytes
        .split(|&byte| byte == 0)
        .filter(|frame| !frame.is_empty());
    frames.map(|frame| [&[0], frame, &[0]].concat()).collect()
}

#[test]
fn a_capture_gives_the_result_of_the_live_check_and_is_never_replaced() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("line.capture").display().to_string();
    let flags = ["--json", "--record", &path];
    let live = one_difference(&check(saying(flip_statistic), &flags), "wrong_result");
    check(Faults::default(), &flags).assert_fails(1, &["exists", "another name"]);

    let later = one_difference(&check_bytes(&std::fs::read(&path).unwrap()), "wrong_result");
    assert_eq!(
        (&later["compared"], &later["batch"]),
        (&live["compared"], &live["batch"])
    );
    for key in ["input", "field", "device", "host"] {
        assert_eq!(later["details"][0][key], live["details"][0][key]);
    }
}

#[test]
fn the_first_version_and_a_plain_dump_stay_readable() {
    for bytes in [VERSION_1, &device_frames().concat()] {
        let json = check_bytes(bytes).json();
        assert_eq!(json["catalog"]["events"], 296);
        assert_eq!(json["crosscheck"]["alarms"][0]["host"]["direction"], "up");
    }
}

#[test]
fn any_frame_missing_from_a_devices_own_run_is_a_loss() {
    let frames = device_frames();
    for missing in frames.len() / 2..frames.len() / 2 + 4 {
        let mut frames = frames.clone();
        frames.remove(missing);
        one_difference(&check_bytes(&frames.concat()), "lost_frame");
    }
}

#[test]
fn a_cut_capture_is_checked_as_far_as_it_goes() {
    let dump = device_frames().concat();
    let run = check_bytes(&dump[..dump.len() - 5]);
    let compared: &Value = &run.json()["crosscheck"]["compared"];
    assert!((280..=296).contains(&compared.as_u64().unwrap()));
    assert_says(&run.stderr, &["cut off"]);
}

#[test]
fn a_file_with_nothing_to_check_is_no_agreement() {
    for bytes in [&b""[..], HEADER, b"time\n1\n2\n"] {
        check_bytes(bytes).assert_fails(1, &["no run of a device"]);
    }
    check_bytes(&device_frames()[12..].concat()).assert_fails(1, &["from its start"]);
    check_bytes(b"evstat capture 2\n").assert_fails(1, &["later version"]);
}

#[test]
fn watch_shows_the_alarms_of_a_device_that_only_talks_even_in_mid_run() {
    for (skipped, phrase) in [(0, "Watching microbit"), (12, "began earlier")] {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, device_frames()[skipped..].concat()).unwrap();
        let run = evstat(&[
            "watch",
            "--exec",
            &format!("cat '{}'", file.path().display()),
        ]);
        assert_says(&run.stdout, &[phrase, "rose from"]);
        assert_says(&run.stderr, &["the program ended"]);
    }
}
