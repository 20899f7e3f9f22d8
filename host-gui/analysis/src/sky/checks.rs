//! What is wrong with a list of directions, in the user's terms.

use anyhow::{Result, anyhow, ensure};
use evstat_core::Error;
use evstat_core::sky::MAX_EVENTS;

use super::Model;
use crate::directions::{Directions, repeats};
use evstat_catalog::Catalog;
use evstat_catalog::digits::{counted, grouped};
use evstat_catalog::fault;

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

/// Adds the event's name and a remedy to the core's refusal.
pub fn explain(
    error: Error,
    catalog: &Catalog,
    found: &Directions,
    model: &Model,
) -> anyhow::Error {
    let name = |event: usize| catalog.event_name(found.events[event]);
    match error {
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
