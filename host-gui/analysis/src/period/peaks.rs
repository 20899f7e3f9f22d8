//! The highest peak of a search, and which of its harmonics and aliases is the true period.

use anyhow::{Context as _, Result};
use evstat_core::period::{Block, Pattern, Phases, Search, Statistic, Trial};
use serde::Serialize;

use crate::runner::Runner;

/// The figure's points, at even steps of the period's logarithm.
const POINTS: usize = 1500;
const MOST_CANDIDATES: usize = 32;
/// A peak can be so much higher than its nearest point of the grid.
const SCALLOP: f64 = 1.15;
/// A peak is an alias if the observing pattern carries this share of a signal's power to it.
const LEAKAGE: f64 = 0.25;
/// A lead in the statistic that makes one period 100 times as likely as another.
const CLEAR_LEAD: f64 = 9.2;

#[derive(Clone, Debug)]
pub struct Periodogram {
    /// A frequency, and the highest plain and corrected statistics near it.
    pub points: Vec<[f64; 3]>,
    /// The frequencies of the highest peaks on the grid, highest first.
    pub candidates: Vec<f64>,
    pub best: Trial,
    pub threshold: f64,
}

/// A period that explains the events nearly as well as the best.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Related {
    pub period: f64,
    /// What it is to the best: `harmonic`, `fundamental` or `alias`.
    pub relation: &'static str,
    /// Whether the events rule it out as the source's period.
    pub is_excluded: bool,
}

fn keep_highest(peaks: &mut Vec<[f64; 2]>) {
    peaks.sort_by(|a, b| b[1].total_cmp(&a[1]));
    peaks.truncate(MOST_CANDIDATES);
}

/// A block's points of the figure, and its peaks as frequency and height.
fn digest(block: &Block<'_>, step: f64, ratio: f64) -> (Vec<[f64; 3]>, Vec<[f64; 2]>) {
    let (values, at) = (block.corrected, |index: usize| {
        block.first + index as f64 * step
    });
    let highest = |values: &[f64]| values.iter().fold(0.0, |most: f64, &value| most.max(value));
    let (mut points, mut from) = (Vec::new(), 0);
    while from < values.len() {
        let to = (from + 1 + (at(from) * (ratio - 1.0) / step) as usize).min(values.len());
        points.push([
            at((from + to) / 2),
            highest(&block.plain[from..to]),
            highest(&values[from..to]),
        ]);
        from = to;
    }
    let least = 0.5 * highest(values);
    let is_peak = |&index: &usize| {
        let beside = [index.wrapping_sub(1), index + 1];
        values[index] >= least
            && beside.iter().all(|&other| {
                values
                    .get(other)
                    .is_none_or(|&other| other <= values[index])
            })
    };
    let mut peaks = Vec::from_iter(
        (0..values.len())
            .filter(is_peak)
            .map(|index| [at(index), values[index]]),
    );
    keep_highest(&mut peaks);
    (points, peaks)
}

impl Periodogram {
    pub fn new(
        search: &Search<'_>,
        [low, high]: [f64; 2],
        events: usize,
        runner: &Runner,
    ) -> Result<Self> {
        let ratio = libm::pow(high / low, 1.0 / POINTS as f64);
        let scratch = || vec![0.0; search.scratch_len()];
        let blocks = runner.map(
            "Searching for a period",
            search.blocks(),
            scratch,
            |scratch, index| Ok(digest(&search.block(index, scratch)?, search.step(), ratio)),
        )?;
        let (mut points, mut peaks) = (Vec::new(), Vec::new());
        for (own_points, own_peaks) in blocks {
            points.extend(own_points);
            peaks.extend(own_peaks);
        }
        keep_highest(&mut peaks);
        let mut best: Option<Trial> = None;
        for pair in peaks[..peaks.len().min((2_000_000 / events).max(2))].chunks(2) {
            if best.is_some_and(|best| SCALLOP * pair[0][1] <= best.corrected) {
                break;
            }
            let scratch = || vec![0.0; Phases::SCRATCH_LEN];
            let refine = |scratch: &mut Vec<f64>, index| {
                Ok(search.refine(pair[index as usize][0], scratch)?)
            };
            let trials = runner.map(
                "Testing the highest peaks",
                pair.len() as u64,
                scratch,
                refine,
            )?;
            best = best
                .into_iter()
                .chain(trials)
                .max_by(|a, b| a.corrected.total_cmp(&b.corrected));
        }
        let best = best.context("the periodogram has no peak")?;
        // The grid only screens, and the full test has found nothing higher than the best.
        points
            .iter_mut()
            .for_each(|point| point[2] = point[2].min(best.corrected));
        Ok(Self {
            points,
            candidates: peaks.iter().map(|peak| peak[0]).collect(),
            best,
            threshold: 0.0,
        })
    }
}

