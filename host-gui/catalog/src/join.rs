//! Several files as one table, as yearly files are read.

mod window;

use std::collections::BTreeSet;
use std::path::Path;

use anyhow::{Context as _, Result, ensure};

use super::roles::key;
use super::table::{Cells, Column, Table, TextCells};
use super::{Bounds, Role, input};
use crate::digits::{counted, listed};

/// What is left of a file once its rows are joined.
struct Part {
    name: String,
    detector: Option<String>,
    rows: usize,
    window: Bounds,
}

/// Joins named tables. Columns are matched by name or, without a header, by place.
///
/// Files of different detectors may cover the same time. With `merge`, each is of another.
pub fn join(tables: impl Iterator<Item = Result<(String, Table)>>, merge: bool) -> Result<Table> {
    let (mut whole, mut parts, mut remarks) = (Table::default(), Vec::new(), Vec::new());
    let (mut sha256, mut skipped) = (Vec::new(), whole.skipped.clone());
    let mut channels = Vec::new();
    for part in tables {
        let (name, mut part) = part?;
        sha256.append(&mut part.sha256);
        part.skipped.locate(&name);
        skipped.add(std::mem::take(&mut part.skipped));
        // A year without events has a file too, and its window counts.
        if !part.is_empty() || part.bounds.start.is_some() {
            parts.push(Part {
                name: name.clone(),
                detector: part.detector.clone(),
                rows: part.len(),
                window: std::mem::take(&mut part.bounds),
            });
        }
        if part.is_empty() {
            remarks.push(format!("{name} holds no events."));
            continue;
        }
        channels.push(part.channels.take());
        if let Some((_, first)) = whole.files.first().cloned() {
            let rows = whole.len();
            whole.trigger = whole.trigger.filter(|&time| part.trigger == Some(time));
            whole
                .detector
                .take_if(|own| part.detector.as_ref() != Some(own));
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
    let channels: Vec<_> = Option::from_iter(channels).unwrap_or_default();
    if channels
        .windows(2)
        .all(|pair| pair[0].column == pair[1].column)
    {
        whole.channels = channels.first().cloned();
        whole.channels_of_files = channels;
    }
    whole.notes.push(format!(
        "{} are read as one catalog.",
        counted(sha256.len(), "file")
    ));
    match detectors(&parts, merge) {
        Some(detectors) => merge_detectors(&mut whole, &parts, &detectors)?,
        None => {
            whole.bounds = window::successive(&Vec::from_iter(parts.iter().map(|it| &it.window)))?
        }
    }
    whole.notes.append(&mut remarks);
    Ok(Table {
        sha256,
        skipped,
        ..whole
    })
}

/// The detector of each file, if they observed side by side.
fn detectors(parts: &[Part], merge: bool) -> Option<Vec<&str>> {
    let distinct = |names: &Vec<&str>| BTreeSet::from_iter(names).len();
    let stated: Option<Vec<_>> = parts.iter().map(|part| part.detector.as_deref()).collect();
    if !merge {
        let overlap = window::overlap(parts.iter().map(|part| &part.window));
        return stated.filter(|names| overlap && distinct(names) > 1);
    }
    let stems = parts
        .iter()
        .map(|part| Path::new(&part.name).file_stem()?.to_str());
    let paths = parts.iter().map(|part| Some(part.name.as_str()));
    let mut choices = [stated, stems.collect(), paths.collect()]
        .into_iter()
        .flatten();
    choices.find(|names| distinct(names) == parts.len())
}

/// Names each row's detector in a new column, and keeps the time that all of them cover.
fn merge_detectors(whole: &mut Table, parts: &[Part], detectors: &[&str]) -> Result<()> {
    let named = || detectors.iter().copied().zip(parts);
    whole.bounds = window::common(named().map(|(name, part)| (name, &part.window)))?;
    let is_taken = whole
        .columns
        .iter()
        .any(|column| key(&column.name) == "detector");
    let heading = if is_taken { "file" } else { "detector" };
    input::check_size(
        named()
            .map(|(name, part)| (name.len() * part.rows) as u64)
            .sum(),
    )?;
    let cells = named().flat_map(|(name, part)| std::iter::repeat_n(name, part.rows));
    whole.columns.push(Column {
        name: heading.into(),
        unit: None,
        role: None,
        cells: Cells::Text(cells.collect()),
    });
    let names = Vec::from_iter(BTreeSet::from_iter(detectors.iter().copied()));
    let time = whole
        .bounds
        .start
        .map_or("", |_| " over the time that all cover");
    whole.notes.push(format!(
        "The detectors {} are merged{time}, and named in the column {heading}.",
        listed(&names)
    ));
    Ok(())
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
