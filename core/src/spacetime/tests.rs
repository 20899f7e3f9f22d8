use std::vec;
use std::vec::Vec;

use super::*;
use crate::Quake;

/// The definition: every corner, from the coordinates themselves. Gives the greatest
/// n^2 phi with its time, longitude and latitude, the least of equals.
fn direct(quakes: &[Quake], east: bool, north: bool) -> (u64, [f64; 3]) {
    let flip = |value: f64, flipped| if flipped { -value } else { value };
    let points: Vec<[f64; 3]> = (quakes.iter())
        .map(|q| [q.time, flip(q.longitude, east), flip(q.latitude, north)])
        .collect();
    let [times, xs, ys] = [0, 1, 2].map(|axis| {
        let mut values: Vec<f64> = points.iter().map(|point| point[axis]).collect();
        values.sort_by(f64::total_cmp);
        values.dedup();
        values
    });
    let mut by_y = points.clone();
    by_y.sort_by(|a, b| a[2].total_cmp(&b[2]));
    let mut best = (0, [0.0; 3]);
    for &time in &times {
        let until = points.iter().filter(|point| point[0] <= time).count() as u64;
        for &x in &xs {
            let (mut inside, mut early, mut rest) = (0, 0, by_y.iter().peekable());
            for &y in &ys {
                while let Some(point) = rest.next_if(|point| point[2] <= y) {
                    inside += u64::from(point[1] <= x);
                    early += u64::from(point[1] <= x && point[0] <= time);
                }
                let scaled = (points.len() as u64 * early).abs_diff(inside * until);
                if scaled > best.0 {
                    best = (scaled, [time, flip(x, east), flip(y, north)]);
                }
            }
        }
    }
    best
}

fn direct_scaled(quakes: &[Quake], quadrants: Quadrants) -> u64 {
    let sides = [(false, false), (true, false), (false, true), (true, true)];
    let used = if quadrants == Quadrants::All { 4 } else { 1 };
    let values = sides[..used].iter();
    values.fold(0, |best, side| best.max(direct(quakes, side.0, side.1).0))
}

/// Each axis has from one to very many distinct values. Some catalogs lie along a fault,
/// and some migrate.
fn catalog(case: u64, events: usize) -> Vec<Quake> {
    let mut random = Random::new(case, Purpose::Catalog, 0);
    let levels = [0; 3].map(|_| [1.0, 2.0, 5.0, 17.0, 60.0, 1e6, 1e6][random.below(7)]);
    let [fault, migration] = [0; 2].map(|_| [0.0, 0.0, 0.3, 1.0][random.below(4)]);
    let mut quakes: Vec<Quake> = (0..events)
        .map(|_| {
            let x = random.uniform();
            let y = fault * x + (1.0 - fault) * random.uniform();
            let time = migration * (1.0 - y) + (1.0 - migration) * random.uniform();
            let round = |value: f64, axis: usize| (value * levels[axis]).floor() / levels[axis];
            Quake {
                time: round(time, 0),
                longitude: 20.0 * round(x, 1) - 10.0,
                latitude: 20.0 * round(y, 2) - 10.0,
                ..Quake::default()
            }
        })
        .collect();
    quakes.sort_by(|a, b| a.time.total_cmp(&b.time));
    quakes
}

