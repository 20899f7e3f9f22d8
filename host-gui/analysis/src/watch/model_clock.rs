//! The clock of an expected rate, whose ticks each hold the same share of an expected event.

use anyhow::{Result, bail, ensure};
use evstat_catalog::fault;
use evstat_catalog::feed::{Row, Shape};
use evstat_catalog::precise::Precise;
use serde::{Deserialize, Serialize};

use super::curve::Curve;
use super::{Fate, Plan};

/// A table's ends may be written with fewer digits than the events. This is a share of its length.
const SLACK: f64 = 1e-6;
/// The share of a bin that may lie outside a table.
pub const BIN_SLACK: f64 = 0.01;

/// How a model's ticks compare with real time. A state keeps it, as it hangs on the first window.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Pace {
    /// The mean length of a tick over the window, so that durations stay those of real time.
    pub tick: f64,
    /// What the model expects in a tick.
    pub expected: f64,
    /// The most ticks in a step of the real clock.
    pub resolution: u64,
}

#[derive(Debug)]
pub struct ModelClock {
    pub epoch: Precise,
    pub curve: Curve,
    pub pace: Pace,
    pub is_absolute: bool,
}

impl Pace {
    /// Over a file's window. A pipe's is all that the curve covers, or else a false-alarm interval.
    pub fn new(
        plan: &Plan,
        (epoch, curve): (Precise, &Curve),
        shape: &Shape,
        rows: &[(usize, Row)],
    ) -> Result<Self> {
        let [start, end] = window(shape, rows).map(|time| Some(time?.since(epoch)));
        let [first, last] = curve.range();
        let interval = plan.settings.false_alarm_every;
        let start = start.unwrap_or(if first.is_finite() { first } else { 0.0 });
        let end = end
            .filter(|&end| end > start)
            .unwrap_or(match last.is_finite() {
                true => last,
                false => start + interval.unwrap_or(1e12 * plan.tick),
            });
        let (mut live, mut expected) = (end - start, curve.between(start, end));
        for gap in shape.bounds.precise_gaps() {
            let [from, to] = gap.map(|time| time.since(epoch).max(start).min(end));
            (live, expected) = (live - (to - from), expected - curve.between(from, to));
        }
        let mean = expected / live;
        ensure!(
            (1e-100..1e100).contains(&mean),
            fault!(
                "cannot_analyse",
                "it expects no events in the window: check its values, `start` and `end`"
            )
        );
        // Finer than the real tick, for where the rate is low, yet few enough to count.
        let tick = (1e-12 * live).clamp(1e-6 * plan.tick, plan.tick);
        let tick = tick.max(1e-18 * interval.unwrap_or(0.0));
        let most = curve.most_in(plan.grain(), [start, end]) / (mean * tick);
        Ok(Self {
            tick,
            expected: mean * tick,
            resolution: match plan.settings.bin {
                Some(_) => 1,
                None => (most.round() as u64).max(1),
            },
        })
    }
}

/// The ends of a feed, as far as they are known.
fn window(shape: &Shape, rows: &[(usize, Row)]) -> [Option<Precise>; 2] {
    let time = |row: Option<&(usize, Row)>| row?.1.time();
    [
        shape.bounds.precise_start().or(time(rows.first())),
        shape.bounds.precise_end().or(time(rows.last())),
    ]
}

impl Curve {
    /// Whether it says something of a time, give or take `slack`.
    pub fn covers(&self, place: f64, slack: f64) -> bool {
        let [first, last] = self.range();
        let slack = match last.is_finite() {
            true => slack.max(SLACK * (last - first)),
            false => slack,
        };
        (first - slack..=last + slack).contains(&place)
    }

    /// Why it rules out a row at this time from the epoch. The `step` is the clock's, or a bin.
    pub fn refusal(&self, row: Row, place: f64, step: f64) -> Option<Fate> {
        let (from, to, count, slack) = match row {
            Row::Event(_) => {
                let [first, last] = self.range();
                let place = place.max(first).min(last);
                // Wide enough for the integral to grow by more than its rounding.
                let reach = step.max(1e-9 * place.abs());
                (place - reach, place + reach, 1, step)
            }
            Row::Bin { count, .. } => (place, place + step, count.unwrap_or(0), BIN_SLACK * step),
            Row::Exposed { live, count, .. } => (place, place + live, count, BIN_SLACK * live),
        };
        if !self.covers(place, slack) {
            return Some(Fate::Uncovered);
        }
        // A bin that reaches past the table's end is not judged.
        let is_judged = matches!(row, Row::Event(_)) || self.covers(to, slack);
        let may_be_zero = matches!(self, Self::Table { .. }) && is_judged;
        (may_be_zero && count > 0 && self.between(from, to) <= 0.0).then_some(Fate::Unexpected)
    }

    /// Refuses a window that it does not cover, and a file with a row that it rules out.
    pub fn check(
        &self,
        epoch: Precise,
        step: f64,
        shape: &Shape,
        rows: &[(usize, Row)],
    ) -> Result<()> {
        let time = |place: f64| shape.clock.time(epoch.plus(place).high);
        let refused = |fate: Fate| {
            rows.iter().filter_map(move |&(_, row)| {
                let place = row.time()?.since(epoch);
                (self.refusal(row, place, step) == Some(fate)).then_some(place)
            })
        };
        let mut ends = window(shape, rows).into_iter().flatten();
        if !ends.all(|end| self.covers(end.since(epoch), step))
            || refused(Fate::Uncovered).next().is_some()
        {
            bail!(match self.range() {
                [first, last] if last.is_finite() => fault!(
                    "not_covered",
                    "it does not cover the window. It runs from {} to {}: keep `start` and `end` \
                     within that",
                    time(first),
                    time(last)
                ),
                [first, _] => fault!(
                    "not_covered",
                    "its mainshock, at {}, lies in the window: let `start` follow it",
                    time(first)
                ),
            });
        }
        let mut impossible = refused(Fate::Unexpected);
        if let Some(first) = impossible.next() {
            bail!(fault!(
                "unexpected_event",
                "it expects no event at {}, where one came ({} such in all): correct it, or leave \
                 that time out with `gap`",
                time(first),
                1 + impossible.count()
            ));
        }
        Ok(())
    }
}
