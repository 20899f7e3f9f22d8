//! Bayesian rate changes. Times are the catalog's, and rates are per unit of live time.

mod blocks;
mod corner;
mod curve;
mod figures;
mod finding;
mod prior;
mod report;
mod settings;

use anyhow::Result;
use evstat_core::Events;
use evstat_core::changes::{self, Draws, Evidence, Options, Parameter, Posterior, WidePrior};
use serde::Serialize;

use crate::runner::Runner;
use crate::timeline::Timeline;
pub use blocks::Blocks;
pub(crate) use blocks::FALSE_POSITIVE;
pub use corner::{Corner, Marginal};
pub use curve::RateCurve;
pub use prior::{Prior, PriorKind};
pub(crate) use report::{show_extras, show_model};
pub use settings::Settings;

/// The posterior mass in each credible interval.
pub(crate) const CREDIBLE_LEVEL: f64 = 0.9;
/// The Bayes factor from which evidence counts as strong (Kass & Raftery 1995).
const STRONG: f64 = 20.0;
const DRAWS: usize = 20_000;

/// The `changes` section. Its first three arrays are indexed by the number of changes.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Changes {
    pub ln_evidence: Vec<f64>,
    pub ln_bayes_factor: Vec<f64>,
    pub probability: Vec<f64>,
    /// The largest numerical error of an ln evidence at 95 %; none when they are exact.
    pub ln_evidence_error: Option<f64>,
    pub ln_bayes_factor_any: f64,
    pub p_bound: f64,
    pub most_probable: usize,
    /// The fewest changes that no other number beats strongly.
    pub needed: usize,
    pub piles_up: bool,
    /// Whether the evidence is strong, and still climbs at the largest number of changes.
    pub still_rises: bool,
    pub prior: Prior,
    pub credible_level: f64,
    /// The models with 0, 1, 2, the needed and the chosen number of changes.
    pub models: Vec<Model>,
    pub rate_curve: RateCurve,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sensitivity: Option<Vec<PriorResult>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub blocks: Option<Blocks>,
    /// Whether the JSON is to have the marginals.
    #[serde(skip)]
    lists_marginals: bool,
}

/// The posterior for one number of changes.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Model {
    pub changes: usize,
    pub times: Vec<Estimate>,
    pub rates: Vec<Estimate>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub marginals: Option<Corner>,
}

/// A median and its credible interval.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Estimate {
    pub low: f64,
    pub median: f64,
    pub high: f64,
}

impl Estimate {
    fn new(interval: changes::Interval, convert: impl Fn(f64) -> f64) -> Self {
        let [low, median, high] = [interval.low, interval.median, interval.high].map(convert);
        Self { low, median, high }
    }
}

/// The Bayes factors for up to two changes under another prior.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct PriorResult {
    pub prior_shape: f64,
    pub prior_mean_ratio: f64,
    pub ln_bayes_factor: Vec<f64>,
}

/// The marginals are tabulated also `for_figures`.
pub(crate) fn run(
    timeline: &Timeline,
    settings: &Settings,
    for_figures: bool,
    runner: &Runner,
) -> Result<Changes> {
    let (options, lists_marginals) = (settings.options(runner.seed)?, settings.marginals);
    let settings = &Settings {
        marginals: lists_marginals || for_figures,
        ..settings.clone()
    };
    let mut result = runner.one("Rate changes", || {
        under_a_suitable_prior(timeline, settings, &options, !runner.p_values_only)
    })?;
    result.lists_marginals = lists_marginals;
    if settings.sensitivity {
        result.sensitivity = Some(sensitivity(timeline, &options, runner)?);
    }
    if settings.blocks {
        result.blocks = Some(Blocks::find(timeline, FALSE_POSITIVE)?);
    }
    Ok(result)
}

/// A wide prior replaces the paper's if that would distort a rate, and if it finds a change.
fn under_a_suitable_prior(
    timeline: &Timeline,
    settings: &Settings,
    options: &Options,
    with_draws: bool,
) -> Result<Changes> {
    let events = timeline.events();
    let mut scratch = vec![0.0; changes::scratch_len(events.len(), options.max_changes)];
    if !settings.prior_is_given()
        && let Some(wide) = WidePrior::replacing(events, options)
    {
        let (evidence, posterior) = solve(events, &wide.options(), &mut scratch, with_draws)?;
        if evidence.fewest_needed(STRONG) > 0 {
            let prior = Prior::new(PriorKind::Wide, &wide.options(), events);
            let mut result = summarise(timeline, settings, &evidence, posterior, prior)?;
            result.p_bound = wide.p_bound(&evidence, &mut scratch)?;
            return Ok(result);
        }
    }
    let kind = match settings.prior_is_given() {
        true => PriorKind::Given,
        false => PriorKind::Paper,
    };
    let prior = Prior::new(kind, options, events);
    let (evidence, posterior) = solve(events, options, &mut scratch, with_draws)?;
    summarise(timeline, settings, &evidence, posterior, prior)
}

