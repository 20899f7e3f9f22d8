//! What a detector remembers of a change, while it may yet prove a transient.

use super::path::{Point, Side};
use super::{Direction, Transient};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Phase {
    /// There is no excursion. The path is the baseline's.
    Steady,
    /// The path is that of the new level, and the baseline is put by.
    Away,
    /// The path is the baseline's again, but the rate may only have fallen part of the way.
    Back,
}

/// A departure from the baseline. Exposures are live ticks.
// In this order no long run of fields begins as zeros, which would link `memclr`.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub(super) struct Excursion {
    pub phase: Phase,
    pub side: Side,
    /// Whether the baseline was the known rate.
    pub known: bool,
    /// The latest level that has ended, and was no mere spike on the one before.
    pub level: Point,
    /// The baseline's path up to the onset, and its events a tick.
    pub baseline: Point,
    pub rate: f64,
    /// The sum of the levels that have ended.
    pub passed: Point,
    pub onset: u64,
    /// The tick of the return to the baseline.
    pub end: u64,
    /// A level that lasts this long becomes the baseline.
    pub lasting: u64,
    /// A few times as long as the first alarm took. That level was picked for being odd, so the
    /// true one may need this long to show.
    pub patience: u64,
}

impl Excursion {
    pub const NONE: Self = Self {
        phase: Phase::Steady,
        side: Side::Rise,
        known: false,
        baseline: Point::ORIGIN,
        rate: 0.0,
        level: Point::ORIGIN,
        passed: Point::ORIGIN,
        onset: 0,
        end: 0,
        lasting: 0,
        patience: 0,
    };

    /// Tells whether it was a mere spike.
    #[inline(never)]
    pub fn end_level(&mut self, level: Point) -> bool {
        self.passed = self.passed.plus(level);
        let is_spike = level.exposure < self.level.exposure / 4;
        if !is_spike {
            self.level = level;
        }
        is_spike
    }

    /// Whether the rate has been back for as long as it stayed at one level. A slow decay is
    /// like the baseline only for a shorter while.
    pub fn is_over(&self, tick: u64) -> bool {
        self.phase == Phase::Back
            && tick.saturating_sub(self.end) >= self.level.exposure.max(self.patience)
    }

    pub const fn summary(&self) -> Summary {
        Summary {
            side: self.side,
            rate: self.rate,
            passed: self.passed,
            onset: self.onset,
            end: self.end,
        }
    }
}

/// What is kept of an excursion that has ended.
#[derive(Clone, Copy, Debug)]
pub(super) struct Summary {
    pub side: Side,
    pub rate: f64,
    pub passed: Point,
    pub onset: u64,
    pub end: u64,
}

impl Summary {
    pub fn transient(&self) -> Transient {
        Transient {
            onset: self.onset,
            end: self.end,
            direction: Direction::of(self.side),
            rate_before: self.rate,
            rate_during: self.passed.rate(),
        }
    }
}
