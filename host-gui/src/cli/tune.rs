//! `evstat tune`.

use anyhow::Result;

use crate::command::tune::Args;

pub fn run(args: &Args) -> Result<()> {
    args.run.limit_readers();
    let mut report = args.run.report();
    report.wants_figures = args.plot.wanted();
    args.tune(None, &mut report)?;
    let plotted = args.plot.write(&report, args.input.paths());
    plotted.and(super::print::print(&report))
}
