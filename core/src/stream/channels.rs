//! A detector for each channel, with their coincidence.

use super::{Alarm, Coincidence, CoincidenceConfig, Config, DEFAULT_CAPACITY, Detector, Trigger};
use crate::Error;

/// Watches up to `C` channels, as detectors times energy bands, for a change that several
/// detectors see together. [`Coincidence`] gives the rule.
///
/// ```
/// use evstat_core::stream::{Channels, CoincidenceConfig, Config, Threshold};
///
/// // Two of 4 detectors in one of 3 bands, in the same or the next bin of 16 ms.
/// let rule = CoincidenceConfig::new(4, 3, 2, 16_000).step(16_000);
/// let daily = Config::new(Threshold::FalseAlarmEvery(86_400_000_000));
/// let mut channels = Channels::<12>::new(daily, rule)?;
/// for bin in 1..=500 {
///     for channel in 0..12 {
///         // A particle hits one detector, and channel 7 is broken.
///         let count = match channel { 0 if bin == 300 => 500, 7 => 0, _ => 8 };
///         assert_eq!(channels.counts(channel, 16_000 * bin, count)?, None);
///     }
/// }
/// assert_eq!(channels.newly_dead(), Some(7));
/// # Ok::<(), evstat_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Channels<const C: usize, const N: usize = DEFAULT_CAPACITY> {
    pub(crate) coincidence: Coincidence<C>,
    pub(crate) detectors: [Detector<N>; C],
}

impl<const C: usize, const N: usize> Channels<C, N> {
    /// Channels that have seen nothing yet. A false-alarm interval in `config` is that of the
    /// coincidence.
    pub fn new(config: Config, rule: CoincidenceConfig) -> Result<Self, Error> {
        let detector = Detector::new(rule.channel_config(config)?)?;
        Ok(Self {
            coincidence: Coincidence::new(rule)?,
            detectors: core::array::from_fn(|_| detector.clone()),
        })
    }

    /// Joins detectors and a coincidence as they are, such as those restored from checkpoints.
    pub const fn from_parts(detectors: [Detector<N>; C], coincidence: Coincidence<C>) -> Self {
        Self {
            coincidence,
            detectors,
        }
    }

    /// The coincidence, to save it or to ask which channels are dead.
    pub const fn coincidence(&self) -> &Coincidence<C> {
        &self.coincidence
    }

    /// The detector of each channel.
    pub fn detectors(&self) -> &[Detector<N>] {
        let channels = self.coincidence.config().channels();
        self.detectors.get(..channels).unwrap_or_default()
    }

    /// One channel's detector, to give it a known rate, a start or a dead time of its own.
    pub fn detector_mut(&mut self, channel: usize) -> Result<&mut Detector<N>, Error> {
        let channels = self.coincidence.config().channels();
        (self.detectors.get_mut(channel))
            .filter(|_| channel < channels)
            .ok_or(Error::UnknownChannel { channel, channels })
    }

    /// Takes one event of a channel.
    pub fn event(&mut self, channel: usize, tick: u64) -> Result<Option<Trigger>, Error> {
        let alarm = self.detector_mut(channel)?.event(tick)?;
        self.coincidence.record(channel, tick, 1, alarm)
    }

    /// Takes a bin of a channel, which runs from that channel's latest tick to `end_tick`.
    pub fn counts(
        &mut self,
        channel: usize,
        end_tick: u64,
        count: u64,
    ) -> Result<Option<Trigger>, Error> {
        let alarm = self.detector_mut(channel)?.counts(end_tick, count)?;
        self.coincidence.record(channel, end_tick, count, alarm)
    }

    /// Tells every channel that time has passed without an event.
    pub fn advance(&mut self, tick: u64) -> Result<Option<Trigger>, Error> {
        self.pass(tick, |detector| detector.advance(tick))
    }

    /// Tells that no channel could see events from one tick to another.
    pub fn dead_time(&mut self, from: u64, to: u64) -> Result<Option<Trigger>, Error> {
        let trigger = self.pass(from, |detector| detector.dead_time(from, to))?;
        self.coincidence.dead_time(from, to)?;
        Ok(trigger)
    }

    /// See [`Coincidence::newly_dead`].
    pub fn newly_dead(&mut self) -> Option<usize> {
        self.coincidence.newly_dead()
    }

    /// Lets every channel reach `tick`. Falls at one tick give at most one trigger.
    fn pass(
        &mut self,
        tick: u64,
        reach: impl Fn(&mut Detector<N>) -> Result<Option<Alarm>, Error>,
    ) -> Result<Option<Trigger>, Error> {
        if self.coincidence.last_tick() > Some(tick) {
            return Err(Error::TickRanBackward);
        }
        let mut trigger = None;
        for channel in 0..self.coincidence.config().channels() {
            let alarm = reach(self.detector_mut(channel)?)?;
            trigger = trigger.or(self.coincidence.record(channel, tick, 0, alarm)?);
        }
        Ok(trigger)
    }
}
