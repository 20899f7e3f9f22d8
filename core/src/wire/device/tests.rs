use std::vec::Vec;

use embedded_io::{ErrorKind, ErrorType};

use super::*;
use crate::stream::{Channels, Config, Threshold};
use crate::wire::{Input, MAX_FRAME_LEN, Refusal};

const CONFIG: Config = Config::new(Threshold::Raw(12.0));

/// Takes a few bytes at a time, as a UART does.
#[derive(Default)]
struct Line {
    bytes: Vec<u8>,
    is_broken: bool,
}

impl ErrorType for Line {
    type Error = ErrorKind;
}

impl Write for Line {
    fn write(&mut self, bytes: &[u8]) -> Result<usize, ErrorKind> {
        if self.is_broken {
            return Err(ErrorKind::Other);
        }
        self.bytes.extend(bytes.iter().take(7));
        Ok(bytes.len().min(7))
    }

    fn flush(&mut self) -> Result<(), ErrorKind> {
        Ok(())
    }
}

fn new_device() -> Device<Line> {
    Device::new(Line::default(), "a name of more than 24 bytes", 1000)
}

fn sent(device: &mut Device<Line>) -> Vec<Message> {
    let (mut decoder, bytes) = (Decoder::new(), device.line().bytes.drain(..));
    let frames = bytes.filter_map(|byte| decoder.push(byte));
    frames.map(|frame| frame.unwrap().message).collect()
}

fn ask<const C: usize>(
    device: &mut Device<Line>,
    detectors: &mut impl Detectors<24, C>,
    message: Message,
) -> Vec<Message> {
    let mut buffer = [0; MAX_FRAME_LEN];
    sent(device);
    let frame = Encoder::new().encode(&message, &mut buffer).unwrap();
    device.receive(detectors, frame);
    sent(device)
}

/// The checkpoints that the parts make up.
fn joined(messages: &[Message]) -> Vec<Vec<u8>> {
    let (mut whole, mut open) = (Vec::new(), Vec::new());
    for message in messages {
        if let Message::CheckpointPart {
            first,
            bytes,
            is_last,
        } = message
        {
            assert_eq!(*first as usize, open.len());
            open.extend(bytes);
            whole.extend(is_last.then(|| core::mem::take(&mut open)));
        }
    }
    whole
}

fn saved(save: impl Fn(&mut [u8]) -> Result<usize, Error>) -> Vec<u8> {
    let mut bytes = [0; 4096];
    let len = save(&mut bytes).unwrap();
    bytes[..len].to_vec()
}

fn burst() -> impl Iterator<Item = Input> {
    let ticks = (0..100).map(|i| 1000 * i);
    (ticks.chain((0..40).map(|i| 100_000 + 10 * i))).map(Input::Event)
}

#[test]
fn each_input_is_sent_once_and_before_its_alarm() {
    let (mut device, mut detector) = (new_device(), Detector::<24>::new(CONFIG).unwrap());
    let (mut twin, mut found) = (detector.clone(), Vec::new());
    device.start(&mut detector);
    (device.feed(&mut detector, burst(), |finding| found.push(finding))).unwrap();
    let (mut inputs, mut alarms) = (Vec::new(), Vec::new());
    let messages = sent(&mut device);
    assert!(matches!(&messages[0], Message::Hello(hello) if hello.board.len() == 24));
    for message in &messages {
        match message.clone() {
            Message::Inputs { first, inputs: new } => {
                assert_eq!(first as usize, inputs.len());
                inputs.extend(new);
            }
            Message::Alarm { input, alarm } => {
                assert_eq!(input as usize + 1, inputs.len());
                alarms.push(Finding::Alarm { channel: 0, alarm });
            }
            _ => {}
        }
    }
    assert!(burst().eq(inputs));
    let expected = burst().filter_map(|input| input.apply(&mut twin).unwrap());
    let expected = Vec::from_iter(expected.map(|alarm| Finding::Alarm { channel: 0, alarm }));
    assert_eq!((expected.len(), &alarms, &found), (1, &expected, &expected));
    assert!(matches!(messages.last(), Some(Message::Status(status))
        if (status.inputs, status.alarms, status.digest) == (140, 1, twin.digest())));
}

#[test]
fn a_checkpoint_is_sent_on_request_after_a_restore_and_when_due() {
    let mut detector = Detector::<24>::new(CONFIG).unwrap();
    let mut device = new_device().checkpoint_every(50);
    device.start(&mut detector);
    for input in burst() {
        device.feed(&mut detector, [input], drop).unwrap();
    }
    let heads = |messages: &[Message]| {
        Vec::from_iter(messages.iter().filter_map(|message| match message {
            Message::Checkpoint {
                status, begins_run, ..
            } => Some((status.inputs, *begins_run)),
            _ => None,
        }))
    };
    assert_eq!(heads(&sent(&mut device)), [(50, false), (100, false)]);

    let bytes = saved(|bytes| detector.save(bytes));
    let reply = ask(&mut device, &mut detector, Message::CheckpointRequest);
    assert_eq!(heads(&reply), [(140, false)]);
    assert_eq!(joined(&reply), [&bytes[..]]);

    let mut device = new_device();
    device.start(&mut Detector::<24>::restore(&bytes).unwrap());
    let greeting = sent(&mut device);
    assert_eq!(heads(&greeting[..1]), [(0, true)]);
    assert_eq!(joined(&greeting), [bytes]);
}

