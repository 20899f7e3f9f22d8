//! A catalog's events as the temporal statistics see them: in a window, in live time.

mod artefacts;
mod binned;
mod record;
mod rescaled;
mod window;

use anyhow::{Context as _, Result, bail, ensure};
use evstat_core::Events;

pub use artefacts::Artefacts;
pub use binned::Binning;
use evstat_catalog::clock::Clock;
use evstat_catalog::digits::{counted, grouped};
use evstat_catalog::precise::Precise;
use evstat_catalog::{Bounds, Catalog, step};
use evstat_catalog::{Warning, fault, warning};
use record::Record;
pub use window::ClockWindow;

const LEAST_EVENTS: usize = 3;
/// Fewer events say too little about their clock.
const LEAST_TO_DITHER: usize = 10;

/// The counted events of a catalog and their window.
pub struct Timeline {
    pub clock: Clock,
    /// Selected events that have the same time as the one before.
    pub ties: usize,
    /// The step of the clock.
    pub resolution: Option<f64>,
    /// Whether the clock is so coarse that each event is moved to a random time within its tick.
    pub dithered: bool,
    /// Whether the first event stands for the window's start, and so is not counted.
    pub first_bounds: bool,
    /// Whether the last event stands for the window's end, and so is not counted.
    pub last_bounds: bool,
    pub artefacts: Artefacts,
    /// If the catalog has bins, whose counts are dithered.
    pub binning: Option<Binning>,
    /// The model on whose clock the live times are, if they are not real ones.
    pub(crate) expected: Option<std::sync::Arc<crate::fit::Expected>>,
    record: Record,
    seed: u64,
    window: ClockWindow,
    live_times: Vec<f64>,
}

impl Timeline {
    /// For a description, in which the draw of the dithering does not matter.
    pub fn new(catalog: &Catalog) -> Result<Self> {
        Self::seeded(catalog, 1)
    }

    /// A coarse clock's times are dithered with the `seed`.
    pub fn seeded(catalog: &Catalog, seed: u64) -> Result<Self> {
        let remedy = match catalog.table.len() > catalog.len() {
            true => "widen the window or the selection",
            false => "give a longer catalog",
        };
        let build = || {
            catalog.times()?;
            if let Some(bins) = &catalog.bins {
                return Self::of_bins(catalog, bins, seed);
            }
            let record = record(
                catalog.precise_times(),
                &catalog.bounds,
                catalog.clock,
                remedy,
            )?;
            Self::of_record(record, catalog.clock, catalog.step(), seed)
        };
        build().with_context(|| catalog.name.clone())
    }

    /// From sorted times inside the bounds. The `remedy` is for too few of them.
    pub fn of_times(times: &[f64], bounds: &Bounds, clock: Clock, remedy: &str) -> Result<Self> {
        let bounds = Bounds::new(bounds.start, bounds.end, bounds.gaps.clone());
        let precise = times.iter().map(|&time| Precise::from(time));
        let record = record(precise.clone(), &bounds, clock, remedy)?;
        Self::of_record(record, clock, step::find(precise, clock.unit, None), 1)
    }

    fn of_record(record: Record, clock: Clock, step: Option<f64>, seed: u64) -> Result<Self> {
        let (mut window, mut live_times) = record.in_live_time()?;
        let ties = (record.times.windows(2))
            .filter(|pair| pair[0] == pair[1])
            .count();
        let events = Events::new(&live_times, window.live_duration())?;
        // A grid without a single tie is not from rounding, but the source's own regularity.
        let is_rounded = ties > 0 && record.times.len() >= LEAST_TO_DITHER;
        let coarse = step.filter(|&step| {
            is_rounded && (is_coarse(step, events) || is_coarse_in_bursts(step, ties, events))
        });
        if let Some(step) = coarse {
            (window, live_times) = record.dithered(step, events.rate(), seed)?.in_live_time()?;
        }
        let events = Events::new(&live_times, window.live_duration())?;
        let rounding = step.filter(|_| coarse.is_none()).unwrap_or(0.0);
        Ok(Self {
            clock,
            ties,
            resolution: step,
            dithered: coarse.is_some(),
            first_bounds: record.bounds.start.is_none(),
            last_bounds: record.bounds.end.is_none(),
            artefacts: Artefacts::find(events, rounding, &window),
            binning: None,
            expected: None,
            record,
            seed,
            window,
            live_times,
        })
    }

