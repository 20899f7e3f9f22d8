//! The Events view: selecting by hand, and what follows from it. All events here are simulated.

mod gestures;

use evstat::internals::egui::{Event, MouseWheelSource, MouseWheelUnit, TouchPhase, vec2};
use evstat_tests::{assert_close, number};

use super::*;

/// The numbers of a simulated catalog, without its heading.
fn simulated(arguments: &str) -> Vec<Vec<f64>> {
    let run = evstat(&Vec::from_iter(arguments.split(' ')));
    let lines = run
        .text()
        .lines()
        .filter(|line| line.starts_with(|c: char| c.is_ascii_digit()));
    lines
        .map(|line| line.split(',').flat_map(str::parse).collect())
        .collect()
}

/// Spread evenly over 0 to 1, in no order.
fn spread(index: usize) -> f64 {
    (index as f64 * std::f64::consts::GOLDEN_RATIO).fract()
}

/// Ten years in a box of California, whose background doubles after five, at depths of 2 to 15 km.
fn earthquakes() -> (Window, Vec<Vec<f64>>) {
    let mut rows = simulated(
        "simulate etas --rate 3 --change 1825 --rate-after 6 --end 3650 --min-mag 2 --max-mag 5",
    );
    rows.retain(|row| (32.0..=37.0).contains(&row[1]) && (-121.0..=-114.0).contains(&row[2]));
    rows.iter_mut().for_each(|row| row.truncate(5));
    (
        Window::exploring("time (d),latitude,longitude,depth,magnitude", &rows),
        rows,
    )
}

/// Nine earthquakes a degree apart around 35 N, 117 W, of which the middle one is the largest.
fn grid() -> Window {
    let row = |index: i32| {
        let magnitude = if index == 4 {
            6.5
        } else {
            3.0 + f64::from(index) / 10.0
        };
        vec![
            index.into(),
            (34 + index / 3).into(),
            (index % 3 - 118).into(),
            magnitude,
        ]
    };
    Window::exploring(
        "time (d),latitude,longitude,magnitude",
        &Vec::from_iter((0..9).map(row)),
    )
}

#[test]
fn a_region_and_depths_are_cut_declustered_tested_for_a_change_and_mapped() {
    let (mut window, rows) = earthquakes();
    assert!(rows.len() > 20_000);
    window.drag("Map", &[[0.3, 0.25], [0.5, 0.5], [0.7, 0.75]]);
    let [south, north, west, east] = window.copied("--region")[..] else {
        panic!()
    };
    // The map shows 5 degrees of latitude, and margins of 0.28.
    assert_close(south, 33.11, 0.03);
    assert_close(north, 35.89, 0.03);
    assert_close(west.midpoint(east), -117.5, 0.03);
    window.drag("Depth histogram", &[[0.25, 0.5], [0.5, 0.5], [0.75, 0.5]]);
    let depths = window.copied("depth>")[0]..=window.copied("depth<")[0];
    assert_close(*depths.start(), 5.25, 0.1);
    assert_close(*depths.end(), 11.75, 0.1);
    let ranges = [(1, south..=north), (2, west..=east), (3, depths)];
    let is_inside = |row: &&Vec<f64>| {
        ranges
            .iter()
            .all(|(column, range)| range.contains(&row[*column]))
    };
    let selected = rows.iter().filter(is_inside).count();
    window.assert_selects(selected);

    window.click("Declustering");
    let found = window.assert_reproduced().1["decluster"].take();
    assert_eq!(found["events"], selected);
    window.click("Kept events only");
    window.click("Rate changes");
    let json = window.assert_reproduced().1;
    assert_eq!(json["catalog"]["events"], found["kept"]);
    assert_eq!(json["changes"]["needed"], 1);
    assert_close(
        number(&json["changes"]["models"][1]["times"][0]["median"]),
        1825.0,
        100.0,
    );

    window.click("Events");
    let kept = number(&found["kept"]) as usize;
    window.assert_selects(kept);
    window.click("Export map");
    let map = String::from_utf8(window.save_as("map.svg"))
        .unwrap()
        .replace(',', "");
    assert_says(
        &map,
        &[&format!("Epicentres of {kept} events"), " km<", "depth"],
    );
    // The coast, the Channel Islands and the border with Mexico.
    assert!(map.matches("<polyline").count() > 8 && map.contains("stroke-dasharray"));

    // A narrower cut keeps to the kept events.
    window.drag("Timeline", &[[0.5, 0.5], [0.8, 0.5], [1.1, 0.5]]);
    assert_close(window.copied("--start")[0], 1825.0, 5.0);
    assert_says(&window.copied_arguments()[1], &["kept-"]);
    // Events that were never declustered must not pass for removed ones.
    window.click(&format!(
        "Remove Depth {} km to {} km",
        ranges[2].1.start(),
        ranges[2].1.end()
    ));
    window.assert_says(&["decluster these events first"]);
    assert_says(&window.copied_arguments()[1], &["events.csv"]);
}

