//! Bayesian Blocks alone: the best steps of the rate, with no weighing of the evidence for them.

use anyhow::Result;
use evstat_catalog::digits::{counted, grouped};
use evstat_catalog::setting::Field;
use evstat_catalog::{Catalog, settings};

use crate::analysis::{About, Analysis, Needs};
pub use crate::changes::Blocks;
use crate::figure::time::window_axis;
use crate::figure::{Axis, Figure, Ink, Mark, Panel};
use crate::report::{Grid, Report};
use crate::runner::Runner;

/// The text lists no more.
const MOST_LISTED: usize = 50;

settings! {
    /// How to find the blocks.
    pub struct Settings {
        /// The chance of a spurious step
        false_positive: f64 = crate::changes::FALSE_POSITIVE => Field::new("False positives").value_name("P")
            .limit(evstat_catalog::setting::Limit::Probability);
    }
}

impl Analysis for Settings {
    type Output = Blocks;

    const ABOUT: About = About {
        name: "blocks",
        summary: "Find the Bayesian Blocks alone, which is quicker than changes",
        examples: &["blocks --example crab"],
        needs: Needs::Times,
        draws_figures: true,
        // The view of rate changes has them.
        tabs: &[],
    };

    fn answer(&self, catalog: &Catalog, runner: &Runner, report: &mut Report) -> Result<Blocks> {
        let timeline = report.describe_times(catalog)?;
        let blocks = runner.one("Bayesian Blocks", || {
            Blocks::find(&timeline, self.false_positive)
        })?;
        let (clock, rows) = (
            timeline.clock,
            blocks
                .edges
                .windows(2)
                .zip(blocks.rates.iter().zip(&blocks.events)),
        );
        report.section("blocks", &blocks)?;
        report.finding(format!(
            "The rate is best described by {}. Clusters and trends also read as steps.",
            counted(blocks.rates.len(), "block")
        ));
        let mut grid = Grid::new("llrr");
        grid.row(["From", "To", "Events", "Rate"]);
        for (edges, (&rate, &events)) in rows.clone().filter(|_| blocks.rates.len() <= MOST_LISTED)
        {
            grid.row([
                clock.time(edges[0]),
                clock.time(edges[1]),
                grouped(events as u64),
                clock.rate(rate),
            ]);
        }
        match grid.rows().len() {
            1 => report.paragraph("They are too many to list: the JSON has them all."),
            _ => report.grid(&grid),
        }
        report.draw(|| {
            let (factor, unit) = clock.rate_unit();
            let bars = rows.map(|(edges, (rate, _))| [edges[0], edges[1], factor * rate]);
            let panel = Panel::new(
                window_axis(&timeline),
                Axis::linear(format!("events per {unit}")),
            );
            [Figure::new(
                "blocks",
                "Bayesian Blocks",
                panel.with("", Ink::Blue, Mark::Bars(bars.collect())),
            )]
        });
        Ok(blocks)
    }
}
