//! `evstat simulate`: writes a catalog under the command that makes it again.

use std::path::PathBuf;

use anyhow::Result;
use clap::error::ErrorKind;
use clap::{Arg, ArgMatches, Command, value_parser};
use evstat_analysis::simulate::{SIMULATORS, Simulation};

use super::print::warn;
use crate::command::flags;
use crate::output;

/// One for each simulator, in their order.
const EXAMPLES: [&str; 5] = [
    "evstat simulate poisson --rate 2 --end 500 -o steady.csv",
    "evstat simulate steps --rates 1,3 --changes 200 --end 500 -o step.csv",
    "evstat simulate etas --end 3650 -o quakes.csv",
    "evstat simulate sky --events 100 --sources 3 -o sky.csv",
    "evstat simulate cosmic-rays --events 69 --exposure auger -o rays.csv",
];

pub struct Args {
    kind: &'static str,
    settings: Box<dyn Simulation>,
    output: Option<PathBuf>,
}

impl clap::Args for Args {
    fn augment_args(command: Command) -> Command {
        let kinds = SIMULATORS.iter().zip(EXAMPLES).map(|(simulator, example)| {
            let output = Arg::new("output")
                .short('o')
                .long("output")
                .value_name("FILE")
                .value_parser(value_parser!(PathBuf));
            Command::new(simulator.name)
                .about(simulator.summary)
                .args(flags::arguments(&*(simulator.new)()))
                .arg(output.help("The file to write [default: standard output]"))
                .after_help(format!("Example:\n  {example}"))
        });
        command
            .about("Write a simulated catalog")
            .subcommands(kinds)
            .subcommand_required(true)
            .arg_required_else_help(true)
            .after_help(format!("Examples:\n  {}", EXAMPLES.join("\n  ")))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl clap::FromArgMatches for Args {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let chosen = SIMULATORS
            .iter()
            .find_map(|simulator| Some((simulator, matches.subcommand_matches(simulator.name)?)));
        let (simulator, matches) = chosen.ok_or(clap::Error::new(ErrorKind::MissingSubcommand))?;
        let mut settings = (simulator.new)();
        flags::fill(&mut *settings, matches)?;
        Ok(Self {
            kind: simulator.name,
            settings,
            output: matches.get_one("output").cloned(),
        })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|args| *self = args)
    }
}

pub fn run(args: Args) -> Result<()> {
    let drawn = args.settings.draw()?;
    output::check(args.output.as_deref(), &drawn.inputs, false)?;
    drawn.warnings.iter().for_each(warn);
    let words = drawn
        .recipe
        .iter()
        .map(|(name, value)| format!(" --{} {}", name.replace('_', "-"), quoted(value)));
    let label = format!(
        "# Simulated, not observed: evstat simulate {}{}",
        args.kind,
        String::from_iter(words)
    );
    output::write(args.output.as_deref(), &[], |out| {
        writeln!(out, "{label}")?;
        (drawn.rows)(out)
    })
}

/// A value as one word, on one line.
fn quoted(value: &str) -> String {
    match value
        .chars()
        .all(|c| c.is_alphanumeric() || "-_.,/".contains(c))
    {
        true => value.into(),
        false => format!("{value:?}"),
    }
}
