//! Turns rows in catalog time into a detector's inputs in ticks.

mod channels;
mod fate;
mod gaps;
mod rescaling;
mod resets;
mod timebase;

use std::sync::Arc;

use evstat_core::wire::Input;
use serde::{Deserialize, Serialize};

use super::Plan;
use super::model_clock::ModelClock;
use channels::Shares;
use evstat_catalog::Bounds;
use evstat_catalog::feed::{Row, RowKind};
use evstat_catalog::precise::Precise;
pub use fate::Fate;
use gaps::FeedWindow;
use rescaling::Rescaling;

/// Times round to the nearest tick. Just under a half, so that rounded times which stand half a
/// tick from the origin all go the same way.
const ROUNDING: f64 = 0.49;
/// The share of a step by which a time may be off the clock's grid.
const JITTER: f64 = 0.01;
const TICK_LIMIT: f64 = (1u64 << 62) as f64;
/// A long run of empty bins is sent in steps of this fraction of its length so far.
const EMPTY_RUN_STEPS: u64 = 64;

/// How far a feed has come.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Sequencer {
    tick: f64,
    /// The plan's step of the clock.
    step: Option<f64>,
    kind: RowKind,
    binned: bool,
    /// The time of tick 0.
    origin: Option<f64>,
    /// The tick that the detector has reached.
    now: u64,
    /// The events in the bin that begins at `now`.
    pending: u32,
    /// The times of the first and the latest row taken, and how many rows had the latest.
    first: Option<f64>,
    latest: Option<f64>,
    ties: u64,
    /// The digits that the three times above leave out. States of version 0.1.0 lack them.
    #[serde(default)]
    origin_low: f64,
    #[serde(default)]
    first_low: f64,
    latest_low: Option<f64>,
    /// The number and the checksum of the counts without times.
    bare_rows: u64,
    bare_checksum: u32,
    #[serde(skip_serializing_if = "Option::is_none")]
    shares: Option<Shares>,
    /// Both parts of the time of a row that may be the first on a new clock.
    #[serde(skip_serializing_if = "Option::is_none")]
    doubted: Option<[f64; 2]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    rescaling: Option<Rescaling>,
    #[serde(skip)]
    model: Option<Arc<ModelClock>>,
    #[serde(skip)]
    follows_resets: bool,
    #[serde(skip)]
    reset: Option<[f64; 2]>,
    #[serde(skip)]
    scratch: Vec<Input>,
    #[serde(skip)]
    window: FeedWindow,
    #[serde(skip)]
    overlap: Option<Overlap>,
}

/// The start of a resumed feed, which may repeat rows.
#[derive(Clone, Copy, Debug)]
struct Overlap {
    /// Whether the feed reaches back before the latest time, and so repeats its ties too.
    repeats: bool,
    rows_left: u64,
}

impl Sequencer {
    pub fn new(plan: &Plan, bounds: &Bounds) -> Self {
        Self {
            tick: plan.tick,
            step: plan.step,
            kind: plan.kind,
            binned: plan.settings.bin.is_some(),
            origin: None,
            now: 0,
            pending: 0,
            first: None,
            latest: None,
            ties: 0,
            origin_low: 0.0,
            first_low: 0.0,
            latest_low: None,
            bare_rows: 0,
            bare_checksum: 0,
            shares: (plan.layout.as_ref()).map(|layout| Shares::new(layout.channels())),
            doubted: None,
            rescaling: plan.against.as_ref().map(|own| Rescaling::new(own.history)),
            model: plan.model_clock().cloned(),
            follows_resets: false,
            reset: None,
            scratch: Vec::new(),
            window: FeedWindow::new(bounds, None),
            overlap: None,
        }
    }

    /// Prepares a saved sequencer for a new feed, whose `rows` are empty if it is live.
    pub(super) fn resume(&mut self, plan: &Plan, bounds: &Bounds, rows: &[(usize, Row)]) {
        self.model = plan.model_clock().cloned();
        if let Some(rescaling) = &mut self.rescaling {
            rescaling.resume();
        }
        self.window = FeedWindow::new(bounds, self.origin());
        self.overlap = Some(match self.kind {
            RowKind::BareCounts => {
                let head = rows.get(..self.bare_rows as usize);
                let sum = head.map(|head| head.iter().fold(0, |sum, &(_, row)| checksum(sum, row)));
                Overlap {
                    repeats: sum == Some(self.bare_checksum),
                    rows_left: self.bare_rows,
                }
            }
            kind => Overlap {
                repeats: precise(self.first, self.first_low) == self.latest()
                    || (kind != RowKind::Events && !self.shares_bins()),
                rows_left: self.ties,
            },
        });
    }

