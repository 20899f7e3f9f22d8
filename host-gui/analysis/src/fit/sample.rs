//! A catalog's events as the models see them: in real time from the window's origin.

use anyhow::{Context as _, Result, ensure};
use evstat_catalog::calendar::SECONDS_PER_DAY;
use evstat_catalog::digits::counted;
use evstat_catalog::message::Usage;
use evstat_catalog::precise::Precise;
use evstat_catalog::{Catalog, Role, Span, Time, Warning, fault, warning};
use evstat_core::models::{Observed, Stretch};

use crate::timeline::Timeline;

/// So small a share of the events may lack a magnitude.
const MOST_MISSING: f64 = 0.1;

pub struct Sample {
    origin: Precise,
    /// The models' units of time in one of the catalog's.
    pub scale: f64,
    pub is_in_days: bool,
    /// The history, and then the counted events.
    pub times: Vec<f64>,
    pub history: usize,
    /// One for each time, above the reference. Empty until they are asked for.
    pub magnitudes: Vec<f64>,
    pub stretches: Vec<Stretch>,
    pub warnings: Vec<Warning>,
}

/// Whether the events have the magnitudes and the unit of time of earthquakes.
pub fn has_magnitudes(catalog: &Catalog) -> bool {
    let known = catalog
        .values(Role::Magnitude)
        .unwrap_or_default()
        .iter()
        .filter(|m| !m.is_nan());
    catalog.bins.is_none() && known.count() as f64 >= (1.0 - MOST_MISSING) * catalog.len() as f64
}

impl Sample {
    /// In days if that is asked for, and the catalog's unit is known.
    pub fn new(timeline: &Timeline, in_days: bool) -> Self {
        let days = timeline
            .clock
            .unit
            .seconds()
            .filter(|_| in_days)
            .map(|unit| unit / SECONDS_PER_DAY);
        let (scale, window) = (days.unwrap_or(1.0), timeline.window());
        let mut stretches = window.stretches();
        for stretch in &mut stretches {
            (stretch.start, stretch.end) = (scale * stretch.start, scale * stretch.end);
        }
        let place = |&live: &f64| {
            // Rounding must not carry an event past the end of its stretch.
            let time = scale * window.elapsed(live);
            let holder = stretches
                .partition_point(|stretch| stretch.start <= time)
                .saturating_sub(1);
            time.min(stretches[holder].end)
        };
        let first = timeline.first_bounds.then_some(stretches[0].start);
        Self {
            origin: window.origin(),
            scale,
            is_in_days: days.is_some(),
            times: first
                .into_iter()
                .chain(timeline.events().times().iter().map(place))
                .collect(),
            history: usize::from(timeline.first_bounds),
            magnitudes: Vec::new(),
            stretches,
            warnings: Vec::new(),
        }
    }

