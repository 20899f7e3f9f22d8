//! Turns live time back into the catalog's time.

use evstat_core::{Gap, Window};

use evstat_catalog::precise::Precise;

/// A window on the catalog's clock. Inside, it counts from an origin, so that no digit is lost.
pub struct ClockWindow {
    origin: Precise,
    /// For each stretch of observation, its start in live time and since the origin.
    resumptions: Vec<[f64; 2]>,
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
            gaps: window.gaps().iter().map(on_clock).collect(),
            end: origin.plus(window.end()).high,
            live_duration: window.live_duration(),
        }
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
    pub(super) fn elapsed(&self, live_time: f64) -> f64 {
        let later = (self.resumptions).partition_point(|&[live, _]| live <= live_time);
        let [live, resumed] = self.resumptions[later.saturating_sub(1)];
        resumed + (live_time - live)
    }
}
