//! The tables of docs/calibration.md for waits, periods and scans of the sky.

use std::path::{Path, PathBuf};

use evstat_tests::calibration::catalogs::{ARRAY, Window, steady};
use evstat_tests::calibration::patterns::{
    CIRCLE, IMPOSTORS, OF_A_SCAN, OF_WAITS, PERIOD, RENEWALS, SOURCES, forecast_coverage,
};
use evstat_tests::calibration::rejections;

use crate::Outcome;
use crate::calibration::{NULL_CATALOGS, Table};

const SEARCHES: [&str; 3] = ["period", "period --harmonics 2", "period --period 7.3"];

pub fn waits() -> Outcome {
    let mut table = Table::new("Waits", &["events"], &OF_WAITS.map(|p| p.0));
    for (events, catalogs) in [(10, NULL_CATALOGS), (50, NULL_CATALOGS), (300, 500)] {
        let draw = |random: &mut _, index| {
            Window::in_turn(index)
                .catalog(steady(random, events))
                .with_sizes(random, 0.0)
        };
        table.row(
            &events.to_string(),
            &rejections(
                "waits --simulations 199",
                &OF_WAITS,
                catalogs,
                draw,
                &format!("waits {events}"),
            ),
        );
    }
    table.end()
}

pub fn forecasts() -> Outcome {
    let (mut table, mut are_right) = (
        Table::new("Forecasts", &["events"], &RENEWALS.map(|law| law.0)),
        true,
    );
    for events in [10, 20, 100] {
        let rates = RENEWALS.map(|(name, law)| [forecast_coverage(name, law, events, 500)]);
        are_right &= events < 20
            || rates
                .iter()
                .all(|[rate]| (85.0..=95.0).contains(&rate.percent()));
        table.row(&events.to_string(), &rates);
    }
    if are_right {
        table.end()
    } else {
        Err("a coverage is outside 85 to 95 %".into())
    }
}

pub fn periods() -> Outcome {
    let mut table = Table::new(
        "Periods",
        &["catalog"],
        &["search, H", "search, Z² of 2", "one period, H"],
    );
    for (events, catalogs) in [(10, NULL_CATALOGS), (50, NULL_CATALOGS), (300, 500)] {
        let draw = |random: &mut _, index| Window::in_turn(index).catalog(steady(random, events));
        let rates = SEARCHES.map(|command| {
            rejections(
                command,
                &[PERIOD],
                catalogs,
                draw,
                &format!("{command} {events}"),
            )[0]
        });
        table.row(&format!("{events} steady"), &rates);
    }
    for (name, draw) in IMPOSTORS {
        let rates = SEARCHES.map(|command| {
            rejections(
                command,
                &[PERIOD],
                500,
                |random, _| draw(random),
                &format!("{command} {name}"),
            )[0]
        });
        table.row(name, &rates);
    }
    table.end()
}

/// A list of four sources.
pub fn write_sources(folder: &Path) -> Outcome<PathBuf> {
    let path = folder.join("sources.csv");
    let rows = "ra,dec,flux\n10,-50,3\n100,0,1\n200,-20,2\n300,15,1\n";
    std::fs::write(&path, rows)?;
    Ok(path)
}

pub fn scans() -> Outcome {
    let columns = [&OF_A_SCAN.map(|p| p.0)[..], &["about sources", "sources"]].concat();
    let (mut table, folder) = (
        Table::new("Scans", &["events", "exposure"], &columns),
        tempfile::tempdir()?,
    );
    let sources = write_sources(folder.path())?;
    for events in [10, 100] {
        for exposure in ["uniform".into(), format!("{},{}", ARRAY[0], ARRAY[1])] {
            let draw = |random: &mut _, _| {
                let times = Window::Given.catalog(steady(random, events));
                if exposure == "uniform" {
                    times.with_directions(random)
                } else {
                    times.with_array_directions(random)
                }
            };
            let command = format!("scan --simulations 199 --radii 3,6,12,24 --exposure={exposure}");
            let (blind, listed) = (
                format!("{command} --grid 5"),
                format!("{command} --sources {}", sources.display()),
            );
            let mut rates = rejections(
                &blind,
                &OF_A_SCAN,
                1000,
                draw,
                &format!("blind {events} {exposure}"),
            );
            rates.extend(rejections(
                &listed,
                &[CIRCLE, SOURCES],
                1000,
                draw,
                &format!("listed {events} {exposure}"),
            ));
            table.row(
                &format!(
                    "{events} | {}",
                    if exposure == "uniform" {
                        "uniform"
                    } else {
                        "ground array"
                    }
                ),
                &rates,
            );
        }
    }
    table.end()
}
