//! NDK, in which the Global CMT project gives five lines to each earthquake.

use anyhow::{Context as _, Result, anyhow, ensure};

use super::{columns, iso_time};
use crate::digits::counted;
use crate::format::excerpt;
use crate::table::TextCells;
use crate::{Reading, Role, Table, calendar, cell};

const COLUMNS: [(&str, Option<Role>); 12] = [
    ("time", Some(Role::Time)),
    ("latitude", Some(Role::Latitude)),
    ("longitude", Some(Role::Longitude)),
    ("depth", Some(Role::Depth)),
    ("Mw", Some(Role::Magnitude)),
    ("id", Some(Role::Id)),
    ("moment (dyne-cm)", None),
    ("hypocenter time", None),
    ("hypocenter latitude", None),
    ("hypocenter longitude", None),
    ("hypocenter depth", None),
    ("region", None),
];
const CENTROID: &str = "CENTROID:";
/// Where the centroid's time, latitude, longitude and depth stand, each before its error.
const CENTROID_SPANS: [std::ops::Range<usize>; 4] = [9..18, 22..29, 34..42, 47..53];
const LINE_LENGTH: usize = 80;
/// The fifth line has a version, three principal axes, the moment and two nodal planes.
const LAST_LINE_FIELDS: usize = 17;
const MOMENT: usize = 10;

/// A line's number and text.
type Line<'t> = (u32, &'t str);

fn lines(text: &str) -> impl Iterator<Item = Line<'_>> {
    let is_data = |line: &str| !line.is_empty() && !line.starts_with('#');
    (1..)
        .zip(text.lines())
        .filter(move |(_, line)| is_data(line.trim()))
}

pub fn recognises(text: &str) -> bool {
    // The second line counts too, so that a file cut before the third is not taken for a table.
    lines(text).take(10).any(|(_, line)| {
        line.trim_start().starts_with(CENTROID) || (line.contains(" B:") && line.contains(" CMT:"))
    })
}

pub fn read(text: &str, reading: &mut Reading) -> Result<Table> {
    let mut cells = COLUMNS.map(|_| TextCells::default());
    let mut starts = Vec::new();
    let mut lines = lines(text).peekable();
    while let Some(&(start, _)) = lines.peek() {
        let record: Vec<_> = lines.by_ref().take(5).collect();
        let record: [Line<'_>; 5] = record.try_into().map_err(|found: Vec<_>| {
            anyhow!(
                "the event at line {start} has {} and not five. If the file was cut off, fetch \
                 it again",
                counted(found.len(), "line")
            )
        })?;
        check_shape(&record, lines.peek().is_none())?;
        match event(&record) {
            Ok(row) => {
                cells
                    .iter_mut()
                    .zip(&row)
                    .for_each(|(column, cell)| column.push(cell));
                starts.push(start);
            }
            Err(error) => reading.bad_row(error)?,
        }
    }
    Ok(Table {
        format: "ndk",
        columns: columns(COLUMNS, cells),
        lines: starts,
        notes: vec!["Times and places are the centroids', and Mw is from the moment.".into()],
        ..Table::default()
    })
}

fn check_shape(record: &[Line<'_>; 5], is_last: bool) -> Result<()> {
    let [_, _, (number, centroid), _, (end, axes)] = *record;
    ensure!(
        centroid.trim_start().starts_with(CENTROID),
        "line {number} is the third of an event and does not start with {CENTROID} ({:?}): \
         restore the five lines of each event",
        excerpt(centroid)
    );
    let ends_in_rake = (LINE_LENGTH - 3..LINE_LENGTH).contains(&axes.len());
    ensure!(
        !is_last || (axes.split_whitespace().count() >= LAST_LINE_FIELDS && !ends_in_rake),
        "line {end} ends early: {:?}. If the file was cut off, fetch it again",
        excerpt(axes)
    );
    Ok(())
}

fn event(record: &[Line<'_>; 5]) -> Result<[String; 12]> {
    let [hypocenter, (_, name), centroid, tensor, axes] = *record;
    // The date follows a catalog's code, which may be blank.
    let date_start = hypocenter
        .1
        .find('/')
        .and_then(|slash| slash.checked_sub(4));
    let from_date = date_start.and_then(|start| hypocenter.1.get(start..));
    let words: Vec<_> = from_date
        .unwrap_or(hypocenter.1)
        .split_whitespace()
        .collect();
    let word = |index: usize| words.get(index).copied().unwrap_or_default();
    let day = field(hypocenter, "date", word(0), |text| {
        calendar::parse(text, None)
    })?;
    let seconds = field(hypocenter, "time", word(1), calendar::time_of_day)?;

    let [shift, latitude, longitude, depth] = centroid_fields(centroid.1);
    let time = field(centroid, "centroid time", shift, |text| {
        iso_time(day, seconds + cell::number(text)?)
    })?;
    for (what, text) in [
        ("latitude", latitude),
        ("longitude", longitude),
        ("depth", depth),
    ] {
        field(centroid, what, text, cell::number)?;
    }

    let exponent = tensor.1.trim_start().get(..2).unwrap_or_default().trim();
    let exponent: u8 = field(tensor, "exponent", exponent, |text| text.parse().ok())?;
    let fields: Vec<_> = axes.1.split_whitespace().collect();
    let mantissa = match fields.len() {
        LAST_LINE_FIELDS => fields[MOMENT],
        _ => axes.1.get(48..56).unwrap_or_default().trim(),
    };
    let positive = |text: &str| cell::number(text).filter(|&moment| moment > 0.0);
    let log_moment = libm::log10(field(axes, "moment", mantissa, positive)?) + f64::from(exponent);
    Ok([
        time,
        latitude.into(),
        longitude.into(),
        depth.into(),
        format!("{:.2}", (log_moment - 16.1) / 1.5),
        name.split_whitespace().next().unwrap_or_default().into(),
        format!("{mantissa}e{exponent}"),
        iso_time(day, seconds).unwrap_or_default(),
        word(2).into(),
        word(3).into(),
        word(4).into(),
        words.get(7..).unwrap_or_default().join(" "),
    ])
}

/// Goes by the spaces, which survive an editor, unless wide values have run together.
fn centroid_fields(line: &str) -> [&str; 4] {
    let after_label = line.trim_start().trim_start_matches(CENTROID);
    let is_number = |word: &&str| cell::number(word).is_some();
    let numbers: Vec<_> = after_label
        .split_whitespace()
        .take_while(is_number)
        .collect();
    match numbers[..] {
        [shift, _, latitude, _, longitude, _, depth, _] => [shift, latitude, longitude, depth],
        _ => CENTROID_SPANS.map(|span| line.get(span).unwrap_or_default().trim()),
    }
}

fn field<T>(
    line: Line<'_>,
    what: &str,
    text: &str,
    parse: impl Fn(&str) -> Option<T>,
) -> Result<T> {
    parse(text).with_context(|| {
        format!(
            "line {}, column {what}: {:?} is not valid: correct it",
            line.0,
            excerpt(text)
        )
    })
}
