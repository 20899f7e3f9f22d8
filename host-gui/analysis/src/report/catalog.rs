//! What every report says of its catalog.

use serde_json::{Value, json};

use crate::timeline::Timeline;
use evstat_catalog::Catalog;
use evstat_catalog::clock::TimeUnit;
use evstat_catalog::digits::{counted, grouped};

pub fn section(catalog: &Catalog, timeline: Option<&Timeline>) -> Value {
    let span = catalog.span();
    let mut section = json!({
        "name": catalog.name,
        "format": catalog.table.format,
        "rows": catalog.table.len(),
        "events": catalog.events(),
        "left_out": catalog.left_out,
        "time_unit": span.map(|_| catalog.clock.unit.name()),
        "time_scale": catalog.clock.scale.map(|scale| scale.name()),
        "start": span.map(|(start, _)| start),
        "end": span.map(|(_, end)| end),
        "trigger": catalog.clock.trigger,
        "ties": catalog.ties(),
        "notes": catalog.table.notes,
    });
    if catalog.bins.is_some() {
        section["bins"] = catalog.len().into();
    }
    if let Some(timeline) = timeline {
        let window = timeline.window();
        section["counted"] = timeline.events().len().into();
        section["gaps"] = window
            .gaps()
            .iter()
            .map(|gap| json!([gap.start, gap.end]))
            .collect();
        section["live_time"] = timeline.live_time().into();
        section["resolution"] = timeline.resolution.into();
        section["dithered"] = timeline.dithered.into();
        section["instrument"] = json!(timeline.artefacts);
    }
    section
}

pub fn heading(catalog: &Catalog, timeline: Option<&Timeline>) -> String {
    let clock = catalog.clock;
    let mut title = format!("{}: {}", catalog.name, counted(catalog.events(), "event"));
    if catalog.bins.is_some() {
        title += &format!(" in {}", counted(catalog.len(), "bin"));
    }
    if let Some([start, end]) = catalog.precise_span() {
        title += &format!(", {} to {}", clock.time(start.high), clock.time(end.high));
        if clock.unit != TimeUnit::Unknown && end > start {
            title += &format!(" ({})", clock.duration(end.since(start)));
        }
    }
    let mut remarks = catalog.table.notes.clone();
    remarks.extend(catalog.bins.iter().map(|bins| bins.note.clone()));
    remarks.extend(clock.trigger.map(|time| {
        format!(
            "Times are shown from the trigger, T0 = {time} {}.",
            clock.unit.name()
        )
    }));
    let pulsars = catalog.pooled_pulsars();
    remarks.extend(pulsars.map(|pulsars| format!("The events are of {pulsars}.")));
    remarks.extend(catalog.band_remark());
    remarks.extend(timeline.into_iter().flat_map(window_remarks));
    let left_out = catalog.left_out_phrases();
    if !left_out.is_empty() {
        remarks.push(format!("Left out: {}.", left_out.join(", ")));
    }
    match catalog.ties() {
        _ if catalog.bins.is_some() => {}
        0 => {}
        1 => remarks.push("1 event ties with the one before.".into()),
        ties => remarks.push(format!(
            "{} tie with the one before.",
            counted(ties, "event")
        )),
    }
    if !catalog.was_sorted {
        remarks.push("The rows were sorted by time.".into());
    }
    format!("{title}\n{}", remarks.join(" ")).trim_end().into()
}

fn window_remarks(timeline: &Timeline) -> impl Iterator<Item = String> {
    let bounding = match (timeline.first_bounds, timeline.last_bounds) {
        (true, true) => {
            Some("`start` and `end`, the first and last events bound the window and are")
        }
        (true, false) => Some("`start`, the first event bounds the window and is"),
        (false, true) => Some("`end`, the last event bounds the window and is"),
        (false, false) => None,
    };
    let count = grouped(timeline.events().len() as u64);
    let bounding =
        bounding.map(|which| format!("Without {which} not counted, which leaves {count}."));
    let window = timeline.window();
    let gaps = (!window.gaps().is_empty()).then(|| {
        let live = timeline.clock.duration(timeline.live_time());
        format!(
            "Less {}, the live time is {live}.",
            counted(window.gaps().len(), "gap")
        )
    });
    bounding.into_iter().chain(gaps)
}
