//! The rate against time, with the largest events, the gaps and the changes that were found.

use eframe::egui::{Align2, Mesh, Pos2, Rect, Response, Shape, Stroke, Ui, pos2, vec2};
use evstat_analysis::figure::{Ink, Scale};
use evstat_catalog::digits::{counted, significant, trimmed};

use super::chart::{self, Chart, RangeDrag};
use super::cut::{Cut, OPEN};
use super::rates::Rates;
use super::scene::extent;
use super::tally::Brush;
use super::{Gestures, Linked, figures};
use crate::gui::plot::{colour, tell};

/// With no more rows than this in view, each event has a tick of its own.
const MOST_TICKS: usize = 1500;
const TICK_HEIGHT: f32 = 9.0;
/// The strip at the top of the frame that the labels of the marks take.
const LABELS: f32 = 18.0;

#[derive(Default)]
pub struct Timeline {
    zoom: Option<[f64; 2]>,
    is_log: bool,
    drag: RangeDrag,
}

impl Timeline {
    pub fn show(&mut self, ui: &mut Ui, room: Rect, linked: &Linked<'_>, gestures: &mut Gestures) {
        let Some(home) = linked.scene.window else {
            return;
        };
        let frame = chart::frame_in(room.with_max_y(room.bottom() - 14.0), 52.0);
        let response = chart::sense(ui, frame, "Timeline");
        self.navigate(&response, home);
        let view = self.zoom.unwrap_or(home);
        let rates = Rates::new(linked.scene, linked.tally, view, frame.width());
        let chart = Chart {
            frame,
            ranges: [view, self.heights(&rates, frame)],
        };
        let mut span = linked.range(Cut::Time);
        let dragged = self.drag.follow(&response, &chart, span);
        if let Some((ends, is_done)) = dragged {
            let margin = chart.span(0) / f64::from(frame.width());
            let is_open = [ends[0] <= home[0] + margin, ends[1] >= home[1] - margin];
            span = [0, 1].map(|side| {
                if is_open[side] {
                    OPEN[side]
                } else {
                    ends[side]
                }
            });
            gestures.brush = Some((Brush::Range(Cut::Time, span), is_done));
            let texts = span.map(|end| {
                if end.is_finite() {
                    rates.clock.time(end)
                } else {
                    String::new()
                }
            });
            tell(&response, &[super::range_phrase("Time", &texts)], None);
        }

        self.paint(ui, &chart, &rates, linked, span);
        let mut taken = changes(ui, &chart, linked);
        let marks = events(ui, &chart, &rates, linked, &mut taken);
        if let Some(pointer) = response.hover_pos().filter(|_| !response.dragged()) {
            let distance = |mark: &(Pos2, usize)| mark.0.distance(pointer);
            let nearest = marks
                .iter()
                .min_by(|a, b| distance(a).total_cmp(&distance(b)));
            gestures.pointed = nearest
                .filter(|mark| distance(mark) < 9.0)
                .map(|mark| mark.1);
            let lines = match gestures.pointed {
                Some(event) => linked.scene.describe(event),
                None => reading(
                    &rates,
                    linked,
                    chart.value(pointer)[0],
                    chart.span(0) / 100.0,
                ),
            };
            ui.painter().vline(
                pointer.x,
                frame.y_range(),
                Stroke::new(1.0, colour(ui, Ink::Grey)),
            );
            tell(&response, &lines, None);
        }
        self.show_heading(ui, room, &rates, linked, gestures);
    }

    fn navigate(&mut self, response: &Response, home: [f64; 2]) {
        let ([from, to], frame) = (self.zoom.unwrap_or(home), response.rect);
        let factor = chart::magnification(response);
        let mut slide =
            response.ctx.input(|it| it.smooth_scroll_delta().x) * f32::from(response.hovered());
        if chart::is_panned(response) {
            slide = response.drag_delta().x;
        }
        if response.double_clicked() {
            self.zoom = None;
        } else if factor != 1.0 || slide != 0.0 {
            let pointer = response.hover_pos().unwrap_or(frame.center());
            let share = f64::from((pointer.x - frame.left()) / frame.width());
            // Not so narrow that the times run out of digits.
            let least = 1e-12 * from.abs().max(home[1] - home[0]);
            let span = ((to - from) / factor).max(least);
            let moved = from + share * (to - from - span) - f64::from(slide / frame.width()) * span;
            let start = moved.min(home[1] - span).max(home[0]);
            self.zoom = (span < home[1] - home[0]).then_some([start, start + span]);
        }
    }

    /// The range of y, with room above the highest bar for the labels.
    fn heights(&self, rates: &Rates, frame: Rect) -> [f64; 2] {
        let positive = rates
            .bins
            .iter()
            .map(|bin| bin.rate)
            .filter(|&rate| rate > 0.0);
        let [low, high] = match extent(positive) {
            [least, most] if least > most => [0.0, 1.0],
            [least, most] if self.is_log => [least.log10() - 0.3, most.log10()],
            [_, most] => [0.0, most],
        };
        let share = f64::from((LABELS + 10.0) / frame.height()).min(0.5);
        [low, low + (high - low) / (1.0 - share)]
    }

