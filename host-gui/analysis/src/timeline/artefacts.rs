//! What the instrument seems to have done to the times: dead time, double pulses and pauses.

use evstat_core::instrument::{self, Waits};
use evstat_core::{Events, Gap};
use serde::Serialize;

use super::ClockWindow;
use evstat_catalog::Warning;
use evstat_catalog::clock::Clock;
use evstat_catalog::digits::{counted, grouped, trimmed};

/// More pauses than this are counted, and not named one by one.
const MOST_NAMED: usize = 3;

#[derive(Clone, Debug, Default, Serialize)]
pub struct Artefacts {
    pub dead_time: Option<ShortWaits>,
    pub double_pulses: Option<ShortWaits>,
    pub pauses: Vec<Pause>,
}

/// How many waits are shorter than `length`, and how many a steady rate gives.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct ShortWaits {
    pub length: f64,
    pub observed: usize,
    pub expected: f64,
}

/// A silence between two events, in the catalog's time.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Pause {
    pub start: f64,
    pub end: f64,
    pub usual_wait: f64,
    /// The gap that would explain it. It leaves one usual wait, or the events would seem a pair.
    pub gap: [f64; 2],
    /// That gap, counted from the window's origin.
    #[serde(skip)]
    pub(super) elapsed_gap: Gap,
}

impl Artefacts {
    /// `step` is 0 if the times are continuous.
    pub(super) fn find(events: Events<'_>, step: f64, window: &ClockWindow) -> Self {
        let mut scratch = vec![0.0; Waits::scratch_len(events.len())];
        let Ok(waits) = Waits::new(events, step, &mut scratch) else {
            return Self::default();
        };
        let short = |waits: instrument::ShortWaits| ShortWaits {
            // The waits carry the rounding of doubles.
            length: match step > 0.0 {
                true => (waits.length / step).round() * step,
                false => waits.length,
            },
            observed: waits.observed,
            expected: waits.expected,
        };
        let pause = |pause: instrument::Pause| {
            let margin = 0.5 * pause.usual_wait;
            let gap = [pause.start + margin, pause.end - margin];
            Pause {
                start: window.clock_time(pause.start),
                end: window.clock_time(pause.end),
                usual_wait: pause.usual_wait,
                gap: gap.map(|live| window.clock_time(live)),
                elapsed_gap: Gap {
                    start: window.elapsed(gap[0]),
                    end: window.elapsed(gap[1]),
                },
            }
        };
        Self {
            dead_time: waits.dead_time().map(short),
            double_pulses: waits.double_pulses().map(short),
            pauses: waits.pauses().map(pause).collect(),
        }
    }

    pub fn dead_time_sentence(&self, clock: Clock) -> Option<String> {
        let dead = self.dead_time?;
        let shorter = match dead.observed {
            0 => "no wait is".into(),
            1 => "1 wait is".into(),
            strays => format!("{} waits are", grouped(strays as u64)),
        };
        Some(format!(
            "The waits show a dead time of {}: {shorter} shorter, where {} are expected.",
            clock.duration(dead.length),
            trimmed(dead.expected, 2)
        ))
    }

    pub fn double_pulse_sentence(&self, clock: Clock) -> Option<String> {
        let double = self.double_pulses?;
        let delay = match double.length > 0.0 {
            true => format!("within {}", clock.duration(double.length)),
            false => "at the same time".into(),
        };
        Some(format!(
            "The waits show double pulses: {} follow another {delay}, where {} are expected, and \
             longer waits are not in excess.",
            counted(double.observed, "event"),
            trimmed(double.expected, 2)
        ))
    }

    pub fn pause_sentence(&self, clock: Clock) -> Option<String> {
        let length = |pause: &&Pause| pause.end - pause.start;
        let longest = (self.pauses.iter()).max_by(|a, b| length(a).total_cmp(&length(b)))?;
        let silence = format!(
            "the {} from {} to {}, {} times the usual wait",
            clock.duration_in_own_unit(length(&longest)),
            clock.time(longest.start),
            clock.time(longest.end),
            trimmed(length(&longest) / longest.usual_wait, 2)
        );
        Some(match self.pauses.len() {
            1 => format!("No event falls in {silence}: that is likely a pause in observing."),
            count => format!(
                "There are {} far longer than the other waits, likely pauses in observing. The \
                 longest is {silence}.",
                counted(count, "silence")
            ),
        })
    }

    /// Each with its remedy.
    pub(super) fn warnings(&self, clock: Clock) -> impl Iterator<Item = Warning> {
        let gap = |pause: &Pause| {
            let [start, end] = pause
                .gap
                .map(|time| clock.over(pause.usual_wait).number(time));
            format!("`gap {start},{end}`")
        };
        let gaps = match self.pauses.len() {
            ..=MOST_NAMED => Vec::from_iter(self.pauses.iter().map(gap)).join(" "),
            _ => "each as a `gap`".into(),
        };
        let remedies = [
            "That fails the tests of a steady rate by itself, and hides some events.".into(),
            "Afterpulses, a bouncing contact, duplicate rows or short sessions do that, as do true \
             doublets."
                .into(),
            format!("If nothing was observed then, give {gaps}."),
        ];
        let sentences = [
            self.dead_time_sentence(clock),
            self.double_pulse_sentence(clock),
            self.pause_sentence(clock),
        ];
        let codes = ["dead_time", "double_pulses", "likely_pause"];
        let all = sentences.into_iter().zip(remedies).zip(codes);
        all.filter_map(|((sentence, remedy), code): ((_, String), _)| {
            Some(Warning::new(code, format!("{} {remedy}", sentence?)))
        })
    }
}
