//! The verdict first, and then each analysis in brief.

use anyhow::Result;
use evstat_catalog::Catalog;
use evstat_catalog::clock::Clock;
use evstat_catalog::digits::{bounded_p_text, counted, significant};
use serde_json::json;

use super::{Overview, Settings};
use crate::changes::{self, Changes};
use crate::decluster::{self, Declustered, Plan};
use crate::or_skipped::OrSkipped;
use crate::poisson::PoissonTests;
use crate::report::{Grid, Report};
use crate::timeline::Timeline;
use crate::verdict::{Evidence as _, MissingColumns, OF_RATE, Topic};

pub fn tell(
    report: &mut Report,
    catalog: &Catalog,
    result: &Overview,
    settings: &Settings,
    plan: &Plan,
) -> Result<()> {
    report.describe(catalog, result.timeline.as_ref());
    report.warn_all(&result.warnings);
    report.warn_all(&result.verdict.warnings);
    report.section("verdict", &result.verdict)?;
    report.set_cards(&result.verdict.cards);
    report.lead(&result.verdict.text);
    if let Some(aftershocks) = &result.aftershocks {
        aftershocks.record(report)?;
    }
    if let Some(timeline) = result.tested() {
        if let Some(expected) = &timeline.expected {
            expected.record(report)?;
            expected.record_background(report, settings.tests.alpha)?;
        }
        tell_times(report, timeline, result, settings)?;
    }
    for evidence in result.findings.about(&[Topic::Directions]) {
        evidence.record(report, result.verdict.unsteady)?;
    }
    if let Some(magnitudes) = &result.magnitudes {
        report.section("magnitudes", magnitudes)?;
        report.paragraph(match &result.declustered {
            Some(kept) => decluster::b_values(magnitudes, &kept.declustering),
            None => magnitudes.finding(),
        });
    }
    if let Some(declustered) = &result.declustered {
        settings.decluster.record(report, &[settings.method], plan);
        tell_kept(report, catalog, declustered)?;
    }
    if let Some(skipped) = MissingColumns::paragraph(&result.verdict.skipped, catalog) {
        report.paragraph(skipped);
    }
    Ok(())
}

fn tell_times(
    report: &mut Report,
    timeline: &Timeline,
    result: &Overview,
    settings: &Settings,
) -> Result<()> {
    // A pause reads as two changes, which the verdict has set aside.
    let is_unsteady = result.verdict.unsteady && timeline.artefacts.pauses.is_empty();
    let mut grid = Grid::new("lrrl");
    grid.row(["Test", "Statistic", "p", ""]);
    for evidence in result.findings.about(OF_RATE) {
        evidence.record(report, is_unsteady)?;
        evidence.rows(&mut grid);
    }
    report.grid(&grid);
    let (Some(tests), Some(changes)) = (result.tests(), result.changes()) else {
        return Ok(());
    };
    report.paragraph(footnote(tests, changes, timeline.clock));
    let asked = settings.changes.model;
    let shown = asked.unwrap_or(changes.needed);
    let is_brief = asked.is_some() || (is_unsteady && (1..=3).contains(&shown));
    if let Some(model) = changes.model(shown).filter(|_| is_brief) {
        changes::show_model(report, model, timeline.clock);
    }
    changes::show_extras(report, changes, timeline.clock);
    Ok(())
}

fn tell_kept(report: &mut Report, catalog: &Catalog, declustered: &Declustered) -> Result<()> {
    let Declustered {
        quakes,
        declustering,
        tests,
        spacetime,
        verdict,
    } = declustered;
    decluster::record(report, catalog, quakes, declustering)?;
    report.warn_all(tests.done().into_iter().flat_map(|tests| &tests.warnings));
    report.warn_all(verdict.done().into_iter().flat_map(|it| &it.warnings));
    // The overview gathers them before the history is added.
    report.warn_all(&quakes.warnings);
    report.section(
        "declustered",
        &json!({ "tests": tests, "spacetime": spacetime.without_histogram(), "verdict": verdict }),
    )?;
    let mut grid = Grid::new("lrrl");
    grid.row([
        &format!("After {}", declustering.method),
        "Statistic",
        "p",
        "",
    ]);
    match tests {
        OrSkipped::Done(tests) => tests.rows(&mut grid),
        OrSkipped::Skipped { not_applicable, .. } => {
            grid.row(["Poisson tests", "-", "-", not_applicable])
        }
    }
    spacetime.rows(&mut grid);
    report.grid(&grid);
    if let Some(verdict) = verdict.done() {
        let mut grid = Grid::new("lr");
        grid.row(["The verdict on the kept events", "p"]);
        for look in &verdict.looks {
            grid.row([look.name, &bounded_p_text(look.p, look.p_is_bound)]);
        }
        report.grid(&grid);
    }
    Ok(())
}

fn footnote(tests: &PoissonTests, changes: &Changes, clock: Clock) -> String {
    let mut sentences = vec![format!(
        "Counts in {} of {}; at most {}.",
        counted(tests.intervals as usize, "interval"),
        clock.duration(tests.interval_length),
        counted(tests.simulations as usize, "simulation"),
    )];
    sentences.extend_from_slice(&tests.notes);
    if let Some(error) = changes.ln_evidence_error {
        let error = significant(error, 2);
        sentences.push(format!(
            "The numerical error of ln Bayes factors is within {error}."
        ));
    }
    sentences.push("The commands test, ripley, changes, period and waits show more.".into());
    sentences.join(" ")
}
