//! Writes events, so that they read back the same.

mod columns;
mod quakeml;
mod quakes;

pub(crate) use quakes::DESCRIPTION;

use std::borrow::Cow;
use std::io::Write;
use std::path::Path;

use anyhow::Result;
use jiff::civil::{DateTime, Time};

use super::{Catalog, calendar, cell};
use crate::digits::counted;
use crate::message::Usage;
use crate::{Warning, warning};
use quakes::Quakes;

/// A format that evstat writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Target {
    /// CSV, with every column.
    Csv,
    /// ZMAP's ten columns.
    Zmap,
    /// The CSV of OpenQuake's hazard modeller's toolkit.
    Hmtk,
    /// QuakeML 1.2.
    Quakeml,
}

impl crate::setting::Scalar for Target {
    fn parse(text: &str) -> Result<Self, String> {
        Self::named(text)
    }

    fn spelled(&self) -> String {
        self.name().into()
    }
}

#[doc(hidden)]
impl Target {
    pub const ALL: [Self; 4] = [Self::Csv, Self::Zmap, Self::Hmtk, Self::Quakeml];

    /// All the names, for messages.
    pub const NAMES: &str = "csv, zmap, hmtk or quakeml";

    /// The format with this [`name`](Self::name).
    pub fn named(name: &str) -> Result<Self, String> {
        let mut all = Self::ALL.into_iter();
        let found = all.find(|target| target.name().eq_ignore_ascii_case(name));
        found.ok_or_else(|| format!("write {}", Self::NAMES))
    }

    /// The format that is `asked` for, or else the one that the file's extension tells, if any.
    pub fn of_file(path: &Path, asked: Option<Self>) -> Result<Option<Self>, Usage> {
        let name = path.to_string_lossy().to_lowercase();
        let mut endings = name.rsplit('.');
        Ok(match (asked, endings.next(), endings.next()) {
            (_, Some("gz"), Some(_)) => {
                return Err(Usage(
                    "evstat does not compress: leave out .gz, or pipe `output -` into gzip".into(),
                ));
            }
            (Some(target), ..) => Some(target),
            (_, Some("hmtk"), Some(_)) => Some(Self::Hmtk),
            _ if name.ends_with(".hmtk.csv") => Some(Self::Hmtk),
            (_, Some("csv"), Some(_)) | (_, Some("-"), None) => Some(Self::Csv),
            (_, Some("zmap"), Some(_)) => Some(Self::Zmap),
            (_, Some("xml" | "qml" | "quakeml"), Some(_)) => Some(Self::Quakeml),
            _ => None,
        })
    }

