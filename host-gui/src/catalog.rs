//! Reads catalogs. This layer knows formats and calendars, and no statistics.
//!
//! Bytes become a [`Table`] of the file's own columns, the columns get [roles](Role), and a
//! [`Selection`] picks the rows of the [`Catalog`].

mod bounds;
pub mod calendar;
mod cell;
mod checks;
pub mod clock;
mod condition;
mod example;
mod export;
pub mod feed;
mod filter;
mod format;
mod input;
mod join;
pub mod precise;
mod pulsars;
mod reading;
mod roles;
mod selection;
mod source;
pub mod step;
mod table;
mod times;
mod timescale;
mod values;

use std::sync::{Arc, OnceLock};

use anyhow::{Context as _, Result, bail};

pub use bounds::Bounds;
pub use calendar::DateOrder;
pub use condition::Condition;
pub use example::Example;
pub use export::{CsvWriter, Target};
pub use format::named as format_named;
pub use roles::Role;
pub use selection::{LeftOut, Selection};
pub use source::Source;
#[cfg(feature = "internals")]
pub use source::read as read_table;
pub use table::Table;

use crate::digits::counted;
use clock::{Clock, TimeUnit};
use precise::Precise;
use reading::Reading;
use roles::Roles;
use timescale::TimeScale;

/// What the user says about a file, where a guess would be wrong or is not safe.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ReadOptions {
    /// A column's name, its number from 1, or `none`.
    pub columns: Vec<(Role, String)>,
    pub time_unit: Option<TimeUnit>,
    pub date_order: Option<DateOrder>,
    pub format: Option<&'static str>,
    /// The name or number of one of several tables or sheets.
    pub table: Option<String>,
    pub skip_bad_rows: bool,
    /// The magnitude of completeness, in place of the estimate.
    pub completeness: Option<f64>,
}

impl ReadOptions {
    /// The role that each of the table's columns gets, whether or not its cells can be read.
    pub fn roles(&self, table: &Table) -> Result<Vec<Option<Role>>> {
        let roles = Roles::assign(table, &self.columns)?;
        Ok((0..table.columns.len()).map(|i| roles.of(i)).collect())
    }
}

/// The selected events of a table, in time order if they have times.
pub struct Catalog {
    pub name: String,
    /// Every row and column of the file.
    pub table: Arc<Table>,
    pub clock: Clock,
    pub bounds: Bounds,
    pub left_out: LeftOut,
    /// Whether the file had the selected rows in time order.
    pub was_sorted: bool,
    pub warnings: Vec<String>,
    /// How the table was read and its events chosen, for [`reselect`](Self::reselect).
    pub options: ReadOptions,
    pub selection: Selection,
    roles: Roles,
    /// The table's row of each event.
    rows: Vec<usize>,
    /// A value for each event, NaN where it is missing.
    values: Vec<(Role, Vec<f64>)>,
    /// The digits of each event's time that its value leaves out.
    time_lows: Vec<f64>,
    step: OnceLock<Option<f64>>,
}

impl Catalog {
    /// Reads and selects. The result holds at least one event.
    pub fn load(source: &Source, options: &ReadOptions, selection: &Selection) -> Result<Self> {
        let table = source.table(options)?.into();
        Self::from_table(source.name(), table, options, selection).context(source.name())
    }

    /// Selects anew from the same rows, without reading them again.
    pub fn reselect(&self, options: &ReadOptions, selection: &Selection) -> Result<Self> {
        Self::from_table(self.name.clone(), self.table.clone(), options, selection)
            .context(self.name.clone())
    }

