//! One answer from many tests.
//!
//! Each test is one look at the catalog. Many looks find something by chance, so the smallest
//! p-value gets the Bonferroni correction: it is multiplied by their number.

mod cards;
mod evidence;
mod missing;
mod second_look;
mod sentences;

use evstat_catalog::digits::{bounded_p_phrase, p_phrase};
use evstat_catalog::{Warning, warning};
use serde::Serialize;

pub(crate) use cards::Cards;
pub use cards::{Card, Tone};
pub use evidence::{Evidence, Findings, Look, Subject, Topic};
pub use missing::MissingColumns;
pub use second_look::SecondLook;

use crate::or_skipped::OrSkipped;
use crate::poisson::PoissonTests;
use crate::sky::Sky;
use crate::timeline::Timeline;

/// Below this many counted events, the verdict says that the tests are weak.
pub const FEW_EVENTS: usize = 10;
/// The number of looks at a catalog with times, sizes, places and directions.
pub const MOST_LOOKS: f64 = 10.0;
/// The topics on which a steady rate is judged.
pub const OF_RATE: &[Topic] = &[Topic::Times, Topic::Places];

/// These follow the other looks, whose places in the list a program may rely on.
const LISTED_LAST: [&str; 3] = ["period", "sizes", "scan"];

/// The `verdict` section.
#[derive(Serialize)]
#[non_exhaustive]
pub struct Verdict {
    /// Whether anything departs from chance, at the level `alpha` over all looks.
    pub finding: bool,
    /// The smallest p-value times the number of looks.
    pub p: f64,
    /// Each test.
    pub looks: Vec<Look>,
    /// The verdict in sentences.
    pub text: String,
    /// The same as short answers.
    pub cards: Vec<Card>,
    /// The times tested again, without what the instrument seems to have done to them.
    pub second_look: Option<SecondLook>,
    /// The analyses for which the catalog lacks columns.
    pub skipped: Vec<MissingColumns>,
    /// Whether the finding is in the times, and not just on the sky.
    #[serde(skip)]
    pub(crate) unsteady: bool,
    #[serde(skip)]
    pub(crate) alpha: f64,
    #[serde(skip)]
    pub(crate) warnings: Vec<Warning>,
}

impl Verdict {
    /// The times and the directions share the level `alpha`, and each get their own sentences.
    pub(crate) fn new(
        timeline: Option<&Timeline>,
        findings: &Findings,
        alpha: f64,
        second_look: Option<SecondLook>,
        skipped: Vec<MissingColumns>,
    ) -> Self {
        let (mut looks, on_sky) = (
            findings.looks(OF_RATE),
            findings.looks(&[Topic::Directions]),
        );
        let count = (looks.len() + on_sky.len()) as f64;
        let unsteady = overall(&looks, count) <= alpha;
        let clustered = overall(&on_sky, count) <= alpha;

        let sky = findings.get::<OrSkipped<Sky>>();
        let subject = if sky.is_some() {
            "The times"
        } else {
            "These events"
        };
        let mut sentences = match timeline {
            Some(timeline) => {
                sentences::of_times(subject, timeline, findings, count, second_look.as_ref())
            }
            None => vec!["No column of times was recognised, so the rate was not tested.".into()],
        };
        if unsteady && sky.and_then(OrSkipped::done).is_some() {
            sentences.push("An instrument that grew or paused changes the rate too.".into());
        }
        let of_others = sentences::of_rejecting(findings, &[Topic::Directions], alpha, count);
        let of_sky = sky.and_then(|sky| match sky {
            // That one test sees nothing says little, where another has found something.
            OrSkipped::Done(sky) if clustered && !sky.clusters_among(count) => None,
            OrSkipped::Done(sky) => Some(sky.finding_among(&on_sky, count)),
            OrSkipped::Skipped { not_applicable, .. } if on_sky.is_empty() => {
                Some(format!("The directions were not tested: {not_applicable}."))
            }
            OrSkipped::Skipped { not_applicable, .. } => Some(format!(
                "Only the scan has tested the directions, as {not_applicable}."
            )),
        });
        // What was found comes first.
        let sky_leads = timeline.is_none() || (clustered && !unsteady);
        let place = if sky_leads { 0 } else { sentences.len() };
        sentences.splice(place..place, of_others.into_iter().chain(of_sky));

        let warnings = match findings.get::<PoissonTests>() {
            Some(tests) if !unsteady => floor_warnings(tests, &looks, count),
            _ => Vec::new(),
        };
        looks.extend(on_sky);
        looks.sort_by_key(|look| LISTED_LAST.contains(&look.id));
        Self {
            finding: unsteady || clustered,
            p: overall(&looks, count),
            looks,
            text: sentences.join(" "),
            cards: Vec::new(),
            second_look,
            skipped,
            unsteady,
            alpha,
            warnings,
        }
    }
}

/// A test whose p-value is the least that its replicates can give might be a finding with more.
pub fn floor_warnings(tests: &PoissonTests, looks: &[Look], count: f64) -> Vec<Warning> {
    let is_at_floor = |permuted: bool| {
        (looks.iter()).any(|look| look.p_is_bound && (look.id == "spacetime") == permuted)
    };
    let lacks_simulations = is_at_floor(false)
        || (tests.in_verdict().iter()).any(|(_, test)| test.done().is_some_and(|t| t.p_is_bound));
    // The count tests share their look with three others.
    let lacks = [
        (lacks_simulations, "simulations", 4.0 * count),
        (is_at_floor(true), "permutations", count),
    ];
    let warning = |(_, replicates, shares): (bool, &str, f64)| {
        warning!(
            "too_few_replicates",
            "A test gave the least p that its {replicates} can, which is too large for a finding \
             among so many tests. Raise `{replicates}` to {} or more.",
            (shares / tests.alpha).ceil()
        )
    };
    lacks
        .into_iter()
        .filter(|&(lacks, ..)| lacks)
        .map(warning)
        .collect()
}

/// The smallest p-value of some of the `count` looks, times that count.
pub fn overall(looks: &[Look], count: f64) -> f64 {
    looks.iter().fold(1f64, |p, look| p.min(look.p * count))
}

/// A p-value that allows for all looks.
pub fn overall_text(p: f64) -> String {
    format!("{} over all tests", p_phrase(p))
}

/// The corrected p-value of some of the `count` looks, in a sentence.
pub fn overall_phrase(looks: &[Look], count: f64) -> String {
    let least = looks.iter().min_by(|a, b| a.p.total_cmp(&b.p));
    let is_bound = least.is_some_and(|look| look.p_is_bound);
    format!(
        "{} over all tests",
        bounded_p_phrase(overall(looks, count), is_bound)
    )
}
