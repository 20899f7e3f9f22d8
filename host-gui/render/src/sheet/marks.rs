//! Marks as SVG elements.

use super::colour;
use super::text::{SMALL, Text};
use evstat_analysis::figure::{Ink, Mark};

/// Renderers lose precision on coordinates farther outside the frame than this.
const FAR: f64 = 1e5;
/// Beyond this many, dots are written compactly instead of as circles.
const SEPARATE_DOTS: usize = 1000;
const DOTS_IN_A_PATH: usize = 40;
const SHADES: u8 = 40;

/// The ranges of x and y, and the size of the frame that shows them.
#[derive(Clone, Copy)]
pub struct View {
    pub ranges: [[f64; 2]; 2],
    pub size: [f64; 2],
}

impl View {
    /// Pixels from the left.
    pub fn x(self, x: f64) -> f64 {
        pixels(x, self.ranges[0], self.size[0])
    }

    /// Pixels from the top.
    pub fn y(self, y: f64) -> f64 {
        let [low, high] = self.ranges[1];
        pixels(y, [high, low], self.size[1])
    }

    fn points(self, points: impl Iterator<Item = [f64; 2]>) -> String {
        let points = points.map(|[x, y]| format!("{},{}", self.x(x), self.y(y)));
        points.collect::<Vec<_>>().join(" ")
    }
}

/// Rounded to a hundredth, which keeps the file short.
fn pixels(value: f64, [from, to]: [f64; 2], length: f64) -> f64 {
    let exact = (value - from) / (to - from) * length;
    (exact.clamp(-FAR, FAR) * 100.0).round() / 100.0 + 0.0
}

pub fn draw(mark: &Mark, ink: Ink, view: View) -> String {
    let colour = colour(ink, false);
    let stroke = |width: f64| format!("fill=\"none\" stroke=\"{colour}\" stroke-width=\"{width}\"");
    // Grey lines only guide the eye.
    let weight = if ink == Ink::Grey { 0.9 } else { 1.5 };
    let line = |points: &[[f64; 2]], dashes: &str| {
        let points = view.points(points.iter().copied());
        format!(
            "<polyline {}{dashes} points=\"{points}\"/>\n",
            stroke(weight)
        )
    };
    let [width, height] = view.size;
    match mark {
        Mark::Line(points) => line(points, ""),
        Mark::Dashed(points) => line(points, " stroke-dasharray=\"6 3\""),
        Mark::Band(rows) => {
            let upper = rows.iter().map(|&[x, _, high]| [x, high]);
            let lower = rows.iter().rev().map(|&[x, low, _]| [x, low]);
            let points = view.points(upper.chain(lower));
            format!("<polygon fill=\"{colour}\" fill-opacity=\".25\" points=\"{points}\"/>\n")
        }
        Mark::Dots(dots) if dots.len() <= SEPARATE_DOTS => {
            let circles = dots.iter().map(|&[x, y, radius]| {
                let (x, y) = (view.x(x), view.y(y));
                format!("<circle cx=\"{x}\" cy=\"{y}\" r=\"{radius:.1}\"/>\n")
            });
            let circles: String = circles.collect();
            format!("<g fill=\"{colour}\" fill-opacity=\".75\">\n{circles}</g>\n")
        }
        Mark::Dots(dots) => crowd(dots, &colour, view),
        Mark::Bars(bars) => {
            let base = view.y(0.0);
            let outlines = bars.iter().map(|&[left, right, top]| {
                let (left, right, top) = (view.x(left), view.x(right), view.y(top));
                format!("M{left} {base}V{top}H{right}V{base}z")
            });
            let paint = format!("fill=\"{colour}\" fill-opacity=\".75\"");
            path(&paint, outlines.collect())
        }
        Mark::Rug(places) => {
            let ticks = places
                .iter()
                .map(|&x| format!("M{} {height}v-9", view.x(x)));
            path(&(stroke(0.8) + " stroke-opacity=\".7\""), ticks.collect())
        }
        Mark::Vertical(x) => path(&stroke(1.2), format!("M{} 0V{height}", view.x(*x))),
        Mark::Horizontal(y) => path(&stroke(1.2), format!("M0 {}H{width}", view.y(*y))),
        Mark::Raster {
            x,
            y,
            columns,
            shades,
        } => {
            let Some(rows) = shades.len().checked_div(*columns).filter(|&rows| rows > 0) else {
                return String::new();
            };
            let (left, bottom) = (view.x(x[0]), view.y(y[0]));
            format!(
                "<g fill=\"{colour}\" transform=\"matrix({:.5} 0 0 {:.5} {left} {bottom})\">\n\
                 {}</g>\n",
                (view.x(x[1]) - left) / *columns as f64,
                (view.y(y[1]) - bottom) / rows as f64,
                washes(shades, *columns)
            )
        }
        Mark::Text([x, y], words) => {
            let text = Text::new(words, SMALL).inked(ink).within(width);
            // The frame would cut a label at its edge.
            let inside = |at: f64, half: f64, length: f64| at.min(length - half).max(half);
            let (x, y) = (view.x(*x), view.y(*y));
            if !(0.0..=width).contains(&x) || !(0.0..=height).contains(&y) {
                return String::new();
            }
            let x = inside(x, text.width() / 2.0 + 1.0, width);
            text.at([x, inside(y, 0.65 * SMALL, height)], "middle")
        }
    }
}

