//! Drops from a mark what the eye could not tell apart. What is left is among the mark's own
//! points, but for bands and bars, which grow to cover those that they replace.

use super::Mark;

impl Mark {
    /// Looks the same in `view` (the ranges of x and y) on a panel of `pixels` (width, height).
    pub fn thinned(&self, view: [[f64; 2]; 2], pixels: [f64; 2]) -> Mark {
        let [x, y] = [0, 1].map(|axis| Ruler::new(view[axis], pixels[axis]));
        match self {
            Self::Line(points) => Self::Line(line(points, x)),
            Self::Dashed(points) => Self::Dashed(line(points, x)),
            Self::Band(rows) => Self::Band(band(rows, x)),
            Self::Dots(all) => Self::Dots(dots(all, x, y)),
            Self::Bars(all) => Self::Bars(bars(all, x)),
            Self::Rug(places) => Self::Rug(rug(places, x)),
            _ => self.clone(),
        }
    }
}

/// Measures one coordinate in pixels.
#[derive(Clone, Copy)]
struct Ruler {
    start: f64,
    scale: f64,
    length: f64,
}

impl Ruler {
    fn new([start, end]: [f64; 2], pixels: f64) -> Self {
        let length = if pixels >= 1.0 {
            pixels.min(16384.0)
        } else {
            1.0
        };
        Self {
            start,
            scale: length / (end - start),
            length,
        }
    }

    fn pixel(self, value: f64) -> f64 {
        (value - self.start) * self.scale
    }

    /// From 1 in the view. All before it is column 0, and all beyond it the last column.
    fn column(self, value: f64) -> u32 {
        (self.pixel(value) + 1.0).clamp(0.0, self.length + 2.0) as u32
    }

    fn last_column(self) -> u32 {
        (self.length + 2.0) as u32
    }

    /// The runs of consecutive rows whose first numbers fall in one column.
    fn runs<const N: usize>(self, mut rows: &[[f64; N]]) -> impl Iterator<Item = &[[f64; N]]> {
        std::iter::from_fn(move || {
            let column = self.column(rows.first()?[0]);
            let length = rows.iter().position(|row| self.column(row[0]) != column);
            let (run, rest) = rows.split_at(length.unwrap_or(rows.len()));
            rows = rest;
            Some(run)
        })
    }
}

/// The first, lowest, highest and last point in each column: M4 (Jugel et al. 2014).
fn line(points: &[[f64; 2]], x: Ruler) -> Vec<[f64; 2]> {
    let mut kept = Vec::new();
    for run in x.runs(points) {
        let (mut lowest, mut highest) = ((0, run[0][1]), (0, run[0][1]));
        for (index, &[_, y]) in run.iter().enumerate() {
            if y < lowest.1 {
                lowest = (index, y);
            }
            if y > highest.1 {
                highest = (index, y);
            }
        }
        let (early, late) = (lowest.0.min(highest.0), lowest.0.max(highest.0));
        kept.extend([0, early, late, run.len() - 1].map(|index| run[index]));
    }
    kept.dedup();
    kept
}

fn band(rows: &[[f64; 3]], x: Ruler) -> Vec<[f64; 3]> {
    let mut kept = Vec::new();
    for run in x.runs(rows) {
        let (first, last) = (run[0], run[run.len() - 1]);
        if run.len() <= 3 {
            kept.extend(run);
            continue;
        }
        let cover =
            |[x, low, high]: [f64; 3], row: &[f64; 3]| [x, low.min(row[1]), high.max(row[2])];
        kept.extend([first, run.iter().fold(run[run.len() / 2], cover), last]);
    }
    kept
}

/// The largest dot in each cell of a grid, whose cells are as wide as the least radius. A dot
/// that stands alone is therefore always kept.
fn dots(dots: &[[f64; 3]], x: Ruler, y: Ruler) -> Vec<[f64; 3]> {
    let least = dots.iter().fold(
        8.0,
        |least, dot| if dot[2] < least { dot[2] } else { least },
    );
    let per_pixel = 1.0 / f64::max(least, 1.0);
    let [columns, rows] = [x, y].map(|ruler| (ruler.length * per_pixel) as u32 + 3);
    // Each cell holds the radius of its largest dot, in quarters of a pixel.
    let mut largest = vec![0u8; (columns * rows) as usize];
    let mut kept = Vec::new();
    for &dot in dots {
        let (across, up, radius) = (x.pixel(dot[0]), y.pixel(dot[1]), dot[2]);
        let shows = |at: f64, ruler: Ruler| at >= -radius && at <= ruler.length + radius;
        if !(shows(across, x) && shows(up, y)) {
            continue;
        }
        let cell = |at: f64, cells: u32| ((at * per_pixel + 1.0) as u32).min(cells - 1);
        let held = &mut largest[(cell(across, columns) * rows + cell(up, rows)) as usize];
        let size = (4.0 * radius + 1.0) as u8;
        if size > *held {
            *held = size;
            kept.push(dot);
        }
    }
    kept
}

