//! Where a form's fields stand: the common ones in a row above the result, the rest in a panel.

use eframe::egui::{Align, Button, Grid, Layout, Ui, vec2};
use evstat_catalog::setting::{Field, Kind};

use super::widgets::{self, Editor};
use super::{Edit, Form};
use crate::gui::{names, style};

const FIELD_WIDTH: f32 = 164.0;
/// In the row.
const LIST_WIDTH: f32 = 250.0;
const SHORT_LIST_WIDTH: f32 = 130.0;
const BOX_WIDTH: f32 = 104.0;

/// The settings of a view.
#[derive(Default)]
pub struct Offer {
    pub common: Vec<Field>,
    pub folded: Vec<Field>,
}

impl Offer {
    pub fn new(fields: Vec<Field>, common: &[&str]) -> Self {
        let place = |field: &Field| common.iter().position(|name| *name == field.name);
        let (mut common, folded): (Vec<_>, _) =
            fields.into_iter().partition(|it| place(it).is_some());
        common.sort_by_key(place);
        Self { common, folded }
    }

    pub fn all(&self) -> Vec<Field> {
        [&self.common[..], &self.folded].concat()
    }
}

impl Form {
    fn show_field(
        &mut self,
        ui: &mut Ui,
        field: &Field,
        width: f32,
        layout: Layout,
        edit: &mut Edit,
    ) {
        let mut text = self.get(field.name).to_owned();
        let explain = |ui: &mut Ui| widgets::explain(field, ui);
        let label = ui.label(names::label(field)).on_hover_ui(explain);
        let editor = Editor {
            field,
            text: &mut text,
            edit,
            width,
        };
        let shown = ui.push_id(field.name, |ui| match layout.is_vertical() {
            true => ui.vertical(|ui| editor.show(ui)).inner,
            false => editor.show(ui),
        });
        shown.inner.labelled_by(label.id).on_hover_ui(explain);
        self.set(field.name, text);
    }

    /// Shows a row for each field.
    pub fn show(&mut self, ui: &mut Ui, id: &str, fields: &[Field]) -> Edit {
        let mut edit = Edit::default();
        let grid = Grid::new(id).num_columns(2).min_col_width(118.0);
        grid.show(ui, |ui| {
            for field in fields {
                let layout = Layout::top_down(Align::Min);
                self.show_field(ui, field, FIELD_WIDTH, layout, &mut edit);
                ui.end_row();
            }
        });
        edit
    }

    /// Adds the common settings to a wrapping row, with the button that unfolds the others.
    pub fn show_common(&mut self, ui: &mut Ui, offer: &Offer, is_unfolded: &mut bool) -> Edit {
        let (mut edit, layout) = (Edit::default(), Layout::left_to_right(Align::Center));
        for field in &offer.common {
            let width = match field.kind {
                Kind::Switch => 24.0,
                _ if (1..=3).contains(&field.choices.len()) => SHORT_LIST_WIDTH,
                _ if widgets::is_list(field) => LIST_WIDTH,
                _ => BOX_WIDTH,
            };
            // The row wraps by this size, which keeps a label beside its field.
            let label = style::text_width(ui, names::label(field));
            let size = vec2(label + width + 16.0, style::ROW);
            ui.allocate_ui_with_layout(size, layout, |ui| {
                self.show_field(ui, field, width, layout, &mut edit);
                ui.add_space(4.0);
            });
        }
        if !offer.folded.is_empty() {
            let button = Button::new("More settings").selected(*is_unfolded);
            *is_unfolded ^= ui.add(button).clicked();
            // A setting that is in force must not be out of mind.
            let given = offer.folded.iter().filter(|field| self.is_given(field));
            let given = Vec::from_iter(given.map(names::label));
            if !given.is_empty() {
                let note = ui.weak(format!("{} changed", given.len()));
                note.on_hover_text(given.join(", "));
            }
        }
        edit
    }

    /// Shows the other settings under their headings.
    pub fn show_folded(&mut self, ui: &mut Ui, offer: &Offer) -> Edit {
        let mut edit = Edit::default();
        style::section(ui, "More settings");
        let groups = offer.folded.chunk_by(|a, b| a.heading == b.heading);
        for (index, group) in groups.enumerate() {
            ui.add_space(6.0);
            if let Some(heading) = group[0].heading {
                style::subheading(ui, heading);
            }
            let own = self.show(ui, &format!("settings {index}"), group);
            edit.done |= own.done;
            edit.entered |= own.entered;
        }
        let all = offer.all();
        let is_changed = all.iter().any(|field| self.is_given(field));
        ui.add_space(4.0);
        let reset = ui.add_enabled(is_changed, Button::new("Usual settings"));
        if reset.clicked() {
            all.iter().for_each(|field| self.set(field.name, ""));
            edit.done = true;
        }
        edit
    }
}
