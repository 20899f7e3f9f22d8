//! An earthquake catalog's completeness and b-value.

use evstat_core::magnitudes::{BValue, Histogram, Shortage, rounding_step};
use serde::Serialize;

use evstat_catalog::clock::Clock;
use evstat_catalog::digits::p_phrase;
use evstat_catalog::{Catalog, Role, Warning, warning};

use crate::uniformity::uniform_p;

mod finding;

/// With fewer magnitudes, the fullest bin is a matter of chance.
const FEWEST_EVENTS: usize = 50;
/// Networks change, so the window is also examined in this many equal parts.
const PARTS: [usize; 3] = [2, 4, 8];

/// b-positive leaves out smaller rises, as detection sets in over about this range of magnitude.
const LEAST_RISE: f64 = 0.2;
/// Covers a decimal magnitude that was once held in single precision.
const SLACK: f64 = 1e-6;

/// What the magnitudes say.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Magnitudes {
    /// The step to which they are rounded; 0 if they are not.
    pub step: f64,
    /// The completeness of all events together, by maximum curvature.
    pub max_curvature: f64,
    /// The user's, or else `max_curvature`, or that of the `shortage` if it is higher.
    pub completeness: f64,
    /// The least magnitude that leaves no shortage when it is selected. None without a shortage.
    pub advised_min_mag: Option<f64>,
    /// Of the periods that clearly lack small events, the one whose completeness is highest.
    pub shortage: Option<Period>,
    /// Fitted from `completeness` up.
    pub b_value: Option<Fit>,
    /// Of all magnitudes, or of those from the user's completeness up. It needs times.
    pub b_positive: Option<RiseFit>,
    /// The centres of bins 0.1 wide.
    pub bins: Vec<f64>,
    /// The events in each bin.
    pub counts: Vec<usize>,
    #[serde(skip)]
    given: Option<Given>,
    #[serde(skip)]
    clock: Clock,
}

/// A completeness that the user gave.
#[derive(Clone, Copy, Debug)]
struct Given {
    /// How many events are smaller.
    below: usize,
    /// Where the fit begins: no lower than the smallest event, as nothing below that is known.
    least: f64,
}

/// A period that lacks small events.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Period {
    /// Its start and end, unless it is the whole catalog.
    pub span: Option<(f64, f64)>,
    pub completeness: f64,
    /// The share of its events that is missing.
    pub missing: f64,
}

/// The Gutenberg-Richter law: `events` x 10^(-`b` (M - `least`)) events reach magnitude M.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Fit {
    pub b: f64,
    pub error: f64,
    pub least: f64,
    pub events: usize,
}

impl Fit {
    fn new(magnitudes: &[f64], least: f64, step: f64) -> Option<Self> {
        let fit = BValue::new(magnitudes, least, step).ok()?;
        Some(Self {
            b: fit.b,
            error: fit.error,
            least: fit.least,
            events: fit.events,
        })
    }
}

/// The same law's slope, from the rises in magnitude between successive events.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct RiseFit {
    pub b: f64,
    pub error: f64,
    pub least_rise: f64,
    pub rises: usize,
}

impl RiseFit {
    fn new(magnitudes: &[f64], least: f64, step: f64) -> Option<Self> {
        let fit = BValue::positive(magnitudes, least, LEAST_RISE, step).ok()?;
        Some(Self {
            b: fit.b,
            error: fit.error,
            least_rise: fit.least,
            rises: fit.events,
        })
    }
}

/// Nothing if the catalog has too few magnitudes to estimate a completeness, and none is given.
pub fn run(catalog: &Catalog) -> Option<Magnitudes> {
    let (magnitudes, times) = (catalog.values(Role::Magnitude)?, catalog.values(Role::Time));
    let histogram = Histogram::new(magnitudes).ok()?;
    let (bins, counts): (Vec<_>, Vec<_>) = histogram.bins().unzip();
    let stated = catalog.options.completeness;
    if counts.iter().sum::<usize>() < FEWEST_EVENTS && stated.is_none() {
        return None;
    }
    let (step, max_curvature) = (rounding_step(magnitudes), histogram.completeness());
    let advice = advice(catalog, magnitudes);
    let advised_min_mag = advice.map(|(least, _)| least);
    let completeness = stated.or(advised_min_mag).unwrap_or(max_curvature);
    let given = stated.map(|stated| {
        let known = magnitudes.iter().copied().filter(|&m| m >= bins[0] - 0.1);
        Given {
            below: known.clone().filter(|&m| m < stated - SLACK).count(),
            least: stated.max(known.fold(f64::INFINITY, f64::min)),
        }
    });
    let least = given.map_or(completeness, |given| given.least);
    Some(Magnitudes {
        step,
        max_curvature,
        completeness,
        advised_min_mag,
        shortage: advice.map(|(_, period)| period),
        b_value: Fit::new(magnitudes, least, step),
        b_positive: times
            .and_then(|_| RiseFit::new(magnitudes, stated.unwrap_or(f64::NEG_INFINITY), step)),
        bins,
        counts,
        given,
        clock: catalog.clock,
    })
}

