//! Catalogs that are built in.

mod quakes;
mod sky;

use std::str::FromStr;

use super::table::{Cells, Column, Table};
use super::{Bounds, Role};

/// The Crab pulsar's glitches: MJD, and size in parts per billion of the spin frequency.
#[rustfmt::skip]
const CRAB: [(f64, f64); 23] = [
    (46663.69, 6.0), (47767.504, 81.0), (48945.6, 4.2), (50020.04, 2.1), (50260.031, 31.9),
    (50458.94, 6.1), (50812.59, 6.2), (51452.02, 6.8), (51740.656, 25.1), (51804.75, 3.5),
    (52084.072, 22.6), (52146.758, 8.9), (52498.257, 3.4), (52587.2, 1.7), (53067.078, 214.0),
    (53254.109, 4.9), (53331.17, 2.8), (53970.19, 21.8), (54580.38, 4.7), (55875.49, 39.0),
    (57839.8, 2.2), (58064.555, 516.37), (58237.357, 4.08),
];

/// A built-in catalog.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Example {
    /// 23 glitches of the Crab pulsar.
    Crab,
    /// Simulated earthquakes.
    Quakes,
    /// Simulated directions on the sky.
    Sky,
}

impl FromStr for Example {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        match name.to_lowercase().as_str() {
            "crab" => Ok(Self::Crab),
            "quakes" => Ok(Self::Quakes),
            "sky" => Ok(Self::Sky),
            _ => Err("the examples are: crab, quakes, sky".into()),
        }
    }
}

impl std::fmt::Display for Example {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::Crab => "crab",
            Self::Quakes => "quakes",
            Self::Sky => "sky",
        })
    }
}

crate::scalar_by_text!(Example; signed: false);

impl Example {
    pub(super) fn title(self) -> &'static str {
        match self {
            Self::Crab => "Crab pulsar glitches",
            Self::Quakes => "Simulated earthquakes",
            Self::Sky => "Simulated directions on the sky",
        }
    }

    pub(super) fn table(self) -> anyhow::Result<Table> {
        match self {
            Self::Crab => Ok(crab()),
            Self::Quakes => quakes::table(),
            Self::Sky => sky::table(),
        }
    }
}

fn crab() -> Table {
    let column = |name: &str, unit: &str, role, values: [f64; 23]| Column {
        name: name.into(),
        unit: Some(unit.into()),
        role: Some(role),
        cells: Cells::Numbers(values.into()),
    };
    Table {
        format: "example",
        columns: vec![
            column("mjd", "mjd", Role::Time, CRAB.map(|(epoch, _)| epoch)),
            column("size", "ppb", Role::Size, CRAB.map(|(_, size)| size)),
        ],
        bounds: Bounds::new(Some(45028.0), Some(58380.0), Vec::new()),
        notes: vec![
            "From the Jodrell Bank glitch catalogue (Espinoza et al. 2011), with the glitches \
             and window of Carlin, Melatos & Vukcevic."
                .into(),
        ],
        ..Table::default()
    }
}
