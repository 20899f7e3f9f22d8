//! The aftershock-aware detector of a watch.

use anyhow::Result;
use evstat_core::stream::AftershockDetector;
use evstat_core::wire::Input;

use crate::watch::{Alarm, InChannels, Notice, Timebase, Trace};

#[derive(Clone)]
pub(super) struct Aware {
    pub detector: AftershockDetector,
    pub trace: Option<Trace>,
}

impl Aware {
    pub fn new(detector: AftershockDetector) -> Box<Self> {
        Box::new(Self {
            detector,
            trace: None,
        })
    }

    pub fn take(
        &mut self,
        input: Input,
        base: &impl Timebase,
        notices: &mut Vec<Notice>,
    ) -> Result<()> {
        let (ended, detector) = (self.detector.transients(), &mut self.detector);
        let raised = match &mut self.trace {
            Some(trace) => trace.apply_aware(input, detector)?,
            None => input.apply_aware(detector)?,
        };
        if detector.transients() > ended
            && let Some(transient) = detector.transient()
        {
            let now = base.time(detector.status().last_tick.unwrap_or(0));
            notices.push(Notice::End(alone(base.end(now, &transient))));
        }
        notices.extend(raised.map(|raised| {
            Notice::Alarm(alone(Alarm {
                multiple: Some(raised.multiple_after),
                ..base.alarm(&raised.alarm)
            }))
        }));
        Ok(())
    }
}

fn alone<T>(found: T) -> InChannels<T> {
    InChannels {
        found,
        channels: Vec::new(),
    }
}
