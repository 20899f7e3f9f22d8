//! One analysis for each value of a column, with p-values adjusted for the number of groups.

mod holm;
mod report;
mod summary;

use std::sync::Arc;

use anyhow::{Context as _, Result};
use evstat_catalog::setting::{Field, Settings as _};
use evstat_catalog::{Error, Group, ReadOptions, Selection, Table, Warning, fault, settings};
use serde_json::Value;

use crate::or_skipped::{code_of, is_cancelled};
use crate::registry::Question;
use crate::report::Report;
use crate::runner::Runner;
use summary::Summary;

pub use report::Groups;

fn field(label: &'static str, value_name: &'static str) -> Field {
    Field::new(label).heading("Groups").value_name(value_name)
}

settings! {
    /// How to part a catalog, and to list its parts.
    pub struct Settings {
        /// Analyse the events of each value of this column apart, and print one table
        by: Option<String> = None => field("Group by", "COLUMN");
        /// Leave out the groups with fewer selected events
        min_events: Option<usize> = None => field("Least events", "N").requires("by");
        /// The column that orders the table, such as name or events; -events reverses it
        sort: Option<String> = None => field("Sort by", "KEY").requires("by").signed()
            .automatic("p, or else name");
    }
}

/// The rows of a file, and what the user said of them.
pub struct Rows<'a> {
    pub name: &'a str,
    pub table: Arc<Table>,
    pub options: &'a ReadOptions,
    pub selection: &'a Selection,
}

/// What became of one group.
struct Outcome {
    name: String,
    /// None if they could not be selected.
    events: Option<usize>,
    /// The JSON of a run on the group alone, and its warnings.
    answer: Result<(Value, Vec<Warning>), Error>,
    p: Option<f64>,
    p_is_bound: bool,
    p_adjusted: Option<f64>,
}

impl Settings {
    /// Finds the faults that show before the catalog is read.
    pub fn verify(&self, command: &str) -> Result<()> {
        self.validate()?;
        Summary::of(command)?.order(self.sort.as_deref()).map(drop)
    }

    /// Puts the question of the `command` to each group.
    pub fn run(
        &self,
        command: &str,
        question: &dyn Question,
        rows: &Rows<'_>,
        runner: &Runner,
    ) -> Result<Groups> {
        let (summary, column) = (
            Summary::of(command)?,
            self.by.as_deref().unwrap_or_default(),
        );
        let (mut groups, warning) = Group::all(&rows.table, column, rows.options, rows.selection)
            .with_context(|| rows.name.to_owned())?;
        let (all, least) = (groups.len(), self.min_events.unwrap_or(0));
        if Group::rows_are_events(&rows.table, rows.options) {
            groups.retain(|group| group.rows.len() >= least);
        }
        let ask = |group: &Arc<Group>, runner: &Runner| ask(question, rows, group, least, runner);
        let outcomes = runner.share("Groups", &groups, |group| group.rows.len(), ask)?;
        let mut outcomes = Vec::from_iter(outcomes.into_iter().flatten());
        check_any(&outcomes, least).with_context(|| rows.name.to_owned())?;

        for outcome in &mut outcomes {
            let found = outcome
                .answer
                .as_ref()
                .ok()
                .and_then(|(json, _)| summary.p(json));
            outcome.p = found.map(|(p, _)| p);
            outcome.p_is_bound = found.is_some_and(|(_, is_bound)| is_bound);
        }
        let adjusted = holm::adjust(&Vec::from_iter(outcomes.iter().filter_map(|it| it.p)));
        let tested = outcomes.iter_mut().filter(|outcome| outcome.p.is_some());
        for (outcome, p) in tested.zip(adjusted) {
            outcome.p_adjusted = Some(p);
        }
        summary.sort(&mut outcomes, self.sort.as_deref())?;
        Ok(Groups {
            too_small: all - outcomes.len(),
            alpha: (question as &dyn evstat_catalog::setting::Settings)
                .get("alpha")
                .unwrap_or(0.05),
            settings: self.clone(),
            summary,
            outcomes,
            warning,
        })
    }
}

/// None if the group has fewer than the `least` events.
fn ask(
    question: &dyn Question,
    rows: &Rows<'_>,
    group: &Arc<Group>,
    least: usize,
    runner: &Runner,
) -> Result<Option<Outcome>> {
    let catalog = group.catalog(rows.name, &rows.table, rows.options, rows.selection);
    let events = match &catalog {
        Ok(catalog) => Some(catalog.events()),
        Err(error) => (code_of(error) == "empty_selection").then_some(0),
    };
    if events.is_some_and(|events| events < least) {
        return Ok(None);
    }
    let mut report = Report::new(runner.seed);
    let answer = match catalog.and_then(|catalog| question.ask(&catalog, runner, &mut report)) {
        Ok(()) => Ok((report.json(), report.warnings().into())),
        Err(error) if is_cancelled(&error) => return Err(error),
        Err(error) => {
            let text = format!("{error:#}").replacen(&format!("{}: ", rows.name), "", 1);
            Err(Error::new(code_of(&error), text))
        }
    };
    Ok(Some(Outcome {
        name: group.name.clone(),
        events,
        answer,
        p: None,
        p_is_bound: false,
        p_adjusted: None,
    }))
}

/// A fault that stops every group is the run's own, unless the groups are just too small.
fn check_any(outcomes: &[Outcome], least: usize) -> Result<(), Error> {
    let is_own = |error: &Error| matches!(error.code(), "too_few_events" | "all_times_equal");
    let faults = outcomes
        .iter()
        .map(|it| it.answer.as_ref().err().filter(|error| !is_own(error)));
    match faults.collect::<Option<Vec<_>>>().as_deref() {
        None => Ok(()),
        Some([]) => Err(fault!(
            "empty_selection",
            "no group has {least} selected events: lower `min_events`, or widen the selection"
        )),
        Some([first, ..]) => Err(Error::new(
            first.code(),
            format!("no group can be analysed. In {}, {first}", outcomes[0].name),
        )),
    }
}
