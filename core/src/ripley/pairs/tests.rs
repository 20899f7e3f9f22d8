use std::{vec, vec::Vec};

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

/// The sum in equation 1, term by term.
fn direct(times: &[f64], duration: f64, lag: f64, weights: Weights) -> i64 {
    let g = |from: f64, to: f64| {
        let outside = (from - to).abs() > from.min(duration - from);
        1 + i64::from(outside && weights == Weights::EdgeCorrected)
    };
    let mut doubled = 0;
    for (i, &a) in times.iter().enumerate() {
        for (j, &b) in times.iter().enumerate() {
            if i != j && (a - b).abs() <= lag {
                doubled += g(a, b) + g(b, a);
            }
        }
    }
    doubled / 2
}

fn even_counts(epochs: &[f64], cells: usize, lags: usize, weights: Weights) -> Vec<i64> {
    let needed = EvenPairs::scratch_len(epochs.len(), cells, lags);
    let mut buffer = vec![f64::NAN; needed];
    let mut scratch = Scratch::new(&mut buffer, needed).unwrap();
    let mut pairs = EvenPairs::new(epochs.len(), cells, lags, &mut scratch).unwrap();
    // The second count meets what the first left behind.
    let mut count = |lane: usize| match &mut pairs.kernel {
        Kernel::ByPhase(kernel) => kernel.count(epochs, weights).to_vec(),
        Kernel::ByPair(kernel) => {
            kernel.load(lane, epochs);
            Vec::from_iter(kernel.count(weights).iter().map(|row| row[lane].into()))
        }
    };
    let first = count(0);
    assert_eq!(count(ABREAST - 1), first);
    first
}

const CELL: f64 = (1u64 << PHASE_BITS) as f64;

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn every_kernel_equals_the_direct_sum(
        shares in prop::collection::vec(0.0..1.0f64, 2..120),
        lags in 1..40usize,
        cells_a_lag in 1..5usize,
        // Coarse steps make ties, between events and with lags and edges.
        step in prop::sample::select(vec![1.0, CELL / 8.0, CELL / 2.0, CELL]),
        weights in prop::sample::select(vec![Weights::Plain, Weights::EdgeCorrected]),
    ) {
        let cells = lags * cells_a_lag;
        let window = cells as f64 * CELL;
        let mut epochs: Vec<_> = shares.iter().map(|s| (s * window / step).floor() * step).collect();
        epochs.sort_by(f64::total_cmp);
        let counts = even_counts(&epochs, cells, lags, weights);
        for (index, count) in counts.into_iter().enumerate() {
            let lag = (index + 1) as f64 * CELL;
            let expected = direct(&epochs, window, lag, weights);
            prop_assert_eq!(count, expected);
            prop_assert_eq!(within(&epochs, window, lag, weights), expected);
        }
    }

    #[test]
    fn one_pass_rounds_as_the_direct_sum_does(
        mut tenths in prop::collection::vec(0..=50u8, 2..60),
        lag in 1..=25u8,
    ) {
        tenths.sort_unstable();
        let times: Vec<_> = tenths.iter().map(|&tenth| f64::from(tenth) * 0.1).collect();
        let (lag, weights) = (f64::from(lag) * 0.1, Weights::EdgeCorrected);
        prop_assert_eq!(within(&times, 5.0, lag, weights), direct(&times, 5.0, lag, weights));
    }
}

#[test]
fn crowded_cells_do_not_overflow() {
    let mut epochs = vec![0.0; 500_000];
    crate::simulate::epochs::uniform_epochs(1, 0, 4.0 * CELL, &mut epochs);
    epochs.iter_mut().for_each(|epoch| *epoch = epoch.floor());
    let weights = Weights::EdgeCorrected;
    let expected = within(&epochs, 4.0 * CELL, CELL, weights);
    assert_eq!(even_counts(&epochs, 4, 1, weights), [expected]);
}
