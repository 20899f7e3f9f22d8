//! Time zones: what headings say of them, and the one that the user gives.

use anyhow::Result;

use super::TimeReader;
use crate::calendar::SECONDS_PER_DAY;
use crate::cell::sample;
use crate::digits::counted;
use crate::roles::{self, Known, is_listed};
use crate::{Role, Table, Warning, warning};

/// Such names are not applied: several stand for more than one zone, or change in summer.
const ZONES: &str = "local lt lst cet cest eet eest west bst msk ist jst kst hkt sgt pht wib aest \
                     aedt acst awst nzst nzdt hst akst akdt pst pdt mst mdt cst cdt est edt ast brt clt";

/// What headings say of their zone, from the least welcome.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Mark {
    Local,
    None,
    Utc,
}

impl Mark {
    pub fn of(table: &Table, columns: &[usize]) -> Self {
        let headings = columns.iter().map(|&column| {
            let heading = &table.columns[column];
            format!(
                "{} {} ",
                heading.name,
                heading.unit.as_deref().unwrap_or_default()
            )
        });
        let text: String = headings.collect();
        let has_word = |list| roles::words(&text).iter().any(|word| is_listed(list, word));
        let packed = text.to_lowercase().replace(' ', "");
        if has_word(ZONES)
            || ["utc+", "utc-", "gmt+", "gmt-"]
                .iter()
                .any(|sign| packed.contains(sign))
        {
            Self::Local
        } else if has_word("utc ut gmt") {
            Self::Utc
        } else {
            Self::None
        }
    }
}

/// Whether a date or a time of day ends in its own zone.
fn carries_a_zone(cell: &str) -> bool {
    let clock = cell
        .split_once(':')
        .or_else(|| cell.split_once('T').filter(|(date, _)| date.len() >= 8));
    let is_named = || {
        ["Z", "UT", "UTC", "GMT"]
            .iter()
            .any(|name| cell.to_uppercase().ends_with(name))
    };
    clock.is_some_and(|(_, rest)| rest.contains(['+', '-', '\u{2212}']) || is_named())
}

/// Warns of times that are read as UTC, and are likely not.
pub fn warning(table: &Table, columns: &[usize], is_dated: bool) -> Option<Warning> {
    if (columns.iter()).any(|&column| sample(table, column).any(|cell| carries_a_zone(&cell))) {
        return None;
    }
    let remedy = match is_dated {
        true => "To convert them, add `time_zone ZONE`, such as +09:00 or Asia/Tokyo.",
        false => "Give `start` and `end` in that zone too.",
    };
    if let Some(&column) = columns
        .iter()
        .find(|&&column| Mark::of(table, &[column]) == Mark::Local)
    {
        return Some(warning!(
            "time_zone",
            "The heading {:?} names a time zone, but its times are read as UTC. {remedy}",
            table.label(column)
        ));
    }
    // Catalogs in a country's own language mostly keep its own time.
    let is_foreign = |&column: &usize| {
        let known = |role: Role| role.heading(&table.columns[column].name);
        let mut headings = [Role::Time]
            .into_iter()
            .chain(Role::TIME_PARTS)
            .filter_map(known);
        headings.any(|(known, _)| known == Known::Foreign)
    };
    (is_dated && columns.iter().any(is_foreign) && Mark::of(table, columns) == Mark::None).then(
        || {
            warning!(
                "time_zone",
                "No time zone is stated, so the times are read as UTC. They may be local. {remedy}"
            )
        },
    )
}

impl TimeReader<'_> {
    /// The seconds by which the row's time is ahead of UTC in the user's zone.
    pub(super) fn offset(&self, row: usize, day: f64, seconds: f64) -> Result<f64> {
        let Some(zone) = self.zone.as_ref().filter(|_| !self.has_own_zone(row)) else {
            return Ok(0.0);
        };
        let offsets = zone.offsets(day, seconds).ok_or_else(|| {
            let complaint = format!(
                "is at a time that the clocks of {zone} skipped: if the file ignores summer time, \
                 give `time_zone` an offset"
            );
            self.table.bad_cell(row, self.columns.all()[0], &complaint)
        })?;
        Ok(offsets[usize::from(self.second_pass.contains(&row))])
    }

    fn has_own_zone(&self, row: usize) -> bool {
        let (date, clock) = self.columns.split();
        let last = clock.last().or(date.last());
        match &self.pattern {
            Some(pattern) if pattern.has_clock() => pattern.has_offset(),
            _ => last.is_some_and(|&last| carries_a_zone(&self.table.columns[last].text(row))),
        }
    }

    /// When summer time ends an hour comes twice, and only the order of the rows tells which is meant.
    pub(super) fn settle_repeated_hours(&mut self) -> Option<Warning> {
        let zone = self.zone.as_ref()?;
        let local = |row| Some((row, self.local(row).ok()?));
        let all = || (0..self.table.len()).filter_map(local);
        let is_repeated = |&(row, (day, seconds)): &(usize, (f64, f64))| {
            zone.offsets(day, seconds)
                .is_some_and(|[first, last]| first != last)
                && !self.has_own_zone(row)
        };
        let mut repeated = Vec::from_iter(all().filter(is_repeated));
        let place = self.table.place(repeated.first()?.0);
        if all().next()?.1 > all().next_back()?.1 {
            repeated.reverse();
        }
        let mut second_pass = std::collections::HashSet::new();
        for pair in repeated.windows(2) {
            let [(before, earlier), (row, later)] = [pair[0], pair[1]];
            let step = (later.0 - earlier.0) * SECONDS_PER_DAY + later.1 - earlier.1;
            if step.abs() < SECONDS_PER_DAY && (step < 0.0 || second_pass.contains(&before)) {
                second_pass.insert(row);
            }
        }
        self.second_pass = second_pass;
        Some(warning!(
            "time_zone",
            "The end of summer time makes the hour of {} ambiguous, first on {place}. It is taken \
             as summer time until the rows step back.",
            counted(repeated.len(), "row")
        ))
    }
}
