//! What the end-to-end tests share.
//!
//! Mark a test that calls [`data`] with
//! `#[cfg_attr(not(real_data), ignore = "needs EVSTAT_DATA")]`.

pub mod calibration;

use std::io::Write as _;
use std::path::Path;
use std::process::{Command, Stdio};

use serde_json::Value;

/// How a run of evstat ended.
#[derive(Debug)]
pub struct Run {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

/// The evstat command. Cargo names the binary in a test's environment.
pub fn command() -> Command {
    let binary = std::env::var_os("CARGO_BIN_EXE_evstat-under-test");
    Command::new(binary.expect("run the tests through cargo"))
}

/// Runs evstat.
pub fn evstat(args: &[&str]) -> Run {
    evstat_with_input(args, "")
}

/// Runs evstat with `input` on its standard input, which the file name `-` reads.
pub fn evstat_with_input(args: &[&str], input: impl AsRef<[u8]>) -> Run {
    let mut child = command()
        .args(args)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .expect("evstat starts");
    let (mut stdin, input) = (child.stdin.take().expect("a pipe"), input.as_ref());
    let output = std::thread::scope(|scope| {
        // The write fails if evstat stops before reading, as it may.
        scope.spawn(move || stdin.write_all(input));
        child.wait_with_output().expect("evstat ends")
    });
    Run {
        status: output.status.code().expect("no signal"),
        stdout: String::from_utf8(output.stdout).expect("UTF-8"),
        stderr: String::from_utf8(output.stderr).expect("UTF-8"),
    }
}

/// Runs a line, with `input` on standard input.
pub fn run(line: &str, input: &str) -> Run {
    evstat_with_input(&Vec::from_iter(line.split_whitespace()), input)
}

/// Runs a command on a real catalog.
pub fn real(command: &str, file: &str, flags: &str) -> Run {
    let words = [command, &data(file)].map(String::from);
    let words = words
        .iter()
        .map(String::as_str)
        .chain(flags.split_whitespace());
    evstat_with_input(&Vec::from_iter(words), "")
}

/// Runs `info --json` on the content.
pub fn info(content: impl AsRef<[u8]>, flags: &[&str]) -> Run {
    evstat_with_input(&[&["info", "-", "--json"], flags].concat(), content)
}

impl Run {
    /// The standard output of a run that must have succeeded.
    #[track_caller]
    pub fn text(&self) -> &str {
        assert_eq!(self.status, 0, "{}", self.stderr);
        &self.stdout
    }

    /// The JSON of a run that must have succeeded.
    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(self.text()).expect("one JSON object")
    }

    /// Asserts the exit status, an empty standard output, and a message with all the phrases.
    #[track_caller]
    pub fn assert_fails(&self, status: i32, phrases: &[&str]) {
        assert_eq!(
            (self.status, &*self.stdout),
            (status, ""),
            "{}",
            self.stderr
        );
        assert_says(&self.stderr, phrases);
    }
}

/// Asserts that the text has all the phrases, however it is wrapped.
#[track_caller]
pub fn assert_says(text: &str, phrases: &[&str]) {
    let unwrapped = text.split_whitespace().collect::<Vec<_>>().join(" ");
    for phrase in phrases {
        assert!(unwrapped.contains(phrase), "no {phrase:?} in:\n{text}");
    }
}

/// Asserts that no line is wider than a terminal of 80 columns.
#[track_caller]
pub fn assert_fits_the_line(text: &str) {
    let fits = text.lines().all(|line| line.chars().count() <= 80);
    assert!(fits, "{text}");
}

/// The path of a real catalog under `EVSTAT_DATA`, which may be relative to the workspace.
pub fn data(name: &str) -> String {
    let folder = std::env::var("EVSTAT_DATA").expect("EVSTAT_DATA is set");
    let path = Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("..")
        .join(folder)
        .join(name);
    assert!(path.exists(), "{} is missing", path.display());
    path.display().to_string()
}

/// A JSON number.
#[track_caller]
pub fn number(value: &Value) -> f64 {
    value
        .as_f64()
        .unwrap_or_else(|| panic!("{value} is not a number"))
}

/// A JSON array of numbers.
#[track_caller]
pub fn numbers(value: &Value) -> Vec<f64> {
    value
        .as_array()
        .expect("an array")
        .iter()
        .map(number)
        .collect()
}

/// Asserts that two numbers differ by at most `tolerance`.
#[track_caller]
pub fn assert_close(actual: f64, expected: f64, tolerance: f64) {
    assert!(
        (actual - expected).abs() <= tolerance,
        "{actual} is not within {tolerance} of {expected}"
    );
}
