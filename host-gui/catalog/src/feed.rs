//! Rows for a streaming detector: events or counts in bins, from a file or a live pipe.

mod channel;
mod live;

use std::sync::Arc;

use anyhow::{Context as _, Result, bail};

pub use channel::{ChannelColumns, ChannelName};
pub use live::{Line, Live};

use super::cell::{self, NumberReader};
use super::clock::{Clock, TimeUnit};
use super::precise::Precise;
use super::{Bounds, Catalog, ReadOptions, Role, Selection, Table, roles};
use crate::Warning;
use crate::message::Usage;

/// The keys of the usual names of a column of counts.
const COUNT_NAMES: [&str; 6] = ["counts", "count", "cts", "n", "events", "nevents"];

/// What a row says.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Row {
    /// An event at this time.
    Event(Precise),
    /// A bin. Without a start it follows the one before; without a count it was not observed.
    Bin {
        start: Option<Precise>,
        count: Option<u32>,
    },
}

/// What the rows of a feed are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum RowKind {
    Events,
    TimedCounts,
    BareCounts,
}

/// Whether, and where, to look for counts.
#[derive(Clone, Debug, Default)]
pub enum CountColumn {
    #[default]
    None,
    IfAny,
    /// Only under a usual name, as a column of whole numbers may be that of the channels.
    IfHeaded,
    Named(String),
}

/// What is known of a feed before its rows are.
#[derive(Clone, Debug)]
pub struct Shape {
    pub name: String,
    pub kind: RowKind,
    pub clock: Clock,
    /// The step of the clock, if a file shows it.
    pub step: Option<f64>,
    pub bounds: Bounds,
    pub warnings: Vec<Warning>,
}

/// A whole feed, in time order.
pub struct Recording {
    pub shape: Shape,
    /// Each row with its line, or its number in a format without lines.
    pub rows: Vec<(usize, Row)>,
}

impl Recording {
    /// Also gives the catalog, if the rows have times.
    pub fn of_table(
        name: &str,
        table: Arc<Table>,
        options: &ReadOptions,
        selection: &Selection,
        counts: &CountColumn,
    ) -> Result<(Self, Option<Catalog>)> {
        let read = || -> Result<_> {
            let mut options = options.clone();
            let (kind, column) = counts.find(&table, &mut options)?;
            if let (RowKind::BareCounts, Some(column)) = (kind, column) {
                let bins = Self::bare(name.into(), &table, column, &options, selection)?;
                return Ok((bins, None));
            }
            let catalog = Catalog::from_table(name.into(), table, &options, selection)?;
            Ok((Self::of_catalog(&catalog, column)?, Some(catalog)))
        };
        read().context(name.to_owned())
    }

    /// The catalog's events, or its bins if a column of its table holds counts.
    pub fn of_catalog(catalog: &Catalog, counts: Option<usize>) -> Result<Self> {
        let reader = counts.map(|column| NumberReader::new(&catalog.table, column));
        catalog.times()?;
        let rows = catalog.rows().iter().zip(catalog.precise_times());
        let rows = rows.map(|(&row, time)| {
            let said = match &reader {
                Some(reader) => bin(reader, row, Some(time))?,
                None => Row::Event(time),
            };
            Ok((line_of(&catalog.table, row), said))
        });
        Ok(Self {
            rows: rows.collect::<Result<_>>()?,
            shape: Shape {
                name: catalog.name.clone(),
                kind: counts.map_or(RowKind::Events, |_| RowKind::TimedCounts),
                clock: catalog.clock,
                step: catalog.step(),
                bounds: catalog.bounds.clone(),
                warnings: catalog.warnings.clone(),
            },
        })
    }

