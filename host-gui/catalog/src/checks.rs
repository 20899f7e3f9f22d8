//! Signs that a catalog does not hold what its columns say.

use std::collections::HashSet;
use std::hash::BuildHasher as _;

use foldhash::quality::FixedState;
use rayon::prelude::*;

use super::{Catalog, Role, cell};
use crate::digits::{counted, grouped};
use crate::{Warning, warning};

/// Warnings of implausible values and repeated ids among the selected events.
pub fn warnings(catalog: &Catalog) -> Vec<Warning> {
    let implausible = Role::ALL.into_iter().filter_map(|role| {
        let (range, values) = (role.plausible()?, catalog.values(role)?.iter());
        let mut odd = values.filter(|value| !value.is_nan() && !range.contains(value));
        let example = odd.next()?;
        Some(warning!(
            "implausible_values",
            "The {role} of {} is outside {} to {}, such as {example}. Check the column's unit, \
             and whether that stands for a missing value.",
            counted(1 + odd.count(), "event"),
            range.start(),
            range.end()
        ))
    });
    let others = [
        repeated_ids(catalog),
        old_equinox(catalog),
        most_dropped(catalog),
    ];
    (implausible.chain(others.into_iter().flatten()))
        .chain(catalog.table.warnings.iter().cloned())
        .chain(crate::event_types::warnings(catalog))
        .collect()
}

/// A window in the wrong unit or zone, or sessions that miss their events, leave few.
fn most_dropped(catalog: &Catalog) -> Option<Warning> {
    let (outside, in_gaps) = (catalog.left_out.outside_window, catalog.left_out.in_gaps);
    let (cause, flags) = match outside > in_gaps {
        true => ("The window leaves", "`start` and `end`"),
        false => ("The gaps leave", "the gaps"),
    };
    (outside + in_gaps > catalog.len()).then(|| {
        warning!(
            "most_events_dropped",
            "{cause} out most of the events: {} of {} are kept. If that is not meant, check \
             {flags}.",
            grouped(catalog.len() as u64),
            grouped((catalog.len() + outside + in_gaps) as u64)
        )
    })
}

fn old_equinox(catalog: &Catalog) -> Option<Warning> {
    let is_old = catalog.stated_unit(Role::Ra)?.contains("1950");
    is_old.then(|| {
        warning!(
            "old_equinox",
            "{} They are off by up to 0.7 degrees.",
            equinox_note("B1950")
        )
    })
}

pub fn equinox_note(equinox: &str) -> String {
    format!("The coordinates are for the equinox {equinox}, and are not converted to J2000.")
}

fn repeated_ids(catalog: &Catalog) -> Option<Warning> {
    let columns = &catalog.table.columns;
    let column = catalog.column_of(Role::Id)?;
    // Detectors number their events anew in each run.
    let is_run =
        |name: &str| ["run", "runid", "runnumber", "obsid"].contains(&&*crate::roles::key(name));
    let runs = columns.iter().find(|column| is_run(&column.name));
    let id = |&row: &usize| {
        let id = Some(columns[column].text(row)).filter(|id| !cell::is_missing(id))?;
        Some((id, runs.map(|runs| runs.text(row))))
    };
    // Hashes take less time and memory than a set of every id, and leave few suspects.
    let hasher = FixedState::default();
    let rows = catalog.rows().par_iter();
    let mut hashes: Vec<_> = rows
        .map(|row| id(row).map_or(0, |id| hasher.hash_one(id)))
        .collect();
    hashes.retain(|&hash| hash != 0);
    let suspects = repeated(hashes);
    if suspects.is_empty() {
        return None;
    }
    let mut seen = HashSet::new();
    let ids = catalog.rows().iter().filter_map(id);
    let mut repeats =
        ids.filter(|id| suspects.contains(&hasher.hash_one(id)) && !seen.insert(id.clone()));
    let (example, _) = repeats.next()?;
    Some(warning!(
        "repeated_ids",
        "An earlier event's id is repeated by {}, such as {example:?}. Duplicate rows read as \
         clustering.",
        counted(1 + repeats.count(), "event")
    ))
}

/// The hashes that occur more than once. Only the few whose low bits do so are sorted.
fn repeated(mut hashes: Vec<u64>) -> HashSet<u64> {
    let words = (hashes.len() / 8).next_power_of_two();
    let place = |hash: u64| ((hash >> 6) as usize & (words - 1), 1u64 << (hash & 63));
    let (mut once, mut twice) = (vec![0; words], vec![0; words]);
    for (word, bit) in hashes.iter().map(|&hash| place(hash)) {
        twice[word] |= once[word] & bit;
        once[word] |= bit;
    }
    hashes.retain(|&hash| twice[place(hash).0] & place(hash).1 != 0);
    hashes.par_sort_unstable();
    let twins = hashes.windows(2).filter(|pair| pair[0] == pair[1]);
    twins.map(|pair| pair[0]).collect()
}
