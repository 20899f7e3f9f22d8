//! What the timeline marks above its bars, and what the pointer reads there.

use eframe::egui::{Align2, Pos2, Rect, Shape, Stroke, Ui, pos2, vec2};
use evstat_analysis::figure::Ink;
use evstat_catalog::digits::{counted, significant, trimmed};

use crate::gui::explore::Linked;
use crate::gui::explore::chart::{self, Chart};
use crate::gui::explore::cut::Cut;
use crate::gui::explore::rates::Rates;
use crate::gui::plot::colour;

/// With no more rows than this in view, each event has a tick of its own.
const MOST_TICKS: usize = 1500;
const TICK_HEIGHT: f32 = 9.0;
/// The strip at the top of the frame that the labels of the marks take.
pub const LABELS: f32 = 18.0;

/// Whether the events in view are few enough for a tick each.
pub fn has_ticks(rates: &Rates, linked: &Linked<'_>) -> bool {
    rates.rows.len() <= MOST_TICKS && linked.scene.catalog.bins.is_none()
}

/// What the pointer reads at a time, and of the changes within `reach` of it.
pub fn reading(rates: &Rates, linked: &Linked<'_>, time: f64, reach: f64) -> Vec<String> {
    let (clock, gaps) = (rates.clock, &linked.scene.catalog.bounds.gaps);
    let mut lines = vec![clock.time(time)];
    let is_near = |change: &&[f64; 3]| (change[1] - time).abs() < reach;
    for &[low, median, high] in linked.changes.iter().filter(is_near) {
        let [low, median, high] =
            [low, median, high].map(|it| clock.over(100.0 * (high - low)).time(it));
        lines.push(format!(
            "The rate changes at {median} (90 %: {low} to {high})"
        ));
    }
    if let Some(gap) = gaps.iter().find(|gap| (gap.start..gap.end).contains(&time)) {
        lines.push(format!("A gap of {}", clock.duration(gap.end - gap.start)));
    }
    if let Some(bin) = rates
        .bins
        .iter()
        .find(|bin| (bin.edges[0]..=bin.edges[1]).contains(&time))
    {
        let ([from, to], events) = (bin.edges, counted(bin.events as usize, "event"));
        lines.push(format!(
            "{events} in the {} from {}",
            clock.duration(to - from),
            clock.time(from)
        ));
        lines.push(format!(
            "{} per {}",
            significant(bin.rate, 3),
            clock.rate_unit().1
        ));
    }
    lines
}

/// Writes a label beside a line, in the first or second `row`, if that covers no other.
fn label(ui: &Ui, frame: Rect, x: f32, text: String, row: f32, taken: &mut Vec<Rect>) {
    let size = vec2(chart::width_of(ui, &text), 14.0);
    let sides = [x + 8.0, x - 8.0 - size.x]
        .map(|left| Rect::from_min_size(pos2(left, frame.top() + 3.0 + row * LABELS), size));
    let is_free =
        |place: &Rect| frame.contains_rect(*place) && !taken.iter().any(|it| it.intersects(*place));
    if let Some(place) = sides.into_iter().find(is_free) {
        taken.push(
            chart::tag(
                ui,
                place.min,
                Align2::LEFT_TOP,
                text,
                colour(ui, Ink::Plain),
            )
            .expand(2.0),
        );
    }
}

/// Marks each change with its credible interval. Returns the room that their labels take.
pub fn changes(ui: &Ui, chart: &Chart, linked: &Linked<'_>) -> Vec<Rect> {
    let (frame, ink, mut taken) = (chart.frame, colour(ui, Ink::Green), Vec::new());
    let clock = linked.scene.catalog.clock;
    for &[low, median, high] in linked.changes {
        let [left, x, right] = [low, median, high].map(|time| chart.x_at(time));
        let band = frame.with_min_x(left).with_max_x(right).intersect(frame);
        ui.painter()
            .rect_filled(band, 0.0, ink.gamma_multiply(0.15));
        if frame.x_range().contains(x) {
            let line = [pos2(x, frame.top()), pos2(x, frame.bottom())];
            ui.painter()
                .extend(Shape::dashed_line(&line, Stroke::new(1.5, ink), 6.0, 3.0));
            let time = clock
                .over(chart.span(0).min(100.0 * (high - low)))
                .time(median);
            label(ui, frame, x, format!("change at {time}"), 1.0, &mut taken);
        }
    }
    taken
}

/// Marks the largest events, the one pointed at, and each one if they are few. Returns the marks.
pub fn events(
    ui: &Ui,
    chart: &Chart,
    rates: &Rates,
    linked: &Linked<'_>,
    taken: &mut Vec<Rect>,
) -> Vec<(Pos2, usize)> {
    let (scene, frame, mut marks) = (linked.scene, chart.frame, Vec::new());
    let (painter, x_of) = (ui.painter_at(frame), |event: usize| {
        chart.x_at(scene.times()[event])
    });
    if has_ticks(rates, linked) {
        let passes = |&event: &usize| linked.tally.fails[event] & !Cut::Time.bit() == 0;
        for event in rates.rows.clone().filter(passes) {
            let heights = frame.bottom() - TICK_HEIGHT..=frame.bottom();
            painter.vline(
                x_of(event),
                heights,
                Stroke::new(1.0, colour(ui, Ink::Plain)),
            );
            marks.push((pos2(x_of(event), frame.bottom() - TICK_HEIGHT / 2.0), event));
        }
    }
    let (ink, count) = (
        colour(ui, Ink::Vermilion),
        (frame.width() / 130.0) as usize + 1,
    );
    let largest = rates.largest(scene, linked.tally, count);
    let at = |event| pos2(x_of(event), frame.top() + LABELS / 2.0 + 1.0);
    for &event in &largest {
        painter.vline(
            x_of(event),
            at(event).y..=frame.bottom(),
            Stroke::new(1.0, ink.gamma_multiply(0.35)),
        );
        painter.circle_filled(at(event), 4.0, ink);
        marks.push((at(event), event));
        taken.push(Rect::from_center_size(at(event), vec2(8.0, 8.0)));
    }
    for (&event, size) in largest.iter().zip(scene.size().into_iter().cycle()) {
        let value = f64::from(size.values[event]);
        let text = match size.cut {
            Cut::Magnitude => format!("M {value:.1}"),
            _ if size.unit.is_empty() => format!("E {}", trimmed(value, 3)),
            _ => format!("{} {}", trimmed(value, 3), size.unit),
        };
        label(ui, frame, x_of(event), text, 0.0, taken);
    }
    if let Some(event) = linked.pointed {
        painter.vline(
            x_of(event),
            frame.y_range(),
            Stroke::new(1.5, colour(ui, Ink::Plain)),
        );
    }
    marks
}
