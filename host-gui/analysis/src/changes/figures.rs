//! The figures of the rate, the evidence and the posterior.

use std::f64::consts::LN_10;

use evstat_catalog::clock::Clock;
use evstat_catalog::digits::counted;

use super::{Changes, Corner, Marginal};
use crate::figure::time::{band, clock_times, line, scaled, window_axis};
use crate::figure::{Axis, Figure, Ink, Mark, Panel, Scale};
use crate::timeline::Timeline;

/// The rate curve, the evidence, and a corner plot of each model that has its marginals.
pub fn changes(result: &Changes, timeline: &Timeline) -> Vec<Figure> {
    let corners = [(1, "corner-1"), (2, "corner-2")]
        .into_iter()
        .filter_map(|(changes, name)| {
            let marginals = result.model(changes)?.marginals.as_ref()?;
            let title = format!("Posterior with {}", counted(changes, "change"));
            Some(corner(name, title, marginals, timeline.clock))
        });
    [rate(result, timeline), evidence(result)]
        .into_iter()
        .chain(corners)
        .collect()
}

fn rate(result: &Changes, timeline: &Timeline) -> Figure {
    let (factor, unit) = timeline.clock.rate_unit();
    let curve = &result.rate_curve;
    let [low, median, high] =
        [&curve.low, &curve.median, &curve.high].map(|rates| scaled(rates, factor));
    let steady = timeline.events().rate() * factor;
    let top = high.iter().fold(steady, |top, &rate| top.max(rate));
    // Aftershocks can raise the rate a thousandfold, which would flatten all else.
    let is_steep = top > 20.0 * steady && low.iter().all(|&rate| rate > 0.0);
    let place = |rate: f64| if is_steep { rate.log10() } else { rate };
    let [low, median, high] =
        [low, median, high].map(|rates| rates.into_iter().map(place).collect::<Vec<_>>());
    let label = format!("events per {unit}");
    let y = match is_steep {
        true => Axis::new(label, Scale::Log),
        false => Axis::linear(label).between(0.0, 1.25 * top),
    };
    let mut panel = Panel::new(window_axis(timeline), y)
        .with("10 to 90 %", Ink::Blue, band(&curve.time, &low, &high))
        .with("mean rate", Ink::Grey, Mark::Horizontal(place(steady)))
        .with("median", Ink::Blue, Mark::Line(line(&curve.time, &median)));
    if let Some(blocks) = &result.blocks {
        let steps = blocks.edges.windows(2).zip(&blocks.rates);
        let steps = steps.flat_map(|(edges, rate)| {
            [edges[0], edges[1]].map(|time| [time, place(rate * factor)])
        });
        let steps = steps.filter(|[_, rate]| rate.is_finite()).collect();
        panel = panel.with("Bayesian Blocks", Ink::Orange, Mark::Line(steps));
    }
    let title = match curve.changes {
        Some(changes) => format!("Rate, with {}", counted(changes, "change")),
        None => "Rate, averaged over the number of changes".into(),
    };
    Figure::new(
        "rate",
        title,
        panel.with("events", Ink::Plain, Mark::Rug(clock_times(timeline))),
    )
}

fn evidence(result: &Changes) -> Figure {
    let bars = (0u8..)
        .zip(&result.ln_bayes_factor)
        .map(|(changes, ln_factor)| {
            let changes = f64::from(changes);
            [changes - 0.35, changes + 0.35, ln_factor / LN_10]
        });
    let y = Axis::new("Bayes factor over a steady rate", Scale::Log);
    let panel = Panel::new(Axis::new("number of changes", Scale::Whole), y)
        .with("", Ink::Blue, Mark::Bars(bars.collect()))
        .with("", Ink::Grey, Mark::Horizontal(0.0));
    Figure::new("evidence", "Evidence by number of changes", panel)
}

fn corner(name: &'static str, title: String, corner: &Corner, clock: Clock) -> Figure {
    let (factor, unit) = clock.rate_unit();
    let axis = |marginal: &Marginal| {
        let (axis, edges) = match marginal.name.split_once('_') {
            Some(("time", number)) => (
                Axis::new(format!("change {number}"), Scale::Time(clock)),
                marginal.edges.clone(),
            ),
            _ => (
                Axis::linear(format!("{} (per {unit})", marginal.name.replace('_', " "))),
                scaled(&marginal.edges, factor),
            ),
        };
        let span = [edges[0], edges[edges.len() - 1]];
        (axis.between(span[0], span[1]), span, edges)
    };
    let columns = corner.single.len();
    let mut panels = vec![None; columns * columns];
    for (index, marginal) in corner.single.iter().enumerate() {
        let (x, _, edges) = axis(marginal);
        let bars = edges
            .windows(2)
            .zip(&marginal.mass)
            .map(|(edges, &mass)| [edges[0], edges[1], mass]);
        let panel = Panel::new(x, Axis::linear("probability"));
        panels[index * (columns + 1)] = Some(panel.with("", Ink::Blue, Mark::Bars(bars.collect())));
    }
    for joint in &corner.joint {
        let ((x_axis, x, _), (y_axis, y, _)) =
            (axis(&corner.single[joint.x]), axis(&corner.single[joint.y]));
        let masses = joint.mass.iter().flatten();
        let most = masses
            .clone()
            .fold(f64::MIN_POSITIVE, |most, &mass| most.max(mass));
        // The root keeps the tails visible.
        let shades = masses.map(|mass| (mass / most).sqrt() as f32).collect();
        let raster = Mark::Raster {
            x,
            y,
            columns: joint.mass[0].len(),
            shades,
        };
        panels[joint.y * columns + joint.x] =
            Some(Panel::new(x_axis, y_axis).with("", Ink::Blue, raster));
    }
    Figure {
        name,
        title,
        columns,
        panels,
    }
}
