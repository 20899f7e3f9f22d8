//! Places a figure's title, legend and panels.

use super::marks::View;
use super::panel::{FOOT, Framed};
use super::text::{TITLE, Text};
use super::{COLUMN, Drawing, legend};
use evstat_analysis::figure::{Axis, Figure, Panel, Scale};

const LEFT: f64 = 10.0;
const RIGHT: f64 = 20.0;
/// Between panels.
const GAP: f64 = 16.0;
const TALLEST_MAP: f64 = 480.0;
/// A panel with its labels needs this width.
const NARROWEST: f64 = 240.0;
const TITLE_HEIGHT: f64 = 28.0;

/// With no `width`, it follows from the columns.
pub fn figure(figure: &Figure, width: Option<f64>, has_title: bool) -> Drawing {
    let columns = figure.columns.max(1);
    let fitting = width.map_or(columns, |width| ((width / NARROWEST) as usize).max(1));
    if fitting < columns && !is_corner(figure) {
        let mut stacked = figure.clone();
        stacked.columns = fitting;
        stacked.panels.retain(Option::is_some);
        return self::figure(&stacked, width, has_title);
    }
    // A narrow figure is lower too.
    let shrink = width.map_or(1.0, |width| (width / COLUMN).clamp(0.75, 1.0));
    let width = width.unwrap_or(match columns {
        1 => COLUMN,
        3 if is_corner(figure) => COLUMN,
        _ => 1.5 * COLUMN,
    });
    let rows = figure.panels.len().div_ceil(columns);
    // Margins follow from the ticks, and ticks from the size: a first guess settles both.
    let room = width - LEFT - RIGHT - GAP * (columns - 1) as f64;
    let mut margins = vec![0.0_f64; columns];
    let mut framed = Vec::new();
    for _ in 0..3 {
        for (index, panel) in placed(&framed) {
            margins[index % columns] = margins[index % columns].max(panel.margin());
        }
        let across = ((room - margins.iter().sum::<f64>()) / columns as f64).floor();
        let usual_height = match rows {
            _ if is_corner(figure) => across,
            1 => (310.0 * shrink).floor(),
            _ => (200.0 * shrink).floor(),
        };
        framed = (0..figure.panels.len())
            .map(|index| frame(figure, index, [across, usual_height]))
            .collect();
    }
    let across = ((room - margins.iter().sum::<f64>()) / columns as f64).floor();

    let indent = LEFT + margins[0];
    let title = Text::new(&figure.title, TITLE).within(width - indent - RIGHT);
    let legend = legend::draw(figure, width - indent - RIGHT);
    let (mut elements, head) = match has_title {
        true => (title.at([indent, 20.0], "start"), TITLE_HEIGHT),
        false => (String::new(), 0.0),
    };
    elements += &moved([indent, head + 5.0], &legend.elements);
    let mut top = head + 10.0 + legend.size[1];
    for row in framed.chunks(columns) {
        let mut bottom = top;
        for (column, panel) in placed(row) {
            let [drawn, height] = panel.view.size;
            let before = margins[..=column].iter().sum::<f64>() + (across + GAP) * column as f64;
            let left = LEFT + before + ((across - drawn) / 2.0).floor();
            elements += &moved([left, top], &panel.draw(margins[column]));
            bottom = bottom.max(top + height + if panel.labelled[0] { FOOT } else { 0.0 });
        }
        top = bottom + GAP;
    }
    Drawing {
        size: [width, top - GAP + 10.0],
        elements,
    }
}

fn placed<'a>(places: &'a [Option<Framed>]) -> impl Iterator<Item = (usize, &'a Framed<'a>)> {
    let places = places.iter().enumerate();
    places.filter_map(|(index, place)| Some((index, place.as_ref()?)))
}

fn moved([x, y]: [f64; 2], elements: &str) -> String {
    format!("<g transform=\"translate({x} {y})\">\n{elements}</g>\n")
}

/// Whether the panels form the lower triangle of a square.
fn is_corner(figure: &Figure) -> bool {
    figure.panels.len() == figure.columns.pow(2) && matches!(figure.panels[..], [_, None, ..])
}

fn frame(figure: &Figure, index: usize, usual: [f64; 2]) -> Option<Framed<'_>> {
    let at = |index: usize| figure.panels.get(index)?.as_ref();
    let (panel, columns) = (at(index)?, figure.columns.max(1));
    let is_shown = |axis: &Axis| !matches!(axis.scale, Scale::Hidden);
    let shares_x = |below: &Panel| {
        below.x.label == panel.x.label && panel.x.range.is_some() && below.x.range == panel.x.range
    };
    // In a corner plot the first column labels the rows, and the marginals need no scale.
    let is_inner = is_corner(figure) && !index.is_multiple_of(columns);
    let ranges = panel.ranges();
    Some(Framed {
        panel,
        view: View {
            ranges,
            size: panel
                .aspect
                .map_or(usual, |aspect| map_size(ranges, aspect, usual[0])),
        },
        labelled: [
            is_shown(&panel.x) && !at(index + columns).is_some_and(shares_x),
            is_shown(&panel.y) && !is_inner,
        ],
    })
}

/// The largest frame with the true aspect.
fn map_size(ranges: [[f64; 2]; 2], aspect: f64, widest: f64) -> [f64; 2] {
    let [x, y] = ranges.map(|[low, high]| (high - low).abs());
    let slope = aspect * y / x;
    let width = widest.min(TALLEST_MAP / slope);
    [width, width * slope].map(|length| length.round().max(1.0))
}
