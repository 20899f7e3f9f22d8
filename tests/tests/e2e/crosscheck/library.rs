//! Simulated instruments on the library's `Device`.

use std::convert::Infallible;
use std::io::{Read as _, Write as _};

use evstat_core::stream::{Config, Threshold};
use evstat_core::wire::{Decoder, Detectors, Device, Encoder, Frame, MAX_FRAME_LEN, Message};

use super::device::{Port, pseudo_terminal};

pub const CONFIG: Config = Config::new(Threshold::Raw(12.0));

/// Keeps what is written to it.
#[derive(Default)]
pub struct Line(pub Vec<u8>);

impl embedded_io::ErrorType for Line {
    type Error = Infallible;
}

impl embedded_io::Write for Line {
    fn write(&mut self, bytes: &[u8]) -> Result<usize, Infallible> {
        self.0.extend(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> Result<(), Infallible> {
        Ok(())
    }
}

/// Its clock counts milliseconds.
pub fn new_device() -> Device<Line> {
    Device::new(Line::default(), "simulated", 1000)
}

/// Each frame of the bytes, with its message.
pub fn frames(bytes: &[u8]) -> Vec<(Message, Vec<u8>)> {
    let stuffed = bytes.split(|&byte| byte == 0).filter(|run| !run.is_empty());
    let frames = stuffed.map(|stuffed| {
        let (mut decoder, bytes) = (Decoder::new(), [&[0], stuffed, &[0]].concat());
        let frame: Option<Result<Frame, _>> = bytes.iter().find_map(|&byte| decoder.push(byte));
        (frame.unwrap().unwrap().message, bytes)
    });
    frames.collect()
}

/// The same run in sound frames, with changed messages.
pub fn changed(bytes: &[u8], mut change: impl FnMut(&mut Message)) -> Vec<u8> {
    let (mut encoder, mut buffer) = (Encoder::new(), [0; MAX_FRAME_LEN]);
    let frames = frames(bytes).into_iter().flat_map(|(mut message, _)| {
        change(&mut message);
        encoder.encode(&message, &mut buffer).unwrap().to_vec()
    });
    frames.collect()
}

/// Answers a host on a port. `then` has the device after each frame of the host's.
pub fn serve<const C: usize, D: Detectors<24, C> + Send + 'static>(
    mut device: Device<Line>,
    mut detectors: D,
    mut then: impl FnMut(&mut Device<Line>, &mut D, &Message) + Send + 'static,
) -> Port {
    let (port, mut line) = pseudo_terminal();
    std::thread::spawn(move || {
        let (mut decoder, mut bytes) = (Decoder::new(), [0; 512]);
        while let Ok(len @ 1..) = line.read(&mut bytes) {
            for &byte in &bytes[..len] {
                device.receive(&mut detectors, &[byte]);
                if let Some(frame) = decoder.push(byte) {
                    then(&mut device, &mut detectors, &frame.unwrap().message);
                    // The test may be over.
                    let _ = line.write_all(&std::mem::take(&mut device.line().0));
                }
            }
        }
    });
    port
}
