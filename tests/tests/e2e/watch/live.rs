//! A pipe that stays open.

use std::io::{BufRead as _, BufReader, Write as _};
use std::process::{Child, Stdio};
use std::sync::mpsc;
use std::time::Duration;

use super::{SECONDS, arguments, burst, lines, piped};

/// Starts a watch, writes to it, and waits for its first alarm with the pipe still open.
fn first_alarm(input: &str, flags: &str) -> (Child, String) {
    let mut child = evstat_tests::command()
        .args(arguments("-", flags))
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    child
        .stdin
        .as_mut()
        .unwrap()
        .write_all(input.as_bytes())
        .unwrap();
    let stdout = BufReader::new(child.stdout.take().unwrap());
    let (sender, alarms) = mpsc::channel();
    std::thread::spawn(move || {
        stdout
            .lines()
            .try_for_each(|line| sender.send(line.unwrap()))
    });
    // Only so that a fault cannot hang the suite.
    let alarm = alarms.recv_timeout(Duration::from_secs(60)).unwrap();
    (child, alarm + "\n")
}

#[test]
#[cfg(unix)]
fn a_signal_saves_the_state_while_input_is_awaited() {
    let whole = piped(&lines(&burst()), SECONDS);
    for signal in ["INT", "TERM"] {
        let folder = tempfile::tempdir().unwrap();
        let flags = format!(
            "{SECONDS} --state {}",
            folder.path().join("state").display()
        );
        // The last of these lines raises the first alarm.
        let (mut child, alarm) = first_alarm(&lines(&burst()[..210]), &flags);
        let _open_pipe = child.stdin.take();
        let kill = format!("kill -{signal} {}", child.id());
        std::process::Command::new("sh")
            .args(["-c", &kill])
            .status()
            .unwrap();
        assert!(child.wait().unwrap().success());
        assert_eq!(alarm + piped(&lines(&burst()), &flags).text(), whole.text());
    }
}

#[test]
fn the_wall_clock_notices_a_dead_sensor() {
    let flags = "--time-unit ms --threshold 10 --live 100ms";
    let (mut child, alarm) = first_alarm(&lines(&burst()[..200]), flags);
    assert!(alarm.contains(r#""direction":"down""#), "{alarm}");
    assert!(child.wait().unwrap().success());
}

#[test]
fn a_state_has_one_watcher_at_a_time_and_a_crash_frees_it() {
    let folder = tempfile::tempdir().unwrap();
    let flags = |name| format!("{SECONDS} --state {}", folder.path().join(name).display());
    let (mut first, _) = first_alarm(&lines(&burst()[..210]), &flags("state"));
    for name in ["state", "./state"] {
        piped("500\n", &flags(name)).assert_fails(1, &["in use by another evstat watch"]);
    }
    piped("500\n", &flags("other")).text();
    first.kill().unwrap();
    first.wait().unwrap();
    piped("500\n", &flags("state")).text();
    if cfg!(unix) {
        assert_eq!(folder.path().read_dir().unwrap().count(), 2);
    }
}
