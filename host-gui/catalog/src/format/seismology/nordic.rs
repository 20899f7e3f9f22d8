//! The Nordic format of SEISAN (its manual, appendix A). Place 80 gives each line's type.

use anyhow::{Result, anyhow, ensure};

use super::events::{Event, Events, places, time_of};
use crate::format::excerpt;
use crate::{Reading, Table, cell};

fn kind(line: &str) -> char {
    line.chars().nth(79).unwrap_or(' ')
}

/// The time of a line of type 1 or H, whose seconds end at this place.
fn time(line: &str, end: usize) -> Option<String> {
    let parts = [2..=5, 7..=8, 9..=10, 12..=13, 14..=15, 17..=end];
    let mut parts = parts.map(|at| places(line, at));
    let year = format!("19{}", parts[0]);
    if parts[0].len() == 2 {
        parts[0] = &year;
    }
    // An event that is not located may have no seconds.
    if parts[5].is_empty() {
        parts[5] = "0";
    }
    let is_aligned = [1, 6, 16]
        .iter()
        .all(|&at| places(line, at..=at).is_empty());
    time_of(parts).filter(|_| is_aligned && line.is_ascii())
}

/// An event's first line may leave its type blank.
fn is_origin(line: &str) -> bool {
    let has_distance = matches!(places(line, 22..=22), "L" | "R" | "D");
    (kind(line) == '1' || (kind(line) == ' ' && has_distance)) && time(line, 20).is_some()
}

pub fn recognises(text: &str) -> bool {
    let first = text.lines().find(|line| !line.trim().is_empty());
    first.is_some_and(|line| line.trim_end().len() <= 80 && is_origin(line))
}

pub fn read(text: &str, reading: &mut Reading) -> Result<Table> {
    // A compact file has one line an event, and no blank lines between them.
    let is_compact = (text.trim_end().lines())
        .skip_while(|line| line.trim().is_empty())
        .all(|line| {
            !line.trim().is_empty() && (kind(line) == '1' || is_origin(line) || !has_parts(line))
        });
    let (mut events, mut open) = (Events::default(), None::<Event<'_>>);
    let (mut is_new, mut has_phases, mut is_precise) = (true, false, false);
    let mut lines = (1..).zip(text.trim_end().lines()).peekable();
    while let Some((number, line)) = lines.next() {
        if line.trim().is_empty() {
            is_new = true;
        } else if is_new || is_compact || (has_phases && kind(line) == '1') {
            ensure!(
                lines.peek().is_some() || number == 1 || line.len() >= 80 || kind(text) != '1',
                "line {number} ends early, so the file was cut off: fetch it again"
            );
            open.iter().for_each(|event| events.push(event));
            open = event(number, line);
            if open.is_none() {
                reading.bad_row(anyhow!(
                    "line {number} begins an event, and is no Nordic line of type 1 ({:?}): \
                     correct it",
                    excerpt(line)
                ))?;
            }
            (is_new, has_phases, is_precise) = (false, false, false);
        } else if let Some(event) = &mut open {
            match kind(line) {
                '1' => event.magnitudes.extend(magnitudes(line)),
                'H' if !is_precise => {
                    refine(event, line);
                    is_precise = true;
                }
                'I' => event.id = places(line, 61..=75),
                ' ' | '4' | '7' => has_phases = true,
                _ => {}
            }
        }
    }
    open.iter().for_each(|event| events.push(event));
    Ok(events.into_table("nordic", "the first"))
}

/// Whether a line is of a type that only a full file has.
fn has_parts(line: &str) -> bool {
    kind(line) != ' '
        || line.starts_with(' ') && places(line, 2..=2).starts_with(char::is_alphabetic)
}

fn event(number: u32, line: &str) -> Option<Event<'_>> {
    Some(Event {
        line: number,
        time: time(line, 20).filter(|_| is_origin(line))?,
        place: [24..=30, 31..=38, 39..=43].map(|at| places(line, at)),
        magnitudes: magnitudes(line).collect(),
        kind: match places(line, 23..=23) {
            "" | "Q" | "*" => "earthquake",
            "E" => "explosion",
            "P" => "probable explosion",
            "I" => "induced or triggered event",
            "V" => "volcanic event",
            "X" => "landslide",
            other => other,
        },
        agency: places(line, 46..=48),
        ..Event::default()
    })
}

fn magnitudes(line: &str) -> impl Iterator<Item = [&str; 2]> {
    let measured = [56, 64, 72].map(|at| {
        let kind = match places(line, at + 4..=at + 4) {
            "L" => "ML",
            "b" => "mb",
            "B" => "mB",
            "s" => "Ms",
            "S" => "MS",
            "W" => "Mw",
            "C" => "Mc",
            other => other,
        };
        [places(line, at..=at + 3), kind]
    });
    measured.into_iter().filter(|[value, _]| !value.is_empty())
}

/// A line of type H repeats the origin with more digits.
fn refine<'a>(event: &mut Event<'a>, line: &'a str) {
    let place = [24..=32, 34..=43, 45..=52].map(|at| places(line, at));
    let is_located = place.iter().all(|text| cell::number(text).is_some());
    if let Some(time) = time(line, 22).filter(|_| is_located) {
        (event.time, event.place) = (time, place);
    }
}
