use std::vec;
use std::vec::Vec;

use super::*;
use crate::Replicated;
use crate::numeric::random::{Purpose, Random};

fn complete(lengths: &[f64]) -> Vec<Wait> {
    Vec::from_iter(
        lengths
            .iter()
            .map(|&length| Wait::complete(length).unwrap()),
    )
}

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!(
        (found - expected).abs() <= tolerance * expected.abs(),
        "{found} is not {expected}"
    );
}

#[test]
fn censored_fits_agree_with_scipy() {
    // `fit(CensoredData(uncensored, right=[4, 9, 0.5]), floc=0)`.
    let mut waits = complete(&[0.3, 1.2, 2.5, 0.8, 7.0, 3.1, 0.05, 5.5]);
    waits.extend([4.0, 9.0, 0.5].map(|length| Wait::censored(length).unwrap()));
    for (law, shape, scale, ln_likelihood) in [
        (
            Law::Exponential,
            1.0,
            33.95 / 8.0,
            -8.0 - 8.0 * libm::log(33.95 / 8.0),
        ),
        (Law::Weibull, 0.790789, 4.170387, -19.21681564),
        (Law::Gamma, 0.716458, 6.377847, -19.18873417),
        (Law::Lognormal, 1.788250, 2.209365, -19.65780912),
    ] {
        let fit = law.fit(&waits).unwrap();
        assert_near(fit.shape, shape, 1e-4);
        assert_near(fit.scale, scale, 1e-4);
        assert_near(fit.ln_likelihood, ln_likelihood, 1e-7);
    }
}

#[test]
fn kaplan_meier_by_hand() {
    let mut waits = complete(&[3.0, 1.0, 4.0]);
    waits.push(Wait::censored(2.0).unwrap());
    assert_eq!(
        Vec::from_iter(Wait::survival(&mut waits)),
        [(1.0, 0.75, 4), (3.0, 0.375, 2), (4.0, 0.0, 1)]
    );
}

#[test]
fn a_forecast_of_exponential_waits_has_no_memory() {
    let mut random = Random::new(1, Purpose::Catalog, 0);
    let waits = complete(&Vec::from_iter(
        (0..20_000).map(|_| 5.0 * random.exponential()),
    ));
    let forecast = Forecast::new(&waits).unwrap();
    for passed in [0.0, 8.0] {
        assert_near(
            forecast.remaining(passed, 0.95),
            5.0 * libm::log(20.0),
            0.04,
        );
    }
    let hindcast = Hindcast::new(&waits);
    assert_near(hindcast.covered as f64, 0.9 * hindcast.waits as f64, 0.01);
    assert!(hindcast.ln_gain.abs() < 15.0, "{hindcast:?}");
}

#[test]
fn correlations_skip_gaps_and_missing_sizes() {
    let mut waits = complete(&[1.0, 2.0, 2.0, 9.0, 4.0, 6.0, 5.0]);
    waits[3] = Wait::censored(9.0).unwrap();
    let sizes = [10.0, 30.0, 20.0, 99.0, f64::NAN, 50.0, 40.0, 1.0];
    let storage = &mut [0.0; Sizes::storage_len(8)];
    let forward = Sizes::new(&waits, &sizes, storage)
        .unwrap()
        .unwrap()
        .correlations[0]
        .unwrap();
    // The ranks 1, 3, 2, 5, 4 against 1, 2.5, 2.5, 5, 4.
    assert_eq!(forward.pairs, 5);
    assert_near(forward.rho, 9.5 / libm::sqrt(95.0), 1e-12);
    assert_eq!(
        Serial::new(&waits, storage)
            .unwrap()
            .unwrap()
            .correlation
            .pairs,
        4
    );
}

#[test]
fn a_perfect_order_has_the_chance_of_two_permutations() {
    let (waits, sizes) = (
        complete(&[1.0, 2.0, 3.0, 4.0]),
        [1.0, 2.0, 3.0, 4.0, f64::NAN],
    );
    let storage = &mut [0.0; Sizes::storage_len(5)];
    let test = Sizes::new(&waits, &sizes, storage).unwrap().unwrap();
    let tally = test
        .replicate(1, 0..50_000, &mut [], &mut [0.0; 8])
        .unwrap();
    assert_near(tally.each[0].p(), 2.0 / 24.0, 0.05);
}

#[test]
fn stress_release_recovers_its_parameters() {
    let (mut random, [a, b, c]) = (Random::new(2, Purpose::Catalog, 0), [-1.0, 0.8, 2.0]);
    let (mut times, mut sizes, mut released) = (vec![0.0], Vec::new(), 0.0);
    for _ in 0..2000 {
        sizes.push(random.exponential() + 0.1);
        released += sizes[sizes.len() - 1];
        let time = times[times.len() - 1];
        let rate = libm::exp(a + b * (time - c * released));
        times.push(time + libm::log1p(b * random.exponential() / rate) / b);
    }
    sizes.push(1.0);
    let fit = StressRelease::fit(&times, &sizes).unwrap();
    for ((found, truth), error) in [fit.a, fit.b, fit.c]
        .into_iter()
        .zip([a, b, c])
        .zip(fit.errors)
    {
        assert!(
            (found - truth).abs() < 3.5 * error && error < 0.1 * truth.abs(),
            "{found} {truth} {error}"
        );
    }
    // The likelihood again, by the closed form of each wait's integral.
    let (mut direct, mut released) = (0.0, 0.0);
    for (pair, size) in times.windows(2).zip(&sizes) {
        released += size;
        let [from, to] = [pair[0], pair[1]].map(|time| fit.a + fit.b * (time - fit.c * released));
        direct += to - (to.exp() - from.exp()) / fit.b;
    }
    assert_near(fit.ln_likelihood, direct, 1e-8);
    assert_eq!(
        fit.replicate(1, 0..20, &mut [], &mut vec![0.0; 2001])
            .unwrap()
            .hits(),
        0
    );
}

#[test]
fn too_few_or_equal_waits_are_refused() {
    assert_eq!(
        Law::Gamma.fit(&complete(&[1.0, 0.0, 2.0])).unwrap_err(),
        Error::TooFewEvents { needed: 4 }
    );
    assert_eq!(
        Law::Weibull.fit(&complete(&[2.0; 9])).unwrap_err().field(),
        Some("waits")
    );
    assert_eq!(Wait::complete(-1.0).unwrap_err().field(), Some("length"));
}