    fn origin(&self) -> Option<Precise> {
        precise(self.origin, self.origin_low)
    }

    /// The time of the latest row taken.
    pub fn latest(&self) -> Option<Precise> {
        precise(self.latest, self.latest_low.unwrap_or(0.0))
    }

    /// The ticks that have passed, and those from then to `time`. None before the feed has begun.
    pub(super) fn ticks_around_now(&self, time: Precise) -> Option<(f64, f64)> {
        let now = self.origin.map(|_| self.now as f64)?;
        Some((now, self.position(time) - now))
    }

    /// Whether the rows so far all repeat those of an earlier run.
    pub(super) fn is_overlapping(&self) -> bool {
        self.overlap.is_some()
    }

    /// Whether the latest row had the time of the one before.
    pub fn is_tied(&self) -> bool {
        self.ties > 1
    }

    /// Adds a row's inputs.
    pub fn row(&mut self, row: Row, inputs: &mut Vec<Input>) -> Fate {
        let stated = row.time().map(|time| self.as_saved(time));
        if self.was_seen(stated) {
            return Fate::Seen;
        }
        let time = stated.unwrap_or_else(|| self.next_bin());
        if self.follows_resets
            && let Some(fate) = self.doubt(time, inputs)
        {
            return fate;
        }
        if let Some(fate) = self.refusal(time).or_else(|| self.model_refusal(row, time)) {
            return fate;
        }
        self.begin(time, inputs);
        let (before, tick) = (self.now, self.tick_at(time));
        self.move_to(tick, time, inputs);
        match row {
            Row::Exposed { live, count, .. } => {
                // Its dead time is put after it.
                inputs.extend((before < tick).then_some(Input::DeadTime {
                    from: before,
                    to: tick,
                }));
                let ticks = ((live / self.tick).round() as u64).max(1);
                self.close_bins(tick.saturating_add(ticks), Some(count), inputs);
            }
            Row::Event(_) if self.binned => self.pending = self.pending.saturating_add(1),
            Row::Event(_) => inputs.push(Input::Event(tick)),
            Row::Bin { count, .. } => {
                let is_live = self.next_gap(tick + 1, time).is_none();
                self.close_bins(tick + 1, count.filter(|_| is_live), inputs);
                self.now -= u64::from(self.shares_bins());
            }
        }
        if self.kind == RowKind::BareCounts {
            self.bare_rows += 1;
            self.bare_checksum = checksum(self.bare_checksum, row);
        }
        self.ties = if self.latest() == Some(time) {
            self.ties + 1
        } else {
            1
        };
        if self.first.is_none() {
            (self.first, self.first_low) = (Some(time.high), time.low);
        }
        (self.latest, self.latest_low) = (Some(time.high), Some(time.low));
        Fate::Taken
    }

    /// Adds the inputs for time passing without an event, up to the window's end at most.
    pub fn pass(&mut self, time: Precise, inputs: &mut Vec<Input>) {
        if self.kind != RowKind::Events || self.origin().or(self.window.start).is_none() {
            return;
        }
        self.begin(time, inputs);
        let time = self.window.end.filter(|&end| end < time).unwrap_or(time);
        let tick = self.tick_at(time);
        if tick > self.now {
            self.move_to(tick, time, inputs);
            if !self.binned {
                inputs.push(Input::Advance(tick));
            }
        }
    }

    /// A state that lacks the last digits of its latest time must still recognise that row.
    fn as_saved(&self, time: Precise) -> Precise {
        match (self.latest, self.latest_low) {
            (Some(latest), None) if (time.high - latest).abs() <= f64::EPSILON * latest.abs() => {
                latest.into()
            }
            _ => time,
        }
    }

    /// The time of a count that has none.
    fn next_bin(&self) -> Precise {
        // Rounded up, so that the bin which begins at the window's end is not taken.
        let elapsed = self.now as f64 * self.tick * (1.0 + 4.0 * f64::EPSILON);
        let next = self.origin().map(|origin| origin.plus(elapsed));
        let later = if next > self.window.start {
            next
        } else {
            self.window.start
        };
        later.unwrap_or_default()
    }

    fn was_seen(&mut self, time: Option<Precise>) -> bool {
        let latest = self.latest();
        let Some(overlap) = &mut self.overlap else {
            return false;
        };
        if time.is_some() && time < latest {
            overlap.repeats = true;
            return true;
        }
        let at_latest = time.is_none() || time == latest;
        if at_latest && overlap.repeats && overlap.rows_left > 0 {
            overlap.rows_left -= 1;
            return true;
        }
        self.overlap = None;
        false
    }

