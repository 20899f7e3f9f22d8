//! Romano's permutation test of whether times are exchangeable, given the places.

mod report;
mod settings;

use anyhow::{Result, ensure};
use evstat_core::SimulatedP;
use evstat_core::spacetime::{self, Sequential, SpaceTime};
use serde::Serialize;

use crate::quakes::QuakeCatalog;
use crate::runner::Runner;
use evstat_catalog::clock::Clock;
use evstat_catalog::digits::{counted, grouped, p_text};
use evstat_catalog::{Warning, fault, warning};

pub(crate) use report::ENOUGH_HITS;
pub use settings::{Quadrants, Settings};

const FULL_PERMUTATIONS: u64 = 10_000;
const LEAST_EVENTS: usize = 3;
const STAGE: &str = "Permutations";

/// The `spacetime` section of the output.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Exchangeability {
    pub events: usize,
    pub quadrants: &'static str,
    /// Phi.
    pub statistic: f64,
    /// Phi times the square of the number of events.
    pub scaled_statistic: u64,
    pub p: f64,
    pub p_interval: [f64; 2],
    pub alpha: f64,
    pub reject: bool,
    /// How many were made.
    pub permutations: u64,
    /// How many of them reached the statistic.
    pub hits: u64,
    /// Absent if the statistic is 0.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub corner: Option<Corner>,
    /// Phi of the first few permutations.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub permuted_statistics: Vec<f64>,
    #[serde(skip)]
    pub(crate) most_permutations: u64,
    #[serde(skip)]
    pub(crate) stop_after: Option<u64>,
    /// Whether the catalog's size lowered the default number of permutations.
    #[serde(skip)]
    pub(crate) scaled_down: bool,
    #[serde(skip)]
    pub(crate) clock: Clock,
    #[serde(skip)]
    pub(crate) warnings: Vec<Warning>,
}

/// Where and when the departure is largest.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Corner {
    pub latitude: f64,
    pub longitude: f64,
    pub time: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub time_utc: Option<String>,
    /// The quadrant, as seen from the corner: `south-west` and so on.
    pub direction: &'static str,
    /// Its events up to that time.
    pub count: u64,
    /// How many it would hold if times were unrelated to places.
    pub expected: f64,
}

/// With `histogram`, it fills `permuted_statistics`.
pub(crate) fn run(
    catalog: &QuakeCatalog,
    settings: &Settings,
    histogram: bool,
    runner: &Runner,
) -> Result<Exchangeability> {
    let events = catalog.events.len();
    ensure!(
        events >= LEAST_EVENTS,
        fault!(
            "too_few_events",
            "too few events: the space-time test has {events}, and needs at least {LEAST_EVENTS}: \
         widen the window or the selection"
        )
    );
    let quadrants = settings.quadrants.unwrap_or(Quadrants::LowerLeft);
    let counted_in = match quadrants {
        Quadrants::All => spacetime::Quadrants::All,
        Quadrants::LowerLeft => spacetime::Quadrants::LowerLeft,
    };
    let limit = spacetime::MAX_EVENTS;
    ensure!(
        events <= limit,
        fault!(
            "too_many_events",
            "the space-time test takes at most {}: raise `min_mag`",
            counted(limit, "event")
        )
    );
    let scratch = || vec![0.0; spacetime::scratch_len(events)];
    let mut storage = vec![0.0; spacetime::storage_len(events)];
    let test = runner.one("Space-time statistic", || {
        SpaceTime::new(catalog.quakes(), counted_in, &mut storage, &mut scratch())
            .map_err(anyhow::Error::from)
    })?;
    let usual = (10_000 / events as u64 * 1_000).clamp(1_000, FULL_PERMUTATIONS);
    let most_permutations = settings.permutations.unwrap_or(usual);
    let (tally, p, p_interval) = permute(&test, events, most_permutations, settings, runner)?;

    let sampled = match histogram {
        true => (500_000 / events as u64)
            .clamp(20, 200)
            .min(tally.replicates()),
        false => 0,
    };
    let permuted_statistics = runner.map("Histogram", sampled, scratch, |scratch, index| {
        Ok(test.permuted_statistic(runner.seed, index, scratch)?)
    })?;
    let observed = test.observed();
    Ok(Exchangeability {
        events,
        quadrants: quadrants.name(),
        statistic: observed.statistic,
        scaled_statistic: observed.scaled,
        p,
        p_interval,
        alpha: settings.alpha,
        reject: p <= settings.alpha,
        permutations: tally.replicates(),
        hits: tally.hits(),
        corner: (observed.scaled > 0).then(|| corner(&test, catalog)),
        permuted_statistics,
        most_permutations,
        stop_after: settings.stop_after,
        scaled_down: settings.permutations.is_none() && usual < FULL_PERMUTATIONS,
        clock: catalog.clock,
        warnings: Vec::from_iter(floor_warning(most_permutations, settings.alpha)),
    })
}

