//! A closed line on the globe, whose edges are straight in longitude and latitude.
//!
//! The geo crate is not used: it works on a plane, without a date line or poles. Coordinates are
//! whole numbers here, so that a point on an edge or below a corner is decided exactly.

use anyhow::{Result, bail, ensure};

const PER_DEGREE: f64 = 1e7;
const TURN: i64 = 360 * PER_DEGREE as i64;
const POLE: i64 = TURN / 4;
/// The most strips of longitude in the index of the edges.
const STRIPS: usize = 1024;

/// A longitude and a latitude.
type Point = [i64; 2];

/// Where a point lies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Inside,
    OnEdge,
    Outside,
}

pub struct Ring {
    /// Without jumps in longitude, so the last is the first or a whole turn from it.
    corners: Vec<Point>,
    west: i64,
    east: i64,
    /// For each strip of longitude, the first corner of each edge that enters it.
    strips: Vec<Vec<usize>>,
    circles_north_pole: bool,
    /// The latitudes of the poles that it touches.
    poles: Vec<i64>,
}

fn point(degrees: [f64; 2]) -> Point {
    degrees.map(|angle| (angle * PER_DEGREE).round() as i64)
}

/// Positive if `c` is to the left of the line from `a` to `b`, and zero if it is on it.
fn orientation(a: Point, b: Point, c: Point) -> i128 {
    let from_a = |p: Point| [0, 1].map(|axis| i128::from(p[axis] - a[axis]));
    let (u, v) = (from_a(b), from_a(c));
    (u[0] * v[1] - u[1] * v[0]).signum()
}

fn is_on(a: Point, b: Point, c: Point) -> bool {
    let is_between = |axis: usize| (a[axis].min(b[axis])..=a[axis].max(b[axis])).contains(&c[axis]);
    is_between(0) && is_between(1) && orientation(a, b, c) == 0
}

fn meet([a, b]: [Point; 2], [c, d]: [Point; 2]) -> bool {
    let cross = orientation(a, b, c) * orientation(a, b, d) < 0
        && orientation(c, d, a) * orientation(c, d, b) < 0;
    cross || is_on(a, b, c) || is_on(a, b, d) || is_on(c, d, a) || is_on(c, d, b)
}

/// Each edge takes the shorter way, but for one that spans the map from its side to its side.
fn unwrapped(given: &[Point]) -> Vec<Point> {
    let steps = Vec::from_iter(given.windows(2).map(|pair| pair[1][0] - pair[0][0]));
    let mut corners = vec![given[0]];
    for (edge, &step) in steps.iter().enumerate() {
        let mut beside = [edge + 1, edge + steps.len() - 1].into_iter();
        let spans_map = step.abs() == TURN && beside.any(|other| steps[other % steps.len()] == 0);
        let step = match step.abs() <= TURN / 2 || spans_map {
            true => step,
            false => (step + TURN / 2).rem_euclid(TURN) - TURN / 2,
        };
        corners.push([corners[edge][0] + step, given[edge + 1][1]]);
    }
    corners.dedup();
    corners
}

impl Ring {
    /// From longitudes and latitudes in degrees, of which the last repeats the first.
    pub fn new(degrees: &[[f64; 2]]) -> Result<Self> {
        let is_valid = |[lon, lat]: &[f64; 2]| lon.abs() <= 360.0 && lat.abs() <= 90.0;
        if let Some([longitude, latitude]) = degrees.iter().find(|corner| !is_valid(corner)) {
            bail!(
                "no place has the longitude {longitude} and the latitude {latitude}: give degrees, \
                 and check their order"
            );
        }
        let mut given = Vec::from_iter(degrees.iter().copied().map(point));
        given.dedup();
        let too_few = "it encloses nothing: give three or more corners that are not in one line";
        ensure!(given.len() >= 3, too_few);
        let (first, last) = (given[0], given[given.len() - 1]);
        ensure!(
            first[1] == last[1] && (first[0] - last[0]) % TURN == 0,
            "it is open, as its last corner is not its first: repeat the first at the end"
        );
        let corners = unwrapped(&given);
        let turns = (corners[corners.len() - 1][0] - first[0]) / TURN;
        let is_bent = |three: &[Point]| orientation(three[0], three[1], three[2]) != 0;
        ensure!(turns != 0 || corners.windows(3).any(is_bent), too_few);
        let longitudes = corners.iter().map(|corner| corner[0]);
        let west = longitudes.clone().min().unwrap_or(0);
        let east = longitudes.max().unwrap_or(0);
        ensure!(
            turns.abs() == 1 || east - west <= TURN,
            "it crosses itself, as it winds more than once around the globe: give each corner once"
        );
        // A line around the globe encloses the pole on whose side of the equator it mostly runs.
        let northing = corners.windows(2).map(|edge| {
            i128::from((edge[1][0] - edge[0][0]) * turns) * i128::from(edge[0][1] + edge[1][1])
        });
        let mut ring = Self {
            circles_north_pole: northing.sum::<i128>() > 0,
            poles: Vec::from_iter(
                [-POLE, POLE]
                    .into_iter()
                    .filter(|&pole| corners.iter().any(|corner| corner[1] == pole)),
            ),
            strips: vec![Vec::new(); corners.len().min(STRIPS)],
            corners,
            west,
            east,
        };
        for edge in 0..ring.corners.len() - 1 {
            let [from, to] = ring.edge(edge).map(|corner| ring.strip(corner[0]));
            for strip in &mut ring.strips[from.min(to)..=from.max(to)] {
                strip.push(edge);
            }
        }
        ring.check_simple()?;
        Ok(ring)
    }

    fn edge(&self, index: usize) -> [Point; 2] {
        [self.corners[index], self.corners[index + 1]]
    }

    fn strip(&self, longitude: i64) -> usize {
        ((longitude - self.west) * self.strips.len() as i64 / (self.east - self.west + 1)) as usize
    }

    fn check_simple(&self) -> Result<()> {
        let last = self.corners.len() - 2;
        for strip in &self.strips {
            for (index, &one) in strip.iter().enumerate() {
                let crosses = |&&other: &&usize| {
                    let are_neighbours = other == one + 1 || (one, other) == (0, last);
                    !are_neighbours && meet(self.edge(one), self.edge(other))
                };
                if let Some(other) = strip[index + 1..].iter().find(crosses) {
                    bail!(
                        "it crosses itself, in the edges that leave corners {} and {}: list the \
                         corners in their order along the border",
                        one + 1,
                        other + 1
                    );
                }
            }
        }
        Ok(())
    }

    /// Counts the edges that the meridian crosses between the point and the north pole.
    pub fn side(&self, degrees: [f64; 2]) -> Side {
        let [longitude, latitude] = point(degrees);
        if self.poles.contains(&latitude) {
            return Side::OnEdge;
        }
        let mut is_inside = self.circles_north_pole;
        let first = self.west + (longitude.rem_euclid(TURN) - self.west).rem_euclid(TURN);
        for longitude in (first..=self.east).step_by(TURN as usize) {
            let place = [longitude, latitude];
            for &edge in &self.strips[self.strip(longitude)] {
                let [a, b] = self.edge(edge);
                if is_on(a, b, place) {
                    return Side::OnEdge;
                }
                let (left, right) = (a.min(b), a.max(b));
                is_inside ^=
                    (left[0]..right[0]).contains(&longitude) && orientation(left, right, place) < 0;
            }
        }
        if is_inside {
            Side::Inside
        } else {
            Side::Outside
        }
    }
}
