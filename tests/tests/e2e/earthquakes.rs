//! `decluster`, `spacetime` and `compare`.

mod compare;
mod decluster;
mod history;
mod kept;
mod neighbours;
mod output;
mod southern_california;
mod spacetime;

use evstat_tests::{Run, assert_fits_the_line, evstat_with_input};

const HEADER: &str = "time,latitude,longitude,depth,mag,id\n";

/// Runs a command on a catalog whose numeric times are days. The flags are split at spaces.
fn run(command: &str, catalog: &str, flags: &str) -> Run {
    let args = [command, "-", "--time-unit", "d"].into_iter();
    let args: Vec<_> = args.chain(flags.split_whitespace()).collect();
    evstat_with_input(&args, catalog)
}

/// A column of CSV without quotes.
fn column<'a>(csv: &'a str, name: &str) -> Vec<&'a str> {
    let mut rows = csv.lines().map(|line| line.split(','));
    let index = rows.next().unwrap().position(|cell| cell == name).unwrap();
    rows.map(|mut row| row.nth(index).unwrap()).collect()
}

/// Numbers from 0 to 1, the same in every run.
fn uniforms() -> impl FnMut() -> f64 {
    let mut state = 1u64;
    move || {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1);
        (state >> 40) as f64 / f64::from(1 << 24)
    }
}

/// 300 made-up events in 3,000 days. `place` turns two offsets within 2 degrees into a
/// latitude and a longitude.
fn scattered(place: impl Fn(f64, f64) -> (f64, f64)) -> String {
    let mut uniform = uniforms();
    let rows = (0..300).map(|id| {
        let (latitude, longitude) = place(4.0 * uniform() - 2.0, 4.0 * uniform() - 2.0);
        let (time, magnitude) = (3000.0 * uniform(), 3.5 - (1.0 - uniform()).log10());
        format!("{time},{latitude},{longitude},10,{magnitude:.2},{id}\n")
    });
    HEADER.to_owned() + &rows.collect::<String>()
}

/// The same events about Greenwich, then written from 0 to 360, then across the date line.
fn shifted_in_longitude() -> [String; 3] {
    [
        scattered(|north, east| (north, east)),
        scattered(|north, east| (north, east.rem_euclid(360.0))),
        scattered(|north, east| (north, east.rem_euclid(360.0) - 180.0)),
    ]
}