#[test]
fn a_broken_line_or_a_refused_input_stops_no_alarm() {
    let (mut device, mut detector) = (new_device(), Detector::<24>::new(CONFIG).unwrap());
    device.line().is_broken = true;
    device.start(&mut detector);
    let inputs = burst().take(9).chain([Input::Event(5)]);
    let mut alarms = 0;
    let fed = device.feed(&mut detector, inputs.chain(burst().skip(9)), |_| {
        alarms += 1
    });
    assert_eq!((fed, alarms), (Err(Error::TickRanBackward), 1));
    let fed = device.feed(&mut detector, [(1, Input::Event(200_000))], drop);
    assert!(matches!(fed, Err(Error::UnknownChannel { channel: 1, .. })));
}

#[test]
fn channels_give_the_triggers_and_the_state_that_they_give_without_a_device() {
    let rule = CoincidenceConfig::new(4, 3, 2, 10).step(10);
    let mut channels = Channels::<12>::new(CONFIG, rule).unwrap();
    let (mut device, mut twin) = (new_device(), channels.clone());
    device.start(&mut channels);
    let (mut found, mut expected) = (Vec::new(), Vec::new());
    for bin in 1..300 {
        let count = |channel| match channel {
            1 | 4 if bin == 200 => 90,
            7 => 0,
            _ => 8,
        };
        let end = 10 * bin;
        for channel in 0..12 {
            let trigger = twin.counts(channel, end, count(channel)).unwrap();
            expected.extend(trigger.map(Finding::Trigger));
            expected.extend((twin.newly_dead()).map(|dead| Finding::DeadChannel(dead as u16)));
        }
        let bins = (0..12).map(|channel| {
            let count = count(channel);
            (channel as u16, Input::Counts { end, count })
        });
        (device.feed(&mut channels, bins, |finding| found.push(finding))).unwrap();
    }
    let (from, to) = (3000, 3100);
    twin.dead_time(from, to).unwrap();
    (device.feed(&mut channels, [Input::DeadTime { from, to }], drop)).unwrap();
    found.retain(|finding| matches!(finding, Finding::Trigger(_) | Finding::DeadChannel(_)));
    assert!(matches!(
        found[..],
        [Finding::DeadChannel(7), Finding::Trigger(_)]
    ));
    assert_eq!(found, expected);

    let reply = ask(&mut device, &mut channels, Message::CheckpointRequest);
    let states = (twin.detectors().iter()).map(|detector| saved(|bytes| detector.save(bytes)));
    let last = saved(|bytes| twin.coincidence().save(bytes));
    assert!(states.chain([last]).eq(joined(&reply)));
}

#[test]
fn what_a_device_lacks_is_refused_and_changes_nothing() {
    let configure = |detectors, source| Message::ConfigureChannels {
        config: CONFIG,
        source,
        rule: CoincidenceConfig::new(detectors, 1, 2, 10),
    };
    let (mut device, mut one) = (new_device(), Detector::<24>::new(CONFIG).unwrap());
    device.start(&mut one);
    let reply = ask(&mut device, &mut one, configure(2, Source::Host));
    assert_eq!(reply[0], Message::Refused(Refusal::Unsupported));

    let mut three = Channels::<3>::new(CONFIG, CoincidenceConfig::new(3, 1, 2, 10)).unwrap();
    device.start(&mut three);
    (device.feed(&mut three, [(2, Input::Event(5))], drop)).unwrap();
    let digest = three.joint_digest(&mut drop);
    let (events, mean_wait) = (1, 1);
    for (message, refusal) in [
        (configure(4, Source::Host), Refusal::TooLarge),
        (configure(2, Source::Sensor), Refusal::BadConfig),
        (configure(1, Source::Host), Refusal::BadConfig),
        (
            configure(3, Source::Test { events, mean_wait }),
            Refusal::Unsupported,
        ),
    ] {
        let reply = ask(&mut device, &mut three, message);
        assert_eq!(reply[0], Message::Refused(refusal));
        assert_eq!(three.joint_digest(&mut drop), digest);
    }
}

#[test]
fn a_new_clock_is_for_all_channels_and_keeps_their_lags() {
    let mut channels = Channels::<2>::new(CONFIG, CoincidenceConfig::new(2, 1, 2, 10)).unwrap();
    for input in [(0, Input::Event(900)), (1, Input::Event(1000))] {
        channels.apply(input.into(), &mut drop).unwrap();
    }
    assert!((channels.apply((0, Input::SetClock(5)).into(), &mut drop)).is_err());
    (channels.apply(Input::SetClock(300).into(), &mut drop)).unwrap();
    let ticks = (channels.detectors().iter()).map(|detector| detector.status().last_tick);
    assert!(ticks.eq([Some(200), Some(300)]));
    assert_eq!(channels.coincidence().last_tick(), Some(300));
}
