//! Drawing a box, a circle or a polygon on a map.

use eframe::egui::{Button, CursorIcon, Key, PointerButton, Pos2, Response, Shape, Stroke, Ui};
use evstat_analysis::figure::Ink;
use evstat_analysis::figure::coast::KM_PER_DEGREE;

use super::camera::Globe;
use crate::gui::explore::area::{Area, Place, separation};
use crate::gui::explore::chart::{self, Chart, LEAST_DRAG};
use crate::gui::explore::quantity::rounded;
use crate::gui::plot::{colour, tell};

/// A click this near the first or the last corner closes a polygon. A drag sets corners so far apart.
const SNAP: f32 = 9.0;

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Tool {
    #[default]
    Box,
    Circle,
    Polygon,
    Pan,
}

impl Tool {
    pub fn advice(self) -> &'static str {
        match self {
            Self::Box => "Drag a box to keep it. The wheel zooms.",
            Self::Circle => "Drag from the centre of a circle. The wheel zooms.",
            Self::Polygon => "Click each corner and then the first, or drag around the events.",
            Self::Pan => "Drag to move the map. The wheel zooms.",
        }
    }
}

/// The area that is being drawn.
#[derive(Default)]
pub struct Sketch {
    pub tool: Tool,
    /// The points of the map that are set so far.
    corners: Vec<[f64; 2]>,
}

impl Sketch {
    pub fn show_tools(&mut self, ui: &mut Ui) {
        for (tool, title) in [
            (Tool::Box, "Box"),
            (Tool::Circle, "Circle"),
            (Tool::Polygon, "Polygon"),
            (Tool::Pan, "Pan"),
        ] {
            let button = ui.add(Button::new(title).selected(self.tool == tool));
            if button.on_hover_text(tool.advice()).clicked() {
                (self.tool, self.corners) = (tool, Vec::new());
            }
        }
        chart::hint(ui, self.tool.advice());
    }

    /// The area so far, and whether it is finished in this frame.
    pub fn follow(
        &mut self,
        ui: &Ui,
        response: &Response,
        chart: &Chart,
        globe: Globe,
    ) -> Option<(Area, bool)> {
        if response.hovered() {
            ui.ctx().set_cursor_icon(if self.tool == Tool::Pan {
                CursorIcon::Grab
            } else {
                CursorIcon::Crosshair
            });
        }
        if ui.input(|input| input.key_pressed(Key::Escape)) || self.tool == Tool::Pan {
            self.corners.clear();
            return None;
        }
        if response.drag_started_by(PointerButton::Primary) {
            self.corners.extend(
                ui.input(|input| input.pointer.press_origin())
                    .map(|at| chart.value(at)),
            );
        }
        let pointer = response
            .interact_pointer_pos()
            .or(response.hover_pos())
            .map(|at| chart.frame.clamp(at));
        // As many decimals as a point of the screen can tell.
        let degrees = chart.span(1) * if globe == Globe::Sky { 60.0 } else { 1.0 };
        let scale = 10f64.powf(-(degrees / f64::from(chart.frame.height())).log10().floor());
        let place = |point| {
            globe
                .place(point)
                .map(|angle| (angle * scale).round() / scale)
        };
        if self.tool == Tool::Polygon {
            return self.polygon(ui, response, chart, pointer, globe, place);
        }
        let (start, is_done) = (*self.corners.first()?, !response.dragged());
        if is_done {
            self.corners.clear();
        }
        let (from, to, size) = (
            place(start),
            place(chart.value(pointer?)),
            pointer? - chart.at(start),
        );
        let area = match self.tool {
            Tool::Circle if size.length() >= LEAST_DRAG => {
                let (unit, name) = if globe == Globe::Sky {
                    (1.0, "\u{b0}")
                } else {
                    (KM_PER_DEGREE, " km")
                };
                let radius = rounded(separation(from, to) * unit, 3);
                tell(response, &[format!("Radius {radius}{name}")], None);
                Area::Circle(from, radius / unit)
            }
            // Off the edge of the map, both corners can fall on one line.
            Tool::Box
                if (0..2).all(|axis| size[axis].abs() >= LEAST_DRAG && from[axis] != to[axis]) =>
            {
                Area::Box([0, 1].map(|axis| [from[axis].min(to[axis]), from[axis].max(to[axis])]))
            }
            _ => return None,
        };
        Some((area, is_done))
    }

