//! Writes QuakeML 1.2, with one origin and at most one magnitude an event.

use std::io::Write;

use anyhow::Result;
use quick_xml::escape::escape;

use super::iso;
use super::quakes::{AGENCY, DESCRIPTION, EVENT_TYPE, Extra, MAGNITUDE_TYPE, Quakes};
use crate::format::seismology::quakeml::id::{self, AUTHORITY};
use crate::format::seismology::quakeml::{TYPE_COMMENT, times_ten_to};
use crate::{Role, Warning, warning};

const HEAD: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<q:quakeml xmlns="http://quakeml.org/xmlns/bed/1.2" xmlns:q="http://quakeml.org/xmlns/quakeml/1.2">"#;

/// The event types of the schema. Some readers drop an event that has another.
const EVENT_TYPES: &str = "not existing,not reported,earthquake,anthropogenic event,collapse,\
    cavity collapse,mine collapse,building collapse,explosion,accidental explosion,\
    chemical explosion,controlled explosion,experimental explosion,industrial explosion,\
    mining explosion,quarry blast,road cut,blasting levee,nuclear explosion,\
    induced or triggered event,rock burst,reservoir loading,fluid injection,fluid extraction,\
    crash,plane crash,train crash,boat crash,other event,atmospheric event,sonic boom,sonic blast,\
    acoustic noise,thunder,avalanche,snow avalanche,debris avalanche,hydroacoustic event,\
    ice quake,slide,landslide,rockslide,meteorite,volcanic eruption";

/// The columns whose length the schema limits, with their most characters.
const LIMITED: [(Extra, &str, usize); 2] = [
    (AGENCY, "agency", 64),
    (MAGNITUDE_TYPE, "magnitude type", 32),
];

/// Says which texts are cut to the schema's lengths.
pub fn shortened(quakes: &Quakes<'_>) -> impl Iterator<Item = Warning> {
    LIMITED.into_iter().filter_map(|(extra, name, most)| {
        let column = quakes.column(extra);
        let is_long = |&(event, _): &(usize, _)| quakes.text(column, event).chars().count() > most;
        quakes.events.iter().any(is_long).then(|| {
            warning!(
                "lost_in_export",
                "QuakeML has room for {most} characters of the {name}, so longer ones are cut."
            )
        })
    })
}

pub fn write(quakes: &Quakes<'_>, out: &mut dyn Write) -> Result<()> {
    let [magnitude_types, event_types, agencies, descriptions] =
        [MAGNITUDE_TYPE, EVENT_TYPE, AGENCY, DESCRIPTION].map(|extra| quakes.column(extra));
    let [agency_length, type_length] = LIMITED.map(|(.., most)| most);
    writeln!(out, "{HEAD}")?;
    writeln!(out, "  <eventParameters publicID=\"{AUTHORITY}catalog\">")?;
    for (number, &(event, time)) in (1..).zip(&quakes.events) {
        let text = |column| quakes.text(column, event);
        let value = |role| quakes.value(role, event);
        let id = id::public(&text(quakes.ids), number);
        writeln!(out, "    <event publicID=\"{}\">", escape(&id))?;
        event_type(out, &text(event_types))?;
        leaf(out, 3, &["description", "text"], &text(descriptions))?;
        leaf(
            out,
            3,
            &["creationInfo", "agencyID"],
            &format!("{:.agency_length$}", text(agencies)),
        )?;

        // The event's id keeps these apart from those of other files.
        let stem = id.split_once('#').map_or(&*id, |(stem, _)| stem);
        let origin = format!("{stem}/origin/{number}");
        leaf(out, 3, &["preferredOriginID"], &origin)?;
        writeln!(out, "      <origin publicID=\"{}\">", escape(&origin))?;
        leaf(out, 4, &["time", "value"], &iso(time))?;
        quantity(out, "latitude", value(Role::Latitude))?;
        quantity(out, "longitude", value(Role::Longitude))?;
        quantity(out, "depth", times_ten_to(value(Role::Depth), 3))?;
        writeln!(out, "      </origin>")?;

        if !value(Role::Magnitude).is_nan() {
            let magnitude = format!("{stem}/magnitude/{number}");
            leaf(out, 3, &["preferredMagnitudeID"], &magnitude)?;
            writeln!(out, "      <magnitude publicID=\"{}\">", escape(&magnitude))?;
            quantity(out, "mag", value(Role::Magnitude))?;
            leaf(
                out,
                4,
                &["type"],
                &format!("{:.type_length$}", text(magnitude_types)),
            )?;
            leaf(out, 4, &["originID"], &origin)?;
            writeln!(out, "      </magnitude>")?;
        }
        writeln!(out, "    </event>")?;
    }
    Ok(writeln!(out, "  </eventParameters>\n</q:quakeml>")?)
}

fn event_type(out: &mut dyn Write, kind: &str) -> Result<()> {
    let spelled = kind.to_lowercase().replace('_', " ");
    if kind.is_empty() || EVENT_TYPES.split(',').any(|known| known == spelled) {
        return leaf(out, 3, &["type"], &spelled);
    }
    leaf(
        out,
        3,
        &["comment", "text"],
        &format!("{TYPE_COMMENT}{kind}"),
    )
}

fn quantity(out: &mut dyn Write, name: &str, value: f64) -> Result<()> {
    leaf(out, 4, &[name, "value"], &crate::cell::spelled(value))
}

/// Writes a line with the text inside these nested elements, unless the text is empty.
fn leaf(out: &mut dyn Write, level: usize, names: &[&str], text: &str) -> Result<()> {
    if text.is_empty() {
        return Ok(());
    }
    write!(out, "{:1$}", "", 2 * level)?;
    for name in names {
        write!(out, "<{name}>")?;
    }
    let is_forbidden =
        |c: char| (c < ' ' && c != '\n' && c != '\t') || matches!(c, '\u{fffe}' | '\u{ffff}');
    out.write_all(escape(text.replace(is_forbidden, " ")).as_bytes())?;
    for name in names.iter().rev() {
        write!(out, "</{name}>")?;
    }
    Ok(writeln!(out)?)
}
