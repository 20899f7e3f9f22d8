//! The figures of directions on the sky.

mod projection;

use evstat_core::sky::Direction;

use super::time::dot_radius;
use super::{Axis, Figure, Ink, Mark, Panel, Scale};
use evstat_catalog::digits::{counted, trimmed};
pub use projection::Frame;
use projection::{REACH, project};

/// The cells of a shading across and up the map.
const CELLS: [usize; 2] = [320, 160];
/// The events must show on the darkest shade.
const DARKEST: f64 = 0.55;

/// The events, larger and warmer with their energy. NaN marks one that has none.
pub fn by_energy(directions: &[Direction], energies: &[f64], frame: Frame) -> Figure {
    let mut panel = with_galactic_plane(with_graticule(blank(), frame), frame);
    let mut known = Vec::from_iter(energies.iter().copied().filter(|energy| !energy.is_nan()));
    known.sort_by(f64::total_cmp);
    if known.first() == known.last() {
        return Figure::new(
            "sky",
            title("The events", frame),
            with_events(panel, directions, frame),
        );
    }
    let [middle, high] = [0.6, 0.9].map(|share| known[(share * known.len() as f64) as usize]);
    let [from_middle, from_high] = [middle, high].map(|energy| trimmed(energy, 3));
    let classes = [
        ("no energy".into(), Ink::Grey, 0.6),
        (format!("energy below {from_middle}"), Ink::Blue, 0.6),
        (format!("{from_middle} to {from_high}"), Ink::Orange, 0.9),
        (format!("{from_high} and above"), Ink::Vermilion, 1.4),
    ];
    for (class, (label, ink, size)) in classes.into_iter().enumerate() {
        let is_own = |energy: f64| {
            [f64::NEG_INFINITY, middle, high].partition_point(|&from| from <= energy) == class
        };
        let own = Vec::from_iter(
            directions
                .iter()
                .zip(energies)
                .filter(|(_, energy)| is_own(**energy))
                .map(|(&direction, _)| direction),
        );
        if !own.is_empty() {
            panel = panel.with(
                label,
                ink,
                dots(&own, frame, size * dot_radius(directions.len())),
            );
        }
    }
    Figure::new("sky", title("The events by energy", frame), panel)
}

pub fn with_galactic_plane(panel: Panel, frame: Frame) -> Panel {
    let plane = arcs(
        (0..720).flat_map(|step| Direction::from_galactic(f64::from(step) / 2.0 + 0.25, 0.0)),
        frame,
    );
    plane.into_iter().fold(panel, |panel, arc| {
        panel.with("galactic plane", Ink::Green, Mark::Dashed(arc))
    })
}

pub fn title(what: &str, frame: Frame) -> String {
    format!("{what}, in {} coordinates", frame.name())
}

pub fn blank() -> Panel {
    let [x, y] =
        REACH.map(|reach| Axis::new("", Scale::Hidden).between(-1.11 * reach, 1.11 * reach));
    Panel {
        aspect: Some(1.0),
        ..Panel::new(x, y)
    }
}

pub fn with_graticule(mut panel: Panel, frame: Frame) -> Panel {
    let along = |reach: i32| (-45..=45).map(move |step| f64::from(step * reach) / 45.0);
    for offset in (-180..=180).step_by(60).map(f64::from) {
        let meridian = along(90).map(|latitude| project(offset, latitude));
        panel = panel.with("", Ink::Grey, Mark::Line(meridian.collect()));
    }
    for latitude in [-60.0, -30.0, 0.0, 30.0, 60.0] {
        let parallel = along(180).map(|offset| project(offset, latitude));
        let [x, y] = project(180.0, latitude);
        let label = Mark::Text([x - 0.17, 1.09 * y], format!("{latitude}°"));
        panel = panel
            .with("", Ink::Grey, Mark::Line(parallel.collect()))
            .with("", Ink::Plain, label);
    }
    for offset in [-120.0, -60.0, 0.0, 60.0, 120.0] {
        let longitude = (frame.centre() + offset).rem_euclid(360.0);
        let [x, y] = project(offset, 0.0);
        let label = Mark::Text([x + 0.19, y + 0.1], format!("{longitude}°"));
        panel = panel.with("", Ink::Plain, label);
    }
    panel
}

