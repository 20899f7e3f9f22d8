use std::vec;
use std::vec::Vec;

use super::*;
use crate::Replicated;
use crate::numeric::special::beta_p;
use crate::simulate::Sky;
use crate::sky::{Direction, Exposure};

fn at(ra: f64, dec: f64) -> Direction {
    Direction::from_equatorial(ra, dec).unwrap()
}

/// With so many sources of a width of 6 degrees, which give a fifth of the flux.
fn simulated(
    events: usize,
    sources: usize,
    exposure: Exposure<'_>,
    replicate: u64,
) -> (Vec<Direction>, Vec<Direction>) {
    let (mut sources, mut sky) = (vec![at(0.0, 0.0); sources], vec![at(0.0, 0.0); events]);
    let model = Sky {
        background: 0.8,
        ..Sky::default()
    };
    model
        .simulate(exposure, 1, replicate, &mut sources, &mut sky)
        .unwrap();
    (sky, sources)
}

#[test]
fn a_share_equals_a_sum_over_a_fine_grid() {
    let (sky, _) = simulated(5, 0, Exposure::AUGER, 0);
    let arrivals = Arrivals::new(&sky, &[5], Exposure::AUGER).unwrap();
    let spiral = |i: i32| {
        at(
            f64::from(i) * 137.507_764_05 % 360.0,
            ((f64::from(i) + 0.5) / 2e5 - 1.0).asin().to_degrees(),
        )
    };
    let grid = Vec::from_iter(
        (0..400_000)
            .map(spiral)
            .map(|point| (point, Exposure::AUGER.at(point.dec()))),
    );
    let total: f64 = grid.iter().map(|cell| cell.1).sum();
    for (dec, radius) in [
        (-43.0, 27.0),
        (-80.0, 25.0),
        (-90.0, 15.0),
        (20.0, 30.0),
        (70.0, 80.0),
        (-10.0, 90.0),
    ] {
        let inside = grid
            .iter()
            .filter(|cell| cell.0.cosine_to(&at(33.0, dec)) >= f64::to_radians(radius).cos());
        let direct = inside.map(|cell| cell.1).sum::<f64>() / total;
        assert!(
            (arrivals.share(dec, radius) / direct - 1.0).abs() < 1e-3,
            "{dec} {radius}"
        );
    }
    assert_eq!(arrivals.share(80.0, 5.0), 0.0);
}

#[test]
fn the_scan_equals_a_count_of_every_circle() {
    let radii = [3.3, 5.0, 8.0, 11.0, 15.0, 21.0, 30.0, 44.0, 60.0, 89.0];
    for (replicate, exposure) in [(0, Exposure::Uniform), (1, Exposure::AUGER_80)] {
        let (mut sky, _) = simulated(150, 2, exposure, replicate);
        // A pole, a repeat and both sides of the date line.
        (sky[0], sky[1], sky[2], sky[3]) =
            (at(0.0, -90.0), sky[4], at(359.99, -3.1), at(0.0, -3.1));
        let (thresholds, centres) = ([20, 70, 150], Centres::Grid(12.0));
        let arrivals = Arrivals::new(&sky, &thresholds, exposure).unwrap();
        let mut storage = vec![0.0; Circles::storage_len(centres, 10, 3)];
        let mut scratch = vec![0.0; Circles::scratch_len(centres, 10, 150)];
        let scan = Circles::new(arrivals, centres, &radii, &mut storage, &mut scratch).unwrap();
        let grid = (0..15).flat_map(|ring| {
            let dec = 12.0 * f64::from(ring) - 84.0;
            let count = (30.0 * dec.to_radians().cos()).ceil();
            (0..count as i32).map(move |centre| at(360.0 * f64::from(centre) / count, dec))
        });
        let grid = Vec::from_iter(grid);
        for (cell, found) in scan.least_ln_p().iter().enumerate() {
            let (events, radius) = (thresholds[cell / 10], radii[cell % 10]);
            let p = |centre: &Direction| {
                let count = sky[..events]
                    .iter()
                    .filter(|event| event.cosine_to(centre) >= radius.to_radians().cos())
                    .count();
                if count == 0 {
                    1.0
                } else {
                    beta_p(
                        count as f64,
                        (events - count + 1) as f64,
                        arrivals.share(centre.dec(), radius),
                    )
                }
            };
            let direct = grid.iter().map(p).fold(1.0, f64::min).ln();
            assert!(
                (found - direct).abs() < 1e-8 && scan.best.ln_p <= direct + 1e-8,
                "{cell}: {found} {direct}"
            );
        }
    }
}

