//! The user's account of how evenly the instrument saw the sky.

use std::path::Path;

use anyhow::{Context as _, Result, bail, ensure};
use evstat_core::sky::{Direction, Exposure, ExposureRow};

use crate::directions::Directions;
use crate::uniformity::uniform_p;
use evstat_catalog::digits::{counted, p_phrase, p_text, trimmed};
use evstat_catalog::message::Usage;
use evstat_catalog::{Catalog, ReadOptions, Role, Selection, Source, Warning, fault, warning};

pub const PRESET_NAMES: &[&str] = &["uniform", "auger", "auger-80", "ta"];
/// In the order of their names.
const PRESETS: [Exposure<'static>; 4] = [
    Exposure::Uniform,
    Exposure::AUGER,
    Exposure::AUGER_80,
    Exposure::TA,
];

/// Declinations with a lower p-value do not fit the exposure. The level is generous,
/// as a needless doubt costs a flag, and a missed one a false discovery.
const FIT_LEVEL: f64 = 0.05;
pub(crate) const EXPOSURE_NEEDED: &str = "The declinations do not fit an all-sky instrument, so no clustering is \
    claimed: an uneven exposure looks the same. Give the instrument's `exposure`, or `exposure \
    uniform` if it saw the whole sky evenly.";

/// Whether an exposure that nobody gave may be taken as uniform.
pub(crate) struct ExposureCheck {
    pub declinations_p: Option<f64>,
    pub is_needed: bool,
}

impl ExposureCheck {
    pub fn new(catalog: &Catalog, is_given: bool, directions: &[Direction]) -> Result<Self> {
        // The built-in example is simulated with a uniform exposure.
        let is_known = is_given || catalog.table.format == "example";
        let declinations_p = (!is_known)
            .then(|| declinations_p(Exposure::Uniform, directions))
            .transpose()?;
        Ok(Self {
            declinations_p,
            is_needed: declinations_p.is_some_and(|p| p <= FIT_LEVEL),
        })
    }
}

/// The Kolmogorov-Smirnov test of the declinations against those of an isotropic sky, as seen with
/// this exposure.
fn declinations_p(exposure: Exposure<'_>, directions: &[Direction]) -> Result<f64> {
    // Bands of equal area.
    const BANDS: usize = 4096;
    let mut below = vec![0.0];
    for band in 0..BANDS {
        let sine = (2 * band + 1) as f64 / BANDS as f64 - 1.0;
        below.push(below[band] + exposure.at(libm::asin(sine).to_degrees()));
    }
    let share = |direction: &Direction| {
        let place = (1.0 + direction.vector()[2]) / 2.0 * BANDS as f64;
        let band = (place as usize).min(BANDS - 1);
        let within = (below[band + 1] - below[band]) * (place - band as f64);
        (below[band] + within).clamp(0.0, below[BANDS])
    };
    uniform_p(directions.iter().map(share).collect(), below[BANDS])
}

/// A valid exposure that owns its table, if it has one.
#[derive(Clone, Debug)]
pub struct ExposureChoice {
    name: String,
    shape: Shape,
}

#[derive(Clone, Debug)]
enum Shape {
    Formula(Exposure<'static>),
    Table(Vec<ExposureRow>),
}

impl Default for ExposureChoice {
    fn default() -> Self {
        Self {
            name: "uniform".into(),
            shape: Shape::Formula(Exposure::Uniform),
        }
    }
}

impl ExposureChoice {
    /// Reads a preset's name, `LAT,ZENITH` in degrees, or the path of a table by declination.
    pub fn parse(text: &str) -> Result<Self> {
        let mut presets = PRESET_NAMES.iter().copied().zip(PRESETS);
        let preset = presets.find(|(name, _)| name.eq_ignore_ascii_case(text));
        let (name, shape) = if let Some((name, exposure)) = preset {
            (name, Shape::Formula(exposure))
        } else if let Some(ground) = ground_array(text) {
            ground
                .check()
                .map_err(|error| Usage(format!("`exposure {text}`: {error}")))?;
            (text, Shape::Formula(ground))
        } else if Path::new(text).exists() {
            let rows = table(Path::new(text)).context("cannot use the table of `exposure`")?;
            (text, Shape::Table(rows))
        } else {
            bail!(Usage(format!(
                "`exposure {text}` is neither a known exposure nor a file: write uniform, auger, \
                 auger-80, ta, LAT,ZENITH in degrees, or the path of a table by declination"
            )));
        };
        Ok(Self {
            name: name.into(),
            shape,
        })
    }

    /// The uniform one, unless there is a text.
    pub(crate) fn given(text: Option<&str>) -> Result<Self> {
        text.map_or(Ok(Self::default()), Self::parse)
    }

