mod covering;
mod direct;
mod thinning;

use std::vec;
use std::vec::Vec;

use super::Role::{Aftershock, Foreshock, Mainshock, Single};
use super::*;
use crate::Quake;
use crate::numeric::random::{Purpose, Random};

const LINKING: [Method; 5] = [
    Method::GkLinked,
    Method::GkBiggest,
    Method::GkMainshock,
    Method::GkLargestFirst,
    Method::Reasenberg,
];
const KM_A_DEGREE: f64 = 6371.0 * core::f64::consts::PI / 180.0;

fn using(method: Method) -> Options<'static> {
    Options {
        method,
        ..Options::default()
    }
}

/// An event on the equator.
fn quake(time: f64, km_east: f64, magnitude: f64) -> Quake {
    Quake {
        time,
        longitude: km_east / KM_A_DEGREE,
        magnitude,
        ..Quake::default()
    }
}

fn try_labels(quakes: &[Quake], options: &Options) -> Result<Vec<Label>, Error> {
    let mut labels = vec![Label::REMOVED; quakes.len()];
    let mut scratch = vec![f64::NAN; scratch_len(quakes.len())];
    let kept = decluster(Quakes::new(quakes)?, options, &mut labels, &mut scratch)?;
    assert_eq!(kept, labels.iter().filter(|label| label.is_kept()).count());
    Ok(labels)
}

fn labels(quakes: &[Quake], options: &Options) -> Vec<Label> {
    try_labels(quakes, options).unwrap()
}

fn roles(quakes: &[Quake], options: &Options) -> Vec<Role> {
    labels(quakes, options)
        .into_iter()
        .map(Label::role)
        .collect()
}

/// Sequences about latitude and longitude 0, with tied times, places and magnitudes, negative
/// magnitudes and depths, and unknown depths.
fn sequences(random: &mut Random, events: usize, degrees: f64, days: f64) -> Vec<Quake> {
    let mut quakes: Vec<Quake> = Vec::new();
    for _ in 0..events {
        let mut next = Quake {
            time: days * random.uniform(),
            latitude: degrees * (random.uniform() - 0.5),
            longitude: degrees * (random.uniform() - 0.5),
            depth: if random.below(5) == 0 {
                f64::NAN
            } else {
                15.0 * random.uniform() - 2.0
            },
            magnitude: (6.0 * random.exponential()).floor().min(34.0) / 4.0 - 0.5,
        };
        if !quakes.is_empty() && random.below(3) > 0 {
            let parent = quakes[random.below(quakes.len())];
            let spread = [0.0, 0.02, 0.2][random.below(3)];
            next.time = parent.time + random.exponential().powi(3);
            next.latitude = parent.latitude + spread * random.normal();
            next.longitude = parent.longitude + spread * random.normal();
        }
        next.time = (next.time * 8.0).floor() / 8.0;
        quakes.push(next);
    }
    quakes.sort_by(|one, other| one.time.total_cmp(&other.time));
    quakes
}

#[test]
fn every_method_equals_its_direct_twin() {
    let table = [(0.0, 3.0, 2.0), (6.0, 300.0, 50.0)].map(|(magnitude, km, days)| WindowRow {
        magnitude,
        km,
        days,
    });
    let families = [
        Windows::GkTable,
        Windows::GkFormula,
        Windows::Gruenthal,
        Windows::Uhrhammer,
        Windows::Table(&table),
    ];
    for case in 0..120 {
        let random = &mut Random::new(1, Purpose::Catalog, case);
        let events = [case as usize, 700][random.below(2)];
        let (degrees, days) = (
            [0.3, 3.0, 90.0][random.below(3)],
            [5.0, 100.0, 5000.0][random.below(3)],
        );
        let quakes = sequences(random, events, degrees, days);
        let mut options = Options {
            windows: families[random.below(5)],
            distance_scale: [1.0, 0.2, 1.609344][random.below(3)],
            foreshock_rule: random.below(2) == 0,
            foreshock_fraction: [0.0, 0.5, 1.0][random.below(3)],
            ..Options::default()
        };
        if case % 2 == 1 {
            options.reasenberg = Reasenberg {
                tau_min: 0.1 + random.uniform(),
                tau_max: 2.0 + 20.0 * random.uniform(),
                probability: random.uniform(),
                xk: random.uniform(),
                xmeff: 3.0 * random.uniform(),
                rfact: 20.0 * random.uniform(),
                epicentral_error: 3.0 * random.uniform(),
                depth_error: 3.0 * random.uniform(),
            };
        }
        for method in LINKING {
            options.method = method;
            let heads = direct::mainshocks(&quakes, &options);
            let mut numbered = Vec::new();
            for (event, label) in labels(&quakes, &options).into_iter().enumerate() {
                let head = heads[event];
                let is_alone = heads.iter().filter(|&&other| other == head).count() == 1;
                if !is_alone && !numbered.contains(&head) {
                    numbered.push(head);
                }
                let cluster = (1..)
                    .zip(&numbered)
                    .find(|pair| *pair.1 == head)
                    .map(|pair| pair.0);
                let role = match event.cmp(&head) {
                    _ if is_alone => Single,
                    core::cmp::Ordering::Less => Foreshock,
                    core::cmp::Ordering::Equal => Mainshock,
                    core::cmp::Ordering::Greater => Aftershock,
                };
                assert_eq!(
                    (label.cluster(), label.role()),
                    (cluster, role),
                    "{method:?}, case {case}, event {event}"
                );
            }
        }
    }
}

