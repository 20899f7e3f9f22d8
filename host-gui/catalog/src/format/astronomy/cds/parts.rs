//! Joins positions and dates that the CDS's standard labels split over columns.

use std::borrow::Cow;

use crate::calendar::{self, SECONDS_PER_DAY};
use crate::format::astronomy::described::position;
use crate::table::{Cells, Column, TextCells};
use crate::{Table, cell};

/// The labels of an angle's parts, each with how many of it make the first.
type Parts = [(&'static str, f64); 6];

const RA: Parts = [
    ("RAh", 1.0),
    ("RAm", 60.0),
    ("RAdm", 600.0),
    ("RAs", 3600.0),
    ("RAds", 36e3),
    ("RAcs", 36e4),
];
const DEC: Parts = [
    ("DEd", 1.0),
    ("DEm", 60.0),
    ("DEdm", 600.0),
    ("DEs", 3600.0),
    ("DEds", 36e3),
    ("DEcs", 36e4),
];

/// Puts one column in the place of several.
fn replace(
    table: &mut Table,
    mut parts: Vec<usize>,
    name: &str,
    unit: Option<&str>,
    cells: TextCells,
) {
    parts.sort_unstable();
    for &part in parts[1..].iter().rev() {
        table.columns.remove(part);
    }
    table.columns[parts[0]] = Column {
        name: name.into(),
        unit: unit.map(Into::into),
        role: None,
        cells: Cells::Text(cells),
    };
}

pub fn join_angles(table: &mut Table) {
    join_angle(table, "RA", RA, 15.0);
    join_angle(table, "DE", DEC, 1.0);
}

fn join_angle(table: &mut Table, name: &str, labels: Parts, degrees: f64) {
    if position(table, labels[0].0).is_none() {
        return;
    }
    let found = labels
        .iter()
        .filter_map(|&(label, count)| Some((position(table, label)?, count)));
    let parts: Vec<_> = found.collect();
    let sign = position(table, &format!("{name}-"));
    let columns: Vec<_> = sign
        .into_iter()
        .chain(parts.iter().map(|&(column, _)| column))
        .collect();
    let mut cells = TextCells::default();
    for row in 0..table.len() {
        let text = |column: usize| table.columns[column].text(row);
        // The sign is read from the text, as -00 degrees has none as a number.
        let is_negative = |column| text(column).starts_with(['-', '\u{2212}']);
        let negative = sign.is_some_and(is_negative) || is_negative(parts[0].0);
        let (mut sum, mut larger) = (Some(0.0), None);
        // A coarse position leaves its last parts blank.
        for &(column, count) in parts
            .iter()
            .filter(|&&(column, _)| !text(column).is_empty())
        {
            let fits =
                |value: &f64| larger.is_none_or(|larger| (0.0..=count / larger).contains(value));
            let value = cell::number(&text(column)).filter(fits);
            sum = sum.zip(value).map(|(sum, value)| sum + value.abs() / count);
            larger = Some(count);
        }
        let has_sign = sign.is_none_or(|sign| ["", "+", "-", "\u{2212}"].contains(&&*text(sign)));
        cells.push(&match sum.filter(|_| has_sign) {
            _ if text(parts[0].0).is_empty() => String::new(),
            Some(sum) => (if negative { -sum } else { sum } * degrees).to_string(),
            // Left unreadable, so that it is reported if the row is used.
            None => {
                let shown = columns
                    .iter()
                    .map(|&i| format!("{}={}", table.label(i), text(i)));
                shown.collect::<Vec<_>>().join(" ")
            }
        });
    }
    replace(table, columns, name, Some("deg"), cells);
}

/// `Obs.Y`, `Obs.M`, `Obs.D`, and any of `Obs.h`, `Obs.m` and `Obs.s`, become `Obs`.
pub fn join_dates(table: &mut Table) {
    let stems = table
        .columns
        .iter()
        .filter_map(|column| column.name.strip_suffix(".Y"));
    for stem in stems.map(String::from).collect::<Vec<_>>() {
        let labels = "YMDhms".chars().map(|part| format!("{stem}.{part}"));
        let parts: Vec<_> = labels.map_while(|label| position(table, &label)).collect();
        if parts.len() < 3 {
            continue;
        }
        let mut cells = TextCells::default();
        for row in 0..table.len() {
            let texts = parts.iter().map(|&column| table.columns[column].text(row));
            let texts: Vec<_> = texts.take_while(|text| !text.is_empty()).collect();
            cells.push(&coarse_date(&texts).unwrap_or_else(|| date_as_written(&texts)));
        }
        replace(table, parts, &stem, None, cells);
    }
}

/// A date that ends with its hour or minute, or with a fraction of its day.
fn coarse_date(texts: &[Cow<'_, str>]) -> Option<String> {
    let number = |part: usize| texts.get(part).map_or(Some(0.0), |text| cell::number(text));
    let [year, month, day, hour, minute] = [0, 1, 2, 3, 4].map(number);
    (matches!(texts.len(), 4 | 5) || (texts.len() == 3 && day?.fract() != 0.0)).then_some(())?;
    let start = calendar::day_start(year? as i32, month? as i32, day? as i32)?;
    let time = day?.fract() + calendar::seconds_of_day(hour?, minute?, 0.0)? / SECONDS_PER_DAY;
    Some(calendar::civil(start + time, 1000)?.to_string())
}

fn date_as_written(texts: &[Cow<'_, str>]) -> String {
    let marked = texts.iter().zip(["", "-", "-", "T", ":", ":"]);
    let parts = marked.flat_map(|(text, mark)| {
        let is_one_digit = text.find('.').unwrap_or(text.len()) == 1;
        [mark, if is_one_digit { "0" } else { "" }, text]
    });
    parts.collect()
}