fn with_test<R>(
    quakes: &[Quake],
    quadrants: Quadrants,
    run: impl FnOnce(SpaceTime<'_>, &mut [f64]) -> R,
) -> R {
    let mut storage = vec![f64::NAN; storage_len(quakes.len())];
    let mut scratch = vec![f64::NAN; scratch_len(quakes.len())];
    let quakes = Quakes::new(quakes).unwrap();
    let test = SpaceTime::new(quakes, quadrants, &mut storage, &mut scratch).unwrap();
    run(test, &mut scratch)
}

fn cases() -> impl Iterator<Item = (u64, Vec<Quake>, Quadrants)> {
    (0..400).map(|case| {
        let events = if case < 340 { 2 + case / 4 } else { case - 150 };
        let quadrants = [Quadrants::LowerLeft, Quadrants::All][case % 2];
        (case as u64, catalog(case as u64, events), quadrants)
    })
}

#[test]
fn the_statistic_and_its_corner_equal_the_direct_method() {
    for (case, quakes, quadrants) in cases() {
        let found = with_test(&quakes, quadrants, |test, _| test.observed());
        assert_eq!(found.scaled, direct_scaled(&quakes, quadrants), "{case}");
        if found.scaled > 0 {
            let corner = [found.time, found.longitude, found.latitude];
            let expected = direct(&quakes, found.east, found.north);
            assert_eq!((found.scaled, corner), expected, "{case}");
        }
        let gap = (found.count as f64 - found.expected).abs() / quakes.len() as f64;
        assert!((gap - found.statistic).abs() < 1e-14, "{case}");
    }
}

#[test]
fn permutations_and_their_yes_or_no_equal_the_direct_method() {
    for (case, quakes, quadrants) in cases() {
        with_test(&quakes, quadrants, |test, scratch| {
            let (times, mut grid) = test.split(scratch).unwrap();
            shuffle(times, 5, case);
            let permuted: Vec<Quake> = (quakes.iter().zip(times.iter()))
                .map(|(&quake, &rank)| Quake {
                    time: quakes[rank as usize].time,
                    ..quake
                })
                .collect();
            let scaled = direct_scaled(&permuted, quadrants);
            assert!(test.reaches(scaled, times, &mut grid), "{case}");
            assert!(!test.reaches(scaled + 1, times, &mut grid), "{case}");
            let statistic = scaled as f64 / quakes.len().pow(2) as f64;
            assert_eq!(test.permuted_statistic(5, case, scratch), Ok(statistic));
            let hit = SimulatedP::new((scaled >= test.observed().scaled).into(), 1);
            assert_eq!(test.simulate(5, case..case + 1, scratch), Ok(hit));
        });
    }
}

#[cfg(feature = "std")]
#[test]
fn plain_lanes_equal_the_direct_method_too() {
    let test = permutations_and_their_yes_or_no_equal_the_direct_method;
    crate::numeric::vector::with_vector_instructions(false, test);
}

/// Few distinct values keep the direct method quick, where rounding in the bounds is large.
#[test]
fn a_large_catalog_equals_the_direct_method() {
    let mut random = Random::new(2, Purpose::Catalog, 0);
    let quakes: Vec<Quake> = (0..20_000)
        .map(|index| Quake {
            time: f64::from(index / 401),
            longitude: random.below(50) as f64,
            latitude: random.below(80) as f64,
            ..Quake::default()
        })
        .collect();
    let found = with_test(&quakes, Quadrants::All, |test, _| test.observed());
    assert_eq!(found.scaled, direct_scaled(&quakes, Quadrants::All));
}

#[test]
fn coincident_epicentres_equal_the_direct_method() {
    for (case, spots) in (0..).zip([1, 2, 3, 7, 20, 60, 150]) {
        let mut random = Random::new(case, Purpose::Catalog, 0);
        let places = Vec::from_iter((0..spots).map(|_| [random.uniform(), random.uniform()]));
        let quakes = Vec::from_iter((0..700).map(|day| {
            // The first spots are by far the busiest.
            let among = 1 + random.below(spots);
            let [longitude, latitude] = places[random.below(among)];
            Quake {
                time: f64::from(day),
                longitude,
                latitude,
                ..Quake::default()
            }
        }));
        let found = with_test(&quakes, Quadrants::All, |test, _| test.observed());
        assert_eq!(
            found.scaled,
            direct_scaled(&quakes, Quadrants::All),
            "{spots}"
        );
    }
}

#[test]
fn the_p_value_of_a_steady_migration_is_that_of_counting() {
    // Only the 2 x 3! x 3! of 6! orders that keep the halves apart reach 1/4.
    let quakes = [0.0, 1.0, 2.0, 3.0, 4.0, 5.0].map(|step| Quake {
        time: step,
        longitude: step,
        ..Quake::default()
    });
    with_test(&quakes, Quadrants::LowerLeft, |test, scratch| {
        let whole = test.simulate(1, 0..40_000, scratch).unwrap();
        assert!((whole.p() - 0.1).abs() < 4.0 * 0.0015, "{whole:?}");
        let parts = [0..123, 123..40_000].map(|part| test.simulate(1, part, scratch).unwrap());
        assert_eq!(parts[0] + parts[1], whole);
    });
}

#[test]
fn the_way_longitudes_are_written_does_not_matter() {
    // The ring has twelve equally wide empty arcs.
    let mut ring = catalog(3, 60);
    for (index, quake) in ring.iter_mut().enumerate() {
        quake.longitude = (index * 5 % 12) as f64 * 30.0 - 179.9;
    }
    let rewritings: [fn(usize, f64) -> f64; 4] = [
        |_, degrees| degrees.rem_euclid(360.0),
        |_, degrees| (degrees + 360.0).rem_euclid(360.0) - 180.0,
        |_, degrees| degrees + 77.7,
        |index, degrees| degrees.rem_euclid(360.0) - 360.0 * (index % 2) as f64,
    ];
    let result = |quakes: &[Quake]| {
        with_test(quakes, Quadrants::LowerLeft, |test, scratch| {
            (test.observed().scaled, test.simulate(1, 0..30, scratch))
        })
    };
    for quakes in (0..20).map(|case| catalog(case, 60)).chain([ring]) {
        for rewrite in rewritings {
            let mut rewritten = quakes.clone();
            for (index, quake) in rewritten.iter_mut().enumerate() {
                quake.longitude = rewrite(index, quake.longitude);
            }
            assert_eq!(result(&rewritten), result(&quakes));
        }
    }
}

#[test]
fn short_buffers_and_single_events_are_refused() {
    let quakes = catalog(1, 200);
    let refusal = |events: usize, storage, scratch| {
        let quakes = Quakes::new(&quakes[..events]).unwrap();
        let (mut storage, mut scratch) = (vec![0.0; storage], vec![0.0; scratch]);
        SpaceTime::new(quakes, Quadrants::All, &mut storage, &mut scratch).err()
    };
    let (storage, scratch) = (storage_len(200), scratch_len(200));
    let short = |needed| Some(Error::BufferTooShort { needed });
    assert_eq!(refusal(200, storage - 1, scratch), short(storage));
    assert_eq!(refusal(200, storage, scratch - 1), short(scratch));
    let too_few = Some(Error::TooFewEvents { needed: 2 });
    assert_eq!(refusal(1, storage_len(0), scratch_len(0)), too_few);
    assert!(8 * (storage + scratch) < 20_000);
    assert!(storage_len(usize::MAX) > MAX_EVENTS && scratch_len(usize::MAX) > MAX_EVENTS);
}

/// Under the null hypothesis the chance of a hit is uniform, so a sequence of m draws
/// with h hits has the probability h! (m - h)! / (m + 1)!. This sums over all sequences.
#[test]
fn sequential_stopping_has_exactly_its_level() {
    const DRAWS: u32 = 12;
    let factorial = |n: u32| (1..=n).map(f64::from).product::<f64>();
    for enough_hits in [1, 3, 12, 20] {
        let outcomes: Vec<(f64, f64)> = (0..1u32 << DRAWS)
            .map(|sequence| {
                let mut test = Sequential::new(enough_hits, DRAWS.into()).unwrap();
                (0..DRAWS).for_each(|draw| test.record(sequence >> draw & 1 == 1));
                assert!(test.is_done() && test.tally().hits() <= enough_hits);
                let hits = sequence.count_ones();
                let chance = factorial(hits) * factorial(DRAWS - hits) / factorial(DRAWS + 1);
                (test.p(), chance)
            })
            .collect();
        for &(level, _) in &outcomes {
            let rejected = outcomes.iter().filter(|outcome| outcome.0 <= level);
            let size: f64 = rejected.map(|outcome| outcome.1).sum();
            assert!((size - level).abs() < 1e-12, "{size} at {level}");
        }
    }
    assert!(Sequential::new(0, 10).is_err());
}

#[test]
fn the_interval_after_one_hit_is_geometric() {
    let mut test = Sequential::new(1, 100).unwrap();
    (1..=20).for_each(|draw| test.record(draw == 10));
    let expected = [1.0 - 0.975f64.powf(0.1), 1.0 - 0.025f64.powf(1.0 / 9.0)];
    assert!((0..2).all(|end| (test.interval()[end] - expected[end]).abs() < 1e-10));
}
