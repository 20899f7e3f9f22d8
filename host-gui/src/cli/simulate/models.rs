//! The flags of the models of the sky, which `simulate` and `power` share.

use std::path::PathBuf;

use anyhow::{Context as _, Result};
use evstat_core::simulate::{CosmicRays, Sky};

use evstat_analysis::exposure::ExposureChoice;
use evstat_analysis::mock::{Model, Population, SourceList};

#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
pub struct SkyFlags {
    /// How many equally bright sources lie at random places in view; 0 is an isotropic sky
    #[arg(long, value_name = "N", default_value_t = 0, help_heading = "Model")]
    #[arg(value_parser = clap::value_parser!(u16).range(..=10_000))]
    sources: u16,

    /// The kappa of the smearing about a source: 30, 90 and 360 are about 10, 6 and 3 degrees
    #[arg(long, value_name = "KAPPA", default_value_t = Sky::default().concentration)]
    #[arg(requires = "sources", help_heading = "Model")]
    concentration: f64,

    /// The share of the flux that is isotropic, from 0 to 1
    #[arg(long, value_name = "SHARE", default_value_t = Sky::default().background)]
    #[arg(requires = "sources", help_heading = "Model")]
    background: f64,
}

impl SkyFlags {
    pub fn model(&self) -> Model {
        let mut sky = Sky::default();
        sky.concentration = self.concentration;
        sky.background = self.background;
        Model::Sky {
            sources: self.sources.into(),
            sky,
        }
    }
}

#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
pub struct RayFlags {
    /// Sources a cubic Mpc, in a mock that clusters as galaxies do
    #[arg(long, value_name = "N", default_value_t = 1e-4, help_heading = "Model")]
    density: f64,

    /// Your own sources instead: a table of ra and dec, or glon and glat, and distance_mpc
    #[arg(
        long,
        value_name = "FILE",
        conflicts_with = "density",
        help_heading = "Model"
    )]
    source_list: Option<PathBuf>,

    /// The sources emit a spectrum E^-ALPHA
    #[arg(long, value_name = "ALPHA", default_value_t = CosmicRays::default().index)]
    #[arg(help_heading = "Model")]
    index: f64,

    /// The least measured energy that is kept
    #[arg(long, value_name = "EEV", default_value_t = CosmicRays::default().threshold)]
    #[arg(help_heading = "Model")]
    threshold: f64,

    /// The relative standard deviation of a measured energy
    #[arg(long, value_name = "SHARE", default_value_t = CosmicRays::default().energy_error)]
    #[arg(help_heading = "Model")]
    energy_error: f64,

    /// The kappa of the smearing about a source: 30, 90 and 360 are about 10, 6 and 3 degrees
    #[arg(long, value_name = "KAPPA", default_value_t = CosmicRays::default().concentration)]
    #[arg(help_heading = "Model")]
    concentration: f64,
}

impl RayFlags {
    pub fn model(&self) -> Result<Model> {
        let population = match &self.source_list {
            Some(path) => {
                Population::Listed(SourceList::read(path).context("cannot use --source-list")?)
            }
            None => Population::Clustered(self.density),
        };
        let mut rays = CosmicRays::default();
        rays.index = self.index;
        rays.threshold = self.threshold;
        rays.energy_error = self.energy_error;
        rays.concentration = self.concentration;
        Ok(Model::CosmicRays { population, rays })
    }
}

#[derive(clap::Args)]
pub struct InstrumentFlags {
    /// How the instrument covers the sky: uniform, auger, auger-80, ta, LAT,ZENITH in degrees,
    /// or a table by declination
    #[arg(
        long,
        value_name = "EXPOSURE",
        default_value = "uniform",
        allow_hyphen_values = true
    )]
    #[arg(help_heading = "Model")]
    exposure: String,
}

impl InstrumentFlags {
    pub fn exposure(&self) -> Result<ExposureChoice> {
        ExposureChoice::parse(&self.exposure)
    }
}
