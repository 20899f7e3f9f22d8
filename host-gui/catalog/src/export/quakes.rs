//! The events as the formats of seismology hold them, and the two of these that are tables.

use std::borrow::Cow;
use std::io::Write;

use anyhow::{Context as _, Result, bail, ensure};
use jiff::civil::DateTime;

use super::{CsvWriter, Target, moment};
use crate::digits::counted;
use crate::format::seismology::zmap;
use crate::{Catalog, Role, cell, roles};
use crate::{Warning, fault, warning};

/// A column without a role that some format has a place for, as the keys of its usual names.
pub type Extra = &'static [&'static str];

pub const MAGNITUDE_TYPE: Extra = &["magnitudetype", "magtype"];
pub const EVENT_TYPE: Extra = &["eventtype", "type"];
pub const AGENCY: Extra = &["agency"];
pub const DESCRIPTION: Extra = &["description", "place", "eventlocationname", "region"];

/// hmtk's columns after the id, the time and the four measures.
const HMTK_EXTRAS: [(&str, Extra); 8] = [
    ("magnitudeType", MAGNITUDE_TYPE),
    ("sigmaMagnitude", &["sigmamagnitude", "magerror"]),
    ("timeError", &["timeerror"]),
    ("SemiMajor90", &["semimajor90"]),
    ("SemiMinor90", &["semiminor90"]),
    ("ErrorStrike", &["errorstrike"]),
    ("depthError", &["deptherror"]),
    ("Agency", AGENCY),
];
const HMTK_CORE: &str =
    "eventID,year,month,day,hour,minute,second,longitude,latitude,depth,magnitude";
const MEASURES: [Role; 4] = [
    Role::Longitude,
    Role::Latitude,
    Role::Depth,
    Role::Magnitude,
];

/// A catalog that has dates and epicentres.
pub struct Quakes<'a> {
    catalog: &'a Catalog,
    target: Target,
    /// Each event and its time, in the file's order.
    pub events: Vec<(usize, DateTime)>,
    pub ids: Option<usize>,
}

impl<'a> Quakes<'a> {
    pub fn new(catalog: &'a Catalog, events: &[usize], target: Target) -> Result<Self> {
        let needs = || {
            format!(
                "{} needs dates and epicentres (`to` csv does not)",
                target.title()
            )
        };
        let times = catalog.times().with_context(needs)?;
        for role in [Role::Latitude, Role::Longitude] {
            catalog.required(role).with_context(needs)?;
        }
        if let Some(scale) = catalog.foreign_scale() {
            let (title, scale) = (target.title(), scale.phrase());
            bail!(fault!(
                "cannot_export",
                "{title} holds UTC, and these times are {scale}: use `to` csv"
            ));
        }
        let unit = catalog.clock.unit;
        ensure!(
            unit.time_at(0.0).is_some(),
            fault!(
                "unknown_time_unit",
                "{}: the times are not dates, so say what they count with `time_unit` mjd, jd, unix \
             or year",
                needs()
            )
        );
        let dated = |&event: &usize| {
            let moment = unit.mjd(times[event]).and_then(moment).with_context(|| {
                let event = catalog.event_name(event);
                format!(
                    "{}: the time of {event} is outside the years 1 to 9999, so check `time_unit`",
                    needs()
                )
            })?;
            Ok((event, moment))
        };
        let mut events: Vec<_> = events.iter().map(dated).collect::<Result<_>>()?;
        events.sort_by_key(|&(event, _)| catalog.rows[event]);
        Ok(Self {
            catalog,
            target,
            events,
            ids: catalog.column_of(Role::Id),
        })
    }

    /// NaN if it is missing.
    pub fn value(&self, role: Role, event: usize) -> f64 {
        (self.catalog.values(role)).map_or(f64::NAN, |values| values[event])
    }

    pub fn column(&self, extra: Extra) -> Option<usize> {
        let columns = &self.catalog.table.columns;
        let named = |key: &&str| columns.iter().position(|c| roles::key(&c.name) == *key);
        let found = extra.iter().find_map(named);
        found.filter(|&column| self.catalog.role_of(column).is_none())
    }