    /// Why a new row with this time would not be taken.
    pub(super) fn refusal(&self, time: Precise) -> Option<Fate> {
        let FeedWindow { start, end, .. } = self.window;
        if end.is_some_and(|end| time >= end) {
            Some(Fate::AfterEnd)
        } else if start.is_some_and(|start| time < start)
            || (self.kind == RowKind::Events && self.window.is_in_gap(time))
        {
            Some(Fate::Unobserved)
        } else if time.since(self.origin().or(start)?) / self.tick >= TICK_LIMIT {
            Some(Fate::TooFar)
        } else {
            let reached = self.latest().or(self.origin());
            (Some(time) < reached || self.tick_at(time) < self.now).then_some(Fate::Backward)
        }
    }

    fn begin(&mut self, time: Precise, inputs: &mut Vec<Input>) {
        if self.origin.is_some() {
            return;
        }
        // A light curve has its own grid of bins.
        let start = self.window.start.filter(|_| self.kind == RowKind::Events);
        let origin = start.unwrap_or(time);
        (self.origin, self.origin_low) = (Some(origin.high), origin.low);
        if start.is_some() || self.binned {
            inputs.push(Input::Start(0));
        }
    }

    /// An event falls in the bin that holds it; all else goes to the nearest tick.
    fn tick_at(&self, time: Precise) -> u64 {
        let slack = match self.binned && self.kind == RowKind::Events {
            // From an event's time the bins' edges lie on the clock's grid, and no other event
            // can truly be this close before one.
            true if self.origin() == precise(self.first, self.first_low) => self.noise(time, 0.4),
            true => self.noise(time, JITTER),
            false => ROUNDING,
        };
        let tick = (self.position(time) + slack).min(TICK_LIMIT) as u64;
        // A bin may seem to begin before the last has ended, as its timestamp is rounded.
        match self.kind {
            RowKind::ExposedCounts => tick.max(self.now),
            _ => tick,
        }
    }

    fn position(&self, time: Precise) -> f64 {
        time.since(self.origin().unwrap_or(time)) / self.tick
    }

    /// The rounding error of a position, had the times been doubles before they were written.
    /// It is held to `most_steps` of the clock, lest times with all their digits be moved.
    fn noise(&self, time: Precise, most_steps: f64) -> f64 {
        let size = time.high.abs().max(self.origin.unwrap_or(0.0).abs());
        let most = self.step.map_or(f64::MAX, |step| most_steps * step);
        let of_times = (4.0 * f64::EPSILON * size).min(most) / self.tick;
        let of_division = 4.0 * f64::EPSILON * self.position(time);
        of_times.max(of_division).min(ROUNDING)
    }

    /// Accounts for all that comes before `tick`, which is that of `time`.
    fn move_to(&mut self, tick: u64, time: Precise, inputs: &mut Vec<Input>) {
        while let Some((from, to)) = self.next_gap(tick, time) {
            self.cross(from, inputs);
            inputs.push(Input::DeadTime { from, to });
            (self.now, self.pending) = (to, 0);
        }
        self.cross(tick, inputs);
    }

    /// Moves over a stretch without gaps.
    fn cross(&mut self, tick: u64, inputs: &mut Vec<Input>) {
        let from = self.now;
        while self.binned && self.now < tick {
            if self.kind == RowKind::Events {
                let end = tick.min(self.now + 1 + (self.now - from) / EMPTY_RUN_STEPS);
                let count = std::mem::take(&mut self.pending);
                self.close_bins(end, Some(count), inputs);
            } else {
                // The bins that a light curve lacks were not observed.
                self.close_bins(tick, None, inputs);
            }
        }
        self.now = tick;
    }

    fn close_bins(&mut self, end: u64, count: Option<u32>, inputs: &mut Vec<Input>) {
        inputs.push(match count {
            Some(count) => Input::Counts {
                end,
                count: count.into(),
            },
            None => Input::DeadTime {
                from: self.now,
                to: end,
            },
        });
        self.now = end;
    }
}

fn precise(high: Option<f64>, low: f64) -> Option<Precise> {
    Some(Precise { high: high?, low })
}

fn checksum(before: u32, row: Row) -> u32 {
    let mut hasher = crc32fast::Hasher::new_with_initial(before);
    if let Row::Bin { count, .. } = row {
        hasher.update(&count.map_or(u64::MAX, u64::from).to_le_bytes());
    }
    hasher.finalize()
}
