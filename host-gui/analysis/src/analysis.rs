//! What every analysis has in common.

use std::fmt;
use std::path::{Path, PathBuf};

use evstat_catalog::setting::{Field, Settings};
use evstat_catalog::{Catalog, Error, Role, Warning};

use crate::directions::has_directions;
use crate::or_skipped::code_of;
use crate::report::{Block, Report};
use crate::runner::{RunSettings, Runner};
use crate::verdict::{Evidence, Subject};

/// A question that can be put to a catalog. The `Settings` of each analysis implement it.
///
/// ```
/// use evstat_analysis::catalog::{Catalog, Example};
/// use evstat_analysis::{Analysis, changes};
///
/// let mut settings = changes::Settings::default();
/// settings.max_changes = 2;
/// let answer = settings.run(&Catalog::example(Example::Crab)?)?;
/// assert_eq!(answer.result.needed, 0);
/// # Ok::<(), evstat_analysis::Error>(())
/// ```
pub trait Analysis: Settings + Clone + Default {
    /// The typed result.
    type Output;

    /// Analyses the catalog on every core, with the seed 1.
    fn run(&self, catalog: &Catalog) -> Result<Answer<Self::Output>, Error> {
        self.run_with(catalog, &Runner::new(&RunSettings::default())?)
    }

    /// The same with a runner's seed, threads and observer.
    fn run_with(&self, catalog: &Catalog, runner: &Runner) -> Result<Answer<Self::Output>, Error> {
        let mut report = Report::new(runner.seed);
        match fill(self, catalog, runner, &mut report) {
            Ok(result) => Ok(Answer { result, report }),
            Err(error) => Err(Error::gather(&error, code_of(&error))),
        }
    }

    #[doc(hidden)]
    const ABOUT: About;

    /// Whether it only describes or copies events, which may then be of many pulsars.
    #[doc(hidden)]
    const POOLS_PULSARS: bool = false;

    /// Finds the faults that show before the catalog is read.
    #[doc(hidden)]
    fn check(&self) -> anyhow::Result<()> {
        Ok(())
    }

    /// Whether a setting bears on this catalog, given the others. Only then is it shown or recorded.
    #[doc(hidden)]
    fn uses(&self, _: &Field, _: &Catalog) -> bool {
        true
    }

    /// The files that the settings name, which no output may replace.
    #[doc(hidden)]
    fn inputs(&self) -> Vec<PathBuf> {
        Vec::new()
    }

    /// Where the report's product is to go.
    #[doc(hidden)]
    fn output(&self) -> Option<&Path> {
        None
    }

    /// Where the report is to go as an HTML page.
    #[doc(hidden)]
    fn page(&self) -> Option<&Path> {
        None
    }

    /// Computes the result and tells it to the report. It prints nothing and writes no file.
    #[doc(hidden)]
    fn answer(
        &self,
        catalog: &Catalog,
        runner: &Runner,
        report: &mut Report,
    ) -> anyhow::Result<Self::Output>;

    /// What it adds to the verdict, if it takes part. These settings are the defaults, but for
    /// those of which the asking analysis has a namesake.
    #[doc(hidden)]
    fn evidence(self, _: &Subject<'_>, _: &Runner) -> anyhow::Result<Option<Box<dyn Evidence>>> {
        Ok(None)
    }
}

/// Checks the settings, records them, and answers.
pub(crate) fn fill<A: Analysis>(
    settings: &A,
    catalog: &Catalog,
    runner: &Runner,
    report: &mut Report,
) -> anyhow::Result<A::Output> {
    settings.validate()?;
    settings.check()?;
    anyhow::ensure!(
        !A::ABOUT.needs.refuses_bins(catalog),
        evstat_catalog::fault!(
            "needs_events",
            "{}: {} needs {SINGLE_EVENTS}. The commands analyze, test, changes, blocks, period, fit, watch and tune take bins",
            catalog.name,
            A::ABOUT.name
        )
    );
    if !A::POOLS_PULSARS {
        anyhow::Context::context(catalog.check_one_pulsar(), catalog.name.clone())?;
    }
    report.record_selection(&catalog.selection, &catalog.options);
    report.record(settings, catalog.clock, |field| {
        settings.uses(field, catalog)
    });
    settings.answer(catalog, runner, report)
}

