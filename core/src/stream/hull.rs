//! The change times that can still be the likeliest: the vertices of the convex
//! hull of the path, below it for rises and above it for falls (Romano et al. 2023).

mod deferral;

pub(super) use deferral::DEFERS;

use super::expectation::HORIZON;
use super::float::below;
use super::path::{LeastRatio, Path, Point, Side, slower};
use super::screen::{Screen, UNBOUNDED, close_bound, closely_scaled, general_bound, long_bound};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Vertex {
    pub point: Point,
    pub tick: u64,
}

impl Vertex {
    pub const ZERO: Self = Self {
        point: Point::ORIGIN,
        tick: 0,
    };
}

/// The bounds lie apart from the vertices, where they need no padding.
#[derive(Clone, Debug)]
#[repr(C)]
pub(super) struct Hull<const N: usize> {
    len: u16,
    /// The statistic that calls for a judgement, on the scale of the bounds, or zero without
    /// screening.
    pub limit: u16,
    /// This vertex and those before it stay, since a tracking baseline will begin here.
    pub wall: u16,
    /// At each vertex, at least the unblurred statistic that any older one had then.
    bounds: [u16; N],
    /// So many of the newest vertices are only points of the path, not yet pruned.
    deferred: u16,
    vertices: [Vertex; N],
}

/// What the screening found.
pub(super) struct Screened {
    /// At least the unblurred statistic of every vertex.
    pub bound: u32,
    /// So many of the oldest vertices may have reached the limit.
    pub suspects: usize,
}

impl Screened {
    pub const fn suspecting(suspects: usize) -> Self {
        Self {
            bound: UNBOUNDED,
            suspects,
        }
    }
}

/// The likeliest change.
pub(super) struct Best {
    pub statistic: f64,
    pub index: usize,
    /// How many vertices it took exactly.
    pub evaluations: u32,
}

impl<const N: usize> Hull<N> {
    pub const EMPTY: Self = Self {
        vertices: [Vertex::ZERO; N],
        bounds: [0; N],
        len: 0,
        limit: 0,
        wall: 0,
        deferred: 0,
    };

    #[inline(always)]
    pub fn vertices(&self) -> &[Vertex] {
        self.vertices.get(..self.len.into()).unwrap_or_default()
    }

    pub fn ticks_mut(&mut self) -> impl Iterator<Item = &mut u64> {
        let vertices = self.vertices.iter_mut().take(self.len.into());
        vertices.map(|vertex| &mut vertex.tick)
    }

    pub fn restart(&mut self, first: Vertex) {
        (self.len, self.wall, self.deferred) = (1, 0, 0);
        if let (Some(slot), Some(bound)) = (self.vertices.first_mut(), self.bounds.first_mut()) {
            (*slot, *bound) = (first, 0);
        }
    }

    /// By how much the statistic of the newest vertex may grow before any reaches the limit.
    #[inline(always)]
    pub fn room(&self) -> u32 {
        let newest = self.bounds.get(usize::from(self.len).wrapping_sub(1));
        newest.map_or(0, |&older| self.limit.saturating_sub(older).into())
    }

    /// The common case of prune, screen and push for a learned rate, in 32 bits.
    /// Gives the [`room`](Self::room) left. `None` leaves the hull as it was.
    #[inline(always)]
    pub fn extend_if_plainly_quiet(
        &mut self,
        side: Side,
        path: &Path,
        tick: &u64,
        screen: &Screen,
    ) -> Option<u32> {
        let mut last = usize::from(self.len).wrapping_sub(1);
        let mut oldest_seen = &self.vertices.get(last)?.point;
        let mut near = path.now.shortly_since(*oldest_seen);
        while last > self.wall.into() {
            oldest_seen = &self.vertices.get(last - 1)?.point;
            let far = path.now.shortly_since(*oldest_seen);
            let (slow, fast) = if side == Side::Rise {
                (far, near)
            } else {
                (near, far)
            };
            if u64::from(slow.count) * u64::from(fast.exposure)
                < u64::from(fast.count) * u64::from(slow.exposure)
            {
                break;
            }
            (last, near) = (last - 1, far);
        }
        // If the longest stretch lies in the low words, all did.
        if ((path.now.exposure ^ oldest_seen.exposure) | (path.now.count ^ oldest_seen.count)) >> 32
            != 0
        {
            return None;
        }
        let own = match screen.learned_bound(side, near) {
            Some(own) => own,
            None => long_bound(path, side, near),
        };
        let bound = own + u32::from(*self.bounds.get(last)?);
        if bound >= self.limit.into() {
            return None;
        }
        *self.bounds.get_mut(last + 1)? = bound as u16;
        *self.vertices.get_mut(last + 1)? = Vertex {
            point: path.now,
            tick: *tick,
        };
        self.len = last as u16 + 2;
        Some(u32::from(self.limit) - bound)
    }

