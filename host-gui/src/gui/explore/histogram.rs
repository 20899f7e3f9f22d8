//! The histogram of one quantity, on which a drag cuts a range.

use eframe::egui::{Mesh, Rect, Ui};
use evstat_analysis::figure::{Ink, Scale};
use evstat_catalog::digits::counted;

use super::chart::{self, Chart, RangeDrag};
use super::cut::{Cut, OPEN};
use super::tally::Brush;
use super::{Gestures, Linked};
use crate::gui::plot::{colour, tell};

/// Draws that of the scene's quantity with this index.
pub fn show(
    ui: &mut Ui,
    room: Rect,
    linked: &Linked<'_>,
    index: usize,
    drag: &mut RangeDrag,
    gestures: &mut Gestures,
) {
    let (quantity, counts) = (
        &linked.scene.quantities[index],
        &linked.tally.histograms[index],
    );
    let (cut, [first, last]) = (quantity.cut, quantity.range);
    let counts = &counts[..(((last - first) / quantity.step).round() as usize).min(255)];
    let most = f64::from(
        counts
            .iter()
            .map(|count| count[0])
            .max()
            .unwrap_or(0)
            .max(1),
    );
    // A long, thin tail would not show on a linear axis.
    let has_tail = quantity.usual[1] - quantity.usual[0] < 0.5 * (last - first);
    let is_log = most > 100.0 && (cut == Cut::Magnitude || has_tail);
    let (scale, heights) = match is_log {
        true => (Scale::Log, [-0.3, 1.05 * most.log10()]),
        false => (Scale::Whole, [0.0, 1.05 * most]),
    };
    let left = if linked.scene.catalog.len() < 20_000 {
        36.0
    } else {
        48.0
    };
    let chart = Chart {
        frame: chart::frame_in(room, left),
        ranges: [quantity.range, heights],
    };
    chart::heading(
        ui,
        room,
        |_| (),
        |ui| {
            ui.strong(quantity.title());
            chart::hint(ui, "Drag a range");
        },
    );
    let response = chart::sense(ui, chart.frame, &format!("{} histogram", quantity.name));
    let mut range = linked.range(cut).map(|end| quantity.on_axis(end));
    let dragged = drag.follow(&response, &chart, range);

    chart.ground(ui);
    chart.axes(
        ui,
        [
            chart.ticks(ui, 0, quantity.scale()),
            chart.ticks(ui, 1, scale),
        ],
    );
    let edges = |bin: usize| [bin, bin + 1].map(|edge| first + edge as f64 * quantity.step);
    let inks = [
        colour(ui, Ink::Grey).gamma_multiply(0.55),
        colour(ui, Ink::Blue),
    ];
    let mut mesh = Mesh::default();
    for (bin, pair) in counts.iter().enumerate() {
        for (&count, ink) in pair.iter().zip(inks).filter(|(count, _)| **count > 0) {
            let height = if is_log {
                f64::from(count).log10()
            } else {
                count.into()
            };
            mesh.add_colored_rect(chart.bar(edges(bin), height), ink);
        }
    }
    ui.painter().add(mesh);

    if let Some((ends, is_done)) = dragged {
        // A drag to the end of the axis leaves that side open.
        let margin = 4.0 * chart.span(0) / f64::from(chart.frame.width());
        let is_open = [ends[0] <= first + margin, ends[1] >= last - margin];
        let values = [0, 1].map(|side| {
            if is_open[side] {
                OPEN[side]
            } else {
                quantity.round_value(ends[side])
            }
        });
        range = values.map(|end| quantity.on_axis(end));
        let texts = values.map(|end| {
            if end.is_finite() {
                quantity.text(end)
            } else {
                String::new()
            }
        });
        tell(
            &response,
            &[super::range_phrase(quantity.name, &texts)],
            None,
        );
        gestures.brush = Some((Brush::Range(cut, values), is_done));
    } else if let Some(pointer) = response.hover_pos() {
        let bin = ((chart.value(pointer)[0] - first) / quantity.step) as usize;
        if let Some(count) = counts.get(bin) {
            let value = |at: f64| if quantity.is_log { 10f64.powf(at) } else { at };
            let texts = edges(bin).map(|at| quantity.text(value(at)));
            let lines = [
                super::range_phrase(quantity.name, &texts),
                counted(count[0] as usize, "event"),
            ];
            tell(&response, &lines, Some("Drag to keep a range"));
        }
    }
    chart.shade(ui, range);
}
