//! The two ways in which the detector takes a bin that it has admitted.

use super::Detector;
use crate::Error;
use crate::error::rules;
use crate::stream::hull::Vertex;
use crate::stream::path::Point;
use crate::stream::{Alarm, Direction};

impl<const N: usize> Detector<N> {
    /// The common case for rises from a known rate. `None` changes nothing.
    #[inline(always)]
    pub(super) fn take_plainly_quiet_bin(&mut self, tick: u64, count: u64) -> Option<()> {
        let ticks = tick - self.last_tick;
        if !self.path.known
            || self.config.direction != Direction::Up
            || ticks < self.step
            || self.extras.forget.is_some()
        {
            return None;
        }
        let (exposure, carry) = self.expectation.over(ticks, self.expectation.carry);
        let point = Point {
            exposure: self.path.now.exposure.wrapping_add(exposure),
            count: self.path.now.count + count,
        };
        self.rises.defer(Vertex { point, tick })?;
        (self.path.now, self.expectation.carry, self.last_tick) = (point, carry, tick);
        self.events += count;
        Some(())
    }

    #[cfg_attr(target_pointer_width = "64", inline(never))]
    pub(super) fn take_bin(&mut self, end_tick: u64, count: u64) -> Result<Option<Alarm>, Error> {
        if self.config.hold_off > 0 {
            return Err(rules::HOLD_OFF_IN_BINS);
        }
        self.extras.passes_binning_allowance = Some(Self::passes_binning_allowance);
        self.events += count;
        if !self.started {
            self.begin(0);
        }
        let ticks = end_tick - self.last_tick;
        if ticks < self.config.resolution {
            if count > 0 {
                self.blur();
            }
        } else if ticks < self.step {
            self.step = ticks;
            self.calibrate();
        }
        if self.extras.forget.is_some() {
            self.prepare(end_tick);
        }
        self.pass_time(end_tick);
        let mut alarm = None;
        self.add(count, true, &mut alarm);
        Ok(alarm)
    }
}
