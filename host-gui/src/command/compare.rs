//! `evstat compare`.

use std::path::{Path, PathBuf};

use anyhow::{Context as _, Result};
use clap::value_parser;
use evstat_core::decluster::Method;
use evstat_core::spacetime::Quadrants;
use serde::Serialize;

use super::Question;
use super::decluster::{DeclusterFlags, method};
use super::flags::{Shared, finite};
use super::spacetime::SpacetimeFlags;
use super::test::TestFlags;
use crate::analysis::compare::{self, Row, Settings};
use crate::analysis::decluster::{METHODS, cautions, method_name};
use crate::analysis::magnitudes::{self, Magnitudes};
use crate::analysis::quakes::{Needs, QuakeCatalog};
use crate::analysis::runner::Runner;
use crate::analysis::{changes, ripley, temporal};
use crate::catalog::{Catalog, Selection};
use crate::digits::counted;
use crate::figure::{self, Figure};
use crate::output;
use crate::report::{Product, Report};

mod table;

/// Decluster by each method, and test whether what is left is Poisson
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  evstat compare --example quakes\n  \
                        evstat compare quakes.csv --min-mags 3.8,4 --interval 10d -o table.csv")]
pub struct Args {
    /// The methods to compare [default: all]
    #[arg(long = "method", value_name = "METHOD,...", value_parser = method())]
    #[arg(value_delimiter = ',')]
    methods: Vec<Method>,

    /// Repeat the comparison from each of these magnitudes
    #[arg(long, value_name = "M,M,...", value_parser = finite, value_delimiter = ',')]
    #[arg(allow_hyphen_values = true, conflicts_with = "min_mag")]
    min_mags: Vec<f64>,

    /// Repeat the comparison up to each of these times
    #[arg(long, value_name = "T,T,...", value_delimiter = ',')]
    #[arg(allow_hyphen_values = true, conflicts_with = "end")]
    ends: Vec<String>,

    /// Print the table as CSV instead of text
    #[arg(long, conflicts_with_all = ["json", "output"])]
    csv: bool,

    /// Also write the table to this file, as CSV
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    #[command(flatten)]
    decluster: DeclusterFlags,

    #[command(flatten)]
    tests: TestFlags,

    /// How many catalogs to simulate [default: 100000, fewer above 5000 events]
    #[arg(long, value_name = "N", help_heading = "Poisson tests")]
    #[arg(value_parser = value_parser!(u64).range(1..=1_000_000_000_000))]
    simulations: Option<u64>,

    #[command(flatten)]
    spacetime: SpacetimeFlags,

    #[command(flatten)]
    shared: Shared,
}

/// One selection of events, and its rows.
#[derive(Serialize)]
struct Cut {
    start: f64,
    end: f64,
    min_mag: Option<f64>,
    /// Before declustering.
    events: usize,
    #[serde(skip)]
    title: String,
    #[serde(skip)]
    magnitudes: Option<Magnitudes>,
    #[serde(skip)]
    quakes: QuakeCatalog,
    #[serde(skip)]
    rows: Vec<Row>,
}

#[derive(Serialize)]
struct RowOfCut<'a> {
    #[serde(flatten)]
    cut: &'a Cut,
    #[serde(flatten)]
    row: &'a Row,
}

impl Question for Args {
    fn shared(&self) -> &Shared {
        &self.shared
    }

    fn check(&self) -> Result<()> {
        output::check(self.output(), self.decluster.table_file().as_slice(), false)
    }

    fn output(&self) -> Option<&Path> {
        (self.output.as_deref()).or(self.csv.then_some(Path::new("-")))
    }

    fn answer(&self, catalog: &Catalog, runner: &Runner, report: &mut Report) -> Result<()> {
        let clock = catalog.clock;
        let settings = self.settings(catalog)?;

        report.describe(catalog, None);
        self.record(report, &settings);
        let mut cuts = Vec::new();
        for selection in self.selections() {
            let selected = catalog.reselect(&self.shared.input.options(), &selection)?;
            cuts.push(cut(&selected, &selection, &settings, runner, report)?);
        }

        let rows = cuts.iter().flat_map(|cut| {
            let rows = cut.rows.iter();
            rows.map(move |row| RowOfCut { cut, row })
        });
        report.section("compare", &rows.collect::<Vec<_>>())?;
        if let Some(magnitudes) = widest(&cuts).and_then(|cut| cut.magnitudes.as_ref()) {
            report.section("magnitudes", magnitudes)?;
            report.paragraph(magnitudes.finding_before_declustering());
        }
        for cut in &cuts {
            report.finding(format!("{}. {}", cut.title, compare::finding(&cut.rows)));
            report.grid(&table::verdicts(&cut.rows));
            report.grid(&table::grid(&cut.rows));
        }
        report.paragraph(table::verdicts_legend(&cuts, &settings));
        report.paragraph(table::legend(&cuts, &settings));
        report.draw(|| widest(&cuts).into_iter().flat_map(figures));

        report.product = Some(Product {
            content: "the table".into(),
            write: Box::new(move |_, out| table::csv(out, &cuts, clock)),
        });
        Ok(())
    }
}

