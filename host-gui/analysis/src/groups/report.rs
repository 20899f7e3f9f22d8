//! The groups as one table, as CSV and as JSON.

use std::io::Write;

use anyhow::Result;
use evstat_catalog::digits::{bounded_p_text, counted, grouped, listed, significant};
use evstat_catalog::setting::Settings as _;
use evstat_catalog::{CsvWriter, Warning, warning};
use serde_json::{Value, json};

use super::summary::Summary;
use super::{Outcome, Rows, Settings};
use crate::report::{Grid, Report};
use crate::terminal::escape;

/// The most groups that the finding names.
const MOST_NAMED: usize = 5;

/// The answers for all groups, in the order of their table.
pub struct Groups {
    pub(super) settings: Settings,
    pub(super) summary: &'static Summary,
    pub(super) outcomes: Vec<Outcome>,
    /// How many have fewer than `min_events`.
    pub(super) too_small: usize,
    pub(super) alpha: f64,
    pub(super) warning: Option<Warning>,
}

impl Outcome {
    fn warnings(&self) -> &[Warning] {
        self.answer.as_ref().map_or(&[], |(_, warnings)| warnings)
    }

    /// The codes of its warnings, but for the `shared` ones.
    fn codes(&self, shared: &[Warning]) -> Vec<&'static str> {
        let own = self.warnings().iter().filter(|it| !shared.contains(it));
        let mut codes = Vec::from_iter(own.map(Warning::code));
        codes.sort_unstable();
        codes.dedup();
        codes
    }

    fn json(&self) -> Value {
        let mut entry = match &self.answer {
            Ok((json, _)) => json.clone(),
            Err(error) => json!({ "not_applicable": error.text(), "code": error.code() }),
        };
        if let Some(keys) = entry.as_object_mut() {
            keys.retain(|key, _| key != "schema" && key != "seed");
        }
        entry["name"] = json!(self.name);
        entry["events"] = json!(self.events);
        entry["p"] = json!(self.p);
        entry["p_is_bound"] = json!(self.p_is_bound);
        entry["p_adjusted"] = json!(self.p_adjusted);
        entry
    }
}

impl Groups {
    pub fn tell(&self, rows: &Rows<'_>, report: &mut Report) -> Result<()> {
        let column = self.settings.by.as_deref().unwrap_or_default();
        let events: usize = self.outcomes.iter().filter_map(|it| it.events).sum();
        let mut heading = format!(
            "{}: {} in {} by {column}",
            escape(rows.name),
            counted(events, "event"),
            counted(self.outcomes.len(), "group")
        );
        let mut remarks = rows.table.notes.clone();
        remarks.extend((self.too_small > 0).then(|| {
            format!(
                "Left out: {} below `min_events`.",
                counted(self.too_small, "group")
            )
        }));
        if !remarks.is_empty() {
            heading += &format!("\n{}", remarks.join(" "));
        }
        let section = json!({
            "name": rows.name,
            "format": rows.table.format,
            "rows": rows.table.len(),
            "events": events,
            "notes": rows.table.notes,
            "small_groups": self.too_small,
        });
        report.introduce(section, heading);
        report.record_selection(rows.selection, rows.options);
        self.settings.read(&mut |field, slot| {
            if slot.spelled().is_some() {
                report.setting(field.name, slot.json());
            }
        });
        let shared = self.shared_warnings();
        report.warn_all(
            self.warning
                .iter()
                .chain(&shared)
                .chain(&self.floor_warning()),
        );
        report.section(
            "groups",
            &Vec::from_iter(self.outcomes.iter().map(Outcome::json)),
        )?;
        if let Some(finding) = self.finding() {
            report.finding(finding);
        }
        report.grid(&self.grid(&shared));
        report.paragraph(format!(
            "`where {column}=NAME` in place of `by` gives one group's whole answer and its warnings."
        ));
        Ok(())
    }

    /// Those that every analysed group has are said once.
    fn shared_warnings(&self) -> Vec<Warning> {
        let analysed = || self.outcomes.iter().filter(|it| it.answer.is_ok());
        let first = analysed().next().map_or(&[][..], Outcome::warnings);
        let is_shared = |warning: &&Warning| analysed().all(|it| it.warnings().contains(warning));
        first.iter().filter(is_shared).cloned().collect()
    }

