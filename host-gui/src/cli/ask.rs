//! Puts a question to a catalog, and delivers the report.

use std::any::Any;
use std::path::Path;

use anyhow::{Context as _, Result, ensure};
use evstat_analysis::registry::{Files, Question};
use evstat_analysis::report::Report;
use evstat_analysis::{About, fit};
use evstat_catalog::Catalog;
use evstat_catalog::message::Usage;
use evstat_render::html;

use super::print::{print, print_warnings};
use super::progress::Progress;
use crate::command::{self, question::Shared};
use crate::output;

pub fn run(about: &About, question: &dyn Question, shared: &Shared) -> Result<()> {
    ensure!(
        about.draws_figures || !shared.plot.wanted(),
        Usage(format!("{} draws nothing: leave out --plot", about.name))
    );
    question.verify()?;
    let files = question.files();
    check_outputs(&files, shared)?;
    if let Some(fit) = (question as &dyn Any).downcast_ref::<fit::Settings>()
        && let Some(text) = fit.constants_of_saved(shared.input.paths())?
    {
        return output::write(files.output, shared.input.paths(), |out| {
            Ok(writeln!(out, "{text}")?)
        });
    }
    shared.run.limit_readers();
    let catalog = shared.input.load()?;
    let mut report = shared.run.report();
    report.wants_figures = shared.plot.wanted() || files.page.is_some();
    question.ask(
        &catalog,
        &shared.run.runner(Progress::default())?,
        &mut report,
    )?;

    // A figure that cannot be written must not cost the answer, so its error comes last.
    let drawn = write_figures(&files, shared, &catalog, &mut report);
    let delivered = deliver(&files, shared, &catalog, report);
    drawn.and(delivered)
}

/// Refuses, before any work, a file that cannot or must not be written.
fn check_outputs(files: &Files<'_>, shared: &Shared) -> Result<()> {
    if let Some(path) = files.page {
        let unusable = |error| Usage(format!("cannot write {}: {error}", path.display()));
        output::in_a_folder(path.into()).map_err(unusable)?;
    }
    let inputs = [
        shared.input.paths(),
        &files.inputs,
        &shared.input.selection().files(),
    ]
    .concat();
    for path in [shared.plot.path(), files.page] {
        output::check(path, &inputs, false)?;
    }
    output::check(files.output, &inputs, shared.run.json)?;
    if let Some(path) = files.output.filter(|path| !output::is_standard(path)) {
        output::in_a_folder(path.into())
            .with_context(|| format!("cannot write {}", path.display()))?;
    }
    Ok(())
}

fn write_figures(
    files: &Files<'_>,
    shared: &Shared,
    catalog: &Catalog,
    report: &mut Report,
) -> Result<()> {
    if let Some(path) = files.page {
        let words = std::env::args_os().skip(1);
        let words: Vec<_> = words.map(|word| word.to_string_lossy().into()).collect();
        let page = html::page(
            &report.spelled(&command::spell),
            catalog,
            &command::line(&words),
        )?;
        output::write(Some(path), shared.input.paths(), |out| {
            Ok(out.write_all(page.as_bytes())?)
        })?;
        report.paragraph(wrote("the report", path));
    }
    if let Some(path) = shared.plot.path() {
        shared.plot.write(report, shared.input.paths())?;
        report.paragraph(wrote("the plot", path));
    }
    Ok(())
}

fn deliver(
    files: &Files<'_>,
    shared: &Shared,
    catalog: &Catalog,
    mut report: Report,
) -> Result<()> {
    let Some((path, product)) = files.output.zip(report.product.take()) else {
        return print(&report);
    };
    let written = output::write(Some(path), shared.input.paths(), |out| {
        (product.write)(catalog, out)
    });
    if output::is_standard(path) {
        print_warnings(&report);
        return written;
    }
    if written.is_ok() {
        report.paragraph(wrote(&product.content, path));
    }
    written.and(print(&report))
}

fn wrote(content: &str, path: &Path) -> String {
    evstat_analysis::terminal::escape(&format!("Wrote {content} to {}.", path.display()))
}
