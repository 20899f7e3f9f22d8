//! Finds the remarks under a table.

use super::layout::{Layout, is_comment, is_rule, is_value};
use super::separator::{Separator, trim};
use crate::digits::counted;
use crate::format::excerpt;

/// More lines are not remarks, but rows of another kind.
const MOST_LINES: usize = 40;

/// The body without its footer, and a note if it had one.
pub fn cut<'t>(layout: &Layout, body: &'t str) -> (&'t str, Option<String>) {
    let Some((first_row, below)) = body.split_once('\n') else {
        return (body, None);
    };
    let lead = layout.separator.split(first_row).into_iter().next();
    let lead = lead.unwrap_or_default();
    let (mut length, mut end, mut remarks) = (body.len(), body.len(), Vec::new());
    for line in below.split_inclusive('\n').rev().take(MOST_LINES) {
        length -= line.len();
        let cells = layout.separator.split(line);
        if is_comment(trim(line)) || cells.iter().all(String::is_empty) || is_rule(&cells) {
            continue;
        }
        // An odd quote ends a cell of several lines.
        if line.matches('"').count() % 2 == 1 || !is_remark(layout, &lead, &cells) {
            break;
        }
        remarks.push(line);
        end = length;
    }
    let note = remarks.last().map(|first| {
        let text = excerpt(trim(first).trim_matches([',', ';', '"']));
        let lines = counted(remarks.len(), "line");
        format!("Skipped {lines} under the table, from {text:?}.")
    });
    (&body[..end], note)
}

/// Whether the cells are prose, and no damaged row of a table whose first cell is `lead`.
fn is_remark(layout: &Layout, lead: &str, cells: &[String]) -> bool {
    let (first, filled) = (&cells[0], cells.iter().filter(|cell| !cell.is_empty()));
    let leads_with_digit = lead.starts_with(|c: char| c.is_ascii_digit() || c == '-');
    let is_wordy = first.starts_with(|c: char| c.is_alphabetic() || "(*\u{a9}".contains(c));
    if !is_wordy || is_value(first) {
        return false;
    }
    let is_prose = first.contains([' ', '\u{a0}', ':']) || first.eq_ignore_ascii_case("total");
    match layout.separator {
        Separator::Byte(_) if leads_with_digit => {
            is_prose && filled.count() <= (layout.names.len() / 2).max(1)
        }
        Separator::Byte(_) => {
            is_prose && filled.count() == 1 && (!lead.contains([' ', ':']) || first.ends_with('.'))
        }
        Separator::Nothing => leads_with_digit && is_prose,
        _ => {
            let values = cells.iter().filter(|cell| is_value(cell)).count();
            let is_sentence = cells.len() > 2 && 2 * values < cells.len();
            leads_with_digit && (first.ends_with(':') || is_sentence)
        }
    }
}
