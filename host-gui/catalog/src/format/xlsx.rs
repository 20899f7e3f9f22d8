//! Excel workbooks. A sheet becomes tab-separated text, so that it reads as its CSV would.

use std::collections::BTreeSet;
use std::io::{self, Cursor, Read as _};

use anyhow::{Result, anyhow, bail, ensure};
use calamine::{CellErrorType, DataRef, Reader as _, SheetType, Xlsx};

use super::delimited;
use crate::table::TextCells;
use crate::{Reading, Table, calendar};

/// The most bytes of a workbook's parts, and of a sheet as text.
const SIZE_LIMIT: u64 = 1 << 30;
/// The most rows times columns, of those that hold something.
const CELL_LIMIT: usize = 100_000_000;
const ROW_LIMIT: u32 = 1 << 20;
const MILLISECONDS_PER_DAY: i64 = 86_400_000;
/// Old and encrypted workbooks start so.
const COMPOUND_FILE: &[u8] = b"\xd0\xcf\x11\xe0";

type Workbook<'b> = Xlsx<Cursor<&'b [u8]>>;

/// Also takes other archives, to refuse them by name.
pub fn recognises(bytes: &[u8]) -> bool {
    [b"PK\x03\x04", b"PK\x05\x06", COMPOUND_FILE]
        .iter()
        .any(|mark| bytes.starts_with(mark))
}

fn damaged(error: impl std::fmt::Display) -> anyhow::Error {
    anyhow!("it is a damaged or cut-off workbook or zip archive ({error}): save or fetch it again")
}

pub fn read(bytes: &[u8], reading: &mut Reading) -> Result<Table> {
    ensure!(
        !bytes.starts_with(COMPOUND_FILE),
        "it is an old (xls) or password-protected Office file: save it as xlsx without a password, or as CSV"
    );
    check_archive(bytes)?;
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let name = choose_sheet(&mut workbook, reading)?;
    let mut table = delimited::read(&sheet_text(&mut workbook, &name)?, reading)?;
    table.format = "xlsx";
    table.notes.insert(
        0,
        format!("Read the sheet {name:?}, whose rows count as lines."),
    );
    Ok(table)
}

/// Unpacks every part into nothing, which proves its size and checksum before any is kept.
fn check_archive(bytes: &[u8]) -> Result<()> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let (mut names, mut total) = (Vec::new(), 0u64);
    for index in 0..archive.len() {
        let part = archive.by_index_raw(index).map_err(damaged)?;
        names.push(String::from_utf8_lossy(part.name_raw()).into_owned());
        total = total.saturating_add(part.size());
    }
    let has = |end: &str| {
        names
            .iter()
            .any(|name| name.to_ascii_lowercase().ends_with(end))
    };
    if !has("workbook.xml") {
        ensure!(
            !has("workbook.bin") && !has("content.xml"),
            "it is an OpenDocument or xlsb file: save it as xlsx or CSV"
        );
        bail!(
            "it is a zip archive ({:.200}) and not an xlsx workbook: unpack it, and give the catalog's file",
            if names.is_empty() {
                "empty".into()
            } else {
                names.join(", ")
            }
        );
    }
    ensure!(
        total <= SIZE_LIMIT,
        "the workbook unpacks to more than 1 GiB: save the sheet as CSV"
    );
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(damaged)?;
        let stated = part.size();
        let size = io::copy(&mut part.take(stated + 1), &mut io::sink()).map_err(damaged)?;
        ensure!(size == stated, damaged("a part is not of its stated size"));
    }
    Ok(())
}

/// The user's sheet, or the only one that holds something.
fn choose_sheet(workbook: &mut Workbook<'_>, reading: &mut Reading) -> Result<String> {
    let sheets = workbook
        .sheets_metadata()
        .iter()
        .filter(|sheet| sheet.typ == SheetType::WorkSheet);
    let names: Vec<_> = sheets.map(|sheet| sheet.name.clone()).collect();
    ensure!(
        names.len() <= 1000,
        "the workbook has over 1,000 sheets: save the one you need as CSV"
    );
    let mut filled = Vec::new();
    for name in &names {
        let mut cells = workbook.worksheet_cells_reader(name).map_err(damaged)?;
        while let Some(cell) = cells.next_cell().map_err(damaged)? {
            if *cell.get_value() != DataRef::Empty {
                filled.push(name);
                break;
            }
        }
    }
    match filled[..] {
        [] => bail!("every sheet of the workbook is empty: give one with an event a row"),
        [only] if reading.table.is_none() => Ok(only.clone()),
        _ => Ok(names[reading.choose_table(&names)?].clone()),
    }
}

