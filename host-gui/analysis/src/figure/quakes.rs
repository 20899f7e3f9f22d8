//! The figures of earthquakes.

use evstat_core::decluster::Label;

use super::time::{count_panel, dot_radius, staircase, window_axis};
use super::{Axis, Figure, Ink, Mark, Panel, Scale, coast, extent};
use crate::magnitudes::Magnitudes;
use crate::quakes::QuakeCatalog;
use evstat_catalog::digits::{counted, grouped};
use evstat_catalog::{Catalog, Role};

/// A map marks at most this many of the largest events.
const MOST_MARKED: usize = 60;
/// Epicentres that leave no wider a gap of longitude go round the globe.
const GLOBAL_GAP: f64 = 60.0;

/// A longitude, a latitude and a magnitude, which may be NaN.
type Epicentre = [f64; 3];

/// The counts by magnitude, with the completeness and the Gutenberg-Richter law.
pub fn frequency_magnitude(result: &Magnitudes) -> Figure {
    let (mut in_bin, mut from_bin, mut total) = (Vec::new(), Vec::new(), 0);
    // A count from a bin up starts at its lower edge, or at the first rounded value above that.
    let lead = (0.05 - result.step / 2.0).max(0.0);
    for (&centre, &count) in result.bins.iter().zip(&result.counts).rev() {
        total += count;
        if count > 0 {
            in_bin.push([centre, (count as f64).log10(), 2.0]);
            from_bin.push([centre - lead, (total as f64).log10(), 3.5]);
        }
    }
    let top = (total as f64).log10();
    let y = Axis::new("events", Scale::Log).between(-0.2, top + 0.3);
    let complete = format!("complete from {}", result.completeness_text());
    let mut panel = Panel::new(Axis::linear("magnitude"), y)
        .with(complete, Ink::Grey, Mark::Vertical(result.completeness))
        .with("this large or larger", Ink::Blue, Mark::Dots(from_bin))
        .with("in a bin of 0.1", Ink::Orange, Mark::Dots(in_bin));
    if let (Some(fit), Some(&largest)) = (result.b_value, result.bins.last()) {
        let start = (fit.events as f64).log10();
        let end = largest.min(fit.least + start / fit.b);
        let law = [fit.least, end].map(|at| [at, start - fit.b * (at - fit.least)]);
        let label = format!("b = {}", fit.text());
        panel = panel.with(label, Ink::Plain, Mark::Line(law.into()));
    }
    Figure::new("magnitudes", "Frequency and magnitude", panel)
}

/// The same, for an output that also has declustered events.
pub fn frequency_magnitude_before_declustering(result: &Magnitudes) -> Figure {
    let figure = frequency_magnitude(result);
    Figure {
        title: format!("{}, before declustering", figure.title),
        ..figure
    }
}

/// Nothing if no event has a place.
pub fn map(catalog: &Catalog) -> Option<Figure> {
    let (longitudes, latitudes) = (
        catalog.values(Role::Longitude)?,
        catalog.values(Role::Latitude)?,
    );
    let magnitudes = catalog.values(Role::Magnitude);
    let epicentres: Vec<_> = (0..catalog.len())
        .filter(|&event| longitudes[event].abs() <= 360.0 && latitudes[event].abs() <= 90.0)
        .map(|event| {
            let magnitude = magnitudes.map_or(f64::NAN, |values| values[event]);
            [longitudes[event], latitudes[event], magnitude]
        })
        .collect();
    let panel = || Region::new(&epicentres).panel(&epicentres);
    (!epicentres.is_empty()).then(|| Figure::new("map", "Epicentres", panel()))
}

/// The cumulative counts and the maps of all events, and of those that each method keeps.
pub fn declustering(all: &QuakeCatalog, methods: &[(&str, &[Label])]) -> [Figure; 2] {
    let kept = methods.iter().map(|&(method, labels)| {
        let kept = all.subset(|event| labels[event].is_kept());
        let count = grouped(kept.events.len() as u64);
        (format!("{method} keeps {count}"), kept)
    });
    let kept: Vec<_> = kept.collect();
    let whole = format!("all {}", counted(all.events.len(), "event"));
    let sets = kept.iter().map(|(caption, kept)| (caption, kept));
    let sets = std::iter::once((&whole, all)).chain(sets);

    let (x, region) = (time_axis(all), Region::new(&epicentres(all)));
    let counts = (sets.clone()).map(|(caption, set)| counts(set, &x).captioned(caption));
    let maps = sets.map(|(caption, set)| region.panel(&epicentres(set)).captioned(caption));
    let title = |what| format!("{what} before and after declustering");
    [
        Figure::grid("declustering", title("Cumulative count"), counts),
        Figure::grid("map", title("Epicentres"), maps),
    ]
}

