//! The rate of events in bins of a round width, for any stretch of time.

use std::ops::Range;

use evstat_catalog::calendar::{SECONDS_PER_DAY as DAY, SECONDS_PER_YEAR as YEAR};
use evstat_catalog::clock::Clock;

use super::cut::Cut;
use super::quantity::{BLOCK, round_step};
use super::scene::Scene;
use super::tally::Tally;

/// Round widths between ten seconds and a year, in seconds.
#[rustfmt::skip]
const WIDTHS: [f64; 21] = [
    15.0, 30.0, 60.0, 120.0, 300.0, 600.0, 900.0, 1800.0, 3600.0, 7200.0, 10_800.0, 21_600.0, 43_200.0,
    DAY, 2.0 * DAY, 5.0 * DAY, 10.0 * DAY, 30.0 * DAY, 60.0 * DAY, 90.0 * DAY, 180.0 * DAY,
];
/// Bins of dates are counted from 2000-01-01.
const ORIGIN_MJD: f64 = 51_544.0;
/// A bin is at least this many points wide.
const NARROWEST: f64 = 3.0;

pub struct Rates {
    /// The clock of the view, whose unit the rates have.
    pub clock: Clock,
    pub width: f64,
    pub bins: Vec<Bin>,
    /// The scene's rows that are in view.
    pub rows: Range<usize>,
}

pub struct Bin {
    pub edges: [f64; 2],
    pub events: u64,
    /// Over its live time.
    pub rate: f64,
}

fn round_width(least: f64, clock: Clock) -> f64 {
    let Some(unit) = clock.unit.seconds() else {
        return round_step(least);
    };
    let seconds = least * unit;
    let round = match WIDTHS.into_iter().find(|&width| width >= seconds) {
        _ if seconds <= 10.0 => round_step(seconds),
        Some(width) => width,
        None => YEAR * round_step((seconds / YEAR).max(1.0)),
    };
    round / unit
}

impl Rates {
    /// Of the events that pass every cut but that of time, for a plot so many `points` wide.
    pub fn new(scene: &Scene, tally: &Tally, [from, to]: [f64; 2], points: f32) -> Self {
        let (catalog, times) = (&scene.catalog, scene.times());
        let [start, end] = scene.window.unwrap_or([from, to]);
        let row_at = |time: f64| match time >= end {
            true => times.len(),
            false => times.partition_point(|&own| own < time),
        };
        let rows = row_at(from)..row_at(to).max(row_at(from));
        let events = (tally.before[rows.end] - tally.before[rows.start]) as f64;
        let count = (3.0 * events.sqrt())
            .min(f64::from(points) / NARROWEST)
            .max(20.0);
        let clock = catalog.clock.over(to - from);
        let finest = catalog.bins.as_ref().map_or(0.0, |bins| bins.usual_width);
        let width = round_width(((to - from) / count).max(finest * (1.0 - 1e-6)), clock);

        let origin = clock
            .trigger
            .or(clock.unit.time_at(ORIGIN_MJD))
            .unwrap_or(0.0);
        let first = ((from - origin) / width).floor() - 1.0;
        let multiples =
            (0..count as u32 + 5).map(|step| origin + (first + f64::from(step)) * width);
        // A sliver at an end of the window would have a wild rate, so it joins its neighbour.
        let mut edges = Vec::from_iter(multiples.map(|edge| match edge {
            _ if edge < start + width / 2.0 => start,
            _ if edge > end - width / 2.0 => end,
            _ => edge,
        }));
        edges.dedup();
        let factor = clock.rate_unit().0;
        let bins = edges.windows(2).filter_map(|pair| {
            let [low, high] = [row_at(pair[0]), row_at(pair[1])];
            let events = tally.before[high].saturating_sub(tally.before[low]);
            let live = match catalog.bins {
                Some(_) => scene.exposures.get(high)? - scene.exposures.get(low)?,
                None => pair[1] - pair[0] - (dead_time(scene, pair[1]) - dead_time(scene, pair[0])),
            };
            let rate = factor * events as f64 / live;
            let is_seen = pair[1] > from && pair[0] < to && live > 1e-9 * width && rate.is_finite();
            is_seen.then_some(Bin {
                edges: [pair[0], pair[1]],
                events,
                rate,
            })
        });
        Self {
            clock,
            width,
            bins: bins.collect(),
            rows,
        }
    }

