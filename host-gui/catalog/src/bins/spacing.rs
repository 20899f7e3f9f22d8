//! How far apart the rows of a table are in time.

use crate::precise::Precise;

/// Months, and a logger's timestamps, stray this far from the usual spacing.
const JITTER: f64 = 0.15;

pub struct Spacing {
    /// The median time between rows that differ.
    pub usual: f64,
    /// Whether most rows are that far from the next, and nearly all a whole number of times as far.
    pub is_regular: bool,
    /// Whether nine in ten are that far from the next, which events at random never are.
    pub is_clockwork: bool,
    pub shares_times: bool,
}

impl Spacing {
    pub fn of(times: impl Iterator<Item = Precise> + Clone) -> Self {
        let origin = times.clone().next().unwrap_or_default();
        let mut times = Vec::from_iter(times.map(|time| time.since(origin)));
        times.sort_by(f64::total_cmp);
        let steps = times.windows(2).map(|pair| pair[1] - pair[0]);
        let steps = Vec::from_iter(steps.filter(|&step| step > 0.0));
        let usual = median(&steps);
        let share = |test: &dyn Fn(f64) -> bool| {
            steps.iter().filter(|&&step| test(step / usual)).count() as f64 / steps.len() as f64
        };
        let single = share(&|steps| (steps - 1.0).abs() <= JITTER);
        let whole = share(&|steps| steps > 0.5 && (steps - steps.round()).abs() <= JITTER);
        let shares_times = 3 * steps.len() < 2 * times.len().saturating_sub(1);
        Self {
            usual,
            is_regular: single >= 0.5 && whole >= 0.9,
            is_clockwork: single >= 0.9 && 20 * steps.len() >= 19 * times.len().saturating_sub(1),
            shares_times,
        }
    }

    /// The width of a bin whose row is `step` before the next, if there is one.
    pub fn width(&self, step: Option<f64>) -> f64 {
        match step {
            // Doubles blur a spacing that is truly even.
            Some(step) if (step / self.usual - 1.0).abs() < 1e-4 => self.usual,
            Some(step) if (step / self.usual - 1.0).abs() <= JITTER => step,
            Some(step) if !self.is_regular && step > 0.0 => step,
            _ => self.usual,
        }
    }
}

/// NaN if there are no values.
pub fn median(values: &[f64]) -> f64 {
    match values.len() {
        0 => f64::NAN,
        len => {
            *values
                .to_vec()
                .select_nth_unstable_by((len - 1) / 2, f64::total_cmp)
                .1
        }
    }
}
