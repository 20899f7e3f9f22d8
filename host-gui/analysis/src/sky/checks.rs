//! What is wrong with a list of directions, in the user's terms.

use std::collections::HashMap;

use anyhow::{Result, anyhow, ensure};
use evstat_core::poisson::KsTest;
use evstat_core::sky::{Direction, MAX_EVENTS};
use evstat_core::{Error, Events};

use super::Model;
use crate::directions::Directions;
use evstat_catalog::Catalog;
use evstat_catalog::digits::{counted, grouped, trimmed};
use evstat_catalog::{Warning, fault, warning};

const LEAST_EVENTS: usize = 3;

pub fn size(events: usize) -> Result<()> {
    ensure!(
        events >= LEAST_EVENTS,
        fault!(
            "too_few_events",
            "too few directions: the sky test has {events}, and needs at least {LEAST_EVENTS}: give \
         a longer catalog or a wider selection"
        )
    );
    ensure!(
        events <= MAX_EVENTS,
        fault!(
            "too_many_events",
            "too many directions: the sky test has {}, and takes at most {}: select fewer with \
         `min_energy`, `where`, `start` or `end`",
            grouped(events as u64),
            grouped(MAX_EVENTS as u64)
        )
    );
    Ok(())
}

/// The Kolmogorov-Smirnov test of the sines of the declinations, which are uniform for an
/// all-sky instrument under a uniform sky.
pub fn all_sky_p(directions: &[Direction]) -> Result<f64> {
    let height = |direction: &Direction| (1.0 + direction.vector()[2]).clamp(0.0, 2.0);
    let mut heights: Vec<_> = directions.iter().map(height).collect();
    heights.sort_by(f64::total_cmp);
    let mut scratch = vec![0.0; KsTest::scratch_len(heights.len())];
    Ok(KsTest::new(Events::new(&heights, 2.0)?, &mut scratch)?.p)
}

pub fn repeats_warning(catalog: &Catalog, found: &Directions) -> Option<Warning> {
    Some(warning!(
        "repeated_directions",
        "The catalog has {}. Repeated rows and coarse rounding can pass for clustering.",
        repeats(catalog, found)?
    ))
}

/// How many events repeat a direction, and the first that does.
fn repeats(catalog: &Catalog, found: &Directions) -> Option<String> {
    let mut earliest = HashMap::new();
    let mut pairs =
        (found.directions.iter().zip(&found.events)).filter_map(|(direction, &event)| {
            // Rounding makes a right ascension of 360 the same as 0.
            let place = direction.vector().map(|part| (part * 1e9).round() as i64);
            let first = *earliest.entry(place).or_insert(event);
            (first != event).then_some([first, event])
        });
    let [first, second] = pairs.next()?.map(|event| catalog.event_name(event));
    let count = counted(1 + pairs.count(), "event");
    Some(format!(
        "{count} in the same direction as an earlier one ({second} repeats {first})"
    ))
}

/// Adds the event's name and a remedy to the core's refusal.
pub fn explain(
    error: Error,
    catalog: &Catalog,
    found: &Directions,
    model: &Model,
) -> anyhow::Error {
    let name = |event: usize| catalog.event_name(found.events[event]);
    match error {
        Error::Unexposed { event } => anyhow!(fault!(
            "outside_exposure",
            "{} has declination {}, where the exposure {} is zero: check the event, or give the \
             `exposure` of the instrument that saw it",
            name(event),
            trimmed(found.directions[event].dec(), 4),
            model.exposure.name()
        )),
        Error::Duplicate { event } if model.sources.is_some() => anyhow!(fault!(
            "repeated_directions",
            "{} and all other fitting events lie exactly on sources, so the kernels shrink to \
             points: give `sources` a list that does not come from the events",
            name(event)
        )),
        Error::Duplicate { event } => anyhow!(fault!(
            "repeated_directions",
            "duplicates shrink the kernels to points, with {}: remove repeated rows, or give the \
             directions with more digits",
            repeats(catalog, found).unwrap_or_else(|| format!("{} among them", name(event)))
        )),
        Error::TooManyEvents { limit } => anyhow!(fault!(
            "too_many_events",
            "`sources` takes at most {}: give a shorter list",
            counted(limit, "source")
        )),
        error => error.into(),
    }
}