    /// Interprets and selects rows that were read before.
    pub fn from_table(
        name: String,
        table: Arc<Table>,
        options: &ReadOptions,
        selection: &Selection,
    ) -> Result<Self> {
        if table.is_empty() {
            bail!("it holds no events: give a table with one event a row, or a column of times");
        }
        let roles = Roles::assign(&table, &options.columns)?;
        let (mut rows, doubts) = selection.matching_rows(&table, options)?;
        let not_matching = table.len() - rows.len();
        if roles.time.is_some() {
            checks::one_pulsar(&table, &rows, selection)?;
        }
        let read = values::read(&table, &roles, &mut rows, options)?;
        let (unit, values, mut warnings) = (read.unit, read.columns, read.warnings);
        let mut skipped = table.skipped.clone();
        skipped.add(read.skipped);
        warnings.extend(skipped.warning());
        let timed = || {
            let columns = table.columns.iter().enumerate();
            columns.filter_map(|(i, column)| (roles.of(i) == Some(Role::Time)).then_some(column))
        };
        let mut clock = Clock::new(unit, 0.0);
        clock.scale = timed()
            .find_map(|column| table.time_scale(&column.name))
            .or_else(|| TimeScale::in_column(&table))
            .or_else(|| timed().find_map(TimeScale::in_heading));
        warnings.extend(doubts);
        let mut catalog = Self {
            name,
            clock,
            bounds: Bounds::default(),
            left_out: LeftOut {
                unreadable: skipped.rows,
                not_matching,
                ..LeftOut::default()
            },
            was_sorted: true,
            table,
            warnings,
            options: options.clone(),
            selection: selection.clone(),
            roles,
            rows,
            values,
            time_lows: read.time_lows,
            step: OnceLock::new(),
        };
        if options.completeness.is_some() {
            (catalog.required(Role::Magnitude)).context("--mc needs magnitudes")?;
        }
        selection.apply(&mut catalog)?;
        catalog.sort_by_time();
        catalog.warnings.extend(checks::warnings(&catalog));
        if let Some([start, end]) = catalog.precise_span() {
            catalog.clock = clock.over(end.since(start));
        }
        Ok(catalog)
    }

    /// The number of selected events.
    pub fn len(&self) -> usize {
        self.rows.len()
    }

    /// The table's row of each event.
    pub fn rows(&self) -> &[usize] {
        &self.rows
    }

    /// The event that comes first in the file.
    pub fn first_in_file(&self) -> usize {
        (0..self.len())
            .min_by_key(|&event| self.rows[event])
            .unwrap_or(0)
    }

    /// Each event's value, NaN where it is missing. Times are never missing; depths are in km,
    /// and angles on the sky in degrees.
    pub fn values(&self, role: Role) -> Option<&[f64]> {
        let (_, values) = self.values.iter().find(|(held, _)| *held == role)?;
        Some(values)
    }

    /// The sorted times, or an error that says how to name their column.
    pub fn times(&self) -> Result<&[f64]> {
        self.values(Role::Time).with_context(|| {
            format!(
                "no column of times was recognised among {}: name it with --column time=NAME \
                 (or its number)",
                self.table.column_names()
            )
        })
    }

    /// An event's time with all its digits. The catalog must have times.
    pub fn time(&self, event: usize) -> Precise {
        Precise {
            high: self.values(Role::Time).unwrap_or_default()[event],
            low: self.time_lows[event],
        }
    }

    /// Each event's time with all its digits; none if the catalog has no times.
    pub fn precise_times(&self) -> impl Iterator<Item = Precise> + Clone {
        let highs = self.values(Role::Time).unwrap_or_default().iter();
        (highs.zip(&self.time_lows)).map(|(&high, &low)| Precise { high, low })
    }

    /// The step of the clock: the one that the file states, or that to which the times are rounded.
    pub fn step(&self) -> Option<f64> {
        *self.step.get_or_init(|| {
            let stated = self
                .table
                .time_step
                .filter(|_| self.passed_over_times().is_none());
            step::find(self.precise_times(), self.clock.unit, stated)
        })
    }

    /// The file's own column of times, if the user chose another.
    fn passed_over_times(&self) -> Option<usize> {
        let own = (self.table.columns.iter()).position(|column| column.role == Some(Role::Time));
        own.filter(|&own| self.role_of(own) != Some(Role::Time))
    }

