//! The Monitor view. Its devices are simulated: programs that repeat a stored capture.

use std::time::{Duration, Instant};

use evstat_core::wire::{Decoder, Encoder, MAX_FRAME_LEN, Message};
use evstat_tests::{assert_close, assert_says, evstat, number};
use serde_json::Value;

use super::{PATIENCE, Window};
use crate::crosscheck::captures::{VERSION_1, device_frames};
use crate::crosscheck::{channels, flip_statistic};

fn monitor(mode: &str) -> Window {
    let mut window = Window::new();
    window.click("Monitor");
    window.click(mode);
    window
}

/// What the capture's device would have sent with this fault, in sound frames.
fn dump(fault: fn(&mut Message)) -> Vec<u8> {
    let (mut decoder, mut encoder, mut bytes) = (Decoder::new(), Encoder::new(), Vec::new());
    for byte in device_frames().concat() {
        if let Some(frame) = decoder.push(byte) {
            let mut message = frame.unwrap().message;
            fault(&mut message);
            bytes.extend(
                encoder
                    .encode(&message, &mut [0; MAX_FRAME_LEN])
                    .unwrap()
                    .iter(),
            );
        }
    }
    bytes
}

impl Window {
    fn read_capture(&mut self, name: &str, bytes: &[u8]) {
        let path = self.file(name, bytes);
        self.enter("Capture", path.to_str().unwrap());
    }

    /// The cells of the row that holds this one, which is in the given column.
    fn row_with(&self, cell: &str, column: usize, columns: usize) -> Vec<String> {
        let labels = self.labels();
        let at = labels.iter().rposition(|label| label == cell);
        labels[at.unwrap_or_else(|| panic!("{labels:?}")) - column..][..columns].to_vec()
    }

    /// Enters a program that notes its process and then runs this command.
    fn choose_program(&mut self, command: &str) {
        self.click("Program");
        let folder = self.path("").display().to_string();
        self.enter(
            "Command",
            &format!("cd '{folder}'; echo $$ > p; mv p pid; {command}"),
        );
    }

    fn program_runs(&self) -> bool {
        let pid = std::fs::read_to_string(self.path("pid"));
        pid.is_ok_and(|pid| is_running(&pid))
    }

    fn wait_until(&mut self, is_so: impl Fn(&Self) -> bool) {
        let started = Instant::now();
        while !is_so(self) {
            assert!(started.elapsed() < PATIENCE / 20, "{}", self.text());
            std::thread::sleep(Duration::from_millis(30));
            self.harness.step();
        }
    }
}

fn is_running(pid: &str) -> bool {
    let pid = rustix::process::Pid::from_raw(pid.trim().parse().unwrap());
    rustix::process::test_kill_process(pid.unwrap()).is_ok()
}

#[test]
fn a_tuning_shows_the_settings_of_the_copied_command() {
    let mut window = monitor("Tune");
    window.assert_says(&["Open a quiet log"]);
    let path = window.file("log.csv", crate::tune::Sensor::Afterpulses.log(20_000.0, 1));
    window.open(&path);
    window.click("Monitor");
    let arguments = window.copied_arguments();
    let mut arguments: Vec<_> = arguments.iter().map(String::as_str).collect();
    arguments.push("--json");
    let printed = evstat(&arguments).json();
    let code = printed["tune"]["c"].as_str().unwrap();
    assert!(code.contains(".hold_off") && window.labels().iter().any(|label| label == code));

    window.click("Replay with these settings");
    let replayed = window.copied_arguments();
    assert_eq!(replayed[0], "watch");
    for flag in printed["tune"]["flags"].as_array().unwrap() {
        assert!(replayed.iter().any(|word| flag == word), "{flag}");
    }
}

