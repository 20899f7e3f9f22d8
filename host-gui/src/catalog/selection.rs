//! Which rows of a table are the events to analyse.

use anyhow::{Result, bail, ensure};
use serde::Serialize;

use super::clock::Clock;
use super::condition::{Condition, Limit};
use super::precise::Precise;
use super::{Bounds, Catalog, ReadOptions, Role, Table, filter};
use crate::digits::counted;
use crate::usage::Usage;

/// The user's choice of events. Times are text, as their meaning depends on the catalog's unit.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Selection {
    pub start: Option<String>,
    pub end: Option<String>,
    /// The starts and ends of stretches without observation.
    pub gaps: Vec<(String, String)>,
    pub min_magnitude: Option<f64>,
    /// In the unit of the catalog's column.
    pub min_energy: Option<f64>,
    pub matches: Vec<Condition>,
}

/// How many rows were left out. Each counts under the first reason that applies.
#[derive(Clone, Copy, Debug, Default, Serialize)]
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
            (self.not_matching, "not matching --where"),
            (self.no_magnitude, "without a magnitude"),
            (self.below_magnitude, "below --min-mag"),
            (self.no_energy, "without an energy"),
            (self.below_energy, "below --min-energy"),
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
    ) -> Result<(Vec<usize>, Vec<String>)> {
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
        let parse =
            |text: &Option<String>| text.as_deref().map(|t| clock.parse_precise(t)).transpose();
        let start = parse(&self.start)?.or(of_file.precise_start());
        let end = parse(&self.end)?.or(of_file.precise_end());
        if let (Some(start), Some(end)) = (start, end)
            && end <= start
        {
            let fault = if end == start { "empty" } else { "reversed" };
            let shown = |text: &Option<String>, time: Precise| {
                text.clone().unwrap_or(time.high.to_string())
            };
            return Err(Usage(format!(
                "the window from {} to {} is {fault}: --end must come after --start",
                shown(&self.start, start),
                shown(&self.end, end)
            )));
        }
        let mut gaps = Vec::from_iter(of_file.precise_gaps());
        for (from, to) in &self.gaps {
            let (start, end) = (clock.parse_precise(from)?, clock.parse_precise(to)?);
            if end <= start {
                return Err(Usage(format!("--gap {from},{to} must end after it starts")));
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
    catalog.warnings.push(format!(
        "The file's window is for the column {}, and is not used: give --start, --end and --gap.",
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
        "--min-mag needs magnitudes, and none were found in {}: name their column with \
         --column magnitude=NAME",
        catalog.table.column_names()
    );
    let limit = Limit::new(least);
    ensure!(
        limit.is_reached_by(largest),
        "no event reaches magnitude {least}: lower --min-mag, as the largest is {largest}"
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
        "no event has an energy: leave out --min-energy"
    );
    let limit = Limit::new(least);
    ensure!(
        limit.is_reached_by(largest),
        "no event reaches energy {least}: lower --min-energy, as the largest is {largest}"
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
        bail!(
            "the window misses the {}, from {span}: move --start and --end",
            counted(catalog.left_out.outside_window, "event")
        );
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
        "every event lies in a gap: check --gap"
    );
    Ok(())
}
