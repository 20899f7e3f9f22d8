//! Data flows one way through evstat, and no import runs against it.

use std::path::{Path, PathBuf};

/// Within each folder, a module may use those of earlier rows. It may use no other that is listed.
const LAYERS: [(&str, &[&[&str]]); 3] = [
    (
        "src",
        &[
            &["output"],
            &["link"],
            &["command"],
            &["cli", "gui", "no_gui"],
            &["lib", "main", "help_tests"],
        ],
    ),
    (
        "src/gui",
        &[
            &["answer", "table"],
            &["export"],
            &["page"],
            &["slot"],
            &["monitor"],
            &["app"],
        ],
    ),
    (
        "catalog/src",
        &[
            &["spelling", "roles"],
            &["timescale"],
            &["clock", "table"],
            &["cell"],
            &["times"],
            &["assignment"],
            &["catalog"],
        ],
    ),
];

/// The catalog's modules that its root re-exports items of.
const REEXPORTS: [(&str, &str); 4] = [
    ("Role", "roles"),
    ("Table", "table"),
    ("TimeUnit", "clock"),
    ("Catalog", "catalog"),
];

fn host() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../host-gui")
}

/// A folder's files without their tests, each with its path from that folder.
fn sources(folder: &str) -> Vec<(PathBuf, String)> {
    let root = host().join(folder);
    let (mut waiting, mut files) = (vec![root.clone()], Vec::new());
    while let Some(path) = waiting.pop() {
        if path.is_dir() {
            waiting.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            let text = std::fs::read_to_string(&path).unwrap();
            let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
            files.push((path.strip_prefix(&root).unwrap().into(), code.into()));
        }
    }
    assert!(files.len() > 5, "{folder}");
    files
}

/// The first name of every path that follows `root`, in groups too.
fn named_after<'t>(root: &str, text: &'t str) -> Vec<&'t str> {
    let mut names = Vec::new();
    let mut take = |path: &'t str| {
        let mut words = (path.trim_start()).split(|c: char| !c.is_alphanumeric() && c != '_');
        names.extend(words.next().filter(|name| !name.is_empty()));
    };
    for rest in text.split(root).skip(1) {
        take(rest);
        let mut depth = 0;
        for (at, character) in rest.char_indices() {
            depth += i32::from(character == '{') - i32::from(character == '}');
            match (depth, character) {
                (..=0, _) => break,
                (1, '{' | ',') => take(&rest[at + 1..]),
                _ => {}
            }
        }
    }
    names
}

#[test]
fn names_are_found_in_paths_and_groups() {
    let text = "use crate::{cli::{a, b}, gui};\nlet x = crate::link::open(y, z);";
    assert_eq!(named_after("crate::", text), ["cli", "gui", "link"]);
}

#[test]
fn no_import_runs_against_the_layers() {
    for (folder, rows) in LAYERS {
        let place = |module: &str| rows.iter().position(|row| row.contains(&module));
        let root = if folder == "src/gui" {
            "crate::gui::"
        } else {
            "crate::"
        };
        for (path, text) in sources(folder) {
            let top = path.with_extension("");
            let module = top.iter().next().unwrap().to_str().unwrap();
            let Some(own) = place(module) else { continue };
            let upward = format!("use {}", "super::".repeat(path.iter().count()));
            for name in [root, &upward]
                .map(|root| named_after(root, &text))
                .concat()
            {
                let source = REEXPORTS.iter().find(|(item, _)| *item == name);
                let other = source.map_or(name, |(_, module)| module);
                let is_allowed = other == module || place(other).is_none_or(|place| place < own);
                assert!(is_allowed, "{folder}/{} uses {other}", path.display());
            }
        }
    }
}

#[test]
fn catalog_calls_no_statistics_but_to_simulate_its_examples() {
    for (path, text) in sources("catalog/src") {
        if !path.with_extension("").starts_with("example") {
            // A direction is a pair of coordinates, and no statistic.
            let text = text.replace("evstat_core::sky::Direction;", "");
            let used = named_after("evstat_core::", &text);
            let is_plain = |name: &&str| ["Gap", "Error"].contains(name);
            assert!(
                used.iter().all(is_plain),
                "{} uses {used:?}",
                path.display()
            );
        }
    }
}

#[test]
fn the_libraries_name_no_flag_but_in_examples_of_commands() {
    for (path, text) in [sources("catalog/src"), sources("analysis/src")].concat() {
        let commands = evstat_analysis::registry::ANALYSES
            .iter()
            .flat_map(|it| it.about.examples);
        let text = commands.fold(text, |text, example| text.replace(example, ""));
        let is_flag = |rest: &str| rest.starts_with(|c: char| c.is_ascii_lowercase());
        let flag = text.split("--").skip(1).find(|rest| is_flag(rest));
        assert_eq!(
            flag.map(|rest| rest.lines().next()),
            None,
            "{}",
            path.display()
        );
    }
}

#[test]
fn the_libraries_need_no_command_line_port_window_or_pdf() {
    let tree = std::process::Command::new(env!("CARGO"))
        .args("tree --locked --offline -p evstat-analysis -e normal --prefix none".split(' '))
        .current_dir(host())
        .output()
        .unwrap();
    let crates = String::from_utf8(tree.stdout).unwrap();
    assert!(crates.contains("evstat-catalog"), "{:?}", tree.stderr);
    for unwanted in ["clap", "serialport", "egui", "winit", "svg", "pdf"] {
        assert!(!crates.contains(unwanted), "{unwanted}");
    }
}