    pub fn observed(&self) -> Result<Observed<'_>> {
        Ok(Observed::with_history(
            &self.times,
            &self.magnitudes,
            self.history,
            &self.stretches,
        )?)
    }

    pub fn counted(&self) -> &[f64] {
        &self.times[self.history..]
    }

    /// The window's start and end.
    pub fn span(&self) -> [f64; 2] {
        [
            self.stretches[0].start,
            self.stretches[self.stretches.len() - 1].end,
        ]
    }

    /// A time of the catalog on the models' axis.
    pub fn place(&self, time: impl Into<Precise>) -> f64 {
        self.scale * time.into().since(self.origin)
    }

    pub fn catalog_time(&self, place: f64) -> f64 {
        let time = self.origin.plus(place / self.scale).high;
        // A time of zero comes back from `place` as a rounding error.
        let is_zero = time.abs() <= 4.0 * f64::EPSILON * self.origin.high.abs();
        if is_zero { 0.0 } else { time }
    }

    /// Adds the magnitudes, and the events from `from` to the start.
    pub fn add_magnitudes(
        &mut self,
        catalog: &Catalog,
        reference: f64,
        from: Option<&Time>,
    ) -> Result<()> {
        let own = catalog
            .required(Role::Magnitude)
            .context("etas needs magnitudes")?;
        ensure!(
            has_magnitudes(catalog),
            fault!(
                "missing_column",
                "etas needs magnitudes, and over a tenth of the events lack one: leave those out with `min_mag`"
            )
        );
        let earlier = match from {
            Some(_) => self.earlier(catalog, from)?,
            None => Vec::new(),
        };
        if let (Some(from), []) = (from, &earlier[..]) {
            self.warnings.push(warning!(
                "unused_setting",
                "`history_from` has no effect: the file has no selected event from {from} to the start."
            ));
        }
        let magnitudes = earlier
            .iter()
            .map(|&(_, magnitude)| magnitude)
            .chain(own[..self.times.len()].iter().copied());
        let missing = magnitudes
            .clone()
            .filter(|magnitude| magnitude.is_nan())
            .count();
        if missing > 0 {
            self.warnings.push(warning!(
                "missing_values",
                "For lack of a magnitude, {} are taken to have the reference magnitude, {reference}. \
                 `min_mag` would leave them out.",
                counted(missing, "event")
            ));
        }
        self.magnitudes = magnitudes
            .map(|m| if m.is_nan() { 0.0 } else { m - reference })
            .collect();
        self.times
            .splice(..0, earlier.iter().map(|&(time, _)| time));
        self.history += earlier.len();
        Ok(())
    }

    /// The place and the magnitude of each event that the selection would take but for its start.
    pub fn earlier(&self, catalog: &Catalog, from: Option<&Time>) -> Result<Vec<(f64, f64)>> {
        let Some(start) = catalog.bounds.precise_start() else {
            return Ok(Vec::new());
        };
        if let Some(text) = from {
            ensure!(
                text.resolve(catalog.clock.unit)? < start,
                Usage(format!("`history_from {text}` must come before `start`"))
            );
        }
        if catalog.left_out.outside_window == 0 {
            return Ok(Vec::new());
        }
        let mut selection = catalog.selection.clone();
        selection.start = from.cloned();
        let wider = catalog.reselect(&catalog.options, &selection)?;
        let magnitudes = wider
            .values(Role::Magnitude)
            .unwrap_or_default()
            .iter()
            .copied();
        let events = wider
            .precise_times()
            .zip(magnitudes)
            .take_while(|(time, _)| *time < start);
        Ok(events
            .map(|(time, magnitude)| (self.place(time).min(self.span()[0]), magnitude))
            .collect())
    }

    /// The parts of the stretches, and the events, that lie in the `spans`.
    pub fn within(&self, spans: &[Span], catalog: &Catalog) -> Result<(Vec<Stretch>, Vec<f64>)> {
        let mut places = Vec::new();
        for Span(from, to) in spans {
            let [start, end] = [
                from.resolve(catalog.clock.unit)?,
                to.resolve(catalog.clock.unit)?,
            ]
            .map(|time| self.place(time));
            ensure!(
                start < end,
                Usage(format!("`fit_on {from},{to}` must end after it starts"))
            );
            places.push([start, end]);
        }
        places.sort_by(|a, b| a[0].total_cmp(&b[0]));
        ensure!(
            places.is_sorted_by(|a, b| a[1] <= b[0]),
            Usage("the stretches of `fit_on` overlap: join them".into())
        );
        let clipped = places.iter().flat_map(|&[start, end]| {
            self.stretches
                .iter()
                .copied()
                .filter_map(move |mut stretch| {
                    (stretch.start, stretch.end) = (stretch.start.max(start), stretch.end.min(end));
                    (stretch.start < stretch.end).then_some(stretch)
                })
        });
        let stretches = Vec::from_iter(clipped);
        ensure!(
            !stretches.is_empty(),
            Usage("`fit_on` holds no observed time: move it into the window".into())
        );
        let is_inside = |time: &f64| {
            places
                .iter()
                .any(|&[start, end]| start < *time && *time < end)
        };
        Ok((
            stretches,
            self.counted().iter().copied().filter(is_inside).collect(),
        ))
    }
}
