//! Times the opening of a catalog, and the building and tessellation of frames: `window FILE VIEW...`.
//!
//! Standard input holds the events as JSON pairs of x and y, for egui_plot to draw unthinned.

use std::time::{Duration, Instant};

use egui_kittest::Harness;
use egui_kittest::kittest::Queryable as _;
use evstat::internals::egui::accesskit::Role;
use evstat::internals::egui::{
    Event, Key, Modifiers, MouseWheelSource, MouseWheelUnit, PointerButton, Pos2, Rect, TouchPhase,
    Vec2, vec2,
};
use evstat::internals::{App, egui_plot};
use serde_json::{Value, json};

const SCREEN: Vec2 = vec2(1920.0, 1080.0);
const FRAMES: usize = 21;
/// More than the longest page has.
const HALF_SCREENS: usize = 10;

pub fn run(args: &[String]) -> Value {
    let (file, views) = args.split_first().expect("a catalog");
    let points: Vec<[f64; 2]> = serde_json::from_reader(std::io::stdin().lock()).expect("points");
    let builder = Harness::builder().with_size(SCREEN);
    let mut window = builder.build_ui_state(|ui, app: &mut App| app.show(ui), App::new(None));
    click(&mut window, Role::TextInput, "Path");
    window.event(Event::Text(file.clone()));
    let mut timed = json!({"unthinned": unthinned(points), "opening": opening(&mut window)});
    timed["events"] = gestures(&mut window);
    for view in views {
        click(&mut window, Role::Button, view);
        timed["views"][view] = page(&mut window);
    }
    timed
}

/// The seconds from the frame that has the catalog to the first that has every plot of it.
fn opening(window: &mut Harness<App>) -> f64 {
    window.key_press(Key::Enter);
    window.run_steps(2);
    let mut start = Instant::now();
    while window.query_by_label("Export events").is_none() {
        assert!(window.state().is_busy(), "the file did not open");
        std::thread::sleep(Duration::from_millis(5));
        start = Instant::now();
        window.step();
    }
    while window.state().is_busy() || window.query_by_label("Timeline").is_none() {
        std::thread::sleep(Duration::from_millis(5));
        window.step();
    }
    start.elapsed().as_secs_f64()
}

/// The frames of the Events view under each gesture, and how long its cut then takes.
fn gestures(window: &mut Harness<App>) -> Value {
    let mut timed = json!({"at rest": {"frame": median_frame(window, |_| None)}});
    for plot in ["Map", "Timeline", "Magnitude histogram"] {
        let Some(frame) = window.query_by_label(plot).map(|node| node.rect()) else {
            continue;
        };
        let [from, to] = [0.1, 0.9].map(|share| frame.lerp_inside(Vec2::splat(share)));
        let seconds = drag(window, PointerButton::Primary, from, to);
        let start = Instant::now();
        settle(window);
        timed[format!("{plot}, selecting")] =
            json!({"frame": seconds, "cut": start.elapsed().as_secs_f64()});
        click(window, Role::Button, "Undo");
        if plot != "Magnitude histogram" {
            let centre = frame.center();
            window.hover_at(centre);
            window.event(wheel(40.0));
            settle(window);
            timed[format!("{plot}, panning")] =
                json!({"frame": drag(window, PointerButton::Secondary, centre, centre)});
        }
    }
    let row = window
        .get_all_by_role(Role::Row)
        .next()
        .expect("a table")
        .rect();
    window.hover_at(row.left_center() + vec2(20.0, 0.0));
    timed["Table, scrolling"] = json!({"frame": median_frame(window, |_| Some(wheel(-500.0)))});
    timed
}

fn wheel(turn: f32) -> Event {
    Event::MouseWheel {
        unit: MouseWheelUnit::Point,
        delta: vec2(0.0, turn),
        phase: TouchPhase::Move,
        source: MouseWheelSource::Wheel,
        modifiers: Modifiers::NONE,
    }
}

