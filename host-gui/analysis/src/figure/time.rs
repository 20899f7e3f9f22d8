//! The figures of event times.

use super::{Axis, Figure, Ink, Mark, Panel, Scale};
use crate::timeline::{Binning, Timeline};
use evstat_catalog::{Bins, Catalog, Role};

/// The time axis over a window.
pub fn window_axis(timeline: &Timeline) -> Axis {
    let window = timeline.window();
    Axis::time(timeline.clock).between(window.start(), window.end())
}

/// The clock time of each event, with those that bound the window.
pub fn clock_times(timeline: &Timeline) -> Vec<f64> {
    let window = timeline.window();
    let counted = timeline.events().times().iter();
    (timeline.first_bounds.then_some(window.start()).into_iter())
        .chain(counted.map(|&live| window.clock_time(live)))
        .chain(timeline.last_bounds.then_some(window.end()))
        .collect()
}

pub fn line(x: &[f64], y: &[f64]) -> Vec<[f64; 2]> {
    x.iter().zip(y).map(|(&x, &y)| [x, y]).collect()
}

pub fn band(x: &[f64], low: &[f64], high: &[f64]) -> Mark {
    Mark::Band(
        x.iter()
            .zip(low)
            .zip(high)
            .map(|((&x, &low), &high)| [x, low, high])
            .collect(),
    )
}

pub fn scaled(values: &[f64], factor: f64) -> Vec<f64> {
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
    if let Some(bins) = &catalog.bins {
        return light_curve(bins, timeline);
    }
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

/// The rate in each bin, over its own live time.
fn light_curve(bins: &Bins, timeline: &Timeline) -> Figure {
    let (factor, unit) = timeline.clock.rate_unit();
    let bar = |bin: usize| {
        let start = bins.origin.plus(bins.starts[bin]).high;
        [
            start,
            start + bins.widths[bin],
            factor * f64::from(bins.counts[bin]) / bins.exposures[bin],
        ]
    };
    let bars = (0..bins.counts.len()).map(bar);
    let mark = match bins.counts.len() {
        ..=2000 => Mark::Bars(bars.collect()),
        many => Mark::Dots(
            bars.map(|[left, right, rate]| [left.midpoint(right), rate, dot_radius(many)])
                .collect(),
        ),
    };
    let y = Axis::linear(format!("events per {unit}"));
    Figure::new(
        "events",
        "The rate in each bin",
        Panel::new(window_axis(timeline), y).with("", Ink::Blue, mark),
    )
}

pub fn cumulative(timeline: &Timeline) -> Figure {
    Figure::new("cumulative", "Cumulative count", count_panel(timeline))
}

/// The count so far, beside that of a steady rate.
pub fn count_panel(timeline: &Timeline) -> Panel {
    let (window, events) = (timeline.window(), timeline.events());
    if let Some(expected) = &timeline.expected {
        return crate::fit::count_panel(expected);
    }
    if let Some(binning) = &timeline.binning {
        return binned_count_panel(timeline, binning);
    }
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

fn binned_count_panel(timeline: &Timeline, binning: &Binning) -> Panel {
    let (window, total) = (timeline.window(), binning.bins().events() as f64);
    let (mut steady, mut observed, mut count) = (Vec::new(), Vec::new(), 0.0);
    for (end, length, events) in binning.rows() {
        // Just inside the bin, as a gap may lie at either edge.
        for (live, added) in [(end - 0.999 * length, 0), (end - 0.001 * length, events)] {
            let time = window.clock_time(live * binning.share);
            count += f64::from(added);
            steady.push([time, total * live / timeline.live_time()]);
            observed.push([time, count]);
        }
    }
    Panel::new(
        window_axis(timeline),
        Axis::new("events so far", Scale::Whole).between(0.0, 1.03 * total),
    )
    .with("steady rate", Ink::Grey, Mark::Dashed(steady))
    .with("observed", Ink::Blue, Mark::Line(observed))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::figure::fixtures::{catalog, points};
    use evstat_catalog::Selection;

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
        let mut selection = Selection::default();
        (selection.start, selection.end) = (Some(0.0.into()), Some(10.0.into()));
        selection.gaps.push("4,6".parse().unwrap());
        let panel = counts(&selection);
        let steady = [[0.0, 0.0], [4.0, 2.0], [6.0, 2.0], [10.0, 4.0]];
        assert_eq!(points(&panel, "steady rate"), steady);
        assert!(points(&panel, "observed").contains(&[7.0, 3.0]));
    }
}
