use std::vec;
use std::vec::Vec;

use super::*;
use crate::Quake;
use crate::numeric::random::{Purpose, Random};

/// Half follow an earlier event closely. Some repeat a place or a time.
fn catalog(events: usize, [latitude, longitude]: [f64; 2], seed: u64) -> Vec<Quake> {
    let mut random = Random::new(seed, Purpose::Catalog, 0);
    let mut quakes: Vec<Quake> = Vec::new();
    for _ in 0..events {
        let mut quake = Quake {
            time: 3000.0 * random.uniform(),
            latitude: latitude - 3.0 * random.uniform(),
            longitude: longitude + 6.0 * random.uniform(),
            depth: 0.0,
            magnitude: (20.0 + 4.3 * random.exponential()).round() / 10.0,
        };
        if let Some(parent) = quakes.get(random.below(2 * quakes.len())) {
            quake.time = parent.time + (random.exponential() * 20.0).floor() / 100.0;
            (quake.latitude, quake.longitude) = (
                parent.latitude - 0.004 * random.below(3) as f64,
                parent.longitude,
            );
        }
        quakes.push(quake);
    }
    quakes.sort_by(|a, b| a.time.total_cmp(&b.time));
    quakes
}

fn links_of(quakes: &[Quake], metric: Metric) -> Vec<Link> {
    let mut links = vec![Link::default(); quakes.len()];
    link(
        Quakes::new(quakes).unwrap(),
        metric,
        &mut links,
        &mut vec![0.0; scratch_len(quakes.len())],
    )
    .unwrap();
    links
}

#[test]
fn parents_equal_those_of_all_pairs() {
    let flat = Metric {
        dimension: 2.5,
        b_value: 0.0,
    };
    let cases = [
        (0, [0.0; 2], flat),
        (1, [0.0; 2], flat),
        (900, [35.0, -118.0], Metric::default()),
        (400, [90.0, 177.0], Metric::default()),
        (400, [0.0, 177.0], flat),
    ];
    for (seed, (events, corner, metric)) in (0..).zip(cases) {
        let quakes = catalog(events, corner, seed);
        for (quake, link) in quakes.iter().zip(links_of(&quakes, metric)) {
            let log = |earlier: &Quake| {
                let half_sine = |degrees: f64| (0.5 * degrees.to_radians()).sin().powi(2);
                let across =
                    quake.latitude.to_radians().cos() * earlier.latitude.to_radians().cos();
                let haversine = half_sine(quake.latitude - earlier.latitude)
                    + across * half_sine(quake.longitude - earlier.longitude);
                let km = (2.0 * 6371.0 * haversine.sqrt().asin()).max(0.1);
                ((quake.time - earlier.time) / 365.25 * km.powf(metric.dimension)).log10()
                    - metric.b_value * earlier.magnitude
            };
            let direct = quakes
                .iter()
                .filter(|earlier| earlier.time < quake.time)
                .map(log)
                .reduce(f64::min);
            assert_eq!(direct.is_some(), link.parent().is_some());
            if let Some((direct, parent)) = direct.zip(link.parent()) {
                assert!(
                    (log(&quakes[parent]) - direct).abs() < 1e-9
                        && (link.log_proximity().unwrap() - direct).abs() < 1e-9
                );
            }
        }
    }
}

#[test]
fn two_gaussians_are_recovered_and_one_skewed_mode_does_not_separate() {
    let mut random = Random::new(1, Purpose::Catalog, 0);
    let of = |log_time| Link {
        parent: Some(0),
        log_time,
        log_distance: 0.0,
    };
    let links = Vec::from_iter(
        (0..20_000).map(|index| of(random.normal() + if index % 4 == 0 { -3.0 } else { -8.0 })),
    );
    let mixture = Mixture::fit(&links).unwrap();
    // Equal deviations cross at the middle, moved by the log of the odds over the distance.
    assert!(
        mixture.separates && (mixture.threshold - (-5.5 + 3f64.ln() / 5.0)).abs() < 0.05,
        "{mixture:?}"
    );
    // The proximities of a Poisson catalog have about Weibull's law.
    let links = Vec::from_iter((0..20_000).map(|_| of(random.exponential().log10())));
    assert!(!Mixture::fit(&links).unwrap().separates);
    assert_eq!(Mixture::fit(&links[..19]), None);
}
