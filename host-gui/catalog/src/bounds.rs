//! What is known of the time in which events could have been seen.

use evstat_core::Gap;

use super::precise::Precise;

/// The observation window, in the catalog's unit.
#[derive(Clone, Debug, Default)]
#[doc(hidden)]
pub struct Bounds {
    pub start: Option<f64>,
    pub end: Option<f64>,
    /// In order and apart.
    pub gaps: Vec<Gap>,
    /// The digits that the times above leave out, in their order. Empty if there are none.
    lows: Vec<f64>,
}

impl Bounds {
    pub fn new(start: Option<f64>, end: Option<f64>, gaps: Vec<Gap>) -> Self {
        let lows = Vec::new();
        Self {
            start,
            end,
            gaps,
            lows,
        }
    }

    /// Gaps may come in any order, and are joined where they overlap.
    pub fn precise(
        start: Option<Precise>,
        end: Option<Precise>,
        mut gaps: Vec<[Precise; 2]>,
    ) -> Self {
        gaps.sort_by(|a, b| a[0].since(b[0]).total_cmp(&0.0));
        gaps.dedup_by(|next, kept| {
            let overlaps = next[0] <= kept[1];
            if overlaps && next[1] > kept[1] {
                kept[1] = next[1];
            }
            overlaps
        });
        let ends = [start, end].map(Option::unwrap_or_default);
        let all = ends.iter().chain(gaps.as_flattened());
        let gap = |[start, end]: &[Precise; 2]| Gap {
            start: start.high,
            end: end.high,
        };
        Self {
            start: start.map(|time| time.high),
            end: end.map(|time| time.high),
            gaps: gaps.iter().map(gap).collect(),
            lows: all.map(|time| time.low).collect(),
        }
    }

    fn time(&self, high: f64, index: usize) -> Precise {
        let low = self.lows.get(index).copied().unwrap_or(0.0);
        Precise { high, low }
    }

    pub fn precise_start(&self) -> Option<Precise> {
        Some(self.time(self.start?, 0))
    }

    pub fn precise_end(&self) -> Option<Precise> {
        Some(self.time(self.end?, 1))
    }

    /// The start and end of each gap.
    pub fn precise_gaps(&self) -> impl Iterator<Item = [Precise; 2]> {
        let ends = |(index, gap): (usize, &Gap)| {
            [
                self.time(gap.start, 2 * index + 2),
                self.time(gap.end, 2 * index + 3),
            ]
        };
        self.gaps.iter().enumerate().map(ends)
    }

    /// The time that both windows observe. If there is none, it does not end after it starts.
    pub(super) fn within(&self, other: &Self) -> Self {
        let later = |a: Precise, b: Precise| if a < b { b } else { a };
        let earlier = |a: Precise, b: Precise| if a < b { a } else { b };
        let starts = [self, other].into_iter().filter_map(Self::precise_start);
        let ends = [self, other].into_iter().filter_map(Self::precise_end);
        let gaps = self.precise_gaps().chain(other.precise_gaps());
        Self::precise(starts.reduce(later), ends.reduce(earlier), gaps.collect())
    }

    /// The same window, with each of its times changed.
    pub(super) fn map(&self, change: impl Fn(Precise) -> Precise) -> Self {
        let gaps = self.precise_gaps().map(|gap| gap.map(&change)).collect();
        let [start, end] = [self.precise_start(), self.precise_end()].map(|end| end.map(&change));
        Self::precise(start, end, gaps)
    }

    /// The same window, with its times counted from `origin`.
    pub fn since(&self, origin: Precise) -> Self {
        let gaps = self.precise_gaps().map(|[start, end]| Gap {
            start: start.since(origin),
            end: end.since(origin),
        });
        Self::new(
            self.precise_start().map(|start| start.since(origin)),
            self.precise_end().map(|end| end.since(origin)),
            gaps.collect(),
        )
    }
}
