//! The two ways in which the detector takes a single event.

use super::{Detector, MAX_EVENTS};
use crate::Error;
use crate::stream::Alarm;
use crate::stream::path::{Narrow, Side};
use crate::stream::screen::FRACTION_BITS;

/// What is left to do for an event that was not plainly quiet.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Left {
    All,
    /// The time has passed, and its silence is to be judged.
    Silence,
    /// The event is counted.
    BothHulls,
    Falls,
}

impl<const N: usize> Detector<N> {
    /// The common case for a learned rate. Within the leeway no tick runs backward, no count
    /// overflows, the screen stays valid and no review is due.
    #[inline(always)]
    pub(super) fn take_plainly_quiet_event(&mut self, tick: u64) -> Result<(), Left> {
        let (gap, ran_backward) = tick.overflowing_sub(self.last_tick);
        if ran_backward || gap >= self.leeway.exposure.into() || self.leeway.count == 0 {
            return Err(Left::All);
        }
        self.leeway.exposure -= gap as u32;
        self.leeway.count -= 1;
        self.events += 1;
        self.last_tick = tick;
        self.path.now.exposure = self.path.now.exposure.wrapping_add(gap);
        if self.screen.most_expected(gap as u32) >= self.quiet_silence {
            return Err(Left::Silence);
        }
        self.path.now.count += 1;
        self.extend_if_plainly_quiet(Side::Rise)
            .ok_or(Left::BothHulls)?;
        let room = self
            .extend_if_plainly_quiet(Side::Fall)
            .ok_or(Left::Falls)?;
        self.quiet_silence = room >> FRACTION_BITS;
        Ok(())
    }

    // A Cortex-M0 has too few registers to gain by inlining.
    #[cfg_attr(not(all(target_os = "none", target_abi = "eabi")), inline(always))]
    #[cfg_attr(all(target_os = "none", target_abi = "eabi"), inline(never))]
    pub(super) fn extend_if_plainly_quiet(&mut self, side: Side) -> Option<u32> {
        let hull = if side == Side::Rise {
            &mut self.rises
        } else {
            &mut self.falls
        };
        hull.extend_if_plainly_quiet(side, &self.path, &self.last_tick, &self.screen)
    }

    #[inline(never)]
    pub(super) fn take_event(&mut self, tick: u64, left: Left) -> Result<Option<Alarm>, Error> {
        let mut alarm = None;
        if left == Left::All {
            self.admit(tick, 1)?;
            if !self.plain && !self.prepare_event(tick) {
                return Ok(None);
            }
            self.events += 1;
            self.pass_time(tick);
        }
        match left {
            Left::All | Left::Silence => {
                if !self.judge_silence(Some(1), &mut alarm) {
                    self.add(1, false, &mut alarm);
                }
            }
            Left::BothHulls => self.add(0, false, &mut alarm),
            Left::Falls => _ = self.extend(Side::Fall, false, &mut alarm),
        }
        self.falls_were_suspect = false;
        self.renew_leeway();
        Ok(alarm)
    }

    #[inline(always)]
    fn renew_leeway(&mut self) {
        self.leeway.count = 0;
        if self.plain && !self.path.known && self.events < MAX_EVENTS / 2 {
            let now = self.path.now;
            let expires = self.screen.valid_for_a_while(now);
            self.quiet_silence = self.falls.room() >> FRACTION_BITS;
            self.leeway = Narrow {
                exposure: room(now.exposure, expires.exposure, &self.review_at.exposure),
                count: room(now.count + 1, expires.count, &self.review_at.count),
            };
        }
    }
}

/// From `now` to the nearer of two ends, within 32 bits.
#[inline(never)]
fn room(now: u64, end: u64, other_end: &u64) -> u32 {
    let room = end.min(*other_end).saturating_sub(now);
    u32::try_from(room).unwrap_or(u32::MAX)
}
