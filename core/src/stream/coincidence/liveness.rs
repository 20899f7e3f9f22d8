//! Whether a channel still gives events.
//!
//! A silence is held against the longest earlier one rather than the mean rate, which a burst
//! would inflate. After n Poisson waits, the next outlasts 8 times their longest with chance
//! 1 / C(n + 8, 8): 3e-7 at n = 20, and 3e-12 at n = 100.

/// The silences from which a channel's longest is trusted.
const LEARNED: u8 = 20;
const TIMES_ITS_OWN: u64 = 8;
/// Wider, as the detectors of a band may differ in rate.
const TIMES_THE_BANDS: u64 = 64;

#[derive(Clone, Copy, Debug)]
pub(super) struct Liveness {
    /// The instant of the latest event, put off by any dead time since.
    pub heard: u64,
    pub longest: u64,
    /// Counted up to `LEARNED`.
    pub silences: u8,
    pub dead: bool,
}

impl Liveness {
    pub const fn since(instant: u64) -> Self {
        Self {
            heard: instant,
            longest: 0,
            silences: 0,
            dead: false,
        }
    }

    #[inline]
    pub fn hear(&mut self, instant: u64) {
        if self.dead && self.has_learned() {
            // The outage is no ordinary silence, and the rate may have changed with it.
            *self = Self::since(instant);
        } else if instant > self.heard {
            self.longest = self.longest.max(instant - self.heard);
            self.silences = self.silences.saturating_add(1).min(LEARNED);
            self.heard = instant;
        }
        self.dead = false;
    }

    pub fn excuse(&mut self, ticks: u64) {
        self.heard = self.heard.saturating_add(ticks);
    }

    pub fn has_died<'a>(&self, now: u64, band: impl Iterator<Item = &'a Self>) -> bool {
        let silence = now.saturating_sub(self.heard);
        if self.dead || silence / TIMES_ITS_OWN <= self.longest {
            return false;
        }
        let learned = band.filter(|other| other.has_learned());
        self.has_learned()
            || (learned.map(|other| other.longest).max())
                .is_some_and(|longest| silence / TIMES_THE_BANDS > longest)
    }

    fn has_learned(&self) -> bool {
        self.silences >= LEARNED
    }
}
