//! Directions on the sky: isotropic, or smeared about a few sources.

use core::f64::consts::TAU;

use libm::{expm1, log1p, sincos, sqrt};

use crate::Error;
use crate::error::rules;
use crate::numeric::random::{Purpose, Random};
use crate::sky::{Direction, Exposure};

const BANDS: usize = 64;
/// Draws in a row that may go unseen before the model is refused.
const PATIENCE: u32 = 10_000_000;

/// Equally bright sources over an isotropic background (Khanin & Mortlock 2014, section 2.4).
///
/// ```
/// use evstat_core::simulate::Sky;
/// use evstat_core::sky::{Direction, Exposure};
///
/// let pole = Direction::from_equatorial(0.0, 90.0)?;
/// let (mut sources, mut events) = ([pole; 3], [pole; 69]);
/// Sky::default().simulate(Exposure::AUGER, 1, 0, &mut sources, &mut events)?;
/// assert!(events.iter().all(|event| event.dec() < 24.8));
/// # Ok::<(), evstat_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sky {
    /// The kappa of the von Mises-Fisher smearing about each source.
    pub concentration: f64,
    /// The share of the flux that is isotropic.
    pub background: f64,
}

impl Default for Sky {
    fn default() -> Self {
        Self {
            concentration: 90.0,
            background: 0.0,
        }
    }
}

impl Sky {
    /// Fills `sources` with random places in view, and `events` with what the instrument
    /// records. With no sources the sky is isotropic.
    pub fn simulate(
        &self,
        exposure: Exposure<'_>,
        seed: u64,
        replicate: u64,
        sources: &mut [Direction],
        events: &mut [Direction],
    ) -> Result<(), Error> {
        check_concentration(self.concentration)?;
        if !(0.0..=1.0).contains(&self.background) {
            return Err(rules::BACKGROUND);
        }
        let instrument = Instrument::new(exposure)?;
        let mut random = Random::new(seed, Purpose::Sources, replicate);
        for source in &mut *sources {
            *source = first_seen(rules::SKY_UNSEEN, || {
                Some(isotropic(&mut random)).filter(|place| exposure.at(place.dec()) > 0.0)
            })?;
        }
        let mut random = Random::new(seed, Purpose::Catalog, replicate);
        for event in events {
            *event = first_seen(rules::SKY_UNSEEN, || {
                let arrival = match sources.get(random.below(sources.len())) {
                    Some(&source) if random.uniform() > self.background => {
                        smeared(source, self.concentration, &mut random)
                    }
                    _ => isotropic(&mut random),
                };
                instrument.records(arrival, &mut random).then_some(arrival)
            })?;
        }
        Ok(())
    }
}

/// Records arrivals with a probability in proportion to the exposure.
pub(crate) struct Instrument<'a> {
    exposure: Exposure<'a>,
    ceiling: f64,
    /// The least and the most exposure in even bands of the declination's sine. They settle most
    /// draws without the exposure itself.
    bands: [[f64; 2]; BANDS],
}

impl<'a> Instrument<'a> {
    pub(crate) fn new(exposure: Exposure<'a>) -> Result<Self, Error> {
        exposure.check()?;
        let grid = (-180..=180).map(|half_degrees| f64::from(half_degrees) / 2.0);
        let values = grid.chain(exposure.kinks()).map(|dec| exposure.at(dec));
        // The margin covers a peak between the grid's points.
        let ceiling = 1.05 * values.fold(0.0, f64::max);
        let mut bands = [[0.0, ceiling]; BANDS];
        if let Exposure::Ground { zenith: 30.0.., .. } = exposure {
            let at = |edge: usize| {
                exposure.at(libm::asin(2.0 * edge as f64 / BANDS as f64 - 1.0).to_degrees())
            };
            // A wide field of view is smooth enough for that margin, but for the bands at the poles.
            for (band, bounds) in bands.iter_mut().enumerate().take(BANDS - 1).skip(1) {
                let (low, high) = (at(band), at(band + 1));
                *bounds = [
                    low.min(high) - 0.05 * ceiling,
                    low.max(high) + 0.05 * ceiling,
                ];
            }
        }
        Ok(Self {
            exposure,
            ceiling,
            bands,
        })
    }

    pub(crate) fn records(&self, arrival: Direction, random: &mut Random) -> bool {
        let draw = random.uniform() * self.ceiling;
        let [least, most] = self.bands
            [((0.5 * BANDS as f64 * (1.0 + arrival.vector()[2])) as usize).min(BANDS - 1)];
        draw < least || (draw < most && draw < self.exposure.at(arrival.dec()))
    }
}

