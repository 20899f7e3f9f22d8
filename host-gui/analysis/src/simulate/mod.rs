//! Simulated catalogs, as the rows of a CSV file. Bare times are written as drawn, in constant memory.

mod etas;
mod models;
mod sky;
mod times;

use std::io::Write;
use std::path::PathBuf;

use anyhow::Result;
use evstat_catalog::Warning;
use evstat_catalog::setting::Settings;

pub use etas::Aftershocks;
pub use models::{Instrument, RayModel, SkyModel};
pub use sky::{Directions, Rays};
pub use times::{Steady, Stepped};

/// The settings of one kind of catalog.
pub trait Simulation: Settings {
    fn draw(&self) -> Result<Drawn<'_>>;
}

type Rows<'a> = Box<dyn FnOnce(&mut dyn Write) -> Result<()> + 'a>;

/// A catalog that is ready to be written.
pub struct Drawn<'a> {
    /// The settings that give it again, by name.
    pub recipe: Vec<(String, String)>,
    /// The files that it read, which no output may replace.
    pub inputs: Vec<PathBuf>,
    pub warnings: Vec<Warning>,
    /// Writes the heading and the events.
    pub rows: Rows<'a>,
}

pub struct Simulator {
    pub name: &'static str,
    pub summary: &'static str,
    /// Gives its default settings.
    pub new: fn() -> Box<dyn Simulation>,
}

const fn simulator<S: Simulation + Default>(
    name: &'static str,
    summary: &'static str,
) -> Simulator {
    Simulator {
        name,
        summary,
        new: || Box::new(S::default()),
    }
}

pub static SIMULATORS: &[Simulator] = &[
    simulator::<Steady>("poisson", "Random events at a steady rate"),
    simulator::<Stepped>("steps", "Random events at a rate that changes in steps"),
    simulator::<Aftershocks>(
        "etas",
        "Earthquakes with aftershocks in space and time, each with its true parent",
    ),
    simulator::<Directions>(
        "sky",
        "Directions on the sky: isotropic, or smeared about a few sources",
    ),
    simulator::<Rays>(
        "cosmic-rays",
        "Ultra-high-energy protons from a population of sources, as an observatory records them",
    ),
];

/// Numbers with all their digits, as one setting's value.
fn exactly(name: &str, numbers: &[f64]) -> (String, String) {
    (
        name.into(),
        Vec::from_iter(numbers.iter().map(|number| format!("{number:?}"))).join(","),
    )
}
