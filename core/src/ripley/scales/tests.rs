use std::{vec, vec::Vec};

use super::*;
use crate::simulate::Uniform;

fn steady(events: usize, seed: u64) -> Vec<f64> {
    let times = Uniform::new(0.0, 1.0, events as u64, seed).unwrap();
    times.collect()
}

/// A steady background, and clusters whose members are uniform over `length`.
fn clustered(background: usize, clusters: usize, members: u64, length: f64, seed: u64) -> Vec<f64> {
    let mut times = steady(background, seed);
    for (start, index) in steady(clusters, seed + 1000).into_iter().zip(1..) {
        let start = start * (1.0 - length);
        times.extend(Uniform::new(start, start + length, members, seed + 2000 * index).unwrap());
    }
    times.sort_by(f64::total_cmp);
    times
}

fn scales(times: &[f64]) -> Scales<'_> {
    Scales::new(Events::new(times, 1.0).unwrap()).unwrap()
}

fn simulate(scales: &Scales, seed: u64, replicates: Range<u64>) -> SimulatedP {
    let mut tally = vec![0; tally_len(scales.events.len())];
    let mut scratch = vec![f64::NAN; scratch_len(scales.events.len())];
    let p = scales.simulate(seed, replicates, &mut tally, &mut scratch);
    p.unwrap()
}

/// Tries every pair. Widths that have at most four cells an event are counted in cells.
fn direct(times: &[f64], share: f64) -> i64 {
    let cells = 3.5 / share;
    let is_close = |a: f64, b: f64| {
        if cells > 4.0 * times.len() as f64 {
            return (b - a).min(1.0 - b + a) <= share;
        }
        let [a, b] = [a, b].map(|time| (time * cells).floor().min(cells - 1.0));
        (b - a).min(cells - b + a) <= 3.0
    };
    let partners = |(event, &a): (usize, &f64)| {
        let later = times[event + 1..].iter();
        later.filter(|&&b| is_close(a, b)).count() as i64
    };
    times.iter().enumerate().map(partners).sum()
}

#[test]
fn both_kernels_equal_the_direct_count() {
    let mut catalogs = vec![vec![0.0, 0.0, 0.0, 0.5, 0.5, 1.0, 1.0]];
    for seed in 0..10 {
        catalogs.extend([2, 3, 4, 5, 23, 64, 300].map(|events| steady(events, seed)));
        catalogs.push(clustered(50, 5, 10, 1e-5, seed));
    }
    for times in catalogs {
        let scales = scales(&times);
        let mut buffer = vec![f64::NAN; Counter::scratch_len(scales.ladder)];
        let mut scratch = Scratch::new(&mut buffer, Counter::scratch_len(scales.ladder)).unwrap();
        let mut counter = Counter::new(scales.ladder, &mut scratch).unwrap();
        assert_eq!(counter.count(&times), scales.counts);
        for (point, count) in scales.points().zip(scales.counts) {
            assert_eq!(count, direct(&times, point.width), "{point:?}");
            assert!(point.score.is_finite() && point.ratio.is_finite());
        }
    }
}

#[test]
fn hits_are_the_replicates_with_as_large_a_score() {
    for (events, seed) in [(2, 1), (5, 2), (23, 3), (200, 4)] {
        let times = steady(events, seed);
        let observed = scales(&times);
        let mut epochs = vec![0.0; events];
        let hits = (0..500).filter(|&replicate| {
            uniform_epochs(7, replicate, 1.0, &mut epochs);
            scales(&epochs).largest_score() >= observed.largest_score()
        });
        assert_eq!(
            simulate(&observed, 7, 0..123) + simulate(&observed, 7, 123..500),
            SimulatedP::new(hits.count() as u64, 500)
        );
    }
}

#[test]
fn steady_catalogs_are_rejected_at_the_level() {
    // With 19 replicates, p is 0.05 when none reaches the catalog's score.
    for (events, catalogs) in [(5, 4000), (23, 4000), (300, 2000), (3000, 1000)] {
        let is_rejected = |&seed: &u64| {
            let times = steady(events, seed);
            simulate(&scales(&times), seed, 0..19).hits() == 0
        };
        let rate = (0..catalogs).filter(is_rejected).count() as f64 / catalogs as f64;
        let error = (0.05 * 0.95 / catalogs as f64).sqrt();
        // Ties count as hits, and the counts of a few events often tie.
        let least = if events < 10 { 0.03 } else { 0.05 };
        assert!(
            least - 3.5 * error < rate && rate < 0.05 + 3.5 * error,
            "{events}: {rate}"
        );
    }
}

#[test]
fn no_scale_drowns_the_others() {
    // A normal law passes 2.5 in 0.6 % of draws. At the shortest widths z would pass any limit
    // with one pair, and at the longest it has a long tail.
    let (catalogs, mut passes) = (10_000, [0; MOST_WIDTHS]);
    let mut widths = 0;
    for seed in 0..catalogs {
        let times = steady(100, seed);
        let scales = scales(&times);
        widths = scales.points().len();
        for (passes, point) in passes.iter_mut().zip(scales.points()) {
            *passes += u32::from(point.score > 2.5);
        }
    }
    assert!(passes.iter().all(|&passes| passes < 200), "{passes:?}");
    // One width can fall between one pair and two, so the least is asked of four together.
    let is_heard = |four: &[u32]| four.iter().sum::<u32>() > 4 * 20;
    assert!(passes[..widths].windows(4).all(is_heard), "{passes:?}");
}

#[test]
fn planted_clusters_are_found_and_their_length_is_named() {
    // Doublets, small groups, one rich burst, and weak swells that hold many mean waits.
    for (background, clusters, members, length) in [
        (100, 10, 2, 1e-5),
        (1000, 20, 5, 1e-4),
        (1000, 1, 200, 1e-2),
        (20_000, 30, 150, 2e-3),
    ] {
        for seed in 0..10 {
            let times = clustered(background, clusters, members, length, seed);
            let scales = scales(&times);
            assert_eq!(simulate(&scales, 1, 0..99).hits(), 0);
            let named = scales.clearest_width() / length;
            assert!((0.33..2.0).contains(&named), "{members}, {seed}: {named}");
        }
    }
}

#[test]
fn dithering_hides_a_clocks_step() {
    let mut times = steady(5000, 1);
    for time in &mut times {
        *time = (*time * 1e6).floor() / 1e6;
    }
    assert!(scales(&times).largest_score() > 10.0);
    dither(&mut times, 1.0, 1e-6, 1).unwrap();
    assert!(scales(&times).largest_score() < 4.0);
}

#[test]
fn the_effect_is_the_plain_count_beside_its_mean() {
    let times = [0.0, 0.125, 0.25, 1.0];
    let pairs = scales(&times).pairs_within(0.125).unwrap();
    // Six pairs, each further apart than 1/8 with chance (7/8)^2.
    assert_eq!((pairs.seen, pairs.expected), (2, 6.0 * 15.0 / 64.0));
}

#[test]
fn bad_input_is_refused() {
    assert!(Scales::new(Events::new(&[0.5], 1.0).unwrap()).is_err());
    let scales = scales(&[0.1, 0.2, 0.7]);
    assert!(scales.pairs_within(f64::NAN).is_err());
    assert!(scales.simulate(1, 0..1, &mut [], &mut []).is_err());
    assert!(scales.band(99, &[]).is_err());
    assert!(dither(&mut [0.5], 1.0, f64::NAN, 1).is_err());
    assert!(scratch_len(usize::MAX) > 0);
}
