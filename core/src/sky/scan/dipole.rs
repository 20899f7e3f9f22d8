//! The largest pattern on the sky: a dipole, or its first harmonic in right ascension.

use super::Arrivals;
use crate::numeric::special::gamma_q;
use crate::sky::Direction;

/// A dipole is fitted only if no declination has less than this of the mean exposure.
const LEAST_EXPOSURE: f64 = 0.05;

/// A flux that goes as 1 + amplitude x the cosine of the angle to a direction.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Dipole {
    /// Noise makes it too large, by about `error`.
    pub amplitude: f64,
    /// The standard error of one component.
    pub error: f64,
    /// The right ascension of the excess.
    pub ra: f64,
    /// Its declination. None if part of the sky is not seen: a dipole along the axis can then not
    /// be told from other patterns, and the rest is the first harmonic in right ascension.
    pub dec: Option<f64>,
    /// Rayleigh's test, with the variances that the exposure gives.
    pub p: f64,
}

impl Arrivals<'_> {
    /// Of all events.
    pub fn dipole(&self) -> Dipole {
        let count = self.events.len() as f64;
        let mean = |of: &dyn Fn(&Direction) -> f64| self.events.iter().map(of).sum::<f64>() / count;
        if (-90..=90).any(|declination| self.coverage.at(f64::from(declination)) < LEAST_EXPOSURE) {
            let [x, y] = [libm::cos, libm::sin]
                .map(|part| 2.0 * mean(&|event| part(event.ra().to_radians())));
            return Dipole {
                amplitude: libm::hypot(x, y),
                error: libm::sqrt(2.0 / count),
                ra: Direction::along([x + f64::MIN_POSITIVE, y, 1.0]).ra(),
                dec: None,
                p: libm::exp(-0.25 * count * (x * x + y * y)),
            };
        }
        let [x, y, z] = [0, 1, 2].map(|axis| mean(&|event| event.vector()[axis]));
        let (height, square) = (
            self.mean(libm::sin),
            self.mean(|declination| libm::pow(libm::sin(declination), 2.0)),
        );
        let (across, along) = (0.5 * (1.0 - square), square - height * height);
        let vector = [x / across, y / across, (z - height) / along];
        // The fit is linear in the dipole over the mean flux that the instrument sees.
        let vector = vector.map(|part| part / (1.0 - vector[2] * height).max(0.1));
        let towards = Direction::along([vector[0] + 1e-150, vector[1], vector[2]]);
        Dipole {
            amplitude: libm::sqrt(vector.iter().map(|part| part * part).sum()),
            error: 1.0 / libm::sqrt(count * across),
            ra: towards.ra(),
            dec: Some(towards.dec()),
            p: gamma_q(
                1.5,
                0.5 * count * ((x * x + y * y) / across + (z - height) * (z - height) / along),
            ),
        }
    }
}
