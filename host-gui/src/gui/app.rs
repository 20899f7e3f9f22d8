//! The window's state, and where each part of it is shown.

mod bar;
mod desk;

use std::path::PathBuf;

use anyhow::Result;
use eframe::egui::{CentralPanel, Context, Panel, ScrollArea, Ui};

use super::browse::PathBox;
use super::export::Export;
use super::import::{Exit, Import};
use super::job::Job;
use super::monitor::Monitor;
use super::opened::{Attempt, Choice, Opened};
use super::settings::Settings;
use super::views::{self, Forms, MONITOR, View};
use super::{start, style};
use desk::Desk;

const SIDE_WIDTH: f32 = 290.0;

/// The whole window.
pub struct App {
    settings: Settings,
    /// The file of the settings, and what it holds.
    stored: Option<(PathBuf, Settings)>,
    forms: Forms,
    /// With none, the start screen shows.
    view: Option<View>,
    path: PathBox,
    reading: Option<Job<Attempt>>,
    /// The file that the fault is about.
    unread: Option<Attempt>,
    import: Option<Import>,
    desk: Option<Desk>,
    monitor: Monitor,
    export: Option<Export>,
    fault: Option<String>,
    /// What was last saved or copied.
    done: Option<String>,
    is_styled: bool,
}

impl App {
    /// The window keeps its settings in this file.
    pub fn new(settings_file: Option<PathBuf>) -> Self {
        let loaded = settings_file.as_deref().map(Settings::load).transpose();
        let fault = loaded.as_ref().err().map(style::sentence);
        let settings = loaded.ok().flatten().unwrap_or_default();
        // A file that could be neither read nor set aside is not replaced.
        let settings_file = settings_file.filter(|path| fault.is_none() || !path.exists());
        Self {
            stored: settings_file.map(|path| (path, settings.clone())),
            forms: settings.forms(),
            settings,
            view: None,
            path: PathBox::default(),
            reading: None,
            unread: None,
            import: None,
            desk: None,
            monitor: Monitor::default(),
            export: None,
            fault,
            done: None,
            is_styled: false,
        }
    }

    /// Whether any work is under way on another thread.
    #[cfg_attr(not(feature = "internals"), allow(dead_code))]
    pub fn is_busy(&self) -> bool {
        self.reading.is_some()
            || self.import.as_ref().is_some_and(Import::is_busy)
            || self.desk.as_ref().is_some_and(Desk::is_busy)
            || self.export.as_ref().is_some_and(Export::is_busy)
            || self.monitor.is_busy()
    }

    /// Builds one frame.
    pub fn show(&mut self, ui: &mut Ui) {
        let ctx = ui.ctx().clone();
        if !std::mem::replace(&mut self.is_styled, true) {
            style::install(&ctx);
            style::set_theme(&ctx, self.settings.theme);
            ctx.request_discard("the style is new");
        }
        self.poll(&ctx);
        Panel::top("bar").show(ui, |ui| self.show_bar(ui));
        self.show_messages(ui);
        match self.view {
            _ if self.import.is_some() => {
                drop(CentralPanel::default().show(ui, |ui| self.show_import(ui)))
            }
            None => drop(CentralPanel::default().show(ui, |ui| self.show_start(ui))),
            Some(view) => {
                let side = Panel::left("side").resizable(false).exact_size(SIDE_WIDTH);
                side.show(ui, |ui| {
                    ScrollArea::vertical()
                        .auto_shrink(false)
                        .show(ui, |ui| self.show_side(ui, view))
                });
                CentralPanel::default().show(ui, |ui| self.show_view(ui, view));
            }
        }
        let inputs = self
            .desk
            .as_ref()
            .map_or(&[][..], |desk| &desk.opened().choice.files);
        if let Some(path) = Export::show(&mut self.export, &ctx, inputs) {
            self.done = Some(format!("Saved {}", path.display()));
        }
        // Not at every keystroke.
        if ctx.memory(|memory| memory.focused().is_none()) {
            self.store_settings();
        }
    }

    /// Starts to read a catalog. The open one stays until that succeeds.
    pub(super) fn open(&mut self, ctx: &Context, choice: Choice) {
        let choice = self.settings.recall(choice);
        (self.fault, self.unread) = (None, None);
        self.reading = Some(Job::start(ctx, "Reading", |_| {
            Ok(Attempt::new(choice, None))
        }));
    }

    fn try_to_open(&mut self, ctx: &Context, choice: Result<Choice>) {
        match choice {
            Ok(choice) => self.open(ctx, choice),
            Err(error) => self.fault = Some(style::sentence(&error)),
        }
    }

