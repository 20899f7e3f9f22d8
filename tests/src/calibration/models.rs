//! Catalogs simulated from each model that evstat fits, by none of its code.

use rand_distr::{Distribution as _, Poisson};

use super::band::Promise;
use super::catalogs::{Catalog, LIVE, Window, uniform};
use super::{PValue, Random, VERDICT};

pub const BACKGROUND: PValue = ("background", "/background/p", Promise::AtMost);
pub const OF_A_FIT: [PValue; 9] = [
    ("fit", "/fit/p", Promise::AtMost),
    ("KS", "/tests/ks/p", Promise::AtMost),
    ("Bonferroni", "/tests/p_bonferroni", Promise::AtMost),
    ("waits", "/tests/waiting_times/p", Promise::AtMost),
    ("Ripley", "/ripley/p_global", Promise::AtMost),
    ("scales", "/ripley/scales/p_global", Promise::AtMost),
    ("changes", "/changes/p_bound", Promise::AtMost),
    BACKGROUND,
    VERDICT,
];

type Draw = fn(&mut Random) -> Catalog;

/// Each gives about 200 events.
pub const MODELS: [(&str, Draw); 3] = [
    ("trend", |random| trend(random, 200)),
    ("omori", omori),
    ("etas", |random| etas(random, [50.0; 2])),
];

fn poisson(random: &mut Random, mean: f64) -> usize {
    Poisson::new(mean).expect("a positive mean").sample(random) as usize
}

/// A rate that grows by e^2.
pub fn trend(random: &mut Random, events: usize) -> Catalog {
    let times = (0..events).map(|_| 0.5 * LIVE * (uniform(random) * 2f64.exp_m1()).ln_1p());
    Window::Given.catalog(times.collect())
}

/// With c = 1 and p = 1.1, from the window's start.
fn omori(random: &mut Random) -> Catalog {
    let total = 1.0 - (1.0 + LIVE).powf(-0.1);
    let times = (0..200).map(|_| (1.0 - total * uniform(random)).powf(-10.0) - 1.0);
    Window::Given.catalog(times.collect())
}

/// A branching process in days, with so many background events expected in each half of the window.
/// It has b = 1 over 4 magnitudes, alpha = 1.5, c = 0.01, p = 1.2 and a branching ratio of 0.68.
pub fn etas(random: &mut Random, background: [f64; 2]) -> Catalog {
    let magnitude = |random: &mut Random| -(1.0 - 0.9999 * uniform(random)).log10();
    let mut events = Vec::new();
    for (half, mean) in [0.0, 1.0].into_iter().zip(background) {
        for _ in 0..poisson(random, mean) {
            events.push((0.5 * LIVE * (half + uniform(random)), magnitude(random)));
        }
    }
    let mut next = 0;
    while let Some(&(parent, size)) = events.get(next) {
        for _ in 0..poisson(random, 0.247 * f64::exp(1.5 * size)) {
            let time = parent + 0.01 * ((1.0 - uniform(random)).powf(-5.0) - 1.0);
            if time < LIVE {
                events.push((time, magnitude(random)));
            }
        }
        next += 1;
    }
    events.sort_by(|a, b| a.0.total_cmp(&b.0));
    let rows = events
        .iter()
        .map(|(time, size)| format!("{time},{}\n", 3.0 + size));
    Catalog {
        text: "time,magnitude\n".to_owned() + &String::from_iter(rows),
        flags: format!("--start 0 --end {LIVE} --time-unit d"),
    }
}
