//! `evstat convert`.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use serde_json::json;

use super::Question;
use super::flags::Shared;
use crate::analysis::runner::Runner;
use crate::catalog::{Catalog, Target};
use crate::digits::counted;
use crate::report::{Product, Report};
use crate::usage::Usage;

/// Write the selected events as CSV, ZMAP, hmtk CSV or QuakeML
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  evstat convert events.xml -o events.csv\n  \
                  evstat convert quakes.csv --min-mag 3 --to zmap -o quakes.dat"
)]
#[command(mut_args = without_figures)]
pub struct Args {
    /// The file to write; - for standard output
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,

    /// The format to write: csv, zmap, hmtk or quakeml [default: by the extension, which is
    /// .csv, .zmap, .hmtk.csv or .xml]
    #[arg(long, value_name = "FORMAT", value_parser = Target::named)]
    to: Option<Target>,

    #[command(flatten)]
    shared: Shared,
}

fn without_figures(arg: clap::Arg) -> clap::Arg {
    match arg.get_help_heading() {
        Some("Figures") => arg.hide(true),
        _ => arg,
    }
}

impl Args {
    fn target(&self) -> Result<Target> {
        let untold = || {
            Usage(format!(
                "the name {} does not tell the format: add --to {}",
                self.output.display(),
                Target::NAMES
            ))
        };
        Ok(Target::of_file(&self.output, self.to)?.ok_or_else(untold)?)
    }
}

impl Question for Args {
    fn shared(&self) -> &Shared {
        &self.shared
    }

    fn check(&self) -> Result<()> {
        if self.shared.plot.wanted() {
            bail!(Usage("convert draws nothing: leave out --plot".into()));
        }
        self.target().map(drop)
    }

    fn output(&self) -> Option<&Path> {
        Some(&self.output)
    }

    fn answer(&self, catalog: &Catalog, _: &Runner, report: &mut Report) -> Result<()> {
        let target = self.target()?;
        let events: Vec<_> = (0..catalog.len()).collect();
        report.describe(catalog, None);
        report.warn_all(target.losses(catalog, &events)?);
        let section = json!({
            "format": target.name(),
            "written": catalog.len(),
            "window_flags": target.window_flags(catalog),
        });
        report.section("convert", &section)?;
        report.product = Some(Product {
            content: format!("{} as {}", counted(catalog.len(), "event"), target.title()),
            write: Box::new(move |catalog, out| target.write(catalog, &events, out)),
        });
        Ok(())
    }
}
