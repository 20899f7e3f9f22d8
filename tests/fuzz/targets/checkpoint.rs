//! Any bytes are restored or refused. What is restored saves a checkpoint that opens, and takes
//! further inputs without a panic.

#![no_main]

use crc::{CRC_32_ISO_HDLC, Crc};
use evstat_core::stream::{AftershockDetector, Channels, Coincidence, Config, Detector, Threshold};
use evstat_core::wire::{ChannelInput, Detectors, Input};

const CHANNELS: usize = 8;
/// That of a detector under the first rules.
const FIRST_RULES_LEN: usize = 1380;
static CRC: Crc<u32> = Crc::<u32>::new(&CRC_32_ISO_HDLC);

/// No search finds a checksum or keeps to a length, so the bytes are given both.
fn sealed(bytes: &[u8], len: usize) -> Vec<u8> {
    let mut body = bytes.to_vec();
    body.resize(len - 4, 0);
    body.extend(CRC.checksum(&body).to_le_bytes());
    body
}

/// Restores the bytes as they are and sealed, and checks that the state survives a further round.
macro_rules! restored {
    ($kind:ty, $bytes:expr, $len:expr) => {{
        let _ = <$kind>::restore($bytes);
        let restored = <$kind>::restore(&sealed($bytes, $len));
        restored.ok().inspect(|state| {
            let mut saved = [0; <$kind>::CHECKPOINT_LEN];
            state.save(&mut saved).expect("there is room");
            let again = <$kind>::restore(&saved).expect("it was just saved");
            assert_eq!(again.digest(), state.digest());
        })
    }};
}

/// Gives a burst, silences, bins, dead time and a new clock. Any of them may be refused.
fn carry_on<const C: usize>(
    detectors: &mut impl Detectors<24, C>,
    last_tick: Option<u64>,
    event: fn(u64) -> Input,
) {
    let mut tick = last_tick.unwrap_or(0);
    for wait in [1, 1 << 10, 0, 1 << 20, 1 << 40] {
        for step in 0..16 {
            let from = tick;
            tick = tick.saturating_add(wait);
            let input: ChannelInput = match step {
                0 => Input::Advance(tick).into(),
                13 => (
                    0,
                    Input::Counts {
                        end: tick,
                        count: 9,
                    },
                )
                    .into(),
                14 => Input::DeadTime { from, to: tick }.into(),
                15 => {
                    tick /= 2;
                    Input::SetClock(tick).into()
                }
                _ => (step % C.clamp(1, 2) as u16, event(tick)).into(),
            };
            let _ = detectors.apply(input, &mut |_| {});
        }
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let byte = |at: usize| usize::from(bytes.get(at).copied().unwrap_or(0));

    let len = match byte(4) {
        1 => FIRST_RULES_LEN,
        _ => <Detector>::CHECKPOINT_LEN,
    };
    if let Some(mut detector) = restored!(Detector, bytes, len) {
        let (last_tick, _) = (detector.status().last_tick, detector.statistic());
        carry_on(&mut detector, last_tick, Input::Event);
    }

    let len = <AftershockDetector>::CHECKPOINT_LEN;
    if let Some(mut detector) = restored!(AftershockDetector, bytes, len) {
        let (last_tick, _) = (detector.status().last_tick, detector.statistic());
        let _ = (detector.transient(), detector.expected_events());
        let quake = |tick| Input::Quake {
            tick,
            magnitude: 5.0,
        };
        carry_on(&mut detector, last_tick, quake);
    }

    // One channel too many is enough to be refused for it.
    let len = 68 + 40 * (byte(8) * byte(10)).min(CHANNELS + 1);
    if let Some(coincidence) = restored!(Coincidence<CHANNELS>, bytes, len) {
        let eager = Detector::new(Config::new(Threshold::Raw(2.0))).expect("the setting is valid");
        let last_tick = coincidence.last_tick();
        let detectors = std::array::from_fn(|_| eager.clone());
        let mut channels = Channels::from_parts(detectors, coincidence);
        carry_on(&mut channels, last_tick, Input::Event);
    }
});