    /// The counted events, in live time.
    pub fn events(&self) -> Events<'_> {
        Events::new(&self.live_times, self.window.live_duration()).expect("checked on construction")
    }

    /// The window, whose `clock_time` turns a live time into the catalog's.
    pub fn window(&self) -> &ClockWindow {
        &self.window
    }

    /// The real time of every event since the window's origin, with those that bound the window.
    pub(crate) fn elapsed_times(&self) -> Vec<f64> {
        let (first, last) = (
            self.first_bounds.then_some(0.0),
            self.last_bounds.then_some(self.window.live_duration()),
        );
        let live = first
            .into_iter()
            .chain(self.live_times.iter().copied())
            .chain(last);
        let mut reached = f64::MIN;
        // Rounding at the end of a stretch must not turn time back.
        live.map(|live| {
            reached = reached.max(self.window.elapsed(live));
            reached
        })
        .collect()
    }

    /// Real times since the origin, each with the events expected up to it, in any unit.
    pub(crate) fn pattern(&self) -> Vec<[f64; 2]> {
        if let Some(expected) = &self.expected {
            return expected.pattern();
        }
        let mut live = 0.0;
        let knots = self.window.stretches().into_iter().flat_map(|stretch| {
            let before = live;
            live += stretch.live * (stretch.end - stretch.start);
            [[stretch.start, before], [stretch.end, live]]
        });
        knots.collect()
    }

    /// The live time, whatever share of a catalog's counts became events.
    pub fn live_time(&self) -> f64 {
        self.window.live_duration() / self.binning.as_ref().map_or(1.0, |binning| binning.share)
    }

    /// The same events, with a gap for each likely pause.
    pub fn without_pauses(&self) -> Result<Self> {
        let gaps = self.artefacts.pauses.iter().map(|pause| pause.elapsed_gap);
        let record = self.record.with_gaps(gaps);
        Self::of_record(record, self.clock, self.resolution, self.seed)
    }

    /// The same events on a clock that stands still for `dead_time` after each. It tells no dates.
    pub fn without_dead_time(&self, dead_time: f64) -> Result<Self> {
        let step = self.resolution.filter(|_| !self.dithered);
        let times = self.live_times.windows(2).scan(0.0, |time, pair| {
            let wait = (pair[1] - pair[0] - dead_time).max(0.0);
            *time += step.map_or(wait, |step| (wait / step).round() * step);
            Some(*time)
        });
        let record = Record {
            origin: Precise::default(),
            times: std::iter::once(0.0).chain(times).collect(),
            bounds: Bounds::default(),
        };
        Self::of_record(record, self.clock, step, self.seed)
    }

    /// Whether ties that the clock does not explain are common enough to fail a test.
    pub fn has_stray_ties(&self) -> bool {
        let count = self.live_times.len();
        !self.dithered && self.ties as f64 / count as f64 > visible(count)
    }

    /// What the clock and the instrument may have done to a result.
    pub fn warnings(&self) -> Vec<Warning> {
        if let Some(binning) = &self.binning {
            return Vec::from_iter(binning.warning());
        }
        let ties = grouped(self.ties as u64);
        let is_visible = |&step: &f64| self.dithered || is_coarse(step, self.events());
        let rounded = self.resolution.filter(is_visible).map(|step| {
            let consequence = match self.dithered {
                true => {
                    "So they are dithered: each gets a random place within its step, by `seed`, \
                     and the results are about the source and not the rounding. Nothing shorter \
                     than a step can show."
                }
                false => "That can drive the waiting-time test; use finer times if there are any.",
            };
            warning!(
                "rounded_times",
                "The times appear rounded to {}, against a mean wait of {} (ties: {ties}). \
                 {consequence}",
                self.clock.duration(step),
                self.clock.duration(1.0 / self.events().rate())
            )
        });
        let tied = self.has_stray_ties().then(|| {
            warning!(
                "tied_times",
                "Some events have the same time as another (ties: {ties}), which reads as \
                 clustering. Check for duplicate rows and rounded times."
            )
        });
        let of_instrument = self.artefacts.warnings(self.clock);
        rounded
            .into_iter()
            .chain(tied)
            .chain(of_instrument)
            .collect()
    }
}

/// A test of n events sees a distance of about 1/sqrt(n), so a quarter of that can tip it.
fn visible(events: usize) -> f64 {
    0.25 / (events as f64).sqrt()
}

/// Rounding moves the waits' distribution by up to half the step times the rate.
fn is_coarse(step: f64, events: Events<'_>) -> bool {
    0.5 * step * events.rate() > visible(events.len())
}

/// A clock can be fine for the mean rate and coarse in a burst. Then many events tie, mostly in
/// ticks next to another that has events, which is not so for duplicate rows.
fn is_coarse_in_bursts(step: f64, ties: usize, events: Events<'_>) -> bool {
    if ties as f64 / events.len() as f64 <= visible(events.len()) {
        return false;
    }
    let ticks = Vec::from_iter(events.times().chunk_by(|a, b| a == b));
    let adjoin = |earlier: usize| {
        (ticks.get(earlier + 1)).is_some_and(|later| later[0] - ticks[earlier][0] < 1.5 * step)
    };
    let crowded = (0..ticks.len()).filter(|&tick| adjoin(tick) || (tick > 0 && adjoin(tick - 1)));
    2 * crowded.map(|tick| ticks[tick].len() - 1).sum::<usize>() > ties
}

/// Counts sorted times from the window's start.
fn record(
    times: impl Iterator<Item = Precise> + Clone,
    bounds: &Bounds,
    clock: Clock,
    remedy: &str,
) -> Result<Record> {
    let first = times.clone().next().unwrap_or_default();
    let origin = bounds.precise_start().unwrap_or(first);
    let record = Record {
        origin,
        times: times.clone().map(|time| time.since(origin)).collect(),
        bounds: bounds.since(origin),
    };
    let count = record.times.len();
    if count < LEAST_EVENTS {
        bail!(fault!(
            "too_few_events",
            "too few events: it has {count}, and the statistics need at least {LEAST_EVENTS}: {remedy}"
        ));
    }
    let (start, end) = record.ends();
    ensure!(
        times.last().is_some_and(|last| first < last),
        fault!(
            "all_times_equal",
            "all {} have the same time, {}: check that the right column is read (`column \
         time=NAME`) and that its times are not rounded",
            counted(count, "event"),
            clock.time(first.high)
        )
    );
    ensure!(
        (1e-100..1e100).contains(&(end - start)),
        fault!(
            "bad_window",
            "the window's length, {:e}, is outside 1e-100 to 1e100: give the times in another unit",
            end - start
        )
    );
    Ok(record)
}
