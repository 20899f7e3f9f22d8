//! Follows a live device.

use anyhow::{Result, bail};
use evstat_core::wire::Source;

use super::Args;
use crate::command::device::Operator;
use crate::link::{Outcome, Scale, Session};
use evstat_catalog::message::Usage;

/// What there is to tell of a device.
pub enum News<'a> {
    /// Which run is followed.
    Heading(String),
    Warning(&'static str),
    /// Comes many times a second. The listener may take the alarms and differences out.
    Heard(&'a mut Outcome),
}

impl Args {
    pub fn connect<'a>(
        &self,
        operator: &'a dyn Operator,
        keeps_trace: bool,
    ) -> Result<Session<'a>> {
        if !self.input.is_empty()
            || self.continuity.state.is_some()
            || self.continuity.live.is_some()
        {
            bail!(Usage(
                "a device has its own events and state: leave out the catalog and its flags, `state` and \
                 `live`"
                    .into()
            ));
        }
        self.device.open(operator, keeps_trace)
    }

    /// Ends with a test source's last event, or else with an error, which may be `Cancelled`.
    pub fn follow(
        &self,
        session: &mut Session,
        mut tell: impl FnMut(News) -> Result<()>,
    ) -> Result<()> {
        start(self, session)?;
        let mut resets = session.checker.outcome.resets;
        let mut announced = None;
        let mut test = self
            .device
            .test_source
            .map(|events| session.test_run(events));
        loop {
            session.listen()?;
            let is_heard = session.has_heard();
            let outcome = &mut session.checker.outcome;
            let scale = Scale::of(outcome.hello.as_ref());
            if is_heard && announced.as_ref() != Some(&outcome.hello) {
                announced = Some(outcome.hello.clone());
                let heading = match &outcome.hello {
                    Some(hello) if hello.source == Source::Host => format!(
                        "{} waits for a host's events. To start its sensor, give a setting such as \
                     `false_alarm_every`.",
                        hello.board.escape_debug()
                    ),
                    Some(hello) => format!(
                        "Watching {}. Times are in {} on its clock.",
                        hello.board.escape_debug(),
                        if scale.is_in_ticks() {
                            "ticks"
                        } else {
                            "seconds"
                        }
                    ),
                    None => {
                        "Watching a run that began earlier, so times are in ticks and the host \
                         cannot check it. Reset the device for both."
                            .into()
                    }
                };
                tell(News::Heading(heading))?;
            }
            tell(News::Heard(outcome))?;
            if let Some(test) = &mut test
                && test.is_over(&session.checker)?
            {
                return Ok(());
            }
            if session.checker.outcome.resets > resets {
                tell(News::Warning("The device was reset, and begins a new run."))?;
                start(self, session)?;
                resets = session.checker.outcome.resets;
            }
        }
    }
}

/// Without settings the device is left to run as it does.
fn start(args: &Args, session: &mut Session) -> Result<()> {
    if !args.detector.is_given() && args.device.test_source.is_none() {
        return Ok(());
    }
    let hello = session.greet()?;
    let scale = Scale::of_clock(&hello);
    let config = scale.config(args.detector.settings(scale.clock)?)?;
    let test = args
        .device
        .test_source
        .map(|events| Session::test_source(&hello, events));
    session.configure(config, test.unwrap_or(Source::Sensor))
}
