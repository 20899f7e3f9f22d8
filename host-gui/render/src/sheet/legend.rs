//! The legend. It stands above the panels, where it covers no data.

use super::Drawing;
use super::marks::{self, View};
use super::text::{SMALL, Text};
use evstat_analysis::figure::{Figure, Mark};

const SWATCH: [f64; 2] = [22.0, 11.0];
const LINE: f64 = 19.0;

/// In lines no wider than `room`.
pub fn draw(figure: &Figure, room: f64) -> Drawing {
    let view = View {
        ranges: [[0.0, 1.0]; 2],
        size: SWATCH,
    };
    let indent = SWATCH[0] + 6.0;
    let (mut left, mut bottom, mut elements) = (f64::INFINITY, 0.0, String::new());
    for entry in figure.legend() {
        let label = Text::new(&entry.label, SMALL).within(room - indent);
        if left + indent + label.width() > room + 1.0 {
            (left, bottom) = (0.0, bottom + LINE);
        }
        elements += &format!(
            "<g transform=\"translate({left:.2} {})\">\n{}{}</g>\n",
            bottom - (LINE + SWATCH[1]) / 2.0,
            marks::draw(&sample(&entry.mark), entry.ink, view),
            label.at([indent, SWATCH[1] / 2.0], "start")
        );
        left += indent + label.width() + 18.0;
    }
    Drawing {
        size: [room, bottom],
        elements,
    }
}

/// A mark of the same kind in the unit square.
fn sample(mark: &Mark) -> Mark {
    let across = vec![[0.0, 0.5], [1.0, 0.5]];
    match mark {
        Mark::Line(_) => Mark::Line(across),
        Mark::Dashed(_) => Mark::Dashed(across),
        Mark::Band(_) => Mark::Band(vec![[0.0, 0.0, 1.0], [1.0, 0.0, 1.0]]),
        Mark::Dots(dots) => {
            let radius = dots.first().map_or(3.5, |dot| dot[2].clamp(2.2, 5.0));
            Mark::Dots(vec![[0.5, 0.5, radius]])
        }
        Mark::Text(..) => Mark::Dots(vec![[0.5, 0.5, 3.5]]),
        Mark::Bars(_) => Mark::Bars(vec![[0.0, 1.0, 1.0]]),
        Mark::Rug(_) => Mark::Rug(vec![0.2, 0.4, 0.8]),
        Mark::Vertical(_) => Mark::Vertical(0.5),
        Mark::Horizontal(_) => Mark::Horizontal(0.5),
        Mark::Raster { shades, .. } => {
            let darkest = shades.iter().copied().fold(0.0, f32::max);
            Mark::Raster {
                x: [0.0, 1.0],
                y: [0.0, 1.0],
                columns: 4,
                shades: [0.25, 0.5, 0.75, 1.0].map(|part| part * darkest).into(),
            }
        }
    }
}
