//! Every analysis that applies to a catalog, and one verdict.

use anyhow::Result;

use super::decluster;
use super::declustered::Declustered;
use super::directions::has_directions;
use super::magnitudes::{self, Magnitudes};
use super::quakes::{Needs, QuakeCatalog};
use super::runner::{Cancelled, Runner};
use super::sky::{self, Sky};
use super::spacetime::{self, Exchangeability};
use super::temporal::{self, Temporal};
use super::tested::Tested;
use super::timeline::Timeline;
use super::verdict::{MOST_LOOKS, SecondLook, Skipped, Verdict};
use crate::catalog::{Catalog, Role};
use crate::digits::counted;

/// Larger catalogs get the space-time test only on request, as it would take minutes.
const MOST_SPACETIME_EVENTS: usize = 50_000;
/// The same for the sky.
const MOST_SKY_EVENTS: usize = 20_000;
/// Unless told otherwise, the permutations stop at this many hits.
pub(super) const ENOUGH_HITS: u64 = 100;

#[derive(Clone, Debug)]
pub struct Settings {
    pub temporal: temporal::Settings,
    pub decluster: decluster::Settings,
    pub spacetime: spacetime::Settings,
    pub sky: sky::Settings,
}

pub struct Overview {
    pub verdict: Verdict,
    /// Absent if the catalog has directions and no times.
    pub times: Option<Times>,
    /// If it has directions.
    pub sky: Option<Tested<Sky>>,
    pub magnitudes: Option<Magnitudes>,
    /// Of the raw catalog, if it has places.
    pub spacetime: Option<Tested<Exchangeability>>,
    pub declustered: Option<Declustered>,
    /// Those that belong to no section.
    pub warnings: Vec<String>,
}

/// The events in time, and how they fare.
pub struct Times {
    pub timeline: Timeline,
    pub temporal: Temporal,
}

pub fn run(catalog: &Catalog, settings: &Settings, runner: &Runner) -> Result<Overview> {
    let sky_alone = has_directions(catalog) && catalog.values(Role::Time).is_none();
    let timeline = (!sky_alone)
        .then(|| Timeline::seeded(catalog, runner.seed))
        .transpose()?;
    let gather = |needs: Needs| {
        let quakes = needs
            .met_by(catalog)
            .then(|| QuakeCatalog::new(catalog, needs));
        quakes.transpose()
    };
    let (places, quakes) = (gather(Needs::Places)?, gather(Needs::Declustering)?);
    let magnitudes = magnitudes::run(catalog);
    let mut warnings = Vec::from_iter(magnitudes.as_ref().and_then(Magnitudes::warning));
    if let Some(gathered) = quakes.as_ref().or(places.as_ref()) {
        warnings.extend_from_slice(&gathered.warnings);
    }
    if quakes.is_none() && Needs::Declustering.has_columns(catalog) {
        warnings.push(
            "The events are not declustered, as the unit of their times is not known. Give \
             --time-unit."
                .into(),
        );
    }

    let sky = clustering(catalog, &settings.sky, sky_alone, runner)?;
    let times = timeline.map(|timeline| {
        let temporal = temporal::run(&timeline, &settings.temporal, runner);
        temporal.map(|temporal| Times { timeline, temporal })
    });
    let times = times.transpose()?;
    let spacetime = places
        .map(|places| exchangeability(&places, settings.spacetime, runner))
        .transpose()?;
    let declustered = quakes
        .map(|quakes| Declustered::new(catalog, quakes, magnitudes.as_ref(), settings, runner))
        .transpose()?;

    let exchange = spacetime.as_ref().and_then(Tested::done);
    let second_look = match &times {
        Some(times) => SecondLook::new(times, &settings.temporal, runner)?,
        None => None,
    };
    let skipped = Skipped::all(catalog);
    let mut verdict = Verdict::new(times.as_ref(), exchange, sky.as_ref(), second_look, skipped);
    // Declustering makes even a Poisson catalog too regular, so its tests are no look at that.
    if let Some(declustered) = &declustered {
        verdict.text += &format!(" {}", declustered.finding());
    }
    Ok(Overview {
        verdict,
        times,
        sky,
        magnitudes,
        spacetime,
        declustered,
        warnings,
    })
}

/// Unusable directions do not cost the analysis of times, unless the user asked about them.
fn clustering(
    catalog: &Catalog,
    settings: &sky::Settings,
    alone: bool,
    runner: &Runner,
) -> Result<Option<Tested<Sky>>> {
    let count_given = settings.partitions.is_some() || settings.in_order;
    let asked = count_given || settings.exposure.is_some() || settings.sources.is_some();
    let result = match (asked || alone, has_directions(catalog)) {
        (false, false) => return Ok(None),
        _ if !count_given && !alone && catalog.len() > MOST_SKY_EVENTS => {
            let most = counted(MOST_SKY_EVENTS, "event");
            Err(format!("over {most} the test needs --partitions"))
        }
        (true, _) => Ok(sky::run(catalog, settings, runner)?),
        (false, true) => match sky::run(catalog, settings, runner) {
            Err(error) if error.is::<Cancelled>() => return Err(error),
            result => result.map_err(|error| format!("{error:#}")),
        },
    };
    Ok(Some(result.map_or_else(Tested::skipped, Tested::Done)))
}

pub(super) fn exchangeability(
    quakes: &QuakeCatalog,
    mut settings: spacetime::Settings,
    runner: &Runner,
) -> Result<Tested<Exchangeability>> {
    let events = quakes.events.len();
    if settings.permutations.is_none() {
        if events > MOST_SPACETIME_EVENTS {
            let most = counted(MOST_SPACETIME_EVENTS, "event");
            return Ok(Tested::skipped(format!(
                "over {most} it needs --permutations"
            )));
        }
        let for_size = (2_000 / events.max(1) as u64 * 1_000).max(200);
        let for_level = (MOST_LOOKS / settings.alpha).ceil() as u64;
        settings.permutations = Some(for_size.max(for_level).min(spacetime::FULL_PERMUTATIONS));
        settings.stop_after = settings.stop_after.or(Some(ENOUGH_HITS));
    }
    Tested::new(spacetime::run(quakes, &settings, runner))
}
