//! What a watch has to tell, in the catalog's unit of time.

use serde::{Deserialize, Serialize};

use super::Direction;
use crate::terminal::escape;
use evstat_catalog::clock::Clock;
use evstat_catalog::digits::{listed, significant};
use evstat_catalog::feed::EventDetails;
use evstat_catalog::{Warning, warning};

/// A change of rate.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Alarm {
    pub time: f64,
    pub onset: f64,
    pub direction: Direction,
    pub rate_before: f64,
    pub rate_after: f64,
    pub statistic: f64,
    /// The rate since the onset over that which a model expected.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub multiple: Option<f64>,
    /// The event at which it was raised. Empty if there was none, or nothing is known of it.
    #[serde(flatten)]
    pub event: Box<EventDetails>,
}

impl Alarm {
    pub fn finding(&self, clock: Clock) -> String {
        format!("{}: {}", clock.time(self.time), self.change(clock))
    }

    pub fn noun(&self) -> &'static str {
        noun(self.direction)
    }

    /// As in "rose from 2 to 5 per day since 1990".
    pub fn change(&self, clock: Clock) -> String {
        let verb = match self.direction {
            Direction::Down => "fell",
            _ => "rose",
        };
        let rates = from_to(self.rate_before, self.rate_after, clock);
        let multiple = self.multiple.map_or(String::new(), |multiple| {
            format!(", {} times the expected rate", significant(multiple, 3))
        });
        format!("{verb} {rates} since {}{multiple}", clock.time(self.onset))
    }

    /// As in "id 7, M 5.1, 35.77 N 117.60 W", or nothing.
    pub fn event_words(&self) -> String {
        escape(&self.event.words()).to_string()
    }
}

/// The return of the rate to the baseline after an alarm.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct End {
    /// When the return was certain.
    pub time: f64,
    pub onset: f64,
    pub end: f64,
    pub direction: Direction,
    pub rate_before: f64,
    pub rate_during: f64,
}

impl End {
    fn finding(&self, clock: Clock) -> String {
        format!(
            "{}: the {} {} since {} ended at {}",
            clock.time(self.time),
            noun(self.direction),
            from_to(self.rate_before, self.rate_during, clock),
            clock.time(self.onset),
            clock.time(self.end),
        )
    }
}

/// An alarm or an end, with the names of its channels if the feed has any.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct InChannels<T> {
    #[serde(flatten)]
    pub found: T,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub channels: Vec<String>,
}

impl<T> InChannels<T> {
    /// As in " in a and b", or nothing.
    pub fn place(&self) -> String {
        match Vec::from_iter(self.channels.iter().map(String::as_str)).as_slice() {
            [] => String::new(),
            names => format!(" in {}", escape(&listed(names))),
        }
    }
}

/// Untagged, so that an alarm is written as it is printed, and as older states hold it.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Notice {
    Alarm(InChannels<Alarm>),
    End(InChannels<End>),
    Dead { dead: String, time: f64 },
    Revived { revived: String, time: f64 },
    Reset { from: f64, to: f64 },
}

impl Notice {
    pub fn is_alarm(&self) -> bool {
        matches!(self, Self::Alarm(_))
    }

    /// The line of an alarm or an end. All else is a warning.
    pub fn words(&self, clock: Clock) -> Result<String, Warning> {
        match self {
            Self::Alarm(alarm) => {
                let line = alarm.found.finding(clock) + &alarm.place();
                Ok(match alarm.found.event_words().as_str() {
                    "" => line,
                    event => format!("{line} ({event})"),
                })
            }
            Self::End(end) => Ok(end.found.finding(clock) + &end.place()),
            Self::Dead { dead, time } => Err(warning!(
                "dead_channel",
                "Channel {dead} seems dead: at {} it had been silent far longer than is usual.",
                clock.time(*time)
            )),
            Self::Revived { revived, time } => Err(warning!(
                "revived_channel",
                "Channel {revived} is no longer dead: it has events at {}.",
                clock.time(*time)
            )),
            Self::Reset { from, to } => Err(warning!(
                "clock_reset",
                "The clock went back from {} to {}. The baseline is kept, and times are now on the \
                 new clock.",
                clock.time(*from),
                clock.time(*to)
            )),
        }
    }
}

fn noun(direction: Direction) -> &'static str {
    match direction {
        Direction::Down => "fall",
        _ => "rise",
    }
}

/// As in "from 2 to 5 per day", in the unit in which the higher rate stays below 1,000.
fn from_to(before: f64, after: f64, clock: Clock) -> String {
    let rates = Clock::new(clock.unit, 3e3 / before.max(after));
    let (factor, _) = rates.rate_unit();
    format!(
        "from {} to {}",
        significant(before * factor, 3),
        rates.rate(after)
    )
}
