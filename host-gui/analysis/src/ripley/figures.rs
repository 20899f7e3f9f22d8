//! The figures of Ripley's K, the pairs at every scale and the two CDFs.

use evstat_catalog::clock::Clock;

use super::{AllScales, Distribution, Envelope, RipleyK};
use crate::figure::time::{band, line, scaled};
use crate::figure::{Axis, Figure, Ink, Mark, Panel, Scale};

/// The pairs at every scale, Ripley's K, and the distributions of waits and of all separations.
pub fn clustering(result: &RipleyK) -> Vec<Figure> {
    let panel = |what: &str, x: &[f64], y: Axis, observed: &[f64], envelope: &Envelope| {
        let (length, unit) = result
            .clock
            .duration_unit(x.last().map_or(1.0, |last| last / 3.0));
        let x = scaled(x, 1.0 / length);
        let panel = Panel::new(Axis::linear(format!("{what} ({unit})")), y)
            .with(
                "steady rate, 2 sigma",
                Ink::Grey,
                band(&x, &envelope.low, &envelope.high),
            )
            .with(
                "steady rate, mean",
                Ink::Grey,
                Mark::Dashed(line(&x, &envelope.mean)),
            )
            .with("observed", Ink::Blue, Mark::Line(line(&x, observed)));
        // A few chosen widths are points, with nothing known between them.
        let dots = x.iter().zip(observed).map(|(&x, &y)| [x, y, 3.0]);
        match x.len() < 20 {
            true => panel.with("", Ink::Blue, Mark::Dots(dots.collect())),
            false => panel,
        }
    };
    let cdf = |what, share, found: &Distribution| {
        let y = Axis::linear(share).between(0.0, 1.02);
        panel(what, &found.separations, y, &found.cdf, &found.envelope)
    };
    let z = Axis::linear("normalised K (standard deviations)");
    vec![
        scales(&result.scales, result.clock),
        Figure::new(
            "ripley",
            "Ripley's K",
            panel("width", &result.widths, z, &result.z, &result.envelope),
        ),
        Figure::new(
            "waiting-times",
            "Waiting times",
            cdf(
                "wait",
                "share of waits this short",
                &result.waiting_time_cdf,
            ),
        ),
        Figure::new(
            "all-pairs",
            "Separations of all pairs",
            cdf(
                "separation",
                "share of pairs this close",
                &result.all_pairs_cdf,
            ),
        ),
    ]
}

/// How unusual the count of pairs is and how large, against a logarithmic width.
fn scales(result: &AllScales, clock: Clock) -> Figure {
    let (length, unit) = clock.duration_unit(result.width);
    let place = |width: f64| (width / length).log10();
    let x: Vec<_> = result.widths.iter().map(|&width| place(width)).collect();
    let panel = |y| {
        let named = Mark::Vertical(place(result.width));
        Panel::new(Axis::new(format!("width ({unit})"), Scale::Log), y).with(
            "clearest excess",
            Ink::Orange,
            named,
        )
    };
    let envelope = band(&x, &result.envelope.low, &result.envelope.high);
    let scores = panel(Axis::linear("score (about sigmas)"))
        .with("steady rate, 2 sigma", Ink::Grey, envelope)
        .with("observed", Ink::Blue, Mark::Line(line(&x, &result.score)));
    // A width without a pair has no place on a logarithmic axis.
    let ratios = x
        .iter()
        .zip(&result.ratio)
        .filter(|(_, ratio)| **ratio > 0.0);
    let ratios = ratios.map(|(&x, ratio)| [x, ratio.log10(), 3.0]).collect();
    let ratios = panel(Axis::new("pairs seen / expected", Scale::Log))
        .with("", Ink::Grey, Mark::Horizontal(0.0))
        .with("", Ink::Blue, Mark::Dots(ratios));
    let mut figure = Figure::grid("scales", "Close pairs at every scale", [scores, ratios]);
    let [first, last] = crate::figure::extent(x.iter().copied().chain([place(result.width)]));
    for panel in figure.panels.iter_mut().flatten() {
        panel.x.range = Some([first - 0.2, last + 0.2]);
    }
    figure
}
