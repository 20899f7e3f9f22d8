//! The likelihood of one stretch, with its rate integrated out.
//!
//! Times are in mean waiting times, so the window is as long as there are events. Likelihoods are
//! divided by that of a unit rate, exp(-length), which keeps their logarithms small.

use super::Options;
use crate::Events;
use crate::numeric::elementary::{exp, ln, ln_each};

/// The events in the model's units, and the prior.
#[derive(Clone, Copy)]
pub struct Problem<'a> {
    pub events: Events<'a>,
    pub max_changes: usize,
    pub shape: f64,
    /// 1/theta: the prior weighs as much as `shape` events seen in this time.
    pub prior_time: f64,
    pub wide_prior: bool,
}

impl<'a> Problem<'a> {
    pub fn new(events: Events<'a>, options: &Options) -> Self {
        Self {
            events,
            max_changes: options.max_changes,
            shape: options.prior_shape,
            prior_time: options.prior_shape / options.prior_mean_ratio,
            wide_prior: options.wide_prior,
        }
    }

    pub fn length(&self) -> f64 {
        self.events.len() as f64
    }

    pub fn scaled(&self, live_time: f64) -> f64 {
        live_time / self.events.duration() * self.length()
    }

    pub fn live(&self, time: f64) -> f64 {
        time / self.length() * self.events.duration()
    }

    /// The time of event `index`; past the last, the window's end.
    pub fn time(&self, index: usize) -> f64 {
        self.events
            .times()
            .get(index)
            .map_or(self.length(), |&time| self.scaled(time))
    }

    /// The time at which wait `index` starts: that of the event before it, or the window's start.
    pub fn wait_start(&self, index: usize) -> f64 {
        index.checked_sub(1).map_or(0.0, |event| self.time(event))
    }

    pub fn count_before(&self, time: f64) -> usize {
        self.events
            .times()
            .partition_point(|&event| self.scaled(event) < time)
    }

    /// The likelihood of an empty stretch, not divided by that of a unit rate.
    pub fn empty_stretch(&self, length: f64) -> f64 {
        exp(-self.shape * ln(1.0 + length / self.prior_time))
    }

    /// What turns a logarithm in these units into one in the catalog's.
    pub fn ln_unit(&self) -> f64 {
        self.length() * (libm::log(self.length()) - libm::log(self.events.duration()) - 1.0)
    }
}

/// A problem with its table of gamma functions.
#[derive(Clone, Copy)]
pub struct Model<'a> {
    pub problem: Problem<'a>,
    /// ln(Gamma(k + N) / (Gamma(k) theta^k)) for each count N.
    ln_numerator: &'a [f64],
}

impl<'a> Model<'a> {
    /// The table holds one more value than there are events.
    pub fn new(problem: Problem<'a>, table: &'a mut [f64]) -> Self {
        let shape = problem.shape;
        let ln_prior = shape * ln(problem.prior_time) - libm::lgamma(shape);
        for (count, value) in table.iter_mut().enumerate() {
            *value = libm::lgamma(shape + count as f64) + ln_prior;
        }
        Self {
            problem,
            ln_numerator: table,
        }
    }

    /// ln of Gamma(k+N) / (Gamma(k) theta^k (L + 1/theta)^(k+N)), plus L.
    #[inline(always)]
    pub fn ln_stretch(&self, count: u32, length: f64) -> f64 {
        let ln_length = ln(length + self.problem.prior_time);
        self.ln_numerator[count as usize] + self.ln_rest(count, length, ln_length)
    }

    #[inline(always)]
    fn ln_rest(&self, count: u32, length: f64, ln_length: f64) -> f64 {
        // No count reaches 2^31, and signed numbers convert faster.
        length - (self.problem.shape + f64::from(count as i32)) * ln_length
    }

    /// [`ln_stretch`](Self::ln_stretch) from each of many starts to one end.
    #[inline(always)]
    pub fn ln_stretches(&self, starts: (&[u32], &[f64]), end: (u32, f64), out: &mut [f64]) {
        for (out, time) in out.iter_mut().zip(starts.1) {
            *out = (end.1 - time) + self.problem.prior_time;
        }
        ln_each(out);
        for ((out, count), time) in out.iter_mut().zip(starts.0).zip(starts.1) {
            *out = self.ln_rest(end.0.wrapping_sub(*count), end.1 - time, *out);
        }
        // The table look-ups have their own loop so that the others vectorise.
        for (out, count) in out.iter_mut().zip(starts.0) {
            *out += self.ln_numerator[(end.0 - count) as usize];
        }
    }

    /// ln of K!/T^K, the prior density of K ordered change times.
    pub fn ln_time_prior(&self, changes: usize) -> f64 {
        libm::lgamma(changes as f64 + 1.0) - changes as f64 * libm::log(self.problem.length())
    }
}
