//! Answers a command line without a process or a file, for the calibration.

use anyhow::{Context as _, Result};
use evstat_analysis::{Runner, registry};
use evstat_catalog::{Catalog, read_table};
use serde_json::Value;

use super::{question, spell};

/// The JSON of the command in `words`, with `catalog` in place of the file that it names.
pub fn answer(words: &[&str], catalog: &[u8], p_values_only: bool) -> Result<Value> {
    let entry = words.first().and_then(|name| registry::named(name));
    let entry = entry.context("the first word names no analysis")?;
    let matches = question::definition(entry).try_get_matches_from(words)?;
    let (question, shared) = question::read(entry, &matches)?;
    let (options, selection) = (shared.input.options(), shared.input.selection());
    let table = read_table(catalog, options)?.into();
    let catalog = Catalog::from_table(String::new(), table, options, selection)?;
    let mut runner = Runner::new(&shared.run.settings)?;
    runner.p_values_only = p_values_only;
    let mut report = shared.run.report();
    question.ask(&catalog, &runner, &mut report)?;
    Ok(report.spelled(&spell).json())
}
