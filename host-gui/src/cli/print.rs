//! A report on the terminal.

use std::io::Write as _;

use anyhow::Result;

use crate::output;
use crate::output::terminal::{escape, escape_json, escape_lines};
use crate::report::{Block, Report};

const LINE_WIDTH: usize = 80;

impl Report {
    /// Prints the warnings on standard error.
    pub(super) fn print_warnings(&self) {
        self.warnings().iter().for_each(|warning| warn(warning));
    }

    /// Prints the warnings on standard error, and the answer on standard output.
    pub(super) fn print(self) -> Result<()> {
        self.print_warnings();
        let text = match self.wants_json {
            true => escape_json(&serde_json::to_string_pretty(&self.json())?),
            false => self
                .blocks()
                .iter()
                .map(text)
                .collect::<Vec<_>>()
                .join("\n\n"),
        };
        output::write(None, &[], |out| Ok(writeln!(out, "{text}")?))
    }
}

fn text(block: &Block) -> String {
    match block {
        Block::Heading(text) | Block::Finding(text) | Block::Paragraph(text) => wrap(text, ""),
        Block::Table(grid) => grid.lines(LINE_WIDTH).join("\n"),
    }
}

/// Text for the terminal. Its own line breaks stay, and other control characters are escaped.
pub fn wrap(text: &str, indent: &str) -> String {
    let options = textwrap::Options::new(LINE_WIDTH)
        .subsequent_indent(indent)
        .break_words(false)
        .word_splitter(textwrap::WordSplitter::NoHyphenation);
    textwrap::fill(&escape_lines(text), options)
}

pub fn warn(warning: &str) {
    // A closed standard error must not cost the answer.
    let _ = writeln!(
        std::io::stderr(),
        "{}",
        wrap(&format!("warning: {}", escape(warning)), "  ")
    );
}
