//! The tables of docs/calibration.md. Each row is printed as it ends.

use evstat_tests::calibration::band::{BAND_TAIL, Promise, Rate};
use evstat_tests::calibration::catalogs::{ARRAY, DEPARTURES, Process, WINDOWS, Window, steady};
use evstat_tests::calibration::coverage::{INTERVALS, Prior};
use evstat_tests::calibration::models::{self, BACKGROUND, MODELS, OF_A_FIT};
use evstat_tests::calibration::{ANALYZE, OF_TIMES, SKY, SPACETIME, VERDICT, patterns, rejections};

use crate::Outcome;

pub const NULL_CATALOGS: u64 = 2000;
/// Each is simulated and fitted again up to 399 times.
const FITTED_CATALOGS: u64 = 400;
const PRIOR_DRAWS: u64 = 400;
const POWER_CATALOGS: u64 = 400;
const SIZES: [usize; 3] = [10, 50, 300];
/// The work on places and directions grows as the square.
const SIZES_IN_SPACE: [usize; 3] = [10, 30, 100];

pub fn all() -> Outcome {
    let parts = [
        times(),
        large(),
        crate::ten_thousand::commands(),
        crate::ten_thousand::etas(),
        rounding(),
        crate::assumptions::all(),
        places(),
        sky(),
        crate::patterns::waits(),
        crate::patterns::forecasts(),
        crate::patterns::periods(),
        crate::patterns::scans(),
        models(),
        background(),
        coverage(),
        power(),
    ];
    parts.into_iter().collect()
}

pub fn times() -> Outcome {
    let mut table = Table::new("Times", &["events", "window"], &OF_TIMES.map(|p| p.0));
    for events in SIZES {
        for window in WINDOWS {
            let cell = format!("{events} | {}", window.name());
            let draw = |random: &mut _, _| window.catalog(steady(random, events));
            table.row(
                &cell,
                &rejections(ANALYZE, &OF_TIMES, NULL_CATALOGS, draw, &cell),
            );
        }
    }
    table.end()
}

/// With the replicates that `analyze` chooses, stopping early and simulating smaller catalogs.
pub fn large() -> Outcome {
    let mut table = Table::new("By default", &["events"], &OF_TIMES.map(|p| p.0));
    for (events, catalogs) in [(100, 1000), (10_000, 400)] {
        let draw = |random: &mut _, index| Window::in_turn(index).catalog(steady(random, events));
        let cell = format!("default {events}");
        let rates = rejections("analyze", &OF_TIMES, catalogs, draw, &cell);
        table.row(&events.to_string(), &rates);
    }
    table.end()
}

/// The verdict alone, as the steps in mean waits run from fine to very coarse.
pub fn rounding() -> Outcome {
    let steps = ["0.02", "0.5", "3", "10"];
    let mut table = Table::new("Rounded times", &["events"], &steps);
    for events in [20, 50, 300] {
        let rates = steps.map(|step| {
            let waits: f64 = step.parse().expect("a number");
            let draw = |random: &mut _, index| {
                Window::in_turn(index).rounded(steady(random, events), waits, index)
            };
            // Fewer than five ticks are no catalog.
            let catalogs = NULL_CATALOGS * u64::from(events as f64 >= 5.0 * waits);
            let cell = format!("rounded {events} {step}");
            rejections(ANALYZE, &[VERDICT], catalogs, draw, &cell)[0]
        });
        table.row(&events.to_string(), &rates);
    }
    table.end()
}

pub fn places() -> Outcome {
    let columns = ["spacetime", "with stopping", "in analyze", "verdict"];
    let mut table = Table::new("Places", &["events"], &columns);
    let stopping = "--permutations 199 --stop-after 10";
    let commands = [
        ("spacetime --permutations 199".into(), &[SPACETIME][..]),
        (format!("spacetime {stopping}"), &[SPACETIME]),
        (format!("{ANALYZE} {stopping}"), &[SPACETIME, VERDICT]),
    ];
    for events in SIZES_IN_SPACE {
        let draw = |random: &mut _, index| {
            let catalog = Window::in_turn(index).catalog(steady(random, events));
            catalog.with_places(random)
        };
        let rates = commands.iter().flat_map(|(command, p_values)| {
            let cell = format!("{command} {events}");
            rejections(command, p_values, NULL_CATALOGS, draw, &cell)
        });
        table.row(&events.to_string(), &rates.collect::<Vec<_>>());
    }
    table.end()
}

pub fn sky() -> Outcome {
    let columns = ["ground array", "all sky", "declinations", "verdict"];
    let mut table = Table::new("Directions", &["events"], &columns);
    let array = format!("sky --partitions 10 --exposure={},{}", ARRAY[0], ARRAY[1]);
    let all_sky = format!("{ANALYZE} --partitions 10");
    let declinations = ("declinations", "/sky/declinations_p", Promise::Exact);
    for events in SIZES_IN_SPACE {
        let times = |random: &mut _, index| Window::in_turn(index).catalog(steady(random, events));
        let draw = |random: &mut _, index| times(random, index).with_array_directions(random);
        let cell = format!("array {events}");
        let mut rates = rejections(&array, &[SKY], NULL_CATALOGS, draw, &cell);
        let draw = |random: &mut _, index| times(random, index).with_directions(random);
        let (cell, p_values) = (format!("all sky {events}"), [SKY, declinations, VERDICT]);
        // One sky in 20 fails the test of its declinations, and gets no p-value.
        let catalogs = NULL_CATALOGS + NULL_CATALOGS / 10;
        rates.extend(rejections(&all_sky, &p_values, catalogs, draw, &cell));
        table.row(&events.to_string(), &rates);
    }
    table.end()
}

