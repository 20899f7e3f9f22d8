//! The detector's settings in a catalog's unit, their defaults, and their form in ticks.

mod against;
mod channels;
mod sensor;
mod tick;

use anyhow::{Result, bail};
use evstat_core::stream::{self, Baseline, Config, Threshold};
use serde::{Deserialize, Serialize};

use super::Layout;
use super::leap::FAR;
use evstat_catalog::calendar::SECONDS_PER_YEAR;
use evstat_catalog::clock::{Clock, TimeUnit};
use evstat_catalog::digits::trimmed;
use evstat_catalog::feed::{Row, RowKind, Shape};
use evstat_catalog::message::Usage;
use evstat_catalog::{Warning, warning};

/// By default a steady catalog raises a false alarm about once in this many replays.
const REPLAYS_PER_FALSE_ALARM: f64 = 100.0;

/// Which changes raise an alarm, or which one did.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Direction {
    Up,
    Down,
    Both,
}

impl From<stream::Direction> for Direction {
    fn from(direction: stream::Direction) -> Self {
        match direction {
            stream::Direction::Up => Self::Up,
            stream::Direction::Down => Self::Down,
            stream::Direction::Both => Self::Both,
        }
    }
}

/// What the user asked for, in the catalog's unit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Settings {
    pub false_alarm_every: Option<f64>,
    /// Replaces `false_alarm_every`.
    pub threshold: Option<f64>,
    pub rate: Option<f64>,
    /// The memory of a baseline that follows a drift.
    pub track: Option<f64>,
    pub direction: Option<Direction>,
    pub resolution: Option<f64>,
    pub bin: Option<f64>,
    pub hold_off: Option<f64>,
    pub dispersion: Option<f64>,
    pub min_ratio: Option<f64>,
    pub max_duration: Option<f64>,
    /// The version of the detector's rules, if it is not left to be the latest.
    pub rules: Option<u32>,
    pub coincidence: Option<u32>,
    pub within: Option<f64>,
    /// Whether the plan needs a [`Layout`].
    #[serde(skip)]
    pub has_channels: bool,
}

/// Settings with the defaults filled in.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Plan {
    pub settings: Settings,
    /// The length of the detector's tick: the bin, or else the step or a whole fraction of it.
    pub tick: f64,
    /// The step of the clock. States of version 0.1.0 lack it.
    pub(super) step: Option<f64>,
    pub kind: RowKind,
    time_unit: String,
    /// The channels, if the feed has any.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub layout: Option<Layout>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) against: Option<against::Modelled>,
}

impl Plan {
    /// `rows` is the whole feed, or empty if it is live.
    pub fn new(mut settings: Settings, shape: &Shape, rows: &[(usize, Row)]) -> Self {
        let seconds = shape.clock.unit.seconds();
        settings.bin = settings.bin.or(shape.bin);
        let span = span(shape, rows, settings.bin);
        let (step, tick) = tick::choose(&settings, shape, rows, span);
        if settings.bin.is_none() {
            settings.resolution = Some(step);
        }
        if settings.threshold.is_none() {
            let live = match shape.clock.unit {
                TimeUnit::Year => 1000.0,
                _ => seconds.map_or(1e6, |seconds| SECONDS_PER_YEAR / seconds),
            };
            let default = span.map_or(live, |span| span * REPLAYS_PER_FALSE_ALARM);
            settings.false_alarm_every.get_or_insert(default);
        }
        settings.direction.get_or_insert(Direction::Both);
        Self {
            settings,
            tick,
            step: Some(step),
            kind: shape.kind,
            time_unit: shape.clock.unit.name().into(),
            layout: None,
            against: None,
        }
    }

    /// The configuration of a detector that is fed ticks, in which the settings already are.
    pub fn in_ticks(settings: Settings) -> Result<Config> {
        let (step, time_unit) = (settings.resolution, String::new());
        Self {
            settings,
            tick: 1.0,
            step,
            kind: RowKind::Events,
            time_unit,
            layout: None,
            against: None,
        }
        .config()
    }

