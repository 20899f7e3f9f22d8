//! Keeps the rows that meet conditions on their columns.

use std::cmp::Ordering;

use anyhow::{Result, bail, ensure};

use super::assignment::Roles;
use super::cell::{self, NumberReader, QuantityReader};
use super::condition::{Condition, Limit, Operator};
use super::precise::Precise;
use super::pulsars::{self, Pulsars};
use super::times::TimeReader;
use super::{ReadOptions, Role, Table, calendar};
use crate::message::Usage;
use crate::{Warning, fault, warning};

/// Whether an error only says that no row meets a condition.
pub fn is_no_match(error: &anyhow::Error) -> bool {
    crate::Error::gather(error, "").code() == "empty_selection"
}

/// The rows that meet the conditions, and warnings.
///
/// A row must equal one of the values given for a column, and meet every other condition.
pub fn matching_rows(
    table: &Table,
    conditions: &[Condition],
    options: &ReadOptions,
) -> Result<(Vec<usize>, Vec<Warning>)> {
    let (mut rows, mut warnings): (Vec<_>, _) = ((0..table.len()).collect(), Vec::new());
    let conditions = as_meant(table, conditions);
    let (of_pulsars, mut others): (Vec<_>, Vec<_>) = conditions.iter().partition(|condition| {
        !condition.operator.is_order() && pulsars::is_chosen_by(table, &condition.column)
    });
    let names = |operator| {
        let named = of_pulsars.iter().filter(|named| named.operator == operator);
        Vec::from_iter(named.map(|named| named.value.as_str()))
    };
    for name in names(Operator::NotEqual) {
        // A name that the file lacks excludes nothing.
        if let Ok((unwanted, doubts)) = Pulsars::among(table, &rows).choose(&[name]) {
            let unwanted = std::collections::HashSet::<_>::from_iter(unwanted);
            rows.retain(|row| !unwanted.contains(row));
            warnings.extend(doubts);
        }
        ensure!(
            !rows.is_empty(),
            fault!(
                "empty_selection",
                "`where pulsar!={name}` leaves no row: leave it out"
            )
        );
    }
    if !names(Operator::Equal).is_empty() {
        let chosen = Pulsars::among(table, &rows).choose(&names(Operator::Equal));
        let (chosen, doubts) = chosen.map_err(|error| fault!("empty_selection", "{error:#}"))?;
        rows = chosen;
        warnings.extend(doubts);
    }

    // Comparisons read cells, so they come last: rows that are out by then may hold anything.
    others.sort_by_key(|condition| condition.operator.is_order());
    let targets = (others.iter()).map(|condition| Target::find(table, &condition.column, options));
    let targets = targets.collect::<Result<Vec<_>>>()?;
    for (target, condition) in targets.iter().zip(&others) {
        let Some(&first) = rows.first() else { break };
        let example = table.columns[target.column].text(first);
        let before = rows.len();
        if condition.operator.is_order() {
            rows = target.compared(table, condition, options, &rows)?;
        } else {
            let alike = targets.iter().zip(&others).filter(|(other, alike)| {
                other.column == target.column && alike.operator == condition.operator
            });
            let values = Vec::from_iter(alike.map(|(_, alike)| alike.value.as_str()));
            let (equals, wanted) = (target.equality(table, &values), condition.operator);
            rows.retain(|&row| equals(row) == (wanted == Operator::Equal));
            if wanted == Operator::NotEqual && rows.len() == before && before > 1 {
                warnings.extend(target.misspelling_warning(table, condition));
            }
        }
        ensure!(
            !rows.is_empty(),
            fault!(
                "empty_selection",
                "no row matches `where {condition}`: the column holds values such as {example:?}"
            )
        );
    }
    Ok((rows, warnings))
}

/// Fails if a condition names no column, or has a value that cannot be compared with it.
pub fn check(table: &Table, conditions: &[Condition], options: &ReadOptions) -> Result<()> {
    for condition in &as_meant(table, conditions) {
        let target = Target::find(table, &condition.column, options)?;
        if condition.operator.is_order() {
            target.compared(table, condition, options, &[])?;
        }
    }
    Ok(())
}

/// The column that a condition means by this name.
pub fn column(table: &Table, name: &str, options: &ReadOptions) -> Result<usize> {
    Ok(Target::find(table, name, options)?.column)
}

fn as_meant(table: &Table, conditions: &[Condition]) -> Vec<Condition> {
    let is_column = |name: &str| table.columns.iter().any(|column| column.name == name);
    Vec::from_iter(
        conditions
            .iter()
            .map(|condition| condition.among(is_column)),
    )
}

/// What a condition is about.
struct Target {
    column: usize,
    /// If it names a role, whose values are in km, degrees or the catalog's time.
    role: Option<(Role, Roles)>,
}

