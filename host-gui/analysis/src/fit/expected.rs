//! What a model expects of a catalog: its clock, and how well the events keep to it.

use std::path::Path;
use std::sync::Arc;

use anyhow::{Context as _, Result, bail, ensure};
use evstat_catalog::clock::Clock;
use evstat_catalog::message::Usage;
use evstat_catalog::{Catalog, fault};
use evstat_core::Replicated as _;
use evstat_core::models::{
    Bootstrap, Etas, Fitted, Hits, Knot, MAX_DEGREE, Observed, Omori, Rate, Trend,
};

use super::estimate::Estimate;
use super::sample::{Sample, has_magnitudes};
use super::saved::{Model, Saved};
use super::table::ExpectedTable;
use super::{Against, Kind, Options};
use crate::runner::Runner;
use crate::timeline::Timeline;

/// The bootstrap goes on in rounds, until each of its tests has so many hits.
const ROUND: u64 = 40;
const ENOUGH_HITS: u64 = 20;

pub enum Origin {
    Fitted(Estimate),
    Saved(Model),
    Table { is_absolute: bool },
}

pub struct Expected {
    pub origin: Origin,
    /// As in "the fitted ETAS model".
    pub name: String,
    pub sample: Sample,
    pub clock: Clock,
    pub knots: Vec<Knot>,
    /// For a table, knots at its own rows, which can be far finer than the events.
    rows: Vec<Knot>,
    /// From the bootstrap of a fit, once it has run.
    pub hits: Option<Hits>,
}

impl Expected {
    pub fn fitted(
        kind: Kind,
        options: &Options,
        catalog: &Catalog,
        timeline: &Timeline,
    ) -> Result<Self> {
        let is_seismic = matches!(kind, Kind::Omori | Kind::Etas) || has_magnitudes(catalog);
        let mut sample = Sample::new(timeline, is_seismic);
        let estimate =
            Estimate::new(kind, options, catalog, &mut sample).context(catalog.name.clone())?;
        let (mut knots, observed) = (Vec::new(), sample.observed()?);
        match &estimate {
            Estimate::Trend(fit, ..) => fit.model.rescale(&observed, |knot| knots.push(knot)),
            Estimate::Omori(fit) => fit.model.rescale(&observed, |knot| knots.push(knot)),
            Estimate::Etas(fit, _) => fit.model.rescale(&observed, |knot| knots.push(knot))?,
        };
        let name = match kind {
            Kind::Steady => "the fitted steady rate",
            Kind::Trend => "the fitted trend",
            Kind::Omori => "the fitted Omori law",
            Kind::Etas => "the fitted ETAS model",
        };
        Self::checked(
            Origin::Fitted(estimate),
            name.into(),
            sample,
            knots,
            timeline,
        )
    }

    /// None if a steady rate is expected.
    pub fn of(against: &Against, catalog: &Catalog, timeline: &Timeline) -> Result<Option<Self>> {
        let (options, needs_table) = (&against.options, || {
            Usage("`absolute` is for a table: leave it out".into())
        });
        if let Some(kind) = against.kind() {
            ensure!(!against.absolute, needs_table());
            return Self::fitted(kind, options, catalog, timeline).map(Some);
        }
        if let Some(name) = options
            .given()
            .find(|&name| name != "history_from" || against.against.is_none())
        {
            bail!(Usage(format!(
                "`{name}` is for a model that is fitted: name one with `against`, or leave it out"
            )));
        }
        let Some(path) = &against.against else {
            return Ok(None);
        };
        let given = || -> Result<Self> {
            if !path.exists() {
                let column = catalog.table.find(&path.to_string_lossy()).map_err(|_| {
                    Usage("it is no model, file or column: give steady, trend, omori, etas, a saved fit or a table".into())
                })?;
                let name = format!("the column {}", catalog.table.label(column));
                return Self::of_table(
                    ExpectedTable::of_column(catalog, column)?,
                    name,
                    against.absolute,
                    timeline,
                );
            }
            match Saved::parse(&head(path)?, catalog.clock.unit)? {
                Some(_) if against.absolute => bail!(needs_table()),
                Some(saved) => Self::of_saved(saved, path, options, catalog, timeline),
                None => {
                    let (table, name) = (
                        ExpectedTable::read(path, catalog.clock.unit)?,
                        format!("the table {}", path.display()),
                    );
                    Self::of_table(table, name, against.absolute, timeline)
                }
            }
        };
        given()
            .map(Some)
            .with_context(|| format!("`against {}`", path.display()))
    }