fn click(window: &mut Harness<App>, role: Role, label: &str) {
    window.get_by_role_and_label(role, label).click();
    settle(window);
}

/// Runs frames until all work has ended.
fn settle(window: &mut Harness<App>) {
    window.run_steps(3);
    while window.state().is_busy() {
        std::thread::sleep(Duration::from_millis(10));
        window.step();
    }
    window.run_steps(3);
}

/// Scrolls down a view and pans each plot in it. The times are those of the slowest place.
fn page(window: &mut Harness<App>) -> Value {
    let (mut rest, mut panning, mut before) = (0f64, 0f64, Vec::new());
    for _ in 0..HALF_SCREENS {
        let top = window.get_by_label("Undo").rect().bottom() + 40.0;
        let plots = window.query_all_by_label_contains("Plot of");
        let centres = plots.map(|plot| plot.rect().center());
        let centres: Vec<_> = centres
            .filter(|at| (top..SCREEN.y).contains(&at.y))
            .collect();
        if !centres.is_empty() && centres == before {
            break;
        }
        rest = rest.max(median_frame(window, |_| None));
        for &centre in &centres {
            panning = panning.max(pan(window, centre));
        }
        before = centres;
        window.hover_at(Rect::from_min_size(Pos2::ZERO, SCREEN).center());
        window.event(wheel(-SCREEN.y / 2.0));
        window.run_steps(5);
    }
    assert!(panning > 0.0, "the view has no plot");
    json!({"rest": rest, "panning": panning})
}

/// The dots alone, each handed to egui_plot.
fn unthinned(points: Vec<[f64; 2]>) -> Value {
    let points: Vec<egui_plot::PlotPoint> = points.into_iter().map(Into::into).collect();
    let mut plain = Harness::builder().with_size(SCREEN).build_ui(|ui| {
        let dots = egui_plot::Points::new("events", points.as_slice()).radius(1.2);
        egui_plot::Plot::new("all").show(ui, |plot| plot.points(dots));
    });
    let rest = median_frame(&mut plain, |_| None);
    json!({"rest": rest, "panning": pan(&mut plain, (SCREEN / 2.0).to_pos2())})
}

fn pan<State>(harness: &mut Harness<State>, from: Pos2) -> f64 {
    drag(harness, PointerButton::Primary, from, from)
}

/// The median frame of a drag that shakes about `to`.
fn drag<State>(harness: &mut Harness<State>, button: PointerButton, from: Pos2, to: Pos2) -> f64 {
    let press = |pos, pressed| Event::PointerButton {
        pos,
        button,
        pressed,
        modifiers: Modifiers::NONE,
    };
    harness.hover_at(from);
    harness.event(press(from, true));
    harness.step();
    // To and fro, so that nearly all events stay in view.
    let seconds = median_frame(harness, |frame| {
        let aside = (10 + frame) as f32 * if frame % 2 == 0 { 1.0 } else { -1.0 };
        Some(Event::PointerMoved(to + vec2(aside, 0.0)))
    });
    assert!(harness.ctx.dragged_id().is_some(), "nothing was dragged");
    harness.hover_at(to);
    harness.event(press(to, false));
    harness.event(Event::PointerGone);
    harness.step();
    seconds
}

fn median_frame<State>(
    harness: &mut Harness<State>,
    input: impl Fn(usize) -> Option<Event>,
) -> f64 {
    let frame = |index| {
        if let Some(event) = input(index) {
            harness.event(event);
        }
        // Other threads draw between frames, as they do on a screen of 60 Hz.
        std::thread::sleep(Duration::from_millis(10));
        let start = Instant::now();
        harness.step();
        let built = start.elapsed();
        let shapes = harness.output().shapes.clone();
        let start = Instant::now();
        std::hint::black_box(harness.ctx.tessellate(shapes, 1.0));
        (built + start.elapsed()).as_secs_f64()
    };
    let mut seconds: Vec<f64> = (0..FRAMES).map(frame).collect();
    seconds.sort_by(f64::total_cmp);
    seconds[FRAMES / 2]
}
