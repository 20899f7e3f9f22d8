//! The device's side of the protocol.

mod extension;
mod reply;
mod report;
#[cfg(test)]
mod tests;

use embedded_io::Write;
use heapless::{String, Vec};

pub use extension::Extension;

use super::detectors::digest_of;
use super::{
    ChannelInput, Decoder, Detectors, Encoder, Finding, MAX_CHANNEL_INPUTS, MAX_INPUTS, Message,
    Source, Status,
};
use crate::Error;
use crate::stream::{AftershockDetector, CoincidenceConfig, Detector};

/// Makes firmware checkable by `evstat crosscheck` and `evstat watch`, over any line of
/// `embedded-io`. Give it every input of the detector, and every byte from the host.
///
/// ```
/// use embedded_io::{Read, ReadReady, Write};
/// use evstat_core::stream::{Config, Detector, Threshold};
/// use evstat_core::wire::{Device, Finding, Input};
///
/// fn run(uart: impl Read + ReadReady + Write, mut next_tick: impl FnMut() -> Option<u64>) -> ! {
///     let config = Config::new(Threshold::FalseAlarmEvery(86_400_000_000));
///     let mut detector: Detector = Detector::new(config).expect("valid settings");
///     let mut device = Device::new(uart, "my board", 1_000_000).checkpoint_every(10_000);
///     device.start(&mut detector);
///     loop {
///         let _ = device.poll(&mut detector);
///         let events = core::iter::from_fn(&mut next_tick).take(16).map(Input::Event);
///         let _ = device.feed(&mut detector, events, |finding| {
///             if let Finding::Alarm { alarm, .. } = finding { /* Close the shutter. */ }
///         });
///     }
/// }
/// ```
///
/// [`Channels`](crate::stream::Channels) can take the detector's place. Their inputs are
/// `(channel, input)`, or an [`Input`](super::Input) alone for all of them. So can an
/// [`AftershockDetector`], whose events are [`Input::Quake`](super::Input::Quake).
///
/// A frame that the line fails to take is dropped, so that the detector never stops for it. The
/// host sees the loss, and resumes at the next checkpoint.
#[derive(Debug)]
pub struct Device<W, X = ()> {
    line: W,
    extension: X,
    encoder: Encoder,
    decoder: Decoder,
    board: String<24>,
    ticks_per_second: u32,
    source: Source,
    counts: Status,
    /// The rule that the instrument started with, which tells how its sensors are wired.
    own_rule: Option<CoincidenceConfig>,
    /// Whether this run is of channels. A host may replay to the first of them alone.
    has_channels: bool,
    /// Whether this run expects aftershocks, and whether a host has replaced their model.
    has_model: bool,
    has_hosts_model: bool,
    checkpoints: Period,
    statuses: Period,
}

/// Something that is sent every so many inputs.
#[derive(Clone, Copy, Debug)]
struct Period {
    inputs: u32,
    /// The inputs since it was last sent.
    since: u32,
}

impl Period {
    const fn of(inputs: u32) -> Self {
        Self { inputs, since: 0 }
    }

    const fn is_due(self) -> bool {
        self.inputs != 0 && self.since >= self.inputs
    }
}

impl<W: Write> Device<W> {
    /// A device that has sent nothing yet. The host shows the first 24 bytes of `board`, and
    /// turns ticks into seconds with `ticks_per_second`, unless that is 0.
    pub fn new(line: W, board: &str, ticks_per_second: u32) -> Self {
        Self::with_extension(line, board, ticks_per_second, ())
    }
}

impl<W: Write, X: Extension> Device<W, X> {
    /// As [`new`](Device::new), for firmware that also has batch methods or a test source.
    pub fn with_extension(line: W, board: &str, ticks_per_second: u32, extension: X) -> Self {
        let mut name = String::new();
        let _ = board.chars().try_for_each(|letter| name.push(letter));
        Self {
            line,
            extension,
            encoder: Encoder::new(),
            decoder: Decoder::new(),
            board: name,
            ticks_per_second,
            source: Source::Sensor,
            counts: Status::default(),
            own_rule: None,
            has_channels: false,
            has_model: false,
            has_hosts_model: false,
            checkpoints: Period::of(0),
            statuses: Period::of(1),
        }
    }

