//! How many replicates a test gets, and when it may stop.

use std::ops::Range;

/// Where a statistic's law no longer depends on the number of events, a verdict simulates catalogs
/// of this size in place of larger ones.
pub(crate) const STAND_IN_EVENTS: usize = 2_000;
/// The events that one test of a verdict may simulate, unless it needs more for a finding.
const EVENTS_IN_A_VERDICT: u64 = 2_500_000;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Replicates {
    pub most: u64,
    /// The hits that settle a p-value, unless all replicates are to be made.
    enough: Option<u64>,
}

impl Replicates {
    /// Exactly so many.
    pub fn all(most: u64) -> Self {
        Self { most, enough: None }
    }

    /// All that were `asked` for, or else up to so many. 400 hits give a p-value to 5 % of itself.
    pub fn or_at_most(asked: Option<u64>, most: u64) -> Self {
        Self {
            most: asked.unwrap_or(most),
            enough: asked.is_none().then_some(400),
        }
    }

    /// Those of a test in a verdict, each of so many `events`: up to between `least` and `most`.
    pub fn in_a_verdict(events: usize, least: u64, most: u64) -> Self {
        let afforded = EVENTS_IN_A_VERDICT / events as u64 / 100 * 100;
        let replicates = Self::or_at_most(None, afforded.clamp(least, most));
        match afforded < least / 2 {
            true => replicates.stopping_at(50),
            false => replicates,
        }
    }

    /// The same for replicates so slow that a rougher p-value is worth the time saved.
    pub fn stopping_at(self, hits: u64) -> Self {
        Self {
            enough: self.enough.and(Some(hits)),
            ..self
        }
    }

    /// The replicates to make next, if any, after so many `hits` in those that are `done`.
    pub(super) fn next_round(self, done: u64, hits: u64) -> Option<Range<u64>> {
        let round = match self.enough {
            None => self.most,
            Some(enough) if hits >= enough => return None,
            Some(enough) => {
                // As many more as the hits so far say are needed, but not over four times as many.
                let needed = done * (enough - hits) / hits.max(1);
                let least = enough.min(2 * (enough - hits)).max(done / 8);
                (needed + needed / 8).min(4 * done).max(least)
            }
        };
        (done < self.most).then(|| done..self.most.min(done + round))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The replicates made, if every `nth` is a hit.
    fn made(replicates: Replicates, nth: u64) -> u64 {
        let mut done = 0;
        while let Some(round) = replicates.next_round(done, done / nth) {
            done = round.end;
        }
        done
    }

    #[test]
    fn only_a_large_p_stops_early_and_never_against_the_user() {
        let usual = Replicates::or_at_most(None, 100_000);
        assert!((800..1_000).contains(&made(usual, 2)));
        assert!((40_000..50_000).contains(&made(usual, 100)));
        assert_eq!(made(usual, 1_000), 100_000);
        assert_eq!(made(Replicates::or_at_most(Some(7_000), 99), 2), 7_000);
    }
}