/// Repeats a draw until it gives something, or gives up with `failure`.
pub(crate) fn first_seen<T>(
    failure: Error,
    mut draw: impl FnMut() -> Option<T>,
) -> Result<T, Error> {
    (0..PATIENCE).find_map(|_| draw()).ok_or(failure)
}

pub(super) fn check_concentration(concentration: f64) -> Result<(), Error> {
    if (0.0..=1e6).contains(&concentration) {
        Ok(())
    } else {
        Err(rules::SMEARING)
    }
}

/// Marsaglia's (1972) method.
pub(crate) fn isotropic(random: &mut Random) -> Direction {
    loop {
        let (x, y) = (2.0 * random.uniform() - 1.0, 2.0 * random.uniform() - 1.0);
        let square = x * x + y * y;
        if square < 1.0 {
            let scale = 2.0 * sqrt(1.0 - square);
            return Direction::along([x * scale, y * scale, 1.0 - 2.0 * square]);
        }
    }
}

/// A von Mises-Fisher draw, by inverting the distribution of 1 - cos(angle).
pub(super) fn smeared(centre: Direction, concentration: f64, random: &mut Random) -> Direction {
    if concentration < f64::EPSILON {
        return isotropic(random);
    }
    let versine = (-log1p(random.uniform() * expm1(-2.0 * concentration)) / concentration).min(2.0);
    let sine = sqrt(versine * (2.0 - versine));
    let (sin_turn, cos_turn) = sincos(TAU * random.uniform());
    let (sin_ra, cos_ra) = sincos(centre.ra().to_radians());
    let [x, y, z] = centre.vector();
    let east = [-sin_ra, cos_ra, 0.0];
    let north = [-z * cos_ra, -z * sin_ra, sqrt(x * x + y * y)];
    Direction::along([0, 1, 2].map(|axis| {
        (1.0 - versine) * centre.vector()[axis]
            + sine * (cos_turn * east[axis] + sin_turn * north[axis])
    }))
}

#[cfg(test)]
mod tests {
    use std::vec;

    use bytemuck::Zeroable;

    use super::*;

    const DRAWS: usize = 40_000;

    #[test]
    fn the_bands_hold_the_exposure_at_any_site() {
        for (latitude, zenith) in (-18..=18)
            .flat_map(|site| [30.0, 55.0, 90.0].map(|zenith| (5.0 * f64::from(site), zenith)))
        {
            let exposure = Exposure::Ground { latitude, zenith };
            let bands = Instrument::new(exposure).unwrap().bands;
            for step in 0..20 * bands.len() {
                let sine = (step as f64 + 0.5) / (10 * bands.len()) as f64 - 1.0;
                let [least, most] = bands[step / 20];
                assert!(
                    (least..=most).contains(&exposure.at(sine.asin().to_degrees())),
                    "{exposure:?} {sine}"
                );
            }
        }
    }

    #[test]
    fn the_mean_vector_is_that_of_von_mises_fisher() {
        for (concentration, background) in [(0.5, 0.0), (90.0, 0.0), (1e6, 0.0), (90.0, 0.25)] {
            let (mut source, mut events) =
                ([Direction::zeroed()], vec![Direction::zeroed(); DRAWS]);
            let sky = Sky {
                concentration,
                background,
            };
            sky.simulate(Exposure::Uniform, 1, 0, &mut source, &mut events)
                .unwrap();
            let length = (1.0 - background) * (1.0 / concentration.tanh() - 1.0 / concentration);
            let error = ((1.0 - length * length) / DRAWS as f64).sqrt();
            for axis in 0..3 {
                let mean = events.iter().map(|e| e.vector()[axis]).sum::<f64>() / DRAWS as f64;
                assert!(
                    (mean - length * source[0].vector()[axis]).abs() < 4.0 * error,
                    "{sky:?}"
                );
            }
        }
    }

    #[test]
    fn an_array_at_the_pole_sees_the_sine_of_the_declination() {
        let mut events = vec![Direction::zeroed(); DRAWS];
        let pole = Exposure::Ground {
            latitude: 90.0,
            zenith: 90.0,
        };
        Sky::default()
            .simulate(pole, 1, 0, &mut [], &mut events)
            .unwrap();
        // The height z then has density 2z: mean 2/3 and variance 1/18.
        let mean = events.iter().map(|e| e.vector()[2]).sum::<f64>() / DRAWS as f64;
        assert!((mean - 2.0 / 3.0).abs() < 4.0 / (18.0 * DRAWS as f64).sqrt());
    }
}
