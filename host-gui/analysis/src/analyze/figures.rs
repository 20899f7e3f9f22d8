//! The figures of every analysis that applied.

use anyhow::Result;
use evstat_catalog::Catalog;

use super::Overview;
use crate::figure::{Figure, quakes, time};
use crate::fit::Aftershocks;
use crate::runner::Runner;
use crate::verdict::{Evidence as _, Subject, Topic};

/// The most telling comes first.
pub fn all(catalog: &Catalog, result: &Overview, runner: &Runner) -> Result<Vec<Figure>> {
    let subject = Subject {
        catalog: Some(catalog),
        timeline: result.tested(),
        places: None,
        wants_figures: true,
    };
    let about = |topic| -> Result<Vec<Figure>> {
        let topics = [topic];
        let each = result
            .findings
            .about(&topics)
            .map(|found| found.figures(&subject, runner));
        Ok(each.collect::<Result<Vec<_>>>()?.concat())
    };
    let mut figures = Vec::new();
    if let Some(timeline) = &result.timeline {
        let tested = result.tested().unwrap_or(timeline);
        figures.extend([time::cumulative(tested), time::events(catalog, timeline)]);
        figures.extend(
            tested
                .expected
                .iter()
                .flat_map(|expected| expected.figures().into_iter().skip(1)),
        );
    }
    figures.extend(result.aftershocks.iter().flat_map(Aftershocks::figures));
    figures.extend(about(Topic::Times)?);
    figures.extend(result.magnitudes.iter().map(quakes::frequency_magnitude));
    figures.extend(about(Topic::Places)?);
    match &result.declustered {
        Some(declustered) => {
            let found = &declustered.declustering;
            let methods = [(found.method, &found.labels[..])];
            figures.extend(quakes::declustering(&declustered.quakes, &methods));
            figures.extend(found.neighbours.iter().flat_map(|it| it.figures()));
            let after = declustered.spacetime.figures(&subject, runner)?;
            figures.extend(after.into_iter().map(|figure| Figure {
                name: "spacetime-declustered",
                title: format!("{}, after declustering", figure.title),
                ..figure
            }));
        }
        None => figures.extend(quakes::map(catalog)),
    }
    figures.extend(about(Topic::Directions)?);
    let first = most_telling(result);
    figures.sort_by_key(|figure| figure.name != first);
    Ok(figures)
}

fn most_telling(result: &Overview) -> &'static str {
    let (verdict, count) = (&result.verdict, result.verdict.looks.len() as f64);
    let is_found = |id| {
        verdict.finding
            && verdict
                .looks
                .iter()
                .any(|look| look.id == id && look.p * count <= verdict.alpha)
    };
    let Some(tests) = result.tests() else {
        return if is_found("scan") {
            "significance"
        } else {
            "sky"
        };
    };
    match (result.verdict.finding, result.verdict.unsteady) {
        (true, false) if is_found("scan") => "significance",
        (true, false) => "sky",
        (false, _) => "cumulative",
        _ if is_found("period") => "profile",
        _ if is_found("sizes") => "sizes",
        _ if result.declustered.is_some() => "declustering",
        _ if result.changes().is_some_and(|changes| changes.needed > 0) => "rate",
        _ if result
            .ripley()
            .is_some_and(|k| k.scales.p_global <= tests.alpha) =>
        {
            "scales"
        }
        _ if result.ripley().is_some_and(|k| k.p_global <= tests.alpha) => "ripley",
        _ => "cumulative",
    }
}
