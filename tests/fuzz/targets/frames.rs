//! Any bytes are decoded or refused, and a decoded message can be sent again.

#![no_main]

use crc::{CRC_32_ISO_HDLC, Crc};
use evstat_core::wire::{Decoder, Encoder, Frame, MAX_FRAME_LEN};

fn frames(line: &[u8]) -> Vec<Frame> {
    let mut decoder = Decoder::new();
    let ended = line
        .iter()
        .chain(&[0])
        .filter_map(|&byte| decoder.push(byte));
    ended.flatten().collect()
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // No search finds a checksum, so the bytes also go in as the content of a sound frame.
    let checksum = Crc::<u32>::new(&CRC_32_ISO_HDLC).checksum(bytes);
    let sound = cobs::encode_vec(&[bytes, &checksum.to_le_bytes()].concat());
    for frame in frames(&[bytes, &[0], &sound].concat()) {
        let mut buffer = [0; MAX_FRAME_LEN];
        let again = Encoder::new().encode(&frame.message, &mut buffer);
        assert_eq!(frames(again.expect("it has arrived once")).len(), 1);
    }
});
