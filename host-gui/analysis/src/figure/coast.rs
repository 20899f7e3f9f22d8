//! Coasts and borders, from Natural Earth at 1:10 million. `coast/NOTICE` has the credit.
//!
//! `coast/outlines.bin` is a run of zigzag LEB128 integers. Each outline has its number of points,
//! negative for a border, and then each point's step east and north from the one before.

use std::sync::LazyLock;

use evstat_catalog::digits::trimmed;

use super::{Axis, Ink, Mark, Panel, Scale};

/// On a sphere of the Earth's mean radius.
pub const KM_PER_DEGREE: f64 = 6371.0 * std::f64::consts::PI / 180.0;
const STEPS_PER_DEGREE: f64 = 200.0;
const TURN: i32 = 360 * STEPS_PER_DEGREE as i32;
/// A figure shows detail down to this share of its longer side.
const DETAIL: f64 = 1.0 / 700.0;

static STORED: LazyLock<Vec<Stored>> = LazyLock::new(|| {
    let mut bytes = include_bytes!("coast/outlines.bin").iter();
    std::iter::from_fn(|| Stored::read(&mut bytes)).collect()
});

struct Stored {
    is_border: bool,
    points: Vec<[i32; 2]>,
    /// The ranges of longitude and latitude.
    extent: [[f64; 2]; 2],
}

fn integer(bytes: &mut std::slice::Iter<'_, u8>) -> Option<i32> {
    let mut zigzag = 0;
    for shift in [0, 7, 14] {
        let byte = bytes.next()?;
        zigzag |= i32::from(byte & 127) << shift;
        if byte & 128 == 0 {
            break;
        }
    }
    Some((zigzag >> 1) ^ -(zigzag & 1))
}

impl Stored {
    fn read(bytes: &mut std::slice::Iter<'_, u8>) -> Option<Self> {
        let (count, mut at, mut points) = (integer(bytes)?, [0, 0], Vec::new());
        for _ in 0..count.abs() {
            at = [at[0] + integer(bytes)?, at[1] + integer(bytes)?];
            points.push(at);
        }
        let degrees = |axis: usize| {
            let steps = points.iter().map(move |point| f64::from(point[axis]));
            super::extent(steps).map(|end| end / STEPS_PER_DEGREE)
        };
        Some(Self {
            is_border: count < 0,
            extent: [0, 1].map(degrees),
            points,
        })
    }
}

/// A stretch of coast or border. Together the coasts form closed rings.
#[derive(Clone, Copy)]
pub struct Outline {
    stored: &'static Stored,
    turns: i32,
}

impl Outline {
    pub fn is_border(self) -> bool {
        self.stored.is_border
    }

    /// Longitudes and latitudes, without a jump at the date line.
    pub fn points(self) -> impl Iterator<Item = [f64; 2]> {
        let degrees = move |&[x, y]: &[i32; 2]| {
            [x + self.turns * TURN, y].map(|steps| f64::from(steps) / STEPS_PER_DEGREE)
        };
        self.stored.points.iter().map(degrees)
    }
}

/// The outlines that may enter these ranges of longitude and latitude. Longitudes may pass 180.
pub fn outlines([[west, east], [south, north]]: [[f64; 2]; 2]) -> impl Iterator<Item = Outline> {
    let turns =
        (-2..=2).flat_map(|turns| STORED.iter().map(move |stored| Outline { stored, turns }));
    turns.filter(move |outline| {
        let ([left, right], [low, high]) = outline.stored.extent.into();
        let shift = 360.0 * f64::from(outline.turns);
        left + shift <= east && right + shift >= west && low <= north && high >= south
    })
}

/// A degree of latitude over one of longitude, which shrinks with the cosine of the latitude.
pub fn aspect_at(latitude: f64) -> f64 {
    1.0 / latitude.to_radians().cos().max(0.05)
}

/// An empty map of these longitudes and latitudes, true to scale at its middle.
pub fn blank([[west, east], [south, north]]: [[f64; 2]; 2]) -> Panel {
    let x = Axis::linear("longitude (degrees east)").between(west, east);
    let y = Axis::linear("latitude (degrees north)").between(south, north);
    Panel {
        aspect: Some(aspect_at(south.midpoint(north))),
        ..Panel::new(x, y)
    }
}

/// A round distance across the middle of a map, in degrees of longitude and in words.
pub fn scale_bar([[west, east], [south, north]]: [[f64; 2]; 2]) -> (f64, String) {
    let middle = south.midpoint(north);
    let per_degree = KM_PER_DEGREE / aspect_at(middle);
    let ticks = Scale::Linear.ticks([0.0, 0.25 * (east - west) * per_degree], 3);
    let km = ticks.last().map_or(0.0, |tick| tick.at);
    let mut text = format!("{} km", trimmed(km, 3));
    // Over so many latitudes the scale differs visibly.
    if north - south > 20.0 {
        text += &format!(" at latitude {}\u{b0}", middle.round() + 0.0);
    }
    (km / per_degree, text)
}

/// Adds that distance in the lower left corner.
pub fn with_scale_bar(panel: Panel) -> Panel {
    let ranges @ [[west, east], [south, north]] = panel.ranges();
    let (length, text) = scale_bar(ranges);
    let (left, up) = (west + 0.05 * (east - west), |share: f64| {
        south + share * (north - south)
    });
    let bar = [(0.0, 0.05), (0.0, 0.035), (length, 0.035), (length, 0.05)];
    panel
        .with(
            "",
            Ink::Plain,
            Mark::Line(bar.map(|(x, y)| [left + x, up(y)]).into()),
        )
        .with(
            "",
            Ink::Plain,
            Mark::Text([left + length / 2.0, up(0.085)], text),
        )
}

/// Adds the coasts, and the borders as dashes, to a map of longitude and latitude.
pub fn with_outlines(mut panel: Panel) -> Panel {
    let ranges @ [[west, east], [south, north]] = panel.ranges();
    let detail = DETAIL * (east - west).max(north - south);
    let apart = |a: [f64; 2], b: [f64; 2]| (a[0] - b[0]).abs().max((a[1] - b[1]).abs());
    let may_show = |a: &[f64; 2], b: &[f64; 2]| {
        let overlaps = |axis: usize| {
            a[axis].max(b[axis]) >= ranges[axis][0] && a[axis].min(b[axis]) <= ranges[axis][1]
        };
        overlaps(0) && overlaps(1)
    };
    for outline in outlines(ranges) {
        let mut points = Vec::from_iter(outline.points());
        let last = points.last().copied();
        points.dedup_by(|next, kept| apart(*next, *kept) < detail);
        // An island that would be a speck.
        if points.len() < 4 && last == points.first().copied() {
            continue;
        }
        points.extend(last);
        for piece in points.chunk_by(may_show).filter(|piece| piece.len() > 1) {
            let mark = match outline.is_border() {
                true => Mark::Dashed(piece.into()),
                false => Mark::Line(piece.into()),
            };
            panel = panel.with("", Ink::Grey, mark);
        }
    }
    panel
}
