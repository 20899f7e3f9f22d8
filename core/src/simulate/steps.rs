use super::MOST_EVENTS;
use crate::error::rules;
use crate::numeric::random::{Purpose, Random};
use crate::{Error, Window};

/// A Poisson process whose rate is constant between change times.
///
/// ```
/// use evstat_core::simulate::Steps;
///
/// // Silent until 50, then two events a unit of time.
/// let mut times = Steps::new(0.0, 100.0, &[0.0, 2.0], &[50.0], 1)?;
/// assert!(times.all(|time| (50.0..100.0).contains(&time)));
/// # Ok::<(), evstat_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Steps<'a> {
    random: Random,
    /// The rates from the present stretch on, and the changes that end them.
    rates: &'a [f64],
    changes: &'a [f64],
    stretch_start: f64,
    end: f64,
    /// The events expected from the start of the stretch to the latest one. Summing these,
    /// not times, keeps short waits from being rounded away at large clock times.
    expected: f64,
}

impl<'a> Steps<'a> {
    /// Events from `start` up to `end`. There is one rate more than there are changes, so one
    /// rate and no change is a steady process.
    pub fn new(
        start: f64,
        end: f64,
        rates: &'a [f64],
        changes: &'a [f64],
        seed: u64,
    ) -> Result<Self, Error> {
        Window::new(start, end)?;
        if rates.len() != changes.len() + 1 {
            return Err(rules::RATE_COUNT);
        }
        if !rates.iter().all(|rate| (0.0..f64::INFINITY).contains(rate)) {
            return Err(rules::RATES);
        }
        let (mut previous, mut expected) = (start, 0.0);
        for (&next, rate) in changes.iter().chain([&end]).zip(rates) {
            if next.is_nan() || next <= previous {
                return Err(rules::CHANGE_TIMES);
            }
            expected += rate * (next - previous);
            previous = next;
        }
        if expected > MOST_EVENTS {
            return Err(rules::RATES_TOO_HIGH);
        }
        Ok(Self {
            random: Random::new(seed, Purpose::Catalog, 0),
            rates,
            changes,
            stretch_start: start,
            end,
            expected: 0.0,
        })
    }
}

impl Iterator for Steps<'_> {
    type Item = f64;

    fn next(&mut self) -> Option<f64> {
        loop {
            let rate = *self.rates.first()?;
            let stretch_end = self.changes.first().copied().unwrap_or(self.end);
            self.expected += self.random.exponential();
            if self.expected < rate * (stretch_end - self.stretch_start) {
                let time = self.stretch_start + self.expected / rate;
                return Some(time.min(stretch_end.next_down()));
            }
            // The process has no memory, so the next stretch starts afresh.
            self.rates.split_off_first();
            self.changes.split_off_first();
            (self.stretch_start, self.expected) = (stretch_end, 0.0);
        }
    }
}

#[cfg(test)]
mod tests {
    use std::vec::Vec;

    use super::*;

    #[test]
    fn counts_are_poisson_in_each_part_of_each_stretch() {
        let seeds = 20_000.0;
        let catalogs: Vec<Vec<_>> = (0..seeds as u64)
            .map(|seed| Steps::new(10.0, 20.0, &[3.0, 0.0, 0.5], &[12.0, 16.0], seed))
            .map(|steps| steps.unwrap().collect())
            .collect();
        assert!(catalogs.iter().all(|times| times.is_sorted()));
        let parts = [
            (0.0..11.0, 3.0),
            (11.0..12.0, 3.0),
            (12.0..16.0, 0.0),
            (16.0..30.0, 2.0),
        ];
        for (part, mean) in parts {
            let excess = |times: &Vec<f64>| {
                times.iter().filter(|&time| part.contains(time)).count() as f64 - mean
            };
            let moment = |n| catalogs.iter().map(|c| excess(c).powi(n)).sum::<f64>() / seeds;
            assert!(moment(1).abs() <= 4.0 * (mean / seeds).sqrt(), "{part:?}");
            let error = ((mean + 2.0 * mean * mean) / seeds).sqrt();
            assert!((moment(2) - mean).abs() <= 4.0 * error, "{part:?}");
        }
    }

    #[test]
    fn bad_settings_are_refused() {
        let cases: [(&[f64], &[f64]); 7] = [
            (&[], &[]),
            (&[-1.0], &[]),
            (&[f64::NAN], &[]),
            (&[1e300], &[]),
            (&[1.0, 1.0], &[10.0]),
            (&[1.0, 1.0], &[f64::NAN]),
            (&[1.0, 1.0, 1.0], &[5.0, 4.0]),
        ];
        for (rates, changes) in cases {
            assert!(matches!(
                Steps::new(0.0, 10.0, rates, changes, 1),
                Err(Error::BadSetting(_))
            ));
        }
        assert_eq!(
            Steps::new(1.0, 1.0, &[1.0], &[], 1).unwrap_err(),
            Error::EmptyWindow
        );
    }
}
