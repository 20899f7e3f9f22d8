//! `--plot` and `--figure`.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use clap::builder::{PathBufValueParser, TypedValueParser as _};

use crate::output;
use evstat_analysis::figure::Figure;
use evstat_analysis::report::Report;
use evstat_catalog::message::Usage;
use evstat_render::sheet::{self, Format};

// Which figures to write, and where.
#[derive(clap::Args, Default)]
pub struct PlotFlags {
    /// Draw the figures on one sheet: FILE.svg, FILE.png or FILE.pdf
    #[arg(long, value_name = "FILE", help_heading = "Figures")]
    #[arg(value_parser = PathBufValueParser::new().try_map(destination))]
    plot: Option<PathBuf>,

    /// Draw only these figures; a wrong name lists them [default: all]
    #[arg(
        long,
        value_name = "NAME,...",
        value_delimiter = ',',
        requires = "plot"
    )]
    #[arg(help_heading = "Figures")]
    figure: Vec<String>,
}

fn destination(path: PathBuf) -> Result<PathBuf> {
    Format::of(&path)?;
    output::in_a_folder(path)
}

impl PlotFlags {
    pub fn wanted(&self) -> bool {
        self.plot.is_some()
    }

    pub fn path(&self) -> Option<&Path> {
        self.plot.as_deref()
    }

    /// Writes the chosen figures of the report, if they are wanted.
    pub fn write(&self, report: &Report, inputs: &[PathBuf]) -> Result<()> {
        let Some(path) = self.path() else {
            return Ok(());
        };
        let bytes = sheet::bytes(&self.chosen(report.figures())?, Format::of(path)?)?;
        output::write(Some(path), inputs, |out| Ok(out.write_all(&bytes)?))
    }

    fn chosen<'a>(&self, figures: &'a [Figure]) -> Result<Vec<&'a Figure>> {
        if figures.is_empty() {
            bail!("this answer has no figure to draw: leave out --plot");
        }
        if self.figure.is_empty() {
            return Ok(figures.iter().collect());
        }
        let find = |name: &String| {
            let found = figures.iter().find(|figure| figure.name == name.trim());
            found.ok_or_else(|| {
                let names: Vec<_> = figures.iter().map(|figure| figure.name).collect();
                let names = names.join(", ");
                Usage(format!("there is no figure {name:?}: choose among {names}")).into()
            })
        };
        self.figure.iter().map(find).collect()
    }
}
