//! Python's spelling of settings: each field of a declaration as a keyword.

use anyhow::{Result, anyhow, ensure};
use evstat_catalog::message::{Usage, respell};
use evstat_catalog::setting::{Field, Kind, Settings};
use pyo3::prelude::*;
use serde_json::{Value, json};

use crate::commands::FIELDS;

/// Each keyword that was given, with one value as text. A list gives its keyword once an item.
pub type Keywords = Vec<(String, String)>;

/// Sets those of the keywords that are its own.
pub fn fill(settings: &mut dyn Settings, keywords: &Keywords) -> Result<()> {
    let is_given = |name: &str| keywords.iter().any(|(given, _)| given == name);
    for field in settings.fields() {
        let name = field.name;
        ensure!(
            is_given(name) || !field.is_required,
            Usage(format!("it needs `{name}`"))
        );
        if let Some(other) = field
            .requires
            .filter(|&other| is_given(name) && !is_given(other))
        {
            return Err(anyhow!(Usage(format!(
                "`{name}` needs `{other}`: give both"
            ))));
        }
        for (_, text) in keywords.iter().filter(|(given, _)| given == name) {
            let refusal = |advice| Usage(format!("`{name}` cannot be {text:?}: {advice}"));
            settings.set(name, text.as_ref()).map_err(refusal)?;
        }
    }
    Ok(settings.validate()?)
}

pub fn filled<S: Settings + Default>(keywords: &Keywords) -> Result<S> {
    let mut settings = S::default();
    fill(&mut settings, keywords)?;
    Ok(settings)
}

/// The text with the settings that it names as keywords.
pub fn spell(text: &str) -> String {
    respell(text, &|remedy| {
        let (name, field) = (remedy.setting, FIELDS.get(remedy.setting)?);
        Some(match remedy.value {
            None if field.kind == Kind::Switch => format!("`{name}=True`"),
            None => format!("`{name}`"),
            Some(number) if number.parse::<f64>().is_ok() => format!("`{name}={number}`"),
            Some(text) => format!("`{name}={text:?}`"),
        })
    })
}

pub fn described(field: &Field) -> Value {
    json!({
        "name": field.name,
        "help": spell(field.help),
        "kind": format!("{:?}", field.kind).to_lowercase(),
        "is_number": field.is_number,
        "is_required": field.is_required,
        "form": field.value_name,
        "default": field.default,
        "automatic": field.automatic.map(spell),
        "choices": Vec::from_iter(field.choices.iter().map(|choice| choice.0)),
    })
}

/// The package's own exception for an error.
pub fn raised(error: impl Into<anyhow::Error>) -> PyErr {
    let error = evstat_catalog::Error::gather(&error.into(), "cannot_analyse");
    let arguments = (
        spell(error.text()),
        error.code(),
        error.remedy().map(|remedy| remedy.setting),
    );
    Python::attach(|py| {
        let made = py
            .import("evstat._errors")
            .and_then(|errors| errors.call_method1("error", arguments));
        made.map_or_else(|failure| failure, PyErr::from_value)
    })
}
