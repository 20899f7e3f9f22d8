//! Which periods a catalog can show, and which are tried.

use anyhow::{Result, bail, ensure};
use evstat_catalog::calendar::{SECONDS_PER_DAY, SECONDS_PER_YEAR};
use evstat_catalog::clock::Clock;
use evstat_catalog::digits::{counted, significant};
use evstat_catalog::message::Usage;
use evstat_catalog::{Catalog, Duration, Role, Warning, fault, warning};
use evstat_core::period::Statistic;

use super::Settings;
use crate::timeline::Timeline;

/// A search that was not given a range reaches so many times the mean rate,
const RATES: f64 = 20.0;
/// but has no more independent frequencies than this.
const USUAL_FREQUENCIES: f64 = 1e5;
/// The independent frequencies times the square of the harmonics: about a minute's work.
const MOST_WORK: f64 = 4e8;
/// The H-test of a search gets as many harmonics as this much work allows, and at least two.
const USUAL_WORK: f64 = 1e6;
/// The Earth's speed over that of light, and the seconds that light takes to cross its orbit.
const ORBIT: [f64; 2] = [1e-4, 1000.0];

pub struct Limits {
    pub clock: Clock,
    /// That of the clock or the bins, or 0.
    step: f64,
    /// A longer step to which some of the times are rounded, and how many.
    partial_step: Option<(f64, usize)>,
    span: f64,
    rate: f64,
    needs_barycentring: bool,
}

/// What to try.
pub struct Plan {
    pub period: Option<f64>,
    /// Of frequencies.
    pub range: Option<[f64; 2]>,
    pub calendar: Vec<(&'static str, f64)>,
    pub statistic: Statistic,
    /// No harmonic that is shorter than two of these counts.
    pub step: f64,
    pub warnings: Vec<Warning>,
}

/// A grid that times only lie near, and never share a tick of, comes from the source or the sessions.
fn clock_step(catalog: &Catalog, timeline: &Timeline) -> Option<f64> {
    let (step, times) = (catalog.step()?, catalog.values(Role::Time)?);
    let noise = 16.0 * f64::EPSILON * times[0].abs().max(times[times.len() - 1].abs());
    let is_whole = |wait: f64| (wait - (wait / step).round() * step).abs() <= noise + 1e-6 * step;
    (timeline.dithered || times.windows(2).all(|pair| is_whole(pair[1] - pair[0]))).then_some(step)
}

/// Times that are known only to the day, among better ones, would show the day as a period.
fn partial_step(catalog: &Catalog, step: f64) -> Option<(f64, usize)> {
    let (times, unit) = (
        catalog
            .values(Role::Time)
            .filter(|_| catalog.bins.is_none())?,
        catalog.clock.unit,
    );
    let is_dated = unit.mjd(0.0).is_some() && unit.seconds() <= Some(SECONDS_PER_DAY);
    let seconds = unit.seconds().filter(|_| is_dated);
    let mut lengths = Vec::from_iter(
        seconds
            .into_iter()
            .flat_map(|unit| [SECONDS_PER_DAY, 3600.0, 60.0, 1.0].map(|length| length / unit)),
    );
    lengths.extend([1.0, 0.1, 0.01]);
    lengths.sort_by(|a, b| b.total_cmp(a));
    let (count, blur) = (
        times.len() as f64,
        step.max(4.0 * f64::EPSILON * times.last()?.abs()),
    );
    lengths
        .into_iter()
        .filter(|&length| length > 4.0 * blur)
        .find_map(|length| {
            let whole = times
                .iter()
                .filter(|&&time| (time - (time / length).round() * length).abs() < 0.5 * blur)
                .count();
            let expected = count * blur / length;
            (whole as f64 - expected > 5.0 * expected.sqrt() + f64::max(2.0, 0.5 * count.sqrt()))
                .then_some((length, whole))
        })
}

impl Limits {
    pub fn new(catalog: &Catalog, timeline: &Timeline, span: f64) -> Self {
        let step = catalog
            .bins
            .as_ref()
            .map_or(clock_step(catalog, timeline), |bins| Some(bins.usual_width))
            .unwrap_or(0.0);
        let gaps: f64 = timeline
            .window()
            .gaps()
            .iter()
            .map(|gap| gap.end - gap.start)
            .sum();
        let is_barycentric = catalog
            .clock
            .scale
            .is_some_and(|scale| ["TDB", "TCB"].contains(&scale.name()));
        Self {
            clock: timeline.clock.real(),
            step,
            partial_step: partial_step(catalog, step),
            span,
            rate: catalog.len() as f64
                / (timeline.window().end() - timeline.window().start() - gaps),
            needs_barycentring: !is_barycentric && catalog.values(Role::Latitude).is_none(),
        }
    }

