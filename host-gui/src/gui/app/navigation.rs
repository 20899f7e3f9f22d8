//! The list of views, down the left side.

use eframe::egui::{Button, RichText, ScrollArea, Ui, vec2};

use super::App;
use crate::gui::style;
use crate::gui::views::{self, MONITOR, SOURCES, View};

pub const WIDTH: f32 = 150.0;

/// The heading above the views from each place on.
const SECTIONS: [(u8, &str); 4] = [
    (10, "In time"),
    (40, "Earthquakes"),
    (45, "On the sky"),
    (100, "Tools"),
];

fn section(view: View) -> Option<&'static str> {
    let found = SECTIONS.iter().rfind(|(place, _)| *place <= view.place);
    found.map(|(_, heading)| *heading)
}

impl App {
    pub(super) fn show_navigation(&mut self, ui: &mut Ui) {
        ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            ui.add_space(6.0);
            ui.spacing_mut().item_spacing.y = 2.0;
            let mut heading = None;
            for view in views::all() {
                if let Some(new) = section(view).filter(|&new| heading.replace(new) != Some(new)) {
                    ui.add_space(6.0);
                    ui.horizontal(|ui| (ui.add_space(7.0), style::subheading(ui, new)));
                }
                self.show_entry(ui, view);
            }
        });
    }

    /// Why a view cannot be shown at all.
    fn closed(&self, view: View) -> Option<&'static str> {
        match (&self.desk, &self.sources) {
            _ if view == MONITOR => None,
            (None, None) => Some("Open a catalog first."),
            (None, Some(_)) if view != SOURCES => Some("Choose a source first."),
            _ => None,
        }
    }

    /// A view that does not apply to the catalog is dimmed, and a click still says why.
    fn show_entry(&mut self, ui: &mut Ui, view: View) {
        let (closed, lack) = (
            self.closed(view),
            self.desk.as_ref().and_then(|it| it.lack(view)),
        );
        let is_shown = self.view == Some(view) && self.import.is_none();
        let mut title = RichText::new(view.title);
        if lack.is_some() && !is_shown {
            title = title.color(ui.visuals().text_color().gamma_multiply(0.42));
        }
        let size = vec2(ui.available_width(), style::ROW + 2.0);
        let entry =
            Button::selectable(is_shown, (title, eframe::egui::Atom::grow())).min_size(size);
        let entry = ui.add_enabled(closed.is_none(), entry);
        let entry = entry.on_hover_text(lack.as_deref().unwrap_or(view.question));
        if entry
            .on_disabled_hover_text(closed.unwrap_or_default())
            .clicked()
        {
            (self.view, self.import, self.done) = (Some(view), None, None);
        }
    }
}
