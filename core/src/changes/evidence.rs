//! The evidence for each number of changes, and what follows from it.

use core::f64::consts::LN_2;

use super::MAX_CHANGES;
use super::solve::MESHES;
use crate::numeric::log_sum::ln_sum_exp;

/// Student's t for 95 % with one degree of freedom fewer than there are meshes.
const STUDENT_95: f64 = 2.571;

/// The evidence for 0, 1, 2, ... changes. Every number of changes is equally likely beforehand.
#[derive(Clone, Debug, PartialEq)]
pub struct Evidence {
    ln_evidence: [f64; MAX_CHANGES + 1],
    max_changes: usize,
    ln_error: Option<f64>,
}

impl Evidence {
    pub(super) fn exact(max_changes: usize) -> Self {
        Self {
            ln_evidence: [0.0; MAX_CHANGES + 1],
            max_changes,
            ln_error: None,
        }
    }

    pub(super) fn ln_evidence_mut(&mut self) -> &mut [f64] {
        &mut self.ln_evidence[..=self.max_changes]
    }

    pub(super) fn change_unit(&mut self, ln_unit: f64) {
        self.ln_evidence_mut()
            .iter_mut()
            .for_each(|value| *value += ln_unit);
    }

    /// Takes the mean of independent estimates, and their spread as the error.
    pub(super) fn average(&mut self, estimates: &[[f64; MESHES]]) {
        let count = MESHES as f64;
        let mut largest_variance = 0f64;
        for (mean, estimates) in self.ln_evidence_mut().iter_mut().zip(estimates) {
            *mean = ln_sum_exp(estimates) - libm::log(count);
            let squares = estimates
                .iter()
                .map(|value| (value - *mean) * (value - *mean));
            largest_variance = largest_variance.max(squares.sum::<f64>() / (count - 1.0));
        }
        self.ln_error = Some(STUDENT_95 * libm::sqrt(largest_variance / count));
    }

    /// ln evidence, indexed by the number of changes, in the unit of the times.
    pub fn ln_evidence(&self) -> &[f64] {
        &self.ln_evidence[..=self.max_changes]
    }

    /// The largest numerical error of any ln evidence, at 95 %. It is `None` when they are exact.
    pub fn ln_error(&self) -> Option<f64> {
        self.ln_error
    }

    /// ln Bayes factor against a constant rate, for 0, 1, 2, ... changes.
    pub fn ln_bayes_factors(&self) -> impl Iterator<Item = f64> + '_ {
        self.ln_evidence()
            .iter()
            .map(|value| value - self.ln_evidence[0])
    }

    /// ln Bayes factor of "the rate changed, some number of times" against a constant rate.
    pub fn ln_bayes_factor_of_any_change(&self) -> f64 {
        let ln_mean = ln_sum_exp(&self.ln_evidence()[1..]) - libm::log(self.max_changes as f64);
        ln_mean - self.ln_evidence[0]
    }

    /// The posterior probability of 0, 1, 2, ... changes.
    pub fn probabilities(&self) -> impl Iterator<Item = f64> + '_ {
        let ln_total = ln_sum_exp(self.ln_evidence());
        self.ln_evidence()
            .iter()
            .map(move |value| libm::exp(value - ln_total))
    }

    /// The number of changes with the most evidence.
    pub fn most_probable(&self) -> usize {
        let better = |best: usize, next: usize| {
            if self.ln_evidence[next] > self.ln_evidence[best] {
                next
            } else {
                best
            }
        };
        (1..=self.max_changes).fold(0, better)
    }

    /// The fewest changes that no other number beats by a Bayes factor above `factor`.
    pub fn fewest_needed(&self, factor: f64) -> usize {
        let best = self.most_probable();
        let enough = self.ln_evidence[best] - libm::log(factor);
        (0..best)
            .find(|&changes| self.ln_evidence[changes] >= enough)
            .unwrap_or(best)
    }

    /// A p-value for a constant rate: the reciprocal of the Bayes factor of any change, at most 1.
    /// That factor averages 1 under a constant rate, so Markov's inequality bounds its tail.
    pub fn p_bound(&self) -> f64 {
        libm::exp(-self.ln_bayes_factor_of_any_change()).min(1.0)
    }

    /// Whether the evidence peaks at the largest number of changes allowed, however slightly.
    pub fn piles_up(&self) -> bool {
        self.most_probable() == self.max_changes
    }

    /// Whether more changes may fit better still: the largest number allowed is the best, beats a
    /// constant rate by more than `factor`, and has twice the evidence of one change fewer, beyond
    /// the numerical error.
    pub fn still_rises(&self, factor: f64) -> bool {
        let ln_gain_over =
            |fewer: usize| self.ln_evidence[self.max_changes] - self.ln_evidence[fewer];
        self.piles_up()
            && ln_gain_over(0) > libm::log(factor)
            && ln_gain_over(self.max_changes - 1) > LN_2 + self.ln_error.unwrap_or(0.0)
    }
}
