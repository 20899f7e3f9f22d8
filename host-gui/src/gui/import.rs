//! The import preview: how each column was understood, and the means to correct it.

use eframe::egui::{Button, ComboBox, Grid, RichText, ScrollArea, Ui};

use super::form;
use super::job::Job;
use super::opened::{Attempt, CATALOG_FIELDS, Choice, Opened, Rows};
use super::selection::CUTS;
use super::{sources, style};
use evstat_catalog::digits::{counted, trimmed};
use evstat_catalog::setting::Field;
use evstat_catalog::{Role, Table};

/// How many of each column's cells are shown.
const SHOWN_ROWS: usize = 4;
const UNUSED: &str = "not used";

pub struct Import {
    attempt: Attempt,
    /// As in the fields, which may be ahead of the attempt.
    choice: Choice,
    fields: Vec<Field>,
    job: Option<Job<Attempt>>,
}

/// How the user left the preview.
pub enum Exit {
    Accepted(Opened),
    /// It can be read, and holds many pulsars.
    Pooled(Choice, Rows),
    Abandoned,
}

impl Import {
    pub fn new(attempt: Attempt) -> Self {
        let mut names = vec![
            "format",
            "table",
            "skip_bad_rows",
            "time_unit",
            "date_order",
            "time_format",
            "time_zone",
            "restarts",
            "decimal_comma",
            "where",
        ];
        names.extend((attempt.choice.files.len() > 1).then_some("merge"));
        // A selection that was given can be the fault, so it must be at hand.
        let may_be_at_fault =
            |name: &&str| attempt.outcome.is_err() && !attempt.choice.flags.get(name).is_empty();
        names.extend(
            CUTS.map(|(name, _)| name)
                .into_iter()
                .filter(may_be_at_fault),
        );
        Self {
            choice: attempt.choice.clone(),
            attempt,
            fields: form::pick(&CATALOG_FIELDS, &names),
            job: None,
        }
    }

    pub fn is_busy(&self) -> bool {
        self.job.is_some()
    }

    pub fn show(&mut self, ui: &mut Ui) -> Option<Exit> {
        if let Some(Ok(attempt)) = Job::finished(&mut self.job) {
            let refused = attempt.rows.as_ref().filter(|_| attempt.outcome.is_err());
            if let Some(rows) = refused.filter(|rows| sources::are_pooled(rows, &attempt.choice)) {
                return Some(Exit::Pooled(attempt.choice.clone(), rows.clone()));
            }
            self.attempt = attempt;
        }
        ui.heading("How the columns are understood");
        let rows = self.attempt.rows.clone();
        if let Some(Rows { name, table }) = &rows {
            ui.weak(format!(
                "{name}: {}, {}",
                table.format,
                counted(table.len(), "row")
            ));
        }
        match &self.attempt.outcome {
            Ok(opened) => {
                style::finding(ui, &gist(opened));
                opened
                    .catalog
                    .warnings
                    .iter()
                    .for_each(|warning| style::warning(ui, &style::spell(warning.text())));
            }
            Err(error) => style::fault(ui, &style::sentence(error)),
        }
        let mut changed = self.choice.flags.show(ui, "reading", &self.fields).done;
        let exit = ui.horizontal(|ui| self.show_buttons(ui)).inner;
        ui.separator();
        if let Some(rows) = rows {
            let area = ScrollArea::both().auto_shrink(false);
            changed |= area.show(ui, |ui| self.show_columns(ui, &rows.table)).inner;
        }
        if changed && (self.job.is_some() || self.choice != self.attempt.choice) {
            let (rows, choice) = (self.attempt.rows_for(&self.choice), self.choice.clone());
            self.job = Some(Job::start(ui.ctx(), "Reading", |_| {
                Ok(Attempt::new(choice, rows))
            }));
        }
        exit
    }

