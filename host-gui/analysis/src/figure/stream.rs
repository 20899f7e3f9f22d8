//! The figure of the streaming detector.

use std::collections::VecDeque;

use evstat_core::stream::{Alarm, Direction};

use super::time::dot_radius;
use super::{Axis, Figure, Ink, Mark, Panel, Scale};
use crate::watch::{Layout, Timebase, Trace};
use evstat_catalog::clock::Clock;

/// Above this many alarms, a line for each would hide the rate.
const MOST_LINES: usize = 30;
/// Rates that span this factor get a logarithmic axis.
const STEEP: f64 = 50.0;

/// In mean waits.
const LONG_SILENCE: f64 = 20.0;
/// Of more channels, so many are drawn.
const MOST_PANELS: usize = 24;

/// The rate over the statistic, with the alarms in both. None if no time has passed.
pub fn detector(trace: &Trace, base: &dyn Timebase, clock: Clock) -> Option<Figure> {
    let (clock, x) = time_axis(&[trace], base, clock)?;
    let panels = [
        rate(trace, base, clock, x.clone()),
        statistic(trace, base, x),
    ];
    Some(Figure {
        name: "stream",
        title: "The detector's rate, statistic and alarms".into(),
        columns: 1,
        panels: panels.map(Some).into(),
    })
}

/// The rate and the alarms of each channel, a detector to a row. None if no time has passed.
pub fn channels(
    traces: &[&Trace],
    layout: &Layout,
    base: &dyn Timebase,
    clock: Clock,
) -> Option<Figure> {
    let (clock, x) = time_axis(traces, base, clock)?;
    let mut shown = Vec::from_iter(0..traces.len());
    let mut title = String::from("The rate and the alarms of each channel");
    if shown.len() > MOST_PANELS {
        title = format!(
            "The {MOST_PANELS} of {} channels with most alarms",
            shown.len()
        );
        shown.sort_by_key(|&channel| std::cmp::Reverse(traces[channel].alarms.len()));
        shown.truncate(MOST_PANELS);
        shown.sort_unstable();
    }
    let columns = match layout.bands_each() {
        bands @ 2..=4 if shown.len() == traces.len() => bands,
        _ => shown.len().div_ceil(4).min(4),
    };
    let panel = |channel: usize| {
        let mut panel = rate(traces[channel], base, clock, x.clone());
        // No panel of the statistic names the alarms here.
        for layer in &mut panel.layers {
            let is_empty = matches!(&layer.mark, Mark::Rug(times) if times.is_empty());
            if let Some((_, label, _)) = KINDS.iter().find(|kind| kind.2 == layer.ink && !is_empty)
            {
                layer.label = (*label).into();
            }
        }
        Some(panel.captioned(&layout.name(channel)))
    };
    Some(Figure {
        name: "stream",
        title,
        columns,
        panels: shown.into_iter().map(panel).collect(),
    })
}

fn time_axis(traces: &[&Trace], base: &dyn Timebase, clock: Clock) -> Option<(Clock, Axis)> {
    let spans =
        (traces.iter()).filter_map(|trace| Some((trace.start, trace.stretches.last()?.end)));
    let (start, end) = spans.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))?;
    let (start, end) = (base.time(start), base.time(end));
    if end <= start {
        return None;
    }
    let clock = clock.over(end - start);
    Some((
        clock,
        Axis::time(clock).between(start, end + 0.01 * (end - start)),
    ))
}

