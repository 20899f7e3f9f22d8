//! The part of a plan that expects a model's rate in place of a steady one.

use std::sync::Arc;

use anyhow::{Context as _, Result, bail, ensure};
use evstat_catalog::clock::Clock;
use evstat_catalog::feed::{Row, RowKind, Shape};
use evstat_catalog::message::Usage;
use evstat_catalog::{Catalog, Warning, fault};
use evstat_core::models::Etas;
use evstat_core::stream::AftershockModel;
use serde::{Deserialize, Serialize};

use super::Plan;
use crate::fit::{Against, Model, has_magnitudes};
use crate::watch::expectation::{Expectation, Law};
use crate::watch::model_clock::{ModelClock, Pace};

/// What a plan keeps of its model.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(in crate::watch) struct Modelled {
    expectation: Expectation,
    /// None for ETAS, whose detector keeps its own clock.
    pace: Option<Pace>,
    /// The ticks before the window's start in which events trigger aftershocks.
    pub history: u64,
    #[serde(skip)]
    pub clock: Option<Arc<ModelClock>>,
}

impl Plan {
    /// Expects the rate that `against` names, if any. A pipe has no `rows` and no `catalog`.
    pub fn expect(
        &mut self,
        against: &Against,
        shape: &Shape,
        rows: &[(usize, Row)],
        catalog: Option<&Catalog>,
    ) -> Result<()> {
        let Some(expectation) = Expectation::of(against, shape, catalog)? else {
            return Ok(());
        };
        let mut history = 0;
        let from = against.options.history_from.as_ref();
        if let Some((from, start)) = from.zip(shape.bounds.precise_start())
            && expectation.is_etas()
        {
            let ticks = start.since(from.resolve(shape.clock.unit)?) / self.tick;
            ensure!(
                ticks > 0.0 && ticks < 1e18,
                Usage(format!(
                    "`history_from {from}` must come before `start`, by at most 1e18 times the \
                     resolution"
                ))
            );
            history = ticks.round() as u64;
        }
        self.against = Some(Modelled {
            expectation,
            pace: None,
            history,
            clock: None,
        });
        self.prepare_model(shape, rows, catalog)
    }

    /// Carries on with a saved plan's model, which is not fitted again. False if `against` asks
    /// for another.
    pub(in crate::watch) fn resume_model(
        &mut self,
        against: &Against,
        shape: &Shape,
        rows: &[(usize, Row)],
        catalog: Option<&Catalog>,
    ) -> Result<bool> {
        let Some(own) = &mut self.against else {
            return Ok(against.against.is_none());
        };
        if let Some(kind) = against.kind() {
            if own.expectation.fitted_kind() != Some(kind) {
                return Ok(false);
            }
        } else if let Some(asked) = Expectation::of(against, shape, catalog)? {
            if !asked.continues(&own.expectation) {
                return Ok(false);
            }
            own.expectation.law = asked.law;
        }
        self.prepare_model(shape, rows, catalog).map(|()| true)
    }

    fn prepare_model(
        &mut self,
        shape: &Shape,
        rows: &[(usize, Row)],
        catalog: Option<&Catalog>,
    ) -> Result<()> {
        let Some(mut own) = self.against.take() else {
            return Ok(());
        };
        self.check_model(&own.expectation)?;
        let mut prepare = || -> Result<()> {
            let Some((epoch, curve)) = own.expectation.curve()? else {
                ensure!(
                    catalog.map_or(shape.has_magnitudes, has_magnitudes),
                    fault!(
                        "missing_column",
                        "etas needs magnitudes: name their column with `column mag=NAME`, or \
                         leave out the events that lack one with `min_mag`"
                    )
                );
                return Ok(());
            };
            let epoch = epoch.into();
            curve.check(epoch, self.grain(), shape, rows)?;
            let new = || Pace::new(self, (epoch, &curve), shape, rows);
            let pace = own.pace.map_or_else(new, Ok)?;
            own.pace = Some(pace);
            own.clock = Some(Arc::new(ModelClock {
                epoch,
                curve,
                pace,
                is_absolute: own.expectation.is_absolute(),
            }));
            Ok(())
        };
        prepare().with_context(|| own.expectation.name.clone())?;
        self.against = Some(own);
        Ok(())
    }

    /// Refuses the settings that have no meaning on a model's clock.
    fn check_model(&self, expectation: &Expectation) -> Result<()> {
        let (own, is_etas) = (&self.settings, expectation.is_etas());
        ensure!(
            !is_etas || self.kind == RowKind::Events,
            Usage("etas needs single events with magnitudes, and these rows are counts: choose another model".into())
        );
        let clashes = [
            (own.rate.is_some(), "`rate`"),
            (own.hold_off.is_some(), "`hold_off`"),
            (own.has_channels, "`channels`"),
            (is_etas && own.bin.is_some(), "`counts`"),
            (is_etas && own.track.is_some(), "`track`"),
            (is_etas && own.max_duration.is_some(), "`max_duration`"),
            (is_etas && own.rules == Some(1), "`rules 1`"),
        ];
        if let Some((_, flag)) = clashes.into_iter().find(|(clashes, _)| *clashes) {
            bail!(Usage(format!(
                "{flag} cannot be used with {}: leave out either it or `against`",
                expectation.name
            )));
        }
        Ok(())
    }

    /// Whether it expects a model's rate.
    pub fn has_model(&self) -> bool {
        self.against.is_some()
    }

    pub(in crate::watch) fn model_clock(&self) -> Option<&Arc<ModelClock>> {
        self.against.as_ref()?.clock.as_ref()
    }

    /// The model of the aftershock-aware detector, if that is the one to run.
    pub fn aftershocks(&self) -> Result<Option<AftershockModel>> {
        let law = self.against.as_ref().map(|own| &own.expectation.law);
        let Some(&Law::Model {
            model:
                Model::Etas {
                    mu,
                    k,
                    c,
                    alpha,
                    p,
                    reference_mag,
                },
            scale,
        }) = law
        else {
            return Ok(None);
        };
        let (etas, ticks_per_day) = (Etas::new(mu, k, c, alpha, p)?, 1.0 / (scale * self.tick));
        Ok(Some(AftershockModel::of(
            etas,
            reference_mag,
            ticks_per_day,
        )))
    }

    /// Whether the model was fitted to a file that was watched.
    pub(in crate::watch) fn is_fitted(&self) -> bool {
        (self.against.as_ref()).is_some_and(|own| own.expectation.fitted_over.is_some())
    }

    /// Those of a fit.
    pub fn model_warnings(&self) -> &[Warning] {
        (self.against.as_ref()).map_or(&[], |own| &own.expectation.warnings)
    }

    /// What the rate is compared with, and a sentence or two on a fit with a space before them.
    pub(super) fn model_in_words(&self, clock: Clock) -> Option<(String, String)> {
        let own = &self.against.as_ref()?.expectation;
        let name = crate::terminal::escape(&own.name);
        let baseline = match self.settings.track {
            Some(memory) => format!(
                "{name}, at the level of the last {}",
                clock.duration(memory)
            ),
            None if own.is_absolute() => format!("what {name} expects"),
            None => format!("a learned multiple of {name}"),
        };
        let fit = match (&own.finding, own.fitted_over) {
            (Some(finding), _) => format!(
                " The model was first fitted to the whole file, which a live watch could not do. \
                 {finding}"
            ),
            (None, Some(_)) => " The model is the one fitted when the state was begun.".into(),
            (None, None) => String::new(),
        };
        Some((baseline, fit))
    }
}
