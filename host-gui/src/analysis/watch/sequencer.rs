//! Turns rows in catalog time into a detector's inputs in ticks.

use evstat_core::Gap;
use evstat_core::wire::Input;
use serde::{Deserialize, Serialize};

use super::{Plan, Timebase};
use crate::catalog::Bounds;
use crate::catalog::feed::{Row, RowKind};

/// Times round to the nearest tick. Just under a half, so that rounded times which stand half a
/// tick from the origin all go the same way.
const ROUNDING: f64 = 0.49;
const TICK_LIMIT: f64 = (1u64 << 62) as f64;
/// A long run of empty bins is sent in steps of this fraction of its length so far.
const EMPTY_RUN_STEPS: u64 = 64;

/// What became of a row. Only one that is taken changes anything.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fate {
    Taken,
    /// It was taken before the state was saved.
    Seen,
    /// It lies before the window or in a gap.
    Unobserved,
    /// It lies at or after the window's end.
    AfterEnd,
    /// Its time has already passed.
    Backward,
    /// Its tick would overflow.
    TooFar,
}

impl Fate {
    /// Why the row is at fault, if it is.
    pub fn complaint(self) -> Option<&'static str> {
        match self {
            Self::Backward => Some("the time runs backward, or its bin has passed"),
            Self::TooFar => Some("the time is too far ahead for this --resolution"),
            _ => None,
        }
    }
}

