//! Simulated catalogs as text. Nothing here uses evstat's generators or its window arithmetic.

use std::f64::consts::TAU;

use rand_distr::{Distribution as _, Normal, StandardUniform};

use super::Random;

const START: f64 = 500.0;
/// The observed time of every window.
pub const LIVE: f64 = 1000.0;
/// In order, on the catalog's clock.
const GAPS: [[f64; 2]; 2] = [[630.0, 900.0], [1400.0, 1475.0]];
/// The latitude and the largest zenith angle of a ground array, in degrees.
pub const ARRAY: [f64; 2] = [-35.2, 60.0];

/// A file's text, and the flags that say how it was observed.
pub struct Catalog {
    pub text: String,
    pub flags: String,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Window {
    Given,
    Inferred,
    Gaps,
}

pub const WINDOWS: [Window; 3] = [Window::Given, Window::Inferred, Window::Gaps];

impl Window {
    pub fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }

    /// Each kind in turn.
    pub fn in_turn(index: u64) -> Self {
        WINDOWS[index as usize % WINDOWS.len()]
    }

    fn gaps(self) -> &'static [[f64; 2]] {
        if self == Self::Gaps { &GAPS } else { &[] }
    }

    /// The catalog's time after this much observation.
    pub fn clock(self, live: f64) -> f64 {
        let skip = |time, &[start, end]: &[f64; 2]| match time >= start {
            true => time + (end - start),
            false => time,
        };
        self.gaps().iter().fold(START + live, skip)
    }

    /// A catalog of these live times alone.
    pub fn catalog(self, times: Vec<f64>) -> Catalog {
        self.recorded(times, |time| time)
    }

    /// The same by a clock whose step is so many mean waits. Clocks that round down and to the
    /// nearest take turns by the `index`, and their ticks ignore the window's edges.
    pub fn rounded(self, times: Vec<f64>, mean_waits: f64, index: u64) -> Catalog {
        let step = mean_waits * LIVE / times.len() as f64;
        let half = (index % 2) as f64 / 2.0;
        self.recorded(times, |time| (time / step + half).floor() * step)
    }

    fn recorded(self, mut times: Vec<f64>, record: impl Fn(f64) -> f64) -> Catalog {
        times.sort_by(f64::total_cmp);
        let rows = (times.iter()).map(|&time| format!("{}\n", record(self.clock(time))));
        let mut flags = match self {
            Self::Inferred => String::new(),
            _ => format!("--start {START} --end {}", self.clock(LIVE)),
        };
        flags.extend(
            self.gaps()
                .iter()
                .map(|[start, end]| format!(" --gap {start},{end}")),
        );
        Catalog {
            text: "time\n".to_owned() + &rows.collect::<String>(),
            flags,
        }
    }
}

impl Catalog {
    /// Adds two columns, whose values are drawn apart from the times.
    pub fn with(self, names: &str, mut draw: impl FnMut() -> [f64; 2]) -> Self {
        let (heading, rows) = self.text.split_once('\n').expect("a heading");
        let rows = rows.lines().map(|row| {
            let [first, second] = draw();
            format!("{row},{first},{second}\n")
        });
        let text = format!("{heading},{names}\n{}", rows.collect::<String>());
        Self { text, ..self }
    }

    /// Epicentres along two faults.
    pub fn with_places(self, random: &mut Random) -> Self {
        let across = Normal::new(0.0, 0.1).expect("a positive width");
        self.with("latitude,longitude", || {
            let along = uniform(random);
            let slope = if uniform(random) < 0.7 { -2.0 } else { 1.0 };
            [
                34.0 + slope * along + across.sample(random),
                -118.0 + 3.0 * along,
            ]
        })
    }

    /// An isotropic sky, all of it seen.
    pub fn with_directions(self, random: &mut Random) -> Self {
        self.with("ra,dec", || {
            let sine = 2.0 * uniform(random) - 1.0;
            [360.0 * uniform(random), sine.asin().to_degrees()]
        })
    }

    /// An isotropic sky, as it falls on the flat [`ARRAY`] while the Earth turns.
    pub fn with_array_directions(self, random: &mut Random) -> Self {
        let [latitude, limit] = ARRAY.map(f64::to_radians);
        self.with("ra,dec", || {
            let zenith = (limit.sin() * uniform(random).sqrt()).asin();
            let north = zenith.sin() * (TAU * uniform(random)).cos();
            let sine = latitude.sin() * zenith.cos() + latitude.cos() * north;
            [360.0 * uniform(random), sine.asin().to_degrees()]
        })
    }
}

pub fn uniform(random: &mut Random) -> f64 {
    StandardUniform.sample(random)
}

/// A Poisson process with a constant rate, given its number of events.
pub fn steady(random: &mut Random, events: usize) -> Vec<f64> {
    (0..events).map(|_| LIVE * uniform(random)).collect()
}

/// Draws this many live times.
pub type Process = fn(&mut Random, usize) -> Vec<f64>;

pub const DEPARTURES: [(&str, Process); 5] = [
    ("step", step),
    ("trend", trend),
    ("aftershocks", aftershocks),
    ("regular", regular),
    ("periodic", |random, events| {
        super::patterns::pulsed(random, events, 3.7, 0.8)
    }),
];

/// The rate doubles half way.
fn step(random: &mut Random, events: usize) -> Vec<f64> {
    let bend = |time: f64| (1.5 * time).min(0.75 * time + 0.25 * LIVE);
    steady(random, events).into_iter().map(bend).collect()
}

/// The rate triples along a straight line.
fn trend(random: &mut Random, events: usize) -> Vec<f64> {
    let bend = |time: f64| LIVE * ((1.0 + 8.0 * time / LIVE).sqrt() - 1.0) / 2.0;
    steady(random, events).into_iter().map(bend).collect()
}

/// A fifth of the events follow another. The delays have Omori's law with p = 1.5, and a median
/// of 0.03 mean waits.
fn aftershocks(random: &mut Random, events: usize) -> Vec<f64> {
    let mut times = steady(random, events - events / 5);
    let onset = 0.01 * LIVE / events as f64;
    while times.len() < events {
        let parent = times[(uniform(random) * times.len() as f64) as usize];
        let time = parent + onset * ((1.0 - uniform(random)).powi(-2) - 1.0);
        times.extend((time < LIVE).then_some(time));
    }
    times
}

/// Every second event of a Poisson process, so that the waits have a gamma law of shape 2.
fn regular(random: &mut Random, events: usize) -> Vec<f64> {
    let mut times = steady(random, 2 * events);
    times.sort_by(f64::total_cmp);
    times.into_iter().step_by(2).collect()
}