impl Target {
    fn find(table: &Table, name: &str, options: &ReadOptions) -> Result<Self> {
        let namesake = table.columns.iter().position(|column| column.name == name);
        let by_role = name.parse::<Role>().ok().and_then(|role| {
            let roles = Roles::assign(table, &options.columns).ok()?;
            let has_role = |&column: &usize| roles.of(column) == Some(role);
            let column = match namesake {
                Some(column) => Some(column).filter(has_role)?,
                None => (0..table.columns.len()).find(has_role)?,
            };
            let role = Some((role, roles));
            Some(Self { column, role })
        });
        let by_name = || {
            Ok(Self {
                column: table.find(name)?,
                role: None,
            })
        };
        by_role.map_or_else(by_name, Ok)
    }

    fn numbers<'a>(&self, table: &'a Table) -> Box<dyn Fn(usize) -> Result<f64> + 'a> {
        match self.role {
            Some((role, _)) if !matches!(role, Role::Time | Role::Id) => {
                let reader = QuantityReader::new(table, self.column, role);
                Box::new(move |row| reader.number(row))
            }
            _ => {
                let reader = NumberReader::new(table, self.column);
                Box::new(move |row| reader.number(row))
            }
        }
    }

    /// Whether a row holds one of the values, as text in any case or as a number.
    fn equality<'a>(&self, table: &'a Table, values: &'a [&str]) -> impl Fn(usize) -> bool + 'a {
        let (column, read) = (&table.columns[self.column], self.numbers(table));
        // Larger numbers are ids, which a double would confuse.
        let numbers = values.iter().filter_map(|value| cell::number(value));
        let limits = Vec::from_iter(numbers.filter(|n| n.abs() < 1e15).map(Limit::new));
        move |row| {
            let text = column.text(row);
            let is_limit = |number| limits.iter().any(|limit| limit.equals(number));
            values.iter().any(|value| text.eq_ignore_ascii_case(value))
                || (!limits.is_empty()
                    && (cell::number(&text).is_some_and(is_limit) || read(row).is_ok_and(is_limit)))
        }
    }

    /// An exclusion that excludes nothing may have meant a longer value, such as `quarry blast`.
    fn misspelling_warning(&self, table: &Table, condition: &Condition) -> Option<Warning> {
        let wanted = condition.value.to_lowercase();
        if wanted.is_empty() || cell::number(&wanted).is_some() {
            return None;
        }
        let mut cells = (0..table.len()).map(|row| table.columns[self.column].text(row));
        let near = cells.find(|text| text.to_lowercase().contains(&wanted))?;
        (!near.eq_ignore_ascii_case(&wanted)).then(|| {
            warning!(
                "unused_setting",
                "`where {condition}` leaves out no row, though the column holds {near:?}."
            )
        })
    }

    /// Those of the `rows` that meet a comparison. A missing value meets none.
    fn compared(
        &self,
        table: &Table,
        condition: &Condition,
        options: &ReadOptions,
        rows: &[usize],
    ) -> Result<Vec<usize>> {
        let keep = |order: &dyn Fn(usize) -> Result<Option<Ordering>>| {
            let mut kept = Vec::new();
            for &row in rows {
                match order(row) {
                    Ok(order) if order.is_some_and(|o| condition.operator.holds(o)) => {
                        kept.push(row);
                    }
                    Err(fault) if !options.skip_bad_rows => {
                        bail!(fault!(
                            "bad_row",
                            "`where {condition}`: {fault}. `skip_bad_rows` leaves such rows out"
                        ));
                    }
                    _ => {}
                }
            }
            Ok(kept)
        };
        let value = condition.value.as_str();
        if let Some((
            Role::Time,
            Roles {
                time: Some(columns),
                ..
            },
        )) = &self.role
        {
            let reader = TimeReader::new(table, columns, options, &mut Vec::new())?;
            let limit = crate::Time::read(value, reader.unit)?;
            return keep(&|row| Ok(reader.precise(row)?.order_to(limit)));
        }
        let column = &table.columns[self.column];
        if let Some(number) = cell::number(value) {
            let (read, limit) = (self.numbers(table), Limit::new(number));
            let whole = Precise::of_decimal(value, number);
            return keep(&|row| match read(row)? {
                // Long ids and timestamps differ in digits that a double drops.
                same if same == number && number.abs() >= 1e15 => {
                    Ok(Precise::of_decimal(&column.text(row), same).partial_cmp(&whole))
                }
                other => Ok(limit.order_of(other)),
            });
        }
        let Some(limit) = calendar::parse(value, None) else {
            bail!(Usage(format!(
                "`where {condition}` compares with {value:?}, which is neither a number nor a \
                 date such as 2024-01-31: use = or != for text"
            )));
        };
        keep(&|row| {
            let text = column.text(row);
            match calendar::parse(&text, options.date_order) {
                Some(date) => Ok(date.partial_cmp(&limit)),
                None if cell::is_missing(&text) => Ok(None),
                None => Err(table.bad_cell(row, self.column, "is no date: correct it")),
            }
        })
    }
}
