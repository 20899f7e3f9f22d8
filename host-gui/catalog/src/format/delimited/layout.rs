//! Works out from a table's first lines how its cells are parted and where its header is.

use std::cmp::Reverse;

use anyhow::{Result, ensure};

use super::separator::{Separator, trim};
use crate::digits::counted;
use crate::format::excerpt;
use crate::input::LINE_LIMIT;
use crate::reading::few_of;
use crate::{calendar, cell, roles};

/// How many lines, other than comments, settle the layout.
const SAMPLE_LINES: usize = 200;

pub const NO_HEADER: &str = "No header fits the columns, so they go by number.";
const STRAY_ZERO: &str = "The first row, 0, lies far before the others and is read as an event. \
                          If it is the heading that pandas writes, remove it.";

pub fn bare_unit(cell: &str) -> Option<String> {
    Some(cell.trim_matches(['(', ')', '[', ']']).to_owned()).filter(|unit| !unit.is_empty())
}

/// A spreadsheet's error value, such as `#N/A`, starts a row and not a comment.
pub fn is_comment(line: &str) -> bool {
    const ERRORS: [&str; 6] = ["#N/A", "#VALUE!", "#REF!", "#DIV/0!", "#NUM!", "#NAME?"];
    line.starts_with(['#', '%']) && !ERRORS.iter().any(|error| line.starts_with(error))
}

/// Whether the cells only draw a line across the table.
pub fn is_rule(cells: &[impl AsRef<str>]) -> bool {
    let bytes = || cells.iter().flat_map(|cell| cell.as_ref().bytes());
    bytes().all(|byte| b"-=_+: `".contains(&byte)) && bytes().count() >= 3
}

pub fn is_value(cell: &str) -> bool {
    cell::any_number(cell).is_some() || calendar::is_date(cell) || is_position(cell)
}

/// Whether the cell is an angle that no name, such as `E1` or `2D`, could pass for.
fn is_position(cell: &str) -> bool {
    cell.len() > 4 && cell::is_angle(cell)
}

fn is_unit(cell: &str) -> bool {
    cell.starts_with(['(', '[']) || roles::is_unit(cell) || cell.ends_with(":m:s")
}

/// An event's row may have a unit among its words, as in `10 km N of the lake`.
fn is_unit_row(cells: &[String]) -> bool {
    let count = |test: fn(&str) -> bool| cells.iter().filter(|cell| test(cell)).count();
    let dashes = cells.len() > 1 && cells.iter().all(|cell| cell == "-");
    dashes || (count(is_unit) > count(is_value) && count(calendar::is_date) == 0)
}

/// What the first comment that speaks of simulated data says.
fn simulation_note(lines: &[Line<'_>]) -> Option<String> {
    let comments = lines
        .iter()
        .map(|line| trim(line.text).trim_start_matches('"'));
    let texts = comments.filter(|text| is_comment(text));
    let text = texts
        .map(|text| text.trim_matches(['#', '%', ' ', ',', ';', '"', '\t']))
        .find(|text| {
            ["simulated", "synthetic"]
                .iter()
                .any(|word| text.to_lowercase().contains(word))
        })?;
    let text: String = text.chars().filter(|c| !c.is_control()).take(400).collect();
    Some(match text.starts_with("Simulated") {
        true => text,
        false => format!("A comment in the file says: {text}"),
    })
}

/// A line that is not blank.
struct Line<'t> {
    number: usize,
    offset: usize,
    text: &'t str,
}

/// The cells that a row may leave out at its end.
const MOST_OMITTED: usize = 200;

/// The shape of a text table.
pub struct Layout {
    pub separator: Separator,
    /// One for each column; empty without a header.
    pub names: Vec<String>,
    pub units: Vec<Option<String>>,
    /// A row may leave out the nameless columns at the end, but no others.
    pub least_width: usize,
    /// The lines of the names and of the units, as the file has them.
    pub header: Option<String>,
    pub unit_row: Option<String>,
    pub body_offset: usize,
    pub body_line: usize,
    pub notes: Vec<String>,
}