    fn poll(&mut self, ctx: &Context) {
        let dropped = ctx.input(|input| input.raw.dropped_files.clone());
        if !dropped.is_empty() {
            let paths: Vec<_> = dropped.iter().map(|file| file.path()).collect();
            self.try_to_open(ctx, Choice::files(&paths));
        }
        match Job::finished(&mut self.reading) {
            Some(Ok(attempt)) => match &attempt.outcome {
                Ok(opened) if opened.has_subject() => self.accept(opened.clone()),
                Err(error) if attempt.rows.is_none() => {
                    (self.fault, self.unread) = (Some(style::sentence(error)), Some(attempt));
                }
                _ => self.import = Some(Import::new(attempt)),
            },
            Some(Err(error)) => self.fault = Some(style::sentence(&error)),
            None => {}
        }
        self.monitor.poll();
        if let Some(desk) = &mut self.desk {
            desk.poll();
            self.settings.remember(&desk.opened().choice);
        }
    }

    fn accept(&mut self, opened: Opened) {
        let is_same_file = |desk: &Desk| {
            std::sync::Arc::ptr_eq(&desk.opened().catalog.table, &opened.catalog.table)
        };
        if !self.desk.as_ref().is_some_and(is_same_file) {
            views::forget_catalog(&mut self.forms);
            self.view = views::all().first().copied();
        }
        let folder = self.stored.as_ref().and_then(|(path, _)| path.parent());
        (self.desk, self.import, self.done) = (Some(Desk::new(opened, folder)), None, None);
    }

    fn store_settings(&mut self) {
        self.settings.keep(self.forms.clone());
        if let Some((path, stored)) = self
            .stored
            .as_mut()
            .filter(|(_, stored)| *stored != self.settings)
        {
            *stored = self.settings.clone();
            if let Err(error) = stored.save(path) {
                (self.fault, self.stored) = (Some(style::sentence(&error)), None);
            }
        }
    }

    fn show_messages(&mut self, ui: &mut Ui) {
        if self.reading.is_some() || self.fault.is_some() {
            Panel::top("messages").show(ui, |ui| {
                Job::show(&mut self.reading, ui);
                if let Some(fault) = &self.fault {
                    style::fault(ui, fault);
                    ui.horizontal(|ui| {
                        if self.unread.is_some()
                            && ui.button("Read it another way\u{2026}").clicked()
                        {
                            (self.import, self.fault) = (self.unread.take().map(Import::new), None);
                        }
                        if ui.button("Dismiss").clicked() {
                            (self.fault, self.unread) = (None, None);
                        }
                    });
                }
            });
        }
        if let Some(done) = &self.done {
            let line = Panel::bottom("done").show(ui, |ui| {
                let row =
                    ui.horizontal_wrapped(|ui| (ui.small_button("OK").clicked(), ui.label(done)));
                row.inner.0
            });
            self.done.take_if(|_| line.inner);
        }
    }

    fn show_start(&mut self, ui: &mut Ui) {
        if let Some(choice) = start::show(ui, &mut self.path, &self.settings.recent) {
            self.try_to_open(ui.ctx(), choice);
        }
    }

    fn show_import(&mut self, ui: &mut Ui) {
        match self.import.as_mut().and_then(|import| import.show(ui)) {
            Some(Exit::Accepted(opened)) => self.accept(opened),
            Some(Exit::Abandoned) => self.import = None,
            None => {}
        }
    }

    fn show_side(&mut self, ui: &mut Ui, view: View) {
        ui.add_space(4.0);
        if let Some(desk) = &mut self.desk {
            if desk.show_catalog(ui, view) {
                self.import = Some(Import::new(desk.opened().clone().into()));
            }
            ui.separator();
            desk.show_settings(ui, view, self.forms.entry(view.key.into()).or_default());
        }
        if view == MONITOR {
            self.monitor.show_settings(
                ui,
                self.desk.as_ref().map(Desk::opened),
                &self.settings.flags,
            );
        }
    }

    fn show_view(&mut self, ui: &mut Ui, view: View) {
        match &mut self.desk {
            desk if view == MONITOR => self.monitor.show(
                ui,
                desk.as_ref().map(Desk::opened),
                &mut self.settings.flags,
                &mut self.export,
            ),
            Some(desk) => desk.show(
                ui,
                view,
                self.forms.entry(view.key.into()).or_default(),
                &mut self.export,
            ),
            None => self.view = None,
        }
    }
}

impl eframe::App for App {
    fn ui(&mut self, ui: &mut Ui, _: &mut eframe::Frame) {
        self.show(ui);
    }
}

impl Drop for App {
    fn drop(&mut self) {
        self.store_settings();
    }
}
