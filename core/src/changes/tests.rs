use std::vec;
use std::vec::Vec;

use super::model::Problem;
use super::*;
use crate::numeric::random::{Purpose, Random};

fn options(max_changes: usize, prior_shape: f64, prior_mean_ratio: f64) -> Options {
    Options {
        max_changes,
        prior_shape,
        prior_mean_ratio,
        ..Options::default()
    }
}

fn ln_evidence(events: Events<'_>, options: &Options) -> Vec<f64> {
    let mut scratch = vec![f64::NAN; scratch_len(events.len(), options.max_changes)];
    let found = evidence(events, options, &mut scratch).unwrap();
    assert_eq!(found.ln_error(), None);
    found.ln_evidence().to_vec()
}

/// Times in the unit window. A share `bursts` of the events starts a burst.
fn catalog(seed: u64, events: usize, bursts: f64) -> Vec<f64> {
    let mut random = Random::new(seed, Purpose::Catalog, 0);
    let mut times = Vec::new();
    while times.len() < events {
        let time = random.uniform();
        times.push(time);
        if random.uniform() < bursts {
            let spread = libm::pow(10.0, -1.0 - 5.0 * random.uniform()) * (1.0 - time);
            let size = random.below(events / 4 + 1);
            times.extend((0..size).map(|_| time + spread * random.uniform()));
        }
    }
    times.truncate(events);
    times.sort_by(f64::total_cmp);
    times
}

/// The paper's likelihood in the unit window, with the rates integrated out.
fn ln_likelihood(times: &[f64], changes: &[f64], options: &Options) -> f64 {
    let shape = options.prior_shape;
    let theta = options.prior_mean_ratio * times.len() as f64 / shape;
    let edges: Vec<f64> = [&[0.0], changes, &[1.0]].concat();
    let stretch = |pair: &[f64]| {
        let count = times
            .iter()
            .filter(|&&t| pair[0] <= t && t < pair[1])
            .count() as f64;
        libm::lgamma(shape + count)
            - libm::lgamma(shape)
            - shape * libm::log(theta)
            - (shape + count) * libm::log(pair[1] - pair[0] + 1.0 / theta)
    };
    edges.windows(2).map(stretch).sum()
}

/// The recursion by the midpoint rule, for events on the edges of its `cells` even cells.
fn midpoint_ln_evidence(times: &[f64], options: &Options, cells: usize) -> Vec<f64> {
    let (shape, width) = (options.prior_shape, 1.0 / cells as f64);
    let theta = options.prior_mean_ratio * times.len() as f64 / shape;
    let mut points: Vec<f64> = (0..cells).map(|cell| (cell as f64 + 0.5) * width).collect();
    points.insert(0, 0.0);
    points.push(1.0);
    let counts: Vec<usize> = points
        .iter()
        .map(|&x| times.partition_point(|&t| t < x))
        .collect();
    let gammas: Vec<f64> = (0..=times.len())
        .map(|n| libm::lgamma(shape + n as f64) - libm::lgamma(shape) - shape * theta.ln())
        .collect();
    let mut before = vec![vec![0.0; options.max_changes + 1]; cells + 2];
    before[0][0] = 1.0;
    for end in 1..cells + 2 {
        let mut sums = vec![0.0; options.max_changes + 2];
        for start in 0..end {
            let (count, length) = (counts[end] - counts[start], points[end] - points[start]);
            let stretch =
                (gammas[count] - (shape + count as f64) * (length + 1.0 / theta).ln()).exp();
            sums[1..]
                .iter_mut()
                .zip(&before[start])
                .for_each(|(sum, mass)| *sum += mass * stretch);
        }
        if end == cells + 1 {
            let ordered =
                |changes: usize| sums[changes + 1].ln() + libm::lgamma(changes as f64 + 1.0);
            return (0..=options.max_changes).map(ordered).collect();
        }
        // Changes that share a cell are ordered, which divides by their number's factorial.
        for change in 1..=options.max_changes {
            let mut volume = 1.0;
            for shared in 1..=change {
                volume *= width / shared as f64;
                before[end][change] += sums[change + 1 - shared] * volume;
            }
        }
    }
    unreachable!()
}

