//! The ranges that a panel shows before any zoom.

use super::{Axis, Mark, Panel, Scale};

/// The share of the data's extent left free at each end.
const MARGIN: f64 = 0.04;

impl Panel {
    /// Of x and of y: as given, or fitted to the layers with a margin. Neither is empty.
    pub fn ranges(&self) -> [[f64; 2]; 2] {
        let x = self.x.fitted(|extent| {
            for layer in &self.layers {
                layer.mark.visit(|x, _| extent.include(x));
            }
        });
        let mut y = self.y.fitted(|extent| {
            for layer in &self.layers {
                layer.mark.visit(|_, y| extent.include(y));
            }
        });
        let has = |wanted: fn(&Mark) -> bool| self.layers.iter().any(|layer| wanted(&layer.mark));
        if self.y.range.is_none() && has(|mark| matches!(mark, Mark::Rug(_))) {
            y[0] -= MARGIN * (y[1] - y[0]);
        } else if self.y.range.is_none() && has(|mark| matches!(mark, Mark::Bars(_))) {
            // Bars that all rise stand on the axis.
            let mut lowest = 0.0f64;
            for layer in &self.layers {
                layer.mark.visit(|_, y| lowest = lowest.min(y));
            }
            if lowest == 0.0 {
                y[0] = 0.0;
            }
        }
        [x, y]
    }
}

struct Extent([f64; 2]);

impl Extent {
    fn include(&mut self, value: f64) {
        if value.is_finite() {
            self.0 = [self.0[0].min(value), self.0[1].max(value)];
        }
    }
}

impl Axis {
    fn fitted(&self, measure: impl FnOnce(&mut Extent)) -> [f64; 2] {
        let mut extent = Extent([f64::INFINITY, f64::NEG_INFINITY]);
        match self.range {
            Some([from, to]) if (to - from).is_normal() => return [from, to],
            Some(ends) => ends.into_iter().for_each(|end| extent.include(end)),
            None => measure(&mut extent),
        }
        if extent.0[0] > extent.0[1] {
            return [0.0, 1.0];
        }
        let [low, high] = extent.0.map(|end| end.clamp(-1e307, 1e307));
        let size = low.abs().max(high.abs());
        let margin = match self.scale {
            _ if high - low > (size * 1e-14).max(1e-300) => MARGIN * (high - low),
            Scale::Linear if size > 1e-300 => 0.1 * size,
            _ => (size * 1e-9).max(1.0),
        };
        [low - margin, high + margin]
    }
}

impl Mark {
    /// Calls `point` with the x and y of all that must be in view, and NaN for one that is free.
    fn visit(&self, mut point: impl FnMut(f64, f64)) {
        match self {
            Self::Line(points) | Self::Dashed(points) => {
                points.iter().for_each(|&[x, y]| point(x, y));
            }
            Self::Dots(dots) => dots.iter().for_each(|&[x, y, _]| point(x, y)),
            Self::Band(rows) => rows.iter().for_each(|&[x, low, high]| {
                point(x, low);
                point(x, high);
            }),
            Self::Bars(bars) => bars.iter().for_each(|&[left, right, height]| {
                point(left, 0.0);
                point(right, height);
            }),
            Self::Rug(places) => places.iter().for_each(|&x| point(x, f64::NAN)),
            Self::Vertical(x) => point(*x, f64::NAN),
            Self::Horizontal(y) => point(f64::NAN, *y),
            Self::Raster { x, y, .. } => (0..2).for_each(|end| point(x[end], y[end])),
            Self::Text([x, y], _) => point(*x, *y),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::Ink;
    use super::*;

    fn ranges(x: Axis, marks: Vec<Mark>) -> [[f64; 2]; 2] {
        let add = |panel: Panel, mark| panel.with("", Ink::Blue, mark);
        let panel = Panel::new(x, Axis::linear("y"));
        marks.into_iter().fold(panel, add).ranges()
    }

    #[test]
    fn a_free_axis_covers_every_layer_with_a_margin() {
        let marks = vec![
            Mark::Line(vec![[0.0, 10.0], [50.0, 20.0]]),
            Mark::Vertical(100.0),
            Mark::Horizontal(35.0),
        ];
        let free = ranges(Axis::linear("x"), marks.clone());
        assert_eq!(free, [[-4.0, 104.0], [9.0, 36.0]]);
        assert_eq!(
            ranges(Axis::linear("x").between(1.0, 2.0), marks)[0],
            [1.0, 2.0]
        );
    }

    #[test]
    fn bars_stand_on_the_axis_unless_one_hangs() {
        let y = |heights: [f64; 2]| {
            let bars = heights.map(|height| [0.0, 1.0, height]);
            ranges(Axis::linear("x"), vec![Mark::Bars(bars.into())])[1]
        };
        assert_eq!(y([10.0, 25.0]), [0.0, 26.0]);
        assert_eq!(y([-5.0, 20.0]), [-6.0, 21.0]);
    }

    #[test]
    fn no_range_is_empty() {
        assert_eq!(ranges(Axis::linear("x"), vec![]), [[0.0, 1.0]; 2]);
        let dot = vec![Mark::Dots(vec![[10.0, 0.0, 2.0]])];
        let expected = [[9.0, 11.0], [-1.0, 1.0]];
        assert_eq!(ranges(Axis::linear("x"), dot.clone()), expected);
        assert_eq!(ranges(Axis::linear("x").between(10.0, 10.0), dot), expected);
    }
}
