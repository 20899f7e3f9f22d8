//! Event times and their window as they were recorded, counted from an origin.

use anyhow::Result;
use evstat_core::instrument::Dither;
use evstat_core::{Events, Gap, Window};

use super::ClockWindow;
use evstat_catalog::Bounds;
use evstat_catalog::precise::Precise;

#[derive(Clone, Default)]
pub struct Record {
    pub origin: Precise,
    /// Sorted, inside the bounds, and at least two.
    pub times: Vec<f64>,
    pub bounds: Bounds,
}

impl Record {
    /// The window's ends: those given, or else the first and last events' times.
    pub fn ends(&self) -> (f64, f64) {
        (
            self.bounds.start.unwrap_or(self.times[0]),
            self.bounds.end.unwrap_or(self.times[self.times.len() - 1]),
        )
    }

    fn gaps_inside(&self) -> Vec<Gap> {
        let (start, end) = self.ends();
        let clipped = self.bounds.gaps.iter().map(|gap| Gap {
            start: gap.start.max(start),
            end: gap.end.min(end),
        });
        clipped.filter(|gap| gap.start < gap.end).collect()
    }

    /// The window, and the live time of each event that does not bound it.
    pub fn in_live_time(&self) -> Result<(ClockWindow, Vec<f64>)> {
        let ((start, end), gaps) = (self.ends(), self.gaps_inside());
        let window = Window::with_gaps(start, end, &gaps)?;
        let first = usize::from(self.bounds.start.is_none());
        let counted = &self.times[first..self.times.len() - usize::from(self.bounds.end.is_none())];
        // Events that tie with a bounding last one lie on the end, which a window excludes.
        let mut live_times = counted[..counted.partition_point(|&time| time < end)].to_vec();
        window.events(&mut live_times)?;
        live_times.resize(counted.len(), window.live_duration());
        Events::new(&live_times, window.live_duration())?;
        Ok((ClockWindow::new(self.origin, &window), live_times))
    }

    /// Each event at a random time within its tick, and the window in whole ticks. `rate` is
    /// the mean one.
    pub fn dithered(&self, step: f64, rate: f64, seed: u64) -> Result<Self> {
        let (mut dither, mut times) = (Dither::new(step, seed)?.at_rate(rate), self.times.clone());
        let gaps = self.gaps_inside();
        let starts = std::iter::once(self.bounds.start).chain(gaps.iter().map(|gap| Some(gap.end)));
        let ends = (gaps.iter().map(|gap| Some(gap.start))).chain([self.bounds.end]);
        let (mut stretches, mut rest) = (Vec::new(), &mut times[..]);
        for (start, end) in starts.zip(ends) {
            let inside = rest.partition_point(|&time| end.is_none_or(|end| time <= end));
            let (own, later) = rest.split_at_mut(inside);
            rest = later;
            match (own.is_empty(), start.zip(end)) {
                (false, _) => stretches.push(dither.spread(own, start, end)?),
                (true, Some((start, end))) if start < end => stretches.push(start..end),
                _ => {}
            }
        }
        // Whole ticks can close a gap that is shorter than one.
        stretches.sort_by(|a, b| a.start.total_cmp(&b.start));
        stretches.dedup_by(|next, kept| {
            let joins = next.start <= kept.end;
            if joins {
                kept.end = kept.end.max(next.end);
            }
            joins
        });
        times.sort_by(f64::total_cmp);
        // A window that begins or ends in a gap keeps its ends.
        let (start, end) = self.ends();
        if stretches
            .first()
            .is_some_and(|first| first.start >= start + step)
        {
            stretches.insert(0, start..start);
        }
        if stretches.last().is_some_and(|last| last.end <= end - step) {
            stretches.push(end..end);
        }
        let gaps = stretches.windows(2).map(|pair| Gap {
            start: pair[0].end,
            end: pair[1].start,
        });
        let bounds = Bounds::new(
            (self.bounds.start).and(stretches.first().map(|first| first.start)),
            (self.bounds.end).and(stretches.last().map(|last| last.end)),
            gaps.collect(),
        );
        Ok(Self {
            origin: self.origin,
            times,
            bounds,
        })
    }

    /// The same with more gaps, which hold no event.
    pub fn with_gaps(&self, more: impl Iterator<Item = Gap>) -> Self {
        let all = self.bounds.gaps.iter().copied().chain(more);
        let gaps = all.map(|gap| [gap.start, gap.end].map(Precise::from));
        let [start, end] = [self.bounds.start, self.bounds.end].map(|time| time.map(Precise::from));
        Self {
            bounds: Bounds::precise(start, end, gaps.collect()),
            ..self.clone()
        }
    }
}
