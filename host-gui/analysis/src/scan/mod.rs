//! Where on the sky is there an excess? Circles, close pairs, the dipole and listed sources.

mod figures;
mod finding;
mod report;
mod sample;
mod settings;
mod simulation;

use std::f64::consts::FRAC_1_SQRT_2;

use anyhow::{Context as _, Result, ensure};
use evstat_catalog::digits::{counted, significant};
use evstat_catalog::message::Usage;
use evstat_catalog::{Catalog, Role, Warning, fault, warning};
use evstat_core::SimulatedP;
use evstat_core::sky::Direction;
use evstat_core::sky::scan::{Arrivals, Circle};
use serde::Serialize;

use crate::directions::{directions, repeats_warning};
use crate::exposure::{ExposureCheck, ExposureChoice};
use crate::figure::sky::Frame;
use crate::runner::Runner;
use sample::{Sample, Thresholds};
pub use settings::{Point, Settings, Values};
use simulation::{Simulation, close_pairs};

/// The radii of a verdict's scan, which cost no more than one does.
const QUICK_RADII: [f64; 8] = [1.0, 2.0, 3.0, 5.0, 8.0, 12.0, 18.0, 27.0];
/// The most circles of one scan: centres times radii times thresholds.
const MOST_CIRCLES: f64 = 2e9;
/// More events have too many pairs to count in each simulated sky.
const MOST_FOR_PAIRS: usize = 20_000;

/// The `scan` section of the output.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Scan {
    pub events: usize,
    /// Whether no exposure was given, and the declinations do not fit an all-sky instrument. All
    /// results are then absent.
    pub exposure_needed: bool,
    /// The p-value of that fit. Absent if the exposure is known.
    pub declinations_p: Option<f64>,
    /// The most significant circle.
    #[serde(flatten)]
    pub excess: Option<Excess>,
    /// The fit of the sources, if there is a list.
    #[serde(flatten)]
    pub signal: Option<Signal>,
    pub pairs: Option<Pairs>,
    pub dipole: Option<Dipole>,
    /// The least global p-value of the tests, times their number.
    pub p: Option<f64>,
    pub p_is_bound: bool,
    pub alpha: f64,
    #[serde(skip)]
    sample: Sample,
    #[serde(skip)]
    exposure: ExposureChoice,
    /// The centres, unless the scan is blind.
    #[serde(skip)]
    targets: Vec<Direction>,
    #[serde(skip)]
    energy_unit: Option<String>,
    #[serde(skip)]
    frame: Frame,
    #[serde(skip)]
    warnings: Vec<Warning>,
}

/// The circle with the least local p-value. Angles are in degrees.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Excess {
    pub ra: f64,
    pub dec: f64,
    pub radius: f64,
    pub min_energy: Option<f64>,
    /// The events from that energy, on the whole sky.
    pub events_above: usize,
    pub observed: usize,
    pub expected: f64,
    pub p_local: f64,
    pub p_global: f64,
    /// The 95 % interval of the simulated p-value.
    pub p_interval: [f64; 2],
    pub simulations: u64,
    /// The mean right ascension and declination of the events inside.
    pub centroid: [f64; 2],
    #[serde(skip)]
    circle: Circle,
    #[serde(skip)]
    tally: SimulatedP,
    #[serde(skip)]
    radii: Vec<f64>,
    /// At any centre, for each radius of each threshold in turn.
    #[serde(skip)]
    least_ln_p: Vec<f64>,
}

/// A signal from the sources, on top of an isotropic sky.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Signal {
    pub sources: usize,
    pub ts: f64,
    pub fraction: f64,
    pub fraction_error: f64,
    pub width: f64,
    pub sources_min_energy: Option<f64>,
    /// It allows for the choice of width and threshold.
    pub p_sources: f64,
    #[serde(skip)]
    tally: SimulatedP,
}

/// The pairs of events within the angle of their clearest excess.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Pairs {
    pub angle: f64,
    pub observed: u64,
    pub expected: f64,
    pub p_global: f64,
    pub angles: Vec<f64>,
    /// The excess at each, about in standard deviations.
    pub score: Vec<f64>,
    #[serde(skip)]
    tally: SimulatedP,
}

/// A dipole, or without `dec` its first harmonic in right ascension.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Dipole {
    pub amplitude: f64,
    pub error: f64,
    pub ra: f64,
    pub dec: Option<f64>,
    pub p: f64,
}

