//! QuakeML, and SeisComP XML, which differs little: one row an event, from its preferred origin
//! and magnitude.

pub mod id;

use std::borrow::Cow;
use std::collections::HashMap;

use anyhow::{Result, anyhow};

use super::EVENT_COLUMNS as COLUMNS;
use crate::digits::counted;
use crate::format::xml::{self, Document, Element};
use crate::table::{Table, TextCells};
use crate::{Reading, cell};

/// Leads the comment that holds an event type which the schema does not list.
pub const TYPE_COMMENT: &str = "Event type: ";

type Text<'a> = Cow<'a, str>;
/// Value and type.
type Magnitude<'a> = [Text<'a>; 2];

#[derive(Default)]
struct Origin<'a> {
    /// Time, latitude, longitude and depth.
    values: [Text<'a>; 4],
    status: Text<'a>,
    /// SeisComP keeps the magnitudes here.
    magnitudes: Vec<(String, Magnitude<'a>)>,
}

pub fn recognises_seiscomp(text: &str) -> bool {
    xml::root_name(text).is_some_and(|name| name == "seiscomp")
}

pub fn recognises(text: &str) -> bool {
    xml::root_name(text).is_some_and(|name| matches!(&*name, "quakeml" | "eventParameters"))
}

pub fn read(text: &str, reading: &mut Reading) -> Result<Table> {
    let mut document = Document::new(text);
    let mut parameters = Parameters::default();
    while let Some(root) = document.child()? {
        match root.name() {
            "eventParameters" => parameters.read(&mut document)?,
            "quakeml" | "seiscomp" => {
                parameters.is_seiscomp = root.name() == "seiscomp";
                while let Some(child) = document.child()? {
                    match child.name() {
                        "eventParameters" | "EventParameters" => parameters.read(&mut document)?,
                        _ => document.skip()?,
                    }
                }
            }
            name => {
                return Err(document.error(format_args!(
                    "<{name:.40}> is not QuakeML: export the events as QuakeML or CSV"
                )));
            }
        }
    }
    parameters.into_table(reading)
}

/// Moves the decimal point, as a product would turn 1.001 km into 1000.9999999999999 m.
pub fn times_ten_to(value: f64, power: i32) -> f64 {
    format!("{value}e{power}").parse().unwrap_or(f64::NAN)
}

/// Enters the next child, passing over extensions, which may reuse QuakeML's names.
fn child<'a>(document: &mut Document<'a>, parent: &Element<'_>) -> Result<Option<Element<'a>>> {
    while let Some(element) = document.child()? {
        if element.prefix() == parent.prefix() {
            return Ok(Some(element));
        }
        document.skip()?;
    }
    Ok(None)
}

/// Leaves the `parent`, and gives the text of its child of this name.
fn field<'a>(document: &mut Document<'a>, parent: &Element<'_>, name: &str) -> Result<Text<'a>> {
    let mut text = Text::default();
    while let Some(element) = child(document, parent)? {
        match element.name() == name {
            true => text = document.text()?,
            false => document.skip()?,
        }
    }
    Ok(text)
}

fn public_id(document: &mut Document<'_>, element: &Element<'_>) -> Result<String> {
    Ok(document.attribute(element, "publicID")?.unwrap_or_default())
}

fn origin<'a>(document: &mut Document<'a>, tag: &Element<'_>) -> Result<(String, Origin<'a>)> {
    let (id, mut origin) = (public_id(document, tag)?, Origin::default());
    while let Some(element) = child(document, tag)? {
        let mut names = COLUMNS[..origin.values.len()].iter();
        match names.position(|&(name, _)| name == element.name()) {
            Some(index) => origin.values[index] = field(document, &element, "value")?,
            None if element.name() == "evaluationStatus" => origin.status = document.text()?,
            None if element.name() == "magnitude" => {
                origin.magnitudes.push(magnitude(document, &element)?)
            }
            None => document.skip()?,
        }
    }
    Ok((id, origin))
}

fn magnitude<'a>(
    document: &mut Document<'a>,
    tag: &Element<'_>,
) -> Result<(String, Magnitude<'a>)> {
    let (id, [mut value, mut kind]) = (public_id(document, tag)?, Magnitude::default());
    while let Some(element) = child(document, tag)? {
        match element.name() {
            "mag" | "magnitude" => value = field(document, &element, "value")?,
            "type" => kind = document.text()?,
            _ => document.skip()?,
        }
    }
    Ok((id, [value, kind]))
}

/// An event's origins, or its magnitudes.
#[derive(Default)]
struct Candidates<'a, T> {
    preferred: Text<'a>,
    /// With their ids.
    own: Vec<(String, T)>,
    /// The ids of those that stand outside the event.
    references: Vec<Text<'a>>,
}

impl<T> Candidates<'_, T> {
    /// The preferred one, or else the first, which adds to `guesses` if it may be the wrong one.
    fn choose<'s>(&'s self, outside: &'s HashMap<String, T>, guesses: &mut usize) -> Option<&'s T> {
        let find = |wanted: &str| {
            let own = self.own.iter().find(|(id, _)| id == wanted);
            own.map(|(_, found)| found).or_else(|| outside.get(wanted))
        };
        let is_named = !self.preferred.is_empty();
        if is_named && let Some(found) = find(&self.preferred) {
            return Some(found);
        }
        let referred = self.references.iter().filter_map(|id| outside.get(&**id));
        let mut all = self.own.iter().map(|(_, own)| own).chain(referred);
        let first = all.next()?;
        *guesses += usize::from(is_named || all.next().is_some());
        Some(first)
    }
}

