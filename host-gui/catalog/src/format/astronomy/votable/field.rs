//! A FIELD: the description of a column.

use anyhow::Result;

use crate::format::astronomy::packed::Packed;
use crate::format::xml::{Document, Element};

#[derive(Clone, Copy, PartialEq)]
pub enum Datatype {
    Number(Packed),
    /// With the bytes of one value.
    Complex(usize),
    Boolean,
    Bit,
    Char,
    UnicodeChar,
}

pub struct Field {
    pub name: String,
    pub unit: Option<String>,
    pub ucd: String,
    /// The id of its time or coordinate system.
    pub system: Option<String>,
    pub datatype: Datatype,
    /// The elements in a cell, or in each slice of a cell whose length varies.
    pub elements: usize,
    pub varies: bool,
    dimensions: usize,
    pub null: Option<String>,
}

impl Field {
    /// Reads the element that was just entered, and leaves it.
    pub fn read(document: &mut Document<'_>, element: &Element<'_>) -> Result<Self> {
        let mut attribute = |name| -> Result<_> {
            let value = document.attribute(element, name)?;
            Ok(value.filter(|value| !value.is_empty()))
        };
        let name = attribute("name")?.or(attribute("ID")?).unwrap_or_default();
        let day_count = attribute("xtype")?.filter(|kind| kind == "mjd" || kind == "jd");
        let unit = day_count.or(attribute("unit")?);
        let (ucd, system) = (attribute("ucd")?.unwrap_or_default(), attribute("ref")?);
        let written = attribute("datatype")?.unwrap_or_default();
        let shape = attribute("arraysize")?.unwrap_or("1".into());
        let (Some(datatype), Some(elements)) = (datatype(&written), elements(&shape)) else {
            return Err(document.error(format_args!(
                "FIELD {name:.60} has datatype \"{written:.30}\" and arraysize \"{shape:.30}\", \
                 which VOTable does not define: correct it"
            )));
        };
        let mut null = None;
        while let Some(child) = document.child()? {
            if child.name() == "VALUES" {
                null = document.attribute(&child, "null")?;
            }
            document.skip()?;
        }
        Ok(Self {
            name,
            unit,
            ucd,
            system,
            datatype,
            elements,
            varies: shape.ends_with('*'),
            dimensions: shape.split('x').count(),
            null,
        })
    }

    /// Whether a cell is more than one value or one string.
    pub fn is_array(&self) -> bool {
        match self.datatype {
            Datatype::Char | Datatype::UnicodeChar => self.dimensions > 1,
            Datatype::Complex(_) => true,
            _ => self.varies || self.elements != 1,
        }
    }
}

fn datatype(name: &str) -> Option<Datatype> {
    Some(match name {
        "unsignedByte" => Datatype::Number(Packed::U8),
        "short" => Datatype::Number(Packed::I16),
        "int" => Datatype::Number(Packed::I32),
        "long" => Datatype::Number(Packed::I64),
        "float" => Datatype::Number(Packed::F32),
        "double" => Datatype::Number(Packed::F64),
        "floatComplex" => Datatype::Complex(8),
        "doubleComplex" => Datatype::Complex(16),
        "boolean" => Datatype::Boolean,
        "bit" => Datatype::Bit,
        "char" => Datatype::Char,
        "unicodeChar" => Datatype::UnicodeChar,
        _ => return None,
    })
}

/// The product of the fixed dimensions of a shape such as `12`, `7*` or `2x3x*`.
fn elements(shape: &str) -> Option<usize> {
    let mut fixed = shape.rsplit('x').skip(usize::from(shape.ends_with('*')));
    let product = fixed.try_fold(1_usize, |product, size| {
        product.checked_mul(size.trim().parse().ok()?)
    });
    product.filter(|&product| product > 0)
}
