//! The selected events of a table.

use std::path::Path;
use std::sync::{Arc, OnceLock};

use anyhow::{Context as _, Result, bail};

use crate::assignment::Roles;
use crate::bins::Counting;
use crate::clock::Clock;
use crate::digits::counted;
use crate::precise::Precise;
use crate::setting::Settings as _;
use crate::{
    Bounds, Columns, Error, Example, LeftOut, ReadOptions, Role, Selection, Source, Table, Warning,
};
use crate::{checks, fault, step, values};

/// The selected events of a table, in time order if they have times.
pub struct Catalog {
    /// Its file, or what stands for one.
    pub name: String,
    /// Every row and column of the file.
    #[doc(hidden)]
    pub table: Arc<Table>,
    #[doc(hidden)]
    pub clock: Clock,
    #[doc(hidden)]
    pub bounds: Bounds,
    #[doc(hidden)]
    pub left_out: LeftOut,
    /// Whether the file had the selected rows in time order.
    #[doc(hidden)]
    pub was_sorted: bool,
    /// What may have been misread.
    pub warnings: Vec<Warning>,
    /// How the table was read and its events chosen.
    #[doc(hidden)]
    pub options: ReadOptions,
    #[doc(hidden)]
    pub selection: Selection,
    /// If the rows are bins of counts, and not events.
    #[doc(hidden)]
    pub bins: Option<crate::Bins>,
    group: Option<Arc<crate::Group>>,
    pub(crate) roles: Roles,
    /// The table's row of each event.
    pub(crate) rows: Vec<usize>,
    /// A value for each event, NaN where it is missing.
    values: Vec<(Role, Vec<f64>)>,
    /// The digits of each event's time that its value leaves out.
    pub(crate) time_lows: Vec<f64>,
    step: OnceLock<Option<f64>>,
}

