//! The bar along the top: the views, Export, Copy command and the theme.

use eframe::egui::{Align, Button, Layout, Ui};

use super::App;
use crate::command;
use crate::gui::page::Page;
use crate::gui::settings::Theme;
use crate::gui::views::{self, MONITOR};
use crate::gui::{export, style};

impl App {
    pub(super) fn show_bar(&mut self, ui: &mut Ui) {
        ui.add_space(3.0);
        ui.horizontal(|ui| {
            self.show_tabs(ui);
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                self.show_themes(ui);
                self.show_exports(ui);
            });
        });
        ui.add_space(2.0);
    }

    fn show_tabs(&mut self, ui: &mut Ui) {
        let views = (views::all().into_iter()).map(|view| (Some(view), view.title, view.question));
        for (view, title, about) in [(None, "Open", "Choose a catalog")]
            .into_iter()
            .chain(views)
        {
            let is_open = self.desk.is_some() || view.is_none_or(|view| view == MONITOR);
            let tab = ui.add_enabled(
                is_open,
                Button::selectable(self.view == view && self.import.is_none(), title),
            );
            if tab
                .on_hover_text(about)
                .on_disabled_hover_text("Open a catalog first")
                .clicked()
            {
                (self.view, self.import, self.done) = (view, None, None);
            }
        }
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
