//! The five tests of a Poisson process with a constant rate.

use anyhow::Result;
use evstat_core::poisson::{CountTallies, CountTests, KsTest, Verdict, WaitingTimeTest};
use evstat_core::{Error, Events, SimulatedP};
use serde::Serialize;

use crate::or_skipped::{OrSkipped, code_of};
use crate::runner::{Replicates, Runner, STAND_IN_EVENTS};
use crate::timeline::Timeline;
use crate::verdict::MOST_LOOKS;
use evstat_catalog::digits::{counted, grouped, is_at_floor};
use evstat_catalog::message::Usage;
use evstat_catalog::{Warning, warning};

mod figures;
mod finding;
mod report;
mod settings;

pub use settings::Settings;
pub(crate) use settings::{DEFAULT_ALPHA, Intervals, level};

const FULL_SIMULATIONS: u64 = 100_000;
/// Enough for a p-value of 0.0005.
const LEAST_SIMULATIONS: u64 = 2_000;

/// The `tests` section of the output.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct PoissonTests {
    pub intervals: u32,
    pub interval_length: f64,
    /// The most that a test gets. In a verdict, one whose p is plainly large stops sooner.
    pub simulations: u64,
    pub alpha: f64,
    pub ks: Outcome,
    pub multinomial: Outcome,
    pub conditional: Outcome,
    pub brown_zhao: Outcome,
    pub waiting_times: Outcome,
    /// The Bonferroni verdict, in which the waiting times take no part.
    pub reject: bool,
    pub p_bonferroni: f64,
    /// A test in the verdict rejects when its p-value is at most this.
    pub threshold: f64,
    /// The variance of the intervals' counts over their mean, which is 1 for a Poisson process.
    pub index_of_dispersion: Option<f64>,
    /// The same measure of the waits: their standard deviation over their mean.
    pub coefficient_of_variation: Option<f64>,
    /// What was chosen for the user.
    pub notes: Vec<String>,
    /// What may mislead. The output gathers these with those of the other sections.
    #[serde(skip)]
    pub(crate) warnings: Vec<Warning>,
    /// That of the number of events, against a rate that was not fitted to them.
    #[serde(skip)]
    p_count: Option<f64>,
    /// The rate that is tested, in words.
    #[serde(skip)]
    baseline: &'static str,
}

pub type Outcome = OrSkipped<Measured>;

#[derive(Clone, Copy, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Measured {
    pub statistic: f64,
    pub p: f64,
    /// Whether `p` is the least that the simulation can give.
    #[serde(skip)]
    pub(crate) p_is_bound: bool,
    /// The 95 % interval of a simulated p-value.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub p_interval: Option<[f64; 2]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub p_nominal: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub categories: Option<usize>,
}

impl Measured {
    fn simulated(statistic: f64, tally: SimulatedP) -> Self {
        Self {
            statistic,
            p: tally.p(),
            p_is_bound: is_at_floor(tally.p(), tally.replicates()),
            p_interval: Some(tally.interval()),
            ..Self::default()
        }
    }
}

impl PoissonTests {
    /// Whether `p_bonferroni` comes from a simulation that could give no less.
    pub(crate) fn p_is_bound(&self) -> bool {
        let ran = (self.in_verdict().into_iter()).filter_map(|(_, outcome)| outcome.done());
        ran.min_by(|a, b| a.p.total_cmp(&b.p))
            .is_some_and(|test| test.p_is_bound)
    }