impl Catalog {
    /// Reads every event of a file, whose format is recognised by its content.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::whole(&Source::File(path.as_ref().into()))
    }

    /// Takes every event of columns in memory.
    pub fn from_columns(columns: Columns) -> Result<Self, Error> {
        Self::whole(&Source::Columns(columns.into()))
    }

    /// A built-in catalog.
    pub fn example(example: Example) -> Result<Self, Error> {
        Self::whole(&Source::Example(example))
    }

    fn whole(source: &Source) -> Result<Self, Error> {
        Self::load(source, &ReadOptions::default(), &Selection::default())
    }

    /// Reads and selects. The result holds at least one event.
    pub fn load(
        source: &Source,
        options: &ReadOptions,
        selection: &Selection,
    ) -> Result<Self, Error> {
        let table = source
            .table(options)
            .map_err(|error| Error::gather(&error, "bad_file"))?;
        let catalog = Self::from_table(source.name(), table.into(), options, selection);
        catalog
            .context(source.name())
            .map_err(|error| Error::gather(&error, "bad_table"))
    }

    /// Selects anew from all the rows that were read, in place of this catalog's selection.
    pub fn select(&self, selection: &Selection) -> Result<Self, Error> {
        (self.reselect(&self.options, selection))
            .map_err(|error| Error::gather(&error, "bad_table"))
    }

    /// Selects anew from the same rows, without reading them again.
    #[doc(hidden)]
    pub fn reselect(&self, options: &ReadOptions, selection: &Selection) -> Result<Self> {
        let group = (self.group.clone()).filter(|group| group.matches == selection.matches);
        Self::from_group(
            self.name.clone(),
            self.table.clone(),
            options,
            selection,
            group,
        )
        .context(self.name.clone())
    }

    /// Interprets and selects rows that were read before.
    #[doc(hidden)]
    pub fn from_table(
        name: String,
        table: Arc<Table>,
        options: &ReadOptions,
        selection: &Selection,
    ) -> Result<Self> {
        Self::from_group(name, table, options, selection, None)
    }

    /// The same, where a `group` may already hold the rows that meet the conditions.
    pub(crate) fn from_group(
        name: String,
        table: Arc<Table>,
        options: &ReadOptions,
        selection: &Selection,
        group: Option<Arc<crate::Group>>,
    ) -> Result<Self> {
        options.validate()?;
        selection.validate()?;
        if table.is_empty() {
            bail!(fault!(
                "no_events",
                "it holds no events: give a table with one event a row, or a column of times"
            ));
        }
        let counting = Counting::find(&table, options)?;
        let choices = counting
            .as_ref()
            .map(|found| found.choices(&table, options));
        let mut roles = Roles::assign(&table, choices.as_ref().unwrap_or(&options.columns))?;
        // Counts are read once the rows are known to be bins.
        roles.others.retain(|&(role, _)| role != Role::Counts);
        let (mut rows, doubts) = match &group {
            Some(group) => (group.rows.clone(), group.warnings.clone()),
            None => selection.matching_rows(&table, options)?,
        };
        let not_matching = table.len() - rows.len();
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
            .or_else(|| table.scale_in_column())
            .or_else(|| timed().find_map(crate::table::Column::scale_in_heading));
        let is_own = |column: &crate::table::Column| column.role == Some(Role::Time);
        clock.trigger = (table.trigger).filter(|_| unit.seconds().is_some() && timed().any(is_own));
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
            bins: None,
            group,
            roles,
            rows,
            values,
            time_lows: read.time_lows,
            step: OnceLock::new(),
        };
        if options.completeness.is_some() {
            (catalog.required(Role::Magnitude)).context("`mc` needs magnitudes")?;
        }
        let binned = catalog.survey(counting)?;
        selection.apply(&mut catalog)?;
        catalog.sort_by_time();
        if let Some((counting, spacing)) = binned {
            catalog.count(&counting, &spacing)?;
        }
        catalog.warnings.extend(checks::warnings(&catalog));
        if let Some([start, end]) = catalog.precise_span() {
            catalog.clock = catalog.clock.over(end.since(start));
        }
        Ok(catalog)
    }

    /// The number of events: the selected rows, or the sum of their counts if they are bins.
    pub fn events(&self) -> usize {
        self.bins.as_ref().map_or(self.len(), crate::Bins::events)
    }

    /// The number of selected rows, which are the events unless they are bins.
    pub fn len(&self) -> usize {
        self.rows.len()
    }

    /// Always false, since a selection that leaves no event is an error.
    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    /// The unit of the times. Dates become Modified Julian Dates.
    pub fn time_unit(&self) -> crate::TimeUnit {
        self.clock.unit
    }

    /// The table's row of each event, from 0.
    pub fn rows(&self) -> &[usize] {
        &self.rows
    }

    /// The event that comes first in the file.
    #[doc(hidden)]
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
    #[doc(hidden)]
    pub fn times(&self) -> Result<&[f64]> {
        self.values(Role::Time).with_context(|| {
            fault!(
                "missing_column",
                "no column of times was recognised among {}: name it with `column time=NAME` \
                 (or its number)",
                self.table.column_names()
            )
        })
    }

    /// An event's time with all its digits. The catalog must have times.
    #[doc(hidden)]
    pub fn time(&self, event: usize) -> Precise {
        Precise {
            high: self.values(Role::Time).unwrap_or_default()[event],
            low: self.time_lows[event],
        }
    }

    /// Each event's time with all its digits; none if the catalog has no times.
    #[doc(hidden)]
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
    pub(crate) fn passed_over_times(&self) -> Option<usize> {
        let own = (self.table.columns.iter()).position(|column| column.role == Some(Role::Time));
        own.filter(|&own| self.role_of(own) != Some(Role::Time))
    }

    /// The values of a role, or an error that says how to name their column.
    #[doc(hidden)]
    pub fn required(&self, role: Role) -> Result<&[f64]> {
        self.values(role).with_context(|| {
            fault!(
                "missing_column",
                "no column for the {role} was recognised among {}: name it with `column \
                 {role}=NAME` (or its number)",
                self.table.column_names()
            )
        })
    }

    /// Where the user finds an event: its line, and its id if it has one.
    #[doc(hidden)]
    pub fn event_name(&self, event: usize) -> String {
        let row = self.rows[event];
        let place = self.table.place(row);
        match self.column_of(Role::Id) {
            Some(ids) => format!("id {:.40} on {place}", self.table.columns[ids].text(row)),
            None => place,
        }
    }

    /// The unit that the file states for a role's column.
    #[doc(hidden)]
    pub fn stated_unit(&self, role: Role) -> Option<&str> {
        let &(_, column) = self.roles.others.iter().find(|(held, _)| *held == role)?;
        self.table.columns[column].stated_unit()
    }

    /// The role of the table's column with this index.
    #[doc(hidden)]
    pub fn role_of(&self, column: usize) -> Option<Role> {
        self.roles.of(column)
    }

    /// The first column that has the role.
    pub(crate) fn column_of(&self, role: Role) -> Option<usize> {
        (0..self.table.columns.len()).find(|&column| self.role_of(column) == Some(role))
    }

    /// The window's start and end: those given, or else the first and last events' times.
    pub fn span(&self) -> Option<(f64, f64)> {
        let [start, end] = self.precise_span()?;
        Some((start.high, end.high))
    }

    /// The same with all their digits.
    #[doc(hidden)]
    pub fn precise_span(&self) -> Option<[Precise; 2]> {
        let first = self.precise_times().next()?;
        let last = self.time(self.len() - 1);
        Some([
            self.bounds.precise_start().unwrap_or(first),
            self.bounds.precise_end().unwrap_or(last),
        ])
    }

    /// The number of events that have the same time as the one before.
    #[doc(hidden)]
    pub fn ties(&self) -> usize {
        let pairs = self.precise_times().zip(self.precise_times().skip(1));
        pairs.filter(|(earlier, later)| earlier == later).count()
    }

    /// What became of the rows that are not events, as phrases.
    #[doc(hidden)]
    pub fn left_out_phrases(&self) -> Vec<String> {
        let reasons = self.left_out.reasons().into_iter();
        reasons
            .filter(|&(count, _)| count > 0)
            .map(|(count, reason)| format!("{} {reason}", counted(count, "row")))
            .collect()
    }

    /// Keeps the events whose time passes, and returns how many did not.
    pub(crate) fn retain_times(&mut self, passes: impl Fn(Precise) -> bool) -> usize {
        self.keep(self.precise_times().map(passes).collect())
    }

    pub(crate) fn set_values(&mut self, role: Role, values: Vec<f64>) {
        self.values.push((role, values));
    }

    pub(crate) fn keep(&mut self, passed: Vec<bool>) -> usize {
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
