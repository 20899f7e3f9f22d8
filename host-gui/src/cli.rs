//! The command line. It delivers the reports of the analyses, and runs the commands that stream or
//! need no catalog.

mod ask;
mod completions;
mod crosscheck;
mod device;
mod groups;
mod power;
mod print;
mod progress;
mod simulate;
mod tune;
mod watch;

use std::io::{ErrorKind, Write as _};
use std::process::ExitCode;

use clap::builder::Styles;
use clap::{ArgMatches, Args as _, FromArgMatches as _, Parser, Subcommand};

use evstat_analysis::registry::{self, ANALYSES};
use evstat_analysis::terminal::{escape, escape_lines};

use crate::command::{question, spell};

/// Are these events random at a steady rate, do they cluster, or did the rate change?
#[derive(Parser)]
#[command(name = "evstat", bin_name = "evstat", version, max_term_width = 80)]
#[command(after_help = "Start with:\n  evstat analyze --example crab\n  evstat analyze FILE")]
#[command(subcommand_required = false, arg_required_else_help = false)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Watch(crate::command::watch::Args),
    Tune(crate::command::tune::Args),
    Crosscheck(crate::command::crosscheck::Args),
    Simulate(simulate::Args),
    Power(power::Args),
    Completions(completions::Args),
}

/// Shows the window, given the arguments of `gui` if there are any.
pub type ShowWindow = fn(Option<&ArgMatches>) -> anyhow::Result<()>;

/// Every command and flag. `window` defines the command `gui`.
pub fn definition(window: clap::Command) -> clap::Command {
    let analyses = ANALYSES.iter().map(question::definition);
    let first = clap::Command::new("evstat").subcommands(analyses);
    Cli::augment_args(first).subcommand(window.name("gui"))
}

/// Runs the command that the process's arguments name.
pub fn main(window: clap::Command, show: ShowWindow) -> ExitCode {
    let matches = parse(definition(window.clone()));
    let result = match matches.subcommand() {
        None => show(None),
        Some(("gui", matches)) => show(Some(matches)),
        Some((name, matches)) if let Some(entry) = registry::named(name) => {
            let (question, shared) =
                question::read(entry, matches).unwrap_or_else(|error| error.exit());
            match shared.groups.by {
                Some(_) => groups::run(&entry.about, &*question, &shared),
                None => ask::run(&entry.about, &*question, &shared),
            }
        }
        Some(_) => {
            let cli = Cli::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
            run(cli, window)
        }
    };
    match result {
        Err(error) if error.is::<crosscheck::Differs>() => ExitCode::from(3),
        Err(error) if !is_closed_pipe(&error) => {
            // With standard error closed too, the status is all that is left to say.
            let _ = writeln!(
                std::io::stderr(),
                "error: {}",
                escape(&spell(&format!("{error:#}")))
            );
            ExitCode::from(if evstat_catalog::Error::gather(&error, "").is_usage() {
                2
            } else {
                1
            })
        }
        _ => ExitCode::SUCCESS,
    }
}

/// The arguments' meaning. Clap's errors quote arguments, which may be any file's name.
fn parse(definition: clap::Command) -> ArgMatches {
    let words = std::env::args_os().map(|word| word.to_string_lossy().into_owned());
    let with_controls: Vec<_> = words.filter(|word| escape(word) != *word).collect();
    if with_controls.is_empty() {
        return definition.get_matches();
    }
    // Without colours, each control character but a line break is from an argument.
    match definition.styles(Styles::plain()).try_get_matches() {
        Ok(matches) => matches,
        Err(error) if error.use_stderr() => {
            let mut message = error.render().ansi().to_string();
            for word in &with_controls {
                message = message.replace(word, &escape(word));
            }
            let _ = write!(std::io::stderr(), "{}", escape_lines(&message));
            std::process::exit(error.exit_code())
        }
        Err(help) => help.exit(),
    }
}

fn run(cli: Cli, window: clap::Command) -> anyhow::Result<()> {
    match cli.command {
        Command::Watch(args) => watch::run(args),
        Command::Tune(args) => tune::run(&args),
        Command::Crosscheck(args) => crosscheck::run(&args),
        Command::Simulate(args) => simulate::run(args),
        Command::Power(args) => power::run(args),
        Command::Completions(args) => completions::run(&args, definition(window)),
    }
}

fn is_closed_pipe(error: &anyhow::Error) -> bool {
    let mut causes = error
        .chain()
        .filter_map(|cause| cause.downcast_ref::<std::io::Error>());
    causes.any(|cause| cause.kind() == ErrorKind::BrokenPipe)
}