    fn paint(&self, ui: &Ui, chart: &Chart, rates: &Rates, linked: &Linked<'_>, span: [f64; 2]) {
        let (frame, [from, to]) = (chart.frame, chart.ranges[0]);
        chart.ground(ui);
        let (mut mesh, grey) = (Mesh::default(), colour(ui, Ink::Grey));
        let gaps = &linked.scene.catalog.bounds.gaps;
        let seen = gaps[gaps.partition_point(|gap| gap.end <= from)..].iter();
        let mut reached = f32::NEG_INFINITY;
        for gap in seen.take_while(|gap| gap.start < to) {
            let (left, right) = (chart.x_at(gap.start).max(reached), chart.x_at(gap.end));
            if right > reached + 1.0 {
                reached = right.max(left + 1.0);
                let band = frame.with_min_x(left).with_max_x(reached).intersect(frame);
                mesh.add_colored_rect(band, grey.gamma_multiply(0.22));
                if band.width() > 30.0 {
                    let ink = ui.visuals().weak_text_color();
                    ui.painter().text(
                        band.center(),
                        Align2::CENTER_CENTER,
                        "gap",
                        chart::FONT,
                        ink,
                    );
                }
            }
        }
        let scale = if self.is_log {
            Scale::Log
        } else {
            Scale::Linear
        };
        chart.axes(
            ui,
            [
                chart.ticks(ui, 0, Scale::Time(rates.clock)),
                chart.ticks(ui, 1, scale),
            ],
        );
        let inside = frame
            .with_min_x(chart.x_at(span[0]))
            .with_max_x(chart.x_at(span[1]));
        for bin in rates.bins.iter().filter(|bin| bin.events > 0) {
            let bar = chart.bar(
                bin.edges,
                if self.is_log {
                    bin.rate.log10()
                } else {
                    bin.rate
                },
            );
            let parts = [
                (bar, grey.gamma_multiply(0.55)),
                (bar.intersect(inside), colour(ui, Ink::Blue)),
            ];
            for (part, ink) in parts.into_iter().filter(|(part, _)| part.is_positive()) {
                mesh.add_colored_rect(part, ink);
            }
        }
        ui.painter().add(mesh);
        chart.shade(ui, span);
        let name = format!(
            "{}, in bins of {}",
            rates.clock.axis_label(),
            rates.clock.duration(rates.width)
        );
        let below = frame.center_bottom() + vec2(0.0, chart::FOOT);
        ui.painter().text(
            below,
            Align2::CENTER_TOP,
            name,
            chart::FONT,
            ui.visuals().text_color(),
        );
    }

    fn show_heading(
        &mut self,
        ui: &mut Ui,
        room: Rect,
        rates: &Rates,
        linked: &Linked<'_>,
        gestures: &mut Gestures,
    ) {
        let home = linked.scene.window.unwrap_or_default();
        let [start, end] = linked.range(Cut::Time);
        let margin = 0.05 * (end.min(home[1]) - start.max(home[0]));
        let around = [(start - margin).max(home[0]), (end + margin).min(home[1])];
        let buttons = |ui: &mut Ui| {
            if ui
                .button("Export timeline")
                .on_hover_text("Save it as SVG, PNG or PDF")
                .clicked()
            {
                gestures.figure = Some(figures::timeline(linked, rates, self.zoom.unwrap_or(home)));
            }
            ui.checkbox(&mut self.is_log, "Log scale");
            if self.zoom.is_some()
                && ui
                    .button("All times")
                    .on_hover_text("Zoom out, as a double click does")
                    .clicked()
            {
                self.zoom = None;
            }
            let is_new = around != home && around[0] < around[1] && self.zoom != Some(around);
            if is_new && ui.button("Zoom to the span").clicked() {
                self.zoom = Some(around);
            }
        };
        chart::heading(ui, room, buttons, |ui| {
            ui.strong(rates.label());
            chart::hint(
                ui,
                "Drag a span to keep it. The wheel zooms, and a right-drag pans.",
            );
        });
    }
}

/// What the pointer reads at a time, and of the changes within `reach` of it.
fn reading(rates: &Rates, linked: &Linked<'_>, time: f64, reach: f64) -> Vec<String> {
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

/// Writes a label beside a line, if that covers no other.
fn label(ui: &Ui, frame: Rect, x: f32, text: String, ink: Ink, taken: &mut Vec<Rect>) {
    let size = vec2(chart::width_of(ui, &text), 14.0);
    let sides = [x + 8.0, x - 8.0 - size.x]
        .map(|left| Rect::from_min_size(pos2(left, frame.top() + 3.0), size));
    let is_free =
        |place: &Rect| frame.contains_rect(*place) && !taken.iter().any(|it| it.intersects(*place));
    if let Some(place) = sides.into_iter().find(is_free) {
        taken.push(chart::tag(ui, place.min, Align2::LEFT_TOP, text, colour(ui, ink)).expand(2.0));
    }
}

/// Marks each change with its credible interval. Returns the room that their labels take.
fn changes(ui: &Ui, chart: &Chart, linked: &Linked<'_>) -> Vec<Rect> {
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
            label(
                ui,
                frame,
                x,
                format!("change at {time}"),
                Ink::Green,
                &mut taken,
            );
        }
    }
    taken
}

/// Marks the largest events, the one pointed at, and each one if they are few. Returns the marks.
fn events(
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
    if rates.rows.len() <= MOST_TICKS && scene.catalog.bins.is_none() {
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
        label(ui, frame, x_of(event), text, Ink::Plain, taken);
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
