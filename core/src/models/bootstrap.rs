//! P-values that allow for the fit, by simulating from it and fitting again.
//!
//! A fitted model follows its events, so their rescaled times are too regular and the usual
//! p-values too large. One fitted to part of the window errs elsewhere, and makes them too small.

use core::ops::{Add, Range};

use super::etas::Accuracy;
use super::observed::{Knot, Observed, Rate, Stretch};
use super::{Etas, Omori, Trend};
use crate::numeric::random::{Purpose, Random};
use crate::numeric::scratch::Scratch;
use crate::poisson::WaitingTimeTest;
use crate::replicated::batch_of;
use crate::{Error, Events, Replicated, SimulatedP};

/// A model, and how it was fitted.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Fitted<'a> {
    /// With the degree that was asked for, and the stretches that it was fitted on if not all.
    Trend(Trend, Option<usize>, Option<&'a [Stretch]>),
    /// To all the events.
    Omori(Omori),
    /// To all the events.
    Etas(Etas),
}

/// How far events depart from the model that was fitted to them.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Departures {
    /// The Kolmogorov-Smirnov distance of the rescaled times from uniform ones.
    pub times: f64,
    /// That of their waits from exponential ones.
    pub waits: f64,
    /// For ETAS, the gain in log likelihood from a step of the background.
    pub background: f64,
}

/// For each of the [`Departures`], the replicates that reach it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Hits {
    /// Of the times.
    pub times: SimulatedP,
    /// Of the waits.
    pub waits: SimulatedP,
    /// Of the background.
    pub background: SimulatedP,
}

impl Add for Hits {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            times: self.times + other.times,
            waits: self.waits + other.waits,
            background: self.background + other.background,
        }
    }
}

/// The parametric bootstrap of a fit. A replicate whose fit does not converge is not counted.
pub struct Bootstrap<'a> {
    fitted: Fitted<'a>,
    observed: Observed<'a>,
    knots: &'a [Knot],
    /// Those of the observed events.
    pub departures: Departures,
}

impl<'a> Bootstrap<'a> {
    /// The scratch length for so many events, with their history.
    pub const fn scratch_len(events: usize) -> usize {
        events
            .saturating_mul(2)
            .saturating_add(WaitingTimeTest::scratch_len(events))
    }

    /// `knots` are those of the model's own rescaling of the events.
    pub fn new(
        fitted: Fitted<'a>,
        observed: Observed<'a>,
        knots: &'a [Knot],
        scratch: &mut [f64],
    ) -> Result<Self, Error> {
        Ok(Self {
            fitted,
            observed,
            knots,
            departures: departures(fitted, &observed, scratch)?,
        })
    }

    /// As many events as were observed, at sorted uniform places on the model's clock.
    fn draw<'t>(&self, random: &mut Random, times: &'t mut [f64]) -> Observed<'t>
    where
        'a: 't,
    {
        let total = self.knots.last().map_or(0.0, |last| last.expected);
        let times = &mut times[..self.observed.fitted().len()];
        let (mut ln_rest, mut knots) = (0.0, self.knots);
        for (time, later) in times
            .iter_mut()
            .zip((1..=self.observed.fitted().len()).rev())
        {
            ln_rest -= random.exponential() / later as f64;
            let expected = -total * libm::expm1(ln_rest);
            while let [_, next, _, ..] = knots
                && next.expected <= expected
            {
                knots = &knots[1..];
            }
            if let [from, to, ..] = knots {
                let share = (expected - from.expected) / (to.expected - from.expected);
                *time = (from.time + share * (to.time - from.time))
                    .min(to.time)
                    .max(from.time);
            }
        }
        Observed {
            times,
            magnitudes: &[],
            history: 0,
            ..self.observed
        }
    }
}

/// Fits the model anew, from the parameters that it has.
fn departures(
    fitted: Fitted<'_>,
    observed: &Observed<'_>,
    scratch: &mut [f64],
) -> Result<Departures, Error> {
    let events = observed.fitted().len();
    let waits_len = WaitingTimeTest::scratch_len(events);
    let mut scratch = Scratch::new(scratch, events + waits_len)?;
    let (rescaled, rest) = (
        scratch.take::<f64>(events)?,
        scratch.take::<f64>(waits_len)?,
    );
    let trend = match fitted {
        Fitted::Trend(_, degree, None) => Some(Trend::fit(observed, degree)?),
        Fitted::Trend(_, degree, Some(stretches)) => {
            let holder =
                |time: f64| stretches.get(stretches.partition_point(|stretch| stretch.end < time));
            let inside = observed
                .fitted()
                .iter()
                .filter(|&&time| holder(time).is_some_and(|it| it.start <= time));
            let count = rescaled
                .iter_mut()
                .zip(inside)
                .map(|(slot, &time)| *slot = time)
                .count();
            Some(Trend::fit(
                &Observed::new(&rescaled[..count], stretches)?,
                degree,
            )?)
        }
        _ => None,
    };
    let mut slots = rescaled.iter_mut();
    let take = |knot: Knot| {
        if let Some(slot) = knot.rate_at_event.and_then(|_| slots.next()) {
            *slot = knot.expected;
        }
    };
    let mut background = 0.0;
    let total = match (fitted, trend) {
        (Fitted::Omori(model), _) => model.refit(observed, 1e-3)?.model.rescale(observed, take),
        (Fitted::Etas(model), _) => {
            let fit = model.refit(observed)?;
            background = fit.model.step_statistic(observed, fit.ln_likelihood)?;
            fit.model.sweep(observed, Accuracy::Rough, take)
        }
        (Fitted::Trend(model, ..), fit) => {
            fit.map_or(model, |fit| fit.model).rescale(observed, take)
        }
    };
    let distance = |(index, time): (usize, &f64)| {
        let above = time / total - index as f64 / events as f64;
        above.max(1.0 / events as f64 - above)
    };
    Ok(Departures {
        times: rescaled
            .iter()
            .enumerate()
            .map(distance)
            .fold(0.0, f64::max),
        waits: WaitingTimeTest::new(Events::new(rescaled, total)?, rest)?.statistic(),
        background,
    })
}

impl Replicated for Bootstrap<'_> {
    type Tally = Hits;

    fn replicate_scratch_len(&self) -> usize {
        Self::scratch_len(self.observed.times.len())
    }

    fn batch(&self) -> u64 {
        batch_of(self.observed.times.len(), 2000)
    }

    fn replicate(
        &self,
        seed: u64,
        replicates: Range<u64>,
        _: &mut [u32],
        scratch: &mut [f64],
    ) -> Result<Hits, Error> {
        let needed = self.replicate_scratch_len();
        let scratch = scratch
            .get_mut(..needed)
            .ok_or(Error::BufferTooShort { needed })?;
        let (times, scratch) = scratch.split_at_mut(self.observed.times.len());
        let mut hits = Hits::default();
        for replicate in replicates {
            let random = &mut Random::new(seed, Purpose::Bootstrap, replicate);
            let simulated = match self.fitted {
                Fitted::Etas(model) => model.simulate(&self.observed, random, times),
                _ => self.draw(random, times),
            };
            if let Ok(found) = departures(self.fitted, &simulated, scratch) {
                let hit = |found: f64, observed: f64| SimulatedP::of_one(found >= observed);
                hits = hits
                    + Hits {
                        times: hit(found.times, self.departures.times),
                        waits: hit(found.waits, self.departures.waits),
                        background: hit(found.background, self.departures.background),
                    };
            }
        }
        Ok(hits)
    }
}