impl Layout {
    /// None if the text has no row with a number or a date.
    pub fn detect(text: &str, decimal_comma: bool) -> Result<Option<Self>> {
        let lines = first_lines(text)?;
        let rows: Vec<_> = lines
            .iter()
            .filter(|line| !is_comment(trim(line.text)))
            .collect();
        let (mut separator, mut width) = choose_separator(&rows, decimal_comma);
        let Some(first_row) = first_row(&rows, separator, width) else {
            ensure!(
                rows.len() <= 1,
                "no row starts a table of numbers or dates (line {} is {:?}): export it as CSV, \
                 with dates as 2024-01-31T12:00:00",
                rows[1].number,
                excerpt(rows[1].text)
            );
            return Ok(None);
        };
        let above = &lines[..lines.partition_point(|line| line.number < first_row.number)];
        let header = choose_header(above, separator, width);
        let mut names = header.map_or(Vec::new(), |line| separator.split_header(line.text, width));
        if separator == Separator::Spaces {
            let joined = Separator::SpacesOutsideDates.split(first_row.text).len();
            let is_half_day =
                |word: &str| ["am", "pm"].iter().any(|w| word.eq_ignore_ascii_case(w));
            // Apart from its time of day, PM would be lost.
            let must_join = header.is_none() && first_row.text.split(' ').any(is_half_day);
            if joined < width && (joined == names.len() || must_join) {
                (separator, width) = (Separator::SpacesOutsideDates, joined);
            }
        }
        let events = rows.iter().filter(|line| line.number >= first_row.number);
        if header.is_some() && names.len() + 1 == width && have_row_names(events, separator) {
            names.insert(0, String::new());
        }
        let named = names.iter().rposition(|name| !name.is_empty());
        let mut least_width = named.map_or(width, |last| last + 1);
        if header.is_none() {
            names.resize(width, String::new());
        }

        // Whatever else stands under the header is a row, so that a bad one is reported.
        let (mut body, mut units, mut unit_row) = (*first_row, Vec::new(), None);
        let mut metadata = 0;
        let header_line = header.map_or(first_row.number, |line| line.number);
        for line in rows
            .iter()
            .filter(|l| l.number > header_line && l.number < first_row.number)
        {
            let cells = separator.split(line.text);
            if is_unit_row(&cells) {
                let aligned = cells.iter().filter(|_| cells.len() == names.len());
                units = aligned.map(|cell| bare_unit(cell)).collect();
                unit_row = Some(line.text.to_owned());
            } else if cells.len() != names.len() && is_metadata(line.text) {
                metadata += 1;
            } else if !is_rule(&cells) {
                body = line;
                break;
            }
        }
        units.resize(names.len(), None);
        let titles = metadata + rows.iter().filter(|line| line.number < header_line).count();
        let mut notes = Vec::from_iter(simulation_note(above));
        if titles > 0 {
            notes.push(format!(
                "Skipped {} above the table.",
                counted(titles, "line")
            ));
        }
        let events = rows.iter().filter(|line| line.number >= first_row.number);
        if let Some(least) =
            width_without_omitted(events, separator, &names[..least_width.min(names.len())])
                .filter(|_| header.is_some())
        {
            least_width = least;
            notes.push("Some rows end early, and their last cells count as empty.".into());
        }
        if header.is_none() && width > 1 {
            notes.push(NO_HEADER.into());
        }
        if header.is_none() && width == 1 && begins_with_stray_zero(&rows) {
            notes.push(STRAY_ZERO.into());
        }
        Ok(Some(Self {
            separator,
            names,
            units,
            least_width,
            header: header.map(|line| line.text.to_owned()),
            unit_row,
            body_offset: body.offset,
            body_line: body.number,
            notes,
        }))
    }
}

/// Whether the line is a label and its value, such as `Device ID: A`.
fn is_metadata(line: &str) -> bool {
    let labelled = [": ", " = "].iter().find_map(|mark| line.split_once(mark));
    labelled.is_some_and(|(label, _)| {
        label
            .trim_start_matches('"')
            .starts_with(char::is_alphabetic)
            && !label.contains([',', ';', '|', '\t'])
    })
}