    /// Sends a checkpoint unasked after every so many inputs, for a listener that cannot ask,
    /// such as a data logger. The default, 0, is never.
    #[must_use]
    pub const fn checkpoint_every(mut self, inputs: u32) -> Self {
        self.checkpoints = Period::of(inputs);
        self
    }

    /// Sends a status only once so many inputs have come, or a finding, which saves digests and
    /// bytes. The default, 1, ends every [`feed`](Self::feed) with one.
    #[must_use]
    pub const fn status_every(mut self, inputs: u32) -> Self {
        self.statuses = Period::of(inputs);
        self
    }

    /// Begins a run on the instrument's own sensor. Call it at power-up, and after replacing the
    /// detector. One that is not new, such as one that was restored, is sent as a checkpoint.
    pub fn start<const N: usize, const C: usize>(&mut self, detectors: &mut impl Detectors<N, C>) {
        self.own_rule = detectors.coincidence_mut().map(|found| found.config());
        (self.has_model, self.has_hosts_model) = (detectors.aftershocks_mut().is_some(), false);
        self.begin(detectors, Source::Sensor, self.own_rule.is_some());
        self.conclude(detectors, None);
    }

    /// Gives the detector the instrument's own inputs, and reports them. `found` hears of each
    /// alarm before anything is sent of it.
    ///
    /// An input that is refused does not stop the others; the first such error is returned. While
    /// the [`source`](Self::source) is the host, the inputs are dropped.
    pub fn feed<const N: usize, const C: usize>(
        &mut self,
        detectors: &mut impl Detectors<N, C>,
        inputs: impl IntoIterator<Item = impl Into<ChannelInput>>,
        mut found: impl FnMut(Finding),
    ) -> Result<(), Error> {
        let (mut unsent, mut outcome) = (Vec::<ChannelInput, MAX_INPUTS>::new(), Ok(()));
        let (before, mut is_news) = (self.counts.inputs, false);
        let room = if C > 0 {
            MAX_CHANNEL_INPUTS
        } else {
            MAX_INPUTS
        };
        for input in inputs.into_iter().map(Into::into) {
            if self.source == Source::Host {
                continue;
            }
            if let Some(channel @ 1..) = input.channel.filter(|_| !self.is_of_channels::<C>()) {
                // The frames of one detector have no place for it.
                let (channel, channels) = (channel.into(), 1);
                outcome = outcome.and(Err(Error::UnknownChannel { channel, channels }));
                continue;
            }
            // It is emptied below whenever it is full.
            let _ = unsent.push(input);
            let taken = self.take(detectors, input, &mut |device, finding| {
                found(finding);
                is_news = true;
                device.send_inputs::<C>(&mut unsent);
            });
            outcome = outcome.and(taken);
            if unsent.len() == room {
                self.send_inputs::<C>(&mut unsent);
            }
        }
        self.send_inputs::<C>(&mut unsent);
        let is_due = self.statuses.is_due() || self.checkpoints.is_due();
        if is_news || (is_due && self.counts.inputs != before) {
            self.conclude(detectors, None);
        }
        outcome
    }

    /// Where this run's events come from. A host can change it.
    pub const fn source(&self) -> Source {
        self.source
    }

    /// The inputs of this run so far. At 0 the detector may be new, as a host can begin a run:
    /// bins then need an [`Input::Start`](super::Input::Start).
    pub const fn inputs(&self) -> u64 {
        self.counts.inputs
    }

    /// Tells the host how many events this run has lost to a full queue.
    pub const fn set_queue_overflows(&mut self, events: u32) {
        self.counts.queue_overflows = events;
    }

    /// The line.
    pub const fn line(&mut self) -> &mut W {
        &mut self.line
    }

