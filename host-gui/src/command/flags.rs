//! The flags that commands share.

use std::path::{Path, PathBuf};

use anyhow::Result;

use super::plot::PlotFlags;
use crate::analysis::magnitudes;
use crate::analysis::runner::{Observer, Runner};
use crate::analysis::timeline::Timeline;
use crate::catalog::clock::TimeUnit;
use crate::catalog::{
    Catalog, Condition, DateOrder, Example, ReadOptions, Role, Selection, Source, format_named,
};
use crate::report::Report;

// The flags of every question. (Clap would show a doc comment as the command's help.)
#[derive(clap::Args)]
pub struct Shared {
    #[command(flatten)]
    pub input: InputFlags,
    #[command(flatten)]
    pub plot: PlotFlags,
    #[command(flatten)]
    pub run: RunFlags,
}

impl Shared {
    /// A report that holds the selection alone.
    pub fn report(&self) -> Report {
        let mut report = self.run.report();
        self.input.record(&mut report);
        report
    }
}

/// The times to analyse, after adding the catalog's heading and warnings to the report.
pub fn describe_times(catalog: &Catalog, report: &mut Report) -> Result<Timeline> {
    let timeline = Timeline::seeded(catalog, report.seed)?;
    report.describe(catalog, Some(&timeline));
    report.warn_all(magnitudes::run(catalog).and_then(|found| found.warning()));
    Ok(timeline)
}

// Which catalog to read, how, and which of its events.
#[derive(clap::Args)]
pub struct InputFlags {
    /// The catalog, gzipped or not; - for standard input. Several files are read as one
    #[arg(required_unless_present = "example")]
    file: Vec<PathBuf>,

    /// Use a built-in catalog instead of a file: crab, or the simulated quakes or sky
    #[arg(
        long,
        value_name = "NAME",
        conflicts_with = "file",
        help_heading = "Catalog"
    )]
    example: Option<Example>,

    /// When observation began (included): a date, or a number in the catalog's unit
    #[arg(
        long,
        value_name = "T",
        allow_hyphen_values = true,
        help_heading = "Catalog"
    )]
    start: Option<String>,

    /// When observation ended (excluded)
    #[arg(
        long,
        value_name = "T",
        allow_hyphen_values = true,
        help_heading = "Catalog"
    )]
    end: Option<String>,

    /// A stretch without observation; may be repeated
    #[arg(long, value_name = "START,END", value_parser = gap, allow_hyphen_values = true)]
    #[arg(help_heading = "Catalog")]
    gap: Vec<(String, String)>,

    /// Keep magnitudes of M and above
    #[arg(long, value_name = "M", value_parser = finite, allow_negative_numbers = true)]
    #[arg(help_heading = "Catalog")]
    min_mag: Option<f64>,

    /// Keep the rows that meet a condition, such as 'type!=blast' or 'depth<=30'. OP is =, !=, <,
    /// <=, > or >=; may be repeated
    #[arg(
        long = "where",
        value_name = "COLUMN OP VALUE",
        help_heading = "Catalog"
    )]
    matches: Vec<Condition>,

    /// The magnitude of completeness, in place of the estimate; it leaves out no event
    #[arg(long, value_name = "M", value_parser = finite, allow_negative_numbers = true)]
    #[arg(help_heading = "Catalog")]
    mc: Option<f64>,

    /// Keep energies of E and above, in the catalog's unit
    #[arg(long, value_name = "E", value_parser = finite, allow_negative_numbers = true)]
    #[arg(help_heading = "Catalog")]
    min_energy: Option<f64>,

    /// Name or number the column of a role: time, latitude, longitude, depth, magnitude, ra,
    /// dec, glon, glat, energy, size or id
    #[arg(long, value_name = "ROLE=NAME", value_parser = role_column, help_heading = "Catalog")]
    column: Vec<(Role, String)>,

    /// The unit of numeric times: s, ms, us, d, mjd, jd, unix or year
    #[arg(long, value_name = "U", help_heading = "Catalog")]
    time_unit: Option<TimeUnit>,

    /// How to read a date such as 01/02/2024: dmy or mdy
    #[arg(long, value_name = "ORDER", value_parser = date_order, help_heading = "Catalog")]
    date_order: Option<DateOrder>,

    /// The file's format, if it is not recognised; a wrong name lists them all
    #[arg(long, value_name = "NAME", value_parser = format_named, help_heading = "Catalog")]
    format: Option<&'static str>,

    /// Name or number one of the file's tables or sheets
    #[arg(long, value_name = "NAME", help_heading = "Catalog")]
    table: Option<String>,

    /// Leave out the rows that cannot be read, and count them
    #[arg(long, help_heading = "Catalog")]
    skip_bad_rows: bool,
}

impl InputFlags {
    pub fn load(&self) -> Result<Catalog> {
        Catalog::load(&self.source(), &self.options(), &self.selection())
    }

