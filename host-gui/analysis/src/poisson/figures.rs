//! Samples of the statistics under a steady rate, for figures. The p-values keep only tallies.

use anyhow::Result;
use evstat_core::Events;
use evstat_core::poisson::{CountTests, WaitingTimeTest};
use evstat_core::simulate::Uniform;

use super::PoissonTests;
use crate::figure::Figure;
use crate::figure::distribution::histogram;
use crate::runner::Runner;
use crate::timeline::Timeline;
use evstat_catalog::digits::counted;

/// One test's statistic, for the data and for steady catalogs of as many events.
struct Simulated {
    pub name: &'static str,
    pub observed: f64,
    pub values: Vec<f64>,
}

/// The tests that apply and whose p-values are simulated, each among steady catalogs.
pub fn statistics(
    timeline: &Timeline,
    tests: &PoissonTests,
    runner: &Runner,
) -> Result<Option<Figure>> {
    let samples = simulated(timeline, tests, runner)?;
    let Some(first) = samples.first() else {
        return Ok(None);
    };
    let catalogs = counted(first.values.len(), "simulated steady catalog");
    let panel = |test: &Simulated| histogram(test.name, &test.values, &catalogs, test.observed);
    let title = "The statistics beside those of steady catalogs";
    Ok(Some(Figure::grid(
        "statistics",
        title,
        samples.iter().map(panel),
    )))
}

fn simulated(timeline: &Timeline, tests: &PoissonTests, runner: &Runner) -> Result<Vec<Simulated>> {
    let (count, intervals) = (timeline.events().len(), tests.intervals as usize);
    let catalogs = (2_000_000 / count as u64).clamp(40, 2_000);
    let length = CountTests::scratch_len(count, intervals).max(WaitingTimeTest::scratch_len(count));
    let scratch = || vec![0.0; length];
    let rows = runner.map("Histograms", catalogs, scratch, |scratch, index| {
        let seed = runner.seed.wrapping_add(index + 1);
        let times: Vec<_> = Uniform::new(0.0, 1.0, count as u64, seed)?.collect();
        let events = Events::new(&times, 1.0)?;
        let counts = CountTests::new(events, intervals, scratch).ok();
        let waits = WaitingTimeTest::new(events, scratch).ok();
        Ok([
            counts.and_then(|tests| Some(tests.multinomial()?.statistic)),
            counts.map(|tests| tests.conditional()),
            counts.map(|tests| tests.brown_zhao()),
            waits.map(|test| test.statistic()),
        ])
    })?;
    let [_, multinomial, conditional, brown_zhao] = tests.in_verdict();
    let waits = ("distance of the waiting times", &tests.waiting_times);
    let columns = [multinomial, conditional, brown_zhao, waits].into_iter();
    let applying = columns.enumerate().filter_map(|(column, (name, outcome))| {
        Some(Simulated {
            name,
            observed: outcome.done()?.statistic,
            values: rows.iter().filter_map(|row| row[column]).collect(),
        })
    });
    Ok(applying.collect())
}
