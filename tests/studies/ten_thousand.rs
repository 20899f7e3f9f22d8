//! The tables of docs/calibration.md at 10,000 events, for all but the plain verdict.

use evstat_tests::calibration::catalogs::{ARRAY, Catalog, Window, steady};
use evstat_tests::calibration::models::{self, OF_A_FIT};
use evstat_tests::calibration::patterns::{CIRCLE, OF_A_SCAN, OF_WAITS, PERIOD, SOURCES};
use evstat_tests::calibration::{PValue, SKY, SPACETIME, rejections};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

use crate::Outcome;
use crate::calibration::Table;
use crate::patterns::write_sources;

const EVENTS: usize = 10_000;
const CATALOGS: u64 = 200;

type Draw = fn(&mut Random, u64) -> Catalog;

fn times(random: &mut Random, index: u64) -> Catalog {
    Window::in_turn(index).catalog(steady(random, EVENTS))
}

/// A p-value a row.
pub fn commands() -> Outcome {
    let folder = tempfile::tempdir()?;
    let exposure = format!("--exposure={},{}", ARRAY[0], ARRAY[1]);
    let scan = format!("scan --simulations 99 --radii 3,6,12 {exposure}");
    let sources = write_sources(folder.path())?;
    let on_the_sky: Draw = |random, index| times(random, index).with_array_directions(random);
    let [fit, ks, _, waits, ..] = OF_A_FIT;
    let cases: [(&str, String, &[PValue], Draw); 7] = [
        (
            "`waits`",
            "waits --simulations 99".into(),
            &OF_WAITS,
            |random, index| times(random, index).with_sizes(random, 0.0),
        ),
        ("`period`", "period".into(), &[PERIOD], times),
        (
            "`spacetime`",
            "spacetime --permutations 99 --stop-after 10".into(),
            &[SPACETIME],
            |random, index| times(random, index).with_places(random),
        ),
        (
            "`scan`",
            format!("{scan} --grid 10"),
            &OF_A_SCAN,
            on_the_sky,
        ),
        (
            "`scan --sources`",
            format!("{scan} --sources {}", sources.display()),
            &[CIRCLE, SOURCES],
            on_the_sky,
        ),
        (
            "`sky`",
            format!("sky --partitions 1 {exposure}"),
            &[SKY],
            on_the_sky,
        ),
        (
            "`test --against trend`",
            "test --against trend --simulations 99".into(),
            &[fit, ks, waits],
            |random, _| models::trend(random, EVENTS),
        ),
    ];
    let mut table = Table::new("10,000 events", &["command", "p"], &["rate"]);
    for (name, command, p_values, draw) in cases {
        let rates = rejections(&command, p_values, CATALOGS, draw, name);
        for ((p, ..), rate) in p_values.iter().zip(rates) {
            table.row(&format!("{name} | {p}"), &[rate]);
        }
    }
    table.end()
}

/// Each catalog is simulated and fitted again 99 times, so there are fewer.
pub fn etas() -> Outcome {
    let mut table = Table::new("ETAS, 10,000 events", &["model"], &OF_A_FIT.map(|p| p.0));
    let command = "analyze --against etas --simulations 99";
    let draw = |random: &mut _, _| models::etas(random, [2100.0; 2]);
    table.row(
        "etas",
        &rejections(command, &OF_A_FIT, CATALOGS / 2, draw, "large etas"),
    );
    table.end()
}