pub fn path(paint: &str, outline: String) -> String {
    match outline.is_empty() {
        true => outline,
        false => format!("<path {paint} d=\"{outline}\"/>\n"),
    }
}

/// Dots as the round ends of very short strokes.
fn crowd(dots: &[[f64; 3]], colour: &str, view: View) -> String {
    let tenths = |[x, y, radius]: [f64; 3]| {
        [radius, view.y(y), view.x(x)].map(|pixels| (pixels * 10.0).round() as i32)
    };
    let mut dots: Vec<_> = dots.iter().copied().map(tenths).collect();
    dots.sort_unstable();
    // A path does not darken where it crosses itself, so neighbours are dealt to different ones.
    let sizes = dots.chunk_by(|one, next| one[0] == next[0]);
    let paths = sizes.flat_map(|alike| {
        let count = alike.len().div_ceil(DOTS_IN_A_PATH);
        (0..count).map(move |first| {
            let dealt = alike[first..].iter().step_by(count);
            let strokes = dealt.map(|[_, y, x]| format!("M{x} {y}h1"));
            let paint = format!("stroke-width=\"{}\"", 2 * alike[0][0]);
            path(&paint, strokes.collect())
        })
    });
    format!(
        "<g fill=\"none\" stroke=\"{colour}\" stroke-linecap=\"round\" stroke-opacity=\".75\" \
         transform=\"scale(.1)\">\n{}</g>\n",
        paths.collect::<String>()
    )
}

/// Unit cells under translucent washes, each of which covers all that is at least so dark.
/// Cells of different colours side by side would show seams.
fn washes(shades: &[f32], columns: usize) -> String {
    let wash = |level: u8| {
        let least = (f32::from(level) + 0.5) / f32::from(SHADES);
        let mut outline = String::new();
        for (y, row) in shades.chunks(columns).enumerate() {
            let mut x = 0;
            for run in row.chunk_by(|one, next| (*one >= least) == (*next >= least)) {
                if run[0] >= least {
                    outline += &format!("M{x} {y}h{0}v1h-{0}z", run.len());
                }
                x += run.len();
            }
        }
        // With this opacity, k washes add up to k / SHADES.
        let opacity = 1.0 / f32::from(SHADES - level);
        path(&format!("fill-opacity=\"{opacity:.4}\""), outline)
    };
    (0..SHADES).map(wash).collect()
}
