//! The events of a scan in order of falling energy, and its list of sources.

use std::path::Path;

use anyhow::{Context as _, Result, ensure};
use evstat_catalog::digits::counted;
use evstat_catalog::message::Usage;
use evstat_catalog::{Catalog, ReadOptions, Role, Warning, fault, warning};
use evstat_core::sky::Direction;

use crate::directions::{self, Directions};

/// A ladder of thresholds ends above so many events.
const FEWEST_ABOVE: f64 = 20.0;

#[derive(Clone, Debug)]
pub struct Sample {
    pub directions: Vec<Direction>,
    pub energies: Vec<f64>,
    /// The events at or above each threshold, rising.
    pub counts: Vec<usize>,
    /// The thresholds. One that takes all events has no value, unless the selection gives it.
    pub thresholds: Vec<Option<f64>>,
    pub warnings: Vec<Warning>,
}

pub enum Thresholds<'a> {
    Given(&'a [f64]),
    /// Each keeps this share of the events of the one before.
    Ladder(f64),
    None,
}

impl Sample {
    pub fn new(catalog: &Catalog, found: &Directions, wanted: Thresholds<'_>) -> Result<Self> {
        let key = |index: usize| {
            if found.energies[index].is_nan() {
                f64::NEG_INFINITY
            } else {
                found.energies[index]
            }
        };
        let mut order = Vec::from_iter(0..found.directions.len());
        order.sort_by(|&a, &b| key(b).total_cmp(&key(a)));
        let known = order.partition_point(|&index| !found.energies[index].is_nan());
        let above = |threshold: f64| {
            (
                order.partition_point(|&index| key(index) >= threshold),
                Some(threshold),
            )
        };
        let least = catalog
            .energy_limits()
            .into_iter()
            .find(|limit| limit.0 == "min_energy")
            .map(|limit| limit.1);
        let (mut steps, mut fate) = (
            vec![(order.len(), least)],
            "they count only among all events",
        );
        match wanted {
            Thresholds::Given(values) => {
                ensure!(known > 0, Usage("`energies` needs the events' energies: name their column with `column energy=NAME`, or leave it out".into()));
                (steps, fate) = (
                    values.iter().map(|&value| above(value)).collect(),
                    "they are left out",
                );
                ensure!(
                    steps[0].0 >= 3,
                    fault!(
                        "too_few_events",
                        "too few events: the least of `energies` leaves {}, and a scan needs 3: lower it, or check its unit",
                        steps[0].0
                    )
                );
            }
            Thresholds::Ladder(share) => {
                let counts =
                    std::iter::successors(Some(share * known as f64), |count| Some(share * count));
                // Three digits make a threshold that can be quoted.
                let rounded =
                    |count: f64| format!("{:.2e}", key(order[count as usize])).parse().ok();
                steps.extend(
                    counts
                        .take_while(|&count| count >= FEWEST_ABOVE)
                        .filter_map(rounded)
                        .map(above),
                );
            }
            Thresholds::None => {}
        }
        steps.retain(|step| step.0 > 0);
        steps.dedup_by_key(|step| step.0);
        let mut warnings = Vec::new();
        if known < order.len() && steps.iter().any(|step| step.1.is_some()) && known > 0 {
            warnings.push(warning!(
                "missing_values",
                "The energy is missing for {}, the first being {}: {fate}.",
                counted(order.len() - known, "event"),
                catalog.event_name(found.events[order[known]])
            ));
        }
        order.truncate(steps.first().map_or(0, |step| step.0));
        let (counts, thresholds) = steps.into_iter().rev().unzip();
        Ok(Self {
            directions: order.iter().map(|&index| found.directions[index]).collect(),
            energies: order.iter().map(|&index| found.energies[index]).collect(),
            counts,
            thresholds,
            warnings,
        })
    }
}

/// The directions of a list of sources, and their fluxes, which are equal if it has none.
pub fn sources(path: &Path) -> Result<(Directions, Vec<f64>)> {
    let (found, file) = directions::sources(path)?;
    ensure!(
        !found.events.is_empty(),
        fault!(
            "bad_table",
            "{}: no source has a direction: fill in the coordinates",
            file.name
        )
    );
    let Some(column) = ["flux", "weight"]
        .iter()
        .find_map(|name| file.table.find(name).ok())
    else {
        let fluxes = vec![1.0; found.events.len()];
        return Ok((found, fluxes));
    };
    // A flux has no role of its own, and any plain number's will do.
    let mut options: ReadOptions = file.options.clone();
    options.columns.retain(|(role, _)| *role != Role::Size);
    options.columns.push((Role::Size, (column + 1).to_string()));
    let file = file.reselect(&options, &file.selection)?;
    let values = file.required(Role::Size)?;
    let flux = |&event: &usize| {
        ensure!(
            values[event] >= 0.0,
            fault!(
                "bad_table",
                "{}: give a flux of 0 or more",
                file.event_name(event)
            )
        );
        Ok(values[event])
    };
    let fluxes = found
        .events
        .iter()
        .map(flux)
        .collect::<Result<_>>()
        .context(file.name.clone())?;
    Ok((found, fluxes))
}
