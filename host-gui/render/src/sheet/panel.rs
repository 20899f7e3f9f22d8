//! One panel: its frame, ticks, labels and layers.

use super::colour;
use super::marks::{self, View, path};
use super::text::{self, LABEL, SMALL, Text};
use evstat_analysis::figure::ticks::Tick;
use evstat_analysis::figure::{Ink, Panel, Scale};

/// Marks are thinned to this many steps in a pixel, as print is finer than a screen.
const FINENESS: f64 = 2.0;
/// The room below a frame for its labels.
pub const FOOT: f64 = 44.0;

/// A panel with what its place in the figure decides.
pub struct Framed<'a> {
    pub panel: &'a Panel,
    pub view: View,
    /// Whether the x and the y axis have their labels. A neighbour's may serve.
    pub labelled: [bool; 2],
}

impl Framed<'_> {
    /// The room that the y axis needs to the left of the frame.
    pub fn margin(&self) -> f64 {
        if !self.labelled[1] {
            return 0.0;
        }
        let ticks = self.y_ticks();
        let widths = ticks.iter().map(|tick| text::width(&tick.label, SMALL));
        widths.fold(0.0, f64::max).ceil() + 30.0
    }

    fn y_ticks(&self) -> Vec<Tick> {
        let most = (self.view.size[1] / 40.0) as usize;
        // A marginal in a corner plot has a scale of its own, which no neighbour's labels give.
        match self.labelled[1] || self.panel.y.range.is_some() {
            true => typeset(self.panel.y.scale.ticks(self.view.ranges[1], most.max(4))),
            false => Vec::new(),
        }
    }

    fn x_ticks(&self) -> Vec<Tick> {
        let room = |label: &str| text::width(label, SMALL) + 14.0;
        let scale = self.panel.x.scale;
        typeset(scale.spaced_ticks(self.view.ranges[0], self.view.size[0], room))
    }

    /// An x tick's label and its ends. It may overhang the frame only a little.
    fn x_label(&self, tick: &Tick) -> (Text, [f64; 2]) {
        let across = self.view.size[0];
        let overhang = if across < 300.0 { 6.0 } else { 17.0 };
        let label = Text::new(&tick.label, SMALL).within(across + 2.0 * overhang);
        let width = label.width();
        let left = (self.view.x(tick.at) - width / 2.0)
            .min(across + overhang - width)
            .max(-overhang);
        (label, [left, left + width])
    }

    /// The elements, from the frame's top left corner. The y label stands `margin` to its left.
    pub fn draw(&self, margin: f64) -> String {
        let (panel, view) = (self.panel, self.view);
        let [width, height] = view.size;
        let (mut grid, mut frame, mut labels) = (String::new(), String::new(), String::new());
        let mut taken = [f64::NEG_INFINITY; 2];
        for tick in self.x_ticks() {
            let x = view.x(tick.at);
            grid += &format!("M{x} 0V{height}");
            frame += &format!("M{x} {height}v4");
            let (label, [left, right]) = self.x_label(&tick);
            if self.labelled[0] && (left > taken[1] + 5.0 || right < taken[0] - 5.0) {
                taken = [left, right];
                let middle = [(left + right) / 2.0, height + 14.0];
                labels += &label.at(middle, "middle");
            }
        }
        for tick in self.y_ticks() {
            let y = view.y(tick.at);
            grid += &format!("M0 {y}H{width}");
            frame += &format!("M0 {y}h-4");
            if self.labelled[1] {
                labels += &Text::new(&tick.label, SMALL).at([-7.0, y], "end");
            }
        }
        if self.labelled[0] {
            let label = Text::new(&panel.x.label, LABEL).within(width + 10.0);
            labels += &label.at([width / 2.0, height + FOOT - 10.0], "middle");
        }
        if self.labelled[1] {
            let label = Text::new(&panel.y.label, LABEL).within(height + 10.0);
            labels += &label.upright([8.0 - margin, height / 2.0]);
        }
        if !matches!(
            (panel.x.scale, panel.y.scale),
            (Scale::Hidden, Scale::Hidden)
        ) {
            frame += &format!("M0 0H{width}V{height}H0z");
        }
        let stroke =
            |ink, style| format!("fill=\"none\" stroke=\"{}\" {style}", colour(ink, false));
        // An inner svg element clips what it holds.
        format!(
            "{}<svg width=\"{width}\" height=\"{height}\">\n{}</svg>\n{}{labels}",
            path(&stroke(Ink::Grey, "stroke-opacity=\".16\""), grid),
            self.layers(),
            path(&stroke(Ink::Plain, "stroke-width=\".8\""), frame),
        )
    }

    fn layers(&self) -> String {
        let steps = self.view.size.map(|pixels| pixels * FINENESS);
        let layers = self.panel.layers.iter().map(|layer| {
            let mark = layer.mark.thinned(self.view.ranges, steps);
            marks::draw(&mark, layer.ink, self.view)
        });
        layers.collect()
    }
}

/// Gives negative numbers a true minus sign.
fn typeset(mut ticks: Vec<Tick>) -> Vec<Tick> {
    for tick in &mut ticks {
        if tick.label.starts_with('-') {
            tick.label.replace_range(..1, "−");
        }
    }
    ticks
}
