//! Whether the cells of a column suit a role, be it given or not.

use anyhow::{Result, ensure};

use super::Roles;
use crate::cell::{self, QuantityReader, sample, spread};
use crate::times::TimeColumns;
use crate::{ReadOptions, Role, Table, Warning, fault, format, warning};

/// Whether most cells are numbers, and nearly all of those are plausible for the role.
pub fn fits(table: &Table, column: usize, role: Role) -> bool {
    let reader = QuantityReader::new(table, column, role);
    let is_filled = |&row: &usize| !cell::is_missing(&table.columns[column].text(row));
    let rows = Vec::from_iter((0..table.len()).filter(is_filled).take(100));
    let is_plausible = |value| role.plausible().is_none_or(|range| range.contains(&value));
    let values = Vec::from_iter(rows.iter().filter_map(|&row| reader.number(row).ok()));
    let good = values.iter().filter(|&&value| is_plausible(value)).count();
    // A few unreadable cells must give an error later, and not cost the column its role.
    2 * values.len() > rows.len() && 10 * good >= 9 * values.len()
}

/// Points out the columns without a role that could have one which the table lacks.
pub fn unused_columns(roles: &Roles, table: &Table, options: &ReadOptions) -> Vec<Warning> {
    if !format::PLAIN.contains(&table.format) && table.format != "xlsx" {
        return Vec::new();
    }
    let has = |role| roles.others.iter().any(|&(held, _)| held == role);
    let lacks = |role| !has(role) && options.columns.iter().all(|(named, _)| *named != role);
    let free = || (0..table.columns.len()).filter(|&column| roles.of(column).is_none());
    let mentioned = |role: Role| {
        let is_named = |&column: &usize| role.is_mentioned_in(&table.columns[column].name);
        free()
            .filter(is_named)
            .find(|&column| fits(table, column, role))
    };
    let is_measured = |column: usize, role, decimals: std::ops::RangeInclusive<usize>| {
        let has_decimals = |text: &str| {
            let parts = text.split_once(['.', ',']);
            parts.is_some_and(|(_, fraction)| decimals.contains(&fraction.len()))
        };
        let cells = || sample(table, column);
        2 * cells().filter(|text| has_decimals(text)).count() > cells().count()
            && fits(table, column, role)
    };
    let mut found = Vec::new();
    if !Role::ALL
        .into_iter()
        .any(|role| role.is_celestial() && has(role))
        || has(Role::Latitude)
    {
        let roles = [
            Role::Latitude,
            Role::Longitude,
            Role::Ra,
            Role::Dec,
            Role::Depth,
            Role::Magnitude,
        ];
        let wanted = roles.into_iter().filter(|&role| lacks(role));
        found.extend(wanted.filter_map(|role| Some((role, mentioned(role)?))));
    }
    // Numbers alone suggest an earthquake only beside a date.
    let is_dated = !matches!(roles.time, None | Some(TimeColumns::Numbers(_)));
    let is_placeless = Role::ALL
        .into_iter()
        .all(|role| !role.is_angle() || lacks(role));
    if found.is_empty() && is_dated && is_placeless {
        let pair = free().zip(free().skip(1)).find(|&(first, second)| {
            first + 1 == second
                && is_measured(first, Role::Latitude, 2..=7)
                && is_measured(second, Role::Longitude, 2..=7)
        });
        found.extend(
            pair.into_iter()
                .flat_map(|(a, b)| [(Role::Latitude, a), (Role::Longitude, b)]),
        );
    }
    let is_found = |role| found.iter().any(|&(held, _)| held == role);
    if (has(Role::Latitude) || is_found(Role::Latitude))
        && lacks(Role::Magnitude)
        && !is_found(Role::Magnitude)
    {
        let mut others = free().filter(|&column| found.iter().all(|&(_, held)| held != column));
        let column = others.find(|&column| is_measured(column, Role::Magnitude, 1..=2));
        found.extend(column.map(|column| (Role::Magnitude, column)));
    }
    let warning = |(role, column): (Role, usize)| {
        warning!(
            "unused_column",
            "Column {} has no role, and its values could be the {role}. If they are, add `column \
             {role}={}`.",
            table.label(column),
            column + 1
        )
    };
    found.into_iter().map(warning).collect()
}

/// Asks about rows such as `130,25`, which are one number or two.
pub fn check_commas(table: &Table, options: &ReadOptions) -> Result<()> {
    let [whole, fraction] = &table.columns[..] else {
        return Ok(());
    };
    let is_split = |row| {
        let is_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
        is_digits(whole.text(row).trim_start_matches('-')) && is_digits(&fraction.text(row))
    };
    // Even steps are those of bins, with their counts beside them.
    let step = |row| Some(cell::number(&whole.text(row))? - cell::number(&whole.text(row - 1))?);
    if table.len() > 2 && (2..table.len().min(20)).all(|row| step(row) == step(1)) {
        return Ok(());
    }
    let is_bare = table.format == "csv" && whole.name.is_empty() && fraction.name.is_empty();
    ensure!(
        !(is_bare && options.columns.is_empty() && spread(table, 200).all(is_split)),
        fault!(
            "ambiguous_column",
            "{}, \"{},{}\", may be one number or two: add `decimal_comma` if the comma marks \
             decimals, or else name the columns, as with `column time=1`",
            table.place(0),
            whole.text(0),
            fraction.text(0)
        )
    );
    Ok(())
}
