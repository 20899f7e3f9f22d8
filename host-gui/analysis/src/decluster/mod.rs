//! Sorts earthquakes into clusters, and keeps those that stand for them.

use anyhow::Result;
use evstat_core::decluster::{self, Label, Options, Role, Windows};
use evstat_core::{Gap, Quake, Quakes, Window};
use serde::Serialize;

use crate::magnitudes::{Fit, Magnitudes};
use crate::poisson::{self, Intervals};
use crate::quakes::{History, QuakeCatalog};
use crate::runner::Runner;
use evstat_catalog::Warning;
use evstat_catalog::clock::Clock;

mod finding;
mod kept;
mod names;
mod neighbours;
mod report;
mod settings;
mod window_table;

pub(crate) use finding::{MEANING_OF_FAILURE, MEANING_OF_PASS, cautions};
pub use kept::KeptVerdict;
pub(crate) use kept::{Declustered, judge};
pub use neighbours::Neighbours;
pub(crate) use report::{b_values, record};
pub use settings::{Method, Parameters, Settings};
use window_table::WindowTable;

/// How many of the largest clusters the result describes.
const LISTED_CLUSTERS: usize = 10;

/// One method's settings, checked and with their table read.
#[derive(Clone, Debug)]
pub(crate) struct Plan {
    pub method: Method,
    /// The catalog, the runner and `intervals` supply deTest's window, seed and intervals.
    pub options: Options<'static>,
    /// The family of windows, or the file that the table came from.
    pub windows_name: String,
    /// The user's own windows, which replace those of `options`.
    table: Option<WindowTable>,
    metric: decluster::nearest::Metric,
    log_eta: Option<f64>,
    /// The intervals of the tests that deTest sets out to pass.
    intervals: Intervals,
    /// The time from which earlier events take part.
    pub history_from: Option<evstat_catalog::Time>,
}

/// The `decluster` section of the output.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Declustering {
    pub method: &'static str,
    /// Absent for a method without windows.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub windows: Option<String>,
    /// The intervals that deTest used.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub intervals: Option<u32>,
    /// The threshold of nearest neighbours.
    #[serde(flatten)]
    pub neighbours: Option<Neighbours>,
    /// The events that have all that declustering needs.
    pub events: usize,
    pub kept: usize,
    pub removed: usize,
    /// The events before the window that took part. No other count includes them.
    pub history: usize,
    /// The events in the window but outside the region that took part, and are not counted.
    pub outside: usize,
    /// Those that have an event in the window.
    pub clusters: usize,
    /// The share of region and time inside the windows. None for a method without windows.
    pub coverage: Option<f64>,
    /// Of the kept events, over the same magnitudes as the b-value of all events.
    pub b_value_after: Option<Fit>,
    /// What would be kept with the file's earlier events, if they are unused and would matter.
    pub kept_with_history: Option<usize>,
    pub roles: RoleCounts,
    /// Those with the most events, largest first.
    pub largest_clusters: Vec<Cluster>,
    /// One for each event that has all that declustering needs.
    #[serde(skip)]
    pub labels: Vec<Label>,
    #[serde(skip)]
    pub(crate) clock: Clock,
    #[serde(skip)]
    pub(crate) warnings: Vec<Warning>,
}

/// How many events have each role.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct RoleCounts {
    pub single: usize,
    pub mainshock: usize,
    pub foreshock: usize,
    pub aftershock: usize,
    /// Removed by deTest, which forms no clusters.
    pub removed: usize,
}

/// A cluster's events in the window, and its largest event, which may not be selected.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Cluster {
    pub cluster: u32,
    pub events: usize,
    pub first_time: f64,
    pub last_time: f64,
    pub time: f64,
    pub latitude: f64,
    pub longitude: f64,
    pub magnitude: f64,
}

/// `magnitudes` are those of the whole selection.
pub(crate) fn run(
    catalog: &QuakeCatalog,
    magnitudes: Option<&Magnitudes>,
    settings: &Plan,
    runner: &Runner,
) -> Result<Declustering> {
    let mut options: Options<'_> = settings.options;
    options.method = settings.method.in_core().unwrap_or_default();
    if let Some(table) = &settings.table {
        options.windows = Windows::Table(&table.rows);
    }
    let mut warnings = Vec::new();
    let intervals = (settings.method == Method::DeTest)
        .then(|| {
            prepare_detest(
                &mut options,
                catalog,
                settings.intervals,
                runner,
                &mut warnings,
            )
        })
        .transpose()?;

    // deTest forms no clusters, so an earlier event can claim nothing.
    let history = match settings.method {
        Method::DeTest => &History::default(),
        _ => &catalog.history,
    };
    let (used, unused, own) = (&history.used, &history.unused, catalog.quakes().as_slice());
    let (quakes, places) = history.around(used, own);
    let (all_labels, neighbours) = label(&quakes, settings, &options, runner)?;
    let neighbours = neighbours.map(|all| all.of_selected(&places));
    warnings.extend(
        neighbours
            .as_ref()
            .and_then(|it| it.warning(settings.log_eta.is_some())),
    );
    let mut largest_clusters = clusters(catalog, &quakes, &all_labels, &places);
    let labels = Vec::from_iter(places.iter().map(|&place| all_labels[place]));
    // Events outside the region would weigh in as places to cover.
    let covering = [&all_labels[..used.len()], &labels].concat();
    let coverage = match neighbours {
        Some(_) => None,
        None => coverage(catalog, &[used, own].concat(), &covering, &options)?,
    };

    let mut kept_with_history = None;
    if !unused.is_empty() {
        let (quakes, places) = history.around(unused, own);
        let (fuller, _) = label(&quakes, settings, &options, runner)?;
        let fates = places.iter().map(|&place| fuller[place].is_kept());
        if fates.clone().ne(labels.iter().map(|label| label.is_kept())) {
            kept_with_history = Some(fates.filter(|&is_kept| is_kept).count());
        }
    }

    let kept = own.iter().zip(&labels).filter(|(_, label)| label.is_kept());
    let kept_magnitudes: Vec<_> = kept.map(|(quake, _)| quake.magnitude).collect();
    let (events, kept) = (own.len(), kept_magnitudes.len());
    let clusters = largest_clusters.len();
    largest_clusters.sort_by_key(|cluster| std::cmp::Reverse(cluster.events));
    largest_clusters.truncate(LISTED_CLUSTERS);
    let count = |role| labels.iter().filter(|label| label.role() == role).count();
    Ok(Declustering {
        method: settings.method.name(),
        windows: settings
            .method
            .uses_windows()
            .then(|| settings.windows_name.clone()),
        intervals,
        neighbours,
        events,
        kept,
        removed: events - kept,
        history: used.len(),
        outside: history.outside.len(),
        clusters,
        coverage,
        b_value_after: magnitudes.and_then(|all| all.fit_to(&kept_magnitudes)),
        kept_with_history,
        roles: RoleCounts {
            single: count(Role::Single),
            mainshock: count(Role::Mainshock),
            foreshock: count(Role::Foreshock),
            aftershock: count(Role::Aftershock),
            removed: count(Role::Removed),
        },
        largest_clusters,
        labels,
        clock: catalog.clock,
        warnings,
    })
}

