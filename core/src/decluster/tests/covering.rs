//! The coverage, against shares that can be worked out by hand.

use super::*;
use crate::{Gap, Window};

/// Every window is 10 km wide and 100 days long.
const ONE_SIZE: [WindowRow; 1] = [WindowRow {
    magnitude: 0.0,
    km: 10.0,
    days: 100.0,
}];

#[track_caller]
fn assert_covers(quakes: &[Quake], method: Method, period: Window<'_>, share: f64) {
    let options = Options {
        windows: Windows::Table(&ONE_SIZE),
        ..using(method)
    };
    let labels = labels(quakes, &options);
    let found = coverage(Quakes::new(quakes).unwrap(), &labels, &options, period);
    let found = found.unwrap().unwrap();
    assert!((found - share).abs() < 0.02, "{method:?}: {found}");
}

#[test]
fn each_method_covers_with_the_windows_that_it_uses() {
    let quakes = [
        quake(200.0, 0.0, 5.0),
        quake(250.0, 5.0, 4.0),
        quake(700.0, 0.0, 4.0),
        quake(800.0, 500.0, 4.0),
    ];
    // The days in the others' windows, for each of the first three. The last has no neighbour.
    for (method, days) in [
        (Method::GkLinked, 200.0 + 200.0 + 150.0),
        (Method::GkBiggest, 200.0 + 200.0 + 150.0),
        (Method::GkMainshock, 100.0 + 200.0 + 100.0),
        (Method::GkLargestFirst, 200.0 + 400.0 + 200.0),
    ] {
        let period = Window::new(0.0, 1000.0).unwrap();
        assert_covers(&quakes, method, period, days / 4000.0);
    }
}

#[test]
fn an_earlier_event_covers_and_gaps_do_not_count() {
    let quakes = [quake(-20.0, 0.0, 5.0), quake(150.0, 0.0, 4.0)];
    let period = Window::new(0.0, 200.0).unwrap();
    assert_covers(&quakes, Method::GkLinked, period, 80.0 / 200.0);
    let (start, end) = (40.0, 140.0);
    let gaps = [Gap { start, end }];
    let period = Window::with_gaps(0.0, 200.0, &gaps).unwrap();
    assert_covers(&quakes, Method::GkLinked, period, 40.0 / 100.0);
    let period = Window::with_gaps(0.0, 160.0, &gaps).unwrap();
    assert_covers(&quakes, Method::GkLinked, period, 40.0 / 60.0);
}
