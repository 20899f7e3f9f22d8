//! The text catalog of the Southern California Earthquake Data Center.

use anyhow::{Result, anyhow, bail, ensure};

use super::columns;
use crate::digits::counted;
use crate::format::excerpt;
use crate::table::{Table, TextCells};
use crate::{Reading, Role};

/// The current layout. The old one lacks `GT`.
const COLUMNS: [(&str, Option<Role>); 13] = [
    ("date", Some(Role::Time)),
    ("time", None),
    ("ET", None),
    ("GT", None),
    ("MAG", Some(Role::Magnitude)),
    ("M", None),
    ("LAT", Some(Role::Latitude)),
    ("LON", Some(Role::Longitude)),
    ("DEPTH", Some(Role::Depth)),
    ("Q", None),
    ("EVID", Some(Role::Id)),
    ("NPH", None),
    ("NGRM", None),
];
const GEOGRAPHIC_TYPE: usize = 3;
const MAGNITUDE: usize = 4;

/// Whether the text has the listing's header, or begins with a row of either layout.
pub fn recognises(text: &str) -> bool {
    let is_header = |line: &str| {
        let names = line.split_whitespace().take(3);
        names.eq(["#YYY/MM/DD", "HH:mm:SS.ss", "ET"])
    };
    let first = text.lines().find(|line| is_row(line) || is_header(line));
    first.is_some_and(|line| is_header(line) || fits(line))
}

fn fits(line: &str) -> bool {
    let fields: Vec<_> = line.split_whitespace().take(14).collect();
    let is_code =
        |field: &str, len| field.len() == len && field.bytes().all(|b| b.is_ascii_alphabetic());
    matches!(fields.len(), 12 | 13)
        && matches!(fields[0].as_bytes(), [_, _, _, _, b'/', _, _, b'/', _, _])
        && fields[1].contains(':')
        && is_code(fields[2], 2)
        && (fields.len() == 12 || is_code(fields[GEOGRAPHIC_TYPE], 1))
}

/// The search page wraps its listing in tags, and ends it with a count.
fn is_row(line: &str) -> bool {
    let line = line.trim_start();
    !(line.is_empty() || line.starts_with(['#', '<']) || line.starts_with("Number of events"))
}

/// The number of events that the listing claims, summed over files that were joined.
fn stated_count(text: &str) -> Option<usize> {
    let counts = text
        .lines()
        .filter(|line| !is_row(line))
        .filter_map(|line| {
            let (label, count) = line.split_once(':')?;
            label
                .contains("Number of")
                .then(|| count.trim().parse().ok())?
        });
    counts.reduce(usize::saturating_add)
}

pub fn read(text: &str, reading: &mut Reading) -> Result<Table> {
    let stated = stated_count(text);
    let has_tag = |tag: &str| {
        text.lines()
            .any(|line| line.trim().eq_ignore_ascii_case(tag))
    };
    ensure!(
        stated.is_some() || !has_tag("<pre>") || has_tag("</pre>"),
        "the listing opens with <PRE> and has no end. If the file was cut off, fetch it again"
    );
    let mut cells = COLUMNS.map(|_| TextCells::default());
    let (mut lines, mut fields) = (Vec::new(), Vec::new());
    let (mut any_current, mut without_magnitude) = (false, 0);
    let mut rows = (1..)
        .zip(text.lines())
        .filter(|(_, line)| is_row(line))
        .peekable();
    while let Some((number, line)) = rows.next() {
        fields.clear();
        fields.extend(line.split_ascii_whitespace());
        let is_old = fields
            .get(GEOGRAPHIC_TYPE)
            .is_some_and(|field| field.parse::<f64>().is_ok());
        let expected = COLUMNS.len() - usize::from(is_old);
        if fields.len() != expected {
            let fault = format!(
                "line {number} has {} and not the {expected} of an SCEDC row: {:?}",
                counted(fields.len(), "field"),
                excerpt(line)
            );
            if fields.len() < expected && rows.peek().is_none() {
                bail!("{fault}. If the file was cut off, fetch it again");
            }
            reading.bad_row(anyhow!("{fault}: correct it"))?;
            continue;
        }
        if is_old {
            fields.insert(GEOGRAPHIC_TYPE, "");
        }
        any_current |= !is_old;
        // Type n, for none, comes with a magnitude of 0.00.
        if fields[MAGNITUDE + 1] == "n" && fields[MAGNITUDE].parse() == Ok(0.0) {
            fields[MAGNITUDE] = "";
            without_magnitude += 1;
        }
        for (column, field) in cells.iter_mut().zip(&fields) {
            column.push(field);
        }
        lines.push(number);
    }
    let mut columns = columns(COLUMNS, cells);
    if !any_current {
        columns.remove(GEOGRAPHIC_TYPE);
    }
    let note = (without_magnitude > 0).then(|| {
        let events = counted(without_magnitude, "event");
        format!("A magnitude of 0.00 and type n stands for none ({events}).")
    });
    let mismatch = stated.filter(|&count| count != lines.len()).map(|count| {
        let events = counted(count, "event");
        format!(
            "The listing says that it has {events}, and {} were read.",
            lines.len()
        )
    });
    Ok(Table {
        format: "scedc",
        columns,
        lines,
        notes: note.into_iter().chain(mismatch).collect(),
        ..Table::default()
    })
}
