//! The tests that are compared with isotropic skies.

use anyhow::Result;
use evstat_core::sky::Direction;
use evstat_core::sky::scan::{Arrivals, Centres, Circles, ClosePairs, SourceFit};
use evstat_core::{Replicated, SimulatedP};

use super::{Excess, Pairs, Scan, Signal};
use crate::runner::{Replicates, Runner};

pub struct Simulation<'a> {
    pub asked: Option<u64>,
    pub budget: f64,
    pub least: u64,
    pub runner: &'a Runner,
}

impl Simulation<'_> {
    /// One sky costs about so many `nanoseconds`, beside its drawing.
    fn run(
        &self,
        stage: &str,
        test: &(impl Replicated<Tally = SimulatedP> + Sync),
        nanoseconds: f64,
    ) -> Result<SimulatedP> {
        let affordable = (self.budget * 1e9 / (nanoseconds + 2e5)) as u64;
        let replicates = Replicates::or_at_most(
            self.asked,
            (affordable / 100 * 100).clamp(self.least, 100_000),
        );
        Ok(self
            .runner
            .replicate_until(stage, test, replicates.stopping_at(50), SimulatedP::hits)?
            .0)
    }
}

pub fn close_pairs(
    arrivals: Arrivals<'_>,
    events: usize,
    angles: &[f64],
    simulate: &Simulation<'_>,
) -> Result<Pairs> {
    let test = ClosePairs::new(
        arrivals,
        angles,
        &mut vec![0.0; ClosePairs::scratch_len(events)],
    )?;
    let tally = simulate.run("Simulating close pairs", &test, (events * events) as f64)?;
    Ok(Pairs {
        angle: test.best.angle,
        observed: test.best.observed,
        expected: test.best.expected,
        p_global: tally.p(),
        angles: angles.into(),
        score: test.counts().iter().map(|count| count.score).collect(),
        tally,
    })
}

impl Scan {
    pub(super) fn circles(
        &self,
        arrivals: Arrivals<'_>,
        radii: &[f64],
        step: f64,
        cost: f64,
        simulate: &Simulation<'_>,
    ) -> Result<Excess> {
        let centres = if self.targets.is_empty() {
            Centres::Grid(step)
        } else {
            Centres::At(&self.targets)
        };
        let mut storage =
            vec![0.0; Circles::storage_len(centres, radii.len(), self.sample.counts.len())];
        let scratch = &mut vec![0.0; Circles::scratch_len(centres, radii.len(), self.events)];
        let scan = simulate.runner.one("Scanning the sky", || {
            Ok(Circles::new(
                arrivals,
                centres,
                radii,
                &mut storage,
                scratch,
            )?)
        })?;
        let (circle, tally) = (
            scan.best,
            simulate.run(
                "Scanning isotropic skies",
                &scan,
                cost + 200.0 * self.events as f64,
            )?,
        );
        // Angles come back from a unit vector with rounding errors.
        let angles = |direction: Direction| {
            [direction.ra(), direction.dec()].map(|angle| (angle * 1e9).round() / 1e9)
        };
        let [ra, dec] = angles(circle.centre);
        Ok(Excess {
            ra,
            dec,
            radius: circle.radius,
            min_energy: self.sample.thresholds[circle.threshold],
            events_above: self.sample.counts[circle.threshold],
            observed: circle.observed,
            expected: circle.expected,
            p_local: libm::exp(circle.ln_p),
            p_global: tally.p(),
            p_interval: tally.interval(),
            simulations: tally.replicates(),
            centroid: angles(circle.centroid),
            circle,
            tally,
            radii: radii.into(),
            least_ln_p: scan.least_ln_p().into(),
        })
    }

    pub(super) fn fit_sources(
        &self,
        arrivals: Arrivals<'_>,
        sources: &[Direction],
        fluxes: &[f64],
        simulate: &Simulation<'_>,
    ) -> Result<Signal> {
        let scratch = &mut vec![0.0; SourceFit::scratch_len(self.events)];
        let fit = simulate.runner.one("Fitting the sources", || {
            Ok(SourceFit::new(arrivals, sources, fluxes, scratch)?)
        })?;
        let tally = simulate.run(
            "Simulating the sources' fit",
            &fit,
            self.events as f64 * (20 * fluxes.len() + 100 * self.sample.counts.len()) as f64,
        )?;
        Ok(Signal {
            sources: fluxes.len(),
            ts: fit.best.ts,
            fraction: fit.best.fraction,
            fraction_error: fit.best.fraction_error,
            width: fit.best.width,
            sources_min_energy: self.sample.thresholds[fit.best.threshold],
            p_sources: tally.p(),
            tally,
        })
    }
}
