//! The Bayes factors of simulated samples.

use evstat_catalog::digits::counted;

use super::paper::PaperGrid;
use super::{DECISIVE, Power, Study};
use crate::figure::distribution::{factor_axes, shares};
use crate::figure::{Figure, Ink, Mark, Panel};
use crate::mock::Model;

/// Axes for the samples of these studies, with the threshold of detection.
fn detection_axes(studies: &[&Study], caption: String) -> (Panel, [f64; 2]) {
    let values = studies.iter().flat_map(|study| &study.ln_bayes_factor);
    let mut sorted: Vec<_> = values.copied().collect();
    sorted.sort_by(f64::total_cmp);
    // A rare near source gives an ln B that would squeeze all others against the axis.
    sorted.truncate(sorted.len() - sorted.len() / 50);
    let (mut panel, range) = factor_axes(sorted.into_iter().chain([DECISIVE]));
    panel.x.label = format!("ln B: {caption}");
    let label = format!("detected above ln B = {DECISIVE}");
    let panel = panel.with(label, Ink::Grey, Mark::Vertical(DECISIVE));
    (panel, range)
}

/// A panel for each size, as ln B grows with it.
pub fn power(result: &Power) -> Figure {
    let panels = result.studies.iter().map(|study| {
        let (panel, range) = detection_axes(&[study], counted(study.events, "event"));
        let label = counted(study.samples as usize, "simulated sample");
        let curve = Mark::Line(shares(&study.ln_bayes_factor, range));
        panel.with(label, Ink::Blue, curve)
    });
    Figure::grid("bayes-factors", "Bayes factors by sample size", panels)
}

/// A panel for each size and density, and a curve for each model.
pub fn paper_grid(grid: &PaperGrid) -> Figure {
    let (mut panels, mut isotropic) = (Vec::new(), None);
    for (pooled, studies) in grid.pools() {
        let Some(density) = pooled.log10_density else {
            isotropic = studies.first();
            continue;
        };
        let caption = format!("{} events, 10^{density} sources/Mpc^3", pooled.events);
        let all: Vec<_> = studies.iter().chain(isotropic).collect();
        let (mut panel, range) = detection_axes(&all, caption);
        for study in all {
            let curve = shares(&study.ln_bayes_factor, range);
            panel = match study.model {
                Model::Sky { .. } => panel.with("isotropic", Ink::Plain, Mark::Dashed(curve)),
                Model::CosmicRays { rays, .. } => {
                    let ink = match rays.concentration {
                        ..60.0 => Ink::Orange,
                        ..200.0 => Ink::Green,
                        _ => Ink::Blue,
                    };
                    let label = format!("kappa = {}", rays.concentration);
                    panel.with(label, ink, Mark::Line(curve))
                }
            };
        }
        panels.push(panel);
    }
    let title = "Bayes factors of simulated cosmic rays, a curve for each model";
    Figure::grid("bayes-factors", title, panels)
}
