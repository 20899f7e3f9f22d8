//! The columns of a binary or ASCII table, scaled and with their nulls.

use std::ops::Range;

use anyhow::{Context as _, Result, bail, ensure};

use super::header::Hdu;
use crate::cell;
use crate::format::astronomy::packed::{Filling, Packed, Value};
use crate::table::Cells;
use crate::timescale::TimeScale;

const DAMAGED: &str = "so the file is damaged: fetch it again";

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Packed(Packed),
    /// A time as the sum of two doubles.
    Pair,
    Characters,
    Logical,
    Bit,
    /// A number in an ASCII table, and the decimals that it has if it shows no point.
    Printed(u8),
    Array,
}

/// A column as the header describes it.
pub struct Field<'a> {
    hdu: &'a Hdu<'a>,
    /// From 1.
    number: usize,
    pub name: String,
    kind: Kind,
    place: Range<usize>,
    row_size: usize,
    rows: usize,
}

pub fn fields<'a>(hdu: &'a Hdu<'a>) -> Result<Vec<Field<'a>>> {
    ensure!(
        !hdu.says("ZTABLE", "T"),
        "it is tile-compressed: unpack it with funpack"
    );
    let (row_size, rows) = (hdu.count("NAXIS1")?, hdu.count("NAXIS2")?);
    ensure!(
        row_size.saturating_mul(rows) <= hdu.data.len(),
        "its rows do not fit its data, {DAMAGED}"
    );
    let is_ascii = hdu.says("XTENSION", "TABLE");
    let (mut fields, mut used) = (Vec::new(), 0_usize);
    for number in 1..=hdu.count("TFIELDS")? {
        let form = hdu.text(&format!("TFORM{number}")).unwrap_or_default();
        let parse = if is_ascii { ascii_form } else { binary_form };
        let (kind, size) = parse(&form.to_uppercase())
            .with_context(|| format!("TFORM{number} is {form:?}, not a format, {DAMAGED}"))?;
        let start = match is_ascii {
            true => hdu.count(&format!("TBCOL{number}"))?.wrapping_sub(1),
            false => used,
        };
        let place = start..start.saturating_add(size);
        used = used.saturating_add(size);
        // The columns of an ASCII table may overlap, but must not multiply the file's size.
        ensure!(
            place.end <= row_size && used / 4 <= row_size,
            "column {number} does not fit a row of {row_size} bytes, {DAMAGED}"
        );
        let mut field = Field {
            hdu,
            number,
            name: hdu.text(&format!("TTYPE{number}")).unwrap_or_default(),
            kind,
            place,
            row_size,
            rows,
        };
        if form.eq_ignore_ascii_case("2D") && field.is_time() {
            field.kind = Kind::Pair;
        }
        fields.push(field);
    }
    ensure!(
        is_ascii || used == row_size,
        "its columns take {used} bytes and its rows {row_size}, {DAMAGED}"
    );
    Ok(fields)
}

/// The kind and bytes of a form such as `1D`, `16X` or `1PE(40)`.
fn binary_form(form: &str) -> Option<(Kind, usize)> {
    let (digits, code) = form.split_at(form.find(|c: char| !c.is_ascii_digit())?);
    let repeat: usize = match digits {
        "" => 1,
        _ => digits.parse().ok()?,
    };
    let packed = |packed: Packed| (Kind::Packed(packed), packed.size());
    let (kind, size) = match code.as_bytes()[0] {
        b'A' if repeat > 0 => return Some((Kind::Characters, repeat)),
        b'X' if repeat != 1 => return Some((Kind::Array, repeat.div_ceil(8))),
        b'X' => (Kind::Bit, 1),
        b'L' => (Kind::Logical, 1),
        b'B' => packed(Packed::U8),
        b'I' => packed(Packed::I16),
        b'J' => packed(Packed::I32),
        b'K' => packed(Packed::I64),
        b'E' => packed(Packed::F32),
        b'D' => packed(Packed::F64),
        b'A' | b'C' | b'P' => (Kind::Array, 8),
        b'M' | b'Q' => (Kind::Array, 16),
        _ => return None,
    };
    let kind = if repeat == 1 { kind } else { Kind::Array };
    Some((kind, repeat.checked_mul(size)?))
}

/// The kind and width of a form such as `A8`, `I5` or `F10.3`.
fn ascii_form(form: &str) -> Option<(Kind, usize)> {
    let (code, size) = form.split_at_checked(1)?;
    let (width, decimals) = size.split_once('.').unwrap_or((size, "0"));
    let kind = match code {
        "A" => Kind::Characters,
        "I" => Kind::Printed(0),
        "F" | "E" | "D" => Kind::Printed(decimals.parse().ok()?),
        _ => return None,
    };
    Some((kind, width.parse().ok().filter(|&width| width > 0)?))
}

/// A number as Fortran reads it: the exponent may lack its letter, and the point may be implied.
fn printed(text: &str, decimals: u8) -> Option<Value> {
    if let (0, Ok(whole)) = (decimals, text.parse::<i64>()) {
        return Some(Value::Whole(whole.into()));
    }
    let bare_sign = text.rfind(['+', '-']).filter(|&at| at > 0);
    let (digits, exponent) = (text.split_once(['E', 'e', 'D', 'd']))
        .or(bare_sign.map(|at| text.split_at(at)))
        .unwrap_or((text, "0"));
    let implied = if digits.contains('.') { 0 } else { decimals };
    let exponent = i32::from(exponent.parse::<i16>().ok()?) - i32::from(implied);
    cell::number(&format!("{digits}e{exponent}")).map(Value::Real)
}

