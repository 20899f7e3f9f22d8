//! The counts in every circle whose centre lies on one parallel.
//!
//! For each radius, an event is inside the circles of one run of centres. Marking the two ends of
//! each run and summing along the parallel gives all counts, with no work for a pair of event and
//! centre.

use core::array::from_fn;
use core::f64::consts::TAU;

use bytemuck::{Pod, Zeroable};

use crate::numeric::elementary::{acos, nearest_whole};
use crate::numeric::vector::{LANES, vectorised};
use crate::sky::Direction;

const BATCH: usize = 16;

/// Counts for eight radii.
pub(super) type Counts = [i32; LANES];

/// An event or a centre.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Place {
    /// The right ascension in turns, from 0 to 1.
    turns: f64,
    sine: f64,
    cosine: f64,
}

impl Place {
    pub fn of(direction: &Direction) -> Self {
        let [x, y, z] = direction.vector();
        Self {
            turns: direction.ra() / 360.0,
            sine: z,
            cosine: libm::sqrt(x * x + y * y),
        }
    }
}

/// Centres at even steps of right ascension.
#[derive(Clone, Copy, Debug)]
pub(super) struct Ring {
    pub declination: f64,
    /// The right ascension of the first.
    pub ra: f64,
    pub centres: usize,
}

impl Ring {
    /// Adds the runs of centres that hold each of a batch of events. Short loops in turn keep many
    /// events in the processor's pipeline at once.
    #[inline(always)]
    fn mark(
        &self,
        places: &[Place],
        [sine, cosine]: [f64; 2],
        cosines: &[f64; LANES],
        steps: &mut [Counts],
    ) {
        let count = self.centres as f64;
        // The margin makes sure that half a turn to each side takes in every centre.
        let per_radian = count / TAU * (1.0 + 1e-12);
        let mut reaches = [[0.0; LANES]; BATCH];
        for (reaches, place) in reaches.iter_mut().zip(places) {
            let inverse = 1.0 / (cosine * place.cosine + 1e-300);
            *reaches = from_fn(|lane| {
                let x = (cosines[lane] - sine * place.sine) * inverse;
                let x = if x < 1.0 { x } else { 1.0 };
                if x > -1.0 { x } else { -1.0 }
            });
        }
        for reach in reaches[..places.len()].as_flattened_mut() {
            *reach = per_radian * acos(*reach);
        }
        let (mut runs, mut wrapped) = ([[[0; LANES]; 2]; BATCH], [0; LANES]);
        for (([firsts, ends], reaches), place) in runs.iter_mut().zip(&reaches).zip(places) {
            let turns = place.turns - self.ra / 360.0;
            let middle = count * if turns < 0.0 { turns + 1.0 } else { turns } + 0.5;
            for lane in 0..LANES {
                let first = nearest_whole(middle - reaches[lane]);
                let len = nearest_whole(middle + reaches[lane]) - first;
                let first = if first < 0.0 { first + count } else { first };
                let first = if first > count { first - count } else { first };
                let end = first + if len > count { count } else { len };
                wrapped[lane] += i32::from(end > count);
                (firsts[lane], ends[lane]) = (
                    whole(first),
                    whole(if end > count { end - count } else { end }),
                );
            }
        }
        for [firsts, ends] in &runs[..places.len()] {
            for lane in 0..LANES {
                steps[firsts[lane] as usize][lane] += 1;
                steps[ends[lane] as usize][lane] -= 1;
            }
        }
        steps[0] = from_fn(|lane| steps[0][lane] + wrapped[lane]);
    }

    /// For eight radii with these `cosines`, gives `take` the most events of any circle after each
    /// threshold, until that says to stop. `steps` has room for one more than the centres, and is
    /// left with the change of the count at each.
    pub fn sweep(
        &self,
        places: &[Place],
        thresholds: &[usize],
        cosines: &[f64; LANES],
        steps: &mut [Counts],
        mut take: impl FnMut(usize, Counts) -> bool,
    ) -> bool {
        let (sine, cosine) = libm::sincos(self.declination.to_radians());
        let steps = &mut steps[..=self.centres];
        let widest = cosines[LANES - 1];
        steps.fill([0; LANES]);
        vectorised(
            #[inline(always)]
            || {
                let (mut from, mut most, mut near) = (0, [0; LANES], [Place::zeroed(); BATCH]);
                for (index, &to) in thresholds.iter().enumerate() {
                    let (mut rest, mut has_changed) = (places[from..to].iter(), false);
                    while rest.len() > 0 {
                        // Gathering those within reach first leaves no branch to mispredict.
                        let mut found = 0;
                        for place in rest.by_ref() {
                            near[found] = *place;
                            found +=
                                usize::from(sine * place.sine + cosine * place.cosine >= widest);
                            if found == BATCH {
                                break;
                            }
                        }
                        self.mark(&near[..found], [sine, cosine], cosines, steps);
                        has_changed |= found > 0;
                    }
                    if has_changed {
                        let mut counts: Counts = [0; LANES];
                        for step in &steps[..self.centres] {
                            for lane in 0..LANES {
                                counts[lane] = counts[lane].wrapping_add(step[lane]);
                                most[lane] = most[lane].max(counts[lane]);
                            }
                        }
                    }
                    if take(index, most) {
                        return true;
                    }
                    from = to;
                }
                false
            },
        )
    }
}

/// A small whole number that is not negative, without the checks of a cast.
#[inline(always)]
fn whole(value: f64) -> u32 {
    (value + (1u64 << 52) as f64).to_bits() as u32
}
