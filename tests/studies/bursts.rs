//! The figures on bursts and dips in docs/methods/changes.md.

use evstat_tests::calibration::bursts::{Burst, LEAST_COVERAGE, share};
use evstat_tests::calibration::catalogs::{Window, steady};
use evstat_tests::calibration::{LEVELS, ask, replicate};

use crate::Outcome;

const CATALOGS: u64 = 200;
const STEADY_CATALOGS: u64 = 2000;

pub fn bursts() -> Outcome {
    coverage(&[1e1, 1e2, 1e3, 1e4, 1e5, 1e6])
}

pub fn dips() -> Outcome {
    coverage(&[1e-1, 1e-2, 1e-4])
}

fn coverage(ratios: &[f64]) -> Outcome {
    println!("| ratio | holds the truth | needs two changes | advises more |\n|---|---|---|---|");
    let mut short = Vec::new();
    for &ratio in ratios {
        let burst = Burst {
            ratio,
            events: [30.0, 1000.0],
            max_changes: 4,
        };
        let outcomes = burst.outcomes("", CATALOGS);
        let holds = share(&outcomes, |outcome| outcome.holds);
        println!(
            "| {ratio:e} | {:.1} | {:.1} | {:.1} |",
            100.0 * holds,
            100.0 * share(&outcomes, |outcome| outcome.needs_two),
            100.0 * share(&outcomes, |outcome| outcome.advises_more),
        );
        if holds < LEAST_COVERAGE {
            short.push(ratio);
        }
    }
    match short.is_empty() {
        true => Ok(()),
        false => Err(format!("the intervals fall short at the ratios {short:?}").into()),
    }
}

/// What choosing the prior does to catalogs with a steady rate.
pub fn steady_rates() -> Outcome {
    println!("| events | wide prior | p at most 0.05 | p at most 0.01 |\n|---|---|---|---|");
    for events in [10, 50, 300] {
        let cell = format!("choice of prior {events}");
        let found = replicate(&cell, STEADY_CATALOGS, |random, index| {
            let catalog = Window::in_turn(index).catalog(steady(random, events));
            let changes = &ask("changes", &catalog, index, true)["changes"];
            let p = changes["p_bound"].as_f64().expect("a number");
            (changes["prior"]["kind"] == "wide", p)
        });
        let wide = found.iter().filter(|(is_wide, _)| *is_wide).count();
        let rejected = LEVELS.map(|level| found.iter().filter(|(_, p)| *p <= level).count());
        println!("| {events} | {wide} | {} | {} |", rejected[0], rejected[1]);
        let mut levels = LEVELS.into_iter().zip(rejected);
        if levels.any(|(level, count)| count as f64 > level * STEADY_CATALOGS as f64) {
            return Err(format!("p_bound is above its level for {events} events").into());
        }
    }
    Ok(())
}
