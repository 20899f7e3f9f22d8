//! Which cuts each event fails, and the counts that the plots draw.
//!
//! Each plot counts the events that pass every cut but its own, so its cut can be widened again.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::area::Area;
use super::cut::Cut;
use super::scene::Scene;

/// Marks the events that declustering removed, beside the bits of the cuts.
pub const REMOVED: u8 = 128;

/// A cut as it is drawn.
#[derive(Clone, Debug, PartialEq)]
pub enum Brush {
    /// An infinite end is open.
    Range(Cut, [f64; 2]),
    Area(Area),
}

pub struct Tally {
    /// No other tally has it.
    pub id: u64,
    /// For each row of the scene; 0 if it is selected.
    pub fails: Vec<u8>,
    /// The number of selected events.
    pub events: u64,
    /// Of the events that pass all cuts but that of time, how many come before each row.
    pub before: Vec<u64>,
    /// For each quantity and bin, the events that pass the other cuts, and those that pass all.
    pub histograms: Vec<[[u32; 2]; 256]>,
}

impl Tally {
    pub fn new(scene: &Scene, fails: Vec<u8>) -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        let counts = scene
            .catalog
            .bins
            .as_ref()
            .map_or(&[][..], |bins| &bins.counts);
        let (mut before, mut sum, mut events) = (Vec::with_capacity(fails.len() + 1), 0, 0);
        let others = !Cut::Time.bit();
        for (row, &failed) in fails.iter().enumerate() {
            let count = counts.get(row).map_or(1, |&count| u64::from(count));
            before.push(sum);
            sum += count * u64::from(failed & others == 0);
            events += count * u64::from(failed == 0);
        }
        before.push(sum);
        let histograms = scene.quantities.iter().map(|quantity| {
            let (mut counts, others) = ([[0; 2]; 256], !quantity.cut.bit());
            for (&bin, &failed) in quantity.bins.iter().zip(&fails) {
                counts[usize::from(bin)][0] += u32::from(failed & others == 0);
                counts[usize::from(bin)][1] += u32::from(failed == 0);
            }
            counts
        });
        Self {
            id: NEXT.fetch_add(1, Relaxed),
            histograms: histograms.collect(),
            events,
            before,
            fails,
        }
    }

    /// What a cut would leave, in place of the one of its kind.
    pub fn brushed(&self, scene: &Scene, brush: &Brush) -> Self {
        let mut fails = self.fails.clone();
        match *brush {
            Brush::Range(Cut::Time, [start, end]) => {
                let passes = scene.times().iter().map(|time| (start..end).contains(time));
                mark(&mut fails, Cut::Time.bit(), passes);
            }
            Brush::Range(cut, [low, high]) => {
                let values = scene.quantity(cut).map_or(&[][..], |it| &it.values);
                let range = low as f32..=high as f32;
                mark(
                    &mut fails,
                    cut.bit(),
                    values.iter().map(|it| range.contains(it)),
                );
            }
            Brush::Area(ref area) => {
                let (angles, holds) = (scene.places.iter().flat_map(|it| it.angles()), area.test());
                mark(
                    &mut fails,
                    Cut::Area.bit(),
                    angles.map(|&[x, y]| holds([x.into(), y.into()])),
                );
            }
        }
        Self::new(scene, fails)
    }
}

/// Sets a bit for the events that do not pass, and clears it for the others.
pub fn mark(fails: &mut [u8], bit: u8, passes: impl Iterator<Item = bool>) {
    for (failed, passes) in fails.iter_mut().zip(passes) {
        *failed = *failed & !bit | if passes { 0 } else { bit };
    }
}
