//! One answer from many tests.
//!
//! Each test is one look at the catalog. Many looks find something by chance, so the smallest
//! p-value gets the Bonferroni correction: it is multiplied by their number.

mod second_look;
mod sentences;
mod skipped;

use serde::Serialize;

use super::overview::Times;
use super::sky::Sky;
use super::spacetime::Exchangeability;
use super::tested::Tested;
use crate::digits::{bounded_p_phrase, is_at_floor, p_phrase};
pub use second_look::SecondLook;
pub use skipped::Skipped;

/// Below this many counted events, the verdict says that the tests are weak.
pub const FEW_EVENTS: usize = 10;
/// The number of looks at a catalog with times, places and directions.
pub const MOST_LOOKS: f64 = 7.0;

/// The `verdict` section.
#[derive(Serialize)]
pub struct Verdict {
    /// Whether anything departs from chance, at the level `alpha` over all looks.
    pub finding: bool,
    /// The smallest p-value times the number of looks.
    pub p: f64,
    pub looks: Vec<Look>,
    pub text: String,
    /// The times tested again, without what the instrument seems to have done to them.
    pub second_look: Option<SecondLook>,
    /// The analyses for which the catalog lacks columns.
    pub skipped: Vec<Skipped>,
    /// Whether the finding is in the times, and not just on the sky.
    #[serde(skip)]
    pub unsteady: bool,
    #[serde(skip)]
    pub warnings: Vec<String>,
}

/// One question put to the catalog.
#[derive(Clone, Debug, Serialize)]
pub struct Look {
    pub name: &'static str,
    pub p: f64,
    /// Whether `p` is the least that its simulation can give, so that the true one may be lower.
    pub p_is_bound: bool,
}

impl Verdict {
    /// The times and the directions share the level, and each get their own sentences.
    pub fn new(
        times: Option<&Times>,
        spacetime: Option<&Exchangeability>,
        sky: Option<&Tested<Sky>>,
        second_look: Option<SecondLook>,
        skipped: Vec<Skipped>,
    ) -> Self {
        let mut looks = times.map_or(Vec::new(), |times| looks_in_time(times, spacetime));
        let tested = sky.and_then(Tested::done);
        let on_sky = tested.and_then(|sky| sky.p).map(|p| Look {
            name: "the sky test",
            p,
            p_is_bound: false,
        });
        let count = (looks.len() + usize::from(on_sky.is_some())) as f64;
        let unsteady =
            times.is_some_and(|times| overall(&looks, count) <= times.temporal.tests.alpha);
        let clustered = tested.is_some_and(|sky| sky.clusters_among(count));

        let subject = if sky.is_some() {
            "The times"
        } else {
            "These events"
        };
        let mut sentences = match times {
            Some(times) => sentences::of_times(subject, times, &looks, count, second_look.as_ref()),
            None => vec!["No column of times was recognised, so the rate was not tested.".into()],
        };
        if unsteady && tested.is_some() {
            sentences.push("An instrument that grew or paused changes the rate too.".into());
        }
        // What was found comes first.
        let sky_leads = times.is_none() || (clustered && !unsteady);
        if let Some(sky) = sky {
            let sentence = match sky {
                Tested::Done(sky) => sky.finding_among(count),
                Tested::Skipped { not_applicable } => {
                    format!("The directions were not tested: {not_applicable}.")
                }
            };
            sentences.insert(if sky_leads { 0 } else { sentences.len() }, sentence);
        }
        looks.extend(on_sky);
        Self {
            finding: unsteady || clustered,
            p: overall(&looks, count),
            looks,
            text: sentences.join(" "),
            second_look,
            skipped,
            unsteady,
            warnings: (times.filter(|_| !unsteady))
                .map_or(Vec::new(), |times| floor_warnings(times, spacetime, count)),
        }
    }
}

/// A test whose p-value is the least that its replicates can give might be a finding with more.
pub(super) fn floor_warnings(
    times: &Times,
    spacetime: Option<&Exchangeability>,
    count: f64,
) -> Vec<String> {
    let tests = &times.temporal.tests;
    let lacks_simulations = looks_in_time(times, None)
        .iter()
        .any(|look| look.p_is_bound)
        || (tests.in_verdict().iter()).any(|(_, test)| test.done().is_some_and(|t| t.p_is_bound));
    let lacks_permutations = spacetime.is_some_and(|test| test.hits == 0);
    // The count tests share their look with three others.
    [
        (lacks_simulations, "simulations", 4.0 * count),
        (lacks_permutations, "permutations", count),
    ]
    .into_iter()
    .filter(|&(lacks, ..)| lacks)
    .map(|(_, flag, shares)| {
        format!(
            "A test gave the least p that its {flag} can, which is too large for a finding among \
             so many tests. Raise --{flag} to {} or more.",
            (shares / tests.alpha).ceil()
        )
    })
    .collect()
}

/// The smallest p-value of some of the `count` looks, times that count.
fn overall(looks: &[Look], count: f64) -> f64 {
    looks.iter().fold(1f64, |p, look| p.min(look.p * count))
}

/// A p-value that allows for all looks.
pub(super) fn overall_text(p: f64) -> String {
    format!("{} over all tests", p_phrase(p))
}

pub(super) fn looks_in_time(times: &Times, spacetime: Option<&Exchangeability>) -> Vec<Look> {
    let result = &times.temporal;
    let (tests, ripley) = (&result.tests, result.ripley.as_ref());
    let simulated = |p, simulations| (p, is_at_floor(p, simulations));
    let waits = tests.waiting_times.done();
    let looks = [
        (
            "the Poisson tests",
            Some((tests.p_bonferroni, tests.p_is_bound())),
        ),
        (
            "the waiting times",
            waits.map(|test| (test.p, test.p_is_bound)),
        ),
        (
            "Ripley's K",
            ripley.map(|k| simulated(k.p_global, k.simulations)),
        ),
        (
            "the pairs at every scale",
            ripley.map(|k| simulated(k.scales.p_global, k.scales.simulations)),
        ),
        (
            "the search for rate changes",
            Some((result.changes.p_bound, false)),
        ),
        (
            "the space-time test",
            spacetime.map(|test| (test.p, test.hits == 0)),
        ),
    ];
    let look = |(name, outcome): (_, Option<_>)| {
        outcome.map(|(p, p_is_bound)| Look {
            name,
            p,
            p_is_bound,
        })
    };
    looks.into_iter().filter_map(look).collect()
}

/// The corrected p-value of some of the `count` looks, in a sentence.
pub(super) fn overall_phrase(looks: &[Look], count: f64) -> String {
    let least = looks.iter().min_by(|a, b| a.p.total_cmp(&b.p));
    let is_bound = least.is_some_and(|look| look.p_is_bound);
    format!(
        "{} over all tests",
        bounded_p_phrase(overall(looks, count), is_bound)
    )
}
