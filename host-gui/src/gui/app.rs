//! The window's state, and where each part of it is shown.

mod asks;
mod bar;
mod desk;
mod navigation;
mod opening;
mod panels;

use std::path::PathBuf;

use eframe::egui::{CentralPanel, Context, Panel, Ui};

use super::browse::PathBox;
use super::export::Export;
use super::import::{Exit, Import};
use super::job::Job;
use super::monitor::Monitor;
use super::opened::{Attempt, Choice};
use super::page::Asks;
use super::settings::Settings;
use super::sources::Sources;
use super::views::{self, Forms, View};
use super::{start, style};
use desk::Desk;
use opening::Reading;

/// The whole window.
pub struct App {
    settings: Settings,
    /// The file of the settings, and what it holds.
    stored: Option<(PathBuf, Settings)>,
    forms: Forms,
    /// With none, the start screen shows.
    view: Option<View>,
    path: PathBox,
    reading: Option<Job<Reading>>,
    /// The file that the fault is about.
    unread: Option<Attempt>,
    import: Option<Import>,
    desk: Option<Desk>,
    sources: Option<Sources>,
    monitor: Monitor,
    /// Whether the side panel has the typed cuts, and the view's folded settings.
    shows_cuts: bool,
    shows_settings: bool,
    /// Of the window, in points.
    size: Option<[f32; 2]>,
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
            sources: None,
            monitor: Monitor::default(),
            shows_cuts: false,
            shows_settings: false,
            size: None,
            export: None,
            fault,
            done: None,
            is_styled: false,
        }
    }

    /// The size to open the window at, in points.
    pub fn size(&self) -> [f32; 2] {
        self.settings.window_size()
    }

    /// Whether any work is under way on another thread.
    #[cfg_attr(not(feature = "internals"), allow(dead_code))]
    pub fn is_busy(&self) -> bool {
        self.reading.is_some()
            || self.import.as_ref().is_some_and(Import::is_busy)
            || self.desk.as_ref().is_some_and(Desk::is_busy)
            || self.sources.as_ref().is_some_and(Sources::is_busy)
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
            if self.reading.is_none() {
                self.resume(&ctx);
            }
        }
        self.size = Some(
            (ctx.content_rect().size() * ctx.zoom_factor())
                .round()
                .into(),
        );
        self.poll(&ctx);
        Panel::top("bar").show(ui, |ui| self.show_bar(ui));
        let navigation = Panel::left("navigation").resizable(false);
        (navigation.exact_size(navigation::WIDTH)).show(ui, |ui| self.show_navigation(ui));
        self.show_messages(ui);
        match self.view {
            _ if self.import.is_some() => {
                drop(CentralPanel::default().show(ui, |ui| self.show_import(ui)))
            }
            None => drop(CentralPanel::default().show(ui, |ui| self.show_start(ui))),
            Some(view) => {
                self.show_side(ui, view);
                let mut asks = Asks::default();
                CentralPanel::default().show(ui, |ui| {
                    ui.push_id(view.key, |ui| self.show_view(ui, view, &mut asks))
                });
                self.grant(&ctx, view, asks);
                views::share_exposure(&mut self.forms, view);
            }
        }
        let inputs = self.choice().map(|it| it.files.clone()).unwrap_or_default();
        if let Some(path) = Export::show(&mut self.export, &ctx, &inputs) {
            self.done = Some(format!("Saved {}", path.display()));
        }
        // Not at every keystroke.
        if !ctx.text_edit_focused() {
            self.leave_pulsar();
            self.store_settings();
        }
    }

    fn poll(&mut self, ctx: &Context) {
        let dropped = ctx.input(|input| input.raw.dropped_files.clone());
        if !dropped.is_empty() {
            let paths: Vec<_> = dropped.iter().map(|file| file.path()).collect();
            self.try_to_open(ctx, Choice::files(&paths));
        }
        self.poll_reading();
        self.monitor.poll();
        if let Some(sources) = &mut self.sources {
            sources.poll();
            if let Some(desk) = &mut self.desk {
                desk.poll();
                sources.follow(&desk.opened().choice);
            }
        }
        if let Some(choice) = self.choice().cloned() {
            self.settings.remember(&choice);
        }
    }

    fn store_settings(&mut self) {
        self.settings.keep(self.forms.clone());
        self.settings.place = self.place().or(self.settings.place.take());
        let Some((path, stored)) = &mut self.stored else {
            return;
        };
        if *stored != self.settings {
            match self.settings.save(path, stored) {
                Ok(()) => stored.clone_from(&self.settings),
                Err(error) => (self.fault, self.stored) = (Some(style::sentence(&error)), None),
            }
        }
    }

    /// Shows the start screen, with the files that other windows have opened meanwhile.
    fn go_to_start(&mut self) {
        self.store_settings();
        (self.view, self.import, self.done) = (None, None, None);
        if let Some((path, stored)) = &mut self.stored
            && let Some(now) = Settings::stored(path)
        {
            (self.settings.recent, stored.recent) = (now.recent.clone(), now.recent);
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
            Some(Exit::Pooled(choice, rows)) => self.accept_pooled(rows, &choice),
            Some(Exit::Abandoned) => self.import = None,
            None => {}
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
        // Only now, or every step of a resize would write the file.
        self.settings.size = self.size.or(self.settings.size);
        self.store_settings();
    }
}
