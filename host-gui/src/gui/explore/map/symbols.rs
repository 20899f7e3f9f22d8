//! The size and the colour of an event on a map.

use evstat_analysis::figure::Scale;

use super::canvas::Rgb;
use crate::gui::explore::cut::Cut;
use crate::gui::explore::quantity::Quantity;
use crate::gui::explore::scene::Scene;

/// From yellow to blue, falling in lightness, on a light ground and on a dark one.
const RAMPS: [[Rgb; 4]; 2] = [
    [[240, 165, 20], [220, 85, 70], [150, 45, 150], [25, 45, 160]],
    [
        [250, 225, 80],
        [245, 135, 80],
        [200, 85, 185],
        [85, 115, 250],
    ],
];

/// What the colour of an event shows.
#[derive(Clone, Copy, PartialEq)]
pub enum Hue {
    Depth,
    Energy,
    Time,
}

impl Hue {
    /// Those that vary among the events.
    pub fn all_of(scene: &Scene) -> Vec<Self> {
        let varies = |hue: &Self| hue.range(scene).is_some_and(|[low, high]| low < high);
        [Self::Depth, Self::Energy, Self::Time]
            .into_iter()
            .filter(varies)
            .collect()
    }

    pub fn title(self) -> &'static str {
        match self {
            Self::Depth => "By depth",
            Self::Energy => "By energy",
            Self::Time => "By time",
        }
    }

    pub fn quantity(self, scene: &Scene) -> Option<&Quantity> {
        match self {
            Self::Depth => scene.quantity(Cut::Depth),
            Self::Energy => scene.quantity(Cut::Energy),
            Self::Time => None,
        }
    }

    /// What the ramp spans, on the quantity's axis.
    pub fn range(self, scene: &Scene) -> Option<[f64; 2]> {
        match self {
            Self::Time => scene.window,
            _ => Some(self.quantity(scene)?.usual),
        }
    }

    pub fn scale(self, scene: &Scene) -> Scale {
        self.quantity(scene)
            .map_or(Scale::Time(scene.catalog.clock), Quantity::scale)
    }

    /// An event's place on that axis, which is NaN if it has none.
    pub fn value(self, scene: &Scene, event: usize) -> f64 {
        match self.quantity(scene) {
            Some(quantity) => quantity.on_axis(quantity.values[event].into()),
            None => scene.times().get(event).copied().unwrap_or(f64::NAN),
        }
    }
}

/// The colour at a share of the ramp.
pub fn ramp(share: f64, is_dark: bool) -> Rgb {
    let (stops, at) = (RAMPS[usize::from(is_dark)], 3.0 * share.clamp(0.0, 1.0));
    let below = (at as usize).min(2);
    [0, 1, 2].map(|part| {
        let [from, to] = [stops[below][part], stops[below + 1][part]].map(f64::from);
        (from + (at - below as f64) * (to - from)) as u8
    })
}

/// The rank of a value among the sizes, from 0 to 255. A missing one is the least.
#[inline]
pub fn rank(size: &Quantity, value: f64) -> u8 {
    let [low, high] = size.extent;
    (255.0 * (size.on_axis(value) - low) / (high - low)) as u8
}

/// The radii of the least and the greatest rank, at which this many events stay apart.
pub fn radii(scene: &Scene, events: usize) -> [f32; 2] {
    let least = (14.0 / (events.max(1) as f32).powf(0.27)).clamp(0.7, 3.5);
    [least, if scene.is_sky() { least + 4.5 } else { 10.0 }]
}

/// It grows by a constant factor with each step of magnitude, as a rupture does.
pub fn radius([least, most]: [f32; 2], rank: u8) -> f32 {
    least * (most / least).powf(f32::from(rank) / 255.0)
}

/// A few round sizes for a key, each with its rank.
pub fn samples(size: &Quantity) -> Vec<(String, u8)> {
    let ticks = size.scale().ticks(size.extent, 4).into_iter();
    let value = |at: f64| if size.is_log { 10f64.powf(at) } else { at };
    ticks
        .map(|tick| (tick.label, rank(size, value(tick.at))))
        .collect()
}