/// The cells that a row must have, if it is the table's habit to omit empty ones at the end.
fn width_without_omitted<'l>(
    rows: impl Iterator<Item = &'l &'l Line<'l>>,
    separator: Separator,
    names: &[String],
) -> Option<usize> {
    let Separator::Byte(_) = separator else {
        return None;
    };
    // Neither the pieces of a quoted cell, nor footers, nor a last row that is cut show a habit.
    let rows = rows.take_while(|line| line.text.matches('"').count() % 2 == 0);
    let rows = rows.map(|line| separator.split(line.text));
    let rows = rows.filter(|cells| cells.len() > 1 && cells.iter().any(|cell| is_value(cell)));
    let widths = Vec::from_iter(rows.map(|cells| cells.len()));
    let (_, widths) = widths.split_last()?;
    let short = || widths.iter().copied().filter(|&width| width < names.len());
    let shortest = short().min()?;
    let with_roles = 1 + names.iter().rposition(|name| roles::is_known(name))?;
    // If no row reaches a column with a role, the header is more likely at fault.
    let is_reached = widths.iter().any(|&width| width >= with_roles);
    let least = if shortest < with_roles {
        1 + few_of(widths.len())
    } else {
        2
    };
    let width = shortest.min(with_roles).max(2);
    // Each omitted cell takes memory, which must stay in proportion to the file.
    (is_reached && short().count() >= least && names.len() <= width + MOST_OMITTED).then_some(width)
}

fn first_lines(text: &str) -> Result<Vec<Line<'_>>> {
    let (mut lines, mut offset, mut rows) = (Vec::new(), 0, 0);
    for (index, text) in text.lines().enumerate() {
        let number = index + 1;
        ensure!(
            text.len() <= LINE_LIMIT,
            "line {number} is over 1 MiB long: put one event a line"
        );
        if !trim(text).trim_matches([',', ';', '"']).is_empty() && !text.starts_with("```") {
            lines.push(Line {
                number,
                offset,
                text,
            });
            rows += usize::from(!is_comment(trim(text)));
        }
        if rows == SAMPLE_LINES {
            break;
        }
        offset += text.len() + 1;
    }
    Ok(lines)
}

/// The first separator that parts most rows into several cells, and their usual number.
fn choose_separator(lines: &[&Line<'_>], decimal_comma: bool) -> (Separator, usize) {
    let has_digit = |line: &&str| line.bytes().any(|byte| byte.is_ascii_digit());
    let rows: Vec<_> = lines
        .iter()
        .map(|line| line.text)
        .filter(has_digit)
        .collect();
    let most = |count: usize| 2 * count > rows.len();
    let cell = |row: &str| Separator::Nothing.split(row).concat();
    if most(
        rows.iter()
            .filter(|row| calendar::is_date(&cell(row)))
            .count(),
    ) {
        return (Separator::Nothing, 1);
    }
    // Under a header without commas, those in the rows are decimal marks.
    let first_value = lines
        .iter()
        .position(|line| line.text.contains(',') && has_digit(&line.text));
    let header = first_value.and_then(|first| lines.get(first.checked_sub(1)?));
    let decimal_commas = header.zip(first_value).is_some_and(|(header, first)| {
        let cells = Separator::Spaces.split(lines[first].text);
        let names = Separator::Spaces.split_header(header.text, cells.len());
        names.len() == cells.len()
            && names.iter().any(|name| roles::is_known(name))
            && !header.text.contains(',')
            && cells
                .iter()
                .any(|cell| cell.contains(',') && is_value(cell))
    });
    let bytes = b"\t|;,"
        .iter()
        .filter(|&&byte| !(byte == b',' && (decimal_comma || decimal_commas)));
    let separators = bytes
        .map(|&byte| Separator::Byte(byte))
        .chain([Separator::Spaces]);
    let candidates = separators.filter_map(|separator| {
        let widths = rows.iter().map(|row| separator.split(row).len());
        let mut widths: Vec<_> = widths.filter(|&width| width > 1).collect();
        widths.sort_unstable();
        most(widths.len()).then(|| (separator, widths[widths.len() / 2]))
    });
    // A bar or a semicolon may be part of a value in every row, but not of the header too.
    let known_names = |&(separator, width): &(Separator, usize)| {
        let counts = lines.iter().map(|line| {
            let names = separator.split(line.text);
            let fits = match separator {
                Separator::Spaces => {
                    trim(line.text).contains("  ") && !line.text.contains([',', ';', '|', '\t'])
                }
                _ => names.len() == width,
            };
            if !fits || names.iter().any(|name| is_value(name)) {
                return 0;
            }
            let known = names.iter().filter(|name| roles::is_known(name)).count();
            // A title may have one such word.
            known.saturating_sub(usize::from(separator == Separator::Spaces))
        });
        counts.max()
    };
    candidates
        .min_by_key(|candidate| Reverse(known_names(candidate)))
        .unwrap_or((Separator::Nothing, 1))
}

/// A labelled value above a plain header, such as `Downloaded,2024-03-01`, is a title.
fn first_row<'l>(
    rows: &'l [&'l Line<'l>],
    separator: Separator,
    width: usize,
) -> Option<&'l &'l Line<'l>> {
    let is_labelled = |line: &&&Line<'_>| {
        let cells = separator.split(line.text);
        !is_row(line, separator, width) || cells.first().is_some_and(|cell| !is_value(cell))
    };
    let is_header = |line: &&Line<'_>| {
        let names = separator.split(line.text);
        let known = names.iter().filter(|name| roles::is_known(name)).count();
        names.len() == width && known >= 2 && !names.iter().any(|name| is_value(name))
    };
    let header = rows.iter().take_while(is_labelled).position(is_header);
    let below = &rows[header.unwrap_or(0)..];
    below.iter().find(|line| is_row(line, separator, width))
}

