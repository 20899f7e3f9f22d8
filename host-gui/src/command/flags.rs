//! The command line's spelling of settings: each field of a declaration as a flag.

use std::ffi::OsString;
use std::ops::{Deref, DerefMut};

use clap::builder::{OsStringValueParser, PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::error::ErrorKind;
use clap::parser::ValueSource;
use clap::{Arg, ArgAction, ArgMatches, Command};
use evstat_catalog::setting::{Field, Kind, Settings};
pub use evstat_render::flags::words;

/// Lets a struct of settings stand among the arguments that clap derives.
#[derive(Clone, Default)]
pub struct Flags<S>(pub S);

impl<S> Deref for Flags<S> {
    type Target = S;

    fn deref(&self) -> &S {
        &self.0
    }
}

impl<S> DerefMut for Flags<S> {
    fn deref_mut(&mut self) -> &mut S {
        &mut self.0
    }
}

impl<S: Settings + Default> clap::Args for Flags<S> {
    fn augment_args(command: Command) -> Command {
        command.args(arguments(&S::default()))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl<S: Settings + Default> clap::FromArgMatches for Flags<S> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut flags = Self::default();
        flags.update_from_arg_matches(matches)?;
        Ok(flags)
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        fill(&mut self.0, matches)
    }
}

/// A flag for each of the settings, whose values are the defaults.
pub fn arguments(settings: &dyn Settings) -> Vec<Arg> {
    let shared: std::sync::Arc<dyn Settings> = settings.duplicate().into();
    let argument = |field: Field| {
        let (settings, name) = (shared.clone(), field.name);
        let parser = OsStringValueParser::new()
            .try_map(move |text: OsString| settings.duplicate().set(name, &text).map(|()| text));
        let argument = plain(&field);
        match (field.kind, field.choices) {
            (Kind::Switch, _) => argument,
            (_, []) => argument.value_parser(parser),
            (_, choices) => {
                argument.value_parser(PossibleValuesParser::new(choices.iter().map(choice)))
            }
        }
    };
    settings.fields().into_iter().map(argument).collect()
}

fn choice(&(name, help): &(&'static str, &'static str)) -> PossibleValue {
    PossibleValue::new(name).help(Some(help.trim()).filter(|help| !help.is_empty()))
}

/// The flag, without its parser.
fn plain(field: &Field) -> Arg {
    let help = match field.automatic {
        Some(how) => format!("{} [default: {how}]", field.help),
        None => field.help.into(),
    };
    let argument = Arg::new(field.name)
        .long(field.key())
        .short((field.name == "output").then_some('o'))
        .help(super::spell(&help))
        .help_heading(field.heading)
        .conflicts_with_all(field.excludes)
        .requires_all(field.requires)
        .required(field.is_required);
    let action = match field.kind {
        Kind::Switch => return argument.action(ArgAction::SetTrue),
        Kind::Single => ArgAction::Set,
        Kind::List | Kind::Repeated => ArgAction::Append,
    };
    argument
        .action(action)
        .value_name(
            field
                .value_name
                .map_or(field.name.to_uppercase(), Into::into),
        )
        .value_delimiter((field.kind == Kind::List).then_some(','))
        .default_values(field.default.clone())
        .allow_negative_numbers(field.is_number)
        .allow_hyphen_values(field.is_signed)
}

/// The values that the command line gives for a field.
pub fn given<'a>(
    field: &Field,
    matches: &'a ArgMatches,
) -> impl Iterator<Item = &'a std::ffi::OsStr> + use<'a> {
    let is_given = matches.value_source(field.name) == Some(ValueSource::CommandLine);
    matches
        .get_raw(field.name)
        .filter(|_| is_given)
        .into_iter()
        .flatten()
}

/// Sets what the command line gives.
pub fn fill(settings: &mut dyn Settings, matches: &ArgMatches) -> Result<(), clap::Error> {
    for field in settings.fields() {
        for text in given(&field, matches) {
            let result = settings.set(field.name, text);
            result.map_err(|advice| clap::Error::raw(ErrorKind::ValueValidation, advice))?;
        }
    }
    Ok(())
}
