//! `evstat crosscheck`.

use anyhow::Result;

use super::device::Interruptible;
use crate::command::crosscheck::Args;

/// The error of a check that found a difference, and has printed it.
#[derive(Debug)]
pub struct Differs;

impl std::fmt::Display for Differs {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("the device differs from the host")
    }
}

impl std::error::Error for Differs {}

pub fn run(args: &Args) -> Result<()> {
    let check = args.check(None, &Interruptible::default(), args.plot.wanted())?;
    let agrees = check.outcome.differences.is_empty();
    let report = check.conclude()?;
    let plotted = args.plot.write(&report, &args.paths());
    let printed = super::print::print(&report);
    if agrees {
        return plotted.and(printed);
    }
    if let Err(error) = plotted {
        super::print::warn(format!("{error:#}"));
    }
    Err(Differs.into())
}
