//! `sky` as a command, a view and a part of the verdict.

use anyhow::{Context as _, Result};
use evstat_catalog::Catalog;

use super::{Settings, Sky, figures, run};
use crate::analysis::{About, Analysis, Needs, Tab, View};
use crate::directions::has_directions;
use crate::figure::Figure;
use crate::or_skipped::{OrSkipped, code_of, is_cancelled};
use crate::report::{Grid, Report};
use crate::runner::Runner;
use crate::verdict::{Evidence, Look, Subject, Topic};
use evstat_catalog::digits::{counted, from_ln, grouped, p_text, significant, trimmed};

/// Larger catalogs with times get the test in a verdict only on request, as it would take minutes.
const MOST_IN_VERDICT: usize = 20_000;

const VIEW: View = View {
    key: "sky",
    title: "Sky clustering",
    question: "Do the directions cluster?",
    place: 50,
};

impl Analysis for Settings {
    type Output = Sky;

    const ABOUT: About = About {
        name: "sky",
        summary: "Test whether directions on the sky cluster",
        examples: &[
            "sky --example sky",
            "sky cosmic-rays.dat --exposure auger --min-energy 57",
        ],
        needs: Needs::Directions,
        draws_figures: true,
        tabs: &[Tab::of(VIEW)],
    };

    fn answer(&self, catalog: &Catalog, runner: &Runner, report: &mut Report) -> Result<Sky> {
        let inputs = self.read_inputs()?;
        let result = run(catalog, self, &inputs, runner).context(catalog.name.clone())?;
        report.describe(catalog, None);
        record(report, &result)?;
        report.finding(result.finding());
        report.grid(&summary(&result));
        report.try_draw(|| figures::clustering(&result, self.frame))?;
        Ok(result)
    }

    /// Unusable directions do not cost the analysis of times, unless the user asked about them.
    fn evidence(self, subject: &Subject<'_>, runner: &Runner) -> Result<Option<Box<dyn Evidence>>> {
        let Some(catalog) = subject.catalog else {
            return Ok(None);
        };
        let (inputs, is_alone) = (self.read_inputs()?, subject.timeline.is_none());
        let is_count_given = self.partitions.is_some() || self.in_order;
        let is_asked = is_count_given || self.exposure.is_some() || self.sources.is_some();
        let result = match (is_asked || is_alone, has_directions(catalog)) {
            (false, false) => return Ok(None),
            (false, true) if !is_alone && catalog.selection.has_region() => OrSkipped::skipped(
                "region_on_sky",
                "a region gathers the directions by itself, which would read as clustering",
            ),
            _ if !is_count_given && !is_alone && catalog.len() > MOST_IN_VERDICT => {
                let most = counted(MOST_IN_VERDICT, "event");
                let reason = format!("over {most} the test needs `partitions`");
                OrSkipped::skipped("too_many_events", reason)
            }
            (true, _) => OrSkipped::Done(run(catalog, &self, &inputs, runner)?),
            (false, true) => match run(catalog, &self, &inputs, runner) {
                Ok(sky) => OrSkipped::Done(sky),
                Err(error) if is_cancelled(&error) => return Err(error),
                Err(error) => OrSkipped::skipped(code_of(&error), format!("{error:#}")),
            },
        };
        Ok(Some(Box::new(result)))
    }
}

impl Evidence for OrSkipped<Sky> {
    fn topic(&self) -> Topic {
        Topic::Directions
    }

    fn looks(&self) -> Vec<Look> {
        let p = self.done().and_then(|sky| sky.p);
        Vec::from_iter(p.map(|p| Look::new("sky", "the sky test", p)))
    }

    fn record(&self, report: &mut Report, _: bool) -> Result<()> {
        let Self::Done(sky) = self else {
            return report.section("sky", self);
        };
        report.grid(&summary(sky));
        record(report, sky)
    }

    fn figures(&self, _: &Subject<'_>, _: &Runner) -> Result<Vec<Figure>> {
        (self.done()).map_or(Ok(Vec::new()), |sky| figures::clustering(sky, sky.frame))
    }
}

/// Adds the `sky` section, the settings that were chosen for the user, and the warnings.
fn record(report: &mut Report, result: &Sky) -> Result<()> {
    report.setting("exposure", result.model.exposure.name());
    report.setting("partitions", result.ln_bayes_factor.len());
    report.warn_all(&result.warnings);
    report.section("sky", result)
}

/// The result in a few lines.
pub fn summary(result: &Sky) -> Grid {
    let mut grid = Grid::without_headings("ll");
    grid.row([
        "Sky exposure",
        &result.model.exposure.described(result.declinations_p),
    ]);
    grid.row(["Partitions", &partitions(result)]);
    // Under the wrong exposure, the Bayes factors would only mislead.
    let (Some(p), Some(arithmetic), Some(geometric)) =
        (result.p, result.probability, result.geometric_probability)
    else {
        return grid;
    };
    let shown = |probability: f64| match probability {
        probability if probability > 0.999 => "above 0.999".into(),
        probability if probability < 0.001 => "below 0.001".into(),
        probability => format!("{probability:.3}"),
    };
    let mean = |ln: f64, error: Option<f64>| {
        let error = error.map_or(String::new(), |error| {
            format!(" +- {}", significant(error, 2))
        });
        format!("{} (ln B = {ln:.3}{error})", from_ln(ln))
    };
    let typical = mean(result.ln_geometric_mean, result.ln_geometric_mean_error);
    let mut probability = shown(arithmetic);
    if result.ln_bayes_factor.len() == 1 {
        grid.row(["Bayes factor B", &typical]);
    } else {
        let average = mean(result.ln_arithmetic_mean, result.ln_arithmetic_mean_error);
        grid.row(["Geometric mean of B", &typical]);
        grid.row(["Arithmetic mean of B", &average]);
        probability += &format!(" ({} by the geometric mean)", shown(geometric));
    }
    let isotropic = &result.isotropic_ln_bayes_factor;
    if !isotropic.is_empty() {
        let above = |&&ln: &&f64| ln >= result.ln_geometric_mean;
        let text = format!(
            "{} of {} reach ln B = {:.3}, with one partition each",
            grouped(isotropic.iter().filter(above).count() as u64),
            counted(isotropic.len(), "simulated sample"),
            result.ln_geometric_mean
        );
        grid.row(["Isotropic skies", &text]);
    }
    grid.row(["p", &p_text(p)]);
    grid.row(["Probability of clusters", &probability]);
    let spread = |middle: f64, interval: [f64; 2], unit: &str| {
        let [low, high] = interval.map(|end| trimmed(end, 2));
        format!(
            "{}{unit} (90 % interval {low} to {high})",
            trimmed(middle, 2)
        )
    };
    let kappa = spread(result.concentration, result.concentration_interval, "");
    let scale = spread(
        result.angular_scale,
        result.angular_scale_interval,
        " degrees",
    );
    grid.row(["Kernels' kappa", &kappa]);
    grid.row(["Kernels' width", &format!("{scale}; no source's size")]);
    grid
}

fn partitions(result: &Sky) -> String {
    let [generating, fitting, testing] = result.split;
    let kernels = match result.sources {
        Some(sources) => counted(sources, "source"),
        None => counted(generating, "event"),
    };
    let [count, fitting, testing] =
        [result.ln_bayes_factor.len(), fitting, testing].map(|count| grouped(count as u64));
    let mut text =
        format!("{count}, with kernels on {kernels}, {fitting} to fit and {testing} to test");
    if result.scaled_down {
        text += "; scaled down for a large catalog (see `partitions`)";
    }
    text
}
