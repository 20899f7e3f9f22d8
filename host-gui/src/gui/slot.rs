//! The place of one result: the work that makes it, its page, and whether that is up to date.

use anyhow::Result;
use eframe::egui::{Context, Ui};

use super::answer::Answer;
use super::export::Export;
use super::job::{Job, Watcher};
use super::page::Page;
use super::style;

#[derive(Default)]
pub struct Slot {
    pub page: Option<Page>,
    job: Option<Job<Answer>>,
    /// The command line of the latest run.
    asked: Option<Vec<String>>,
    /// Why that run gave no result.
    fault: Option<String>,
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
        self.job = Some(Job::start(ctx, "Starting", move |watcher| {
            work(words, watcher)
        }));
    }

    pub fn was_never_run(&self) -> bool {
        self.asked.is_none()
    }

    pub fn is_busy(&self) -> bool {
        self.job.is_some()
    }

    pub fn poll(&mut self) {
        match Job::finished(&mut self.job) {
            Some(Ok(answer)) => self.page = Some(Page::new(answer)),
            Some(Err(error)) => self.fault = Some(style::sentence(&error)),
            None => {}
        }
    }

    /// `words` are the command line of the present settings. Returns whether to run it.
    pub fn show(&mut self, ui: &mut Ui, words: &[String], export: &mut Option<Export>) -> bool {
        Job::show(&mut self.job, ui);
        let is_outdated = self
            .page
            .as_ref()
            .is_some_and(|page| page.answer.words != words);
        let mut run = false;
        if let Some(fault) = self
            .fault
            .as_ref()
            .filter(|_| self.asked.as_deref() == Some(words))
        {
            style::fault(ui, fault);
        } else if self.job.is_none() && self.page.is_none() {
            run = style::prompt(ui, "There is no result yet.", Some("Run now"));
        }
        if is_outdated {
            let text = "Out of date: the settings have changed since this result.";
            run = style::prompt(ui, text, self.job.is_none().then_some("Run again"));
        }
        if let Some(page) = &mut self.page {
            ui.scope(|ui| {
                ui.multiply_opacity(if is_outdated { 0.5 } else { 1.0 });
                page.show(ui, export);
            });
        }
        run
    }
}
