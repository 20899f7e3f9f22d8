//! The same events on the clock of a model, where they are Poisson at rate 1 if it holds.

use std::sync::Arc;

use super::record::Record;
use super::{Artefacts, Timeline};
use crate::fit::Expected;

impl Timeline {
    pub(crate) fn rescaled(&self, expected: Arc<Expected>) -> Self {
        let (knots, scale) = (&expected.knots, expected.sample.scale);
        let events = Vec::from_iter(expected.events());
        // A step of the clock is longest, in expected events, where the rate is highest.
        let tied = events
            .windows(2)
            .filter(|pair| pair[0].time == pair[1].time);
        let mean_rate = expected.total() / self.window.live_duration();
        let rate = tied
            .filter_map(|pair| pair[0].rate_at_event)
            .fold(mean_rate, |most, rate| most.max(rate * scale));
        let expected_at = |live: f64| {
            let time = scale * self.window.elapsed(live);
            let next = knots
                .partition_point(|knot| knot.time < time)
                .clamp(1, knots.len() - 1);
            let (from, to) = (knots[next - 1], knots[next]);
            let share = ((time - from.time) / (to.time - from.time)).min(1.0);
            from.expected + share * (to.expected - from.expected)
        };
        Self {
            clock: self.clock.rescaled(),
            resolution: self.resolution.map(|step| step * rate),
            artefacts: Artefacts::default(),
            binning: self
                .binning
                .as_ref()
                .map(|binning| binning.rescaled(expected_at)),
            record: Record::default(),
            window: self
                .window
                .rescaled(knots.iter().map(|knot| [knot.expected, knot.time / scale])),
            live_times: events.iter().map(|knot| knot.expected).collect(),
            expected: Some(expected.clone()),
            ..*self
        }
    }
}
