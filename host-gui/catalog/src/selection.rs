//! Which rows of a table are the events to analyse.

use anyhow::{Result, bail, ensure};
use serde::Serialize;

use super::clock::Clock;
use super::condition::{Condition, Limit};
use super::options::field;
use super::precise::Precise;
use super::{Bounds, Catalog, ReadOptions, Role, Table, filter};
use super::{Span, Time, settings};
use crate::digits::counted;
use crate::message::Usage;
use crate::{Warning, fault, warning};

settings! {
    /// The user's choice of events.
    pub struct Selection {
        /// When observation began (included): a date, or a number in the catalog's unit
        start: Option<Time> = None => field("Start", "T");
        /// When observation ended (excluded)
        end: Option<Time> = None => field("End", "T");
        /// A stretch without observation; may be repeated
        gaps: Vec<Span> = Vec::new() => field("Gaps", "START,END").named("gap");
        /// Keep magnitudes of M and above
        min_magnitude: Option<f64> = None => field("Least magnitude", "M").named("min_mag");
        /// Keep energies of E and above, in the catalog's unit
        min_energy: Option<f64> = None => field("Least energy", "E");
        /// Keep the rows that meet a condition, such as 'type!=blast' or 'depth<=30'. OP is =, !=, <,
        /// <=, > or >=; may be repeated
        matches: Vec<Condition> = Vec::new() => field("Filters", "COLUMN OP VALUE").named("where");
    }
}

/// How many rows were left out. Each counts under the first reason that applies.
#[derive(Clone, Copy, Debug, Default, Serialize)]
#[doc(hidden)]
pub struct LeftOut {
    pub unreadable: usize,
    pub not_matching: usize,
    pub no_magnitude: usize,
    pub below_magnitude: usize,
    pub no_energy: usize,
    pub below_energy: usize,
    pub outside_window: usize,
    pub in_gaps: usize,
}

impl LeftOut {
    pub(super) fn reasons(self) -> [(usize, &'static str); 8] {
        [
            (self.unreadable, "that cannot be read"),
            (self.not_matching, "not matching `where`"),
            (self.no_magnitude, "without a magnitude"),
            (self.below_magnitude, "below `min_mag`"),
            (self.no_energy, "without an energy"),
            (self.below_energy, "below `min_energy`"),
            (self.outside_window, "outside the window"),
            (self.in_gaps, "in gaps"),
        ]
    }
}

impl Selection {
    /// The rows that pass `matches`, and warnings. Others are never interpreted, so they may hold
    /// anything.
    pub(super) fn matching_rows(
        &self,
        table: &Table,
        options: &ReadOptions,
    ) -> Result<(Vec<usize>, Vec<Warning>)> {
        filter::matching_rows(table, &self.matches, options)
    }

    /// Applies the limits of magnitude and energy, and the window.
    pub(super) fn apply(&self, catalog: &mut Catalog) -> Result<()> {
        if let Some(least) = self.min_magnitude {
            keep_magnitudes(catalog, least)?;
        }
        if let Some(least) = self.min_energy {
            keep_energies(catalog, least)?;
        }
        if self.start.is_some() || self.end.is_some() || !self.gaps.is_empty() {
            catalog.times()?;
        }
        let bounds = self.bounds(&window_of_file(catalog), catalog.clock)?;
        let bounds = snapped(&bounds, catalog);
        keep_window(catalog, &bounds)?;
        catalog.bounds = bounds;
        Ok(())
    }

