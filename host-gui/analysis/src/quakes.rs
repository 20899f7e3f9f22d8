//! A catalog's events as the earthquake methods see them: with places, and times in days.

use anyhow::{Context as _, Result, bail, ensure};
use evstat_core::{Quake, Quakes};

use crate::timeline::Timeline;
use evstat_catalog::calendar::SECONDS_PER_DAY;
use evstat_catalog::clock::Clock;
use evstat_catalog::digits::{counted, listed};
use evstat_catalog::{Bounds, Catalog, Role};
use evstat_catalog::{Warning, fault, warning};

mod history;

use crate::analysis::View;
pub use history::History;

/// What a method needs to know of each event.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum QuakeColumns {
    /// A latitude and a longitude.
    Places,
    /// Those, a magnitude, and a time in a known unit.
    Declustering,
}

impl QuakeColumns {
    fn roles(self) -> &'static [Role] {
        match self {
            Self::Places => &[Role::Latitude, Role::Longitude],
            Self::Declustering => &[Role::Latitude, Role::Longitude, Role::Magnitude],
        }
    }

    pub fn met_by(self, catalog: &Catalog) -> bool {
        self.has_columns(catalog)
            && (self == Self::Places || catalog.clock.unit.seconds().is_some())
    }

    /// Whether the catalog has the columns, with a value in each.
    pub fn has_columns(self, catalog: &Catalog) -> bool {
        let has = |&role| {
            catalog
                .values(role)
                .is_some_and(|values| values.iter().any(|v| !v.is_nan()))
        };
        has(&Role::Time) && self.roles().iter().all(has)
    }
}

/// The view of the window in which the analyses of earthquakes stand.
pub const VIEW: View = View {
    key: "decluster",
    title: "Declustering",
    question: "Remove aftershocks, and test what is left",
    place: 40,
};

/// The events that have all that a method needs.
#[derive(Clone)]
pub struct QuakeCatalog {
    /// Each one's index among the catalog's events.
    pub events: Vec<usize>,
    pub clock: Clock,
    /// What was left out.
    pub warnings: Vec<Warning>,
    /// Empty until [`with_history`](Self::with_history) fetches it.
    pub history: History,
    quakes: Vec<Quake>,
    /// The times in the catalog's own unit, which days would round.
    times: Vec<f64>,
    bounds: Bounds,
}

impl QuakeCatalog {
    pub fn new(catalog: &Catalog, needs: QuakeColumns) -> Result<Self> {
        Self::build(catalog, needs).with_context(|| catalog.name.clone())
    }

    fn build(catalog: &Catalog, needs: QuakeColumns) -> Result<Self> {
        let times = catalog.times()?;
        ensure!(
            needs == QuakeColumns::Places || catalog.clock.unit.seconds().is_some(),
            fault!(
                "unknown_time_unit",
                "declustering works in days, and the unit of the times is not known: give `time_unit`"
            )
        );
        let mut events: Vec<_> = (0..catalog.len()).collect();
        let mut warnings = Vec::new();
        for &role in needs.roles() {
            let values = catalog.required(role)?;
            let missing;
            (missing, events) = events
                .into_iter()
                .partition(|&event| values[event].is_nan());
            ensure!(
                !events.is_empty(),
                fault!(
                    "missing_column",
                    "no event has a {role}: name the right column with `column {role}=NAME`"
                )
            );
            if !missing.is_empty() {
                let which = named(catalog, &missing);
                warnings.push(warning!(
                    "missing_values",
                    "Left out for lack of a {role}: {which}."
                ));
            }
        }
        let value = |role, event: usize| {
            catalog
                .values(role)
                .map_or(f64::NAN, |values| values[event])
        };
        if needs == QuakeColumns::Declustering && catalog.values(Role::Depth).is_some() {
            let mut missing = events.clone();
            missing.retain(|&event| value(Role::Depth, event).is_nan());
            if !missing.is_empty() {
                warnings.push(warning!(
                    "missing_values",
                    "Without a depth, and so placed by epicentre alone: {}.",
                    named(catalog, &missing)
                ));
            }
        }
        let days_per_unit = days_per_unit(catalog.clock);
        let quake = |&event: &usize| {
            let quake = Quake {
                time: times[event] * days_per_unit,
                latitude: value(Role::Latitude, event),
                longitude: value(Role::Longitude, event),
                depth: value(Role::Depth, event),
                magnitude: match needs {
                    QuakeColumns::Declustering => value(Role::Magnitude, event),
                    // The core wants a number, which the space-time test never reads.
                    QuakeColumns::Places => 0.0,
                },
            };
            check_place(&quake).with_context(|| catalog.event_name(event))?;
            Ok(quake)
        };
        let quakes = events.iter().map(quake).collect::<Result<Vec<_>>>()?;
        Quakes::new(&quakes)?;
        Ok(Self {
            times: events.iter().map(|&event| times[event]).collect(),
            events,
            clock: catalog.clock,
            warnings,
            history: History::default(),
            quakes,
            bounds: catalog.bounds.clone(),
        })
    }

