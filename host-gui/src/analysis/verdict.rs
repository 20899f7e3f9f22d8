//! One answer from many tests.
//!
//! Looking many times finds something by chance, so the level is shared among the looks.

use evstat_core::SimulatedP;
use serde::Serialize;

use super::overview::Times;
use super::sky::Sky;
use super::spacetime::Exchangeability;
use super::tested::Tested;
use crate::digits::{listed, p_phrase};

/// Below this many counted events, the verdict says that the tests are weak.
pub const FEW_EVENTS: usize = 10;
/// Those of the times, of the places and of the sky.
pub const MOST_LOOKS: f64 = 6.0;
/// Only below this p-value is a finding stated as a fact.
const SURE: f64 = 0.001;

/// The `verdict` section.
#[derive(Clone, Debug, Serialize)]
pub struct Verdict {
    /// Whether anything departs from chance, at the level `alpha` over all looks.
    pub finding: bool,
    /// The smallest p-value times the number of looks.
    pub p: f64,
    pub looks: Vec<Look>,
    pub text: String,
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
}

impl Verdict {
    /// The times and the directions share the level, and each get their own sentences.
    pub fn new(
        times: Option<&Times>,
        spacetime: Option<&Exchangeability>,
        sky: Option<&Tested<Sky>>,
    ) -> Self {
        let mut looks = times.map_or(Vec::new(), |times| looks_in_time(times, spacetime));
        let tested = sky.and_then(Tested::done);
        let on_sky = tested.and_then(|sky| sky.p).map(|p| Look {
            name: "the sky test",
            p,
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
            Some(times) => of_times(subject, times, &looks, count),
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
    let (tests, ripley) = (&times.temporal.tests, times.temporal.ripley.as_ref());
    let is_least = |p: f64, replicates| p <= SimulatedP::new(0, replicates).p();
    let simulated = [
        &tests.multinomial,
        &tests.conditional,
        &tests.brown_zhao,
        &tests.waiting_times,
    ];
    let mut simulated = simulated.into_iter().filter_map(Tested::done);
    let lacks_simulations = simulated.any(|test| is_least(test.p, tests.simulations))
        || ripley.is_some_and(|test| is_least(test.p_global, test.simulations));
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
    let (tests, changes) = (&result.tests, &result.changes);
    let looks = [
        ("the Poisson tests", Some(tests.p_bonferroni)),
        (
            "the waiting times",
            tests.waiting_times.done().map(|test| test.p),
        ),
        (
            "Ripley's K",
            result.ripley.as_ref().map(|ripley| ripley.p_global),
        ),
        ("the search for rate changes", Some(changes.p_bound)),
        ("the space-time test", spacetime.map(|test| test.p)),
    ];
    looks
        .into_iter()
        .filter_map(|(name, p)| Some(Look { name, p: p? }))
        .collect()
}

fn of_times(subject: &str, times: &Times, looks: &[Look], count: f64) -> Vec<String> {
    let (events, clock) = (times.timeline.events().len(), times.timeline.clock);
    let result = &times.temporal;
    let (tests, changes) = (&result.tests, &result.changes);
    let (alpha, p) = (tests.alpha, overall(looks, count));
    let below = |level: f64| {
        let names = looks
            .iter()
            .filter(|look| look.p <= level)
            .map(|look| look.name);
        listed(&names.collect::<Vec<_>>())
    };
    let overall = overall_text(p);
    let clustered = result
        .ripley
        .as_ref()
        .filter(|ripley| ripley.p_global * count <= alpha);
    let mut sentences = Vec::new();
    if p <= alpha {
        let claim = if p < SURE { "are not" } else { "do not look" };
        sentences.push(format!(
            "{subject} {claim} random at a steady rate ({overall}), as shown by {}.",
            below(alpha / count)
        ));
        sentences.push(changes.finding(clock));
        if let Some(ripley) = clustered {
            let width = clock.duration(ripley.width_of_largest_z);
            sentences.push(format!(
                "Close pairs are in excess, most clearly within {width}."
            ));
        }
        if clustered.is_some() || changes.needed > 0 {
            sentences.push("One sequence cannot tell a changing rate from clustering.".into());
        } else if tests
            .conditional
            .done()
            .is_some_and(|test| test.p >= 1.0 - alpha)
        {
            sentences.push("The events are more evenly spaced than chance would have them.".into());
        }
        if times.timeline.has_stray_ties() {
            sentences
                .push("Tied or rounded times may be part of the cause: see the warning.".into());
        }
    } else {
        sentences.push(format!(
            "{subject} are consistent with chance at a steady rate ({overall}), which is \
             no proof of it."
        ));
        let hints = below(alpha);
        if !hints.is_empty() {
            sentences.push(format!(
                "There is a hint of a departure in {hints}, but among this many tests that \
                 can be chance."
            ));
        }
        if changes.needed == 0 {
            sentences.push(changes.finding(clock));
        }
        if events < FEW_EVENTS {
            sentences.push("With so few events, only a gross departure would show.".into());
        }
    }
    sentences
}
