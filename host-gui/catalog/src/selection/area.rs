//! Boxes and circles on the Earth or the sky.

use std::fmt;
use std::str::FromStr;

use crate::condition::Limit;
use crate::{scalar_by_text, spelling};

/// The Earth's mean radius, in km.
const EARTH_RADIUS: f64 = 6371.0;
/// In degrees: more than arithmetic loses, and a tenth of a millimetre on the Earth.
const ROUNDING: f64 = 1e-9;

/// A box of south, north, west and east in degrees, as in `"-25,-15,170,-170".parse()`.
///
/// It runs east from its western edge, so across the date line if that is the greater.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Region([f64; 4]);

/// A latitude, a longitude and a radius in km, as in `"35.7,-117.5,50".parse()`. For directions
/// it is a right ascension, a declination and a radius, all in degrees.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Circle([f64; 3]);

/// Whether a longitude and a latitude lie in an area or on its edge.
pub type Holds = Box<dyn Fn(f64, f64) -> bool + Send + Sync>;

impl Region {
    fn width(self) -> f64 {
        let Self([.., west, east]) = self;
        match east >= west {
            true => east - west,
            false => (east - west).rem_euclid(360.0),
        }
    }

    pub(super) fn holds(self) -> Holds {
        let [south, north, west, east] = self.0.map(Limit::new);
        let (start, width) = (self.0[2], self.width());
        Box::new(move |longitude, latitude| {
            let offset = (longitude - start + ROUNDING).rem_euclid(360.0);
            // Every meridian passes through a pole.
            let is_between = offset <= width + 2.0 * ROUNDING
                || west.equals(longitude)
                || east.equals(longitude)
                || latitude.abs() == 90.0;
            is_between && south.is_reached_by(latitude) && !north.is_passed_by(latitude)
        })
    }
}

impl Circle {
    pub(super) fn holds(self, is_on_sky: bool) -> Result<Holds, String> {
        let Self([first, second, size]) = self;
        let (longitude, latitude, radius) = match is_on_sky {
            true => (first, second, size),
            false => (second, first, (size / EARTH_RADIUS).to_degrees()),
        };
        if latitude.abs() > 90.0 || longitude.abs() > 360.0 {
            let form = match is_on_sky {
                true => "directions, write RA,DEC,DEGREES",
                false => "places, write LAT,LON,KM",
            };
            return Err(format!(
                "the centre of `circle {self}` is not on the sphere: for {form}"
            ));
        }
        let (sin_centre, cos_centre) = libm::sincos(latitude.to_radians());
        // Vincenty's form of the great-circle distance is accurate at every separation.
        Ok(Box::new(move |other, height| {
            let (sin, cos) = libm::sincos(height.to_radians());
            let (sin_apart, cos_apart) = libm::sincos((other - longitude).to_radians());
            let north = cos_centre * sin - sin_centre * cos * cos_apart;
            let along = sin_centre * sin + cos_centre * cos * cos_apart;
            let angle = libm::atan2(libm::hypot(cos * sin_apart, north), along);
            angle.to_degrees() <= radius + ROUNDING
        }))
    }
}

fn numbers<const N: usize>(text: &str) -> Option<[f64; N]> {
    let parts = text.split(',').map(|part| spelling::number(part.trim()));
    parts.collect::<Option<Vec<_>>>()?.try_into().ok()
}

impl FromStr for Region {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let edges = numbers(text).ok_or("write south,north,west,east in degrees")?;
        let [south, north, west, east] = edges;
        if south.abs() > 90.0 || north.abs() > 90.0 {
            return Err("write the latitudes first, from -90 to 90: south,north,west,east");
        }
        if south >= north {
            return Err("write the southern edge before the northern: south,north,west,east");
        }
        if west.abs() > 360.0 || east.abs() > 360.0 {
            return Err("write longitudes from -360 to 360");
        }
        if Self(edges).width() == 0.0 {
            return Err("its west and east are one meridian: write -180,180 for all longitudes");
        }
        Ok(Self(edges))
    }
}

impl FromStr for Circle {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match numbers::<3>(text) {
            Some(circle @ [.., radius]) if radius > 0.0 => Ok(Self(circle)),
            Some(_) => Err("write a positive radius"),
            None => Err("write LAT,LON,KM, or for directions RA,DEC,DEGREES"),
        }
    }
}

impl fmt::Display for Region {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.map(|edge| edge.to_string()).join(","))
    }
}

impl fmt::Display for Circle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.map(|number| number.to_string()).join(","))
    }
}

scalar_by_text!(Region, Circle; signed: true);
