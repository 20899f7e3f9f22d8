//! A whole catalog through the detector at once, for a caller that wants the alarms as a list.

use anyhow::{Context as _, Result};
use evstat_catalog::digits::counted;
use evstat_catalog::feed::{self, EventDetails, Recording};
use evstat_catalog::warning;

use super::{DetectorSettings, Layout, Notice, Plan, Watch, far_last_row, likely_reset};
use crate::fit::Against;
use crate::groups::Rows;
use crate::report::Report;

/// Tells the report the section `alarms`, with one item for each line that `watch` prints.
pub fn replay(
    input: &Rows<'_>,
    settings: &DetectorSettings,
    against: &Against,
    report: &mut Report,
) -> Result<()> {
    let counts = settings.count_column();
    let (Recording { shape, rows }, catalog) = Recording::of_table(
        input.name,
        input.table.clone(),
        input.options,
        input.selection,
        &counts,
    )?;
    feed::check_selection(shape.kind, input.selection)?;
    let (layout, channels) =
        Layout::of_catalog(settings, catalog.as_ref(), shape.kind, None)?.unzip();
    let mut plan = Plan::new(settings.settings(shape.clock)?, &shape, &rows);
    plan.layout = layout;
    plan.expect(against, &shape, &rows, catalog.as_ref())?;
    let mut watch = Watch::new(plan, &shape, &rows)?.cut_by(input.selection)?;
    if let Some(catalog) = &catalog {
        watch.take_history(against, catalog)?;
        report.describe(catalog, None);
        report.warn_all(likely_reset(catalog).filter(|_| channels.is_none()));
    }
    if report.wants_figures {
        watch.keep_trace();
    }
    report.warn_all(
        shape
            .warnings
            .iter()
            .chain(&watch.plan.warning(&shape, &rows))
            .chain(watch.plan.model_warnings()),
    );
    let (clock, mut notices) = (watch.plan.clock(&shape, &rows), Vec::new());
    for (index, &(line, row)) in rows.iter().enumerate() {
        let details = || {
            catalog
                .as_ref()
                .map(|catalog| EventDetails::of(catalog, index))
        };
        let fate = watch
            .row(
                channels.as_ref().map_or(0, |all| all[index]),
                row,
                &details,
                &mut notices,
            )
            .with_context(|| format!("row {line}"))?;
        report.warn_all(
            fate.complaint()
                .map(|complaint| warning!("skipped_rows", "Some rows are skipped: {complaint}.")),
        );
    }
    report.warn_all(watch.unconfirmed().map(|time| far_last_row(time, clock)));
    watch.finish(shape.bounds.precise_end(), &mut notices)?;
    report.warn_all(watch.take_warnings().into_iter().chain(watch.warning()));
    report.warn_all(
        notices
            .iter()
            .filter_map(|notice| notice.words(clock).err()),
    );
    notices.retain(Notice::is_alarm);
    report.paragraph(watch.plan.description(clock));
    report.finding(format!(
        "{} in {}.",
        counted(notices.len(), "alarm"),
        counted(rows.len(), "row")
    ));
    report.code(
        Vec::from_iter(notices.iter().filter_map(|notice| notice.words(clock).ok())).join("\n"),
    );
    report.draw(|| watch.figure(clock));
    report.section("alarms", &notices)
}