/// The first tick, last tick and events a tick of steps that each hold about the root of all
/// events. A step also ends at an alarm's onset, so that a change is not smeared.
fn steps(trace: &Trace) -> Vec<(u64, u64, f64)> {
    let total: u64 = trace.stretches.iter().map(|stretch| stretch.events).sum();
    let mut onsets: Vec<_> = trace.alarms.iter().map(|alarm| alarm.onset).collect();
    onsets.sort_unstable();
    let mut onsets = onsets.into_iter().peekable();
    let (mut steps, mut from, mut events, mut live, mut left) =
        (Vec::new(), trace.start, 0, 0, total);
    let (enough, last) = (
        total.isqrt().max(1),
        trace.stretches.len().saturating_sub(1),
    );
    let end = trace
        .stretches
        .last()
        .map_or(trace.start, |stretch| stretch.end);
    let is_long = |ticks: u64| {
        ticks as f64 * total as f64 > LONG_SILENCE * end.saturating_sub(trace.start) as f64
    };
    for (index, stretch) in trace.stretches.iter().enumerate() {
        (events, live) = (events + stretch.events, live + stretch.live_ticks);
        left -= stretch.events;
        let changes = std::iter::from_fn(|| onsets.next_if(|&onset| onset <= stretch.end)).count();
        let is_full = events >= enough && left > enough / 2;
        // A long silence at the end is a step of its own, even if it raised no alarm that is drawn.
        let falls_silent =
            left == 0 && stretch.events > 0 && is_long(end.saturating_sub(stretch.end));
        if live > 0 && (is_full || falls_silent || changes > 0 || index == last) {
            steps.push((from, stretch.end, events as f64 / live as f64));
            (from, events, live) = (stretch.end, 0, 0);
        }
    }
    steps
}

/// What ETAS expected a tick in each step, as its own rate leaps at every event. None without it.
fn expected(trace: &Trace, steps: &[(u64, u64, f64)]) -> Option<Vec<f64>> {
    let mut stretches = trace.stretches.iter().peekable();
    let mean = |&(_, to, _): &(u64, u64, f64)| {
        let own = std::iter::from_fn(|| stretches.next_if(|stretch| stretch.end <= to));
        let (events, live) = own.fold((0.0, 0), |sum, stretch| {
            (sum.0 + stretch.expected, sum.1 + stretch.live_ticks)
        });
        events / live.max(1) as f64
    };
    let rates = Vec::from_iter(steps.iter().map(mean));
    rates.iter().any(|&rate| rate > 0.0).then_some(rates)
}

fn rate(trace: &Trace, base: &dyn Timebase, clock: Clock, x: Axis) -> Panel {
    let (factor, label) = base.rate_axis(clock);
    let steps = steps(trace);
    let rates = steps.iter().map(|step| step.2 * factor);
    let rates = rates.filter(|&rate| rate > 0.0);
    let top = rates.clone().reduce(f64::max).unwrap_or(1.0);
    let bottom = rates.fold(top, f64::min);
    let is_steep = top > STEEP * bottom;
    let (scale, low, high) = match is_steep {
        true => (Scale::Log, bottom.log10() - 0.3, top.log10() + 0.3),
        false => (Scale::Linear, 0.0, 1.25 * top),
    };
    // A new baseline rests on an event or two, and must not set the axis.
    let point = |tick: u64, rate: f64| {
        let rate = rate * factor;
        let height = if is_steep { rate.log10() } else { rate };
        [base.time(tick), height.max(low).min(high)]
    };
    let observed = steps
        .iter()
        .flat_map(|&(from, to, rate)| [point(from, rate), point(to, rate)]);
    let known = trace
        .stretches
        .iter()
        .filter(|stretch| stretch.baseline > 0.0);
    let baseline = known.map(|stretch| point(stretch.end, stretch.baseline));
    let (name, baseline) = match expected(trace, &steps) {
        Some(rates) => {
            let ends = |(&(from, to, _), rate): (&(u64, u64, f64), f64)| {
                [point(from, rate), point(to, rate)]
            };
            ("expected", steps.iter().zip(rates).flat_map(ends).collect())
        }
        None => ("baseline", baseline.collect()),
    };
    let mut panel = Panel::new(x, Axis::new(label, scale).between(low, high))
        .with(name, Ink::Grey, Mark::Line(baseline))
        .with("rate", Ink::Blue, Mark::Line(observed.collect()));
    for (direction, _, ink) in KINDS {
        let alarms = trace.alarms.iter().filter(|a| a.direction == direction);
        let times = alarms.map(|alarm| base.time(alarm.time));
        panel = match trace.alarms.len() > MOST_LINES {
            true => panel.with("", ink, Mark::Rug(times.collect())),
            false => times.fold(panel, |panel, time| {
                panel.with("", ink, Mark::Vertical(time))
            }),
        };
    }
    panel
}