#[test]
fn a_burst_is_found_in_its_energy_band_and_its_onset_is_read() {
    let background =
        simulated("simulate steps --time-unit s --rates 300,300 --changes 50 --end 100");
    let burst = simulated(
        "simulate steps --time-unit s --rates 150,150 --start 60 --changes 61 --end 64 --seed 2",
    );
    // The background falls steeply from 10 keV to 1 MeV, and the burst lies at 100 to 300 keV.
    let soft = background
        .iter()
        .enumerate()
        .map(|(i, row)| vec![row[0], 10f64.powf(1.0 + 2.0 * spread(i).powi(4))]);
    let hard = burst
        .iter()
        .enumerate()
        .map(|(i, row)| vec![row[0], 100.0 + 200.0 * spread(i)]);
    let rows = Vec::from_iter(soft.chain(hard));
    let mut window = Window::exploring("time (s),energy (keV)", &rows);

    window.drag("Energy histogram", &[[0.5, 0.5], [0.6, 0.5], [0.74, 0.5]]);
    let band = window.copied("--min-energy")[0]..=window.copied("--max-energy")[0];
    assert_eq!(band, 100.0..=300.0);
    window.assert_selects(rows.iter().filter(|row| band.contains(&row[1])).count());
    window.point_at("Timeline", [0.62, 0.5]);
    window.assert_says(&["in the 1 second from"]);
    window.harness.event(Event::MouseWheel {
        unit: MouseWheelUnit::Point,
        delta: vec2(0.0, 300.0),
        phase: TouchPhase::Move,
        source: MouseWheelSource::Wheel,
        modifiers: Modifiers::NONE,
    });
    window.harness.run_steps(10);
    window.assert_says(&["in the 500 milliseconds from"]);
    window.click("All times");

    window.drag("Timeline", &[[0.62, 0.5], [0.55, 0.5], [0.4, 0.5]]);
    assert_close(window.copied("--start")[0], 40.0, 0.2);
    assert_close(window.copied("--end")[0], 62.0, 0.2);
    window.click("Rate changes");
    window.click("Events");
    window.point_at("Timeline", [0.6, 0.5]);
    let text = window.text();
    let onset = text
        .split_once("The rate changes at ")
        .unwrap_or_else(|| panic!("{text}"))
        .1;
    assert_close(
        onset.split(' ').next().unwrap().parse().unwrap(),
        60.0,
        0.05,
    );
}

#[test]
fn a_selection_that_leaves_nothing_says_so_and_is_undone() {
    let mut window = grid();
    window.drag("Map", &[[0.4, 0.4], [0.5, 0.5], [0.6, 0.6]]);
    window.assert_selects(1);
    window.drag("Map", &[[0.4, 0.2], [0.5, 0.25], [0.6, 0.3]]);
    window.assert_says(&["leave no events"]);
    window.click("Undo");
    assert!(!window.text().contains("leave no events"));
    window.assert_selects(1);
    window.click("Undo");
    assert_eq!(window.copied_arguments().len(), 2);
    window.click("Redo");
    window.assert_selects(1);
    assert!(
        window.harness.try_run().is_ok(),
        "an idle window asks for no frame"
    );
}