/// A typed result, with what evstat has to say of it. It prints as its finding.
pub struct Answer<Output> {
    /// The numbers.
    pub result: Output,
    report: Report,
}

impl<Output> Answer<Output> {
    /// What may make the result misleading. Read them before you trust it.
    pub fn warnings(&self) -> &[Warning] {
        self.report.warnings()
    }

    /// The object that the command line prints, with settings named in backticks.
    pub fn json(&self) -> serde_json::Value {
        self.report.json()
    }
}

impl<Output> fmt::Display for Answer<Output> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let findings = self.report.blocks().iter().filter_map(|block| match block {
            Block::Finding(text) => Some(text.as_str()),
            _ => None,
        });
        f.write_str(&Vec::from_iter(findings).join("\n"))
    }
}

/// How the front ends present an analysis.
#[derive(Clone, Copy, Debug)]
pub struct About {
    /// Its command.
    pub name: &'static str,
    /// One line on what it does.
    pub summary: &'static str,
    /// The words after `evstat` in some typical commands.
    pub examples: &'static [&'static str],
    pub needs: Needs,
    pub draws_figures: bool,
    /// Its places in the window.
    pub tabs: &'static [Tab],
}

/// What a catalog must have.
#[derive(Clone, Copy, Debug)]
pub enum Needs {
    Roles(&'static [Role]),
    /// Times of events, or bins of counts.
    Times,
    Directions,
    TimesOrDirections,
}

const SINGLE_EVENTS: &str = "single events, and the catalog has only their counts in bins";

impl Needs {
    fn refuses_bins(self, catalog: &Catalog) -> bool {
        catalog.bins.is_some() && matches!(self, Self::Roles([_, ..]) | Self::Directions)
    }

    /// What the catalog lacks, as a phrase.
    pub fn lack(self, catalog: &Catalog) -> Option<String> {
        let roles = match self {
            _ if self.refuses_bins(catalog) => return Some(SINGLE_EVENTS.into()),
            Self::Directions | Self::TimesOrDirections if has_directions(catalog) => return None,
            Self::Directions => {
                return Some(
                    "directions on the sky, and the catalog has no right ascensions and \
                     declinations, nor galactic coordinates"
                        .into(),
                );
            }
            Self::Times | Self::TimesOrDirections => &[Role::Time],
            Self::Roles(roles) => roles,
        };
        let missing = roles.iter().filter(|&&role| catalog.values(role).is_none());
        let missing = Vec::from_iter(missing.map(|role| format!("{role}s")));
        let names = evstat_catalog::digits::listed(&Vec::from_iter(missing.iter().map(|s| &**s)));
        (!missing.is_empty()).then(|| format!("{names}, which the catalog lacks"))
    }
}

/// A view of the window. Its tabs share their settings.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct View {
    /// Names it in the stored settings.
    pub key: &'static str,
    pub title: &'static str,
    /// The question that it answers.
    pub question: &'static str,
    /// Views stand in the order of this number.
    pub place: u8,
}

/// One way in which a view offers an analysis.
#[derive(Clone, Copy, Debug)]
pub struct Tab {
    pub view: View,
    pub title: &'static str,
    /// A view's tabs stand in the order of this number.
    pub place: u8,
    /// The settings that it shows, if not all.
    pub only: Option<&'static [&'static str]>,
    pub hidden: &'static [&'static str],
    /// Defaults that replace those of the settings.
    pub defaults: &'static [(&'static str, &'static str)],
}

impl Tab {
    /// The one tab of a view, with every setting.
    pub const fn of(view: View) -> Self {
        Self {
            view,
            title: view.title,
            place: 0,
            only: None,
            hidden: &[],
            defaults: &[],
        }
    }
}
