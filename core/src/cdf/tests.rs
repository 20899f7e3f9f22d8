use std::{vec, vec::Vec};

use super::*;

#[test]
fn observed_shares_include_ties() {
    let events = Events::new(&[1.0, 1.0, 3.0, 8.0], 10.0).unwrap();
    let shares = |separations| {
        let cdf = Cdf::new(events, separations, 5).unwrap();
        [0, 1, 2, 3, 4].map(|index| cdf.point(index).unwrap().share)
    };
    // At 2, 4, 6, 8 and 10. The waits are 0, 2 and 5; the other pairs are 2, 7 and 7 apart.
    assert_eq!(
        shares(Separations::WaitingTimes),
        [2.0 / 3.0, 2.0 / 3.0, 1.0, 1.0, 1.0]
    );
    assert_eq!(
        shares(Separations::AllPairs),
        [0.5, 0.5, 4.0 / 6.0, 1.0, 1.0]
    );
}

#[test]
fn bands_are_those_of_the_sorted_replicates_and_centre_on_the_closed_form() {
    const POINTS: usize = 12;
    for separations in [Separations::WaitingTimes, Separations::AllPairs] {
        for events in [3, 11, 400] {
            let mut times = vec![0.0; events];
            let mut curves = Vec::new();
            for replicate in 0..3999 {
                uniform_epochs(1, replicate, 1.0, &mut times);
                let cdf = Cdf::new(Events::new(&times, 1.0).unwrap(), separations, POINTS).unwrap();
                curves.push(
                    (0..POINTS)
                        .map(|i| cdf.point(i).unwrap())
                        .collect::<Vec<_>>(),
                );
            }
            let cdf = Cdf::new(Events::new(&times, 1.0).unwrap(), separations, POINTS).unwrap();
            let mut tally = vec![0; tally_len(POINTS)];
            let mut scratch = vec![f64::NAN; scratch_len(events, separations, POINTS)];
            cdf.simulate(1, 0..3999, &mut tally, &mut scratch).unwrap();
            for index in 0..POINTS {
                let mut shares: Vec<_> = curves.iter().map(|curve| curve[index].share).collect();
                shares.sort_by(f64::total_cmp);
                let power = if separations == Separations::AllPairs {
                    2
                } else {
                    events as i32
                };
                let mean = 1.0 - (1.0 - curves[0][index].separation).powi(power);
                let squares: f64 = shares.iter().map(|share| (share - mean).powi(2)).sum();
                let deviation = (squares / 3999.0).sqrt();
                let band = cdf.band(index, &tally).unwrap();
                let context = (separations, events, index, band);
                assert!(
                    (band.low - shares[90]).abs() <= 0.032 * deviation,
                    "{context:?}"
                );
                assert!(
                    (band.high - shares[3908]).abs() <= 0.032 * deviation,
                    "{context:?}"
                );
                // Four standard errors, and one replicate for shares that hardly ever vary.
                let error = 4.0 * deviation / 3999f64.sqrt() + 1.0 / 3999.0;
                assert!((band.mean - mean).abs() <= error, "{context:?}");
            }
        }
    }
}

#[test]
fn bad_input_is_refused() {
    let new = |times, points| {
        Cdf::new(
            Events::new(times, 9.0).unwrap(),
            Separations::AllPairs,
            points,
        )
    };
    assert_eq!(new(&[], 5).unwrap_err(), Error::TooFewEvents { needed: 2 });
    assert!(new(&[1.0, 2.0], 0).is_err() && new(&[1.0, 2.0], 1001).is_err());
    let cdf = new(&[1.0, 2.0], 5).unwrap();
    assert!(cdf.point(5).is_err() && cdf.simulate(1, 0..1, &mut [], &mut [0.0; 2000]).is_err());
}

#[test]
fn a_band_scaled_from_fewer_events_is_the_simulated_one() {
    let times: std::vec::Vec<_> = (0..8_000).map(f64::from).collect();
    for separations in [Separations::WaitingTimes, Separations::AllPairs] {
        let [(large, of_large), (small, of_small)] = [8_000, 1_000].map(|events| {
            let all = Events::new(&times[..events], events as f64).unwrap();
            let cdf = Cdf::new(all, separations, 10).unwrap();
            let mut tally = std::vec![0; tally_len(10)];
            let mut scratch = std::vec![0.0; scratch_len(events, separations, 10)];
            cdf.simulate(1, 0..2_000, &mut tally, &mut scratch).unwrap();
            (cdf, tally)
        });
        for index in 0..7 {
            let direct = large.band(index, &of_large).unwrap();
            let scaled = large.band_like(&small, index, &of_small).unwrap();
            // A limit's standard error is 1.5 % of the width, from each of the two.
            let slack = 0.08 * (direct.high - direct.low);
            assert!((scaled.low - direct.low).abs() < slack, "{index}");
            assert!((scaled.high - direct.high).abs() < slack, "{index}");
        }
    }
}
