//! A table, with what the user said of its reading and selection.

use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use anyhow::{Context as _, Result};
use evstat_analysis::groups::Rows;
use evstat_analysis::report::Report;
use evstat_catalog::setting::Scalar as _;
use evstat_catalog::{
    Catalog, Columns, Error, Example, ReadOptions, Role, Selection, Source, Table, message::Usage,
    read_table,
};
use pyo3::buffer::PyBuffer;
use pyo3::prelude::*;
use pyo3::types::PyByteArray;

use crate::answer::{Answer, packed};
use crate::keywords::{Keywords, filled, raised};
use crate::work;

/// One column from Python.
#[derive(FromPyObject)]
pub enum Values {
    Numbers(PyBuffer<f64>),
    /// Ticks since 1970, how many make a second, and the time scale.
    Moments(PyBuffer<i64>, u32, Option<String>),
    Text(Vec<String>),
}

pub struct Chosen {
    name: String,
    table: Arc<Table>,
    options: ReadOptions,
    selection: Selection,
    /// Groups and the detector take the table itself, which need not be one catalog.
    catalog: OnceLock<Result<Catalog, Error>>,
}

impl Chosen {
    fn new(name: String, table: Arc<Table>, keywords: &Keywords) -> Result<Arc<Self>> {
        let (options, selection) = (filled(keywords)?, filled(keywords)?);
        Ok(Arc::new(Self {
            name,
            table,
            options,
            selection,
            catalog: OnceLock::new(),
        }))
    }

    pub fn rows(&self) -> Rows<'_> {
        Rows {
            name: &self.name,
            table: self.table.clone(),
            options: &self.options,
            selection: &self.selection,
        }
    }

    pub fn catalog(&self) -> Result<&Catalog> {
        let made = self.catalog.get_or_init(|| {
            let catalog = Catalog::from_table(
                self.name.clone(),
                self.table.clone(),
                &self.options,
                &self.selection,
            );
            catalog
                .context(self.name.clone())
                .map_err(|error| Error::gather(&error, "bad_table"))
        });
        Ok(made.as_ref().map_err(Clone::clone)?)
    }
}

#[pyclass(frozen, module = "evstat._native")]
pub struct Events(pub Arc<Chosen>);

impl Events {
    fn read(
        py: Python<'_>,
        name: String,
        keywords: Keywords,
        table: impl FnOnce(&ReadOptions) -> Result<Table> + Send + 'static,
    ) -> PyResult<Self> {
        work::run(py, None, move |_| {
            let table =
                table(&filled(&keywords)?).map_err(|error| Error::gather(&error, "bad_file"))?;
            Chosen::new(name, table.into(), &keywords).map(Self)
        })
    }

    fn catalog(&self) -> PyResult<&Catalog> {
        self.0.catalog().map_err(raised)
    }
}

#[pymethods]
impl Events {
    #[staticmethod]
    fn of_files(py: Python<'_>, paths: Vec<PathBuf>, keywords: Keywords) -> PyResult<Self> {
        let source = match &paths[..] {
            [only] => Source::File(only.clone()),
            _ => Source::Files(paths),
        };
        Self::read(py, source.name(), keywords, move |options| {
            source.table(options)
        })
    }

    #[staticmethod]
    fn of_example(py: Python<'_>, name: &str, keywords: Keywords) -> PyResult<Self> {
        let example = Example::parse(name)
            .map_err(|advice| raised(Usage(format!("there is no example {name:?}: {advice}"))))?;
        let source = Source::Example(example);
        Self::read(py, source.name(), keywords, move |options| {
            source.table(options)
        })
    }

    #[staticmethod]
    fn of_text(py: Python<'_>, name: String, text: Vec<u8>, keywords: Keywords) -> PyResult<Self> {
        Self::read(py, name, keywords, move |options| {
            read_table(&text[..], options)
        })
    }

    #[staticmethod]
    fn of_columns(
        py: Python<'_>,
        given: Vec<(String, Values)>,
        keywords: Keywords,
    ) -> PyResult<Self> {
        let mut columns = Columns::new();
        for (name, values) in given {
            columns = match values {
                Values::Numbers(numbers) => columns.numbers(&name, numbers.to_vec(py)?),
                Values::Moments(ticks, per_second, scale) => {
                    columns.moments(&name, &ticks.to_vec(py)?, per_second, scale.as_deref())
                }
                Values::Text(texts) => columns.text(&name, texts),
            };
        }
        let name = Source::Columns(Arc::default()).name();
        let table = columns.into_table().map_err(raised)?;
        Chosen::new(name, table.into(), &keywords)
            .map(Self)
            .map_err(raised)
    }

    /// The same table under other settings.
    fn choose(&self, keywords: Keywords) -> PyResult<Self> {
        Chosen::new(self.0.name.clone(), self.0.table.clone(), &keywords)
            .map(Self)
            .map_err(raised)
    }

    /// Makes the catalog, and gives its warnings.
    fn check(&self, py: Python<'_>) -> PyResult<Answer> {
        let chosen = self.0.clone();
        work::run(py, None, move |_| {
            let mut report = Report::default();
            report.warn_all(&chosen.catalog()?.warnings);
            Ok(Answer::new(report, None))
        })
    }

    /// The name, the rows of the table, and the SHA-256 of each file.
    fn identity(&self) -> (String, usize, Vec<u8>) {
        (
            self.0.name.clone(),
            self.0.table.len(),
            self.0.table.sha256.concat(),
        )
    }

    /// The number of selected rows, and the unit of their times.
    fn extent(&self) -> PyResult<(usize, &'static str)> {
        self.catalog()
            .map(|catalog| (catalog.len(), catalog.time_unit().name()))
    }

    /// The table's row of each event, as 64-bit integers.
    fn rows<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyByteArray>> {
        Ok(packed(
            py,
            self.catalog()?
                .rows()
                .iter()
                .map(|&row| (row as i64).to_ne_bytes()),
        ))
    }

    /// Each role that has numbers, with those of the events.
    fn values<'py>(&self, py: Python<'py>) -> PyResult<Vec<(String, Bound<'py, PyByteArray>)>> {
        let catalog = self.catalog()?;
        let of = |role: Role| {
            Some((
                role.to_string(),
                packed(
                    py,
                    catalog
                        .values(role)?
                        .iter()
                        .map(|value| value.to_ne_bytes()),
                ),
            ))
        };
        Ok(Role::ALL.into_iter().filter_map(of).collect())
    }

    /// Each other column, with the events' cells.
    fn texts(&self) -> PyResult<Vec<(String, Vec<String>)>> {
        let (catalog, table) = (self.catalog()?, &self.0.table);
        let is_other = |&column: &usize| {
            catalog
                .role_of(column)
                .is_none_or(|role| catalog.values(role).is_none())
        };
        let cells = |column: usize| {
            catalog
                .rows()
                .iter()
                .map(|&row| table.columns[column].text(row).into_owned())
                .collect()
        };
        Ok((0..table.columns.len())
            .filter(is_other)
            .map(|column| (table.label(column), cells(column)))
            .collect())
    }
}