    fn of_saved(
        saved: Saved,
        path: &Path,
        options: &Options,
        catalog: &Catalog,
        timeline: &Timeline,
    ) -> Result<Self> {
        let (mut sample, mut knots) = (Sample::new(timeline, saved.in_days), Vec::new());
        let (take, span) = (|knot| knots.push(knot), sample.span());
        let trend = |given: &[f64], range| {
            Trend::new(
                std::array::from_fn::<_, { MAX_DEGREE + 1 }, _>(|term| {
                    given.get(term).copied().unwrap_or(0.0)
                }),
                range,
            )
        };
        match saved.model {
            Model::Steady { rate } => trend(&[rate.ln()], span)?.rescale(&sample.observed()?, take),
            Model::Trend {
                ref coefficients,
                range,
            } => {
                let [start, end] = range.map(|time| sample.place(time));
                let reach = 0.05 * (end - start);
                ensure!(
                    start - reach <= span[0] && span[1] <= end + reach,
                    uncovered(
                        "a trend says nothing far outside the times that it was fitted to",
                        range,
                        timeline.clock
                    )
                );
                trend(coefficients, [start, end])?.rescale(&sample.observed()?, take)
            }
            Model::Omori { k, c, p, mainshock } => {
                let place = sample.place(mainshock);
                ensure!(
                    place <= span[0] + 1e-3 * c,
                    fault!(
                        "not_covered",
                        "its mainshock, at {}, lies in the window: let `start` follow it",
                        timeline.clock.time(mainshock)
                    )
                );
                Omori::new(k, c, p, place)?.rescale(&sample.observed()?, take)
            }
            Model::Etas {
                mu,
                k,
                c,
                alpha,
                p,
                reference_mag,
            } => {
                sample.add_magnitudes(catalog, reference_mag, options.history_from.as_ref())?;
                Etas::new(mu, k, c, alpha, p)?.rescale(&sample.observed()?, take)?
            }
        };
        let name = format!("the saved fit {}", path.display());
        Self::checked(Origin::Saved(saved.model), name, sample, knots, timeline)
    }

    fn of_table(
        mut table: ExpectedTable,
        name: String,
        is_absolute: bool,
        timeline: &Timeline,
    ) -> Result<Self> {
        let (sample, mut knots) = (Sample::new(timeline, false), Vec::new());
        let ([start, end], last) = (sample.span(), table.rows.len() - 1);
        let range = [table.rows[0][0], table.rows[last][0]];
        table
            .rows
            .iter_mut()
            .for_each(|row| row[0] = sample.place(row[0]));
        // The ends may be written with fewer digits than the events, or be dithered.
        let slack = f64::max(
            1e-6 * (end - start),
            timeline
                .resolution
                .filter(|_| timeline.dithered)
                .unwrap_or(0.0),
        );
        ensure!(
            table.rows[0][0] <= start + slack && end - slack <= table.rows[last][0],
            uncovered("it does not cover the window", range, timeline.clock)
        );
        (table.rows[0][0], table.rows[last][0]) =
            (table.rows[0][0].min(start), table.rows[last][0].max(end));
        let total = table
            .rate()?
            .rescale(&sample.observed()?, |knot| knots.push(knot));
        if !is_absolute && total > 0.0 {
            let factor = sample.counted().len() as f64 / total;
            for knot in &mut knots {
                (knot.expected, knot.rate_at_event) = (
                    factor * knot.expected,
                    knot.rate_at_event.map(|rate| factor * rate),
                );
            }
        }
        let is_watched = |time: &f64| {
            let holder = sample.stretches.get(
                sample
                    .stretches
                    .partition_point(|stretch| stretch.end < *time),
            );
            holder.is_some_and(|stretch| stretch.start <= *time)
        };
        let parts = if table.rows.len() > 100_000 { 1 } else { 4 };
        let times = table.rows.windows(2).flat_map(|pair| {
            (0..parts).map(|part| {
                pair[0][0] + (pair[1][0] - pair[0][0]) * f64::from(part) / f64::from(parts)
            })
        });
        let (times, mut rows) = (Vec::from_iter(times.filter(is_watched)), Vec::new());
        table
            .rate()?
            .rescale(&Observed::new(&times, &sample.stretches)?, |knot| {
                rows.push(knot)
            });
        Ok(Self {
            rows,
            ..Self::checked(Origin::Table { is_absolute }, name, sample, knots, timeline)?
        })
    }

