//! A report's table on screen.

use eframe::egui::{Align, Color32, Frame, Label, Layout, RichText, Slider, TextStyle, Ui, vec2};

use evstat_analysis::report::{Block, Grid, Report};

const GAP: f32 = 12.0;
const MARGIN: f32 = 4.0;
/// The last column wraps to fit, down to this width.
const NARROWEST_WRAP: f32 = 90.0;
/// A longer table is shown in pages, which keeps a frame quick.
const PAGE: usize = 50;

/// Marks a row in which the two ends disagree.
pub const DIFFERENT: &str = "DIFFERENT";

/// Whether the report has a table of differences, whose long numbers need the whole width.
pub fn has_difference(report: &Report) -> bool {
    report.blocks().iter().any(|block| match block {
        Block::Table(grid) => grid
            .full_rows()
            .nth(1)
            .is_some_and(|row| row.contains(&DIFFERENT)),
        _ => false,
    })
}

pub fn show(ui: &mut Ui, grid: &Grid) {
    let rows = chosen_rows(ui, grid);
    let widths = widths(ui, &rows);
    ui.spacing_mut().item_spacing = vec2(GAP, 0.0);
    for (number, row) in rows.into_iter().enumerate() {
        let is_heading = number == 0 && grid.has_headings();
        let stripe = ui
            .visuals()
            .text_color()
            .gamma_multiply(if number % 2 == 0 { 0.05 } else { 0.0 });
        let cells = |ui: &mut Ui| {
            for (column, (cell, &width)) in row.into_iter().zip(&widths).enumerate() {
                let side = if grid.is_right_aligned(column) {
                    Align::Max
                } else {
                    Align::Min
                };
                let text = match cell {
                    DIFFERENT => RichText::new(cell)
                        .color(Color32::WHITE)
                        .background_color(Color32::from_rgb(190, 50, 0)),
                    _ => RichText::new(cell),
                };
                ui.allocate_ui_with_layout(vec2(width, 0.0), Layout::top_down(side), |ui| {
                    ui.set_width(width);
                    ui.add(Label::new(if is_heading { text.strong() } else { text }).wrap());
                });
            }
        };
        Frame::new()
            .fill(stripe)
            .inner_margin(vec2(MARGIN, 2.0))
            .show(ui, |ui| ui.horizontal_top(cells));
    }
}

/// The headings, and the page that the user turns to.
fn chosen_rows<'a>(ui: &mut Ui, grid: &'a Grid) -> Vec<Vec<&'a str>> {
    let headings = usize::from(grid.has_headings());
    let pages = grid.rows().len().saturating_sub(headings).div_ceil(PAGE);
    let mut page = 1;
    if pages > 1 {
        let id = ui.next_auto_id().with("page");
        page = ui.data(|data| data.get_temp(id)).unwrap_or(1).min(pages);
        ui.add(
            Slider::new(&mut page, 1..=pages)
                .prefix("page ")
                .text(format!("of {pages}")),
        );
        ui.data_mut(|data| data.insert_temp(id, page));
    }
    let body = grid
        .full_rows()
        .skip(headings + (page - 1) * PAGE)
        .take(PAGE);
    grid.full_rows().take(headings).chain(body).collect()
}

fn widths(ui: &Ui, rows: &[Vec<&str>]) -> Vec<f32> {
    let font = TextStyle::Body.resolve(ui.style());
    let mut widths = Vec::new();
    for row in rows {
        widths.resize(row.len(), 0f32);
        for (width, &cell) in widths.iter_mut().zip(row) {
            let text = ui
                .painter()
                .layout_no_wrap(cell.into(), font.clone(), Color32::PLACEHOLDER);
            *width = width.max(text.size().x.ceil() + 1.0);
        }
    }
    if let Some((last, others)) = widths.split_last_mut() {
        let taken: f32 = others.iter().map(|width| width + GAP).sum();
        *last = last.min((ui.available_width() - taken - 2.0 * MARGIN).max(NARROWEST_WRAP));
    }
    widths
}
