//! Periods: Z² and the H-test, at one period or over a range.

mod figures;
mod finding;
mod peaks;
mod range;
mod report;
mod settings;

use anyhow::Result;
use evstat_catalog::clock::Clock;
use evstat_catalog::{Catalog, Warning};
use evstat_core::period::{MAX_HARMONICS, Pattern, Phases, Search, Statistic, Trial};
use serde::Serialize;

use crate::runner::Runner;
use crate::timeline::Timeline;
use peaks::Periodogram;
pub use peaks::Related;
use range::Limits;
pub use settings::Settings;

/// The share of the level that the day gets beside a search, and so does the year.
const CALENDAR_SHARE: f64 = 0.1;

/// The `period` section of the output.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Period {
    pub events: usize,
    /// The period that was given, or the best that was found.
    pub best: f64,
    /// Its standard error, if it is significant and was searched for.
    pub error: Option<f64>,
    /// The textbook H there, or Z² of the harmonics that were asked for.
    pub statistic: f64,
    /// That after the observing pattern and the continuum, which gives the p-values.
    pub corrected_statistic: f64,
    pub harmonics: usize,
    /// The most harmonics that the p-values allow for.
    pub most_harmonics: usize,
    /// The mean power near the period, over that of independent events.
    pub continuum: f64,
    pub p_single: f64,
    pub p_global: f64,
    pub alpha: f64,
    pub reject: bool,
    /// Of the strongest harmonic, over the mean rate.
    pub amplitude: f64,
    /// A time at which the rate peaks.
    pub peak: f64,
    /// The shortest and the longest period of the search.
    pub searched: Option<[f64; 2]>,
    pub trials: u64,
    /// The day and the year, where they were tested.
    pub calendar: Vec<CalendarPeriod>,
    /// Harmonics and aliases that could be taken for `best`.
    pub related: Vec<Related>,
    /// The events seen and expected in even bins of phase, which is 0 at the window's start.
    pub profile: Profile,
    #[serde(skip)]
    is_h_test: bool,
    /// The amplitude that a search would have found among independent events.
    #[serde(skip)]
    sensitivity: f64,
    #[serde(skip)]
    periodogram: Option<Periodogram>,
    #[serde(skip)]
    clock: Clock,
    #[serde(skip)]
    warnings: Vec<Warning>,
}

/// A period that is tested by name.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct CalendarPeriod {
    pub name: &'static str,
    pub period: f64,
    pub p_single: f64,
    /// After the correction for all else that was tried.
    pub p_global: f64,
}

#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Profile {
    pub seen: Vec<f64>,
    pub expected: Vec<f64>,
}

