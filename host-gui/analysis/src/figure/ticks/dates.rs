//! Ticks at round steps of the calendar.

use jiff::SignedDuration;
use jiff::civil::{DateTime, date};

use super::{Step, Tick};
use evstat_catalog::calendar::{self, SECONDS_PER_DAY};
use evstat_catalog::clock::TimeUnit;

const SECOND: i64 = 1_000_000;
const MINUTE: i64 = 60 * SECOND;
const HOUR: i64 = 60 * MINUTE;
const DAY: i64 = 24 * HOUR;

/// Steps within a day: a unit in microseconds, its multiples, and how to show the time of day.
const CLOCK_STEPS: [(i64, &[i64], &str); 5] = [
    (1, &[1, 2, 5, 10, 20, 50, 100, 200, 500], "%H:%M:%S%.6f"),
    (1000, &[1, 2, 5, 10, 20, 50, 100, 200, 500], "%H:%M:%S%.3f"),
    (SECOND, &[1, 2, 5, 10, 15, 30], "%H:%M:%S"),
    (MINUTE, &[1, 2, 5, 10, 15, 30], "%H:%M"),
    (HOUR, &[1, 2, 3, 6, 12], "%H:%M"),
];

/// None where the times are not dates, or lie beyond the calendar.
pub fn ticks(unit: TimeUnit, range: [f64; 2], most: usize) -> Option<Vec<Tick>> {
    // Decimal years are their own labels.
    (unit != TimeUnit::Year).then_some(())?;
    let days = [unit.mjd(range[0])?, unit.mjd(range[1])?];
    let ends = [calendar::civil(days[0], 1)?, calendar::civil(days[1], 1)?];
    let least = (days[1] - days[0]) / (most + 1) as f64;
    // A step must be several roundings of the catalog's times long, or the ticks stand unevenly.
    let resolved = 2.0 * f64::EPSILON * range[1].abs() * unit.seconds()? / SECONDS_PER_DAY;
    let least = least.max(resolved);

    let by_clock = CLOCK_STEPS
        .iter()
        .flat_map(|&(unit, counts, layout)| counts.iter().map(move |count| (unit * count, layout)))
        .filter(|&(step, _)| step as f64 >= least * DAY as f64)
        .map(|(step, layout)| times_of_day(ends, step, layout));
    let by_day = [1, 2, 5, 10, 15]
        .into_iter()
        .filter(|&step| f64::from(step) >= least)
        .map(|step| days_of_month(ends, step));
    let by_month = [1, 2, 3, 6]
        .into_iter()
        .filter(|&step| f64::from(step) * 31.0 >= least)
        .map(|step| months(ends, step));
    let found = by_clock
        .chain(by_day)
        .chain(by_month)
        .find(|moments| moments.len() <= most)
        .unwrap_or_else(|| years(ends, most));

    let tick = |(moment, label): (DateTime, String)| {
        let midnight = calendar::day_start(
            moment.year().into(),
            moment.month().into(),
            moment.day().into(),
        )?;
        let seconds = since_midnight(moment) as f64 / SECOND as f64;
        let at = unit.time_at(midnight)? + seconds / unit.seconds()?;
        Some(Tick {
            at: at.clamp(range[0], range[1]),
            label,
        })
    };
    found.into_iter().map(tick).collect()
}

fn since_midnight(moment: DateTime) -> i64 {
    moment.duration_since(moment.start_of_day()).as_micros() as i64
}

/// The first tick of each day names the day.
fn times_of_day([first, last]: [DateTime; 2], step: i64, layout: &str) -> Vec<(DateTime, String)> {
    let skipped = (since_midnight(first) + step - 1) / step;
    let mut named = None;
    (skipped..)
        .map_while(|count| {
            let since = SignedDuration::from_micros(count * step);
            first.start_of_day().checked_add(since).ok()
        })
        .take_while(|&moment| moment <= last)
        .map(|moment| {
            let (day, time) = (moment.date(), moment.strftime(layout));
            match named.replace(day) == Some(day) {
                true => (moment, time.to_string()),
                false => (moment, format!("{} {time}", day.strftime("%Y-%m-%d"))),
            }
        })
        .collect()
}

/// Counted from the first of each month, and never close before the next first.
fn days_of_month([first, last]: [DateTime; 2], step: i8) -> Vec<(DateTime, String)> {
    let round = |day: &DateTime| {
        (day.day() - 1) % step == 0 && 4 * (day.days_in_month() + 1 - day.day()) >= 3 * step
    };
    let days = std::iter::successors(Some(first.start_of_day()), |day| day.tomorrow().ok());
    labelled(days, [first, last], round, "%Y-%m-%d")
}

fn months([first, last]: [DateTime; 2], step: i8) -> Vec<(DateTime, String)> {
    let start = first.first_of_month().start_of_day();
    let months = std::iter::successors(Some(start), |month| month.last_of_month().tomorrow().ok());
    let round = |month: &DateTime| (month.month() - 1) % step == 0;
    labelled(months, [first, last], round, "%Y-%m")
}

fn labelled(
    moments: impl Iterator<Item = DateTime>,
    [first, last]: [DateTime; 2],
    round: impl Fn(&DateTime) -> bool,
    layout: &str,
) -> Vec<(DateTime, String)> {
    moments
        .take_while(|&moment| moment <= last)
        .filter(|moment| *moment >= first && round(moment))
        .map(|moment| (moment, moment.strftime(layout).to_string()))
        .collect()
}

fn years([first, last]: [DateTime; 2], most: usize) -> Vec<(DateTime, String)> {
    let begun = first > first.first_of_year().start_of_day();
    let range = [
        f64::from(first.year()) + f64::from(u8::from(begun)) - 0.25,
        f64::from(last.year()) + 0.25,
    ];
    let (_, years) = Step::fitting(range, most, Step::ONE);
    let new_year = |year: f64| (date(year as i16, 1, 1).into(), year.to_string());
    years.into_iter().map(new_year).collect()
}
