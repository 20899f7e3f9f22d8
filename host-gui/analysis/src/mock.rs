//! Simulated directions on the sky: the models, and the buffers to draw them in.

mod source_list;

use anyhow::Result;
use evstat_core::simulate::{CosmicRay, CosmicRays, Sky, Source, Sources};
use evstat_core::sky::{Direction, Exposure};
use serde::{Serialize, Serializer};
use serde_json::json;

use evstat_catalog::digits::{counted, trimmed};
pub use source_list::SourceList;

/// What sends the events.
#[derive(Clone, Debug)]
pub enum Model {
    /// With no sources, the sky is isotropic.
    Sky { sources: usize, sky: Sky },
    CosmicRays {
        population: Population,
        rays: CosmicRays,
    },
}

/// Where cosmic rays come from.
#[derive(Clone, Debug)]
pub enum Population {
    /// A new mock for each replicate, with this many sources a cubic Mpc.
    Clustered(f64),
    Listed(SourceList),
}

/// Which catalog to draw. A longer one begins with the events of a shorter.
#[derive(Clone, Copy)]
pub struct Draw<'a> {
    pub events: usize,
    pub exposure: Exposure<'a>,
    pub seed: u64,
    pub replicate: u64,
}

impl Draw<'_> {
    /// The sources' places, and the events.
    pub fn sky(&self, sources: usize, sky: &Sky) -> Result<[Vec<Direction>; 2]> {
        let blank = CosmicRay::default().direction;
        let (mut sources, mut events) = (vec![blank; sources], vec![blank; self.events]);
        sky.simulate(
            self.exposure,
            self.seed,
            self.replicate,
            &mut sources,
            &mut events,
        )?;
        Ok([sources, events])
    }

    /// The sources of this replicate's universe.
    pub fn sources<'b>(
        &self,
        population: &Population,
        buffer: &'b mut Vec<Source>,
    ) -> Result<Sources<'b>> {
        Ok(match population {
            &Population::Clustered(density) => {
                buffer.resize(Sources::buffer_len(density), Source::default());
                Sources::clustered(density, self.seed, self.replicate, buffer)?
            }
            Population::Listed(list) => {
                buffer.clone_from(&list.sources);
                Sources::listed(buffer)?
            }
        })
    }

    pub fn cosmic_rays(&self, sources: &Sources<'_>, rays: &CosmicRays) -> Result<Vec<CosmicRay>> {
        let mut events = vec![CosmicRay::default(); self.events];
        rays.simulate(
            sources,
            self.exposure,
            self.seed,
            self.replicate,
            &mut events,
        )?;
        Ok(events)
    }

    /// The events of any model.
    pub fn directions(&self, model: &Model, buffer: &mut Vec<Source>) -> Result<Vec<Direction>> {
        match model {
            Model::Sky { sources, sky } => self.sky(*sources, sky).map(|[_, events]| events),
            Model::CosmicRays { population, rays } => {
                let events = self.cosmic_rays(&self.sources(population, buffer)?, rays)?;
                Ok(events.iter().map(|event| event.direction).collect())
            }
        }
    }
}

impl Model {
    pub fn isotropic() -> Self {
        Self::Sky {
            sources: 0,
            sky: Sky::default(),
        }
    }

    pub fn is_isotropic(&self) -> bool {
        match self {
            Self::Sky { sources, sky } => {
                *sources == 0 || sky.background == 1.0 || sky.concentration == 0.0
            }
            Self::CosmicRays { rays, .. } => rays.concentration == 0.0,
        }
    }

    /// The list that the sources were read from, if any.
    pub fn source_list(&self) -> Option<&SourceList> {
        match self {
            Self::CosmicRays {
                population: Population::Listed(list),
                ..
            } => Some(list),
            _ => None,
        }
    }

    /// The model in words.
    pub fn phrase(&self) -> String {
        let short = |value| trimmed(value, 3);
        match self {
            Self::Sky { sources: 0, .. } => "an isotropic sky".into(),
            Self::Sky { sources, sky } => format!(
                "{} smeared with kappa = {}, and {} % of the flux isotropic",
                counted(*sources, "source"),
                short(sky.concentration),
                short(100.0 * sky.background)
            ),
            Self::CosmicRays { population, rays } => format!(
                "cosmic rays above {} EeV from {}, with index {}, an energy error of {} % and \
                 kappa = {}",
                short(rays.threshold),
                match population {
                    Population::Clustered(density) =>
                        format!("{} clustered sources a cubic Mpc", short(*density)),
                    Population::Listed(list) => format!(
                        "{} in {}",
                        counted(list.sources.len(), "source"),
                        list.path.display()
                    ),
                },
                short(rays.index),
                short(100.0 * rays.energy_error),
                short(rays.concentration)
            ),
        }
    }
}

/// The keys are the names of the flags.
impl Serialize for Model {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let value = match self {
            Self::Sky { sources, sky } => json!({
                "kind": "sky",
                "sources": sources,
                "concentration": sky.concentration,
                "background": sky.background,
            }),
            Self::CosmicRays { population, rays } => json!({
                "kind": "cosmic-rays",
                "density": match population {
                    Population::Clustered(density) => Some(density),
                    Population::Listed(_) => None,
                },
                "source_list": self.source_list().map(|list| list.path.to_string_lossy()),
                "index": rays.index,
                "threshold": rays.threshold,
                "energy_error": rays.energy_error,
                "concentration": rays.concentration,
            }),
        };
        value.serialize(serializer)
    }
}
