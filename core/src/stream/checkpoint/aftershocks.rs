//! The checkpoint of an aftershock-aware detector: its own words, and then its detector's.

use super::{Words, checkpoint_len, checksum, header, read_header, words};
use crate::Error;
use crate::error::rules;
use crate::stream::aftershocks::{LAST_RESCALED_TICK, Pending, TERMS};
use crate::stream::{AftershockDetector, AftershockModel, Baseline, Config, Detector, Rules};

const MAGIC: [u8; 4] = *b"EVSA";
const VERSION: u16 = 1;

const fn len(capacity: usize) -> usize {
    8 * (1 + 7 + 8 + TERMS + 3 * (capacity + 2)) + checkpoint_len(Rules::V2, capacity)
}

impl<const N: usize> AftershockDetector<N> {
    /// The bytes that [`save`](Self::save) writes.
    pub const CHECKPOINT_LEN: usize = len(N);

    /// Writes the settings, the model and the state to the start of `bytes`, and returns their
    /// length.
    pub fn save(&self, bytes: &mut [u8]) -> Result<usize, Error> {
        checksum::save(bytes, Self::CHECKPOINT_LEN, |write| self.saved_words(write))
    }

    /// A checksum of the state, the same on every target and with or without screening.
    pub fn digest(&self) -> u32 {
        checksum::digest(|write| self.write_words(false, write))
    }

    /// The words of a checkpoint, without its checksum.
    pub(crate) fn saved_words(&self, write: &mut dyn FnMut(u64)) {
        self.write_words(true, write);
    }

    /// Carries on from the checkpoint at the start of `bytes`, exactly as the detector that saved
    /// it would have. Its capacity must have been `N`.
    pub fn restore(bytes: &[u8]) -> Result<Self, Error> {
        let (magic, version, capacity) = read_header(bytes)?;
        match (magic, version) {
            (MAGIC, VERSION) => {}
            (MAGIC, 2..) => return Err(Error::NewerCheckpoint),
            _ => return Err(Error::CorruptCheckpoint),
        }
        let body = checksum::verified(bytes, len(capacity))?;
        if capacity != N {
            return Err(rules::OTHER_CAPACITY);
        }
        // The detector's own header says nothing that this one has not.
        let words = body.get(2..).unwrap_or_default();
        let (of_detector, own) = (words.split_at_checked(checkpoint_len(Rules::V2, N) / 8 - 1))
            .ok_or(Error::CorruptCheckpoint)?;
        let own = &mut Words(own.iter());
        let (config, model) =
            read_settings(&mut Words(of_detector.iter()), own).ok_or(Error::CorruptCheckpoint)?;
        // Filled in place, as each copy would take 3 KiB of stack.
        let mut restored = Self::new(config, model);
        let read = |new: &mut Self| new.read_state(&mut Words(of_detector.iter()), own);
        if restored.as_mut().ok().and_then(read).is_none() {
            return Err(Error::CorruptCheckpoint);
        }
        restored
    }

    fn write_words(&self, with_screening: bool, write: &mut dyn FnMut(u64)) {
        write(header(MAGIC, VERSION, N));
        self.detector.write_words(with_screening, write);
        let AftershockModel {
            mu,
            k,
            c,
            alpha,
            p,
            reference_magnitude,
            ticks_per_day,
        } = self.model;
        for value in [mu, k, c, alpha, p, reference_magnitude, ticks_per_day] {
            write(value.to_bits());
        }
        let [kind, threshold] = words::of_threshold(self.threshold);
        let fields = [
            kind,
            threshold,
            self.resolution,
            self.last_tick,
            self.live_ticks,
            self.rescaled,
            self.carry.to_bits(),
            self.last_event,
        ];
        fields.iter().for_each(|&word| write(word));
        (self.intensity.pending.iter()).for_each(|pending| write(pending.to_word()));
        self.marks.ticks.iter().for_each(|&tick| write(tick));
        let mut dead = self.marks.dead.iter().map(|dead| u64::from(dead.to_bits()));
        while let Some((low, high)) = dead.next().zip(dead.next()) {
            write(low | high << 32);
        }
    }

    #[inline(never)]
    fn read_state(&mut self, of_detector: &mut Words, words: &mut Words) -> Option<()> {
        let baseline = self.detector.config.baseline;
        core::mem::swap(
            &mut self.detector,
            Detector::read(Rules::V2, of_detector).as_mut()?,
        );
        if self.detector.config.baseline != baseline {
            return None;
        }
        self.last_tick = words.next()?;
        self.live_ticks = words.next()?;
        self.rescaled =
            (words.next()).filter(|tick| (1..LAST_RESCALED_TICK / 2 * 3).contains(tick))?;
        self.carry = words.float().filter(|carry| (0.0..1.0).contains(carry))?;
        self.last_event = words.next()?;
        for pending in &mut self.intensity.pending {
            *pending = Pending::of_word(words.next()?)?;
        }
        for tick in self.marks.ticks.iter_mut() {
            *tick = words.next()?;
        }
        let mut word = 0;
        for (slot, dead) in self.marks.dead.iter_mut().enumerate() {
            word = if slot % 2 == 0 {
                words.next()?
            } else {
                word >> 32
            };
            *dead = Some(f32::from_bits(word as u32)).filter(|dead| dead.is_finite())?;
        }
        Some(())
    }
}

fn read_settings(of_detector: &mut Words, words: &mut Words) -> Option<(Config, AftershockModel)> {
    let model = AftershockModel {
        mu: words.float()?,
        k: words.float()?,
        c: words.float()?,
        alpha: words.float()?,
        p: words.float()?,
        reference_magnitude: words.float()?,
        ticks_per_day: words.float()?,
    };
    let mut config = of_detector.config(Rules::V2)?.baseline(Baseline::Unknown);
    config.threshold = words.threshold()?;
    Some((config.resolution(words.next()?), model))
}
