//! Big-endian values, as FITS and VOTable pack them, and the columns that they fill.

use anyhow::{Result, ensure};

use crate::cell::spelled;
use crate::table::{Cells, TextCells};

/// The whole numbers up to this size have an exact `f64`.
const EXACT: u128 = 1 << 53;

/// The type of a packed number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Packed {
    U8,
    I16,
    I32,
    I64,
    F32,
    F64,
}

/// What a cell holds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Value {
    Missing,
    Whole(i128),
    Real(f64),
}

impl Packed {
    pub fn size(self) -> usize {
        match self {
            Self::U8 => 1,
            Self::I16 => 2,
            Self::I32 | Self::F32 => 4,
            Self::I64 | Self::F64 => 8,
        }
    }

    /// The number in the first bytes.
    pub fn value(self, bytes: &[u8]) -> Value {
        let bytes = bytes.iter().take(self.size());
        let bits = bytes.fold(0, |bits, &byte| bits << 8 | u64::from(byte));
        match self {
            Self::U8 => Value::Whole(bits.into()),
            Self::I16 => Value::Whole((bits as i16).into()),
            Self::I32 => Value::Whole((bits as i32).into()),
            Self::I64 => Value::Whole((bits as i64).into()),
            Self::F32 => Value::Real(f32::from_bits(bits as u32).into()),
            Self::F64 => Value::Real(f64::from_bits(bits)),
        }
    }
}

impl Value {
    /// NaN if it is missing.
    pub fn number(self) -> f64 {
        match self {
            Self::Missing => f64::NAN,
            Self::Whole(whole) => whole as f64,
            Self::Real(real) => real,
        }
    }

    /// The shortest decimal that a single-precision number stands for. Widened bit for bit,
    /// 4.1 would fall below a threshold of 4.1.
    pub fn as_written(self) -> Self {
        match self {
            Self::Real(real) => Self::Real((real as f32).to_string().parse().unwrap_or(real)),
            other => other,
        }
    }
}

/// A column that grows. It holds numbers until a cell needs text, as a 64-bit id may.
#[derive(Debug, Default)]
pub struct Filling {
    numbers: Vec<f64>,
    text: Option<TextCells>,
    text_size: usize,
}

impl Filling {
    pub fn push(&mut self, value: Value) -> Result<()> {
        match value {
            Value::Whole(whole) if whole.unsigned_abs() > EXACT => {
                self.push_text(&whole.to_string())
            }
            // As text, an infinity is refused wherever its number is needed.
            _ if self.text.is_some() || value.number().is_infinite() => {
                self.push_text(&spelled(value.number()))
            }
            _ => {
                // Adding zero turns -0 into 0, which would otherwise sort apart.
                self.numbers.push(value.number() + 0.0);
                Ok(())
            }
        }
    }

    pub fn push_text(&mut self, cell: &str) -> Result<()> {
        let earlier = std::mem::take(&mut self.numbers).into_iter().map(spelled);
        let text = self.text.get_or_insert_default();
        let mut push = |cell: &str| {
            self.text_size += cell.len();
            ensure!(
                u32::try_from(self.text_size).is_ok(),
                "a column holds more than 4 GiB of text: leave it out of the file"
            );
            text.push(cell);
            Ok(())
        };
        for cell in earlier {
            push(&cell)?;
        }
        push(cell)
    }

    /// Characters up to the first NUL, without their padding.
    pub fn push_characters(&mut self, bytes: &[u8]) -> Result<()> {
        let used = bytes.split(|&byte| byte == 0).next().unwrap_or_default();
        self.push_text(String::from_utf8_lossy(used).trim())
    }

    pub fn push_logical(&mut self, byte: u8) -> Result<()> {
        self.push_text(match byte {
            b'T' | b't' | b'1' => "true",
            b'F' | b'f' | b'0' => "false",
            _ => "",
        })
    }

    pub fn finish(self) -> Cells {
        self.text.map_or(Cells::Numbers(self.numbers), Cells::Text)
    }
}

/// The note on columns whose cells are not single values.
pub fn arrays_note(names: &[String]) -> Option<String> {
    let list = names.join(", ");
    (!names.is_empty()).then(|| format!("Columns of arrays are left out: {list}."))
}
