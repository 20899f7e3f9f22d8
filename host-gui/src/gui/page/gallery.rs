//! A page's figures, in rows or one alone.

use std::sync::Arc;

use eframe::egui::{Key, Label, Rect, RichText, Sides, Ui, vec2};
use evstat_analysis::figure::Figure;

use crate::gui::answer::Answer;
use crate::gui::export::{Content, Export};
use crate::gui::plot::Plot;

/// A figure gets at least this width, if there is room.
const FIGURE_WIDTH: f32 = 450.0;
const GUTTER: f32 = 28.0;
const LEAST_HEIGHT: f32 = 260.0;
/// What a figure's title and caption take.
const TRIMMINGS: f32 = 72.0;

pub struct Gallery {
    answer: Arc<Answer>,
    instead: Option<Vec<Figure>>,
    /// One for each figure.
    plots: Vec<Plot>,
    enlarged: Option<usize>,
}

impl Gallery {
    pub fn new(answer: Arc<Answer>) -> Self {
        Self {
            plots: Vec::from_iter(answer.report.figures().iter().map(|_| Plot::default())),
            answer,
            instead: None,
            enlarged: None,
        }
    }

    fn figures(&self) -> &[Figure] {
        (self.instead.as_deref()).unwrap_or(self.answer.report.figures())
    }

    /// Fresh plots, as a plot keeps the marks that it has thinned.
    fn plots_zoomed_as(&self, earlier: &[Plot]) -> Vec<Plot> {
        let plot = |(index, figure)| {
            let mut plot = Plot::default();
            if let Some(earlier) = earlier.get::<usize>(index) {
                plot.zoom_as(figure, earlier);
            }
            plot
        };
        self.figures().iter().enumerate().map(plot).collect()
    }

    pub fn zoom_as(&mut self, earlier: &Self) {
        self.plots = self.plots_zoomed_as(&earlier.plots);
        self.enlarged = earlier.enlarged.filter(|&index| index < self.plots.len());
    }

    pub fn draw_instead(&mut self, figures: Option<Vec<Figure>>) {
        self.instead = figures.filter(|figures| figures.len() == self.plots.len());
        self.plots = self.plots_zoomed_as(&self.plots);
    }

    /// Returns whether a figure is enlarged, and has taken all the room.
    pub fn show_enlarged(&mut self, ui: &mut Ui, export: &mut Option<Export>) -> bool {
        let Some(index) = self.enlarged else {
            return false;
        };
        let height = (ui.available_height() - TRIMMINGS).max(100.0);
        self.show_figure(ui, index, height, export);
        let has_dialog = ui.memory(|memory| memory.top_modal_layer().is_some());
        if !has_dialog && ui.input(|input| input.key_pressed(Key::Escape)) {
            self.enlarged = None;
        }
        true
    }

    /// A figure of several columns takes a row, and small ones move up to fill one. The first row
    /// fits what is `left` of the screen if it can, and no row is taller than the `screen`.
    pub fn show(&mut self, ui: &mut Ui, [left, screen]: [f32; 2], export: &mut Option<Export>) {
        let answer = self.answer.clone();
        let figures = answer.report.figures();
        let is_small = |index: &usize| figures[*index].columns <= 1;
        let mut waiting = Vec::from_iter(0..figures.len());
        let most = ((ui.available_width() / FIGURE_WIDTH) as usize).clamp(1, 3);
        let mut room = left;
        while let Some(first) = waiting.first() {
            let mut row = match is_small(first) {
                true => Vec::from_iter(waiting.iter().copied().filter(is_small)),
                false => vec![*first],
            };
            // The main figure gets half the width, and four are better as pairs than as three and one.
            let is_pair = *first == 0 || row.len() == 4;
            row.truncate(if is_pair { most.min(2) } else { most });
            waiting.retain(|index| !row.contains(index));
            let width = ui.available_width() / row.len() as f32;
            let heights = row.iter().map(|&index| heights(&figures[index], width));
            let [least, best] = heights.fold([0.0; 2], |a, b| [b[0].max(a[0]), b[1].max(a[1])]);
            ui.add_space(8.0);
            let height = best.min(room - TRIMMINGS).max(least);
            let usual = std::mem::replace(&mut ui.spacing_mut().item_spacing.x, GUTTER);
            ui.columns(row.len(), |places| {
                for (place, index) in places.iter_mut().zip(row) {
                    place.spacing_mut().item_spacing.x = usual;
                    place.vertical(|ui| self.show_figure(ui, index, height, export));
                }
            });
            ui.spacing_mut().item_spacing.x = usual;
            room = screen;
        }
    }

    fn show_figure(&mut self, ui: &mut Ui, index: usize, height: f32, export: &mut Option<Export>) {
        let figures = self.instead.as_deref();
        let figure = &figures.unwrap_or(self.answer.report.figures())[index];
        let (plot, is_enlarged) = (&mut self.plots[index], self.enlarged.is_some());
        let title = Label::new(RichText::new(&figure.title).strong()).truncate();
        let buttons = |ui: &mut Ui| {
            let export = ui.small_button("Export figure");
            let size = match is_enlarged {
                true => ui.button("Back to all figures"),
                false => ui.small_button("Enlarge"),
            };
            (export.on_hover_text("Save it as PDF, SVG or PNG"), size)
        };
        let sides = Sides::new().shrink_left();
        let (_, (save, resize)) = sides.show(ui, |ui| ui.add(title), buttons);
        let size = vec2(ui.available_width(), height);
        ui.push_id(index, |ui| {
            match ui.is_rect_visible(Rect::from_min_size(ui.cursor().min, size)) {
                true => plot.show(ui, figure, size),
                false => drop(ui.allocate_space(size)),
            }
        });
        ui.label(RichText::new(figure.caption()).size(12.5).weak());
        if save.clicked() {
            let zoomed = plot.zoomed(&self.answer.report.figures()[index]);
            *export = Some(Export::new(self.answer.clone(), Content::Figure(index)).zoomed(zoomed));
        }
        if resize.clicked() {
            self.enlarged = (!is_enlarged).then_some(index);
        }
    }
}

/// The least height at which a figure of this width is legible, and the best.
fn heights(figure: &Figure, width: f32) -> [f32; 2] {
    let columns = figure.columns.max(1);
    let rows = figure.panels.len().div_ceil(columns) as f32;
    let panel = (width / columns as f32 * 0.72).min(600.0);
    [LEAST_HEIGHT.max(150.0 * rows), panel * rows]
}
