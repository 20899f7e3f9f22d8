//! Puts a question to a catalog, and delivers the report.

use std::path::Path;

use anyhow::{Context as _, Result};

use super::progress::Progress;
use crate::catalog::Catalog;
use crate::command::{self, Question};
use crate::output;
use crate::report::{Report, html};

pub fn run(question: &dyn Question) -> Result<()> {
    question.check()?;
    let shared = question.shared();
    for path in [shared.plot.path(), question.page()] {
        output::check(path, shared.input.paths(), false)?;
    }
    output::check(question.output(), shared.input.paths(), shared.run.json)?;
    if let Some(path) = question.output().filter(|path| !output::is_standard(path)) {
        output::in_a_folder(path.into())
            .with_context(|| format!("cannot write {}", path.display()))?;
    }
    shared.run.limit_readers();
    let catalog = shared.input.load()?;
    let mut report = shared.report();
    report.wants_figures = shared.plot.wanted() || question.page().is_some();
    question.answer(
        &catalog,
        &shared.run.runner(Progress::default())?,
        &mut report,
    )?;

    // A figure that cannot be written must not cost the answer, so its error comes last.
    let drawn = write_figures(question, &catalog, &mut report);
    let delivered = deliver(question, &catalog, report);
    drawn.and(delivered)
}

fn write_figures(question: &dyn Question, catalog: &Catalog, report: &mut Report) -> Result<()> {
    let shared = question.shared();
    if let Some(path) = question.page() {
        let words = std::env::args_os().skip(1);
        let words: Vec<_> = words.map(|word| word.to_string_lossy().into()).collect();
        let page = html::page(report, catalog, &command::line(&words))?;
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

fn deliver(question: &dyn Question, catalog: &Catalog, mut report: Report) -> Result<()> {
    let Some((path, product)) = question.output().zip(report.product.take()) else {
        return report.print();
    };
    let written = output::write(Some(path), question.shared().input.paths(), |out| {
        (product.write)(catalog, out)
    });
    if output::is_standard(path) {
        report.print_warnings();
        return written;
    }
    if written.is_ok() {
        report.paragraph(wrote(&product.content, path));
    }
    written.and(report.print())
}

fn wrote(content: &str, path: &Path) -> String {
    output::terminal::escape(&format!("Wrote {content} to {}.", path.display()))
}