#[test]
fn the_date_line_the_poles_and_longitudes_to_360_change_nothing() {
    let quakes = sequences(&mut Random::new(2, Purpose::Catalog, 0), 2000, 3.0, 300.0);
    let onto_pole = |quake: &Quake, sign: f64| {
        let (north, east) = (quake.latitude.to_radians(), quake.longitude.to_radians());
        let (x, y, z) = (
            north.cos() * east.cos(),
            north.cos() * east.sin(),
            north.sin(),
        );
        (
            sign * x.atan2(y.hypot(z)).to_degrees(),
            y.atan2(z).to_degrees(),
        )
    };
    for method in LINKING {
        let expected = labels(&quakes, &using(method));
        for place in 0..4 {
            let moved = quakes.iter().map(|quake| {
                let (latitude, longitude) = match place {
                    0 => (quake.latitude, quake.longitude.rem_euclid(360.0)),
                    1 => (quake.latitude, quake.longitude.rem_euclid(360.0) - 180.0),
                    2 => onto_pole(quake, 1.0),
                    _ => onto_pole(quake, -1.0),
                };
                Quake {
                    latitude,
                    longitude,
                    ..*quake
                }
            });
            assert!(
                labels(&moved.collect::<Vec<_>>(), &using(method)) == expected,
                "{method:?} {place}"
            );
        }
    }
}

#[test]
fn the_four_window_methods_differ_as_defined() {
    // Each event is in the window of the one before it, and of no other.
    let quakes = [
        quake(0.0, 0.0, 3.0),
        quake(1.0, 20.0, 4.0),
        quake(2.0, 45.0, 3.5),
        quake(3.0, 70.0, 3.0),
    ];
    let by = |method| roles(&quakes, &using(method));
    assert_eq!(
        by(Method::GkLinked),
        [Mainshock, Aftershock, Aftershock, Aftershock]
    );
    assert_eq!(
        by(Method::GkBiggest),
        [Foreshock, Mainshock, Aftershock, Aftershock]
    );
    assert_eq!(
        by(Method::GkMainshock),
        [Foreshock, Mainshock, Aftershock, Single]
    );
    assert_eq!(
        by(Method::GkLargestFirst),
        [Foreshock, Mainshock, Aftershock, Single]
    );
    for method in [Method::GkMainshock, Method::GkLargestFirst] {
        let forward = Options {
            foreshock_rule: false,
            foreshock_fraction: 0.0,
            ..using(method)
        };
        assert_eq!(
            roles(&quakes, &forward),
            [Single, Mainshock, Aftershock, Single]
        );
    }
}

#[test]
fn a_window_includes_its_edge_and_a_look_ahead_does_not() {
    for step in 0..100 {
        let start = 17_000.0 * f64::from(step) / 99.0;
        let removes = |method, days: f64, km| {
            let quakes = [quake(start, 0.0, 4.0), quake(start + days, km, 3.0)];
            roles(&quakes, &using(method))[1] == Aftershock
        };
        for &method in &LINKING[..4] {
            assert!(removes(method, 42.0, 30.0));
            assert!(!removes(method, 42.000_001, 30.0) && !removes(method, 42.0, 30.000_001));
        }
        assert!(
            removes(Method::Reasenberg, 0.999_999, 0.0) && !removes(Method::Reasenberg, 1.0, 0.0)
        );
    }
}

#[test]
fn of_many_duplicates_the_first_is_kept() {
    let quakes = vec![quake(5.0, 0.0, -1.0); 200_000];
    for method in LINKING
        .into_iter()
        .filter(|&method| method != Method::GkMainshock)
    {
        let roles = roles(&quakes, &using(method));
        assert!(roles[0] == Mainshock && roles[1..].iter().all(|&role| role == Aftershock));
    }
    // GKm removes an event only for a larger one.
    assert_eq!(
        roles(&quakes[..99], &using(Method::GkMainshock)),
        [Single; 99]
    );
}

