//! Turns marks into shapes.

use eframe::egui::{
    Color32, Context, Mesh, Pos2, Rect, Shape, Stroke, TextureHandle, TextureOptions, Ui, Vec2,
    pos2,
};
use egui_plot::{PlotPoint, PlotTransform};

use super::axes::text;
use super::{View, colour, textures};
use evstat_analysis::figure::{Ink, Mark};

pub const LINE_WIDTH: f32 = 1.5;
pub const BAND_OPACITY: f32 = 0.25;
pub const BAR_OPACITY: f32 = 0.75;
const DOT_OPACITY: f32 = 0.8;
const RUG_HEIGHT: f32 = 7.0;
/// More dots than this are quicker to draw as one picture.
const MOST_CIRCLES: usize = 4000;

/// A mark thinned to a view.
#[derive(Default)]
pub struct Drawn {
    pub mark: Option<Mark>,
    /// Of a raster or of many dots. White, and tinted when it is drawn.
    picture: Option<TextureHandle>,
}

impl Drawn {
    pub fn update(&mut self, context: &Context, mark: &Mark, view: View, size: Vec2) {
        if let (Some(Mark::Raster { .. }), Mark::Raster { .. }) = (&self.mark, mark) {
            return;
        }
        let mark = mark.thinned(view, [size.x.into(), size.y.into()]);
        let longest = context.input(|input| input.max_texture_side);
        let image = match &mark {
            Mark::Raster {
                columns, shades, ..
            } => textures::raster(*columns, shades),
            Mark::Dots(dots) if dots.len() > MOST_CIRCLES => {
                let zoom = context
                    .pixels_per_point()
                    .min(longest as f32 / size.max_elem());
                Some(textures::dots(dots, view, size, zoom))
            }
            _ => None,
        };
        let load = |image| context.load_texture("plot", image, TextureOptions::NEAREST);
        self.picture = image.map(load);
        self.mark = Some(mark);
    }

    pub fn paint(&self, ui: &Ui, ink: Ink, transform: &PlotTransform, shapes: &mut Vec<Shape>) {
        let Some(mark) = &self.mark else { return };
        let frame = *transform.frame();
        let at = |x, y| transform.position_from_point(&PlotPoint::new(x, y));
        let near = |x, y| frame.expand(4.0).clamp(at(x, y));
        // Grey lines only guide the eye.
        let width = if ink == Ink::Grey { 1.0 } else { LINE_WIDTH };
        let ink = colour(ui, ink);
        let stroke = Stroke::new(width, ink);
        match (mark, &self.picture) {
            (Mark::Line(points), _) => {
                let pieces = visible_pieces(points, transform).into_iter();
                shapes.extend(pieces.map(|piece| Shape::line(piece, stroke)));
            }
            (Mark::Dashed(points), _) => {
                let pieces = visible_pieces(points, transform);
                shapes.extend(pieces.iter().flat_map(|piece| dashes(piece, stroke)));
            }
            (Mark::Band(rows), _) => {
                shapes.push(band(rows, transform, ink.gamma_multiply(BAND_OPACITY)));
            }
            (Mark::Dots(_), Some(picture)) => {
                let all = Rect::from_min_max(Pos2::ZERO, pos2(1.0, 1.0));
                shapes.push(Shape::image(
                    picture.id(),
                    frame,
                    all,
                    ink.gamma_multiply(DOT_OPACITY),
                ));
            }
            (Mark::Dots(dots), None) => {
                let ink = ink.gamma_multiply(DOT_OPACITY);
                let circle =
                    |&[x, y, radius]: &[f64; 3]| Shape::circle_filled(at(x, y), radius as f32, ink);
                shapes.extend(dots.iter().map(circle));
            }
            (Mark::Bars(bars), _) => {
                let mut mesh = Mesh::default();
                for &[left, right, height] in bars {
                    let bar = Rect::from_two_pos(near(left, 0.0), near(right, height));
                    let bar = bar.with_max_x(bar.right().max(bar.left() + 1.0));
                    mesh.add_colored_rect(bar, ink.gamma_multiply(BAR_OPACITY));
                }
                shapes.push(mesh.into());
            }
            (Mark::Rug(places), _) => {
                let heights = frame.bottom() - RUG_HEIGHT..=frame.bottom();
                let stroke = Stroke::new(1.0, ink.gamma_multiply(0.6));
                let tick = |&x| Shape::vline(near(x, 0.0).x, heights.clone(), stroke);
                shapes.extend(places.iter().map(tick));
            }
            (Mark::Vertical(x), _) => {
                shapes.push(Shape::vline(near(*x, 0.0).x, frame.y_range(), stroke));
            }
            (Mark::Horizontal(y), _) => {
                shapes.push(Shape::hline(frame.x_range(), near(0.0, *y).y, stroke));
            }
            (Mark::Raster { x, y, .. }, Some(picture)) => {
                let seen = Rect::from_two_pos(near(x[0], y[0]), near(x[1], y[1]));
                let share = |corner| {
                    let point = transform.value_from_position(corner);
                    let along = |value, [from, to]: [f64; 2]| ((value - from) / (to - from)) as f32;
                    pos2(along(point.x, *x), along(point.y, *y))
                };
                let part = Rect::from_min_max(share(seen.min), share(seen.max));
                shapes.push(Shape::image(picture.id(), seen, part, ink));
            }
            (Mark::Raster { .. }, None) => {}
            (Mark::Text([x, y], words), _) => {
                let words = text(ui, words);
                let corner = at(*x, *y) - words.size() / 2.0;
                if frame.intersects(Rect::from_min_size(corner, words.size())) {
                    shapes.push(Shape::galley_with_override_text_color(corner, words, ink));
                }
            }
        }
    }
}

