//! `fit` as a command and a view, and what a model adds to the report of another analysis.

use std::path::Path;

use anyhow::Result;
use evstat_catalog::Catalog;
use evstat_catalog::digits::significant;

use super::sample::has_magnitudes;
use super::saved::Saved;
use super::{Against, Estimate, Expected, Fit, Kind, Origin, Settings};
use crate::analysis::{About, Analysis, Needs, Tab, View};
use crate::poisson::DEFAULT_ALPHA;
use crate::report::{Grid, Product, Report};
use crate::runner::Runner;
use crate::timeline::Timeline;

/// Unasked, only the fit of so few events is tested by simulation, so that a fit stays quick.
const MOST_SIMULATED: usize = 3000;
/// The events that the bootstrap may fit in all: for `fit`, and for a test against the fit.
const FIT_BUDGET: usize = 300_000;
const TEST_BUDGET: usize = 1_000_000;

const VIEW: View = View {
    key: "fit",
    title: "Models",
    question: "Do aftershocks or a trend explain the events?",
    place: 35,
};

impl Analysis for Settings {
    type Output = Fit;

    const ABOUT: About = About {
        name: "fit",
        summary: "Fit a trend, Omori's law or ETAS, and test the fit",
        examples: &[
            "fit --example quakes --model etas -o quakes.fit",
            "fit aftershocks.csv --model omori",
        ],
        needs: Needs::Times,
        draws_figures: true,
        tabs: &[Tab::of(VIEW)],
    };

    fn output(&self) -> Option<&Path> {
        (self.output.as_deref()).or(self.constants.map(|_| Path::new("-")))
    }

    fn answer(&self, catalog: &Catalog, runner: &Runner, report: &mut Report) -> Result<Fit> {
        let timeline = report.describe_times(catalog)?;
        let kind = self.model.unwrap_or(if has_magnitudes(catalog) {
            Kind::Etas
        } else {
            Kind::Trend
        });
        report.setting("model", kind.name());
        let mut expected = runner.one("Fitting", || {
            Expected::fitted(kind, &self.options, catalog, &timeline)
        })?;
        if self.simulations.is_some() || timeline.events().len() <= MOST_SIMULATED {
            let most = self
                .simulations
                .unwrap_or(expected.replicates_within(FIT_BUDGET, 99));
            expected.calibrate(most, self.simulations.is_some(), runner)?;
        }
        let fit = expected.section()?;
        report.warn_all(expected.warnings(&fit));
        report.finding(format!(
            "{} {}",
            expected.description(&fit),
            expected.goodness_finding(&fit, DEFAULT_ALPHA)
        ));
        report.grid(&expected.grid(&fit));
        report.draw(|| expected.figures());

        let mut section = serde_json::to_value(&fit)?;
        if catalog.bins.is_none() {
            let first = usize::from(timeline.first_bounds);
            section["rows"] = catalog.rows()[first..][..fit.events].into();
            section["rescaled_times"] = expected.events().map(|knot| knot.expected).collect();
            section["background_probabilities"] = expected.background_probabilities().into();
            report.tell_each(
                catalog.rows()[first..][..fit.events].iter().copied(),
                || {
                    let times = (
                        "rescaled_time",
                        expected.events().map(|knot| knot.expected).collect(),
                    );
                    let chances = expected
                        .background_probabilities()
                        .map(|chances| ("background_probability", chances));
                    Vec::from_iter([times].into_iter().chain(chances).map(|(name, values)| {
                        (name, crate::report::PerEventValues::Numbers(values))
                    }))
                },
            );
        }
        report.section("fit", &section)?;
        if let Some(model) = expected.model() {
            let saved = Saved::new(model, catalog.clock.unit, expected.sample.is_in_days);
            let text = match self.constants {
                Some(language) => super::constants::source(&saved, language)?,
                None => serde_json::to_string_pretty(&saved)?,
            };
            report.product = Some(Product {
                content: "the fit".into(),
                write: Box::new(move |_, out| Ok(writeln!(out, "{text}")?)),
            });
        }
        Ok(fit)
    }
}

impl Expected {
    fn grid(&self, fit: &Fit) -> Grid {
        let mut grid = Grid::new("lrr");
        let unit = if self.sample.is_in_days {
            "days"
        } else {
            "the catalog's unit"
        };
        grid.row([
            format!("Parameter (time in {unit})"),
            "value".into(),
            "error".into(),
        ]);
        for (name, value, error) in self.estimates() {
            let error = if error.is_nan() {
                "at its bound".into()
            } else {
                significant(error, 2)
            };
            grid.row([name, significant(value, 6), error]);
        }
        let others = [
            (
                "reference magnitude",
                fit.parameters
                    .get("reference_mag")
                    .and_then(|value| value.as_f64()),
                2,
            ),
            ("branching ratio", fit.branching_ratio, 3),
            ("ln likelihood", fit.ln_likelihood, 3),
            ("AIC", fit.aic, 1),
        ];
        for (name, value, decimals) in others {
            if let Some(value) = value {
                grid.row([name.into(), format!("{value:.decimals$}")]);
            }
        }
        grid
    }
}

impl Against {
    /// The events on the clock of the expected rate, or None if that is steady. With `simulations`,
    /// a fit is tested on so many catalogs at most.
    pub(crate) fn rescale(
        &self,
        catalog: &Catalog,
        timeline: &Timeline,
        simulations: Option<u64>,
        runner: &Runner,
    ) -> Result<Option<Timeline>> {
        let Some(mut expected) = runner.one("The expected rate", || {
            Expected::of(self, catalog, timeline)
        })?
        else {
            return Ok(None);
        };
        let usual = expected.replicates_within(TEST_BUDGET, 99);
        expected.calibrate(
            simulations.map_or(usual, |asked| asked.min(usual)),
            false,
            runner,
        )?;
        Ok(Some(expected.rescale(timeline)))
    }

    /// The times to analyse, after telling the report of the catalog and of the model.
    pub(crate) fn describe(
        &self,
        catalog: &Catalog,
        simulations: Option<u64>,
        runner: &Runner,
        report: &mut Report,
    ) -> Result<Timeline> {
        let timeline = report.describe_times(catalog)?;
        let timeline = self
            .rescale(catalog, &timeline, simulations, runner)?
            .unwrap_or(timeline);
        if let Some(expected) = &timeline.expected {
            expected.record(report)?;
        }
        Ok(timeline)
    }
}

impl Expected {
    /// For a fit of ETAS, adds the test of its background for a change.
    pub fn record_background(&self, report: &mut Report, alpha: f64) -> Result<()> {
        if !matches!(self.origin, Origin::Fitted(Estimate::Etas(..))) {
            return Ok(());
        }
        let background = self.background()?;
        report.finding(self.background_finding(&self.section()?, background.as_ref(), alpha));
        report.section("background", &background)
    }

    /// Adds the `fit` section, its warnings, and a paragraph on what the other results now mean.
    pub fn record(&self, report: &mut Report) -> Result<Fit> {
        let fit = self.section()?;
        report.warn_all(self.warnings(&fit));
        report.paragraph(format!(
            "{} Below, rates are multiples of that expected rate, and lengths of time are counted in expected events.",
            self.description(&fit)
        ));
        report.section("fit", &fit)?;
        Ok(fit)
    }
}
