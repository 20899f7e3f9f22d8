use super::MOST_EVENTS;
use crate::error::rules;
use crate::numeric::random::{Purpose, Random};
use crate::{Error, Window};

/// A steady Poisson process given its number of events: sorted uniform times.
///
/// ```
/// let times = evstat_core::simulate::Uniform::new(0.0, 100.0, 23, 1)?;
/// assert_eq!(times.count(), 23);
/// # Ok::<(), evstat_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Uniform {
    random: Random,
    start: f64,
    end: f64,
    remaining: u64,
    /// The logarithm of the share of the window that follows the latest event.
    ln_share_left: f64,
}

impl Uniform {
    /// Exactly `events` times from `start` up to `end`.
    pub fn new(start: f64, end: f64, events: u64, seed: u64) -> Result<Self, Error> {
        Window::new(start, end)?;
        if events as f64 > MOST_EVENTS {
            return Err(rules::TOO_MANY_EVENTS);
        }
        Ok(Self {
            random: Random::new(seed, Purpose::Catalog, 0),
            start,
            end,
            remaining: events,
            ln_share_left: 0.0,
        })
    }
}

impl Iterator for Uniform {
    type Item = f64;

    fn next(&mut self) -> Option<f64> {
        let after = self.remaining.checked_sub(1)?;
        // The first of m uniform times leaves a share U^(1/m) of what was left.
        self.ln_share_left -= self.random.exponential() / self.remaining as f64;
        self.remaining = after;
        let time = self.start - (self.end - self.start) * libm::expm1(self.ln_share_left);
        Some(time.min(self.end.next_down()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_are_the_order_statistics_of_uniform_draws() {
        let seeds = 20_000.0;
        let mut sums = [0.0; 4];
        for seed in 0..seeds as u64 {
            let times = Uniform::new(10.0, 15.0, 4, seed).unwrap();
            assert!(times.clone().is_sorted() && times.clone().count() == 4);
            sums.iter_mut()
                .zip(times)
                .for_each(|(sum, time)| *sum += time);
        }
        for (rank, sum) in [1.0, 2.0, 3.0, 4.0].into_iter().zip(sums) {
            let variance: f64 = rank * (5.0 - rank) / 6.0;
            assert!((sum / seeds - (10.0 + rank)).abs() < 4.0 * (variance / seeds).sqrt());
        }
    }
}
