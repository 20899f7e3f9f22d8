//! The read-out of what is under the pointer.

use eframe::egui::{CursorIcon, Label, PopupAnchor, Pos2, Response, RichText, Stroke, Tooltip, Ui};
use egui_plot::{PlotPoint, PlotResponse, PlotTransform};

use super::colour;
use super::marks::Drawn;
use evstat_analysis::figure::{Ink, Mark, Panel, Scale};

/// How near the pointer must be to a point to read it.
const REACH: f32 = 10.0;

/// Tells the coordinates of the nearest drawn point, or else those of the pointer.
pub fn show(ui: &Ui, panel: &Panel, marks: &[Drawn], shown: &PlotResponse<()>, hint: Option<&str>) {
    let (response, transform) = (&shown.response, &shown.transform);
    let Some(pointer) = response.hover_pos().filter(|_| !response.dragged()) else {
        return;
    };
    let axes = [&panel.x, &panel.y];
    if axes.iter().all(|axis| matches!(axis.scale, Scale::Hidden)) {
        return;
    }
    ui.ctx().set_cursor_icon(CursorIcon::Crosshair);
    let found = marks
        .iter()
        .zip(&panel.layers)
        .rev()
        .filter_map(|(drawn, layer)| {
            let (distance, point) = nearest(drawn.mark.as_ref()?, pointer, transform)?;
            Some((distance, point, layer))
        });
    let mut lines = Vec::new();
    let point = match found.min_by(|one, other| one.0.total_cmp(&other.0)) {
        Some((_, point, layer)) => {
            let ring = Stroke::new(1.5, colour(ui, Ink::Plain));
            let painter = ui.painter_at(*transform.frame());
            painter.circle_stroke(transform.position_from_point(&point), 5.0, ring);
            lines.extend((!layer.label.is_empty()).then(|| layer.label.clone()));
            point
        }
        None => transform.value_from_position(pointer),
    };
    let bounds = transform.bounds();
    let values = [(point.x, bounds.width()), (point.y, bounds.height())];
    for (axis, (value, span)) in axes.into_iter().zip(values) {
        if !matches!(axis.scale, Scale::Hidden) {
            lines.push(format!("{}: {}", axis.label, axis.scale.label(value, span)));
        }
    }
    tell(response, &lines, hint);
}

/// Shows lines beside the pointer, at once.
pub fn tell(response: &Response, lines: &[String], hint: Option<&str>) {
    let context = response.ctx.clone();
    let tooltip = Tooltip::always_open(
        context,
        response.layer_id,
        response.id,
        PopupAnchor::Pointer,
    );
    tooltip.gap(14.0).show(|ui| {
        ui.add(Label::new(lines.join("\n")).extend());
        if let Some(hint) = hint {
            ui.add(Label::new(RichText::new(hint).small().weak()).extend());
        }
    });
}

/// The mark's nearest point within reach, or the top of the bar under the pointer.
fn nearest(mark: &Mark, pointer: Pos2, transform: &PlotTransform) -> Option<(f32, PlotPoint)> {
    let here = transform.value_from_position(pointer);
    let [across, up] = transform.dpos_dvalue();
    let mut best = None;
    let mut least = f64::from(REACH * REACH);
    let mut offer = |x: f64, y: f64| {
        let squared = ((x - here.x) * across).powi(2) + ((y - here.y) * up).powi(2);
        if squared < least {
            (least, best) = (squared, Some(PlotPoint::new(x, y)));
        }
    };
    match mark {
        Mark::Line(points) | Mark::Dashed(points) => points.iter().for_each(|&[x, y]| offer(x, y)),
        Mark::Dots(dots) => dots.iter().for_each(|&[x, y, _]| offer(x, y)),
        Mark::Vertical(x) => offer(*x, here.y),
        Mark::Horizontal(y) => offer(here.x, *y),
        Mark::Bars(bars) => {
            let [left, right, height] = bars
                .iter()
                .find(|bar| (bar[0]..=bar[1]).contains(&here.x))?;
            return Some((REACH, PlotPoint::new((left + right) / 2.0, *height)));
        }
        _ => {}
    }
    Some((least.sqrt() as f32, best?))
}
