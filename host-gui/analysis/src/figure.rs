//! Figures, each described once. The exporters and the window both draw these descriptions.

mod captions;
pub mod coast;
pub mod distribution;
pub mod quakes;
mod range;
pub mod sky;
pub mod stream;
mod thin;
pub mod ticks;
pub mod time;

use evstat_catalog::clock::Clock;

/// One or more panels under a title.
#[derive(Clone, Debug)]
pub struct Figure {
    /// Names it in `figure` and in file names: `rate`, `ripley`.
    pub name: &'static str,
    pub title: String,
    /// The panels fill rows of this many, with `None` for an empty place.
    pub columns: usize,
    pub panels: Vec<Option<Panel>>,
}

/// A pair of axes and what is drawn on them, first layer lowest.
#[derive(Clone, Debug)]
pub struct Panel {
    pub x: Axis,
    pub y: Axis,
    /// For maps: the length of a unit of y over that of a unit of x.
    pub aspect: Option<f64>,
    pub layers: Vec<Layer>,
}

#[derive(Clone, Debug)]
pub struct Axis {
    /// With its unit.
    pub label: String,
    pub scale: Scale,
    /// With none, it fits the layers.
    pub range: Option<[f64; 2]>,
}

/// What a coordinate means. All are drawn linearly, and only their ticks differ.
#[derive(Clone, Copy, Debug)]
pub enum Scale {
    Linear,
    /// Ticks at whole numbers only.
    Whole,
    /// The coordinate is the logarithm to base 10 of the value.
    Log,
    /// A time in the catalog's unit, shown as a date where it is one.
    Time(Clock),
    /// No ticks and no frame.
    Hidden,
}

#[derive(Clone, Debug)]
pub struct Layer {
    /// Its entry in the legend; empty for none.
    pub label: String,
    pub ink: Ink,
    pub mark: Mark,
}

/// Coordinates are finite.
#[derive(Clone, Debug)]
pub enum Mark {
    Line(Vec<[f64; 2]>),
    Dashed(Vec<[f64; 2]>),
    /// Rows of x, low and high, in order of x. Translucent.
    Band(Vec<[f64; 3]>),
    /// Rows of x, y and the radius in pixels.
    Dots(Vec<[f64; 3]>),
    /// Rows of left, right and height above 0.
    Bars(Vec<[f64; 3]>),
    /// Short ticks along the bottom.
    Rug(Vec<f64>),
    /// A line across the panel at this x.
    Vertical(f64),
    /// A line across the panel at this y.
    Horizontal(f64),
    /// Shades from 0 (clear) to 1 (full ink) in rows from the bottom up.
    Raster {
        x: [f64; 2],
        y: [f64; 2],
        columns: usize,
        shades: Vec<f32>,
    },
    /// Centred on the point.
    Text([f64; 2], String),
}

/// The palette of Okabe & Ito, which survives colour blindness.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ink {
    /// The colour of text.
    Plain,
    Grey,
    Blue,
    Orange,
    Green,
    Vermilion,
    Purple,
}

impl Ink {
    pub fn rgb(self, on_dark: bool) -> [u8; 3] {
        match (self, on_dark) {
            (Self::Plain, false) => [34, 34, 34],
            (Self::Plain, true) => [225, 225, 225],
            (Self::Grey, _) => [140, 140, 140],
            (Self::Blue, false) => [0, 114, 178],
            (Self::Blue, true) => [86, 180, 233],
            (Self::Orange, _) => [230, 159, 0],
            (Self::Green, _) => [0, 158, 115],
            (Self::Vermilion, _) => [213, 94, 0],
            (Self::Purple, _) => [204, 121, 167],
        }
    }
}

impl Figure {
    /// Each labelled layer once.
    pub fn legend(&self) -> Vec<&Layer> {
        let mut entries: Vec<&Layer> = Vec::new();
        for layer in self.panels.iter().flatten().flat_map(|panel| &panel.layers) {
            let repeats = |entry: &&Layer| entry.label == layer.label && entry.ink == layer.ink;
            if !layer.label.is_empty() && !entries.iter().any(repeats) {
                entries.push(layer);
            }
        }
        entries
    }

    /// A figure of one panel.
    pub fn new(name: &'static str, title: impl Into<String>, panel: Panel) -> Self {
        Self {
            name,
            title: title.into(),
            columns: 1,
            panels: vec![Some(panel)],
        }
    }

    /// A figure of several panels, about as many across as down.
    pub fn grid(
        name: &'static str,
        title: impl Into<String>,
        panels: impl IntoIterator<Item = Panel>,
    ) -> Self {
        let panels: Vec<_> = panels.into_iter().map(Some).collect();
        Self {
            name,
            title: title.into(),
            columns: (panels.len() as f64).sqrt().ceil().max(1.0) as usize,
            panels,
        }
    }
}

impl Panel {
    pub fn new(x: Axis, y: Axis) -> Self {
        Self {
            x,
            y,
            aspect: None,
            layers: Vec::new(),
        }
    }

    /// Adds a layer on top.
    pub fn with(mut self, label: impl Into<String>, ink: Ink, mark: Mark) -> Self {
        self.layers.push(Layer {
            label: label.into(),
            ink,
            mark,
        });
        self
    }

    /// Names a panel among others, in a strip added above its range.
    fn captioned(mut self, caption: &str) -> Self {
        let (Some([left, right]), Some([low, high])) = (self.x.range, self.y.range) else {
            return self;
        };
        let strip = 0.12 * (high - low);
        self.y.range = Some([low, high + strip]);
        let place = [left.midpoint(right), high + strip / 2.0];
        self.with("", Ink::Plain, Mark::Text(place, caption.into()))
    }
}

impl Axis {
    pub fn new(label: impl Into<String>, scale: Scale) -> Self {
        Self {
            label: label.into(),
            scale,
            range: None,
        }
    }

    pub fn linear(label: impl Into<String>) -> Self {
        Self::new(label, Scale::Linear)
    }

    pub fn time(clock: Clock) -> Self {
        Self::new(clock.axis_label(), Scale::Time(clock))
    }

    pub fn between(mut self, low: f64, high: f64) -> Self {
        self.range = Some([low, high]);
        self
    }
}

/// The least and the greatest of the values that are not missing.
pub fn extent(values: impl IntoIterator<Item = f64>) -> [f64; 2] {
    let widen = |[low, high]: [f64; 2], value: f64| [low.min(value), high.max(value)];
    let nothing = [f64::INFINITY, f64::NEG_INFINITY];
    values.into_iter().fold(nothing, widen)
}

#[cfg(test)]
mod fixtures {
    use evstat_catalog::{Catalog, ReadOptions, Selection, read_table};

    use super::{Mark, Panel};

    pub fn catalog(text: &str, selection: &Selection) -> Catalog {
        let options = ReadOptions::default();
        let table = read_table(text.as_bytes(), &options).unwrap().into();
        Catalog::from_table(String::new(), table, &options, selection).unwrap()
    }

    /// The points of the first layer with this label.
    pub fn points(panel: &Panel, label: &str) -> Vec<[f64; 2]> {
        let layer = panel.layers.iter().find(|layer| layer.label == label);
        match &layer.unwrap().mark {
            Mark::Dots(dots) => dots.iter().map(|&[x, y, _]| [x, y]).collect(),
            Mark::Line(points) | Mark::Dashed(points) => points.clone(),
            other => panic!("{other:?} has no points"),
        }
    }
}