/// The evidence, and for draws the posterior, which takes another pass.
fn solve<'a>(
    events: Events<'a>,
    options: &Options,
    scratch: &'a mut [f64],
    with_draws: bool,
) -> Result<(Evidence, Option<Posterior<'a>>)> {
    if !with_draws {
        return Ok((changes::evidence(events, options, scratch)?, None));
    }
    let posterior = Posterior::new(events, options, scratch)?;
    Ok((posterior.evidence().clone(), Some(posterior)))
}

fn summarise(
    timeline: &Timeline,
    settings: &Settings,
    evidence: &Evidence,
    posterior: Option<Posterior<'_>>,
    prior: Prior,
) -> Result<Changes> {
    let needed = evidence.fewest_needed(STRONG);
    let (mut models, mut rate_curve) = Default::default();
    if let Some(mut posterior) = posterior {
        let mut numbers = vec![0, 1, 2, needed, settings.model.unwrap_or(1)];
        numbers.retain(|&changes| changes <= settings.max_changes);
        numbers.sort_unstable();
        numbers.dedup();
        let describe = |changes| model(timeline, &mut posterior, changes, settings.marginals);
        models = numbers.into_iter().map(describe).collect::<Result<_>>()?;
        let detailed = settings.model.unwrap_or(evidence.most_probable());
        rate_curve = curve::trace(timeline, &mut posterior, settings.model, detailed)?;
    }
    Ok(Changes {
        ln_evidence: evidence.ln_evidence().to_vec(),
        ln_bayes_factor: evidence.ln_bayes_factors().collect(),
        probability: evidence.probabilities().collect(),
        ln_evidence_error: evidence.ln_error(),
        ln_bayes_factor_any: evidence.ln_bayes_factor_of_any_change(),
        p_bound: evidence.p_bound(),
        most_probable: evidence.most_probable(),
        needed,
        piles_up: evidence.piles_up(),
        still_rises: evidence.still_rises(STRONG),
        prior,
        credible_level: CREDIBLE_LEVEL,
        models,
        rate_curve,
        sensitivity: None,
        blocks: None,
        lists_marginals: false,
    })
}

fn model(
    timeline: &Timeline,
    posterior: &mut Posterior<'_>,
    changes: usize,
    marginals: bool,
) -> Result<Model> {
    let window = timeline.window();
    let mut buffer = vec![0.0; Draws::buffer_len(DRAWS, changes)];
    let mut draws = posterior.draw(Some(changes), DRAWS, &mut buffer)?;
    let (mut times, mut rates) = (Vec::new(), Vec::new());
    for index in 0..=changes {
        let rate = draws.interval(Parameter::Rate(index), CREDIBLE_LEVEL)?;
        rates.push(Estimate::new(rate, |rate| rate));
        if index < changes {
            let time = posterior.change_time(changes, index, CREDIBLE_LEVEL)?;
            let mut time = Estimate::new(time, |time| window.clock_time(time));
            // A change inside a bin would show at one of its edges.
            if let Some(binning) = &timeline.binning {
                let reach = 0.5 * binning.usual_width;
                time.low = time.low.min(time.median - reach).max(window.start());
                time.high = time.high.max(time.median + reach).min(window.end());
            }
            times.push(time);
        }
    }
    let wanted = marginals && matches!(changes, 1 | 2);
    let marginals = wanted
        .then(|| corner::tabulate(window, &mut draws, changes))
        .transpose()?;
    Ok(Model {
        changes,
        times,
        rates,
        marginals,
    })
}

/// The paper's Table B1, in its order.
fn sensitivity(
    timeline: &Timeline,
    options: &Options,
    runner: &Runner,
) -> Result<Vec<PriorResult>> {
    let events = timeline.events();
    let new_scratch = || vec![0.0; changes::scratch_len(events.len(), 2)];
    runner.map("Other priors", 9, new_scratch, |scratch, index| {
        let mut options = *options;
        options.max_changes = options.max_changes.min(2);
        options.prior_shape = [1.0, 2.0, 4.0][index as usize / 3];
        options.prior_mean_ratio = [0.5, 1.0, 2.0][index as usize % 3];
        let evidence = changes::evidence(events, &options, scratch)?;
        Ok(PriorResult {
            prior_shape: options.prior_shape,
            prior_mean_ratio: options.prior_mean_ratio,
            ln_bayes_factor: evidence.ln_bayes_factors().collect(),
        })
    })
}
