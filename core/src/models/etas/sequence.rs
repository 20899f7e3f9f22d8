//! ETAS along a sequence of events: its clock, and a simulated sequence like it.

use super::kernel::{Accuracy, Kernel, Terms, ZEROS};
use super::likelihood::Likelihood;
use super::{Etas, check};
use crate::Error;
use crate::models::observed::{Knot, Observed, next_knot};
use crate::numeric::elementary::exp;
use crate::numeric::random::Random;
use crate::numeric::vector::{LANES, sum_lanes, vectorised};

/// A simulated sequence ends by this many times the observed one's length.
const LONGEST_SIMULATION: f64 = 3.0;

/// The rate that past events trigger.
struct Triggering {
    kernel: Kernel,
    /// Each weight over its rate.
    masses: Terms,
    sums: Terms,
    time: f64,
    /// The rate of the events before `time`, and the productivity of those at it.
    rate: f64,
    pending: f64,
    alpha: f64,
}

impl Triggering {
    /// As of the start of observation, for lags of up to `reach` times those observed.
    #[inline(always)]
    fn after_history(
        model: &Etas,
        observed: &Observed<'_>,
        reach: f64,
        accuracy: Accuracy,
    ) -> Self {
        let span = Likelihood::new(observed, None, accuracy).span();
        let kernel = Kernel::new(reach * span, model.point()[1], model.c, model.p, accuracy);
        let mut masses = ZEROS;
        for term in 0..kernel.chunks * LANES {
            let (chunk, lane) = (term / LANES, term % LANES);
            masses[chunk][lane] = kernel.weights[chunk][lane] / kernel.rates[chunk][lane];
        }
        let mut own = Self {
            kernel,
            masses,
            sums: ZEROS,
            time: observed.end - span,
            rate: 0.0,
            pending: 0.0,
            alpha: model.alpha,
        };
        for (&time, &magnitude) in observed
            .times
            .iter()
            .zip(observed.magnitudes)
            .take(observed.history)
        {
            own.advance(time);
            own.add(magnitude);
        }
        own
    }

    /// Returns the events triggered on the way.
    #[inline(always)]
    fn advance(&mut self, time: f64) -> f64 {
        let lag = time - self.time;
        if lag <= 0.0 {
            return 0.0;
        }
        let [mut spent, mut rate] = [[0.0; LANES]; 2];
        for chunk in 0..self.kernel.chunks {
            for lane in 0..LANES {
                let power = self.kernel.rates[chunk][lane] * lag;
                let decay = if power < 100.0 { exp(-power) } else { 0.0 };
                // The series keeps the digits that 1 - decay would lose.
                let lost = if power < 1e-5 {
                    power * (1.0 - 0.5 * power)
                } else {
                    1.0 - decay
                };
                let sum = self.sums[chunk][lane] + self.pending;
                spent[lane] += self.masses[chunk][lane] * sum * lost;
                self.sums[chunk][lane] = sum * decay;
                rate[lane] += self.kernel.weights[chunk][lane] * sum * decay;
            }
        }
        (self.time, self.rate, self.pending) = (time, sum_lanes(rate), 0.0);
        sum_lanes(spent)
    }

    #[inline(always)]
    fn add(&mut self, magnitude: f64) {
        self.pending += exp(self.alpha * magnitude);
    }
}

impl Etas {
    /// As [`Rate::rescale`](crate::models::Rate::rescale). An event is background with the chance
    /// `mu` over its rate.
    pub fn rescale(&self, observed: &Observed<'_>, take: impl FnMut(Knot)) -> Result<f64, Error> {
        check(observed)?;
        Ok(self.sweep(observed, Accuracy::Full, take))
    }

    /// A rough one has no knots between the events.
    pub(in crate::models) fn sweep(
        &self,
        observed: &Observed<'_>,
        accuracy: Accuracy,
        mut take: impl FnMut(Knot),
    ) -> f64 {
        vectorised(
            #[inline(always)]
            || {
                let mut triggering = Triggering::after_history(self, observed, 1.0, accuracy);
                let events = observed.times.iter().zip(observed.magnitudes);
                let (mut events, mut expected) = (events.skip(observed.history).peekable(), 0.0);
                for stretch in observed.stretches() {
                    triggering.advance(stretch.start);
                    let (mut time, mut rate_at_event) = (stretch.start, None);
                    loop {
                        take(Knot {
                            time,
                            expected,
                            rate_at_event,
                        });
                        let reach = match accuracy {
                            Accuracy::Full => next_knot(observed, time).min(stretch.end),
                            Accuracy::Rough => stretch.end,
                        };
                        let event = events.next_if(|(event, _)| **event <= reach);
                        if event.is_none() && time >= stretch.end {
                            break;
                        }
                        let next = event.map_or(reach, |(&time, _)| time);
                        expected += self.mu * (next - time) + triggering.advance(next);
                        (time, rate_at_event) = (next, event.map(|_| self.mu + triggering.rate));
                        if let Some((_, &magnitude)) = event {
                            triggering.add(magnitude);
                        }
                    }
                }
                expected
            },
        )
    }

    /// Draws new times for the fitted events, which keep their magnitudes and their order, by
    /// thinning. So the sequence has the same mainshocks, and cannot explode. It ends where one
    /// more event would come.
    pub(in crate::models) fn simulate<'a>(
        &self,
        like: &Observed<'a>,
        random: &mut Random,
        times: &'a mut [f64],
    ) -> Observed<'a> {
        let latest = like.start() + LONGEST_SIMULATION * (like.end - like.start());
        let (mut count, mut end) = (like.history, latest);
        times[..count].copy_from_slice(&like.times[..count]);
        vectorised(
            #[inline(always)]
            || {
                let mut triggering =
                    Triggering::after_history(self, like, LONGEST_SIMULATION, Accuracy::Rough);
                let at_once: f64 = triggering.kernel.weights.as_flattened().iter().sum();
                for stretch in (Observed {
                    end: latest,
                    ..*like
                })
                .stretches()
                {
                    triggering.advance(stretch.start);
                    loop {
                        // Until the next event the rate only falls.
                        let most = self.mu + triggering.rate + at_once * triggering.pending;
                        let time = (triggering.time + random.exponential() / most)
                            .max(triggering.time.next_up());
                        if time >= stretch.end {
                            break;
                        }
                        triggering.advance(time);
                        if random.uniform() * most >= self.mu + triggering.rate {
                            continue;
                        }
                        let Some(&magnitude) = like.magnitudes.get(count) else {
                            end = time;
                            return;
                        };
                        times[count] = time;
                        triggering.add(magnitude);
                        count += 1;
                    }
                }
            },
        );
        Observed {
            times: &times[..count],
            magnitudes: &like.magnitudes[..count],
            end,
            ..*like
        }
    }
}
