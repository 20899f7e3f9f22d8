//! What a watch expects in place of a steady rate, and where that comes from.

use anyhow::{Context as _, Result, bail, ensure};
use evstat_catalog::calendar::SECONDS_PER_DAY;
use evstat_catalog::feed::{RowKind, Shape};
use evstat_catalog::message::Usage;
use evstat_catalog::{Catalog, Role, Warning};
use evstat_core::models::Omori;
use serde::{Deserialize, Serialize};

use super::curve::Curve;
use crate::fit::{Against, Expected, ExpectedTable, Kind, Model, Saved};
use crate::timeline::Timeline;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Law {
    Model {
        model: Model,
        /// The model's units of time in one of the catalog's.
        scale: f64,
    },
    Table {
        rows: Vec<[f64; 2]>,
        is_cumulative: bool,
        is_absolute: bool,
    },
}

/// A model or a table, apart from any events.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Expectation {
    pub(super) law: Law,
    /// As in "the saved fit quakes.fit".
    pub(super) name: String,
    /// The window of the file that it was fitted to, if it was.
    pub(super) fitted_over: Option<[f64; 2]>,
    /// What the fit found, in words.
    #[serde(skip)]
    pub(super) finding: Option<String>,
    #[serde(skip)]
    pub(super) warnings: Vec<Warning>,
}

impl Expectation {
    /// None if a steady rate is expected. A pipe has no `catalog`.
    pub fn of(against: &Against, shape: &Shape, catalog: Option<&Catalog>) -> Result<Option<Self>> {
        let is_fitted = against.kind().is_some();
        let unused = (against.options.given())
            .find(|&name| !is_fitted && (name != "history_from" || against.against.is_none()));
        if let Some(name) = unused {
            bail!(Usage(format!(
                "`{name}` is for a model that is fitted: name one with `against`, or leave it out"
            )));
        }
        let Some(path) = &against.against else {
            return Ok(None);
        };
        let own = match against.kind() {
            Some(kind) => Self::fitted(kind, against, shape, catalog)?,
            None => Self::given(path, against.absolute, shape, catalog)
                .with_context(|| format!("`against {}`", path.display()))?,
        };
        ensure!(
            !against.absolute || matches!(own.law, Law::Table { .. }),
            Usage("`absolute` is for a table: leave it out".into())
        );
        ensure!(
            against.options.history_from.is_none() || is_fitted || own.is_etas(),
            Usage("`history_from` is for etas: leave it out".into())
        );
        Ok(Some(own))
    }

    fn new(law: Law, name: String) -> Self {
        Self {
            law,
            name,
            fitted_over: None,
            finding: None,
            warnings: Vec::new(),
        }
    }

    fn fitted(
        kind: Kind,
        against: &Against,
        shape: &Shape,
        catalog: Option<&Catalog>,
    ) -> Result<Self> {
        let cannot = |what: &str| {
            Usage(format!(
                "`against {0}` fits the model to a whole file first, which it cannot do with \
                 {what}. Save a fit with the command fit, and give `against my.fit`, or a table",
                kind.name()
            ))
        };
        let mut catalog = catalog.ok_or_else(|| cannot("a pipe, or counts without times"))?;
        let binned;
        if shape.kind != RowKind::Events && catalog.bins.is_none() {
            // Given the length of its bins, a feed reads the counts itself.
            let mut options = catalog.options.clone();
            (options.columns).retain(|(role, name)| *role != Role::Counts || name != "none");
            binned = catalog.reselect(&options, &catalog.selection)?;
            ensure!(
                binned.bins.is_some(),
                cannot("counts that only `counts` finds")
            );
            catalog = &binned;
        }
        let expected = Expected::fitted(kind, &against.options, catalog, &Timeline::new(catalog)?)?;
        let (fit, sample) = (expected.section()?, &expected.sample);
        let law = Law::Model {
            model: expected.model().context("the fit has no model")?,
            scale: sample.scale,
        };
        Ok(Self {
            fitted_over: Some(sample.span().map(|place| sample.catalog_time(place))),
            finding: Some(expected.description(&fit)),
            warnings: expected.warnings(&fit),
            ..Self::new(law, expected.name.clone())
        })
    }

