use core::fmt;

use crc::{CRC_32_ISO_HDLC, Crc, NoTable};

use super::Message;
use crate::Error;

/// The version of the protocol, which is the first byte in every frame.
pub const VERSION: u8 = 1;

/// The most bytes that one frame takes on the line, with its zeros.
pub const MAX_FRAME_LEN: usize = 384;

/// Less the two zeros, and the two bytes that COBS can add.
const MAX_PLAIN_LEN: usize = MAX_FRAME_LEN - 4;
const HEADER_LEN: usize = 3;
const CRC_LEN: usize = 4;
pub(super) const CRC: Crc<u32, NoTable> = Crc::<u32, NoTable>::new(&CRC_32_ISO_HDLC);

/// A message as it arrived.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Frame {
    /// Each end counts the frames that it sends, from 0 when it starts, modulo 65,536.
    pub number: u16,
    /// What the frame says.
    pub message: Message,
}

/// Why the bytes before a zero were no frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum FrameError {
    /// They were more than a frame can be.
    TooLong,
    /// They were noise, or a frame that was cut or changed.
    Damaged,
    /// They were a whole frame of this other protocol version.
    OtherVersion(u8),
    /// They were a whole frame with this number, but of a message unknown to this release.
    UnknownMessage(u16),
}

impl fmt::Display for FrameError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::TooLong => write!(f, "a frame is longer than {MAX_FRAME_LEN} bytes"),
            Self::Damaged => f.write_str("a frame is damaged"),
            Self::OtherVersion(other) => {
                write!(f, "a frame has protocol version {other}, not {VERSION}")
            }
            Self::UnknownMessage(number) => write!(f, "frame {number} has an unknown message"),
        }
    }
}

impl core::error::Error for FrameError {}

/// Numbers messages and turns them into frames.
#[derive(Clone, Debug, Default)]
pub struct Encoder {
    next: u16,
}

impl Encoder {
    /// An encoder whose first frame is number 0.
    pub const fn new() -> Self {
        Self { next: 0 }
    }

    /// The number that the next frame will have.
    pub const fn next_number(&self) -> u16 {
        self.next
    }

    /// The bytes to send. A buffer of [`MAX_FRAME_LEN`] serves any message.
    pub fn encode<'a>(
        &mut self,
        message: &Message,
        buffer: &'a mut [u8],
    ) -> Result<&'a [u8], Error> {
        let frame = encode(self.next, message, buffer).ok_or(Error::BufferTooShort {
            needed: MAX_FRAME_LEN,
        })?;
        self.next = self.next.wrapping_add(1);
        Ok(frame)
    }
}

fn encode<'a>(number: u16, message: &Message, buffer: &'a mut [u8]) -> Option<&'a [u8]> {
    let mut plain = [0; MAX_PLAIN_LEN];
    let content = (VERSION, number.to_le_bytes(), message);
    let len = postcard::to_slice(&content, &mut plain).ok()?.len();
    let checksum = CRC.checksum(plain.get(..len)?).to_le_bytes();
    plain
        .get_mut(len..len + CRC_LEN)?
        .copy_from_slice(&checksum);
    let stuffed = cobs::try_encode(plain.get(..len + CRC_LEN)?, buffer.get_mut(1..)?).ok()?;
    // The leading zero ends any noise, which would otherwise cost this frame too.
    let frame = buffer.get_mut(..stuffed + 2)?;
    *frame.first_mut()? = 0;
    *frame.last_mut()? = 0;
    Some(frame)
}

/// Finds frames in a stream of bytes. After any damage it is in step again at the next zero.
#[derive(Clone, Debug, Default)]
pub struct Decoder {
    stuffed: heapless::Vec<u8, { MAX_FRAME_LEN - 2 }>,
    overflowed: bool,
}

impl Decoder {
    /// A decoder between frames.
    pub const fn new() -> Self {
        Self {
            stuffed: heapless::Vec::new(),
            overflowed: false,
        }
    }

    /// Takes the next byte, and returns the frame that it ends, if it ends one.
    pub fn push(&mut self, byte: u8) -> Option<Result<Frame, FrameError>> {
        if byte != 0 {
            self.overflowed |= self.stuffed.push(byte).is_err();
            return None;
        }
        if self.stuffed.is_empty() {
            return None;
        }
        let frame = match core::mem::take(&mut self.overflowed) {
            true => Err(FrameError::TooLong),
            false => decode(&mut self.stuffed),
        };
        self.stuffed.clear();
        Some(frame)
    }

    /// Whether a frame has begun and not ended, as in a capture that was cut off.
    pub fn is_inside_frame(&self) -> bool {
        !self.stuffed.is_empty()
    }
}

fn decode(bytes: &mut [u8]) -> Result<Frame, FrameError> {
    let ([version, low, high], body) = checked(bytes).ok_or(FrameError::Damaged)?;
    if version != VERSION {
        return Err(FrameError::OtherVersion(version));
    }
    let number = u16::from_le_bytes([low, high]);
    match postcard::take_from_bytes(body) {
        Ok((message, [])) => Ok(Frame { number, message }),
        _ => Err(FrameError::UnknownMessage(number)),
    }
}

/// The header and body of a frame whose checksum holds.
fn checked(bytes: &mut [u8]) -> Option<([u8; HEADER_LEN], &[u8])> {
    let len = cobs::decode_in_place(bytes).ok()?;
    let (content, checksum) = bytes.get(..len)?.split_last_chunk::<CRC_LEN>()?;
    let (header, body) = content.split_first_chunk()?;
    (CRC.checksum(content).to_le_bytes() == *checksum).then_some((*header, body))
}
