//! A quick part of the calibration study.

use evstat_tests::calibration::band::{BAND_TAIL, Promise, Rate};
use evstat_tests::calibration::catalogs::{Catalog, DEPARTURES, Window, steady, uniform};
use evstat_tests::calibration::coverage::Prior;
use evstat_tests::calibration::{ANALYZE, OF_TIMES, SKY, SPACETIME, VERDICT};
use evstat_tests::calibration::{PValue, ask, rejections, replicate};
use evstat_tests::evstat_with_input;

#[track_caller]
fn assert_calibrated(p_values: &[PValue], rates: &[[Rate; 2]], least_trials: usize) {
    for ((name, ..), rates) in p_values.iter().zip(rates) {
        for rate in rates {
            assert!(
                rate.trials >= least_trials && !rate.fails(),
                "{name}: {rate:?}"
            );
        }
    }
}

#[test]
fn p_values_of_times_keep_their_levels() {
    let draw = |random: &mut _, index| Window::in_turn(index).catalog(steady(random, 30));
    let rates = rejections(ANALYZE, &OF_TIMES, 600, draw, "quick times");
    assert_calibrated(&OF_TIMES, &rates, 600);
}

#[test]
fn p_values_of_places_and_directions_keep_their_levels() {
    let command = format!("{ANALYZE} --permutations 199 --stop-after 10 --partitions 5");
    let draw = |random: &mut _, index| {
        let catalog = Window::in_turn(index).catalog(steady(random, 15));
        catalog.with_places(random).with_directions(random)
    };
    let p_values = [SPACETIME, SKY, VERDICT];
    let rates = rejections(&command, &p_values, 300, draw, "quick space");
    assert_calibrated(&p_values, &rates, 250);
}

#[test]
fn the_verdict_keeps_its_level_on_rounded_times() {
    for mean_waits in [0.5, 3.0] {
        let draw = |random: &mut _, index| {
            Window::in_turn(index).rounded(steady(random, 60), mean_waits, index)
        };
        let rates = rejections(
            ANALYZE,
            &[VERDICT],
            300,
            draw,
            &format!("step {mean_waits}"),
        );
        assert_calibrated(&[VERDICT], &rates, 300);
    }
}

#[test]
fn every_p_value_of_times_rejects_some_departure() {
    let rates = DEPARTURES.map(|(name, process)| {
        let draw = |random: &mut _, _| Window::Given.catalog(process(random, 300));
        rejections(ANALYZE, &OF_TIMES, 10, draw, &format!("quick {name}"))
    });
    for (column, (name, ..)) in OF_TIMES.iter().enumerate() {
        assert!(
            rates.iter().any(|rates| rates[column][0].has_power()),
            "{name}"
        );
    }
}

#[test]
fn the_p_values_of_places_and_directions_reject_a_drift_and_a_source() {
    let command = format!("{ANALYZE} --permutations 199 --partitions 5 --exposure uniform");
    let draw = |random: &mut _, _| {
        let (catalog, mut north) = (Window::Given.catalog(steady(random, 30)), 30.0);
        let drifting = catalog.with("latitude,longitude", || {
            north += uniform(random);
            [north, uniform(random)]
        });
        drifting.with("ra,dec", || [uniform(random), uniform(random)])
    };
    let rates = rejections(&command, &[SPACETIME, SKY], 6, draw, "quick departures");
    assert!(rates.iter().all(|[rate, _]| rate.has_power()), "{rates:?}");
}

#[test]
fn a_test_that_never_rejects_fails() {
    let never = |promise| Rate::of((0..600).map(|_| false), 0.05, promise);
    assert!(never(Promise::Exact).fails());
    assert!(!never(Promise::AtMost).has_power());
}

#[test]
fn credible_intervals_cover_draws_from_the_prior() {
    let prior = Prior {
        mean_events: 30.0,
        changes: 1,
        window: Window::Gaps,
        told: true,
    };
    for rate in prior.coverage(100) {
        assert!(!rate.fails(), "{rate:?}");
    }
}

#[test]
fn gaps_that_evstat_is_not_told_of_fail_the_calibration() {
    let draw = |random: &mut _, _| Catalog {
        flags: String::new(),
        ..Window::Gaps.catalog(steady(random, 50))
    };
    let rates = rejections(ANALYZE, &[VERDICT], 50, draw, "hidden gaps");
    assert!(rates[0][0].fails(), "{rates:?}");
}

#[test]
fn the_study_sees_the_p_values_of_the_command_line() {
    replicate("command line", 3, |random, index| {
        let catalog = Window::in_turn(index).catalog(steady(random, 40));
        let line = format!("{ANALYZE} - {} --seed {index} --json", catalog.flags);
        let words: Vec<_> = line.split_whitespace().collect();
        let printed = evstat_with_input(&words, &catalog.text).json();
        let studied = ask(ANALYZE, &catalog, index, true);
        for (name, pointer, _) in OF_TIMES {
            assert!(printed.pointer(pointer).is_some(), "{name}");
            assert_eq!(studied.pointer(pointer), printed.pointer(pointer), "{name}");
        }
    });
}

#[test]
fn the_bands_are_scipys_binomial_quantiles() {
    let band =
        |trials, level| Rate::of((0..trials).map(|_| false), level, Promise::Exact).band(BAND_TAIL);
    assert_eq!(band(2000, 0.05), [81, 120]);
    assert_eq!(band(2000, 0.01), [12, 29]);
    assert_eq!(band(400, 0.9), [348, 371]);
}
