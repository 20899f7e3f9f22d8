//! The settings of a study of power, and its report.

use anyhow::Result;
use evstat_catalog::digits::{counted, grouped, trimmed};
use evstat_catalog::setting::Field;
use evstat_catalog::settings;
use evstat_core::sky::MAX_EVENTS;

use super::{DECISIVE, Settings, figures, paper, run};
use crate::mock::Model;
use crate::report::{Grid, Report};
use crate::runner::Runner;
use crate::simulate::Instrument;

pub const MOST_SAMPLES: u64 = 1_000_000;
const USUAL_SIZES: [usize; 4] = [30, 100, 300, 1000];

settings! {
    /// Which samples of a model to simulate.
    pub struct Design {
        /// The sample sizes to try
        events: Vec<usize> = Vec::new() => Field::new("Events").value_name("N,N,...").list()
            .between(3, MAX_EVENTS as u64).automatic("30,100,300,1000");
        /// How many catalogs of each size to simulate
        samples: u64 = 200 => Field::new("Samples").value_name("N").between(1, MOST_SAMPLES);
        /// Judge each catalog by the mean of ln B over this many partitions
        partitions: u64 = 1 => Field::new("Partitions").value_name("N").between(1, MOST_SAMPLES);
        /// The instrument
        instrument: Instrument = Default::default() => Field::group();
    }
}

impl Design {
    pub fn study(&self, model: &Model, runner: &Runner, report: &mut Report) -> Result<()> {
        let exposure = self.instrument.exposure()?;
        let sizes = if self.events.is_empty() {
            USUAL_SIZES.into()
        } else {
            self.events.clone()
        };
        let settings = Settings {
            sizes,
            samples: self.samples,
            partitions: self.partitions,
            exposure: exposure.exposure(),
        };
        let result = run(model, &settings, runner)?;
        report.warn_all(model.source_list().iter().flat_map(|list| &list.warnings));
        report.setting("exposure", exposure.name());
        report.setting("samples", self.samples);
        report.setting("partitions", self.partitions);
        report.section("power", &result)?;
        report.paragraph(format!(
            "Simulated: {}. Exposure: {}. {} of each size, with {} of each.",
            model.phrase(),
            exposure.name(),
            counted(self.samples as usize, "sample"),
            counted(self.partitions as usize, "partition")
        ));
        report.paragraph(result.finding());
        let mut grid = Grid::new("rrrr");
        grid.row([
            "events",
            &format!("ln B > {DECISIVE}"),
            "95 % interval",
            "median ln B",
        ]);
        for study in &result.studies {
            grid.row([
                grouped(study.events as u64),
                percent(study.rate),
                span(study.rate_interval),
                format!("{:.1}", study.median_ln_bayes_factor),
            ]);
        }
        report.grid(&grid);
        report.draw(|| [figures::power(&result)]);
        Ok(())
    }
}

pub fn paper_grid(samples: u64, runner: &Runner, report: &mut Report) -> Result<()> {
    let result = paper::run(samples, runner)?;
    report.setting("exposure", "auger");
    report.setting("samples", samples);
    report.setting("partitions", 1);
    report.section("power", &result)?;
    report.paragraph(format!(
        "Simulated: the grid of Khanin & Mortlock (2014), as Auger would see it. How often does \
         ln B pass {DECISIVE}? Each density pools the models of three indices, three smearings \
         and three thresholds; the JSON lists them."
    ));
    let mut grid = Grid::new("rlrrrr");
    grid.row([
        "events",
        "sources/Mpc^3",
        "samples",
        "detected",
        "paper",
        "range of models",
    ]);
    for pooled in &result.pooled {
        let density = pooled.log10_density;
        grid.row([
            pooled.events.to_string(),
            density.map_or("isotropic".into(), |log| format!("10^{log}")),
            grouped(pooled.samples),
            percent(pooled.rate),
            pooled.paper_rate.map(percent).unwrap_or_default(),
            density.map(|_| span(pooled.rate_range)).unwrap_or_default(),
        ]);
    }
    report.grid(&grid);
    report.paragraph("The sources are a clustered mock, not the paper's Las Damas catalogs, so the rates need not agree.");
    report.draw(|| [figures::paper_grid(&result)]);
    Ok(())
}

fn percent(share: f64) -> String {
    format!("{} %", trimmed(100.0 * share, 3))
}

fn span([low, high]: [f64; 2]) -> String {
    format!("{} to {}", trimmed(100.0 * low, 3), percent(high))
}