/// Magnitude against time, for the kept and the removed events.
pub fn kept_events(all: &QuakeCatalog, labels: &[Label]) -> Figure {
    let radius = dot_radius(labels.len());
    let dots = |kept: bool, radius: f64| {
        let quakes = all.quakes().as_slice().iter().zip(labels);
        let chosen = quakes.filter(|(_, label)| label.is_kept() == kept);
        let dots = chosen.map(|(quake, _)| [all.catalog_time(quake.time), quake.magnitude, radius]);
        Mark::Dots(dots.collect())
    };
    let panel = Panel::new(time_axis(all), Axis::linear("magnitude"))
        .with("removed", Ink::Orange, dots(false, 0.7 * radius))
        .with("kept", Ink::Blue, dots(true, radius));
    Figure::new("events", "Magnitude against time", panel)
}

fn time_axis(quakes: &QuakeCatalog) -> Axis {
    match quakes.timeline() {
        Ok(timeline) => window_axis(&timeline),
        Err(_) => Axis::time(quakes.clock),
    }
}

fn counts(quakes: &QuakeCatalog, x: &Axis) -> Panel {
    let x = x.clone();
    if let Ok(timeline) = quakes.timeline() {
        return Panel {
            x,
            ..count_panel(&timeline)
        };
    }
    // One or two events have no rate to compare with.
    let times = quakes.quakes().as_slice().iter();
    let times = times.map(|quake| quakes.catalog_time(quake.time));
    let [start, end] = x.range.unwrap_or(extent(times.clone()));
    let y = Axis::new("events so far", Scale::Whole).between(0.0, quakes.events.len() as f64 + 1.0);
    let observed = Mark::Line(staircase(times, start, end));
    Panel::new(x, y).with("observed", Ink::Blue, observed)
}

fn epicentres(quakes: &QuakeCatalog) -> Vec<Epicentre> {
    let quakes = quakes.quakes().as_slice().iter();
    quakes
        .map(|quake| [quake.longitude, quake.latitude, quake.magnitude])
        .collect()
}

/// What the maps of one catalog share.
struct Region {
    /// Longitudes are drawn from here eastwards, past 180 if need be.
    west: f64,
    longitudes: [f64; 2],
    latitudes: [f64; 2],
    radius: f64,
    /// Events of this magnitude and above stand out.
    large: f64,
}

impl Region {
    /// There must be an epicentre.
    fn new(all: &[Epicentre]) -> Self {
        let west = western_edge(all);
        let longitudes = extent(all.iter().map(|place| east_of(west, place[0])));
        let latitudes = extent(all.iter().map(|place| place[1]));
        let span = |[low, high]: [f64; 2]| high - low;
        let longest = span(longitudes).max(span(latitudes)).max(0.01);
        // Epicentres along one fault still get a map of some breadth.
        let widened = |range: [f64; 2]| {
            let margin = (0.04 * span(range)).max((0.4 * longest - span(range)) / 2.0);
            [range[0] - margin, range[1] + margin]
        };
        Self {
            west,
            longitudes: widened(longitudes),
            latitudes: widened(latitudes).map(|latitude| latitude.clamp(-90.0, 90.0)),
            radius: 0.75 * dot_radius(all.len()),
            large: large_magnitude(all),
        }
    }

    fn panel(&self, epicentres: &[Epicentre]) -> Panel {
        let dots = |large: bool, radius: f64| {
            let chosen = (epicentres.iter()).filter(|place| (place[2] >= self.large) == large);
            let dots = chosen.map(|place| [east_of(self.west, place[0]), place[1], radius]);
            Mark::Dots(dots.collect())
        };
        let blank = coast::blank([self.longitudes, self.latitudes]);
        let small = blank.with("", Ink::Blue, dots(false, self.radius));
        // Above the small events, which could bury a coast.
        let panel = coast::with_scale_bar(coast::with_outlines(small));
        if self.large.is_infinite() {
            return panel;
        }
        let label = format!("magnitude {} and above", self.large);
        panel.with(label, Ink::Vermilion, dots(true, self.radius + 2.0))
    }
}