    /// The name and outcome of each test that takes part in the verdict.
    pub(crate) fn in_verdict(&self) -> [(&'static str, &Outcome); 4] {
        [
            ("Kolmogorov-Smirnov", &self.ks),
            ("multinomial chi-square", &self.multinomial),
            ("conditional chi-square", &self.conditional),
            ("Brown-Zhao", &self.brown_zhao),
        ]
    }
}

/// Runs every test that applies.
pub(crate) fn run(
    timeline: &Timeline,
    settings: &Settings,
    runner: &Runner,
) -> Result<PoissonTests> {
    let (events, alpha) = (timeline.events(), settings.alpha);
    let mut notes = Vec::new();
    let intervals = choose_intervals(events, settings.cut(timeline.clock)?, &mut notes)?;
    let is_brief = runner.is_brief && settings.simulations.is_none();
    let replicates = match settings.simulations {
        Some(asked) => Replicates::all(asked),
        None if is_brief => {
            // The verdict needs a p of the level over its looks, which four tests share.
            let for_level = (4.0 * MOST_LOOKS / alpha).ceil() as u64;
            let least = for_level.clamp(LEAST_SIMULATIONS, FULL_SIMULATIONS);
            Replicates::in_a_verdict(events.len(), least, FULL_SIMULATIONS)
        }
        None => Replicates::all(default_simulations(events.len(), &mut notes)),
    };
    let simulations = replicates.most;

    let mut ks = KsTest::new(events, &mut vec![0.0; KsTest::scratch_len(events.len())])?;
    let mut waits = waiting_times(events, replicates, is_brief, runner)?;
    // A fit makes these two far too cautious. The counts in short intervals hardly feel it.
    let mut ks_is_bound = false;
    if let Some(expected) = &timeline.expected {
        (ks.p, ks_is_bound) = expected
            .calibrated(ks.p, |hits| hits.times)
            .unwrap_or((ks.p, false));
        if let Outcome::Done(test) = &mut waits
            && let Some(calibrated) = expected.calibrated(test.p, |hits| hits.waits)
        {
            ((test.p, test.p_is_bound), test.p_interval) = (calibrated, None);
        }
        if let Some(hits) = expected.hits {
            notes.push(format!(
                "The p of Kolmogorov-Smirnov and of the waiting times allow for the fit, by fitting {} again.",
                counted(hits.times.replicates() as usize, "simulated catalog")
            ));
        }
    }
    let (tallies, [multinomial, conditional, brown_zhao]) =
        count_tests(events, intervals as usize, replicates, runner)?;
    let verdict = Verdict::new(&ks, &tallies, alpha)?;

    let mut warnings = Vec::from_iter(rounding_warning(timeline, intervals));
    if verdict.tests > 1 && SimulatedP::new(0, simulations).p() > verdict.threshold {
        warnings.push(warning!(
            "too_few_replicates",
            "With {}, the count tests can never reject; raise `simulations` to {} or more.",
            counted(simulations as usize, "simulation"),
            grouped((1.0 / verdict.threshold).ceil() as u64)
        ));
    }
    Ok(PoissonTests {
        intervals,
        interval_length: events.duration() / f64::from(intervals),
        simulations,
        alpha,
        index_of_dispersion: (conditional.done())
            .map(|test| test.statistic / f64::from(intervals - 1)),
        coefficient_of_variation: events.coefficient_of_variation(),
        ks: Outcome::Done(Measured {
            statistic: ks.statistic,
            p: ks.p,
            p_is_bound: ks_is_bound,
            ..Measured::default()
        }),
        multinomial,
        conditional,
        brown_zhao,
        waiting_times: waits,
        reject: verdict.reject,
        p_bonferroni: verdict.p,
        threshold: verdict.threshold,
        notes,
        warnings,
        p_count: timeline
            .expected
            .as_ref()
            .and_then(|expected| expected.p_count()),
        baseline: timeline.clock.baseline(),
    })
}

/// The multinomial, conditional and Brown-Zhao tests.
fn count_tests(
    events: Events<'_>,
    intervals: usize,
    replicates: Replicates,
    runner: &Runner,
) -> Result<(CountTallies, [Outcome; 3])> {
    let scratch = || vec![0.0; CountTests::scratch_len(events.len(), intervals)];
    let tests = match CountTests::new(events, intervals, &mut scratch()) {
        Ok(tests) => tests,
        Err(reason @ Error::TooFewEvents { .. }) => {
            return Ok((CountTallies::default(), [reason; 3].map(skipped)));
        }
        Err(error) => return Err(error.into()),
    };
    let fewest_hits = |all: &CountTallies| {
        let ran = [all.multinomial, all.conditional, all.brown_zhao].into_iter();
        let ran = ran.filter(|tally| tally.replicates() > 0);
        ran.map(|tally| tally.hits()).min().unwrap_or(0)
    };
    let (tallies, _) = runner.replicate_until("Count tests", &tests, replicates, fewest_hits)?;
    let multinomial = match tests.multinomial() {
        Some(test) => Outcome::Done(Measured {
            categories: Some(test.categories),
            p_nominal: test.p_nominal,
            ..Measured::simulated(test.statistic, tallies.multinomial)
        }),
        None => Outcome::skipped(
            "too_few_events",
            "it needs two categories of count that each expect 5 intervals, \
             which takes more events or more intervals",
        ),
    };
    let dispersion = |statistic, tally| Outcome::Done(Measured::simulated(statistic, tally));
    let conditional = dispersion(tests.conditional(), tallies.conditional);
    let brown_zhao = dispersion(tests.brown_zhao(), tallies.brown_zhao);
    Ok((tallies, [multinomial, conditional, brown_zhao]))
}

fn skipped(reason: Error) -> Outcome {
    Outcome::skipped(code_of(&reason.into()), reason)
}

fn waiting_times(
    events: Events<'_>,
    replicates: Replicates,
    is_brief: bool,
    runner: &Runner,
) -> Result<Outcome> {
    let scratch_len = WaitingTimeTest::scratch_len(events.len());
    let test = match WaitingTimeTest::new(events, &mut vec![0.0; scratch_len]) {
        Ok(test) => test,
        Err(reason @ (Error::TooFewEvents { .. } | Error::AllTimesEqual)) => {
            return Ok(skipped(reason));
        }
        Err(error) => return Err(error.into()),
    };
    let simulated = match is_brief {
        true => test.with_at_most(STAND_IN_EVENTS),
        false => test,
    };
    let (tally, _) =
        runner.replicate_until("Waiting times", &simulated, replicates, SimulatedP::hits)?;
    Ok(Outcome::Done(Measured::simulated(test.statistic(), tally)))
}

pub(crate) fn choose_intervals(
    events: Events<'_>,
    choice: Intervals,
    notes: &mut Vec<String>,
) -> Result<u32> {
    let length = match choice {
        Intervals::OnePerEvent => return Ok(u32::try_from(events.len().max(2))?),
        Intervals::Count(count) => return Ok(count),
        Intervals::Length(length) => length,
    };
    let exact = events.duration() / length;
    let count = exact.round();
    if !(2.0..=f64::from(u32::MAX)).contains(&count) {
        let (fault, remedy) = if count < 2.0 {
            ("fewer than 2", "shorter")
        } else {
            ("over 4 billion", "longer")
        };
        let message = format!(
            "the window holds {fault} intervals of that length: give a {remedy} `interval`"
        );
        return Err(Usage(message).into());
    }
    if (exact - count).abs() > 1e-6 {
        notes.push(format!(
            "The window holds {exact:.2} intervals of the length asked for, \
             so it is cut into {count} equal ones."
        ));
    }
    Ok(count as u32)
}

/// Keeps the simulated events near 500 million, but the p-values' floor at 0.0005 or less.
fn default_simulations(events: usize, notes: &mut Vec<String>) -> u64 {
    let simulations = (500_000 / events as u64 * 1_000).clamp(LEAST_SIMULATIONS, FULL_SIMULATIONS);
    if simulations < FULL_SIMULATIONS {
        notes.push(format!(
            "The catalog is large, so the tests use {} simulations in place of {}; \
             `simulations` sets the number.",
            grouped(simulations),
            grouped(FULL_SIMULATIONS)
        ));
    }
    simulations
}

/// Intervals that span unequal numbers of rounding steps have unequal expected counts.
fn rounding_warning(timeline: &Timeline, intervals: u32) -> Option<Warning> {
    let (step, events, intervals) = (
        timeline.resolution.filter(|_| !timeline.dithered)?,
        timeline.events(),
        f64::from(intervals),
    );
    let steps = events.duration() / intervals / step;
    // What that adds to the conditional statistic, against the statistic's own spread.
    let inflation = events.len() as f64 * steps.fract() * (1.0 - steps.fract()) / (steps * steps);
    (inflation > 0.5 * (2.0 * intervals).sqrt()).then(|| {
        warning!(
            "rounded_times",
            "The times appear rounded to {}, which can drive the count tests; give an \
             `interval` that is a multiple of it.",
            timeline.clock.duration(step)
        )
    })
}
