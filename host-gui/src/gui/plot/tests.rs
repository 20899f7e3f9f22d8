use eframe::egui::{
    Event, Modifiers, MouseWheelSource, MouseWheelUnit, PointerButton, Pos2, ScrollArea, TouchPhase,
};
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;

use super::*;
use evstat_analysis::figure::{Axis, Mark, Panel};
use evstat_catalog::clock::{Clock, TimeUnit};

/// 2000-01-01.
const START: f64 = 51544.0;
const HOME: View = [[START, START + 100.0], [0.0, 10.0]];

struct Page {
    figure: Figure,
    plot: Plot,
    scrolled: f32,
}

/// A plot on a page that scrolls.
fn page(panel: Panel) -> Harness<'static, Page> {
    let page = Page {
        figure: Figure::new("test", "Test", panel),
        plot: Plot::default(),
        scrolled: 0.0,
    };
    let show = |ui: &mut Ui, page: &mut Page| {
        let area = ScrollArea::vertical().show(ui, |ui| {
            page.plot.show(ui, &page.figure, vec2(700.0, 400.0));
            ui.add_space(1000.0);
        });
        page.scrolled = area.state.clamped_offset().y;
    };
    let builder = Harness::builder().with_step_dt(0.02).with_max_steps(100);
    builder.build_ui_state(show, page)
}

/// A crowd of small events, and one large on 2000-02-20.
fn events() -> Harness<'static, Page> {
    let crowd = (0..20_000).map(f64::from);
    let crowd = crowd.map(|index| {
        [
            START + index / 200.0,
            4.0 * (index * 0.618_034).fract(),
            1.2,
        ]
    });
    let dots = crowd.chain([[START + 50.25, 7.5, 1.2]]).collect();
    let x = Axis::time(Clock::new(TimeUnit::Mjd, 100.0)).between(START, START + 100.0);
    let trend = Mark::Dashed(vec![[START, 0.0], [START + 100.0, 10.0]]);
    let panel = Panel::new(x, Axis::linear("magnitude").between(0.0, 10.0));
    page(
        panel
            .with("trend", Ink::Grey, trend)
            .with("events", Ink::Blue, Mark::Dots(dots)),
    )
}

/// The place at these shares of the plot's width and height, from its lower left corner.
fn place(page: &Harness<Page>, across: f32, up: f32) -> Pos2 {
    let frame = page.get_by_label_contains("Plot of").rect();
    frame.lerp_inside(vec2(across, 1.0 - up))
}

fn view(page: &Harness<Page>) -> View {
    page.state().plot.panes[0].as_ref().unwrap().view()
}

fn press(page: &mut Harness<Page>, pos: Pos2, button: PointerButton, pressed: bool) {
    let modifiers = Modifiers::NONE;
    page.event(Event::PointerButton {
        pos,
        button,
        pressed,
        modifiers,
    });
    page.step();
}

fn drag(page: &mut Harness<Page>, button: PointerButton, from: Pos2, to: Pos2) {
    page.hover_at(from);
    page.run();
    press(page, from, button, true);
    for share in [0.02, 0.5, 1.0] {
        page.hover_at(from.lerp(to, share));
        page.step();
    }
    press(page, to, button, false);
    page.run();
}

fn wheel(page: &mut Harness<Page>, at: Pos2, modifiers: Modifiers, turn: f32) {
    page.hover_at(at);
    page.event(Event::MouseWheel {
        unit: MouseWheelUnit::Point,
        delta: vec2(0.0, turn),
        phase: TouchPhase::Move,
        source: MouseWheelSource::Wheel,
        modifiers,
    });
    page.run();
}

#[track_caller]
fn assert_near(found: [f64; 2], expected: [f64; 2], within: f64) {
    let near = |end: usize| (found[end] - expected[end]).abs() <= within;
    assert!(near(0) && near(1), "{found:?} is not {expected:?}");
}

#[test]
fn the_wheel_scrolls_the_page_and_with_ctrl_zooms_about_the_pointer() {
    let mut page = events();
    let pointer = place(&page, 0.25, 0.5);
    wheel(&mut page, pointer, Modifiers::COMMAND, 200.0);
    let [from, to] = view(&page)[0];
    assert!(to - from < 60.0, "{from} to {to}");
    assert!((from + 0.25 * (to - from) - START - 25.0).abs() < 0.01);
    assert_eq!(page.state().scrolled, 0.0);

    wheel(&mut page, pointer, Modifiers::NONE, -50.0);
    assert!(page.state().scrolled > 40.0);
    assert_eq!(view(&page)[0], [from, to]);
}

#[test]
fn a_box_zooms_a_drag_pans_and_a_double_click_resets() {
    let mut page = events();
    let (low, high) = (place(&page, 0.2, 0.2), place(&page, 0.6, 0.7));
    drag(&mut page, PointerButton::Secondary, low, high);
    assert_near(view(&page)[0], [START + 20.0, START + 60.0], 1.0);
    assert_near(view(&page)[1], [2.0, 7.0], 0.15);

    let before = view(&page)[0];
    let (right, left) = (place(&page, 0.75, 0.5), place(&page, 0.25, 0.5));
    drag(&mut page, PointerButton::Primary, right, left);
    let half = (before[1] - before[0]) / 2.0;
    assert_near(view(&page)[0], before.map(|x| x + half), 0.5);

    for pressed in [true, false, true, false] {
        press(&mut page, left, PointerButton::Primary, pressed);
    }
    assert_eq!(view(&page), HOME);
}

#[test]
fn the_deepest_zoom_still_draws() {
    let mut page = events();
    let on_the_dashes = place(&page, 0.5, 0.5);
    for _ in 0..12 {
        wheel(&mut page, on_the_dashes, Modifiers::COMMAND, 600.0);
    }
    let [from, to] = view(&page)[0];
    assert!(from < to && to - from < 1e-7, "{from} to {to}");
}

#[test]
fn hovering_near_a_dot_reads_its_date_and_value_and_then_rests() {
    let mut page = events();
    page.hover_at(place(&page, 0.5025, 0.75) + vec2(3.0, -3.0));
    // This fails if the plot keeps asking for frames.
    page.run();
    page.get_by_label("events\ndate: 2000-02-20 06:00\nmagnitude: 7.50");
}

#[test]
fn maps_of_one_region_zoom_together() {
    let map = evstat_analysis::figure::coast::blank([[0.0, 8.0], [58.0, 62.0]]);
    let mut page = page(map.clone());
    page.state_mut().figure = Figure::grid("map", "Maps", [map.clone(), map]);
    page.run();
    let second = page
        .get_all_by_label_contains("Plot of")
        .last()
        .unwrap()
        .rect();
    wheel(&mut page, second.center(), Modifiers::COMMAND, 100.0);
    let zooms = Vec::from_iter(
        page.state()
            .plot
            .panes
            .iter()
            .flatten()
            .map(|pane| pane.zoom),
    );
    assert!(zooms[0].is_some());
    assert_eq!(zooms[0], zooms[1]);
}

#[test]
fn a_map_has_its_true_shape() {
    let x = Axis::linear("longitude").between(0.0, 8.0);
    let mut map = Panel::new(x, Axis::linear("latitude").between(58.0, 62.0));
    map.aspect = Some(2.0);
    let frame = page(map).get_by_label_contains("Plot of").rect();
    assert!((frame.aspect_ratio() - 1.0).abs() < 0.01, "{frame:?}");
}
