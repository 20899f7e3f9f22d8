//! Every analysis. The command line, the window and the verdict all work from this list.

use std::path::{Path, PathBuf};

use anyhow::Result;
use evstat_catalog::Catalog;
use evstat_catalog::setting::{Field, Settings};

use crate::analysis::{About, Analysis, fill};
use crate::report::Report;
use crate::runner::Runner;
use crate::verdict::{Evidence, Subject};

/// In the order of the help, and of the verdict's tests.
pub static ANALYSES: &[Entry] = &[
    Entry::of::<crate::analyze::Settings>(),
    Entry::of::<crate::info::Settings>(),
    Entry::of::<crate::poisson::Settings>(),
    Entry::of::<crate::ripley::Settings>(),
    Entry::of::<crate::changes::Settings>(),
    Entry::of::<crate::blocks::Settings>(),
    Entry::of::<crate::period::Settings>(),
    Entry::of::<crate::waits::Settings>(),
    Entry::of::<crate::fit::Settings>(),
    Entry::of::<crate::decluster::Settings>(),
    Entry::of::<crate::spacetime::Settings>(),
    Entry::of::<crate::compare::Settings>(),
    Entry::of::<crate::scan::Settings>(),
    Entry::of::<crate::sky::Settings>(),
    Entry::of::<crate::convert::Settings>(),
];

pub fn named(name: &str) -> Option<&'static Entry> {
    ANALYSES.iter().find(|entry| entry.about.name == name)
}

type Gather = fn(&dyn Settings, &Subject<'_>, &Runner) -> Result<Option<Box<dyn Evidence>>>;

pub struct Entry {
    pub about: About,
    /// Gives its default settings.
    pub new: fn() -> Box<dyn Question>,
    /// Gives its evidence for the verdict, under the settings that it inherits.
    pub(crate) evidence: Gather,
}

impl Entry {
    pub const fn of<A: Analysis>() -> Self {
        Self {
            about: A::ABOUT,
            new: || Box::new(A::default()),
            evidence: |asking, subject, runner| {
                let mut settings = A::default();
                settings.inherit(asking);
                settings.evidence(subject, runner)
            },
        }
    }
}

/// The settings of any analysis, for a front end that knows none by its type.
pub trait Question: Settings {
    /// Finds the faults that show before the catalog is read.
    fn verify(&self) -> Result<()>;

    /// As [`Analysis::uses`].
    fn bears_on(&self, field: &Field, catalog: &Catalog) -> bool;

    /// The files that it reads and writes, besides the catalog.
    fn files(&self) -> Files<'_>;

    fn ask(&self, catalog: &Catalog, runner: &Runner, report: &mut Report) -> Result<()>;
}

pub struct Files<'a> {
    pub inputs: Vec<PathBuf>,
    /// Where the report's product is to go.
    pub output: Option<&'a Path>,
    /// Where the report is to go as an HTML page.
    pub page: Option<&'a Path>,
}

impl<A: Analysis> Question for A {
    fn verify(&self) -> Result<()> {
        self.validate()?;
        self.check()
    }

    fn bears_on(&self, field: &Field, catalog: &Catalog) -> bool {
        self.uses(field, catalog)
    }

    fn files(&self) -> Files<'_> {
        Files {
            inputs: self.inputs(),
            output: self.output(),
            page: self.page(),
        }
    }

    fn ask(&self, catalog: &Catalog, runner: &Runner, report: &mut Report) -> Result<()> {
        fill(self, catalog, runner, report).map(drop)
    }
}