/// What to add to an unsteady rate if the smallest third of the events keeps other times than the
/// rest. That shows a change in detection which is too mild for a shortage.
pub(crate) fn drift(catalog: &Catalog) -> Option<Warning> {
    const LEVEL: f64 = 0.001;
    let mut magnitudes = catalog.values(Role::Magnitude)?.to_vec();
    magnitudes.retain(|magnitude| !magnitude.is_nan());
    if magnitudes.len() < FEWEST_EVENTS {
        return None;
    }
    let mut sorted = magnitudes.clone();
    let (_, &mut limit, _) = sorted.select_nth_unstable_by(magnitudes.len() / 3, f64::total_cmp);
    // Their places among all events are uniform, whatever the rate does.
    let places = (0..magnitudes.len()).filter(|&event| magnitudes[event] <= limit);
    let places = places.map(|event| event as f64 + 0.5).collect();
    let p = uniform_p(places, magnitudes.len() as f64).ok()?;
    (p <= LEVEL).then(|| {
        warning!(
            "magnitudes_drift",
            "The share of events up to magnitude {} changes with time ({}). A change in detection \
             or in the magnitude scale does that, and looks like a change of rate: raise `min_mag`.",
            finding::magnitude(limit),
            p_phrase(p)
        )
    })
}

/// The least magnitude to select, and the period that calls for it, if small events are missing.
///
/// A cut can bare a shortage that the smaller events hid. So each cut is examined in turn, just
/// as a run with that `min_mag` would examine it, until one shows none.
fn advice(catalog: &Catalog, magnitudes: &[f64]) -> Option<(f64, Period)> {
    let times = catalog.values(Role::Time);
    let mut advice = worst_shortage(catalog, magnitudes, times)?;
    loop {
        let reaches = |&event: &usize| magnitudes[event] >= advice.0 - SLACK;
        let events: Vec<_> = (0..magnitudes.len()).filter(reaches).collect();
        let cut = |values: &[f64]| Vec::from_iter(events.iter().map(|&event| values[event]));
        match worst_shortage(catalog, &cut(magnitudes), times.map(cut).as_deref()) {
            Some(higher) if higher.0 > advice.0 => advice = higher,
            _ => return Some(advice),
        }
    }
}

/// The completeness of these events of the catalog, and the period that lacks the largest ones.
fn worst_shortage(
    catalog: &Catalog,
    magnitudes: &[f64],
    times: Option<&[f64]>,
) -> Option<(f64, Period)> {
    let histogram = Histogram::new(magnitudes).ok()?;
    if histogram.bins().map(|(_, count)| count).sum::<usize>() < FEWEST_EVENTS {
        return None;
    }
    let step = rounding_step(magnitudes);
    let shortages = periods(catalog, magnitudes, times)
        .into_iter()
        .filter_map(|(span, part)| {
            Shortage::find(part, step).map(|shortage| Period {
                span,
                completeness: shortage.completeness,
                missing: shortage.missing,
            })
        });
    // Of equals, the last of the reversed list is the longest and earliest.
    let worst = shortages
        .rev()
        .max_by(|a, b| a.completeness.total_cmp(&b.completeness))?;
    Some((worst.completeness.max(histogram.completeness()), worst))
}

type Span = Option<(f64, f64)>;

/// All the magnitudes, of which there must be one, and those of each part of their window.
fn periods<'a>(
    catalog: &Catalog,
    magnitudes: &'a [f64],
    times: Option<&[f64]>,
) -> Vec<(Span, &'a [f64])> {
    let mut periods = vec![(None, magnitudes)];
    let Some(times) = times else {
        return periods;
    };
    let start = catalog.bounds.start.unwrap_or(times[0]);
    let end = catalog.bounds.end.unwrap_or(times[times.len() - 1]);
    for parts in PARTS {
        let edge = |part: usize| start + (end - start) * (part as f64 / parts as f64);
        let before = |part| match part == parts {
            true => times.len(),
            false => times.partition_point(|&time| time < edge(part)),
        };
        periods.extend((0..parts).map(|part| {
            let span = (edge(part), edge(part + 1));
            (Some(span), &magnitudes[before(part)..before(part + 1)])
        }));
    }
    periods
}

impl Magnitudes {
    /// The fit to some of the events, over the same range of magnitude as `b_value`.
    pub(crate) fn fit_to(&self, magnitudes: &[f64]) -> Option<Fit> {
        Fit::new(magnitudes, self.b_value?.least, self.step)
    }

    /// `completeness`, with all the decimals that the user gave.
    pub(crate) fn completeness_text(&self) -> String {
        finding::magnitude(self.completeness)
    }
}
