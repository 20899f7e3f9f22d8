//! Any bytes are restored or refused, and a restored detector saves a checkpoint that opens.

#![no_main]

use crc::{CRC_32_ISO_HDLC, Crc};
use evstat_core::stream::Detector;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let _ = <Detector>::restore(bytes);
    // No search finds a checksum, so the bytes also go in with the right one.
    let body = &bytes[..bytes.len().saturating_sub(4)];
    let checksum = Crc::<u32>::new(&CRC_32_ISO_HDLC).checksum(body);
    if let Ok(detector) = <Detector>::restore(&[body, &checksum.to_le_bytes()].concat()) {
        let mut saved = [0; <Detector>::CHECKPOINT_LEN];
        detector.save(&mut saved).expect("there is room");
        let again = <Detector>::restore(&saved).expect("it was just saved");
        assert_eq!(again.digest(), detector.digest());
        let _ = (detector.status(), detector.statistic());
    }
});
