//! Which events lie in the time of observation.

use anyhow::{Result, bail, ensure};

use super::{Selection, range, sessions};
use crate::clock::Clock;
use crate::digits::counted;
use crate::message::Usage;
use crate::precise::Precise;
use crate::{Bounds, Catalog, Role, Span, Time, fault, warning};

impl Selection {
    /// Keeps the events in the window and the sessions, and gives the catalog its bounds.
    pub(super) fn apply_window(&self, catalog: &mut Catalog) -> Result<()> {
        let has_ends = self.start.is_some() || self.end.is_some();
        if has_ends || !self.gaps.is_empty() || self.sessions.is_some() {
            catalog.times()?;
        }
        let bounds = self.given_bounds(&window_of_file(catalog), catalog.clock)?;
        let mut bounds = snapped(&bounds, catalog);
        keep_window(catalog, &bounds)?;
        if let Some(path) = &self.sessions {
            let sessions = snapped(&sessions::read(path, catalog.clock)?, catalog);
            let span = span_phrase(catalog);
            catalog.left_out.outside_sessions =
                keep_ends(catalog, &sessions) + keep_live(catalog, &sessions);
            ensure!(
                !catalog.rows.is_empty(),
                fault!(
                    "empty_selection",
                    "no session holds any of the {}, from {span}: check the times in `sessions`",
                    counted(catalog.left_out.outside_sessions, "event")
                )
            );
            bounds = bounds.within(&sessions);
        }
        catalog.bounds = bounds;
        Ok(())
    }

    /// The time of observation, by the file, the user's bounds and the sessions.
    pub(crate) fn bounds(&self, of_file: &Bounds, clock: Clock) -> Result<Bounds> {
        let bounds = self.given_bounds(of_file, clock)?;
        let Some(path) = &self.sessions else {
            return Ok(bounds);
        };
        let bounds = bounds.within(&sessions::read(path, clock)?);
        ensure!(
            bounds.precise_start() < bounds.precise_end(),
            fault!(
                "empty_selection",
                "no session lies in the window: check the times in `sessions`"
            )
        );
        Ok(bounds)
    }

    /// The user's bounds replace the file's, and the gaps of both are joined.
    fn given_bounds(&self, of_file: &Bounds, clock: Clock) -> Result<Bounds, Usage> {
        let parse = |time: &Option<Time>| time.as_ref().map(|t| t.on(clock)).transpose();
        let start = parse(&self.start)?.or(of_file.precise_start());
        let end = parse(&self.end)?.or(of_file.precise_end());
        if let (Some(start), Some(end)) = (start, end)
            && end <= start
        {
            let fault = if end == start { "empty" } else { "reversed" };
            let shown = |given: &Option<Time>, time: Precise| {
                given
                    .as_ref()
                    .map_or(time.high.to_string(), Time::to_string)
            };
            return Err(Usage(format!(
                "the window from {} to {} is {fault}: `end` must come after `start`",
                shown(&self.start, start),
                shown(&self.end, end)
            )));
        }
        let mut gaps = Vec::from_iter(of_file.precise_gaps());
        for Span(from, to) in &self.gaps {
            let (start, end) = (from.on(clock)?, to.on(clock)?);
            if end <= start {
                return Err(Usage(format!("`gap {from},{to}` must end after it starts")));
            }
            gaps.push([start, end]);
        }
        Ok(Bounds::precise(start, end, gaps))
    }
}

/// The file's window, unless it belongs to other times than those that the user chose.
fn window_of_file(catalog: &mut Catalog) -> Bounds {
    let table = &catalog.table;
    let passed_over = catalog.passed_over_times();
    let Some(own) = passed_over.filter(|_| table.bounds.start.is_some()) else {
        return table.bounds.clone();
    };
    catalog.warnings.push(warning!(
        "window_unused",
        "The file's window is for the column {}, and is not used: give `start`, `end` and `gap`.",
        table.label(own)
    ));
    Bounds::default()
}

/// A bound that names an event's time to double precision means that time, unless the events are
/// so close that the further digits count.
fn snapped(bounds: &Bounds, catalog: &Catalog) -> Bounds {
    if catalog.table.has_binary_times() {
        return bounds.map(|bound| bound.high.into());
    }
    let mut highs = Vec::from_iter(bounds.gaps.iter().flat_map(|gap| [gap.start, gap.end]));
    highs.extend(bounds.start.into_iter().chain(bounds.end));
    if highs.is_empty() {
        return bounds.clone();
    }
    highs.sort_by(f64::total_cmp);
    let place = |time: Precise| highs.partition_point(|&high| high < time.high);
    let mut namesakes = vec![Vec::new(); highs.len()];
    for time in catalog.precise_times() {
        if highs.get(place(time)) == Some(&time.high) {
            namesakes[place(time)].push(time);
        }
    }
    let (first, last) = range(catalog.values(Role::Time).unwrap_or_default());
    let negligible = 1e-6 * (last - first) / catalog.len() as f64;
    bounds.map(|bound| {
        let mut times = namesakes[place(bound)].iter().copied();
        (times.find(|time| time.since(bound).abs() <= negligible)).unwrap_or(bound)
    })
}

/// From when to when the events are, also as the numbers that a setting takes.
fn span_phrase(catalog: &Catalog) -> String {
    let (first, last) = range(catalog.values(Role::Time).unwrap_or_default());
    let clock = catalog.clock.over(last - first);
    let mut span = format!("{} to {}", clock.time(first), clock.time(last));
    if !span.starts_with(&clock.number(first)) {
        let (unit, first, last) = (clock.unit.name(), clock.number(first), clock.number(last));
        span += &format!(" ({unit} {first} to {last})");
    }
    span
}

fn keep_window(catalog: &mut Catalog, bounds: &Bounds) -> Result<()> {
    if catalog.values(Role::Time).is_none() {
        return Ok(());
    }
    if !catalog.precise_times().any(between_ends(bounds)) {
        bail!(fault!(
            "empty_selection",
            "the window misses the {}, from {}: move `start` and `end`",
            counted(catalog.rows.len(), "event"),
            span_phrase(catalog)
        ));
    }
    catalog.left_out.outside_window = keep_ends(catalog, bounds);
    catalog.left_out.in_gaps = keep_live(catalog, bounds);
    ensure!(
        !catalog.rows.is_empty(),
        fault!("empty_selection", "every event lies in a gap: check `gap`")
    );
    Ok(())
}

fn between_ends(bounds: &Bounds) -> impl Fn(Precise) -> bool + use<> {
    let (start, end) = (bounds.precise_start(), bounds.precise_end());
    move |time| start.is_none_or(|start| start <= time) && end.is_none_or(|end| time < end)
}

/// Leaves out the events before the start and from the end on, and counts them.
fn keep_ends(catalog: &mut Catalog, bounds: &Bounds) -> usize {
    if bounds.start.is_none() && bounds.end.is_none() {
        return 0;
    }
    catalog.retain_times(between_ends(bounds))
}

/// Leaves out the events in gaps, and counts them.
fn keep_live(catalog: &mut Catalog, bounds: &Bounds) -> usize {
    let gaps = Vec::from_iter(bounds.precise_gaps());
    if gaps.is_empty() {
        return 0;
    }
    catalog.retain_times(|time| {
        let next = gaps.partition_point(|&[_, end]| end <= time);
        gaps.get(next).is_none_or(|&[start, _]| time < start)
    })
}