#[test]
fn circles_and_polygons_select_what_they_enclose_and_the_views_follow_the_drag() {
    let mut window = grid();
    window.click("Circle");
    // Just past the northern neighbour, which leaves out the corners.
    window.hold("Map", &[[0.5, 0.5], [0.5, 0.3], [0.5, 0.01]]);
    window.assert_says(&["About 5 of 9 events"]);
    assert_eq!(window.table_rows().len(), 5);
    window.harness.drop_at(window.point("Map", [0.5, 0.01]));
    window.settle();
    window.assert_selects(5);
    assert_close(window.copied("--circle")[2], 117.7, 1.0);

    window.click("Polygon");
    for corner in [
        [0.45, 0.01],
        [0.55, 0.01],
        [0.55, 0.6],
        [0.45, 0.6],
        [0.45, 0.01],
    ] {
        window.drag("Map", &[corner]);
    }
    window.assert_selects(2);
    window.drag(
        "Map",
        &[
            [0.01, 0.4],
            [0.5, 0.4],
            [0.99, 0.4],
            [0.99, 0.6],
            [0.01, 0.6],
        ],
    );
    window.assert_selects(3);
    window.click("Remove Polygon");
    assert_eq!(window.table_rows().len(), 9);
}

#[test]
fn a_circle_on_the_sky_is_cut_in_right_ascension_and_declination() {
    let direction = |index: usize| {
        vec![
            360.0 * spread(index),
            ((index as f64 + 0.5) / 500.0 - 1.0).asin().to_degrees(),
        ]
    };
    let rows = Vec::from_iter((0..1000).map(direction));
    let mut window = Window::exploring("ra,dec", &rows);
    window.click("Circle");
    window.drag("Map", &[[0.5, 0.5], [0.55, 0.5], [0.6, 0.5]]);
    let [ra, dec, radius] = window.copied("--circle")[..] else {
        panic!()
    };
    assert_eq!([ra, dec], [180.0, 0.0]);
    let cosine = |row: &Vec<f64>| -row[0].to_radians().cos() * row[1].to_radians().cos();
    window.assert_selects(
        rows.iter()
            .filter(|row| cosine(row) >= radius.to_radians().cos())
            .count(),
    );

    // From beyond the north pole and the left edge, to the middle.
    window.click("Box");
    window.drag("Map", &[[0.001, 0.001], [0.3, 0.3], [0.5, 0.5]]);
    assert_eq!(window.copied("--region"), [0.0, 90.0, 180.0, 0.0]);
    window.assert_selects(
        rows.iter()
            .filter(|row| row[0] >= 180.0 && row[1] >= 0.0)
            .count(),
    );
}

#[test]
fn counts_in_bins_show_their_rate_and_are_cut_whole() {
    let row = |bin: i32| {
        vec![
            f64::from(2 * bin),
            f64::from(if bin < 50 { 10 } else { 40 }),
        ]
    };
    let mut window = Window::exploring("time (s),counts", &Vec::from_iter((0..100).map(row)));
    window.point_at("Timeline", [0.75, 0.5]);
    window.assert_says(&["2,500 events", "20.0 per second"]);
    window.drag("Timeline", &[[0.753, 0.5], [0.9, 0.5], [1.1, 0.5]]);
    let start = window.copied("--start")[0];
    window.assert_selects(40 * (0..100).filter(|&bin| row(bin)[0] >= start).count());
}

#[test]
fn hovering_names_an_event_and_a_heading_sorts_the_table() {
    let mut window = grid();
    window.point_at("Map", [0.5, 0.5]);
    window.assert_says(&["Magnitude 6.5", "35.000\u{b0}N, 117.000\u{b0}W", "line 6"]);
    for first in [", 6.5, 35, -117", ", 3, 34, -118"] {
        window.click("Sort by magnitude");
        assert_says(&window.table_rows()[0], &[first]);
    }
}

#[test]
fn events_at_one_place_and_time_or_with_wild_values_still_draw() {
    for rows in [
        vec![vec![1.0, 90.0, 180.0, 3.0, 0.0]; 3],
        vec![
            vec![-1e300, -90.0, -180.0, -1e30, 1e300],
            vec![1e300, 0.0, 360.0, 1e30, -1e38],
        ],
    ] {
        let mut window = Window::exploring("time,latitude,longitude,magnitude,depth", &rows);
        assert_eq!(window.table_rows().len(), rows.len());
        for plot in ["Map", "Timeline", "Magnitude histogram"] {
            window.drag(plot, &[[0.2, 0.2], [0.5, 0.5], [1.2, 1.2]]);
            window.click("Undo");
        }
        assert_eq!(window.table_rows().len(), rows.len());
    }
}
