//! The place of one result: the work that makes it, its page, and whether that is up to date.

use anyhow::{Error, Result};
use eframe::egui::{Context, Ui};
use evstat_analysis::verdict::{Card, Tone};
use evstat_catalog::setting::Field;

use super::answer::Answer;
use super::job::{Job, Watcher};
use super::page::{Asks, Page};
use super::remedy::Remedy;
use super::{cards, style};

#[derive(Default)]
pub struct Slot {
    pub page: Option<Page>,
    job: Option<Job<Answer>>,
    /// The command line of the latest run.
    asked: Option<Vec<String>>,
    /// Why that run gave no result.
    fault: Option<Error>,
    /// What that run has answered, until it has a page.
    cards: Vec<Card>,
}

impl Slot {
    /// Starts work on a command line, in place of any under way.
    pub fn run(
        &mut self,
        ctx: &Context,
        words: Vec<String>,
        work: impl FnOnce(Vec<String>, Watcher) -> Result<Answer> + Send + 'static,
    ) {
        (self.asked, self.fault) = (Some(words.clone()), None);
        self.cards.clear();
        self.job = Some(Job::start(ctx, "Starting", move |watcher| {
            work(words, watcher)
        }));
    }

    /// Stops work whose result is no longer wanted.
    pub fn abandon(&mut self) {
        if self.job.take().is_some() {
            self.asked = None;
            self.cards.clear();
        }
    }

    pub fn was_never_run(&self) -> bool {
        self.asked.is_none()
    }

    /// Whether the latest run was of this command line.
    pub fn was_asked(&self, words: &[String]) -> bool {
        self.asked.as_deref() == Some(words)
    }

    pub fn is_busy(&self) -> bool {
        self.job.is_some()
    }

    pub fn poll(&mut self) {
        let Some(watcher) = self.job.as_ref().map(Job::watcher) else {
            return;
        };
        // The cards are read second, so that none which came before a fault is missed.
        let result = Job::finished(&mut self.job);
        self.cards = watcher.cards();
        match result {
            Some(Ok(answer)) => (self.page, self.cards) = (Some(Page::new(answer)), Vec::new()),
            Some(Err(error)) => {
                if self.cards.iter().all(|card| card.tone == Tone::Pending) {
                    self.cards.clear();
                }
                self.page.take_if(|_| !self.cards.is_empty());
                self.fault = Some(error);
            }
            None => {}
        }
    }

    /// Shows all but the page. `words` are the command line of the present settings. Returns
    /// whether to run it.
    pub fn show_state(
        &mut self,
        ui: &mut Ui,
        words: &[String],
        fields: &[Field],
        asks: &mut Asks,
    ) -> bool {
        if self.job.is_none() && self.page.is_some() {
            self.cards.clear();
        }
        asks.evidence = cards::show(ui, &self.cards, self.is_busy()).or(asks.evidence);
        Job::show(&mut self.job, ui);
        let mut run = false;
        if let Some(fault) = self.fault.as_ref().filter(|_| self.was_asked(words)) {
            let remedy = Remedy::of(&format!("{fault:#}"), fields, words);
            let button = |ui: &mut Ui| remedy.filter(|remedy| remedy.button(ui));
            asks.remedy = style::fault_with(ui, &style::sentence(fault), button);
        } else if self.job.is_none() && self.page.is_none() {
            run = style::prompt(ui, "There is no result yet.", Some("Run now"));
        }
        if self.is_outdated(words) && self.job.is_none() {
            let text = "Out of date: the settings have changed since this result.";
            // The same settings would fail again.
            let has_failed = self.fault.is_some() && self.was_asked(words);
            run = style::prompt(ui, text, (!has_failed).then_some("Run again"));
        }
        run
    }

    pub fn is_outdated(&self, words: &[String]) -> bool {
        (self.page.as_ref()).is_some_and(|page| page.answer.words != words)
    }

    /// The same, with the page. A remedy may set the view's `fields`.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        words: &[String],
        fields: &[Field],
        asks: &mut Asks,
    ) -> bool {
        let run = self.show_state(ui, words, fields, asks);
        let opacity = if self.is_outdated(words) { 0.5 } else { 1.0 };
        if let Some(page) = self.page.as_mut().filter(|_| self.cards.is_empty()) {
            ui.scope(|ui| {
                ui.multiply_opacity(opacity);
                page.show(ui, fields, asks);
            });
        }
        run
    }
}
