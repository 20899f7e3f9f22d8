//! What a catalog says of an event beside its time, for an alarm to name it by.

use serde::{Deserialize, Serialize};

use crate::assignment::Roles;
use crate::cell::NumberReader;
use crate::export::DESCRIPTION;
use crate::{Catalog, Role, Table, roles};

/// Each part is there if the catalog has it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct EventDetails {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub id: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub magnitude: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub latitude: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub longitude: Option<f64>,
    /// In words.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub place: Option<String>,
}

impl EventDetails {
    /// Those of the catalog's event with this index.
    pub fn of(catalog: &Catalog, event: usize) -> Self {
        let (table, row) = (&catalog.table, catalog.rows()[event]);
        Self::with_numbers(table, &catalog.roles, row, |role| {
            Some(catalog.values(role)?[event])
        })
    }

    /// Those of a table's only row. A cell that cannot be read is missing.
    pub(super) fn of_row(table: &Table, roles: &Roles) -> Self {
        Self::with_numbers(table, roles, 0, |role| {
            NumberReader::new(table, column(roles, role)?)
                .number(0)
                .ok()
        })
    }

    fn with_numbers(
        table: &Table,
        roles: &Roles,
        row: usize,
        number: impl Fn(Role) -> Option<f64>,
    ) -> Self {
        let number = |role| number(role).filter(|value| value.is_finite());
        let text = |column: usize| {
            let text = table.columns[column].text(row).trim().to_owned();
            (!text.is_empty()).then_some(text)
        };
        let place = (table.columns.iter())
            .position(|column| DESCRIPTION.contains(&roles::key(&column.name).as_str()));
        Self {
            id: column(roles, Role::Id).and_then(text),
            magnitude: number(Role::Magnitude),
            latitude: number(Role::Latitude),
            longitude: number(Role::Longitude),
            place: place.and_then(text),
        }
    }

    /// As in "id 38457511, M 7.1, 35.77 N 117.60 W". Empty if nothing is known.
    pub fn words(&self) -> String {
        let degrees = |value: f64, [above, below]: [char; 2]| {
            let side = if value < 0.0 { below } else { above };
            format!("{:.2} {side}", value.abs())
        };
        let position = self.latitude.zip(self.longitude).map(|(north, east)| {
            let east = if east > 180.0 { east - 360.0 } else { east };
            [degrees(north, ['N', 'S']), degrees(east, ['E', 'W'])].join(" ")
        });
        let parts = [
            self.id.as_ref().map(|id| format!("id {id:.40}")),
            (self.magnitude).map(|size| format!("M {}", (size * 100.0).round() / 100.0)),
            self.place
                .as_ref()
                .map(|place| format!("{place:.80}"))
                .or(position),
        ];
        Vec::from_iter(parts.into_iter().flatten()).join(", ")
    }
}

fn column(roles: &Roles, role: Role) -> Option<usize> {
    let held = roles.others.iter().find(|(held, _)| *held == role);
    held.map(|&(_, column)| column)
}