/// `most_harmonics` bounds the H-test.
fn run(
    catalog: &Catalog,
    timeline: &Timeline,
    settings: &Settings,
    most_harmonics: usize,
    runner: &Runner,
) -> Result<Period> {
    let (times, knots) = (timeline.elapsed_times(), timeline.pattern());
    let pattern = Pattern::new(&knots)?;
    let limits = Limits::new(catalog, timeline, pattern.span());
    let plan = limits.plan(settings, most_harmonics.min(times.len() / 5).max(1))?;
    let phases = Phases::new(&times, pattern, plan.step)?;
    let (scratch, statistic) = (&mut vec![0.0; Phases::SCRATCH_LEN], plan.statistic);

    let share_of_rest = 1.0 - CALENDAR_SHARE * plan.calendar.len() as f64;
    let (mut best, mut calendar, mut periodogram) = (None::<(Trial, f64)>, Vec::new(), None);
    for &(name, period) in &plan.calendar {
        let trial = runner.one("The day and the year", || {
            Ok(phases.test(1.0 / period, statistic, scratch)?)
        })?;
        let p_global = (trial.p / CALENDAR_SHARE).min(1.0);
        calendar.push(CalendarPeriod {
            name,
            period,
            p_single: trial.p,
            p_global,
        });
        best = best
            .filter(|(other, _)| other.p <= trial.p)
            .or(Some((trial, p_global)));
    }
    let (mut related, mut error, mut trials) = (Vec::new(), None, 0);
    let mut threshold = -2.0 * settings.alpha.ln();
    if let Some(range) = plan.range {
        let search = Search::new(phases, range, statistic)?;
        let mut found = Periodogram::new(&search, range, times.len(), runner)?;
        (trials, threshold) = (
            search.trials(),
            search.threshold(settings.alpha * share_of_rest),
        );
        found.threshold = threshold;
        let p_global = (search.p_global(found.best.corrected) / share_of_rest).min(1.0);
        let mut trial = found.best;
        if p_global <= settings.alpha {
            let peaks = peaks::Family {
                phases: &phases,
                pattern: &pattern,
                statistic,
                range,
                search: Some(&search),
            };
            (trial, related) = peaks.resolve(trial, &found.candidates, scratch)?;
        }
        // A peak at the day is the day, whose period is known exactly.
        let yields_to = |&(named, p): &(Trial, f64)| {
            let is_same = (named.frequency - trial.frequency).abs() * pattern.span() < 0.5;
            p <= settings.alpha && (is_same || p <= p_global)
        };
        if best.as_ref().is_some_and(yields_to) {
            related.clear();
            best = best.map(|(named, p)| (named, p.min(p_global)));
        } else {
            let least = best.map_or(p_global, |(_, p)| p.min(p_global));
            error = (p_global <= settings.alpha)
                .then(|| trial.frequency_error / trial.frequency.powi(2));
            best = Some((trial, least));
        }
        periodogram = Some(found);
    }
    let (trial, p_global) = match (plan.period, best) {
        (None, Some(best)) => best,
        (period, _) => {
            let frequency = 1.0 / period.ok_or_else(|| limits.nothing_to_search())?;
            let mut trial = runner.one("The period", || {
                Ok(phases.test(frequency, statistic, scratch)?)
            })?;
            if trial.p <= settings.alpha {
                let peaks = peaks::Family {
                    phases: &phases,
                    pattern: &pattern,
                    statistic,
                    range: [frequency; 2],
                    search: None,
                };
                (trial, related) = peaks.resolve(trial, &[], scratch)?;
            }
            (trial, trial.p)
        }
    };

    let frequency = trial.frequency;
    let bins = ((times.len() as f64).sqrt() as usize / 8 * 4).clamp(8, 32);
    let mut profile = Profile {
        seen: vec![0.0; bins],
        expected: vec![0.0; bins],
    };
    phases.fold(frequency, &mut profile.seen, &mut profile.expected)?;
    let sinusoids = Vec::from_iter(
        (1..=trial.harmonics).map(|order| phases.sinusoid(order as f64 * frequency)),
    );
    let peak_phase = match sinusoids[..] {
        [(_, phase)] => phase,
        _ => profile.peak_phase(),
    };
    let reject = p_global <= settings.alpha;
    let mut warnings = plan.warnings;
    let is_asked = settings.period.is_some() || !settings.periods.is_empty();
    let shortest = if reject {
        Some(frequency)
    } else {
        plan.range
            .map_or(Some(frequency), |range| Some(range[1]))
            .filter(|_| is_asked)
    };
    warnings.extend(shortest.and_then(|frequency| limits.barycentre_warning(1.0 / frequency)));
    Ok(Period {
        events: times.len(),
        best: plan.period.unwrap_or(1.0 / frequency),
        error,
        statistic: phases
            .plain(
                frequency,
                settings
                    .harmonics
                    .map_or(Statistic::H(MAX_HARMONICS), Statistic::Z),
            )?
            .0,
        corrected_statistic: trial.corrected,
        harmonics: trial.harmonics,
        most_harmonics: statistic.harmonics(),
        continuum: trial.continuum,
        p_single: trial.p,
        p_global,
        alpha: settings.alpha,
        reject,
        amplitude: sinusoids
            .iter()
            .fold(0.0, |most, sinusoid| most.max(sinusoid.0)),
        peak: timeline.window().origin().plus(peak_phase / frequency).high,
        searched: plan.range.map(|[low, high]| [1.0 / high, 1.0 / low]),
        trials,
        calendar,
        related,
        profile,
        is_h_test: settings.harmonics.is_none(),
        sensitivity: (2.0 * threshold / times.len() as f64).sqrt(),
        periodogram,
        clock: limits.clock,
        warnings,
    })
}

impl Profile {
    /// The middle of the bin with the clearest excess.
    fn peak_phase(&self) -> f64 {
        let excess = |bin: &usize| {
            (self.seen[*bin] - self.expected[*bin]) / (self.expected[*bin] + 1.0).sqrt()
        };
        let best = (0..self.seen.len()).max_by(|a, b| excess(a).total_cmp(&excess(b)));
        (best.unwrap_or(0) as f64 + 0.5) / self.seen.len() as f64
    }
}
