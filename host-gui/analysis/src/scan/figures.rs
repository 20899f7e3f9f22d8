//! The significance map, the local p-values of the scan, and the close pairs.

use std::collections::HashMap;
use std::f64::consts::LN_10;

use anyhow::Result;
use evstat_catalog::digits::trimmed;
use evstat_core::sky::Direction;

use super::finding::degrees;
use super::{Excess, Pairs, Scan};
use crate::figure::sky::{
    Cells, blank, by_energy, dots, outline, title, with_galactic_plane, with_graticule,
};
use crate::figure::time::line;
use crate::figure::{Axis, Figure, Ink, Mark, Panel, Scale, extent};

pub fn all(scan: &Scan) -> Result<Vec<Figure>> {
    let events = by_energy(&scan.sample.directions, &scan.sample.energies, scan.frame);
    let Some(excess) = &scan.excess else {
        return Ok(vec![events]);
    };
    let each = [
        Some(significance(scan, excess)?),
        local_p(scan, excess),
        scan.pairs.as_ref().and_then(pairs),
        Some(events),
    ];
    Ok(each.into_iter().flatten().collect())
}

/// Of a circle of the best radius about every point, at the best threshold.
pub fn significance(scan: &Scan, excess: &Excess) -> Result<Figure> {
    let (cells, arrivals, frame) = (Cells::new(scan.frame), scan.arrivals()?, scan.frame);
    let mut events = scan.sample.directions[..excess.events_above].to_vec();
    let height = |direction: &Direction| direction.vector()[2];
    events.sort_by(|a, b| height(a).total_cmp(&height(b)));
    let (edge, mut shares) = (excess.radius.to_radians().cos(), HashMap::new());
    let sigmas = Vec::from_iter(cells.directions.iter().map(|cell| {
        let dec = cell.dec();
        let [from, to] = [-1.0, 1.0].map(|side| {
            let limit = (dec + side * excess.radius)
                .clamp(-90.0, 90.0)
                .to_radians()
                .sin();
            events.partition_point(|event| height(event) < limit)
        });
        let seen = events[from..to]
            .iter()
            .filter(|event| event.cosine_to(cell) >= edge)
            .count() as f64;
        let tenths = (10.0 * dec).round();
        let expected = events.len() as f64
            * *shares
                .entry(tenths as i32)
                .or_insert_with(|| arrivals.share(tenths / 10.0, excess.radius));
        // The signed root of the Poisson deviance.
        let deviance = if seen > 0.0 {
            seen * (seen / expected).ln()
        } else {
            0.0
        } + expected
            - seen;
        if expected > 0.0 {
            (2.0 * deviance.max(0.0)).sqrt().copysign(seen - expected)
        } else {
            0.0
        }
    }));
    let [least, most] = extent(sigmas.iter().copied().chain([0.0]));
    let side = |sign: f64| {
        cells.raster(
            &Vec::from_iter(sigmas.iter().map(|sigma| (sign * sigma).max(0.0))),
            0.6 * most.max(-least).max(3.0),
        )
    };
    let panel = blank()
        .with(
            format!("excess, up to {} sigma locally", trimmed(most, 2)),
            Ink::Vermilion,
            side(1.0),
        )
        .with(
            format!("deficit, down to {} sigma", trimmed(least, 2)),
            Ink::Blue,
            side(-1.0),
        );
    let mut panel = with_galactic_plane(with_graticule(panel, frame), frame);
    if !scan.targets.is_empty() {
        panel = panel.with("centres", Ink::Plain, dots(&scan.targets, frame, 2.0));
    }
    // A circle of a degree would hide under its own line.
    for arc in outline(&excess.circle.centre, excess.radius.max(3.0), frame) {
        panel = panel.with("best circle", Ink::Plain, Mark::Line(arc));
    }
    let what = format!(
        "Circles of {}{}",
        degrees(excess.radius),
        scan.above(excess.min_energy)
    );
    Ok(Figure::new("significance", title(&what, frame), panel))
}

fn local_p(scan: &Scan, excess: &Excess) -> Option<Figure> {
    let (radii, thresholds) = (&excess.radii, &scan.sample.thresholds);
    let best_radius = radii.iter().position(|&radius| radius == excess.radius)?;
    let log_p = |threshold: usize, radius: usize| {
        excess.least_ln_p[threshold * radii.len() + radius] / LN_10
    };
    let by_radius =
        (0..radii.len()).map(|radius| [radii[radius], log_p(excess.circle.threshold, radius)]);
    let least_energy = extent(scan.sample.energies.iter().copied())[0];
    let by_energy = (0..thresholds.len()).rev().map(|index| {
        [
            thresholds[index].unwrap_or(least_energy),
            log_p(index, best_radius),
        ]
    });
    let unit = scan
        .energy_unit
        .as_ref()
        .map_or(String::new(), |unit| format!(" ({unit})"));
    let curves = [
        ("radius (degrees)".into(), Vec::from_iter(by_radius)),
        (format!("least energy{unit}"), by_energy.collect()),
    ];
    let panels = Vec::from_iter(
        curves
            .into_iter()
            .filter(|(_, points)| points.len() > 1)
            .map(|(label, points): (String, _)| {
                let y = Axis::new("least local p", Scale::Log)
                    .between((1.08 * excess.circle.ln_p / LN_10).min(-1.0), 0.0);
                let marks = Mark::Dots(points.iter().map(|&[x, y]| [x, y, 2.0]).collect());
                Panel::new(Axis::linear(label), y)
                    .with("", Ink::Blue, Mark::Line(points))
                    .with("", Ink::Blue, marks)
            }),
    );
    (!panels.is_empty()).then(|| {
        Figure::grid(
            "local-p",
            "The local p-value through the best circle",
            panels,
        )
    })
}

fn pairs(pairs: &Pairs) -> Option<Figure> {
    let [first, last] = extent(pairs.angles.iter().copied());
    let panel = Panel::new(
        Axis::linear("angle (degrees)"),
        Axis::linear("excess of pairs (sigma)"),
    )
    .with(
        "2 sigma at one angle",
        Ink::Grey,
        Mark::Band(vec![[first, -2.0, 2.0], [last, -2.0, 2.0]]),
    )
    .with(
        "observed",
        Ink::Blue,
        Mark::Line(line(&pairs.angles, &pairs.score)),
    );
    (first < last).then(|| Figure::new("pairs", "Pairs of events within each angle", panel))
}
