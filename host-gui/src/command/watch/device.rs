//! Follows a live device.

use anyhow::{Result, bail};
use evstat_core::stream::Rules;
use evstat_core::wire::Source;

use super::Args;
use crate::command::device::Operator;
use crate::link::{Outcome, Scale, Session, Setup};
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
            || self.continuity.clock_resets
        {
            bail!(Usage(
                "a device has its own events, state and clock: leave out the catalog and its flags, \
                 `state`, `live` and `clock_resets`"
                    .into()
            ));
        }
        if *self.against != Default::default() {
            bail!(Usage(
                "a device has its model in its firmware: leave out `against` and its settings"
                    .into()
            ));
        }
        // What needs no device is refused before one is started anew.
        Scale::check_usage(&self.detector)?;
        let mut session = self.device.open(operator, keeps_trace)?;
        session.keeps_rules = self.detector.rules.is_some();
        Ok(session)
    }

    /// Ends with a test source's last event, or else with an error, which may be `Cancelled`.
    pub fn follow(
        &self,
        session: &mut Session,
        mut tell: impl FnMut(News) -> Result<()>,
    ) -> Result<()> {
        let setup = start(self, session)?;
        let mut resets = session.checker.outcome.resets;
        let mut announced = None;
        let mut test = self
            .device
            .test_source
            .map(|events| session.test_run(events));
        loop {
            session.listen()?;
            // A checkpoint on its way will tell what the device is.
            let is_heard = session.has_heard() && !session.awaits_first_checkpoint();
            let outcome = &mut session.checker.outcome;
            let is_due = is_heard || outcome.hello.is_some() || !outcome.findings.is_empty();
            let heading = Some(heading(outcome)).filter(|_| is_due);
            if heading != announced {
                announced.clone_from(&heading);
                heading.map(|text| tell(News::Heading(text))).transpose()?;
            }
            tell(News::Heard(outcome))?;
            if let Some(test) = &mut test
                && test.is_over(session)?
            {
                return Ok(());
            }
            if session.checker.outcome.resets > resets {
                tell(News::Warning("The device was reset, and begins a new run."))?;
                // New settings would throw away the baseline that the device has restored.
                if !setup.is_some_and(|setup| session.checker.has_restored(&setup)) {
                    start(self, session)?;
                }
                resets = session.checker.outcome.resets;
            }
        }
    }
}

fn heading(outcome: &Outcome) -> String {
    let Some(hello) = &outcome.hello else {
        return "Watching a run that began earlier, so times are in ticks and the host cannot \
                check it, until the device sends a checkpoint or is reset."
            .into();
    };
    let board = hello.board.escape_debug();
    if hello.source == Source::Host {
        return format!(
            "{board} waits for a host's events. To start its sensor, give a setting such as \
             `false_alarm_every`."
        );
    }
    let is_in_ticks = Scale::of(Some(hello)).is_in_ticks();
    let unit = if is_in_ticks { "ticks" } else { "seconds" };
    let mut text = format!("Watching {board}. Times are in {unit} on its clock.");
    if let Some(rule) = outcome.rule {
        text += &format!(" Its channels are 0 to {}.", rule.channels() - 1);
    }
    if hello.config.rules == Rules::V1 {
        text += " It runs version 1 of the rules, where the end of a transient is an alarm.";
    }
    text
}

/// Without settings the device is left to run as it does.
fn start(args: &Args, session: &mut Session) -> Result<Option<Setup>> {
    if !args.detector.is_given() && args.device.test_source.is_none() {
        return Ok(None);
    }
    let hello = session.greet()?;
    let scale = Scale::of_clock(&hello);
    let config = scale.config(args.detector.settings(scale.clock)?)?;
    let test = args
        .device
        .test_source
        .map(|events| Session::test_source(&hello, events));
    let setup = Setup::new(config, test.unwrap_or(Source::Sensor));
    match session.configure(setup) {
        // The greeting has taken the detector off its sensor.
        Err(error) if session.checker.refusal().is_some() => {
            bail!("{error}. Until it is set anew or reset, the device watches nothing")
        }
        other => other?,
    }
    Ok(Some(setup))
}
