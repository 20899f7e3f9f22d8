//! What a table's times count: their unit, offset, origin and scale.

use anyhow::{Context as _, Result};

use super::fields::Field;
use super::header::Hdu;
use crate::calendar::JD_OF_MJD_ZERO;
use crate::calendar::{self, SECONDS_PER_DAY};
use crate::format::astronomy::units;
use crate::timescale::{self, TimeScale};

/// A table's keywords on time. The primary header supplies those that it lacks.
#[derive(Clone, Copy)]
pub struct Keywords<'a> {
    pub table: &'a Hdu<'a>,
    pub primary: &'a Hdu<'a>,
}

impl Keywords<'_> {
    pub fn text(&self, keyword: &str) -> Option<String> {
        (self.table.text(keyword)).or_else(|| self.primary.text(keyword))
    }

    /// The first of the headers that gives an answer.
    fn find<T>(&self, look: impl Fn(&Hdu<'_>) -> Result<Option<T>>) -> Result<Option<T>> {
        look(self.table)?.map_or_else(|| look(self.primary), |found| Ok(Some(found)))
    }

    pub fn scale(&self) -> Option<TimeScale> {
        let name = self.text("TIMESYS")?;
        Some(TimeScale::named(&name).unwrap_or(TimeScale::UNKNOWN))
    }

    /// The MJD from which times count, as two terms.
    pub fn origin(&self) -> Result<Option<(f64, f64)>> {
        self.find(|hdu| {
            let julian = in_parts(hdu, "JDREF", "JDREF")?;
            let date = hdu.text("DATEREF");
            Ok(in_parts(hdu, "MJDREF", "MJDREF")?
                .or(julian.map(|(whole, fraction)| (whole - JD_OF_MJD_ZERO, fraction)))
                .or(date.and_then(|date| Some((calendar::parse(&date, None)?, 0.0)))))
        })
    }

    /// A keyword that may come in two parts, in TIMEUNIT.
    pub fn moment(&self, keyword: &str) -> Result<Option<f64>> {
        let stem = &keyword[..keyword.len().min(7)];
        let parts = self.find(|hdu| in_parts(hdu, keyword, stem))?;
        Ok(parts.map(|(whole, fraction)| whole + fraction))
    }

    /// What is added to every time, in TIMEUNIT.
    pub fn offset(&self) -> Result<Option<f64>> {
        Ok(self.moment("TIMEZERO")?.or(self.moment("TIMEOFFS")?))
    }

    /// The seconds in TIMEUNIT, if the header has one.
    pub fn unit(&self) -> Result<Option<f64>> {
        let seconds = |unit: String| {
            units::seconds(&unit).with_context(|| {
                format!("TIMEUNIT is {unit:?}: correct it to s, min, h, d, a or cy")
            })
        };
        self.text("TIMEUNIT").map(seconds).transpose()
    }
}

fn in_parts(hdu: &Hdu<'_>, keyword: &str, stem: &str) -> Result<Option<(f64, f64)>> {
    let part = |letter| hdu.number(&format!("{stem}{letter}"));
    Ok(match (part('I')?, part('F')?, hdu.number(keyword)?) {
        (Some(whole), Some(fraction), _) => Some((whole, fraction)),
        (_, _, Some(both)) => Some((both, 0.0)),
        (None, None, None) => None,
        (whole, fraction, None) => Some((whole.unwrap_or(0.0), fraction.unwrap_or(0.0))),
    })
}

/// A column of times, as the catalog gets it.
pub struct Axis {
    pub times: Vec<f64>,
    pub unit: Option<String>,
    /// The seconds in the catalog's unit, in the stored column's, and in the keywords'.
    pub seconds: f64,
    pub stored_seconds: f64,
    pub keyword_seconds: f64,
    /// What was added for TIMEZERO, and to tie days to the calendar, in the catalog's unit.
    pub offset: f64,
    pub epoch: f64,
    /// The MJD from which the times count, unless they are tied to the calendar.
    pub origin: Option<f64>,
    pub note: String,
}

