//! The bar along the top: what is open, its cuts and columns, Export, Copy command and the theme.

use eframe::egui::{Align, Button, Label, Layout, RichText, Ui};

use super::App;
use crate::command;
use crate::gui::page::Page;
use crate::gui::settings::Theme;
use crate::gui::views::{MONITOR, SOURCES};
use crate::gui::{export, style};

impl App {
    pub(super) fn show_bar(&mut self, ui: &mut Ui) {
        ui.add_space(3.0);
        ui.horizontal(|ui| {
            self.show_catalog(ui);
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                self.show_themes(ui);
                self.show_exports(ui);
                if let Some(view) = self.view.filter(|_| self.import.is_none()) {
                    let question = Label::new(RichText::new(view.question).weak()).truncate();
                    ui.with_layout(Layout::left_to_right(Align::Center), |ui| ui.add(question));
                }
            });
        });
        ui.add_space(2.0);
    }

    fn show_catalog(&mut self, ui: &mut Ui) {
        let is_at_start = self.view.is_none() && self.import.is_none();
        let open = ui.add(Button::new("Open").selected(is_at_start));
        if open.on_hover_text("Choose a catalog").clicked() {
            self.go_to_start();
        }
        let Some(sources) = &self.sources else { return };
        let mut name = style::file_name(&sources.rows.name);
        if let Some(source) = self.choice().and_then(|choice| sources.chosen_in(choice)) {
            name += &format!(" \u{203a} {}", style::printable(&source));
        }
        ui.scope(|ui| {
            ui.set_max_width(ui.available_width() / 3.0);
            ui.add(Label::new(RichText::new(name).size(16.0).strong()).truncate());
        });
        if self.desk.is_some() && self.view.is_some() && self.import.is_none() {
            let cuts = ui.add(Button::new("Cuts").selected(self.shows_cuts));
            self.shows_cuts ^= cuts
                .on_hover_text("Type a window, a region or a filter")
                .clicked();
            let columns = ui.button("Columns\u{2026}");
            if columns
                .on_hover_text("See how each column was understood, and correct it")
                .clicked()
            {
                self.show_columns();
            }
        }
        ui.separator();
    }

    fn show_themes(&mut self, ui: &mut Ui) {
        ui.menu_button("Theme", |ui| {
            for (theme, title) in [
                (Theme::Light, "Light"),
                (Theme::Dark, "Dark"),
                (Theme::System, "As the system"),
            ] {
                if ui
                    .selectable_value(&mut self.settings.theme, theme, title)
                    .clicked()
                {
                    style::set_theme(ui.ctx(), theme);
                }
            }
        });
    }

    fn page(&self) -> Option<&Page> {
        match self.view.filter(|_| self.import.is_none())? {
            MONITOR => self.monitor.page(),
            SOURCES => self.sources.as_ref()?.page(),
            view => self.desk.as_ref()?.page(view),
        }
    }

    fn show_exports(&mut self, ui: &mut Ui) {
        let Some(answer) = self.page().map(|page| page.answer.clone()) else {
            return;
        };
        if let Some(chosen) = ui
            .menu_button("Export", |ui| export::menu(ui, &answer))
            .inner
            .flatten()
        {
            self.export = Some(chosen);
        }
        let line = command::line(&answer.words);
        if ui.button("Copy command").on_hover_text(&line).clicked() {
            self.done = Some(format!("Copied: {line}"));
            ui.ctx().copy_text(line);
        }
    }
}
