//! The bulletins (ISF, or IMS1.0) and the CSV catalogs of the International Seismological Centre.

use std::borrow::Cow;

use anyhow::{Result, anyhow, bail, ensure};

use super::events::{Event, Events, places, time_of};
use crate::digits::counted;
use crate::format::excerpt;
use crate::{Reading, Table, cell};

/// How far down a saved search page may have its first header.
const HEADER_LINES: usize = 400;
/// Where the author of an origin begins, which every origin has.
const AUTHOR: usize = 119;

/// QuakeML's name for one of ISF's codes. The first letter says known, suspected, felt or damaging.
fn event_type(code: &str) -> &str {
    match code.as_bytes() {
        b"uk" => "",
        b"ls" => "landslide",
        [b'k' | b's' | b'f' | b'd', kind] => match kind {
            b'e' => "earthquake",
            b'r' => "rock burst",
            b'i' => "induced or triggered event",
            b'm' => "mining explosion",
            b'h' => "chemical explosion",
            b'x' => "experimental explosion",
            b'n' => "nuclear explosion",
            _ => code,
        },
        _ => code,
    }
}

/// A saved search page has links within its lines. A lone `<` marks an upper limit.
fn without_tags(text: &str) -> Cow<'_, str> {
    if !text.trim_start().starts_with('<') {
        return text.into();
    }
    let mut parts = text.split('<');
    let mut plain = String::from(parts.next().unwrap_or_default());
    for part in parts {
        let is_tag = part.starts_with(|c: char| c.is_ascii_alphabetic() || c == '/');
        match part.split_once('>').filter(|_| is_tag) {
            Some((tag, rest)) => plain.extend(tag.matches('\n').chain([rest])),
            None => plain.extend(["<", part]),
        }
    }
    plain.into()
}

fn is_origin_header(line: &str) -> bool {
    let names = line.split_whitespace().take(5);
    names.eq(["Date", "Time", "Err", "RMS", "Latitude"])
}

/// The id and the region in an event's title.
fn title(line: &str) -> Option<(&str, &str)> {
    let rest = (line.strip_prefix("Event ")).or(line.strip_prefix("EVENT "))?;
    let (id, region) = rest.trim().split_once(' ').unwrap_or((rest.trim(), ""));
    Some((id, region.trim()))
}

pub fn recognises_bulletin(text: &str) -> bool {
    let lines = || text.lines().take(HEADER_LINES);
    lines().any(is_origin_header) && lines().any(|line| line.to_lowercase().contains("event "))
}

/// The lines of one event.
#[derive(Default)]
struct Entry<'a> {
    line: u32,
    title: (&'a str, &'a str),
    /// With their numbers.
    origins: Vec<(u32, &'a str)>,
    prime: Option<usize>,
    magnitudes: Vec<&'a str>,
}

#[derive(PartialEq)]
enum Block {
    Origins,
    Magnitudes,
    Other,
}

fn entries<'a>(text: &'a str, mut visit: impl FnMut(Entry<'a>) -> Result<()>) -> Result<()> {
    let (mut open, mut block) = (None::<Entry<'a>>, Block::Other);
    for (number, line) in (1..).zip(text.lines()) {
        if let Some(title) = title(line) {
            let next = Entry {
                line: number,
                title,
                ..Entry::default()
            };
            open.replace(next).map_or(Ok(()), &mut visit)?;
            block = Block::Other;
            continue;
        }
        let Some(entry) = &mut open else { continue };
        match line.trim() {
            "STOP" => open.take().map_or(Ok(()), &mut visit)?,
            "" => block = Block::Other,
            mark if block == Block::Origins && mark.starts_with("(#PRIME") => {
                entry.prime = entry.origins.len().checked_sub(1);
            }
            comment if comment.starts_with('(') => {}
            header if is_origin_header(header) => {
                // Without its title, an event would pass for more origins of the one before.
                ensure!(
                    entry.origins.is_empty(),
                    "line {number} heads origins that have no Event line: correct it"
                );
                block = Block::Origins;
            }
            header if header.starts_with("Magnitude ") => block = Block::Magnitudes,
            header if header.starts_with("Sta ") => block = Block::Other,
            _ if block == Block::Origins => entry.origins.push((number, line)),
            _ if block == Block::Magnitudes => entry.magnitudes.push(line),
            _ => {}
        }
    }
    let Some(last) = open else { return Ok(()) };
    let is_cut = |&(_, origin): &(u32, &str)| origin.len() < AUTHOR;
    if last.origins.last().is_none_or(is_cut) {
        bail!(
            "the event on line {} ends before its origin does, so the file was cut off: fetch it \
             again",
            last.line
        );
    }
    visit(last)
}

impl<'a> Entry<'a> {
    /// The prime origin is the one so marked, or else the last, where the ISC puts it.
    fn event(&self) -> Result<Event<'a>> {
        let prime = self.prime.map(|index| &self.origins[index]);
        let Some(&(line, origin)) = prime.or(self.origins.last()) else {
            bail!("line {}: the event has no origin: remove it", self.line);
        };
        let time =
            time_of([1..=4, 6..=7, 9..=10, 12..=13, 15..=16, 18..=22].map(|at| places(origin, at)));
        let place = [37..=44, 46..=54, 72..=76].map(|at| places(origin, at));
        let is_aligned = [11, 36, 45]
            .iter()
            .all(|&at| places(origin, at..=at).is_empty());
        let Some(time) = time.filter(|_| is_aligned && origin.is_ascii()) else {
            bail!(
                "line {line} is no origin in the columns of ISF ({:?}): correct it",
                excerpt(origin)
            );
        };
        let origin_id = places(origin, 129..=139);
        let mut magnitudes = self.magnitudes.clone();
        magnitudes.sort_by_key(|line| places(line, 31..=41) != origin_id);
        let measured = |line: &&'a str| [places(line, 7..=10), places(line, 1..=5)];
        Ok(Event {
            line,
            time,
            place,
            magnitudes: magnitudes.iter().map(measured).collect(),
            id: self.title.0,
            kind: event_type(places(origin, 116..=117)),
            agency: places(origin, AUTHOR..=127),
            description: self.title.1,
        })
    }
}