    fn checked(
        origin: Origin,
        name: String,
        sample: Sample,
        knots: Vec<Knot>,
        timeline: &Timeline,
    ) -> Result<Self> {
        let clock = timeline.clock;
        let mut impossible = knots
            .iter()
            .filter(|knot| knot.rate_at_event.is_some_and(|rate| rate <= 0.0));
        if let Some(first) = impossible.next() {
            bail!(fault!(
                "unexpected_event",
                "it expects no event at {}, where one came ({} such in all): correct it, or leave that time out with `gap`",
                clock.time(sample.catalog_time(first.time)),
                1 + impossible.count()
            ));
        }
        let own = Self {
            origin,
            name,
            sample,
            clock,
            knots,
            rows: Vec::new(),
            hits: None,
        };
        ensure!(
            (1e-100..1e100).contains(&own.total()),
            fault!(
                "cannot_analyse",
                "{} expects {:e} events in the window: fit on stretches at both its ends",
                own.name,
                own.total()
            )
        );
        Ok(own)
    }

    /// The events expected in the window.
    pub fn total(&self) -> f64 {
        self.knots.last().map_or(0.0, |last| last.expected)
    }

    /// As [`Timeline::pattern`].
    pub fn pattern(&self) -> Vec<[f64; 2]> {
        let knots = if self.rows.is_empty() {
            &self.knots
        } else {
            &self.rows
        };
        knots
            .iter()
            .map(|knot| [knot.time / self.sample.scale, knot.expected])
            .collect()
    }

    /// The knots that are events.
    pub fn events(&self) -> impl Iterator<Item = &Knot> + Clone {
        self.knots
            .iter()
            .filter(|knot| knot.rate_at_event.is_some())
    }

    /// Whether the number of events is a test of it too, as it was not fitted to them.
    pub fn is_absolute(&self) -> bool {
        matches!(
            self.origin,
            Origin::Saved(_) | Origin::Table { is_absolute: true }
        )
    }

    /// Whether it was fitted to part of the window only.
    pub fn is_extrapolated(&self) -> bool {
        matches!(self.origin, Origin::Fitted(Estimate::Trend(_, _, Some(_))))
    }

    /// The replicates that take about as long as a fit to `budget` events, from `least` to 999.
    pub fn replicates_within(&self, budget: usize, least: usize) -> u64 {
        (budget / self.sample.times.len()).clamp(least, 999) as u64
    }

    /// Simulates up to so many catalogs from a fit, and fits each again. Unless it must make `all`,
    /// it stops once every p-value is plainly large (Besag & Clifford's rule).
    pub fn calibrate(&mut self, most: u64, all: bool, runner: &Runner) -> Result<()> {
        let fitted = match &self.origin {
            Origin::Fitted(Estimate::Trend(_, Some(0), None)) => return Ok(()),
            Origin::Fitted(Estimate::Trend(fit, degree, on)) => {
                Fitted::Trend(fit.model, *degree, on.as_deref())
            }
            Origin::Fitted(Estimate::Omori(fit)) => Fitted::Omori(fit.model),
            Origin::Fitted(Estimate::Etas(fit, _)) => Fitted::Etas(fit.model),
            _ => return Ok(()),
        };
        let scratch = || vec![0.0; Bootstrap::scratch_len(self.sample.times.len())];
        let Ok(bootstrap) =
            Bootstrap::new(fitted, self.sample.observed()?, &self.knots, &mut scratch())
        else {
            return Ok(());
        };
        let (mut hits, mut done) = (Hits::default(), 0);
        let fewest = |hits: &Hits| {
            hits.times
                .hits()
                .min(hits.waits.hits())
                .min(hits.background.hits())
        };
        while done < most && (all || fewest(&hits) < ENOUGH_HITS) {
            let round = if all {
                most
            } else {
                ROUND.max(done / 2).min(most - done)
            };
            let each = runner.map(
                "Fitting simulated catalogs",
                round,
                scratch,
                |scratch, index| {
                    Ok(bootstrap.replicate(
                        runner.seed,
                        done + index..done + index + 1,
                        &mut [],
                        scratch,
                    )?)
                },
            )?;
            (hits, done) = (
                each.into_iter().fold(hits, |sum, one| sum + one),
                done + round,
            );
        }
        // Fits that fail so often say nothing of those that do not.
        self.hits = (2 * hits.times.replicates() >= done).then_some(hits);
        Ok(())
    }

    /// The events on the model's clock.
    pub fn rescale(self, timeline: &Timeline) -> Timeline {
        timeline.rescaled(Arc::new(self))
    }
}

fn uncovered(complaint: &str, [start, end]: [f64; 2], clock: Clock) -> evstat_catalog::Error {
    fault!(
        "not_covered",
        "{complaint}. It runs from {} to {}: keep `start` and `end` within that",
        clock.time(start),
        clock.time(end)
    )
}

/// Enough of a file to hold a saved fit.
pub fn head(path: &Path) -> Result<Vec<u8>> {
    use std::io::Read as _;
    let mut bytes = Vec::new();
    std::fs::File::open(path)
        .and_then(|file| file.take(1 << 16).read_to_end(&mut bytes))
        .context("cannot read it")?;
    Ok(bytes)
}
