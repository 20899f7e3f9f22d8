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

/// The width of a figure with one column of panels, in CSS pixels (96 to the inch).
const COLUMN: f64 = 640.0;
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

/// SVG elements that fill a rectangle from the origin.
struct Drawing {
    size: [f64; 2],
    elements: String,
}

/// One sheet with all the figures.
pub fn bytes(figures: &[&Figure], format: Format) -> Result<Vec<u8>> {
    let svg = svg(figures);
    match format {
        Format::Svg => Ok(svg.into_bytes()),
        Format::Png => png(&parsed(&svg)?),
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
        let Drawing { size, elements } = layout::figure(figure);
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
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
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

fn png(tree: &usvg::Tree) -> Result<Vec<u8>> {
    let size = tree.size();
    // Either way a page's width gets some 300 dots to the inch.
    let is_wide = f64::from(size.width()) > COLUMN;
    let zoom = if is_wide { 2.0 } else { 3.0 };
    let [width, height] = [size.width(), size.height()].map(|length| (length * zoom) as u32);
    let mut pixels = tiny_skia::Pixmap::new(width, height)
        .context("the sheet is too large for a PNG: choose fewer figures")?;
    let enlarged = tiny_skia::Transform::from_scale(zoom, zoom);
    resvg::render(tree, enlarged, &mut pixels.as_mut());
    pixels.encode_png().context("cannot make the PNG")
}
