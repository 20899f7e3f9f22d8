//! An analysis of the registry as a command.

use clap::{ArgMatches, Args as _, Command, FromArgMatches as _};
use evstat_analysis::registry::{Entry, Question};

use super::flags;
use super::input::{InputFlags, RunFlags};
use super::plot::PlotFlags;

// The flags of every analysis. (Clap would show a doc comment as the command's help.)
#[derive(clap::Args)]
pub struct Shared {
    #[command(flatten)]
    pub input: InputFlags,
    #[command(flatten)]
    pub groups: flags::Flags<evstat_analysis::groups::Settings>,
    /// Whether the table of groups is wanted as CSV.
    #[arg(skip)]
    pub csv: bool,
    #[command(flatten)]
    pub plot: PlotFlags,
    #[command(flatten)]
    pub run: RunFlags,
}

pub fn definition(entry: &Entry) -> Command {
    let about = entry.about;
    let examples = about
        .examples
        .iter()
        .map(|words| format!("\n  evstat {words}"));
    let title = if about.examples.len() == 1 {
        "Example:"
    } else {
        "Examples:"
    };
    let own = Command::new(about.name).args(flags::arguments(&*(entry.new)()));
    // A command with a table of its own has the flag already.
    let has_csv = own
        .get_arguments()
        .any(|argument| argument.get_id() == "csv");
    let csv = (clap::Arg::new("csv")
        .long("csv")
        .action(clap::ArgAction::SetTrue))
    .help("Print the table of groups as CSV")
    .help_heading("Groups")
    .requires("by");
    let hide_unused = |argument: clap::Arg| match argument.get_help_heading() {
        Some("Figures") => argument.hide(!about.draws_figures),
        _ => argument,
    };
    Shared::augment_args(own)
        .args((!has_csv).then_some(csv))
        .mut_args(hide_unused)
        .about(about.summary)
        .after_help(title.to_owned() + &String::from_iter(examples))
}

/// The settings that a command line gives.
pub fn read(
    entry: &Entry,
    matches: &ArgMatches,
) -> Result<(Box<dyn Question>, Shared), clap::Error> {
    let mut question = (entry.new)();
    flags::fill(&mut *question, matches)?;
    let mut shared = Shared::from_arg_matches(matches)?;
    shared.csv = matches.get_flag("csv");
    Ok((question, shared))
}
