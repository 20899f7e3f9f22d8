//! The messages between a device and a host, and their frames. The manual's page on the wire
//! format specifies the bytes. [`Device`] is the whole of the device's side.
//!
//! ```
//! use evstat_core::wire::{Decoder, Encoder, MAX_FRAME_LEN, Message};
//!
//! let mut buffer = [0; MAX_FRAME_LEN];
//! let bytes = Encoder::new().encode(&Message::StatusRequest, &mut buffer)?;
//!
//! let mut decoder = Decoder::new();
//! let frame = bytes.iter().find_map(|&byte| decoder.push(byte));
//! assert_eq!(frame.and_then(Result::ok).map(|frame| frame.message), Some(Message::StatusRequest));
//! # Ok::<(), evstat_core::Error>(())
//! ```

mod batch;
mod detectors;
mod device;
mod frame;
mod input;
mod message;
mod sky;
#[cfg(test)]
mod specified;
mod table;
#[cfg(test)]
mod tests;

pub use batch::{Answer, MAX_VALUES, Request};
pub use detectors::{Detectors, Finding};
pub use device::{Device, Extension};
pub use frame::{Decoder, Encoder, Frame, FrameError, MAX_FRAME_LEN, VERSION};
pub use input::{ChannelInput, Input};
pub use message::{
    Hello, MAX_CHANNEL_INPUTS, MAX_DIGESTS, MAX_INPUTS, MAX_PART_LEN, Message, Refusal, Source,
    Status,
};
pub use table::{MAX_QUAKES, TableId, store_table};
