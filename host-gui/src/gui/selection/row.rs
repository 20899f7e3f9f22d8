//! The row above every view: the count, the cuts as chips, Undo, and the switch to the kept events.

use eframe::egui::{
    Button, Checkbox, Color32, Key, Modifiers, Role, TextStyle, TextWrapMode, Ui, WidgetInfo,
};
use evstat_analysis::figure::Ink;
use evstat_catalog::digits::{counted, grouped};

use super::selected::Selected;
use super::{Selector, chips};
use crate::gui::plot::colour;
use crate::gui::style;

/// The events of the file. Of bins, those that the plots hold.
fn total(selected: &Selected) -> usize {
    let catalog = &selected.scene.catalog;
    catalog
        .bins
        .as_ref()
        .map_or(catalog.table.len(), |bins| bins.events())
}

impl Selector {
    /// Shows the row, and under it why the latest selection failed.
    pub fn show_cuts(&mut self, ui: &mut Ui) {
        self.refresh(ui.ctx());
        self.row_shown_in = ui.ctx().cumulative_pass_nr();
        let Some(selected) = self.selected.clone() else {
            ui.horizontal(|ui| ui.strong(counted(self.opened.catalog.events(), "event")));
            return;
        };
        ui.horizontal_wrapped(|ui| {
            ui.style_mut().wrap_mode = Some(TextWrapMode::Extend);
            ui.spacing_mut().item_spacing.x = 6.0;
            self.show_history(ui);
            // A longer count must not wrap the row, and so move a plot under the pointer.
            let count = ui.strong(self.count(&selected)).rect.width();
            let widest = format!("About {0} of {0} events", grouped(total(&selected) as u64));
            let font = TextStyle::Body.resolve(ui.style());
            let widest = ui
                .painter()
                .layout_no_wrap(widest, font, Color32::PLACEHOLDER);
            ui.add_space((widest.size().x - count).max(0.0));
            for chip in chips::all(&self.tried.flags, &selected) {
                let fill = colour(ui, Ink::Orange).gamma_multiply(0.22);
                let button = ui.add(
                    Button::new(format!("{}  \u{d7}", chip.text))
                        .fill(fill)
                        .corner_radius(11),
                );
                button.widget_info(|| {
                    WidgetInfo::labeled(Role::Button, true, format!("Remove {}", chip.text))
                });
                if button.on_hover_text("Remove this cut").clicked() {
                    self.draft.flags = chip.without;
                    self.apply(ui.ctx());
                }
            }
            self.show_switch(ui, &selected);
        });
        if let Some(fault) = &self.fault {
            style::fault(ui, fault);
        }
    }

    fn count(&self, selected: &Selected) -> String {
        let all = total(selected);
        let in_use = selected
            .kept
            .as_ref()
            .unwrap_or(&selected.opened)
            .catalog
            .events();
        let left = match self.explorer.previewed_events() {
            Some(events) => format!("About {}", grouped(events)),
            None if in_use == all => return counted(all, "event"),
            None => grouped(in_use as u64),
        };
        format!("{left} of {}", counted(all, "event"))
    }

    fn show_history(&mut self, ui: &mut Ui) {
        // In a text field the keys are the field's.
        let is_free = !ui.ctx().text_edit_focused();
        let pressed = |modifiers| is_free && ui.input_mut(|it| it.consume_key(modifiers, Key::Z));
        let keys = [
            pressed(Modifiers::COMMAND | Modifiers::SHIFT),
            pressed(Modifiers::COMMAND),
        ];
        let undo = ui.add_enabled(!self.undone[0].is_empty(), Button::new("Undo"));
        if undo
            .on_hover_text("Take back the last change of the cuts")
            .clicked()
            || keys[1]
        {
            self.step(ui.ctx(), 0);
        }
        if !self.undone[1].is_empty() && (ui.button("Redo").clicked() || keys[0]) {
            self.step(ui.ctx(), 1);
        }
    }

    fn show_switch(&mut self, ui: &mut Ui, selected: &Selected) {
        let Some(declustered) = &self.declustered else {
            return;
        };
        let advice = format!(
            "Every view but Declustering takes only the events that this keeps:\n{}",
            crate::command::line(&declustered.answer.words)
        );
        let switch = ui.add_enabled(
            selected.is_declustered,
            Checkbox::new(&mut self.wants_kept, "Kept events only"),
        );
        if switch.on_hover_text(advice).changed() {
            self.is_stale = true;
            self.refresh(ui.ctx());
        }
        if !selected.is_declustered && self.job.is_none() {
            ui.weak("(decluster these events first)");
        }
    }
}