    pub fn quakes(&self) -> Quakes<'_> {
        Quakes::new(&self.quakes).expect("checked on construction")
    }

    /// A time of the catalog as the core has it.
    pub fn days(&self, catalog_time: f64) -> f64 {
        catalog_time * days_per_unit(self.clock)
    }

    /// The inverse of [`days`](Self::days).
    pub fn catalog_time(&self, days: f64) -> f64 {
        days / days_per_unit(self.clock)
    }

    /// The earthquakes whose index here passes, in the same window and without a history.
    pub fn subset(&self, keep: impl Fn(usize) -> bool) -> Self {
        let kept: Vec<_> = (0..self.quakes.len()).filter(|&i| keep(i)).collect();
        Self {
            events: kept.iter().map(|&i| self.events[i]).collect(),
            clock: self.clock,
            warnings: Vec::new(),
            history: History::default(),
            quakes: kept.iter().map(|&i| self.quakes[i]).collect(),
            times: kept.iter().map(|&i| self.times[i]).collect(),
            bounds: self.bounds.clone(),
        }
    }

    /// These events, for the statistics of times.
    pub fn timeline(&self) -> Result<Timeline> {
        self.timeline_within(&self.bounds)
    }

    /// The same, fixing each end of the window for which an event of `whole` stood that is not here.
    pub fn timeline_in_window_of(&self, whole: &Self) -> Result<Timeline> {
        let lost = |its: Option<&f64>, own| its.copied().filter(|_| its != own);
        let (its, own) = (&whole.times, &self.times);
        let mut bounds = self.bounds.clone();
        bounds.start = bounds.start.or(lost(its.first(), own.first()));
        bounds.end = bounds.end.or(lost(its.last(), own.last()));
        self.timeline_within(&bounds)
    }

    fn timeline_within(&self, bounds: &Bounds) -> Result<Timeline> {
        Timeline::of_times(
            &self.times,
            bounds,
            self.clock,
            "widen the window or the selection",
        )
    }
}

fn days_per_unit(clock: Clock) -> f64 {
    clock
        .unit
        .seconds()
        .map_or(1.0, |seconds| seconds / SECONDS_PER_DAY)
}

fn check_place(quake: &Quake) -> Result<()> {
    if quake.latitude.abs() > 90.0 {
        bail!(fault!(
            "bad_value",
            "its latitude, {}, is past 90 degrees. The columns may be swapped: name them with \
             `column latitude=NAME` `column longitude=NAME`",
            quake.latitude
        ));
    }
    ensure!(
        quake.longitude.abs() <= 360.0,
        fault!(
            "bad_value",
            "its longitude, {}, is past 360 degrees: correct it, or name the right column with \
         `column longitude=NAME`",
            quake.longitude
        )
    );
    Ok(())
}

/// The number of these events, and the first few by name.
fn named(catalog: &Catalog, events: &[usize]) -> String {
    let mut names: Vec<_> = events
        .iter()
        .take(3)
        .map(|&event| catalog.event_name(event))
        .collect();
    if events.len() > names.len() {
        names.push("others".into());
    }
    let names: Vec<_> = names.iter().map(String::as_str).collect();
    format!("{} ({})", counted(events.len(), "event"), listed(&names))
}
