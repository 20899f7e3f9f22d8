//! A fitted model apart from its events, and the file that holds one.

use anyhow::{Context as _, Result, ensure};
use evstat_catalog::{TimeUnit, fault};
use serde::{Deserialize, Serialize};

const FORMAT: &str = "evstat fit";
const VERSION: u32 = 1;

/// A model's parameters. Rates and durations are in the fit's unit, and times in the catalog's.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "model", content = "parameters", rename_all = "lowercase")]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Model {
    Steady {
        rate: f64,
    },
    Trend {
        coefficients: Vec<f64>,
        range: [f64; 2],
    },
    Omori {
        k: f64,
        c: f64,
        p: f64,
        mainshock: f64,
    },
    Etas {
        mu: f64,
        k: f64,
        c: f64,
        alpha: f64,
        p: f64,
        reference_mag: f64,
    },
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Saved {
    format: String,
    version: u32,
    /// That of the catalog.
    time_unit: String,
    /// Whether rates and durations are in days, and not in that unit.
    pub in_days: bool,
    #[serde(flatten)]
    pub model: Model,
}

impl Saved {
    pub fn new(model: Model, unit: TimeUnit, in_days: bool) -> Self {
        Self {
            format: FORMAT.into(),
            version: VERSION,
            time_unit: unit.name().into(),
            in_days,
            model,
        }
    }

    /// None if the bytes are some other file. Its times become those of a catalog in `unit`.
    pub fn parse(bytes: &[u8], unit: TimeUnit) -> Result<Option<Self>> {
        let text = String::from_utf8_lossy(bytes);
        let text = text.trim_start_matches('\u{feff}').trim_start();
        if !(text.starts_with('{') && text.contains(FORMAT)) {
            return Ok(None);
        }
        let damaged = || {
            fault!(
                "bad_fit",
                "the saved fit is damaged: restore a copy, or fit again"
            )
        };
        let loose: serde_json::Value = serde_json::from_str(text).with_context(damaged)?;
        let version = loose["version"].as_u64().with_context(damaged)?;
        ensure!(
            version <= VERSION.into(),
            fault!(
                "bad_fit",
                "the saved fit has version {version}, from a newer evstat: upgrade, or fit again"
            )
        );
        let mut saved: Self = serde_json::from_value(loose).with_context(damaged)?;
        let own = saved.time_unit.parse().unwrap_or(TimeUnit::Unknown);
        let unlike = || {
            fault!(
                "bad_fit",
                "it was fitted to times in the unit {}, and these are in {}: give the same `time_unit`, or fit again",
                own.name(),
                unit.name()
            )
        };
        ensure!(
            if saved.in_days {
                unit.seconds().is_some()
            } else {
                own.seconds() == unit.seconds()
            },
            unlike()
        );
        let times = match &mut saved.model {
            Model::Trend { range, .. } => &mut range[..],
            Model::Omori { mainshock, .. } => std::slice::from_mut(mainshock),
            _ => &mut [],
        };
        for time in times {
            *time = convert(*time, own, unit).with_context(unlike)?;
        }
        Ok(Some(saved))
    }
}

/// The same instant in another unit, if both are dates or neither is.
pub fn convert(time: f64, from: TimeUnit, to: TimeUnit) -> Option<f64> {
    match (from.mjd(time), to.mjd(0.0)) {
        _ if from == to => Some(time),
        (Some(mjd), Some(_)) => to.time_at(mjd),
        (None, None) => Some(time * from.seconds()? / to.seconds()?),
        _ => None,
    }
}
