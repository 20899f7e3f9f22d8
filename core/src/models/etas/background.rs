//! One step of the background rate, with all other parameters fitted anew.

use core::array::from_fn;

use super::kernel::Accuracy;
use super::likelihood::{Likelihood, PARAMETERS};
use super::{Etas, check, climb};
use crate::Error;
use crate::models::observed::Observed;
use crate::numeric::newton::{Quadratic, dot};

/// The step is sought at the ends of so many equal parts of the live time.
const PARTS: usize = 60;
/// It leaves this many parts on each side.
const MARGIN: usize = 3;

/// The likeliest step of ETAS's background.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct BackgroundStep {
    /// When it came.
    pub time: f64,
    /// The model with the step, and with the rate before it as `mu`.
    pub before: Etas,
    /// The rate after it.
    pub rate_after: f64,
    /// The standard errors of the two rates at that time, or NaN for one that is next to nothing.
    pub errors: [f64; 2],
    /// The natural logarithm of the likelihood ratio of the step to none.
    pub ln_ratio: f64,
}

impl Etas {
    /// These parameters must be the fit to the same events. [`Bootstrap`](crate::models::Bootstrap)
    /// gives the p-value.
    #[doc(hidden)]
    pub fn background_step(&self, observed: &Observed<'_>) -> Result<BackgroundStep, Error> {
        check(observed)?;
        let (time, coarse) = self.step_on_the_grid(observed, Accuracy::Full)?;
        // With the rest held, the best time is that of an event, or just after one.
        let [before, after] = [coarse[0], coarse[5]].map(libm::exp);
        let (mut gain, mut best, mut live) = (0.0, (f64::MIN, time), LiveTime::new(observed));
        let reach = 3.0 * observed.live_time() / PARTS as f64;
        let middle = observed.live_until(time);
        Likelihood::new(observed, Some(time), Accuracy::Full).at(&coarse, |event, rate, _| {
            let (triggered, live) = (
                rate - if event >= time { after } else { before },
                live.until(event),
            );
            let own = libm::log((before + triggered.max(0.0)) / (after + triggered.max(0.0)));
            for (gain, time) in [(gain, event), (gain + own, event.next_up())] {
                let score = gain - (before - after) * live;
                if score > best.0 && (live - middle).abs() < reach {
                    best = (score, time);
                }
            }
            gain += own;
        });
        let fit = climb(observed, coarse, Some(best.1), Accuracy::Full)?;
        let (before, rate_after) = (Self::of_point(&fit.point), libm::exp(fit.point[5]));
        Ok(BackgroundStep {
            time: best.1,
            before,
            rate_after,
            errors: [before.mu * fit.error_of(0), rate_after * fit.error_of(5)],
            ln_ratio: fit.there.value - self.ln_likelihood(observed)?,
        })
    }

    /// The test's statistic: the gain in log likelihood of a step at the best time of the grid.
    pub(in crate::models) fn step_statistic(
        &self,
        observed: &Observed<'_>,
        ln_likelihood: f64,
    ) -> Result<f64, Error> {
        let (time, point) = self.step_on_the_grid(observed, Accuracy::Rough)?;
        Ok(Likelihood::new(observed, Some(time), Accuracy::Rough)
            .at(&point, |_, _, _| {})
            .value
            - ln_likelihood)
    }

    /// The efficient score, which allows for the other parameters, picks the time without a fit.
    fn step_on_the_grid(
        &self,
        observed: &Observed<'_>,
        accuracy: Accuracy,
    ) -> Result<(f64, [f64; PARAMETERS]), Error> {
        let length = observed.live_time() / PARTS as f64;
        // For each part, the sums over its events of 1 / rate, and of that times each slope.
        let (mut parts, mut outer) = ([(0.0, 0.0, [0.0; PARAMETERS]); PARTS], Quadratic::ZERO);
        let mut live = LiveTime::new(observed);
        Likelihood::new(observed, None, accuracy).at(&self.point(), |time, rate, slopes| {
            let part = &mut parts[((live.until(time) / length) as usize).min(PARTS - 1)];
            *part = (
                part.0 + 1.0 / rate,
                part.1 + 1.0 / (rate * rate),
                from_fn(|i| part.2[i] + slopes[i] / rate),
            );
            outer.add_outer(slopes, 1.0);
        });
        let free = from_fn(|i| outer.information[i][i] > 0.0);
        let whole: f64 = parts.iter().map(|part| part.0 - length).sum();
        let (mut score, mut variance, mut shared) = (0.0, 0.0, [0.0; PARAMETERS]);
        let mut best = (f64::MIN, PARTS / 2);
        for (index, part) in parts.iter().enumerate().rev().take(PARTS - MARGIN) {
            (score, variance) = (score + part.0 - length, variance + part.1);
            shared = from_fn(|i| shared[i] + part.2[i]);
            let Some(solved) = outer.solve(&shared, &free, 1e-9) else {
                continue;
            };
            // With the background at its bound, its own score is not zero.
            let own = score - solved[0] * self.mu * whole;
            let evidence = own * own / (variance - dot(&shared, &solved)).max(1e-9 * variance);
            if index <= PARTS - MARGIN && evidence > best.0 {
                best = (evidence, index);
            }
        }
        let time = LiveTime::new(observed).time_at(best.1 as f64 * length);
        let mut start = self.point();
        let least = libm::log(0.02 * observed.fitted().len() as f64 / observed.live_time());
        (start[0], start[5]) = (start[0].max(least), start[5].max(least));
        Ok((
            time,
            climb(observed, start, Some(time), Accuracy::Rough)?.point,
        ))
    }
}

/// Follows rising times through the stretches.
struct LiveTime<'a> {
    stretches: &'a [crate::models::Stretch],
    passed: f64,
}

impl<'a> LiveTime<'a> {
    fn new(observed: &Observed<'a>) -> Self {
        Self {
            stretches: observed.stretches,
            passed: 0.0,
        }
    }

    /// Moves on while `is_over` holds of a stretch and the live time to its end. The last never is.
    fn current(&mut self, is_over: impl Fn(f64, f64) -> bool) -> f64 {
        while let [first, rest @ ..] = self.stretches
            && !rest.is_empty()
            && is_over(first.end, self.passed + first.end - first.start)
        {
            (self.passed, self.stretches) = (self.passed + first.end - first.start, rest);
        }
        self.stretches.first().map_or(0.0, |first| first.start)
    }

    fn until(&mut self, time: f64) -> f64 {
        let start = self.current(|end, _| end < time);
        self.passed + time - start
    }

    fn time_at(&mut self, live: f64) -> f64 {
        let start = self.current(|_, passed| passed < live);
        start + live - self.passed
    }
}