    /// Drops the vertices that the present point hides for good.
    #[inline(always)]
    pub fn prune(&mut self, side: Side, path: &Path) {
        let mut open = self.vertices().get(self.wall.into()..).unwrap_or_default();
        // How many go is a toss-up, which a desktop processor would mispredict.
        if let (true, [.., a, b, c, d]) = (usize::BITS > 32, open) {
            let hidden = |previous: &Vertex, last: &Vertex| {
                usize::from(!bends(
                    side,
                    path.now.since(previous.point),
                    path.now.since(last.point),
                ))
            };
            let dropped = hidden(a, b) + hidden(b, c) + hidden(c, d);
            if dropped < 3 {
                self.len -= dropped as u16;
                return;
            }
            open = open.get(..open.len() - 3).unwrap_or_default();
        }
        while let [.., previous, last] = open {
            if bends(
                side,
                last.point.since(previous.point),
                path.now.since(last.point),
            ) {
                break;
            }
            open = open.split_last().map_or(&[], |(_, rest)| rest);
        }
        if let (true, [only]) = (path.known, open)
            && !bends(side, Point::KNOWN_SLOPE, path.now.since(only.point))
        {
            open = &[];
        }
        self.len = self.wall + open.len() as u16;
    }

    /// Adds a vertex, and tells whether the oldest had to make room.
    #[inline(always)]
    pub fn push(&mut self, vertex: Vertex, bound: u32) -> bool {
        let full = usize::from(self.len) >= N;
        if full {
            self.drop_oldest(1);
        }
        let end = usize::from(self.len);
        if let (Some(slot), Some(slot_bound)) =
            (self.vertices.get_mut(end), self.bounds.get_mut(end))
        {
            (*slot, *slot_bound) = (vertex, bound.min(UNBOUNDED) as u16);
            self.len += 1;
        }
        full
    }

    #[cold]
    #[inline(never)]
    fn drop_oldest(&mut self, dropped: u16) {
        for (to, from) in (usize::from(dropped)..usize::from(self.len).min(N)).enumerate() {
            if let (Some(&vertex), Some(&bound), true) =
                (self.vertices.get(from), self.bounds.get(from), to < N)
            {
                // Field by field, or the compiler links 1.5 KiB of `memmove`.
                let slot = &mut self.vertices[to];
                slot.point.exposure = vertex.point.exposure;
                slot.point.count = vertex.point.count;
                slot.tick = vertex.tick;
                self.bounds[to] = bound;
            }
        }
        self.len = self.len.saturating_sub(dropped);
        self.wall = self.wall.saturating_sub(dropped);
    }

    /// With a known rate exposures wrap around, so none may grow too old.
    #[inline(always)]
    pub fn forget_beyond_horizon(&mut self, now: Point) {
        while self
            .vertices()
            .first()
            .is_some_and(|oldest| now.since(oldest.point).exposure > HORIZON)
        {
            self.drop_oldest(1);
        }
    }

    /// Drops the oldest vertices for as long as they pass the test, but never the newest.
    #[inline(always)]
    pub fn forget_while(&mut self, test: impl Fn(&Vertex) -> bool) {
        let older = self
            .vertices()
            .split_last()
            .map_or(&[][..], |(_, older)| older);
        match older.iter().take_while(|&vertex| test(vertex)).count() {
            0 => {}
            dropped => self.drop_oldest(dropped as u16),
        }
    }

