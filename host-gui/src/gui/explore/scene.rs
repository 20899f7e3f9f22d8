//! The events before any cut by hand, laid out for drawing.

use std::sync::Arc;

use evstat_analysis::directions::has_directions;
use evstat_analysis::figure::sky::Frame;
use evstat_catalog::clock::Clock;
use evstat_catalog::digits::trimmed;
use evstat_catalog::{Catalog, Role, TimeUnit};
use evstat_core::sky::Direction;
use rayon::prelude::*;

use super::cut::Cut;
use super::quantity::Quantity;

/// Epicentres that leave no wider a gap of longitude go round the globe.
const GLOBAL_GAP: usize = 60;

pub struct Scene {
    pub catalog: Arc<Catalog>,
    /// The first and last time of observation.
    pub window: Option<[f64; 2]>,
    /// The time in gaps before each gap, and after the last.
    pub dead_times: Vec<f64>,
    /// For bins, the live time before each row, and after the last.
    pub exposures: Vec<f64>,
    pub places: Option<Places>,
    pub quantities: Vec<Quantity>,
}

/// Where the events are. NaN marks one without a position.
pub struct Places {
    pub is_sky: bool,
    /// Whether they go round the globe, and so want a wide map.
    pub is_wide: bool,
    /// On the map: degrees for the Earth, and Hammer's projection for the sky.
    pub points: Vec<[f32; 2]>,
    /// Right ascensions and declinations. The Earth needs none.
    directions: Vec<[f32; 2]>,
}

impl Scene {
    pub fn new(catalog: Arc<Catalog>) -> Self {
        let window = catalog.span().map(|(start, end)| match end > start {
            true => [start, end],
            false => [-1.0, 1.0].map(|side| start + side * (1e-9 * start.abs()).max(1.0)),
        });
        let gaps = catalog.bounds.gaps.iter();
        let exposures = catalog.bins.iter().flat_map(|bins| &bins.exposures);
        let (places, quantities) = rayon::join(
            || Places::on_earth(&catalog).or_else(|| Places::on_sky(&catalog)),
            || Quantity::all_of(&catalog),
        );
        Self {
            window,
            dead_times: running_sums(gaps.map(|gap| gap.end - gap.start)),
            exposures: running_sums(exposures.copied()),
            places,
            quantities,
            catalog,
        }
    }

    pub fn times(&self) -> &[f64] {
        self.catalog.values(Role::Time).unwrap_or_default()
    }

    pub fn is_sky(&self) -> bool {
        self.places.as_ref().is_some_and(|places| places.is_sky)
    }

    pub fn quantity(&self, cut: Cut) -> Option<&Quantity> {
        self.quantities.iter().find(|quantity| quantity.cut == cut)
    }

    /// What makes an event large. One photon's energy is of no note in a light curve.
    pub fn size(&self) -> Option<&Quantity> {
        let energy = self.quantity(Cut::Energy).filter(|_| self.is_sky());
        self.quantity(Cut::Magnitude).or(energy)
    }

    /// A clock fine enough to tell one event from the next.
    pub fn event_clock(&self) -> Clock {
        let (clock, [start, end]) = (self.catalog.clock, self.window.unwrap_or_default());
        let has_dates = clock.unit.mjd(start).is_some() && clock.unit != TimeUnit::Year;
        let hour = (clock.unit.seconds().filter(|_| has_dates)).map_or(f64::NAN, |it| 3600.0 / it);
        clock.over((10.0 * (end - start) / self.catalog.len() as f64).min(hour))
    }

    /// The lines that name an event.
    pub fn describe(&self, event: usize) -> Vec<String> {
        let time = self.times().get(event);
        let mut lines = Vec::from_iter(time.map(|&time| self.event_clock().time(time)));
        let known = self
            .quantities
            .iter()
            .filter(|it| it.values[event].is_finite());
        lines.extend(known.map(|it| format!("{} {}", it.name, it.text(it.values[event].into()))));
        if let Some(size) = self
            .catalog
            .values(Role::Size)
            .filter(|it| it[event].is_finite())
        {
            lines.push(format!("Size {}", trimmed(size[event], 4)));
        }
        if let Some(places) = self
            .places
            .as_ref()
            .filter(|it| !it.points[event][0].is_nan())
        {
            lines.push(places.text(places.angles()[event].map(f64::from)));
        }
        lines.push(self.catalog.event_name(event));
        lines
    }
}

