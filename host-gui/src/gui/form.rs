//! Settings as the user typed them, and the widgets that edit them.
//!
//! A setting's declaration gives its widget, its default and its explanation.

use std::collections::BTreeMap;

use anyhow::{Result, anyhow, bail};
use eframe::egui::{ComboBox, Grid, Key, Response, Role, TextEdit, TextWrapMode, Ui, WidgetInfo};
use evstat_catalog::setting::{Field, Kind, Settings};
use serde::{Deserialize, Serialize};

use super::style;

const FIELD_WIDTH: f32 = 152.0;
/// The text of a switch that is on.
pub const ON: &str = "true";

/// The text of each setting that is given, by its key. A repeated one has a line for each value.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Form(BTreeMap<String, String>);

/// The fields with these names, in their order.
pub fn pick(fields: &[Field], names: &[&str]) -> Vec<Field> {
    let field = |name: &&str| {
        let found = fields.iter().find(|field| field.name == *name);
        debug_assert!(found.is_some(), "there is no setting {name}");
        found.cloned()
    };
    names.iter().filter_map(field).collect()
}

impl Form {
    /// The text of the setting with this name.
    pub fn get(&self, name: &str) -> &str {
        self.0
            .get(&name.replace('_', "-"))
            .map_or("", String::as_str)
    }

    /// Empty text takes the setting away.
    pub fn set(&mut self, name: &str, text: impl Into<String>) {
        let (key, text) = (name.replace('_', "-"), text.into());
        match text.is_empty() {
            true => self.0.remove(&key),
            false => self.0.insert(key, text),
        };
    }

    /// The form with these fields alone.
    pub fn only(&self, fields: &[Field]) -> Self {
        let mut form = Self::default();
        fields
            .iter()
            .for_each(|field| form.set(field.name, self.get(field.name)));
        form
    }

    fn lines(&self, field: &Field) -> impl Iterator<Item = &str> + use<'_> {
        let lines = self.get(field.name).lines().map(str::trim);
        lines.filter(|line| !line.is_empty())
    }

    fn is_given(&self, field: &Field) -> bool {
        self.lines(field).next().is_some()
    }

    /// Gives the settings the form's values. The error is that of the first that is wrong, and the
    /// others are set all the same.
    pub fn fill(&self, settings: &mut dyn Settings) -> Result<()> {
        let mut result = Ok(());
        for field in settings.fields() {
            let split = |line| str::split(line, |mark| mark == ',' && field.kind == Kind::List);
            for text in self.lines(&field).flat_map(split) {
                let fault = |advice| anyhow!("`{}` cannot be {text:?}: {advice}", field.name);
                result = result.and(settings.set(field.name, text.as_ref()).map_err(fault));
            }
        }
        result
    }

    /// Refuses two fields that exclude each other, and one that needs another which is empty.
    pub fn check(&self, fields: &[Field]) -> Result<()> {
        for field in fields.iter().filter(|field| self.is_given(field)) {
            for other in fields {
                let (own, its) = (field.name, other.name);
                if field.excludes.contains(&its) && self.is_given(other) {
                    bail!("`{own}` cannot be used with `{its}`: empty one of them");
                }
                if field.requires == Some(its) && !self.is_given(other) {
                    bail!("`{own}` needs `{its}`: fill that in too");
                }
            }
        }
        Ok(())
    }

    /// The words that give these fields on a command line.
    pub fn words(&self, fields: &[Field]) -> Vec<String> {
        let mut words = Vec::new();
        for field in fields {
            for value in self.lines(field) {
                words.extend(crate::command::flags::words(field, value));
            }
        }
        words
    }

    /// Shows a row for each field.
    pub fn show(&mut self, ui: &mut Ui, id: &str, fields: &[Field]) -> Edit {
        let mut edit = Edit::default();
        Grid::new(id)
            .num_columns(2)
            .min_col_width(108.0)
            .show(ui, |ui| {
                for field in fields {
                    let mut text = self.get(field.name).to_owned();
                    let label = ui.label(field.label).on_hover_ui(|ui| explain(field, ui));
                    let shown =
                        ui.push_id(field.name, |ui| widget(field, ui, &mut text, &mut edit));
                    (shown.inner.labelled_by(label.id)).on_hover_ui(|ui| explain(field, ui));
                    self.set(field.name, text);
                    ui.end_row();
                }
            });
        edit
    }
}

/// What the user did to a form in one frame.
#[derive(Clone, Copy, Default)]
pub struct Edit {
    /// They finished with a field.
    pub done: bool,
    /// They did so with the Enter key.
    pub entered: bool,
}

fn explain(field: &Field, ui: &mut Ui) {
    ui.set_max_width(340.0);
    ui.label(style::spell(field.help));
    if let Some(how) = field.automatic {
        ui.label(format!("If empty: {how}."));
    }
    if field.kind == Kind::Repeated {
        ui.label("Write one a line.");
    }
}

/// What an empty field stands for, or else the form of a repeated value.
fn hint(field: &Field) -> String {
    match (&field.default, field.value_name) {
        (Some(default), _) => default.clone(),
        (_, Some(name)) if field.kind == Kind::Repeated => name.to_lowercase(),
        _ if field.automatic.is_some() => "automatic".into(),
        _ => String::new(),
    }
}

fn widget(field: &Field, ui: &mut Ui, text: &mut String, edit: &mut Edit) -> Response {
    if field.kind == Kind::Switch {
        let mut is_on = !text.is_empty();
        let response = ui.checkbox(&mut is_on, "");
        *text = if is_on { ON.into() } else { String::new() };
        edit.done |= response.changed();
        return response;
    }
    if field.choices.is_empty() {
        return ui.horizontal(|ui| text_box(field, ui, text, edit)).inner;
    }
    let shown = if text.is_empty() {
        hint(field)
    } else {
        text.clone()
    };
    let list = ComboBox::from_id_salt("choice")
        .width(FIELD_WIDTH)
        .selected_text(&shown);
    let options = |ui: &mut Ui| {
        for &(name, help) in field.choices {
            let mut option = ui.selectable_label(shown == name, name);
            if !help.is_empty() {
                option = option.on_hover_text(help.trim());
            }
            if option.clicked() {
                (*text, edit.done) = (name.into(), true);
            }
        }
    };
    list.show_ui(ui, options).response
}

fn text_box(field: &Field, ui: &mut Ui, text: &mut String, edit: &mut Edit) -> Response {
    let input = match field.kind == Kind::Repeated {
        true => TextEdit::multiline(text).desired_rows(1),
        false => TextEdit::singleline(text),
    };
    let menu_width = if field.suggestions.is_empty() {
        0.0
    } else {
        40.0
    };
    let response = ui.add(
        input
            .hint_text(hint(field))
            .desired_width(FIELD_WIDTH - menu_width),
    );
    if response.lost_focus() {
        edit.done = true;
        edit.entered |= ui.input(|input| input.key_pressed(Key::Enter));
    }
    if !field.suggestions.is_empty() {
        let list = ComboBox::from_id_salt("usual")
            .width(0.0)
            .show_ui(ui, |ui| {
                ui.style_mut().wrap_mode = Some(TextWrapMode::Extend);
                for &suggestion in field.suggestions {
                    if ui
                        .selectable_label(text == suggestion, suggestion)
                        .clicked()
                    {
                        (*text, edit.done) = (suggestion.into(), true);
                    }
                }
            });
        let name = || WidgetInfo::labeled(Role::ComboBox, true, format!("Usual {}", field.key()));
        list.response
            .on_hover_text("The usual values")
            .widget_info(name);
    }
    response
}
