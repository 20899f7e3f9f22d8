//! The table that compares the sources. A heading sorts it, and a name opens its source.

use std::collections::HashMap;

use eframe::egui::{Align, Button, Frame, Label, Layout, RichText, ScrollArea, Ui, vec2};
use evstat_analysis::figure::Ink;
use evstat_analysis::report::{Block, Grid};

use super::list::List;
use crate::gui::export::{Content, Export};
use crate::gui::page::{Asks, Page};
use crate::gui::{plot, style};

const NAME_WIDTH: f32 = 160.0;
const NUMBER_WIDTH: f32 = 78.0;
const ADJUSTED: &str = "Adjusted";
/// The level of the analyses, which run with their usual settings.
const LEVEL: f64 = 0.05;

/// What the terse headings mean.
const GLOSSARY: [(&str, &str); 12] = [
    (
        "CV",
        "The waits' standard deviation over their mean: 1 by chance, less if they are regular, more if they come in bursts",
    ),
    ("Changes", "How many changes of rate the events need"),
    ("p", "The p-value of this source alone, over all its tests"),
    (
        ADJUSTED,
        "That p-value after Holm's adjustment for the number of sources",
    ),
    (
        "Dispersion",
        "The variance of counts in intervals over their mean: 1 by chance",
    ),
    (
        "Largest z",
        "The largest departure of Ripley's K from chance, in standard deviations",
    ),
    (
        "ln B",
        "The natural logarithm of the Bayes factor for a change",
    ),
    ("Amplitude", "The relative amplitude of the best period"),
    (
        "Weibull",
        "The shape of a Weibull law of the waits: 1 by chance",
    ),
    ("Serial", "The rank correlation of each wait with the next"),
    (
        "Forward",
        "The rank correlation of an event's size with the wait after it",
    ),
    (
        "Backward",
        "The rank correlation of an event's size with the wait before it",
    ),
];

#[derive(Default)]
pub struct Ranking {
    /// The column, and whether it descends. With none, the order is the report's.
    order: Option<(usize, bool)>,
}

fn number(cell: &str) -> Option<f64> {
    cell.trim_start_matches(['<', '='])
        .replace(',', "")
        .parse()
        .ok()
}

impl Ranking {
    /// Returns the name of the source that the user clicks.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        page: &Page,
        list: &List,
        asks: &mut Asks,
    ) -> Option<String> {
        let blocks = page.answer.report.blocks();
        for block in blocks {
            match block {
                Block::Finding(text) => style::finding(ui, text),
                Block::Heading(text) => {
                    // The bar has the file's name.
                    let counts = text.split_once(": ").map_or(&**text, |(_, rest)| rest);
                    ui.weak(style::spell(counts).replace('\n', ". "));
                }
                _ => {}
            }
        }
        page.show_warnings(ui, &[], asks);
        let (index, grid) = blocks
            .iter()
            .enumerate()
            .find_map(|(index, block)| match block {
                Block::Table(grid) => Some((index, grid)),
                _ => None,
            })?;
        ui.horizontal(|ui| {
            if ui.small_button("Export table").clicked() {
                asks.export = Some(Export::new(page.answer.clone(), Content::Table(index)));
            }
            ui.weak("Click a name to open that source, or a heading to sort by it.");
        });
        self.show_grid(ui, grid, &list.found().collect())
    }

    fn show_grid(
        &mut self,
        ui: &mut Ui,
        grid: &Grid,
        titles: &HashMap<&str, &str>,
    ) -> Option<String> {
        let (headings, rows) = grid.rows().split_first()?;
        let mut rows = Vec::from_iter(rows.iter().filter(|row| titles.contains_key(&*row[0])));
        if let Some((column, descends)) = self.order.filter(|order| order.0 < headings.len()) {
            rows.sort_by(|a, b| {
                let [a, b] = [&a[column], &b[column]];
                let [x, y] =
                    [a, b].map(|cell| number(cell).filter(|_| grid.is_right_aligned(column)));
                let order = x.zip(y).map_or_else(|| a.cmp(b), |(x, y)| x.total_cmp(&y));
                // A missing number comes last either way.
                (x.is_none().cmp(&y.is_none())).then(if descends { order.reverse() } else { order })
            });
        }
        ui.spacing_mut().item_spacing = vec2(6.0, 0.0);
        cells(ui, grid, headings, |ui, column, text| {
            self.show_heading(ui, column, text)
        });
        let adjusted = headings.iter().position(|heading| heading == ADJUSTED);
        let mut clicked = None;
        let area = ScrollArea::vertical().id_salt("ranking").auto_shrink(false);
        area.show_rows(ui, style::ROW, rows.len(), |ui, shown| {
            for (place, row) in shown.clone().zip(&rows[shown]) {
                let p = adjusted.and_then(|column| number(&row[column]));
                let fill = match p.is_some_and(|p| p <= LEVEL) {
                    true => plot::colour(ui, Ink::Vermilion).gamma_multiply(0.17),
                    false => {
                        (ui.visuals().text_color()).gamma_multiply(0.05 * (1 - place % 2) as f32)
                    }
                };
                let cell = |ui: &mut Ui, column, text: &str| match column {
                    0 => {
                        clicked = ui
                            .link(titles[text])
                            .clicked()
                            .then(|| text.into())
                            .or(clicked.take())
                    }
                    _ => drop(ui.add(Label::new(style::spell(text)).truncate())),
                };
                Frame::new()
                    .fill(fill)
                    .show(ui, |ui| cells(ui, grid, row, cell));
            }
        });
        clicked
    }

    fn show_heading(&mut self, ui: &mut Ui, column: usize, text: &str) {
        let own = self.order.filter(|order| order.0 == column);
        let arrow = own.map_or(
            "",
            |(_, descends)| if descends { " \u{25be}" } else { " \u{25b4}" },
        );
        let title = RichText::new(format!("{text}{arrow}")).strong();
        let mut heading = ui.add(Button::new(title).frame(false));
        if let Some((_, meaning)) = GLOSSARY.iter().find(|(name, _)| *name == text) {
            heading = heading.on_hover_text(*meaning);
        }
        if heading.clicked() {
            self.order = Some((column, own.is_some_and(|(_, descends)| !descends)));
        }
    }
}

/// Lays out one row. The last column takes what is left.
fn cells(ui: &mut Ui, grid: &Grid, row: &[String], mut show: impl FnMut(&mut Ui, usize, &str)) {
    ui.horizontal(|ui| {
        ui.style_mut().wrap_mode = Some(eframe::egui::TextWrapMode::Truncate);
        for (column, text) in row.iter().enumerate() {
            let (width, layout) = match grid.is_right_aligned(column) {
                true => (NUMBER_WIDTH, Layout::right_to_left(Align::Center)),
                false => {
                    ui.add_space(if column == 0 { 4.0 } else { 12.0 });
                    let width = if column == 0 {
                        NAME_WIDTH
                    } else {
                        ui.available_width().max(40.0)
                    };
                    (width, Layout::left_to_right(Align::Center))
                }
            };
            ui.allocate_ui_with_layout(vec2(width, style::ROW), layout, |ui| {
                ui.set_min_size(vec2(width, style::ROW));
                show(ui, column, text);
            });
        }
    });
}
