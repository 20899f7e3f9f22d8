use crate::Error;

/// Sorted event times in live time, from 0 to the window's [`duration`](Self::duration).
///
/// [`Window::events`](crate::Window::events) makes one from clock times.
///
/// ```
/// let events = evstat_core::Events::new(&[1.0, 2.5, 7.0], 10.0)?;
/// assert_eq!(events.rate(), 0.3);
/// # Ok::<(), evstat_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Events<'a> {
    times: &'a [f64],
    duration: f64,
}

impl<'a> Events<'a> {
    /// Checks that the times are finite, sorted and within `0..=duration`. Ties are allowed.
    pub fn new(times: &'a [f64], duration: f64) -> Result<Self, Error> {
        if !duration.is_finite() || times.iter().any(|time| !time.is_finite()) {
            return Err(Error::NotFinite);
        }
        if duration < f64::MIN_POSITIVE {
            return Err(Error::EmptyWindow);
        }
        if !times.is_sorted() {
            return Err(Error::Unsorted);
        }
        match (times.first(), times.last()) {
            (Some(&first), Some(&last)) if first < 0.0 || last > duration => {
                Err(Error::OutsideWindow)
            }
            _ => Ok(Self { times, duration }),
        }
    }

    /// The live time from the window's start to each event.
    pub const fn times(&self) -> &'a [f64] {
        self.times
    }

    /// The live time of the whole window.
    pub const fn duration(&self) -> f64 {
        self.duration
    }

    /// The number of events.
    pub const fn len(&self) -> usize {
        self.times.len()
    }

    /// Whether the window holds no event.
    pub const fn is_empty(&self) -> bool {
        self.times.is_empty()
    }

    /// Events per unit of live time.
    pub const fn rate(&self) -> f64 {
        self.times.len() as f64 / self.duration
    }

    /// The waits' sample standard deviation over their mean: 1 for a Poisson process, less for a
    /// regular one and more for a clustered one. It needs three events, not all at one time.
    pub fn coefficient_of_variation(&self) -> Option<f64> {
        let waits = self.len().checked_sub(1).filter(|&waits| waits >= 2)? as f64;
        let mean = (self.times.last()? - self.times.first()?) / waits;
        let deviations = (self.times.windows(2)).map(|pair| (pair[1] - pair[0]) / mean - 1.0);
        let squares: f64 = deviations.map(|deviation| deviation * deviation).sum();
        (mean > 0.0).then(|| libm::sqrt(squares / (waits - 1.0)))
    }

    pub(crate) fn require(&self, needed: usize) -> Result<(), Error> {
        if self.len() < needed {
            return Err(Error::TooFewEvents { needed });
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bad_times_are_refused() {
        let refusal = |times: &[f64], duration| Events::new(times, duration).unwrap_err();
        assert_eq!(refusal(&[1.0, f64::NAN], 3.0), Error::NotFinite);
        assert_eq!(refusal(&[1.0], f64::INFINITY), Error::NotFinite);
        assert_eq!(refusal(&[2.0, 1.0], 3.0), Error::Unsorted);
        assert_eq!(refusal(&[-1.0, 1.0], 3.0), Error::OutsideWindow);
        assert_eq!(refusal(&[1.0, 4.0], 3.0), Error::OutsideWindow);
        assert_eq!(refusal(&[], 0.0), Error::EmptyWindow);
    }
}
