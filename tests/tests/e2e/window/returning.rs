//! Coming back to where the window was closed, beside another window or after a file is gone.

use super::opening::table;
use super::*;

#[test]
fn the_file_its_cuts_the_exposure_the_view_and_the_size_come_back() {
    let mut window = Window::new();
    let sky = evstat_tests::run("simulate sky --events 40 --exposure auger", "");
    window.open(&window.file("sky.csv", sky.text()));
    window.click("Sky clustering");
    window.choose("Exposure", "Pierre Auger, to 80\u{b0}");
    window.write("Filters", "ra_deg<300");
    window.click("Run");
    let before = window.copied_arguments();
    assert_says(
        &before.join(" "),
        &["sky ", "--where ra_deg<300", "--exposure auger-80"],
    );
    window.harness.set_size([1500.0, 900.0].into());
    window.settle();

    let mut window = window.restart();
    assert_eq!(window.copied_arguments(), before);
    assert_eq!(window.harness.state().size(), [1500.0, 900.0]);
}

#[test]
fn a_remembered_file_that_is_gone_does_not_stop_the_start() {
    let mut window = Window::new();
    let path = window.file("events.csv", table());
    window.open(&path);
    std::fs::remove_file(path).unwrap();
    let mut window = window.restart();
    window.assert_says(&["is gone", "events.csv"]);
    window.click("Crab pulsar glitches");
    window.click("Overview");
    window.assert_says(&["23 events"]);
}

#[test]
fn two_windows_keep_each_others_recent_files_and_theme() {
    let mut first = Window::new();
    let app = App::new(Some(first.path("settings.json")));
    let builder = Harness::builder().with_size([1400.0, 900.0]);
    let mut second = Window {
        harness: builder.build_ui_state(|ui, app: &mut App| app.show(ui), app),
        folder: tempfile::tempdir().unwrap(),
    };
    first.open(&first.file("a.csv", table()));
    second.open(&first.file("b.csv", table()));
    second.choose("Theme", "Light");
    first.open(&first.file("c.csv", table()));
    drop(second);

    let mut window = first.restart();
    window.click("Open");
    assert!(
        ["a.csv", "b.csv", "c.csv"]
            .iter()
            .all(|name| window.has(name))
    );
    assert_eq!(
        window.harness.ctx.theme(),
        evstat::internals::egui::Theme::Light
    );
}

#[test]
fn the_stored_place_is_read_whole() {
    let stored = std::fs::read(crate::stable::fixture("settings-with-place.json")).unwrap();
    let mut window = Window::with_settings(&stored);
    assert_eq!(window.harness.state().size(), [1500.0, 900.0]);
    let flags = ["test ", "--start 1", "--intervals 7", "--simulations 500"];
    assert_says(&window.copied_arguments().join(" "), &flags);

    window.choose("Theme", "Dark");
    let mut expected: Value = serde_json::from_slice(&stored).unwrap();
    expected["theme"] = "dark".into();
    let written = std::fs::read(window.path("settings.json")).unwrap();
    assert_holds(&serde_json::from_slice(&written).unwrap(), &expected);
}