    /// Whether a file or an example was named.
    pub fn is_given(&self) -> bool {
        !self.file.is_empty() || self.example.is_some()
    }

    /// Whether there is neither a catalog nor a flag about one.
    pub fn is_empty(&self) -> bool {
        !self.is_given()
            && self.options() == ReadOptions::default()
            && self.selection() == Selection::default()
    }

    /// The files that are read, which no output may replace.
    pub fn paths(&self) -> &[PathBuf] {
        &self.file
    }

    pub fn source(&self) -> Source {
        match (self.example, &self.file[..]) {
            (Some(example), _) => Source::Example(example),
            (None, [path]) if path != Path::new("-") => Source::File(path.clone()),
            (None, [] | [_]) => Source::StandardInput,
            (None, paths) => Source::Files(paths.into()),
        }
    }

    pub fn options(&self) -> ReadOptions {
        ReadOptions {
            columns: self.column.clone(),
            time_unit: self.time_unit,
            date_order: self.date_order,
            format: self.format,
            table: self.table.clone(),
            skip_bad_rows: self.skip_bad_rows,
            completeness: self.mc,
        }
    }

    pub fn selection(&self) -> Selection {
        Selection {
            start: self.start.clone(),
            end: self.end.clone(),
            gaps: self.gap.clone(),
            min_magnitude: self.min_mag,
            min_energy: self.min_energy,
            matches: self.matches.clone(),
        }
    }

    /// Adds the selection to the report's settings. The window's ends are in its catalog section.
    pub fn record(&self, report: &mut Report) {
        if let Some(table) = &self.table {
            report.setting("table", table.as_str());
        }
        if self.skip_bad_rows {
            report.setting("skip_bad_rows", true);
        }
        if let Some(least) = self.min_mag {
            report.setting("min_mag", least);
        }
        if let Some(completeness) = self.mc {
            report.setting("mc", completeness);
        }
        if let Some(least) = self.min_energy {
            report.setting("min_energy", least);
        }
        if !self.gap.is_empty() {
            let gaps = self.gap.iter().map(|(start, end)| format!("{start},{end}"));
            report.setting("gap", gaps.collect::<Vec<_>>());
        }
        if !self.matches.is_empty() {
            let conditions = self.matches.iter().map(Condition::to_string);
            report.setting("where", conditions.collect::<Vec<_>>());
        }
    }
}

// How to run, and how to answer.
#[derive(clap::Args)]
pub struct RunFlags {
    /// Print one JSON object instead of text
    #[arg(long, help_heading = "Run")]
    pub json: bool,

    /// The seed of all random numbers
    #[arg(long, value_name = "N", default_value_t = 1, help_heading = "Run")]
    pub seed: u64,

    /// How many threads to use; never changes a result [default: all cores]
    #[arg(long, value_name = "N", help_heading = "Run")]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,

    /// Do not pick vector instructions at run time; never changes a result
    #[arg(long, help_heading = "Run")]
    no_simd: bool,
}

impl RunFlags {
    pub fn choose_instructions(&self) {
        evstat_core::use_vector_instructions(!self.no_simd);
    }

    /// The readers run on the process's own pool of threads, which can be sized only once.
    pub fn limit_readers(&self) {
        if let Some(threads) = self.threads {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.into());
            // If the threads cannot start, the runner says so.
            let _ = pool.build_global();
        }
    }

    pub fn runner(&self, observer: impl Observer + 'static) -> Result<Runner> {
        self.choose_instructions();
        Runner::new(self.seed, self.threads.map(usize::from), Box::new(observer))
    }

    /// An empty report.
    pub fn report(&self) -> Report {
        Report::new(self.json, self.seed)
    }
}

pub fn finite(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|value: &f64| value.is_finite())
        .ok_or("write a finite number")
}

pub fn positive(text: &str) -> Result<f64, String> {
    let number = text.trim().parse().ok();
    number
        .filter(|value: &f64| value.is_finite() && *value > 0.0)
        .ok_or("write a positive number".into())
}

fn pair(text: &str, mark: char) -> Option<(String, String)> {
    let (left, right) = text.split_once(mark)?;
    Some((left.trim().into(), right.trim().into()))
}

fn gap(text: &str) -> Result<(String, String), &'static str> {
    pair(text, ',').ok_or("write its start and end with a comma between")
}

fn assignment(text: &str) -> Result<(String, String), &'static str> {
    pair(text, '=').ok_or("write both sides, with = between")
}

fn role_column(text: &str) -> Result<(Role, String), String> {
    let (role, column) = assignment(text)?;
    Ok((role.parse()?, column))
}

fn date_order(text: &str) -> Result<DateOrder, &'static str> {
    match text {
        "dmy" => Ok(DateOrder::DayFirst),
        "mdy" => Ok(DateOrder::MonthFirst),
        _ => Err("write dmy for the day first, or mdy for the month first"),
    }
}
