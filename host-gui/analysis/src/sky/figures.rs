//! The figures of the sky test.

use anyhow::Result;
use evstat_catalog::digits::{counted, trimmed};
use evstat_core::sky::{Direction, Part};

use super::Sky;
use crate::figure::distribution::{factor_axes, shares};
use crate::figure::extent;
use crate::figure::sky::{
    Cells, Frame, blank, by_energy, circle, dots, title, with_events, with_graticule,
};
use crate::figure::time::dot_radius;
use crate::figure::{Axis, Figure, Ink, Mark, Panel};

/// The events, the model's map, the Bayes factors, kappa's posterior, and the exposure unless it is even.
pub fn clustering(sky: &Sky, frame: Frame) -> Result<Vec<Figure>> {
    let events = by_energy(&sky.model.directions, &sky.model.energies, frame);
    // Under the wrong exposure, all but the events would mislead.
    if sky.exposure_needed {
        return Ok(vec![events]);
    }
    let cells = Cells::new(frame);
    let mut figures = vec![
        events,
        model(sky, &cells, frame)?,
        bayes_factors(sky),
        concentration(sky),
    ];
    figures.extend(exposure(sky, &cells, frame));
    Ok(figures)
}

fn model(sky: &Sky, cells: &Cells, frame: Frame) -> Result<Figure> {
    let densities = sky.densities(&cells.directions)?;
    let [least, most] = extent(densities.iter().copied());
    let label = format!("density, up to {} per steradian", trimmed(most, 2));
    // A nearly even model would otherwise darken the whole map.
    let full = most.max(3.0 * least);
    let panel = blank().with(label, Ink::Orange, cells.raster(&densities, full));
    let mut panel = with_limits(with_graticule(panel, frame), sky, frame);

    // The parts differ in size as well as in colour.
    let radius = dot_radius(sky.events);
    if let Some(sources) = &sky.model.sources {
        let marks = dots(
            sources,
            frame,
            1.3 * dot_radius(sources.len().max(sky.events)),
        );
        panel = panel.with("sources", Ink::Vermilion, marks);
    }
    for (part, name, ink, size) in [
        (Part::Generating, "generating (large)", Ink::Vermilion, 1.3),
        (Part::Fitting, "fitting (medium)", Ink::Blue, 0.9),
        (Part::Testing, "testing (small)", Ink::Plain, 0.55),
    ] {
        let events = sky.model.directions.iter().zip(&sky.roles);
        let chosen = events.filter(|&(_, &role)| role == part);
        let chosen: Vec<_> = chosen.map(|(&direction, _)| direction).collect();
        if !chosen.is_empty() {
            panel = panel.with(name, ink, dots(&chosen, frame, size * radius));
        }
    }
    let title = title("One partition and its model", frame);
    Ok(Figure::new("partition", title, panel))
}

fn exposure(sky: &Sky, cells: &Cells, frame: Frame) -> Option<Figure> {
    let at = |direction: &Direction| sky.exposure_at(direction.dec());
    let exposures: Vec<_> = cells.directions.iter().map(at).collect();
    let [least, most] = extent(exposures.iter().copied());
    (least < most).then(|| {
        let label = "exposure, darker where greater";
        let panel = blank().with(label, Ink::Green, cells.raster(&exposures, most));
        let panel = with_limits(with_graticule(panel, frame), sky, frame);
        let panel = with_events(panel, &sky.model.directions, frame);
        Figure::new("exposure", title("The exposure", frame), panel)
    })
}

fn concentration(sky: &Sky) -> Figure {
    let curve = &sky.concentration_curve;
    let [low, high] = sky.concentration_interval;
    let central = curve
        .iter()
        .filter(|point| (low..=high).contains(&point[0]));
    let central = central.map(|&[at, density]| [at, 0.0, density]).collect();
    let top = 1.1 * extent(curve.iter().map(|point| point[1]))[1];
    let y = Axis::linear("posterior density").between(0.0, top);
    let median = format!(
        "median {}, a width of {}°",
        trimmed(sky.concentration, 3),
        trimmed(sky.angular_scale, 2)
    );
    let panel = Panel::new(Axis::linear("concentration kappa"), y)
        .with("central 90 %", Ink::Blue, Mark::Band(central))
        .with(median, Ink::Grey, Mark::Vertical(sky.concentration))
        .with("", Ink::Blue, Mark::Line(curve.clone()));
    Figure::new(
        "kappa",
        "The kernels' concentration in one partition",
        panel,
    )
}

/// Outlines the declinations that the instrument sees.
fn with_limits(mut panel: Panel, sky: &Sky, frame: Frame) -> Panel {
    let sees = |tenths: i32| sky.exposure_at(f64::from(tenths) / 10.0) > 0.0;
    let limits = (-895..895).filter(|&tenths| sees(tenths) != sees(tenths + 1));
    for tenths in limits {
        for arc in circle(f64::from(tenths) / 10.0 + 0.05, frame) {
            panel = panel.with("limit of exposure", Ink::Plain, Mark::Dashed(arc));
        }
    }
    panel
}

fn bayes_factors(sky: &Sky) -> Figure {
    let (observed, isotropic) = (&sky.ln_bayes_factor, &sky.isotropic_ln_bayes_factor);
    let (mut panel, range) = factor_axes(observed.iter().chain(isotropic).copied());
    panel = panel.with("even odds", Ink::Grey, Mark::Vertical(0.0));
    if !isotropic.is_empty() {
        let label = counted(isotropic.len(), "simulated isotropic sample");
        panel = panel.with(label, Ink::Orange, Mark::Dashed(shares(isotropic, range)));
    }
    let label = format!("{} of the events", counted(observed.len(), "partition"));
    let panel = panel.with(label, Ink::Blue, Mark::Line(shares(observed, range)));
    Figure::new("bayes-factors", "Distribution of Bayes factors", panel)
}
