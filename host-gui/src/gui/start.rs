//! The start screen: a path, the examples and the recent files.

use anyhow::Result;
use eframe::egui::{Button, Grid, Label, RichText, ScrollArea, Ui};

use super::browse::PathBox;
use super::opened::{CATALOG_FIELDS, Choice};
use super::style;

const WIDTH: f32 = 640.0;
const EXAMPLES: [(&str, &str, &str); 3] = [
    (
        "crab",
        "Crab pulsar glitches",
        "23 glitches in 37 years. Did their rate change?",
    ),
    (
        "quakes",
        "Simulated earthquakes",
        "Mainshocks and aftershocks. Is the declustered catalog Poisson?",
    ),
    (
        "sky",
        "Simulated sky",
        "Arrival directions. Do they cluster?",
    ),
];

/// Returns the catalog that the user asks for.
pub fn show(ui: &mut Ui, path: &mut PathBox, recent: &[Choice]) -> Option<Result<Choice>> {
    let margin = ((ui.available_width() - WIDTH) / 2.0).max(0.0);
    let centred = |ui: &mut Ui| {
        ui.add_space(margin);
        ui.vertical(|ui| contents(ui, path, recent)).inner
    };
    ScrollArea::vertical()
        .auto_shrink(false)
        .show(ui, |ui| ui.horizontal_top(centred).inner)
        .inner
}

fn contents(ui: &mut Ui, path: &mut PathBox, recent: &[Choice]) -> Option<Result<Choice>> {
    let mut chosen = None;
    ui.set_max_width(WIDTH);
    ui.add_space(36.0);
    ui.label(RichText::new("evstat").size(40.0).strong());
    ui.label(
        RichText::new(
            "Are these events random at a steady rate, do they cluster, or did the rate change?",
        )
        .size(16.0),
    );
    ui.add_space(24.0);
    style::section(ui, "Your catalog");
    ui.label("Drop one file or several on this window, or give a path.");
    if path
        .show(ui, "Open file", rfd::FileDialog::pick_file)
        .is_some()
    {
        chosen = Some(Choice::files(&[path.path()]));
    }
    ui.add_space(20.0);
    style::section(ui, "Examples");
    Grid::new("examples").spacing([14.0, 8.0]).show(ui, |ui| {
        for (name, title, about) in EXAMPLES {
            if ui.add_sized([180.0, 28.0], Button::new(title)).clicked() {
                chosen = Some(Ok(Choice::example(name)));
            }
            ui.label(about);
            ui.end_row();
        }
    });
    if !recent.is_empty() {
        ui.add_space(20.0);
        style::section(ui, "Recent files");
    }
    for choice in recent {
        let files = choice.files.join("\n");
        let mut name = style::file_name(choice.files.first().map_or("", String::as_str));
        if choice.files.len() > 1 {
            name += &format!(" and {} more", choice.files.len() - 1);
        }
        ui.horizontal(|ui| {
            if ui.link(name).on_hover_text(&files).clicked() {
                chosen = Some(Ok(choice.clone()));
            }
            let flags = Vec::from_iter(CATALOG_FIELDS.iter().filter_map(|field| {
                let text = choice.flags.get(field.name).replace('\n', ", ");
                (!text.is_empty()).then(|| format!("{}: {text}", field.label))
            }))
            .join("; ");
            ui.add(Label::new(RichText::new(flags).weak()).truncate());
        });
    }
    chosen
}