impl Field<'_> {
    /// The value of one of this column's keywords, such as `TUCD`.
    pub fn text(&self, stem: &str) -> Option<String> {
        self.hdu.text(&format!("{stem}{}", self.number))
    }

    pub fn number(&self, stem: &str) -> Result<Option<f64>> {
        self.hdu.number(&format!("{stem}{}", self.number))
    }

    pub fn unit(&self) -> Option<String> {
        let unit = self.text("TUNIT");
        unit.filter(|unit| !unit.eq_ignore_ascii_case("none"))
    }

    /// The time scale that the column declares for itself.
    pub fn scale(&self) -> Option<TimeScale> {
        let kind = self.text("TCTYP")?;
        TimeScale::named(&kind).or((kind == "LOCAL").then_some(TimeScale::UNKNOWN))
    }

    pub fn is_named(&self, name: &str) -> bool {
        self.name.eq_ignore_ascii_case(name)
    }

    /// Whether the header's keywords on time apply to it.
    pub fn is_time(&self) -> bool {
        self.is_named("TIME")
            || self.scale().is_some()
            || self.text("TCTYP").is_some_and(|kind| kind == "TIME")
    }

    pub fn is_array(&self) -> bool {
        self.kind == Kind::Array
    }

    pub fn is_numeric(&self) -> bool {
        matches!(self.kind, Kind::Packed(_) | Kind::Pair | Kind::Printed(_))
    }

    fn stored(&self) -> impl Iterator<Item = &[u8]> {
        let rows = self.hdu.data.chunks_exact(self.row_size.max(1));
        rows.take(self.rows).map(|row| &row[self.place.clone()])
    }

    /// Each number plus `shift`, which goes to the larger half of a pair to keep its precision.
    pub fn numbers(&self, shift: f64) -> Result<Vec<f64>> {
        let value = self.decoder()?;
        let number = |(row, bytes): (usize, &[u8])| {
            let number = match (self.kind, value(bytes)) {
                (Kind::Pair, Some(first)) => {
                    first.number() + shift + Packed::F64.value(&bytes[8..]).number()
                }
                (_, Some(value)) => value.number() + shift,
                (_, None) => f64::INFINITY,
            };
            if number.is_infinite() {
                let (row, name) = (row + 1, &self.name);
                bail!("row {row}, column {name} holds no finite number: correct it");
            }
            Ok(number)
        };
        self.stored().enumerate().map(number).collect()
    }

    pub fn cells(&self) -> Result<Cells> {
        let value = self.decoder()?;
        let is_single = self.kind == Kind::Packed(Packed::F32) && self.scaling()? == (1.0, 0.0);
        let null = self.text("TNULL");
        let mut cells = Filling::default();
        for bytes in self.stored() {
            let is_null = |null: &String| null.as_bytes() == bytes.trim_ascii();
            match (self.kind, value(bytes)) {
                (Kind::Logical, _) => cells.push_logical(bytes[0]),
                (Kind::Bit, _) => cells.push(Value::Whole((bytes[0] >> 7).into())),
                (_, Some(value)) if is_single => cells.push(value.as_written()),
                (_, Some(value)) => cells.push(value),
                _ if null.as_ref().is_some_and(is_null) => cells.push_text(""),
                // An unreadable number stays text, and is refused if it is needed.
                _ => cells.push_characters(bytes),
            }?;
        }
        Ok(cells.finish())
    }

    fn scaling(&self) -> Result<(f64, f64)> {
        let (scale, zero) = (self.number("TSCAL")?, self.number("TZERO")?);
        Ok((scale.unwrap_or(1.0), zero.unwrap_or(0.0)))
    }

    /// Turns a cell into its physical value, if it is a number.
    fn decoder(&self) -> Result<impl Fn(&[u8]) -> Option<Value>> {
        let (scale, zero) = self.scaling()?;
        let stays_whole = scale == 1.0 && zero.fract() == 0.0 && zero.abs() < 1e30;
        let null = self.text("TNULL").unwrap_or_default();
        let (null_code, kind) = (null.parse().ok().map(Value::Whole), self.kind);
        Ok(move |bytes: &[u8]| {
            let stored = match kind {
                Kind::Packed(packed) => Some(packed.value(bytes))
                    .filter(|&value| Some(value) != null_code)
                    .unwrap_or(Value::Missing),
                Kind::Pair => Packed::F64.value(bytes),
                Kind::Printed(decimals) => match str::from_utf8(bytes).ok()?.trim() {
                    text if text == null || cell::is_missing(text) => Value::Missing,
                    text => printed(text, decimals)?,
                },
                _ => return None,
            };
            Some(match stored {
                Value::Whole(whole) if stays_whole => Value::Whole(whole + zero as i128),
                _ => Value::Real(stored.number() * scale + zero),
            })
        })
    }
}
