//! Frames worked out from the specification by a separate program. They may never change.

use std::format;
use std::string::String;

use super::*;
use crate::stream::{
    AftershockModel, Alarm, Baseline, CoincidenceConfig, Config, Direction, Rules, Threshold,
    Transient, Trigger,
};

const FRAMES: [&str; 14] = [
    "000201010604607c959e00",
    "0003010102020306040110ac020190030702f40303f403d80405010101010107e03ff02e6f9a00",
    "000301020109026d301820e80701010101010103e03f020101010101010a2040020101254fbd3500",
    "00030103060102ac02020de80701010209c801cf2ee50900",
    "000301040803058407a006010101010101010240010101010103e03f01010101010720406d8d091e00",
    "00030105120501030601020405effdb6f50d785edf9a00",
    "0003010602060a84070a630137ec73f100",
    "000301070a06018407043e92c3f500",
    "0003010807070284070102010101010103f0bf01010101010106c07fdaed5700",
    "00030109070803954a9ad700",
    "0003010a0509c00202010101010103f03f01010101010106c0f2422dfa00",
    "0003010b0f060302ff94ecb0090107ba95ffb900",
    "0003010c11060402ff94ecb00901c801072540ec8e00",
    "0003010d12060502ff94ecb0099601010307264abd2900",
];

fn messages() -> [Message; 14] {
    let inputs = [
        Input::Start(0),
        Input::Event(300),
        Input::Counts { end: 400, count: 7 },
        Input::Advance(500),
        Input::DeadTime { from: 500, to: 600 },
        Input::SetRate(0.5),
    ];
    let end = 900;
    let table = TableId::of(&[1.0, -2.0]);
    [
        Message::StatusRequest,
        Message::Inputs {
            first: 0,
            inputs: inputs.into(),
        },
        Message::Hello(Hello {
            board: "m0".try_into().unwrap(),
            hull_capacity: 24,
            ring_capacity: 32,
            ticks_per_second: 1000,
            config: Config::new(Threshold::Raw(8.0))
                .rules(Rules::V1)
                .baseline(Baseline::Known { rate: 0.5 })
                .direction(Direction::Up)
                .resolution(2),
            source: Source::Sensor,
        }),
        Message::Configure {
            config: Config::new(Threshold::FalseAlarmEvery(1000))
                .rules(Rules::V1)
                .baseline(Baseline::Tracking { memory: 300 }),
            source: Source::Test {
                events: 9,
                mean_wait: 200,
            },
        },
        Message::Alarm {
            input: 5,
            alarm: Alarm {
                time: 900,
                onset: 800,
                direction: Direction::Down,
                rate_before: 2.0,
                rate_after: 0.5,
                statistic: 8.0,
            },
        },
        Message::Status(Status {
            answers: Some(3),
            inputs: 6,
            refused_inputs: 1,
            alarms: 2,
            queue_overflows: 4,
            damaged_frames: 5,
            digest: 0xdead_beef,
        }),
        Message::BatchRequest(Request::PoissonTests {
            end,
            intervals: 10,
            replicates: 99,
            seed: 1,
        }),
        Message::BatchRequest(Request::Ripley { end, widths: 4 }),
        Message::BatchResult {
            request: Request::Changes {
                end,
                max_changes: 1,
            },
            answer: [-1.0, -2.0].into(),
        },
        Message::Refused(Refusal::OutOfStep),
        Message::Table {
            first: 320,
            values: [1.0, -2.0].into(),
        },
        Message::BatchRequest(Request::Decluster {
            table,
            windows: 1,
            seed: 7,
        }),
        Message::BatchRequest(Request::SpaceTime {
            table,
            all_quadrants: true,
            permutations: 200,
            seed: 7,
        }),
        Message::BatchRequest(Request::Sky {
            table,
            events: 150,
            exposure: 1,
            partitions: 3,
            seed: 7,
        }),
    ]
}

const LATER_FRAMES: [&str; 11] = [
    "00020101060a67512d7900",
    "00030101060b026d301805e8070301020206e807010105010101010101024001010101010df83fbc050101040302a0011011d80401020405effdb6f50d0158be387000",
    "00030102060c8002030107ff01f630b22700",
    "00030103060d026d301805e8070301020206e8070101050101010101010240010101010110f83fbc0501040302a001100aa4f14900",
    "00030104040e0301020206e8070101050101010101010240010101010105f83fbc050b040302a00110451b2c4600",
    "00030105060f0702010b03ac020706289f0dd5bc00",
    "00030106031005070b8407a006010101010101010240010101010103e03f0101010101072040fe9ea66800",
    "00030107091005018407a006010101010101010240010101010103e03f01010101010920400209f423b72400",
    "00030108091005020bd9787e2400",
    "00030109091005030ba006840701010101010103e03f0101010101010640ce90986800",
    "0003010a0e11200201effdb6f50dff51f01400",
];

