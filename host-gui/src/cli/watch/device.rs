//! `evstat watch --port`: the alarms of a live device.

use anyhow::Result;
use evstat_core::wire::Finding;

use super::session::{plot, print, say};
use crate::cli::device::Interruptible;
use crate::cli::print::warn;
use crate::command::crosscheck::{alarm_json, in_channels};
use crate::command::watch::{Args, News};
use crate::link::{Outcome, Scale, dead_channel};
use evstat_analysis::figure;
use evstat_analysis::runner::Cancelled;
use evstat_analysis::watch::Timebase as _;
use evstat_catalog::digits::counted;

pub fn run(args: &Args) -> Result<()> {
    let observer = Interruptible::default();
    let mut session = args.connect(&observer, args.plot.wanted())?;
    let mut alarms = 0;
    let ended = args.follow(&mut session, |news| {
        match news {
            News::Heading(heading) => say(args.json, &heading)?,
            News::Warning(warning) => warn(warning),
            News::Heard(outcome) => publish(outcome, args.json, &mut alarms)?,
        }
        Ok(())
    });
    let outcome = &session.checker.outcome;
    outcome.warnings().iter().for_each(warn);
    // What was seen is worth its figure even if the line broke.
    let scale = Scale::of(outcome.hello.as_ref());
    let plotted = plot(args, || {
        figure::stream::detector(outcome.trace.as_ref()?, &scale, scale.clock)
    });
    match ended {
        Err(error) if !error.is::<Cancelled>() => Err(error),
        _ => {
            let inputs = outcome.compared.saturating_add(outcome.unchecked);
            let inputs = counted(inputs as usize, "input");
            say(
                args.json,
                &format!("{} in {inputs}.", counted(alarms, "alarm")),
            )?;
            plotted
        }
    }
}

/// Takes out what it prints, so that memory stays bounded.
fn publish(outcome: &mut Outcome, json: bool, alarms: &mut usize) -> Result<()> {
    let scale = Scale::of(outcome.hello.as_ref());
    for pair in outcome.findings.drain(..) {
        if let Some(Finding::DeadChannel(channel)) = pair.device {
            warn(dead_channel(channel, pair.input));
        }
        if let Some((alarm, channels)) = pair.alarm(pair.device).filter(|_| pair.is_alarm()) {
            *alarms += 1;
            let alarm = scale.alarm(&alarm);
            print(&match json {
                true if channels.is_empty() => serde_json::to_string(&alarm)?,
                true => alarm_json(&alarm, &channels).to_string(),
                false => alarm.finding(scale.clock) + &in_channels(&channels),
            })?;
        }
    }
    for difference in outcome.differences.drain(..) {
        warn(difference.finding());
    }
    Ok(())
}
