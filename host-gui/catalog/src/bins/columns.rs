//! Finds the columns that make a table's rows bins: counts or a rate, and their lengths.

use anyhow::{Context as _, Result, bail, ensure};

use super::{Bins, Spacing};
use crate::cell::{self, NumberReader};
use crate::digits::counted;
use crate::times::{TimeColumns, TimeReader};
use crate::timescale::seconds_in;
use crate::{Catalog, ReadOptions, Role, Table, fault, roles, warning};

/// The keys of the usual headings.
pub const COUNTS: &str =
    "counts count cts n events nevents ncounts totalcounts rawcounts photons nphotons";
const RATES: &str = "rate countrate ctrate cps cpm";
const ENDS: &str = "end stop tend tstop endtime stoptime timeend timestop timemax binend tmax";
const WIDTHS: &str = "timedel binwidth binsize width dt deltat timedelta duration interval";
const EXPOSURES: &str = "exposure livetime exptime exposuretime expo live";
const FRACTIONS: &str = "fracexp fractionalexposure livefraction";
/// A table with one of these lists events, each of which may have a count of its own.
const OF_EVENTS: [Role; 7] = [
    Role::Latitude,
    Role::Depth,
    Role::Magnitude,
    Role::Ra,
    Role::Glon,
    Role::Energy,
    Role::Size,
];
/// Fewer rows can be evenly spaced by chance, or as an example.
const LEAST_ROWS: usize = 30;

/// The columns of a table of bins.
pub struct Counting {
    pub column: usize,
    /// For a rate, the time that it is given per, in the catalog's unit.
    pub per: Option<f64>,
    is_rate: bool,
    is_named: bool,
    end: Option<usize>,
    width: Option<usize>,
    exposure: Option<usize>,
    fraction: Option<usize>,
    /// The width that the file's header states for all.
    stated: Option<f64>,
}

pub fn has_heading(table: &Table, column: usize, keys: &str) -> bool {
    let name = &table.columns[column].name;
    let stem = name.split('/').next().unwrap_or(name);
    [name, roles::split_unit(name).0, stem]
        .into_iter()
        .any(|name| {
            let key = roles::key(name);
            keys.split_whitespace().any(|known| known == key)
        })
}

fn is_numeric(table: &Table, column: usize) -> bool {
    let mut cells = cell::sample(table, column).peekable();
    cells.peek().is_some() && cells.all(|text| cell::number(&text.replace(',', ".")).is_some())
}

/// Whether the column numbers the rows.
fn is_index(table: &Table, column: usize) -> bool {
    let reader = NumberReader::new(table, column);
    let values = Vec::from_iter((0..table.len().min(20)).filter_map(|row| reader.number(row).ok()));
    values.len() >= 4 && values.windows(2).all(|pair| pair[1] == pair[0] + 1.0)
}

impl Counting {
    /// By the user's choice or by the headings. The times must still [`confirm`](Self::confirm) it.
    pub fn find(table: &Table, options: &ReadOptions) -> Result<Option<Self>> {
        let choice = |role: Role| options.columns.iter().rfind(|(named, _)| *named == role);
        let is_taken = |column: usize| {
            (options.columns.iter())
                .any(|(_, name)| table.find(name).is_ok_and(|named| named == column))
        };
        let free = || (0..table.columns.len()).filter(|&column| !is_taken(column));
        let headed = |keys: &str| {
            free().find(|&column| has_heading(table, column, keys) && is_numeric(table, column))
        };
        let named = |role: Role, otherwise: Option<usize>| match choice(role) {
            Some((_, name)) if name == "none" => Ok(None),
            Some((_, name)) => table.find(name).map(Some),
            None => Ok(otherwise),
        };
        let by_heading = headed(COUNTS).filter(|&column| !is_index(table, column));
        let Some(column) = named(Role::Counts, by_heading.or_else(|| headed(RATES)))? else {
            return Ok(None);
        };
        let unit = table.columns[column].stated_unit().unwrap_or_default();
        let is_per_second = table.columns[column].name.ends_with("/s") || unit.ends_with("/s");
        Ok(Some(Self {
            column,
            per: None,
            is_rate: has_heading(table, column, RATES) || is_per_second,
            is_named: choice(Role::Counts).is_some(),
            end: named(
                Role::End,
                free().find(|&column| has_heading(table, column, ENDS)),
            )?,
            width: headed(WIDTHS),
            exposure: named(Role::Exposure, headed(EXPOSURES))?,
            fraction: headed(FRACTIONS),
            stated: table.time_step,
        }))
    }

