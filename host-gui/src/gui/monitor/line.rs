//! The way to a device: choosing it, connecting and letting go.

use std::sync::atomic::Ordering::Relaxed;

use eframe::egui::{TextEdit, Ui};

use super::{Mode, Monitor};
use crate::gui::form::Form;
use crate::gui::opened::Opened;
use crate::gui::style::action;

pub const IN_USE: &str = "A device is in use in another tab: stop that first.";

/// The ways to a device: the setting, its title, an example and an explanation.
pub const LINES: [[&str; 4]; 2] = [
    [
        "port",
        "Serial port",
        "/dev/ttyACM0 or COM3",
        "The port that the device is plugged into",
    ],
    [
        "exec",
        "Program",
        "core/firmware/qemu m4",
        "A shell command that speaks the protocol on its standard streams, such as an emulator",
    ],
];

impl Monitor {
    /// Shows which device to use, and returns whether to open it.
    pub(super) fn show_line(
        &mut self,
        ui: &mut Ui,
        opened: Option<&Opened>,
        stored: &mut Form,
    ) -> bool {
        let row = ui.horizontal(|ui| {
            for (uses_program, [_, title, _, about]) in [false, true].into_iter().zip(LINES) {
                ui.radio_value(&mut self.uses_program, uses_program, title)
                    .on_hover_text(about);
            }
            let [flag, _, example, about] = LINES[usize::from(self.uses_program)];
            let label = ui.label(if self.uses_program { "Command" } else { "Port" });
            let mut text = stored.get(flag).to_owned();
            let width = (ui.available_width() - 130.0).clamp(80.0, 520.0);
            let field = ui.add(
                TextEdit::singleline(&mut text)
                    .hint_text(example)
                    .desired_width(width),
            );
            field.labelled_by(label.id).on_hover_text(about);
            stored.set(flag, text);
            if self.mode == Mode::Follow && self.tabs[Mode::Follow as usize].slot.is_busy() {
                if action(ui, "Stop", true)
                    .on_hover_text("Let go of the device, and keep the result")
                    .clicked()
                {
                    self.live.stops.store(true, Relaxed);
                }
                return false;
            }
            let lack = self.words(opened, stored).err();
            let lack = lack.or(self.is_connected().then_some(IN_USE));
            let button = action(ui, "Connect", lack.is_none());
            button
                .on_disabled_hover_text(lack.unwrap_or_default())
                .clicked()
        });
        row.inner
    }
}
