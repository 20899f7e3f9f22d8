use core::f64::consts::TAU;
use std::vec;
use std::vec::Vec;

use super::*;
use crate::numeric::random::{Purpose, Random};

const SESSIONS: usize = 30;

/// A third of each of 30 days, and steady events in them.
fn in_sessions(events: usize, replicate: u64) -> (Vec<f64>, Vec<[f64; 2]>) {
    let mut random = Random::new(1, Purpose::Catalog, replicate);
    let mut times =
        Vec::from_iter((0..events).map(|_| random.below(SESSIONS) as f64 + random.uniform() / 3.0));
    times.sort_by(f64::total_cmp);
    let days = (0..SESSIONS).map(|day| day as f64);
    (
        times,
        days.flat_map(|day| [[day, day], [day + 1.0 / 3.0, day + 1.0]])
            .collect(),
    )
}

fn direct(times: &[f64], frequency: f64) -> [f64; 2] {
    [f64::cos, f64::sin].map(|part| times.iter().map(|time| part(TAU * frequency * time)).sum())
}

#[test]
fn fast_sums_equal_direct_ones() {
    let (times, _) = in_sessions(333, 0);
    for (count, first, step) in [(16, 0.0, 0.01), (512, 17.3, 0.4), (4096, 1e3, 0.008)] {
        let mut scratch = vec![0.0; FourierSums::scratch_len(count)];
        let (mut x, mut y) = (vec![0.0; count], vec![0.0; count]);
        let points = times.iter().map(|&time| (time, 1.0));
        FourierSums::new(count, &mut scratch)
            .unwrap()
            .sums(points, first, step, [&mut x, &mut y]);
        for index in 0..count {
            let [cosines, sines] = direct(&times, first + index as f64 * step);
            assert!(
                (x[index] - cosines).hypot(y[index] - sines) < 333.0 * 2e-7,
                "{count} {index}"
            );
        }
    }
}

#[test]
fn the_periodogram_equals_its_definition() {
    let (times, knots) = in_sessions(200, 1);
    let phases = Phases::new(&times, Pattern::new(&knots).unwrap(), 0.0).unwrap();
    let search = Search::new(phases, [0.1, 400.0], Statistic::H(3)).unwrap();
    let (mut scratch, mut seen) = (vec![0.0; search.scratch_len()], 0);
    assert!(search.blocks() > 1);
    for index in 0..search.blocks() {
        let block = search.block(index, &mut scratch).unwrap();
        seen += block.plain.len() as u64;
        for index in (0..block.plain.len()).step_by(97) {
            let frequency = block.first + index as f64 * search.step();
            let [a, b, c] = [1.0, 2.0, 3.0].map(|order| {
                let [x, y] = direct(&times, order * frequency);
                (x * x + y * y) / 100.0
            });
            let h = a.max(a + b - 4.0).max(a + b + c - 8.0);
            assert!((block.plain[index] - h).abs() < 1e-4 * (1.0 + h));
            assert!((phases.plain(frequency, Statistic::H(3)).unwrap().0 - h).abs() < 1e-7);
            assert!(block.corrected[index] <= phases.score(frequency, Statistic::H(3)) + 1e-3);
        }
    }
    assert_eq!(seen, search.trials());
}

#[test]
fn h_has_the_published_tail() {
    // de Jager & Buesching's exp(-0.4 H), and the closed form for one harmonic.
    for h in [5.0, 20.0, 40.0] {
        assert!(
            (Statistic::H(20).p(h).ln() / (-0.4 * h) - 1.0).abs() < 0.03,
            "{h}"
        );
        assert!((Statistic::H(1).p(h) / (-0.5 * h).exp() - 1.0).abs() < 1e-12);
    }
}

#[test]
fn sessions_are_no_period() {
    let (mut sum, mut rejected) = (0.0, 0);
    let scratch = &mut vec![0.0; Phases::SCRATCH_LEN];
    for replicate in 0..400 {
        let (times, knots) = in_sessions(100, replicate);
        let phases = Phases::new(&times, Pattern::new(&knots).unwrap(), 0.0).unwrap();
        assert!(phases.plain(1.0, Statistic::Z(1)).unwrap().0 > 100.0);
        sum += phases.score(2.0, Statistic::Z(1));
        rejected += usize::from(phases.test(1.0, Statistic::H(8), scratch).unwrap().p <= 0.05);
    }
    assert!(
        (sum / 400.0 - 2.0).abs() < 0.3 && rejected <= 28,
        "{sum} {rejected}"
    );
}

#[test]
fn the_folded_pattern_is_where_the_sessions_lie() {
    let (times, knots) = in_sessions(60, 2);
    let phases = Phases::new(&times, Pattern::new(&knots).unwrap(), 0.0).unwrap();
    let (mut seen, mut expected) = ([0.0; 4], [0.0; 4]);
    for (frequency, truth) in [
        (1.0, [45.0, 15.0, 0.0, 0.0]),
        (4.0, [22.5, 15.0, 11.25, 11.25]),
    ] {
        phases.fold(frequency, &mut seen, &mut expected).unwrap();
        assert!(
            expected
                .iter()
                .zip(truth)
                .all(|(found, truth)| (found - truth).abs() < 1e-9),
            "{expected:?}"
        );
        assert_eq!(seen.iter().sum::<f64>(), 60.0);
    }
}

#[test]
fn frequencies_outside_the_window_or_the_clock_are_refused() {
    let (times, knots) = in_sessions(20, 3);
    let phases = Phases::new(&times, Pattern::new(&knots).unwrap(), 0.01).unwrap();
    let scratch = &mut vec![0.0; Phases::SCRATCH_LEN];
    for frequency in [0.01, 51.0, f64::NAN, -1.0] {
        assert_eq!(
            phases
                .test(frequency, Statistic::Z(1), scratch)
                .unwrap_err()
                .field(),
            Some("frequency")
        );
    }
    assert_eq!(
        phases
            .test(1.0, Statistic::Z(21), scratch)
            .unwrap_err()
            .field(),
        Some("statistic")
    );
}

#[test]
fn the_threshold_of_a_search_rises_with_its_harmonics() {
    let (times, knots) = in_sessions(200, 4);
    let phases = Phases::new(&times, Pattern::new(&knots).unwrap(), 0.0).unwrap();
    let thresholds = [1, 2, 5, 20].map(|most| {
        Search::new(phases, [1.0, 30.0], Statistic::H(most))
            .unwrap()
            .threshold(0.05)
    });
    // With one harmonic, about 850 independent frequencies need 2 ln(850 / 0.05) at least.
    assert!(
        thresholds.is_sorted() && (19.5..23.0).contains(&thresholds[0]),
        "{thresholds:?}"
    );
}
