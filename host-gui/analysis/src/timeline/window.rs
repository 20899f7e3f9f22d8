//! Turns live time back into the catalog's time.

use evstat_core::models::Stretch;
use evstat_core::{Gap, Window};

use evstat_catalog::precise::Precise;
use evstat_catalog::{Bins, Bounds};

/// A window on the catalog's clock. Inside, it counts from an origin, so that no digit is lost.
pub struct ClockWindow {
    origin: Precise,
    /// For each stretch of observation, its start in live time and since the origin.
    resumptions: Vec<[f64; 2]>,
    /// The time that passes in each for a unit of live time, unless that is 1 in all.
    paces: Vec<f64>,
    gaps: Vec<Gap>,
    end: f64,
    live_duration: f64,
}

impl ClockWindow {
    /// The times of `window` count from `origin`.
    pub(super) fn new(origin: Precise, window: &Window<'_>) -> Self {
        let mut resumptions = vec![[0.0, window.start()]];
        for gap in window.gaps() {
            let [live, resumed] = resumptions[resumptions.len() - 1];
            resumptions.push([live + (gap.start - resumed), gap.end]);
        }
        let on_clock = |gap: &Gap| Gap {
            start: origin.plus(gap.start).high,
            end: origin.plus(gap.end).high,
        };
        Self {
            origin,
            resumptions,
            paces: Vec::new(),
            gaps: window.gaps().iter().map(on_clock).collect(),
            end: origin.plus(window.end()).high,
            live_duration: window.live_duration(),
        }
    }

    /// Each bin is a stretch, whose live time ends at the next of `live_ends`.
    pub(super) fn of_bins(
        bins: &Bins,
        live_ends: impl Iterator<Item = f64>,
        bounds: &Bounds,
    ) -> Self {
        let (mut resumptions, mut paces, mut live, mut reached) =
            (Vec::new(), Vec::new(), 0.0, 0.0f64);
        for ((&start, &width), live_end) in bins.starts.iter().zip(&bins.widths).zip(live_ends) {
            // Rounded timestamps can make bins overlap, and time must not run backward.
            let (start, end) = (start.max(reached), (start + width).max(reached));
            resumptions.push([live, start]);
            paces.push((end - start) / (live_end - live));
            (live, reached) = (live_end, end);
        }
        Self {
            origin: bins.origin,
            resumptions,
            paces,
            gaps: bounds.gaps.clone(),
            end: bins.origin.plus(reached).high,
            live_duration: live,
        }
    }

    /// The same window, whose live time is given at some times since the origin.
    pub(super) fn rescaled(&self, knots: impl Iterator<Item = [f64; 2]>) -> Self {
        let resumptions = Vec::from_iter(knots);
        let pace = |pair: &[[f64; 2]]| (pair[1][1] - pair[0][1]) / (pair[1][0] - pair[0][0]);
        // A piece without live time is never looked up, and nor is one after the last knot.
        Self {
            paces: resumptions.windows(2).map(pace).chain([0.0]).collect(),
            live_duration: resumptions.last().map_or(0.0, |last| last[0]),
            resumptions,
            gaps: self.gaps.clone(),
            ..*self
        }
    }

    pub(crate) fn origin(&self) -> Precise {
        self.origin
    }

    /// The times of observation, counted from the origin.
    pub(crate) fn stretches(&self) -> Vec<Stretch> {
        let mut stretches: Vec<Stretch> = Vec::new();
        for (index, &[live, start]) in self.resumptions.iter().enumerate() {
            let pace = *self.paces.get(index).unwrap_or(&1.0);
            let [live_end, next] = *self
                .resumptions
                .get(index + 1)
                .unwrap_or(&[self.live_duration, f64::MAX]);
            let mut stretch = Stretch::new(start, (start + (live_end - live) * pace).min(next));
            stretch.live = 1.0 / pace;
            match stretches.last_mut() {
                _ if stretch.end <= start => {}
                // Bins that only carry on are one stretch.
                Some(last)
                    if start - last.end < 1e-6 * (stretch.end - start)
                        && (last.live * pace - 1.0).abs() < 1e-6 =>
                {
                    last.end = stretch.end;
                }
                _ => stretches.push(stretch),
            }
        }
        stretches
    }

    pub fn start(&self) -> f64 {
        self.origin.plus(self.resumptions[0][1]).high
    }

    pub fn end(&self) -> f64 {
        self.end
    }

    pub fn gaps(&self) -> &[Gap] {
        &self.gaps
    }

    /// The window's length less its gaps.
    pub fn live_duration(&self) -> f64 {
        self.live_duration
    }

    /// The catalog's time at which this much live time had passed.
    pub fn clock_time(&self, live_time: f64) -> f64 {
        self.origin.plus(self.elapsed(live_time)).high
    }

    /// The same, counted from the origin.
    pub(crate) fn elapsed(&self, live_time: f64) -> f64 {
        let later = (self.resumptions).partition_point(|&[live, _]| live <= live_time);
        let stretch = later.saturating_sub(1);
        let [live, resumed] = self.resumptions[stretch];
        resumed + (live_time - live) * self.paces.get(stretch).unwrap_or(&1.0)
    }
}
