//! What the verdict says of steady, isotropic events that a flawed instrument has recorded.

use evstat_tests::calibration::band::{Promise, Rate};
use evstat_tests::calibration::catalogs::{Catalog, LIVE, Window, steady, uniform};
use evstat_tests::calibration::{ANALYZE, ask, replicate};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

use crate::Outcome;
use crate::calibration::Table;

const CATALOGS: u64 = 200;
const EVENTS: usize = 300;

/// A flaw, the flags, the codes of the warnings that name it, and a catalog that has it.
type Case = (
    &'static str,
    &'static str,
    &'static str,
    fn(&mut Random) -> Catalog,
);

const CASES: [Case; 8] = [
    ("rounding to 3 mean waits", "", "round", |random| {
        Window::Given.rounded(steady(random, EVENTS), 3.0, 0)
    }),
    ("dead time of 0.05 mean waits", "", "dead_time", |random| {
        dead(random, 0.05)
    }),
    ("dead time of 0.3 mean waits", "", "dead_time", |random| {
        dead(random, 0.3)
    }),
    (
        "a pause of 30 mean waits, not given",
        "",
        "pause",
        |random| {
            let mut times = steady(random, EVENTS);
            times.retain(|time| !(0.4..0.5).contains(&(time / LIVE)));
            Window::Given.catalog(times)
        },
    ),
    (
        "the smallest 0.3 magnitudes missing in the first half",
        "",
        "incomplete_catalog|magnitudes_drift",
        incomplete,
    ),
    (
        "a ground array, no exposure given",
        "--partitions 10",
        "exposure",
        array,
    ),
    (
        "its latitude 10° off",
        "--partitions 10 --exposure=-25.2,75",
        "exposure",
        array,
    ),
    (
        "its zenith limit 20° too wide",
        "--partitions 10 --exposure=-35.2,80",
        "exposure",
        array,
    ),
];

pub fn all() -> Outcome {
    let columns = ["finding", "warning", "finding without the warning"];
    let mut table = Table::new("When assumptions fail", &["flaw"], &columns);
    for (flaw, flags, code, draw) in CASES {
        let said = replicate(flaw, CATALOGS, |random, index| {
            let json = ask(&format!("{ANALYZE} {flags}"), &draw(random), index, true);
            let warns = code
                .split('|')
                .any(|code| json["warning_codes"].to_string().contains(code));
            let finds = json["verdict"]["finding"] == true;
            [finds, warns, finds && !warns]
        });
        let promises = [Promise::None, Promise::None, Promise::AtMost];
        let rate = |column: usize| {
            [Rate::of(
                said.iter().map(|row| row[column]),
                0.05,
                promises[column],
            )]
        };
        table.row(flaw, &[0, 1, 2].map(rate));
    }
    table.end()
}

/// After each event that it records, the instrument is blind for so many mean waits.
fn dead(random: &mut Random, mean_waits: f64) -> Catalog {
    let mut times = steady(random, EVENTS);
    times.sort_by(f64::total_cmp);
    times.dedup_by(|next, last| *next - *last < mean_waits * LIVE / EVENTS as f64);
    Window::Given.catalog(times)
}

/// Magnitudes from 2 with b = 1, of which those below 2.3 are seen only in the second half.
fn incomplete(random: &mut Random) -> Catalog {
    let mut times = steady(random, 2 * EVENTS);
    times.sort_by(f64::total_cmp);
    let rows = times.into_iter().filter_map(|time| {
        let magnitude = 2.0 - (1.0 - uniform(random)).log10();
        (time > LIVE / 2.0 || magnitude > 2.3).then(|| format!("{time},{magnitude:.2}\n"))
    });
    Catalog {
        text: "time,magnitude\n".to_owned() + &rows.collect::<String>(),
        flags: String::new(),
    }
}

fn array(random: &mut Random) -> Catalog {
    let catalog = Window::Given.catalog(steady(random, 100));
    catalog.with_array_directions(random)
}