fn later_messages() -> [Message; 11] {
    let config = Config::new(Threshold::FalseAlarmEvery(1000))
        .hold_off(5)
        .dispersion(2.0)
        .min_ratio(1.5)
        .max_duration(700);
    let hello = Hello {
        board: "m0".try_into().unwrap(),
        hull_capacity: 24,
        ring_capacity: 0,
        ticks_per_second: 1000,
        config,
        source: Source::Sensor,
    };
    let (rule, channel) = (CoincidenceConfig::new(4, 3, 2, 160).step(16), 11);
    let [
        _,
        _,
        _,
        _,
        Message::Alarm { alarm, .. },
        Message::Status(status),
        ..,
    ] = messages()
    else {
        panic!("the first release's messages never change");
    };
    let transient = Transient {
        onset: 800,
        end: 900,
        direction: Direction::Up,
        rate_before: 0.5,
        rate_during: 2.0,
    };
    let found = |finding| Message::Finding { input: 5, finding };
    [
        Message::CheckpointRequest,
        Message::Checkpoint {
            hello: hello.clone(),
            rule: Some(rule),
            status: Status {
                answers: None,
                inputs: 600,
                ..status
            },
            begins_run: true,
        },
        Message::CheckpointPart {
            first: 256,
            bytes: [1, 0, 255].into(),
            is_last: true,
        },
        Message::ChannelsHello { hello, rule },
        Message::ConfigureChannels {
            config,
            source: Source::Host,
            rule,
        },
        Message::ChannelInputs {
            first: 7,
            inputs: [
                (channel, Input::Event(300)).into(),
                Input::SetClock(40).into(),
            ]
            .into(),
        },
        found(Finding::Alarm { channel, alarm }),
        found(Finding::Trigger(Trigger {
            alarm,
            band: 2,
            detectors: 9,
        })),
        found(Finding::DeadChannel(channel)),
        found(Finding::Transient { channel, transient }),
        Message::Digests {
            first: 32,
            digests: [1, 0xdead_beef].into(),
        },
    ]
}

const AFTERSHOCK_FRAMES: [&str; 3] = [
    "000201010612026d301804010301020205e807010101010101010103f03f010101010103f03f0201010101010103e03f010101010103d03f010101010103c03f010101010103f83f010101010103f43f0101010101030840010101010818f540bb41720900",
    "0003010104130301020205e807010101010101010103f03f010101010103f03f0101010101010103e03f010101010103d03f010101010103c03f010101010103f83f010101010103f43f0101010101030840010101010818f5402c219d7200",
    "000301020202050208c8010101010101061a4007ac020101010101070a40ec84089800",
];

fn aftershock_messages() -> [Message; 3] {
    let config = Config::new(Threshold::FalseAlarmEvery(1000));
    let model = AftershockModel {
        mu: 0.5,
        k: 0.25,
        c: 0.125,
        alpha: 1.5,
        p: 1.25,
        reference_magnitude: 3.0,
        ticks_per_day: 86_400.0,
    };
    let hello = Hello {
        board: "m0".try_into().unwrap(),
        hull_capacity: 24,
        ring_capacity: 0,
        ticks_per_second: 1,
        config,
        source: Source::Sensor,
    };
    let inputs = [
        Input::History {
            tick: 200,
            magnitude: 6.5,
        },
        Input::Quake {
            tick: 300,
            magnitude: 3.25,
        },
    ];
    [
        Message::AftershocksHello { hello, model },
        Message::ConfigureAftershocks {
            config,
            source: Source::Host,
            model,
        },
        Message::Inputs {
            first: 0,
            inputs: inputs.into(),
        },
    ]
}

#[test]
fn every_message_has_the_specified_bytes() {
    for (messages, frames) in [
        (&messages()[..], &FRAMES[..]),
        (&later_messages(), &LATER_FRAMES),
        (&aftershock_messages(), &AFTERSHOCK_FRAMES),
    ] {
        let (mut encoder, mut buffer) = (Encoder::new(), [0; MAX_FRAME_LEN]);
        for (message, expected) in messages.iter().zip(frames) {
            let bytes = encoder.encode(message, &mut buffer).unwrap();
            let hex: String = bytes.iter().map(|byte| format!("{byte:02x}")).collect();
            assert_eq!(&hex, expected, "{message:?}");
        }
    }
}
