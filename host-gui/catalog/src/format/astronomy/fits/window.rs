//! The observation window of an event list: its good-time intervals, or TSTART and TSTOP.

use anyhow::{Context as _, Result, bail, ensure};
use evstat_core::Gap;

use super::fields::{Field, fields};
use super::header::Hdu;
use super::time::{Axis, Keywords, in_unit};
use crate::Bounds;
use crate::calendar::SECONDS_PER_DAY;
use crate::digits::{counted, trimmed};
use crate::format::astronomy::units;

/// Starts and stops, both included.
type Intervals = Vec<(f64, f64)>;

pub fn holds_intervals(hdu: &Hdu<'_>) -> bool {
    let has_columns =
        hdu.says("TFIELDS", "2") && hdu.says("TTYPE1", "START") && hdu.says("TTYPE2", "STOP");
    hdu.is_table() && (hdu.name().contains("GTI") || hdu.says("HDUCLAS1", "GTI") || has_columns)
}

/// The window, and a sentence on where it comes from.
pub fn read(
    units: &[Hdu<'_>],
    keywords: Keywords<'_>,
    axis: &Axis,
) -> Result<(Bounds, Option<String>)> {
    let mut tables: Vec<_> = units.iter().filter(|hdu| holds_intervals(hdu)).collect();
    // A table under the plain name sums up those of the instrument's parts.
    let is_plain = |hdu: &&Hdu<'_>| ["GTI", "STDGTI"].contains(&hdu.name().as_str());
    if tables.iter().any(is_plain) {
        tables.retain(is_plain);
    }
    if tables.is_empty() {
        return from_header(keywords, axis);
    }
    let read = |table: &&Hdu<'_>| {
        intervals(table, keywords, axis)
            .with_context(|| format!("good-time table {} (HDU {})", table.name(), table.number))
    };
    let mut lists = tables.iter().map(read).collect::<Result<Vec<_>>>()?;
    // A chip that was never on says nothing about the others.
    lists.retain(|list| !list.is_empty());
    let (any, all) = (covered(&lists, 1), covered(&lists, lists.len()));
    let is_of_chip = |hdu: &&Hdu<'_>| {
        hdu.text("CCD_ID").is_some() || hdu.name().ends_with(|c: char| c.is_ascii_digit())
    };
    let of_chips = tables.iter().all(is_of_chip);
    let good = if of_chips { &all } else { &any };
    ensure!(
        !good.is_empty(),
        "its good-time tables leave no time in which the whole detector observed: screen the \
         events again, or keep one chip's events and table"
    );
    let mut note = format!(
        "The file's window is its good time: {}.",
        counted(good.len(), "interval")
    );
    if any != all {
        let length = |list: &Intervals| list.iter().map(|(start, stop)| stop - start).sum::<f64>();
        let disputed = trimmed((length(&any) - length(&all)) * axis.seconds, 4);
        let fate = match of_chips {
            true => "is left out, as a chip's pause would look like a change of rate",
            false => "is kept: leave it out with `start`, `end` or `gap`",
        };
        note += &format!(
            " Its {} good-time tables differ. The time that only some call good, {disputed} s, \
             {fate}.",
            lists.len()
        );
    }
    Ok((bounds(good.clone(), &axis.times), Some(note)))
}

/// One table's intervals on the events' axis, in order and apart.
fn intervals(table: &Hdu<'_>, events: Keywords<'_>, axis: &Axis) -> Result<Intervals> {
    let own = Keywords { table, ..events };
    if let (Some(scale), Some(other)) = (own.scale(), events.scale())
        && scale != other
        && table.text("TIMESYS").is_some()
    {
        let (scale, other) = (scale.name(), other.name());
        bail!("it is in {scale} and the events are in {other}: put both on one time scale");
    }
    // A table that is silent on a keyword shares the events', not the primary header's.
    let own = Keywords {
        table,
        primary: table,
    };
    let (mut epoch, mut origins) = (axis.epoch, None);
    if let (Some(from), Some(to)) = (own.origin()?, events.origin()?) {
        let days = (from.0 - to.0) + (from.1 - to.1);
        // One origin, written whole here and in parts there, differs by its rounding.
        if days.abs() > 1e-10 {
            epoch += days * (SECONDS_PER_DAY / axis.seconds);
            origins = Some((from.0 + from.1, to.0 + to.1));
        }
    }
    let (fields, unit) = (fields(table)?, own.unit()?);
    let column = |name: &str, offset: f64| {
        let is_it = |field: &&Field<'_>| {
            field.is_numeric() && (field.is_named(name) || field.is_named(&format!("T{name}")))
        };
        let field = (fields.iter().find(is_it))
            .with_context(|| format!("it has no column {name}: correct or remove the table"))?;
        let seconds = field.unit().and_then(|unit| units::seconds(&unit)).or(unit);
        let factor = seconds.unwrap_or(axis.stored_seconds) / axis.seconds;
        in_unit(field, factor, offset + epoch)
    };
    let shifted = |offset: f64| -> Result<Intervals> {
        let pairs = column("START", offset)?.into_iter();
        let pairs: Intervals = pairs.zip(column("STOP", offset)?).collect();
        let is_bad = |(start, stop): &(f64, f64)| (stop - start).is_nan() || stop < start;
        if let Some(row) = pairs.iter().position(is_bad) {
            let (start, stop) = pairs[row];
            bail!("row {} runs from {start} to {stop}: correct it", row + 1);
        }
        let good = merged(pairs);
        if let Some((own, events)) = origins
            && !good.is_empty()
            && held(&good, axis) == 0
        {
            bail!(
                "it counts from MJDREF {own} and the events from MJDREF {events}, and so it holds \
                 none of them: correct the MJDREF that is wrong"
            );
        }
        Ok(good)
    };
    if let Some(offset) = own.offset()? {
        return shifted(offset * (unit.unwrap_or(axis.keyword_seconds) / axis.seconds));
    }
    // Writers differ on whether the events' offset holds here too: the events show which is so.
    let (with, without) = (shifted(axis.offset)?, shifted(0.0)?);
    let fits_without = axis.offset != 0.0 && held(&without, axis) > held(&with, axis);
    Ok(if fits_without { without } else { with })
}

