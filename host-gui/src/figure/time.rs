//! The figures of event times.

use std::f64::consts::LN_10;

use super::{Axis, Figure, Ink, Mark, Panel, Scale};
use crate::analysis::changes::{Changes, Corner, Marginal};
use crate::analysis::ripley::{AllScales, Clustering, Distribution, Envelope};
use crate::analysis::timeline::Timeline;
use crate::catalog::clock::Clock;
use crate::catalog::{Catalog, Role};
use crate::digits::counted;

/// The time axis over a window.
pub fn window_axis(timeline: &Timeline) -> Axis {
    let window = timeline.window();
    Axis::time(timeline.clock).between(window.start(), window.end())
}

/// The clock time of each event, with those that bound the window.
fn clock_times(timeline: &Timeline) -> Vec<f64> {
    let window = timeline.window();
    let counted = timeline.events().times().iter();
    (timeline.first_bounds.then_some(window.start()).into_iter())
        .chain(counted.map(|&live| window.clock_time(live)))
        .chain(timeline.last_bounds.then_some(window.end()))
        .collect()
}

fn line(x: &[f64], y: &[f64]) -> Vec<[f64; 2]> {
    x.iter().zip(y).map(|(&x, &y)| [x, y]).collect()
}

fn band(x: &[f64], low: &[f64], high: &[f64]) -> Mark {
    Mark::Band(
        x.iter()
            .zip(low)
            .zip(high)
            .map(|((&x, &low), &high)| [x, low, high])
            .collect(),
    )
}

fn scaled(values: &[f64], factor: f64) -> Vec<f64> {
    values.iter().map(|value| value * factor).collect()
}

/// The count of events so far, from `start` to `end`.
pub fn staircase(times: impl IntoIterator<Item = f64>, start: f64, end: f64) -> Vec<[f64; 2]> {
    let (mut points, mut count) = (vec![[start, 0.0]], 0.0);
    for time in times {
        points.extend([[time, count], [time, count + 1.0]]);
        count += 1.0;
    }
    points.push([end, count]);
    points
}

/// A radius at which this many dots stay apart.
pub fn dot_radius(dots: usize) -> f64 {
    match dots {
        ..200 => 3.5,
        200..5000 => 2.0,
        _ => 1.2,
    }
}

/// Each event's magnitude, size or energy against its time; without those, the wait before it.
pub fn events(catalog: &Catalog, timeline: &Timeline) -> Figure {
    let times = catalog.values(Role::Time).unwrap_or_default();
    let measured = [Role::Magnitude, Role::Size, Role::Energy]
        .into_iter()
        .find_map(|role| {
            let values = catalog.values(role)?;
            values
                .iter()
                .any(|value| value.is_finite())
                .then_some((role, values))
        });
    let (title, y, heights): (_, _, Vec<f64>) = match measured {
        Some((Role::Magnitude, values)) => (
            "Magnitude against time",
            Axis::linear("magnitude"),
            values.into(),
        ),
        Some((role, values)) => {
            let label = match catalog.stated_unit(role) {
                Some(unit) => format!("{role} ({unit})"),
                None => role.to_string(),
            };
            let (scale, heights) = match values.iter().any(|&value| value <= 0.0) {
                true => (Scale::Linear, values.into()),
                false => (
                    Scale::Log,
                    values.iter().map(|value| value.log10()).collect(),
                ),
            };
            (
                "The events and their sizes",
                Axis::new(label, scale),
                heights,
            )
        }
        None => {
            let (length, unit) = timeline.clock.duration_unit(1.0 / timeline.events().rate());
            let waits = times
                .windows(2)
                .map(|pair| ((pair[1] - pair[0]) / length).log10());
            let y = Axis::new(format!("wait before the event ({unit})"), Scale::Log);
            (
                "The events and the waits between them",
                y,
                std::iter::once(f64::NAN).chain(waits).collect(),
            )
        }
    };
    let radius = dot_radius(times.len());
    let dots = times
        .iter()
        .zip(heights)
        .filter(|(_, height)| height.is_finite());
    let dots = dots.map(|(&time, height)| [time, height, radius]).collect();
    let panel = Panel::new(window_axis(timeline), y)
        .with("", Ink::Blue, Mark::Dots(dots))
        .with("", Ink::Plain, Mark::Rug(times.into()));
    Figure::new("events", title, panel)
}

pub fn cumulative(timeline: &Timeline) -> Figure {
    Figure::new("cumulative", "Cumulative count", count_panel(timeline))
}

/// The count so far, beside that of a steady rate.
pub fn count_panel(timeline: &Timeline) -> Panel {
    let (window, events) = (timeline.window(), timeline.events());
    let first = f64::from(u8::from(timeline.first_bounds));
    let (mut resumed, mut count) = (window.start(), first);
    let mut steady = vec![[resumed, count]];
    for gap in window.gaps() {
        count += (gap.start - resumed) * events.rate();
        steady.extend([[gap.start, count], [gap.end, count]]);
        resumed = gap.end;
    }
    steady.push([window.end(), first + events.len() as f64]);
    let times = clock_times(timeline);
    let y = Axis::new("events so far", Scale::Whole).between(0.0, 1.03 * times.len() as f64);
    let observed = Mark::Line(staircase(times, window.start(), window.end()));
    Panel::new(window_axis(timeline), y)
        .with("steady rate", Ink::Grey, Mark::Dashed(steady))
        .with("observed", Ink::Blue, observed)
}

/// The pairs at every scale, Ripley's K, and the distributions of waits and of all separations.
pub fn clustering(result: &Clustering) -> Vec<Figure> {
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
    let [first, last] = super::extent(x.iter().copied().chain([place(result.width)]));
    for panel in figure.panels.iter_mut().flatten() {
        panel.x.range = Some([first - 0.2, last + 0.2]);
    }
    figure
}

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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::catalog::Selection;
    use crate::figure::fixtures::{catalog, points};

    fn counts(selection: &Selection) -> Panel {
        let catalog = catalog("time\n1\n2\n7\n9\n", selection);
        count_panel(&Timeline::new(&catalog).unwrap())
    }

    #[test]
    fn the_count_steps_at_every_event_of_the_file() {
        let panel = counts(&Selection::default());
        let steps = points(&panel, "observed");
        let rises = steps.windows(2).filter(|pair| pair[0][1] < pair[1][1]);
        assert!(rises.clone().all(|pair| pair[0][0] == pair[1][0]));
        let tops: Vec<_> = rises.map(|pair| pair[1]).collect();
        assert_eq!(tops, [[1.0, 1.0], [2.0, 2.0], [7.0, 3.0], [9.0, 4.0]]);
        assert_eq!(points(&panel, "steady rate"), [[1.0, 1.0], [9.0, 3.0]]);
    }

    #[test]
    fn the_steady_count_rests_in_a_gap() {
        let panel = counts(&Selection {
            start: Some("0".into()),
            end: Some("10".into()),
            gaps: vec![("4".into(), "6".into())],
            ..Selection::default()
        });
        let steady = [[0.0, 0.0], [4.0, 2.0], [6.0, 2.0], [10.0, 4.0]];
        assert_eq!(points(&panel, "steady rate"), steady);
        assert!(points(&panel, "observed").contains(&[7.0, 3.0]));
    }
}
