//! The observation window of a feed, and the ticks that its gaps take out.

use std::sync::Arc;

use super::{JITTER, Sequencer};
use evstat_catalog::Bounds;
use evstat_catalog::precise::Precise;

/// An empty frame is improbable after one of so many events.
const BRIGHT: u64 = 8;

#[derive(Clone, Debug, Default)]
pub struct FeedWindow {
    pub start: Option<Precise>,
    pub end: Option<Precise>,
    /// Starts and ends, in order.
    gaps: Arc<[[Precise; 2]]>,
    /// So many gaps lie behind the detector, and are never looked at again.
    gaps_passed: usize,
}

impl FeedWindow {
    /// If the feed has an `origin` from an earlier run, the pause up to the start is a gap too.
    pub fn new(bounds: &Bounds, origin: Option<Precise>) -> Self {
        let start = bounds.precise_start();
        let pause = origin.zip(start).filter(|(origin, start)| origin < start);
        let later = |[_, end]: &[Precise; 2]| pause.is_none_or(|(_, start)| start < *end);
        let gaps = pause.map(Into::into).into_iter();
        Self {
            start,
            end: bounds.precise_end(),
            gaps: gaps.chain(bounds.precise_gaps().filter(later)).collect(),
            gaps_passed: 0,
        }
    }

    pub fn is_in_gap(&self, time: Precise) -> bool {
        let has_ended = |&[_, end]: &[Precise; 2]| end <= time;
        let (passed, ahead) = self.gaps.split_at(self.gaps_passed);
        // Nearly every row comes between the gaps passed and the next, and needs no search.
        let next =
            match passed.last().is_none_or(has_ended) && !ahead.first().is_some_and(has_ended) {
                true => self.gaps_passed,
                false => self.gaps.partition_point(has_ended),
            };
        self.gaps.get(next).is_some_and(|&[start, _]| start <= time)
    }
}

impl Sequencer {
    /// The first stretch of dead ticks from `now` to the tick `until`, on the way to `time`.
    pub(super) fn next_gap(&mut self, until: u64, time: Precise) -> Option<(u64, u64)> {
        loop {
            let gap = *self.window.gaps.get(self.window.gaps_passed)?;
            let (from, to) = self.dead_ticks(gap, time);
            let from = from.max(self.now);
            if from >= until {
                return None;
            }
            if from < to {
                return Some((from, to.min(until)));
            }
            self.window.gaps_passed += 1;
        }
    }

    fn dead_ticks(&self, [start, end]: [Precise; 2], next: Precise) -> (u64, u64) {
        match self.latest() {
            // A bin that a gap touches is dead.
            _ if self.binned => (
                (self.position(start) + self.noise(start, JITTER)) as u64,
                (self.position(end) - self.noise(end, JITTER)).ceil() as u64,
            ),
            Some(latest) if self.is_tied() => self.dead_frames([start, end], latest, next),
            _ => (self.tick_at(start), self.tick_at(end)),
        }
    }

    /// Events that share a time are a frame, which is kept or dropped whole. So the dead time
    /// is that of the frames dropped. Any other would push the two frames beside the gap together
    /// or apart, which on a bright source reads as a change.
    fn dead_frames(
        &self,
        [start, end]: [Precise; 2],
        latest: Precise,
        next: Precise,
    ) -> (u64, u64) {
        let step = self.step.unwrap_or(self.tick);
        let ticks = |frames: f64| (frames * (step / self.tick).round()) as u64;
        let frames_before = (start.since(latest) / step - JITTER).ceil().max(1.0);
        let from = self.tick_at(latest).saturating_add(ticks(frames_before));
        if next < end {
            return (from, u64::MAX);
        }
        // A frame on the gap's end that did not come was dropped, or on a faint source empty.
        let slack = match self.ties >= BRIGHT {
            true => -JITTER,
            false => self.noise(end, JITTER) * self.tick / step,
        };
        let frames_after = (next.since(end) / step + slack).floor();
        (from, self.tick_at(next).saturating_sub(ticks(frames_after)))
    }
}
