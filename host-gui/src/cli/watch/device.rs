//! `evstat watch --port`: the alarms of a live device.

use anyhow::Result;

use super::session::{plot, print, say};
use crate::cli::device::Interruptible;
use crate::cli::print::warn;
use crate::command::watch::{Args, News};
use crate::link::{Outcome, Scale, Teller};
use evstat_analysis::figure;
use evstat_analysis::runner::Cancelled;
use evstat_catalog::digits::counted;

pub fn run(args: &Args) -> Result<()> {
    let observer = Interruptible::default();
    let mut session = args.connect(&observer, args.plot.wanted())?;
    let (mut teller, mut alarms) = (Teller::new(Vec::new(), args.continuity.ends), 0);
    let ended = args.follow(&mut session, |news| {
        match news {
            News::Heading(heading) => say(args.json, &heading)?,
            News::Warning(warning) => warn(warning),
            News::Heard(outcome) => publish(outcome, &mut teller, args.json, &mut alarms)?,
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
fn publish(
    outcome: &mut Outcome,
    teller: &mut Teller,
    json: bool,
    alarms: &mut usize,
) -> Result<()> {
    let scale = Scale::of(outcome.hello.as_ref());
    let findings = outcome.findings.drain(..);
    for notice in findings.filter_map(|pair| teller.notice(&pair, &scale)) {
        *alarms += usize::from(notice.is_alarm());
        match notice.words(scale.clock) {
            Ok(_) if json => print(&serde_json::to_string(&notice)?)?,
            Ok(line) => print(&line)?,
            Err(warning) => warn(warning),
        }
    }
    for difference in outcome.differences.drain(..) {
        warn(difference.finding());
    }
    Ok(())
}
