//! The events that a model is fitted to, and the rescaling of their times.

use crate::Error;
use crate::error::require;

/// A time of unbroken observation.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Stretch {
    /// When it began.
    pub start: f64,
    /// When it ended.
    pub end: f64,
    /// The share of it that was live.
    pub live: f64,
}

impl Stretch {
    /// One that was live throughout.
    pub const fn new(start: f64, end: f64) -> Self {
        Self {
            start,
            end,
            live: 1.0,
        }
    }
}

/// Event times, and when they could have been seen.
#[derive(Clone, Copy, Debug)]
pub struct Observed<'a> {
    /// The history, and then the events that are fitted.
    pub(super) times: &'a [f64],
    pub(super) magnitudes: &'a [f64],
    pub(super) history: usize,
    pub(super) stretches: &'a [Stretch],
    /// It replaces the last stretch's, as a simulated sequence has its own.
    pub(super) end: f64,
}

impl<'a> Observed<'a> {
    /// From sorted times, which lie in the stretches. Those are in order and do not overlap.
    pub fn new(times: &'a [f64], stretches: &'a [Stretch]) -> Result<Self, Error> {
        Self::with_history(times, &[], 0, stretches)
    }

    /// For ETAS. The first `history` events trigger others and are not fitted. `magnitudes` are
    /// counted from the reference magnitude, one for each time.
    pub fn with_history(
        times: &'a [f64],
        magnitudes: &'a [f64],
        history: usize,
        stretches: &'a [Stretch],
    ) -> Result<Self, Error> {
        require(
            times
                .iter()
                .chain(magnitudes)
                .all(|value| value.is_finite()),
            Error::NotFinite,
        )?;
        require(times.is_sorted(), Error::Unsorted)?;
        let (Some(first), Some(last)) = (stretches.first(), stretches.last()) else {
            return Err(Error::EmptyWindow);
        };
        let is_sound = |stretch: &Stretch| {
            stretch.start <= stretch.end && stretch.live > 0.0 && stretch.live.is_finite()
        };
        let are_apart = stretches.is_sorted_by(|earlier, later| earlier.end <= later.start);
        require(are_apart && stretches.iter().all(is_sound), Error::BadGaps)?;
        require((last.end - first.start).is_normal(), Error::EmptyWindow)?;
        let (earlier, fitted) = times
            .split_at_checked(history)
            .ok_or(Error::OutsideWindow)?;
        let is_inside = |&time: &f64| {
            let holder = stretches.get(stretches.partition_point(|stretch| stretch.end < time));
            holder.is_some_and(|stretch| stretch.start <= time)
        };
        let is_earlier = earlier.last().is_none_or(|&time| time <= first.start);
        require(
            is_earlier && fitted.iter().all(is_inside),
            Error::OutsideWindow,
        )?;
        Ok(Self {
            times,
            magnitudes,
            history,
            stretches,
            end: last.end,
        })
    }

    /// The times of the events that are fitted.
    pub fn fitted(&self) -> &'a [f64] {
        self.times.get(self.history..).unwrap_or_default()
    }

    /// The time in which they could have been seen.
    pub fn live_time(&self) -> f64 {
        self.live_until(self.end)
    }

    pub(super) fn live_until(&self, time: f64) -> f64 {
        let live =
            |stretch: Stretch| stretch.live * (stretch.end.min(time) - stretch.start).max(0.0);
        self.stretches().map(live).sum()
    }

    pub(super) fn start(&self) -> f64 {
        self.stretches.first().map_or(0.0, |first| first.start)
    }

    pub(super) fn stretches(&self) -> impl Iterator<Item = Stretch> + Clone + 'a {
        let (end, count) = (self.end, self.stretches.len());
        let begun = (1..)
            .zip(self.stretches)
            .take_while(move |(_, stretch)| stretch.start <= end);
        begun.map(move |(number, &stretch)| Stretch {
            end: if number == count {
                end
            } else {
                stretch.end.min(end)
            },
            ..stretch
        })
    }

    pub(super) fn require(&self, needed: usize) -> Result<(), Error> {
        require(
            self.fitted().len() >= needed,
            Error::TooFewEvents { needed },
        )
    }
}

/// A point of a model's clock. Between two in one stretch, it runs nearly evenly.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Knot {
    /// The real time.
    pub time: f64,
    /// The events expected from the start of observation to then.
    pub expected: f64,
    /// If an event lies here, the expected rate just before it.
    pub rate_at_event: Option<f64>,
}

/// So many knots at least lie along the window, and within its first thousandth.
const EVEN_KNOTS: f64 = 1000.0;

/// The next knot without an event. They are closer at the start, where aftershocks are.
pub(super) fn next_knot(observed: &Observed<'_>, time: f64) -> f64 {
    let (start, step) = (
        observed.start(),
        (observed.end - observed.start()) / EVEN_KNOTS,
    );
    (time + (0.1 * (time - start)).clamp(1e-6 * step, step)).max(time.next_up())
}

/// An expected rate that does not depend on the events.
pub trait Rate {
    /// Events a unit of time.
    fn at(&self, time: f64) -> f64;

    /// The events expected from one time to a later one, over which the rate is smooth.
    fn between(&self, from: f64, to: f64) -> f64;

    /// Gives `take` each event, each end of a stretch and some knots between, in order. Returns
    /// the events expected in all.
    fn rescale(&self, observed: &Observed<'_>, mut take: impl FnMut(Knot)) -> f64 {
        let (mut events, mut expected) = (observed.fitted().iter().peekable(), 0.0);
        for stretch in observed.stretches() {
            let (mut time, mut rate_at_event) = (stretch.start, None);
            loop {
                take(Knot {
                    time,
                    expected,
                    rate_at_event,
                });
                let reach = next_knot(observed, time).min(stretch.end);
                let next = match events.next_if(|&&event| event <= reach) {
                    Some(&event) => (event, Some(self.at(event))),
                    None if time < stretch.end => (reach, None),
                    None => break,
                };
                expected += stretch.live * self.between(time, next.0);
                (time, rate_at_event) = next;
            }
        }
        expected
    }
}

/// The nodes and weights of Gauss-Legendre's rule of four points, in pieces of at most `longest`.
pub(super) fn quadrature(from: f64, to: f64, longest: f64) -> impl Iterator<Item = (f64, f64)> {
    const RULE: [(f64, f64); 4] = [
        (-0.861_136_311_594_052_6, 0.347_854_845_137_453_8),
        (-0.339_981_043_584_856_3, 0.652_145_154_862_546_2),
        (0.339_981_043_584_856_3, 0.652_145_154_862_546_2),
        (0.861_136_311_594_052_6, 0.347_854_845_137_453_8),
    ];
    let pieces = libm::ceil((to - from) / longest).clamp(1.0, 1e4);
    let half = 0.5 * (to - from) / pieces;
    (0..pieces as u32).flat_map(move |piece| {
        let middle = from + half * f64::from(2 * piece + 1);
        RULE.map(|(node, weight)| (middle + half * node, half * weight))
    })
}