fn merged(mut intervals: Intervals) -> Intervals {
    intervals.retain(|(start, stop)| start < stop);
    intervals.sort_by(|a, b| a.0.total_cmp(&b.0));
    intervals.dedup_by(|next, kept| {
        let joins = next.0 <= kept.1;
        if joins {
            kept.1 = kept.1.max(next.1);
        }
        joins
    });
    intervals
}

/// The time that at least `least` of the lists cover.
fn covered(lists: &[Intervals], least: usize) -> Intervals {
    let edges = lists.iter().flatten();
    let mut edges: Vec<_> = edges.flat_map(|&(a, b)| [(a, true), (b, false)]).collect();
    edges.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (mut depth, mut since, mut result) = (0, 0.0, Vec::new());
    for (time, opens) in edges {
        depth += usize::from(opens);
        match (depth == least, opens) {
            (true, true) => since = time,
            (true, false) => result.push((since, time)),
            _ => {}
        }
        depth -= usize::from(!opens);
    }
    merged(result)
}

/// The interval that holds a time.
fn holder(intervals: &[(f64, f64)], time: f64) -> Option<usize> {
    let index = intervals.partition_point(|&(_, stop)| stop < time);
    (intervals.get(index)?.0 <= time).then_some(index)
}

fn held(intervals: &[(f64, f64)], axis: &Axis) -> usize {
    let times = axis.times.iter();
    times.filter_map(|&time| holder(intervals, time)).count()
}

fn from_header(keywords: Keywords<'_>, axis: &Axis) -> Result<(Bounds, Option<String>)> {
    let (Some(start), Some(stop)) = (keywords.moment("TSTART")?, keywords.moment("TSTOP")?) else {
        return Ok((Bounds::default(), None));
    };
    let factor = axis.keyword_seconds / axis.seconds;
    let events = axis.times.iter().filter(|time| !time.is_nan()).count();
    // Event lists give these without the offset, and light curves with it.
    let window = [axis.offset + axis.epoch, axis.epoch]
        .map(|shift| vec![(start * factor + shift, stop * factor + shift)])
        .into_iter()
        .find(|window| start < stop && held(window, axis) == events);
    let note = match window {
        Some(_) => "The file's window is TSTART to TSTOP: it has no good-time table to show gaps.",
        None => "TSTART and TSTOP do not enclose the events, and are not used as the window.",
    };
    let bounds = window.map(|window| bounds(window, &axis.times));
    Ok((bounds.unwrap_or_default(), Some(note.into())))
}

/// A window excludes its end, so a stop on which an event lies moves to the next number.
fn bounds(mut good: Intervals, times: &[f64]) -> Bounds {
    let on_stop = |&time: &f64| holder(&good, time).filter(|&index| good[index].1 == time);
    let mut reached: Vec<_> = times.iter().filter_map(on_stop).collect();
    reached.sort_unstable();
    reached.dedup();
    for index in reached {
        good[index].1 = good[index].1.next_up();
    }
    let good = merged(good);
    let gap = |pair: &[(f64, f64)]| Gap {
        start: pair[0].1,
        end: pair[1].0,
    };
    Bounds::new(
        good.first().map(|&(start, _)| start),
        good.last().map(|&(_, stop)| stop),
        good.windows(2).map(gap).collect(),
    )
}