pub fn dashes(path: &[Pos2], stroke: Stroke) -> Vec<Shape> {
    Shape::dashed_line(path, stroke, 5.0, 3.0)
}

/// The shares of the way from `from` to `to` between which a value lies in `low..=high`.
fn crossing(from: f64, to: f64, low: f64, high: f64) -> [f64; 2] {
    if from == to {
        return [
            0.0,
            if (low..=high).contains(&from) {
                1.0
            } else {
                -1.0
            },
        ];
    }
    let [one, other] = [low, high].map(|edge| (edge - from) / (to - from));
    [one.min(other).max(0.0), one.max(other).min(1.0)]
}

fn between(from: f64, to: f64, share: f64) -> f64 {
    from + share * (to - from)
}

/// The parts of a line within the view. After a deep zoom the rest is too long to cut into dashes,
/// and too far off for the screen's coordinates.
fn visible_pieces(points: &[[f64; 2]], transform: &PlotTransform) -> Vec<Vec<Pos2>> {
    let mut bounds = *transform.bounds();
    bounds.add_relative_margin_x(Vec2::splat(0.02));
    bounds.add_relative_margin_y(Vec2::splat(0.02));
    let (mut pieces, mut piece) = (Vec::new(), Vec::<Pos2>::new());
    for pair in points.windows(2) {
        let [x, y] = [0, 1].map(|axis| {
            crossing(
                pair[0][axis],
                pair[1][axis],
                bounds.min()[axis],
                bounds.max()[axis],
            )
        });
        let (enters, leaves) = (x[0].max(y[0]), x[1].min(y[1]));
        if enters <= leaves {
            for share in [enters, leaves] {
                let [x, y] = [0, 1].map(|axis| between(pair[0][axis], pair[1][axis], share));
                let point = transform.position_from_point(&PlotPoint::new(x, y));
                // Corners much closer than the line is wide would make it ragged.
                if piece
                    .last()
                    .is_none_or(|last| last.distance_sq(point) > 1.0)
                {
                    piece.push(point);
                }
            }
        }
        if leaves < 1.0 && !piece.is_empty() {
            pieces.push(std::mem::take(&mut piece));
        }
    }
    pieces.push(piece);
    pieces.retain(|piece| piece.len() > 1);
    pieces
}

fn band(rows: &[[f64; 3]], transform: &PlotTransform, fill: Color32) -> Shape {
    let (bounds, mut mesh) = (transform.bounds(), Mesh::default());
    let reach = transform.frame().expand(1e5);
    for pair in rows.windows(2) {
        let shares = crossing(pair[0][0], pair[1][0], bounds.min()[0], bounds.max()[0]);
        if shares[0] >= shares[1] {
            continue;
        }
        let first = mesh.vertices.len() as u32;
        for share in shares {
            let [x, low, high] = [0, 1, 2].map(|part| between(pair[0][part], pair[1][part], share));
            for y in [low, high] {
                let corner = transform.position_from_point(&PlotPoint::new(x, y));
                mesh.colored_vertex(reach.clamp(corner), fill);
            }
        }
        mesh.add_triangle(first, first + 1, first + 2);
        mesh.add_triangle(first + 1, first + 2, first + 3);
    }
    mesh.into()
}