    /// Empty if the column or the value is missing.
    pub fn text(&self, column: Option<usize>, event: usize) -> Cow<'a, str> {
        let text = column.map(|column| self.catalog.own_cell(column, event));
        text.filter(|text| !cell::is_missing(text))
            .unwrap_or_default()
    }

    fn holds_values(&self, column: Option<usize>) -> bool {
        self.events
            .iter()
            .any(|&(event, _)| !self.text(column, event).is_empty())
    }

    pub fn losses(&self) -> Vec<Warning> {
        let (catalog, title) = (self.catalog, self.target.title());
        let extras = match self.target {
            Target::Hmtk => HMTK_EXTRAS.map(|(_, extra)| extra).into(),
            Target::Quakeml => vec![MAGNITUDE_TYPE, EVENT_TYPE, AGENCY, DESCRIPTION],
            _ => Vec::new(),
        };
        let carried: Vec<_> = extras.iter().map(|extra| self.column(extra)).collect();
        let is_lost = |column: usize| {
            let has_place = match catalog.role_of(column) {
                Some(Role::Id) => self.target != Target::Zmap,
                Some(role) => role == Role::Time || MEASURES.contains(&role),
                None => carried.contains(&Some(column)),
            };
            !has_place && self.holds_values(Some(column))
        };
        let lost = (0..catalog.table.columns.len()).filter(|&column| is_lost(column));
        let (ids, others): (Vec<_>, Vec<_>) = lost.partition(|&column| Some(column) == self.ids);
        let mut losses = Vec::new();
        if self.target == Target::Quakeml {
            losses.extend(super::quakeml::shortened(self));
        }
        if !ids.is_empty() {
            losses.push(warning!(
                "lost_in_export",
                "{title} has no place for the events' ids. The other formats keep them."
            ));
        }
        if !others.is_empty() {
            let labels: Vec<_> = others.iter().map(|&i| catalog.table.label(i)).collect();
            losses.push(warning!(
                "lost_in_export",
                "The {title} file leaves out {}: {}. CSV keeps every column.",
                counted(others.len(), "column"),
                labels.join(", ")
            ));
        }
        let lacks = |role, event| self.value(role, event).is_nan();
        let unplaced = (self.events.iter())
            .filter(|&&(event, _)| lacks(Role::Latitude, event) || lacks(Role::Longitude, event))
            .count();
        if unplaced > 0 {
            losses.push(warning!(
                "missing_values",
                "The epicentre is missing for {}. {title} expects one, so other programs may \
                 refuse the file.",
                counted(unplaced, "event")
            ));
        }
        if self.target == Target::Zmap && !self.looks_like_zmap() {
            losses.push(warning!(
                "lost_in_export",
                "ZMAP has no header, and these values are unusual for it. Read the new file with \
                 `format zmap`"
            ));
        }
        losses
    }

    fn looks_like_zmap(&self) -> bool {
        let head = self.events.iter().take(zmap::SAMPLE_LINES);
        zmap::recognises(&head.map(|event| self.zmap_line(event)).collect::<String>())
    }

    pub fn write_zmap(&self, out: &mut dyn Write) -> Result<()> {
        for event in &self.events {
            out.write_all(self.zmap_line(event).as_bytes())?;
        }
        Ok(())
    }

    /// Ten columns. The year is whole, as a decimal one would cost the time its last digits.
    fn zmap_line(&self, &(event, time): &(usize, DateTime)) -> String {
        let [longitude, latitude, depth, magnitude] = MEASURES.map(|role| self.value(role, event));
        let [year, month, day, hour, minute, second] = parts(time);
        format!(
            "{longitude}\t{latitude}\t{year}\t{month}\t{day}\t{magnitude}\t{depth}\t{hour}\t\
             {minute}\t{second}\n"
        )
    }

    pub fn write_hmtk(&self, out: &mut dyn Write) -> Result<()> {
        let held = |&(name, extra)| Some((name, self.column(extra)?));
        let (names, extras): (Vec<_>, Vec<_>) = HMTK_EXTRAS.iter().filter_map(held).unzip();
        // Such an id would turn its row into a comment, so the ids then come last.
        let is_comment = |&(event, _): &_| self.text(self.ids, event).starts_with(['#', '%']);
        let shift = usize::from(self.events.iter().any(is_comment));
        let has_ids = self.holds_values(self.ids);
        let mut writer = CsvWriter::new(out);
        let mut header: Vec<_> = HMTK_CORE.split(',').chain(names).collect();
        header.rotate_left(shift);
        writer.row(header)?;
        for (position, &(event, time)) in (1_usize..).zip(&self.events) {
            let mut row = vec![match has_ids {
                true => self.text(self.ids, event).into_owned(),
                false => position.to_string(),
            }];
            row.extend(parts(time));
            row.extend(MEASURES.map(|role| cell::spelled(self.value(role, event))));
            row.extend(extras.iter().map(|&i| self.text(Some(i), event).into()));
            row.rotate_left(shift);
            writer.row(row)?;
        }
        Ok(())
    }
}

/// Year, month, day, hour, minute and second.
fn parts(time: DateTime) -> [String; 6] {
    let micros = i32::from(time.second()) * 1_000_000 + time.subsec_nanosecond() / 1000;
    [
        time.year().to_string(),
        time.month().to_string(),
        time.day().to_string(),
        time.hour().to_string(),
        time.minute().to_string(),
        (f64::from(micros) / 1e6).to_string(),
    ]
}
