//! Several files as one table, as yearly files are read.

use anyhow::{Context as _, Result, bail, ensure};
use evstat_core::Gap;

use super::roles::key;
use super::table::{Cells, Column, Table, TextCells};
use super::{Bounds, Role, input};
use crate::digits::counted;

/// Joins named tables. Columns are matched by name or, without a header, by place.
pub fn join(parts: impl Iterator<Item = Result<(String, Table)>>) -> Result<Table> {
    let (mut whole, mut windows, mut remarks) = (Table::default(), Vec::new(), Vec::new());
    let (mut sha256, mut skipped) = (Vec::new(), whole.skipped.clone());
    for part in parts {
        let (name, mut part) = part?;
        sha256.append(&mut part.sha256);
        part.skipped.locate(&name);
        skipped.add(std::mem::take(&mut part.skipped));
        // A year without events has a file too, and its window counts.
        if !part.is_empty() || part.bounds.start.is_some() {
            windows.push(std::mem::take(&mut part.bounds));
        }
        if part.is_empty() {
            remarks.push(format!("{name} holds no events."));
        } else if let Some((_, first)) = whole.files.first().cloned() {
            let rows = whole.len();
            let joined = append(&mut whole, part, &name, &mut remarks);
            joined.with_context(|| format!("{name} cannot be joined with {first}"))?;
            whole.files.push((rows, name));
        } else {
            whole = Table {
                files: vec![(0, name)],
                ..part
            };
        }
    }
    whole.bounds = window(&windows)?;
    whole.notes.push(format!(
        "{} are read as one catalog.",
        counted(sha256.len(), "file")
    ));
    whole.notes.append(&mut remarks);
    Ok(Table {
        sha256,
        skipped,
        ..whole
    })
}

const REMEDY: &str = "bring them to one layout with evstat convert";

fn append(whole: &mut Table, mut part: Table, name: &str, remarks: &mut Vec<String>) -> Result<()> {
    let is_plain = |table: &Table| super::format::PLAIN.contains(&table.format);
    ensure!(
        whole.format == part.format || (is_plain(whole) && is_plain(&part)),
        "one is {} and the other {}: {REMEDY}",
        part.format,
        whole.format
    );
    ensure!(
        whole.decimal_comma == part.decimal_comma,
        "only one has semicolons, which imply decimal commas: {REMEDY}"
    );
    let same_scale = |column: &Column| {
        let scales = [&*whole, &part].map(|table| table.time_scale(&column.name));
        let is_shared = part
            .columns
            .iter()
            .any(|other| key(&other.name) == key(&column.name));
        !is_shared || scales[0] == scales[1]
    };
    // An origin that is written whole in one file and in parts in another differs by its rounding.
    let same_origin = match (whole.time_origin, part.time_origin) {
        (Some(one), Some(other)) => (one - other).abs() < 1e-10,
        (one, other) => one == other,
    };
    ensure!(
        same_origin && whole.columns.iter().all(same_scale),
        "their times have different origins or time scales: analyse them apart"
    );
    whole.time_step = (whole.time_step.zip(part.time_step)).map(|(one, other)| one.max(other));
    let (rows, added) = (whole.len(), part.len());
    let differ = format!(
        "one has {} and the other {}",
        part.column_names(),
        whole.column_names()
    );
    let mut lacks = |column: &Column| {
        let has_role = column.role.is_some()
            || Role::ALL
                .iter()
                .any(|role| role.rank(&column.name).is_some());
        ensure!(!has_role && !column.name.is_empty(), "{differ}: {REMEDY}");
        remarks.push(format!(
            "Only some files have the column {}, as {name} shows.",
            column.name
        ));
        Ok(())
    };
    for column in &mut whole.columns {
        let Some(place) = part
            .columns
            .iter()
            .position(|other| key(&other.name) == key(&column.name))
        else {
            lacks(column)?;
            extend(column, &blank(column, added))?;
            continue;
        };
        let other = part.columns.remove(place);
        ensure!(
            other.unit == column.unit && other.role == column.role,
            "the column {} has another unit or role: {REMEDY}",
            column.name
        );
        extend(column, &other)?;
    }
    for other in part.columns {
        lacks(&other)?;
        let mut column = blank(&other, rows);
        extend(&mut column, &other)?;
        whole.columns.push(column);
    }
    match whole.lines.len() == rows && part.lines.len() == added {
        true => whole.lines.extend(part.lines),
        false => whole.lines.clear(),
    }
    part.warnings
        .retain(|warning| !whole.warnings.contains(warning));
    whole.warnings.append(&mut part.warnings);
    let new_notes = part
        .notes
        .into_iter()
        .filter(|note| !whole.notes.contains(note));
    remarks.extend(new_notes.map(|note| format!("{name}: {note}")));
    Ok(())
}

/// A column like this one, with missing values only.
fn blank(column: &Column, rows: usize) -> Column {
    Column {
        name: column.name.clone(),
        unit: column.unit.clone(),
        role: column.role,
        cells: Cells::Numbers(vec![f64::NAN; rows]),
    }
}

fn extend(column: &mut Column, other: &Column) -> Result<()> {
    match (&mut column.cells, &other.cells) {
        (Cells::Numbers(numbers), Cells::Numbers(more)) => numbers.extend(more),
        (Cells::Text(cells), _) => {
            for row in 0..other.len() {
                cells.push(&other.text(row));
                input::check_size(cells.bytes() as u64)?;
            }
        }
        (Cells::Numbers(_), Cells::Text(_)) => {
            let numbers = Column {
                cells: std::mem::replace(&mut column.cells, Cells::Text(TextCells::default())),
                ..blank(other, 0)
            };
            extend(column, &numbers)?;
            extend(column, other)?;
        }
    }
    Ok(())
}

/// The files' windows one after another, with gaps between them.
fn window(windows: &[Bounds]) -> Result<Bounds> {
    let mut stated: Vec<_> = windows
        .iter()
        .filter_map(|window| Some((window.start?, window.end?, &window.gaps)))
        .collect();
    if stated.is_empty() {
        return Ok(Bounds::default());
    }
    if stated.len() < windows.len() {
        bail!(
            "only some of the files state their observation window: {REMEDY}, and give `start`, `end` and `gap`"
        );
    }
    stated.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (start, mut reached, mut gaps) = (stated[0].0, stated[0].0, Vec::new());
    for (start, end, own) in stated {
        ensure!(
            start >= reached,
            "the files' windows overlap from {start}, where their rates would add up: {REMEDY}, and give `start` and `end` within the time that all cover"
        );
        gaps.extend((start > reached).then_some(Gap {
            start: reached,
            end: start,
        }));
        gaps.extend_from_slice(own);
        reached = end;
    }
    Ok(Bounds::new(Some(start), Some(reached), gaps))
}
