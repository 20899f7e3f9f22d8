//! A coincidence's state as bytes. `docs/methods/coincidence.md` gives the layout.

use super::{Coincidence, CoincidenceConfig};
use crate::Error;
use crate::stream::checkpoint::checksum;

const MAGIC: u32 = u32::from_le_bytes(*b"EVSC");
const VERSION: u32 = 1;

const fn checkpoint_len(channels: usize) -> usize {
    8 * (8 + 5 * channels) + 4
}

impl<const C: usize> Coincidence<C> {
    /// The most bytes that [`save`](Self::save) writes: 68, and 40 a channel.
    pub const CHECKPOINT_LEN: usize = checkpoint_len(C);

    /// Writes the settings and the state to the start of `bytes`, and returns their length.
    pub fn save(&self, bytes: &mut [u8]) -> Result<usize, Error> {
        let needed = checkpoint_len(self.config.channels());
        checksum::save(bytes, needed, |write| self.write_words(write))
    }

    /// A checksum of the state, the same on every target and for every capacity.
    pub fn digest(&self) -> u32 {
        checksum::digest(|write| self.write_words(write))
    }

    /// Carries on from the checkpoint at the start of `bytes`. Any capacity that holds its
    /// channels will do.
    pub fn restore(bytes: &[u8]) -> Result<Self, Error> {
        let mut words = bytes.as_chunks().0.iter();
        // Words past the end read as zero, and the checksum then refuses them.
        let mut next = || words.next().map_or(0, |word| u64::from_le_bytes(*word));
        let (header, layout) = (next(), next());
        if header as u32 != MAGIC {
            return Err(Error::CorruptCheckpoint);
        }
        if header >> 32 > VERSION.into() {
            return Err(Error::NewerCheckpoint);
        }
        let [detectors, needed, low, high, ..] = layout.to_le_bytes();
        let bands = u16::from_le_bytes([low, high]);
        let config = CoincidenceConfig::new(detectors, bands, needed, next()).step(next());
        checksum::verified(bytes, checkpoint_len(config.channels()))?;
        let mut restored = Self::new(config)?;
        (restored.now, restored.offset) = (next(), next());
        restored.triggered = [next(), next()];
        for channel in restored.channels.iter_mut().take(config.channels()) {
            channel.votes = [next(), next()];
            let liveness = &mut channel.liveness;
            (liveness.heard, liveness.longest) = (next(), next());
            let [silences, dead, ..] = next().to_le_bytes();
            (liveness.silences, liveness.dead) = (silences, dead != 0);
        }
        Ok(restored)
    }

    pub(crate) fn write_words(&self, write: &mut dyn FnMut(u64)) {
        let config = self.config;
        let head = [
            u64::from(MAGIC) | u64::from(VERSION) << 32,
            u64::from(config.detectors)
                | u64::from(config.needed) << 8
                | u64::from(config.bands) << 16,
            config.within,
            config.step,
            self.now,
            self.offset,
            self.triggered[0],
            self.triggered[1],
        ];
        head.into_iter().for_each(&mut *write);
        for channel in self.in_use() {
            let ([rise, fall], liveness) = (channel.votes, channel.liveness);
            let flags = u64::from(liveness.silences) | u64::from(liveness.dead) << 8;
            [rise, fall, liveness.heard, liveness.longest, flags]
                .into_iter()
                .for_each(&mut *write);
        }
    }
}
