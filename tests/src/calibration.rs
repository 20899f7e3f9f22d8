//! How often evstat's p-values fall below a level, and its intervals hold the truth, over many
//! simulated catalogs. The study and the quick test share it.

pub mod band;
pub mod bursts;
pub mod catalogs;
pub mod coverage;
pub mod models;
pub mod patterns;

use rand_xoshiro::{Xoshiro256PlusPlus as Random, rand_core::SeedableRng};
use serde_json::Value;

use band::{Promise, Rate};
use catalogs::Catalog;

pub const LEVELS: [f64; 2] = [0.05, 0.01];

/// A p-value's name, its place in the JSON, and what it promises.
pub type PValue = (&'static str, &'static str, Promise);

pub const VERDICT: PValue = ("verdict", "/verdict/p", Promise::AtMost);
/// Ties among permutations make it conservative for few events.
pub const SPACETIME: PValue = ("space-time", "/spacetime/p", Promise::AtMost);
pub const SKY: PValue = ("sky", "/sky/p", Promise::AtMost);
pub const OF_TIMES: [PValue; 12] = [
    ("KS", "/tests/ks/p", Promise::Exact),
    ("multinomial", "/tests/multinomial/p", Promise::AtMost),
    ("nominal", "/tests/multinomial/p_nominal", Promise::None),
    ("conditional", "/tests/conditional/p", Promise::AtMost),
    ("Brown-Zhao", "/tests/brown_zhao/p", Promise::AtMost),
    ("Bonferroni", "/tests/p_bonferroni", Promise::AtMost),
    ("waits", "/tests/waiting_times/p", Promise::Exact),
    ("Ripley", "/ripley/p_global", Promise::Exact),
    ("scales", "/ripley/scales/p_global", Promise::Exact),
    ("changes", "/changes/p_bound", Promise::AtMost),
    patterns::PERIOD,
    VERDICT,
];

/// With 399 simulations both levels are exact, and each test can still decide the verdict.
pub const ANALYZE: &str = "analyze --simulations 399";

/// The rates of each p-value at the [`LEVELS`], among the catalogs for which it is reported.
pub fn rejections(
    command: &str,
    p_values: &[PValue],
    catalogs: u64,
    draw: impl Fn(&mut Random, u64) -> Catalog + Sync,
    cell: &str,
) -> Vec<[Rate; 2]> {
    let found = replicate(cell, catalogs, |random, index| {
        let json = ask(command, &draw(random, index), index, true);
        let read = |(_, pointer, _): &PValue| json.pointer(pointer)?.as_f64();
        p_values.iter().map(read).collect::<Vec<_>>()
    });
    let rates = p_values.iter().enumerate().map(|(column, &(.., promise))| {
        LEVELS.map(|level| {
            let reported = found.iter().filter_map(|row| row[column]);
            Rate::of(reported.map(|p| p <= level), level, promise)
        })
    });
    rates.collect()
}

/// The JSON of a command on a catalog, from reading its text onward.
pub fn ask(command: &str, catalog: &Catalog, seed: u64, p_values_only: bool) -> Value {
    let line = format!("{command} - {} --seed {seed} --threads 1", catalog.flags);
    let words: Vec<_> = line.split_whitespace().collect();
    evstat::internals::answer(&words, catalog.text.as_bytes(), p_values_only)
        .unwrap_or_else(|error| panic!("{line}: {error:#}\n{}", catalog.text))
}

/// One draw, whose random numbers follow from its name.
pub fn drawn<T: Send>(name: &str, draw: impl Fn(&mut Random) -> T + Sync) -> T {
    replicate(name, 1, |random, _| draw(random)).remove(0)
}

/// Runs `work` on every core. A replicate's random numbers follow from the cell's name and its
/// index, so cells are independent and there is no seed to choose.
pub fn replicate<T: Send>(
    cell: &str,
    count: u64,
    work: impl Fn(&mut Random, u64) -> T + Sync,
) -> Vec<T> {
    let mut name = flate2::Crc::new();
    name.update(cell.as_bytes());
    let first_seed = u64::from(name.sum()) << 32;
    let threads = std::thread::available_parallelism().map_or(1, usize::from);
    let share = |thread: usize| {
        let indices = (thread as u64..count).step_by(threads);
        let one = |index| work(&mut Random::seed_from_u64(first_seed + index), index);
        indices.map(one).collect::<Vec<_>>()
    };
    std::thread::scope(|scope| {
        let shares: Vec<_> = (0..threads)
            .map(|thread| scope.spawn(move || share(thread)))
            .collect();
        let ended = shares.into_iter().map(|share| share.join());
        ended.flat_map(|share| share.expect("no failure")).collect()
    })
}
