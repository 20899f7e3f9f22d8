//! The frame, grid, ticks and names of a panel's axes.

use std::f32::consts::FRAC_PI_2;
use std::sync::Arc;

use eframe::egui::epaint::TextShape;
use eframe::egui::text::{LayoutJob, TextWrapping};
use eframe::egui::{FontId, Galley, Rect, Shape, Stroke, StrokeKind, Ui, Vec2, pos2, vec2};
use egui_plot::PlotTransform;

use super::{View, colour};
use evstat_analysis::figure::ticks::Tick;
use evstat_analysis::figure::{Ink, Panel, Scale};

/// The height of a line of text, and the space between things.
pub const LINE: f32 = 15.0;
const GAP: f32 = 4.0;

/// The room that the axes take to the left of a frame and below it.
#[derive(Clone, Default)]
pub struct Margins {
    left: f32,
    bottom: f32,
    /// The width of the widest tick of y.
    ticks: f32,
}

impl Margins {
    /// Grows to hold the axes of this panel in a cell of this size.
    pub fn cover(&mut self, ui: &Ui, panel: &Panel, view: View, cell: Vec2) {
        if !is_hidden(panel.x.scale) {
            self.bottom = 2.0 * LINE + 3.0 * GAP;
        }
        if !is_hidden(panel.y.scale) {
            let ticks = y_ticks(panel.y.scale, view[1], cell.y - self.bottom - GAP);
            let widths = ticks.iter().map(|tick| text(ui, &tick.label).size().x);
            self.ticks = widths.fold(self.ticks, f32::max);
            // In coarse steps, so that the frame holds still while the view moves.
            let width = (self.ticks.max(42.0) / 14.0).ceil() * 14.0;
            self.left = self.left.max(LINE + 2.0 * GAP + width);
        }
    }

    pub fn inside(&self, cell: Rect) -> Rect {
        let size = cell.size() - vec2(self.left + GAP, self.bottom + GAP);
        let corner = cell.min + vec2(self.left, GAP);
        Rect::from_min_size(corner.round(), size.floor().max(Vec2::splat(8.0)))
    }
}

fn is_hidden(scale: Scale) -> bool {
    matches!(scale, Scale::Hidden)
}

/// One line in the plots' font.
pub fn text(ui: &Ui, text: &str) -> Arc<Galley> {
    shortened(ui, text, f32::INFINITY)
}

fn shortened(ui: &Ui, text: &str, width: f32) -> Arc<Galley> {
    let ink = colour(ui, Ink::Plain).gamma_multiply(0.9);
    let mut job = LayoutJob::simple_singleline(text.into(), FontId::proportional(12.0), ink);
    job.wrap = TextWrapping::truncate_at_width(width);
    ui.painter().layout_job(job)
}

fn x_ticks(ui: &Ui, panel: &Panel, transform: &PlotTransform) -> Vec<Tick> {
    let (bounds, width) = (transform.bounds(), transform.frame().width());
    let room = |label: &str| f64::from(text(ui, label).size().x + 4.0 * GAP);
    let range = [bounds.min()[0], bounds.max()[0]];
    panel.x.scale.spaced_ticks(range, width.into(), room)
}

fn y_ticks(scale: Scale, range: [f64; 2], height: f32) -> Vec<Tick> {
    scale.spaced_ticks(range, height.into(), |_| f64::from(LINE + GAP))
}

fn y_ticks_on(panel: &Panel, transform: &PlotTransform) -> Vec<Tick> {
    let range = [transform.bounds().min()[1], transform.bounds().max()[1]];
    y_ticks(panel.y.scale, range, transform.frame().height())
}

/// What lies beneath the layers: the ground, the grid and the frame.
pub fn backdrop(ui: &Ui, panel: &Panel, transform: &PlotTransform) -> Vec<Shape> {
    if is_hidden(panel.x.scale) && is_hidden(panel.y.scale) {
        return Vec::new();
    }
    let frame = *transform.frame();
    let faint = |strength| Stroke::new(1.0, colour(ui, Ink::Grey).gamma_multiply(strength));
    let mut shapes = vec![Shape::rect_filled(
        frame,
        0.0,
        ui.visuals().extreme_bg_color,
    )];
    for tick in x_ticks(ui, panel, transform) {
        let x = transform.position_from_point_x(tick.at);
        shapes.push(Shape::vline(x, frame.y_range(), faint(0.2)));
    }
    for tick in y_ticks_on(panel, transform) {
        let y = transform.position_from_point_y(tick.at);
        shapes.push(Shape::hline(frame.x_range(), y, faint(0.2)));
    }
    shapes.push(Shape::rect_stroke(
        frame,
        0.0,
        faint(0.6),
        StrokeKind::Inside,
    ));
    shapes
}

/// Writes the ticks of x below the frame. One that `cell` would cut moves in, if there is room.
fn label_x_ticks(ui: &Ui, panel: &Panel, transform: &PlotTransform, cell: Rect) {
    let (painter, bottom) = (ui.painter(), transform.frame().bottom());
    let mut labels: Vec<_> = x_ticks(ui, panel, transform)
        .iter()
        .map(|tick| {
            let (x, label) = (
                transform.position_from_point_x(tick.at),
                text(ui, &tick.label),
            );
            let stroke = Stroke::new(1.0, colour(ui, Ink::Grey));
            painter.vline(x, bottom..=bottom + GAP - 1.0, stroke);
            let centred = x - label.size().x / 2.0;
            let left = centred.min(cell.right() - label.size().x).max(cell.left());
            let place = Rect::from_min_size(pos2(left, bottom + GAP), label.size());
            (left != centred, place, label)
        })
        .collect();
    labels.sort_by_key(|&(moved, ..)| moved);
    let mut taken: Vec<Rect> = Vec::new();
    for (_, place, label) in labels {
        if !taken.iter().any(|other| other.intersects(place)) {
            taken.push(place.expand(GAP));
            painter.galley(place.min, label, ui.visuals().text_color());
        }
    }
}

/// Writes the ticks and the names of both axes around the frame.
pub fn label(ui: &Ui, panel: &Panel, transform: &PlotTransform, cell: Rect, margins: &Margins) {
    let (painter, frame, ink) = (ui.painter(), transform.frame(), ui.visuals().text_color());
    if !is_hidden(panel.x.scale) {
        label_x_ticks(ui, panel, transform, cell);
        let name = shortened(ui, &panel.x.label, cell.width());
        let left = (frame.center().x - name.size().x / 2.0).min(cell.right() - name.size().x);
        painter.galley(pos2(left, frame.bottom() + LINE + 1.5 * GAP), name, ink);
    }
    if !is_hidden(panel.y.scale) {
        for tick in y_ticks_on(panel, transform) {
            let (y, label) = (
                transform.position_from_point_y(tick.at),
                text(ui, &tick.label),
            );
            let corner = pos2(frame.left() - GAP, y) - label.size() * vec2(1.0, 0.5);
            painter.galley(corner, label, ink);
        }
        let name = shortened(ui, &panel.y.label, cell.height());
        let start = (frame.center().y + name.size().x / 2.0).max(cell.top() + name.size().x);
        let left = frame.left() - (margins.ticks + LINE + 3.0 * GAP).min(margins.left);
        let corner = pos2(left, start).round();
        painter.add(TextShape::new(corner, name, ink).with_angle(-FRAC_PI_2));
    }
}
