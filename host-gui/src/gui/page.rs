//! A report on screen: the answer, its warnings, the figures and then the numbers.

mod gallery;

use std::sync::Arc;

use eframe::egui::{Align, CollapsingHeader, Layout, ScrollArea, Ui, UiBuilder};

use super::answer::Answer;
use super::export::{Content, Export};
use super::remedy::Remedy;
use super::{cards, names, style, table};
use evstat_analysis::figure::Figure;
use evstat_analysis::report::{Block, Report};
use evstat_catalog::setting::Field;
use gallery::Gallery;

/// Further warnings fold away, or they would push the figures out of sight.
const MOST_WARNINGS: usize = 2;
/// Longer lines are hard to read.
const TEXT_WIDTH: f32 = 1100.0;

/// What the user asks for on a page, and the page cannot do itself.
#[derive(Default)]
pub struct Asks {
    pub export: Option<Export>,
    pub remedy: Option<Remedy>,
    /// The command whose view to show.
    pub evidence: Option<&'static str>,
    /// The import preview.
    pub columns: bool,
}

pub struct Page {
    pub answer: Arc<Answer>,
    /// Its report, which names the window's fields.
    shown: Arc<Report>,
    gallery: Gallery,
    /// In place of the first finding.
    status: Option<String>,
}

impl Page {
    pub fn new(answer: Answer) -> Self {
        let answer = Arc::new(answer);
        Self {
            shown: answer
                .report
                .spelled(&|text| names::written_out(&style::spell(text)))
                .into(),
            gallery: Gallery::new(answer.clone()),
            answer,
            status: None,
        }
    }

    /// Takes over the zoom of an earlier page of the same figures.
    pub fn zoom_as(&mut self, earlier: &Self) {
        self.gallery.zoom_as(&earlier.gallery);
    }

    /// Shows an earlier state: a sentence for the finding, and a figure for each of the report's.
    /// With none, it shows the report again.
    pub fn rewind(&mut self, state: Option<(String, Vec<Figure>)>) {
        let (status, figures) = state.unzip();
        self.status = status;
        self.gallery.draw_instead(figures);
    }

    /// A warning's button may set the view's `fields`.
    pub fn show(&mut self, ui: &mut Ui, fields: &[Field], asks: &mut Asks) {
        if self.gallery.show_enlarged(ui, &mut asks.export) {
            return;
        }
        let (report, height) = (self.shown.clone(), ui.available_height());
        let area = ScrollArea::vertical().id_salt(self.answer.words.first());
        area.auto_shrink(false).show(ui, |ui| {
            let top = ui.cursor().top();
            let is_finding = |block: &Block| matches!(block, Block::Finding(_));
            let lead = report.blocks().iter().position(is_finding);
            asks.evidence = cards::show(ui, report.cards(), false).or(asks.evidence);
            let wants_numbers = lead.is_some_and(|lead| self.show_lead(ui, lead, fields, asks));
            self.show_warnings(ui, fields, asks);
            // The tables are the answer of a report without a finding, and of a failed cross-check.
            let numbers_first = lead.is_none() || table::has_difference(&report);
            if numbers_first {
                self.show_numbers(ui, lead, asks);
            }
            let left = height - (ui.cursor().top() - top);
            self.gallery.show(ui, [left, height], &mut asks.export);
            if wants_numbers {
                ui.scroll_to_cursor(Some(Align::Min));
            }
            if !numbers_first {
                self.show_numbers(ui, lead, asks);
            }
        });
    }

    /// Shows the first finding. Returns whether the user asks for the numbers.
    fn show_lead(&self, ui: &mut Ui, lead: usize, fields: &[Field], asks: &mut Asks) -> bool {
        let blocks = [&self.answer.report, &*self.shown].map(|report| &report.blocks()[lead]);
        let [Block::Finding(own), Block::Finding(text)] = blocks else {
            return false;
        };
        let has_figures = !self.shown.figures().is_empty();
        let link = |ui: &mut Ui| has_figures && ui.link("Numbers \u{2193}").clicked();
        if !self.shown.cards().is_empty() {
            let row = ui.available_rect_before_wrap();
            let end = UiBuilder::new()
                .max_rect(row)
                .layout(Layout::right_to_left(Align::Min));
            CollapsingHeader::new("The verdict in full").show(ui, |ui| ui.label(text));
            return link(&mut ui.new_child(end));
        }
        // A finding offers choices, which only the user can make.
        let remedy = Remedy::of(own, fields, &[]).map(|remedy| Remedy {
            values: Vec::new(),
            ..remedy
        });
        style::finding_with(ui, self.status.as_ref().unwrap_or(text), |ui| {
            let wants_numbers = link(ui);
            asks.remedy = remedy.filter(|it| it.button(ui)).or(asks.remedy.take());
            wants_numbers
        })
    }

    pub fn show_warnings(&self, ui: &mut Ui, fields: &[Field], asks: &mut Asks) {
        let warnings = self.answer.report.warnings().iter();
        let mut warnings =
            Vec::from_iter(warnings.zip(self.shown.warnings()).map(|(own, shown)| {
                (
                    shown.text(),
                    Remedy::of(own.text(), fields, &self.answer.words),
                )
            }));
        // Those that one click mends come first.
        warnings.sort_by_key(|(_, remedy)| remedy.as_ref().is_none_or(|it| it.values.is_empty()));
        let mut show = |ui: &mut Ui, warnings: &[(&str, Option<Remedy>)]| {
            for (text, remedy) in warnings {
                let button = |ui: &mut Ui| remedy.clone().filter(|remedy| remedy.button(ui));
                asks.remedy = style::warning_with(ui, text, button).or(asks.remedy.take());
            }
        };
        let (first, rest) = warnings.split_at(match warnings.len() {
            count if count <= MOST_WARNINGS + 1 => count,
            _ => MOST_WARNINGS,
        });
        show(ui, first);
        if !rest.is_empty() {
            let header = CollapsingHeader::new(format!("{} more warnings", rest.len()));
            header
                .id_salt("warnings")
                .show_unindented(ui, |ui| show(ui, rest));
        }
    }

    /// Every block but the `lead`.
    fn show_numbers(&self, ui: &mut Ui, lead: Option<usize>, asks: &mut Asks) {
        if !self.shown.figures().is_empty() {
            ui.add_space(6.0);
            ui.separator();
            style::section(ui, "The numbers");
        }
        for (index, block) in self.shown.blocks().iter().enumerate() {
            if Some(index) != lead && show_block(ui, index, block) {
                asks.export = Some(Export::new(self.answer.clone(), Content::Table(index)));
            }
        }
    }
}

/// Returns whether the user asks to export it.
fn show_block(ui: &mut Ui, index: usize, block: &Block) -> bool {
    if let Block::Table(grid) = block {
        let area = ScrollArea::horizontal().id_salt(index);
        area.show(ui, |ui| table::show(ui, grid));
        let export = ui.small_button("Export table");
        ui.add_space(6.0);
        return export.on_hover_text("Save it as CSV").clicked();
    }
    ui.scope(|ui| {
        ui.set_max_width(ui.available_width().min(TEXT_WIDTH));
        match block {
            Block::Heading(text) => drop(ui.weak(text)),
            Block::Finding(text) => drop(ui.strong(text)),
            Block::Paragraph(text) => drop(ui.label(text)),
            Block::Code(text) => drop(ui.monospace(text)),
            Block::Table(_) => {}
        }
    });
    false
}