/// A line for each row. Empty columns are left out, so a stray cell costs one column.
fn sheet_text(workbook: &mut Workbook<'_>, name: &str) -> Result<String> {
    let is_1904 = workbook.has_1904_epoch();
    let mut reader = workbook.worksheet_cells_reader(name).map_err(damaged)?;
    let (mut texts, mut places, mut columns) = (TextCells::default(), Vec::new(), BTreeSet::new());
    let mut size = 0;
    while let Some(cell) = reader.next_cell().map_err(damaged)? {
        let (text, (row, column)) = (cell_text(cell.get_value(), is_1904), cell.get_position());
        size += text.len() as u64;
        ensure!(
            size <= SIZE_LIMIT,
            "the sheet holds more than 1 GiB of text: drop some columns"
        );
        ensure!(row < ROW_LIMIT, damaged("a cell lies below the last row"));
        if !text.is_empty() {
            texts.push(&text);
            places.push((row, column, places.len()));
            columns.insert(column);
        }
    }
    places.sort_unstable();
    let rows = || places.chunk_by(|a, b| a.0 == b.0);
    ensure!(
        rows().count().saturating_mul(columns.len()) <= CELL_LIMIT,
        "the sheet's filled rows and columns span over 100 million cells: delete stray cells, or save it as CSV"
    );
    let (mut text, mut line) = (String::new(), 0);
    for cells in rows() {
        text.extend((line..cells[0].0).map(|_| '\n'));
        line = cells[0].0;
        let mut cells = cells.iter().peekable();
        for &column in &columns {
            if let Some(&(.., index)) = cells.next_if(|cell| cell.1 == column) {
                text.push_str(texts.get(index));
            }
            text.push('\t');
        }
        ensure!(cells.next().is_none(), damaged("a cell is given twice"));
        text.pop();
    }
    Ok(text + "\n")
}

fn cell_text(value: &DataRef<'_>, is_1904: bool) -> String {
    let plain = |text: &str| match text.replace(char::is_control, " ").trim() {
        text if text.contains('"') => format!("\"{}\"", text.replace('"', "\"\"")),
        text => text.into(),
    };
    match value {
        DataRef::Empty => String::new(),
        DataRef::Int(number) => number.to_string(),
        DataRef::Float(number) => number.to_string(),
        DataRef::Bool(truth) => truth.to_string(),
        DataRef::SharedString(text) => plain(text),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            plain(text)
        }
        DataRef::Error(CellErrorType::NA) => "#N/A".into(),
        // With its # first, the row could pass for a comment.
        DataRef::Error(error) => plain(&format!("error:{error}")),
        DataRef::DateTime(time) => date_text(time.as_f64(), time.is_duration(), is_1904)
            .unwrap_or_else(|| format!("invalid-date:{}", time.as_f64())),
    }
}

/// A serial date in ISO form, to the millisecond. Less than a day is a time of day.
fn date_text(serial: f64, is_duration: bool, is_1904: bool) -> Option<String> {
    (serial.abs() < 3e6 && !(is_duration && serial < 0.0)).then_some(())?;
    let total = (serial * MILLISECONDS_PER_DAY as f64).round() as i64;
    let (day, rest) = (
        total.div_euclid(MILLISECONDS_PER_DAY),
        total.rem_euclid(MILLISECONDS_PER_DAY),
    );
    let clock = |ms: i64| {
        format!(
            "{:02}:{:02}:{:02}.{:03}",
            ms / 3_600_000,
            ms / 60_000 % 60,
            ms / 1000 % 60,
            ms % 1000
        )
    };
    if is_duration || day == 0 {
        return Some(clock(total));
    }
    let mjd_of_zero = match day {
        _ if is_1904 => 16_480,
        // Excel counts a 29 February 1900, which never was.
        1..60 => 15_019,
        60 => return None,
        _ => 15_018,
    };
    let date = calendar::civil((mjd_of_zero + day) as f64, 1)?.date();
    // A bare date can take its time of day from another column.
    Some(match rest {
        0 => date.to_string(),
        _ => format!("{date}T{}", clock(rest)),
    })
}