    /// What [`with_extension`](Self::with_extension) was given.
    pub const fn extension(&mut self) -> &mut X {
        &mut self.extension
    }

    /// With `C` in it, firmware of one detector holds no code for channels.
    const fn is_of_channels<const C: usize>(&self) -> bool {
        C > 0 && self.has_channels
    }

    /// It is plainly `None` for other detectors, whose firmware so holds no code for this one.
    #[inline(always)]
    fn aware<'a, const N: usize, const C: usize>(
        &self,
        detectors: &'a mut impl Detectors<N, C>,
    ) -> Option<&'a mut AftershockDetector<N>> {
        detectors.aftershocks_mut().filter(|_| self.has_model)
    }

    #[inline(never)]
    fn begin<const N: usize, const C: usize>(
        &mut self,
        detectors: &mut impl Detectors<N, C>,
        source: Source,
        has_channels: bool,
    ) {
        (self.source, self.has_channels, self.counts) = (source, has_channels, Status::default());
        self.checkpoints.since = 0;
        let Some((hello, rule)) = self.describe(detectors) else {
            return;
        };
        let config = hello.config;
        let model = self.aware(detectors).map(|aware| aware.model());
        let is_new = match self.aware(detectors) {
            Some(aware) => is_new_aware(aware),
            None => is_new(detectors, rule),
        };
        match (rule, model) {
            _ if !is_new => self.send_state(detectors, true),
            (_, Some(model)) => self.send(&Message::AftershocksHello { hello, model }),
            (Some(rule), _) => self.send(&Message::ChannelsHello { hello, rule }),
            _ => self.send(&Message::Hello(hello)),
        }
        self.extension.begin(&config, source);
    }

    /// Applies and counts one input. `before` comes ahead of each finding's frame.
    #[inline(never)]
    fn take<const N: usize, const C: usize>(
        &mut self,
        detectors: &mut impl Detectors<N, C>,
        input: ChannelInput,
        before: &mut dyn FnMut(&mut Self, Finding),
    ) -> Result<(), Error> {
        let (number, is_of_channels) = (self.counts.inputs, self.is_of_channels::<C>());
        self.counts.inputs = number.wrapping_add(1);
        for period in [&mut self.checkpoints, &mut self.statuses] {
            period.since = period.since.saturating_add(1);
        }
        let is_whole = is_of_channels || self.aware(detectors).is_some();
        let mut found = |finding| {
            before(self, finding);
            self.send_finding::<C>(number, finding);
        };
        let outcome = match is_whole {
            true => detectors.apply(input, &mut found),
            false => (detectors.detector_at(0)).map_or(Ok(()), |one| one.apply(input, &mut found)),
        };
        match outcome {
            Ok(()) => self.extension.took(input),
            Err(_) => self.counts.refused_inputs = self.counts.refused_inputs.saturating_add(1),
        }
        outcome
    }
}

/// Whether a host can build the same state from the first detector's settings alone.
#[inline(never)]
fn is_new<const N: usize, const C: usize>(
    detectors: &mut impl Detectors<N, C>,
    rule: Option<CoincidenceConfig>,
) -> bool {
    let Some(config) = detectors.detector_at(0).map(|first| first.config()) else {
        return false;
    };
    let new = Detector::<N>::new(config).as_ref().ok().map(digest_of);
    let has_begun = (detectors.coincidence_mut()).is_some_and(|found| found.last_tick().is_some());
    let mut channels = 0..rule.map_or(1, |rule| rule.channels());
    !(rule.is_some() && has_begun)
        && channels.all(|channel| detectors.detector_at(channel).map(|one| digest_of(one)) == new)
}

#[inline(never)]
fn is_new_aware<const N: usize>(aware: &AftershockDetector<N>) -> bool {
    let new = AftershockDetector::<N>::new(aware.config(), aware.model());
    new.as_ref().is_ok_and(|new| new.digest() == aware.digest())
}