fn east_of(west: f64, longitude: f64) -> f64 {
    // The slack keeps rounding from sending the westernmost event round the globe.
    longitude - 360.0 * ((longitude - west + 1e-9) / 360.0).floor()
}

/// The first longitude east of the widest gap.
fn western_edge(epicentres: &[Epicentre]) -> f64 {
    let longitudes = epicentres.iter().map(|place| east_of(-180.0, place[0]));
    let mut sorted: Vec<_> = longitudes.collect();
    sorted.sort_unstable_by(f64::total_cmp);
    let around = [sorted[sorted.len() - 1] - 360.0, sorted[0]];
    let gaps = sorted.windows(2).chain([&around[..]]);
    let widest = gaps.max_by(|a, b| (a[1] - a[0]).total_cmp(&(b[1] - b[0])));
    widest
        .filter(|gap| gap[1] - gap[0] > GLOBAL_GAP)
        .map_or(-180.0, |gap| gap[1])
}

/// The least multiple of 0.5 that only a few events reach, or infinity.
fn large_magnitude(epicentres: &[Epicentre]) -> f64 {
    let magnitudes = epicentres.iter().map(|place| place[2]);
    let mut sorted: Vec<_> = magnitudes.filter(|value| value.is_finite()).collect();
    sorted.sort_unstable_by(|a, b| b.total_cmp(a));
    let unmarked = sorted.get((sorted.len() / 10).min(MOST_MARKED));
    unmarked
        .map(|magnitude| (2.0 * magnitude).floor() / 2.0 + 0.5)
        .filter(|&least| least <= sorted[0])
        .unwrap_or(f64::INFINITY)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::figure::fixtures::{catalog, points};
    use crate::magnitudes;
    use evstat_catalog::Selection;

    fn map_of(places: &[[f64; 2]]) -> Panel {
        let epicentres: Vec<_> = places.iter().map(|&[x, y]| [x, y, f64::NAN]).collect();
        Region::new(&epicentres).panel(&epicentres)
    }

    fn longitudes(places: &[f64]) -> Vec<f64> {
        let places: Vec<_> = places.iter().map(|&longitude| [longitude, 0.0]).collect();
        let drawn = points(&map_of(&places), "");
        drawn.iter().map(|dot| dot[0]).collect()
    }

    #[test]
    fn at_60_degrees_a_degree_north_is_twice_a_degree_east() {
        for latitude in [60.0, -60.0] {
            let map = map_of(&[[10.0, latitude - 1.0], [14.0, latitude + 1.0]]);
            assert!((map.aspect.unwrap() - 2.0).abs() < 1e-12);
        }
    }

    #[test]
    fn neighbours_stay_together_across_either_meridian() {
        assert_eq!(longitudes(&[178.0, -179.0, 180.0]), [178.0, 181.0, 180.0]);
        assert_eq!(longitudes(&[359.0, 2.0]), [-1.0, 2.0]);
        assert_eq!(longitudes(&[243.0, -116.0]), [-117.0, -116.0]);
        let global = [-170.0, -120.0, -65.0, -20.0, 30.0, 80.0, 130.0, 175.0];
        assert_eq!(longitudes(&global), global);
    }

    #[test]
    fn one_place_has_a_map_with_an_area() {
        let map = map_of(&[[5.0, 90.0]]);
        for [low, high] in [map.x.range.unwrap(), map.y.range.unwrap()] {
            assert!(low < high);
        }
    }

    #[test]
    fn magnitudes_are_counted_in_each_bin_and_from_it_up() {
        let rows = [("3.0\n", 900), ("3.1\n", 90), ("3.3\n", 9), ("3.4\n", 1)];
        let rows = rows.map(|(row, count)| row.repeat(count)).concat();
        let catalog = catalog(&format!("magnitude\n{rows}"), &Selection::default());
        let result = magnitudes::run(&catalog).unwrap();
        let panel = frequency_magnitude(&result).panels.remove(0).unwrap();
        let counts = |label| {
            let dots = points(&panel, label).into_iter().rev();
            Vec::from_iter(dots.map(|[at, log]| (at, 10f64.powf(log).round())))
        };
        let in_bin = [(3.0, 900.0), (3.1, 90.0), (3.3, 9.0), (3.4, 1.0)];
        assert_eq!(counts("in a bin of 0.1"), in_bin);
        let from_bin = [(3.0, 1000.0), (3.1, 100.0), (3.3, 10.0), (3.4, 1.0)];
        assert_eq!(counts("this large or larger"), from_bin);
    }
}
