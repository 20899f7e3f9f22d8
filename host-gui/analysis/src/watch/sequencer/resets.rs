//! Carries on after the feed's clock was reset or stepped back.
//!
//! The detector's ticks run on, and only the time of tick 0 changes.

use evstat_core::wire::Input;

use super::{Fate, Sequencer};
use evstat_catalog::feed::RowKind;
use evstat_catalog::precise::Precise;

impl Sequencer {
    /// Takes rows that run backward for a new clock from now on. Unless `trusts_times`, none is
    /// passed over as one that a saved state has seen.
    pub(in crate::watch) fn follow_resets(&mut self, trusts_times: bool) {
        self.follows_resets = true;
        self.overlap = self.overlap.filter(|_| trusts_times);
    }

    /// The old and the new time of a reset that the latest row confirmed.
    pub(in crate::watch) fn take_reset(&mut self) -> Option<[f64; 2]> {
        self.reset.take()
    }

    /// The fate of a row that may be the first on a new clock. One wrong time looks the same, so it
    /// takes a second row that follows on from it.
    pub(super) fn doubt(&mut self, time: Precise, inputs: &mut Vec<Input>) -> Option<Fate> {
        let doubted = self.doubted.take().map(|[high, low]| Precise { high, low });
        let latest = self.latest().filter(|&latest| time < latest)?;
        let Some(first) = doubted.filter(|&first| first < time) else {
            self.doubted = Some([time.high, time.low]);
            return Some(Fate::Doubted {
                is_new: doubted != Some(time),
            });
        };
        // The wait across the reset is unknown, so the doubted row only marks the new clock.
        if self.binned && self.kind == RowKind::Events {
            self.close_bins(self.now + 1, None, inputs);
            self.pending = 0;
        }
        self.now += u64::from(self.shares_bins());
        let origin = first.plus(-(self.now as f64) * self.tick);
        (self.origin, self.origin_low) = (Some(origin.high), origin.low);
        (self.latest, self.latest_low) = (Some(first.high), Some(first.low));
        self.reset = Some([latest.high, first.high]);
        None
    }
}
