//! ZMAP: a table of numbers whose columns are known by their order.

use anyhow::{Result, ensure};

use super::{column, iso_time};
use crate::calendar::{self, SECONDS_PER_DAY};
use crate::cell::{self, NumberReader};
use crate::digits::counted;
use crate::format::delimited;
use crate::table::Cells;
use crate::{Reading, Role, Table, roles};

/// Each column's name, how a header may begin it, and its role.
const COLUMNS: [(&str, &str, Option<Role>); 10] = [
    ("longitude", "lon", Some(Role::Longitude)),
    ("latitude", "lat", Some(Role::Latitude)),
    ("year", "y dec", None),
    ("month", "mo", None),
    ("day", "d", None),
    ("magnitude", "mag mw ml", Some(Role::Magnitude)),
    ("depth", "dep", Some(Role::Depth)),
    ("hour", "h", None),
    ("minute", "mi", None),
    ("second", "sec ss", None),
];
const WIDTHS: std::ops::RangeInclusive<usize> = 9..=13;
/// How many lines decide whether a table is ZMAP.
pub const SAMPLE_LINES: usize = 200;
const YEAR: usize = 2;
const DAY: usize = 4;
const HOUR: usize = 7;
const SECOND: usize = 9;
/// Programs differ by some days in how they turn a date into a decimal year.
const SLACK_DAYS: f64 = 5.0;

/// Whether at least half of the first rows fit, and no header says otherwise.
pub fn recognises(text: &str) -> bool {
    let (mut rows, mut fitting) = (0, 0);
    for line in text.lines().take(SAMPLE_LINES) {
        let cells = split(line);
        let is_comment = line.trim_start().starts_with(['#', '%']);
        if !is_comment && cells.iter().any(|cell| cell::any_number(cell).is_some()) {
            rows += 1;
            fitting += usize::from(fits(&cells));
        } else if fitting == 0 && is_other_header(&cells) {
            return false;
        }
    }
    fitting > 0 && 2 * fitting >= rows
}

fn split(line: &str) -> Vec<&str> {
    let cells = |separator: &dyn Fn(char) -> bool| -> Vec<_> {
        let cells = line.split(separator);
        let cells = cells.map(|cell| cell.trim_matches(|c: char| c.is_whitespace() || c == '"'));
        let filled = cells.filter(|cell| !matches!(*cell, "" | "#" | "%"));
        filled.take(WIDTHS.end() + 1).collect()
    };
    // A comma parts the cells only if nothing else does.
    let spaced = cells(&|c| c.is_whitespace() || c == ';' || c == '|');
    match spaced.len() >= *WIDTHS.start() && !spaced[0].ends_with(',') {
        true => spaced,
        false => cells(&|c| c.is_whitespace() || c == ','),
    }
}

fn fits(cells: &[&str]) -> bool {
    let number =
        |text: &&str| cell::any_number(text).or(cell::is_missing(text).then_some(f64::NAN));
    let numbers: Option<Vec<_>> = cells.iter().map(number).collect();
    let Some(
        &[
            lon,
            lat,
            year,
            month,
            day,
            magnitude,
            depth,
            hour,
            minute,
            ref rest @ ..,
        ],
    ) = numbers.as_deref()
    else {
        return false;
    };
    let within = |value: f64, low, high| value.is_nan() || (low..=high).contains(&value);
    let whole =
        |value: f64, high| within(value, 0.0, high) && (value.is_nan() || value.fract() == 0.0);
    WIDTHS.contains(&cells.len())
        && within(lon, -180.0, 360.0)
        && within(lat, -90.0, 90.0)
        && (1000.0..2200.0).contains(&year)
        && whole(month, 12.0)
        && whole(day, 31.0)
        && within(magnitude, -8.0, 10.0)
        && within(depth, -10.0, 800.0)
        && whole(hour, 24.0)
        && whole(minute, 60.0)
        && rest.first().is_none_or(|&second| within(second, 0.0, 61.0))
}

/// Whether the line names columns, and not those of ZMAP in their order.
fn is_other_header(names: &[&str]) -> bool {
    let agrees = |(name, (_, starts, _)): (&&str, (&str, &str, _))| {
        let name = roles::key(name);
        starts.split(' ').any(|start| name.starts_with(start))
    };
    let names_time = |name: &&str| Role::Time.rank(name).is_some();
    names.iter().filter(|name| roles::is_known(name)).count() >= 2
        && (!names.iter().zip(COLUMNS).all(agrees) || names.iter().skip(SECOND).any(names_time))
}