#[test]
fn about_one_point_the_global_p_of_one_circle_is_the_local_one() {
    let (sky, _) = simulated(80, 0, Exposure::AUGER, 3);
    let arrivals = Arrivals::new(&sky, &[80], Exposure::AUGER).unwrap();
    let (centres, mut storage, mut scratch) = (Centres::At(&sky[..1]), [0.0; 9], [0.0; 600]);
    let scan = Circles::new(arrivals, centres, &[20.0], &mut storage, &mut scratch).unwrap();
    let (local, global) = (
        scan.best.ln_p.exp(),
        scan.replicate(1, 0..5000, &mut [], &mut scratch)
            .unwrap()
            .p(),
    );
    assert!(
        (global - local).abs() < 4.0 * (local * (1.0 - local) / 5000.0).sqrt(),
        "{local} {global}"
    );
}

#[test]
fn pairs_equal_a_count_of_all_and_have_their_expected_mean() {
    let (angles, mut ratio) = ([2.0, 10.0, 45.0], 0.0);
    for replicate in 0..40 {
        let (sky, _) = simulated(200, 0, Exposure::AUGER, replicate);
        let arrivals = Arrivals::new(&sky, &[200], Exposure::AUGER).unwrap();
        let pairs = ClosePairs::new(arrivals, &angles, &mut [0.0; 600]).unwrap();
        for count in pairs.counts() {
            let close = |index: usize| {
                sky[..index]
                    .iter()
                    .filter(|other| other.cosine_to(&sky[index]) >= count.angle.to_radians().cos())
                    .count()
            };
            assert_eq!(count.observed, (0..200).map(close).sum::<usize>() as u64);
        }
        ratio += pairs.counts()[1].observed as f64 / pairs.counts()[1].expected / 40.0;
    }
    assert!((ratio - 1.0).abs() < 0.03, "{ratio}");
}

#[test]
fn a_source_gives_back_its_fraction_and_width() {
    let (sky, sources) = simulated(4000, 3, Exposure::Uniform, 0);
    let arrivals = Arrivals::new(&sky, &[4000], Exposure::Uniform).unwrap();
    let best = SourceFit::new(
        arrivals,
        &sources,
        &[1.0; 3],
        &mut vec![0.0; SourceFit::scratch_len(4000)],
    )
    .unwrap()
    .best;
    assert!(
        (best.fraction - 0.2).abs() < 3.0 * best.fraction_error && best.fraction_error < 0.01,
        "{best:?}"
    );
    assert!(
        (best.width / 90f64.sqrt().recip().to_degrees() - 1.0).abs() < 0.07,
        "{best:?}"
    );
}

#[test]
fn a_dipole_gives_back_its_amplitude_and_direction() {
    let (sky, _) = simulated(80_000, 0, Exposure::Uniform, 0);
    let (towards, pairs) = (at(100.0, -25.0), sky.chunks_exact(2));
    // The height of a second direction is a uniform number.
    let kept = pairs.filter(|pair| {
        0.65 * (1.0 + pair[1].vector()[2]) < 1.0 + 0.3 * pair[0].cosine_to(&towards)
    });
    let kept = Vec::from_iter(kept.map(|pair| pair[0]));
    let dipole = Arrivals::new(&kept, &[kept.len()], Exposure::Uniform)
        .unwrap()
        .dipole();
    assert!(
        (dipole.amplitude - 0.3).abs() < 3.0 * dipole.error,
        "{dipole:?}"
    );
    assert!(at(dipole.ra, dipole.dec.unwrap()).cosine_to(&towards) > 0.99);
}
