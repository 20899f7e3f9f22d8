//! A map as one image: the land or the sky, and the largest event in each pixel.

use eframe::egui::{Context, TextureHandle, TextureOptions, Ui};
use evstat_analysis::figure::sky::{self, Frame};
use evstat_analysis::figure::{Ink, Mark, coast};

use super::canvas::{Canvas, Rgb};
use super::symbols::{self, Hue};
use crate::gui::explore::chart::Chart;
use crate::gui::explore::scene::{Places, Scene};
use crate::gui::explore::tally::Tally;

/// How near the pointer must be to an event to name it, in points.
const REACH: f32 = 7.0;
/// Added to the rank of a selected event, which lies above every other.
const SELECTED: u16 = 256;

/// The colours of a map, on a light ground or a dark one.
struct Palette {
    sea: Rgb,
    land: Rgb,
    line: Rgb,
    unselected: Rgb,
}

const PALETTES: [Palette; 2] = [
    Palette {
        sea: [222, 234, 243],
        land: [253, 252, 248],
        line: [45, 60, 72],
        unselected: [186, 186, 186],
    },
    Palette {
        sea: [12, 20, 31],
        land: [36, 38, 40],
        line: [190, 205, 218],
        unselected: [88, 88, 88],
    },
];

/// All that a picture depends on.
#[derive(Clone, PartialEq)]
pub struct Request {
    pub ranges: [[f64; 2]; 2],
    size: [usize; 2],
    pixels_per_point: f32,
    tally: u64,
    hue: Option<Hue>,
    is_dark: bool,
}

impl Request {
    pub fn new(ui: &Ui, chart: &Chart, tally: u64, hue: Option<Hue>) -> Self {
        let (size, longest) = (chart.frame.size(), ui.input(|input| input.max_texture_side));
        let pixels_per_point = ui.pixels_per_point().min(longest as f32 / size.max_elem());
        Self {
            ranges: chart.ranges,
            size: [size.x, size.y]
                .map(|side| ((side * pixels_per_point) as usize).clamp(1, longest)),
            pixels_per_point,
            tally,
            hue,
            is_dark: ui.visuals().dark_mode,
        }
    }

    /// From a point of the map to pixels from the top left.
    fn projection(&self) -> impl Fn([f64; 2]) -> [f64; 2] + Copy + use<> {
        let [[left, right], [bottom, top]] = self.ranges;
        let scale = [
            self.size[0] as f64 / (right - left),
            self.size[1] as f64 / (top - bottom),
        ];
        move |[x, y]| [(x - left) * scale[0], (top - y) * scale[1]]
    }
}

pub struct Picture {
    pub texture: TextureHandle,
    /// Those of the least and the greatest rank, in points.
    pub radii: [f32; 2],
    /// The events that are drawn, lowest first.
    dots: Vec<Dot>,
}

#[derive(Clone, Copy)]
struct Dot {
    at: [f32; 2],
    event: u32,
    level: u16,
}

impl Picture {
    pub fn new(ctx: &Context, request: &Request, scene: &Scene, tally: &Tally) -> Self {
        let (palette, project) = (
            &PALETTES[usize::from(request.is_dark)],
            request.projection(),
        );
        let mut canvas = Canvas::new(request.size, palette.sea);
        let lines = match scene.is_sky() {
            true => sky_lines(&mut canvas, request, palette),
            false => earth_lines(&mut canvas, request, palette),
        };
        let dots = scene
            .places
            .as_ref()
            .map_or(Vec::new(), |places| dots(request, scene, places, tally));
        let radii = symbols::radii(scene, dots.len());
        let hue = request.hue.and_then(|hue| Some((hue, hue.range(scene)?)));
        for alike in dots.chunk_by(|a, b| a.level == b.level) {
            let level = alike[0].level;
            let radius = symbols::radius(radii, level as u8) * request.pixels_per_point;
            for dot in alike {
                let ink = match hue.map(|(hue, [low, high])| {
                    (hue.value(scene, dot.event as usize) - low) / (high - low)
                }) {
                    _ if level < SELECTED => palette.unselected,
                    Some(share) if share.is_nan() => Ink::Grey.rgb(request.is_dark),
                    Some(share) => symbols::ramp(share, request.is_dark),
                    None => Ink::Blue.rgb(request.is_dark),
                };
                // A rim parts a large event from the crowd beneath it.
                if radius > (radii[0] + 2.2) * request.pixels_per_point {
                    canvas.disc(dot.at, radius + request.pixels_per_point, palette.land, 0.8);
                }
                canvas.disc(dot.at, radius, ink, 0.85);
            }
        }
        for (line, ink, opacity) in lines {
            for pair in line.windows(2) {
                canvas.line(project(pair[0]), project(pair[1]), ink, opacity);
            }
        }
        Self {
            texture: ctx.load_texture("map", canvas.image(), TextureOptions::LINEAR),
            radii,
            dots,
        }
    }

