//! deTest (Luen & Stark 2012, section 4).

use bytemuck::{Pod, Zeroable};

use super::Label;
use crate::error::{require, rules};
use crate::numeric::random::{Purpose, Random};
use crate::numeric::scratch::{Scratch, count_up, words};
use crate::numeric::special::gamma_p;
use crate::poisson::KsTest;
use crate::{Error, Events, Quake};

/// The settings of deTest, which picks events so that their times pass the tests for a Poisson
/// process.
///
/// It is a straw man with no physical basis: Luen & Stark (2012) made it to show how little
/// passing those tests means. Its time grows as the square of the number of events.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct DeTest {
    /// The start of the tests' window, in days. The default, minus infinity, stands for the
    /// first event.
    pub start: f64,
    /// Its end. The default, infinity, stands for the last event.
    pub end: f64,
    /// The number of intervals, of which one must be empty. The default, 0, stands for as many
    /// as there are events.
    pub intervals: usize,
    /// The Kolmogorov-Smirnov p-value to reach; 0.05 by default.
    pub level: f64,
    /// Decides which of an interval's events are kept; 1 by default.
    pub seed: u64,
}

impl Default for DeTest {
    fn default() -> Self {
        Self {
            start: f64::NEG_INFINITY,
            end: f64::INFINITY,
            intervals: 0,
            level: 0.05,
            seed: 1,
        }
    }
}

/// An interval that holds events.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Interval {
    /// Where it opens, as a part of the window.
    opens: f64,
    /// Its part of the list of events, in which the chosen ones come first.
    start: u32,
    len: u32,
    chosen: u32,
    /// The number chosen in all earlier intervals.
    chosen_before: u32,
}

impl Interval {
    fn choose(&mut self, events: &mut [u32], random: &mut Random) {
        let rest = &mut events[self.start as usize..][self.chosen as usize..self.len as usize];
        rest.swap(0, random.below(rest.len()));
        self.chosen += 1;
    }
}

pub(super) const fn scratch_len(events: usize) -> usize {
    words::<Interval>(events)
        .saturating_add(words::<u32>(events))
        .saturating_add(events)
        .saturating_add(KsTest::scratch_len(events))
}

impl DeTest {
    pub(super) fn check(&self) -> Result<(), Error> {
        require(self.start < self.end, rules::DETEST_WINDOW)?;
        require(self.level > 0.0 && self.level < 1.0, rules::DETEST_LEVEL)
    }

    /// Labels one or more events, and returns the number kept.
    pub(super) fn thin(
        &self,
        quakes: &[Quake],
        labels: &mut [Label],
        mut scratch: Scratch<'_>,
    ) -> Result<usize, Error> {
        let (start, duration) = self.window(quakes)?;
        let time = |event: u32| quakes[event as usize].time - start;
        let total = if self.intervals == 0 {
            quakes.len()
        } else {
            self.intervals
        } as f64;
        let events = scratch.take(quakes.len())?;
        count_up(events);

        let intervals = scratch.take::<Interval>(quakes.len())?;
        let number = |event: u32| libm::floor(time(event) * total / duration).min(total - 1.0);
        let mut occupied = 0;
        for members in events.chunk_by(|&one, &other| number(one) == number(other)) {
            intervals[occupied] = Interval {
                opens: number(members[0]) / total,
                start: members[0],
                len: members.len() as u32,
                chosen: 0,
                chosen_before: occupied as u32,
            };
            occupied += 1;
        }
        require((occupied as f64) < total, rules::DETEST_INTERVALS)?;
        let intervals = &mut intervals[..occupied];
        let mut random = Random::new(self.seed, Purpose::DeTest, 0);
        fill(intervals, total, events, &mut random);

        let mut kept = 0;
        for interval in intervals {
            let start = interval.start as usize;
            events.copy_within(start..start + interval.chosen as usize, kept);
            kept += interval.chosen as usize;
        }
        let (events, times) = (&mut events[..kept], scratch.take::<f64>(kept)?);
        events.sort_unstable();
        for (part, &event) in times.iter_mut().zip(events.iter()) {
            *part = time(event) / duration;
        }
        let kept = self.trim(events, times, scratch.take(KsTest::scratch_len(kept))?)?;
        labels.fill(Label::REMOVED);
        for &event in &events[..kept] {
            labels[event as usize] = Label::default();
        }
        Ok(kept)
    }