fn running_sums(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let sums = values.scan(0.0, |sum, value| {
        *sum += value;
        Some(*sum)
    });
    std::iter::once(0.0).chain(sums).collect()
}

/// As in `118.25°W`. `number` writes the angle without its sign.
pub fn compass(angle: f64, axis: usize, number: impl Fn(f64) -> String) -> String {
    let angle = (angle + 180.0).rem_euclid(360.0) - 180.0;
    let side = match angle.abs() % 180.0 == 0.0 {
        true => "",
        false => [["E", "W"], ["N", "S"]][axis][usize::from(angle < 0.0)],
    };
    format!("{}\u{b0}{side}", number(angle.abs()))
}

impl Places {
    fn on_earth(catalog: &Catalog) -> Option<Self> {
        let pairs = (catalog.values(Role::Longitude)?.iter()).zip(catalog.values(Role::Latitude)?);
        let is_valid = |x: f64, y: f64| x.abs() <= 360.0 && y.abs() <= 90.0;
        let mut is_taken = [false; 360];
        for (&x, _) in pairs.clone().filter(|&(&x, &y)| is_valid(x, y)) {
            is_taken[(x + 540.0) as usize % 360] = true;
        }
        // The map begins east of the widest gap in longitude.
        let gap_before = |degree: usize| {
            (1..360)
                .take_while(|back| !is_taken[(degree + 360 - back) % 360])
                .count()
        };
        let first = (0..360)
            .filter(|&degree| is_taken[degree])
            .max_by_key(|&degree| gap_before(degree))?;
        let west = if gap_before(first) > GLOBAL_GAP {
            first as f64 - 180.5
        } else {
            -180.0
        };
        let point = |(&x, &y): (&f64, &f64)| match is_valid(x, y) {
            true if x < west => [(x + 360.0) as f32, y as f32],
            true if x > west + 360.0 => [(x - 360.0) as f32, y as f32],
            true => [x as f32, y as f32],
            false => [f32::NAN; 2],
        };
        Some(Self {
            is_sky: false,
            is_wide: gap_before(first) <= GLOBAL_GAP,
            points: pairs.map(point).collect(),
            directions: Vec::new(),
        })
    }

    fn on_sky(catalog: &Catalog) -> Option<Self> {
        if !has_directions(catalog) {
            return None;
        }
        let pair = |east, north| catalog.values(east).zip(catalog.values(north));
        let galactic = pair(Role::Glon, Role::Glat);
        let (longitudes, latitudes) = galactic.or(pair(Role::Ra, Role::Dec))?;
        let both = |(&x, &y): (&f64, &f64)| {
            let direction = match galactic {
                Some(_) => Direction::from_galactic(x, y),
                None => Direction::from_equatorial(x, y),
            };
            direction.map_or(([f32::NAN; 2], [f32::NAN; 2]), |it| {
                let point = Frame::Equatorial.place(&it);
                (point.map(|at| at as f32), [it.ra() as f32, it.dec() as f32])
            })
        };
        let (points, directions) = longitudes.par_iter().zip(latitudes).map(both).unzip();
        Some(Self {
            is_sky: true,
            is_wide: true,
            points,
            directions,
        })
    }

    /// Each event's longitude and latitude, or right ascension and declination.
    pub fn angles(&self) -> &[[f32; 2]] {
        if self.is_sky {
            &self.directions
        } else {
            &self.points
        }
    }

    pub fn text(&self, [x, y]: [f64; 2]) -> String {
        let number = |angle: f64| format!("{angle:.3}");
        match self.is_sky {
            true => format!("RA {x:.2}\u{b0}, Dec {y:.2}\u{b0}"),
            false => format!("{}, {}", compass(y, 1, number), compass(x, 0, number)),
        }
    }
}
