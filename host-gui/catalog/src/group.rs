//! Parts the rows of a table by their value in one column.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use anyhow::{Result, ensure};

use crate::pulsars::{self, Pulsars};
use crate::{Catalog, Condition, Operator, ReadOptions, Selection, Table, Warning};
use crate::{cell, fault, filter, warning};

/// The rows that `where COLUMN=name` would choose.
#[derive(Clone, Debug)]
#[doc(hidden)]
pub struct Group {
    pub name: String,
    pub rows: Vec<usize>,
    /// Those of choosing the rows.
    pub(crate) warnings: Vec<Warning>,
    /// The user's conditions, and the one that names this group.
    pub(crate) matches: Vec<Condition>,
}

impl Group {
    /// The groups of the rows that meet the selection's conditions, and a warning of rows in none.
    pub fn all(
        table: &Table,
        column: &str,
        options: &ReadOptions,
        selection: &Selection,
    ) -> Result<(Vec<Arc<Self>>, Option<Warning>)> {
        let (rows, doubts) = selection.matching_rows(table, options)?;
        let is_of_pulsars = pulsars::is_chosen_by(table, column);
        let index = |name: &str| filter::column(table, name, options);
        let parts = match is_of_pulsars {
            true => of_pulsars(table, &rows),
            false => of_values(table, index(column)?, &rows),
        };
        ensure!(
            !parts.is_empty(),
            fault!(
                "missing_column",
                "no row has a value in the column {column}: give `by` another"
            )
        );
        let grouped: usize = parts.iter().map(|(_, rows, _)| rows.len()).sum();
        let warning = (grouped < rows.len()).then(|| {
            warning!(
                "missing_values",
                "In no group, for lack of a value in the column {column}: {}.",
                crate::digits::counted(rows.len() - grouped, "row")
            )
        });
        // Of several `=` on one column a row needs only one, so the group's own replaces them.
        let mut others = selection.matches.clone();
        others.retain(|other| {
            let is_same = match is_of_pulsars {
                true => pulsars::is_chosen_by(table, &other.column),
                false => index(&other.column).ok() == index(column).ok(),
            };
            !(is_same && other.operator == Operator::Equal)
        });
        let group = |(name, rows, mut warnings): Part| {
            warnings.retain(|own| !doubts.contains(own));
            warnings.extend_from_slice(&doubts);
            let own = Condition {
                column: column.into(),
                operator: Operator::Equal,
                value: name.clone(),
            };
            Arc::new(Self {
                name,
                rows,
                warnings,
                matches: [&others[..], &[own]].concat(),
            })
        };
        Ok((parts.into_iter().map(group).collect(), warning))
    }

    /// Whether a group can have no more events than rows, as it can if the rows are bins.
    pub fn rows_are_events(table: &Table, options: &ReadOptions) -> bool {
        matches!(crate::bins::Counting::find(table, options), Ok(None))
    }

    /// The group's selected events.
    pub fn catalog(
        self: &Arc<Self>,
        name: &str,
        table: &Arc<Table>,
        options: &ReadOptions,
        selection: &Selection,
    ) -> Result<Catalog> {
        let mut selection = selection.clone();
        selection.matches.clone_from(&self.matches);
        let group = Some(self.clone());
        Catalog::from_group(name.into(), table.clone(), options, &selection, group)
    }
}

/// A name, its rows, and the warnings of choosing them.
type Part = (String, Vec<usize>, Vec<Warning>);

/// As in a condition, letter case and the spelling of a number make no difference.
fn of_values(table: &Table, column: usize, rows: &[usize]) -> Vec<Part> {
    let (mut parts, mut places) = (Vec::<Part>::new(), HashMap::new());
    for &row in rows {
        let text = table.columns[column].text(row);
        // NA and its like may well be names, such as North America's.
        if text.is_empty() {
            continue;
        }
        let key = match cell::number(&text).filter(|number| number.abs() < 1e15) {
            Some(number) => Ok((number + 0.0).to_bits()),
            None => Err(text.to_ascii_lowercase()),
        };
        let place = *places.entry(key).or_insert_with(|| {
            parts.push((text.into(), Vec::new(), Vec::new()));
            parts.len() - 1
        });
        parts[place].1.push(row);
    }
    parts
}

/// A pulsar is one group, by whichever of its names a row calls it.
fn of_pulsars(table: &Table, rows: &[usize]) -> Vec<Part> {
    let pulsars = Pulsars::among(table, rows);
    let (mut parts, mut taken) = (Vec::new(), HashSet::new());
    for (name, own) in pulsars.named() {
        if taken.contains(&own[0]) {
            continue;
        }
        let (rows, warnings) = (pulsars.choose(&[name])).unwrap_or((own.into(), Vec::new()));
        taken.extend(rows.iter().copied());
        parts.push((name.into(), rows, warnings));
    }
    parts
}
