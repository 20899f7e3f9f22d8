//! A report on screen.

use std::sync::Arc;

use eframe::egui::{self, Label, RichText, ScrollArea, Ui, vec2};

use super::answer::Answer;
use super::export::{Content, Export};
use super::plot::Plot;
use super::{style, table};
use evstat_analysis::figure::Figure;
use evstat_analysis::report::{Block, Report};

/// A figure gets at least this width, if there is room.
const FIGURE_WIDTH: f32 = 470.0;
/// And each of its panels this.
const PANEL_WIDTH: f32 = 360.0;

pub struct Page {
    pub answer: Arc<Answer>,
    /// Its report, which names the window's fields.
    shown: Arc<Report>,
    /// One for each figure.
    plots: Vec<Plot>,
}

impl Page {
    pub fn new(answer: Answer) -> Self {
        let plots = answer
            .report
            .figures()
            .iter()
            .map(|_| Plot::default())
            .collect();
        Self {
            shown: answer.report.spelled(&style::spell).into(),
            answer: answer.into(),
            plots,
        }
    }

    /// Takes over the zoom of an earlier page of the same figures.
    pub fn zoom_as(&mut self, earlier: &Self) {
        let plots = self.plots.iter_mut().zip(self.answer.report.figures());
        for ((plot, figure), earlier) in plots.zip(&earlier.plots) {
            plot.zoom_as(figure, earlier);
        }
    }

    /// Shows the finding, then the numbers beside the main figure, then the other figures.
    pub fn show(&mut self, ui: &mut Ui, export: &mut Option<Export>) {
        let area = ScrollArea::vertical()
            .id_salt(self.answer.words.first())
            .auto_shrink(false);
        if let Some(content) = area.show(ui, |ui| self.contents(ui)).inner {
            *export = Some(Export::new(self.answer.clone(), content));
        }
    }

    /// Returns what the user asks to export.
    fn contents(&mut self, ui: &mut Ui) -> Option<Content> {
        let report = self.shown.clone();
        let (blocks, figures) = (report.blocks(), report.figures());
        let lead = blocks
            .iter()
            .position(|block| matches!(block, Block::Finding(_)));
        if let Some(Block::Finding(text)) = lead.map(|lead| &blocks[lead]) {
            style::finding(ui, text);
        }
        for warning in report.warnings() {
            style::warning(ui, warning.text());
        }
        ui.add_space(4.0);
        let others = (0..blocks.len()).filter(|&index| Some(index) != lead);
        let show_text = |ui: &mut Ui| {
            others.fold(None, |chosen, index| {
                block(ui, index, &blocks[index]).or(chosen)
            })
        };

        let half = ui.available_width() / 2.0;
        let fits = |&index: &usize| figures[index].columns as f32 * PANEL_WIDTH <= half;
        let mut waiting: Vec<_> = (0..figures.len()).collect();
        let is_split =
            half >= FIGURE_WIDTH && waiting.iter().any(fits) && !table::has_difference(&report);
        let chosen = match is_split {
            false => show_text(ui),
            true => ui.columns_const(|[left, right]| {
                let text = left.vertical(show_text);
                let mut chosen = text.inner;
                while let Some(place) = waiting.iter().position(fits) {
                    chosen = self.figure(right, waiting.remove(place)).or(chosen);
                    if right.cursor().top() + 150.0 > text.response.rect.bottom() {
                        break;
                    }
                }
                chosen
            }),
        };
        self.rows_of_figures(ui, waiting).or(chosen)
    }

    /// A figure of several columns takes a row. Small ones move up to fill one.
    fn rows_of_figures(&mut self, ui: &mut Ui, mut waiting: Vec<usize>) -> Option<Content> {
        let answer = self.answer.clone();
        let is_small = |index: &usize| answer.report.figures()[*index].columns == 1;
        let most = ((ui.available_width() / FIGURE_WIDTH) as usize).clamp(1, 3);
        let mut chosen = None;
        while let Some(first) = waiting.first() {
            let (row, columns) = match is_small(first) {
                true => (
                    waiting
                        .iter()
                        .copied()
                        .filter(is_small)
                        .take(most)
                        .collect(),
                    most,
                ),
                false => (vec![*first], 1),
            };
            waiting.retain(|index| !row.contains(index));
            ui.separator();
            ui.columns(columns, |places| {
                for (place, index) in places.iter_mut().zip(row) {
                    chosen = self.figure(place, index).or(chosen);
                }
            });
        }
        chosen
    }

    fn figure(&mut self, ui: &mut Ui, index: usize) -> Option<Content> {
        let figure = &self.answer.report.figures()[index];
        let title = Label::new(RichText::new(&figure.title).strong()).truncate();
        let sides = egui::Sides::new().shrink_left();
        let (_, export) = sides.show(
            ui,
            |ui| ui.add(title),
            |ui| ui.small_button("Export figure"),
        );
        let size = vec2(ui.available_width(), height(figure, ui.available_width()));
        ui.push_id(index, |ui| {
            match ui.is_rect_visible(egui::Rect::from_min_size(ui.cursor().min, size)) {
                true => self.plots[index].show(ui, figure, size),
                false => drop(ui.allocate_space(size)),
            }
        });
        export
            .on_hover_text("Save it as SVG, PNG or PDF")
            .clicked()
            .then_some(Content::Figure(index))
    }
}

fn height(figure: &Figure, width: f32) -> f32 {
    let rows = figure.panels.len().div_ceil(figure.columns.max(1)) as f32;
    match figure.columns {
        0 | 1 => (width * 0.64).min(440.0) * rows.sqrt(),
        columns => (width / columns as f32 * 0.8).min(400.0) * rows,
    }
}

fn block(ui: &mut Ui, index: usize, block: &Block) -> Option<Content> {
    match block {
        Block::Heading(text) => ui.weak(text),
        Block::Finding(text) => ui.strong(text),
        Block::Paragraph(text) => ui.label(text),
        Block::Code(text) => ui.monospace(text),
        Block::Table(grid) => {
            ScrollArea::horizontal()
                .id_salt(index)
                .show(ui, |ui| table::show(ui, grid));
            let export = ui
                .small_button("Export table")
                .on_hover_text("Save it as CSV");
            ui.add_space(4.0);
            return export.clicked().then_some(Content::Table(index));
        }
    };
    None
}
