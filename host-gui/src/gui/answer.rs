//! A finished analysis, as the window keeps it.

use std::sync::Arc;

use anyhow::Result;
use evstat_analysis::Runner;
use evstat_analysis::report::Report;
use evstat_catalog::Catalog;

use super::job::Watcher;
use super::views::Request;

/// A report, and what it answers.
pub struct Answer {
    /// The command line that gives it.
    pub words: Vec<String>,
    pub report: Report,
    pub catalog: Option<Arc<Catalog>>,
}

impl Answer {
    /// Runs an analysis, whose command line is `words`.
    pub fn of(
        request: &Request,
        words: Vec<String>,
        catalog: Arc<Catalog>,
        watcher: Watcher,
    ) -> Result<Self> {
        let runner = Runner::new(&request.run)?.observed_by(watcher);
        let mut report = Report::new(request.run.seed);
        report.wants_figures = true;
        request.question.ask(&catalog, &runner, &mut report)?;
        Ok(Self {
            words,
            report,
            catalog: Some(catalog),
        })
    }
}
