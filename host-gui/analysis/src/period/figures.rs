//! The periodogram and the folded profile.

use super::Period;
use crate::figure::{Axis, Figure, Ink, Mark, Panel, Scale, extent};

pub fn all(result: &Period) -> Vec<Figure> {
    periodogram(result)
        .into_iter()
        .chain([profile(result)])
        .collect()
}

fn periodogram(result: &Period) -> Option<Figure> {
    let (found, [shortest, longest]) = (result.periodogram.as_ref()?, result.searched?);
    let (length, unit) = result.clock.duration_unit((shortest * longest).sqrt());
    let is_wide = longest > 5.0 * shortest;
    let place = |period: f64| {
        if is_wide {
            (period / length).log10()
        } else {
            period / length
        }
    };
    let x = Axis::new(
        format!("period ({unit})"),
        if is_wide { Scale::Log } else { Scale::Linear },
    )
    .between(place(shortest), place(longest));
    // Noise near zero would take up half of a logarithmic axis.
    let height = |statistic: f64| statistic.max(1.0).log10();
    let curve = |column: usize| {
        Mark::Line(
            found
                .points
                .iter()
                .rev()
                .map(|point| [place(1.0 / point[0]), height(point[column])])
                .collect(),
        )
    };
    let top = extent(
        found
            .points
            .iter()
            .map(|point| point[1])
            .chain([found.threshold, result.corrected_statistic]),
    )[1];
    let name = if result.is_h_test { "H" } else { "Z squared" };
    let mut panel = Panel::new(
        x,
        Axis::new(name, Scale::Log).between(0.0, height(top) + 0.15),
    )
    .with("uncorrected", Ink::Grey, curve(1))
    .with("after gaps and clusters", Ink::Blue, curve(2))
    .with(
        format!("global p = {}", result.alpha),
        Ink::Vermilion,
        Mark::Horizontal(height(found.threshold)),
    );
    if (shortest..=longest).contains(&result.best) {
        let dot = [place(result.best), height(result.corrected_statistic), 4.5];
        panel = panel.with("best period", Ink::Orange, Mark::Dots(vec![dot]));
    }
    Some(Figure::new("periodogram", "Periodogram", panel))
}

fn profile(result: &Period) -> Figure {
    let (seen, expected) = (&result.profile.seen, &result.profile.expected);
    // Two cycles show a pulse whole wherever it lies.
    let bins = || {
        (0..2 * seen.len()).map(|bin| {
            (
                [bin, bin + 1].map(|edge| edge as f64 / seen.len() as f64),
                bin % seen.len(),
            )
        })
    };
    let bars = bins().map(|([left, right], bin)| [left, right, seen[bin]]);
    let steps = bins().flat_map(|(edges, bin)| edges.map(|edge| [edge, expected[bin]]));
    let band = steps.clone().map(|[edge, mean]| {
        [
            edge,
            (mean - 2.0 * mean.sqrt()).max(0.0),
            mean + 2.0 * mean.sqrt(),
        ]
    });
    let top = extent(seen.iter().copied().chain(band.clone().map(|row| row[2])))[1];
    let panel = Panel::new(
        Axis::linear("phase (two cycles)").between(0.0, 2.0),
        Axis::new("events", Scale::Whole).between(0.0, 1.08 * top),
    )
    .with("seen", Ink::Blue, Mark::Bars(bars.collect()))
    .with(
        "2 sigma, if independent",
        Ink::Orange,
        Mark::Band(band.collect()),
    )
    .with(
        "expected from the exposure",
        Ink::Plain,
        Mark::Dashed(steps.collect()),
    );
    let caveat = if result.reject {
        ""
    } else {
        ", which is not significant"
    };
    Figure::new(
        "profile",
        format!("Folded at {}{caveat}", result.shown(result.best)),
        panel,
    )
}