fn widest(cuts: &[Cut]) -> Option<&Cut> {
    cuts.iter().max_by_key(|cut| cut.events)
}

fn figures(cut: &Cut) -> [Figure; 2] {
    let ran = cut.rows.iter().flat_map(|row| &row.declustering);
    let methods: Vec<_> = ran.map(|it| (it.method, &it.labels[..])).collect();
    figure::quakes::declustering(&cut.quakes, &methods)
}

impl Args {
    fn settings(&self, catalog: &Catalog) -> Result<Settings> {
        let methods = match self.methods.is_empty() {
            true => METHODS.map(|(method, ..)| method).to_vec(),
            false => self.methods.clone(),
        };
        let tests = self.tests.settings(self.simulations, catalog.clock)?;
        Ok(Settings {
            decluster: self.decluster.settings(methods[0], &tests)?,
            spacetime: self.spacetime.settings(Quadrants::LowerLeft, tests.alpha),
            verdict_spacetime: self.spacetime.settings(Quadrants::All, tests.alpha),
            methods,
            temporal: temporal::Settings {
                tests,
                ripley: ripley::Settings {
                    simulations: self.simulations,
                    ..ripley::Settings::default()
                },
                changes: changes::Settings::default(),
            },
        })
    }

    /// What may differ from row to row, such as the number of intervals, is in the rows.
    fn record(&self, report: &mut Report, settings: &Settings) {
        let names = settings.methods.iter().map(|&method| method_name(method));
        report.setting("methods", names.collect::<Vec<_>>());
        (self.decluster).record(report, &settings.methods, &settings.decluster);
        report.setting("alpha", settings.temporal.tests.alpha);
    }

    /// Each end with each magnitude.
    fn selections(&self) -> Vec<Selection> {
        let mut selections = vec![self.shared.input.selection()];
        if !self.ends.is_empty() {
            let to = |end: &String| Selection {
                end: Some(end.clone()),
                ..selections[0].clone()
            };
            selections = self.ends.iter().map(to).collect();
        }
        if self.min_mags.is_empty() {
            return selections;
        }
        let by_magnitude = selections.iter().flat_map(|selection| {
            self.min_mags.iter().map(|&least| Selection {
                min_magnitude: Some(least),
                ..selection.clone()
            })
        });
        by_magnitude.collect()
    }
}

fn cut(
    catalog: &Catalog,
    selection: &Selection,
    settings: &Settings,
    runner: &Runner,
    report: &mut Report,
) -> Result<Cut> {
    let quakes = QuakeCatalog::new(catalog, Needs::Declustering)?
        .with_history(catalog, settings.decluster.history_from.as_deref())?;
    // Too few events for any row is a fault of the input.
    quakes.timeline().context(catalog.name.clone())?;
    let magnitudes = magnitudes::run(catalog);
    let rows = compare::run(&quakes, magnitudes.as_ref(), settings, runner)?;
    report.warn_all(&quakes.warnings);
    report.warn_all(magnitudes.as_ref().and_then(Magnitudes::warning));
    let ran: Vec<_> = rows.iter().flat_map(|row| &row.declustering).collect();
    report.warn_all(cautions(&quakes, &ran));
    report.warn_all(rows.iter().flat_map(|row| &row.warnings));

    let (start, end) = catalog.span().context("the catalog has no times")?;
    let (clock, events) = (catalog.clock, quakes.events.len());
    let mut title = format!("{} to {}", clock.time(start), clock.time(end));
    if let Some(least) = selection.min_magnitude {
        title += &format!(", magnitude {least} and above");
    }
    title += &format!(": {}", counted(events, "event"));
    Ok(Cut {
        start,
        end,
        min_mag: selection.min_magnitude,
        events,
        title,
        magnitudes,
        quakes,
        rows,
    })
}
