//! The three-step Bayes factor of a catalog.

use core::f64::consts::PI;

use super::integral::{Grid, Improper, capacity};
use super::kernels::{Kernels, Vector, separation};
use super::lanes::Lanes;
use super::likelihood::Likelihood;
use super::overlap::{Coverage, Overlap, series_len};
use super::partition::Split;
use super::{Direction, Exposure, Part, Partition, Posterior};
use crate::Error;
use crate::error::rules;
use crate::numeric::elementary::exp;
use crate::numeric::scratch::{Scratch, words};
use crate::numeric::vector::{LANES, vectorised};

/// The most events, and the most sources. A partition's work grows as the square.
pub const MAX_EVENTS: usize = 50_000;

/// The length of the storage of a [`Clustering`]. Count sources as events.
pub const fn storage_len(events: usize) -> usize {
    series_len(events)
}

/// The length of the scratch for one partition at a time. Count sources as events.
pub const fn scratch_len(events: usize) -> usize {
    let events = if events > 2 * MAX_EVENTS {
        2 * MAX_EVENTS
    } else {
        events
    };
    words::<u8>(events)
        + words::<Vector>(events)
        + series_len(events)
        + (2 * words::<Lanes>(events) + LANES)
        + 3 * capacity(events)
}

/// The settings of the test.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Options<'a> {
    /// How the instrument covers the sky. Uniform by default.
    pub exposure: Exposure<'a>,
    /// The share of events, rounded down, that become kernels. A third by default.
    pub generating_fraction: f64,
    /// The share, rounded down, that fit the concentration. A third by default.
    pub fitting_fraction: f64,
    /// The seed of the random partitions.
    pub seed: u64,
}

impl Default for Options<'_> {
    fn default() -> Self {
        Self {
            exposure: Exposure::Uniform,
            generating_fraction: 1.0 / 3.0,
            fitting_fraction: 1.0 / 3.0,
            seed: 0,
        }
    }
}

/// The result of one partition.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Outcome {
    /// ln B. Above 0 it favours clustering.
    pub ln_bayes_factor: f64,
    /// The posterior median of the kernels' concentration.
    pub concentration: f64,
}

/// The self-clustering test of one catalog. Threads can share it, each with its own scratch.
///
/// ```
/// use evstat_core::sky::{self, Clustering, Direction, Options, Partition};
///
/// // Twelve events within a few degrees of each other.
/// let events = (0..12)
///     .map(|i| Direction::from_equatorial(f64::from(i * 5 % 12), f64::from(i % 4)))
///     .collect::<Result<Vec<_>, _>>()?;
/// let mut storage = [0.0; sky::storage_len(12)];
/// let mut scratch = [0.0; sky::scratch_len(12)];
/// let test = Clustering::new(&events, &Options::default(), &mut storage)?;
/// assert!(test.evaluate(Partition::Random(0), &mut scratch)?.ln_bayes_factor > 5.0);
/// # Ok::<(), evstat_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Clustering<'a> {
    events: &'a [Direction],
    sources: &'a [Direction],
    coverage: Coverage<'a>,
    split: Split,
    seed: u64,
}

/// The points of one partition.
struct Dealt<'s> {
    centres: &'s [Vector],
    fitting: &'s [Vector],
    testing: &'s [Vector],
    first_fitting: usize,
}

impl<'a> Clustering<'a> {
    /// Prepares the test of three or more events, in [`storage_len`] of storage.
    pub fn new(
        events: &'a [Direction],
        options: &Options<'a>,
        storage: &'a mut [f64],
    ) -> Result<Self, Error> {
        Self::prepare(events, &[], options, storage)
    }

    /// Prepares the idealised test, whose kernels stand on known sources (section 2.4).
    ///
    /// All events fit or test, in the ratio that the options give those two parts.
    pub fn with_sources(
        events: &'a [Direction],
        sources: &'a [Direction],
        options: &Options<'a>,
        storage: &'a mut [f64],
    ) -> Result<Self, Error> {
        options.exposure.check()?;
        if !sources
            .iter()
            .any(|source| options.exposure.at(source.dec()) > 0.0)
        {
            return Err(rules::SOURCES_UNEXPOSED);
        }
        Self::prepare(events, sources, options, storage)
    }

    fn prepare(
        events: &'a [Direction],
        sources: &'a [Direction],
        options: &Options<'a>,
        storage: &'a mut [f64],
    ) -> Result<Self, Error> {
        if events.len() < 3 {
            return Err(Error::TooFewEvents { needed: 3 });
        }
        if events.len().max(sources.len()) > MAX_EVENTS {
            return Err(Error::TooManyEvents { limit: MAX_EVENTS });
        }
        // A `Direction` can be cast from any bytes.
        let is_unit =
            |direction: &Direction| (separation(direction.vector(), [0.0; 3]) - 0.5).abs() < 1e-9;
        if !events.iter().chain(sources).all(is_unit) {
            return Err(Error::OffTheSphere);
        }
        let Options {
            exposure,
            generating_fraction,
            fitting_fraction,
            seed,
        } = *options;
        let split = Split::new(
            events.len(),
            generating_fraction,
            fitting_fraction,
            !sources.is_empty(),
        )?;
        exposure.check()?;
        if let Some(event) = events
            .iter()
            .position(|event| exposure.at(event.dec()) <= 0.0)
        {
            return Err(Error::Unexposed { event });
        }
        let needed = storage_len(events.len() + sources.len());
        let coverage = Coverage::new(exposure, Scratch::new(storage, needed)?.take(needed)?);
        if !coverage.is_usable() {
            return Err(rules::EXPOSURE_SCALE);
        }
        Ok(Self {
            events,
            sources,
            coverage,
            split,
            seed,
        })
    }

