//! `evstat decluster`.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use evstat_core::decluster::{Label, Method};

use super::Question;
use super::flags::Shared;
use super::test::TestFlags;
use crate::analysis::decluster::{self, Declustering, MEANING_OF_FAILURE, cautions, role_name};
use crate::analysis::magnitudes::{self, Magnitudes};
use crate::analysis::quakes::{Needs, QuakeCatalog};
use crate::analysis::runner::Runner;
use crate::catalog::{Catalog, Target};
use crate::digits::{counted, grouped};
use crate::figure;
use crate::output;
use crate::report::{Grid, Product, Report};
use crate::usage::Usage;

mod flags;

pub use flags::{DeclusterFlags, method};

/// The text shows this many of the largest clusters.
const SHOWN_CLUSTERS: usize = 5;

/// Remove foreshocks and aftershocks from an earthquake catalog
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  evstat decluster --example quakes -o mainshocks.csv\n  \
                        evstat decluster quakes.csv --method reasenberg --all -o clusters.csv"
)]
#[command(mut_args = for_detest)]
pub struct Args {
    /// How to decluster
    #[arg(long, value_parser = method(), default_value = "gk-largest-first")]
    method: Method,

    /// Write the kept events, as CSV unless the extension is .zmap, .hmtk.csv or .xml; - for
    /// standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    /// The format to write, whatever the extension: csv, zmap, hmtk or quakeml
    #[arg(long, value_name = "FORMAT", value_parser = Target::named, requires = "output")]
    to: Option<Target>,

    /// Write all events as CSV, with the added columns cluster, role and kept
    #[arg(long, requires = "output")]
    all: bool,

    #[command(flatten)]
    flags: DeclusterFlags,

    #[command(flatten)]
    tests: TestFlags,

    #[command(flatten)]
    shared: Shared,
}

/// This command runs no test, but deTest must know the tests that it is to pass.
fn for_detest(arg: clap::Arg) -> clap::Arg {
    match arg.get_help_heading() {
        Some("Poisson tests") => arg.help_heading("The tests that detest sets out to pass"),
        _ => arg,
    }
}

impl Args {
    fn target(&self) -> Result<Target> {
        let told = self.output().map(|path| Target::of_file(path, self.to));
        let target = told.transpose()?.flatten().unwrap_or(Target::Csv);
        ensure!(
            !self.all || target == Target::Csv,
            Usage(format!(
                "{} has no place for the columns that --all adds: write a .csv file",
                target.title()
            ))
        );
        Ok(target)
    }
}

impl Question for Args {
    fn shared(&self) -> &Shared {
        &self.shared
    }

    fn check(&self) -> Result<()> {
        self.target()?;
        output::check(self.output(), self.flags.table_file().as_slice(), false)
    }

    fn output(&self) -> Option<&Path> {
        self.output.as_deref()
    }

    fn answer(&self, catalog: &Catalog, runner: &Runner, report: &mut Report) -> Result<()> {
        let tests = self.tests.settings(None, catalog.clock)?;
        let settings = self.flags.settings(self.method, &tests)?;
        let quakes = QuakeCatalog::new(catalog, Needs::Declustering)?
            .with_history(catalog, settings.history_from.as_deref())?;
        let magnitudes = magnitudes::run(catalog);
        let result = decluster::run(&quakes, magnitudes.as_ref(), &settings, runner)?;

        report.describe(catalog, None);
        report.warn_all(&quakes.warnings);
        self.flags.record(report, &[self.method], &settings);
        if self.method == Method::DeTest {
            report.setting("alpha", tests.alpha);
        }
        record(report, &quakes, &result)?;
        report.finding(result.finding());
        if result.clusters > 0 {
            report.grid(&roles(&result));
            report.grid(&largest_clusters(&result));
        }
        report.draw(|| figure::quakes::declustering(&quakes, &[(result.method, &result.labels)]));
        report.draw(|| [figure::quakes::kept_events(&quakes, &result.labels)]);
        if let Some(magnitudes) = magnitudes {
            report.section("magnitudes", &magnitudes)?;
            report.paragraph(b_values(&magnitudes, &result));
            report.warn_all(magnitudes.warning());
            report.draw(|| {
                [figure::quakes::frequency_magnitude_before_declustering(
                    &magnitudes,
                )]
            });
        }
        report.paragraph(format!(
            "The commands analyze and compare test the kept events. {MEANING_OF_FAILURE}"
        ));

        if self.output.is_none() && !report.wants_figures {
            report.paragraph("-o FILE writes the kept events.");
        }
        let (all, target, kept) = (self.all, self.target()?, result.kept_of(&quakes).events);
        if self.output.is_some() {
            report.warn_all(target.losses(catalog, &kept)?);
        }
        let mut content = counted(if all { catalog.len() } else { result.kept }, "event");
        if target != Target::Csv {
            content += &format!(" as {}", target.title());
        }
        report.product = Some(Product {
            content,
            write: Box::new(move |catalog, out| match all {
                true => write_all(out, catalog, &quakes, &result.labels),
                false => target.write(catalog, &kept, out),
            }),
        });
        Ok(())
    }
}

/// Adds the `decluster` section, its method and its warnings.
pub fn record(report: &mut Report, quakes: &QuakeCatalog, result: &Declustering) -> Result<()> {
    report.setting("method", result.method);
    report.warn_all(cautions(quakes, &[result]));
    report.section("decluster", result)
}

/// The completeness, and the b-values before and after declustering.
pub fn b_values(magnitudes: &Magnitudes, result: &Declustering) -> String {
    let before = magnitudes.finding_before_declustering();
    match magnitudes.b_value {
        Some(_) => format!("{before} {}", result.b_value_finding()),
        None => before,
    }
}

fn write_all(
    out: &mut dyn Write,
    catalog: &Catalog,
    quakes: &QuakeCatalog,
    labels: &[Label],
) -> Result<()> {
    let cells = |event| {
        let Ok(quake) = quakes.events.binary_search(&event) else {
            return vec![String::new(), "incomplete".into(), "0".into()];
        };
        let label = labels[quake];
        vec![
            label.cluster().map(|n| n.to_string()).unwrap_or_default(),
            role_name(label.role()).into(),
            u8::from(label.is_kept()).to_string(),
        ]
    };
    let events = (0..catalog.len()).collect();
    catalog.write_csv(out, events, &["cluster", "role", "kept"], cells)
}

fn roles(result: &Declustering) -> Grid {
    let mut grid = Grid::without_headings("lrl");
    for (name, count, fate) in [
        ("In no cluster", result.roles.single, "kept"),
        ("Mainshocks", result.roles.mainshock, "kept"),
        ("Foreshocks", result.roles.foreshock, "removed"),
        ("Aftershocks", result.roles.aftershock, "removed"),
    ] {
        grid.row([name, &grouped(count as u64), fate]);
    }
    grid
}

fn largest_clusters(result: &Declustering) -> Grid {
    let mut grid = Grid::new("rrrrll");
    grid.row(["Cluster", "Events", "Length", "Largest", "on", "at"]);
    for cluster in result.largest_clusters.iter().take(SHOWN_CLUSTERS) {
        grid.row([
            cluster.cluster.to_string(),
            grouped(cluster.events as u64),
            (result.clock).duration(cluster.last_time - cluster.first_time),
            format!("M {:.1}", cluster.magnitude),
            result.clock.time(cluster.time),
            format!("{:.2}, {:.2}", cluster.latitude, cluster.longitude),
        ]);
    }
    grid
}
