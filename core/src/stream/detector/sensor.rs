//! The work that only some sensors need: a hold-off, limits on a change, and a new clock.

use super::Detector;
use crate::stream::path::Side;

impl<const N: usize> Detector<N> {
    /// Calls the latest instant `tick` from now on, and keeps the baseline and all evidence.
    ///
    /// Use it when the clock was reset or stepped, either way, and after
    /// [`restore`](Self::restore) on a clock that has begun anew. Onsets are given on the new
    /// clock, and as zero if they lie before that.
    ///
    /// ```
    /// # use evstat_core::stream::{Config, Detector, Threshold};
    /// let mut detector: Detector = Detector::new(Config::new(Threshold::Raw(15.0)))?;
    /// for millisecond in 0..1000 {
    ///     detector.event(1000 * millisecond)?;
    /// }
    /// detector.set_clock(0);
    /// assert!(detector.advance(100_000)?.is_some(), "it still knows the rate");
    /// # Ok::<(), evstat_core::Error>(())
    /// ```
    pub fn set_clock(&mut self, tick: u64) {
        if !self.started {
            return self.begin(tick);
        }
        if self.excursion.is_over(self.last_tick) {
            self.close_excursion();
        }
        let old = core::mem::replace(&mut self.last_tick, tick);
        let shift = |own: &mut u64| *own = tick.saturating_sub(old.saturating_sub(*own));
        self.live_from = tick.saturating_add(self.live_from.saturating_sub(old));
        shift(&mut self.excursion.onset);
        shift(&mut self.excursion.end);
        shift(&mut self.last_transient.onset);
        shift(&mut self.last_transient.end);
        self.rises.ticks_mut().for_each(shift);
        self.falls.ticks_mut().for_each(shift);
    }

    /// Does for an event what the plain case leaves out. Tells whether it is still to be judged.
    #[cold]
    #[inline(never)]
    pub(super) fn prepare_event(&mut self, tick: u64) -> bool {
        if tick < self.live_from {
            (self.last_tick, self.held_off) = (tick, self.held_off.wrapping_add(1));
            return false;
        }
        if !self.blurred {
            self.blur();
        }
        let was_started = self.started;
        self.prepare(tick);
        if self.config.hold_off > 0 {
            self.live_from = tick.saturating_add(self.config.hold_off);
        }
        self.plain = self.config.hold_off == 0 && self.extras.forget.is_none();
        self.events += u64::from(!was_started);
        was_started
    }

    /// Gets ready to let time pass up to `tick`.
    #[inline(never)]
    pub(super) fn prepare(&mut self, tick: u64) {
        if !self.started {
            self.begin(tick);
        }
        // A hold-off is dead time.
        self.last_tick = self.last_tick.max(self.live_from.min(tick));
        if let Some(forget) = self.extras.forget {
            forget(self, tick);
        }
    }

    /// Drops the oldest change times that are too old at `tick`, or after which the rate has
    /// changed too little.
    #[inline(never)]
    pub(super) fn forget_beyond_limits(&mut self, tick: u64) {
        let (path, ratio, longest) = (&self.path, self.extras.ratio, self.config.max_duration);
        for (side, hull) in [(Side::Rise, &mut self.rises), (Side::Fall, &mut self.falls)] {
            hull.forget_while(|vertex| {
                let after = path.now.since(vertex.point);
                // Silence is noticed however long that takes.
                let is_silence = side == Side::Fall && after.count == 0;
                let is_old = longest > 0 && tick - vertex.tick > longest;
                !is_silence
                    && (is_old || ratio.is_some_and(|ratio| !ratio.is_reached(side, path, after)))
            });
        }
    }
}
