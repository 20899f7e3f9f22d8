//! Simulated catalogs for the tests of waits, periods and places on the sky, by none of evstat's code.

use rand_distr::{Distribution as _, Exp1, Gamma, LogNormal, Weibull};

use super::band::{Promise, Rate};
use super::catalogs::{Catalog, LIVE, Window, steady, uniform};
use super::{PValue, Random, ask, models, replicate};

pub const PERIOD: PValue = ("period", "/period/p_global", Promise::AtMost);
pub const SIZES: PValue = ("sizes", "/waits/p_sizes", Promise::AtMost);
/// Ranks tie among few events, which makes their tests conservative.
pub const OF_WAITS: [PValue; 8] = [
    ("exponential", "/waits/p_exponential", Promise::AtMost),
    ("serial", "/waits/serial/p", Promise::AtMost),
    ("forward", "/waits/size_forward/p", Promise::AtMost),
    ("backward", "/waits/size_backward/p", Promise::AtMost),
    ("next size", "/waits/size_serial/p", Promise::AtMost),
    SIZES,
    ("stress", "/waits/stress_release/p", Promise::AtMost),
    ("all", "/waits/p", Promise::AtMost),
];
pub const CIRCLE: PValue = ("circle", "/scan/p_global", Promise::AtMost);
pub const OF_A_SCAN: [PValue; 4] = [
    CIRCLE,
    ("pairs", "/scan/pairs/p_global", Promise::AtMost),
    ("dipole", "/scan/dipole/p", Promise::AtMost),
    ("all", "/scan/p", Promise::AtMost),
];
pub const SOURCES: PValue = ("sources", "/scan/p_sources", Promise::AtMost);

pub type Draw = fn(&mut Random) -> Catalog;
pub type Law = fn(&mut Random) -> f64;

/// Catalogs with much power at some periods, and no period.
pub const IMPOSTORS: [(&str, Draw); 5] = [
    ("ETAS", |random| models::etas(random, [100.0; 2])),
    ("Omori", models::MODELS[1].1),
    ("trend", models::MODELS[0].1),
    ("tight clusters", clusters),
    ("daily sessions", |random| {
        in_sessions(steady(random, 100), 300, 0.01)
    }),
];

pub const RENEWALS: [(&str, Law); 4] = [
    ("exponential", |random| Exp1.sample(random)),
    ("Weibull, 0.5", |random| {
        Weibull::new(1.0, 0.5).expect("positive").sample(random)
    }),
    ("gamma, 4", |random| {
        Gamma::new(4.0, 1.0).expect("positive").sample(random)
    }),
    ("lognormal, 1", |random| {
        LogNormal::new(0.0, 1.0).expect("positive").sample(random)
    }),
];

/// A list of times alone.
pub fn listed(times: impl IntoIterator<Item = f64>) -> Catalog {
    let rows = times.into_iter().map(|time| format!("{time}\n"));
    Catalog {
        text: "time\n".to_owned() + &String::from_iter(rows),
        flags: String::new(),
    }
}

/// Live times from 0 to [`LIVE`], dealt into the first `share` of each of so many sidereal days.
pub fn in_sessions(mut times: Vec<f64>, days: usize, share: f64) -> Catalog {
    const DAY: f64 = 0.997_27;
    times.sort_by(f64::total_cmp);
    let place = |live: f64| {
        let days = live / LIVE * days as f64;
        DAY * (days.floor() + share * days.fract())
    };
    let gaps = (1..days).map(|day| {
        format!(
            " --gap {},{}",
            DAY * (day as f64 - 1.0 + share),
            DAY * day as f64
        )
    });
    let flags = format!(
        "--time-unit d --start 0 --end {}{}",
        DAY * (days as f64 - 1.0 + share),
        String::from_iter(gaps)
    );
    Catalog {
        flags,
        ..listed(times.into_iter().map(place))
    }
}

/// 200 single events, and 15 clusters of 2 to 30 that are far shorter than any period.
fn clusters(random: &mut Random) -> Catalog {
    let mut times = steady(random, 200);
    for start in steady(random, 15) {
        let size = 2 + (29.0 * uniform(random).powi(2)) as usize;
        times.extend((0..size).map(|_| 0.9999 * start + 1e-3 * uniform(random)));
    }
    Window::Given.catalog(times)
}

/// Times whose rate swings by this share of its mean.
pub fn pulsed(random: &mut Random, events: usize, period: f64, swing: f64) -> Vec<f64> {
    let draw = || (LIVE * uniform(random), uniform(random));
    let is_kept = |&(time, draw): &(f64, f64)| {
        (1.0 + swing) * draw < 1.0 + swing * (std::f64::consts::TAU * time / period).cos()
    };
    std::iter::repeat_with(draw)
        .filter(is_kept)
        .map(|(time, _)| time)
        .take(events)
        .collect()
}

impl Catalog {
    /// Sizes over decades. Their logarithms share this part of their variance with those of the
    /// waits after them.
    pub fn with_sizes(self, random: &mut Random, share: f64) -> Self {
        let times = Vec::from_iter(
            self.text
                .lines()
                .filter_map(|line| line.parse::<f64>().ok()),
        );
        let mut waits = times.windows(2).map(|pair| pair[1] - pair[0]);
        self.with("size,spare", || {
            let noise: f64 = Exp1.sample(random);
            [
                waits.next().unwrap_or(1.0).powf(share.sqrt()) * noise.powf((1.0 - share).sqrt()),
                0.0,
            ]
        })
    }
}

/// How often the 90 % forecast holds the next event of a renewal process, when made after so many
/// events and a further time that owes nothing to the wait in progress.
pub fn forecast_coverage(name: &str, law: Law, events: usize, catalogs: u64) -> Rate {
    let covered = replicate(
        &format!("forecast {name} {events}"),
        catalogs,
        |random, index| {
            let times = Vec::from_iter((0..events).scan(0.0, |time, _| {
                *time += law(random);
                Some(*time)
            }));
            let passed = if index % 2 == 0 {
                0.0
            } else {
                0.5 * law(random).min(law(random))
            };
            let wait = std::iter::repeat_with(|| law(random))
                .find(|&wait| wait > passed)
                .expect("an endless supply");
            let last = times[events - 1];
            let json = ask(
                &format!("waits --simulations 1 --now {}", last + passed),
                &listed(times),
                index,
                false,
            );
            let [low, high] =
                ["low", "high"].map(|end| crate::number(&json["waits"]["forecast"][end]));
            (low..=high).contains(&(last + wait))
        },
    );
    Rate::of(covered.into_iter(), 0.9, Promise::None)
}
