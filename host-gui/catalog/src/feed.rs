//! Rows for a streaming detector: events or counts in bins, from a file or a live pipe.

mod channel;
mod event;
mod live;

use std::sync::Arc;

use anyhow::{Context as _, Result, bail, ensure};

pub use channel::{ChannelColumns, ChannelName};
pub use event::EventDetails;
pub use live::{Line, Live};

use super::cell::{self, NumberReader};
use super::clock::{Clock, TimeUnit};
use super::precise::Precise;
use super::{Bounds, Catalog, ReadOptions, Role, Selection, Table};
use crate::Warning;
use crate::message::Usage;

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
    /// A bin with a live time of its own.
    Exposed {
        start: Precise,
        live: f64,
        count: u32,
    },
}

/// What the rows of a feed are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum RowKind {
    Events,
    TimedCounts,
    BareCounts,
    ExposedCounts,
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
    /// The width of the bins, if a file shows it and all have it.
    pub bin: Option<f64>,
    pub has_magnitudes: bool,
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
            // A detector follows a clock's resets itself, and its states know rows by their times.
            options.restarts.get_or_insert(crate::Restarts::Sort);
            let (kind, column) = counts.find(&table, &mut options)?;
            if let (RowKind::BareCounts, Some(column)) = (kind, column) {
                let bins = Self::bare(name.into(), &table, column, &options, selection)?;
                return Ok((bins, None));
            }
            // With a length of bins given, the rows are read here.
            if !matches!(counts, CountColumn::None) {
                options.columns.push((Role::Counts, "none".into()));
            }
            let catalog = Catalog::from_table(name.into(), table, &options, selection)?;
            Ok((Self::of_catalog(&catalog, column)?, Some(catalog)))
        };
        read().context(name.to_owned())
    }

    /// The catalog's events, or its bins if a column of its table holds counts.
    pub fn of_catalog(catalog: &Catalog, counts: Option<usize>) -> Result<Self> {
        if let Some(bins) = &catalog.bins {
            return Self::of_bins(catalog, bins);
        }
        let reader = counts.map(|column| NumberReader::new(&catalog.table, column));
        catalog.times()?;
        catalog.check_one_pulsar()?;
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
                bin: None,
                has_magnitudes: catalog.values(Role::Magnitude).is_some(),
                bounds: catalog.bounds.clone(),
                warnings: catalog.warnings.clone(),
            },
        })
    }

    fn of_bins(catalog: &Catalog, bins: &crate::Bins) -> Result<Self> {
        ensure!(
            !bins.share_times,
            Usage("its bins share their times: choose one series with `where`, or give `channels` and the bins' length as `counts`".into())
        );
        let are_even = bins.are_even();
        let row = |(index, &row): (usize, &usize)| {
            let (start, count) = (bins.origin.plus(bins.starts[index]), bins.counts[index]);
            let said = match are_even {
                true => Row::Bin {
                    start: Some(start),
                    count: Some(count),
                },
                false => Row::Exposed {
                    start,
                    live: bins.exposures[index],
                    count,
                },
            };
            (line_of(&catalog.table, row), said)
        };
        let shortest = bins.exposures.iter().copied().fold(f64::MAX, f64::min);
        Ok(Self {
            rows: catalog.rows().iter().enumerate().map(row).collect(),
            shape: Shape {
                name: catalog.name.clone(),
                kind: if are_even {
                    RowKind::TimedCounts
                } else {
                    RowKind::ExposedCounts
                },
                clock: catalog.clock,
                // So fine that rounding a live time to it changes no result.
                step: (!are_even).then_some(1e-5 * shortest.max(1e-2 * bins.usual_width)),
                bin: are_even.then_some(bins.usual_width),
                has_magnitudes: false,
                // The rows show which time was observed.
                bounds: Bounds::default(),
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
                bin: None,
                has_magnitudes: false,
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
            Self::Exposed { start, .. } => Some(start),
        }
    }
}

impl CountColumn {
    /// What the rows are, and the column of counts. May name the time's column in `options`.
    fn find(&self, table: &Table, options: &mut ReadOptions) -> Result<(RowKind, Option<usize>)> {
        let width = table.columns.len();
        let time_named = options.columns.iter().any(|(role, _)| *role == Role::Time);
        let headless = table.columns.iter().all(|column| column.name.is_empty());
        let chosen = options
            .columns
            .iter()
            .rfind(|(role, _)| *role == Role::Counts);
        let column = match self {
            _ if table.is_empty() => None,
            Self::IfAny | Self::IfHeaded if let Some((_, name)) = chosen => {
                (name != "none").then(|| table.find(name)).transpose()?
            }
            Self::None => None,
            Self::Named(name) => Some(table.find(name)?),
            Self::IfAny if headless => (width.checked_sub(1))
                .filter(|&last| last <= 1 && !time_named && looks_like_counts(table, last)),
            Self::IfAny | Self::IfHeaded => (0..width)
                .find(|&column| crate::bins::has_heading(table, column, crate::bins::COUNTS)),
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
    if let (true, Some((setting, _))) = (kind != RowKind::Events, selection.cuts()?.first()) {
        let lacked = match *setting {
            "min_mag" | "max_mag" => "magnitudes",
            "min_energy" | "max_energy" => "energies",
            _ => "positions",
        };
        bail!(Usage(format!(
            "counts have no {lacked}: leave out `{setting}`"
        )));
    }
    Ok(())
}
