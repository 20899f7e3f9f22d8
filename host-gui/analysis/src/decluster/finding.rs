//! What declustering did, and where it can mislead, in plain words.

use super::Declustering;
use crate::quakes::QuakeCatalog;
use evstat_catalog::digits::{counted, grouped, listed, significant};
use evstat_catalog::{Warning, warning};

/// Windows that cover more than this share of region and time draw a warning.
const MOST: f64 = 0.5;

pub const MEANING_OF_PASS: &str = "A pass does not show that the kept events are independent, or \
    the background steady: declustering removes real changes too, and fewer events weaken the \
    tests.";
pub const MEANING_OF_FAILURE: &str = "A failure need not mean that the background changed: \
    declustering leaves some aftershocks and removes some independent events, so simulated \
    catalogs with a steady background often fail too.";

impl Declustering {
    /// The method and its windows: `gk-linked with the gk-table windows`.
    pub(crate) fn method_phrase(&self) -> String {
        match &self.windows {
            Some(windows) => format!("{} with the {windows} windows", self.method),
            None => self.method.into(),
        }
    }

    /// One or two sentences that say no more than the numbers do.
    pub(crate) fn finding(&self) -> String {
        let share = significant(100.0 * self.kept as f64 / self.events as f64, 3);
        let history = match self.history {
            0 => String::new(),
            events => format!(", and a history of {},", counted(events, "earlier event")),
        };
        let history = match self.outside {
            0 => history,
            events => format!(
                "{}, with {} outside the region taking part,",
                history.trim_end_matches(','),
                counted(events, "event")
            ),
        };
        let outcome = format!(
            "Declustering by {}{history} keeps {} of {} ({share} %)",
            self.method_phrase(),
            grouped(self.kept as u64),
            counted(self.events, "event")
        );
        match (self.intervals, self.clusters) {
            (Some(_), _) => format!(
                "{outcome}. This method is a straw man without physical basis: it picks events \
                 so as to pass the Poisson tests."
            ),
            (None, 0) => format!("{outcome} and finds no cluster."),
            (None, clusters) => format!("{outcome} and finds {}.", counted(clusters, "cluster")),
        }
    }

    /// The sentence that follows the one on the b-value before declustering.
    pub(crate) fn b_value_finding(&self) -> String {
        match self.b_value_after {
            Some(fit) => format!(
                "After declustering, the b-value is {}, from {}.",
                fit.text(),
                counted(fit.events, "event")
            ),
            None => "After declustering, too few events are left for a b-value.".into(),
        }
    }

    /// Whether the windows cover so much that the number kept hardly follows the rate.
    pub(crate) fn covers_most(&self) -> bool {
        self.coverage.is_some_and(|share| share > MOST)
    }

    /// The coverage as a percentage.
    pub(crate) fn coverage_text(&self) -> Option<String> {
        self.coverage.map(|share| format!("{:.0} %", 100.0 * share))
    }
}

/// The warnings on these declusterings of one catalog, each once for all the methods.
pub fn cautions(catalog: &QuakeCatalog, results: &[&Declustering]) -> Vec<Warning> {
    let own = results.iter().flat_map(|result| result.warnings.clone());
    own.chain(unused_history(catalog, results))
        .chain(erased_changes(catalog, results))
        .collect()
}

fn list(phrases: impl IntoIterator<Item = String>) -> String {
    let phrases = Vec::from_iter(phrases);
    listed(&Vec::from_iter(phrases.iter().map(String::as_str)))
}

fn unused_history(catalog: &QuakeCatalog, results: &[&Declustering]) -> Option<Warning> {
    let outcomes = list(results.iter().filter_map(|result| {
        let (with, without) = (result.kept_with_history?, result.kept);
        Some(match with == without {
            true => format!("{} keeps as many events but not the same", result.method),
            false => format!(
                "{} keeps {} in place of {}",
                result.method,
                grouped(with as u64),
                grouped(without as u64)
            ),
        })
    }));
    if outcomes.is_empty() {
        return None;
    }
    let earlier = &catalog.history.unused;
    // The start of a day is at or before the first event however it is written.
    let from = catalog.catalog_time(earlier.first()?.time.floor());
    Some(warning!(
        "unused_history",
        "The file has {} before `start`, whose aftershocks in the window pass for independent \
         events. With that history, {outcomes}: add `history_from={}`.",
        counted(earlier.len(), "event"),
        (catalog.clock.utc(from))
            .and_then(|utc| Some(utc.split_once('T')?.0.to_owned()))
            .unwrap_or_else(|| from.to_string())
    ))
}

fn erased_changes(catalog: &QuakeCatalog, results: &[&Declustering]) -> Option<Warning> {
    let covering: Vec<_> = results.iter().filter(|it| it.covers_most()).collect();
    let shares =
        list(covering.iter().filter_map(|result| {
            Some(format!("{} in {}", result.coverage_text()?, result.method))
        }));
    let first = covering.first()?;
    let timeline = catalog.timeline().ok()?;
    let window = timeline.window();
    let edges = [0.25, 0.5, 0.75].map(|part| window.clock_time(part * window.live_duration()));
    let (mut all, mut kept) = ([0; 4], [0; 4]);
    for (quake, label) in catalog.quakes().as_slice().iter().zip(&first.labels) {
        let quarter = edges.partition_point(|&edge| catalog.days(edge) <= quake.time);
        all[quarter] += 1;
        kept[quarter] += u64::from(label.is_kept());
    }
    Some(warning!(
        "windows_cover_most",
        "The declustering windows cover most of the region and time ({shares}), which erases real \
         changes of rate along with the aftershocks. The four quarters of the time hold {} \
         events, of which {} keeps {}. Raise `min_mag`, or try smaller `windows` or `method \
         reasenberg`.",
        list(all.map(grouped)),
        first.method,
        list(kept.map(grouped))
    ))
}
