//! The measured false-alarm interval over the one asked for, on streams the fit has not seen.

use std::ops::RangeInclusive;

use evstat_core::stream::Threshold;

use crate::Outcome;
use crate::steady::{DIRECTIONS, Feed, Mode, Trial};

/// Events between alarms, and the alarms to expect in the simulation.
const INTERVALS: [(f64, f64); 4] = [(1e3, 2000.0), (1e4, 1000.0), (1e5, 200.0), (1e6, 120.0)];
const SHORTER_INTERVALS: [(f64, f64); 3] = [(1e3, 2000.0), (1e4, 1000.0), (1e5, 400.0)];
const MODES: [Mode; 3] = [Mode::Unknown, Mode::Known, Mode::Tracking(1e3)];
const OTHER_MEMORIES: [Mode; 3] = [
    Mode::Tracking(10.0),
    Mode::Tracking(100.0),
    Mode::Tracking(3e4),
];
const PER_STEP: [f64; 4] = [0.1, 1.0, 8.0, 64.0];

struct Column {
    title: String,
    feed: Feed,
    interval: f64,
    alarms: f64,
}

pub fn run() -> Outcome {
    let fine = |(interval, alarms)| Column {
        title: format!("{interval:e}"),
        feed: Feed::Events,
        interval,
        alarms,
    };
    let stepped = |name: &str, feed: fn(f64) -> Feed| {
        PER_STEP.map(|mean| Column {
            title: format!("{mean} a {name}"),
            feed: feed(mean),
            interval: 1e4,
            alarms: 200.0,
        })
    };
    let mut seed = 1 << 32;
    let (close, near) = (0.75..=1.5, 0.5..=2.0);
    let misses = table(&MODES, &INTERVALS.map(fine), &close, &mut seed)?
        + table(
            &OTHER_MEMORIES,
            &SHORTER_INTERVALS.map(fine),
            &close,
            &mut seed,
        )?
        + table(&MODES, &stepped("bin", Feed::Bins), &near, &mut seed)?
        + table(&MODES, &stepped("step", Feed::Coarse), &near, &mut seed)?;
    if misses > 0 {
        return Err(format!("{misses} intervals, marked !, are out of bounds").into());
    }
    Ok(())
}

/// Prints one table, and returns how many of its cells are out of bounds.
fn table(
    modes: &[Mode],
    columns: &[Column],
    bounds: &RangeInclusive<f64>,
    seed: &mut u64,
) -> Outcome<usize> {
    let titles: Vec<_> = columns.iter().map(|column| column.title.as_str()).collect();
    println!("| baseline | direction | {} |", titles.join(" | "));
    println!("|---|---|{}", "---|".repeat(columns.len()));
    let mut misses = 0;
    for &mode in modes {
        for direction in DIRECTIONS {
            print!(
                "| {} | {} |",
                mode.name(),
                format!("{direction:?}").to_lowercase()
            );
            for column in columns {
                let ticks = column.interval * column.feed.ticks_per_event();
                let trial = Trial {
                    mode,
                    direction,
                    threshold: Threshold::FalseAlarmEvery(ticks as u64),
                    feed: column.feed,
                };
                *seed += 1;
                let alarms = trial.alarms(column.interval * column.alarms, *seed)?;
                let ratio = column.alarms / alarms;
                let missed = !bounds.contains(&ratio);
                misses += usize::from(missed);
                let mark = if missed { " !" } else { "" };
                print!(" {ratio:.2} ± {:.2}{mark} |", ratio / alarms.sqrt());
            }
            println!();
        }
    }
    println!();
    Ok(misses)
}
