//! A pseudo-terminal, and a simulated device on it whose faults a test chooses.

use std::fs::File;
use std::io::{BufReader, Read as _, Write as _};

use evstat_core::stream::{Config, Detector, Ring, Threshold};
use evstat_core::wire::{
    Decoder, Encoder, Frame, Hello, MAX_FRAME_LEN, Message, Refusal, Source, Status, store_table,
};
use rustix::fs::{Mode, OFlags};
use rustix::pty::{self, OpenptFlags};
use rustix::termios;

/// The port that evstat opens. Reads at the far end fail once this is dropped.
pub struct Port {
    pub name: String,
    _held_open: rustix::fd::OwnedFd,
}

/// A port and its far end.
pub fn pseudo_terminal() -> (Port, File) {
    let far = pty::openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY).unwrap();
    rustix::io::fcntl_setfd(&far, rustix::io::FdFlags::CLOEXEC).unwrap();
    pty::grantpt(&far).unwrap();
    pty::unlockpt(&far).unwrap();
    let name = pty::ptsname(&far, []).unwrap().into_string().unwrap();
    let flags = OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC;
    let near = rustix::fs::open(&name, flags, Mode::empty()).unwrap();
    let mut settings = termios::tcgetattr(&near).unwrap();
    settings.make_raw();
    // QEMU turns output processing back on as it starts, which must then have nothing to do.
    settings.output_modes = termios::OutputModes::empty();
    termios::tcsetattr(&near, termios::OptionalActions::Now, &settings).unwrap();
    (
        Port {
            name,
            _held_open: near,
        },
        far.into(),
    )
}

/// What the device does with a message of the host's.
pub enum Reaction {
    Obey,
    Miss,
    Reset,
    /// As unsupported, which is how the first release answers what it cannot decode.
    Refuse,
}

/// The places at which a test can step in.
pub struct Faults {
    /// May change a message of the host's.
    pub hear: Box<dyn FnMut(&mut Message) -> Reaction + Send>,
    /// May change a message of the device's.
    pub say: Box<dyn FnMut(&mut Message) + Send>,
    /// May change that message's bytes.
    pub line: Box<LineFault>,
}

type LineFault = dyn FnMut(&Message, &mut Vec<u8>) + Send;

impl Default for Faults {
    fn default() -> Self {
        Self {
            hear: Box::new(|_| Reaction::Obey),
            say: Box::new(|_| {}),
            line: Box::new(|_, _| {}),
        }
    }
}

/// Its capacities are not those of the reference firmware.
struct Device {
    detector: Detector<16>,
    ring: Ring<21>,
    scratch: Vec<f64>,
    counts: Status,
    encoder: Encoder,
    faults: Faults,
    line: File,
}

pub fn start(faults: Faults) -> Port {
    let (port, line) = pseudo_terminal();
    let bytes = BufReader::new(line.try_clone().unwrap()).bytes();
    std::thread::spawn(move || {
        let mut device = Device {
            detector: Detector::new(Config::new(Threshold::Raw(30.0))).unwrap(),
            ring: Ring::new(),
            scratch: vec![0.0; 1 << 18],
            counts: Status::default(),
            encoder: Encoder::new(),
            faults,
            line,
        };
        device.boot();
        let mut decoder = Decoder::new();
        for byte in bytes.map_while(Result::ok) {
            if let Some(frame) = decoder.push(byte) {
                device.receive(frame.unwrap());
            }
        }
    });
    port
}

impl Device {
    fn boot(&mut self) {
        self.encoder = Encoder::new();
        self.begin(Config::new(Threshold::Raw(30.0)), Source::Sensor);
        self.send_status(None);
    }

    fn begin(&mut self, config: Config, source: Source) {
        self.detector = Detector::new(config).unwrap();
        (self.ring, self.counts) = Default::default();
        self.send(Message::Hello(Hello {
            board: "simulated".try_into().unwrap(),
            hull_capacity: 16,
            ring_capacity: 21,
            ticks_per_second: 1000,
            config,
            source,
        }));
    }

    fn receive(&mut self, mut frame: Frame) {
        match (self.faults.hear)(&mut frame.message) {
            Reaction::Obey => {}
            Reaction::Miss => return,
            Reaction::Reset => return self.boot(),
            Reaction::Refuse => {
                self.send(Message::Refused(Refusal::Unsupported));
                return self.send_status(Some(frame.number));
            }
        }
        match frame.message {
            Message::Configure { config, source } => self.begin(config, source),
            Message::Inputs { first, .. } if first != self.counts.inputs => {
                self.send(Message::Refused(Refusal::OutOfStep));
            }
            Message::Inputs { inputs, .. } => {
                for next in inputs {
                    let input = self.counts.inputs;
                    self.counts.inputs += 1;
                    next.record(&mut self.ring).unwrap();
                    if let Some(alarm) = next.apply(&mut self.detector).unwrap() {
                        self.counts.alarms += 1;
                        self.send(Message::Alarm { input, alarm });
                    }
                }
            }
            Message::Table { first, values } => {
                store_table(first, &values, &mut self.scratch).unwrap()
            }
            Message::BatchRequest(request) => {
                let answer = match request.table() {
                    Some(_) => request.answer_on_table(&mut self.scratch),
                    None => request.answer(&self.ring, &mut self.scratch),
                };
                self.send(
                    answer.map_or_else(Message::Refused, |answer| Message::BatchResult {
                        request,
                        answer,
                    }),
                );
            }
            _ => {}
        }
        self.send_status(Some(frame.number));
    }

    fn send_status(&mut self, answers: Option<u16>) {
        let digest = self.detector.digest();
        self.send(Message::Status(Status {
            answers,
            digest,
            ..self.counts
        }));
    }

    fn send(&mut self, mut message: Message) {
        (self.faults.say)(&mut message);
        let mut buffer = [0; MAX_FRAME_LEN];
        let mut bytes = self.encoder.encode(&message, &mut buffer).unwrap().to_vec();
        (self.faults.line)(&message, &mut bytes);
        // The test may be over.
        let _ = self.line.write_all(&bytes);
    }
}