/// What is needed to follow a significant peak to its relatives.
pub struct Family<'a> {
    pub phases: &'a Phases<'a>,
    pub pattern: &'a Pattern<'a>,
    pub statistic: Statistic,
    pub range: [f64; 2],
    /// None if one period was given, which then stays the best.
    pub search: Option<&'a Search<'a>>,
}

impl Family<'_> {
    /// The likeliest period, and its relatives.
    pub fn resolve(
        &self,
        mut best: Trial,
        candidates: &[f64],
        scratch: &mut [f64],
    ) -> Result<(Trial, Vec<Related>)> {
        let mut related = Vec::new();
        if let Some(search) = self.search {
            let score = |trial: &Trial| self.phases.score(trial.frequency, self.statistic);
            let is_alias = |&&other: &&f64| {
                let offsets = [other - best.frequency, other + best.frequency];
                offsets[0].abs() * self.pattern.span() > 0.75
                    && offsets
                        .iter()
                        .any(|&offset| self.pattern.leakage(offset) > LEAKAGE)
            };
            let aliases = candidates.iter().filter(is_alias).take(4);
            let mut trials = aliases
                .map(|&near| search.refine(near, scratch))
                .collect::<Result<Vec<_>, _>>()?;
            trials.push(best);
            trials.sort_by(|a, b| score(b).total_cmp(&score(a)));
            best = trials[0];
            related.extend(trials[1..].iter().map(|other| Related {
                period: 1.0 / other.frequency,
                relation: "alias",
                is_excluded: score(&best) - score(other) > CLEAR_LEAD * best.noise,
            }));
        }
        // Each step divides or multiplies by 2 at least, and no statistic has over 20 harmonics.
        for _ in 0..4 {
            let Some(frequency) = self.fundamental(&best, scratch) else {
                break;
            };
            let may_move = matches!(self.statistic, Statistic::H(_))
                && (self.range[0]..=self.range[1]).contains(&frequency);
            let Some(search) = self.search.filter(|_| may_move) else {
                related.push(Related {
                    period: 1.0 / frequency,
                    relation: "fundamental",
                    is_excluded: false,
                });
                break;
            };
            if frequency < best.frequency {
                related.retain(|other| other.relation != "alias");
                related.push(Related {
                    period: 1.0 / best.frequency,
                    relation: "harmonic",
                    is_excluded: true,
                });
            }
            best = search.refine(frequency, scratch)?;
        }
        Ok((best, related))
    }

    /// A whole part or multiple of the frequency that the profile calls for, if there is one.
    fn fundamental(&self, trial: &Trial, scratch: &mut [f64]) -> Option<f64> {
        let frequency = trial.frequency;
        let lower = [2, 3, 5, 7, 11, 13, 17, 19]
            .into_iter()
            .map(|order| frequency / f64::from(order))
            .find(|&lower| {
                self.phases.score(lower, Statistic::Z(1)) > 18.0
                    && self
                        .phases
                        .test(lower, Statistic::Z(1), scratch)
                        .is_ok_and(|test| test.p < 1e-4)
            });
        let has_only_multiples = |&order: &usize| {
            order <= trial.harmonics && trial.p_apart_from(order, trial.harmonics) > 0.01
        };
        lower.or((2..=20)
            .rev()
            .find(has_only_multiples)
            .map(|order| order as f64 * frequency))
    }
}