#[derive(Default)]
struct Event<'a> {
    line: u32,
    id: String,
    kind: Text<'a>,
    agency: Text<'a>,
    description: Text<'a>,
    origins: Candidates<'a, Origin<'a>>,
    magnitudes: Candidates<'a, Magnitude<'a>>,
}

impl<'a> Event<'a> {
    fn read(document: &mut Document<'a>, tag: &Element<'_>) -> Result<Self> {
        let mut event = Self {
            line: document.line(),
            id: public_id(document, tag)?,
            ..Self::default()
        };
        while let Some(element) = child(document, tag)? {
            match element.name() {
                "origin" => event.origins.own.push(origin(document, &element)?),
                "magnitude" => event.magnitudes.own.push(magnitude(document, &element)?),
                "preferredOriginID" => event.origins.preferred = document.text()?,
                "preferredMagnitudeID" => event.magnitudes.preferred = document.text()?,
                "originReference" => event.origins.references.push(document.text()?),
                "magnitudeReference" => event.magnitudes.references.push(document.text()?),
                "type" => event.kind = document.text()?,
                "creationInfo" => event.agency = field(document, &element, "agencyID")?,
                "description" if event.description.is_empty() => {
                    event.description = field(document, &element, "text")?;
                }
                "comment" if event.kind.is_empty() => {
                    let comment = field(document, &element, "text")?;
                    let kind = comment.strip_prefix(TYPE_COMMENT).unwrap_or_default();
                    event.kind = kind.to_owned().into();
                }
                _ => document.skip()?,
            }
        }
        event.origins.own.shrink_to_fit();
        event.magnitudes.own.shrink_to_fit();
        Ok(event)
    }
}

/// The events, and the origins and magnitudes that the real-time form keeps beside them.
#[derive(Default)]
struct Parameters<'a> {
    /// Then depths are in km, and not in metres.
    is_seiscomp: bool,
    events: Vec<Event<'a>>,
    origins: HashMap<String, Origin<'a>>,
    magnitudes: HashMap<String, Magnitude<'a>>,
}

impl<'a> Parameters<'a> {
    fn read(&mut self, document: &mut Document<'a>) -> Result<()> {
        while let Some(element) = document.child()? {
            match element.name() {
                "event" => self.events.push(Event::read(document, &element)?),
                "origin" => {
                    let (id, origin) = origin(document, &element)?;
                    self.magnitudes.extend(origin.magnitudes.iter().cloned());
                    self.origins.insert(id, origin);
                }
                "magnitude" => self.magnitudes.extend([magnitude(document, &element)?]),
                _ => document.skip()?,
            }
        }
        Ok(())
    }

    fn into_table(self, reading: &mut Reading) -> Result<Table> {
        let mut cells = COLUMNS.map(|_| TextCells::default());
        let (mut lines, mut doubts) = (Vec::new(), Doubts::default());
        let (mut statuses, mut any_rejected) = (TextCells::default(), false);
        let no_magnitude = Magnitude::default();
        for event in self.events {
            let Some(origin) = event.origins.choose(&self.origins, &mut doubts.origins) else {
                reading.bad_row(anyhow!(
                    "line {}: the event \"{:.80}\" has no origin, and so no time: remove it",
                    event.line,
                    event.id
                ))?;
                continue;
            };
            let magnitude = (event.magnitudes).choose(&self.magnitudes, &mut doubts.magnitudes);
            let magnitude = magnitude.or_else(|| {
                let (_, first) = origin.magnitudes.first()?;
                let is_named = !event.magnitudes.preferred.is_empty();
                doubts.magnitudes += usize::from(is_named || origin.magnitudes.len() > 1);
                Some(first)
            });
            let id = id::original(&event.id);
            let [time, latitude, longitude, depth] = &origin.values;
            let metres = cell::number(depth).filter(|_| !self.is_seiscomp);
            let km = metres.map_or(depth.clone(), |m| times_ten_to(m, -3).to_string().into());
            let measured = [time, latitude, longitude, &km].into_iter();
            let measured = measured.chain(magnitude.unwrap_or(&no_magnitude));
            let row = measured.chain([&id, &event.kind, &event.agency, &event.description]);
            for (column, text) in cells.iter_mut().zip(row) {
                column.push(text);
            }
            lines.push(event.line);
            doubts.deepest = doubts.deepest.max(metres.unwrap_or(0.0));
            statuses.push(&origin.status);
            any_rejected |= origin.status == "rejected";
        }
        let mut columns = super::columns(COLUMNS, cells);
        columns.extend(any_rejected.then(|| super::column("status", None, statuses)));
        Ok(Table {
            format: if self.is_seiscomp {
                "seiscomp"
            } else {
                "quakeml"
            },
            columns,
            lines,
            notes: doubts.notes(),
            ..Table::default()
        })
    }
}

/// What the user should know of the events that were read.
#[derive(Default)]
struct Doubts {
    origins: usize,
    magnitudes: usize,
    deepest: f64,
}

impl Doubts {
    fn notes(&self) -> Vec<String> {
        let mut notes = Vec::new();
        for (count, what) in [(self.origins, "origin"), (self.magnitudes, "magnitude")] {
            if count > 0 {
                let events = counted(count, "event");
                notes.push(format!(
                    "The first {what} stands in where the file holds no preferred one ({events})."
                ));
            }
        }
        // No earthquake is deeper than this many kilometres.
        if self.deepest > 0.0 && self.deepest < 800.0 {
            notes.push(format!(
                "The greatest depth is {} m. QuakeML's depths are read as metres, but some \
                 services have written kilometres.",
                self.deepest
            ));
        }
        notes
    }
}