    /// Refuses events that it could not have seen, and names the narrowest preset that could.
    pub(crate) fn check_seen(&self, catalog: &Catalog, found: &Directions) -> Result<()> {
        let unseen = |exposure: Exposure<'_>| {
            Vec::from_iter(
                (0..found.directions.len())
                    .filter(|&event| exposure.at(found.directions[event].dec()) <= 0.0),
            )
        };
        let outside = unseen(self.exposure());
        let Some(&first) = outside.first() else {
            return Ok(());
        };
        let mut presets = PRESET_NAMES.iter().zip(PRESETS).skip(1);
        let remedy = match presets.find(|&(_, preset)| unseen(preset).is_empty()) {
            Some((name, _)) => format!(
                "`exposure {name}` covers every event, if that is the instrument that saw them"
            ),
            None => "check the event, or give the `exposure` of the instrument that saw it".into(),
        };
        let others = if outside.len() > 1 {
            format!(
                ", as it is for {} more",
                counted(outside.len() - 1, "event")
            )
        } else {
            String::new()
        };
        bail!(fault!(
            "outside_exposure",
            "{} has declination {}, where the exposure {} is zero{others}: {remedy}",
            catalog.event_name(found.events[first]),
            trimmed(found.directions[first].dec(), 4),
            self.name
        ))
    }

    /// What to add to a finding if the declinations do not fit the exposure that the user gave.
    pub(crate) fn misfit(&self, directions: &[Direction]) -> Result<Option<Warning>> {
        let p = declinations_p(self.exposure(), directions)?;
        Ok((p <= FIT_LEVEL).then(|| {
            warning!(
                "exposure_misfit",
                "The declinations do not fit the exposure {} ({}). A strong source does that, \
                 and so does a wrong exposure, which can fake one: check `exposure`.",
                self.name,
                p_phrase(p)
            )
        }))
    }

    /// Its name, and the p-value on which it was assumed.
    pub(crate) fn described(&self, declinations_p: Option<f64>) -> String {
        let assumed =
            declinations_p.map(|p| format!(", assumed (p = {} for the declinations)", p_text(p)));
        self.name.clone() + &assumed.unwrap_or_default()
    }

    pub fn exposure(&self) -> Exposure<'_> {
        match &self.shape {
            Shape::Formula(exposure) => *exposure,
            Shape::Table(rows) => Exposure::Table(rows),
        }
    }

    /// As the user wrote it.
    pub fn name(&self) -> &str {
        &self.name
    }
}

fn ground_array(text: &str) -> Option<Exposure<'static>> {
    let (latitude, zenith) = text.split_once(',')?;
    Some(Exposure::Ground {
        latitude: latitude.trim().parse().ok()?,
        zenith: zenith.trim().parse().ok()?,
    })
}

/// Reads the columns named for declination and exposure, or else the only two.
fn table(path: &Path) -> Result<Vec<ExposureRow>> {
    let (source, all) = (Source::File(path.into()), Selection::default());
    let mut options = ReadOptions::default();
    options.columns.push((Role::Time, "none".into()));
    let file = Catalog::load(&source, &options, &all)?;
    let columns = match (file.table.find("dec"), file.table.find("exposure")) {
        (Ok(declination), Ok(exposure)) => [declination, exposure],
        (Ok(1), _) | (_, Ok(0)) if file.table.columns.len() == 2 => [1, 0],
        _ if file.table.columns.len() == 2 => [0, 1],
        _ => bail!(fault!(
            "bad_table",
            "{}: give two columns, dec and exposure",
            file.name
        )),
    };
    // An exposure has no role of its own, and any plain number's will do.
    let numbers = columns.map(|column| (column + 1).to_string());
    options
        .columns
        .extend([Role::Dec, Role::Size].into_iter().zip(numbers));
    let file = file.reselect(&options, &all)?;
    let pairs = file
        .required(Role::Dec)?
        .iter()
        .zip(file.required(Role::Size)?);
    let mut rows = Vec::new();
    for (row, (&declination, &exposure)) in pairs.enumerate() {
        ensure!(
            declination.abs() <= 90.0 && exposure >= 0.0,
            fault!(
                "bad_table",
                "{}, {}: give a declination from -90 to 90 degrees and an exposure of 0 or more",
                file.name,
                file.event_name(row)
            )
        );
        rows.push(ExposureRow {
            declination,
            exposure,
        });
    }
    rows.sort_by(|a, b| a.declination.total_cmp(&b.declination));
    if let Err(error) = Exposure::Table(&rows).check() {
        bail!("{}: {error}", file.name);
    }
    Ok(rows)
}
