//! What stands for the window in a build without it.

use anyhow::{Result, bail};
use clap::{Arg, ArgMatches, Command};

use evstat_catalog::message::Usage;

pub fn command() -> Command {
    let anything = Arg::new("arguments")
        .num_args(0..)
        .allow_hyphen_values(true);
    Command::new("gui").hide(true).arg(anything)
}

pub fn run(_: Option<&ArgMatches>) -> Result<()> {
    bail!(Usage(
        "this build has no window: run evstat analyze FILE, or see evstat --help".into()
    ))
}