#[test]
fn a_replay_shows_the_alarms_of_the_copied_command() {
    let mut window = monitor("Replay");
    window.assert_says(&["Open a catalog"]);
    let path = window.file("burst.txt", crate::watch::lines(&crate::watch::burst()));
    window.open(&path);
    window.click("Monitor");
    window.assert_says(&["raised 2 alarms in 750 events"]);
    window.write("Threshold", "10");
    window.assert_says(&["Out of date"]);
    window.click("Run again");
    assert!(!window.text().contains("Out of date"));

    let arguments = window.copied_arguments();
    let mut arguments: Vec<_> = arguments.iter().map(String::as_str).collect();
    assert_eq!(arguments[2..], ["--threshold", "10"]);
    arguments.push("--json");
    let printed = evstat(&arguments);
    let alarms = printed
        .text()
        .lines()
        .map(|line| serde_json::from_str(line).unwrap());
    let alarms: Vec<Value> = alarms.collect();
    assert_eq!(alarms.len(), 2);
    for (alarm, change) in alarms.iter().zip(["rise", "fall"]) {
        let mut cells = window.row_with(change, 1, 6);
        cells.remove(1);
        for (cell, key) in
            cells
                .iter()
                .zip(["time", "onset", "rate_before", "rate_after", "statistic"])
        {
            // Three digits are shown at the least.
            let value = number(&alarm[key]);
            assert_close(cell.parse().unwrap(), value, 5e-3 * value);
        }
    }
    let exported = window.export("All numbers, as JSON", "alarms.json");
    assert_eq!(
        serde_json::from_slice::<Value>(&exported).unwrap()["alarms"],
        Value::from(alarms)
    );
    window.click("Export figure");
    let svg = String::from_utf8(window.save_as("stream.svg")).unwrap();
    assert_says(&svg, &["alarm: rise", "alarm: fall"]);

    window.enter("Threshold", "high");
    window.assert_says(&["positive number"]);
}

#[test]
fn shifting_all_times_changes_no_alarm_of_a_replay() {
    use crate::watch::clock::{SHIFT, assert_shifted, fast_burst_in_nanoseconds};

    let [shifted, plain] = [SHIFT, 0].map(|shift| {
        let mut window = monitor("Replay");
        let table = format!("time_s\n{}", fast_burst_in_nanoseconds(shift));
        let path = window.file("burst.txt", table);
        window.open(&path);
        window.click("Monitor");
        let exported = window.export("All numbers, as JSON", "alarms.json");
        let exported: Value = serde_json::from_slice(&exported).unwrap();
        exported["alarms"].as_array().unwrap().clone()
    });
    assert_shifted(&shifted, &plain);
}

#[test]
fn a_capture_is_checked_without_a_catalog_and_a_tampered_one_shows_its_difference() {
    let mut window = monitor("Read a capture");
    window.read_capture("sound.capture", VERSION_1);
    window.assert_says(&["gives the host's bits", "lost 4 events"]);
    let row = window.row_with("same", 0, 4);
    assert!(row[2].contains("rise") && row[2] == row[3]);
    assert!(!window.text().contains("DIFFERENT"));
    window.assert_reproduced();

    window.read_capture("tampered.capture", &dump(flip_statistic));
    window.assert_says(&["1 difference"]);
    assert_eq!(window.row_with("DIFFERENT", 0, 4)[1..], row[1..]);
    let arguments = [window.copied_arguments(), vec!["--json".into()]].concat();
    let run = evstat(&arguments.iter().map(String::as_str).collect::<Vec<_>>());
    assert_eq!(run.status, 3);
    let json: Value = serde_json::from_str(&run.stdout).unwrap();
    let detail = |key: &str| json["crosscheck"]["details"][0][key].as_str().unwrap();
    assert_eq!(
        window.row_with("alarm.statistic", 2, 5)[3..],
        [detail("device"), detail("host")]
    );
}

#[test]
fn a_file_that_is_no_capture_and_a_missing_port_give_a_message() {
    let mut window = monitor("Read a capture");
    window.read_capture("times.csv", b"time\n1\n2\n");
    window.assert_says(&["times.csv", "no run of a device"]);
    window.click("Follow a device");
    window.write("Port", window.path("no-port").to_str().unwrap());
    window.click("Connect");
    window.assert_says(&["Cannot open the port"]);
}

#[test]
fn a_program_starts_only_at_a_click_and_cancel_ends_it() {
    let mut window = monitor("Check a device");
    window.choose_program("exec sleep 600");
    let mut window = window.restart();
    for label in ["Monitor", "Check a device", "Program"] {
        window.click(label);
    }
    window.write("Timeout", "600s");
    window.enter("Test events", "100");
    assert!(!window.path("pid").exists());
    window.press("Connect");
    window.wait_until(Window::program_runs);
    window.click("Cancel");
    window.wait_until(|window| !window.program_runs());
    window.assert_says(&["no result yet"]);
}

#[test]
fn a_device_is_followed_until_stop_or_the_windows_end() {
    let mut window = monitor("Follow a device");
    window.file("dump", dump(|_| {}));
    window.write("Timeout", "600s");
    window.choose_program("cat dump; exec sleep 600");
    let follow = |window: &mut Window| {
        window.press("Connect");
        window.wait_until(|window| window.text().contains("raised 1 alarm"));
        assert!(window.program_runs());
    };
    follow(&mut window);
    window.click("Stop");
    assert!(!window.program_runs());
    window.assert_says(&[
        "Watching microbit",
        "raised 1 alarm",
        "gives the host's bits",
    ]);
    assert_eq!(window.copied_arguments()[..2], ["watch", "--exec"]);

    follow(&mut window);
    assert!(!window.restart().program_runs());
}

