//! VOTable, the IVOA's XML table (versions 1.0 to 1.5). Nothing outside the file is fetched.

mod field;
mod rows;
mod systems;

use anyhow::{Context as _, Result, bail, ensure};

use super::{packed, ucd};
use crate::Reading;
use crate::format::xml::{self, Document, Element};
use crate::table::{Column, Table};
use field::Field;
use systems::Systems;

pub fn recognises(text: &str) -> bool {
    xml::root_name(text).is_some_and(|name| name == "VOTABLE")
}

/// A TABLE element without its rows.
#[derive(Default)]
struct Heading {
    name: Option<String>,
    id: Option<String>,
    /// The table whose fields it shares.
    like: Option<String>,
    claimed_rows: Option<usize>,
    fields: Vec<Field>,
    /// Which of the document's DATA elements is its own.
    data: Option<usize>,
}

/// All of a document but its rows.
#[derive(Default)]
struct Outline {
    tables: Vec<Heading>,
    data_count: usize,
    systems: Systems,
    overflowed: bool,
}

pub fn read(text: &str, reading: &mut Reading) -> Result<Table> {
    let mut outline = Outline::default();
    walk(text, |document, element| outline.visit(document, element))?;
    let filled = outline.tables.iter().filter(|table| table.data.is_some());
    let filled: Vec<_> = filled.collect();
    ensure!(
        !filled.is_empty(),
        "it is a VOTable without rows: check the query that made it"
    );
    let name = |(number, table): (usize, &&Heading)| {
        let name = table.name.clone().or(table.id.clone());
        name.unwrap_or_else(|| format!("table{number}"))
    };
    let names: Vec<_> = (1..).zip(&filled).map(name).collect();
    let heading = filled[reading.choose_table(&names)?];
    let is_model = |table: &&Heading| heading.fields.is_empty() && table.id == heading.like;
    let fields = &outline
        .tables
        .iter()
        .find(is_model)
        .unwrap_or(heading)
        .fields;
    ensure!(!fields.is_empty(), "its table has no FIELD: fetch it again");

    let (mut found, mut seen) = (None, 0);
    walk(text, |document, element| {
        if element.name() != "DATA" {
            return Ok(Visit::Inside);
        }
        match Some(seen) == heading.data {
            true => found = Some(rows::read(document, fields, reading)?),
            false => document.skip()?,
        }
        seen += 1;
        Ok(Visit::Left)
    })?;
    let rows = found.context("its DATA is out of place: fetch it again")?;
    if let Some(claimed) = heading.claimed_rows.filter(|&claim| claim > rows.count) {
        bail!(
            "its table claims {claimed} rows and holds {}: if it is cut short, fetch it again; \
             if not, correct nrows",
            rows.count
        );
    }

    let mut table = Table {
        format: "votable",
        lines: rows.lines,
        ..Table::default()
    };
    let (mut kept, mut arrays) = (Vec::new(), Vec::new());
    for (field, cells) in fields.iter().zip(rows.columns) {
        if field.is_array() {
            arrays.push(field.name.clone());
            continue;
        }
        kept.push(field);
        table.columns.push(Column {
            name: field.name.clone(),
            unit: field.unit.clone(),
            role: None,
            cells: cells.finish(),
        });
    }
    super::units::apply_factors(&mut table);
    let descriptors: Vec<_> = kept.iter().map(|field| field.ucd.clone()).collect();
    ucd::assign_roles(&mut table.columns, &descriptors);
    outline.systems.apply(&mut table, &kept)?;
    super::units::mark_elapsed_years(&mut table);
    table.notes.extend(packed::arrays_note(&arrays));
    if outline.overflowed {
        let note = "The service cut the result at its row limit (OVERFLOW), so rows may be \
                    missing: ask again with a higher limit.";
        table.notes.push(note.into());
    }
    Ok(table)
}

/// Where a visit to an element ended.
enum Visit {
    Inside,
    Left,
}

/// Visits every element that an earlier visit did not pass over.
fn walk<'a>(
    text: &'a str,
    mut visit: impl FnMut(&mut Document<'a>, &Element<'a>) -> Result<Visit>,
) -> Result<()> {
    let (mut document, mut depth) = (Document::new(text), 0_usize);
    loop {
        match document.child()? {
            Some(element) => {
                depth += usize::from(matches!(visit(&mut document, &element)?, Visit::Inside));
            }
            None if depth == 0 => return Ok(()),
            None => depth -= 1,
        }
    }
}

impl Outline {
    fn visit(&mut self, document: &mut Document<'_>, element: &Element<'_>) -> Result<Visit> {
        let mut attribute = |name| document.attribute(element, name);
        match (element.name(), self.tables.last_mut()) {
            ("TABLE", _) => self.tables.push(Heading {
                name: attribute("name")?,
                id: attribute("ID")?,
                like: attribute("ref")?,
                claimed_rows: attribute("nrows")?.and_then(|rows| rows.parse().ok()),
                ..Heading::default()
            }),
            ("TIMESYS" | "COOSYS", _) => self.systems.add(document, element)?,
            ("INFO", _) if attribute("name")?.as_deref() == Some("QUERY_STATUS") => {
                let status = attribute("value")?.unwrap_or_default();
                let message = document.text()?;
                ensure!(
                    status != "ERROR",
                    "the service reported an error ({message:.200}): run the query again"
                );
                self.overflowed |= status == "OVERFLOW";
                return Ok(Visit::Left);
            }
            ("FIELD", Some(table)) => {
                table.fields.push(Field::read(document, element)?);
                return Ok(Visit::Left);
            }
            ("DATA", table) => {
                let Some(table) = table.filter(|table| table.data.is_none()) else {
                    return Err(document.error("DATA has no TABLE of its own: correct the file"));
                };
                table.data = Some(self.data_count);
                self.data_count += 1;
                // A service may put its status after the rows, inside DATA.
                while let Some(child) = document.child()? {
                    let is_status = child.name() == "INFO";
                    if !is_status || matches!(self.visit(document, &child)?, Visit::Inside) {
                        document.skip()?;
                    }
                }
                return Ok(Visit::Left);
            }
            _ => {}
        }
        Ok(Visit::Inside)
    }
}
