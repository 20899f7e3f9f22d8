//! From a stream of bytes to text: decompression, encodings and line endings.

use std::borrow::Cow;
use std::io::Read;

use crate::fault;
use anyhow::{Context as _, Result, bail, ensure};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use flate2::read::MultiGzDecoder;
use sha2::{Digest as _, Sha256};

/// The most bytes of a catalog, so that a column's offsets fit in 32 bits.
const SIZE_LIMIT: u64 = 2 << 30;
/// Past this, decompressed bytes are counted before they are kept.
const UNCOUNTED_SIZE: u64 = 128 << 20;
pub const LINE_LIMIT: usize = 1 << 20;
/// Fewer are not worth a second thread.
pub const BYTES_FOR_A_THREAD: usize = 1 << 19;

/// Passes `work` all the bytes, decompressed if they are gzip. Also gives the SHA-256 of the stream.
pub fn read<T: Send>(
    stream: impl Read,
    work: impl FnOnce(&[u8]) -> Result<T> + Send,
) -> Result<(T, [u8; 32])> {
    let bytes = read_up_to(stream, SIZE_LIMIT).context("cannot read it")?;
    check_size(bytes.len() as u64)?;
    let digest = || Sha256::digest(&bytes).into();
    let work = || match bytes.starts_with(&[0x1f, 0x8b]) {
        true => work(&decompress(&bytes)?),
        false => work(&bytes),
    };
    let (result, sha256) = match bytes.len() >= BYTES_FOR_A_THREAD {
        true => rayon::join(work, digest),
        false => (work(), digest()),
    };
    Ok((result?, sha256))
}

/// One byte more than `limit` shows that there is more.
fn read_up_to(stream: impl Read, limit: u64) -> std::io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    stream.take(limit + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn decompress(gzip: &[u8]) -> Result<Vec<u8>> {
    const FAULT: &str = "cannot decompress it (if it is cut short or damaged, fetch it again)";
    let mut stream = MultiGzDecoder::new(gzip);
    let bytes = read_up_to(&mut stream, UNCOUNTED_SIZE).context(FAULT)?;
    let kept = bytes.len() as u64;
    if kept <= UNCOUNTED_SIZE {
        return Ok(bytes);
    }
    drop(bytes);
    let rest = std::io::copy(&mut stream.take(SIZE_LIMIT), &mut std::io::sink());
    check_size(kept + rest.context(FAULT)?)?;
    read_up_to(MultiGzDecoder::new(gzip), SIZE_LIMIT).context(FAULT)
}

pub fn check_size(bytes: u64) -> Result<()> {
    ensure!(
        bytes <= SIZE_LIMIT,
        fault!(
            "too_large",
            "it is larger than 2 GiB, uncompressed: take part of it, or drop some columns"
        )
    );
    Ok(())
}

/// For the formats that have lines.
pub fn check_lines(text: &str) -> Result<()> {
    let (bytes, mut start) = (text.as_bytes(), 0);
    // Each step passes all the lines that end within the limit.
    while let Some(reach) = bytes.get(start..=start + LINE_LIMIT) {
        let Some(end) = memchr::memrchr(b'\n', reach) else {
            let number = 1 + memchr::memchr_iter(b'\n', &bytes[..start]).count();
            bail!("line {number} is longer than 1 MiB: give one event a line");
        };
        start += end + 1;
    }
    Ok(())
}

/// Text in which every line ends with `\n`, and a note if the encoding is a guess.
pub fn decode(bytes: &[u8]) -> Result<(Cow<'_, str>, Option<String>)> {
    let mut note = None;
    let mut text = match marked_encoding(bytes) {
        Some(encoding) => {
            let (text, _, damaged) = encoding.decode(bytes);
            ensure!(
                !damaged,
                "it is not valid {}: save it again as UTF-8",
                encoding.name()
            );
            text
        }
        None => UTF_8
            .decode_without_bom_handling_and_without_replacement(bytes)
            .unwrap_or_else(|| {
                let (text, how) = decode_unmarked(bytes);
                note = Some(how.into());
                text.into()
            }),
    };
    check_size(text.len() as u64)?;
    let holds = |text: &str, byte| memchr::memchr(byte, text.as_bytes()).is_some();
    if holds(&text, 0) {
        bail!(fault!(
            "unknown_format",
            "it is in no format that evstat reads: export it as CSV"
        ));
    }
    for line_end in ["\r\n", "\r"] {
        if holds(&text, b'\r') {
            text = text.replace(line_end, "\n").into();
        }
    }
    if !text.ends_with('\n') {
        // DOS programs end a file with this character.
        let kept = text.trim_end_matches('\x1a');
        text = (kept.strip_suffix('\n').unwrap_or(kept).to_owned() + "\n").into();
    }
    Ok((text, note))
}

/// Bytes that are not UTF-8 throughout, and how they were read.
fn decode_unmarked(bytes: &[u8]) -> (String, &'static str) {
    let windows = |bytes| WINDOWS_1252.decode_without_bom_handling(bytes).0;
    let (mut wide, mut stray) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        wide += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        stray += chunk.invalid().len();
    }
    // Text in a code page is seldom valid UTF-8 by chance.
    if wide <= stray {
        let note = "The file is not UTF-8, and was read as Windows-1252.";
        return (windows(bytes).into(), note);
    }
    let chunks = bytes.utf8_chunks();
    let parts = chunks.flat_map(|chunk| [chunk.valid().into(), windows(chunk.invalid())]);
    let note = "A few bytes of the file are not UTF-8, and were read as Windows-1252.";
    (parts.collect(), note)
}

/// The encoding that a byte-order mark or XML names, or that the zero bytes of UTF-16 betray.
fn marked_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    match bytes {
        [1..=127, 0, 1..=127, 0, ..] => Some(UTF_16LE),
        [0, 1..=127, 0, 1..=127, ..] => Some(UTF_16BE),
        [b'<', ..] => super::format::xml::declared_encoding(bytes),
        _ => Encoding::for_bom(bytes).map(|(encoding, _)| encoding),
    }
}