    /// The names of these channels. A single stream has none.
    pub fn names(&self, channels: impl IntoIterator<Item = usize>) -> Vec<String> {
        let name = |channel| Some(self.layout.as_ref()?.name(channel));
        channels.into_iter().filter_map(name).collect()
    }

    /// The settings in ticks. With channels, the false-alarm interval is that of the
    /// [`rule`](Self::rule).
    pub fn config(&self) -> Result<Config> {
        self.rule()?;
        let settings = &self.settings;
        let threshold = match (settings.threshold, settings.false_alarm_every) {
            (Some(raw), _) => Threshold::Raw(raw),
            (None, every) => {
                Threshold::FalseAlarmEvery(self.ticks(every.unwrap_or(0.0), "`false_alarm_every`")?)
            }
        };
        let model = self.model_clock();
        let baseline = match (settings.rate, settings.track) {
            (Some(rate), _) => Baseline::Known {
                rate: rate * self.tick,
            },
            (None, Some(memory)) => Baseline::Tracking {
                memory: self.ticks(memory, "`track`")?,
            },
            (None, None) => match model.filter(|model| model.is_absolute) {
                Some(model) => Baseline::Known {
                    rate: model.pace.expected,
                },
                None => Baseline::Unknown,
            },
        };
        let direction = match settings.direction {
            Some(Direction::Up) => stream::Direction::Up,
            Some(Direction::Down) => stream::Direction::Down,
            _ => stream::Direction::Both,
        };
        let config = Config::new(threshold)
            .baseline(baseline)
            .direction(direction)
            .resolution(
                model.map_or((self.grain() / self.tick).round() as u64, |model| {
                    model.pace.resolution
                }),
            );
        self.for_sensor(config)
    }

    /// The shortest time that the detector tells apart: the bin, or else the clock's step.
    pub(super) fn grain(&self) -> f64 {
        self.settings.bin.or(self.step).unwrap_or(self.tick)
    }

    /// Tells if the bins do not suit the clock.
    pub fn warning(&self, shape: &Shape, rows: &[(usize, Row)]) -> Option<Warning> {
        let (bin, step) = (self.settings.bin?, shape.step?);
        (self.kind == RowKind::Events && tick::beats(bin, step, rows)).then(|| {
            warning!(
                "bins_and_ticks",
                "The clock moves in steps of {}, and the bins hold unequal numbers of them, which \
                 can raise false alarms. Leave out `counts`, or give it a multiple of {}.",
                shape.clock.duration(step),
                trimmed(step, 9)
            )
        })
    }

    fn ticks(&self, duration: f64, flag: &str) -> Result<u64> {
        let tick = self
            .model_clock()
            .map_or(self.tick, |model| model.pace.tick);
        let ticks = (duration / tick).round();
        if !(1.0..u64::MAX as f64).contains(&ticks) {
            bail!(Usage(format!(
                "{flag} must be 1 to 1e19 times the resolution or bin: change either"
            )));
        }
        Ok(ticks as u64)
    }

