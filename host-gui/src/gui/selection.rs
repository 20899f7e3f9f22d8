//! Which events of the open catalog are analysed, as the fields and the Events view choose them.

mod chips;
mod events;
mod found;
mod in_use;
mod kept;
mod row;
mod selected;
mod store;

use std::path::Path;
use std::sync::Arc;

use eframe::egui::{CollapsingHeader, Context, Ui};

use super::answer::Answer;
use super::explore::Explorer;
use super::form;
use super::job::Job;
use super::opened::{CATALOG_FIELDS, Choice, Opened};
use super::style;
use super::views::View;
use evstat_analysis::directions::has_directions;
use evstat_catalog::digits::{counted, grouped};
use evstat_catalog::setting::Field;
use evstat_catalog::{Catalog, Error, Role};
use found::Found;
use kept::Declustered;
use selected::{Order, Selected};
use store::Store;

/// Whether a catalog has what a setting acts on.
type Applies = fn(&Catalog) -> bool;

/// The settings that cut a catalog.
pub const CUTS: [(&str, Applies); 12] = [
    ("start", has_times),
    ("end", has_times),
    ("gap", has_times),
    ("sessions", has_times),
    ("min_mag", has_magnitudes),
    ("max_mag", has_magnitudes),
    ("mc", has_magnitudes),
    ("min_energy", Catalog::has_energies),
    ("max_energy", Catalog::has_energies),
    ("region", has_positions),
    ("circle", has_positions),
    ("polygon", has_positions),
];

/// The cuts that are folded away until they are used, to leave room for an analysis's settings.
const FOLDED: [&str; 5] = ["sessions", "max_mag", "region", "circle", "polygon"];

fn has_times(catalog: &Catalog) -> bool {
    catalog.values(Role::Time).is_some()
}

fn has_magnitudes(catalog: &Catalog) -> bool {
    catalog.values(Role::Magnitude).is_some()
}

fn has_positions(catalog: &Catalog) -> bool {
    catalog.values(Role::Latitude).is_some() || has_directions(catalog)
}

pub struct Selector {
    /// The last selection that gave a catalog.
    pub opened: Opened,
    /// As in the fields, which may be ahead of `opened`, or wrong.
    pub draft: Choice,
    tried: Choice,
    fields: Vec<Field>,
    folded: Vec<Field>,
    /// The choices that Undo and Redo go to, the next last.
    undone: [Vec<Choice>; 2],
    job: Option<Job<Selected>>,
    /// Whether `tried` has yet to be selected.
    is_stale: bool,
    fault: Option<String>,
    /// The last pass of the window that showed the row of cuts.
    row_shown_in: u64,
    selected: Option<Arc<Selected>>,
    declustered: Option<Arc<Declustered>>,
    wants_kept: bool,
    found: Found,
    explorer: Explorer,
    store: Store,
    /// The command that the Events view last copied.
    copied: String,
}

impl Selector {
    /// `folder` is that of the settings.
    pub fn new(opened: Opened, folder: Option<&Path>) -> Self {
        let (folded, names): (Vec<_>, Vec<_>) = CUTS
            .into_iter()
            .filter(|(_, applies)| applies(&opened.catalog))
            .map(|(name, _)| name)
            .chain(["where"])
            .partition(|name| FOLDED.contains(name));
        Self {
            draft: opened.choice.clone(),
            tried: opened.choice.clone(),
            fields: form::pick(&CATALOG_FIELDS, &names),
            folded: form::pick(&CATALOG_FIELDS, &folded),
            job: None,
            fault: None,
            undone: Default::default(),
            is_stale: true,
            row_shown_in: 0,
            selected: None,
            declustered: None,
            wants_kept: false,
            found: Found::default(),
            explorer: Explorer::default(),
            store: Store::new(folder),
            copied: String::new(),
            opened,
        }
    }

    /// Whether the catalog is the one that the fields describe.
    pub fn is_settled(&self) -> bool {
        self.draft == self.opened.choice
    }

    pub fn is_busy(&self) -> bool {
        self.job.is_some() || self.explorer.is_busy()
    }

