//! The look of the window, and of its messages.

use std::path::Path;

use eframe::egui::{
    self, Button, Color32, Context, Frame, Response, RichText, TextStyle, ThemePreference, Ui, vec2,
};

use super::names;
use super::settings::Theme;

/// The height of a row of a list or a form.
pub const ROW: f32 = 23.0;

/// The longest cell or name that is shown whole.
const SHOWN_CHARACTERS: usize = 48;

/// Larger text with more contrast than egui's own, as findings are read and not glanced at.
pub fn install(ctx: &Context) {
    // egui's own font lacks many signs that figures and files use.
    let mut fonts = egui::FontDefinitions::default();
    let fallback = egui::FontData::from_static(evstat_render::sheet::font());
    fonts.font_data.insert("fallback".into(), fallback.into());
    (fonts.families.values_mut()).for_each(|family| family.push("fallback".into()));
    ctx.set_fonts(fonts);
    ctx.all_styles_mut(|style| {
        for (kind, size) in [
            (TextStyle::Body, 14.0),
            (TextStyle::Button, 14.0),
            (TextStyle::Small, 11.5),
            (TextStyle::Heading, 20.0),
        ] {
            style
                .text_styles
                .insert(kind, egui::FontId::proportional(size));
        }
        style.spacing.item_spacing = vec2(8.0, 5.0);
        style.spacing.button_padding = vec2(7.0, 3.0);
        style.spacing.interact_size.y = 20.0;
        style.spacing.combo_height = 320.0;
        style.spacing.scroll = egui::style::ScrollStyle::solid();
        style.spacing.scroll.foreground_color = true;
        style.spacing.scroll.bar_width = 5.0;
        let visuals = &mut style.visuals;
        let (text, weak, edge) = if visuals.dark_mode {
            (215, 160, 70)
        } else {
            (30, 95, 205)
        };
        visuals.widgets.noninteractive.fg_stroke.color = Color32::from_gray(text);
        visuals.widgets.inactive.fg_stroke.color = Color32::from_gray(text);
        visuals.widgets.inactive.bg_stroke = egui::Stroke::new(1.0, Color32::from_gray(edge));
        visuals.hyperlink_color = match visuals.dark_mode {
            true => Color32::from_rgb(110, 190, 245),
            false => Color32::from_rgb(0, 98, 170),
        };
        visuals.weak_text_color = Some(Color32::from_gray(weak));
    });
}

pub fn set_theme(ctx: &Context, theme: Theme) {
    ctx.set_theme(match theme {
        Theme::System => ThemePreference::System,
        Theme::Light => ThemePreference::Light,
        Theme::Dark => ThemePreference::Dark,
    });
}

/// The text with the settings that it names as the window labels them.
pub fn spell(text: &str) -> String {
    evstat_catalog::message::respell(text, &|remedy| {
        let label = names::label(crate::command::FIELDS.get(remedy.setting)?);
        Some(
            match remedy
                .value
                .map(|value| names::of_value(remedy.setting, value))
            {
                Some(value) => format!("\u{201c}{label}: {value}\u{201d}"),
                None => format!("\u{201c}{label}\u{201d}"),
            },
        )
    })
}

/// An error with its causes, as a sentence.
pub fn sentence(error: &anyhow::Error) -> String {
    let text = spell(&format!("{error:#}"));
    let first_word = text.split(' ').next().unwrap_or_default();
    // A file's name keeps its case.
    match first_word.starts_with(|c: char| c.is_ascii_lowercase())
        && first_word.chars().all(char::is_alphabetic)
    {
        true => format!("{}{}.", text[..1].to_uppercase(), &text[1..]),
        false => format!("{text}."),
    }
}

/// Text from a file, cut to one short line.
pub fn printable(text: &str) -> String {
    let shown = text
        .chars()
        .take(SHOWN_CHARACTERS)
        .map(|c| if c.is_control() { ' ' } else { c });
    shown
        .chain(text.chars().nth(SHOWN_CHARACTERS).map(|_| '\u{2026}'))
        .collect()
}

pub fn file_name(path: &str) -> String {
    printable(
        &Path::new(path)
            .file_name()
            .map_or(path.into(), |name| name.to_string_lossy()),
    )
}

