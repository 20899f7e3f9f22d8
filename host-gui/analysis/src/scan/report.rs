//! `scan` as a command, a view and a part of the verdict.

use anyhow::{Context as _, Result, ensure};
use evstat_catalog::Catalog;
use evstat_catalog::digits::{
    bounded_p_phrase, bounded_p_text, counted, grouped, p_phrase, p_text, significant,
};
use evstat_catalog::message::Usage;

use super::finding::{degrees, simulated};
use super::{Scan, Settings, figures, run};
use crate::analysis::{About, Analysis, Needs, Tab, View};
use crate::directions::has_directions;
use crate::figure::Figure;
use crate::or_skipped::OrSkipped;
use crate::report::{Grid, Report};
use crate::runner::Runner;
use crate::verdict::{Evidence, Look, Subject, Topic};

/// With more events, a verdict's scan would take minutes.
const MOST_IN_VERDICT: usize = 50_000;

const VIEW: View = View {
    key: "scan",
    title: "Sky scan",
    question: "Where on the sky is there an excess?",
    place: 49,
};

impl Analysis for Settings {
    type Output = Scan;

    const ABOUT: About = About {
        name: "scan",
        summary: "Find where the sky has an excess: circles, close pairs, the dipole and listed sources",
        examples: &[
            "scan --example sky",
            "scan rays.dat --exposure auger-80 --at 201.4,-43 --energies 32:80:1",
            "scan rays.dat --exposure auger-80 --min-energy 38 --sources galaxies.csv",
        ],
        needs: Needs::Directions,
        draws_figures: true,
        tabs: &[Tab::of(VIEW)],
    };

    fn check(&self) -> Result<()> {
        self.grid(false).map(drop)
    }

    fn answer(&self, catalog: &Catalog, runner: &Runner, report: &mut Report) -> Result<Scan> {
        ensure!(
            !catalog.selection.has_region(),
            Usage("a scan compares each circle with the whole sky, so a region would read as an excess: leave it out, and name the place with `at`".into())
        );
        let result = run(catalog, self, false, runner).context(catalog.name.clone())?;
        report.describe(catalog, None);
        report.setting("exposure", result.exposure.name());
        report.warn_all(&result.warnings);
        report.section("scan", &result)?;
        report.finding(result.finding());
        report.grid(&summary(&result));
        report.try_draw(|| figures::all(&result))?;
        Ok(result)
    }

    /// Where the directions are unusable, the sky test says why.
    fn evidence(
        mut self,
        subject: &Subject<'_>,
        runner: &Runner,
    ) -> Result<Option<Box<dyn Evidence>>> {
        let Some(catalog) = subject
            .catalog
            .filter(|catalog| has_directions(catalog) && !catalog.selection.has_region())
        else {
            return Ok(None);
        };
        // A verdict's 100,000 simulations are meant for its tests of times.
        (self.sources, self.simulations) = (None, self.simulations.map(|asked| asked.min(10_000)));
        Ok(Some(Box::new(match catalog.len() {
            ..=MOST_IN_VERDICT => OrSkipped::new(run(catalog, &self, true, runner))?,
            _ => OrSkipped::skipped(
                "too_many_events",
                format!(
                    "over {} it needs the command scan",
                    counted(MOST_IN_VERDICT, "event")
                ),
            ),
        })))
    }
}

impl Evidence for OrSkipped<Scan> {
    fn topic(&self) -> Topic {
        Topic::Directions
    }

    fn looks(&self) -> Vec<Look> {
        let excess = self.done().and_then(|scan| scan.excess.as_ref());
        Vec::from_iter(excess.map(|excess| {
            Look::new("scan", "the scan of the sky", excess.p_global).simulated(excess.simulations)
        }))
    }

    fn sentence(&self, looks: f64) -> Option<String> {
        let scan = self.done()?;
        let excess = scan.excess.as_ref()?;
        Some(scan.claim(
            excess,
            &format!(
                "{} over all tests",
                bounded_p_phrase(excess.p_global * looks, scan.p_is_bound)
            ),
        ))
    }

    fn record(&self, report: &mut Report, _: bool) -> Result<()> {
        if let Some(scan) = self.done().filter(|scan| scan.excess.is_some()) {
            report.warn_all(&scan.warnings);
            let mut grid = Grid::without_headings("ll");
            circle_rows(&mut grid, scan);
            report.grid(&grid);
        }
        report.section("scan", self)
    }

    fn figures(&self, _: &Subject<'_>, _: &Runner) -> Result<Vec<Figure>> {
        let map = self
            .done()
            .and_then(|scan| Some(figures::significance(scan, scan.excess.as_ref()?)));
        Ok(Vec::from_iter(map.transpose()?))
    }
}

fn circle_rows(grid: &mut Grid, scan: &Scan) {
    let Some(excess) = &scan.excess else { return };
    let (l, b) = excess.circle.centre.galactic();
    grid.row([
        "Best circle",
        &format!(
            "{} about RA {:.2}, dec {:.2} (l {l:.1}, b {b:.1})",
            degrees(excess.radius),
            excess.ra,
            excess.dec
        ),
    ]);
    let [observed, all] = [excess.observed, excess.events_above].map(|count| grouped(count as u64));
    grid.row([
        "Events in it",
        &format!(
            "{observed} of {all}{}; {} expected",
            scan.above(excess.min_energy),
            significant(excess.expected, 4)
        ),
    ]);
    grid.row(["Local p", &p_text(excess.p_local)]);
    let global = bounded_p_text(excess.p_global, excess.tally.hits() == 0);
    grid.row([
        "Global p",
        &format!(
            "{global}, from {} isotropic skies",
            grouped(excess.simulations)
        ),
    ]);
}

fn summary(scan: &Scan) -> Grid {
    let mut grid = Grid::without_headings("ll");
    grid.row([
        "Sky exposure",
        &scan.exposure.described(scan.declinations_p),
    ]);
    if let Some(excess) = &scan.excess {
        let centres = match scan.targets.len() {
            0 => "the whole sky".into(),
            count => counted(count, "centre"),
        };
        let radii = if excess.radii.len() == 1 {
            "1 radius".into()
        } else {
            format!("{} radii", excess.radii.len())
        };
        grid.row([
            "Scanned",
            &format!(
                "{centres}, {radii}, {}",
                counted(scan.sample.counts.len(), "energy threshold")
            ),
        ]);
    }
    circle_rows(&mut grid, scan);
    if let Some(signal) = &scan.signal {
        grid.row([
            "Sources",
            &format!(
                "TS {:.2}, fraction {:.4}, width {}; {}",
                signal.ts,
                signal.fraction,
                degrees(signal.width),
                simulated(signal.tally)
            ),
        ]);
    }
    if let Some(pairs) = &scan.pairs {
        let counts = format!(
            "{} within {}; {} expected",
            grouped(pairs.observed),
            degrees(pairs.angle),
            significant(pairs.expected, 4)
        );
        grid.row([
            "Close pairs",
            &format!("{counts}; {}", simulated(pairs.tally)),
        ]);
    }
    if let Some(dipole) = scan.dipole {
        let (name, dec) = dipole.dec.map_or(("First harmonic", String::new()), |dec| {
            ("Dipole", format!(", dec {dec:.0}"))
        });
        grid.row([
            name,
            &format!(
                "{:.3} +- {:.3} towards RA {:.0}{dec}; {}",
                dipole.amplitude,
                dipole.error,
                dipole.ra,
                p_phrase(dipole.p)
            ),
        ]);
    }
    grid
}
