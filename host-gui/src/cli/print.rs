//! A report on the terminal.

use std::io::Write as _;

use anyhow::Result;

use crate::command::spell;
use crate::output;
use evstat_analysis::report::Report;
use evstat_analysis::terminal::{escape, escape_json};
pub use evstat_render::text::wrap;

/// Prints the warnings on standard error.
pub fn print_warnings(report: &Report) {
    report.warnings().iter().for_each(warn);
}

/// Prints the warnings on standard error, and the answer on standard output.
pub fn print(report: &Report) -> Result<()> {
    print_warnings(report);
    let report = report.spelled(&spell);
    let text = match report.wants_json {
        true => escape_json(&serde_json::to_string_pretty(&report.json())?),
        false => evstat_render::text::page(&report),
    };
    output::write(None, &[], |out| Ok(writeln!(out, "{text}")?))
}

pub fn warn(warning: impl std::fmt::Display) {
    // A closed standard error must not cost the answer.
    let _ = writeln!(
        std::io::stderr(),
        "{}",
        wrap(
            &format!("warning: {}", escape(&spell(&warning.to_string()))),
            "  "
        )
    );
}
