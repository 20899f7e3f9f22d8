use std::vec::Vec;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::stream::{Baseline, Config, Direction, Threshold};

fn framed(encoder: &mut Encoder, message: &Message) -> Vec<u8> {
    let mut buffer = [0; MAX_FRAME_LEN];
    encoder.encode(message, &mut buffer).unwrap().to_vec()
}

fn decoded(bytes: &[u8]) -> Vec<Result<Frame, FrameError>> {
    let mut decoder = Decoder::new();
    let frames = bytes.iter().filter_map(|&byte| decoder.push(byte));
    frames.collect()
}

fn longest_messages() -> [Message; 5] {
    let (from, to) = (u64::MAX, u64::MAX);
    [
        Message::Inputs {
            first: u64::MAX,
            inputs: [Input::DeadTime { from, to }; MAX_INPUTS].into(),
        },
        Message::ChannelInputs {
            first: u64::MAX,
            inputs: [(u16::MAX, Input::DeadTime { from, to }).into(); MAX_CHANNEL_INPUTS].into(),
        },
        Message::CheckpointPart {
            first: u32::MAX,
            bytes: [255; MAX_PART_LEN].into(),
            is_last: true,
        },
        Message::BatchResult {
            request: Request::PoissonTests {
                end: u64::MAX,
                intervals: u32::MAX,
                replicates: u32::MAX,
                seed: u64::MAX,
            },
            answer: [0.1; MAX_VALUES].into(),
        },
        Message::Configure {
            config: Config::new(Threshold::FalseAlarmEvery(u64::MAX))
                .baseline(Baseline::Tracking { memory: u64::MAX })
                .direction(Direction::Down),
            source: Source::Sensor,
        },
    ]
}

#[test]
fn the_longest_messages_come_back_whole_and_numbered() {
    let mut encoder = Encoder::new();
    for (number, message) in (0..).zip(longest_messages()) {
        let bytes = framed(&mut encoder, &message);
        assert_eq!(decoded(&bytes), [Ok(Frame { number, message })]);
    }
}

#[test]
fn every_flipped_bit_and_every_cut_is_noticed() {
    let [message, ..] = longest_messages();
    let bytes = framed(&mut Encoder::new(), &message);
    for place in 1..bytes.len() - 1 {
        for bit in 0..8 {
            let mut changed = bytes.clone();
            changed[place] ^= 1 << bit;
            let frames = decoded(&changed);
            assert!(!frames.is_empty() && frames.iter().all(Result::is_err));
        }
        let cut = [&bytes[..place], &[0]].concat();
        assert!(decoded(&cut).iter().all(Result::is_err));
    }
}

#[test]
fn a_long_run_without_zeros_is_too_long() {
    let bytes = [&[7; MAX_FRAME_LEN][..], &[0]].concat();
    assert_eq!(decoded(&bytes), [Err(FrameError::TooLong)]);
}

#[test]
fn a_short_buffer_costs_no_frame_number() {
    let mut encoder = Encoder::new();
    for len in 0..11 {
        let buffer = &mut [0; 11][..len];
        assert!(encoder.encode(&Message::StatusRequest, buffer).is_err());
    }
    assert_eq!(encoder.next_number(), 0);
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::with_cases(2000)
    })]

    #[test]
    fn no_noise_costs_the_next_frame(noise in prop::collection::vec(any::<u8>(), 0..1000)) {
        let message = Message::Refused(Refusal::OutOfStep);
        let mut frames = decoded(&[noise, framed(&mut Encoder::new(), &message)].concat());
        prop_assert_eq!(frames.pop(), Some(Ok(Frame { number: 0, message })));
        prop_assert!(frames.iter().all(Result::is_err));
    }

    /// Noise never passes the checksum, so this gives the message parser its arbitrary bytes.
    #[test]
    fn any_body_under_a_true_checksum_is_read_or_refused(
        version in 0..3u8,
        kind in 0..20u8,
        body in prop::collection::vec(prop_oneof![0..4u8, any::<u8>()], 0..60),
    ) {
        let mut plain = [&[version, 5, 0, kind], &body[..]].concat();
        let checksum = crc::Crc::<u32>::new(&crc::CRC_32_ISO_HDLC).checksum(&plain);
        plain.extend(checksum.to_le_bytes());
        let mut bytes = [0; 80];
        cobs::encode(&plain, &mut bytes);
        match &decoded(&bytes)[..] {
            [Err(FrameError::OtherVersion(other))] => prop_assert!(*other == version && version != VERSION),
            [Err(FrameError::UnknownMessage(5)) | Ok(Frame { number: 5, .. })] => {
                prop_assert_eq!(version, VERSION);
            }
            other => prop_assert!(false, "{other:?}"),
        }
    }
}
