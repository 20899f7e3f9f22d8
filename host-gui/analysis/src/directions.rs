//! A catalog's events as directions on the sky.

use std::collections::HashMap;
use std::f64::consts::{FRAC_PI_2, TAU};
use std::path::Path;

use anyhow::{Context as _, Result, ensure};
use evstat_core::sky::Direction;

use evstat_catalog::digits::counted;
use evstat_catalog::{Catalog, ReadOptions, Role, Selection, Source};
use evstat_catalog::{Warning, fault, warning};

/// With fewer events, a narrow range says nothing of the unit.
const EVENTS_TO_SUSPECT_UNIT: usize = 3;

/// The events that have a direction, in the order of the file.
#[derive(Clone, Debug)]
pub struct Directions {
    pub directions: Vec<Direction>,
    /// The catalog's index of each.
    pub events: Vec<usize>,
    /// NaN where there is none.
    pub energies: Vec<f64>,
    pub warnings: Vec<Warning>,
}

/// The roles of the longitude and latitude. Galactic ones are read only if chosen or alone.
fn frame(catalog: &Catalog) -> Option<[Role; 2]> {
    [[Role::Glon, Role::Glat], [Role::Ra, Role::Dec]]
        .into_iter()
        .find(|roles| roles.iter().all(|&role| catalog.values(role).is_some()))
}

/// Whether the catalog has columns of equatorial or galactic coordinates.
pub fn has_directions(catalog: &Catalog) -> bool {
    frame(catalog).is_some()
}

/// Leaves out the events without coordinates, and refuses impossible ones.
pub fn directions(catalog: &Catalog) -> Result<Directions> {
    let roles = frame(catalog).with_context(|| {
        format!(
            "no directions on the sky were recognised among {}: name them with `column ra=NAME` \
             `column dec=NAME`, or glon and glat",
            catalog.table.column_names()
        )
    })?;
    let (longitudes, latitudes) = (catalog.required(roles[0])?, catalog.required(roles[1])?);
    let mut events: Vec<_> = (0..catalog.len())
        .filter(|&event| !longitudes[event].is_nan() && !latitudes[event].is_nan())
        .collect();
    events.sort_unstable_by_key(|&event| catalog.rows()[event]);
    let angles: Vec<_> = events
        .iter()
        .map(|&i| [longitudes[i], latitudes[i]])
        .collect();
    let directions = events.iter().zip(&angles).map(|(&event, &angles)| {
        direction(roles, angles).with_context(|| catalog.event_name(event))
    });
    let directions = directions.collect::<Result<_>>()?;
    let mut warnings = Vec::from_iter(unit_warning(catalog, roles, &angles));
    if catalog.selection.has_region() {
        warnings.push(warning!(
            "region_on_sky",
            "The sky test does not know of the region, and takes the empty sky around it for \
             clustering. Its result is no evidence."
        ));
    }
    if events.len() < catalog.len() {
        let missing = counted(catalog.len() - events.len(), "event");
        warnings.push(warning!(
            "missing_values",
            "Left out of the sky: {missing} without a direction."
        ));
    }
    Ok(Directions {
        directions,
        energies: Vec::from_iter(events.iter().map(|&event| {
            catalog
                .values(Role::Energy)
                .map_or(f64::NAN, |all| all[event])
        })),
        events,
        warnings,
    })
}

/// Reads a list of sources, in which no column is an event's time or size.
pub fn load_sources(path: &Path) -> Result<Catalog> {
    let unused = [Role::Time, Role::Magnitude, Role::Energy, Role::Size];
    let mut options = ReadOptions::default();
    options.columns = unused.map(|role| (role, "none".into())).into();
    Ok(Catalog::load(
        &Source::File(path.into()),
        &options,
        &Selection::default(),
    )?)
}

/// The directions in a list of sources, and the list itself.
pub fn sources(path: &Path) -> Result<(Directions, Catalog)> {
    let file = load_sources(path)?;
    ensure!(
        has_directions(&file),
        fault!(
            "missing_column",
            "{}: head two of its columns ra and dec, or glon and glat",
            file.name
        )
    );
    Ok((directions(&file).context(file.name.clone())?, file))
}

fn direction(roles: [Role; 2], [longitude, latitude]: [f64; 2]) -> Result<Direction> {
    let names = match roles[0] {
        Role::Ra => ["right ascension", "declination"],
        _ => ["galactic longitude", "galactic latitude"],
    };
    ensure!(
        latitude.abs() <= 90.0,
        fault!(
            "bad_value",
            "the {} {latitude} is outside -90 to 90 degrees: correct it, or check that the columns \
         are not swapped",
            names[1]
        )
    );
    ensure!(
        longitude.abs() <= 360.0,
        fault!(
            "bad_value",
            "the {} {longitude} is outside -360 to 360 degrees: correct it, or leave the cell empty",
            names[0]
        )
    );
    Ok(match roles[0] {
        Role::Ra => Direction::from_equatorial(longitude, latitude)?,
        _ => Direction::from_galactic(longitude, latitude)?,
    })
}

/// Degrees that stay in the range of radians or hours, where the file states no unit.
fn unit_warning(catalog: &Catalog, roles: [Role; 2], angles: &[[f64; 2]]) -> Option<Warning> {
    if angles.len() < EVENTS_TO_SUSPECT_UNIT || catalog.stated_unit(roles[0]).is_some() {
        return None;
    }
    let [longitude, latitude] = roles;
    if angles
        .iter()
        .all(|[lon, lat]| lon.abs() <= TAU && lat.abs() <= FRAC_PI_2)
    {
        return Some(warning!(
            "angle_unit",
            "The angles are read as degrees, but their range suggests radians. If so, head the \
             columns {longitude}_rad and {latitude}_rad; if not, {longitude}_deg."
        ));
    }
    let hours = longitude == Role::Ra && angles.iter().all(|[ra, _]| (0.0..=24.0).contains(ra));
    hours.then(|| {
        warning!(
            "angle_unit",
            "The right ascensions are read as degrees, but their range suggests hours. If so, head \
         the column ra_h; if not, ra_deg."
        )
    })
}

pub(crate) fn repeats_warning(catalog: &Catalog, found: &Directions) -> Option<Warning> {
    Some(warning!(
        "repeated_directions",
        "The catalog has {}. Repeated rows and coarse rounding can pass for clustering.",
        repeats(catalog, found)?
    ))
}

/// How many events repeat a direction, and the first that does.
pub(crate) fn repeats(catalog: &Catalog, found: &Directions) -> Option<String> {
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
