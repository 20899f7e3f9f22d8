//! The rows in a DATA element: TABLEDATA, BINARY or BINARY2.

use anyhow::{Context as _, Result, anyhow};
use base64::Engine as _;
use base64::engine::general_purpose::STANDARD_NO_PAD;

use super::field::{Datatype, Field};
use crate::digits::counted;
use crate::format::astronomy::packed::{Filling, Packed, Value};
use crate::format::xml::Document;
use crate::{Reading, cell};

#[derive(Default)]
pub struct Rows {
    /// One for each field. Those of arrays stay empty.
    pub columns: Vec<Filling>,
    pub lines: Vec<u32>,
    /// With any that were skipped.
    pub count: usize,
}

/// Reads the DATA element that was just entered, and leaves it.
pub fn read(document: &mut Document<'_>, fields: &[Field], reading: &mut Reading) -> Result<Rows> {
    let mut rows = Rows {
        columns: fields.iter().map(|_| Filling::default()).collect(),
        ..Rows::default()
    };
    while let Some(element) = document.child()? {
        match element.name() {
            "TABLEDATA" => rows.read_text(document, fields, reading)?,
            "BINARY" => rows.read_bytes(&stream(document)?, fields, false)?,
            "BINARY2" => rows.read_bytes(&stream(document)?, fields, true)?,
            "INFO" => document.skip()?,
            other => {
                return Err(document.error(format_args!(
                    "its rows are stored as {other:.30}: save the table as TABLEDATA, BINARY or \
                     BINARY2, or open the data's own file"
                )));
            }
        }
    }
    Ok(rows)
}

/// The bytes of the STREAM in the element that was just entered, which is left.
fn stream(document: &mut Document<'_>) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    while let Some(element) = document.child()? {
        if let Some(address) = document.attribute(&element, "href")? {
            return Err(document.error(format_args!(
                "its rows are in another file, {address:.200}, which evstat does not fetch: save \
                 the table with its rows inside"
            )));
        }
        let line = document.line();
        let mut letters = document.text()?.as_bytes().to_vec();
        letters.retain(|letter| !letter.is_ascii_whitespace());
        // Some services encode in pieces, each with its own padding.
        for piece in letters.split(|&letter| letter == b'=') {
            STANDARD_NO_PAD.decode_vec(piece, &mut bytes).map_err(|_| {
                anyhow!("line {line}: the STREAM is not whole base64: fetch the file again")
            })?;
        }
    }
    Ok(bytes)
}

impl Rows {
    fn read_text(
        &mut self,
        document: &mut Document<'_>,
        fields: &[Field],
        reading: &mut Reading,
    ) -> Result<()> {
        let mut cells = Vec::new();
        while document.child()?.is_some() {
            let (line, mut count) = (document.line(), 0);
            self.count += 1;
            cells.clear();
            while document.child()?.is_some() {
                let text = document.text()?;
                count += 1;
                cells.extend((count <= fields.len()).then_some(text));
            }
            if count != fields.len() {
                reading.bad_row(anyhow!(
                    "line {line}: the row has {} and the table {}: correct it",
                    counted(count, "cell"),
                    counted(fields.len(), "column")
                ))?;
                continue;
            }
            for ((field, column), text) in fields.iter().zip(&mut self.columns).zip(&cells) {
                if !field.is_array() {
                    push_text(column, field, text)?;
                }
            }
            self.lines.push(line);
        }
        Ok(())
    }

    /// In BINARY2 each row begins with a bit for each field, set if it is null.
    fn read_bytes(&mut self, mut rest: &[u8], fields: &[Field], flagged: bool) -> Result<()> {
        let flag_bytes = usize::from(flagged) * fields.len().div_ceil(8);
        while !rest.is_empty() {
            self.count += 1;
            let row = self.count;
            let cut =
                || format!("the STREAM ends inside row {row}, so it is cut short: fetch it again");
            let flags = rest.split_off(..flag_bytes).with_context(cut)?;
            for (index, (field, column)) in fields.iter().zip(&mut self.columns).enumerate() {
                let bytes = take_cell(&mut rest, field).with_context(cut)?;
                let flag = |byte: &u8| byte & (0x80 >> (index % 8)) != 0;
                match flags.get(index / 8).is_some_and(flag) {
                    _ if field.is_array() => {}
                    true => column.push(Value::Missing)?,
                    false => push_bytes(column, field, bytes)?,
                }
            }
        }
        Ok(())
    }
}

fn take_cell<'a>(rest: &mut &'a [u8], field: &Field) -> Option<&'a [u8]> {
    let mut elements = field.elements;
    if field.varies {
        let slices = u32::from_be_bytes(rest.split_off(..4)?.try_into().ok()?);
        elements = elements.checked_mul(slices as usize)?;
    }
    let size = match field.datatype {
        Datatype::Bit => elements.div_ceil(8),
        Datatype::Boolean | Datatype::Char => elements,
        Datatype::UnicodeChar => elements.checked_mul(2)?,
        Datatype::Number(packed) => elements.checked_mul(packed.size())?,
        Datatype::Complex(size) => elements.checked_mul(size)?,
    };
    rest.split_off(..size)
}

/// A number in decimal or hexadecimal.
fn value(text: &str) -> Option<Value> {
    let whole = match text.strip_prefix("0x").or(text.strip_prefix("0X")) {
        Some(digits) => i128::from_str_radix(digits, 16),
        None => text.parse(),
    };
    (whole.ok().map(Value::Whole)).or_else(|| cell::number(text).map(Value::Real))
}

fn push_number(column: &mut Filling, field: &Field, number: Value) -> Result<()> {
    let is_null = match (field.null.as_deref().and_then(value), number) {
        (Some(Value::Whole(null)), Value::Whole(whole)) => null == whole,
        (Some(null), _) => null.number() == number.number(),
        (None, _) => false,
    };
    column.push(if is_null { Value::Missing } else { number })
}

fn push_text(column: &mut Filling, field: &Field, text: &str) -> Result<()> {
    match field.datatype {
        _ if field.null.as_deref() == Some(text) => column.push(Value::Missing),
        Datatype::Boolean => column.push_logical(text.bytes().next().unwrap_or(b'?')),
        Datatype::Number(_) | Datatype::Bit => match value(text) {
            Some(number) => push_number(column, field, number),
            None if cell::is_missing(text) => column.push(Value::Missing),
            // An unreadable number stays text, and is refused if it is needed.
            None => column.push_text(text),
        },
        _ => column.push_text(text),
    }
}

fn push_bytes(column: &mut Filling, field: &Field, bytes: &[u8]) -> Result<()> {
    let text = match field.datatype {
        Datatype::Number(Packed::F32) => {
            return push_number(column, field, Packed::F32.value(bytes).as_written());
        }
        Datatype::Number(packed) => return push_number(column, field, packed.value(bytes)),
        Datatype::Boolean => return column.push_logical(bytes[0]),
        Datatype::Bit => return column.push(Value::Whole((bytes[0] != 0).into())),
        Datatype::UnicodeChar => encoding_rs::UTF_16BE.decode_without_bom_handling(bytes).0,
        Datatype::Char | Datatype::Complex(_) => String::from_utf8_lossy(bytes),
    };
    push_text(column, field, text.split('\0').next().unwrap_or("").trim())
}