    /// The values of a role, or an error that says how to name their column.
    pub fn required(&self, role: Role) -> Result<&[f64]> {
        self.values(role).with_context(|| {
            format!(
                "no column for the {role} was recognised among {}: name it with --column \
                 {role}=NAME (or its number)",
                self.table.column_names()
            )
        })
    }

    /// Where the user finds an event: its line, and its id if it has one.
    pub fn event_name(&self, event: usize) -> String {
        let row = self.rows[event];
        let place = self.table.place(row);
        match self.column_of(Role::Id) {
            Some(ids) => format!("id {:.40} on {place}", self.table.columns[ids].text(row)),
            None => place,
        }
    }

    /// The unit that the file states for a role's column.
    pub fn stated_unit(&self, role: Role) -> Option<&str> {
        let &(_, column) = self.roles.others.iter().find(|(held, _)| *held == role)?;
        self.table.columns[column].stated_unit()
    }

    /// The role of the table's column with this index.
    pub fn role_of(&self, column: usize) -> Option<Role> {
        self.roles.of(column)
    }

    /// The first column that has the role.
    fn column_of(&self, role: Role) -> Option<usize> {
        (0..self.table.columns.len()).find(|&column| self.role_of(column) == Some(role))
    }

    /// The window's start and end: those given, or else the first and last events' times.
    pub fn span(&self) -> Option<(f64, f64)> {
        let [start, end] = self.precise_span()?;
        Some((start.high, end.high))
    }

    /// The same with all their digits.
    pub fn precise_span(&self) -> Option<[Precise; 2]> {
        let first = self.precise_times().next()?;
        let last = self.time(self.len() - 1);
        Some([
            self.bounds.precise_start().unwrap_or(first),
            self.bounds.precise_end().unwrap_or(last),
        ])
    }

    /// The number of events that have the same time as the one before.
    pub fn ties(&self) -> usize {
        let pairs = self.precise_times().zip(self.precise_times().skip(1));
        pairs.filter(|(earlier, later)| earlier == later).count()
    }

    /// What became of the rows that are not events, as phrases.
    pub fn left_out_phrases(&self) -> Vec<String> {
        let reasons = self.left_out.reasons().into_iter();
        reasons
            .filter(|&(count, _)| count > 0)
            .map(|(count, reason)| format!("{} {reason}", counted(count, "row")))
            .collect()
    }

    /// Keeps the events whose value in `role` passes, and returns how many did not.
    fn retain(&mut self, role: Role, passes: impl Fn(f64) -> bool) -> usize {
        let values = self.values(role).unwrap_or_default();
        self.keep(Vec::from_iter(values.iter().map(|&value| passes(value))))
    }

    /// The same for their times.
    fn retain_times(&mut self, passes: impl Fn(Precise) -> bool) -> usize {
        self.keep(self.precise_times().map(passes).collect())
    }

    fn keep(&mut self, passed: Vec<bool>) -> usize {
        if !passed.contains(&false) {
            return 0;
        }
        let kept: Vec<_> = (0..passed.len()).filter(|&i| passed[i]).collect();
        let dropped = self.len() - kept.len();
        self.rearrange(&kept);
        dropped
    }

    fn sort_by_time(&mut self) {
        if self.precise_times().is_sorted() {
            return;
        }
        let (highs, lows) = (self.values(Role::Time).unwrap_or_default(), &self.time_lows);
        let mut order: Vec<_> = (0..highs.len()).collect();
        order.sort_by(|&a, &b| {
            let by_low = || (lows[a] + 0.0).total_cmp(&(lows[b] + 0.0));
            highs[a].total_cmp(&highs[b]).then_with(by_low)
        });
        self.rearrange(&order);
        self.was_sorted = false;
    }

    fn rearrange(&mut self, order: &[usize]) {
        self.rows = order.iter().map(|&i| self.rows[i]).collect();
        let lows = Some(&mut self.time_lows).filter(|lows| !lows.is_empty());
        for values in self.values.iter_mut().map(|(_, values)| values).chain(lows) {
            *values = order.iter().map(|&i| values[i]).collect();
        }
    }
}
