//! Each view: a changed setting, Run, Cancel, export and the copied command.

use evstat_tests::{assert_close, number};

use super::*;

pub fn crab(view: &str) -> Window {
    let mut window = Window::with_example("Crab pulsar glitches");
    window.click(view);
    window
}

/// A few hundred simulated earthquakes.
fn quakes() -> Window {
    with_quakes(Window::new())
}

pub fn with_quakes(mut window: Window) -> Window {
    let path = window.path("quakes.csv");
    let path = path.to_str().unwrap();
    evstat(&[
        "decluster",
        "--example=quakes",
        "--min-mag=4.2",
        "--all",
        "-o",
        path,
    ])
    .text();
    window.open(Path::new(path));
    window
}

#[test]
fn the_overview_exports_its_report() {
    let mut window = Window::with_example("Crab pulsar glitches");
    window.assert_says(&["Steady?", "23 events"]);
    assert_eq!(window.assert_reproduced().0, "analyze --example crab");
    let page = window.export("Report, as one HTML file", "crab.html");
    assert_says(
        &String::from_utf8(page).unwrap(),
        &["consistent with chance", "<svg"],
    );
}

#[test]
fn a_changed_setting_outdates_the_result_until_it_is_run() {
    let mut window = crab("Poisson tests");
    // The Crab's Kolmogorov-Smirnov distance, from SciPy.
    window.assert_says(&["0.2434"]);
    window.write("Intervals", "7");
    window.assert_says(&["Out of date", "23 intervals"]);
    window.click("Run again");
    let (line, json) = window.assert_reproduced();
    assert_eq!(line, "test --example crab --intervals 7");
    assert_eq!(json["tests"]["intervals"], 7);

    window.enter("Level", "2");
    window.assert_says(&["between 0 and 1", "Out of date"]);
}

#[test]
fn models_fits_a_trend_to_events_without_magnitudes() {
    let mut window = crab("Models");
    assert_eq!(window.assert_reproduced().1["fit"]["model"], "trend");
    window.assert_says(&["smooth trend"]);
}

#[test]
fn clustering_takes_widths_and_exports_figures_and_tables() {
    let mut window = crab("Clustering");
    window.enter("Widths", "500,2000");
    assert_close(
        number(&window.assert_reproduced().1["ripley"]["k"][1]),
        5092.7589,
        1e-3,
    );
    for (name, start) in [
        ("k.svg", &b"<"[..]),
        ("k.png", b"\x89PNG"),
        ("k.pdf", b"%PDF"),
    ] {
        window.click("Export figure");
        assert!(window.save_as(name).starts_with(start));
    }
    window.click("Export table");
    assert_says(
        &String::from_utf8(window.save_as("k.csv")).unwrap(),
        &["Global p,"],
    );
}

#[test]
fn saving_asks_before_it_replaces_a_file_and_explains_a_fault() {
    let mut window = crab("Poisson tests");
    let old = window.file("old.svg", "mine");
    window.click("Export figure");
    window.enter("Path", window.path("figure.gif").to_str().unwrap());
    window.assert_says(&["Cannot write", "svg"]);
    window.enter("Path", old.to_str().unwrap());
    window.assert_says(&["This file exists"]);
    assert_eq!(std::fs::read_to_string(&old).unwrap(), "mine");
    window.click("Replace");
    assert_says(&std::fs::read_to_string(&old).unwrap(), &["<svg"]);
}

#[test]
fn rate_changes_show_the_papers_bayes_factor_and_follow_the_window() {
    let mut window = crab("Rate changes");
    window.assert_says(&["1.74"]);
    window.click("Bayesian Blocks");
    window.enter("Start", "1995-01-01");
    window.assert_says(&["20 of 23 rows", "Bayesian Block from"]);
    assert_eq!(
        window.assert_reproduced().0,
        "changes --example crab --start 1995-01-01 --blocks"
    );

    window.enter("End", "1990-01-01");
    window.assert_says(&["reversed", "20 of 23 rows", "Out of date"]);
}

#[test]
fn cancel_stops_a_run_and_keeps_the_result_before_it() {
    for (example, view, field) in [
        ("Crab pulsar glitches", "Overview", "Simulations"),
        ("Crab pulsar glitches", "Poisson tests", "Simulations"),
        ("Crab pulsar glitches", "Clustering", "Simulations"),
        ("Simulated sky", "Sky clustering", "Partitions"),
    ] {
        let mut window = Window::with_example(example);
        window.click(view);
        let before = window.copied_arguments();
        window.write(
            field,
            if view == "Sky clustering" {
                "10000000"
            } else {
                "1000000000"
            },
        );
        window.press("Run");
        assert!(window.harness.state().is_busy());
        window.press("Cancel");
        assert!(!window.harness.state().is_busy());
        window.assert_says(&["Out of date"]);
        assert_eq!(window.copied_arguments(), before);
    }
}

#[test]
fn declustering_tests_the_kept_events_in_one_click_and_compares_methods() {
    let mut window = quakes();
    window.click("Declustering");
    window.choose("Method", "Gardner-Knopoff (linked)");
    let kept = window.assert_reproduced().1["decluster"]["kept"].take();
    let file = window.export(&format!("CSV of {kept} events"), "kept.csv");
    assert_eq!(String::from_utf8(file).unwrap().lines().count() - 1, kept);

    window.click("Test the kept events");
    window.write("Simulations", "300");
    window.enter("Permutations", "100");
    let rows = window.assert_reproduced().1["compare"].take();
    assert_eq!(
        (&rows[0]["method"], &rows[0]["kept"]),
        (&"gk-linked".into(), &kept)
    );
    assert!(rows[1].is_null());

    window.click("Compare the methods");
    assert_eq!(
        window.assert_reproduced().1["compare"][5]["method"],
        "detest"
    );
    window.click("Space-time test of all events");
    assert_eq!(
        window.assert_reproduced().1["spacetime"]["permutations"],
        100
    );
}