    /// The user's choices, and those that keep these columns from being taken for the time.
    pub fn choices(&self, table: &Table, options: &ReadOptions) -> Vec<(Role, String)> {
        let own = (Role::Counts, table.unique_label(self.column));
        let mut choices = [&options.columns[..], &[own]].concat();
        let names_time =
            |(role, _): &(Role, String)| *role == Role::Time || Role::TIME_PARTS.contains(role);
        let others = [
            Some(self.column),
            self.end,
            self.width,
            self.exposure,
            self.fraction,
        ];
        let mut rest = (0..table.columns.len()).filter(|&column| !others.contains(&Some(column)));
        if !choices.iter().any(names_time) {
            match (rest.next(), rest.next()) {
                (None, _) => choices.push((Role::Time, "none".into())),
                (Some(only), None) => choices.push((Role::Time, table.unique_label(only))),
                _ => {}
            }
        }
        choices
    }

    pub fn states_exposure(&self) -> bool {
        self.exposure.or(self.fraction).is_some()
    }

    pub fn states_width(&self) -> bool {
        self.end.or(self.width).or(self.exposure).is_some() || self.stated.is_some()
    }

    /// Whether the rows are bins. A heading alone is not enough, as an event can have a count.
    pub fn confirm(&mut self, catalog: &mut Catalog, spacing: &Spacing) -> Result<bool> {
        let table = catalog.table.clone();
        let name = table.unique_label(self.column);
        if !self.is_named {
            if OF_EVENTS.iter().any(|&role| catalog.values(role).is_some()) {
                return Ok(false);
            }
            let is_light_curve = table.bin_position.is_some();
            if !(spacing.is_regular
                || is_light_curve
                || self.states_exposure()
                || self.abut(catalog))
            {
                let doubt = format!(
                    "the column {name} may make the rows bins, but they are unevenly spaced: give \
                     `column counts={name}` if they are bins, or `column counts=none` if they are events"
                );
                ensure!(table.columns.len() > 2, fault!("bins_or_events", "{doubt}"));
                catalog.warnings.push(warning!(
                    "bins_or_events",
                    "The rows are taken as events, although {doubt}."
                ));
                return Ok(false);
            }
        }
        ensure!(
            self.states_width() || spacing.usual > 0.0,
            fault!(
                "all_times_equal",
                "its bins have one time, and so no length: name their times with `column time=NAME`"
            )
        );
        if self.is_rate {
            let is_per_minute = has_heading(&table, self.column, "cpm");
            let seconds = if is_per_minute { 60.0 } else { 1.0 };
            let per = catalog
                .clock
                .unit
                .seconds()
                .map_or(1.0, |unit| seconds / unit);
            // Counts a second that are logged once a second are that second's.
            let is_own_unit = has_heading(&table, self.column, "cps cpm")
                && (spacing.usual / per - 1.0).abs() < 0.05;
            self.per = (!is_own_unit).then_some(per);
            ensure!(
                is_own_unit || self.states_width(),
                fault!(
                    "rate_without_exposure",
                    "the column {name} is a rate, and the live time over which it was taken is not \
                     known: name it with `column exposure=NAME`, or the raw counts with `column \
                     counts=NAME`. If the rows are events, give `column counts=none`"
                )
            );
        }
        Ok(true)
    }

    /// Whether most rows end where the next begins.
    fn abut(&self, catalog: &Catalog) -> bool {
        let Ok(Some(widths)) = self.widths(catalog) else {
            return false;
        };
        let meets = |&index: &usize| {
            let step = catalog.time(index + 1).since(catalog.time(index));
            (step / widths[index] - 1.0).abs() < 0.01
        };
        2 * (0..catalog.len() - 1).filter(meets).count() >= catalog.len()
    }

    /// A column of durations in the catalog's unit. Without a unit of their own they are in that,
    /// or in seconds beside dates.
    fn durations(catalog: &Catalog, column: usize) -> Result<Vec<f64>> {
        let is_dated = catalog.clock.unit.mjd(0.0).is_some();
        let own = catalog.table.columns[column]
            .stated_unit()
            .and_then(seconds_in);
        let factor = match (
            own.or(is_dated.then_some(1.0)),
            catalog.clock.unit.seconds(),
        ) {
            (Some(own), Some(unit)) => own / unit,
            _ => 1.0,
        };
        let reader = NumberReader::new(&catalog.table, column);
        let read = |&row: &usize| match reader.number(row)? {
            length if length < 0.0 => {
                Err(reader.bad(row, "is a negative length of time: correct it"))
            }
            length => Ok(length * factor),
        };
        catalog.rows.iter().map(read).collect()
    }

