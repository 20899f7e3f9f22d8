/// Extends a hardware counter of `BITS` bits, which wraps, to ticks that do not.
///
/// It must see a reading at least once in every turn of the counter. Where events can be rarer
/// than that, also read the counter in a periodic interrupt. For a counter that runs down, pass
/// the complement of its value.
///
/// A reading may be a little older than the one before it, as when a captured edge is handled
/// after the periodic interrupt. Within the [slack](Self::with_slack) that is no wrap.
///
/// ```
/// let mut timer = evstat_core::stream::WrappingTimer::<16>::with_slack(100);
/// assert_eq!(timer.extend(65_000), 65_000);
/// assert_eq!(timer.extend(10), 65_546);
/// assert_eq!(timer.extend(7), 65_546);
/// ```
#[derive(Clone, Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct WrappingTimer<const BITS: u32> {
    tick: u64,
    /// The most ticks from one reading to the next.
    longest_step: u32,
    started: bool,
}

impl<const BITS: u32> WrappingTimer<BITS> {
    const MASK: u32 = {
        assert!(1 <= BITS && BITS <= 32, "a timer has 1 to 32 bits");
        u32::MAX >> (32 - BITS)
    };

    /// A timer whose counter has not yet wrapped. With 32 bits its slack is 2^20 ticks, which is
    /// 1/4096 of a turn. A narrower one has none, as it may be read only once a turn.
    pub const fn new() -> Self {
        Self::with_slack(if BITS == 32 { 1 << 20 } else { 0 })
    }

    /// A timer for which a reading up to `slack` ticks behind the latest gives the latest tick
    /// again. It must then see a reading in every turn less `slack` ticks. More than half a turn
    /// counts as half a turn.
    pub const fn with_slack(slack: u32) -> Self {
        let half = Self::MASK / 2;
        Self {
            tick: 0,
            longest_step: Self::MASK - if slack < half { slack } else { half },
            started: false,
        }
    }

    /// The tick of a reading. It is never less than the one before. Bits above `BITS` are ignored.
    pub const fn extend(&mut self, reading: u32) -> u64 {
        let elapsed = reading.wrapping_sub(self.tick as u32) & Self::MASK;
        if elapsed <= self.longest_step || !self.started {
            self.tick = self.tick.saturating_add(elapsed as u64);
        }
        self.started = true;
        self.tick
    }
}

impl<const BITS: u32> Default for WrappingTimer<BITS> {
    fn default() -> Self {
        Self::new()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::random::{Purpose, Random};

    fn follows_a_wide_clock<const BITS: u32>(mut timer: WrappingTimer<BITS>, slack: u64) {
        let mut random = Random::new(1, Purpose::Catalog, 0);
        let longest = (1 << BITS) - 1 - slack;
        let mut clock = 0u64;
        for _ in 0..1000 {
            for step in [0, longest, random.below(longest as usize) as u64] {
                clock += step;
                let noise_above = random.bits() << BITS;
                assert_eq!(timer.extend((clock ^ noise_above) as u32), clock);
                for behind in [slack.min(1), slack] {
                    assert_eq!(timer.extend(clock.wrapping_sub(behind) as u32), clock);
                }
            }
        }
    }

    #[test]
    fn every_width_follows_a_wide_clock() {
        follows_a_wide_clock(WrappingTimer::<16>::new(), 0);
        follows_a_wide_clock(WrappingTimer::<24>::new(), 0);
        follows_a_wide_clock(WrappingTimer::<32>::default(), 1 << 20);
        follows_a_wide_clock(WrappingTimer::<32>::with_slack(0), 0);
        follows_a_wide_clock(WrappingTimer::<16>::with_slack(50), 50);
        follows_a_wide_clock(WrappingTimer::<8>::with_slack(u32::MAX), 127);
    }

    #[test]
    fn the_first_reading_is_never_behind() {
        let mut timer = WrappingTimer::<32>::new();
        assert_eq!(timer.extend(u32::MAX), u32::MAX.into());
        assert_eq!(timer.extend(5), (1 << 32) + 5);
    }
}
