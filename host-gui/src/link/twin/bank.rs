//! A device's detectors and their coincidence, of a capacity that is learned at run time.

use anyhow::{Result, anyhow, bail, ensure};
use evstat_core::Error;
use evstat_core::stream::{
    AftershockDetector, AftershockModel, Coincidence, CoincidenceConfig, Detector,
};
use evstat_core::wire::{ChannelInput, Detectors, Finding, Hello, Input};

use evstat_analysis::watch::Trace;

const MOST_CHANNELS: usize = 1024;

struct Bank<const N: usize> {
    detectors: Vec<Detector<N>>,
    coincidence: Option<Box<Coincidence<MOST_CHANNELS>>>,
    /// It takes the place of the others.
    aware: Option<Box<AftershockDetector<N>>>,
}

impl<const N: usize> Detectors<N, MOST_CHANNELS> for Bank<N> {
    fn detector_at(&mut self, channel: usize) -> Option<&mut Detector<N>> {
        self.detectors.get_mut(channel)
    }

    fn coincidence_mut(&mut self) -> Option<&mut Coincidence<MOST_CHANNELS>> {
        self.coincidence.as_deref_mut()
    }
}

pub trait AnyBank: Send {
    fn take(&mut self, input: ChannelInput, found: &mut Vec<Finding>) -> Result<(), Error>;
    /// Notes what the input will do to a detector that is alone.
    fn trace(&self, input: Input, trace: &mut Trace);
    /// The status's digest, and that of each channel.
    fn digests(&mut self) -> (u32, Vec<u32>);
    /// Takes the checkpoint of each detector, and then that of any coincidence.
    fn restore(&mut self, checkpoints: &[Vec<u8>]) -> Result<(), Error>;
}

impl<const N: usize> AnyBank for Bank<N> {
    fn take(&mut self, input: ChannelInput, found: &mut Vec<Finding>) -> Result<(), Error> {
        let found = &mut |finding| found.push(finding);
        match &mut self.aware {
            Some(aware) => aware.apply(input, found),
            None => self.apply(input, found),
        }
    }

    fn trace(&self, input: Input, trace: &mut Trace) {
        match (input, &self.detectors[..], &self.coincidence) {
            // A figure has one clock.
            (Input::SetClock(_), ..) => *trace = Trace::default(),
            _ if let Some(aware) = &self.aware => {
                let _ = trace.apply_aware(input, &mut aware.clone());
            }
            (_, [detector], None) => _ = trace.apply(input, &mut detector.clone()),
            _ => {}
        }
    }

    fn digests(&mut self) -> (u32, Vec<u32>) {
        let mut each = Vec::new();
        if let Some(aware) = &self.aware {
            return (aware.digest(), each);
        }
        (self.joint_digest(&mut |digest| each.push(digest)), each)
    }

    fn restore(&mut self, checkpoints: &[Vec<u8>]) -> Result<(), Error> {
        // Only the state itself tells which kind of detector it is of.
        if let ([state], None) = (checkpoints, &self.coincidence)
            && state.starts_with(b"EVSA")
        {
            self.aware = Some(Box::new(AftershockDetector::restore(state)?));
            return Ok(());
        }
        let mut checkpoints = checkpoints.iter();
        let mut next = || checkpoints.next().ok_or(Error::CorruptCheckpoint);
        for detector in &mut self.detectors {
            *detector = Detector::restore(next()?)?;
        }
        if let Some(coincidence) = &mut self.coincidence {
            let rule = coincidence.config();
            **coincidence = Coincidence::restore(next()?)?;
            if coincidence.config() != rule {
                return Err(Error::CorruptCheckpoint);
            }
        }
        Ok(())
    }
}

pub fn new(
    hello: &Hello,
    rule: Option<CoincidenceConfig>,
    model: Option<AftershockModel>,
) -> Result<Box<dyn AnyBank>> {
    let refused = |error| anyhow!("the device runs with impossible settings: {error}");
    let (capacity, channels) = (hello.hull_capacity, rule.map_or(1, |rule| rule.channels()));
    ensure!(
        channels <= MOST_CHANNELS,
        "the device has {channels} channels, and evstat recomputes at most {MOST_CHANNELS}"
    );
    let coincidence = rule.map(Coincidence::new).transpose().map_err(refused)?;
    let coincidence = coincidence.map(Box::new);
    macro_rules! one_of {
        ($($n:literal),*) => {
            match capacity {
                $($n => {
                    let detector = Detector::<$n>::new(hello.config).map_err(refused)?;
                    let aware = model.map(|model| AftershockDetector::new(hello.config, model));
                    let aware = aware.transpose().map_err(refused)?.map(Box::new);
                    Ok(Box::new(Bank { detectors: vec![detector; channels], coincidence, aware }))
                })*
                _ => bail!(
                    "the device's detector has a capacity of {capacity}, which evstat cannot \
                     recompute: build it with one of {}",
                    [$(stringify!($n)),*].join(", ")
                ),
            }
        };
    }
    one_of!(4, 8, 12, 16, 20, 24, 32, 48, 64, 128, 256)
}
