//! Writes the selected events in another format.

use std::path::{Path, PathBuf};

use anyhow::Result;
use evstat_catalog::digits::counted;
use evstat_catalog::message::Usage;
use evstat_catalog::setting::Field;
use evstat_catalog::{Catalog, Target, settings};
use serde_json::json;

use crate::analysis::{About, Analysis, Needs};
use crate::report::{Product, Report};
use crate::runner::Runner;

settings! {
    /// Where and how to write.
    pub struct Settings {
        /// The file to write; - for standard output
        output: Option<PathBuf> = None => Field::new("Output").value_name("FILE").required()
            .delivery();
        /// The format to write: csv, zmap, hmtk or quakeml
        to: Option<Target> = None => Field::new("Format").value_name("FORMAT").delivery()
            .automatic("by the extension, which is .csv, .zmap, .hmtk.csv or .xml");
    }
}

impl Settings {
    fn target(&self) -> Result<Target> {
        let path = self.output().unwrap_or(Path::new("-"));
        let untold = || {
            let (name, formats) = (path.display(), Target::NAMES);
            Usage(format!(
                "the name {name} does not tell the format: add `to` {formats}"
            ))
        };
        Ok(Target::of_file(path, self.to)?.ok_or_else(untold)?)
    }
}

impl Analysis for Settings {
    type Output = ();

    const POOLS_PULSARS: bool = true;

    const ABOUT: About = About {
        name: "convert",
        summary: "Write the selected events as CSV, ZMAP, hmtk CSV or QuakeML",
        examples: &[
            "convert events.xml -o events.csv",
            "convert quakes.csv --min-mag 3 --to zmap -o quakes.dat",
        ],
        needs: Needs::Roles(&[]),
        draws_figures: false,
        tabs: &[],
    };

    fn check(&self) -> Result<()> {
        self.target().map(drop)
    }

    fn output(&self) -> Option<&Path> {
        self.output.as_deref()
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
        report.product = Some(Product {
            content: format!("{} as {}", counted(catalog.len(), "event"), target.title()),
            write: Box::new(move |catalog, out| target.write(catalog, &events, out)),
        });
        report.section("convert", &section)
    }
}