    fn widths(&self, catalog: &Catalog) -> Result<Option<Vec<f64>>> {
        let Some(end) = self.end else {
            return self
                .width
                .map(|column| Self::durations(catalog, column))
                .transpose();
        };
        let (columns, mut options) = (
            TimeColumns::at(&catalog.table, end),
            catalog.options.clone(),
        );
        options.time_unit = Some(catalog.clock.unit);
        let reader = TimeReader::new(&catalog.table, &columns, &options, &mut Vec::new())?;
        let width = |(&row, start)| match reader.precise(row)?.since(start) {
            width if width < 0.0 => {
                Err(catalog
                    .table
                    .bad_cell(row, end, "ends a bin before its start: correct it"))
            }
            width => Ok(width),
        };
        let widths = catalog.rows.iter().zip(catalog.precise_times()).map(width);
        widths
            .collect::<Result<_>>()
            .map(Some)
            .context("the bins' ends")
    }

    /// The width and the live time of each of the catalog's rows, which are in time order.
    pub fn lengths(&self, catalog: &Catalog, spacing: &Spacing) -> Result<Vec<(f64, f64)>> {
        let widths = self.widths(catalog)?;
        let exposures = self
            .exposure
            .map(|column| Self::durations(catalog, column))
            .transpose()?;
        let fractions = self
            .fraction
            .map(|column| NumberReader::new(&catalog.table, column));
        let lengths = |index: usize| {
            let step = (index + 1 < catalog.len())
                .then(|| catalog.time(index + 1).since(catalog.time(index)));
            let exposure = exposures.as_ref().map(|exposures| exposures[index]);
            let stated = widths.as_ref().map(|widths| widths[index]).or(self.stated);
            let alone = exposure
                .filter(|_| spacing.usual.is_nan() || (step.is_none() && !spacing.is_regular));
            let width = stated.or(alone).unwrap_or_else(|| spacing.width(step));
            let fraction = fractions
                .as_ref()
                .map(|reader| reader.number(catalog.rows[index]));
            Ok((
                width,
                exposure.unwrap_or(width * fraction.transpose()?.unwrap_or(1.0)),
            ))
        };
        (0..catalog.len()).map(lengths).collect()
    }

    pub fn note(&self, catalog: &Catalog, bins: &Bins, spacing: &Spacing) -> String {
        let (table, label) = (&catalog.table, |column| catalog.table.label(column));
        let what = if self.per.is_some() {
            "rates"
        } else {
            "counts"
        };
        let lasting = match self.end.or(self.width) {
            Some(column) => format!("whose length follows from {}", label(column)),
            None if self.stated.is_none() && !spacing.is_regular => {
                "that run from one row to the next".into()
            }
            None => format!("of {}", catalog.clock.duration(bins.usual_width)),
        };
        let place = match table.bin_position {
            Some(0.5) => "middle",
            Some(1.0) => "end",
            _ => "start",
        };
        let live = (self.exposure.or(self.fraction)).map_or(String::new(), |column| {
            format!(" Their live time follows from {}.", label(column))
        });
        format!(
            "Column {} holds {what} in bins {lasting}, each timed at its {place}.{live}",
            label(self.column)
        )
    }
}

/// Rows that come like clockwork, with a column of counts under no known heading, are no events.
pub fn refuse_unnamed_bins(catalog: &Catalog) -> Result<()> {
    let table = &catalog.table;
    let is_settled = catalog
        .options
        .columns
        .iter()
        .any(|(role, _)| *role == Role::Counts);
    if is_settled
        || catalog.len() < LEAST_ROWS
        || OF_EVENTS.iter().any(|&role| catalog.values(role).is_some())
        || !Spacing::of(catalog.precise_times().take(1000)).is_clockwork
    {
        return Ok(());
    }
    let is_free = |&column: &usize| {
        catalog.role_of(column).is_none() && is_numeric(table, column) && !is_index(table, column)
    };
    let Some(column) = (0..table.columns.len()).rfind(is_free) else {
        return Ok(());
    };
    let spacing = Spacing::of(catalog.precise_times());
    if spacing.is_clockwork {
        bail!(fault!(
            "bins_or_events",
            "its {} are {} apart, like bins or readings and unlike events. If column {number} holds \
             their counts, give `column counts={number}`. If each row is an event, give `column counts=none`",
            counted(catalog.len(), "row"),
            catalog.clock.duration(spacing.usual),
            number = column + 1
        ));
    }
    Ok(())
}