pub fn read_bulletin(text: &str, reading: &mut Reading) -> Result<Table> {
    let text = without_tags(text);
    let (mut events, mut unmarked) = (Events::default(), 0);
    entries(&text, |entry| {
        unmarked += usize::from(entry.prime.is_none() && entry.origins.len() > 1);
        match entry.event() {
            Ok(event) => events.push(&event),
            Err(fault) => reading.bad_row(fault)?,
        }
        Ok(())
    })?;
    let mut table = events.into_table("isf", "the first of its prime origin, or else the first,");
    if unmarked > 0 {
        table.notes.push(format!(
            "The last origin stands in where none is marked as prime ({}).",
            counted(unmarked, "event")
        ));
    }
    table.notes.extend(missing_stop(&text));
    Ok(table)
}

/// A whole message runs from DATA_TYPE to STOP.
fn missing_stop(text: &str) -> Option<String> {
    let is_message = (text.lines().take(HEADER_LINES)).any(|line| line.starts_with("DATA_TYPE"));
    (is_message && !text.lines().rev().any(|line| line.starts_with("STOP")))
        .then(|| "The file lacks its closing STOP, so it may have been cut off.".into())
}

/// The columns of the CSV catalog.
#[derive(Clone, Copy)]
struct Layout {
    separator: char,
    /// Older files have no type after the id.
    has_type: bool,
}

impl Layout {
    fn of_header(line: &str) -> Option<Self> {
        const NAMES: &str = "AUTHOR DATE TIME LAT LON DEPTH DEPFIX AUTHOR TYPE MAG";
        let rest = line
            .trim_start_matches([' ', '"'])
            .strip_prefix("EVENTID")?;
        let separator = rest.chars().find(|c| [',', ';', '\t'].contains(c))?;
        let names = Vec::from_iter(cells(line, separator).take(12));
        let has_type = names[1] == "TYPE";
        let names = names.into_iter().skip(1 + usize::from(has_type)).take(10);
        names.eq(NAMES.split(' ')).then_some(Self {
            separator,
            has_type,
        })
    }

    fn event(self, line: u32, row: &str) -> Option<Event<'_>> {
        let mut row = Vec::from_iter(cells(row, self.separator));
        if !self.has_type {
            row.insert(1, "");
        }
        let (&[id, kind, agency, date, clock, latitude, longitude, depth, _], rest) =
            row.split_first_chunk()?;
        // A row has any number of magnitudes, each as author, type and value.
        let (triples, odd) = rest.as_chunks();
        if odd.iter().any(|cell| !cell.is_empty()) {
            return None;
        }
        let measured = triples.iter().map(|&[_, kind, value]| [value, kind]);
        Some(Event {
            line,
            time: format!("{date} {clock}"),
            place: [latitude, longitude, depth],
            magnitudes: measured.filter(|[value, _]| !value.is_empty()).collect(),
            id,
            kind: event_type(kind),
            agency,
            description: "",
        })
    }
}

fn cells(line: &str, separator: char) -> impl Iterator<Item = &str> {
    line.split(separator)
        .map(|cell| cell.trim_matches([' ', '"']))
}

pub fn recognises_catalog(text: &str) -> bool {
    (text.lines().take(HEADER_LINES)).any(|line| Layout::of_header(line).is_some())
}

pub fn read_catalog(text: &str, reading: &mut Reading) -> Result<Table> {
    ensure!(
        recognises_catalog(text),
        "it lacks the header of the ISC's catalogs (EVENTID, TYPE, AUTHOR and so on): check `format`"
    );
    let text = without_tags(text);
    let (mut events, mut open, mut decimal_comma) = (Events::default(), None, false);
    let mut lines = (1..).zip(text.lines()).peekable();
    while let Some((number, line)) = lines.next() {
        if let Some(layout) = Layout::of_header(line) {
            (open, decimal_comma) = (Some(layout), layout.separator == ';');
            continue;
        }
        let Some(layout) = open else { continue };
        let first = cells(line, layout.separator).find(|cell| !cell.is_empty());
        match first {
            Some("STOP") => open = None,
            Some(first) if !first.starts_with('#') => match layout.event(number, line) {
                Some(event) => events.push(&event),
                None if lines.peek().is_none() && cell::number(first).is_some() => {
                    bail!("line {number} ends early, so the file was cut off: fetch it again")
                }
                None => reading.bad_row(anyhow!(
                    "line {number} is not an origin followed by whole magnitudes ({:?}): correct it",
                    excerpt(line)
                ))?,
            },
            _ => {}
        }
    }
    let mut table = events.into_table("isc", "the first");
    table.decimal_comma = decimal_comma;
    table.notes.extend(missing_stop(&text));
    Ok(table)
}
