//! A catalog of bins as events, each at a random time within its bin.

use anyhow::{Result, ensure};
use evstat_catalog::digits::{counted, grouped, significant};
use evstat_catalog::{Catalog, Warning, fault, warning};
use evstat_core::bins::Bins;

use super::record::Record;
use super::{Artefacts, ClockWindow, LEAST_EVENTS, Timeline};

/// Of more counts, the tests of event times get a random share.
const MOST_EVENTS: f64 = 1e6;

/// The bins behind a timeline.
pub struct Binning {
    /// The true live time at the end of each.
    ends: Vec<f64>,
    counts: Vec<u32>,
    /// The share of the counts that became events. Live time shrinks by it too, so rates stay true.
    pub share: f64,
    pub usual_width: f64,
}

impl Binning {
    pub fn bins(&self) -> Bins<'_> {
        Bins::new(&self.ends, &self.counts).expect("checked on construction")
    }

    /// Each bin's end and length in true live time, and its count.
    pub fn rows(&self) -> impl Iterator<Item = (f64, f64, u32)> {
        let starts = std::iter::once(&0.0).chain(&self.ends);
        let rows = self.ends.iter().zip(starts).zip(&self.counts);
        rows.map(|((&end, &start), &count)| (end, end - start, count))
    }

    /// The same bins on another clock, which `expected_at` gives for a live time of the events.
    pub(super) fn rescaled(&self, expected_at: impl Fn(f64) -> f64) -> Self {
        let rising = |reached: &mut f64, end: &f64| {
            *reached = (expected_at(end * self.share) / self.share).max(reached.next_up());
            Some(*reached)
        };
        Self {
            ends: self.ends.iter().scan(0.0, rising).collect(),
            counts: self.counts.clone(),
            ..*self
        }
    }

    pub(super) fn warning(&self) -> Option<Warning> {
        (self.share < 1.0).then(|| {
            warning!(
                "thinned_counts",
                "Of {} counts, the tests and the search for changes see a random {} %. They keep \
                 their level, but can miss a slight change that `blocks` and watch find, which use all.",
                grouped(self.bins().events()),
                significant(100.0 * self.share, 2)
            )
        })
    }
}

impl Timeline {
    pub(super) fn of_bins(
        catalog: &Catalog,
        bins: &evstat_catalog::Bins,
        seed: u64,
    ) -> Result<Self> {
        bins.check_one_series()?;
        ensure!(
            bins.events() >= LEAST_EVENTS && bins.counts.len() >= 2,
            fault!(
                "too_few_events",
                "too few counts: it has {} in {}, and the statistics need {LEAST_EVENTS} in two bins at \
                 least: give a longer series",
                bins.events(),
                counted(bins.counts.len(), "bin")
            )
        );
        let sum = |live: &mut f64, exposure: &f64| {
            *live += exposure;
            Some(*live)
        };
        let binning = Binning {
            ends: bins.exposures.iter().scan(0.0, sum).collect(),
            counts: bins.counts.clone(),
            share: (MOST_EVENTS / bins.events() as f64).min(1.0),
            usual_width: bins.usual_width,
        };
        let (share, mut live_times) = (binning.share, Vec::new());
        Bins::new(&binning.ends, &binning.counts)?
            .spread(share, seed, |time| live_times.push(time * share))?;
        let live_ends = binning.ends.iter().map(|end| end * share);
        Ok(Self {
            clock: catalog.clock,
            ties: 0,
            resolution: Some(bins.usual_width),
            dithered: true,
            first_bounds: false,
            last_bounds: false,
            // Bins hide the waits in which these show.
            artefacts: Artefacts::default(),
            record: Record::default(),
            seed,
            window: ClockWindow::of_bins(bins, live_ends, &catalog.bounds),
            live_times,
            binning: Some(binning),
            expected: None,
        })
    }
}
