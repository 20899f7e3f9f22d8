//! Tables whose columns are lined up with spaces, so that a cell may be blank or have spaces.

use std::borrow::Cow;
use std::ops::Range;

use super::layout::{is_comment, is_rule};
use super::separator::trim;
use crate::roles;

/// The columns' names, and the characters of a line that each covers.
pub struct Alignment {
    pub names: Vec<String>,
    spans: Vec<Range<usize>>,
}

impl Alignment {
    /// Parts the columns where the header and every row have a space. None if they are not aligned.
    pub fn find(header: &str, body: &str) -> Option<Self> {
        let header: Vec<_> = header
            .replacen(['#', '%'], " ", usize::from(is_comment(header)))
            .chars()
            .collect();
        let mut inked: Vec<_> = header.iter().map(|c| !c.is_whitespace()).collect();
        let mut is_padded = header.windows(2).any(|pair| pair == [' ', ' ']);
        for line in body
            .lines()
            .filter(|line| !is_comment(trim(line)) && !is_rule(&[line]))
        {
            is_padded |= trim(line).contains("  ");
            inked.resize(inked.len().max(line.chars().count()), false);
            for (ink, character) in inked.iter_mut().zip(line.chars()) {
                *ink |= !character.is_whitespace();
            }
        }
        let name = |span: &Range<usize>| {
            let characters = header.iter().skip(span.start).take(span.len());
            characters.collect::<String>().trim().to_owned()
        };
        let (mut spans, mut start) = (Vec::<Range<usize>>::new(), 0);
        for run in inked.chunk_by(|a, b| a == b) {
            let span = start..start + run.len();
            start = span.end;
            let is_nameless = |span: &Range<usize>| {
                let mut characters = header.iter().skip(span.start).take(span.len());
                characters.all(|c| c.is_whitespace())
            };
            match spans.last_mut() {
                _ if !run[0] => {}
                // The words of one cell may line up too, as in 12 30 15.2.
                Some(last)
                    if last.end + 1 == span.start && (is_nameless(&span) || is_nameless(last)) =>
                {
                    last.end = span.end;
                }
                _ => spans.push(span),
            }
        }
        let names: Vec<_> = spans.iter().map(name).collect();
        // A row that is out of line runs two columns together.
        let is_one_name = |name: &String| {
            let known = name.split(' ').filter(|word| roles::is_known(word)).count();
            !name.contains("  ") && (known == 0 || roles::is_known(name) || !name.contains(' '))
        };
        (is_padded && names.len() > 1 && names.iter().all(is_one_name))
            .then_some(Self { names, spans })
    }

    /// The cells of a line, as far as it reaches.
    pub fn split<'t>(&self, line: &'t str, cells: &mut Vec<Cow<'t, str>>) {
        cells.clear();
        let (mut rest, mut position) = (line, 0);
        for span in &self.spans {
            if rest.is_empty() {
                break;
            }
            let end = rest.char_indices().nth(span.end - position);
            let (cell, after) = rest.split_at(end.map_or(rest.len(), |(at, _)| at));
            cells.push(trim(cell).trim_matches('"').into());
            (rest, position) = (after, span.end);
        }
    }
}
