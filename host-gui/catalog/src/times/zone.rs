//! Headings that name a time zone, which the cells under them do not carry.

use crate::Table;
use crate::cell::sample;
use crate::{Warning, warning};

/// Such names are not applied: several stand for more than one zone, or change in summer.
const ZONES: &str = "local lt lst cet cest eet eest west bst msk ist jst kst hkt sgt pht wib aest \
                     aedt acst awst nzst nzdt hst akst akdt pst pdt mst mdt cst cdt est edt ast brt clt";

pub fn warning(table: &Table, columns: &[usize]) -> Option<Warning> {
    let names_a_zone = |&column: &usize| {
        let heading = &table.columns[column];
        let text = format!(
            "{} {}",
            heading.name,
            heading.unit.as_deref().unwrap_or_default()
        )
        .to_lowercase();
        let mut words = text.split(|c: char| !c.is_alphabetic());
        let has_offset = ["utc+", "utc-", "gmt+", "gmt-"]
            .iter()
            .any(|sign| text.replace(' ', "").contains(sign));
        has_offset || words.any(|word| ZONES.split(' ').any(|zone| zone == word))
    };
    let carries_a_zone = |&column: &usize| {
        let after_clock = |cell: &str| {
            cell.split_once(':')
                .is_some_and(|(_, rest)| rest.contains(['Z', '+', '-']))
        };
        sample(table, column).any(|cell| after_clock(&cell))
    };
    let column = columns.iter().copied().find(names_a_zone)?;
    (!columns.iter().any(carries_a_zone)).then(|| {
        warning!(
            "time_zone",
            "The heading {:?} names a time zone, but its times are read as UTC. Give `start` and \
             `end` in that zone too, or write the offset in each cell, as in 12:00+09:00.",
            table.label(column)
        )
    })
}
