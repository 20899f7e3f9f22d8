//! The user's account of how evenly the instrument saw the sky.

use std::path::Path;

use anyhow::{Context as _, Result, bail, ensure};
use evstat_core::sky::{Exposure, ExposureRow};

use evstat_catalog::fault;
use evstat_catalog::message::Usage;
use evstat_catalog::{Catalog, ReadOptions, Role, Selection, Source};

pub const PRESET_NAMES: &[&str] = &["uniform", "auger", "auger-80", "ta"];
/// In the order of their names.
const PRESETS: [Exposure<'static>; 4] = [
    Exposure::Uniform,
    Exposure::AUGER,
    Exposure::AUGER_80,
    Exposure::TA,
];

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