/// The tally, the p-value and its interval.
fn permute(
    test: &SpaceTime<'_>,
    events: usize,
    most: u64,
    settings: &Settings,
    runner: &Runner,
) -> Result<(SimulatedP, f64, [f64; 2])> {
    let scratch = || vec![0.0; spacetime::scratch_len(events)];
    let Some(enough_hits) = settings.stop_after else {
        let (tally, _) = runner.replicate(STAGE, test, most)?;
        return Ok((tally, tally.p(), tally.interval()));
    };
    let mut sequence = Sequential::new(enough_hits, most)?;
    while !sequence.is_done() {
        // The threads work ahead, by little enough that not much is wasted.
        let first = sequence.tally().replicates();
        let batch = (first / 2).clamp(32, 100_000).min(most - first);
        let hits = runner.map(STAGE, batch, scratch, |scratch, offset| {
            let index = first + offset;
            Ok(test
                .simulate(runner.seed, index..index + 1, scratch)?
                .hits()
                > 0)
        })?;
        hits.into_iter().for_each(|hit| sequence.record(hit));
    }
    Ok((sequence.tally(), sequence.p(), sequence.interval()))
}

fn corner(test: &SpaceTime<'_>, catalog: &QuakeCatalog) -> Corner {
    let observed = test.observed();
    let time = catalog.catalog_time(observed.time);
    Corner {
        latitude: observed.latitude,
        longitude: observed.longitude,
        time,
        time_utc: catalog.clock.utc(time),
        direction: match (observed.north, observed.east) {
            (false, false) => "south-west",
            (false, true) => "south-east",
            (true, false) => "north-west",
            (true, true) => "north-east",
        },
        count: observed.count,
        expected: observed.expected,
    }
}

fn floor_warning(permutations: u64, alpha: f64) -> Option<Warning> {
    (SimulatedP::new(0, permutations).p() > alpha).then(|| {
        warning!(
            "too_few_replicates",
            "With {}, the space-time test can never reject; raise `permutations` to {} or more.",
            counted(permutations as usize, "permutation"),
            grouped((1.0 / alpha).ceil() as u64)
        )
    })
}

impl Exchangeability {
    /// One sentence that says no more than the numbers do.
    pub(crate) fn finding(&self) -> String {
        let p = match self.hits {
            0 => format!(
                "p <= {}, the least that {} can give",
                p_text(self.p),
                counted(self.permutations as usize, "permutation")
            ),
            _ => format!("p = {}", p_text(self.p)),
        };
        let size = self.corner.as_ref().map_or(String::new(), |corner| {
            format!(
                "; the largest departure is {} against {:.1} expected",
                counted(corner.count as usize, "event"),
                corner.expected
            )
        });
        match (&self.corner, self.reject) {
            (None, _) => "The space-time test has nothing to go on: all events share one place \
                          or one time, or every place has the same history."
                .into(),
            (_, true) => format!(
                "Where events happen is related to when they happen: the space-time test \
                 rejects times that are unrelated to places ({p}{size})."
            ),
            (_, false) => format!(
                "The space-time test finds no relation between where and when events happen \
                 ({p}{size}), which is no proof that there is none."
            ),
        }
    }

    /// The largest departure in words.
    pub(crate) fn corner_phrase(&self) -> Option<String> {
        let corner = self.corner.as_ref()?;
        Some(format!(
            "{} up to {} {} of latitude {:.3}, longitude {:.3}, against {:.1} expected",
            counted(corner.count as usize, "event"),
            self.clock.time(corner.time),
            corner.direction,
            corner.latitude,
            corner.longitude,
            corner.expected
        ))
    }
}