#[test]
fn the_evidence_equals_an_extrapolated_midpoint_rule() {
    let cases = [
        (1, 0.0, 30, 2.0, 1.0),
        (12, 0.0, 30, 2.0, 1.0),
        (20, 0.3, 6, 1.0, 2.0),
    ];
    let more = [
        (30, 0.2, 6, 4.0, 0.5),
        (10, 0.5, 4, 0.3, 1.0),
        (25, 0.2, 4, 200.0, 1.5),
    ];
    for (seed, (count, bursts, changes, shape, ratio)) in (0..).zip([cases, more].concat()) {
        let on_grid = |time: &f64| (time * 100.0).floor() / 100.0;
        let times: Vec<f64> = catalog(seed, count, bursts).iter().map(on_grid).collect();
        let options = options(changes, shape, ratio);
        let found = ln_evidence(Events::new(&times, 1.0).unwrap(), &options);
        let grids = [600, 1200, 2400, 4800].map(|n| midpoint_ln_evidence(&times, &options, n));
        for (changes, found) in found.iter().enumerate() {
            let mut values: Vec<f64> = grids.iter().map(|ln| (ln[changes] - found).exp()).collect();
            for gain in [4.0, 8.0, 16.0] {
                values = values
                    .windows(2)
                    .map(|v| (gain * v[1] - v[0]) / (gain - 1.0))
                    .collect();
            }
            assert!(
                (values[0] - 1.0).abs() < 1e-6,
                "case {seed}, {changes}: {values:?}"
            );
        }
    }
}

#[test]
fn three_changes_agree_with_a_monte_carlo_integral() {
    let (times, options) = (catalog(7, 23, 0.0), options(3, 2.0, 1.0));
    let found = ln_evidence(Events::new(&times, 1.0).unwrap(), &options)[3];
    let mut random = Random::new(1, Purpose::Posterior, 0);
    let ratios: Vec<f64> = (0..400_000)
        .map(|_| {
            let mut changes = [(); 3].map(|()| random.uniform());
            changes.sort_by(f64::total_cmp);
            (ln_likelihood(&times, &changes, &options) - found).exp()
        })
        .collect();
    let count = ratios.len() as f64;
    let mean = ratios.iter().sum::<f64>() / count;
    let error = ratios
        .iter()
        .map(|r| (r - mean).powi(2))
        .sum::<f64>()
        .sqrt()
        / count;
    assert!(
        error < 0.003 && (mean - 1.0).abs() < 4.0 * error,
        "{mean} {error}"
    );
}

/// Allowing more changes makes every panel shorter, so this compares two different meshes.
#[test]
fn bursts_keep_their_evidence_on_a_finer_mesh() {
    for (seed, count, bursts) in [(1, 1000, 0.01), (2, 300, 0.05), (3, 60, 0.3), (4, 600, 0.0)] {
        let times = catalog(seed, count, bursts);
        let events = Events::new(&times, 1.0).unwrap();
        let coarse = ln_evidence(events, &options(8, 2.0, 1.0));
        let problem = Problem::new(events, &options(8, 2.0, 1.0));
        let fine = Problem {
            max_changes: 4 * count,
            ..problem
        };
        let nodes = panels::node_count(&fine, usize::MAX).unwrap();
        assert!(nodes > panels::node_count(&problem, usize::MAX).unwrap() * 5 / 4);
        let mut buffer = vec![0.0; solve::exact_len(count, nodes, 8, false)];
        let needed = buffer.len();
        let mut scratch = crate::numeric::scratch::Scratch::new(&mut buffer, needed).unwrap();
        let model = model::Model::new(problem, scratch.take(count + 1).unwrap());
        let mut mesh = mesh::Mesh::new(&mut scratch, nodes, true).unwrap();
        panels::fill(&fine, &mut mesh);
        let mut masses = recursion::Masses::new(&mut scratch, nodes, 8).unwrap();
        // No linear copy: this takes the plain logarithmic path throughout.
        let mut linear = recursion::Linear::new(&mut scratch, 0, 8).unwrap();
        let mut fine = [0.0; 9];
        recursion::forward(&model, &mesh, &mut masses, &mut linear, &mut fine);
        for (coarse, fine) in coarse.iter().zip(fine) {
            assert!(
                (coarse - fine - problem.ln_unit()).abs() < 1e-6,
                "case {seed}"
            );
        }
    }
}

#[test]
fn the_sampled_mesh_is_within_its_stated_error_of_the_exact_one() {
    for (seed, bursts, tick) in [
        (1, 0.0, 1e-15),
        (2, 0.002, 1e-15),
        (3, 0.03, 1e-15),
        (4, 0.0, 0.02),
    ] {
        let rounded = |time: &f64| (time / tick).floor() * tick;
        let times: Vec<f64> = catalog(seed, 4000, bursts).iter().map(rounded).collect();
        let (events, options) = (Events::new(&times, 1.0).unwrap(), options(8, 2.0, 1.0));
        let problem = Problem::new(events, &options);
        let nodes = panels::node_count(&problem, usize::MAX).unwrap();
        let mut scratch = vec![f64::NAN; solve::exact_len(4000, nodes, 8, false)];
        let exact = solve::solve_exact(problem, nodes, &mut scratch, false)
            .unwrap()
            .evidence;
        let mut scratch = vec![f64::NAN; scratch_len(4000, 8)];
        let sampled = evidence(events, &options, &mut scratch).unwrap();
        let stated = sampled.ln_error().unwrap();
        let errors = exact
            .ln_evidence()
            .iter()
            .zip(sampled.ln_evidence())
            .map(|(a, b)| (a - b).abs());
        let worst = errors.fold(0.0, f64::max);
        assert!(
            worst < 2.0 * stated && stated < 0.2,
            "case {seed}: {worst} {stated}"
        );
    }
}

