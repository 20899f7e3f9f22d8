//! Roles from the Unified Content Descriptors that astronomical tables give their columns.

use crate::table::{Cells, Column};
use crate::{Role, cell};

/// The first words that give a role, in UCD1+ and in the older UCD1.
const WORDS: [(Role, &str); 7] = [
    (Role::Time, "time.epoch time time_date time_epoch"),
    (Role::Ra, "pos.eq.ra pos_eq_ra pos_eq_ra_main"),
    (Role::Dec, "pos.eq.dec pos_eq_dec pos_eq_dec_main"),
    (Role::Glon, "pos.galactic.lon pos_gal_lon"),
    (Role::Glat, "pos.galactic.lat pos_gal_lat"),
    (Role::Energy, "phys.energy em.energy"),
    (Role::Id, "meta.id id_main"),
];

/// Gives a role to the only column that is described so, or the only one marked as main.
/// Where several are alike, their names or the user decide.
pub fn assign_roles(columns: &mut [Column], descriptors: &[String]) {
    let descriptors: Vec<_> = descriptors.iter().map(|ucd| ucd.to_lowercase()).collect();
    for (role, words) in WORDS {
        let has = |role| columns.iter().any(|column| column.role == Some(role));
        let galactic = matches!(role, Role::Glon | Role::Glat);
        if has(role) || (galactic && has(Role::Ra) && has(Role::Dec)) {
            continue;
        }
        let is_main = |&index: &usize| descriptors[index].contains("main");
        let mut found: Vec<_> = (0..columns.len())
            .filter(|&index| {
                let first = descriptors[index].split(';').next().unwrap_or_default();
                words.split(' ').any(|word| word == first.trim())
            })
            .collect();
        if role == Role::Id || found.iter().any(is_main) {
            found.retain(is_main);
        }
        if let [only] = found[..]
            && (role != Role::Time || can_time_events(&columns[only]))
        {
            columns[only].role = Some(role);
        }
    }
}

/// A list of sources may have a patchy date of observation, which must not stop a test of the sky.
fn can_time_events(column: &Column) -> bool {
    match &column.cells {
        // A unit in quotes is a layout, such as 'Y:M:D', and leaves open what a number counts.
        Cells::Numbers(numbers) => {
            let quoted = |unit: &String| unit.starts_with(['\'', '"']);
            !column.unit.as_ref().is_some_and(quoted) && !numbers.iter().any(|time| time.is_nan())
        }
        Cells::Text(cells) => !(0..column.len()).any(|row| cell::is_missing(cells.get(row))),
    }
}
