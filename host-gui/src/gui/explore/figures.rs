//! The map and the timeline as figures to export.

use evstat_analysis::figure::sky::{self, Frame};
use evstat_analysis::figure::{Axis, Figure, Ink, Mark, Panel, coast};
use evstat_catalog::digits::counted;

use super::Linked;
use super::cut::Cut;
use super::map::symbols::{self, Hue};
use super::rates::Rates;

/// The inks of the classes of depth, energy or time, in the order of the colours on screen.
const INKS: [Ink; 4] = [Ink::Orange, Ink::Purple, Ink::Blue, Ink::Plain];
/// A figure is smaller than the map on screen.
const SHRINK: f32 = 0.7;

/// The selected events in these ranges.
pub fn map(linked: &Linked<'_>, ranges: [[f64; 2]; 2], hue: Option<Hue>) -> Option<Figure> {
    let (scene, [[west, east], [south, north]]) = (&**linked.scene, ranges);
    let (places, middle) = (scene.places.as_ref()?, west.midpoint(east));
    let point = |event: usize| {
        let [x, y] = places.points[event].map(f64::from);
        [x + 360.0 * ((middle - x) / 360.0).round(), y]
    };
    let events = Vec::from_iter((0..places.points.len()).filter(|&event| {
        let [x, y] = point(event);
        linked.tally.fails[event] == 0 && (west..=east).contains(&x) && (south..=north).contains(&y)
    }));
    let radii = symbols::radii(scene, events.len()).map(|radius| SHRINK * radius);
    // In steps of a half, since the exporter groups the dots of one size.
    let radius = |rank| f64::from((2.0 * symbols::radius(radii, rank)).round().max(2.0)) / 2.0;
    let (limits, labels) = classes(linked, hue);
    let mut layers = vec![Vec::new(); labels.len() + 1];
    for &event in &events {
        let value = hue.map_or(0.0, |hue| hue.value(scene, event));
        let class = if value.is_nan() {
            labels.len()
        } else {
            limits.partition_point(|&it| it <= value)
        };
        let rank = scene
            .size()
            .map_or(0, |size| symbols::rank(size, size.values[event].into()));
        let [x, y] = point(event);
        layers[class].push([x, y, radius(rank)]);
    }

    let mut panel = match places.is_sky {
        true => sky::with_galactic_plane(
            sky::with_graticule(sky::blank(), Frame::Equatorial),
            Frame::Equatorial,
        ),
        false => coast::blank([[west, east], [south.max(-90.0), north.min(90.0)]]),
    };
    if places.is_sky && east - west < 5.0 {
        [panel.x.range, panel.y.range] = ranges.map(Some);
    }
    let inks = if labels.len() == 1 {
        &[Ink::Blue]
    } else {
        &INKS[..]
    };
    let named = labels
        .into_iter()
        .zip(inks.iter().copied())
        .chain([("not known".into(), Ink::Grey)]);
    let mut on_top = Vec::new();
    for ((label, ink), dots) in named.zip(layers).filter(|(_, dots)| !dots.is_empty()) {
        let (large, small): (Vec<_>, _) =
            dots.into_iter().partition(|dot| dot[2] > radius(0) + 2.0);
        on_top.extend((!large.is_empty()).then_some((ink, large)));
        panel = panel.with(label, ink, Mark::Dots(small));
    }
    for (ink, large) in on_top {
        panel = panel.with("", ink, Mark::Dots(large));
    }
    let count = counted(events.len(), "event");
    if places.is_sky {
        return Some(Figure::new(
            "sky",
            sky::title(&count, Frame::Equatorial),
            panel,
        ));
    }
    panel = coast::with_scale_bar(coast::with_outlines(panel));
    // The key to the sizes stands along the top.
    if let Some(size) = scene.size().filter(|size| size.extent[0] < size.extent[1]) {
        let [_, [low, high]] = panel.ranges();
        for (place, (label, rank)) in (0..).zip(symbols::samples(size).into_iter().rev()) {
            let (x, y) = (
                east - 0.14 * (east - west),
                high - 0.06 * f64::from(place + 1) * (high - low),
            );
            let text = Mark::Text([x + 0.08 * (east - west), y], format!("M {label}"));
            panel = panel
                .with("", Ink::Grey, Mark::Dots(vec![[x, y, radius(rank)]]))
                .with("", Ink::Plain, text);
        }
    }
    Some(Figure::new("map", format!("Epicentres of {count}"), panel))
}

/// The round limits between the classes of a hue, and the name of each class.
fn classes(linked: &Linked<'_>, hue: Option<Hue>) -> (Vec<f64>, Vec<String>) {
    let scene = linked.scene;
    let Some((hue, [low, high])) = hue.and_then(|hue| Some((hue, hue.range(scene)?))) else {
        return (Vec::new(), vec![String::new()]);
    };
    let margin = 0.1 * (high - low);
    let ticks = hue
        .scale(scene)
        .ticks([low + margin, high - margin], INKS.len() - 1);
    let (name, unit) = hue
        .quantity(scene)
        .map_or(("Time", ""), |it| (it.name, &it.unit));
    let label = |index: Option<usize>| {
        index
            .and_then(|it| ticks.get(it))
            .map_or(String::new(), |it| it.label.clone())
    };
    let labels = (0..=ticks.len()).map(|class| {
        let phrase = super::range_phrase(name, &[label(class.checked_sub(1)), label(Some(class))]);
        format!("{} {unit}", phrase.to_lowercase())
            .trim_end()
            .into()
    });
    (ticks.iter().map(|tick| tick.at).collect(), labels.collect())
}

pub fn timeline(linked: &Linked<'_>, rates: &Rates, [from, to]: [f64; 2]) -> Figure {
    let bars = rates
        .bins
        .iter()
        .map(|bin| [bin.edges[0], bin.edges[1], bin.rate]);
    let (x, y) = (
        Axis::time(rates.clock).between(from, to),
        Axis::linear(rates.label().to_lowercase()),
    );
    let mut panel = Panel::new(x, y).with("", Ink::Blue, Mark::Bars(bars.collect()));
    let is_seen = |time: &f64| (from..=to).contains(time);
    for time in linked
        .changes
        .iter()
        .map(|change| change[1])
        .filter(is_seen)
    {
        panel = panel.with("change of rate", Ink::Green, Mark::Vertical(time));
    }
    for time in linked.range(Cut::Time).into_iter().filter(is_seen) {
        panel = panel.with("end of the selection", Ink::Orange, Mark::Vertical(time));
    }
    let title = format!("The rate in bins of {}", rates.clock.duration(rates.width));
    Figure::new("timeline", title, panel)
}