/// Names the columns, and adds one with the time.
pub fn read(text: &str, reading: &mut Reading) -> Result<Table> {
    let mut table = delimited::read(text, reading)?;
    table.format = "zmap";
    if table.is_empty() {
        return Ok(table);
    }
    // Separators at the end of every line make no columns.
    let rows = table.len();
    while (table.columns.last()).is_some_and(|last| (0..rows).all(|row| last.text(row).is_empty()))
    {
        table.columns.pop();
    }
    ensure!(
        WIDTHS.contains(&table.columns.len()),
        "it has {}, and ZMAP has 9 to 13: check `format`. If the file was cut off, fetch it again",
        counted(table.columns.len(), "column")
    );
    table.notes.retain(|note| note != delimited::NO_HEADER);
    for (column, (name, _, role)) in table.columns.iter_mut().zip(COLUMNS) {
        (column.name, column.role) = (name.into(), role);
        column.unit = (role == Some(Role::Depth)).then(|| "km".into());
    }
    let stamps = stamps(&table, reading)?;
    let years = Years::survey(&stamps);
    let (mut kept, mut instants) = (Vec::new(), Vec::new());
    for stamp in &stamps {
        match years.instant(stamp) {
            Ok(instant) => {
                kept.push(stamp.row);
                instants.push(instant);
            }
            Err((at, complaint)) => reading.bad_row(table.bad_cell(stamp.row, at, complaint))?,
        }
    }
    if kept.len() < rows {
        keep_rows(&mut table, &kept);
    }
    add_times(&mut table, &instants);
    Ok(table)
}

/// The numbers of a row's time, NaN where they are missing.
struct Stamp {
    row: usize,
    year: f64,
    month: f64,
    day: f64,
    clock: [f64; 3],
}

