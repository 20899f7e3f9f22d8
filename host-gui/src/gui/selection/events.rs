//! The Events view, and what its gestures do to the selection.

use std::sync::Arc;

use anyhow::Result;
use eframe::egui::{Align, Layout, Ui, UiBuilder};
use evstat_analysis::report::{Product, Report};
use evstat_catalog::Target;
use evstat_catalog::digits::counted;

use super::Selector;
use crate::command;
use crate::gui::answer::Answer;
use crate::gui::explore::Linked;
use crate::gui::explore::cut::Cut;
use crate::gui::explore::scene::Scene;
use crate::gui::explore::tally::Brush;
use crate::gui::export::{Content, Export};
use crate::gui::style;

impl Selector {
    pub fn show_events(&mut self, ui: &mut Ui, export: &mut Option<Export>) {
        let room = ui.available_rect_before_wrap();
        let right = UiBuilder::new()
            .max_rect(room)
            .layout(Layout::right_to_left(Align::Min));
        let mut buttons = ui.new_child(right);
        self.show_exports(&mut buttons, export);
        let left = room.with_max_x((buttons.min_rect().left() - 8.0).max(room.left() + 100.0));
        ui.scope_builder(UiBuilder::new().max_rect(left), |ui| self.show_cuts(ui));
        let Some(selected) = self.selected.clone() else {
            return;
        };
        let linked = Linked {
            scene: &selected.scene,
            tally: &selected.tally,
            ranges: selected.ranges,
            areas: &selected.areas,
            changes: self
                .found
                .changes(&selected.kept.as_ref().unwrap_or(&selected.opened).catalog),
            pointed: None,
        };
        let gestures = self.explorer.show(ui, linked, self.job.is_some());
        if let Some((brush, true)) = gestures.brush {
            match self.draw(&brush, &selected.scene) {
                Ok(()) => self.apply(ui.ctx()),
                Err(error) => self.fault = Some(style::sentence(&error)),
            }
            ui.ctx().request_repaint();
        }
        if let Some(figure) = gestures.figure {
            let mut answer = self.answer("info");
            answer.report.wants_figures = true;
            answer.report.draw(|| [figure]);
            *export = Some(Export::new(answer.into(), Content::Figure(0)));
        }
    }

    /// Puts a cut in place of the one of its kind.
    fn draw(&mut self, brush: &Brush, scene: &Scene) -> Result<()> {
        let flags = &mut self.draft.flags;
        match *brush {
            Brush::Range(cut, range) => {
                let [start, end] = scene.window.unwrap_or_default();
                let clock = scene
                    .catalog
                    .clock
                    .over(range[1].min(end) - range[0].max(start));
                let spell = |value: f64| match scene.quantity(cut) {
                    _ if value.is_infinite() => String::new(),
                    Some(quantity) => quantity.setting(value),
                    None => clock.setting(value),
                };
                cut.set(flags, range.map(spell));
            }
            Brush::Area(ref area) => {
                let (name, mut value) = area.setting(scene.is_sky());
                if name == "polygon" {
                    value = self.store.polygon(&value)?;
                }
                Cut::Area.clear(flags);
                flags.set(name, value);
            }
        }
        Ok(())
    }

    /// An empty answer about the events in use.
    fn answer(&self, command: &str) -> Answer {
        let in_use = self.kept().unwrap_or(&self.opened);
        Answer {
            words: [vec![command.into()], in_use.choice.words()].concat(),
            report: Report::default(),
            catalog: Some(in_use.catalog.clone()),
        }
    }

    fn show_exports(&mut self, ui: &mut Ui, export: &mut Option<Export>) {
        if ui
            .button("Export events")
            .on_hover_text("Save the selected events as CSV")
            .clicked()
        {
            let mut answer = self.answer("convert");
            answer.report.product = Some(Product {
                content: counted(self.kept().unwrap_or(&self.opened).catalog.len(), "event"),
                write: Box::new(|catalog, out| {
                    Target::Csv.write(catalog, &Vec::from_iter(0..catalog.len()), out)
                }),
            });
            *export = Some(Export::new(Arc::new(answer), Content::Product));
        }
        let line = command::line(&self.answer("info").words);
        if ui.button("Copy command").on_hover_text(&line).clicked() {
            self.copied.clone_from(&line);
            ui.ctx().copy_text(line.clone());
        }
        if self.copied == line {
            ui.weak("Copied");
        }
    }
}
