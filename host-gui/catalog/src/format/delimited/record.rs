//! Splits a row at a delimiter. Unlike RFC 4180, spaces may stand before a quoted cell.

use std::borrow::Cow;

use super::separator::trim;

/// How a row's quotes came out.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Quotes {
    OnOneLine,
    OverLines,
    Unclosed,
}

/// Puts the first row's cells into `cells`, and returns its length with its line end.
pub fn split<'t>(text: &'t str, delimiter: u8, cells: &mut Vec<Cow<'t, str>>) -> (usize, Quotes) {
    let bytes = text.as_bytes();
    let cell_end = |from: usize| from + cell_length(&bytes[from..], delimiter);
    let (mut start, mut quotes) = (0, Quotes::OnOneLine);
    cells.clear();
    loop {
        let mut end = cell_end(start);
        let cell = trim(&text[start..end]);
        if let Some(opened) = cell.strip_prefix('"') {
            let inside = start + text[start..].find('"').unwrap_or(0) + 1;
            let Some(length) = quoted_length(&text[inside..]) else {
                cells.push(opened.into());
                let line_end = text[start..].find('\n');
                return (
                    line_end.map_or(text.len(), |at| start + at + 1),
                    Quotes::Unclosed,
                );
            };
            let quoted = &text[inside..inside + length];
            if quoted.contains('\n') {
                quotes = Quotes::OverLines;
            }
            end = cell_end(inside + length);
            let tail = &text[inside + length + 1..end];
            cells.push(match quoted.contains('"') || !trim(tail).is_empty() {
                true => trim(&(quoted.replace("\"\"", "\"") + tail))
                    .to_owned()
                    .into(),
                false => trim(quoted).into(),
            });
        } else {
            cells.push(cell.into());
        }
        if bytes.get(end) != Some(&delimiter) {
            return (bytes.len().min(end + 1), quotes);
        }
        start = end + 1;
    }
}

/// The length up to the delimiter or line end. Cells are too short for `memchr` to pay.
fn cell_length(bytes: &[u8], delimiter: u8) -> usize {
    const ONES: u64 = u64::MAX / 255;
    let (words, tail) = bytes.as_chunks::<8>();
    for (index, word) in words.iter().enumerate() {
        // The lowest byte that is zero is the lowest to borrow, which sets its top bit.
        let marks = |byte: u8| {
            let unlike = u64::from_le_bytes(*word) ^ (ONES * u64::from(byte));
            unlike.wrapping_sub(ONES) & !unlike & (ONES << 7)
        };
        let found = marks(delimiter) | marks(b'\n');
        if found != 0 {
            return 8 * index + found.trailing_zeros() as usize / 8;
        }
    }
    let in_tail = tail
        .iter()
        .position(|&byte| byte == delimiter || byte == b'\n');
    8 * words.len() + in_tail.unwrap_or(tail.len())
}

/// The length up to the closing quote. A doubled quote stands for itself.
fn quoted_length(text: &str) -> Option<usize> {
    let mut length = 0;
    loop {
        length += text[length..].find('"')?;
        if !text[length + 1..].starts_with('"') {
            return Some(length);
        }
        length += 2;
    }
}
