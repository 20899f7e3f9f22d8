//! Which rows of a table are the events to analyse.

mod area;
mod cut;
mod energy;
mod polygon;
mod sessions;
mod window;

use std::path::PathBuf;

use anyhow::Result;
use serde::Serialize;

pub use area::{Circle, Region};
pub(crate) use cut::Cuts;
pub use energy::EnergyUnit;

use super::condition::Condition;
use super::options::field;
use super::{Catalog, ReadOptions, Table, filter};
use super::{Span, Time, settings};
use crate::Warning;

settings! {
    /// The user's choice of events.
    pub struct Selection {
        /// When observation began (included): a date, or a number in the catalog's unit
        start: Option<Time> = None => field("Start", "T");
        /// When observation ended (excluded)
        end: Option<Time> = None => field("End", "T");
        /// A stretch without observation; may be repeated
        gaps: Vec<Span> = Vec::new() => field("Gaps", "START,END").named("gap");
        /// A table of the starts and ends of observation; the time between them is gaps
        sessions: Option<PathBuf> = None => field("Sessions", "FILE");
        /// Keep magnitudes of M and above
        min_magnitude: Option<f64> = None => field("Least magnitude", "M").named("min_mag");
        /// Keep magnitudes of M and below
        max_magnitude: Option<f64> = None => field("Most magnitude", "M").named("max_mag");
        /// Keep energies of E and above, in the catalog's unit or with their own, as in 50keV
        min_energy: Option<f64> = None => field("Least energy", "E"), via |own, field, visitor| {
            energy::visit(&mut own.min_energy, &mut own.min_energy_unit, field, visitor);
        };
        /// The unit of the least energy, if it is not the catalog's
        min_energy_unit: Option<EnergyUnit> = None => field("", ""), via |_, _, _| ();
        /// Keep energies of E and below, in the catalog's unit or with their own, as in 300keV
        max_energy: Option<f64> = None => field("Most energy", "E"), via |own, field, visitor| {
            energy::visit(&mut own.max_energy, &mut own.max_energy_unit, field, visitor);
        };
        /// The unit of the most energy, if it is not the catalog's
        max_energy_unit: Option<EnergyUnit> = None => field("", ""), via |_, _, _| ();
        /// Keep the events in a box, in degrees; W > E crosses the date line
        region: Option<Region> = None => field("Box", "S,N,W,E");
        /// Keep the events in a circle; for directions, RA,DEC,DEGREES
        circle: Option<Circle> = None => field("Circle", "LAT,LON,KM");
        /// Keep the events in a polygon: GeoJSON, or a table of corners that ends with its first
        polygon: Option<PathBuf> = None => field("Polygon", "FILE");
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
    pub above_magnitude: usize,
    pub no_energy: usize,
    pub below_energy: usize,
    pub above_energy: usize,
    pub no_place: usize,
    pub outside_region: usize,
    pub outside_window: usize,
    pub in_gaps: usize,
    pub outside_sessions: usize,
}

impl LeftOut {
    pub(super) fn reasons(self) -> [(usize, &'static str); 13] {
        [
            (self.unreadable, "that cannot be read"),
            (self.not_matching, "not matching `where`"),
            (self.no_magnitude, "without a magnitude"),
            (self.below_magnitude, "below `min_mag`"),
            (self.above_magnitude, "above `max_mag`"),
            (self.no_energy, "without an energy"),
            (self.below_energy, "below `min_energy`"),
            (self.above_energy, "above `max_energy`"),
            (self.no_place, "without a position"),
            (self.outside_region, "outside the region"),
            (self.outside_window, "outside the window"),
            (self.in_gaps, "in gaps"),
            (self.outside_sessions, "outside the sessions"),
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

    /// Applies the limits of magnitude and energy, the region and the window.
    pub(super) fn apply(&self, catalog: &mut Catalog) -> Result<()> {
        let (table, roles) = (&catalog.table, &catalog.roles);
        Cuts::new(self, table, roles)?.apply(catalog)?;
        self.apply_window(catalog)
    }

    /// Whether it has a box, a circle or a polygon.
    #[doc(hidden)]
    pub fn has_region(&self) -> bool {
        self.region.is_some() || self.circle.is_some() || self.polygon.is_some()
    }

    /// The files that it reads.
    #[doc(hidden)]
    pub fn files(&self) -> Vec<PathBuf> {
        Vec::from_iter(self.polygon.iter().chain(&self.sessions).cloned())
    }

    /// The settings that cut by an event's values, each with text that differs if the cut does.
    #[doc(hidden)]
    pub fn cuts(&self) -> Result<Vec<(&'static str, String)>> {
        let polygon = self.polygon.as_deref().map(polygon::read).transpose()?;
        let [least, most] = self.energies();
        let cuts = [
            ("min_mag", self.min_magnitude.map(|it| it.to_string())),
            ("max_mag", self.max_magnitude.map(|it| it.to_string())),
            ("min_energy", least.map(|it| it.to_string())),
            ("max_energy", most.map(|it| it.to_string())),
            ("region", self.region.map(|it| it.to_string())),
            ("circle", self.circle.map(|it| it.to_string())),
            ("polygon", polygon.map(|(_, digest)| digest)),
        ];
        let given = cuts
            .into_iter()
            .filter_map(|(name, text)| Some((name, text?)));
        Ok(given.collect())
    }
}

/// The least and the greatest of the values that are not missing.
fn range(values: &[f64]) -> (f64, f64) {
    let widen = |(low, high): (f64, f64), &value| (low.min(value), high.max(value));
    values.iter().fold((f64::NAN, f64::NAN), widen)
}
