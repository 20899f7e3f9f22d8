//! The Monitor's work: a command of `watch` or `crosscheck`, answered with a report.

use std::time::Instant;

use anyhow::{Context as _, Result, bail};

use super::{RENEWAL, comparison};
use crate::command::crosscheck::{self, Check};
use crate::command::device::Operator;
use crate::command::watch::{self, News};
use crate::link::{Outcome, Teller};
use evstat_analysis::report::{Grid, Report};
use evstat_analysis::runner::Cancelled;
use evstat_analysis::watch::{
    Alarm, Direction, End, Fate, InChannels, Layout, Notice, far_last_row,
};
use evstat_catalog::Catalog;
use evstat_catalog::clock::Clock;
use evstat_catalog::digits::{counted, significant};
use evstat_catalog::feed::{EventDetails, Recording, RowKind};
use evstat_catalog::warning;

/// The rows between two looks at Cancel.
const STEP: usize = 4096;

fn new_report() -> Report {
    let mut report = Report::default();
    report.wants_figures = true;
    report
}

pub fn replay(args: &watch::Args, catalog: &Catalog, operator: &dyn Operator) -> Result<Report> {
    let (Recording { shape, rows }, selected) = args.read(Some(catalog))?;
    let channels = Layout::of_catalog(&args.detector, selected.as_ref(), shape.kind, None)?;
    let (layout, channels) = channels.unzip();
    let mut watch = args.begin(None, &shape, &rows, layout, selected.as_ref())?;
    watch.keep_trace();
    if args.continuity.ends {
        watch.tell_ends()?;
    }
    let (mut notices, mut taken, mut skipped) = (Vec::new(), 0, Vec::new());
    for (index, &(line, row)) in rows.iter().enumerate() {
        if index % STEP == 0 {
            if operator.cancelled() {
                bail!(Cancelled);
            }
            operator.progress("Replaying", index as u64, rows.len() as u64);
        }
        let channel = channels.as_ref().map_or(0, |all| all[index]);
        let details = || {
            selected
                .as_ref()
                .map(|catalog| EventDetails::of(catalog, index))
        };
        let fate = (watch.row(channel, row, &details, &mut notices))
            .with_context(|| format!("line {line}"))?;
        taken += usize::from(fate == Fate::Taken);
        skipped.extend(fate.complaint().map(|complaint| (line, complaint)));
    }
    let unconfirmed = watch.unconfirmed();
    watch.finish(shape.bounds.precise_end(), &mut notices)?;

    let (mut report, clock) = (new_report(), watch.plan.clock(&shape, &rows));
    report.describe(catalog, None);
    args.input.record(&mut report);
    report.setting("detector", serde_json::to_value(watch.plan.settings)?);
    report.warn_all(&shape.warnings);
    report.warn_all(watch.plan.warning(&shape, &rows));
    report.warn_all(watch.plan.model_warnings());
    report.warn_all(watch.take_warnings());
    report.warn_all(watch.warning());
    report.warn_all(unconfirmed.map(|time| far_last_row(time, clock)));
    let (mut alarms, mut ends) = (Vec::new(), Vec::new());
    for notice in notices {
        match notice {
            Notice::Alarm(alarm) => alarms.push(alarm),
            Notice::End(end) => ends.push(end),
            other => report.warn_all(other.words(clock).err()),
        }
    }
    if let Some((line, complaint)) = skipped.first() {
        let lines = counted(skipped.len(), "line");
        report.warn(warning!(
            "skipped_rows",
            "Skipped {lines}, first line {line}: {complaint}."
        ));
    }
    let noun = if shape.kind == RowKind::Events {
        "event"
    } else {
        "bin"
    };
    report.finding(finding(
        alarms.len(),
        alarms.last().map(|alarm| &alarm.found),
        &counted(taken, noun),
        clock,
    ));
    report.paragraph(watch.plan.description(clock));
    report.section("alarms", &alarms)?;
    if !alarms.is_empty() {
        report.grid(&table(&alarms, clock));
    }
    add_ends(&mut report, &ends, clock)?;
    report.draw(|| watch.figure(clock));
    Ok(report)
}

fn finding(alarms: usize, latest: Option<&Alarm>, among: &str, clock: Clock) -> String {
    let Some(latest) = latest else {
        return format!("The detector raised no alarm in {among}.");
    };
    format!(
        "The detector raised {} in {among}{} at {}: the rate {}.",
        counted(alarms, "alarm"),
        if alarms == 1 { "," } else { ", the latest" },
        clock.time(latest.time),
        latest.change(clock),
    )
}

