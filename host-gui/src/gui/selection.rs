//! Which events of the open catalog are analysed: the side panel's filters, and the timeline.

use std::path::Path;
use std::sync::Arc;

use eframe::egui::{CollapsingHeader, Context, Ui, vec2};

use super::answer::Answer;
use super::export::Export;
use super::form;
use super::job::Job;
use super::opened::{CATALOG_FIELDS, Choice, Opened};
use super::plot::Plot;
use super::style;
use super::views::View;
use evstat_analysis::directions::has_directions;
use evstat_catalog::clock::Clock;
use evstat_catalog::digits::{counted, grouped};
use evstat_catalog::setting::Field;
use evstat_catalog::{Catalog, Role};

const TIMELINE_HEIGHT: f32 = 104.0;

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
    job: Option<Job<Opened>>,
    fault: Option<String>,
    plot: Plot,
}

impl Selector {
    pub fn new(opened: Opened, _folder: Option<&Path>) -> Self {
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
            plot: Plot::default(),
            opened,
        }
    }

    /// Whether the catalog is the one that the fields describe.
    pub fn is_settled(&self) -> bool {
        self.draft == self.opened.choice
    }

    pub fn is_busy(&self) -> bool {
        self.job.is_some()
    }

    pub fn poll(&mut self) {
        match Job::finished(&mut self.job) {
            Some(Ok(opened)) => (self.opened, self.plot) = (opened, Plot::default()),
            Some(Err(error)) => self.fault = Some(style::sentence(&error)),
            None => {}
        }
    }

    /// Selects the events that the fields describe.
    pub fn apply(&mut self, ctx: &Context) {
        if self.draft != self.tried {
            let (rows, choice) = (self.opened.rows(), self.draft.clone());
            (self.tried, self.fault) = (choice.clone(), None);
            self.job = Some(Job::start(ctx, "Selecting", move |_| rows.open(choice)));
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
        if let Some(fault) = &self.fault {
            style::fault(ui, fault);
        }
        edit.entered
    }

    /// The events that a view analyses.
    pub fn catalog(&self, _: View) -> &Arc<Catalog> {
        &self.opened.catalog
    }

    /// The words that choose those events on a command line.
    pub fn words(&self, _: View) -> Vec<String> {
        self.draft.words()
    }

    /// Takes note of the finished analyses.
    pub fn learn<'a>(&mut self, _: impl Iterator<Item = &'a Arc<Answer>>) {}

    /// The Events view.
    pub fn show_events(&mut self, ui: &mut Ui, _: &mut Option<Export>) {
        self.show_cuts(ui);
    }

    /// The row above every other view.
    pub fn show_cuts(&mut self, ui: &mut Ui) {
        let Some(figure) = self.opened.timeline.clone() else {
            return;
        };
        let flags = &self.opened.choice.flags;
        let is_cut = !flags.get("start").is_empty() || !flags.get("end").is_empty();
        let window = self
            .opened
            .catalog
            .span()
            .filter(|_| is_cut)
            .map(Into::into);
        let mut ends = None;
        let size = vec2(ui.available_width(), TIMELINE_HEIGHT);
        if let Some([start, end]) = self.plot.select(ui, &figure, size, window) {
            let clock = Clock::new(self.opened.catalog.clock.unit, end - start);
            ends = Some([start, end].map(|time| clock.setting(time)));
        }
        ui.horizontal(|ui| {
            ui.small("Drag across the timeline to choose a window.");
            if is_cut && ui.small_button("Whole catalog").clicked() {
                ends = Some(Default::default());
            }
        });
        if let Some([start, end]) = ends {
            self.draft.flags.set("start", start);
            self.draft.flags.set("end", end);
            self.apply(ui.ctx());
        }
    }
}
