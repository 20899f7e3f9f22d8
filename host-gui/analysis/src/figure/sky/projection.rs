//! Hammer's equal-area projection of the sky, with east to the left.

use std::f64::consts::SQRT_2;

use evstat_core::sky::Direction;

/// Half the width and height of the map, whose area is the sphere's.
pub const REACH: [f64; 2] = [2.0 * SQRT_2, SQRT_2];

evstat_catalog::choice! {
    /// The coordinates of a map.
    pub enum Frame {
        Equatorial = "equatorial",
        Galactic = "galactic",
    }
}

impl Frame {
    /// The longitude in the middle of the map.
    pub fn centre(self) -> f64 {
        match self {
            Self::Equatorial => 180.0,
            Self::Galactic => 0.0,
        }
    }

    pub fn place(self, direction: &Direction) -> [f64; 2] {
        let (longitude, latitude) = match self {
            Self::Equatorial => (direction.ra(), direction.dec()),
            Self::Galactic => direction.galactic(),
        };
        let offset = (longitude - self.centre() + 180.0).rem_euclid(360.0) - 180.0;
        project(offset, latitude)
    }

    /// Nothing outside the map's ellipse.
    pub fn direction(self, [x, y]: [f64; 2]) -> Option<Direction> {
        let squared = 1.0 - x * x / 16.0 - y * y / 4.0;
        if squared < 0.5 {
            return None;
        }
        let z = squared.sqrt();
        let offset = -2.0 * (z * x).atan2(4.0 * squared - 2.0).to_degrees();
        let (longitude, latitude) = (self.centre() + offset, (z * y).asin().to_degrees());
        match self {
            Self::Equatorial => Direction::from_equatorial(longitude, latitude).ok(),
            Self::Galactic => Direction::from_galactic(longitude, latitude).ok(),
        }
    }
}

/// From the degrees east of the centre, up to 180 either way, and the latitude.
pub fn project(offset: f64, latitude: f64) -> [f64; 2] {
    let (half_sine, half_cosine) = (offset.to_radians() / 2.0).sin_cos();
    let (sine, cosine) = latitude.to_radians().sin_cos();
    let divisor = (1.0 + cosine * half_cosine).sqrt();
    [
        -REACH[0] * cosine * half_sine / divisor,
        REACH[1] * sine / divisor,
    ]
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assert_near(found: [f64; 2], expected: [f64; 2], tolerance: f64) {
        let distance = (found[0] - expected[0]).hypot(found[1] - expected[1]);
        assert!(distance < tolerance, "{found:?} is not {expected:?}");
    }

    #[test]
    fn a_patch_has_its_solid_angle_as_its_area() {
        let step = 1e-4;
        for offset in [-179.0, -100.0, 0.0, 33.0, 150.0] {
            for latitude in [-85.0, -40.0, 0.0, 20.0, 70.0] {
                let [x, y] = project(offset, latitude);
                let east = project(offset + step, latitude);
                let north = project(offset, latitude + step);
                let area = (east[1] - y) * (north[0] - x) - (east[0] - x) * (north[1] - y);
                let solid_angle = step.to_radians().powi(2) * latitude.to_radians().cos();
                assert!((area / solid_angle - 1.0).abs() < 1e-4);
            }
        }
    }

    #[test]
    fn landmarks_are_where_an_atlas_has_them() {
        let at = |ra, dec| Direction::from_equatorial(ra, dec).unwrap();
        let equatorial = |ra, dec| Frame::Equatorial.place(&at(ra, dec));
        assert_near(equatorial(180.0, 0.0), [0.0, 0.0], 1e-12);
        assert_near(equatorial(0.0, 0.0), [8f64.sqrt(), 0.0], 1e-12);
        assert_near(equatorial(77.0, -90.0), [0.0, -SQRT_2], 1e-12);
        // On the equator, x is four times the sine of a quarter of the offset.
        assert_near(equatorial(300.0, 0.0), [-2.0, 0.0], 1e-12);
        // The galactic centre and north pole.
        let galactic = |ra, dec| Frame::Galactic.place(&at(ra, dec));
        assert_near(galactic(266.405, -28.936), [0.0, 0.0], 1e-4);
        assert_near(galactic(192.859, 27.128), [0.0, SQRT_2], 1e-4);
    }

    #[test]
    fn a_point_leads_back_to_its_direction() {
        for frame in [Frame::Equatorial, Frame::Galactic] {
            for point in [[0.3, 1.3], [-2.7, 0.2], [1.9, -0.9]] {
                assert_near(frame.place(&frame.direction(point).unwrap()), point, 1e-8);
            }
            assert_eq!(frame.direction([2.1, 1.0]), None);
        }
    }
}
