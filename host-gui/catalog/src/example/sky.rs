//! Simulated directions: a few sources over an isotropic background.

use anyhow::Result;
use evstat_core::simulate::Sky;
use evstat_core::sky::{Direction, Exposure};

use crate::Role;
use crate::table::{Cells, Column, Table};

pub fn table() -> Result<Table> {
    let blank = Direction::from_equatorial(0.0, 0.0)?;
    let (mut sources, mut events) = ([blank; 5], [blank; 150]);
    let mut sky = Sky::default();
    sky.concentration = 90.0;
    sky.background = 0.5;
    sky.simulate(Exposure::Uniform, 1, 0, &mut sources, &mut events)?;
    let column = |role: Role, angle: fn(&Direction) -> f64| Column {
        name: role.to_string(),
        unit: Some("deg".into()),
        role: Some(role),
        cells: Cells::Numbers(
            events
                .map(|event| (angle(&event) * 1e3).round() / 1e3)
                .into(),
        ),
    };
    Ok(Table {
        format: "example",
        columns: vec![
            column(Role::Ra, Direction::ra),
            column(Role::Dec, Direction::dec),
        ],
        notes: vec![
            "Simulated, not observed: half the flux is isotropic, and half comes from five \
             sources smeared with kappa = 90. The exposure is uniform."
                .into(),
        ],
        ..Table::default()
    })
}