    /// The topmost event at a point of the map, or else the nearest within reach.
    pub fn event_near(&self, request: &Request, point: [f64; 2]) -> Option<usize> {
        let ([x, y], zoom) = (
            request.projection()(point).map(|at| at as f32),
            request.pixels_per_point,
        );
        let (mut best, mut least, reach) = (None, REACH, (self.radii[1] + REACH) * zoom);
        for dot in self
            .dots
            .iter()
            .filter(|dot| (dot.at[0] - x).abs() < reach && (dot.at[1] - y).abs() < reach)
        {
            let distance = (dot.at[0] - x).hypot(dot.at[1] - y) / zoom;
            let beyond = (distance - symbols::radius(self.radii, dot.level as u8)).max(0.0);
            if beyond <= least {
                (best, least) = (Some(dot.event as usize), beyond);
            }
        }
        best
    }
}

/// The topmost event of each pixel, lowest first.
fn dots(request: &Request, scene: &Scene, places: &Places, tally: &Tally) -> Vec<Dot> {
    let ([width, height], project) = (request.size, request.projection());
    let (size, middle) = (
        scene.size(),
        request.ranges[0][0].midpoint(request.ranges[0][1]),
    );
    // Each pixel holds the place of its dot, counted from 1.
    let (mut held, mut dots) = (vec![0u32; width * height], Vec::<Dot>::new());
    for (event, &[x, y]) in places.points.iter().enumerate() {
        let mut x = f64::from(x);
        if (x - middle).abs() > 180.0 {
            x += 360.0 * ((middle - x) / 360.0).round();
        }
        let [x, y] = project([x, y.into()]);
        if !(x >= 0.0 && y >= 0.0 && x < width as f64 && y < height as f64) {
            continue;
        }
        let rank = size.map_or(0, |size| symbols::rank(size, size.values[event].into()));
        let dot = Dot {
            at: [x as f32, y as f32],
            event: event as u32,
            level: u16::from(rank) + if tally.fails[event] == 0 { SELECTED } else { 0 },
        };
        match &mut held[y as usize * width + x as usize] {
            place @ 0 => {
                dots.push(dot);
                *place = dots.len() as u32;
            }
            &mut place if dots[place as usize - 1].level <= dot.level => {
                dots[place as usize - 1] = dot
            }
            _ => {}
        }
    }
    dots.sort_by_key(|dot| dot.level);
    dots
}

/// A line that goes above the events, with its ink and opacity.
type Line = (Vec<[f64; 2]>, Rgb, f32);

fn edges(line: &[[f64; 2]], request: &Request) -> impl Iterator<Item = [[f64; 2]; 2]> {
    let project = request.projection();
    line.windows(2)
        .map(move |pair| [project(pair[0]), project(pair[1])])
}

/// Fills the land, and returns the coasts and borders.
fn earth_lines(canvas: &mut Canvas, request: &Request, palette: &Palette) -> Vec<Line> {
    // The north pole is at sea, so the coasts north of the view tell where its land is.
    let outlines = coast::outlines([request.ranges[0], [request.ranges[1][0], 90.0]]);
    let (borders, coasts): (Vec<_>, Vec<_>) = outlines.partition(|outline| outline.is_border());
    let [borders, coasts] = [borders, coasts]
        .map(|all| Vec::from_iter(all.iter().map(|it| Vec::from_iter(it.points()))));
    canvas.fill(
        coasts.iter().flat_map(|line| edges(line, request)),
        palette.land,
    );
    // On a map of the world each pixel of coast is drawn many times over.
    let strength = if request.ranges[0][1] - request.ranges[0][0] > 60.0 {
        0.5
    } else {
        1.0
    };
    let borders = borders
        .into_iter()
        .map(|line| (line, palette.line, 0.45 * strength));
    borders
        .chain(
            coasts
                .into_iter()
                .map(|line| (line, palette.line, 0.85 * strength)),
        )
        .collect()
}

/// Fills the sky, and returns its graticule and the galactic plane.
fn sky_lines(canvas: &mut Canvas, request: &Request, palette: &Palette) -> Vec<Line> {
    let rim = Vec::from_iter((0..=360).map(|degrees| {
        let (sine, cosine) = f64::from(degrees % 360).to_radians().sin_cos();
        [2.0 * cosine, sine].map(|at| at * super::camera::SKY_REACH)
    }));
    canvas.fill(edges(&rim, request), palette.land);
    let frame = Frame::Equatorial;
    let layers = sky::with_galactic_plane(sky::with_graticule(sky::blank(), frame), frame).layers;
    let lines = layers.into_iter().filter_map(|layer| match layer.mark {
        Mark::Line(points) => Some((points, palette.line, 0.3)),
        Mark::Dashed(points) => Some((points, Ink::Blue.rgb(request.is_dark), 0.9)),
        _ => None,
    });
    lines.collect()
}
