//! `waits` as a command and a view, and its sizes as a part of the verdict.

use anyhow::{Context as _, Result};
use evstat_catalog::clock::Clock;
use evstat_catalog::digits::{bounded_p_text, grouped, significant};
use evstat_catalog::{Catalog, Role};

use super::series::{Series, Sizes};
use super::{Correlation, Laws, Settings, SizeCorrelations, Waits, figures, run};
use crate::analysis::{About, Analysis, Needs, Tab, View};
use crate::figure::Figure;
use crate::or_skipped::OrSkipped;
use crate::report::{Grid, Report};
use crate::runner::Runner;
use crate::verdict::{Evidence, Look, Subject, Topic};

const VIEW: View = View {
    key: "waits",
    title: "Waits",
    question: "What law do the waits follow, and when is the next event due?",
    place: 33,
};

/// What a verdict takes of `waits`.
struct OfSizes {
    found: SizeCorrelations,
    series: Series,
    clock: Clock,
    alpha: f64,
}

impl Analysis for Settings {
    type Output = Waits;

    const ABOUT: About = About {
        name: "waits",
        summary: "Fit laws to the waits, test them against the sizes, and forecast the next event",
        examples: &[
            "waits --example crab",
            "waits glitches.tsv --by pulsar --min-events 10",
        ],
        needs: Needs::Roles(&[Role::Time]),
        draws_figures: true,
        tabs: &[Tab::of(VIEW)],
    };

    fn answer(&self, catalog: &Catalog, runner: &Runner, report: &mut Report) -> Result<Waits> {
        let timeline = report.describe_times(catalog)?;
        let result = run(catalog, &timeline, self, runner).context(catalog.name.clone())?;
        report.warn_all(&result.warnings);
        let (mut section, fits) = (serde_json::to_value(&result)?, result.models.done());
        section["best"] = fits.map(|laws| laws.best.to_lowercase()).into();
        section["p_exponential"] = fits.map(|laws| laws.p_exponential).into();
        report.section("waits", &section)?;
        report.finding(result.finding());
        if let Some(sentences) = result.forecast_sentences() {
            report.finding(sentences);
        }
        report.grid(&summary(&result));
        if let Some(fits) = fits {
            report.grid(&laws(fits, result.clock));
        }
        let mut grid = Grid::new("lrrl");
        grid.row(["Rank correlation", "rho", "p", ""]);
        result
            .serial
            .into_iter()
            .for_each(|found| row(&mut grid, "wait and next wait", found));
        size_rows(&mut grid, &result.sizes);
        if grid.rows().len() > 1 {
            report.grid(&grid);
        }
        report.draw(|| figures::all(&result, &timeline));
        Ok(result)
    }

    fn evidence(self, subject: &Subject<'_>, runner: &Runner) -> Result<Option<Box<dyn Evidence>>> {
        let sized = subject
            .catalog
            .filter(|catalog| catalog.bins.is_none() && catalog.values(Role::Size).is_some());
        let (Some(catalog), Some(timeline)) = (sized, subject.timeline) else {
            return Ok(None);
        };
        let series = Series::new(catalog, timeline, false)?;
        let found = SizeCorrelations::new(&series, self.simulations, runner)?;
        Ok(Some(Box::new(OfSizes {
            found,
            series,
            clock: timeline.clock.real(),
            alpha: self.alpha,
        })))
    }
}

impl Evidence for OfSizes {
    fn topic(&self) -> Topic {
        Topic::Times
    }

    fn looks(&self) -> Vec<Look> {
        Vec::from_iter(self.found.p_sizes.map(|p| Look {
            p_is_bound: self.found.is_bound,
            ..Look::new("sizes", "the sizes", p)
        }))
    }

    fn sentence(&self, looks: f64) -> Option<String> {
        Some(self.found.claims(self.alpha / (3.0 * looks)))
    }

    fn record(&self, report: &mut Report, _: bool) -> Result<()> {
        report.warn_all(self.series.sizes.as_ref().and_then(Sizes::warning));
        report.section("waits", &self.found)
    }

    fn rows(&self, grid: &mut Grid) {
        size_rows(grid, &self.found);
    }

    fn figures(&self, _: &Subject<'_>, _: &Runner) -> Result<Vec<Figure>> {
        Ok(Vec::from_iter(figures::sizes(
            &self.series,
            &self.found,
            self.clock,
        )))
    }
}

fn row(grid: &mut Grid, name: &str, found: Correlation) {
    grid.row([
        name.into(),
        format!("{:.3}", found.rho),
        bounded_p_text(found.p, found.p_is_bound),
        format!("{} pairs", grouped(found.pairs as u64)),
    ]);
}

fn size_rows(grid: &mut Grid, found: &SizeCorrelations) {
    found
        .each()
        .for_each(|(partner, found)| row(grid, &format!("size and {partner}"), found));
}

fn summary(result: &Waits) -> Grid {
    let mut grid = Grid::without_headings("ll");
    let mut waits = grouped(result.complete as u64);
    let mut cv = significant(result.cv, 3);
    if result.censored > 0 {
        waits += &format!(", and {} that a gap cuts", grouped(result.censored as u64));
        cv += ", of those that no gap cuts, which are the shorter ones";
    }
    grid.row(["Waits", &waits]);
    grid.row(["Mean wait", &result.clock.duration(result.mean)]);
    grid.row(["Coefficient of variation", &cv]);
    match &result.stress_release {
        Some(OrSkipped::Done(fit)) => {
            let [a, b, c] = [fit.a, fit.b, fit.c].map(|value| significant(value, 3));
            grid.row([
                "Stress release",
                &format!("a = {a}, b = {b}, c = {c}; AIC {:.1}", fit.aic),
            ]);
        }
        Some(OrSkipped::Skipped { not_applicable, .. }) => {
            grid.row(["Stress release", &format!("not fitted: {not_applicable}")])
        }
        None => grid.row(["Sizes", "none; `column size=NAME` names them"]),
    }
    grid
}

fn laws(laws: &Laws, clock: Clock) -> Grid {
    let (length, unit) = clock.duration_unit(laws.exponential.scale);
    let mut grid = Grid::new("lllrr");
    grid.row([
        "Law",
        "Shape (95 %)",
        &format!("Scale, {unit} (95 %)"),
        "AIC",
        "Weight",
    ]);
    let cell = |value: f64, [low, high]: [f64; 2], unit: f64| {
        let [value, low, high] = [value, low, high].map(|number| significant(number / unit, 3));
        if low == high {
            value
        } else {
            format!("{value} ({low} to {high})")
        }
    };
    for (name, law) in laws.each() {
        let (shape, scale) = (
            cell(law.shape, law.shape_interval, 1.0),
            cell(law.scale, law.scale_interval, length),
        );
        grid.row([
            name.into(),
            shape,
            scale,
            format!("{:.1}", law.aic),
            format!("{:.2}", law.weight),
        ]);
    }
    grid
}