fn table(alarms: &[InChannels<Alarm>], clock: Clock) -> Grid {
    let has_multiples = alarms.iter().any(|alarm| alarm.found.multiple.is_some());
    let has_events = alarms
        .iter()
        .any(|alarm| !alarm.found.event_words().is_empty());
    let mut grid = Grid::new(match (has_multiples, has_events) {
        (false, false) => "lllrrr",
        (false, true) => "lllrrrl",
        (true, false) => "lllrrrr",
        (true, true) => "lllrrrrl",
    });
    let highest = (alarms.iter().map(|alarm| &alarm.found))
        .map(|alarm| alarm.rate_before.max(alarm.rate_after));
    let (factor, unit) = Clock::new(clock.unit, 3e3 / highest.fold(f64::MAX, f64::min)).rate_unit();
    let [before, after] = ["From", "To"].map(|side| format!("{side} (/{unit})"));
    let more = [
        has_multiples.then_some("Over expected"),
        has_events.then_some("Event"),
    ];
    grid.row(
        ["Alarm", "Change", "Since", &before, &after, "Statistic"]
            .into_iter()
            .chain(more.into_iter().flatten()),
    );
    for named in alarms {
        let alarm = &named.found;
        let more = [
            has_multiples.then(|| {
                alarm
                    .multiple
                    .map_or("-".into(), |multiple| significant(multiple, 3))
            }),
            has_events.then(|| alarm.event_words()),
        ];
        grid.row(
            [
                clock.time(alarm.time),
                format!("{}{}", alarm.noun(), named.place()),
                clock.time(alarm.onset),
                significant(alarm.rate_before * factor, 3),
                significant(alarm.rate_after * factor, 3),
                significant(alarm.statistic, 3),
            ]
            .into_iter()
            .chain(more.into_iter().flatten()),
        );
    }
    grid
}

fn add_ends(report: &mut Report, ends: &[InChannels<End>], clock: Clock) -> Result<()> {
    if ends.is_empty() {
        return Ok(());
    }
    let mut grid = Grid::new("lllr");
    grid.row(["Transient", "Began", "Ended", "Rate over baseline"]);
    for named in ends {
        let end = named.found;
        let noun = if end.direction == Direction::Down {
            "dip"
        } else {
            "burst"
        };
        grid.row([
            format!("{noun}{}", named.place()),
            clock.time(end.onset),
            clock.time(end.end),
            significant(end.rate_during / end.rate_before, 3),
        ]);
    }
    report.grid(&grid);
    report.section("ends", &ends)
}

pub fn tune(args: &crate::command::tune::Args, catalog: Option<&Catalog>) -> Result<Report> {
    let mut report = new_report();
    args.tune(catalog, &mut report)?;
    Ok(report)
}

pub fn check(
    args: &crosscheck::Args,
    catalog: Option<&Catalog>,
    operator: &dyn Operator,
) -> Result<Report> {
    let check = args.check(catalog, operator, true)?;
    let finding = check.outcome.finding();
    comparison::report(check, &finding)
}

/// Shows reports until it is stopped or the line breaks, and then gives the last.
pub fn follow(
    args: &watch::Args,
    operator: &dyn Operator,
    show: impl Fn(Report),
) -> Result<Report> {
    let mut session = args.connect(operator, true)?;
    let (mut heading, mut shown) = (None, Instant::now());
    let ended = args.follow(&mut session, |news| {
        match (news, &heading) {
            (News::Heading(text), _) => heading = Some(text),
            (News::Heard(outcome), Some(heading)) if shown.elapsed() >= RENEWAL => {
                show(so_far(outcome.clone(), heading, args)?);
                shown = Instant::now();
            }
            // Resets are among the outcome's warnings.
            _ => {}
        }
        Ok(())
    });
    let Some(heading) = heading else {
        ended?;
        bail!("the device said nothing: check that it runs");
    };
    let mut report = so_far(std::mem::take(&mut session.checker).outcome, &heading, args)?;
    if let Some(error) = ended.err().filter(|error| !error.is::<Cancelled>()) {
        report.lead(&format!("The watch has ended, as {error:#}."));
    }
    Ok(report)
}

fn so_far(outcome: Outcome, heading: &str, args: &watch::Args) -> Result<Report> {
    let mut check = Check::on_device_clock(new_report(), outcome);
    check.report.paragraph(heading);
    let outcome = &check.outcome;
    let alarms = || outcome.alarms().filter_map(|pair| pair.alarm(pair.device));
    let latest = alarms()
        .next_back()
        .map(|(alarm, _)| check.base.alarm(&alarm));
    let inputs = outcome.compared.saturating_add(outcome.unchecked);
    let inputs = counted(inputs as usize, "input");
    let mut text = finding(alarms().count(), latest.as_ref(), &inputs, check.clock);
    if !outcome.is_empty() {
        text += &format!("\n{}", outcome.finding());
    }
    let mut teller = Teller::new(Vec::new(), args.continuity.ends);
    let notices = (outcome.findings.iter()).filter_map(|pair| teller.notice(pair, &*check.base));
    let ends = Vec::from_iter(notices.filter_map(|notice| match notice {
        Notice::End(end) => Some(end),
        _ => None,
    }));
    add_ends(&mut check.report, &ends, check.clock)?;
    comparison::report(check, &text)
}
