//! A catalog as the user chose it, and as it was read.

use std::path::Path;
use std::sync::{Arc, LazyLock};

use anyhow::{Context as _, Result, bail};
use clap::{ArgMatches, FromArgMatches as _};
use serde::{Deserialize, Serialize};

use super::Args;
use super::form::{Form, ON};
use crate::command::flags;
use crate::command::input::{Input, InputFlags};
use evstat_analysis::directions::has_directions;
use evstat_catalog::message::Usage;
use evstat_catalog::setting::{Field, Kind, Settings as _};
use evstat_catalog::{Catalog, Role, Source, Table};

/// The settings that choose a catalog.
pub static CATALOG_FIELDS: LazyLock<Vec<Field>> = LazyLock::new(|| Input::default().fields());

/// A file or an example, how to read it, and which events to take.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Choice {
    pub files: Vec<String>,
    pub flags: Form,
}

impl Choice {
    pub fn example(name: &str) -> Self {
        let mut choice = Self::default();
        choice.flags.set("example", name);
        choice
    }

    /// The paths are made absolute, so that a copied command works in any folder.
    pub fn files(paths: &[impl AsRef<Path>]) -> Result<Self> {
        let absolute = |path: &Path| {
            let path = std::path::absolute(path).context("give the path of a file")?;
            let text = path.to_str().map(String::from);
            text.with_context(|| format!("the path {} is not Unicode: rename it", path.display()))
        };
        let files = paths.iter().map(|path| absolute(path.as_ref()));
        Ok(Self {
            files: files.collect::<Result<_>>()?,
            flags: Form::default(),
        })
    }

    /// What the arguments of `evstat gui` name, if anything.
    pub fn from_matches(matches: &ArgMatches) -> Result<Option<Self>> {
        let input = Args::from_arg_matches(matches)?.input;
        let mut choice = match input.source() {
            _ if !input.is_given() => return Ok(None),
            Source::StandardInput => bail!(Usage(
                "the window cannot read standard input: give it a file".into()
            )),
            _ => Self::files(input.paths())?,
        };
        for field in CATALOG_FIELDS.iter() {
            let values = flags::given(field, matches).map(|value| match field.kind {
                Kind::Switch => ON.into(),
                _ => value.to_string_lossy(),
            });
            choice
                .flags
                .set(field.name, Vec::from_iter(values).join("\n"));
        }
        Ok(Some(choice))
    }

    /// The words that follow a command's name.
    pub fn words(&self) -> Vec<String> {
        [self.files.clone(), self.flags.words(&CATALOG_FIELDS)].concat()
    }

    pub fn flags(&self) -> Result<InputFlags> {
        let mut input = InputFlags {
            file: self.files.iter().map(Into::into).collect(),
            ..InputFlags::default()
        };
        self.flags.fill(&mut *input.settings)?;
        Ok(input)
    }
}

/// The rows of a file, which may or may not make a catalog.
#[derive(Clone)]
pub struct Rows {
    pub name: String,
    pub table: Arc<Table>,
}

/// The catalog that a choice gives.
#[derive(Clone)]
pub struct Opened {
    pub choice: Choice,
    pub catalog: Arc<Catalog>,
}

impl Rows {
    fn read(choice: &Choice) -> Result<Self> {
        let flags = choice.flags()?;
        let table = flags.source().table(flags.options())?;
        Ok(Self {
            name: flags.source().name(),
            table: table.into(),
        })
    }

    pub fn open(&self, choice: Choice) -> Result<Opened> {
        let flags = choice.flags()?;
        let (options, selection) = (flags.options(), flags.selection());
        let catalog =
            Catalog::from_table(self.name.clone(), self.table.clone(), options, selection)?;
        if let Some(pulsars) = catalog.pooled_pulsars() {
            bail!("it holds {pulsars}. Choose one with `where pulsar=NAME`");
        }
        Ok(Opened {
            choice,
            catalog: catalog.into(),
        })
    }
}

impl Opened {
    /// Whether it has times or directions to analyse.
    pub fn has_subject(&self) -> bool {
        self.catalog.span().is_some() || has_directions(&self.catalog)
    }

    pub fn rows(&self) -> Rows {
        Rows {
            name: self.catalog.name.clone(),
            table: self.catalog.table.clone(),
        }
    }
}

/// How far a choice gets.
pub struct Attempt {
    pub choice: Choice,
    pub rows: Option<Rows>,
    pub outcome: Result<Opened>,
    /// The role of each column, if the attempt failed only after it gave them.
    pub roles: Option<Vec<Option<Role>>>,
}

impl Attempt {
    /// Reads the files, unless their `rows` are given.
    pub fn new(choice: Choice, rows: Option<Rows>) -> Self {
        match rows.map_or_else(|| Rows::read(&choice), Ok) {
            Ok(rows) => {
                let outcome = rows.open(choice.clone());
                let flags = choice.flags().ok().filter(|_| outcome.is_err());
                Self {
                    outcome,
                    roles: flags.and_then(|flags| flags.options().roles(&rows.table).ok()),
                    rows: Some(rows),
                    choice,
                }
            }
            Err(error) => Self {
                outcome: Err(error),
                rows: None,
                roles: None,
                choice,
            },
        }
    }

    /// Its rows, unless the choice is one that reads the files differently.
    pub fn rows_for(&self, choice: &Choice) -> Option<Rows> {
        let is_same = |flag| self.choice.flags.get(flag) == choice.flags.get(flag);
        self.rows.clone().filter(|_| {
            ["format", "table", "merge", "skip_bad_rows"]
                .into_iter()
                .all(is_same)
        })
    }
}

impl From<Opened> for Attempt {
    fn from(opened: Opened) -> Self {
        Self {
            choice: opened.choice.clone(),
            rows: Some(opened.rows()),
            outcome: Ok(opened),
            roles: None,
        }
    }
}