pub fn models() -> Outcome {
    let mut table = Table::new("Fitted models", &["model"], &OF_A_FIT.map(|p| p.0));
    for (name, draw) in MODELS {
        let command = format!("{ANALYZE} --against {name}");
        let draw = |random: &mut _, _| draw(random);
        table.row(
            name,
            &rejections(&command, &OF_A_FIT, FITTED_CATALOGS, draw, name),
        );
    }
    table.end()
}

/// How often a background of 400 events, and then of 600, is found among about 2,400.
pub fn background() -> Outcome {
    let draw = |random: &mut _, _| models::etas(random, [400.0, 600.0]);
    let command = "analyze --against etas --simulations 99";
    let [rate, _] = rejections(command, &[BACKGROUND], 100, draw, "background")[0];
    println!(
        "A background that rises by half is found in {} of {} catalogs.",
        rate.hits, rate.trials
    );
    match rate.percent() >= 80.0 {
        true => Ok(()),
        false => Err("that is under 80 %".into()),
    }
}

pub fn coverage() -> Outcome {
    let labels = ["mean events", "changes", "window", "prior's mean"];
    let mut table = Table::new("Coverage", &labels, &INTERVALS.map(|interval| interval.0));
    for (mean_events, changes, window, told) in [
        (10.0, 1, Window::Given, true),
        (50.0, 2, Window::Gaps, true),
        (300.0, 1, Window::Given, true),
        (10.0, 1, Window::Given, false),
        (50.0, 2, Window::Gaps, false),
    ] {
        let prior = Prior {
            mean_events,
            changes,
            window,
            told,
        };
        let mean = if told { "true" } else { "default" };
        let label = format!("{mean_events} | {changes} | {} | {mean}", window.name());
        table.row(&label, &prior.coverage(PRIOR_DRAWS).map(|rate| [rate]));
    }
    table.end()
}

pub fn power() -> Outcome {
    let p_values = [&OF_TIMES[..], &[patterns::SIZES]].concat();
    heading(
        "Power",
        &["departure"],
        &Vec::from_iter(p_values.iter().map(|p| p.0)),
    );
    for (name, process) in DEPARTURES.into_iter().chain([("sizes", steady as Process)]) {
        let draw = |random: &mut _, _| {
            let catalog = Window::Given.catalog(process(random, 100));
            if name == "sizes" {
                catalog.with_sizes(random, 0.2)
            } else {
                catalog
            }
        };
        let rates = rejections(ANALYZE, &p_values, POWER_CATALOGS, draw, name);
        let cells = rates.iter().map(|[rate, _]| {
            if rate.trials == 0 {
                " - |".into()
            } else {
                format!(" {:.0} |", rate.percent())
            }
        });
        println!("| {name} |{}", cells.collect::<String>());
    }
    Ok(())
}

fn heading(title: &str, labels: &[&str], columns: &[&str]) {
    let names = [labels, columns].concat();
    println!("\n## {title}\n\n| {} |", names.join(" | "));
    println!("|{}", "---|".repeat(names.len()));
}

/// Rates in per cent, with a star on those outside their band.
pub struct Table {
    title: &'static str,
    rates: Vec<Rate>,
}

impl Table {
    pub fn new(title: &'static str, labels: &[&str], columns: &[&str]) -> Self {
        heading(title, labels, columns);
        Self {
            title,
            rates: Vec::new(),
        }
    }

    pub fn row<const LEVELS: usize>(&mut self, label: &str, cells: &[[Rate; LEVELS]]) {
        let show = |rate: Rate| {
            let star = if rate.promise != Promise::None && rate.is_outside(BAND_TAIL) {
                "\\*"
            } else {
                ""
            };
            format!("{:.2}{star}", rate.percent())
        };
        let texts = cells.iter().map(|cell| match cell[0].trials {
            0 => "-".into(),
            _ => cell.map(show).join(" / "),
        });
        println!("| {label} | {} |", texts.collect::<Vec<_>>().join(" | "));
        self.rates
            .extend(cells.iter().flatten().filter(|rate| rate.trials > 0));
    }

    pub fn end(mut self) -> Outcome {
        let bands = self.rates.iter().map(|rate| {
            let [low, high] = rate
                .band(BAND_TAIL)
                .map(|hits| Rate { hits, ..*rate }.percent());
            let (trials, level) = (rate.trials, 100.0 * rate.level);
            format!("\nThe band at {level} % of {trials} catalogs is {low:.2} to {high:.2} %.")
        });
        let bands: std::collections::BTreeSet<_> = bands.collect();
        println!("{}", String::from_iter(bands));

        self.rates.retain(|rate| rate.promise != Promise::None);
        let count = |which: fn(&&Rate) -> bool| self.rates.iter().filter(which).count();
        let tails = self.rates.len() + count(|rate| rate.promise == Promise::Exact);
        println!(
            "Outside their band: {} of {} judged rates. Chance puts up to {:.1} there on average.",
            count(|rate| rate.is_outside(BAND_TAIL)),
            self.rates.len(),
            tails as f64 * BAND_TAIL
        );
        match count(|rate| rate.fails()) {
            0 => Ok(()),
            failed => Err(format!("{}: {failed} rates are beyond chance", self.title).into()),
        }
    }
}
