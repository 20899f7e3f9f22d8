//! Checks the table in `core/src/stream/calibration.rs` of what bins and coarse clocks hide.

use evstat_core::stream::Threshold;

use crate::Outcome;
use crate::steady::{DIRECTIONS, Feed, Mode, Trial};

/// Steps or events between alarms, whichever are fewer.
const RUN: f64 = 1e4;
const ALARMS: f64 = 150.0;

/// Prints what to add to each entry. Its error is about one.
pub fn run() -> Outcome {
    let mut seed = 1 << 40;
    for direction in DIRECTIONS {
        let mut corrections = Vec::new();
        for power in (-8..=6).step_by(2) {
            let per_step = f64::from(power).exp();
            // Each costs one call of the detector for a step or for an event, whichever is less.
            let feeds = match power {
                ..0 => vec![Feed::Coarse(per_step)],
                0 => vec![Feed::Coarse(per_step), Feed::Bins(per_step)],
                _ => vec![Feed::Bins(per_step)],
            };
            let interval = RUN * per_step.max(1.0);
            let (mut asked, mut raised) = (0.0, 0.0);
            for feed in feeds {
                for mode in [Mode::Unknown, Mode::Known] {
                    let ticks = interval * feed.ticks_per_event();
                    let trial = Trial {
                        mode,
                        direction,
                        threshold: Threshold::FalseAlarmEvery(ticks as u64),
                        feed,
                    };
                    seed += 1;
                    asked += ALARMS;
                    raised += trial.alarms(interval * ALARMS, seed)?;
                }
            }
            corrections.push(16.0 * (asked / raised).ln());
        }
        println!("Direction::{direction:?}: {corrections:.0?}");
    }
    Ok(())
}