    /// The name in flags and JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::Csv => "csv",
            Self::Zmap => "zmap",
            Self::Hmtk => "hmtk",
            Self::Quakeml => "quakeml",
        }
    }

    /// The name in sentences.
    pub fn title(self) -> &'static str {
        match self {
            Self::Csv => "CSV",
            Self::Zmap => "ZMAP",
            Self::Hmtk => "hmtk CSV",
            Self::Quakeml => "QuakeML",
        }
    }

    /// Warnings of what the format has no place for, or an error if it cannot hold the events.
    pub fn losses(self, catalog: &Catalog, events: &[usize]) -> Result<Vec<Warning>> {
        let mut losses = match self {
            Self::Csv => Vec::new(),
            _ => Quakes::new(catalog, events, self)?.losses(),
        };
        losses.extend(catalog.table.time_origin.map(|origin| {
            warning!(
                "lost_in_export",
                "The new file does not say that its times count from MJD {origin}."
            )
        }));
        losses.extend(self.lost_window(catalog));
        Ok(losses)
    }

    /// Writes these events, in the order of the file that they came from.
    pub fn write(self, catalog: &Catalog, events: &[usize], out: &mut dyn Write) -> Result<()> {
        match self {
            Self::Csv => catalog.write_csv(out, events.into(), &[], |_| Vec::new()),
            Self::Zmap => Quakes::new(catalog, events, self)?.write_zmap(out),
            Self::Hmtk => Quakes::new(catalog, events, self)?.write_hmtk(out),
            Self::Quakeml => quakeml::write(&Quakes::new(catalog, events, self)?, out),
        }
    }

    /// The flags that give the written events their window again, each with its value.
    pub fn window_flags(self, catalog: &Catalog) -> Vec<String> {
        let (unit, bounds) = (catalog.clock.unit, &catalog.bounds);
        let shown = |time: f64| {
            let is_date = self != Self::Csv || catalog.has_dates();
            let date = unit.mjd(time).filter(|_| is_date).and_then(moment);
            date.map_or_else(|| time.to_string(), iso)
        };
        let start = bounds.start.map(|time| format!("`start={}`", shown(time)));
        let end = bounds.end.map(|time| format!("`end={}`", shown(time)));
        let gaps = bounds.gaps.iter();
        let gaps = gaps.map(|gap| format!("`gap={},{}`", shown(gap.start), shown(gap.end)));
        start.into_iter().chain(end).chain(gaps).collect()
    }

    /// A warning that names those flags.
    fn lost_window(self, catalog: &Catalog) -> Option<Warning> {
        const SHOWN_FLAGS: usize = 12;
        let flags = self.window_flags(catalog);
        let advice = match flags.len() {
            0 => return None,
            1..=SHOWN_FLAGS => flags.join(" "),
            _ => format!(
                "the settings for its ends and its {}, which the JSON of convert lists as \
                 convert.window_flags",
                counted(catalog.bounds.gaps.len(), "gap")
            ),
        };
        Some(warning!(
            "window_lost_in_export",
            "{} has no place for the observation window. Read the new file with {advice}",
            self.title()
        ))
    }
}

/// The roundest date and time that reads as this MJD, or else the nearest microsecond.
fn moment(mjd: f64) -> Option<DateTime> {
    let reads_back = |moment: &DateTime| {
        let day = calendar::day_start(
            moment.year().into(),
            moment.month().into(),
            moment.day().into(),
        );
        let seconds = moment.time().duration_since(Time::MIN).as_secs_f64();
        day.map(|day| day + seconds / calendar::SECONDS_PER_DAY) == Some(mjd)
    };
    let steps = [1_000_000, 1000, 100, 10].into_iter();
    let mut rounded = steps.filter_map(|step| calendar::civil(mjd, step));
    let moment = rounded.find(reads_back).or_else(|| calendar::civil(mjd, 1));
    moment.filter(|moment| moment.year() >= 1)
}

fn iso(moment: DateTime) -> String {
    format!("{moment}Z")
}

/// A CSV writer whose cells a spreadsheet never takes for formulas.
#[doc(hidden)]
pub struct CsvWriter<'a> {
    out: &'a mut dyn Write,
}

impl<'a> CsvWriter<'a> {
    pub fn new(out: &'a mut dyn Write) -> Self {
        Self { out }
    }

    pub fn row(&mut self, cells: impl IntoIterator<Item = impl AsRef<str>>) -> Result<()> {
        for (column, cell) in cells.into_iter().enumerate() {
            if column > 0 {
                self.out.write_all(b",")?;
            }
            self.out
                .write_all(quoted(&inert(cell.as_ref())).as_bytes())?;
        }
        Ok(self.out.write_all(b"\n")?)
    }
}

/// Spreadsheets read a cell as text if an apostrophe leads it.
fn inert(text: &str) -> Cow<'_, str> {
    let opens_formula = text.trim_start().starts_with(['=', '+', '-', '@']);
    match opens_formula && cell::any_number(text).is_none() && !cell::is_missing(text) {
        true => format!("'{text}").into(),
        false => text.into(),
    }
}

/// Quotes also what some locales split cells at, and what could pass for a comment.
fn quoted(text: &str) -> Cow<'_, str> {
    match text.contains([',', '"', '\n', '\r', ';', '\t', '#']) {
        true => format!("\"{}\"", text.replace('"', "\"\"")).into(),
        false => text.into(),
    }
}
