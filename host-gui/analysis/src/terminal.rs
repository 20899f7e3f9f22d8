//! Shows control characters as text, so that a file or its name cannot steer the terminal.

use std::io::{self, Write};

/// Control characters, and those that reorder the text around them.
fn is_control(letter: char) -> bool {
    letter.is_control() || matches!(letter, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

fn escape_except(text: &str, kept: &[char]) -> String {
    let mut shown = String::with_capacity(text.len());
    for letter in text.chars() {
        match is_control(letter) && !kept.contains(&letter) {
            true => shown.extend(letter.escape_default()),
            false => shown.push(letter),
        }
    }
    shown
}

/// The text on one line, with control characters written as `\n` or `\u{1b}`.
pub fn escape(text: &str) -> String {
    escape_except(text, &[])
}

/// As [`escape`], but the line breaks stay.
pub fn escape_lines(text: &str) -> String {
    escape_except(text, &['\n'])
}

/// The same JSON, with the control characters escaped that JSON itself allows in strings.
pub fn escape_json(json: &str) -> String {
    let mut shown = String::with_capacity(json.len());
    for letter in json.chars() {
        match letter > '~' && is_control(letter) {
            true => shown += &format!("\\u{:04x}", u32::from(letter)),
            false => shown.push(letter),
        }
    }
    shown
}

/// Escapes a table or other data on its way to a terminal. Tabs and line breaks stay.
pub struct Escaping<W> {
    terminal: W,
    /// Held back to its end, since a write may stop in the middle of a character.
    line: Vec<u8>,
}

impl<W: Write> Escaping<W> {
    pub fn new(terminal: W) -> Self {
        let line = Vec::new();
        Self { terminal, line }
    }

    fn show_line(&mut self) -> io::Result<()> {
        let shown = escape_except(&String::from_utf8_lossy(&self.line), &['\n', '\t']);
        self.line.clear();
        self.terminal.write_all(shown.as_bytes())
    }
}

impl<W: Write> Write for Escaping<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        for part in bytes.split_inclusive(|&byte| byte == b'\n') {
            self.line.extend(part);
            if part.ends_with(b"\n") {
                self.show_line()?;
            }
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.show_line()?;
        self.terminal.flush()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn characters_split_between_writes_are_judged_whole() {
        let mut shown = Escaping::new(Vec::new());
        for byte in "é\u{9b}\t\r\n\u{202e}震".bytes() {
            shown.write_all(&[byte]).unwrap();
        }
        shown.flush().unwrap();
        assert_eq!(shown.terminal, "é\\u{9b}\t\\r\n\\u{202e}震".as_bytes());
    }
}