/// A verdict `is_quick`: it takes fewer circles, and no other test.
fn run(catalog: &Catalog, settings: &Settings, is_quick: bool, runner: &Runner) -> Result<Scan> {
    let (radii, step) = settings.grid(is_quick)?;
    let found = directions(catalog)?;
    ensure!(
        found.events.len() >= 3,
        fault!(
            "too_few_events",
            "too few directions: a scan has {}, and needs at least 3: give a longer catalog or a wider selection",
            found.events.len()
        )
    );
    let listed = settings
        .sources
        .as_deref()
        .map(sample::sources)
        .transpose()
        .context("cannot use the list of `sources`")?;
    let thresholds = match &settings.energies {
        Some(given) => Thresholds::Given(&given.numbers),
        None if listed.is_some()
            || (!is_quick
                && catalog
                    .energy_limits()
                    .iter()
                    .any(|limit| limit.0 == "min_energy")) =>
        {
            Thresholds::None
        }
        None => Thresholds::Ladder(if is_quick { 0.5 } else { FRAC_1_SQRT_2 }),
    };
    let sample = Sample::new(catalog, &found, thresholds)?;
    let targets = match (settings.at, &listed) {
        (Some(Point([ra, dec])), _) => vec![Direction::from_equatorial(ra, dec)?],
        (None, Some((sources, _))) if !is_quick => sources.directions.clone(),
        _ => Vec::new(),
    };
    let (rings, centres) = if targets.is_empty() {
        (180.0 / step, 41_253.0 / (step * step))
    } else {
        (targets.len() as f64, 0.0)
    };
    let circles = centres.max(20.0 * rings) * (radii.len() * sample.counts.len()) as f64;
    ensure!(
        circles <= MOST_CIRCLES,
        Usage(format!(
            "the scan has {} circles, and takes at most {MOST_CIRCLES:e}: give a coarser `grid`, or fewer `radii` or `energies`",
            significant(circles, 2)
        ))
    );
    let exposure = ExposureChoice::given(settings.exposure.as_deref())?;
    exposure.check_seen(catalog, &found)?;
    let check = ExposureCheck::new(catalog, settings.exposure.is_some(), &found.directions)?;
    let mut warnings = [found.warnings.clone(), sample.warnings.clone()].concat();
    warnings.extend(repeats_warning(catalog, &found));
    warnings.extend(
        listed
            .iter()
            .flat_map(|(sources, _)| &sources.warnings)
            .map(|warning| warning!("in_sources", "In `sources`: {warning}")),
    );
    let mut scan = Scan {
        events: sample.directions.len(),
        exposure_needed: check.is_needed,
        declinations_p: check.declinations_p,
        excess: None,
        signal: None,
        pairs: None,
        dipole: None,
        p: None,
        p_is_bound: false,
        alpha: settings.alpha,
        sample,
        exposure,
        targets,
        energy_unit: catalog.stated_unit(Role::Energy).map(Into::into),
        frame: settings.frame,
        warnings,
    };
    if scan.exposure_needed {
        return Ok(scan);
    }

    let (arrivals, events) = (scan.arrivals()?, scan.events as f64);
    // Each test's simulations take about so many seconds of one processor.
    let budget = if is_quick { 2.0 } else { 20.0 };
    let simulate = Simulation {
        asked: settings.simulations,
        budget,
        least: (crate::verdict::MOST_LOOKS * 2.0 / settings.alpha)
            .ceil()
            .min(1e5) as u64,
        runner,
    };
    let groups = radii
        .chunks(8)
        .map(|group| 1.5 * rings + 40.0 * rings * group[group.len() - 1] / 90.0);
    let excess = scan.circles(
        arrivals,
        &radii,
        step,
        events * groups.sum::<f64>() + 0.15 * circles,
        &simulate,
    )?;
    let (mut signal, mut pairs, mut dipole) = (None, None, None);
    if let Some((sources, fluxes)) = listed.as_ref().filter(|_| !is_quick) {
        signal = Some(scan.fit_sources(arrivals, &sources.directions, fluxes, &simulate)?);
    }
    // Who names a point or a list asks about that, and not about the whole sky.
    if !is_quick && scan.targets.is_empty() {
        let found = arrivals.dipole();
        dipole = Some(Dipole {
            amplitude: found.amplitude,
            error: found.error,
            ra: found.ra,
            dec: found.dec,
            p: found.p,
        });
        pairs = (scan.events <= MOST_FOR_PAIRS)
            .then(|| close_pairs(arrivals, scan.events, &radii, &simulate))
            .transpose()?;
        if pairs.is_none() {
            scan.warnings.push(warning!(
                "test_cannot_run",
                "Close pairs are not counted among over {}.",
                counted(MOST_FOR_PAIRS, "event")
            ));
        }
    }
    (scan.excess, scan.signal, scan.pairs, scan.dipole) = (Some(excess), signal, pairs, dipole);
    let tests = scan.tests();
    if let Some(&(p, is_bound)) = tests.iter().min_by(|a, b| a.0.total_cmp(&b.0)) {
        (scan.p, scan.p_is_bound) = (Some((p * tests.len() as f64).min(1.0)), is_bound);
    }
    if settings.exposure.is_some() && scan.p.is_some_and(|p| p <= settings.alpha) {
        let misfit = scan.exposure.misfit(&found.directions)?;
        scan.warnings.extend(misfit);
    }
    Ok(scan)
}

impl Settings {
    /// The radii, and the step between the centres.
    fn grid(&self, is_quick: bool) -> Result<(Vec<f64>, f64)> {
        let radii = match &self.radii {
            Some(given) => given.numbers.clone(),
            None if is_quick => QUICK_RADII.into(),
            None => (1..=30).map(f64::from).collect(),
        };
        let most = evstat_core::sky::scan::MAX_RADII;
        ensure!(
            radii.len() <= most && radii.iter().all(|radius| (1e-4..=90.0).contains(radius)),
            Usage(format!(
                "`radii` takes at most {most} values, each from 0.0001 to 90 degrees"
            ))
        );
        let step = self.grid.unwrap_or(1.0);
        ensure!(
            (0.05..=30.0).contains(&step),
            Usage("`grid` must be from 0.05 to 30 degrees".into())
        );
        Ok((radii, step))
    }
}

impl Scan {
    fn arrivals(&self) -> Result<Arrivals<'_>> {
        Ok(Arrivals::new(
            &self.sample.directions,
            &self.sample.counts,
            self.exposure.exposure(),
        )?)
    }

    /// The global p-value of each test, and whether it is only a bound.
    fn tests(&self) -> Vec<(f64, bool)> {
        let tallies = [
            self.excess.as_ref().map(|it| it.tally),
            self.signal.as_ref().map(|it| it.tally),
            self.pairs.as_ref().map(|it| it.tally),
        ];
        let simulated = tallies
            .into_iter()
            .flatten()
            .map(|tally| (tally.p(), tally.hits() == 0));
        simulated
            .chain(self.dipole.map(|dipole| (dipole.p, false)))
            .collect()
    }
}
