//! What the Monitor shows below its settings.

use eframe::egui::Ui;

use super::line::IN_USE;
use super::{Mode, Monitor, RENEWAL, Tab};
use crate::gui::page::Asks;
use crate::gui::{names, style};

const NOT_APPLIED: &str =
    "Not yet applied: the device runs with the settings that it was connected with.";

impl Monitor {
    /// Returns whether to run anew.
    pub(super) fn show_result(
        &mut self,
        ui: &mut Ui,
        words: Result<Vec<String>, &str>,
        asks: &mut Asks,
    ) -> bool {
        if self.mode == Mode::Tune {
            self.offer_tuning(ui);
        }
        let is_taken = self.mode.uses_device() && self.is_connected();
        let Tab { slot, fields, .. } = &mut self.tabs[self.mode as usize];
        if is_taken && !slot.is_busy() {
            style::warning(ui, IN_USE);
        } else if is_taken
            && !words.as_ref().is_ok_and(|words| slot.was_asked(words))
            && style::prompt(ui, NOT_APPLIED, words.is_ok().then_some("Reconnect"))
        {
            slot.abandon();
            return true;
        }
        if let Some(page) = slot.page.as_mut().filter(|_| self.mode == Mode::Replay) {
            self.player.show(ui, page);
        }
        match words {
            _ if self.mode == Mode::Follow && slot.is_busy() => {
                ui.ctx().request_repaint_after(RENEWAL);
                match &mut slot.page {
                    Some(page) => page.show(ui, fields, asks),
                    None => style::finding(ui, "Waiting for the device to speak."),
                }
            }
            Ok(words) => return slot.show(ui, &words, fields, asks),
            Err(lack) if slot.is_busy() || slot.page.is_some() => {
                style::warning(ui, lack);
                slot.show(ui, &[], fields, asks);
            }
            Err(lack) => {
                style::finding(ui, lack);
                ui.label(format!("{}.", self.mode.about()));
            }
        }
        false
    }

    /// The button that takes a tuning's settings to the replay.
    fn offer_tuning(&mut self, ui: &mut Ui) {
        let Some(answer) = self.page().map(|page| page.answer.clone()) else {
            return;
        };
        let json = answer.report.json();
        let words = json["tune"]["flags"].as_array().into_iter().flatten();
        let replay = &mut self.tabs[Mode::Replay as usize];
        let tuned = replay.form_of(words.filter_map(|word| word.as_str()));
        let given = replay.fields.iter().filter_map(|field| {
            let value = names::of_value(field.name, tuned.get(field.name));
            (!value.is_empty()).then(|| format!("{}: {value}", names::label(field)))
        });
        let given = Vec::from_iter(given).join(";  ");
        let row = ui.horizontal_wrapped(|ui| {
            let button = style::action(ui, "Replay with these settings", true);
            ui.label(given);
            button.clicked()
        });
        if row.inner {
            (self.mode, replay.form) = (Mode::Replay, tuned);
        }
    }
}
