//! The settings of the models of the sky, which `simulate` and `power` share.

use std::path::PathBuf;

use anyhow::{Context as _, Result};
use evstat_catalog::setting::Field;
use evstat_catalog::settings;
use evstat_core::simulate::{CosmicRays, Sky};

use crate::exposure::ExposureChoice;
use crate::mock::{Model, Population, SourceList};

const USUAL_DENSITY: f64 = 1e-4;

fn field(label: &'static str, value_name: &'static str) -> Field {
    Field::new(label).heading("Model").value_name(value_name)
}

settings! {
    /// A few equal sources over an isotropic sky.
    pub struct SkyModel {
        /// How many equally bright sources lie at random places in view; 0 is an isotropic sky
        sources: usize = 0 => field("Sources", "N").between(0, 10_000);
        /// The kappa of the smearing about a source: 30, 90 and 360 are about 10, 6 and 3 degrees
        concentration: f64 = Sky::default().concentration => field("Concentration", "KAPPA").requires("sources");
        /// The share of the flux that is isotropic, from 0 to 1
        background: f64 = Sky::default().background => field("Background", "SHARE").requires("sources");
    }
}

impl SkyModel {
    pub fn model(&self) -> Model {
        let mut sky = Sky::default();
        (sky.concentration, sky.background) = (self.concentration, self.background);
        Model::Sky {
            sources: self.sources,
            sky,
        }
    }
}

settings! {
    /// Protons from a population of sources.
    pub struct RayModel {
        /// Sources a cubic Mpc, in a mock that clusters as galaxies do
        density: Option<f64> = None => field("Density", "N").automatic("0.0001");
        /// Your own sources instead: a table of ra and dec, or glon and glat, and distance_mpc
        source_list: Option<PathBuf> = None => field("Sources", "FILE").excludes(&["density"]);
        /// The sources emit a spectrum E^-ALPHA
        index: f64 = CosmicRays::default().index => field("Index", "ALPHA");
        /// The least measured energy that is kept
        threshold: f64 = CosmicRays::default().threshold => field("Threshold", "EEV");
        /// The relative standard deviation of a measured energy
        energy_error: f64 = CosmicRays::default().energy_error => field("Energy error", "SHARE");
        /// The kappa of the smearing about a source: 30, 90 and 360 are about 10, 6 and 3 degrees
        concentration: f64 = CosmicRays::default().concentration => field("Concentration", "KAPPA");
    }
}

impl RayModel {
    pub fn model(&self) -> Result<Model> {
        let population = match &self.source_list {
            Some(path) => {
                Population::Listed(SourceList::read(path).context("cannot use `source_list`")?)
            }
            None => Population::Clustered(self.density.unwrap_or(USUAL_DENSITY)),
        };
        let mut rays = CosmicRays::default();
        (rays.index, rays.threshold) = (self.index, self.threshold);
        (rays.energy_error, rays.concentration) = (self.energy_error, self.concentration);
        Ok(Model::CosmicRays { population, rays })
    }
}

settings! {
    /// What records a simulated sky.
    pub struct Instrument {
        /// How the instrument covers the sky: uniform, auger, auger-80, ta, LAT,ZENITH in degrees,
        /// or a table by declination
        exposure: String = "uniform".into() => field("Exposure", "EXPOSURE").signed();
    }
}

impl Instrument {
    pub fn exposure(&self) -> Result<ExposureChoice> {
        ExposureChoice::parse(&self.exposure)
    }
}
