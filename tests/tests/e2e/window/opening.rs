//! Opening files, the import preview, and the stored settings.

use std::sync::Arc;

use evstat::internals::egui::{DroppedFile, Theme};

use super::*;

/// Twelve rows, with times in the column `when` and a misleading one called `time`.
pub fn table() -> String {
    let rows = (1..=12).map(|i| format!("{},{},it's $HOME\n", i % 5, 50_000 + i * i));
    format!("time,when,site\n{}", rows.collect::<String>())
}

#[derive(Debug)]
struct Dropped(PathBuf);

impl DroppedFile for Dropped {
    fn path(&self) -> &Path {
        &self.0
    }

    fn bytes(&self) -> Result<Vec<u8>, String> {
        std::fs::read(&self.0).map_err(|error| error.to_string())
    }
}

#[test]
fn a_dropped_file_opens_and_its_columns_can_be_corrected() {
    let mut window = Window::new();
    let path = window.file("my events; $(x).csv", table());
    window
        .harness
        .input_mut()
        .dropped_files
        .push(Arc::new(Dropped(path)));
    window.settle();
    window.click("Overview");
    window.assert_says(&["12 events, 0.000 to 4.000"]);

    window.click("Columns\u{2026}");
    window.click("when");
    let roles: Vec<_> = window.harness.query_all_by_label("time").collect();
    roles.last().unwrap().click();
    window.settle();
    window.enter("Unit of time", "mjd");
    // MJD 50000 is 10 October 1995.
    window.assert_says(&["1995-10-11T00:00:00.000Z"]);
    window.click("Use these columns");
    window.write("Filters", "site=it's $HOME");
    window.click("Run");
    let (line, json) = window.assert_reproduced();
    assert_says(
        &line,
        &["$(x).csv", "--where site=it's $HOME", "--column time=when"],
    );
    assert_eq!(json["catalog"]["start"], 50_001.0);
}

#[test]
fn an_ambiguous_file_opens_in_the_preview_which_settles_it() {
    let mut window = Window::new();
    let path = window.file(
        "dates.csv",
        "date\n01/02/2020\n03/04/2020\n05/06/2020\n07/08/2020\n",
    );
    window.open(&path);
    window.assert_says(&["How the columns are understood", "Order of dates: dmy"]);
    window.enter("Order of dates", "dmy");
    window.assert_says(&["from 2020-02-01"]);
    window.click("Use these columns");
    window.click("Overview");
    assert_eq!(window.assert_reproduced().1["catalog"]["events"], 4);
}

#[test]
fn a_file_with_a_broken_row_can_be_read_another_way() {
    let mut window = Window::new();
    window.open(&window.file("ragged.csv", table() + "1,2,3,4,5\n2,50900,x\n"));
    window.assert_says(&["line 14"]);
    window.click("Read it another way\u{2026}");
    window.click("Skip bad rows");
    window.assert_says(&["13 events", "left out 1 row"]);
    window.click("Use these columns");
    window.click("Overview");
    assert_says(&window.assert_reproduced().0, &["--skip-bad-rows"]);
}

#[test]
fn a_bad_file_gives_a_message_and_leaves_the_open_catalog() {
    let mut window = Window::with_example("Crab pulsar glitches");
    window.open(&window.path("missing.csv"));
    window.assert_says(&["missing.csv", "cannot open it"]);
    window.open(&window.file("noise.bin", [0, 0, 200, 0, 7, 0, 0]));
    window.assert_says(&["noise.bin"]);
    window.open(&window.file("typo.csv", "time\n1\n2\nthree\n4\n"));
    window.assert_says(&["Line 4", "three"]);
    window.click("Go back");
    window.click("Overview");
    assert_eq!(window.assert_reproduced().0, "analyze --example crab");
}

