//! The projection of a map, and which part of it is in view.

use eframe::egui::{Pos2, Rect, Vec2};
use evstat_analysis::figure::coast::aspect_at;
use evstat_analysis::figure::extent;
use evstat_analysis::figure::sky::Frame;
use evstat_core::sky::Direction;

use crate::gui::explore::area::Place;
use crate::gui::explore::chart::Chart;
use crate::gui::explore::scene::Places;

/// Half the height of Hammer's projection, which is twice as wide.
pub const SKY_REACH: f64 = std::f64::consts::SQRT_2;

#[derive(Clone, Copy, PartialEq)]
pub enum Globe {
    /// Equirectangular, and true to scale at the latitude in the middle of the view.
    Earth,
    /// Hammer's projection of equatorial coordinates.
    Sky,
}

impl Globe {
    pub fn of(places: &Places) -> Self {
        if places.is_sky {
            Self::Sky
        } else {
            Self::Earth
        }
    }

    /// Half the height of the whole map.
    fn reach(self) -> f64 {
        if self == Self::Sky { SKY_REACH } else { 90.0 }
    }

    /// The place at a point of the map, or else the nearest on its edge.
    pub fn place(self, [x, y]: [f64; 2]) -> Place {
        if self == Self::Earth {
            return [x, y.clamp(-90.0, 90.0)];
        }
        let (inside, y) = (1.0 - 1e-9, y / SKY_REACH);
        // Beyond a pole, the width of the map stands for all right ascensions.
        if y.abs() >= inside {
            return [
                180.0 - 90.0 * (x / SKY_REACH).clamp(-2.0, 2.0),
                90f64.copysign(y),
            ];
        }
        let half = 2.0 * SKY_REACH * (1.0 - y * y).sqrt() * inside;
        let direction = Frame::Equatorial.direction([x.min(half).max(-half), y * SKY_REACH]);
        direction.map_or([180.0 - 180f64.copysign(x), y.asin().to_degrees()], |it| {
            [it.ra(), it.dec()]
        })
    }

    pub fn point(self, [longitude, latitude]: Place) -> [f64; 2] {
        if self == Self::Earth {
            return [longitude, latitude];
        }
        // The map's left edge is 360 degrees, which would be taken for 0.
        let ra = if longitude == 360.0 {
            360.0 - 1e-6
        } else {
            longitude.rem_euclid(360.0)
        };
        Direction::from_equatorial(ra, latitude).map_or([0.0; 2], |it| Frame::Equatorial.place(&it))
    }

    /// Of the Earth's copies of a point, a turn apart, that nearest to the middle of the view.
    pub fn nearest_copy(self, [x, y]: [f64; 2], chart: &Chart) -> [f64; 2] {
        let middle = chart.ranges[0][0].midpoint(chart.ranges[0][1]);
        let turns = if self == Self::Earth {
            ((middle - x) / 360.0).round()
        } else {
            0.0
        };
        [x + 360.0 * turns, y]
    }

    /// A line on the map, cut where it leaves one edge for the other.
    pub fn pieces(self, line: &[Place], chart: &Chart) -> Vec<Vec<[f64; 2]>> {
        let points = Vec::from_iter(
            line.iter()
                .map(|&place| self.nearest_copy(self.point(place), chart)),
        );
        let pieces = points.chunk_by(|a, b| (a[0] - b[0]).abs() < 0.3 * self.reach());
        pieces.map(Into::into).collect()
    }

    /// Ranges that hold these points with a margin. Directions over much of the sky get all of it.
    pub fn around<'a>(self, points: impl Iterator<Item = &'a [f32; 2]> + Clone) -> [[f64; 2]; 2] {
        let ranges = [0, 1].map(|axis| extent(points.clone().map(|point| point[axis].into())));
        let longest = (ranges[0][1] - ranges[0][0]).max(ranges[1][1] - ranges[1][0]);
        if longest < 0.0 || (self == Self::Sky && longest > 2.0) {
            return [2.25, 1.08].map(|half| [-half * self.reach(), half * self.reach()]);
        }
        let margin = if longest > 0.0 {
            0.04 * longest
        } else {
            0.01 * self.reach()
        };
        ranges.map(|[low, high]| [low - margin, high + margin])
    }
}

#[derive(Clone, Copy)]
pub struct Camera {
    globe: Globe,
    centre: [f64; 2],
    /// The units of y in a point of the screen.
    step: f64,
}

impl Camera {
    pub fn fitting(globe: Globe, ranges: [[f64; 2]; 2], frame: Rect) -> Self {
        let mut camera = Self {
            globe,
            centre: ranges.map(|[low, high]| low.midpoint(high)),
            step: 1.0,
        };
        let needed =
            |axis: usize| (ranges[axis][1] - ranges[axis][0]) / camera.chart(frame).span(axis);
        camera.step = needed(0).max(needed(1));
        camera
    }

    pub fn chart(&self, frame: Rect) -> Chart {
        let aspect = if self.globe == Globe::Earth {
            aspect_at(self.centre[1])
        } else {
            1.0
        };
        let range = |axis: usize| {
            let half = [aspect, 1.0][axis] * self.step * f64::from(frame.size()[axis]) / 2.0;
            [self.centre[axis] - half, self.centre[axis] + half]
        };
        Chart {
            frame,
            ranges: [0, 1].map(range),
        }
    }

    pub fn pan(&mut self, frame: Rect, by: Vec2) {
        let ([x, y], reach) = (
            self.chart(frame).value(frame.center() - by),
            self.globe.reach(),
        );
        let widest = if self.globe == Globe::Earth {
            540.0
        } else {
            2.0 * reach
        };
        self.centre = [x.clamp(-widest, widest), y.clamp(-reach, reach)];
    }

    /// What is under the pointer stays there.
    pub fn magnify(&mut self, frame: Rect, pointer: Pos2, factor: f64) {
        let (held, reach) = (self.chart(frame).value(pointer), self.globe.reach());
        let coarsest = (4.6 * reach / f64::from(frame.width())).max(self.step);
        self.step = (self.step / factor).max(1e-7 * reach).min(coarsest);
        // The first pan changes the latitude, and with it the scale of longitude.
        for _ in 0..2 {
            self.pan(frame, pointer - self.chart(frame).at(held));
        }
    }
}
