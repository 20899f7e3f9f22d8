//! What reaches the terminal, and what an interrupted command leaves on the disk.

use std::path::Path;

use evstat_tests::{Run, assert_says, evstat, evstat_with_input};

/// Escape codes of seven and eight bits and a bell, in a comment, a heading, an id and a cell.
const CODES: &str = "# simulated \x1b[31mred\ntime,lat,lon,mag,id,\x1b[2Jname\u{9b}\n\
    2020-01-01,1,2,3,\x1b[31mi,a\n2020-01-05,1,2,3,\x1b[31mi,\x07b\n2020-02-01,1,2,3,j,c\n\
    2020-03-01,1,2,3,k,c\n2020-03-09,1,2,3,l,c\n";

#[track_caller]
fn assert_no_controls(text: &str) {
    let is_plain = |letter: char| !letter.is_control() || letter == '\n';
    assert!(text.chars().all(is_plain), "{text:?}");
}

#[track_caller]
fn shown(run: Run) -> String {
    let text = run.stdout + &run.stderr;
    assert_no_controls(&text);
    text
}

#[test]
fn control_characters_of_a_file_are_shown_as_text() {
    let run = |words: &[&str]| evstat_with_input(words, CODES);
    let heading = r"\u{1b}[2Jname\u{9b}";
    assert_says(&shown(run(&["info", "-"])), &[heading, r"\u{1b}[31mi"]);
    for command in ["info", "analyze", "watch", "decluster"] {
        let error = shown(run(&[command, "-", "--where", "absent=1"]));
        assert_says(&error, &[heading]);
    }
    let json = run(&["info", "-", "--json"]);
    assert!(json.json().to_string().contains("name\u{9b}"));
    shown(json);
}

#[test]
#[cfg(unix)]
fn control_characters_of_a_name_are_shown_as_text() {
    let folder = tempfile::tempdir().unwrap();
    let path = |end: &str| format!("{}/\x1b[2J\r\n{end}", folder.path().display());
    let (file, absent, written) = (path("in.csv"), path("absent/x.svg"), path("out.csv"));
    std::fs::write(&file, "time\n1\n2\n4\n8\n").unwrap();
    for words in [
        &["info", &file][..],
        &["watch", &file],
        &["info", &absent],
        &["convert", "--example", "crab", "-o", &written],
        &["test", "--example", "crab", "--plot", &absent],
        &["simulate", &file],
    ] {
        assert_says(&shown(evstat(words)), &[r"/\u{1b}[2J\r\n"]);
    }
}

#[test]
#[cfg(unix)]
fn converted_data_is_escaped_for_a_terminal_and_exact_for_a_pipe() {
    use std::io::BufRead as _;

    let (port, screen) = crate::crosscheck::pseudo_terminal();
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, CODES).unwrap();
    let words = ["convert", file.path().to_str().unwrap(), "-o", "-"];
    let exact = evstat(&words);
    assert!(exact.text().contains("\x1b[31mi"));
    let terminal = std::fs::File::options().write(true).open(&port.name);
    let mut command = evstat_tests::command();
    let ended = command.args(words).stdout(terminal.unwrap()).output();
    assert!(ended.unwrap().status.success());
    let lines = std::io::BufReader::new(screen).lines();
    let lines = lines.take(exact.text().lines().count());
    let text: String = lines.map(|line| line.unwrap() + "\n").collect();
    assert_no_controls(&text);
    assert_says(&text, &[r"\u{1b}[31mi"]);
}

fn files(folder: &Path) -> impl Iterator<Item = std::path::PathBuf> {
    let entries = folder.read_dir().into_iter().flatten().flatten();
    entries.map(|entry| entry.path())
}

#[test]
#[cfg(unix)]
fn a_signal_during_writing_leaves_the_old_file_and_no_other() {
    use rustix::process::{Pid, Signal, kill_process};

    // A shell starts its background jobs with SIGINT ignored, which a child would inherit. A
    // handler is not inherited.
    ctrlc::set_handler(|| std::process::exit(130)).unwrap();
    for signal in [Signal::INT, Signal::TERM] {
        let folder = tempfile::tempdir().unwrap();
        let folder = folder.path().canonicalize().unwrap();
        let path = folder.join("events.csv");
        std::fs::write(&path, "old").unwrap();
        let mut command = evstat_tests::command();
        command.args("simulate poisson --rate 1000 --end 9000 -o".split(' '));
        let mut child = command.arg(&path).spawn().unwrap();
        // On Linux the draft has no name, and shows only among the open files.
        let open = format!("/proc/{}/fd", child.id());
        let is_writing = || {
            let mut open = files(open.as_ref()).flat_map(|handle| handle.read_link());
            files(&folder).count() > 1 || open.any(|file| file.starts_with(&folder))
        };
        while !is_writing() {
            assert!(child.try_wait().unwrap().is_none(), "it ended unseen");
            std::thread::sleep(std::time::Duration::from_millis(2));
        }
        kill_process(Pid::from_child(&child), signal).unwrap();
        assert!(!child.wait().unwrap().success());
        assert_eq!(std::fs::read_to_string(&path).unwrap(), "old");
        assert_eq!(files(&folder).collect::<Vec<_>>(), [path]);
    }
}
