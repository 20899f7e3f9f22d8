//! A finished report, in each form that Python shows or saves.

use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Context as _, Result, anyhow};
use evstat_analysis::figure::Figure;
use evstat_analysis::report::{Block, PerEventValues, Report};
use evstat_catalog::message::Usage;
use evstat_render::{flags, html, sheet, text};
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyBytes};

use crate::commands::FIELDS;
use crate::events::Chosen;
use crate::keywords::{raised, spell};

/// Bytes that NumPy can take as an array.
pub fn packed<const N: usize>(
    py: Python<'_>,
    items: impl Iterator<Item = [u8; N]>,
) -> Bound<'_, PyByteArray> {
    PyByteArray::new(py, Vec::from_iter(items).as_flattened())
}

/// A per-event result's name, its rows, its values, and the names that those index, if they do.
type Column<'py> = (
    &'static str,
    Bound<'py, PyByteArray>,
    &'static str,
    Bound<'py, PyByteArray>,
    Vec<&'static str>,
);

#[pyclass(frozen, module = "evstat._native")]
pub struct Answer {
    report: Report,
    events: Option<Arc<Chosen>>,
}

impl Answer {
    pub fn new(report: Report, events: Option<Arc<Chosen>>) -> Self {
        Self { report, events }
    }

    fn chosen(&self, names: &[String]) -> Result<Vec<&Figure>> {
        let all = self.report.figures();
        let find = |name: &String| {
            let known = Vec::from_iter(all.iter().map(|figure| figure.name)).join(", ");
            all.iter()
                .find(|figure| figure.name == name)
                .ok_or_else(|| {
                    anyhow!(Usage(format!(
                        "there is no figure {name:?}: choose among {known}"
                    )))
                })
        };
        anyhow::ensure!(!all.is_empty(), Usage("this result has no figure".into()));
        if names.is_empty() {
            Ok(all.iter().collect())
        } else {
            names.iter().map(find).collect()
        }
    }
}

#[pymethods]
impl Answer {
    /// The JSON, which names settings as keywords or as the command's flags.
    fn json(&self, as_flags: bool) -> String {
        let as_flag = |text: &str| flags::spell(text, &|name| FIELDS.contains_key(name));
        self.report
            .spelled(if as_flags { &as_flag } else { &spell })
            .json()
            .to_string()
    }

    fn text(&self) -> String {
        text::page(&self.report.spelled(&spell))
    }

    /// The findings alone.
    fn verdict(&self) -> String {
        let findings = self.report.blocks().iter().filter_map(|block| match block {
            Block::Finding(text) => Some(spell(text)),
            _ => None,
        });
        Vec::from_iter(findings).join("\n")
    }

    /// The text, the code and the mending setting of each.
    fn warnings(&self) -> Vec<(String, &'static str, Option<String>)> {
        let all = self.report.warnings().iter();
        all.map(|warning| {
            (
                spell(warning.text()),
                warning.code(),
                warning.remedy().map(|remedy| remedy.setting.into()),
            )
        })
        .collect()
    }

    fn figures(&self) -> Vec<&'static str> {
        self.report
            .figures()
            .iter()
            .map(|figure| figure.name)
            .collect()
    }

    /// The named figures, or all, in the format of the path's extension.
    fn sheet<'py>(
        &self,
        py: Python<'py>,
        path: PathBuf,
        names: Vec<String>,
    ) -> PyResult<Bound<'py, PyBytes>> {
        let bytes = py.detach(|| sheet::bytes(&self.chosen(&names)?, sheet::Format::of(&path)?));
        Ok(PyBytes::new(py, &bytes.map_err(raised)?))
    }

    /// The whole report, with the `call` that makes it again.
    fn page(&self, py: Python<'_>, call: &str) -> PyResult<String> {
        let page = py.detach(|| {
            let events = self
                .events
                .as_ref()
                .ok_or_else(|| Usage("only the analysis of one catalog has a report".into()))?;
            html::page(&self.report.spelled(&spell), events.catalog()?, call)
        });
        page.map_err(raised)
    }

    /// What a notebook shows.
    fn summary(&self, py: Python<'_>) -> String {
        py.detach(|| html::summary(&self.report.spelled(&spell)))
    }

    /// The file that `output` names.
    fn product<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyBytes>> {
        let bytes = py.detach(|| -> Result<_> {
            let (product, events) = self
                .report
                .product
                .as_ref()
                .zip(self.events.as_ref())
                .context("this result writes no file")?;
            let mut bytes = Vec::new();
            (product.write)(events.catalog()?, &mut bytes)?;
            Ok(bytes)
        });
        Ok(PyBytes::new(py, &bytes.map_err(raised)?))
    }

    /// The third item is NumPy's name for the type of the values.
    fn per_event<'py>(&self, py: Python<'py>) -> Vec<Column<'py>> {
        let whole = |number: Option<usize>| number.map_or(-1, |number| number as i64).to_ne_bytes();
        let each = self.report.per_event.iter().map(|result| {
            let mut names = Vec::new();
            let (kind, values) = match &result.values {
                PerEventValues::Numbers(all) => (
                    "float64",
                    packed(py, all.iter().map(|number| number.to_ne_bytes())),
                ),
                PerEventValues::Indices(all) => {
                    ("int64", packed(py, all.iter().copied().map(whole)))
                }
                PerEventValues::Flags(all) => {
                    ("bool", packed(py, all.iter().map(|&flag| [u8::from(flag)])))
                }
                PerEventValues::Names(all) => {
                    let index = |&name: &&'static str| {
                        if !names.contains(&name) {
                            names.push(name);
                        }
                        whole(names.iter().position(|&known| known == name))
                    };
                    ("int64", packed(py, all.iter().map(index)))
                }
            };
            (
                result.name,
                packed(py, result.rows.iter().map(|&row| whole(Some(row)))),
                kind,
                values,
                names,
            )
        });
        each.collect()
    }
}
