//! A report as plain text, for a terminal.

use evstat_analysis::report::{Block, Report};
use evstat_analysis::terminal::escape_lines;
use evstat_analysis::verdict::Card;

const LINE_WIDTH: usize = 80;

/// Its cards, sentences and tables, whose settings are already spelled.
pub fn page(report: &Report) -> String {
    let blocks = report.blocks().iter().map(text);
    Vec::from_iter(cards(report.cards()).into_iter().chain(blocks)).join("\n\n")
}

/// The questions and their answers in two columns, with each sentence beside them.
fn cards(cards: &[Card]) -> Option<String> {
    // One long question would narrow every sentence, so it gets a line of its own.
    const WIDTHS: [usize; 2] = [14, 10];
    let indent = " ".repeat(WIDTHS[0] + WIDTHS[1]);
    let lines = |card: &Card| {
        let ([question, answer], sentence) = (WIDTHS, format!("{indent}{}", card.sentence));
        let start = format!(
            "{:question$}{:answer$}",
            format!("{} ", card.question),
            card.answer
        );
        match start.len() > indent.len() {
            true => format!("{}\n{}", start.trim_end(), wrap(&sentence, &indent)),
            false => wrap(&(start + &card.sentence), &indent),
        }
    };
    (!cards.is_empty()).then(|| Vec::from_iter(cards.iter().map(lines)).join("\n"))
}

fn text(block: &Block) -> String {
    match block {
        Block::Heading(text) | Block::Finding(text) | Block::Paragraph(text) => wrap(text, ""),
        Block::Code(text) => escape_lines(text),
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
