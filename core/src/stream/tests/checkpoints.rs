use super::*;
use crate::Error;

const LEN: usize = <Detector>::CHECKPOINT_LEN;

fn saved(detector: &Detector) -> [u8; LEN] {
    let mut bytes = [0xff; LEN];
    let written = match detector.config().rules {
        Rules::V1 => 1380,
        Rules::V2 => LEN,
    };
    assert_eq!(detector.save(&mut bytes), Ok(written));
    bytes
}

fn refusal(bytes: &[u8]) -> Option<Error> {
    <Detector>::restore(bytes).err()
}

#[test]
fn a_restored_detector_equals_one_that_never_stopped() {
    let mut compared = 0;
    for (config, inputs) in cases(1, 40, Threshold::FalseAlarmEvery(4_000_000)) {
        let (mut steady, mut stopped) = (detector(config), detector(config));
        for inputs in inputs.chunks(61) {
            stopped = Detector::restore(&saved(&stopped)).unwrap();
            let found = alarms(&mut steady, inputs);
            assert_eq!(found, alarms(&mut stopped, inputs), "{config:?}");
            compared += found.len();
        }
        assert_eq!(steady.digest(), stopped.digest());
        assert_ne!(steady.digest(), detector(config).digest());
    }
    assert!(compared > 200, "{compared}");
}

#[test]
fn a_damaged_short_or_newer_checkpoint_is_refused() {
    let mut detector = detector(raw(12.0));
    alarms(&mut detector, &events(ticks(1, &[(500, 100.0)])));
    let bytes = saved(&detector);
    for index in 0..LEN {
        assert_eq!(refusal(&bytes[..index]), Some(Error::CorruptCheckpoint));
        let mut damaged = bytes;
        damaged[index] ^= 4 << (index % 6);
        let is_version = (4..6).contains(&index);
        let expected = if is_version {
            Error::NewerCheckpoint
        } else {
            Error::CorruptCheckpoint
        };
        assert_eq!(refusal(&damaged), Some(expected));
    }
    assert!(matches!(
        Detector::<8>::restore(&bytes),
        Err(Error::BadSetting(_))
    ));
    assert_eq!(
        detector.save(&mut [0; LEN - 1]),
        Err(Error::BufferTooShort { needed: LEN })
    );
}

#[test]
fn nonsense_under_a_right_checksum_causes_no_panic() {
    let crc = crc::Crc::<u32>::new(&crc::CRC_32_ISO_HDLC);
    let mut refused = 0;
    for (config, inputs) in cases(1, 5, Threshold::Raw(9.0)).into_iter().take(18) {
        let mut detector = detector(config);
        alarms(&mut detector, &inputs[..100]);
        let bytes = saved(&detector);
        let len = detector.save(&mut [0; LEN]).unwrap();
        for word in 1..75 {
            for value in [0, 1, 3, 1 << 61, u64::MAX - 1, u64::MAX] {
                let mut bytes = bytes;
                bytes[8 * word..][..8].copy_from_slice(&value.to_le_bytes());
                let checksum = crc.checksum(&bytes[..len - 4]);
                bytes[len - 4..len].copy_from_slice(&checksum.to_le_bytes());
                let Ok(mut restored) = <Detector>::restore(&bytes) else {
                    refused += 1;
                    continue;
                };
                for step in 0..200 {
                    let tick = restored
                        .status()
                        .last_tick
                        .unwrap()
                        .saturating_add(step * 40);
                    restored.event(tick).unwrap();
                }
            }
        }
    }
    assert!(refused > 500, "{refused}");
}