    /// The window's start and length.
    fn window(&self, quakes: &[Quake]) -> Result<(f64, f64), Error> {
        let (first, last) = (quakes[0].time, quakes[quakes.len() - 1].time);
        let given_or = |given: f64, event| if given.is_finite() { given } else { event };
        let (start, end) = (given_or(self.start, first), given_or(self.end, last));
        if first < start || last > end {
            Err(Error::OutsideWindow)
        } else if start == end {
            Err(Error::AllTimesEqual)
        } else if (end - start).is_infinite() {
            Err(Error::NotFinite)
        } else {
            Ok((start, end - start))
        }
    }

    /// Step (vi): deletes events until the Kolmogorov-Smirnov test passes, and returns how many
    /// are left. The times run from 0 to 1.
    fn trim(
        &self,
        events: &mut [u32],
        times: &mut [f64],
        scratch: &mut [f64],
    ) -> Result<usize, Error> {
        for len in (1..=events.len()).rev() {
            let (times, n) = (&mut times[..len], len as f64);
            // How many events the count is ahead of a steady one, just after each event.
            let lead = |rank: usize| f64::from(rank as u32 + 1) - n * times[rank];
            let (ahead_at, ahead) = peak((0..len).map(lead));
            let (behind_at, behind) = peak((0..len).map(|rank| 1.0 - lead(rank)));
            // Massart's bound on the p-value spares most of the exact ones.
            let farthest = ahead.max(behind);
            if 2.0 * libm::exp(-2.0 * farthest * farthest / n) >= self.level
                && KsTest::new(Events::new(times, 1.0)?, scratch)?.p >= self.level
            {
                return Ok(len);
            }
            let deleted = if ahead >= behind || ahead_at >= behind_at {
                ahead_at
            } else {
                behind_at + peak((behind_at..len).map(lead)).0
            };
            times.copy_within(deleted + 1.., deleted);
            events.copy_within(deleted + 1..len, deleted);
        }
        Err(rules::DETEST_FOUND_NONE)
    }
}

/// Steps (ii) to (v): chooses events until the counts of `total` intervals look Poisson.
fn fill(intervals: &mut [Interval], total: f64, events: &mut [u32], random: &mut Random) {
    let rate = -libm::log1p(-(intervals.len() as f64) / total);
    for interval in intervals.iter_mut() {
        interval.choose(events, random);
    }
    let mut chosen = intervals.len() as f64;
    for count in 2.. {
        // Equation 12.
        let wanted = libm::round(total * gamma_p(f64::from(count), rate)) as usize;
        if wanted == 0 {
            return;
        }
        for _ in 0..wanted {
            // The count lags most just before an occupied interval, or else at the window's end.
            let lag =
                |interval: &Interval| chosen * interval.opens - f64::from(interval.chosen_before);
            let (at, most) = peak(intervals.iter().map(lag));
            let before = if most > 0.0 { at } else { intervals.len() };
            let can_grow =
                |interval: &Interval| interval.chosen == count - 1 && interval.len >= count;
            let nearest = intervals[..before].iter().rposition(can_grow);
            let Some(grown) = nearest.or_else(|| intervals.iter().position(can_grow)) else {
                break;
            };
            intervals[grown].choose(events, random);
            for later in &mut intervals[grown + 1..] {
                later.chosen_before += 1;
            }
            chosen += 1.0;
        }
    }
}

/// The position and the value of the first maximum.
fn peak(values: impl Iterator<Item = f64>) -> (usize, f64) {
    let first = (0, f64::NEG_INFINITY);
    values.enumerate().fold(
        first,
        |best, next| if next.1 > best.1 { next } else { best },
    )
}
