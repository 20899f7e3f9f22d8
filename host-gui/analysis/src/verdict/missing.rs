//! The analyses that a catalog lacks the columns for.

use serde::Serialize;

use crate::directions::has_directions;
use evstat_catalog::digits::listed;
use evstat_catalog::{Catalog, Role};

/// More columns without a role than this are not listed.
const MOST_LISTED: usize = 8;

const NEEDS: [(&str, &[Role]); 4] = [
    ("the tests of the rate", &[Role::Time]),
    (
        "the space-time test",
        &[Role::Time, Role::Latitude, Role::Longitude],
    ),
    (
        "declustering",
        &[Role::Time, Role::Latitude, Role::Longitude, Role::Magnitude],
    ),
    ("the sky test", &[Role::Ra, Role::Dec]),
];

/// An analysis that was skipped.
#[derive(Clone, Debug, Serialize)]
pub struct MissingColumns {
    pub name: &'static str,
    /// The roles that no column with values has.
    pub missing: Vec<String>,
}

impl MissingColumns {
    pub(crate) fn all(catalog: &Catalog) -> Vec<Self> {
        let has = |role: Role| match role.is_celestial() && has_directions(catalog) {
            true => true,
            false => (catalog.values(role)).is_some_and(|all| all.iter().any(|v| !v.is_nan())),
        };
        let skipped = NEEDS.iter().map(|&(name, roles)| {
            let missing = roles.iter().filter(|&&role| !has(role));
            let missing = missing.map(Role::to_string).collect();
            Self { name, missing }
        });
        skipped.filter(|it| !it.missing.is_empty()).collect()
    }

    /// What was skipped and why, and the columns that might have served.
    pub(crate) fn paragraph(all: &[Self], catalog: &Catalog) -> Option<String> {
        let phrase = |it: &Self| format!("{} (no {})", it.name, it.missing.join(", "));
        let phrases = Vec::from_iter(all.iter().map(phrase));
        let mut text = format!(
            "Skipped for want of a column: {}.",
            listed(&Vec::from_iter(phrases.iter().map(String::as_str)))
        );
        let free = (0..catalog.table.columns.len()).filter(|&i| catalog.role_of(i).is_none());
        let free = Vec::from_iter(free.map(|column| catalog.table.label(column)));
        // A catalog of earthquakes or of directions lacks the other kind's columns by nature.
        let is_of_a_kind = has_directions(catalog) || all.len() == 1;
        if !is_of_a_kind && (1..=MOST_LISTED).contains(&free.len()) {
            text += &format!(
                " These have no role: {}. `column ROLE=NAME` gives one.",
                free.join(", ")
            );
        }
        (!all.is_empty()).then_some(text)
    }
}