    /// Makes the wall the start of the path, at `origin`, and the newest vertex the wall.
    pub fn slide(&mut self, origin: Point) {
        self.drop_oldest(self.wall);
        for vertex in self.vertices.iter_mut().take(self.len.into()) {
            vertex.point = vertex.point.since(origin);
        }
        self.wall = self.len.saturating_sub(1);
    }

    /// Works out the bounds afresh, from the vertices alone.
    #[inline(never)]
    pub fn renew_bounds(&mut self, side: Side, path: &Path) {
        let mut sum = 0;
        let mut previous = None;
        for (vertex, bound) in self
            .vertices
            .iter()
            .zip(&mut self.bounds)
            .take(self.len.into())
        {
            if let Some(previous) = previous {
                let then = Path {
                    now: vertex.point,
                    ..*path
                };
                sum = UNBOUNDED.min(sum + general_bound(&then, side, vertex.point.since(previous)));
            }
            *bound = sum as u16;
            previous = Some(vertex.point);
        }
    }

    /// No older vertex can exceed a vertex's statistic plus its stored bound (Ward
    /// et al. 2024), so the search from the newest mostly ends there.
    #[cfg_attr(target_pointer_width = "64", inline(always))]
    #[cfg_attr(not(target_pointer_width = "64"), inline(never))]
    pub fn screen(&self, side: Side, path: &Path, screen: &Screen) -> Screened {
        let limit = self.limit.into();
        let mut found = Screened {
            bound: 0,
            suspects: 0,
        };
        for (index, (vertex, &older)) in self.vertices().iter().zip(&self.bounds).enumerate().rev()
        {
            let own = screen.bound(path, side, path.now.since(vertex.point));
            if own + u32::from(older) < limit {
                found.bound = found.bound.max(own + u32::from(older));
                break;
            }
            found.bound = found.bound.max(own);
            if own >= limit
                && general_bound(path, side, path.stretch(side, vertex.point, path.blur)) >= limit
            {
                return Screened::suspecting(index + 1);
            }
        }
        found
    }

    /// The greatest statistic of so many of the oldest vertices, exactly, and the oldest vertex that has it.
    ///
    /// With a `floor`, on the scale of the close bounds, vertices are taken in the order of their
    /// bounds until the rest are ruled out. A statistic below the floor may then be too low.
    #[inline(never)]
    pub fn best(
        &self,
        suspects: usize,
        side: Side,
        path: &Path,
        ratio: Option<LeastRatio>,
        floor: Option<u32>,
    ) -> Best {
        let stretch = |vertex: &Vertex| path.stretch(side, vertex.point, path.blur);
        // Zero marks a vertex that is done with.
        let mut bounds = heapless::Vec::<u32, N>::new();
        for vertex in self.vertices().iter().take(suspects) {
            let after = stretch(vertex);
            let bound = match floor {
                _ if ratio.is_some_and(|ratio| !ratio.is_reached(side, path, after)) => 0,
                Some(_) => close_bound(path, side, after).max(1),
                None => u32::MAX,
            };
            let _ = bounds.push(bound);
        }
        let mut best = Best {
            statistic: 0.0,
            index: 0,
            evaluations: 0,
        };
        let mut floor = floor.unwrap_or(0).max(1);
        loop {
            let (mut index, mut highest) = (0, 0);
            for (other, &bound) in bounds.iter().enumerate() {
                if bound > highest {
                    (index, highest) = (other, bound);
                }
            }
            let (Some(vertex), Some(bound), true) = (
                self.vertices.get(index),
                bounds.get_mut(index),
                highest >= floor,
            ) else {
                return best;
            };
            *bound = 0;
            best.evaluations += 1;
            let statistic = path.statistic(side, stretch(vertex));
            let is_older_tie = index < best.index && !below(statistic, best.statistic);
            if is_older_tie || below(best.statistic, statistic) {
                (best.statistic, best.index) = (statistic, index);
                floor = floor.max(closely_scaled(statistic));
            }
        }
    }
}

/// Whether the rate goes strictly the way of `side` from one stretch to the next.
#[inline(always)]
fn bends(side: Side, first: Point, second: Point) -> bool {
    let (slow, fast) = if side == Side::Rise {
        (first, second)
    } else {
        (second, first)
    };
    slower(slow, fast)
}
