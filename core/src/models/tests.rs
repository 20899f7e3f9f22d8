use std::vec::Vec;

use super::*;
use crate::simulate::{self, EtasEvent};
use crate::{Error, Replicated};

/// Times, and magnitudes above 4, of the default simulated ETAS: c = 0.01, p = 1.2, alpha = 1.84.
fn sequence(days: f64, seed: u64) -> (Vec<f64>, Vec<f64>) {
    let mut buffer = std::vec![EtasEvent::default(); 200_000];
    let events = simulate::Etas::default()
        .simulate(0.0, days, seed, &mut buffer)
        .unwrap();
    events
        .iter()
        .map(|event| (event.quake.time, event.quake.magnitude - 4.0))
        .unzip()
}

/// The rate at each fitted event and the events expected, over all pairs.
fn direct(model: &Etas, observed: &Observed<'_>) -> (Vec<f64>, f64) {
    let Etas { mu, k, c, alpha, p } = *model;
    let events = || {
        observed
            .times
            .iter()
            .zip(observed.magnitudes)
            .map(|(&time, m)| (time, k * (alpha * m).exp()))
    };
    let rate = |&now: &f64| {
        mu + events()
            .filter(|&(time, _)| time < now)
            .map(|(time, size)| size * (now - time + c).powf(-p))
            .sum::<f64>()
    };
    let until = |now: f64| {
        let spent = |(time, size): (f64, f64)| {
            size * (((now - time).max(0.0) + c).powf(1.0 - p) - c.powf(1.0 - p)) / (1.0 - p)
        };
        mu * now + events().map(spent).sum::<f64>()
    };
    let expected = observed
        .stretches
        .iter()
        .map(|stretch| until(stretch.end) - until(stretch.start));
    (observed.fitted().iter().map(rate).collect(), expected.sum())
}

fn direct_likelihood(model: &Etas, observed: &Observed<'_>) -> f64 {
    let (rates, expected) = direct(model, observed);
    rates.iter().map(|rate| rate.ln()).sum::<f64>() - expected
}

