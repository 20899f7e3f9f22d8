//! Times the space-time test on one thread: `spacetime EVENTS PERMUTATIONS [direct | spots N...]`.
//!
//! A permutation's cost depends on the value that it must reach. So this simulates 19
//! catalogs without structure, and times the most extreme (p near 0.05) and the median.

use std::time::Instant;

use evstat_core::spacetime::{Quadrants, SpaceTime, scratch_len, storage_len};
use evstat_core::{Quake, Quakes};
use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};
use serde_json::{Value, json};

const CATALOGS: u64 = 19;
const RUNS: usize = 3;

pub fn run(args: &[String]) -> Value {
    let number = |index: usize| args[index].parse::<usize>().expect("a whole number");
    let (events, permutations) = (number(0), number(1) as u64);
    let mut catalogs: Vec<_> = (0..CATALOGS).map(|seed| ranks(events, seed)).collect();
    catalogs.sort_by_cached_key(|ranks| with_test(ranks, |test, _| test.observed().scaled));
    let timing = |ranks: &[[usize; 2]]| {
        with_test(ranks, |test, scratch| {
            let (seconds, tally) = best_of(|| test.simulate(1, 0..permutations, scratch));
            json!({
                "seconds": seconds / permutations as f64,
                "p": tally.expect("a buffer of the stated length").p(),
                "scaled": test.observed().scaled,
            })
        })
    };
    let extreme = &catalogs[catalogs.len() - 1];
    let mut result = json!({
        "extreme": timing(extreme),
        "median": timing(&catalogs[catalogs.len() / 2]),
    });
    if args.get(2).is_some_and(|word| word == "spots") {
        result["spots"] = (args[3..].iter())
            .map(|spots| at_spots(events, spots.parse().expect("a whole number"), permutations))
            .collect();
    }
    if args.get(2).is_some_and(|word| word == "direct") {
        let level = fearless_simd::Level::new();
        let (seconds, scaled) =
            best_of(|| fearless_simd::dispatch!(level, _simd => direct(extreme)));
        result["direct"] = json!({"seconds": seconds, "scaled": scaled, "ranks": extreme});
    }
    result
}

/// The seconds for the statistic and for a permutation, where all events share so many epicentres.
/// The catalog is the median one of those simulated.
fn at_spots(events: usize, spots: usize, permutations: u64) -> Value {
    let catalog = |seed| {
        let places = ranks(spots, seed);
        Vec::from_iter(ranks(events, seed).iter().map(|[x, _]| places[x % spots]))
    };
    let statistic = |ranks: &Vec<_>| with_test(ranks, |test, _| test.observed().scaled);
    let mut catalogs: Vec<_> = (0..CATALOGS).map(catalog).collect();
    catalogs.sort_by_cached_key(statistic);
    let median = &catalogs[catalogs.len() / 2];
    let (seconds, _) = with_test(median, |test, scratch| {
        best_of(|| test.simulate(1, 0..permutations, scratch))
    });
    json!({
        "statistic": best_of(|| statistic(median)).0,
        "permutation": seconds / permutations as f64,
    })
}

fn best_of<R>(mut work: impl FnMut() -> R) -> (f64, R) {
    let timed = (0..RUNS).map(|_| {
        let start = Instant::now();
        let result = std::hint::black_box(work());
        (start.elapsed(), result)
    });
    let (best, result) = timed.min_by_key(|run| run.0).expect("a run");
    (best.as_secs_f64(), result)
}

/// Each event's ranks in longitude and latitude, in time order.
fn ranks(events: usize, seed: u64) -> Vec<[usize; 2]> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let [xs, ys] = [(); 2].map(|()| {
        let mut ranks: Vec<_> = (0..events).collect();
        ranks.sort_by_cached_key(|_| random.next_u64());
        ranks
    });
    xs.into_iter().zip(ys).map(Into::into).collect()
}

fn with_test<R>(ranks: &[[usize; 2]], work: impl FnOnce(SpaceTime<'_>, &mut [f64]) -> R) -> R {
    let events = ranks.len();
    let degrees = |rank: usize| rank as f64 / events as f64;
    let quakes: Vec<_> = (ranks.iter().zip(0..))
        .map(|(&[x, y], day)| Quake {
            time: f64::from(day),
            longitude: degrees(x),
            latitude: degrees(y),
            ..Quake::default()
        })
        .collect();
    let quakes = Quakes::new(&quakes).expect("valid events");
    let mut storage = vec![0.0; storage_len(events)];
    let mut scratch = vec![0.0; scratch_len(events)];
    let test = SpaceTime::new(quakes, Quadrants::LowerLeft, &mut storage, &mut scratch);
    work(test.expect("two events"), &mut scratch)
}

/// Visits all n^3 corners, with n C - S K for 64 latitudes at a time in vector registers.
#[inline(always)]
fn direct(ranks: &[[usize; 2]]) -> i32 {
    const WIDTH: usize = 64;
    let events = i32::try_from(ranks.len()).expect("few events");
    let mut by_x: Vec<_> = (0..ranks.len()).collect();
    by_x.sort_by_key(|&event| ranks[event][0]);
    let mut largest = [0; WIDTH];
    for bottom in (0..events).step_by(WIDTH) {
        let ys: [i32; WIDTH] = std::array::from_fn(|lane| bottom + lane as i32);
        // An event's latitude once the corner has passed its longitude.
        let mut passed = vec![i32::MAX; ranks.len()];
        let mut inside = [0; WIDTH];
        for &event in &by_x {
            passed[event] = ranks[event][1] as i32;
            for lane in 0..WIDTH {
                inside[lane] += i32::from(passed[event] <= ys[lane]);
            }
            let mut scaled = [0; WIDTH];
            for &y in &passed {
                for lane in 0..WIDTH {
                    scaled[lane] += if y <= ys[lane] { events } else { 0 } - inside[lane];
                    largest[lane] = largest[lane].max(scaled[lane].abs());
                }
            }
        }
    }
    largest.into_iter().fold(0, i32::max)
}
