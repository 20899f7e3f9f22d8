//! The rate against time, with the largest events, the gaps and the changes that were found.

mod marks;

use eframe::egui::{Align2, Mesh, Pos2, Rect, Response, Stroke, Ui, vec2};
use evstat_analysis::figure::{Ink, Scale, extent};

use super::chart::{self, Chart, RangeDrag};
use super::cut::{Cut, OPEN};
use super::rates::Rates;
use super::tally::Brush;
use super::{Gestures, Linked, figures};
use crate::gui::plot::{colour, tell};
use marks::{LABELS, changes, events, has_ticks, reading};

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
            ranges: [
                view,
                self.heights(&rates, frame, !linked.changes.is_empty()),
            ],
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
    fn heights(&self, rates: &Rates, frame: Rect, has_changes: bool) -> [f64; 2] {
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
        let rows = if has_changes { 2.0 } else { 1.0 };
        let share = f64::from((rows * LABELS + 6.0) / frame.height()).min(0.5);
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
            if right > reached {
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
        let outside = grey.gamma_multiply(0.55);
        // The ticks must show through the bars.
        let blue =
            colour(ui, Ink::Blue).gamma_multiply(if has_ticks(rates, linked) { 0.55 } else { 1.0 });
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
                (bar.with_max_x(bar.right().min(inside.left())), outside),
                (bar.with_min_x(bar.left().max(inside.right())), outside),
                (bar.intersect(inside), blue),
            ];
            for (part, ink) in parts.into_iter().filter(|(part, _)| part.is_positive()) {
                mesh.add_colored_rect(part, ink);
            }
        }
        ui.painter().add(mesh);
        chart.shade(ui, span);
        let mut name = format!(
            "{}, in bins of {}",
            rates.clock.axis_label(),
            rates.clock.duration(rates.width)
        );
        if reached.is_finite() {
            name += ". Gaps are shaded, and rates are over the live time";
        }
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
