//! The figures of every analysis that applied.

use anyhow::Result;

use crate::analysis::overview::Overview;
use crate::analysis::poisson;
use crate::analysis::runner::Runner;
use crate::analysis::tested::Tested;
use crate::catalog::Catalog;
use crate::figure::sky::Frame;
use crate::figure::{Figure, quakes, simulated, sky, time};

/// The most telling comes first.
pub fn all(
    catalog: &Catalog,
    result: &Overview,
    frame: Frame,
    runner: &Runner,
) -> Result<Vec<Figure>> {
    let mut figures = Vec::new();
    if let Some(times) = &result.times {
        let (timeline, temporal) = (&times.timeline, &times.temporal);
        figures.extend([time::cumulative(timeline), time::events(catalog, timeline)]);
        let statistics = poisson::simulated(timeline, &temporal.tests, runner)?;
        figures.extend(simulated::statistics(&statistics));
        figures.extend(temporal.ripley.iter().flat_map(time::clustering));
        figures.extend(time::changes(&temporal.changes, timeline));
    }
    figures.extend(result.magnitudes.iter().map(quakes::frequency_magnitude));
    let spacetime = result.spacetime.as_ref().and_then(Tested::done);
    figures.extend(spacetime.and_then(simulated::spacetime));
    match &result.declustered {
        Some(declustered) => {
            let found = &declustered.declustering;
            let methods = [(found.method, &found.labels[..])];
            figures.extend(quakes::declustering(&declustered.quakes, &methods));
            let after = declustered.spacetime.done().and_then(simulated::spacetime);
            figures.extend(after.map(|figure| Figure {
                name: "spacetime-declustered",
                title: format!("{}, after declustering", figure.title),
                ..figure
            }));
        }
        None => figures.extend(quakes::map(catalog)),
    }
    if let Some(Tested::Done(found)) = &result.sky {
        figures.extend(sky::clustering(found, frame)?);
    }
    let first = most_telling(result);
    figures.sort_by_key(|figure| figure.name != first);
    Ok(figures)
}

fn most_telling(result: &Overview) -> &'static str {
    let Some(times) = &result.times else {
        return "sky";
    };
    let temporal = &times.temporal;
    let clusters = |p| p <= temporal.tests.alpha;
    match (result.verdict.finding, result.verdict.unsteady) {
        (true, false) => "sky",
        (false, _) => "cumulative",
        _ if result.declustered.is_some() => "declustering",
        _ if temporal.changes.needed > 0 => "rate",
        _ if temporal.ripley.iter().any(|k| clusters(k.scales.p_global)) => "scales",
        _ if temporal.ripley.iter().any(|k| clusters(k.p_global)) => "ripley",
        _ => "cumulative",
    }
}