#[test]
fn marginals_agree_with_a_grid_over_two_changes() {
    let on_grid = |time: &f64| (time * 200.0).floor() / 200.0;
    let times: Vec<f64> = catalog(11, 30, 0.1).iter().map(on_grid).collect();
    let options = options(2, 2.0, 1.0);
    let (cells, count) = (3000, 200_000);
    let (mut total, mut first, mut late_rate) = (0.0, vec![0.0; cells], 0.0);
    for (i, j) in (0..cells).flat_map(|j| (0..=j).map(move |i| (i, j))) {
        let changes = [i, j].map(|cell| (cell as f64 + 0.5) / cells as f64);
        let mass = ln_likelihood(&times, &changes, &options).exp() * if i == j { 0.5 } else { 1.0 };
        let after = times.iter().filter(|&&time| time >= changes[1]).count() as f64;
        total += mass;
        first[i] += mass;
        late_rate += mass * (2.0 + after) / (1.0 - changes[1] + 2.0 / 30.0);
    }
    let mut scratch = vec![f64::NAN; scratch_len(30, 2)];
    let events = Events::new(&times, 1.0).unwrap();
    let mut posterior = Posterior::new(events, &options, &mut scratch).unwrap();
    let below = |time: f64| {
        first[..(time * cells as f64).round() as usize]
            .iter()
            .sum::<f64>()
            / total
    };
    let time = posterior.change_time(2, 0, 0.8).unwrap();
    for (time, probability) in [(time.low, 0.1), (time.median, 0.5), (time.high, 0.9)] {
        assert!((below(time) - probability).abs() < 0.02, "{time}");
    }
    let mut buffer = vec![f64::NAN; Draws::buffer_len(count, 2)];
    let mut draws = posterior.draw(Some(2), count, &mut buffer).unwrap();
    let (mut mass, mut joint) = ([0.0; 10], [0.0; 100]);
    let axis = |index| (Parameter::Time(index), 0.0..1.0);
    draws.marginal(axis(0), &mut mass).unwrap();
    draws
        .joint_marginal(axis(0), axis(1), 10, &mut joint)
        .unwrap();
    for (bin, mass) in mass.iter().enumerate() {
        let expected = below((bin + 1) as f64 / 10.0) - below(bin as f64 / 10.0);
        assert!((mass - expected).abs() < 0.01, "{bin}: {mass} {expected}");
        assert!((joint[bin..].iter().step_by(10).sum::<f64>() - mass).abs() < 1e-9);
    }
    let band = draws.rate_at(1.0, 0.8).unwrap();
    assert!((band.mean * total / late_rate - 1.0).abs() < 0.01);
    assert_eq!(
        band.interval,
        draws.interval(Parameter::Rate(2), 0.8).unwrap()
    );
    assert!(draws.interval(Parameter::Time(2), 0.8).is_err());
}

#[test]
fn extreme_inputs_give_finite_evidence_or_an_error() {
    let spread = catalog(1, 40, 0.2);
    let catalogs: [(&[f64], f64); 5] = [
        (&[0.0], 1.0),
        (&[1.0; 9], 1.0),
        (&[3e-300; 3], 1e-299),
        (&spread, 1e300),
        (&spread, 1.0),
    ];
    for (times, duration) in catalogs {
        for (shape, ratio) in [(2.0, 1.0), (1e-3, 1e6), (1e6, 1e-6), (1e6, 1e6)] {
            let events = Events::new(times, duration).unwrap();
            let mut scratch = vec![f64::NAN; scratch_len(times.len(), 3)];
            let mut posterior =
                Posterior::new(events, &options(3, shape, ratio), &mut scratch).unwrap();
            assert!(
                posterior
                    .evidence()
                    .ln_evidence()
                    .iter()
                    .all(|value| value.is_finite())
            );
            assert!(posterior.change_time(3, 1, 0.9).unwrap().median.is_finite());
            let mut buffer = vec![f64::NAN; Draws::buffer_len(50, 3)];
            assert!(posterior.draw(None, 50, &mut buffer).is_ok());
        }
    }
    let events = Events::new(&spread, 1.0).unwrap();
    let refusal = |events, options| evidence(events, &options, &mut []).unwrap_err();
    assert!(matches!(
        refusal(events, options(2, 2.0, 1.0)),
        Error::BufferTooShort { .. }
    ));
    for bad in [
        options(0, 2.0, 1.0),
        options(2, f64::NAN, 1.0),
        options(2, 2.0, -1.0),
    ] {
        assert!(matches!(refusal(events, bad), Error::BadSetting(_)));
    }
    let none = Events::new(&[], 1.0).unwrap();
    assert_eq!(
        refusal(none, options(2, 2.0, 1.0)),
        Error::TooFewEvents { needed: 1 }
    );
}