/// A curve, cut where it leaves the map's edge for the other.
fn arcs(directions: impl Iterator<Item = Direction>, frame: Frame) -> Vec<Vec<[f64; 2]>> {
    let points = Vec::from_iter(directions.map(|direction| frame.place(&direction)));
    let arcs = points.chunk_by(|a, b| (a[0] - b[0]).abs() < 0.2);
    arcs.map(Into::into).collect()
}

/// The circle of a declination.
pub fn circle(declination: f64, frame: Frame) -> Vec<Vec<[f64; 2]>> {
    arcs(
        (0..720)
            .flat_map(|step| Direction::from_equatorial(f64::from(step) / 2.0 + 0.25, declination)),
        frame,
    )
}

/// The circle of so many degrees about a centre.
pub fn outline(centre: &Direction, radius: f64, frame: Frame) -> Vec<Vec<[f64; 2]>> {
    let ((sine, cosine), (across, along)) = (
        centre.dec().to_radians().sin_cos(),
        radius.to_radians().sin_cos(),
    );
    let point = |bearing: i32| {
        let (east, north) = f64::from(bearing).to_radians().sin_cos();
        let turn = (across * east).atan2(along * cosine - across * north * sine);
        let height = (along * sine + across * north * cosine).clamp(-1.0, 1.0);
        Direction::from_equatorial(
            (centre.ra() + turn.to_degrees()) % 360.0,
            height.asin().to_degrees(),
        )
    };
    arcs((0..=360).flat_map(point), frame)
}

pub fn with_events(panel: Panel, directions: &[Direction], frame: Frame) -> Panel {
    let marks = dots(directions, frame, 0.85 * dot_radius(directions.len()));
    panel.with(counted(directions.len(), "event"), Ink::Blue, marks)
}

pub fn dots(directions: &[Direction], frame: Frame, radius: f64) -> Mark {
    let places = directions.iter().map(|direction| frame.place(direction));
    Mark::Dots(places.map(|[x, y]| [x, y, radius]).collect())
}

/// The cells of a shading that lie on the map.
pub struct Cells {
    indices: Vec<usize>,
    pub directions: Vec<Direction>,
}

impl Cells {
    pub fn new(frame: Frame) -> Self {
        let centre = |cell: usize, axis: usize| {
            REACH[axis] * ((2 * cell + 1) as f64 / CELLS[axis] as f64 - 1.0)
        };
        let on_map = (0..CELLS[0] * CELLS[1]).filter_map(|index| {
            let point = [centre(index % CELLS[0], 0), centre(index / CELLS[0], 1)];
            Some((index, frame.direction(point)?))
        });
        let (indices, directions) = on_map.unzip();
        Self {
            indices,
            directions,
        }
    }

    /// From a value for each direction. The value `full` gets the darkest shade.
    pub fn raster(&self, values: &[f64], full: f64) -> Mark {
        let mut shades = vec![0.0; CELLS[0] * CELLS[1]];
        for (&index, value) in self.indices.iter().zip(values) {
            shades[index] = (DARKEST * value / full.max(f64::MIN_POSITIVE)) as f32;
        }
        Mark::Raster {
            x: [-REACH[0], REACH[0]],
            y: [-REACH[1], REACH[1]],
            columns: CELLS[0],
            shades,
        }
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::FRAC_PI_4;

    use super::*;

    #[test]
    fn the_cells_fill_the_ellipse_and_share_the_sky_evenly() {
        for frame in [Frame::Equatorial, Frame::Galactic] {
            let directions = Cells::new(frame).directions;
            let count = directions.len() as f64;
            assert!((count / (CELLS[0] * CELLS[1]) as f64 - FRAC_PI_4).abs() < 0.002);
            // A quarter of a sphere lies above 30 degrees.
            let northern = directions.iter().filter(|cell| cell.dec() > 30.0).count();
            assert!((northern as f64 / count - 0.25).abs() < 0.002);
        }
    }

    #[test]
    fn a_circle_is_cut_only_where_it_crosses_the_edge() {
        assert_eq!(circle(25.0, Frame::Equatorial).len(), 1);
        // The edge is half a great circle, so it meets the celestial equator once.
        assert_eq!(circle(0.0, Frame::Galactic).len(), 2);
    }
}
