//! Puts off the pruning of rises from a known rate.
//!
//! How many vertices a point hides is a toss-up, which a desktop processor mispredicts.
//! So points pile up in the free slots while their summed bounds rule out an alarm, and
//! most are then dropped without a branch. The hull comes out as if pruned at each point.

use super::{Hull, Vertex};
use crate::stream::expectation::{HORIZON, UNIT_BITS};
use crate::stream::path::{Path, Point, Side, slower};
use crate::stream::screen::{Screen, coarse_rise_bound};

/// On a microcontroller it would only cost flash, and lengthen the worst call.
pub(in crate::stream) const DEFERS: bool = usize::BITS > 32;

impl<const N: usize> Hull<N> {
    /// Adds a point unpruned, if there is room and no vertex can have reached the limit.
    #[inline(always)]
    pub fn defer(&mut self, newest: Vertex) -> Option<()> {
        if usize::from(self.len) >= N {
            self.settle();
        }
        let len = usize::from(self.len);
        if len >= N || newest.point.since(self.vertices().first()?.point).exposure > HORIZON {
            return None;
        }
        let bin = newest.point.since(self.vertices[len - 1].point);
        let bound = match coarse_rise_bound(bin) {
            Some(own) => own + u32::from(self.bounds[len - 1]),
            None => self.bound_after(len - 1, newest.point)?,
        };
        if bound >= self.limit.into() {
            return None;
        }
        // A bin that does not rise above the known rate hides the point before it.
        let rises = bin.count << UNIT_BITS > bin.exposure;
        let added = u16::from(rises | (self.deferred == 0));
        let slot = len - 1 + usize::from(added);
        (self.vertices[slot], self.bounds[slot]) = (newest, bound as u16);
        self.len += added;
        self.deferred += added;
        Some(())
    }

    /// Catches up with the pruning.
    #[inline(always)]
    pub fn settle(&mut self) {
        if DEFERS && self.deferred > 0 {
            self.prune_deferred();
            self.deferred = 0;
        }
    }

    /// Shows the hull as [`settle`](Self::settle) would leave it.
    pub fn with_settled<T>(&self, look: impl FnOnce(&Self) -> T) -> T {
        if DEFERS && self.deferred > 0 {
            let mut settled = self.clone();
            settled.settle();
            look(&settled)
        } else {
            look(self)
        }
    }

    #[inline(never)]
    fn prune_deferred(&mut self) -> Option<()> {
        let now = self.vertices().last()?.point;
        let settled = usize::from(self.len - self.deferred);
        // A vertex lies lower against the known rate than every later point.
        let (mut candidates, mut found, mut deepest) = ([0u16; N], 0, i64::MIN);
        let mut fresh = 0;
        for (index, vertex) in self.vertices().iter().enumerate().rev() {
            let Point { exposure, count } = now.since(vertex.point);
            // The horizon and the bounds keep this within 63 bits.
            let depth = (count << UNIT_BITS).wrapping_sub(exposure) as i64;
            *candidates.get_mut(found)? = index as u16;
            found += usize::from(depth > deepest);
            deepest = deepest.max(depth);
            fresh = core::hint::select_unpredictable(index >= settled, found, fresh);
        }

        let candidates = candidates.get(..found)?;
        // Settled vertices rise against the known rate, so those that stay are the oldest.
        let mut len = found - fresh;
        let mut untouched = len;
        for &index in candidates.get(..fresh)?.iter().rev() {
            let vertex = *self.vertices.get(usize::from(index))?;
            while let [.., previous, last] = self.vertices.get(..len)?
                && !slower(
                    last.point.since(previous.point),
                    vertex.point.since(last.point),
                )
            {
                len -= 1;
            }
            untouched = untouched.min(len);
            *self.vertices.get_mut(len)? = vertex;
            *self.bounds.get_mut(len)? = if len == 0 {
                0
            } else {
                *self.bounds.get(usize::from(index))?
            };
            len += 1;
        }
        self.len = len as u16;

        // One long stretch has a tighter bound than the sum of its parts.
        for index in untouched.max(1)..len {
            let bound = self.bound_after(index - 1, self.vertices.get(index)?.point)?;
            let stored = self.bounds.get_mut(index)?;
            *stored = bound.min((*stored).into()) as u16;
        }
        Some(())
    }

    /// At least the statistic at `now` of this vertex and of all older ones.
    #[inline(always)]
    fn bound_after(&self, index: usize, now: Point) -> Option<u32> {
        let path = Path {
            now,
            known: true,
            blur: 0,
        };
        let after = now.since(self.vertices.get(index)?.point);
        let own = Screen::EXPIRED.bound(&path, Side::Rise, after);
        Some(own + u32::from(*self.bounds.get(index)?))
    }
}
