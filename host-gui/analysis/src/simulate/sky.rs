//! Simulated directions, and simulated cosmic rays.

use std::path::PathBuf;

use anyhow::Result;
use evstat_catalog::message::Usage;
use evstat_catalog::setting::Field;
use evstat_catalog::settings;
use evstat_core::sky::Exposure;
use serde_json::Value;

use super::{Drawn, Instrument, RayModel, Rows, Simulation, SkyModel};
use crate::mock::{Draw, Model};

settings! {
    /// What is recorded of a simulated sky.
    pub struct Recording {
        /// How many events the instrument records
        events: Option<usize> = None => Field::new("Events").value_name("N").between(1, 10_000_000).required();
        /// The seed of all random numbers
        seed: u64 = 1 => Field::new("Seed").value_name("N");
        /// The instrument
        instrument: Instrument = Default::default() => Field::group();
    }
}

settings! {
    /// Directions on the sky.
    pub struct Directions {
        /// What is recorded
        recording: Recording = Default::default() => Field::group();
        /// The sky
        model: SkyModel = Default::default() => Field::group();
    }
}

settings! {
    /// Cosmic rays.
    pub struct Rays {
        /// What is recorded
        recording: Recording = Default::default() => Field::group();
        /// Their sources
        model: RayModel = Default::default() => Field::group();
    }
}

impl Simulation for Directions {
    fn draw(&self) -> Result<Drawn<'_>> {
        self.recording.draw(&self.model.model())
    }
}

impl Simulation for Rays {
    fn draw(&self) -> Result<Drawn<'_>> {
        self.recording.draw(&self.model.model()?)
    }
}

impl Recording {
    fn draw(&self, model: &Model) -> Result<Drawn<'static>> {
        let (exposure, list) = (self.instrument.exposure()?, model.source_list());
        let events = self
            .events
            .ok_or_else(|| Usage("the size is missing: give `events`".into()))?;
        let draw = Draw {
            events,
            exposure: exposure.exposure(),
            seed: self.seed,
            replicate: 0,
        };
        let rows: Rows<'_> = match model {
            Model::Sky { sources, sky } => {
                let [sources, events] = draw.sky(*sources, sky)?;
                Box::new(move |out| {
                    for source in &sources {
                        writeln!(
                            out,
                            "# Source at ra {:.4}, dec {:.4}",
                            source.ra(),
                            source.dec()
                        )?;
                    }
                    writeln!(out, "ra_deg,dec_deg")?;
                    Ok(events.iter().try_for_each(|event| {
                        writeln!(out, "{:?},{:?}", event.ra(), event.dec())
                    })?)
                })
            }
            Model::CosmicRays { population, rays } => {
                let events = draw.cosmic_rays(&draw.sources(population, &mut Vec::new())?, rays)?;
                Box::new(move |out| {
                    writeln!(out, "ra_deg,dec_deg,energy_eev,distance_mpc")?;
                    Ok(events.iter().try_for_each(|event| {
                        let (ra, dec) = (event.direction.ra(), event.direction.dec());
                        writeln!(
                            out,
                            "{ra:?},{dec:?},{:?},{:?}",
                            event.energy, event.distance
                        )
                    })?)
                })
            }
        };
        let described = serde_json::to_value(model)?;
        let of_model = described
            .as_object()
            .into_iter()
            .flatten()
            .filter_map(|(key, value)| match value {
                _ if key == "kind" || value.is_null() => None,
                Value::String(text) => Some((key.clone(), text.clone())),
                number => Some((key.clone(), number.to_string())),
            });
        let own = [
            ("exposure", exposure.name().into()),
            ("events", events.to_string()),
            ("seed", self.seed.to_string()),
        ];
        let table = matches!(exposure.exposure(), Exposure::Table(_))
            .then(|| PathBuf::from(exposure.name()));
        Ok(Drawn {
            recipe: of_model
                .chain(own.map(|(name, value)| (name.into(), value)))
                .collect(),
            inputs: list
                .map(|list| list.path.clone())
                .into_iter()
                .chain(table)
                .collect(),
            warnings: list.iter().flat_map(|list| list.warnings.clone()).collect(),
            rows,
        })
    }
}
