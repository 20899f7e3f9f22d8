//! The real time of each rescaled tick that the detector may yet report.

use crate::stream::Detector;

/// A value for each change time of the two hulls, and for the onset and end of the present
/// excursion and of the latest transient.
#[derive(Clone, Copy, Debug)]
pub(in crate::stream) struct Slots<T, const N: usize> {
    hulls: [[T; N]; 2],
    ends: [T; 4],
}

impl<T: Copy, const N: usize> Slots<T, N> {
    const fn filled(value: T) -> Self {
        Self {
            hulls: [[value; N]; 2],
            ends: [value; 4],
        }
    }

    /// Those of the rises, of the falls, or the rest.
    fn part(&self, part: usize) -> &[T] {
        self.hulls.get(part).map_or(&self.ends, |hull| &hull[..])
    }

    fn part_mut(&mut self, part: usize) -> &mut [T] {
        self.hulls
            .get_mut(part)
            .map_or(&mut self.ends, |hull| &mut hull[..])
    }

    pub fn iter(&self) -> impl Iterator<Item = &T> {
        self.hulls.as_flattened().iter().chain(&self.ends)
    }

    pub fn iter_mut(&mut self) -> impl Iterator<Item = &mut T> {
        (self.hulls.as_flattened_mut().iter_mut()).chain(&mut self.ends)
    }
}

/// The rescaled ticks that a detector holds. Zero marks a slot that is not in use.
pub(super) fn held<const N: usize>(detector: &Detector<N>) -> Slots<u64, N> {
    let mut held = Slots::filled(0);
    for (slots, hull) in held
        .hulls
        .iter_mut()
        .zip([&detector.rises, &detector.falls])
    {
        hull.with_settled(|hull| {
            for (slot, vertex) in slots.iter_mut().zip(hull.vertices()) {
                *slot = vertex.tick;
            }
        });
    }
    let (present, latest) = (&detector.excursion, &detector.last_transient);
    held.ends = [present.onset, present.end, latest.onset, latest.end];
    held
}

#[derive(Clone, Copy)]
pub(super) struct Mark {
    pub tick: u64,
    /// The dead ticks since then.
    pub dead: f32,
}

impl Mark {
    pub const fn at(tick: u64) -> Self {
        Self { tick, dead: 0.0 }
    }

    pub fn live_ticks_until(self, later: Self) -> f64 {
        later.tick.saturating_sub(self.tick) as f64 - (f64::from(self.dead) - f64::from(later.dead))
    }
}

/// The [`Mark`] of each slot of [`held`], in two arrays so that none is padded.
#[derive(Clone, Debug)]
pub(in crate::stream) struct Marks<const N: usize> {
    pub ticks: Slots<u64, N>,
    pub dead: Slots<f32, N>,
}

impl<const N: usize> Marks<N> {
    pub(super) const EMPTY: Self = Self {
        ticks: Slots::filled(0),
        dead: Slots::filled(0.0),
    };

    pub(super) fn find(&self, held: &Slots<u64, N>, rescaled: u64) -> Option<Mark> {
        (0..3).find_map(|part| {
            let slot = held.part(part).iter().position(|&tick| tick == rescaled)?;
            Some(Mark {
                tick: *self.ticks.part(part).get(slot)?,
                dead: *self.dead.part(part).get(slot)?,
            })
        })
    }

    /// Follows a call at the real tick `now`, which changed what the detector holds. Any rescaled
    /// tick beyond `earlier` is of this call.
    pub(super) fn follow(
        &mut self,
        before: &Slots<u64, N>,
        after: &Slots<u64, N>,
        earlier: u64,
        now: u64,
    ) {
        let old = self.clone();
        for part in 0..3 {
            let (ticks, dead) = (self.ticks.part_mut(part), self.dead.part_mut(part));
            for (slot, (&was, &is)) in before.part(part).iter().zip(after.part(part)).enumerate() {
                if is != was
                    && let Some((tick, dead)) = ticks.get_mut(slot).zip(dead.get_mut(slot))
                {
                    let mark = match is {
                        0 => Mark::at(0),
                        _ if is > earlier => Mark::at(now),
                        _ => old.find(before, is).unwrap_or(Mark::at(now)),
                    };
                    (*tick, *dead) = (mark.tick, mark.dead);
                }
            }
        }
    }

    pub(super) fn add_dead_time(&mut self, ticks: u64) {
        let ticks = ticks as f32;
        self.dead.iter_mut().for_each(|dead| *dead += ticks);
    }

    pub(super) fn set_clock(&mut self, old: u64, new: u64) {
        for (tick, dead) in self.ticks.iter_mut().zip(self.dead.iter_mut()) {
            let age = old.saturating_sub(*tick);
            *tick = new.saturating_sub(age);
            // The time before the new clock's zero still counts for a rate.
            *dead -= age.saturating_sub(new) as f32;
        }
    }
}
