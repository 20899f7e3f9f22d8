//! Mock ultra-high-energy cosmic rays (Khanin & Mortlock 2014, section 3).

mod losses;
#[cfg(test)]
mod tests;

use libm::{exp, expm1};

use super::Sources;
use super::sky::{Instrument, check_concentration, first_seen, isotropic, smeared};
use crate::Error;
use crate::error::rules;
use crate::numeric::elementary::ln;
use crate::numeric::random::{Purpose, Random};
use crate::sky::{Direction, Exposure};
use losses::{LAST_LN_ENERGY, Losses};

/// Protons that would need a larger error of energy, in standard deviations, are not followed.
const LARGEST_ERROR: f64 = 4.0;

/// Protons from their sources to an observatory's catalog.
///
/// ```
/// use evstat_core::simulate::{CosmicRay, CosmicRays, Source, Sources};
/// use evstat_core::sky::Exposure;
///
/// let mut buffer = [Source::default(); Sources::buffer_len(1e-5)];
/// let sources = Sources::clustered(1e-5, 1, 0, &mut buffer)?;
/// let mut events = [CosmicRay::default(); 69];
/// CosmicRays::default().simulate(&sources, Exposure::AUGER, 1, 0, &mut events)?;
/// assert!(events.iter().all(|event| event.energy >= 55.0));
/// # Ok::<(), evstat_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct CosmicRays {
    /// The sources emit a spectrum E^-index, up to 10,000 EeV.
    pub index: f64,
    /// The least measured energy that is kept, in EeV.
    pub threshold: f64,
    /// The relative standard deviation of a measured energy.
    pub energy_error: f64,
    /// The kappa of the von Mises-Fisher smearing by magnetic fields and the instrument.
    pub concentration: f64,
}

impl Default for CosmicRays {
    fn default() -> Self {
        Self {
            index: 2.3,
            threshold: 55.0,
            energy_error: 0.12,
            concentration: 90.0,
        }
    }
}

/// A recorded cosmic ray.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct CosmicRay {
    /// The measured arrival direction.
    pub direction: Direction,
    /// The measured energy, in EeV.
    pub energy: f64,
    /// The distance of its source, in Mpc.
    pub distance: f64,
}

impl Default for CosmicRay {
    fn default() -> Self {
        Self {
            direction: Direction::along([0.0, 0.0, 1.0]),
            energy: 0.0,
            distance: 0.0,
        }
    }
}

impl CosmicRays {
    /// Fills `events` with what the instrument records.
    pub fn simulate(
        &self,
        sources: &Sources<'_>,
        exposure: Exposure<'_>,
        seed: u64,
        replicate: u64,
        events: &mut [CosmicRay],
    ) -> Result<(), Error> {
        self.check()?;
        let (instrument, losses) = (Instrument::new(exposure)?, Losses::new());
        let floor = ln(self.threshold / (1.0 + LARGEST_ERROR * self.energy_error));
        // Beyond this, even a proton that is lucky with pions arrives below the floor.
        let reach = 1.25 * losses.range(floor) + 100.0;
        let slope = self.index - 1.0;
        let below_top = -expm1(-slope * (LAST_LN_ENERGY - floor));
        let random = &mut Random::new(seed, Purpose::Catalog, replicate);
        for event in events {
            *event = first_seen(rules::SOURCES_UNSEEN, || {
                let (distance, source) = sources.draw(reach, random);
                let emitted = floor - ln(1.0 - below_top * random.uniform()) / slope;
                let arrived = losses.propagate(emitted, distance, floor, random)?;
                let energy = exp(arrived) * (1.0 + self.energy_error * random.normal());
                if energy < self.threshold {
                    return None;
                }
                let direction = match source {
                    Some(source) => smeared(source, self.concentration, random),
                    None => isotropic(random),
                };
                let event = CosmicRay {
                    direction,
                    energy,
                    distance,
                };
                instrument.records(direction, random).then_some(event)
            })?;
        }
        Ok(())
    }

    fn check(&self) -> Result<(), Error> {
        let ranges = [
            (self.index, 1.1..=4.0, rules::SPECTRAL_INDEX),
            (self.threshold, 20.0..=500.0, rules::ENERGY_THRESHOLD),
            (self.energy_error, 0.0..=0.25, rules::ENERGY_ERROR),
        ];
        match ranges
            .into_iter()
            .find(|(value, range, _)| !range.contains(value))
        {
            Some((_, _, rule)) => Err(rule),
            None => check_concentration(self.concentration),
        }
    }
}