#[test]
fn the_theme_the_settings_and_the_recent_files_persist() {
    let mut window = Window::new();
    window.analyse(&window.file("events.csv", table()));
    window.enter("Start", "1");
    window.enter("Simulations", "500");
    window.click("Theme");
    window.click("Light");
    let before = window.copied_arguments();

    let mut window = window.restart();
    window.click("Open");
    window.click("events.csv");
    window.click("Overview");
    assert_eq!(window.copied_arguments(), before);
    assert_says(&before.join(" "), &["--start 1 --simulations 500"]);
    assert_eq!(window.harness.ctx.theme(), Theme::Light);
}

#[test]
fn the_settings_of_the_first_release_are_read_whole() {
    let stored = std::fs::read(crate::stable::fixture("settings.json")).unwrap();
    let mut window = Window::with_settings(&stored);
    window.click("events.csv");
    window.click("Overview");
    assert_eq!(window.harness.ctx.theme(), Theme::Light);
    let flags = ["--start 1", "--simulations 500"];
    assert_says(&window.copied_arguments().join(" "), &flags);

    // A change makes the window write the file anew.
    window.click("Theme");
    window.click("Dark");
    let mut expected: Value = serde_json::from_slice(&stored).unwrap();
    expected["theme"] = "dark".into();
    let written = std::fs::read(window.path("settings.json")).unwrap();
    assert_holds(&serde_json::from_slice(&written).unwrap(), &expected);
}

#[test]
fn corrupt_settings_are_set_aside_and_the_window_starts() {
    let mut window = Window::with_settings(b"{\"theme\": \"da");
    window.assert_says(&["damaged", "settings.damaged"]);
    assert_eq!(
        std::fs::read(window.path("settings.damaged")).unwrap(),
        b"{\"theme\": \"da"
    );
    window.click("Crab pulsar glitches");
    window.click("Catalog");
    window.assert_says(&["23 events"]);
}

#[test]
#[cfg(target_os = "linux")]
fn with_no_display_evstat_points_to_analyze() {
    let mut bare = evstat_tests::command();
    let output = bare
        .env_remove("DISPLAY")
        .env_remove("WAYLAND_DISPLAY")
        .env_remove("WAYLAND_SOCKET")
        .output()
        .unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert_says(
        &String::from_utf8_lossy(&output.stderr),
        &["no display", "evstat analyze"],
    );
}

#[test]
fn a_file_opened_again_is_read_as_it_was_corrected() {
    let mut window = Window::new();
    let path = window.file("dates.csv", "date\n01/02/2020\n03/04/2020\n05/06/2020\n");
    window.open(&path);
    window.enter("Order of dates", "dmy");
    window.click("Use these columns");
    let mut window = window.restart();
    window.analyse(&path);
    assert_says(&window.copied_arguments().join(" "), &["--date-order dmy"]);
}

#[test]
fn a_column_that_cannot_be_read_can_be_left_out_in_the_preview() {
    let mut window = Window::new();
    window.open(&window.file("words.csv", "time,mag\n1,big\n2,3\n4,4\n"));
    window.click("mag");
    window.click("not used");
    window.click("Use these columns");
    window.click("Overview");
    assert_says(&window.copied_arguments().join(" "), &["magnitude=none"]);
}

#[test]
fn a_stored_selection_that_misses_the_events_can_be_undone_in_the_preview() {
    let mut window = Window::new();
    window.open(&window.file("events.csv", table()));
    window.enter("Start", "1");
    window.file("events.csv", "time\n-9\n-5\n-4\n");
    let mut window = window.restart();
    window.enter("Start", "-10");
    window.click("Use these columns");
    window.click("Catalog");
    window.assert_says(&["3 events"]);
}

#[test]
fn settings_that_cannot_be_read_are_not_replaced() {
    let mut window = Window::new().restart_after(|path| {
        std::fs::remove_file(path).unwrap();
        std::fs::create_dir(path).unwrap();
    });
    window.click("Theme");
    window.click("Light");
    window.assert_says(&["cannot be read"]);
}