    fn polygon(
        &mut self,
        ui: &Ui,
        response: &Response,
        chart: &Chart,
        pointer: Option<Pos2>,
        globe: Globe,
        place: impl Fn([f64; 2]) -> Place,
    ) -> Option<(Area, bool)> {
        let is_near = |corner: Option<&[f64; 2]>| {
            corner
                .zip(pointer)
                .is_some_and(|(&it, at)| chart.at(it).distance(at) < SNAP)
        };
        let (at_first, at_last) = (is_near(self.corners.first()), is_near(self.corners.last()));
        let closes = response.drag_stopped_by(PointerButton::Primary)
            || (response.clicked() && (at_first || at_last));
        let is_drawn = response.dragged_by(PointerButton::Primary) && !self.corners.is_empty();
        if (response.clicked() || is_drawn) && !at_last && !closes {
            self.corners.extend(pointer.map(|at| chart.value(at)));
        }
        let (painter, ink) = (ui.painter_at(chart.frame), colour(ui, Ink::Green));
        let line = Vec::from_iter(
            self.corners
                .iter()
                .map(|&corner| chart.at(corner))
                .chain(pointer),
        );
        painter.circle_stroke(
            chart.at(*self.corners.first()?),
            SNAP / 2.0,
            Stroke::new(2.0, ink),
        );
        painter.add(Shape::line(line, Stroke::new(2.0, ink)));
        if !closes || self.corners.len() < 3 {
            return None;
        }
        // An edge of the cut is straight in longitude and latitude, so a long one is set in pieces.
        let (drawn, longest) = (
            std::mem::take(&mut self.corners),
            if globe == Globe::Sky { 0.1 } else { 90.0 },
        );
        let edges = drawn.iter().zip(drawn.iter().cycle().skip(1));
        let points = edges.flat_map(|(a, b)| {
            let count = ((b[0] - a[0]).hypot(b[1] - a[1]) / longest) as u32 + 1;
            (0..count).map(move |step| {
                [0, 1]
                    .map(|axis| a[axis] + (b[axis] - a[axis]) * f64::from(step) / f64::from(count))
            })
        });
        let mut corners = Vec::from_iter(points.map(place));
        corners.dedup();
        Some((Area::Polygon(untangled(corners)), true))
    }
}

/// Positive if `c` is to the left of the line from `a` to `b`.
fn orientation(a: Place, b: Place, c: Place) -> f64 {
    (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])
}

/// Where a line crosses itself, as a hand that overshoots makes it, the larger loop is kept.
fn untangled(mut corners: Vec<Place>) -> Vec<Place> {
    let area = |ring: &[Place]| {
        ring.windows(2)
            .map(|pair| orientation(ring[0], pair[0], pair[1]))
            .sum::<f64>()
            .abs()
    };
    loop {
        let count = corners.len();
        let meet = |&(first, second): &(usize, usize)| {
            let [a, b, c, d] =
                [first, first + 1, second, (second + 1) % count].map(|it| corners[it]);
            let overlap = |axis: usize| {
                a[axis].max(b[axis]) >= c[axis].min(d[axis])
                    && c[axis].max(d[axis]) >= a[axis].min(b[axis])
            };
            overlap(0)
                && overlap(1)
                && orientation(a, b, c) * orientation(a, b, d) <= 0.0
                && orientation(c, d, a) * orientation(c, d, b) <= 0.0
        };
        let mut pairs = (0..count).flat_map(|first| {
            (first + 2..count - usize::from(first == 0)).map(move |second| (first, second))
        });
        let Some((first, second)) = pairs.find(meet) else {
            return corners;
        };
        let inner = Vec::from_iter(corners.drain(first + 1..=second));
        if area(&inner) > area(&corners) {
            corners = inner;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_loop_that_overshoots_its_start_loses_the_overshoot() {
        let square = [[0.0, 0.0], [9.0, 0.0], [9.0, 9.0], [0.0, 9.0]];
        assert_eq!(untangled(square.into()), square);
        let drawn = [&[[-2.0, 1.0]], &square[1..], &[[1.0, 3.0], [1.0, -2.0]]].concat();
        assert_eq!(untangled(drawn), [&square[1..], &[[1.0, 3.0]]].concat());
    }
}