#[test]
fn declustering_takes_a_history_and_a_completeness() {
    let mut window = quakes();
    window.enter("Start", "2010-01-01");
    window.enter("Complete from", "4.5");
    window.click("Declustering");
    window.enter("History from", "2000-01-01");
    let json = window.assert_reproduced().1;
    assert_eq!(json["magnitudes"]["completeness"], 4.5);
    assert!(json["decluster"]["history"].as_u64() > Some(0));
}

#[test]
fn the_sky_takes_an_exposure_which_does_not_outlive_its_catalog() {
    let mut window = Window::with_example("Simulated sky");
    window.click("Sky clustering");
    window.write("Partitions", "20");
    window.choose("Exposure", "Another site, or a table\u{2026}");
    window.enter("Latitude,zenith or file", "-1,90");
    let line = window.assert_reproduced().0;
    assert_eq!(line, "sky --example sky --exposure=-1,90 --partitions 20");

    window.click("Open");
    window.click("Simulated sky");
    window.click("Sky clustering");
    assert_eq!(
        window.copied_arguments().join(" "),
        "sky --example sky --partitions 20"
    );
}

#[test]
fn a_view_that_does_not_apply_says_what_is_lacking() {
    let mut window = crab("Declustering");
    window.assert_says(&["needs latitudes, longitudes and magnitudes"]);
    window.click("Sky clustering");
    window.assert_says(&["needs directions on the sky"]);
    window.click("Catalog");
    assert_eq!(window.assert_reproduced().0, "info --example crab");
}

#[test]
fn a_setting_explains_itself_on_hover() {
    let mut window = crab("Rate changes");
    window.click("More settings");
    window.widget("Prior shape").hover();
    window.harness.run_steps(8);
    window.assert_says(&["gamma prior"]);
}

#[test]
fn each_view_has_settings_of_its_own_which_outlast_the_window() {
    let mut window = crab("Overview");
    window.enter("Simulations", "300");
    window.click("Poisson tests");
    assert_eq!(window.copied_arguments().join(" "), "test --example crab");
    window.enter("Simulations", "400");

    let mut window = window.restart();
    window.click("Open");
    window.click("Crab pulsar glitches");
    for (view, line) in [
        ("Overview", "analyze --example crab --simulations 300"),
        ("Poisson tests", "test --example crab --simulations 400"),
    ] {
        window.click(view);
        assert_eq!(window.assert_reproduced().0, line);
    }
}

#[test]
fn a_message_names_the_field_that_mends_it_and_no_flag() {
    let mut window = crab("Rate changes");
    window.enter("Most changes", "2");
    window.enter("Model shown", "3");
    window.assert_says(&["\u{201c}Most changes"]);
    assert!(!window.text().contains("--"), "{}", window.text());
}

#[test]
fn an_idle_window_asks_for_no_frame() {
    let mut window = crab("Rate changes");
    assert!(window.harness.try_run().is_ok());
}

#[test]
fn a_region_and_an_energy_band_select_as_their_flags_do() {
    let mut window = Window::new();
    let row = |i: u32| format!("{},{},179,{}\n", i * i % 101, i % 2 * 40, 100 * (i % 5));
    let rows = String::from_iter((0..40).map(row));
    window.analyse(&window.file("hits.csv", format!("time,lat,lon,energy (keV)\n{rows}")));
    window.click("More cuts");
    window.enter("Box", "-10,10,170,-170");
    window.assert_says(&["20 of 40 rows"]);
    window.enter("Most energy", "0.2MeV");
    window.assert_says(&["12 of 40 rows"]);
    let (line, _) = window.assert_reproduced();
    assert_says(&line, &["--max-energy 0.2MeV", "--region=-10,10,170,-170"]);
    window.enter("Circle", "50,0,10");
    window.assert_says(&["holds none of the 12 events"]);
}

#[test]
fn every_view_is_within_reach_on_a_small_screen() {
    let mut window = Window::with_example("Crab pulsar glitches");
    window.harness.set_size([1280.0, 720.0].into());
    window.settle();
    let tabs = evstat_analysis::registry::ANALYSES
        .iter()
        .flat_map(|it| it.about.tabs);
    for title in tabs.map(|tab| tab.view.title).chain(["Monitor", "Theme"]) {
        let corner = window.widget(title).rect().max;
        assert!(corner.x <= 1280.0 && corner.y <= 720.0, "{title}");
    }
    for (view, command) in [("Periods", "period"), ("Waits", "waits")] {
        window.click(view);
        let plot = window.harness.query_all_by_label_contains("Plot of").next();
        assert!(plot.unwrap().rect().bottom() < 720.0, "{view}");
        assert_eq!(window.copied_arguments()[0], command);
    }
}

#[test]
fn the_rate_to_compare_against_is_a_choice_and_the_view_follows_it() {
    let mut window = crab("Poisson tests");
    assert!(!window.has("Simulations"));
    window.click("Compare against");
    let etas = window.widget("Aftershocks of every event (ETAS)");
    assert!(etas.accesskit_node().is_disabled());
    window.click("A smooth trend");
    assert_eq!(
        window.assert_reproduced().0,
        "test --example crab --against trend"
    );
    window.choose("Compare against", "A steady rate");
    assert_eq!(window.copied_arguments().join(" "), "test --example crab");
}