/// How far a feed has come.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Sequencer {
    tick: f64,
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
    /// The number and the checksum of the counts without times.
    bare_rows: u64,
    bare_checksum: u32,
    #[serde(skip)]
    bounds: Bounds,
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
            kind: plan.kind,
            binned: plan.settings.bin.is_some(),
            origin: None,
            now: 0,
            pending: 0,
            first: None,
            latest: None,
            ties: 0,
            bare_rows: 0,
            bare_checksum: 0,
            bounds: bounds.clone(),
            overlap: None,
        }
    }

    /// Prepares a saved sequencer for a new feed, whose `rows` are empty if it is live.
    pub(super) fn resume(&mut self, bounds: &Bounds, rows: &[(usize, Row)]) {
        self.bounds = bounds.clone();
        if let (Some(start), Some(origin)) = (bounds.start, self.origin) {
            self.bounds.gaps.insert(
                0,
                Gap {
                    start: origin,
                    end: start,
                },
            );
        }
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
                repeats: self.first == self.latest || kind == RowKind::TimedCounts,
                rows_left: self.ties,
            },
        });
    }

    /// The time of the latest row taken.
    pub fn latest(&self) -> Option<f64> {
        self.latest
    }

    /// Whether the latest row had the time of the one before.
    pub fn is_tied(&self) -> bool {
        self.ties > 1
    }

    /// Adds a row's inputs.
    pub fn row(&mut self, row: Row, inputs: &mut Vec<Input>) -> Fate {
        if self.was_seen(row) {
            return Fate::Seen;
        }
        let time = row.time().unwrap_or_else(|| match self.origin {
            Some(_) => self
                .time(self.now)
                .max(self.bounds.start.unwrap_or(f64::MIN)),
            None => self.bounds.start.unwrap_or(0.0),
        });
        if let Some(fate) = self.refusal(time) {
            return fate;
        }
        self.begin(time, inputs);
        let tick = self.tick_at(time);
        self.move_to(tick, inputs);
        match row {
            Row::Event(_) if self.binned => self.pending = self.pending.saturating_add(1),
            Row::Event(_) => inputs.push(Input::Event(tick)),
            Row::Bin { count, .. } => self.close_bins(tick + 1, count, inputs),
        }
        if self.kind == RowKind::BareCounts {
            self.bare_rows += 1;
            self.bare_checksum = checksum(self.bare_checksum, row);
        }
        self.ties = if self.latest == Some(time) {
            self.ties + 1
        } else {
            1
        };
        self.first.get_or_insert(time);
        self.latest = Some(time);
        Fate::Taken
    }

    /// Adds the inputs for time passing without an event, up to the window's end at most.
    pub fn pass(&mut self, time: f64, inputs: &mut Vec<Input>) {
        if self.kind != RowKind::Events || self.origin.or(self.bounds.start).is_none() {
            return;
        }
        self.begin(time, inputs);
        let tick = self.tick_at(time.min(self.bounds.end.unwrap_or(time)));
        if tick > self.now {
            self.move_to(tick, inputs);
            if !self.binned {
                inputs.push(Input::Advance(tick));
            }
        }
    }

    fn was_seen(&mut self, row: Row) -> bool {
        let Some(overlap) = &mut self.overlap else {
            return false;
        };
        if row.time().is_some() && row.time() < self.latest {
            overlap.repeats = true;
            return true;
        }
        let at_latest = row.time().is_none() || row.time() == self.latest;
        if at_latest && overlap.repeats && overlap.rows_left > 0 {
            overlap.rows_left -= 1;
            return true;
        }
        self.overlap = None;
        false
    }

    fn refusal(&self, time: f64) -> Option<Fate> {
        let Bounds {
            start, end, gaps, ..
        } = &self.bounds;
        let in_gap = || gaps.iter().any(|gap| (gap.start..gap.end).contains(&time));
        if end.is_some_and(|end| time >= end) {
            Some(Fate::AfterEnd)
        } else if start.is_some_and(|start| time < start)
            || (self.kind == RowKind::Events && in_gap())
        {
            Some(Fate::Unobserved)
        } else if (time - self.origin.or(*start)?) / self.tick >= TICK_LIMIT {
            Some(Fate::TooFar)
        } else {
            let passed = Some(time) < self.latest.or(self.origin) || self.tick_at(time) < self.now;
            passed.then_some(Fate::Backward)
        }
    }

    fn begin(&mut self, time: f64, inputs: &mut Vec<Input>) {
        if self.origin.is_some() {
            return;
        }
        // A light curve has its own grid of bins.
        let start = self.bounds.start.filter(|_| self.kind == RowKind::Events);
        self.origin = Some(start.unwrap_or(time));
        if start.is_some() || self.binned {
            inputs.push(Input::Start(0));
        }
    }

    /// An event falls in the bin that holds it; all else goes to the nearest tick.
    fn tick_at(&self, time: f64) -> u64 {
        let slack = match self.binned && self.kind == RowKind::Events {
            true => self.noise(time),
            false => ROUNDING,
        };
        (self.position(time) + slack).min(TICK_LIMIT) as u64
    }

    fn position(&self, time: f64) -> f64 {
        (time - self.origin.unwrap_or(time)) / self.tick
    }

    /// The rounding error of a position.
    fn noise(&self, time: f64) -> f64 {
        let size = time.abs().max(self.origin.unwrap_or(0.0).abs());
        (4.0 * f64::EPSILON * size / self.tick).min(ROUNDING)
    }

    /// The first stretch of dead ticks between `now` and `end`. A bin that a gap touches is dead.
    fn next_gap(&self, end: u64) -> Option<(u64, u64)> {
        self.bounds.gaps.iter().find_map(|gap| {
            let (from, to) = match self.binned {
                true => (
                    (self.position(gap.start) + self.noise(gap.start)) as u64,
                    (self.position(gap.end) - self.noise(gap.end)).ceil() as u64,
                ),
                false => (self.tick_at(gap.start), self.tick_at(gap.end)),
            };
            let (from, to) = (from.max(self.now), to.min(end));
            (from < to).then_some((from, to))
        })
    }

    /// Accounts for all the time before `tick`.
    fn move_to(&mut self, tick: u64, inputs: &mut Vec<Input>) {
        while let Some((from, to)) = self.next_gap(tick) {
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
        inputs.push(match count.filter(|_| self.next_gap(end).is_none()) {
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

impl Timebase for Sequencer {
    fn tick(&self) -> f64 {
        self.tick
    }

    fn time(&self, tick: u64) -> f64 {
        match self.latest {
            Some(latest) if !self.binned && self.tick_at(latest) == tick => latest,
            _ => self.origin.unwrap_or(0.0) + tick as f64 * self.tick,
        }
    }
}

fn checksum(before: u32, row: Row) -> u32 {
    let mut hasher = crc32fast::Hasher::new_with_initial(before);
    if let Row::Bin { count, .. } = row {
        hasher.update(&count.map_or(u64::MAX, u64::from).to_le_bytes());
    }
    hasher.finalize()
}
