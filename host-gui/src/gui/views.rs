//! The views, and the question that each one puts.

use clap::CommandFactory as _;

use super::form::{self, Field, Form, Labels};
use crate::analysis::directions::has_directions;
use crate::analysis::quakes::Needs;
use crate::catalog::{Catalog, Role};
use crate::command::Command;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum View {
    Overview,
    Poisson,
    Clustering,
    Changes,
    Declustering,
    Sky,
    Catalog,
    Monitor,
}

/// Flags that fit one catalog only. They are cleared when another is opened, and not stored.
pub const FLAGS_OF_ONE_CATALOG: [&str; 8] = [
    "history-from",
    "intervals",
    "interval",
    "widths",
    "model",
    "xmeff",
    "exposure",
    "sources",
];

/// A command line without the program's name.
#[derive(clap::Parser)]
pub struct Words {
    #[command(subcommand)]
    pub command: Command,
}

/// A question, with the settings that the window offers for it.
pub struct Task {
    pub view: View,
    pub title: &'static str,
    command: &'static str,
    fields: Vec<Field>,
}

impl View {
    pub const ALL: [(Self, &str, &str); 8] = [
        (
            Self::Overview,
            "Overview",
            "Every analysis that applies, and one verdict",
        ),
        (
            Self::Poisson,
            "Poisson tests",
            "Are the events random at a steady rate?",
        ),
        (
            Self::Clustering,
            "Clustering",
            "Do the events come in groups?",
        ),
        (
            Self::Changes,
            "Rate changes",
            "When did the rate change, and how sure is that?",
        ),
        (
            Self::Declustering,
            "Declustering",
            "Remove aftershocks, and test what is left",
        ),
        (Self::Sky, "Sky", "Do the directions cluster?"),
        (Self::Catalog, "Catalog", "What the file holds"),
        (
            Self::Monitor,
            "Monitor",
            "The streaming detector, here or on a device",
        ),
    ];
}

const LEVEL: Labels = &[("alpha", "Level")];
const SEED: Labels = &[("seed", "Seed")];
const SIMULATIONS: Labels = &[("simulations", "Simulations")];
const INTERVALS: Labels = &[("intervals", "Intervals"), ("interval", "Interval length")];
const METHOD: Labels = &[("method", "Method")];
const HISTORY: Labels = &[("history-from", "History from")];
const EXPOSURE: Labels = &[("exposure", "Exposure")];
const CHANGES: Labels = &[
    ("max-changes", "Most changes"),
    ("model", "Model shown"),
    ("prior-shape", "Prior shape"),
    ("prior-mean-ratio", "Prior mean ratio"),
    ("sensitivity", "Try other priors"),
    ("blocks", "Bayesian Blocks"),
];
const DECLUSTER: Labels = &[
    ("windows", "Windows"),
    ("distance-scale", "Distance scale"),
    ("no-foreshock-rule", "No foreshock rule"),
    ("foreshock-fraction", "Foreshock share"),
    ("xmeff", "Cutoff, xmeff"),
    ("tau-min", "Least look-ahead"),
    ("tau-max", "Most look-ahead"),
    ("probability", "Probability"),
    ("xk", "Rise, xk"),
    ("rfact", "Crack radii"),
    ("epicentral-error", "Epicentre error"),
    ("depth-error", "Depth error"),
];
const SPACETIME: Labels = &[("permutations", "Permutations"), ("quadrants", "Quadrants")];
const SKY: Labels = &[
    ("partitions", "Partitions"),
    ("in-order", "In file order"),
    ("split", "Split"),
    ("sources", "Known sources"),
    ("prior-odds", "Prior odds"),
    ("frame", "Map coordinates"),
    ("beside-isotropic", "Uniform samples"),
];

