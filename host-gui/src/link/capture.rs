//! Files of the bytes that passed on a line. `docs/crosscheck.md` gives the layout.

use std::fs::File;
use std::io::{BufRead, BufReader, ErrorKind, Read, Write as _};
use std::path::Path;

use anyhow::{Context as _, Result, bail, ensure};
use evstat_core::wire::Decoder;

use super::{Checker, Outcome};
use evstat_analysis::runner::{Cancelled, Observer};

const MAGIC: &[u8] = b"evstat capture ";
const VERSION: &[u8] = b"1\n";

/// Which end sent a record's bytes.
#[derive(Clone, Copy)]
pub enum Sender {
    Device = b'D' as isize,
    Host = b'H' as isize,
}

/// Writes each record at once, so that a capture is of use however its recording ends.
pub struct Recorder(File);

impl Recorder {
    /// A field recording cannot be made again, so none is ever replaced.
    pub fn create(path: &Path) -> Result<Self> {
        let name = path.display();
        let mut file = match File::create_new(path) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => {
                bail!("{name} exists: remove it, or record to another name")
            }
            file => file.with_context(|| format!("cannot write {name}"))?,
        };
        file.write_all(&[MAGIC, VERSION].concat())
            .with_context(|| format!("cannot write {name}"))?;
        Ok(Self(file))
    }

    pub(super) fn record(&mut self, sender: Sender, bytes: &[u8]) -> Result<()> {
        for chunk in bytes.chunks(u16::MAX.into()) {
            let [low, high] = (chunk.len() as u16).to_le_bytes();
            let record = [&[sender as u8, low, high], chunk].concat();
            self.0
                .write_all(&record)
                .context("cannot write the capture")?;
        }
        Ok(())
    }
}

/// Checks a capture, or a plain dump of what a device sent.
pub fn check(path: &Path, mut checker: Checker, observer: &dyn Observer) -> Result<Outcome> {
    let read = || {
        let file = File::open(path)?;
        let size = file.metadata()?.len();
        let ended = follow(BufReader::new(file), size, &mut checker, observer);
        let outcome = checker.outcome.after(ended)?;
        ensure!(
            outcome.hello.is_some() || outcome.unchecked > 0,
            "it holds no run of a device: record one with `evstat watch --port PORT --record FILE`"
        );
        ensure!(
            !outcome.is_empty(),
            "nothing in it can be recomputed: record a run from its start or from a checkpoint, \
             with its inputs"
        );
        Ok(outcome)
    };
    read().with_context(|| format!("the capture {}", path.display()))
}

fn follow(
    mut file: impl BufRead,
    size: u64,
    checker: &mut Checker,
    observer: &dyn Observer,
) -> Result<()> {
    let mut bytes = Vec::new();
    read_up_to(&mut file, MAGIC.len() + VERSION.len(), &mut bytes)?;
    let has_records = bytes.starts_with(MAGIC);
    ensure!(
        !has_records || bytes[MAGIC.len()..] == *VERSION,
        "it is of a later version than this evstat reads: update evstat"
    );
    let mut done = bytes.len() as u64;
    if has_records {
        bytes.clear();
    }
    let (mut device, mut host) = (Decoder::new(), Decoder::new());
    let mut sender = Sender::Device as u8;
    loop {
        for &byte in &bytes {
            if sender == Sender::Device as u8 {
                device
                    .push(byte)
                    .map(|frame| checker.received(frame))
                    .transpose()?;
            } else if let Some(frame) = host.push(byte) {
                let frame = frame.with_context(|| format!("it is damaged before byte {done}"))?;
                checker.sent(frame.number, &frame.message);
            }
        }
        if observer.cancelled() {
            bail!(Cancelled);
        }
        observer.progress("Checking", done.min(size), size);
        if file.fill_buf()?.is_empty() {
            break;
        }
        let mut len = u16::MAX;
        if has_records {
            read_up_to(&mut file, 3, &mut bytes)?;
            let [tag, low, high] = bytes[..] else {
                checker.outcome.is_cut_off = true;
                break;
            };
            let is_known = tag == Sender::Device as u8 || tag == Sender::Host as u8;
            ensure!(
                is_known,
                "it is damaged at byte {done}: cut it there to check what precedes"
            );
            (sender, len, done) = (tag, u16::from_le_bytes([low, high]), done + 3);
        }
        read_up_to(&mut file, len.into(), &mut bytes)?;
        done += bytes.len() as u64;
    }
    checker.outcome.is_cut_off |=
        device.is_inside_frame() || host.is_inside_frame() || checker.is_inside_reply();
    Ok(())
}

fn read_up_to(file: &mut impl Read, len: usize, bytes: &mut Vec<u8>) -> std::io::Result<usize> {
    bytes.clear();
    file.take(len as u64).read_to_end(bytes)
}
