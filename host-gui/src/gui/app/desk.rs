//! An open catalog, and the results of its views.

use std::path::Path;

use eframe::egui::{Button, Ui};

use crate::gui::answer::Answer;
use crate::gui::form::{Form, Offer};
use crate::gui::opened::{Choice, Opened};
use crate::gui::page::{Asks, Page};
use crate::gui::selection::Selector;
use crate::gui::slot::Slot;
use crate::gui::style;
use crate::gui::views::{EVENTS, TASKS, Task, View};

pub struct Desk {
    pub selector: Selector,
    tasks: Vec<(&'static Task, Slot)>,
    /// The chosen task of a view that has several.
    tab: usize,
    /// A task to run as soon as the events are selected.
    due: Option<usize>,
    /// The choice that the work under way is on.
    choice: Choice,
}

impl Desk {
    /// `folder` is that of the settings.
    pub fn new(opened: Opened, folder: Option<&Path>) -> Self {
        let tasks = TASKS.iter().map(|task| (task, Slot::default()));
        Self {
            choice: opened.choice.clone(),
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
        if self.choice != self.opened().choice {
            self.choice = self.opened().choice.clone();
            self.tasks.iter_mut().for_each(|(_, slot)| slot.abandon());
        }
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

    /// Makes this the task that its view shows.
    pub fn turn_to(&mut self, task: &Task) {
        let mut tasks = self.tasks.iter();
        self.tab = (tasks.position(|(own, _)| std::ptr::eq(*own, task))).unwrap_or(self.tab);
    }

    /// What the catalog lacks for a view, if that rules out all its tabs.
    pub fn lack(&self, view: View) -> Option<String> {
        let lack = |index: usize| self.tasks[index].0.lack(self.selector.catalog(view));
        let lacks: Option<Vec<_>> = self.tabs_of(view).map(lack).collect();
        lacks?.into_iter().next()
    }

    /// The settings that a view has for this catalog.
    pub fn offer(&self, view: View, form: &Form) -> Offer {
        let catalog = self.selector.catalog(view);
        let task = self.task_of(view).map(|index| self.tasks[index].0);
        let task = task.filter(|task| task.lack(catalog).is_none());
        task.map_or_else(Offer::default, |task| task.offer(catalog, form))
    }

    pub fn show(
        &mut self,
        ui: &mut Ui,
        view: View,
        form: &mut Form,
        shows_settings: &mut bool,
        asks: &mut Asks,
    ) {
        self.due
            .take_if(|index| self.tasks[*index].0.tab.view != view);
        if view == EVENTS {
            return self.selector.show_events(ui, &mut asks.export);
        }
        self.selector.show_cuts(ui);
        self.show_tabs(ui, view);
        let Some(index) = self.task_of(view) else {
            return;
        };
        if let Some(lack) = self.tasks[index].0.lack(self.selector.catalog(view)) {
            style::finding(ui, &lack);
            ui.label("If the file has them under other headings, say which they are.");
            asks.columns = ui.button("Choose the columns\u{2026}").clicked();
            self.due = None;
            return;
        }
        let offer = self.offer(view, form);
        let mut runs = false;
        if !offer.all().is_empty() {
            ui.horizontal_wrapped(|ui| {
                runs = form.show_common(ui, &offer, shows_settings).entered;
                let run = ui.button("Run");
                runs |= run
                    .on_hover_text("Analyse again, with these settings")
                    .clicked();
            });
        }
        ui.separator();
        let words = self.words(index, form);
        let slot = &mut self.tasks[index].1;
        // A view follows its settings and the cuts, but not in the middle of a word.
        let follows = !slot.was_asked(&words)
            && self.selector.is_settled()
            && (slot.was_never_run() || !ui.ctx().text_edit_focused());
        if runs || follows {
            self.due = Some(index);
        }
        self.start_due(ui, form);
        if self.tasks[index].1.show(ui, &words, &offer.all(), asks) {
            self.due = Some(index);
            ui.ctx().request_repaint();
        }
    }

    fn words(&self, index: usize, form: &Form) -> Vec<String> {
        let task = self.tasks[index].0;
        let view = task.tab.view;
        task.words(self.selector.words(view), self.selector.catalog(view), form)
    }

    fn show_tabs(&mut self, ui: &mut Ui, view: View) {
        let tabs: Vec<_> = self.tabs_of(view).collect();
        if tabs.len() < 2 {
            return;
        }
        let shown = self.task_of(view);
        ui.horizontal_wrapped(|ui| {
            for index in tabs {
                let tab = Button::new(self.tasks[index].0.tab.title);
                if ui.add(tab.selected(shown == Some(index))).clicked() {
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
        // A selection that failed shows its own fault.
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
