//! The choices for a figure that is saved, and a preview of it.

use std::sync::Arc;

use eframe::egui::{
    Checkbox, ColorImage, ComboBox, Image, TextureHandle, TextureOptions, Ui, vec2,
};
use evstat_analysis::figure::{Figure, Mark, Panel};
use evstat_render::sheet::{self, Print};

use crate::gui::job::Job;
use crate::gui::style;

/// The usual widths of a journal's page, in millimetres.
const WIDTHS: [(&str, Option<f64>); 3] = [
    ("As in reports", None),
    ("One column, 88 mm", Some(88.0)),
    ("Two columns, 180 mm", Some(180.0)),
];
const PREVIEW: [f32; 2] = [600.0, 280.0];

#[derive(Clone, Copy, PartialEq)]
struct Choices {
    print: Print,
    is_zoomed: bool,
    panel: Option<usize>,
}

pub struct FigureOptions {
    whole: Arc<Figure>,
    /// None unless it differs.
    zoomed: Option<Arc<Figure>>,
    choices: Choices,
    previewed: Option<Choices>,
    job: Option<Job<ColorImage>>,
    preview: Option<TextureHandle>,
}

impl FigureOptions {
    pub fn new(whole: Figure) -> Self {
        Self {
            whole: whole.into(),
            zoomed: None,
            choices: Choices {
                print: Print::default(),
                is_zoomed: false,
                panel: None,
            },
            previewed: None,
            job: None,
            preview: None,
        }
    }

    pub fn offer_zoomed(&mut self, zoomed: Figure) {
        let ranges =
            |figure: &Figure| Vec::from_iter(figure.panels.iter().flatten().map(Panel::ranges));
        self.choices.is_zoomed = ranges(&zoomed) != ranges(&self.whole);
        self.zoomed = self.choices.is_zoomed.then(|| zoomed.into());
    }

    pub fn is_busy(&self) -> bool {
        self.job.is_some()
    }

    /// The figure as it is to be saved.
    pub fn chosen(&self) -> (Figure, Print) {
        let zoomed = self.zoomed.as_ref().filter(|_| self.choices.is_zoomed);
        let figure = zoomed.unwrap_or(&self.whole);
        let panel = (self.choices.panel).and_then(|index| figure.panels.get(index)?.clone());
        let figure = match panel {
            Some(panel) => Figure::new(figure.name, &figure.title, panel),
            None => Figure::clone(figure),
        };
        (figure, self.choices.print)
    }

    pub fn show(&mut self, ui: &mut Ui) {
        let choices = &mut self.choices;
        ui.horizontal(|ui| {
            ui.label("Width");
            for (title, width) in WIDTHS {
                ui.radio_value(&mut choices.print.millimetres, width, title);
            }
        });
        ui.horizontal(|ui| {
            ui.checkbox(&mut choices.print.has_title, "With the title");
            let zoom = Checkbox::new(&mut choices.is_zoomed, "As zoomed");
            let zoom = ui.add_enabled(self.zoomed.is_some(), zoom);
            zoom.on_disabled_hover_text("The figure is not zoomed.");
            let panels = self.whole.panels.iter().enumerate();
            let panels = panels.filter_map(|(index, panel)| Some((index, panel.as_ref()?)));
            let mut entries = vec![(None, "All panels".to_owned())];
            for (place, (index, panel)) in panels.enumerate() {
                entries.push((Some(index), format!("{}: {}", place + 1, name(panel))));
            }
            if entries.len() > 2 {
                let label = ui.label("Panel");
                let shown = entries.iter().find(|entry| entry.0 == choices.panel);
                let list = ComboBox::from_id_salt("panel").width(240.0);
                let list = list.selected_text(shown.map_or("", |entry| &entry.1));
                let list = list.show_ui(ui, |ui| {
                    for (index, title) in &entries {
                        ui.selectable_value(&mut choices.panel, *index, title);
                    }
                });
                list.response.labelled_by(label.id);
            }
        });
        self.show_preview(ui);
    }

    fn show_preview(&mut self, ui: &mut Ui) {
        if let Some(image) = Job::finished(&mut self.job) {
            let load = |image| {
                ui.ctx()
                    .load_texture("preview", image, TextureOptions::LINEAR)
            };
            self.preview = image.ok().map(load);
        }
        if self.previewed.replace(self.choices) != Some(self.choices) {
            let (figure, print) = self.chosen();
            let room = PREVIEW.map(|points| points * ui.ctx().pixels_per_point());
            self.job = Some(Job::start(ui.ctx(), "Drawing", move |_| {
                let (size, pixels) = sheet::preview(&figure, print, room)?;
                Ok(ColorImage::from_rgba_premultiplied(size, &pixels))
            }));
        }
        let (rect, _) =
            ui.allocate_exact_size(vec2(PREVIEW[0], PREVIEW[1]), eframe::egui::Sense::hover());
        if let Some(preview) = &self.preview {
            let size = preview.size_vec2() / ui.ctx().pixels_per_point();
            let corner = (rect.center() - size / 2.0).round();
            Image::new(preview).paint_at(ui, eframe::egui::Rect::from_min_size(corner, size));
        }
    }
}

/// What tells a panel from its neighbours: its caption, or else its axes.
fn name(panel: &Panel) -> String {
    let caption = panel.layers.last().and_then(|layer| match &layer.mark {
        Mark::Text(_, text) => Some(text.clone()),
        _ => None,
    });
    let axes = [&*panel.y.label, &*panel.x.label];
    let axes = Vec::from_iter(axes.into_iter().filter(|label| !label.is_empty()));
    style::printable(&caption.unwrap_or(axes.join(" against ")))
}