    /// The user's bounds replace the file's, and the gaps of both are joined.
    pub(super) fn bounds(&self, of_file: &Bounds, clock: Clock) -> Result<Bounds, Usage> {
        let parse = |time: &Option<Time>| time.as_ref().map(|t| t.resolve(clock.unit)).transpose();
        let start = parse(&self.start)?.or(of_file.precise_start());
        let end = parse(&self.end)?.or(of_file.precise_end());
        if let (Some(start), Some(end)) = (start, end)
            && end <= start
        {
            let fault = if end == start { "empty" } else { "reversed" };
            let shown = |given: &Option<Time>, time: Precise| {
                given
                    .as_ref()
                    .map_or(time.high.to_string(), Time::to_string)
            };
            return Err(Usage(format!(
                "the window from {} to {} is {fault}: `end` must come after `start`",
                shown(&self.start, start),
                shown(&self.end, end)
            )));
        }
        let mut gaps = Vec::from_iter(of_file.precise_gaps());
        for Span(from, to) in &self.gaps {
            let (start, end) = (from.resolve(clock.unit)?, to.resolve(clock.unit)?);
            if end <= start {
                return Err(Usage(format!("`gap {from},{to}` must end after it starts")));
            }
            gaps.push([start, end]);
        }
        Ok(Bounds::precise(start, end, gaps))
    }
}

/// The file's window, unless it belongs to other times than those that the user chose.
fn window_of_file(catalog: &mut Catalog) -> Bounds {
    let table = &catalog.table;
    let passed_over = catalog.passed_over_times();
    let Some(own) = passed_over.filter(|_| table.bounds.start.is_some()) else {
        return table.bounds.clone();
    };
    catalog.warnings.push(warning!(
        "window_unused",
        "The file's window is for the column {}, and is not used: give `start`, `end` and `gap`.",
        table.label(own)
    ));
    Bounds::default()
}

fn range(values: &[f64]) -> (f64, f64) {
    let widen = |(low, high): (f64, f64), &value| (low.min(value), high.max(value));
    values.iter().fold((f64::NAN, f64::NAN), widen)
}

fn keep_magnitudes(catalog: &mut Catalog, least: f64) -> Result<()> {
    let (_, largest) = range(catalog.values(Role::Magnitude).unwrap_or_default());
    ensure!(
        !largest.is_nan(),
        fault!(
            "missing_column",
            "`min_mag` needs magnitudes, and none were found in {}: name their column with \
         `column magnitude=NAME`",
            catalog.table.column_names()
        )
    );
    let limit = Limit::new(least);
    ensure!(
        limit.is_reached_by(largest),
        fault!(
            "empty_selection",
            "no event reaches magnitude {least}: lower `min_mag`, as the largest is {largest}"
        )
    );
    catalog.left_out.no_magnitude = catalog.retain(Role::Magnitude, |value| !value.is_nan());
    catalog.left_out.below_magnitude =
        catalog.retain(Role::Magnitude, |value| limit.is_reached_by(value));
    Ok(())
}

fn keep_energies(catalog: &mut Catalog, least: f64) -> Result<()> {
    let (_, largest) = range(catalog.required(Role::Energy)?);
    ensure!(
        !largest.is_nan(),
        fault!(
            "missing_column",
            "no event has an energy: leave out `min_energy`"
        )
    );
    let limit = Limit::new(least);
    ensure!(
        limit.is_reached_by(largest),
        fault!(
            "empty_selection",
            "no event reaches energy {least}: lower `min_energy`, as the largest is {largest}"
        )
    );
    catalog.left_out.no_energy = catalog.retain(Role::Energy, |value| !value.is_nan());
    catalog.left_out.below_energy =
        catalog.retain(Role::Energy, |value| limit.is_reached_by(value));
    Ok(())
}

/// A bound that names an event's time to double precision means that time, unless the events are
/// so close that the further digits count.
fn snapped(bounds: &Bounds, catalog: &Catalog) -> Bounds {
    let (first, last) = range(catalog.values(Role::Time).unwrap_or_default());
    if catalog.table.has_binary_times() {
        return bounds.map(|bound| bound.high.into());
    }
    let negligible = 1e-6 * (last - first) / catalog.len() as f64;
    bounds.map(|bound| {
        let is_meant =
            |time: &Precise| time.high == bound.high && time.since(bound).abs() <= negligible;
        catalog.precise_times().find(is_meant).unwrap_or(bound)
    })
}

fn keep_window(catalog: &mut Catalog, bounds: &Bounds) -> Result<()> {
    let Some((first, last)) = catalog.values(Role::Time).map(range) else {
        return Ok(());
    };
    let (start, end) = (bounds.precise_start(), bounds.precise_end());
    if start.is_some() || end.is_some() {
        catalog.left_out.outside_window = catalog.retain_times(|time| {
            start.is_none_or(|start| start <= time) && end.is_none_or(|end| time < end)
        });
    }
    if catalog.rows.is_empty() {
        let clock = catalog.clock.over(last - first);
        let mut span = format!("{} to {}", clock.time(first), clock.time(last));
        if !span.starts_with(&clock.number(first)) {
            let unit = clock.unit.name();
            span += &format!(
                " ({unit} {} to {})",
                clock.number(first),
                clock.number(last)
            );
        }
        bail!(fault!(
            "empty_selection",
            "the window misses the {}, from {span}: move `start` and `end`",
            counted(catalog.left_out.outside_window, "event")
        ));
    }
    let gaps = Vec::from_iter(bounds.precise_gaps());
    if !gaps.is_empty() {
        catalog.left_out.in_gaps = catalog.retain_times(|time| {
            let next = gaps.partition_point(|&[_, end]| end <= time);
            gaps.get(next).is_none_or(|&[start, _]| time < start)
        });
    }
    ensure!(
        !catalog.rows.is_empty(),
        fault!("empty_selection", "every event lies in a gap: check `gap`")
    );
    Ok(())
}
