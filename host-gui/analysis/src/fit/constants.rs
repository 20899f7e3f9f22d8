//! A fit of ETAS as source code, for the aftershock-aware detector in firmware.

use std::path::PathBuf;

use anyhow::{Context as _, Result, bail};
use evstat_catalog::message::Usage;
use evstat_catalog::{TimeUnit, choice};

use super::saved::Saved;
use super::{Model, Settings};

choice! {
    /// A language of firmware.
    pub enum Language {
        /// A constant for evstat-core
        Rust = "rust",
        /// A constant for evstat.h
        C = "c",
    }
}

impl Settings {
    /// The constants asked for, if the file in the catalog's place is a saved fit.
    #[doc(hidden)]
    pub fn constants_of_saved(&self, paths: &[PathBuf]) -> Result<Option<String>> {
        let (Some(language), [path]) = (self.constants, paths) else {
            return Ok(None);
        };
        if !path.is_file() {
            return Ok(None);
        }
        let read = || -> Result<_> {
            let bytes = super::head(path)?;
            // No catalog gives a unit, so the fit is read in its own.
            let text = String::from_utf8_lossy(&bytes);
            let loose: serde_json::Value =
                serde_json::from_str(text.trim_start_matches('\u{feff}')).unwrap_or_default();
            let unit = loose["time_unit"]
                .as_str()
                .and_then(|unit| unit.parse().ok());
            let saved = Saved::parse(&bytes, unit.unwrap_or(TimeUnit::Unknown))?;
            saved.map(|saved| source(&saved, language)).transpose()
        };
        read().with_context(|| path.display().to_string())
    }
}

/// The numbers have all their digits, so that a device computes the bits of the saved fit.
pub fn source(saved: &Saved, language: Language) -> Result<String> {
    let Model::Etas {
        mu,
        k,
        c,
        alpha,
        p,
        reference_mag,
    } = saved.model
    else {
        bail!(Usage(
            "`constants` are for the aftershock-aware detector, which takes a fit of etas: give `model etas`"
                .into()
        ));
    };
    let fields = [
        ("mu", mu),
        ("k", k),
        ("c", c),
        ("alpha", alpha),
        ("p", p),
        ("reference_magnitude", reference_mag),
    ];
    let (clock, ticks) = match saved.in_days {
        true => ("TICKS_PER_SECOND", "86400.0 * "),
        false => ("TICKS_PER_TIME_UNIT", ""),
    };
    let note = format!(
        "ETAS as fitted by evstat. Define {clock} for your clock, and give the detector\n\
         the events of the same region, from the same least magnitude."
    );
    let lines =
        |line: fn(&str, f64) -> String| fields.map(|(name, value)| line(name, value)).concat();
    Ok(match language {
        Language::Rust => format!(
            "// {}\n\
             pub const AFTERSHOCKS: evstat_core::stream::AftershockModel = evstat_core::stream::AftershockModel {{\n\
             {}    ticks_per_day: {ticks}{clock} as f64,\n}};",
            note.replace('\n', "\n// "),
            lines(|name, value| format!("    {name}: {value:?},\n")),
        ),
        Language::C => format!(
            "/* {} */\nstatic const evstat_aftershock_model aftershocks = {{\n\
             {}    .ticks_per_day = {ticks}{clock},\n}};",
            note.replace('\n', "\n   "),
            lines(|name, value| format!("    .{name} = {value:?},\n")),
        ),
    })
}