    /// The first thing asked for that this plan does not do.
    pub fn conflict(&self, asked: &Settings, shape: &Shape) -> Option<&'static str> {
        let own = &self.settings;
        let differs = |asked: Option<f64>, own: Option<f64>| {
            asked.is_some_and(|a| own.is_none_or(|b| (a - b).abs() > 1e-12 * b))
        };
        let checks = [
            (self.time_unit != shape.clock.unit.name(), "`time_unit`"),
            (
                differs(asked.false_alarm_every, own.false_alarm_every),
                "`false_alarm_every`",
            ),
            (differs(asked.threshold, own.threshold), "`threshold`"),
            (differs(asked.rate, own.rate), "`rate`"),
            (differs(asked.track, own.track), "`track`"),
            (differs(asked.resolution, own.resolution), "`resolution`"),
            (differs(asked.within, own.within), "`within`"),
            (
                asked.coincidence.is_some() && asked.coincidence != own.coincidence,
                "`coincidence`",
            ),
            (differs(asked.hold_off, own.hold_off), "`hold_off`"),
            (
                differs(asked.dispersion, own.dispersion.or(Some(1.0))),
                "`dispersion`",
            ),
            (
                differs(asked.min_ratio, own.min_ratio.or(Some(1.0))),
                "`min_ratio`",
            ),
            (
                differs(asked.max_duration, own.max_duration),
                "`max_duration`",
            ),
            (
                asked
                    .rules
                    .is_some_and(|rules| rules != own.rules.unwrap_or(2)),
                "`rules`",
            ),
            (
                differs(asked.bin, own.bin) || self.kind != shape.kind,
                "`counts`",
            ),
            (
                asked.direction.is_some() && asked.direction != own.direction,
                "`direction`",
            ),
        ];
        checks
            .into_iter()
            .find_map(|(differs, flag)| differs.then_some(flag))
    }

    /// The settings in words.
    pub fn description(&self, clock: Clock) -> String {
        let settings = &self.settings;
        let changes = match settings.direction {
            Some(Direction::Up) => "rises",
            Some(Direction::Down) => "falls",
            _ => "rises and falls",
        };
        let baseline = match (settings.rate, settings.track) {
            (Some(rate), _) => format!(
                "a rate of {}",
                Clock::new(clock.unit, 3e3 / rate).rate(rate)
            ),
            (_, Some(memory)) => format!("the rate of the last {}", clock.duration(memory)),
            _ => "a learned rate".into(),
        };
        let (baseline, fit) = self
            .model_in_words(clock)
            .unwrap_or((baseline, String::new()));
        let threshold = match settings.false_alarm_every {
            Some(every) => format!("one false alarm in {}", clock.duration(every)),
            None => format!(
                "threshold {}",
                trimmed(settings.threshold.unwrap_or(0.0), 4)
            ),
        };
        let rows = match (self.kind, settings.bin) {
            (RowKind::Events, None) => "Rows are events, timed to",
            (RowKind::Events, Some(_)) => "Rows are events, counted in bins of",
            (RowKind::ExposedCounts, _) => "Rows are counts, each with its live time, timed to",
            _ => "Rows are counts in bins of",
        };
        let tick = clock.duration(self.grain());
        let more = self.sensor_in_words(clock) + &self.channels_in_words(clock) + &fit;
        format!("Watching for {changes} from {baseline}, with {threshold}. {rows} {tick}.{more}")
    }

    /// A clock precise enough for alarms, which may come after a few events.
    pub fn clock(&self, shape: &Shape, rows: &[(usize, Row)]) -> Clock {
        let span = match span(shape, rows, self.settings.bin) {
            Some(span) => span.min(10.0 * span / rows.len() as f64),
            None if shape.clock.unit == TimeUnit::Year => (2e3 * self.tick).max(0.2),
            // Of a live feed only the tick is known. Milliseconds serve the eye.
            None => (2e3 * self.tick).max(2.0 / shape.clock.unit.seconds().unwrap_or(1.0)),
        };
        shape.clock.over(span)
    }
}

/// The length of a whole feed, if it has one.
fn span(shape: &Shape, rows: &[(usize, Row)], bin: Option<f64>) -> Option<f64> {
    let (first, last) = (rows.first()?.1, without_far_last(rows).last()?.1);
    let span = match (first.time(), last.time()) {
        (Some(first), Some(last)) => {
            let (start, end) = (shape.bounds.precise_start(), shape.bounds.precise_end());
            end.unwrap_or(last).since(start.unwrap_or(first))
        }
        _ => rows.len() as f64 * bin?,
    };
    (span > 0.0).then_some(span.max(bin.unwrap_or(0.0)))
}

/// A last time that lies far after all others may be wrong, and must not set the defaults.
fn without_far_last(rows: &[(usize, Row)]) -> &[(usize, Row)] {
    let [(_, first), .., (_, previous), (_, last)] = rows else {
        return rows;
    };
    let [Some(first), Some(previous), Some(last)] = [first, previous, last].map(|row| row.time())
    else {
        return rows;
    };
    let (others, span) = (&rows[..rows.len() - 1], previous.since(first));
    let is_far = last.since(previous) > span * (FAR / others.len() as f64).max(1.0);
    if span > 0.0 && is_far { others } else { rows }
}