    fn given(
        path: &std::path::Path,
        is_absolute: bool,
        shape: &Shape,
        catalog: Option<&Catalog>,
    ) -> Result<Self> {
        let unit = shape.clock.unit;
        let of_table = |table: ExpectedTable, name| {
            let law = Law::Table {
                rows: table.rows,
                is_cumulative: table.is_cumulative,
                is_absolute,
            };
            Self::new(law, name)
        };
        if !path.exists() {
            let unknown = |text: &str| Usage(text.into());
            let catalog = catalog.ok_or_else(|| {
                unknown("there is no such file, and a column can be read only from a file with times: give a saved fit or a table")
            })?;
            let column = catalog.table.find(&path.to_string_lossy()).map_err(|_| {
                unknown("it is no model, file or column: give steady, trend, omori, etas, a saved fit or a table")
            })?;
            let name = format!("the column {}", catalog.table.label(column));
            return Ok(of_table(ExpectedTable::of_column(catalog, column)?, name));
        }
        let Some(saved) = Saved::parse(&crate::fit::head(path)?, unit)? else {
            let name = format!("the table {}", path.display());
            return Ok(of_table(ExpectedTable::read(path, unit)?, name));
        };
        let seconds = unit.seconds().filter(|_| saved.in_days);
        let law = Law::Model {
            model: saved.model,
            scale: seconds.map_or(1.0, |seconds| seconds / SECONDS_PER_DAY),
        };
        Ok(Self::new(law, format!("the saved fit {}", path.display())))
    }

    pub(super) fn is_etas(&self) -> bool {
        matches!(
            self.law,
            Law::Model {
                model: Model::Etas { .. },
                ..
            }
        )
    }

    /// The model that was fitted to the file, if one was.
    pub(super) fn fitted_kind(&self) -> Option<Kind> {
        let (Law::Model { model, .. }, Some(_)) = (&self.law, self.fitted_over) else {
            return None;
        };
        Some(match model {
            Model::Steady { .. } => Kind::Steady,
            Model::Trend { .. } => Kind::Trend,
            Model::Omori { .. } => Kind::Omori,
            Model::Etas { .. } => Kind::Etas,
        })
    }

    /// Whether it gives the level of the rate, and not only its shape.
    pub(super) fn is_absolute(&self) -> bool {
        !matches!(
            self.law,
            Law::Table {
                is_absolute: false,
                ..
            }
        )
    }

    /// Whether it is the `earlier` one, or that table with more rows.
    pub(super) fn continues(&self, earlier: &Self) -> bool {
        let mut law = self.law.clone();
        if let (Law::Table { rows, .. }, Law::Table { rows: before, .. }) = (&mut law, &earlier.law)
        {
            rows.truncate(before.len());
        }
        law == earlier.law
    }

    /// Its epoch, and its rate from then on. None for ETAS, whose rate depends on the events.
    pub(super) fn curve(&self) -> Result<Option<(f64, Curve)>> {
        let (model, scale) = match self.law {
            Law::Model { ref model, scale } => (model, scale),
            Law::Table {
                ref rows,
                is_cumulative,
                ..
            } => {
                let epoch = rows.first().context("the table is empty")?[0];
                let rows = rows.iter().map(|&[time, value]| [time - epoch, value]);
                return Ok(Some((epoch, Curve::table(rows.collect(), is_cumulative))));
            }
        };
        Ok(Some(match *model {
            Model::Etas { .. } => return Ok(None),
            Model::Steady { rate } => (0.0, Curve::Steady(rate * scale)),
            Model::Omori { k, c, p, mainshock } => {
                let law = Omori::new(k * scale.powf(1.0 - p), c / scale, p, 0.0)?;
                (mainshock, Curve::Omori(law))
            }
            Model::Trend {
                ref coefficients,
                range: [start, end],
            } => {
                let window = self
                    .fitted_over
                    .unwrap_or([start, end])
                    .map(|time| time - start);
                (
                    start,
                    Curve::trend(coefficients, end - start, scale, window)?,
                )
            }
        }))
    }
}
