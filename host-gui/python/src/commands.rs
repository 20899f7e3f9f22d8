//! Every command that is a function in Python, from the library's own lists.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use anyhow::{Context as _, Result};
use evstat_analysis::fit::Against;
use evstat_analysis::power::Design;
use evstat_analysis::report::Report;
use evstat_analysis::simulate::{RayModel, SIMULATORS, SkyModel};
use evstat_analysis::watch::{DetectorSettings, replay};
use evstat_analysis::{RunSettings, Runner, groups, registry};
use evstat_catalog::setting::{Field, Settings};
use evstat_catalog::{ReadOptions, Selection};
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use serde_json::{Value, json};

use crate::answer::Answer;
use crate::events::{Chosen, Events};
use crate::keywords::{Keywords, described, fill, filled};
use crate::work::{self, Watcher};

struct Command {
    name: String,
    summary: &'static str,
    /// `analysis`, `stream`, `power` or `simulator`.
    kind: &'static str,
    fields: Vec<Field>,
}

fn fields<S: Settings + Default>() -> Vec<Field> {
    S::default().fields()
}

fn commands() -> Vec<Command> {
    let command = |name: &str, summary, kind, fields: &[Vec<Field>]| Command {
        name: name.replace('-', "_"),
        summary,
        kind,
        fields: fields.concat(),
    };
    let analyses = registry::ANALYSES.iter().map(|entry| {
        command(
            entry.about.name,
            entry.about.summary,
            "analysis",
            &[(entry.new)().fields()],
        )
    });
    let simulators = SIMULATORS.iter().map(|it| {
        command(
            &format!("simulate_{}", it.name),
            it.summary,
            "simulator",
            &[(it.new)().fields()],
        )
    });
    let power = "Find how many events it takes to detect clustering on the sky";
    let others = [
        command(
            "watch",
            "Replay a catalog through the streaming detector",
            "stream",
            &[fields::<DetectorSettings>(), fields::<Against>()],
        ),
        command(
            "tune",
            "Find the detector's settings for a real sensor, from a quiet log of it",
            "stream",
            &[fields::<DetectorSettings>()],
        ),
        command(
            "power_sky",
            power,
            "power",
            &[fields::<SkyModel>(), fields::<Design>()],
        ),
        command(
            "power_cosmic_rays",
            power,
            "power",
            &[fields::<RayModel>(), fields::<Design>()],
        ),
    ];
    analyses.chain(others).chain(simulators).collect()
}

fn shared() -> [(&'static str, Vec<Field>); 4] {
    [
        ("reading", fields::<ReadOptions>()),
        ("selection", fields::<Selection>()),
        ("groups", fields::<groups::Settings>()),
        ("run", fields::<RunSettings>()),
    ]
}

/// Every setting that a message can name. Of namesakes, the first stands for all.
pub static FIELDS: LazyLock<BTreeMap<&str, Field>> = LazyLock::new(|| {
    let all = shared()
        .into_iter()
        .flat_map(|group| group.1)
        .chain(commands().into_iter().flat_map(|command| command.fields));
    Vec::from_iter(all)
        .into_iter()
        .rev()
        .map(|field| (field.name, field))
        .collect()
});

/// The commands and all their settings, as JSON.
#[pyfunction]
pub fn schema() -> String {
    let list = |fields: &[Field]| Value::from_iter(fields.iter().map(described));
    let commands = commands().into_iter().map(|it| json!({ "name": it.name, "summary": it.summary, "kind": it.kind, "fields": list(&it.fields) }));
    let mut schema = json!({ "commands": Value::from_iter(commands), "detector": list(&crate::detector::fields()) });
    for (name, fields) in shared() {
        schema[name] = list(&fields);
    }
    schema.to_string()
}

fn answer(
    name: &str,
    events: Option<&Chosen>,
    keywords: &Keywords,
    watcher: Watcher,
    report: &mut Report,
) -> Result<()> {
    let run: RunSettings = filled(keywords)?;
    report.seed = run.seed;
    let (runner, events) = (
        Runner::new(&run)?.observed_by(watcher),
        events.context("it needs events"),
    );
    match name {
        "watch" => {
            return replay(
                &events?.rows(),
                &filled(keywords)?,
                &filled(keywords)?,
                report,
            );
        }
        "tune" => return evstat_render::tune::tune(&events?.rows(), &filled(keywords)?, report),
        "power_sky" => {
            return filled::<Design>(keywords)?.study(
                &filled::<SkyModel>(keywords)?.model(),
                &runner,
                report,
            );
        }
        "power_cosmic_rays" => {
            return filled::<Design>(keywords)?.study(
                &filled::<RayModel>(keywords)?.model()?,
                &runner,
                report,
            );
        }
        _ => {}
    }
    let mut question = (registry::named(name)
        .context("there is no such command")?
        .new)();
    fill(&mut *question, keywords)?;
    question.verify()?;
    let (parting, events) = (filled::<groups::Settings>(keywords)?, events?);
    if parting.by.is_none() {
        return question.ask(events.catalog()?, &runner, report);
    }
    parting.verify(name)?;
    parting
        .run(name, &*question, &events.rows(), &runner)?
        .tell(&events.rows(), report)
}

/// Runs a command. `progress` gets a stage's name, the steps that are done, and all.
#[pyfunction]
pub fn ask(
    py: Python<'_>,
    name: String,
    events: Option<&Events>,
    keywords: Keywords,
    wants_figures: bool,
    progress: Option<&Bound<'_, PyAny>>,
) -> PyResult<Answer> {
    let events = events.map(|events| events.0.clone());
    work::run(py, progress, move |watcher| {
        let mut report = Report::default();
        (
            report.wants_json,
            report.wants_per_event,
            report.wants_figures,
        ) = (true, true, wants_figures);
        answer(&name, events.as_deref(), &keywords, watcher, &mut report)?;
        Ok(Answer::new(report, events))
    })
}

/// A simulated catalog as CSV, the settings that give it again, and its warnings.
#[pyfunction]
pub fn simulate<'py>(
    py: Python<'py>,
    name: String,
    keywords: Keywords,
) -> PyResult<(Bound<'py, PyBytes>, Keywords, Answer)> {
    let (text, recipe, report) = work::run(py, None, move |watcher| {
        let simulator = SIMULATORS
            .iter()
            .find(|it| it.name == name.replace('_', "-"));
        let mut settings = (simulator.context("there is no such simulator")?.new)();
        fill(&mut *settings, &keywords)?;
        let (drawn, mut report) = (settings.draw()?, Report::default());
        report.warn_all(&drawn.warnings);
        let mut text = Bounded(Vec::new(), watcher);
        (drawn.rows)(&mut text)?;
        Ok((text.0, drawn.recipe, report))
    })?;
    Ok((PyBytes::new(py, &text), recipe, Answer::new(report, None)))
}

/// The command writes any length to a file. In memory, an absurd rate must not fill the machine.
struct Bounded(Vec<u8>, Watcher);

impl std::io::Write for Bounded {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        if self.0.len() > 1 << 30 || evstat_analysis::Observer::cancelled(&self.1) {
            return Err(std::io::Error::other(
                "the catalog would take over a gigabyte: simulate fewer events",
            ));
        }
        self.0.write(bytes)
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}