    pub fn label(&self) -> String {
        format!("Events per {}", self.clock.rate_unit().1)
    }

    /// The largest events in view that pass every cut but that of time, largest first.
    pub fn largest(&self, scene: &Scene, tally: &Tally, count: usize) -> Vec<usize> {
        let Some(size) = scene.size() else {
            return Vec::new();
        };
        let (mut found, mut least) = (Vec::new(), f32::NEG_INFINITY);
        for (block, &peak) in size.peaks.iter().enumerate() {
            let (start, end) = (
                block * BLOCK,
                if peak > least { (block + 1) * BLOCK } else { 0 },
            );
            for event in start.max(self.rows.start)..end.min(self.rows.end) {
                let value = size.values[event];
                if value > least && tally.fails[event] & !Cut::Time.bit() == 0 {
                    found.insert(found.partition_point(|&it| size.values[it] >= value), event);
                    found.truncate(count);
                    least = found
                        .get(count - 1)
                        .map_or(least, |&last| size.values[last]);
                }
            }
        }
        found
    }
}

/// The time in gaps before `time`.
fn dead_time(scene: &Scene, time: f64) -> f64 {
    let gaps = &scene.catalog.bounds.gaps;
    let ended = gaps.partition_point(|gap| gap.end <= time);
    scene.dead_times[ended]
        + gaps
            .get(ended)
            .map_or(0.0, |gap| (time - gap.start).max(0.0))
}

#[cfg(test)]
mod tests {
    use evstat_catalog::{Catalog, Columns, Selection};

    use super::*;

    /// Ten events a second for 1,000 seconds, but for a gap that ends inside a bin.
    fn rates(view: [f64; 2]) -> Rates {
        let times = (0..10_000).map(|index| (f64::from(index) + 0.5) / 10.0);
        let mut selection = Selection::default();
        (selection.start, selection.end) = ("0".parse().ok(), "1000".parse().ok());
        selection.gaps = vec!["400,503".parse().unwrap()];
        let catalog = Catalog::from_columns(Columns::new().numbers("time (s)", times)).unwrap();
        let scene = Scene::new(catalog.select(&selection).unwrap().into());
        Rates::new(
            &scene,
            &Tally::new(&scene, vec![0; scene.catalog.len()]),
            view,
            900.0,
        )
    }

    #[test]
    fn the_largest_events_are_those_that_sorting_finds() {
        let magnitude = |index: usize| (index * 7919 % 5003) as f64 / 1000.0;
        let columns = Columns::new()
            .numbers("time (s)", (0..5000).map(f64::from))
            .numbers("magnitude", (0..5000).map(magnitude));
        let scene = Scene::new(Catalog::from_columns(columns).unwrap().into());
        let fails = (0..5000).map(|index| Cut::Area.bit() * u8::from(index % 3 == 0));
        let tally = Tally::new(&scene, fails.collect());
        let mut sorted = Vec::from_iter((700..4100).filter(|index| index % 3 != 0));
        sorted.sort_by(|&a, &b| magnitude(b).total_cmp(&magnitude(a)));
        let rates = Rates::new(&scene, &tally, [700.0, 4100.0], 900.0);
        assert_eq!(rates.largest(&scene, &tally, 8), sorted[..8]);
    }

    #[test]
    fn a_steady_rate_stays_level_beside_a_gap_and_at_every_zoom() {
        let (whole, near) = (rates([0.0, 1000.0]), rates([490.0, 520.0]));
        assert_eq!((whole.width, near.width), (5.0, 1.0));
        assert_eq!(whole.bins.iter().map(|bin| bin.events).sum::<u64>(), 8970);
        assert_eq!(near.bins[0].edges, [503.0, 504.0]);
        for bin in whole.bins.iter().chain(&near.bins) {
            assert!((bin.rate - 10.0).abs() < 1e-9, "{:?}", bin.edges);
        }
    }
}