    fn is_finding(&self, outcome: &Outcome) -> bool {
        outcome.p_adjusted.is_some_and(|p| p <= self.alpha)
    }

    fn floor_warning(&self) -> Option<Warning> {
        let mut outcomes = self.outcomes.iter();
        let held_back = outcomes.find(|it| it.p_is_bound && !self.is_finding(it))?;
        let is_permuted = self
            .summary
            .columns
            .iter()
            .any(|it| it.2.starts_with("/spacetime"));
        Some(warning!(
            "too_few_replicates",
            "The p of {} is the least that its replicates can give, which is too large for a \
             finding among so many groups. Raise `{}`.",
            held_back.name,
            if is_permuted {
                "permutations"
            } else {
                "simulations"
            }
        ))
    }

    fn finding(&self) -> Option<String> {
        let tested = self.outcomes.iter().filter(|it| it.p.is_some()).count();
        if tested == 0 {
            return None;
        }
        let found = self.outcomes.iter().filter(|it| self.is_finding(it));
        let mut names = Vec::from_iter(found.map(|it| it.name.as_str()));
        let (count, tested) = (names.len(), counted(tested, "tested group"));
        if count > MOST_NAMED {
            names.splice(MOST_NAMED.., ["others"]);
        }
        let rule = format!(
            "at the level {}, after Holm's adjustment for their number",
            self.alpha
        );
        Some(match count {
            0 => format!("Of {tested}, none departs from chance {rule}."),
            1 => format!("Of {tested}, one departs from chance {rule}: {}.", names[0]),
            _ => format!(
                "Of {tested}, {count} depart from chance {rule}: {}.",
                listed(&names)
            ),
        })
    }

    fn grid(&self, shared: &[Warning]) -> Grid {
        let keys = self.summary.keys();
        let is_filled = |&column: &usize| {
            (self.outcomes.iter()).any(|outcome| self.summary.values(outcome)[column].is_some())
        };
        let shown = Vec::from_iter((0..keys.len()).filter(is_filled));
        let own = self.summary.columns.iter().map(|&(_, heading, _)| heading);
        let headings = Vec::from_iter(["Events"].into_iter().chain(own).chain(["p", "Adjusted"]));
        let headings = shown.iter().map(|&column| headings[column]);
        let mut grid = Grid::new(format!("l{}l", "r".repeat(shown.len())));
        grid.row(["Name"].into_iter().chain(headings).chain(["Remarks"]));
        for outcome in &self.outcomes {
            let values = self.summary.values(outcome);
            let cell = |&column: &usize| match values[column] {
                None => "-".into(),
                Some(p) if matches!(keys[column], "p" | "p_adjusted") => {
                    bounded_p_text(p, outcome.p_is_bound && p < 1.0)
                }
                Some(whole) if whole.fract() == 0.0 && whole >= 0.0 => grouped(whole as u64),
                Some(number) => significant(number, 3),
            };
            let remark = match &outcome.answer {
                Ok(_) => outcome.codes(shared).join(", ").replace('_', " "),
                Err(error) => error.text().into(),
            };
            let cells = shown.iter().map(cell);
            grid.row(
                [outcome.name.clone()]
                    .into_iter()
                    .chain(cells)
                    .chain([remark]),
            );
        }
        grid
    }

    /// The table with all its digits. `spell` writes the settings that a reason names.
    pub fn write_csv(&self, out: &mut dyn Write, spell: &dyn Fn(&str) -> String) -> Result<()> {
        let mut csv = CsvWriter::new(out);
        csv.row(
            [
                &["name"],
                &self.summary.keys()[..],
                &["warnings", "not_applicable"],
            ]
            .concat(),
        )?;
        for outcome in &self.outcomes {
            let cell = |value: Option<f64>| match value {
                Some(number) if number.abs() < 1e-5 && number != 0.0 => format!("{number:e}"),
                value => value.map(|number| number.to_string()).unwrap_or_default(),
            };
            let cells = self.summary.values(outcome).into_iter().map(cell);
            let reason = outcome
                .answer
                .as_ref()
                .err()
                .map(|error| spell(error.text()));
            let remarks = [outcome.codes(&[]).join(" "), reason.unwrap_or_default()];
            csv.row(
                [outcome.name.clone()]
                    .into_iter()
                    .chain(cells)
                    .chain(remarks),
            )?;
        }
        Ok(())
    }
}
