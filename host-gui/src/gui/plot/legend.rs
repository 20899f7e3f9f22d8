//! The legend, in rows above the panels, where it covers no data.

use eframe::egui::{Color32, Rect, Shape, Stroke, Ui, pos2, vec2};

use super::axes::{LINE, text};
use super::colour;
use super::marks::{BAND_OPACITY, BAR_OPACITY, LINE_WIDTH, dashes};
use evstat_analysis::figure::{Figure, Mark};

const SAMPLE: f32 = 20.0;
const ROW: f32 = LINE + 3.0;

/// Draws at the top of `rect`, with `hint` after it if there is room. Returns the height used,
/// and the hint if there was none.
pub fn show<'a>(ui: &Ui, figure: &Figure, rect: Rect, hint: &'a str) -> (f32, Option<&'a str>) {
    let painter = ui.painter_at(rect);
    let mut next = rect.min;
    for layer in figure.legend() {
        let label = text(ui, &layer.label);
        let width = SAMPLE + 5.0 + label.size().x;
        if next.x > rect.left() && next.x + width > rect.right() {
            next = pos2(rect.left(), next.y + ROW);
        }
        let place = Rect::from_min_size(next + vec2(0.0, 2.0), vec2(SAMPLE, LINE - 4.0));
        painter.add(sample(&layer.mark, place, colour(ui, layer.ink)));
        painter.galley(next + vec2(SAMPLE + 5.0, 0.0), label, Color32::GRAY);
        next.x += width + 14.0;
    }
    let words = text(ui, hint);
    let corner = pos2(rect.right() - words.size().x - 4.0, next.y);
    let fits = corner.x >= next.x;
    if fits {
        painter.galley_with_override_text_color(corner, words, ui.visuals().weak_text_color());
    }
    (next.y + ROW - rect.top(), (!fits).then_some(hint))
}

fn sample(mark: &Mark, place: Rect, ink: Color32) -> Shape {
    let stroke = Stroke::new(LINE_WIDTH, ink);
    let level = [place.left_center(), place.right_center()];
    let upright = [place.center_top(), place.center_bottom()];
    let patch = |opacity| Shape::rect_filled(place, 0.0, ink.gamma_multiply(opacity));
    match mark {
        Mark::Line(_) | Mark::Horizontal(_) => Shape::line_segment(level, stroke),
        Mark::Dashed(_) => dashes(&level, stroke).into(),
        Mark::Vertical(_) | Mark::Rug(_) => Shape::line_segment(upright, stroke),
        Mark::Dots(_) | Mark::Text(..) => Shape::circle_filled(place.center(), 3.0, ink),
        Mark::Band(_) => patch(BAND_OPACITY),
        Mark::Bars(_) => patch(BAR_OPACITY),
        Mark::Raster { .. } => patch(0.6),
    }
}
