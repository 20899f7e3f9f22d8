//! What explains a map: its coordinates, its scale bar, and the key to colours and sizes.

use eframe::egui::{Align2, Color32, Mesh, Rect, Stroke, Ui, pos2, vec2};
use evstat_analysis::figure::sky::{self, Frame};
use evstat_analysis::figure::{Ink, Mark, Scale, coast};

use super::camera::Globe;
use super::symbols::{self, Hue};
use crate::gui::explore::Linked;
use crate::gui::explore::chart::{self, Chart, FONT};
use crate::gui::explore::cut::spelled;
use crate::gui::explore::scene::compass;
use crate::gui::plot::colour;

pub const HEIGHT: f32 = 22.0;
const RAMP_WIDTH: f32 = 70.0;

/// Draws the key in one row.
pub fn show(ui: &Ui, room: Rect, linked: &Linked<'_>, hue: Option<Hue>, radii: [f32; 2]) {
    let (painter, scene, y) = (ui.painter_at(room), linked.scene, room.center().y);
    let write = |x: f32, text: &str| {
        painter
            .text(
                pos2(x, y),
                Align2::LEFT_CENTER,
                text,
                FONT,
                ui.visuals().text_color(),
            )
            .right()
            + 5.0
    };
    let mut x = room.left();
    if let Some((hue, [low, high])) = hue.and_then(|hue| Some((hue, hue.range(scene)?))) {
        let ends = [low, high].map(|end| hue.scale(scene).label(end, 20.0 * (high - low)));
        let name = hue
            .quantity(scene)
            .map_or(String::new(), |it| it.title() + "  ");
        x = write(x, &format!("{name}{}", ends[0]));
        let mut mesh = Mesh::default();
        for step in 0..RAMP_WIDTH as u32 {
            let [red, green, blue] = symbols::ramp(
                f64::from(step) / f64::from(RAMP_WIDTH),
                ui.visuals().dark_mode,
            );
            let strip = Rect::from_min_size(pos2(x + step as f32, y - 5.0), vec2(1.0, 10.0));
            mesh.add_colored_rect(strip, Color32::from_rgb(red, green, blue));
        }
        painter.add(mesh);
        x = write(x + RAMP_WIDTH + 5.0, &ends[1]) + 14.0;
    }
    if let Some(size) = scene.size().filter(|size| size.extent[0] < size.extent[1]) {
        if hue
            .and_then(|hue| hue.quantity(scene))
            .is_none_or(|it| it.cut != size.cut)
        {
            x = write(x, size.name) + 2.0;
        }
        for (label, rank) in symbols::samples(size) {
            let radius = symbols::radius(radii, rank);
            painter.circle_filled(pos2(x + radius, y), radius, colour(ui, Ink::Grey));
            x = write(x + 2.0 * radius + 3.0, &label) + 3.0;
        }
    }
    if scene.is_sky() && x + 110.0 < room.right() {
        painter.hline(
            x + 10.0..=x + 28.0,
            y,
            Stroke::new(1.0, colour(ui, Ink::Blue)),
        );
        write(x + 32.0, "galactic plane");
    }
}

/// Writes the coordinates, and on the Earth draws a scale bar.
pub fn label_map(ui: &Ui, chart: &Chart, globe: Globe) {
    let ink = colour(ui, Ink::Plain);
    if globe == Globe::Sky {
        chart.axes(ui, Default::default());
        for layer in sky::with_graticule(sky::blank(), Frame::Equatorial).layers {
            if let Mark::Text(point, text) = layer.mark
                && chart.frame.shrink(10.0).contains(chart.at(point))
            {
                chart::tag(ui, chart.at(point), Align2::CENTER_CENTER, text, ink);
            }
        }
        let corner = chart.frame.left_bottom() + vec2(6.0, -4.0);
        chart::tag(ui, corner, Align2::LEFT_BOTTOM, "RA and Dec".into(), ink);
        return;
    }
    let ticks = [0, 1].map(|axis| {
        let most = (chart.frame.size()[axis] / [70.0, 45.0][axis]) as usize;
        let mut ticks = Scale::Linear.ticks(chart.ranges[axis], most.max(2));
        ticks.retain(|tick| axis == 0 || tick.at.abs() <= 90.0);
        ticks
            .iter_mut()
            .for_each(|tick| tick.label = compass(tick.at, axis, spelled));
        ticks
    });
    chart.axes(ui, ticks);
    let (degrees, text) = coast::scale_bar(chart.ranges);
    let length = (degrees / chart.span(0)) as f32 * chart.frame.width();
    let (start, stroke) = (
        chart.frame.left_bottom() + vec2(12.0, -10.0),
        Stroke::new(2.0, ink),
    );
    chart::tag(ui, start + vec2(3.0, -7.0), Align2::LEFT_BOTTOM, text, ink);
    ui.painter()
        .hline(start.x..=start.x + length, start.y, stroke);
    for x in [start.x, start.x + length] {
        ui.painter().vline(x, start.y - 5.0..=start.y + 1.0, stroke);
    }
}