fn label(
    quakes: &[Quake],
    plan: &Plan,
    options: &Options<'_>,
    runner: &Runner,
) -> Result<(Vec<Label>, Option<Neighbours>)> {
    runner.one("Declustering", || {
        let mut labels = vec![Label::default(); quakes.len()];
        if plan.method == Method::NearestNeighbour {
            let neighbours = Neighbours::label(quakes, plan.metric, plan.log_eta, &mut labels)?;
            return Ok((labels, Some(neighbours)));
        }
        let mut scratch = vec![0.0; decluster::scratch_len(quakes.len())];
        decluster::decluster(Quakes::new(quakes)?, options, &mut labels, &mut scratch)?;
        Ok((labels, None))
    })
}

/// `quakes` are the history and then the catalog's own. Too few for a window have no coverage.
fn coverage(
    catalog: &QuakeCatalog,
    quakes: &[Quake],
    labels: &[Label],
    options: &Options<'_>,
) -> Result<Option<f64>> {
    let Ok(timeline) = catalog.timeline() else {
        return Ok(None);
    };
    let window = timeline.window();
    let in_days = |gap: &Gap| Gap {
        start: catalog.days(gap.start),
        end: catalog.days(gap.end),
    };
    let mut gaps: Vec<_> = window.gaps().iter().map(in_days).collect();
    gaps.retain(|gap| gap.start < gap.end);
    let (start, end) = (catalog.days(window.start()), catalog.days(window.end()));
    let Ok(period) = Window::with_gaps(start, end, &gaps) else {
        return Ok(None);
    };
    Ok(decluster::coverage(
        Quakes::new(quakes)?,
        labels,
        options,
        period,
    )?)
}

/// Gives deTest the window and intervals of the Poisson tests, and returns their number.
fn prepare_detest(
    options: &mut Options<'_>,
    catalog: &QuakeCatalog,
    intervals: Intervals,
    runner: &Runner,
    warnings: &mut Vec<Warning>,
) -> Result<u32> {
    let timeline = catalog.timeline()?;
    let window = timeline.window();
    if !window.gaps().is_empty() {
        warnings.push(evstat_catalog::warning!(
            "gaps_in_detest",
            "deTest takes gaps for stretches without events, so what it keeps may fail the \
             Poisson tests."
        ));
    }
    let intervals = poisson::choose_intervals(timeline.events(), intervals, &mut Vec::new())?;
    options.detest.start = catalog.days(window.start());
    options.detest.end = catalog.days(window.end());
    options.detest.intervals = intervals as usize;
    options.detest.seed = runner.seed;
    Ok(intervals)
}

/// Every cluster with a selected event, in order of number. `own` are the places of those events.
fn clusters(
    catalog: &QuakeCatalog,
    quakes: &[Quake],
    labels: &[Label],
    own: &[usize],
) -> Vec<Cluster> {
    let mut clusters = std::collections::BTreeMap::new();
    for (index, (quake, label)) in quakes.iter().zip(labels).enumerate() {
        let Some(number) = label.cluster() else {
            continue;
        };
        let time = catalog.catalog_time(quake.time);
        let alone = Cluster {
            cluster: number,
            events: 0,
            first_time: time,
            last_time: time,
            time,
            latitude: quake.latitude,
            longitude: quake.longitude,
            magnitude: quake.magnitude,
        };
        let cluster = clusters.entry(number).or_insert(alone);
        if quake.magnitude > cluster.magnitude {
            *cluster = Cluster {
                events: cluster.events,
                first_time: cluster.first_time,
                ..alone
            };
        }
        if own.binary_search(&index).is_err() {
            continue;
        }
        if cluster.events == 0 {
            cluster.first_time = time;
        }
        cluster.events += 1;
        cluster.last_time = time;
    }
    clusters.retain(|_, cluster| cluster.events > 0);
    clusters.into_values().collect()
}

impl Declustering {
    /// The events that are kept, of the catalog that was declustered.
    pub(crate) fn kept_of(&self, catalog: &QuakeCatalog) -> QuakeCatalog {
        catalog.subset(|event| self.labels[event].is_kept())
    }
}