impl Axis {
    /// Mission seconds stay seconds, as an MJD would round them to a microsecond.
    pub fn read(field: &Field<'_>, keywords: Keywords<'_>) -> Result<Self> {
        let origin = keywords.origin()?.map(|(whole, fraction)| whole + fraction);
        let written = field.unit().or(field.text("TCUNI"));
        let scale = field.scale().or(keywords.scale());
        // Without these keywords it is a plain table, whose years or days may be the calendar's.
        let is_elapsed = origin.is_some()
            || keywords.unit()?.is_some()
            || written.as_deref().is_some_and(units::has_factor);
        let stored = match &written {
            Some(unit) => units::seconds(unit),
            None => Some(keywords.unit()?.unwrap_or(1.0)),
        };
        let stored_seconds = stored.or(keywords.unit()?).unwrap_or(1.0);
        let (mut unit, seconds) = match stored.filter(|_| is_elapsed) {
            Some(long) if long >= SECONDS_PER_DAY => (Some("d".into()), SECONDS_PER_DAY),
            Some(_) => (Some("s".into()), 1.0),
            None => (written, stored_seconds),
        };
        let keyword_seconds = keywords.unit()?.unwrap_or(stored_seconds);
        let offset = keywords.offset()?.unwrap_or(0.0) * (keyword_seconds / seconds);
        let mut note = match (origin, unit.as_deref()) {
            (Some(origin), Some("s")) => format!("counts seconds from MJD {origin}"),
            _ => "is".into(),
        };
        let mut epoch = 0.0;
        if let (Some(origin), Some("d")) = (origin, unit.as_deref()) {
            let (name, shift) = timescale::day_count(&field.name, origin);
            (unit, epoch) = (Some(name.into()), shift);
            note = format!("is read as {}", name.to_uppercase());
        }

        let step = field.number("TCDLT")?.unwrap_or(1.0);
        let zero =
            field.number("TCRVL")?.unwrap_or(0.0) - step * field.number("TCRPX")?.unwrap_or(0.0);
        let factor = stored_seconds / seconds;
        let shift = zero * factor + offset + epoch;
        let times = in_unit(field, step * factor, shift)?;

        let scale = scale.map_or("on no stated time scale".into(), TimeScale::phrase);
        note = format!("Column {} {note} {scale}.", field.name);
        if offset != 0.0 {
            let unit = if seconds == 1.0 { " s" } else { "" };
            note += &format!(" The header's offset (TIMEZERO) of {offset}{unit} is added.");
        }
        let place = keywords.text("TIMEREF").or(keywords.text("TREFPOS"));
        if let Some(place) = place.filter(|place| place != "LOCAL" && !place.starts_with("TOP")) {
            note += &format!(" The times refer to the position {place}.");
        }
        Ok(Self {
            origin: origin.filter(|_| seconds < SECONDS_PER_DAY),
            times,
            unit,
            seconds,
            stored_seconds,
            keyword_seconds,
            offset,
            epoch,
            note,
        })
    }

    /// The step of the clock on this axis. A damaged TIMEDEL is no reason to refuse the events.
    pub fn step(&self, keywords: Keywords<'_>) -> Option<f64> {
        Some(keywords.moment("TIMEDEL").ok()?? * (self.keyword_seconds / self.seconds))
    }

    /// Says where in its frame a time lies, unless that is the middle, or the frames are brief.
    pub fn frame_note(&self, keywords: Keywords<'_>) -> Option<String> {
        let place = keywords.find(|hdu| hdu.number("TIMEPIXR")).ok()??;
        let seconds = self.step(keywords)? * self.seconds;
        (place != 0.5 && seconds >= 1e-3).then(|| {
            let shift = (0.5 - place) * seconds;
            format!(
                "TIMEPIXR is {place} and is not applied: the middle of an event's frame is at its \
                 time {shift:+} s."
            )
        })
    }

    /// TRIGTIME on this axis. It counts from the origin, so TIMEZERO is not added.
    pub fn trigger(&self, keywords: Keywords<'_>) -> Option<f64> {
        let stated = keywords.find(|hdu| hdu.number("TRIGTIME")).ok()??;
        // Files without a trigger write a zero.
        (stated != 0.0).then(|| stated * (self.keyword_seconds / self.seconds) + self.epoch)
    }
}

/// Events and their intervals take the same steps, so that equal times stay equal.
pub fn in_unit(field: &Field<'_>, factor: f64, shift: f64) -> Result<Vec<f64>> {
    if factor == 1.0 {
        return field.numbers(shift);
    }
    let stored = field.numbers(0.0)?.into_iter();
    let times: Vec<_> = stored.map(|time| time * factor + shift).collect();
    anyhow::ensure!(
        !times.iter().any(|time| time.is_infinite()),
        "the times of column {} overflow: correct its keywords",
        field.name
    );
    Ok(times)
}
