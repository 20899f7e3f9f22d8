//! Where cosmic rays come from: a list of sources, or a clustered mock of the nearby galaxies.

use core::f64::consts::{LN_2, PI};

use libm::{cbrt, pow, sqrt, tgamma};

use super::sky::isotropic;
use crate::Error;
use crate::error::rules;
use crate::numeric::random::{Purpose, Random};
use crate::sky::Direction;

/// The mock has single sources between these distances, in Mpc, and an even glow beyond.
const NEAREST: f64 = 1.0;
const FARTHEST: f64 = 200.0;
/// The galaxies' correlation function is (r / `CORRELATION_LENGTH`)^-`SLOPE`.
const CORRELATION_LENGTH: f64 = 7.0;
const SLOPE: f64 = 1.8;
/// The widths of the mock's Gaussian groups, in Mpc. Each holds an equal share of the sources.
const GROUP_WIDTHS: [f64; 7] = [0.25, 0.5, 1.0, 2.0, 4.0, 8.0, 16.0];
const MOST_DENSE: f64 = 1e-2;

/// A source of cosmic rays. All are equally luminous.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Source {
    pub(super) direction: Direction,
    pub(super) distance: f64,
    /// The flux, before losses, of this source and those before it.
    running_flux: f64,
}

impl Source {
    /// A source at a distance in Mpc.
    pub fn new(direction: Direction, distance: f64) -> Result<Self, Error> {
        if !(1e-6..=1e5).contains(&distance) {
            return Err(rules::SOURCE_DISTANCE);
        }
        Ok(Self {
            direction,
            distance,
            running_flux: 0.0,
        })
    }
}

impl Default for Source {
    fn default() -> Self {
        Self {
            direction: Direction::along([0.0, 0.0, 1.0]),
            distance: 1.0,
            running_flux: 0.0,
        }
    }
}

/// The sources of one universe.
#[derive(Clone, Copy, Debug)]
pub struct Sources<'a> {
    list: &'a [Source],
    /// Sources a cubic Mpc that are not told apart, and the distance at which they begin.
    glow_density: f64,
    glow_start: f64,
}

impl<'a> Sources<'a> {
    /// These sources and no others.
    pub fn listed(list: &'a mut [Source]) -> Result<Self, Error> {
        if list.is_empty() {
            return Err(rules::NO_SOURCES);
        }
        Ok(Self::new(list, 0.0))
    }

    /// Countless sources, spread evenly through space.
    pub const fn uniform() -> Self {
        Self {
            list: &[],
            glow_density: 1.0,
            glow_start: 0.0,
        }
    }

    /// The buffer that [`clustered`](Self::clustered) needs for a density.
    pub const fn buffer_len(density: f64) -> usize {
        (1.5 * density.clamp(0.0, MOST_DENSE) * ball(FARTHEST)) as usize + 200
    }

    /// A mock with `density` sources a cubic Mpc, which cluster as galaxies do up to 20 Mpc.
    ///
    /// It is a sum of Poisson processes of Gaussian groups. With a group's mean size in
    /// proportion to width^(3 - slope), their correlation functions add up to the power law.
    pub fn clustered(
        density: f64,
        seed: u64,
        replicate: u64,
        buffer: &'a mut [Source],
    ) -> Result<Self, Error> {
        if !(1e-7..=MOST_DENSE).contains(&density) {
            return Err(rules::SOURCE_DENSITY);
        }
        let mut random = Random::new(seed, Purpose::Sources, replicate);
        let (room, mut len) = (buffer.len(), 0);
        let too_short = Error::BufferTooShort {
            needed: Self::buffer_len(density).max(room + 1),
        };
        let share = density / GROUP_WIDTHS.len() as f64;
        let unit_size = density
            * pow(CORRELATION_LENGTH / 2.0, SLOPE)
            * pow(4.0 * PI, 1.5)
            * 2.0
            * LN_2
            * GROUP_WIDTHS.len() as f64
            / tgamma(SLOPE / 2.0);
        for width in GROUP_WIDTHS {
            let size = unit_size * pow(width, 3.0 - SLOPE);
            // Only groups with a member are drawn: most of the narrow ones have none.
            let occupied = -libm::expm1(-size);
            let volume_of_group = size / (share * occupied);
            let mut volume = volume_of_group * random.exponential();
            while volume < ball(FARTHEST + 4.0 * width) {
                let radius = cbrt(volume / ball(1.0));
                let centre = isotropic(&mut random).vector().map(|part| part * radius);
                let mut members = -libm::log1p(-occupied * random.uniform());
                while members < size {
                    let place = centre.map(|part| part + width * random.normal());
                    let distance = sqrt(place.iter().map(|part| part * part).sum());
                    if (NEAREST..FARTHEST).contains(&distance) {
                        *buffer.get_mut(len).ok_or(too_short)? =
                            Source::new(Direction::along(place), distance)?;
                        len += 1;
                    }
                    members += random.exponential();
                }
                volume += volume_of_group * random.exponential();
            }
        }
        Ok(Self::new(&mut buffer[..len], density))
    }