/// Every task. A view with several offers them as tabs.
pub fn tasks() -> Vec<Task> {
    let commands = Words::command();
    let task = |view, title, command, labels: &[Labels]| {
        let fields = commands
            .find_subcommand(command)
            .map(|found| form::fields(found, &labels.concat()));
        Task {
            view,
            title,
            command,
            fields: fields.unwrap_or_default(),
        }
    };
    let decluster = task(
        View::Declustering,
        "Decluster",
        "decluster",
        &[METHOD, HISTORY, DECLUSTER, INTERVALS, LEVEL, SEED],
    );
    let tests = [
        HISTORY,
        DECLUSTER,
        INTERVALS,
        SIMULATIONS,
        SPACETIME,
        LEVEL,
        SEED,
    ];
    let mut kept = task(
        View::Declustering,
        "Test the kept events",
        "compare",
        &tests,
    );
    // The method is that of `decluster`, whose default is one method and not all.
    kept.fields.splice(..0, decluster.fields.first().cloned());
    vec![
        task(
            View::Overview,
            "Overview",
            "analyze",
            &[
                EXPOSURE,
                METHOD,
                HISTORY,
                &CHANGES[..1],
                SIMULATIONS,
                LEVEL,
                SEED,
            ],
        ),
        task(
            View::Poisson,
            "Poisson tests",
            "test",
            &[INTERVALS, SIMULATIONS, LEVEL, SEED],
        ),
        task(
            View::Clustering,
            "Clustering",
            "ripley",
            &[&[("widths", "Widths")], SIMULATIONS, SEED],
        ),
        task(View::Changes, "Rate changes", "changes", &[CHANGES, SEED]),
        decluster,
        kept,
        task(View::Declustering, "Compare the methods", "compare", &tests),
        task(
            View::Declustering,
            "Space-time test of all events",
            "spacetime",
            &[SPACETIME, LEVEL, SEED],
        ),
        task(View::Sky, "Sky", "sky", &[EXPOSURE, SKY, LEVEL, SEED]),
        task(View::Catalog, "Catalog", "info", &[]),
    ]
}

impl Task {
    fn method_field(&self) -> Option<&Field> {
        self.fields.iter().find(|field| field.flag == "method")
    }

    /// The fields that bear on this catalog and the chosen method.
    pub fn fields(&self, catalog: &Catalog, form: &Form) -> Vec<Field> {
        let method = self.method_field().map(|field| form.value_of(field));
        let uses = |test: fn(&str) -> bool| method.as_deref().is_none_or(test);
        let applies = |field: &&Field| match field.flag.as_str() {
            "max-changes" | "simulations" => catalog.span().is_some(),
            "exposure" => has_directions(catalog),
            "method" => Needs::Declustering.met_by(catalog),
            "history-from" => {
                catalog.selection.start.is_some()
                    && Needs::Declustering.met_by(catalog)
                    && uses(|method| method != "detest")
            }
            "windows" | "distance-scale" => uses(|method| method.starts_with("gk-")),
            "intervals" | "interval" | "alpha" | "seed" if self.command == "decluster" => {
                uses(|method| method == "detest")
            }
            "no-foreshock-rule" => uses(|method| method == "gk-mainshock"),
            "foreshock-fraction" => uses(|method| method == "gk-largest-first"),
            flag if DECLUSTER.iter().any(|known| known.0 == flag) => {
                uses(|method| method == "reasenberg")
            }
            _ => true,
        };
        self.fields.iter().filter(applies).cloned().collect()
    }

    /// The command line, from the words that choose the catalog.
    pub fn words(&self, catalog_words: Vec<String>, catalog: &Catalog, form: &Form) -> Vec<String> {
        let mut form = form.clone();
        if let Some(field) = self.method_field().filter(|_| self.command == "compare") {
            form.set("method", form.value_of(field));
        }
        [
            vec![self.command.into()],
            catalog_words,
            form.words_of(&self.fields(catalog, &form)),
        ]
        .concat()
    }

    /// What the catalog lacks for this task, as a sentence.
    pub fn lack(&self, catalog: &Catalog) -> Option<String> {
        let roles: &[Role] = match self.command {
            "info" => &[],
            "analyze" | "sky" if has_directions(catalog) => &[],
            "sky" => return Some("This view needs directions on the sky, and the catalog has no right ascensions and declinations, nor galactic coordinates.".into()),
            "spacetime" => &[Role::Time, Role::Latitude, Role::Longitude],
            "decluster" | "compare" => &[Role::Time, Role::Latitude, Role::Longitude, Role::Magnitude],
            _ => &[Role::Time],
        };
        lack_of(roles, catalog)
    }
}

/// A sentence that names those of the roles that the catalog lacks.
fn lack_of(roles: &[Role], catalog: &Catalog) -> Option<String> {
    let missing = roles.iter().filter(|&&role| catalog.values(role).is_none());
    let missing: Vec<_> = missing.map(|role| format!("{role}s")).collect();
    let missing: Vec<_> = missing.iter().map(String::as_str).collect();
    (!missing.is_empty()).then(|| {
        format!(
            "This view needs {}, which the catalog lacks.",
            crate::digits::listed(&missing)
        )
    })
}
