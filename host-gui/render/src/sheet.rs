//! Figures as files. They are drawn as SVG, from which PNG and PDF are made.

mod layout;
mod legend;
mod marks;
mod panel;
mod text;

use std::path::Path;

use anyhow::{Context as _, Result, bail};
use resvg::{tiny_skia, usvg};

use evstat_analysis::figure::{Figure, Ink};
use evstat_catalog::message::Usage;
pub use text::font;

/// The width of a figure with one column of panels, in CSS pixels (96 to the inch).
const COLUMN: f64 = 640.0;
/// The size on paper of a unit of the layout, at which the ticks' labels have 7.4 points.
const MILLIMETRES_A_UNIT: f64 = 0.218;
/// What journals ask of line art.
const DOTS_AN_INCH: f32 = 600.0;
pub const PAPER: &str = "#ffffff";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Svg,
    Png,
    Pdf,
}

impl Format {
    /// The format that the extension names.
    pub fn of(path: &Path) -> Result<Self> {
        let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
        Ok(match extension.to_str() {
            Some("svg") => Self::Svg,
            Some("png") => Self::Png,
            Some("pdf") => Self::Pdf,
            _ => bail!(Usage(
                "a figure's file name must end in .svg, .png or .pdf".into()
            )),
        })
    }
}

/// How one figure is set for a paper.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Print {
    /// Its width on paper. With none, it is as wide as in a report.
    pub millimetres: Option<f64>,
    pub has_title: bool,
}

impl Default for Print {
    fn default() -> Self {
        Self {
            millimetres: None,
            has_title: true,
        }
    }
}

/// SVG elements that fill a rectangle from the origin.
struct Drawing {
    size: [f64; 2],
    elements: String,
}

/// One sheet with all the figures.
pub fn bytes(figures: &[&Figure], format: Format) -> Result<Vec<u8>> {
    encoded(svg(figures), format, None)
}

/// One figure, set for a paper.
pub fn printed(figure: &Figure, print: Print, format: Format) -> Result<Vec<u8>> {
    let zoom = print.millimetres.map(|_| DOTS_AN_INCH / 96.0);
    encoded(printed_svg(figure, print), format, zoom)
}

/// The same as premultiplied RGBA pixels that fit `room`, with their width and height.
pub fn preview(figure: &Figure, print: Print, room: [f32; 2]) -> Result<([usize; 2], Vec<u8>)> {
    let tree = parsed(&printed_svg(figure, print))?;
    let zoom = (room[0] / tree.size().width()).min(room[1] / tree.size().height());
    let pixels = pixels(&tree, zoom)?;
    Ok((
        [pixels.width(), pixels.height()].map(|it| it as usize),
        pixels.take(),
    ))
}

fn printed_svg(figure: &Figure, print: Print) -> String {
    let width = print
        .millimetres
        .map(|it| (it / MILLIMETRES_A_UNIT).round());
    let Drawing { size, elements } = layout::figure(figure, width, print.has_title);
    let body = format!("<g class=\"{}\">\n{elements}</g>\n", figure.name);
    document([size[0], size[1].ceil()], print.millimetres, &body)
}

/// `zoom` is the pixels of a PNG to a CSS pixel.
fn encoded(svg: String, format: Format, zoom: Option<f32>) -> Result<Vec<u8>> {
    match format {
        Format::Svg => Ok(svg.into_bytes()),
        Format::Png => png(&parsed(&svg)?, zoom),
        Format::Pdf => {
            let page = svg2pdf::PageOptions { dpi: 96.0 };
            svg2pdf::to_pdf(&parsed(&svg)?, Default::default(), page)
                .map_err(|error| anyhow::anyhow!("cannot make the PDF: {error}"))
        }
    }
}

/// The figures in rows, two abreast where they fit. It has no ids, so a page can hold many.
pub fn svg(figures: &[&Figure]) -> String {
    let (mut left, mut top, mut width, mut height) = (0.0, 0.0, 1.0_f64, 1.0_f64);
    let mut body = String::new();
    for figure in figures {
        let Drawing { size, elements } = layout::figure(figure, None, true);
        if left > 0.0 && left + size[0] > 2.0 * COLUMN {
            (left, top) = (0.0, height);
        }
        body += &format!(
            "<g class=\"{}\" transform=\"translate({left} {top})\">\n{elements}</g>\n",
            figure.name
        );
        left += size[0];
        (width, height) = (width.max(left), height.max((top + size[1]).ceil()));
    }
    document([width, height], None, &body)
}

fn document([width, height]: [f64; 2], millimetres: Option<f64>, body: &str) -> String {
    let [across, down] = [width, height].map(|length| match millimetres {
        Some(whole) => format!("{:.2}mm", length * whole / width),
        None => length.to_string(),
    });
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{across}\" height=\"{down}\" \
         viewBox=\"0 0 {width} {height}\" font-family=\"{}\" stroke-linejoin=\"round\">\n\
         <rect width=\"{width}\" height=\"{height}\" fill=\"{PAPER}\"/>\n{body}</svg>\n",
        text::FAMILIES
    )
}

/// An ink as `#rrggbb`.
pub fn colour(ink: Ink, on_dark: bool) -> String {
    let [red, green, blue] = ink.rgb(on_dark);
    format!("#{red:02x}{green:02x}{blue:02x}")
}

fn parsed(svg: &str) -> Result<usvg::Tree> {
    let mut options = usvg::Options::default();
    options.fontdb_mut().load_font_data(text::font().into());
    usvg::Tree::from_str(svg, &options).context("cannot draw the figure")
}

fn png(tree: &usvg::Tree, zoom: Option<f32>) -> Result<Vec<u8>> {
    // Either way a page's width gets some 300 dots to the inch.
    let is_wide = f64::from(tree.size().width()) > COLUMN;
    let pixels = pixels(tree, zoom.unwrap_or(if is_wide { 2.0 } else { 3.0 }))?;
    pixels.encode_png().context("cannot make the PNG")
}

fn pixels(tree: &usvg::Tree, zoom: f32) -> Result<tiny_skia::Pixmap> {
    let size = tree.size();
    let [width, height] = [size.width(), size.height()].map(|length| (length * zoom) as u32);
    let mut pixels = tiny_skia::Pixmap::new(width, height)
        .context("the sheet is too large for a PNG: choose fewer figures")?;
    let enlarged = tiny_skia::Transform::from_scale(zoom, zoom);
    resvg::render(tree, enlarged, &mut pixels.as_mut());
    Ok(pixels)
}
