//! A guard in front of the detector, for a clock that may be reset, stepped or misread.

#[cfg(test)]
mod tests;

use crate::Error;
use crate::stream::{Alarm, Detector};
use crate::wire::Input;

/// Tells one corrupt tick from a jump of the clock, and lets a detector carry on through both.
///
/// An input is suspect if its tick is behind the latest, or more than `longest_gap` ahead. It is
/// held back until the next input tells what it was:
///
/// | the next tick follows | so the suspect was | and the detector gets |
/// |---|---|---|
/// | the latest one | corrupt | nothing; a bin's count joins the next bin |
/// | the suspect | a reset, or a step either way | [`set_clock`](Detector::set_clock) in its place |
/// | neither, being further ahead still | a long wait | the suspect itself |
///
/// No other input is delayed. A silence longer than `longest_gap` looks like a step, so give an
/// input, if only [`Advance`](Input::Advance), twice in every `longest_gap`. Keep that short: a
/// tick that is wrong by less passes as right.
///
/// ```
/// use evstat_core::stream::{Config, Detector, Threshold};
/// use evstat_core::{clock::ClockGuard, wire::Input};
///
/// let mut detector: Detector = Detector::new(Config::new(Threshold::Raw(20.0)))?;
/// let mut guard = ClockGuard::new(5000);
/// for tick in [71_000, 72_000, 1 << 40, 73_000, 74_000, 0, 1000] {
///     assert_eq!(guard.apply(Input::Event(tick), &mut detector)?, None);
/// }
/// assert_eq!((guard.dropped(), guard.jumps()), (1, 1));
/// assert_eq!(detector.status().last_tick, Some(1000));
/// # Ok::<(), evstat_core::Error>(())
/// ```
#[derive(Clone, Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct ClockGuard {
    longest_gap: u64,
    latest: Option<u64>,
    suspect: Option<Input>,
    dropped: u32,
    jumps: u32,
}

impl ClockGuard {
    /// A guard for inputs that are at most `longest_gap` ticks apart. It trusts the first.
    pub const fn new(longest_gap: u64) -> Self {
        Self {
            longest_gap,
            latest: None,
            suspect: None,
            dropped: 0,
            jumps: 0,
        }
    }

    /// Gives what the detector should take in place of `input`: up to two inputs, in order, of
    /// which at most one can raise an alarm.
    pub fn pass(&mut self, input: Input) -> impl Iterator<Item = Input> + use<> {
        self.judge(input).into_iter().flatten()
    }

    /// Gives the detector what [`pass`](Self::pass) lets through.
    pub fn apply<const N: usize>(
        &mut self,
        input: Input,
        detector: &mut Detector<N>,
    ) -> Result<Option<Alarm>, Error> {
        self.pass(input)
            .try_fold(None, |_, input| input.apply(detector))
    }

    /// How many ticks were corrupt.
    pub const fn dropped(&self) -> u32 {
        self.dropped
    }

    /// How often the clock was reset or stepped.
    pub const fn jumps(&self) -> u32 {
        self.jumps
    }

    fn judge(&mut self, mut input: Input) -> [Option<Input>; 2] {
        let Some((from, to)) = span(input) else {
            return [Some(input), None];
        };
        // The caller vouches for these.
        let deliberate = matches!(input, Input::Start(_) | Input::SetClock(_));
        let follows = |tick: u64| from >= tick && from - tick <= self.longest_gap;
        let latest = self.latest.unwrap_or(from);
        let mut sound = deliberate || follows(latest);
        let mut before = None;
        if let Some(suspect) = self.suspect.take()
            && let Some((suspect_from, suspect_to)) = span(suspect)
        {
            if !sound && follows(suspect_to) {
                // Like a first event, the suspect only opens the count: its wait is unknown.
                (before, sound) = (Some(Input::SetClock(suspect_to)), true);
                self.jumps = self.jumps.wrapping_add(1);
            } else if !sound && latest < suspect_from && suspect_to < from {
                (before, self.latest) = (Some(suspect), Some(suspect_to));
            } else {
                self.dropped = self.dropped.wrapping_add(1);
                // The next bin covers the dropped one's time, so it needs its events too.
                if let (Input::Counts { count: lost, .. }, Input::Counts { count, .. }) =
                    (suspect, &mut input)
                {
                    *count = count.saturating_add(lost);
                }
            }
        }
        if !sound {
            self.suspect = Some(input);
            return [before, None];
        }
        self.latest = Some(to);
        [before, Some(input)]
    }
}

/// The tick at which an input is judged, and the one at which it leaves the detector.
fn span(input: Input) -> Option<(u64, u64)> {
    match input {
        Input::Event(tick)
        | Input::Counts { end: tick, .. }
        | Input::Quake { tick, .. }
        | Input::History { tick, .. }
        | Input::Advance(tick)
        | Input::Start(tick)
        | Input::SetClock(tick) => Some((tick, tick)),
        Input::DeadTime { from, to } => Some((from, to.max(from))),
        Input::SetRate(_) => None,
    }
}