#[test]
fn a_replay_takes_channels_and_the_settings_for_sensors_and_shows_ends() {
    let mut window = monitor("Replay");
    let path = window.file("bins.csv", channels::table(3));
    window.open(&path);
    window.click("Monitor");
    for (label, text) in [
        ("False alarm every", "1e6"),
        ("Count in bins of", "1"),
        ("Dispersion", "1.5"),
        ("Channel column", "unit,band"),
        ("Coincidence", "2"),
    ] {
        window.write(label, text);
    }
    window.click("Ends");
    window.assert_says(&[
        "raised 1 alarm",
        "rise in n0/soft and n1/soft",
        "n2/hard seems dead",
    ]);
    assert_eq!(
        window.row_with("burst in n1/soft", 0, 4)[1..3],
        ["120.0000", "121.0000"]
    );
    let arguments = window.copied_arguments().join(" ");
    assert_says(
        &arguments,
        &["--ends", "--dispersion 1.5", "--channels unit,band"],
    );
}

#[test]
fn a_capture_of_channels_shows_their_trigger() {
    let mut window = monitor("Read a capture");
    window.read_capture("channels.capture", &channels::dump());
    window.assert_says(&[
        "bits on 1,200 inputs, 1 alarm",
        "3 detectors in 2 bands",
        "4 seems dead",
    ]);
    let row = window.row_with("same", 0, 4);
    assert!(row[2].contains("rise in 1 and 3") && row[2] == row[3]);
}

#[test]
fn a_replay_against_etas_shows_the_multiple_and_the_event() {
    use crate::watch::against::{ETAS, HEADER, quakes};

    let mut window = monitor("Replay");
    let catalog = HEADER.replace("time", "mjd") + &quakes().concat();
    let (path, fit) = (window.file("quakes.csv", catalog), window.file("fit", ETAS));
    window.open(&path);
    window.click("Monitor");
    window.choose(
        "Compare against",
        "A table, a saved fit or a column\u{2026}",
    );
    window.write("File or column", fit.to_str().unwrap());
    window.click("Run again");
    window.assert_says(&["times the expected rate", "Over expected", "id e200."]);
    assert!(window.copied_arguments().contains(&"--against".into()));
}

#[test]
fn a_replay_can_be_played_paused_and_scrubbed() {
    let mut window = Window::new();
    window.open(&window.file("burst.txt", crate::watch::lines(&crate::watch::burst())));
    window.click("Monitor");
    let status = |window: &Window| window.labels().into_iter().find(|it| it.starts_with("At "));
    assert_eq!(status(&window), None);
    window.press("Play");
    let early = status(&window);
    window.assert_says(&["no alarm so far"]);
    window.click("Pause");
    let paused = status(&window);
    assert!(window.harness.try_run().is_ok());
    assert!(paused != early && paused == status(&window));

    window.click("Next alarm");
    window.assert_says(&["1 of 2 alarms so far, the latest a rise"]);
    let track = window.widget("Moment").rect();
    let at = track.lerp_inside([0.95, 0.5]);
    window.harness.hover_at(at);
    window.harness.drag_at(at);
    window.harness.drop_at(at);
    window.settle();
    window.assert_says(&["2 of 2 alarms so far, the latest a fall"]);
    window.press("Play");
    window.wait_until(|window| window.has("Play"));
    assert_eq!(status(&window), None);
}

#[test]
fn an_edit_while_connected_is_marked_until_the_device_is_connected_anew() {
    let mut window = monitor("Follow a device");
    window.file("dump", dump(|_| {}));
    window.write("Timeout", "600s");
    window.choose_program("cat dump; exec sleep 600");
    window.press("Connect");
    window.wait_until(|window| window.text().contains("raised 1 alarm"));
    assert!(!window.text().contains("Not yet applied"));
    window.write("Timeout", "500s");
    window.assert_says(&["Not yet applied", "raised 1 alarm"]);
    window.press("Reconnect");
    window.wait_until(|window| window.text().contains("raised 1 alarm"));
    assert!(!window.text().contains("Not yet applied"));
    window.click("Stop");
    assert!(window.copied_arguments().contains(&"500s".into()));
}
