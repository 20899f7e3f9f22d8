//! The events beside what a model expects.

use super::Expected;
use crate::figure::time::staircase;
use crate::figure::{Axis, Figure, Ink, Mark, Panel, Scale};

/// A band holds the running count of 95 % of catalogs, by Kolmogorov's law.
const KOLMOGOROV_95: f64 = 1.358;
/// The rate is drawn in about so many steps.
const STEPS: usize = 200;

impl Expected {
    pub fn figures(&self) -> Vec<Figure> {
        let rescaled = Axis::linear("events expected so far").between(0.0, self.total());
        vec![
            Figure::new("expected", "Observed and expected count", count_panel(self)),
            Figure::new(
                "rescaled",
                "The same in rescaled time",
                self.counts(rescaled, |_, expected| expected),
            ),
            Figure::new("fitted-rate", "Observed and expected rate", self.rates()),
        ]
    }

    fn time_axis(&self) -> Axis {
        let [start, end] = self
            .sample
            .span()
            .map(|place| self.sample.catalog_time(place));
        Axis::time(self.clock).between(start, end)
    }

    /// `place` gives a knot's x from its time and its expected count.
    fn counts(&self, x: Axis, place: impl Fn(f64, f64) -> f64) -> Panel {
        let reach = KOLMOGOROV_95 * self.total().sqrt();
        let line = Vec::from_iter(
            self.knots
                .iter()
                .map(|knot| [place(knot.time, knot.expected), knot.expected]),
        );
        let every = line.len() / 2000 + 1;
        let band = line.iter().step_by(every).chain(line.last());
        let band = band
            .map(|&[x, count]| [x, (count - reach).max(0.0), count + reach])
            .collect();
        let events = self.events().map(|knot| place(knot.time, knot.expected));
        let observed = staircase(events, line[0][0], line[line.len() - 1][0]);
        let top = (self.total() + reach).max(1.03 * self.sample.counted().len() as f64);
        Panel::new(
            x,
            Axis::new("events so far", Scale::Whole).between(0.0, top),
        )
        .with("95 % band", Ink::Grey, Mark::Band(band))
        .with("expected", Ink::Orange, Mark::Line(line))
        .with("observed", Ink::Blue, Mark::Line(observed))
    }

    /// Both over stretches of about equally many events, so that a burst has short ones.
    fn rates(&self) -> Panel {
        let (factor, unit) = self.clock.rate_unit();
        let events = Vec::from_iter(self.events());
        let waits = events.len().saturating_sub(1);
        let steps = (waits / 10).clamp(1, STEPS);
        let edge = |step: usize| step * waits / steps;
        let (mut observed, mut expected) = (Vec::new(), Vec::new());
        let live_until = |time: f64| -> f64 {
            let stretches = self
                .sample
                .stretches
                .iter()
                .take_while(|stretch| stretch.start < time);
            stretches
                .map(|stretch| stretch.live * (stretch.end.min(time) - stretch.start))
                .sum()
        };
        for (first, last) in (0..steps).map(|step| (edge(step), edge(step + 1))) {
            if first == last || events[first].expected >= events[last].expected {
                continue;
            }
            let (pair, each) = ([events[first], events[last]], last - first);
            let live = live_until(pair[1].time) - live_until(pair[0].time);
            let height = |count: f64| (count / live * self.sample.scale * factor).log10();
            let [start, end] =
                [pair[0].time, pair[1].time].map(|place| self.sample.catalog_time(place));
            if live > 0.0 {
                observed.push([start.midpoint(end), height(each as f64), 2.5]);
                expected.extend(
                    [start, end].map(|time| [time, height(pair[1].expected - pair[0].expected)]),
                );
            }
        }
        Panel::new(
            self.time_axis(),
            Axis::new(format!("events per {unit}"), Scale::Log),
        )
        .with("expected", Ink::Orange, Mark::Line(expected))
        .with("observed", Ink::Blue, Mark::Dots(observed))
    }
}

/// The count so far in real time, beside the expected.
pub fn count_panel(expected: &Expected) -> Panel {
    expected.counts(expected.time_axis(), |time, _| {
        expected.sample.catalog_time(time)
    })
}
