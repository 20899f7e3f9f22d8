//! TIMESYS and COOSYS: what a document says about its times and coordinates.

use std::collections::HashMap;

use anyhow::{Context as _, Result};

use super::field::{Datatype, Field};
use crate::calendar::{JD_OF_MJD_ZERO, SECONDS_PER_DAY};
use crate::cell::{self, NumberReader};
use crate::checks::equinox_note;
use crate::format::xml::{Document, Element};
use crate::table::Cells;
use crate::timescale::{self, TimeScale};
use crate::{Role, Table};

const MJD_OF_J2000: f64 = 51_544.5;

struct TimeSystem {
    scale: TimeScale,
    /// As an MJD.
    origin: Option<f64>,
    position: Option<String>,
}

/// The systems by their ids.
#[derive(Default)]
pub struct Systems {
    times: HashMap<String, TimeSystem>,
    /// The name of each frame that is not J2000.
    old_frames: HashMap<String, String>,
}

impl Systems {
    pub fn add(&mut self, document: &mut Document<'_>, element: &Element<'_>) -> Result<()> {
        let mut attribute = |name| document.attribute(element, name);
        let id = attribute("ID")?.unwrap_or_default();
        if element.name() == "COOSYS" {
            let is_old = attribute("system")?.is_some_and(|system| system.contains("FK4"));
            let equinox = attribute("equinox")?.or(is_old.then(|| "B1950".into()));
            let equinox = equinox.filter(|equinox| !equinox.contains("2000"));
            self.old_frames.extend(equinox.map(|equinox| (id, equinox)));
            return Ok(());
        }
        let origin = |text: String| match text.as_str() {
            "MJD-origin" => Ok(0.0),
            "JD-origin" => Ok(-JD_OF_MJD_ZERO),
            _ => (cell::number(&text).map(|day| day - JD_OF_MJD_ZERO)).with_context(|| {
                format!("the timeorigin \"{text:.40}\" is not a Julian Date: correct it")
            }),
        };
        let scale = attribute("timescale")?.and_then(|name| TimeScale::named(&name));
        let system = TimeSystem {
            scale: scale.unwrap_or(TimeScale::UNKNOWN),
            origin: attribute("timeorigin")?.map(origin).transpose()?,
            position: attribute("refposition")?,
        };
        self.times.insert(id, system);
        Ok(())
    }

    /// Gives the table's columns, one for each field, their scales, origins and notes.
    pub fn apply(&self, table: &mut Table, fields: &[&Field]) -> Result<()> {
        // A column that names no system may be on any that the document has.
        let mut scales = self.times.values().map(|system| system.scale);
        let usual = scales.next().map(|first| match scales.all(|s| s == first) {
            true => first,
            false => TimeScale::UNKNOWN,
        });
        for (index, field) in fields.iter().enumerate() {
            let id = field.system.as_ref();
            let system = id.and_then(|id| self.times.get(id));
            if let Some(scale) = system.map(|system| system.scale).or(usual) {
                table.time_scales.push((field.name.clone(), scale));
            }
            if let Some(system) = system {
                system.apply(table, index, field)?;
            }
            let frame = id.and_then(|id| self.old_frames.get(id));
            if let (Some(equinox), Some(Role::Ra)) = (frame, table.columns[index].role) {
                table.notes.push(equinox_note(equinox));
            }
        }
        Ok(())
    }
}

impl TimeSystem {
    /// Days and years are tied to the calendar. Seconds stay as they are, to keep their precision.
    fn apply(&self, table: &mut Table, index: usize, field: &Field) -> Result<()> {
        let unit = table.columns[index].unit.clone().unwrap_or_default();
        let is_number = matches!(field.datatype, Datatype::Number(_));
        let seconds = timescale::seconds_in(&unit).filter(|_| is_number);
        let days = seconds.map(|seconds| seconds / SECONDS_PER_DAY);
        // The MJD at a value of zero. Years without an origin are Julian epochs.
        let origin = (self.origin).or((days == Some(365.25)).then_some(MJD_OF_J2000 - 730_500.0));
        let mut meaning = "is".into();
        match (days, origin) {
            (Some(days @ 1.0..), Some(origin)) => {
                let (unit, shift) = timescale::day_count(&field.name, origin);
                let reader = NumberReader::new(table, index);
                let time = |row| Ok(reader.number(row)? * days + shift);
                let times: Vec<_> = (0..table.len()).map(time).collect::<Result<_>>()?;
                anyhow::ensure!(
                    !times.iter().any(|time| time.is_infinite()),
                    "the times of column {} overflow: correct them",
                    field.name
                );
                table.columns[index].cells = Cells::Numbers(times);
                table.columns[index].unit = Some(unit.into());
                meaning = format!("is read as {}", unit.to_uppercase());
            }
            (Some(_), Some(origin)) => {
                meaning = format!("counts {unit} from MJD {origin}");
                table.time_origin.get_or_insert(origin);
            }
            _ => {}
        }
        let mut note = format!("Column {} {meaning} {}.", field.name, self.scale.phrase());
        let is_remote = |place: &&String| !["TOPOCENTER", "UNKNOWN"].contains(&place.as_str());
        if let Some(place) = self.position.as_ref().filter(is_remote) {
            note += &format!(" The times refer to the position {place}.");
        }
        table.notes.push(note);
        Ok(())
    }
}
