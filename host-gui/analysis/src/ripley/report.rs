//! `ripley` as a command, a view and a part of the verdict.

use anyhow::Result;
use evstat_catalog::{Catalog, Role};

use super::{RipleyK, Settings, WidthRange, figures, run};
use crate::analysis::{About, Analysis, Needs, Tab, View};
use crate::figure::Figure;
use crate::or_skipped::OrSkipped;
use crate::report::{Grid, Report};
use crate::runner::Runner;
use crate::verdict::{Evidence, Look, Subject, Topic};
use evstat_catalog::digits::{bounded_p_text, counted, grouped, is_at_floor, significant};

/// The level at which the text calls clustering significant.
const ALPHA: f64 = 0.05;

/// The text shows about this many of the default widths.
const SHOWN_WIDTHS: usize = 10;

const VIEW: View = View {
    key: "ripley",
    title: "Clustering",
    question: "Do the events come in groups?",
    place: 20,
};

impl Analysis for Settings {
    type Output = RipleyK;

    const ABOUT: About = About {
        name: "ripley",
        summary: "Look for clustering in time, with Ripley's K and at every scale",
        examples: &[
            "ripley --example crab",
            "ripley quakes.csv --widths 1h,1d,30d,1y",
        ],
        needs: Needs::Roles(&[Role::Time]),
        draws_figures: true,
        tabs: &[Tab::of(VIEW)],
    };

    fn inputs(&self) -> Vec<std::path::PathBuf> {
        self.expected.inputs()
    }

    fn answer(&self, catalog: &Catalog, runner: &Runner, report: &mut Report) -> Result<RipleyK> {
        let timeline = self
            .expected
            .describe(catalog, self.simulations, runner, report)?;
        let result = run(&timeline, self, runner)?;
        report.setting("simulations", result.simulations);
        report.section("ripley", &result)?;
        report.finding(result.finding(ALPHA));
        report.grid(&scales_summary(&result));
        report.grid(&summary(&result));
        let step = if self.widths.is_empty() {
            result.widths.len() / SHOWN_WIDTHS
        } else {
            1
        };
        report.grid(&curve(&result, step));
        report.draw(|| figures::clustering(&result));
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
            // Derived events can have a shorter window, and a width may be at most half of it.
            let widest = timeline.events().duration() / 2.0;
            (self.widths).retain(|width| width.resolve(timeline.clock).is_ok_and(|w| w <= widest));
        }
        Ok(Some(Box::new(match timeline.events().len() {
            ..2 => OrSkipped::skipped("too_few_events", "it needs two counted events"),
            _ => OrSkipped::Done(run(timeline, &self, runner)?),
        })))
    }
}

impl Evidence for OrSkipped<RipleyK> {
    fn topic(&self) -> Topic {
        Topic::Times
    }

    fn looks(&self) -> Vec<Look> {
        let Some(result) = self.done() else {
            return Vec::new();
        };
        let scales = &result.scales;
        vec![
            Look::new("ripley", "Ripley's K", result.p_global).simulated(result.simulations),
            Look::new("scales", "the pairs at every scale", scales.p_global)
                .simulated(scales.simulations),
        ]
    }

    fn record(&self, report: &mut Report, _: bool) -> Result<()> {
        (self.done()).map_or(Ok(()), |result| report.section("ripley", result))
    }

    fn rows(&self, grid: &mut Grid) {
        let result = match self {
            Self::Done(result) => result,
            Self::Skipped { not_applicable, .. } => {
                return grid.row(["Ripley's K", "-", "-", not_applicable]);
            }
        };
        let p = |p, simulations| bounded_p_text(p, is_at_floor(p, simulations));
        let (scales, clock) = (&result.scales, result.clock);
        grid.row([
            "Ripley's K, largest z",
            &significant(result.largest_z, 3),
            &p(result.p_global, result.simulations),
            &format!(
                "at a width of {}",
                clock.duration(result.width_of_largest_z)
            ),
        ]);
        let excess = significant(scales.pairs as f64 / scales.expected_pairs, 3);
        grid.row([
            "pairs at every scale",
            &significant(scales.largest_score, 3),
            &p(scales.p_global, scales.simulations),
            &format!("{excess} times within {}", clock.duration(scales.width)),
        ]);
    }

    fn figures(&self, _: &Subject<'_>, _: &Runner) -> Result<Vec<Figure>> {
        Ok(self.done().map(figures::clustering).unwrap_or_default())
    }
}

/// The look at logarithmic widths.
fn scales_summary(result: &RipleyK) -> Grid {
    let scales = &result.scales;
    let mut grid = Grid::without_headings("ll");
    let extent = WidthRange {
        from: scales.widths[0],
        to: scales.widths[scales.widths.len() - 1],
    };
    let widths = counted(scales.widths.len(), "width");
    let extent = result.ranges_phrase(&[extent]);
    grid.row(["Pairs at every scale", &format!("{widths}, {extent}")]);
    let clearest = format!(
        "{} within {} ({} expected)",
        grouped(scales.pairs),
        result.clock.duration(scales.width),
        scales.expected_phrase()
    );
    grid.row(["Clearest excess", &clearest]);
    grid.row(["Global p", &p_cell(&scales.p_phrase(), scales.p_interval)]);
    let simulations = simulations_cell(scales.simulations, scales.scaled_down);
    grid.row(["Simulations", &simulations]);
    grid
}

/// The look at even or listed widths.
fn summary(result: &RipleyK) -> Grid {
    let mut grid = Grid::without_headings("ll");
    let largest = format!(
        "{:.2} at {} ({} tried)",
        result.largest_z,
        result.clock.duration(result.width_of_largest_z),
        counted(result.widths.len(), "width")
    );
    grid.row(["Ripley's largest z", &largest]);
    grid.row(["Global p", &p_cell(&result.p_phrase(), result.p_interval)]);
    grid.row(["Above 2 sigma", &result.ranges_phrase(&result.above)]);
    grid.row(["Below 2 sigma", &result.ranges_phrase(&result.below)]);
    let simulations = simulations_cell(result.simulations, result.scaled_down);
    grid.row(["Simulations", &simulations]);
    grid
}

fn p_cell(phrase: &str, interval: [f64; 2]) -> String {
    let p = phrase.trim_start_matches(['p', ' ', '=']);
    let [low, high] = interval.map(|p| significant(p, 2));
    format!("{p} (95 % interval {low} to {high})")
}

fn simulations_cell(simulations: u64, scaled_down: bool) -> String {
    let mut cell = grouped(simulations);
    if scaled_down {
        cell += ", scaled down for a large catalog (see `simulations`)";
    }
    cell
}

/// Every `step`th width, and that of the largest z.
fn curve(result: &RipleyK, step: usize) -> Grid {
    let mut grid = Grid::new("lrrrl");
    grid.row(["Width", "K / 2w", "z", "2-sigma envelope", ""]);
    for (index, &width) in result.widths.iter().enumerate() {
        if (index + 1) % step != 0 && width != result.width_of_largest_z {
            continue;
        }
        let (low, high) = (result.envelope.low[index], result.envelope.high[index]);
        let z = result.z[index];
        let side = match (z < low, z > high) {
            (true, _) => "below",
            (_, true) => "above",
            _ => "",
        };
        grid.row([
            result.clock.duration(width),
            significant(result.k[index] / (2.0 * width), 4),
            format!("{z:.2}"),
            format!("{low:.2} to {high:.2}"),
            side.into(),
        ]);
    }
    grid
}
