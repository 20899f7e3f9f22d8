//! The widget that edits one setting.

use eframe::egui::{
    Button, ComboBox, Context, Id, Key, Response, Role, TextEdit, TextWrapMode, Ui, WidgetInfo,
};
use evstat_catalog::setting::{Field, Kind};

use super::{Edit, ON};
use crate::gui::names::{self, OpenChoice};
use crate::gui::style;

/// Puts the cursor in this setting's field when that is next shown.
pub fn focus(ctx: &Context, field: &Field) {
    ctx.data_mut(|data| data.insert_temp(focus_id(field), true));
    ctx.request_repaint();
}

fn focus_id(field: &Field) -> Id {
    Id::unique(("focus", field.name))
}

fn takes_focus(ui: &Ui, field: &Field) -> bool {
    ui.data_mut(|data| data.remove_temp::<bool>(focus_id(field)).is_some())
}

pub fn explain(field: &Field, ui: &mut Ui) {
    ui.set_max_width(340.0);
    ui.label(style::spell(field.help));
    if let Some(how) = field.automatic {
        ui.label(format!("If empty: {}.", style::spell(how)));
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
        _ => names::example(field.name).unwrap_or_default().into(),
    }
}

fn open_choice(field: &Field) -> Option<OpenChoice> {
    names::open_choice(field.name).filter(|_| !field.suggestions.is_empty())
}

pub fn is_list(field: &Field) -> bool {
    !field.choices.is_empty() || open_choice(field).is_some()
}

/// One setting, while it is shown.
pub struct Editor<'a> {
    pub field: &'a Field,
    pub text: &'a mut String,
    pub edit: &'a mut Edit,
    pub width: f32,
}

impl Editor<'_> {
    pub fn show(mut self, ui: &mut Ui) -> Response {
        if self.field.kind == Kind::Switch {
            let mut is_on = !self.text.is_empty();
            let response = ui.checkbox(&mut is_on, "");
            *self.text = if is_on { ON.into() } else { String::new() };
            self.edit.done |= response.changed();
            return response;
        }
        match open_choice(self.field) {
            Some(choice) => self.open_list(ui, &choice),
            None if self.field.choices.is_empty() => ui.horizontal(|ui| self.text_box(ui)).inner,
            None => self.closed_list(ui),
        }
    }

    fn list(
        &mut self,
        ui: &mut Ui,
        shown: &str,
        options: impl FnOnce(&mut Self, &mut Ui),
    ) -> Response {
        let list = ComboBox::from_id_salt("choice").width(self.width);
        let list = list.truncate().selected_text(shown);
        let bounded = |ui: &mut Ui| {
            ui.set_max_width(self.width);
            list.show_ui(ui, |ui| {
                ui.style_mut().wrap_mode = Some(TextWrapMode::Extend);
                options(self, ui);
            })
        };
        let response = ui.scope(bounded).inner.response;
        if takes_focus(ui, self.field) {
            eframe::egui::Popup::open_id(ui.ctx(), response.id.with("popup"));
        }
        response
    }

    fn choose(&mut self, value: &str) {
        (*self.text, self.edit.done) = (value.into(), true);
    }

    fn closed_list(&mut self, ui: &mut Ui) -> Response {
        let field = self.field;
        let shown = match self.text.is_empty() {
            true => hint(field),
            false => self.text.clone(),
        };
        self.list(ui, names::of_value(field.name, &shown), |editor, ui| {
            let unset = field.automatic.filter(|_| field.default.is_none());
            let unset = unset.map(|how| ("", "automatic", how));
            let full = |&(name, help)| (name, names::of_value(field.name, name), help);
            for (value, title, help) in unset.into_iter().chain(field.choices.iter().map(full)) {
                let mut option = ui.selectable_label(shown == value || shown == title, title);
                if !help.is_empty() {
                    option = option.on_hover_text(style::spell(help.trim()));
                }
                if option.clicked() {
                    editor.choose(value);
                }
            }
        })
    }

    /// A value that the field does not suggest for this catalog is disabled.
    fn open_list(&mut self, ui: &mut Ui, choice: &OpenChoice) -> Response {
        let (field, [other, name]) = (self.field, choice.other);
        let entries = [&[("", choice.unset)], choice.values].concat();
        let listed = entries.iter().find(|(value, _)| value == self.text);
        let id = Id::unique(("other", ui.next_auto_id()));
        let was_asked = ui.data(|data| data.get_temp(id)).unwrap_or(false);
        let shown = listed.filter(|_| !was_asked).map_or(other, |entry| entry.1);
        let mut asks = None;
        let response = self.list(ui, shown, |editor, ui| {
            for &(value, title) in &entries {
                let applies = value.is_empty() || field.suggestions.contains(&value);
                let option = ui.add_enabled(applies, Button::selectable(shown == title, title));
                let lack = "It needs magnitudes, which the catalog lacks.";
                if option.on_disabled_hover_text(lack).clicked() {
                    editor.choose(value);
                    asks = Some(false);
                }
            }
            if ui.selectable_label(shown == other, other).clicked() && shown != other {
                editor.choose("");
                asks = Some(true);
            }
        });
        let mut is_typed = asks.unwrap_or(was_asked);
        if asks.unwrap_or(shown == other) {
            let input = TextEdit::singleline(self.text).hint_text(name);
            let input = ui.add(input.desired_width(self.width.min(190.0)));
            input.widget_info(|| WidgetInfo::labeled(Role::TextInput, true, name));
            if asks.is_some() {
                input.request_focus();
            }
            is_typed = input.has_focus() || self.text.is_empty();
            self.note_end(ui, &input);
        }
        ui.data_mut(|data| data.insert_temp(id, is_typed));
        response
    }

    fn note_end(&mut self, ui: &Ui, input: &Response) {
        if input.lost_focus() {
            self.edit.done = true;
            self.edit.entered |= ui.input(|input| input.key_pressed(Key::Enter));
        }
    }

    fn text_box(&mut self, ui: &mut Ui) -> Response {
        let field = self.field;
        let input = match field.kind == Kind::Repeated {
            true => TextEdit::multiline(self.text).desired_rows(1),
            false => TextEdit::singleline(self.text),
        };
        let has_menu = !field.suggestions.is_empty();
        let width = self.width - if has_menu { 40.0 } else { 0.0 };
        let response = ui.add(input.hint_text(hint(field)).desired_width(width));
        if takes_focus(ui, field) {
            response.request_focus();
            response.scroll_to_me(None);
        }
        self.note_end(ui, &response);
        if has_menu {
            let list = ComboBox::from_id_salt("usual").width(0.0);
            let list = list.show_ui(ui, |ui| {
                ui.style_mut().wrap_mode = Some(TextWrapMode::Extend);
                for &value in field.suggestions {
                    if ui.selectable_label(self.text == value, value).clicked() {
                        self.choose(value);
                    }
                }
            });
            let name =
                || WidgetInfo::labeled(Role::ComboBox, true, format!("Usual {}", field.key()));
            let list = list.response.on_hover_text("The usual values");
            list.widget_info(name);
        }
        response
    }
}