/// R quotes a rising number before each row, and gives those no heading.
fn have_row_names<'l>(rows: impl Iterator<Item = &'l &'l Line<'l>>, separator: Separator) -> bool {
    let number = |line: &&Line<'_>| {
        let first = separator.split(line.text).into_iter().next()?;
        first
            .parse::<u64>()
            .ok()
            .filter(|_| line.text.starts_with('"'))
    };
    let numbers: Option<Vec<_>> = rows.map(number).collect();
    numbers.is_some_and(|numbers| numbers.is_sorted_by(|a, b| a < b))
}

/// Whether a bare column begins with 0, and then waits longer than all that is seen after it.
fn begins_with_stray_zero(rows: &[&Line<'_>]) -> bool {
    let [zero, second, _, .., last] = rows else {
        return false;
    };
    let [second, last] = [second, last].map(|line| cell::number(trim(line.text)));
    trim(zero.text) == "0"
        && second
            .zip(last)
            .is_some_and(|(a, b)| a > 10.0 * (b - a).abs())
}

/// Whether a line holds an event, even a damaged one, and not a title or a header.
fn is_row(line: &Line<'_>, separator: Separator, width: usize) -> bool {
    let cells = separator.split(line.text);
    let values = cells.iter().filter(|cell| is_value(cell)).count();
    let filled = cells.iter().filter(|cell| !cell.is_empty()).count();
    let starts_with = |test: fn(&str) -> bool| cells.first().is_some_and(|cell| test(cell));
    match separator {
        Separator::Nothing => starts_with(|cell| {
            cell::is_missing(cell)
                || cell.parse::<f64>().is_ok()
                || is_value(cell)
                || (cell.starts_with(|c: char| c.is_ascii_digit()) && !cell.contains(' '))
        }),
        Separator::Byte(_) => {
            values > 0 && (starts_with(is_value) || values > 1 || 2 * filled > width)
        }
        _ => 2 * values > cells.len() || (values > 0 && cells.len() == width),
    }
}

/// The line with the most known names, then with the most names, then the lowest.
///
/// A comment qualifies only if it has a name for each column.
fn choose_header<'l>(
    above: &'l [Line<'l>],
    separator: Separator,
    width: usize,
) -> Option<&'l Line<'l>> {
    let scored = above.iter().filter_map(|line| {
        let names = separator.split_header(line.text, width);
        let known = names.iter().filter(|name| roles::is_known(name)).count();
        let named = names
            .iter()
            .filter(|name| !name.is_empty() && !is_unit(name))
            .count();
        let comment = is_comment(trim(line.text));
        let fits = names.len() == width && !is_rule(&names);
        let plausible = match comment {
            true => fits && (known > 0 || width > 1) && !names.iter().any(|name| is_value(name)),
            false => fits || (known > 0 && names.len() > 1 && !is_metadata(line.text)),
        };
        plausible.then_some(((known > 0, !comment, fits, known, named, line.number), line))
    });
    scored
        .min_by_key(|&(score, _)| Reverse(score))
        .map(|(_, line)| line)
}
