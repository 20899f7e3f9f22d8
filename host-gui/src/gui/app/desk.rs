//! An open catalog, and the results of its views.

use std::path::Path;

use eframe::egui::{Button, Label, RichText, Ui};

use crate::gui::answer::Answer;
use crate::gui::export::Export;
use crate::gui::form::Form;
use crate::gui::opened::Opened;
use crate::gui::page::Page;
use crate::gui::selection::Selector;
use crate::gui::slot::Slot;
use crate::gui::style;
use crate::gui::views::{EVENTS, TASKS, Task, View};

pub struct Desk {
    selector: Selector,
    tasks: Vec<(&'static Task, Slot)>,
    /// The chosen task of a view that has several.
    tab: usize,
    /// A task to run as soon as the events are selected.
    due: Option<usize>,
}

impl Desk {
    /// `folder` is that of the settings.
    pub fn new(opened: Opened, folder: Option<&Path>) -> Self {
        let tasks = TASKS.iter().map(|task| (task, Slot::default()));
        Self {
            selector: Selector::new(opened, folder),
            tasks: tasks.collect(),
            tab: 0,
            due: None,
        }
    }

    pub fn opened(&self) -> &Opened {
        &self.selector.opened
    }

    pub fn is_busy(&self) -> bool {
        self.due.is_some()
            || self.selector.is_busy()
            || self.tasks.iter().any(|(_, slot)| slot.is_busy())
    }

    pub fn poll(&mut self) {
        self.selector.poll();
        self.tasks.iter_mut().for_each(|(_, slot)| slot.poll());
        let pages = self.tasks.iter().filter_map(|(_, slot)| slot.page.as_ref());
        self.selector.learn(pages.map(|page| &page.answer));
    }

    pub fn page(&self, view: View) -> Option<&Page> {
        self.tasks[self.task_of(view)?].1.page.as_ref()
    }

    fn tabs_of(&self, view: View) -> impl Iterator<Item = usize> {
        (0..self.tasks.len()).filter(move |&index| self.tasks[index].0.tab.view == view)
    }

    fn task_of(&self, view: View) -> Option<usize> {
        self.tabs_of(view)
            .find(|&index| index == self.tab)
            .or(self.tabs_of(view).next())
    }

    /// Shows the catalog's name and filters. Returns whether the user asks for its columns.
    pub fn show_catalog(&mut self, ui: &mut Ui, view: View) -> bool {
        let name = style::file_name(&self.opened().catalog.name);
        ui.add(Label::new(RichText::new(name).size(16.0).strong()).truncate());
        if self.selector.show_fields(ui) {
            self.due = self.task_of(view);
        }
        let columns = ui.button("Columns\u{2026}");
        columns
            .on_hover_text("See how each column was understood, and correct it")
            .clicked()
    }

    pub fn show_settings(&mut self, ui: &mut Ui, view: View, form: &mut Form) {
        let Some(index) = self.task_of(view) else {
            return;
        };
        let (task, catalog) = (&self.tasks[index].0, self.selector.catalog(view));
        if task.lack(catalog).is_some() {
            return;
        }
        let fields = task.fields(catalog, form);
        if !fields.is_empty() {
            style::section(ui, "Settings");
        }
        let buttons = ui.horizontal(|ui| {
            let run = style::action(ui, "Run", true);
            let is_usual = fields.iter().all(|field| form.get(field.name).is_empty());
            if !is_usual && ui.button("Usual settings").clicked() {
                fields.iter().for_each(|field| form.set(field.name, ""));
            }
            run.on_hover_text("Analyse with these settings, as Enter in a field does")
                .clicked()
        });
        if form.show(ui, task.tab.title, &fields).entered || buttons.inner {
            self.due = Some(index);
        }
    }

    pub fn show(&mut self, ui: &mut Ui, view: View, form: &Form, export: &mut Option<Export>) {
        if view == EVENTS {
            return self.selector.show_events(ui, export);
        }
        self.selector.show_cuts(ui);
        self.show_tabs(ui, view, form);
        let Some(index) = self.task_of(view) else {
            return;
        };
        if let Some(lack) = self.tasks[index].0.lack(self.selector.catalog(view)) {
            style::finding(ui, &lack);
            ui.label(
                "If the file has them, name their columns with Columns\u{2026} in the side panel.",
            );
            self.due = None;
            return;
        }
        let words = self.words(index, form);
        let slot = &mut self.tasks[index].1;
        let is_first = slot.was_never_run() && self.selector.is_settled();
        if is_first || slot.show(ui, &words, export) {
            self.due = Some(index);
        }
        self.start_due(ui, form);
    }

    fn words(&self, index: usize, form: &Form) -> Vec<String> {
        let task = self.tasks[index].0;
        let view = task.tab.view;
        task.words(self.selector.words(view), self.selector.catalog(view), form)
    }

    /// A tab answers in one click, so it also renews an outdated result.
    fn show_tabs(&mut self, ui: &mut Ui, view: View, form: &Form) {
        let tabs: Vec<_> = self.tabs_of(view).collect();
        if tabs.len() < 2 {
            return;
        }
        let shown = self.task_of(view);
        ui.horizontal(|ui| {
            for index in tabs {
                let (task, slot) = &self.tasks[index];
                let tab = Button::new(task.tab.title).selected(shown == Some(index));
                if ui.add(tab).clicked() {
                    let is_current = slot
                        .page
                        .as_ref()
                        .is_some_and(|page| page.answer.words == self.words(index, form));
                    self.due = (!is_current && !slot.is_busy()).then_some(index);
                    self.tab = index;
                }
            }
        });
    }

    fn start_due(&mut self, ui: &Ui, form: &Form) {
        let Some(index) = self.due else { return };
        self.selector.apply(ui.ctx());
        if self.selector.is_busy() {
            return;
        }
        self.due = None;
        // A selection that failed shows its fault in the side panel.
        if self.selector.is_settled() {
            let catalog = self.selector.catalog(self.tasks[index].0.tab.view).clone();
            let words = self.words(index, form);
            let request = self.tasks[index].0.request(&catalog, form);
            self.tasks[index]
                .1
                .run(ui.ctx(), words, move |words, watcher| {
                    Answer::of(&request?, words, catalog, watcher)
                });
            ui.ctx().request_repaint();
        }
    }
}