    fn show_buttons(&self, ui: &mut Ui) -> Option<Exit> {
        let ready = self
            .attempt
            .outcome
            .as_ref()
            .ok()
            .filter(|opened| opened.choice == self.choice);
        let accept = ui.add_enabled(ready.is_some(), Button::new("Use these columns"));
        if ui.button("Go back").clicked() {
            return Some(Exit::Abandoned);
        }
        ready
            .filter(|_| accept.clicked())
            .cloned()
            .map(Exit::Accepted)
    }

    /// Returns whether a role was changed.
    fn show_columns(&mut self, ui: &mut Ui, table: &Table) -> bool {
        let mut change = None;
        Grid::new("columns")
            .striped(true)
            .spacing([18.0, 6.0])
            .show(ui, |ui| {
                for heading in ["Column", "Role", "First value read", "First cells"] {
                    ui.label(RichText::new(heading).strong());
                }
                ui.end_row();
                for (index, column) in table.columns.iter().enumerate() {
                    let label = ui.label(style::printable(&table.label(index)));
                    let held = self.role(table, index);
                    let name =
                        |role: Option<Role>| role.map_or(UNUSED.into(), |role| role.to_string());
                    let list = ComboBox::from_id_salt(index)
                        .height(400.0)
                        .selected_text(name(held))
                        .show_ui(ui, |ui| {
                            for role in std::iter::once(None).chain(Role::ALL.map(Some)) {
                                if ui.selectable_label(role == held, name(role)).clicked()
                                    && role != held
                                {
                                    change = Some((index, held, role));
                                }
                            }
                        });
                    list.response
                        .labelled_by(label.id)
                        .on_hover_text("What this column means to the analyses");
                    ui.label(
                        held.and_then(|role| self.first_value(role))
                            .unwrap_or_default(),
                    );
                    for row in 0..table.len().min(SHOWN_ROWS) {
                        ui.weak(style::printable(&column.text(row)));
                    }
                    ui.end_row();
                }
            });
        let Some((column, old, new)) = change else {
            return false;
        };
        if let Some(role) = old {
            self.assign(role, "none");
        }
        if let Some(role) = new {
            self.assign(role, &table.unique_label(column));
        }
        true
    }

    /// The role as it was found or, if the roles are ambiguous, as the user gave it.
    fn role(&self, table: &Table, column: usize) -> Option<Role> {
        if let Ok(opened) = &self.attempt.outcome {
            return opened.catalog.role_of(column);
        }
        if let Some(roles) = &self.attempt.roles {
            return roles[column];
        }
        let mut given = self
            .choice
            .flags
            .get("column")
            .lines()
            .filter_map(|line| line.split_once('='));
        let (role, _) = given.find(|(_, name)| table.find(name).ok() == Some(column))?;
        role.parse().ok()
    }

    fn assign(&mut self, role: Role, column: &str) {
        let prefix = format!("{role}=");
        let others = self
            .choice
            .flags
            .get("column")
            .lines()
            .filter(|line| !line.starts_with(&prefix));
        let lines: Vec<_> = others
            .map(String::from)
            .chain([format!("{prefix}{column}")])
            .collect();
        self.choice.flags.set("column", lines.join("\n"));
    }

    fn first_value(&self, role: Role) -> Option<String> {
        let catalog = &self.attempt.outcome.as_ref().ok()?.catalog;
        let value = catalog.values(role)?[catalog.first_in_file()];
        Some(match role {
            _ if value.is_nan() => "missing".into(),
            Role::Time => catalog
                .clock
                .utc(value)
                .unwrap_or_else(|| catalog.clock.time(value)),
            Role::Depth => format!("{} km", trimmed(value, 6)),
            _ => trimmed(value, 6),
        })
    }
}

fn gist(opened: &Opened) -> String {
    let (catalog, clock) = (&opened.catalog, opened.catalog.clock);
    let events = counted(catalog.len(), "event");
    match catalog.span() {
        Some((start, end)) => format!(
            "{events}, from {} to {}.",
            clock.time(start),
            clock.time(end)
        ),
        None => format!("{events}, without times."),
    }
}
