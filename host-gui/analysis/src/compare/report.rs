//! `compare` as a command and two tabs.

use std::path::{Path, PathBuf};

use anyhow::{Context as _, Result};
use evstat_catalog::digits::counted;
use evstat_catalog::setting::Field;
use evstat_catalog::{Catalog, Role};
use serde::Serialize;

use super::{Row, Settings, finding, run, table};
use crate::analysis::{About, Analysis, Needs, Tab};
use crate::decluster::{Parameters, Plan, cautions};
use crate::figure::{self, Figure};
use crate::magnitudes::{self, Magnitudes};
use crate::quakes::{QuakeCatalog, QuakeColumns, VIEW};
use crate::report::{Product, Report};
use crate::runner::Runner;

/// One selection of events, and its rows.
#[derive(Clone, Serialize)]
#[non_exhaustive]
pub struct Cut {
    pub start: f64,
    pub end: f64,
    pub min_mag: Option<f64>,
    /// Before declustering.
    pub events: usize,
    /// One for each method.
    #[serde(skip)]
    pub rows: Vec<Row>,
    #[serde(skip)]
    pub(super) title: String,
    #[serde(skip)]
    pub(super) magnitudes: Option<Magnitudes>,
    #[serde(skip)]
    pub(super) quakes: QuakeCatalog,
}

#[derive(Serialize)]
struct RowOfCut<'a> {
    #[serde(flatten)]
    cut: &'a Cut,
    #[serde(flatten)]
    row: &'a Row,
}

impl Analysis for Settings {
    type Output = Vec<Cut>;

    const ABOUT: About = About {
        name: "compare",
        summary: "Decluster by each method, and test whether what is left is Poisson",
        examples: &[
            "compare --example quakes",
            "compare quakes.csv --min-mags 3.8,4 --interval 10d -o table.csv",
        ],
        needs: Needs::Roles(&[Role::Time, Role::Latitude, Role::Longitude, Role::Magnitude]),
        draws_figures: true,
        tabs: &[
            Tab {
                title: "Test the kept events",
                place: 1,
                hidden: &["min_mags", "ends"],
                defaults: &[("method", "gk-largest-first")],
                ..Tab::of(VIEW)
            },
            Tab {
                title: "Compare the methods",
                place: 2,
                hidden: &["method", "min_mags", "ends"],
                ..Tab::of(VIEW)
            },
        ],
    };

    fn uses(&self, field: &Field, catalog: &Catalog) -> bool {
        Parameters::usage(field, self.chosen_methods(), catalog).unwrap_or(true)
    }

    fn inputs(&self) -> Vec<PathBuf> {
        self.parameters.table_file()
    }

    fn output(&self) -> Option<&Path> {
        (self.output.as_deref()).or(self.csv.then_some(Path::new("-")))
    }

    fn answer(&self, catalog: &Catalog, runner: &Runner, report: &mut Report) -> Result<Vec<Cut>> {
        let (clock, methods) = (catalog.clock, self.chosen_methods());
        let plan = self.parameters.plan(methods[0], &self.tests, clock)?;

        report.describe(catalog, None);
        // What may differ from row to row, such as the number of intervals, is in the rows.
        report.setting(
            "methods",
            Vec::from_iter(methods.iter().map(|method| method.name())),
        );
        self.parameters.record(report, methods, &plan);
        let mut cuts = Vec::new();
        for selection in self.selections(&catalog.selection) {
            let selected = catalog.reselect(&catalog.options, &selection)?;
            cuts.push(cut(&selected, self, &plan, runner, report)?);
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
            report.finding(format!("{}. {}", cut.title, finding(&cut.rows)));
            report.grid(&table::verdicts(&cut.rows));
            report.grid(&table::grid(&cut.rows));
        }
        report.paragraph(table::verdicts_legend(&cuts, self));
        report.paragraph(table::legend(&cuts, self, &plan));
        report.draw(|| widest(&cuts).into_iter().flat_map(figures));

        let written = cuts.clone();
        report.product = Some(Product {
            content: "the table".into(),
            write: Box::new(move |_, out| table::csv(out, &written, clock)),
        });
        Ok(cuts)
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

fn cut(
    catalog: &Catalog,
    settings: &Settings,
    plan: &Plan,
    runner: &Runner,
    report: &mut Report,
) -> Result<Cut> {
    let quakes = QuakeCatalog::new(catalog, QuakeColumns::Declustering)?
        .with_history(catalog, plan.history_from.as_ref())?;
    // Too few events for any row is a fault of the input.
    quakes.timeline().context(catalog.name.clone())?;
    let magnitudes = magnitudes::run(catalog);
    let rows = run(&quakes, magnitudes.as_ref(), settings, plan, runner)?;
    report.warn_all(&quakes.warnings);
    report.warn_all(magnitudes.as_ref().and_then(Magnitudes::warning));
    let ran: Vec<_> = rows.iter().flat_map(|row| &row.declustering).collect();
    report.warn_all(cautions(&quakes, &ran));
    report.warn_all(rows.iter().flat_map(|row| &row.warnings));

    let (start, end) = catalog.span().context("the catalog has no times")?;
    let (clock, events) = (catalog.clock, quakes.events.len());
    let mut title = format!("{} to {}", clock.time(start), clock.time(end));
    if let Some(least) = catalog.selection.min_magnitude {
        title += &format!(", magnitude {least} and above");
    }
    title += &format!(": {}", counted(events, "event"));
    Ok(Cut {
        start,
        end,
        min_mag: catalog.selection.min_magnitude,
        events,
        title,
        magnitudes,
        quakes,
        rows,
    })
}
