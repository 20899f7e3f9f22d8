//! Recognises a file's format by its content, and hands it to that format's reader.
//!
//! To add a format, write a module with `recognises` and `read` under [`astronomy`] or
//! [`seismology`], or beside them, and give it a row in [`FORMATS`]. Its sample goes in
//! `tests/fixtures/formats`. A reader fills a [`Table`] with the file's own cells, which the
//! rest of `catalog` interprets.

mod astronomy;
pub mod delimited;
mod json;
pub mod seismology;
mod unread;
mod xlsx;
pub mod xml;

use anyhow::{Result, bail};

use super::{Reading, Table, input};
use crate::fault;
use astronomy::{cds, ecsv, fits, glitches, vizier, votable};
use seismology::{agency, geojson, isc, ndk, nordic, quakeml, relocated, scedc, zmap};

/// The names that a plain table gets from its separator.
pub const PLAIN: [&str; 4] = ["csv", "tsv", "text", "delimited"];

/// A format, under its name in `format`.
struct Format {
    name: &'static str,
    reader: Reader,
}

enum Reader {
    Bytes {
        recognises: fn(&[u8]) -> bool,
        read: fn(&[u8], &mut Reading) -> Result<Table>,
    },
    /// Gets decoded text, in which every line ends with `\n`.
    Text {
        recognises: fn(&str) -> bool,
        read: fn(&str, &mut Reading) -> Result<Table>,
    },
}

/// The first that recognises a file reads it. Binary formats stand first, and any table last.
#[rustfmt::skip]
const FORMATS: &[Format] = &[
    // Binary
    Format { name: "fits", reader: Reader::Bytes { recognises: fits::recognises, read: fits::read } },
    Format { name: "xlsx", reader: Reader::Bytes { recognises: xlsx::recognises, read: xlsx::read } },

    // XML
    Format { name: "quakeml", reader: Reader::Text { recognises: quakeml::recognises, read: quakeml::read } },
    Format { name: "seiscomp", reader: Reader::Text { recognises: quakeml::recognises_seiscomp, read: quakeml::read } },
    Format { name: "votable", reader: Reader::Text { recognises: votable::recognises, read: votable::read } },

    // Astronomy
    Format { name: "ecsv", reader: Reader::Text { recognises: ecsv::recognises, read: ecsv::read } },
    Format { name: "vizier", reader: Reader::Text { recognises: vizier::recognises, read: vizier::read } },
    Format { name: "cds", reader: Reader::Text { recognises: cds::recognises, read: cds::read } },
    Format { name: "atnf", reader: Reader::Text { recognises: glitches::recognises_atnf, read: glitches::read_atnf } },
    Format { name: "jodrell", reader: Reader::Text { recognises: glitches::recognises_jodrell, read: glitches::read_jodrell } },

    // Seismology
    Format { name: "geojson", reader: Reader::Text { recognises: geojson::recognises, read: geojson::read } },
    Format { name: "isf", reader: Reader::Text { recognises: isc::recognises_bulletin, read: isc::read_bulletin } },
    Format { name: "isc", reader: Reader::Text { recognises: isc::recognises_catalog, read: isc::read_catalog } },
    Format { name: "nordic", reader: Reader::Text { recognises: nordic::recognises, read: nordic::read } },
    Format { name: "scedc", reader: Reader::Text { recognises: scedc::recognises, read: scedc::read } },
    Format { name: "ndk", reader: Reader::Text { recognises: ndk::recognises, read: ndk::read } },
    Format { name: "comcat", reader: Reader::Text { recognises: |text| agency::COMCAT.recognises(text), read: |text, reading| agency::COMCAT.read(text, reading) } },
    Format { name: "fdsn", reader: Reader::Text { recognises: agency::recognises_fdsn, read: |text, reading| agency::FDSN.read(text, reading) } },
    Format { name: "hmtk", reader: Reader::Text { recognises: |text| agency::HMTK.recognises(text), read: |text, reading| agency::HMTK.read(text, reading) } },
    Format { name: "isc-gem", reader: Reader::Text { recognises: |text| agency::ISC_GEM.recognises(text), read: |text, reading| agency::ISC_GEM.read(text, reading) } },
    Format { name: "csep", reader: Reader::Text { recognises: |text| agency::CSEP.recognises(text), read: |text, reading| agency::CSEP.read(text, reading) } },
    Format { name: "hypodd", reader: Reader::Text { recognises: |text| relocated::HYPODD.recognises(text), read: |text, reading| relocated::HYPODD.read(text, reading) } },
    Format { name: "growclust", reader: Reader::Text { recognises: |text| relocated::GROWCLUST.recognises(text), read: |text, reading| relocated::GROWCLUST.read(text, reading) } },
    Format { name: "hypodd-phases", reader: Reader::Text { recognises: relocated::recognises_phases, read: relocated::read_phases } },
    Format { name: "zmap", reader: Reader::Text { recognises: zmap::recognises, read: zmap::read } },

    Format { name: "json", reader: Reader::Text { recognises: json::recognises, read: json::read } },
    Format { name: "table", reader: Reader::Text { recognises: |text| markup(text).is_none(), read: delimited::read } },
];

/// The format that `format` names. Any table goes by the names that `info` gives it too.
pub fn named(name: &str) -> Result<&'static str, String> {
    let name = match name.to_lowercase().replace('_', "-") {
        name if PLAIN.contains(&name.as_str()) => "table".into(),
        name => name,
    };
    let names = || FORMATS.iter().map(|format| format.name);
    let found = names().find(|known| *known == name);
    found.ok_or_else(|| format!("the formats are {}", names().collect::<Vec<_>>().join(", ")))
}

/// Reads decompressed bytes.
pub fn read(bytes: &[u8], given: Option<&str>, reading: &mut Reading) -> Result<Table> {
    let is_chosen = |format: &Format, recognised: &dyn Fn() -> bool| {
        given.map_or_else(recognised, |name| name == format.name)
    };
    for format in FORMATS {
        if let Reader::Bytes { recognises, read } = format.reader
            && is_chosen(format, &|| recognises(bytes))
        {
            return read(bytes, reading);
        }
    }
    unread::refuse(bytes)?;
    let (text, note) = input::decode(bytes)?;
    let markup = markup(&text);
    if markup.is_none() {
        input::check_lines(&text)?;
    }
    for format in FORMATS {
        if let Reader::Text { recognises, read } = format.reader
            && is_chosen(format, &|| recognises(&text))
        {
            let mut table = read(&text, reading)?;
            table.notes.extend(note);
            return Ok(table);
        }
    }
    bail!(fault!(
        "unknown_format",
        "it is {}, but no catalog that evstat knows: name its `format`, or export it as CSV. A \
         failed download often leaves such a file",
        markup.unwrap_or("text")
    ))
}

/// Parts of these could pass for a table.
fn markup(text: &str) -> Option<&'static str> {
    match text.trim_start().as_bytes() {
        [b'<', ..] => Some("XML or HTML"),
        [b'{', ..] | [b'[', b'{' | b'[' | b'\n' | b'0'..=b'9', ..] => Some("JSON"),
        [b'[', ..] if json::recognises(text) => Some("JSON"),
        _ => None,
    }
}

/// As much of a text as a message shows.
fn excerpt(text: &str) -> String {
    text.trim().chars().take(90).collect()
}