fn stamps(table: &Table, reading: &mut Reading) -> Result<Vec<Stamp>> {
    let readers: Vec<_> = (0..table.columns.len())
        .map(|column| NumberReader::new(table, column))
        .collect();
    let stamp = |row| -> Result<Stamp> {
        let number = |column| {
            readers
                .get(column)
                .map_or(Ok(f64::NAN), |r: &NumberReader<'_>| r.number(row))
        };
        Ok(Stamp {
            row,
            year: number(YEAR)?,
            month: number(YEAR + 1)?,
            day: number(DAY)?,
            clock: [number(HOUR)?, number(HOUR + 1)?, number(SECOND)?],
        })
    };
    let mut stamps = Vec::with_capacity(table.len());
    for row in 0..table.len() {
        match stamp(row) {
            Ok(stamp) => stamps.push(stamp),
            Err(error) => reading.bad_row(error)?,
        }
    }
    Ok(stamps)
}

impl Stamp {
    fn day_in(&self, year: f64) -> Option<f64> {
        (self.month.fract() == 0.0 && self.day.fract() == 0.0).then_some(())?;
        calendar::day_start(year as i32, self.month as i32, self.day as i32)
    }

    /// The year and day nearest to the decimal year, if they agree with it to these decimals.
    fn nearest_day(&self, decimals: i32) -> Option<(f64, f64)> {
        let stated = calendar::mjd_of_year(self.year)?;
        let tolerance = SLACK_DAYS + 366.0 * 0.1f64.powi(decimals.max(1));
        [0.0, -1.0, 1.0].into_iter().find_map(|shift| {
            let year = self.year.floor() + shift;
            let day = self.day_in(year)?;
            ((day - stated).abs() <= tolerance).then_some((year, day))
        })
    }
}

/// How many decimals a year has. Past 12 they are noise.
fn decimals(year: f64) -> i32 {
    let is_enough = |&count: &i32| {
        let scale = 10f64.powi(count);
        (year * scale).round() / scale == year
    };
    (0..12).find(is_enough).unwrap_or(12)
}

/// How a file writes its years.
struct Years {
    /// The most that any year has.
    decimals: i32,
    /// Whether some year is whole, and not because it was rounded at New Year.
    any_whole: bool,
}

/// A row's time.
struct Instant {
    day: f64,
    seconds: f64,
    /// The seconds that the decimal year adds, unless it contradicts the clock.
    refinement: Option<f64>,
    crosses_new_year: bool,
    lacks_clock: bool,
}

impl Years {
    fn survey(stamps: &[Stamp]) -> Self {
        let years = stamps
            .iter()
            .map(|stamp| stamp.year)
            .filter(|year| !year.is_nan());
        let decimals = years.map(decimals).max().unwrap_or(0);
        let is_whole = |stamp: &Stamp| {
            stamp.year.fract() == 0.0 && stamp.month > 0.0 && stamp.nearest_day(decimals).is_none()
        };
        Self {
            decimals,
            any_whole: stamps.iter().any(is_whole),
        }
    }

    /// The row's time, or the column at fault and a complaint.
    fn instant(&self, stamp: &Stamp) -> Result<Instant, (usize, &'static str)> {
        let stated = calendar::mjd_of_year(stamp.year)
            .filter(|_| stamp.year >= 100.0)
            .ok_or((YEAR, "is not a year with its century: write it in full"))?;
        let is_decimal = stamp.year.fract() != 0.0;
        if is_decimal && (stamp.month.is_nan() || stamp.month == 0.0) {
            return Ok(Instant {
                day: stated.floor(),
                seconds: (stated - stated.floor()) * SECONDS_PER_DAY,
                refinement: Some(0.0),
                crosses_new_year: false,
                lacks_clock: false,
            });
        }
        let (year, day) = self.date(stamp)?;
        let [hour, minute, second] = stamp
            .clock
            .map(|part| if part.is_nan() { 0.0 } else { part });
        let seconds = calendar::seconds_of_day(hour, minute, second)
            .ok_or((HOUR, "is not the start of a valid time of day: correct it"))?;
        let excess = (stated - day) * SECONDS_PER_DAY - seconds;
        Ok(Instant {
            day,
            seconds,
            refinement: self.refinement(excess, stamp.clock[2]),
            crosses_new_year: year != stamp.year.floor(),
            lacks_clock: stamp.clock[0].is_nan(),
        })
    }

    fn date(&self, stamp: &Stamp) -> Result<(f64, f64), (usize, &'static str)> {
        const NO_DAY: (usize, &str) = (DAY, "is not a day of that year and month: correct it");
        let as_written = stamp
            .day_in(stamp.year)
            .map(|day| (stamp.year, day))
            .ok_or(NO_DAY);
        if stamp.year.fract() != 0.0 {
            let contradiction = (
                YEAR,
                "does not fall on the row's month and day: correct one of them",
            );
            let nearest = stamp.nearest_day(decimals(stamp.year));
            return nearest.ok_or(as_written.err().unwrap_or(contradiction));
        }
        match stamp
            .nearest_day(self.decimals)
            .filter(|_| self.decimals > 0)
        {
            Some((year, _)) if year != stamp.year && self.any_whole => Err((
                YEAR,
                "may be a whole year or a decimal one rounded up, as the file has both kinds: \
                 write it with its fraction, such as 2011.999",
            )),
            Some(nearest) => Ok(nearest),
            None => as_written,
        }
    }

    /// What a decimal year knows beyond a clock that was cut to whole seconds or minutes.
    fn refinement(&self, excess: f64, second: f64) -> Option<f64> {
        let unit = if second.is_nan() { 60.0 } else { 1.0 };
        // The power of ten, in seconds, just above the year's last decimal.
        let step = 10f64.powi(8 - self.decimals);
        let excess = (excess / step).round() * step;
        let agrees = step < unit && (-unit / 2.0..=unit).contains(&excess);
        agrees.then_some(if second.fract() > 0.0 { 0.0 } else { excess })
    }
}

fn keep_rows(table: &mut Table, rows: &[usize]) {
    for column in &mut table.columns {
        column.cells = Cells::Text(rows.iter().map(|&row| column.text(row)).collect());
    }
    table.lines = rows.iter().map(|&row| table.lines[row]).collect();
}

fn add_times(table: &mut Table, instants: &[Instant]) {
    // Decimal years of another convention would agree with a few clocks by chance.
    let trusted = instants.iter().all(|instant| instant.refinement.is_some());
    let extra = |instant: &Instant| instant.refinement.filter(|_| trusted).unwrap_or(0.0);
    let time = |at: &Instant| iso_time(at.day, at.seconds + extra(at)).unwrap_or_default();
    let times = instants.iter().map(time).collect();
    table.columns.push(column("time", Some(Role::Time), times));
    let mut note = |sentence: &str, test: &dyn Fn(&Instant) -> bool| {
        let count = instants.iter().filter(|instant| test(instant)).count();
        if count > 0 {
            table
                .notes
                .push(format!("{sentence} ({}).", counted(count, "event")));
        }
    };
    note(
        "The decimal year gives a finer time than the clock, and is used",
        &|i| extra(i) != 0.0,
    );
    note(
        "A decimal year across New Year from its month and day yields to them",
        &|i| i.crosses_new_year,
    );
    note("A missing time of day is read as midnight", &|i| {
        i.lacks_clock
    });
}