pub fn section(ui: &mut Ui, title: &str) {
    ui.label(RichText::new(title).size(16.0).strong());
}

pub fn subheading(ui: &mut Ui, title: &str) {
    ui.label(RichText::new(title.to_uppercase()).size(11.0).weak());
}

pub fn text_width(ui: &Ui, text: &str) -> f32 {
    let font = TextStyle::Body.resolve(ui.style());
    let galley = ui
        .painter()
        .layout_no_wrap(text.into(), font, Color32::PLACEHOLDER);
    galley.size().x
}

pub fn finding(ui: &mut Ui, text: &str) {
    finding_with(ui, text, |_| ());
}

/// A finding with buttons at its end. Its first sentence, the answer, stands out.
pub fn finding_with<T>(ui: &mut Ui, text: &str, buttons: impl FnOnce(&mut Ui) -> T) -> T {
    let is_end = |&(at, _): &(usize, &str)| text[at + 2..].starts_with(|c: char| !c.is_lowercase());
    let end = text.match_indices(". ").find(is_end);
    let (answer, rest) = text.split_at(end.map_or(text.len(), |(at, _)| at + 1));
    let mut job = egui::text::LayoutJob::default();
    for part in [
        RichText::new(answer).size(16.0).strong(),
        RichText::new(rest).size(13.5),
    ] {
        part.append_to(&mut job, ui.style(), Default::default(), egui::Align::Max);
    }
    tinted(ui, [0, 114, 178], |ui| beside(ui, job, buttons))
}

pub fn warning(ui: &mut Ui, text: &str) {
    warning_with(ui, text, |_| ());
}

/// A warning with a button at its end.
pub fn warning_with<T>(ui: &mut Ui, text: &str, button: impl FnOnce(&mut Ui) -> T) -> T {
    let text = RichText::new(format!("Warning: {text}")).size(13.0);
    tinted(ui, [230, 159, 0], |ui| beside(ui, text, button))
}

pub fn fault(ui: &mut Ui, text: &str) {
    tinted(ui, [213, 60, 0], |ui| {
        ui.add(egui::Label::new(RichText::new(text).strong()).wrap())
    });
}

pub fn fault_with<T>(ui: &mut Ui, text: &str, button: impl FnOnce(&mut Ui) -> T) -> T {
    tinted(ui, [213, 60, 0], |ui| {
        beside(ui, RichText::new(text).strong(), button)
    })
}

fn beside<T>(
    ui: &mut Ui,
    text: impl Into<egui::WidgetText>,
    button: impl FnOnce(&mut Ui) -> T,
) -> T {
    let row = ui.allocate_ui_with_layout(
        vec2(ui.available_width(), 0.0),
        egui::Layout::right_to_left(egui::Align::Min),
        |ui| {
            let pressed = button(ui);
            let has_button = ui.min_rect().height() >= 20.0;
            ui.vertical(|ui| {
                ui.add_space(if has_button { 3.0 } else { 0.0 });
                ui.label(text)
            });
            pressed
        },
    );
    row.inner
}

/// A remark with a button. Returns whether that was pressed.
pub fn prompt(ui: &mut Ui, text: &str, button: Option<&str>) -> bool {
    tinted(ui, [230, 159, 0], |ui| {
        let row = ui.horizontal_wrapped(|ui| {
            ui.strong(text);
            button.is_some_and(|button| ui.button(button).clicked())
        });
        row.inner
    })
}

fn tinted<T>(ui: &mut Ui, [red, green, blue]: [u8; 3], contents: impl FnOnce(&mut Ui) -> T) -> T {
    let fill = Color32::from_rgba_unmultiplied(red, green, blue, 38);
    let frame = Frame::new()
        .fill(fill)
        .corner_radius(5)
        .inner_margin(vec2(10.0, 7.0));
    let filled = |ui: &mut Ui| {
        ui.set_min_width(ui.available_width());
        contents(ui)
    };
    frame.show(ui, filled).inner
}

/// The button that starts a view's work.
pub fn action(ui: &mut Ui, title: &str, is_enabled: bool) -> Response {
    let button = Button::new(title).fill(ui.visuals().selection.bg_fill);
    ui.add_enabled(is_enabled, button.min_size([108.0, 0.0].into()))
}
