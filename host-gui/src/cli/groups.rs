//! Puts a question to each group of a catalog, and delivers their table.

use anyhow::{Result, ensure};
use evstat_analysis::About;
use evstat_analysis::groups::Rows;
use evstat_analysis::registry::Question;
use evstat_catalog::Error;
use evstat_catalog::message::Usage;

use super::print::{print, print_warnings};
use super::progress::Progress;
use crate::command::{question::Shared, spell};
use crate::output;

pub fn run(about: &About, question: &dyn Question, shared: &Shared) -> Result<()> {
    shared.groups.verify(about.name)?;
    question.verify()?;
    let files = question.files();
    let has_output = files
        .output
        .is_some_and(|path| !(shared.csv && output::is_standard(path)));
    ensure!(
        !(has_output || files.page.is_some() || shared.plot.wanted()),
        Usage(
            "`by` gives one table, which --csv prints: for a group's own file, report or plot, \
             choose it with `where`"
                .into()
        )
    );
    ensure!(
        !(shared.csv && shared.run.json),
        Usage("--csv and --json both go to standard output: leave one out".into())
    );
    shared.run.limit_readers();
    let (input, source) = (&shared.input, shared.input.source());
    let table = source.table(input.options());
    let rows = Rows {
        name: &source.name(),
        table: table
            .map_err(|error| Error::gather(&error, "bad_file"))?
            .into(),
        options: input.options(),
        selection: input.selection(),
    };
    let runner = shared.run.runner(Progress::default())?;
    let groups = shared.groups.run(about.name, question, &rows, &runner)?;
    let mut report = shared.run.report();
    groups.tell(&rows, &mut report)?;
    if !shared.csv {
        return print(&report);
    }
    print_warnings(&report);
    output::write(None, &[], |out| groups.write_csv(out, &spell))
}
