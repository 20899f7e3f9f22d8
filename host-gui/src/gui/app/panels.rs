//! The view in the middle of the window, and the panel of cuts and settings beside it.

use eframe::egui::{Panel, ScrollArea, Ui};

use super::App;
use crate::gui::page::Asks;
use crate::gui::style;
use crate::gui::views::{EVENTS, MONITOR, SOURCES, View};

const SIDE_WIDTH: f32 = 320.0;

impl App {
    pub(super) fn show_side(&mut self, ui: &mut Ui, view: View) {
        let form = self.forms.entry(view.key.into()).or_default();
        let offer = self.desk.as_ref().map(|desk| desk.offer(view, form));
        let (form, offer) = match view {
            MONITOR => self.monitor.settings(),
            _ => (form, offer.unwrap_or_default()),
        };
        let cuts = self.desk.as_mut().filter(|_| self.shows_cuts);
        let has_settings = self.shows_settings && !offer.folded.is_empty();
        if cuts.is_none() && !has_settings {
            // What follows keeps its ids, and with them its state.
            return ui.skip_ahead_auto_ids(1);
        }
        let contents = |ui: &mut Ui| {
            ui.add_space(6.0);
            if let Some(desk) = cuts {
                style::section(ui, "Cuts");
                desk.selector.show_fields(ui);
                ui.add_space(10.0);
            }
            if has_settings {
                ui.push_id(view.key, |ui| form.show_folded(ui, &offer));
            }
        };
        let side = Panel::right("side").resizable(false).exact_size(SIDE_WIDTH);
        side.show(ui, |ui| {
            ScrollArea::vertical().auto_shrink(false).show(ui, contents)
        });
    }

    pub(super) fn show_view(&mut self, ui: &mut Ui, view: View, asks: &mut Asks) {
        match (view, &mut self.desk, &mut self.sources) {
            (MONITOR, desk, _) => {
                if let Some(desk) = desk {
                    self.monitor.forget_other_catalog(desk.opened());
                    desk.selector.show_cuts(ui);
                }
                let opened = desk.as_ref().map(|desk| desk.selector.in_use());
                let (stored, more) = (&mut self.settings.flags, &mut self.shows_settings);
                self.monitor.show(ui, opened, stored, more, asks);
            }
            (SOURCES, desk, Some(sources)) => {
                let open = desk.as_ref().map(|desk| &desk.opened().choice);
                if let Some(choice) = sources.show(ui, open, asks) {
                    let rows = Some(sources.rows.clone());
                    self.reopen(ui.ctx(), choice, rows, EVENTS);
                }
            }
            (_, Some(desk), _) => {
                let form = self.forms.entry(view.key.into()).or_default();
                desk.show(ui, view, form, &mut self.shows_settings, asks);
            }
            _ => self.view = None,
        }
    }
}