    /// The Bayes factor of one partition (equations 3 and 9).
    pub fn evaluate(&self, partition: Partition, scratch: &mut [f64]) -> Result<Outcome, Error> {
        let (ln_bayes_factor, posterior) = self.integrate(partition, scratch)?;
        Ok(Outcome {
            ln_bayes_factor,
            concentration: posterior.quantile(0.5),
        })
    }

    /// The posterior of the concentration in one partition.
    pub fn posterior<'s>(
        &self,
        partition: Partition,
        scratch: &'s mut [f64],
    ) -> Result<Posterior<'s>, Error> {
        Ok(self.integrate(partition, scratch)?.1)
    }

    /// Writes what each event does in a partition.
    pub fn roles(&self, partition: Partition, roles: &mut [Part]) -> Result<(), Error> {
        let needed = self.events.len();
        let roles = roles
            .get_mut(..needed)
            .ok_or(Error::BufferTooShort { needed })?;
        let labels = [Part::Generating, Part::Fitting, Part::Testing];
        self.split.deal(partition, self.seed, labels, roles);
        Ok(())
    }

    /// Writes the clustered model's density of detected events, per steradian, at each of
    /// `directions` (equation 13). It includes the exposure and integrates to 1.
    pub fn mixture_density(
        &self,
        partition: Partition,
        concentration: f64,
        directions: &[Direction],
        densities: &mut [f64],
        scratch: &mut [f64],
    ) -> Result<(), Error> {
        if !(0.0..=1e17).contains(&concentration) {
            return Err(rules::KERNEL_CONCENTRATION);
        }
        let needed = directions.len();
        let densities = densities
            .get_mut(..needed)
            .ok_or(Error::BufferTooShort { needed })?;
        let mut scratch = Scratch::new(scratch, scratch_len(self.size()))?;
        let centres = self.deal(partition, &mut scratch)?.centres;
        let mut norm = [concentration];
        Overlap::new(
            self.coverage,
            centres,
            scratch.take(series_len(self.size()))?,
        )
        .normalise(&mut norm);
        let terms: &mut [f64] = scratch.take(centres.len())?;
        for (density, direction) in densities.iter_mut().zip(directions) {
            let point = direction.vector();
            vectorised(
                #[inline(always)]
                || {
                    for (term, &centre) in terms.iter_mut().zip(centres) {
                        *term = exp(-concentration * separation(point, centre));
                    }
                },
            );
            *density = self.coverage.at(direction.dec()) * terms.iter().sum::<f64>()
                / (4.0 * PI * norm[0]);
        }
        Ok(())
    }

    fn size(&self) -> usize {
        self.events.len() + self.sources.len()
    }

    fn deal<'s>(
        &self,
        partition: Partition,
        scratch: &mut Scratch<'s>,
    ) -> Result<Dealt<'s>, Error> {
        let roles: &mut [u8] = scratch.take(self.events.len())?;
        self.split.deal(partition, self.seed, [0, 1, 2], roles);
        let points: &mut [Vector] = scratch.take(self.size())?;
        for (point, source) in points.iter_mut().zip(self.sources) {
            *point = source.vector();
        }
        let kernels = self.sources.len() + self.split.generating;
        let mut next = [
            self.sources.len(),
            kernels,
            self.size() - self.split.testing,
        ];
        for (event, &role) in self.events.iter().zip(roles.iter()) {
            points[next[usize::from(role)]] = event.vector();
            next[usize::from(role)] += 1;
        }
        let (centres, rest) = points.split_at(kernels);
        let (fitting, testing) = rest.split_at(self.split.fitting);
        let first_fitting = roles.iter().position(|&role| role == 1).unwrap_or(0);
        Ok(Dealt {
            centres,
            fitting,
            testing,
            first_fitting,
        })
    }

    fn integrate<'s>(
        &self,
        partition: Partition,
        scratch: &'s mut [f64],
    ) -> Result<(f64, Posterior<'s>), Error> {
        let mut scratch = Scratch::new(scratch, scratch_len(self.size()))?;
        let Dealt {
            centres,
            fitting,
            testing,
            first_fitting,
        } = self.deal(partition, &mut scratch)?;
        let overlap = Overlap::new(
            self.coverage,
            centres,
            scratch.take(series_len(self.size()))?,
        );
        let rows: &mut [Lanes] = scratch.take_aligned(2 * centres.len())?;
        let (separations, terms) = rows.split_at_mut(centres.len());
        let kernels = Kernels {
            centres,
            separations,
            terms,
        };
        let mut likelihood = Likelihood::new(kernels, overlap, [fitting, testing]);
        let nodes = capacity(self.size());
        Grid::new(
            [scratch.take(nodes)?, scratch.take(nodes)?],
            scratch.take(nodes)?,
        )
        .integrate(&mut likelihood)
        .map_err(|Improper| Error::Duplicate {
            event: first_fitting,
        })
    }
}
