//! `changes` as a command, a view and a part of the verdict.

use anyhow::Result;
use evstat_catalog::Catalog;

use super::{Blocks, Changes, Estimate, Model, PriorResult, Settings, figures, run};
use crate::analysis::{About, Analysis, Needs, Tab, View};
use crate::figure::Figure;
use crate::report::{Grid, Report};
use crate::runner::Runner;
use crate::verdict::{Evidence, Look, Subject, Topic};
use evstat_catalog::clock::Clock;
use evstat_catalog::digits::{counted, from_ln, grouped, significant};

const VIEW: View = View {
    key: "changes",
    title: "Rate changes",
    question: "When did the rate change, and how sure is that?",
    place: 30,
};

impl Analysis for Settings {
    type Output = Changes;

    const ABOUT: About = About {
        name: "changes",
        summary: "Find when the rate changed, and how sure that is",
        examples: &["changes --example crab --max-changes 2 --sensitivity"],
        needs: Needs::Times,
        draws_figures: true,
        tabs: &[Tab::of(VIEW)],
    };

    fn check(&self) -> Result<()> {
        self.options(0).map(drop)
    }

    fn inputs(&self) -> Vec<std::path::PathBuf> {
        self.expected.inputs()
    }

    fn answer(&self, catalog: &Catalog, runner: &Runner, report: &mut Report) -> Result<Changes> {
        let timeline = self.expected.describe(catalog, None, runner, report)?;
        if let Some(expected) = &timeline.expected {
            expected.record_background(report, crate::poisson::DEFAULT_ALPHA)?;
        }
        let result = run(&timeline, self, report.wants_figures, runner)?;
        report.draw(|| figures::changes(&result, &timeline));
        result.record(report, true)?;
        let clock = timeline.clock;
        report.finding(result.finding(clock));
        report.grid(&evidence_grid(&result));
        if let Some(error) = result.ln_evidence_error {
            let error = significant(error, 2);
            report.paragraph(format!(
                "The numerical error of each ln evidence is within {error}."
            ));
        }
        if let Some(model) = result.model(self.model.unwrap_or(result.needed.max(1))) {
            show_model(report, model, clock);
        }
        show_extras(report, &result, clock);
        Ok(result)
    }

    fn evidence(
        mut self,
        subject: &Subject<'_>,
        runner: &Runner,
    ) -> Result<Option<Box<dyn Evidence>>> {
        let Some(timeline) = subject.timeline else {
            return Ok(None);
        };
        if subject.catalog.is_none() {
            (self.sensitivity, self.blocks) = (false, false);
        }
        Ok(Some(Box::new(run(
            timeline,
            &self,
            subject.wants_figures,
            runner,
        )?)))
    }
}

impl Evidence for Changes {
    fn topic(&self) -> Topic {
        Topic::Times
    }

    fn looks(&self) -> Vec<Look> {
        vec![Look::new(
            "changes",
            "the search for rate changes",
            self.p_bound,
        )]
    }

    fn record(&self, report: &mut Report, is_unsteady: bool) -> Result<()> {
        report.setting("prior_shape", self.prior.shape);
        report.setting("prior_mean_ratio", self.prior.mean_ratio);
        report.warn_all(self.warnings(is_unsteady));
        // What was tabulated only for figures stays out, so the JSON is the same without them.
        let mut shown = self.clone();
        for model in shown.models.iter_mut().filter(|_| !self.lists_marginals) {
            model.marginals = None;
        }
        report.section("changes", &shown)
    }

    fn rows(&self, grid: &mut Grid) {
        for (number, &ln_factor) in self.ln_bayes_factor.iter().enumerate().skip(1) {
            let is_best = number == self.most_probable;
            if number <= 2 || is_best {
                let name = format!("Bayes factor, {}", counted(number, "change"));
                let remark = if is_best { "the most probable" } else { "" };
                grid.row([name.as_str(), &from_ln(ln_factor), "", remark]);
            }
        }
    }

    fn figures(&self, subject: &Subject<'_>, _: &Runner) -> Result<Vec<Figure>> {
        Ok((subject.timeline).map_or(Vec::new(), |timeline| figures::changes(self, timeline)))
    }
}

fn evidence_grid(result: &Changes) -> Grid {
    let mut grid = Grid::new("rrrr");
    grid.row(["changes", "ln evidence", "Bayes factor", "probability"]);
    for (changes, ln_evidence) in result.ln_evidence.iter().enumerate() {
        grid.row([
            changes.to_string(),
            format!("{ln_evidence:.3}"),
            from_ln(result.ln_bayes_factor[changes]),
            format!("{:.3}", result.probability[changes]),
        ]);
    }
    grid
}

/// Adds a model's rates and change times, in time order.
pub fn show_model(report: &mut Report, model: &Model, clock: Clock) {
    let (factor, unit) = clock.rate_unit();
    let mut grid = Grid::new("lrrr");
    let title = format!("With {}", counted(model.changes, "change"));
    grid.row([title.as_str(), "median", "5 %", "95 %"]);
    let mut row = |name: String, value: &Estimate, show: &dyn Fn(f64) -> String| {
        grid.row([name, show(value.median), show(value.low), show(value.high)]);
    };
    for (index, rate) in model.rates.iter().enumerate() {
        row(format!("rate per {unit}"), rate, &|rate| {
            significant(rate * factor, 3)
        });
        if let Some(time) = model.times.get(index) {
            row(format!("change {}", index + 1), time, &|time| {
                clock.time(time)
            });
        }
    }
    report.grid(&grid);
}

/// Names the prior, and adds the tables that `sensitivity` and `blocks` ask for.
pub fn show_extras(report: &mut Report, result: &Changes, clock: Clock) {
    report.paragraph(result.prior.sentence());
    if let Some(priors) = &result.sensitivity {
        report.grid(&sensitivity_grid(priors));
    }
    if let Some(blocks) = &result.blocks {
        report.grid(&blocks_grid(blocks, clock));
    }
}

fn sensitivity_grid(priors: &[PriorResult]) -> Grid {
    let mut grid = Grid::new("rrrr");
    grid.row([
        "prior shape",
        "mean ratio",
        "Bayes factor, 1 change",
        "2 changes",
    ]);
    for prior in priors {
        let settings = [prior.prior_shape, prior.prior_mean_ratio].map(|value| value.to_string());
        let factors = prior.ln_bayes_factor[1..].iter().copied().map(from_ln);
        grid.row(settings.into_iter().chain(factors));
    }
    grid
}

fn blocks_grid(blocks: &Blocks, clock: Clock) -> Grid {
    let (factor, unit) = clock.rate_unit();
    let mut grid = Grid::new("llrr");
    grid.row([
        "Bayesian Block from",
        "to",
        "events",
        &format!("per {unit}"),
    ]);
    for ((edges, &events), rate) in blocks
        .edges
        .windows(2)
        .zip(&blocks.events)
        .zip(&blocks.rates)
    {
        let (from, to) = (clock.time(edges[0]), clock.time(edges[1]));
        grid.row([
            from,
            to,
            grouped(events as u64),
            significant(rate * factor, 3),
        ]);
    }
    grid
}
