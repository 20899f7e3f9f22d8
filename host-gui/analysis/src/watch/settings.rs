//! The settings of the streaming detector, as a user gives them.

use anyhow::Result;
use evstat_catalog::clock::{Clock, Duration};
use evstat_catalog::feed::{CountColumn, Recording};
use evstat_catalog::setting::{Field, Limit, Scalar};
use evstat_catalog::{Catalog, ReadOptions, Selection, Source, settings};

use super::{Direction, Settings};

fn duration(label: &'static str) -> Field {
    Field::new(label).value_name("DURATION")
}

settings! {
    /// What to watch for. [`settings`](Self::settings) puts it in a catalog's unit.
    pub struct DetectorSettings {
        /// The mean time between false alarms at a steady rate
        false_alarm_every: Option<Duration> = None => duration("False alarm every").automatic(
            "100 times a file's span; on standard input 1y, 1000y for decimal years, or 1e6 if \
             times have no unit");
        /// Alarm when the log-likelihood ratio reaches H, instead
        threshold: Option<f64> = None => Field::new("Threshold").value_name("H")
            .limit(Limit::Positive).excludes(&["false_alarm_every"]);
        /// The known rate, per unit of the catalog's time (a day for dates) or as in 5/s or 2/10d
        rate: Option<Rate> = None => Field::new("Known rate").value_name("R")
            .automatic("learned since the last change");
        /// Follow a slow drift of the rate, with this memory
        track: Option<Duration> = None => duration("Follow drift over").excludes(&["rate"]);
        /// Which changes raise an alarm
        direction: Option<Direction> = None => Field::new("Direction").value_name("up|down|both")
            .automatic("both").suggesting(&["up", "down", "both"]);
        /// The step of the clock that timed the events
        resolution: Option<Duration> = None => duration("Resolution")
            .automatic("the rounding of a file's times; on standard input 1us");
        /// Work on counts in bins of this length: those of a column of counts, or else the events
        /// counted
        counts: Option<Duration> = None => Field::new("Count in bins of").value_name("BIN");
        /// Name or number the column of counts
        counts_column: Option<String> = None => Field::new("Column of counts").value_name("NAME")
            .requires("counts");
        /// Ignore the events that follow a counted one within this time: double edges and
        /// afterpulses
        hold_off: Option<Duration> = None => duration("Hold-off").excludes(&["counts"]);
        /// The variance of a count over its mean, for a sensor that is noisier than Poisson
        dispersion: Option<f64> = None => Field::new("Dispersion").value_name("F")
            .limit(Limit::Positive).automatic("1");
        /// Raise no alarm for a change by a smaller factor than this, up or down
        min_ratio: Option<f64> = None => Field::new("Least ratio").value_name("R")
            .limit(Limit::Positive).automatic("1");
        /// Seek no onset further back than this, and take a level that lasts longer as the baseline
        max_duration: Option<Duration> = None => duration("Longest duration");
        /// The version of the detector's rules: 1 learns the baseline anew after every alarm
        rules: Option<u32> = None => Field::new("Rules").value_name("1|2").between(1, 2)
            .automatic("2, or those of the state").suggesting(&["1", "2"]);
        /// Watch each value of this column on its own. A second column holds the energy band
        channels: Vec<String> = Vec::new() => Field::new("Channel column")
            .value_name("COLUMN[,COLUMN]").list().of_one_catalog();
        /// The names in the first column of `channels`; any other is refused
        detectors: Vec<String> = Vec::new() => Field::new("Detectors").value_name("NAME,...").list()
            .automatic("those of a file, or of the first rows of standard input")
            .requires("channels").of_one_catalog();
        /// The names in its second column
        bands: Vec<String> = Vec::new() => Field::new("Bands").value_name("NAME,...").list()
            .automatic("found in the same way").requires("channels").of_one_catalog();
        /// Alarm only when so many detectors do, in one band and one direction
        coincidence: Option<u32> = None => Field::new("Coincidence").value_name("K").between(1, 64)
            .requires("channels").of_one_catalog();
        /// The longest time from the first alarm of a coincidence to the last
        within: Option<Duration> = None => duration("Within").automatic("with `counts`, the same bin")
            .requires("coincidence").of_one_catalog();
    }
}

impl DetectorSettings {
    pub fn settings(&self, clock: Clock) -> Result<Settings> {
        let resolve = |duration: Option<Duration>| duration.map(|d| d.resolve(clock)).transpose();
        let per = resolve(self.rate.and_then(|rate| rate.per))?;
        Ok(Settings {
            false_alarm_every: resolve(self.false_alarm_every)?,
            threshold: self.threshold,
            rate: self.rate.map(|rate| rate.events / per.unwrap_or(1.0)),
            track: resolve(self.track)?,
            direction: self.direction,
            resolution: resolve(self.resolution)?,
            bin: resolve(self.counts)?,
            hold_off: resolve(self.hold_off)?,
            dispersion: self.dispersion,
            min_ratio: self.min_ratio,
            max_duration: resolve(self.max_duration)?,
            rules: self.rules,
            coincidence: self.coincidence,
            within: resolve(self.within)?,
            has_channels: !self.channels.is_empty(),
        })
    }

    /// Whether any setting was asked for.
    pub fn is_given(&self) -> bool {
        *self != Self::default()
    }

    /// The rows for the detector, and their catalog if they have times. The file is read
    /// unless it is `open` already.
    pub fn read(
        &self,
        source: &Source,
        options: &ReadOptions,
        selection: &Selection,
        open: Option<&Catalog>,
    ) -> Result<(Recording, Option<Catalog>)> {
        let table = match open {
            Some(catalog) => catalog.table.clone(),
            None => source.table(options)?.into(),
        };
        Recording::of_table(
            &source.name(),
            table,
            options,
            selection,
            &self.count_column(),
        )
    }

    pub fn count_column(&self) -> CountColumn {
        match (&self.counts_column, self.counts) {
            (Some(name), _) => CountColumn::Named(name.clone()),
            (None, Some(_)) if self.channels.is_empty() => CountColumn::IfAny,
            (None, Some(_)) => CountColumn::IfHeaded,
            (None, None) => CountColumn::None,
        }
    }
}

/// So many events in a duration, or else in the catalog's unit of time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rate {
    events: f64,
    per: Option<Duration>,
}

impl Scalar for Rate {
    const IS_SIGNED: bool = true;

    fn parse(text: &str) -> Result<Self, String> {
        let (events, per) = match text.split_once('/') {
            Some((events, per)) if per.starts_with(char::is_alphabetic) => {
                (events, Some(format!("1{per}").parse()?))
            }
            Some((events, per)) => (events, Some(per.parse()?)),
            None => (text, None),
        };
        match f64::parse(events) {
            Ok(events) if events.is_finite() && events > 0.0 => Ok(Self { events, per }),
            _ => Err("write a positive number".into()),
        }
    }

    fn spelled(&self) -> String {
        (self.per).map_or(self.events.to_string(), |per| {
            format!("{}/{per}", self.events)
        })
    }
}

impl Scalar for Direction {
    fn parse(text: &str) -> Result<Self, String> {
        match text {
            "up" => Ok(Self::Up),
            "down" => Ok(Self::Down),
            "both" => Ok(Self::Both),
            _ => Err("write up, down or both".into()),
        }
    }

    fn spelled(&self) -> String {
        format!("{self:?}").to_lowercase()
    }
}