    pub fn poll(&mut self) {
        self.explorer.poll();
        match Job::finished(&mut self.job) {
            Some(Ok(selected)) => {
                if !self
                    .selected
                    .as_ref()
                    .is_some_and(|it| Arc::ptr_eq(&it.scene, &selected.scene))
                {
                    self.explorer = Explorer::default();
                }
                self.wants_kept = selected.kept.is_some();
                (self.opened, self.selected) = (selected.opened.clone(), Some(selected.into()));
            }
            Some(Err(error)) => {
                let lead = match Error::gather(&error, "").code() {
                    "empty_selection" => {
                        "These cuts leave no events, so the views stay as they were. Undo takes the last one back.\n"
                    }
                    _ => "",
                };
                self.fault = Some(format!("{lead}{}", style::sentence(&error)));
                self.wants_kept = self.kept().is_some();
            }
            None => {}
        }
    }

    /// Selects the events that the fields describe.
    pub fn apply(&mut self, ctx: &Context) {
        if self.draft != self.tried {
            self.undone[0].push(std::mem::replace(&mut self.tried, self.draft.clone()));
            self.undone[1].clear();
            self.is_stale = true;
        }
        self.refresh(ctx);
    }

    /// Goes back (0) or forward (1) among the selections.
    fn step(&mut self, ctx: &Context, way: usize) {
        if let Some(choice) = self.undone[way].pop() {
            self.undone[1 - way].push(std::mem::replace(&mut self.tried, choice.clone()));
            (self.draft, self.is_stale) = (choice, true);
            self.refresh(ctx);
        }
    }

    fn refresh(&mut self, ctx: &Context) {
        if std::mem::take(&mut self.is_stale) {
            let order = Order {
                choice: self.tried.clone(),
                opened: self.opened.clone(),
                earlier: self.selected.clone(),
                declustered: self.declustered.clone(),
                wants_kept: self.wants_kept,
                store: self.store.clone(),
            };
            self.fault = None;
            self.job = Some(Job::start(ctx, "Selecting", move |_| order.select()));
        }
    }

    /// Returns whether the user pressed Enter in a field.
    pub fn show_fields(&mut self, ui: &mut Ui) -> bool {
        let catalog = &self.opened.catalog;
        ui.label(match catalog.table.len() {
            rows if rows == catalog.len() => counted(rows, "event"),
            rows => format!(
                "{} of {}",
                grouped(catalog.len() as u64),
                counted(rows, "row")
            ),
        });
        let flags = &mut self.draft.flags;
        let mut edit = flags.show(ui, "selection", &self.fields);
        if !self.folded.is_empty() {
            let is_used = FOLDED.iter().any(|name| !flags.get(name).is_empty());
            // A cut that is in force must stay in sight.
            let header = CollapsingHeader::new("More cuts").open(is_used.then_some(true));
            let more = header.show_unindented(ui, |ui| flags.show(ui, "more cuts", &self.folded));
            let more = more.body_returned.unwrap_or_default();
            edit.done |= more.done;
            edit.entered |= more.entered;
        }
        if edit.done {
            self.apply(ui.ctx());
        }
        let has_row = ui.ctx().cumulative_pass_nr() <= self.row_shown_in + 1;
        if let Some(fault) = self.fault.as_ref().filter(|_| !has_row) {
            style::fault(ui, fault);
        }
        edit.entered
    }

    /// The kept events, if they are the ones in use.
    fn kept(&self) -> Option<&Opened> {
        self.selected.as_ref()?.kept.as_ref()
    }

    /// Declustering itself always starts from all the selected events.
    fn kept_for(&self, view: View) -> Option<&Opened> {
        self.kept()
            .filter(|_| view != evstat_analysis::quakes::VIEW)
    }

    /// The events that a view analyses.
    pub fn catalog(&self, view: View) -> &Arc<Catalog> {
        &self.kept_for(view).unwrap_or(&self.opened).catalog
    }

    /// The words that choose those events on a command line.
    pub fn words(&self, view: View) -> Vec<String> {
        let kept = self.kept_for(view).filter(|_| self.is_settled());
        kept.map_or(&self.draft, |kept| &kept.choice).words()
    }

    /// Takes note of the finished analyses.
    pub fn learn<'a>(&mut self, answers: impl Iterator<Item = &'a Arc<Answer>>) {
        let answers = Vec::from_iter(answers);
        self.found.learn(&answers);
        let mut latest = answers
            .into_iter()
            .filter(|it| it.words.first().is_some_and(|word| word == "decluster"));
        if let Some(answer) = latest.next()
            && !self
                .declustered
                .as_ref()
                .is_some_and(|known| Arc::ptr_eq(&known.answer, answer))
        {
            (self.declustered, self.is_stale) =
                (Some(Declustered::new(answer.clone()).into()), true);
        }
    }
}
