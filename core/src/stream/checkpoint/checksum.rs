//! Every checkpoint is little-endian words of 64 bits, and then their CRC-32.

use crc::{CRC_32_ISO_HDLC, Crc};

use crate::Error;

static CRC_TABLE: [u32; 256] = Crc::<u32>::new(&CRC_32_ISO_HDLC).table()[0];

/// CRC-32 a word at a time, which takes half the instructions of the `crc` crate's bytes.
struct Checksum(u32);

impl Checksum {
    const EMPTY: Self = Self(u32::MAX);

    #[inline(always)]
    fn add(&mut self, word: u64) {
        let byte = |crc: u32| CRC_TABLE[crc as usize & 0xff] ^ (crc >> 8);
        let half = |crc: u32| byte(byte(byte(byte(crc))));
        self.0 = half(half(self.0 ^ word as u32) ^ (word >> 32) as u32);
    }

    fn of(body: &[u8]) -> u32 {
        let mut checksum = Self::EMPTY;
        for &word in body.as_chunks().0 {
            checksum.add(u64::from_le_bytes(word));
        }
        !checksum.0
    }
}

/// Fills the first `needed` bytes with the words that `write_words` gives, and their checksum.
#[inline(always)]
pub(in crate::stream) fn save(
    bytes: &mut [u8],
    needed: usize,
    write_words: impl FnOnce(&mut dyn FnMut(u64)),
) -> Result<usize, Error> {
    let (body, checksum) = bytes
        .get_mut(..needed)
        .and_then(|bytes| bytes.split_last_chunk_mut())
        .ok_or(Error::BufferTooShort { needed })?;
    let mut slots = body.as_chunks_mut().0.iter_mut();
    write_words(&mut |word| {
        if let Some(slot) = slots.next() {
            *slot = word.to_le_bytes();
        }
    });
    *checksum = Checksum::of(body).to_le_bytes();
    Ok(needed)
}

/// The checksum of the words that `write_words` gives.
#[inline(always)]
pub(in crate::stream) fn digest(write_words: impl FnOnce(&mut dyn FnMut(u64))) -> u32 {
    let mut digest = Checksum::EMPTY;
    write_words(&mut |word| digest.add(word));
    !digest.0
}

/// The words of a checkpoint of `len` bytes, if its checksum is right.
#[inline(always)]
pub(in crate::stream) fn verified(bytes: &[u8], len: usize) -> Result<&[[u8; 8]], Error> {
    bytes
        .get(..len)
        .and_then(|bytes| bytes.split_last_chunk())
        .filter(|(body, checksum)| Checksum::of(body) == u32::from_le_bytes(**checksum))
        .map(|(body, _)| body.as_chunks().0)
        .ok_or(Error::CorruptCheckpoint)
}
