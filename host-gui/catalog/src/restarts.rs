//! Clocks that wrap or start anew, which sorting the rows would hide.

use std::fmt;
use std::str::FromStr;

use anyhow::{Result, bail};

use crate::calendar::SECONDS_PER_DAY;
use crate::digits::counted;
use crate::precise::Precise;
use crate::{Table, TimeUnit, Warning, fault, format, warning};

/// So many rows on either side of a step back tell it from a stray row.
const RUN: usize = 5;

/// What to do where numeric times begin anew.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Restarts {
    /// The clock was reset: each run follows the one before, with no pause.
    Join,
    /// The runs share one clock, and the rows are only out of order.
    Sort,
}

/// Makes the times of these rows run on where their clock did not.
pub fn mend(
    table: &Table,
    rows: &[usize],
    (highs, lows): (&mut [f64], &mut [f64]),
    unit: TimeUnit,
    wanted: Option<Restarts>,
) -> Result<Option<Warning>> {
    // Dates do not restart, and other formats define their clocks.
    let is_log = (format::PLAIN.contains(&table.format) || table.format == "xlsx")
        && table.files.len() <= 1
        && unit.mjd(0.0).is_none();
    if !wanted.map_or(is_log, |wanted| wanted == Restarts::Join) {
        return Ok(None);
    }
    let Some(runs) = Runs::find(highs, wanted.is_some()) else {
        return Ok(None);
    };
    let times = match runs.starts.len() {
        1 => "once".into(),
        count => counted(count, "time"),
    };
    let place = table.place(rows[runs.starts[0]]);
    let label = runs.label(table, rows).filter(|_| wanted.is_none());
    let period = runs.period(highs, unit).filter(|_| label.is_none());
    if wanted.is_none() && period.is_none() {
        let near_origin =
            |&at: &usize| 10.0 * (highs[at] - runs.least) <= highs[at - 1] - runs.least;
        match (runs.starts.iter().any(near_origin), label) {
            (false, _) => return Ok(None),
            (true, Some(column)) => {
                return Ok(Some(warning!(
                    "clock_ran_backward",
                    "The times begin anew where column {} changes, first on {place}, and the rows \
                     were sorted. If the clock was reset there, add `restarts join`.",
                    table.label(column)
                )));
            }
            // A few rows at the end are as likely additions to the table.
            (true, None) if 5 * (highs.len() - runs.starts[0]) < highs.len() => {
                return Ok(Some(warning!(
                    "clock_ran_backward",
                    "The times begin anew on {place}, and the rows were sorted. If the clock was \
                     reset there, add `restarts join`."
                )));
            }
            (true, None) => bail!(fault!(
                "clock_restarts",
                "the times begin anew {times}, first on {place}: add `restarts join` if the clock \
                 was reset, or `restarts sort` if the rows are only out of order"
            )),
        }
    }
    // A clock that is reset starts from 0, unless no run begins near there.
    let origin = match (0.0..10.0 * runs.wait).contains(&runs.least) {
        true => 0.0,
        false => runs.least - runs.wait,
    };
    let lengths = runs
        .starts
        .iter()
        .map(|&at| period.unwrap_or(highs[at - 1] - origin));
    let mut steps = runs.starts.iter().zip(Vec::from_iter(lengths)).peekable();
    let mut shift = 0.0;
    for (at, (high, low)) in highs.iter_mut().zip(lows).enumerate() {
        shift += steps
            .next_if(|step| *step.0 == at)
            .map_or(0.0, |step| step.1);
        let time = Precise {
            high: *high,
            low: *low,
        }
        .plus(shift);
        (*high, *low) = (time.high, time.low);
    }
    Ok(Some(match period {
        Some(period) => warning!(
            "clock_wraps",
            "The clock wraps at {period} {times}, first on {place}, and the times after that are \
             counted on. If the rows are only out of order, add `restarts sort`."
        ),
        None => warning!(
            "clock_reset",
            "The times begin anew {times}, first on {place}. The runs are joined end to end, and \
             the time between them is left out."
        ),
    }))
}

/// The stretches of a file in which its times rise.
struct Runs {
    /// Where each but the first begins.
    starts: Vec<usize>,
    least: f64,
    /// The mean wait within them.
    wait: f64,
}

impl Runs {
    /// None if the times never fall far, or are in no order. If the user `is_sure`, runs may be short.
    fn find(times: &[f64], is_sure: bool) -> Option<Self> {
        let falls = (1..times.len()).filter(|&at| times[at] < times[at - 1]);
        let count = falls.clone().count();
        if count == 0 || (!is_sure && 10 * count > times.len()) {
            return None;
        }
        let least = times.iter().copied().fold(f64::INFINITY, f64::min);
        let is_far = |&at: &usize| 2.0 * (times[at] - least) <= times[at - 1] - least;
        let lasts = |&at: &usize| {
            let later = times[(at + RUN).min(times.len() - 1)];
            let earlier = times[at.saturating_sub(RUN + 1)];
            let is_inside = at > RUN && at + RUN < times.len();
            is_sure || (is_inside && later < times[at - 1] && earlier > times[at])
        };
        let starts = Vec::from_iter(falls.filter(is_far).filter(lasts));
        let fallen: f64 = starts.iter().map(|&at| times[at - 1] - times[at]).sum();
        let waits = (times.len() - 1 - starts.len()).max(1);
        let wait = (times[times.len() - 1] - times[0] + fallen) / waits as f64;
        (!starts.is_empty()).then_some(Self {
            starts,
            least,
            wait,
        })
    }

    /// The period of a timer that overflows or of a day, if it leaves a usual wait at every step.
    fn period(&self, times: &[f64], unit: TimeUnit) -> Option<f64> {
        let are_whole = times.iter().all(|time| time.fract() == 0.0);
        let ticks = [16, 24, 31, 32].map(|bits| (1u64 << bits) as f64);
        let second = unit.seconds().unwrap_or(1.0);
        // 32 bits of microseconds or milliseconds, in the catalog's unit.
        let others = [4294.967296, 4_294_967.296, SECONDS_PER_DAY].map(|length| length / second);
        let greatest = times.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        // A steady stream exceeds this once in 3,000 files, though a step favours long waits.
        let longest = self.wait * (11.0 + (self.starts.len() as f64).ln());
        let fits = |&period: &f64| {
            let wait = |at: usize| times[at] + period - times[at - 1];
            greatest < period
                && greatest - self.least < period
                && self
                    .starts
                    .iter()
                    .all(|&at| wait(at) <= longest.min(period / 4.0))
        };
        (ticks.into_iter().filter(|_| are_whole).chain(others)).find(fits)
    }

    /// A column that changes where the runs do and seldom elsewhere, as that of a detector would.
    fn label(&self, table: &Table, rows: &[usize]) -> Option<usize> {
        table.columns.iter().position(|column| {
            let changes = |&at: &usize| column.text(rows[at]) != column.text(rows[at - 1]);
            let most = 3 * self.starts.len();
            self.starts.iter().all(changes) && (1..rows.len()).filter(changes).nth(most).is_none()
        })
    }
}

impl FromStr for Restarts {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text {
            "join" => Ok(Self::Join),
            "sort" => Ok(Self::Sort),
            _ => Err("write join or sort".into()),
        }
    }
}

impl fmt::Display for Restarts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Join => "join",
            Self::Sort => "sort",
        })
    }
}

crate::scalar_by_text!(Restarts; signed: false);