fn bars(bars: &[[f64; 3]], x: Ruler) -> Vec<[f64; 3]> {
    let mut kept = Vec::new();
    for run in x.runs(bars) {
        // The last may be wide. The others end in the column where they begin.
        let (narrow, last) = run.split_at(run.len() - 1);
        if let (Some(first), Some(end)) = (narrow.first(), narrow.last()) {
            let heights = narrow.iter().map(|bar| bar[2]);
            let extremes = [
                heights.clone().fold(0.0, f64::min),
                heights.fold(0.0, f64::max),
            ];
            let standing = extremes.into_iter().filter(|&height| height != 0.0);
            kept.extend(standing.map(|height| [first[0], end[1], height]));
        }
        kept.extend(last);
    }
    kept.retain(|bar| {
        let [left, right] = [bar[0], bar[1]].map(|edge| x.column(edge));
        left.max(right) > 0 && left.min(right) < x.last_column()
    });
    kept
}

fn rug(places: &[f64], x: Ruler) -> Vec<f64> {
    let mut taken = vec![false; x.last_column() as usize + 1];
    taken[0] = true;
    taken[x.last_column() as usize] = true;
    let first_in_column = |&at: &f64| !std::mem::replace(&mut taken[x.column(at) as usize], true);
    places.iter().copied().filter(first_in_column).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    const VIEW: [[f64; 2]; 2] = [[0.0, 1.0]; 2];
    const PIXELS: [f64; 2] = [100.0, 50.0];

    /// 30,000 points from x = -1 to 2, which fill y from 0.4 to 0.6 evenly.
    fn crowd() -> impl Iterator<Item = [f64; 2]> {
        (0..30_000).map(f64::from).map(|index| {
            [
                index / 1e4 - 1.0,
                0.4 + 0.2 * (index * 0.618_033_988_75).fract(),
            ]
        })
    }

    #[test]
    fn a_line_keeps_its_spikes_and_the_points_that_lead_out_of_view() {
        let mut points: Vec<_> = crowd().collect();
        (points[15_017][1], points[15_018][1]) = (7.0, -7.0);
        let Mark::Line(kept) = Mark::Line(points.clone()).thinned(VIEW, PIXELS) else {
            panic!("not a line");
        };
        assert!(kept.len() <= 4 * 103 && kept.is_sorted_by_key(|point| point[0]));
        for index in [0, 9_999, 15_017, 15_018, 29_999] {
            assert!(kept.contains(&points[index]), "{index}");
        }
    }

    #[test]
    fn every_dot_in_view_is_near_a_kept_one_as_large() {
        let mut all: Vec<_> = crowd().map(|[x, y]| [x, y, 2.0]).collect();
        all.extend([[0.5, 0.95, 2.0], [0.5, 0.5, 6.0]]);
        let Mark::Dots(kept) = Mark::Dots(all.clone()).thinned(VIEW, PIXELS) else {
            panic!("not dots");
        };
        assert!(kept.len() < 350, "{}", kept.len());
        for dot in all.iter().filter(|dot| (0.0..=1.0).contains(&dot[0])) {
            let stands_for = |other: &[f64; 3]| {
                let near = |axis: usize| (other[axis] - dot[axis]).abs() * PIXELS[axis] <= 2.0;
                near(0) && near(1) && other[2] >= dot[2]
            };
            assert!(kept.iter().any(stands_for), "{dot:?}");
        }
    }

    #[test]
    fn bands_bars_and_rugs_keep_their_extremes() {
        let mut rows: Vec<_> = crowd().map(|[x, y]| [x, -y, y]).collect();
        rows[15_017][2] = 7.0;
        let bars = rows.iter().map(|&[x, _, y]| [x, x + 1e-4, y]).collect();
        for mark in [Mark::Band(rows), Mark::Bars(bars)] {
            let (Mark::Band(kept) | Mark::Bars(kept)) = mark.thinned(VIEW, PIXELS) else {
                panic!("another mark");
            };
            let peak = |row: &[f64; 3]| row[2] == 7.0 && (row[0] - 0.5017).abs() < 0.01;
            assert!(kept.len() <= 3 * 103 && kept.iter().any(peak));
        }
        let rug = Mark::Rug(vec![-0.5, 0.101, 0.102, 0.9, 0.103, 1.5]).thinned(VIEW, PIXELS);
        assert!(matches!(rug, Mark::Rug(kept) if kept == [0.101, 0.9]));
    }
}
