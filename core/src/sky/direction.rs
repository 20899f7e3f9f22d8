//! A point on the sphere, and its equatorial and galactic coordinates.

use bytemuck::{Pod, Zeroable};

use crate::Error;

/// The galactic axes in J2000 equatorial coordinates (Hipparcos catalogue, ESA 1997, 1.5.11).
const GALACTIC_AXES: [[f64; 3]; 3] = [
    [-0.054_875_560_4, -0.873_437_090_2, -0.483_835_015_5],
    [0.494_109_427_9, -0.444_829_630_0, 0.746_982_244_5],
    [-0.867_666_149_0, -0.198_076_373_4, 0.455_983_776_2],
];

/// A direction on the sky, held as a unit vector. All angles are in degrees.
///
/// ```
/// let centre = evstat_core::sky::Direction::from_galactic(0.0, 0.0)?;
/// assert!((centre.ra() - 266.405).abs() < 1e-3 && (centre.dec() + 28.936).abs() < 1e-3);
/// # Ok::<(), evstat_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(transparent)]
pub struct Direction([f64; 3]);

impl Direction {
    /// From right ascension and declination.
    pub fn from_equatorial(ra: f64, dec: f64) -> Result<Self, Error> {
        unit_vector(ra, dec).map(Self)
    }

    /// From galactic longitude and latitude.
    pub fn from_galactic(longitude: f64, latitude: f64) -> Result<Self, Error> {
        let galactic = unit_vector(longitude, latitude)?;
        Ok(Self::along([0, 1, 2].map(|column| {
            dot(GALACTIC_AXES.map(|axis| axis[column]), galactic)
        })))
    }

    /// The direction of a vector of any positive length.
    pub(crate) fn along(vector: [f64; 3]) -> Self {
        let length = libm::sqrt(dot(vector, vector));
        Self(vector.map(|part| part / length))
    }

    /// The unit vector: x points to right ascension 0, and z to the north pole.
    pub const fn vector(&self) -> [f64; 3] {
        self.0
    }

    /// The cosine of the angle to another direction.
    #[inline(always)]
    pub fn cosine_to(&self, other: &Self) -> f64 {
        dot(self.0, other.0)
    }

    /// The right ascension, from 0 up to 360.
    pub fn ra(&self) -> f64 {
        longitude(self.0)
    }

    /// The declination.
    pub fn dec(&self) -> f64 {
        latitude(self.0)
    }

    /// The galactic longitude, from 0 up to 360, and latitude.
    pub fn galactic(&self) -> (f64, f64) {
        let galactic = GALACTIC_AXES.map(|axis| dot(axis, self.0));
        (longitude(galactic), latitude(galactic))
    }
}

#[inline(always)]
fn dot(a: [f64; 3], b: [f64; 3]) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

fn unit_vector(longitude: f64, latitude: f64) -> Result<[f64; 3], Error> {
    if !(longitude.is_finite() && latitude.is_finite()) {
        return Err(Error::NotFinite);
    }
    if longitude.abs() > 360.0 || latitude.abs() > 90.0 {
        return Err(Error::OffTheSphere);
    }
    let (y, x) = libm::sincos(longitude.to_radians());
    let (z, radius) = libm::sincos(latitude.to_radians());
    Ok([radius * x, radius * y, z])
}

fn longitude([x, y, _]: [f64; 3]) -> f64 {
    let angle = libm::atan2(y, x).to_degrees();
    if angle < 0.0 {
        (angle + 360.0) % 360.0
    } else {
        angle
    }
}

fn latitude([x, y, z]: [f64; 3]) -> f64 {
    libm::atan2(z, libm::sqrt(x * x + y * y)).to_degrees()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_poles_are_where_the_galactic_frame_defines_them() {
        let pole = Direction::from_galactic(0.0, 90.0).unwrap();
        assert!((pole.ra() - 192.85948).abs() < 1e-6 && (pole.dec() - 27.12825).abs() < 1e-6);
        let (l, b) = Direction::from_equatorial(0.0, 90.0).unwrap().galactic();
        assert!((l - 122.93192).abs() < 1e-6 && (b - 27.12825).abs() < 1e-6);
    }

    #[test]
    fn angles_off_the_sphere_are_refused() {
        let new = Direction::from_equatorial;
        assert_eq!(new(0.0, 90.1), Err(Error::OffTheSphere));
        assert_eq!(new(f64::NAN, 0.0), Err(Error::NotFinite));
    }
}
