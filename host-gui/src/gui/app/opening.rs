//! From a choice of files to an open catalog, and back to where the user was.

use std::path::Path;
use std::sync::Arc;

use anyhow::Result;
use eframe::egui::Context;

use super::{App, Desk};
use crate::gui::import::Import;
use crate::gui::job::Job;
use crate::gui::opened::{Attempt, Choice, Opened, Rows};
use crate::gui::settings::Place;
use crate::gui::sources::{self, Sources};
use crate::gui::style;
use crate::gui::views::{self, EVENTS, Forms, SOURCES, View};

/// A reading that has ended.
pub struct Reading {
    attempt: Attempt,
    /// Whether it failed only because the file holds many pulsars.
    is_pooled: bool,
    /// The view to show and the settings to keep, if the catalog is not new to the user.
    arrival: Option<(View, Forms)>,
}

impl App {
    /// Starts to read a catalog. The open one stays until that succeeds.
    pub(in crate::gui) fn open(&mut self, ctx: &Context, choice: Choice) {
        self.fault = None;
        self.read(ctx, self.settings.recall(choice), None, None);
    }

    pub(super) fn try_to_open(&mut self, ctx: &Context, choice: Result<Choice>) {
        match choice {
            Ok(choice) => self.open(ctx, choice),
            Err(error) => self.fault = Some(style::sentence(&error)),
        }
    }

    /// Opens other events of the same files in this view. They are read anew unless their `rows`
    /// are given.
    pub(super) fn reopen(&mut self, ctx: &Context, choice: Choice, rows: Option<Rows>, view: View) {
        self.fault = None;
        self.read(ctx, choice, rows, Some((view, self.forms.clone())));
    }

    /// Goes back to where the last window was closed.
    pub(super) fn resume(&mut self, ctx: &Context) {
        let Some(place) = self.settings.place.clone() else {
            return;
        };
        let mut files = place.choice.files.iter();
        if let Some(gone) = files.find(|file| !Path::new(file).exists()) {
            self.done = Some(format!("The file that was open last time is gone: {gone}"));
            self.settings.place = None;
            return;
        }
        let view = views::all().into_iter().find(|view| view.key == place.view);
        let mut forms = self.forms.clone();
        for (view, own) in &place.views {
            forms.entry(view.clone()).or_default().take_from(own);
        }
        self.read(
            ctx,
            place.choice,
            None,
            Some((view.unwrap_or(EVENTS), forms)),
        );
    }

    fn read(
        &mut self,
        ctx: &Context,
        choice: Choice,
        rows: Option<Rows>,
        arrival: Option<(View, Forms)>,
    ) {
        self.unread = None;
        self.reading = Some(Job::start(ctx, "Reading", |_| {
            let attempt = Attempt::new(choice, rows);
            let refused = attempt.rows.as_ref().filter(|_| attempt.outcome.is_err());
            Ok(Reading {
                is_pooled: refused.is_some_and(|rows| sources::are_pooled(rows, &attempt.choice)),
                attempt,
                arrival,
            })
        }));
    }

    pub(super) fn poll_reading(&mut self) {
        let Reading {
            attempt,
            is_pooled,
            arrival,
        } = match Job::finished(&mut self.reading) {
            Some(Ok(reading)) => reading,
            Some(Err(error)) => return self.fault = Some(style::sentence(&error)),
            None => return,
        };
        let is_of_sources = attempt
            .rows
            .as_ref()
            .is_some_and(|rows| self.has_read(rows));
        match (&attempt.outcome, &attempt.rows) {
            (Ok(opened), _) if opened.has_subject() => {
                self.accept(opened.clone());
                if let Some((view, forms)) = arrival {
                    (self.view, self.forms) = (Some(view), forms);
                }
            }
            (_, Some(rows)) if is_pooled => self.accept_pooled(rows.clone(), &attempt.choice),
            (Err(error), _) if is_of_sources => self.fault = Some(style::sentence(error)),
            (Err(error), None) => {
                (self.fault, self.unread) = (Some(style::sentence(error)), Some(attempt));
            }
            _ => self.import = Some(Import::new(attempt)),
        }
    }

    fn has_read(&self, rows: &Rows) -> bool {
        (self.sources.as_ref()).is_some_and(|it| Arc::ptr_eq(&it.rows.table, &rows.table))
    }

    pub(super) fn accept(&mut self, opened: Opened) {
        if !self.has_read(&opened.rows()) {
            views::forget_catalog(&mut self.forms);
            self.view = Some(EVENTS);
            self.sources = Some(Sources::new(opened.rows(), &opened.choice, false));
        }
        let folder = self.stored.as_ref().and_then(|(path, _)| path.parent());
        (self.desk, self.import, self.done) = (Some(Desk::new(opened, folder)), None, None);
    }

    /// Opens a file of many pulsars on their list.
    pub(super) fn accept_pooled(&mut self, rows: Rows, choice: &Choice) {
        views::forget_catalog(&mut self.forms);
        self.sources = Some(Sources::new(rows, choice, true));
        (self.desk, self.import, self.done) = (None, None, None);
        self.view = Some(SOURCES);
    }

    /// Taking away the cut that names a pulsar leads back to the list of them.
    pub(super) fn leave_pulsar(&mut self) {
        let (Some(desk), Some(sources)) = (&self.desk, &self.sources) else {
            return;
        };
        let names_one = |choice| sources.chosen_in(choice).is_some();
        if sources.is_of_pulsars()
            && names_one(&desk.opened().choice)
            && !names_one(&desk.selector.draft)
        {
            (self.desk, self.view) = (None, Some(SOURCES));
        }
    }

    /// The choice of what is open.
    pub(super) fn choice(&self) -> Option<&Choice> {
        let of_desk = self.desk.as_ref().map(|desk| &desk.opened().choice);
        of_desk.or(self.sources.as_ref().map(|sources| &sources.choice))
    }

    /// Where the user is, unless that is on the way to somewhere.
    pub(super) fn place(&self) -> Option<Place> {
        Some(Place {
            choice: self.choice()?.clone(),
            view: self.view?.key.into(),
            views: views::of_catalog(&self.forms),
        })
    }
}