#[test]
fn an_unknown_depth_adds_no_distance() {
    let second = |depth| {
        let quakes = [
            Quake {
                depth: 100.0,
                ..quake(0.0, 0.0, 4.0)
            },
            Quake {
                depth,
                ..quake(0.5, 1.0, 3.0)
            },
        ];
        roles(&quakes, &using(Method::Reasenberg))[1]
    };
    assert_eq!(
        [f64::NAN, 0.0, 101.0].map(second),
        [Aftershock, Single, Aftershock]
    );
}

#[test]
fn the_windows_follow_their_tables_and_formulas() {
    // The formulas were evaluated in Python.
    for (windows, magnitude, km, days) in [
        (Windows::GkTable, -1.0, 19.5, 6.0),
        (Windows::GkTable, 4.25, 32.5, 62.5),
        (Windows::GkTable, 9.0, 94.0, 985.0),
        (Windows::GkFormula, 4.0, 30.07461, 41.361854),
        (Windows::Gruenthal, 4.0, 44.658255, 82.32065),
        (Windows::Uhrhammer, 4.0, 8.9531014, 7.9248231),
        (Windows::GkFormula, 6.5, 61.333818, 884.91183),
        (Windows::Gruenthal, 6.5, 77.637724, 903.64947),
        (Windows::Uhrhammer, 6.5, 66.819837, 173.72959),
        (Windows::Gruenthal, -1.0, 5.8708534, 0.019254702),
    ] {
        let window = windows.at(magnitude);
        assert!(
            (window.km / km - 1.0).abs() < 1e-6 && (window.days / days - 1.0).abs() < 1e-6,
            "{windows:?} {window:?}"
        );
    }
}

#[test]
fn extreme_numbers_do_not_panic() {
    let quakes = [
        quake(-f64::MAX, 0.0, f64::MAX),
        quake(0.0, 2e4, -f64::MAX),
        quake(0.0, 0.0, 999.0),
        quake(f64::MAX, 0.0, 0.0),
    ];
    for windows in [
        Windows::GkTable,
        Windows::GkFormula,
        Windows::Gruenthal,
        Windows::Uhrhammer,
    ] {
        for method in LINKING {
            let options = Options {
                windows,
                foreshock_fraction: 0.0,
                ..using(method)
            };
            assert!(labels(&quakes, &options)[0].is_kept());
        }
    }
    assert_eq!(
        try_labels(&quakes, &using(Method::DeTest)),
        Err(Error::NotFinite)
    );
}

#[test]
fn bad_settings_and_short_buffers_are_refused() {
    const ROW: WindowRow = WindowRow {
        magnitude: 3.0,
        km: 1.0,
        days: 1.0,
    };
    let spoilers: [fn(&mut Options); 15] = [
        |options| options.distance_scale = 0.0,
        |options| options.foreshock_fraction = f64::NAN,
        |options| options.windows = Windows::Table(&[]),
        |options| options.windows = Windows::Table(&[ROW, ROW]),
        |options| options.windows = Windows::Table(&[WindowRow { km: -1.0, ..ROW }]),
        |options| options.reasenberg.tau_min = 0.0,
        |options| options.reasenberg.tau_max = 0.5,
        |options| options.reasenberg.probability = 1.0,
        |options| options.reasenberg.xk = 1.5,
        |options| options.reasenberg.xmeff = f64::NAN,
        |options| options.reasenberg.rfact = -1.0,
        |options| options.reasenberg.epicentral_error = -1.0,
        |options| options.reasenberg.depth_error = f64::INFINITY,
        |options| options.detest.start = f64::NAN,
        |options| options.detest.level = 0.0,
    ];
    let quakes = [quake(0.0, 0.0, 3.0)];
    for spoil in spoilers {
        let mut options = Options::default();
        spoil(&mut options);
        assert!(
            matches!(try_labels(&quakes, &options), Err(Error::BadSetting(_))),
            "{options:?}"
        );
    }
    let run = |labels: &mut [Label], scratch: &mut [f64]| {
        decluster(Quakes::new(&quakes)?, &Options::default(), labels, scratch)
    };
    let short = |needed| Err(Error::BufferTooShort { needed });
    assert_eq!(run(&mut [], &mut [0.0; scratch_len(1)]), short(1));
    assert_eq!(run(&mut [Label::default()], &mut []), short(scratch_len(1)));
}