    fn bare(
        name: String,
        table: &Table,
        column: usize,
        options: &ReadOptions,
        selection: &Selection,
    ) -> Result<Self> {
        let clock = Clock::new(bare_unit(options), 0.0);
        let (rows, warnings) = selection.matching_rows(table, options)?;
        let reader = NumberReader::new(table, column);
        let rows = rows
            .into_iter()
            .map(|row| Ok((line_of(table, row), bin(&reader, row, None)?)));
        Ok(Self {
            rows: rows.collect::<Result<_>>()?,
            shape: Shape {
                name,
                kind: RowKind::BareCounts,
                clock,
                step: None,
                bounds: selection.bounds(&table.bounds, clock)?,
                warnings,
            },
        })
    }
}

impl Row {
    pub fn time(self) -> Option<Precise> {
        match self {
            Self::Event(time) => Some(time),
            Self::Bin { start, .. } => start,
        }
    }
}

impl CountColumn {
    /// What the rows are, and the column of counts. May name the time's column in `options`.
    fn find(&self, table: &Table, options: &mut ReadOptions) -> Result<(RowKind, Option<usize>)> {
        let width = table.columns.len();
        let time_named = options.columns.iter().any(|(role, _)| *role == Role::Time);
        let headless = table.columns.iter().all(|column| column.name.is_empty());
        let column = match self {
            _ if table.is_empty() => None,
            Self::None => None,
            Self::Named(name) => Some(table.find(name)?),
            Self::IfAny if headless => (width.checked_sub(1))
                .filter(|&last| last <= 1 && !time_named && looks_like_counts(table, last)),
            Self::IfAny | Self::IfHeaded => table.columns.iter().position(|column| {
                COUNT_NAMES.contains(&roles::key(roles::split_unit(&column.name).0).as_str())
            }),
        };
        let Some(column) = column else {
            return Ok((RowKind::Events, None));
        };
        if width == 1 {
            return Ok((RowKind::BareCounts, Some(column)));
        }
        if width == 2 && !time_named {
            options.columns.push((Role::Time, (2 - column).to_string()));
        }
        Ok((RowKind::TimedCounts, Some(column)))
    }
}

/// Whole numbers that rise often and never fall are more likely the ticks of a timer.
fn looks_like_counts(table: &Table, column: usize) -> bool {
    let numbers =
        || (0..table.len()).filter_map(|row| cell::number(&table.columns[column].text(row)));
    let steps = numbers().zip(numbers().skip(1)).filter(|(a, b)| a < b);
    let rising =
        table.columns.len() == 1 && numbers().is_sorted() && 10 * steps.count() > table.len();
    numbers().next().is_some_and(|first| first.fract() == 0.0) && !rising
}

/// Counts without times have no unit of their own.
fn bare_unit(options: &ReadOptions) -> TimeUnit {
    options.time_unit.unwrap_or(TimeUnit::Seconds)
}

fn line_of(table: &Table, row: usize) -> usize {
    table.lines.get(row).map_or(row + 1, |&line| line as usize)
}

fn bin(counts: &NumberReader<'_>, row: usize, start: Option<Precise>) -> Result<Row> {
    let count = counts.number(row)?;
    if count.is_nan() {
        return Ok(Row::Bin { start, count: None });
    }
    if count.fract() != 0.0 || !(0.0..=f64::from(u32::MAX)).contains(&count) {
        let complaint = "is not a count, a whole number from 0 to 4,294,967,295: correct it, or \
                         if these are times of events add `column time=1`";
        return Err(counts.bad(row, complaint));
    }
    let count = Some(count as u32);
    Ok(Row::Bin { start, count })
}

/// Refuses the cuts that this kind of feed cannot make.
pub fn check_selection(kind: RowKind, selection: &Selection) -> Result<()> {
    if kind != RowKind::Events && selection.min_magnitude.is_some() {
        bail!(Usage(
            "counts have no magnitudes: leave out `min_mag`".into()
        ));
    }
    if selection.min_energy.is_some() {
        bail!(Usage(
            "a feed cannot be cut by energy: leave out `min_energy`".into()
        ));
    }
    Ok(())
}