    fn checked(&self, name: &str, period: Duration) -> Result<f64> {
        let (period, clock) = (period.resolve(self.clock)?, self.clock);
        let shown = clock.duration(period);
        ensure!(
            period <= self.span,
            Usage(format!(
                "{shown} in `{name}` is beyond the window of {}, which must hold a whole cycle: give a shorter period",
                clock.duration(self.span)
            ))
        );
        ensure!(
            period >= 2.0 * self.step,
            Usage(format!(
                "{shown} in `{name}` is below two steps of the clock, whose step is {}, so the times cannot show it: give at least {}",
                clock.duration(self.step),
                clock.duration(2.0 * self.step)
            ))
        );
        ensure!(
            period > 2e-12 * self.span,
            Usage(format!(
                "{shown} in `{name}` makes over 5e11 cycles, whose phases the times cannot hold: give a longer period, or a shorter window"
            ))
        );
        Ok(period)
    }

    /// The H-test gets at most so many harmonics.
    pub fn plan(&self, settings: &Settings, most_harmonics: usize) -> Result<Plan> {
        let period = settings
            .period
            .map(|period| self.checked("period", period))
            .transpose()?;
        let step = self.partial_step.map_or(self.step, |(step, _)| step);
        let (mut calendar, mut warnings) = (Vec::new(), Vec::new());
        let range = match settings.periods[..] {
            _ if period.is_some() => None,
            [one, other] => {
                let (one, other) = (
                    self.checked("periods", one)?,
                    self.checked("periods", other)?,
                );
                ensure!(
                    one < other,
                    Usage("`periods` takes the shorter period first, and then a longer one".into())
                );
                Some([1.0 / other, 1.0 / one])
            }
            [] => {
                if let Some(unit) = self.clock.unit.seconds() {
                    calendar = vec![
                        ("the day", SECONDS_PER_DAY / unit),
                        ("the year", SECONDS_PER_YEAR / unit),
                    ];
                    calendar
                        .retain(|&(_, period)| (2.0 * step..=self.span / 2.0).contains(&period));
                }
                let highest = (RATES * self.rate)
                    .min(USUAL_FREQUENCIES / self.span)
                    .min(0.49 / step);
                Some([2.0 / self.span, highest]).filter(|[low, high]| *high > 1.1 * low)
            }
            _ => bail!(Usage(
                "`periods` takes the shortest and the longest period, as in 2d,60d".into()
            )),
        };
        let frequencies = range.map_or(1.0, |[low, high]| (high - low) * self.span);
        let affordable = ((USUAL_WORK / frequencies).sqrt() as usize).max(2);
        let statistic = settings
            .harmonics
            .map_or(Statistic::H(most_harmonics.min(affordable)), Statistic::Z);
        let most = MOST_WORK / (statistic.harmonics().max(2) * statistic.harmonics()) as f64;
        ensure!(
            frequencies <= most,
            Usage(format!(
                "`periods` spans {} independent frequencies, and a search with {} takes at most {}: narrow it, or the window",
                significant(frequencies, 2),
                counted(statistic.harmonics(), "harmonic"),
                significant(most, 2)
            ))
        );
        let shortest = period
            .or(range.map(|[_, high]| 1.0 / high))
            .unwrap_or(f64::INFINITY);
        if let Some((step, count)) = self
            .partial_step
            .filter(|&(step, _)| shortest < 1.99 * step)
        {
            let step = self.clock.duration(step);
            warnings.push(warning!(
                "rounded_times",
                "The times of {} are whole multiples of {step}, as rounded ones are. That reads as a period of {step} or a part of it.",
                counted(count, "event")
            ));
        }
        Ok(Plan {
            period,
            range,
            calendar,
            statistic,
            step: if warnings.is_empty() { step } else { self.step },
            warnings,
        })
    }

    pub fn nothing_to_search(&self) -> evstat_catalog::Error {
        fault!(
            "too_few_events",
            "the window holds too few steps of the clock for any period: give finer times, or a longer catalog"
        )
    }

    /// A note, if the Earth's orbit moves arrival times by a 20th of this period in the window.
    pub fn barycentre_warning(&self, period: f64) -> Option<Warning> {
        let unit = self
            .clock
            .unit
            .seconds()
            .filter(|_| self.needs_barycentring)?;
        let drift = (ORBIT[0] * self.span).min(ORBIT[1] / unit);
        (drift > 0.05 * period).then(|| {
            warning!(
                "not_barycentred",
                "The file does not say that its times are barycentred. If they come from a source in the sky, the Earth's \
                 motion shifts them by up to {} over the window, which can move or smear a period of {}: barycentre them first.",
                self.clock.duration(drift),
                self.clock.duration(period)
            )
        })
    }
}