const KINDS: [(Direction, &str, Ink); 2] = [
    (Direction::Up, "alarm: rise", Ink::Vermilion),
    (Direction::Down, "alarm: fall", Ink::Green),
];

fn statistic(trace: &Trace, base: &dyn Timebase, x: Axis) -> Panel {
    let point = |(tick, value): (u64, f64)| value.is_finite().then(|| [base.time(tick), value]);
    let stretches = trace.stretches.iter();
    let mut values: Vec<_> = (stretches.clone())
        .flat_map(|stretch| [stretch.peak, (stretch.end, stretch.statistic)])
        .filter_map(point)
        .collect();
    values.dedup();
    let threshold: Vec<_> = stretches
        .filter_map(|stretch| point((stretch.end, stretch.threshold)))
        .collect();
    // Dashes are drawn better along few points.
    let levels = threshold.chunk_by(|a, b| a[1] == b[1]);
    let threshold: Vec<_> = levels
        .flat_map(|level| [level[0], level[level.len() - 1]])
        .collect();
    let dots = |alarms: &VecDeque<Alarm>, direction: Option<Direction>, size: f64| -> Vec<_> {
        let radius = size * dot_radius(alarms.len());
        let chosen = alarms
            .iter()
            .filter(|a| direction.is_none_or(|d| a.direction == d));
        let points = chosen.filter_map(|alarm| point((alarm.time, alarm.statistic)));
        points.map(|[x, y]| [x, y, radius]).collect()
    };
    let top = values
        .iter()
        .chain(&threshold)
        .fold(1.0, |top, point| point[1].max(top));
    let y = Axis::linear("log-likelihood ratio").between(0.0, 1.15 * top);
    let mut panel = Panel::new(x, y)
        .with("threshold", Ink::Orange, Mark::Dashed(threshold))
        .with("statistic", Ink::Plain, Mark::Line(values));
    // The host's dot lies within the device's where they agree.
    let device = (
        "device's alarm",
        Ink::Purple,
        dots(&trace.device_alarms, None, 2.0),
    );
    let host = KINDS
        .map(|(direction, label, ink)| (label, ink, dots(&trace.alarms, Some(direction), 1.1)));
    for (label, ink, dots) in std::iter::once(device).chain(host) {
        if !dots.is_empty() {
            panel = panel.with(label, ink, Mark::Dots(dots));
        }
    }
    panel
}

#[cfg(test)]
mod tests {
    use evstat_core::stream::{Config, Detector, Threshold};
    use evstat_core::wire::Input;

    use super::*;

    #[test]
    fn the_steps_have_the_true_rates_on_both_sides_of_a_change_and_across_dead_time() {
        let mut detector: Detector = Detector::new(Config::new(Threshold::Raw(10.0))).unwrap();
        let mut trace = Trace::default();
        let before = (0..=50).map(|step| Input::Event(1000 * step));
        let gap = Input::DeadTime {
            from: 50_400,
            to: 60_400,
        };
        let resumed = (61..=107).map(|step| Input::Event(1000 * step));
        let after = (1..=100).map(|step| Input::Event(107_000 + 100 * step));
        for input in before.chain([gap]).chain(resumed).chain(after) {
            trace.apply(input, &mut detector).unwrap();
        }
        let steps = steps(&trace);
        assert_eq!((steps[0].0, steps[steps.len() - 1].1), (0, 117_000));
        for (from, _, rate) in steps {
            assert_eq!(rate, if from < 107_000 { 0.001 } else { 0.01 });
        }
    }
}
