//! Does what the user asked for on a page.

use eframe::egui::Context;

use super::App;
use crate::gui::import::Import;
use crate::gui::page::Asks;
use crate::gui::remedy::Remedy;
use crate::gui::selection::CUTS;
use crate::gui::views::{self, MONITOR, SOURCES, View};
use crate::gui::{form, style};

impl App {
    pub(super) fn grant(&mut self, ctx: &Context, view: View, asks: Asks) {
        if asks.export.is_some() {
            self.export = asks.export;
        }
        if asks.columns {
            self.show_columns();
        }
        if let Some(task) = asks.evidence.and_then(views::task_of_command) {
            views::carry_over(&mut self.forms, view, task.tab.view);
            self.view = Some(task.tab.view);
            self.desk.iter_mut().for_each(|desk| desk.turn_to(task));
        }
        match asks.remedy {
            Some(remedy) if remedy.is_of_catalog => self.mend_catalog(ctx, view, &remedy),
            Some(remedy) => self.mend_view(ctx, view, &remedy),
            None => {}
        }
    }

    pub(super) fn show_columns(&mut self) {
        let opened = self.desk.as_ref().map(|desk| desk.opened().clone());
        self.import = opened.map(|opened| Import::new(opened.into()));
    }

    fn mend_view(&mut self, ctx: &Context, view: View, remedy: &Remedy) {
        let (form, offer) = match &self.desk {
            _ if view == MONITOR => self.monitor.settings(),
            Some(desk) => {
                let form = self.forms.entry(view.key.into()).or_default();
                let offer = desk.offer(view, form);
                (form, offer)
            }
            None => return,
        };
        if remedy.values.is_empty() {
            self.shows_settings |= offer.folded.iter().any(|it| it.name == remedy.field.name);
            return form::focus(ctx, &remedy.field);
        }
        remedy.apply(form);
        ctx.request_repaint();
    }

    fn mend_catalog(&mut self, ctx: &Context, view: View, remedy: &Remedy) {
        let name = remedy.field.name;
        let is_cut = name == "where" || CUTS.iter().any(|(cut, _)| *cut == name);
        let desk = self.desk.as_mut().filter(|_| view != SOURCES);
        match (desk, remedy.values.is_empty()) {
            (Some(_), true) if is_cut => {
                self.shows_cuts = true;
                form::focus(ctx, &remedy.field);
            }
            (Some(_), true) => self.show_columns(),
            (None, true) => {
                let advice = format!("Open one source to set `{name}` for it.");
                self.done = Some(style::spell(&advice));
            }
            (Some(desk), false) if is_cut => {
                remedy.apply(&mut desk.selector.draft.flags);
                desk.selector.apply(ctx);
            }
            (desk, false) => {
                let of_desk = desk.map(|desk| &desk.opened().choice);
                let choice = of_desk.or(self.sources.as_ref().map(|it| &it.choice));
                if let Some(mut choice) = choice.cloned() {
                    remedy.apply(&mut choice.flags);
                    self.reopen(ctx, choice, None, view);
                }
            }
        }
    }
}
