//! What the verdict says of earthquakes: how much aftershocks explain, and what they do not.

use anyhow::Result;
use evstat_catalog::Catalog;

use super::sample::has_magnitudes;
use super::{Background, Expected, Fit, Kind, Options};
use crate::figure::Figure;
use crate::or_skipped::code_of;
use crate::report::Report;
use crate::runner::{Cancelled, Runner};
use crate::timeline::Timeline;
use crate::verdict::{Card, Tone};

/// Fewer events leave ETAS too loose to be worth fitting unasked.
const LEAST_EVENTS: usize = 50;
/// The events that its bootstrap may fit in all.
const BUDGET: usize = 50_000;

pub struct Aftershocks {
    pub text: String,
    /// On whether the background changed, if the fit is of ETAS.
    pub card: Option<Card>,
    found: Option<(Expected, Fit, Option<Background>)>,
}

impl Aftershocks {
    /// None unless the events are earthquakes.
    pub fn find(
        catalog: &Catalog,
        timeline: &Timeline,
        options: &Options,
        alpha: f64,
        runner: &Runner,
    ) -> Result<Option<Self>> {
        if !has_magnitudes(catalog)
            || catalog.clock.unit.seconds().is_none()
            || timeline.events().len() < LEAST_EVENTS
        {
            return Ok(None);
        }
        let fit = |kind| {
            runner.one("Fitting aftershocks", || {
                Expected::fitted(kind, options, catalog, timeline)
            })
        };
        let aic = |expected: &Expected| expected.aic().unwrap_or(f64::MAX);
        // The mainshock of a sequence is often not in its file, and ETAS cannot do without it.
        let mut expected = match (fit(Kind::Etas), fit(Kind::Omori)) {
            (Err(error), _) if error.is::<Cancelled>() => return Err(error),
            (Ok(etas), Ok(omori)) if aic(&omori) < aic(&etas) => omori,
            (Ok(etas), _) => etas,
            (Err(error), _) => {
                let text = match code_of(&error) {
                    "no_aftershocks" => "Aftershocks explain none of that.".into(),
                    _ => format!("Aftershocks were not fitted: {}.", error.root_cause()),
                };
                return Ok(Some(Self {
                    text,
                    card: None,
                    found: None,
                }));
            }
        };
        // The least p is half the level, or the level itself where each fit is slow.
        let is_large = timeline.events().len() > BUDGET;
        let least = (if is_large { 1.0 } else { 2.0 } / alpha).ceil() - 1.0;
        let replicates = expected.replicates_within(BUDGET, least.min(399.0) as usize);
        expected.calibrate(replicates.min(399), false, runner)?;
        let (fit, background) = (expected.section()?, expected.background()?);
        let mut sentences = vec![
            expected.description(&fit),
            expected.goodness_finding(&fit, alpha),
        ];
        match fit.model {
            "omori" => {
                sentences.insert(0, "They look like the aftershocks of one mainshock.".into())
            }
            _ => sentences.push(expected.background_finding(&fit, background.as_ref(), alpha)),
        }
        let card = background.as_ref().map(|step| {
            let is_doubtful =
                expected.missing_small_events().is_some() || fit.branching_ratio >= Some(1.0);
            let tone = match step.p <= alpha {
                true if !is_doubtful => Tone::Found,
                false if !step.p_is_bound => Tone::Nothing,
                _ => Tone::Hint,
            };
            Card::pending("background", "Background changed?", "fit")
                .answered(tone, expected.background_finding(&fit, Some(step), alpha))
        });
        Ok(Some(Self {
            text: sentences.join(" "),
            card,
            found: Some((expected, fit, background)),
        }))
    }

    pub fn fit(&self) -> Option<&Fit> {
        self.found.as_ref().map(|(_, fit, _)| fit)
    }

    pub fn background(&self) -> Option<&Background> {
        self.found.as_ref()?.2.as_ref()
    }

    pub fn record(&self, report: &mut Report) -> Result<()> {
        let Some((expected, fit, background)) = &self.found else {
            return Ok(());
        };
        report.warn_all(expected.warnings(fit));
        if let Some(background) = background {
            report.section("background", background)?;
        }
        report.section("fit", fit)
    }

    pub fn figures(&self) -> Vec<Figure> {
        self.found
            .as_ref()
            .map_or(Vec::new(), |(expected, ..)| expected.figures())
    }
}