    fn new(list: &'a mut [Source], glow_density: f64) -> Self {
        let mut flux = 0.0;
        for source in &mut *list {
            flux += 1.0 / (4.0 * PI * source.distance * source.distance);
            source.running_flux = flux;
        }
        Self {
            list,
            glow_density,
            glow_start: FARTHEST,
        }
    }

    /// Draws a source by its flux before losses, with the glow cut at `reach`. A source in the
    /// glow has a distance and no direction yet.
    pub(super) fn draw(&self, reach: f64, random: &mut Random) -> (f64, Option<Direction>) {
        let listed = self.list.last().map_or(0.0, |last| last.running_flux);
        let glow = self.glow_density * (reach - self.glow_start).max(0.0);
        let flux = random.uniform() * (listed + glow);
        match self.list.get(
            self.list
                .partition_point(|source| source.running_flux < flux),
        ) {
            Some(source) => (source.distance, Some(source.direction)),
            // Every shell of the glow gives the same flux.
            None => (self.glow_start + (flux - listed) / self.glow_density, None),
        }
    }
}

const fn ball(radius: f64) -> f64 {
    4.0 / 3.0 * PI * radius * radius * radius
}

#[cfg(test)]
mod tests {
    use std::vec;
    use std::vec::Vec;

    use super::*;

    #[test]
    fn the_mock_has_its_density_and_the_correlation_function_of_galaxies() {
        let (density, universes) = (1e-4, 20);
        let shells = [1.0, 2.0, 5.0, 10.0, 15.0];
        let (mut total, mut centres, mut pairs) = (0.0, 0.0, [0.0; 4]);
        let mut buffer = vec![Source::default(); Sources::buffer_len(density)];
        for universe in 0..universes {
            let list = Sources::clustered(density, 1, universe, &mut buffer)
                .unwrap()
                .list;
            let places: Vec<_> = list
                .iter()
                .map(|s| s.direction.vector().map(|part| part * s.distance))
                .collect();
            total += list.len() as f64;
            for (_, a) in list.iter().zip(&places).filter(|(s, _)| s.distance < 185.0) {
                centres += 1.0;
                for b in &places {
                    let square: f64 = (0..3).map(|i| (a[i] - b[i]).powi(2)).sum();
                    if (1.0..225.0).contains(&square) {
                        pairs[shells.partition_point(|r| r * r <= square) - 1] += 1.0;
                    }
                }
            }
        }
        assert!((total / universes as f64 / (density * ball(200.0)) - 1.0).abs() < 0.02);
        for (shell, pairs) in shells.windows(2).zip(pairs) {
            let excess = pairs / centres / density - (ball(shell[1]) - ball(shell[0]));
            let law = 4.0 * PI * 7f64.powf(1.8) * (shell[1].powf(1.2) - shell[0].powf(1.2)) / 1.2;
            assert!(
                (excess / law - 1.0).abs() < 0.2,
                "{shell:?}: {}",
                excess / law
            );
        }
    }

    #[test]
    fn a_short_buffer_and_a_bad_density_are_refused() {
        let mut buffer = [Source::default(); 10];
        let short = Sources::clustered(1e-4, 1, 0, &mut buffer);
        assert!(matches!(short, Err(Error::BufferTooShort { .. })));
        assert!(Sources::clustered(f64::NAN, 1, 0, &mut buffer).is_err());
    }
}