/// With a history, a gap and ties.
fn with_awkward_sequence(test: impl Fn(&Observed<'_>)) {
    let (times, magnitudes) = sequence(4000.0, 1);
    let events = times
        .iter()
        .map(|time| (time * 200.0).round() / 200.0)
        .zip(magnitudes);
    let (times, magnitudes): (Vec<_>, Vec<_>) = events
        .filter(|(time, _)| !(1500.0..1800.0).contains(time))
        .unzip();
    assert!(times.windows(2).any(|pair| pair[0] == pair[1]));
    let stretches = [Stretch::new(500.0, 1500.0), Stretch::new(1800.0, 4000.0)];
    let history = times.partition_point(|&time| time < 500.0);
    test(&Observed::with_history(&times, &magnitudes, history, &stretches).unwrap());
}

#[test]
fn the_linear_likelihood_and_clock_equal_those_over_all_pairs() {
    with_awkward_sequence(|observed| {
        for (c, alpha, p) in [
            (0.01, 1.8, 1.2),
            (1e-6, 0.0, 0.7),
            (3.0, 2.5, 2.0),
            (0.1, 1.0, 1.001),
        ] {
            let model = Etas::new(0.05, 0.01, c, alpha, p).unwrap();
            let (rates, expected) = direct(&model, observed);
            let mut found = Vec::new();
            let total = model
                .rescale(observed, |knot| found.extend(knot.rate_at_event))
                .unwrap();
            assert!(
                (total / expected - 1.0).abs() < 1e-5,
                "{model:?} {total} {expected}"
            );
            assert!(
                found
                    .iter()
                    .zip(&rates)
                    .all(|(a, b)| (a / b - 1.0).abs() < 1e-5)
                    && found.len() == rates.len()
            );
            let difference =
                model.ln_likelihood(observed).unwrap() - direct_likelihood(&model, observed);
            assert!(difference.abs() < 2e-3, "{model:?} {difference}");
        }
    });
}

#[test]
fn the_fit_is_the_peak_of_the_direct_likelihood_and_its_errors_are_that_peaks_width() {
    with_awkward_sequence(|observed| {
        let fit = Etas::fit(observed).unwrap();
        let parts = |model: Etas| [model.mu, model.k, model.c, model.alpha, model.p];
        let (best, errors) = (parts(fit.model), parts(fit.errors));
        let at = |moves: &[(usize, f64)]| {
            let mut moved = best;
            moves
                .iter()
                .for_each(|&(index, steps)| moved[index] += 0.01 * steps * errors[index]);
            let [mu, k, c, alpha, p] = moved;
            direct_likelihood(&Etas { mu, k, c, alpha, p }, observed)
        };
        let mut peak = crate::numeric::newton::Quadratic::<5>::ZERO;
        for row in 0..5 {
            assert!(
                (at(&[(row, 1.0)]) - at(&[(row, -1.0)])).abs() / 0.02 < 2e-3,
                "{row}"
            );
            for column in 0..=row {
                let corners = [(1.0, 1.0), (1.0, -1.0), (-1.0, 1.0), (-1.0, -1.0)];
                let sum: f64 = corners
                    .iter()
                    .map(|&(a, b)| a * b * at(&[(row, a), (column, b)]))
                    .sum();
                peak.information[row][column] = -sum / 4e-4;
            }
        }
        // In units of the errors, each variance is one.
        for index in 0..5 {
            let unit = core::array::from_fn(|other| f64::from(other == index));
            let variance = peak.solve(&unit, &[true; 5], 0.0).unwrap()[index];
            assert!((variance - 1.0).abs() < 0.02, "{index} {variance}");
        }
    });
}

#[test]
fn a_long_simulated_sequence_gives_its_parameters_back() {
    let (times, magnitudes) = sequence(100_000.0, 2);
    let stretches = [Stretch::new(0.0, 100_000.0)];
    let observed = Observed::with_history(&times, &magnitudes, 0, &stretches).unwrap();
    let Fit { model, errors, .. } = Etas::fit(&observed).unwrap();
    let alpha = 0.8 * core::f64::consts::LN_10;
    for (found, error, truth) in [
        (model.mu, errors.mu, 0.08),
        (model.c, errors.c, 0.01),
        (model.alpha, errors.alpha, alpha),
        (model.p, errors.p, 1.2),
    ] {
        assert!(
            (found - truth).abs() < 3.5 * error && error < 0.1 * truth,
            "{found} {error} {truth}"
        );
    }
    // Of the 0.5, a share (1e5 / c)^-0.2 comes later.
    assert!((model.branching_ratio(&observed) - 0.48).abs() < 0.05);
}

#[test]
fn a_doubled_background_is_found_where_it_is() {
    let (times, magnitudes) = sequence(12_000.0, 3);
    let (more_times, more_magnitudes) = sequence(4000.0, 4);
    let more = more_times
        .iter()
        .map(|time| time + 8000.0)
        .zip(more_magnitudes);
    let mut events: Vec<_> = times.into_iter().zip(magnitudes).chain(more).collect();
    events.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (times, magnitudes): (Vec<_>, Vec<_>) = events.into_iter().unzip();
    let stretches = [Stretch::new(0.0, 12_000.0)];
    let observed = Observed::with_history(&times, &magnitudes, 0, &stretches).unwrap();
    let model = Etas::fit(&observed).unwrap().model;
    let step = model.background_step(&observed).unwrap();
    assert!((step.time - 8000.0).abs() < 300.0, "{step:?}");
    assert!(
        (step.before.mu - 0.08).abs() < 3.5 * step.errors[0],
        "{step:?}"
    );
    assert!(
        (step.rate_after - 0.16).abs() < 3.5 * step.errors[1],
        "{step:?}"
    );
    let mut scratch = std::vec![0.0; Bootstrap::scratch_len(times.len())];
    let bootstrap = Bootstrap::new(Fitted::Etas(model), observed, &[], &mut scratch).unwrap();
    let hits = bootstrap
        .replicate(1, 0..40, &mut [], &mut scratch)
        .unwrap()
        .background;
    assert_eq!((hits.hits(), hits.replicates()), (0, 40));
}

#[test]
fn a_trend_gives_back_the_rate_whose_quantiles_the_events_are() {
    // The rate 1000 e^(2t), seen for half of the time after 0.5.
    let (first, growth) = (500.0 * 1f64.exp_m1(), 1f64.exp());
    let time = |count: f64| match count < first {
        true => 0.5 * (count / 500.0).ln_1p(),
        false => 0.5 * (growth + (count - first) / 250.0).ln(),
    };
    let times: Vec<_> = (0..2027)
        .map(|count| time(f64::from(count) + 0.5))
        .collect();
    let mut stretches = [Stretch::new(0.0, 0.5), Stretch::new(0.5, 1.0)];
    stretches[1].live = 0.5;
    let fit = Trend::fit(&Observed::new(&times, &stretches).unwrap(), None).unwrap();
    assert_eq!(fit.parameters, 2);
    assert!(
        (fit.model.at(0.0) / 1000.0 - 1.0).abs() < 2e-3
            && (fit.model.coefficients[1] - 1.0).abs() < 2e-3
    );
}

#[test]
fn a_table_integrates_its_lines_and_steps() {
    let rates = RateTable::of_rates(&[[0.0, 0.0], [2.0, 4.0], [2.0, 1.0], [5.0, 1.0]]).unwrap();
    assert_eq!(
        [rates.between(1.0, 3.0), rates.between(-1.0, 9.0)],
        [4.0, 7.0]
    );
    assert_eq!(
        [1.0, 2.0, 3.0, 6.0].map(|time| rates.at(time)),
        [2.0, 4.0, 1.0, 0.0]
    );
    let exposure = RateTable::of_exposure(&[[0.0, 1.0], [2.0, 5.0], [4.0, 5.0]]).unwrap();
    assert_eq!(
        [
            exposure.between(1.0, 3.0),
            exposure.at(1.0),
            exposure.at(3.0)
        ],
        [2.0, 2.0, 0.0]
    );
    assert!(RateTable::of_exposure(&[[0.0, 1.0], [2.0, 0.0]]).is_err());
}

#[test]
fn bad_input_is_refused() {
    let stretches = [Stretch::new(0.0, 1.0), Stretch::new(2.0, 3.0)];
    assert_eq!(
        Observed::new(&[1.5], &stretches).err(),
        Some(Error::OutsideWindow)
    );
    let few = Observed::with_history(&[0.5], &[0.0], 0, &stretches).unwrap();
    assert_eq!(Etas::fit(&few), Err(Error::TooFewEvents { needed: 30 }));
    let tied = Observed::with_history(&[0.5; 40], &[0.0; 40], 0, &stretches).unwrap();
    assert_eq!(Etas::fit(&tied), Err(Error::AllTimesEqual));
    assert!(Etas::fit(&Observed::new(&[0.5; 40], &stretches).unwrap()).is_err());
    assert!(Omori::fit(&tied, 0.1).is_err());
}
