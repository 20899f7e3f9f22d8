//! Draws a figure in the window, with zoom, pan and a read-out under the pointer.

mod axes;
mod hover;
mod legend;
mod marks;
mod pane;
mod textures;

use eframe::egui::{Color32, Rect, Role, Sense, Ui, Vec2, WidgetInfo, vec2};

use self::axes::Margins;
pub use self::hover::tell;
use self::pane::Pane;
use evstat_analysis::figure::{Figure, Ink};

const HOW_TO_ZOOM: &str = match cfg!(target_os = "macos") {
    true => "Cmd+wheel or right-drag zooms, drag pans",
    false => "Ctrl+wheel or right-drag zooms, drag pans",
};

/// The ranges of x and y that are on screen.
type View = [[f64; 2]; 2];

/// The zoom of one figure, and what is kept of it from frame to frame.
#[derive(Default)]
pub struct Plot {
    panes: Vec<Option<Pane>>,
}

impl Plot {
    /// Draws all panels and the legend, without the title.
    pub fn show(&mut self, ui: &mut Ui, figure: &Figure, size: Vec2) {
        let (mut rect, whole) = ui.allocate_exact_size(size, Sense::hover());
        if !ui.is_rect_visible(rect) {
            return;
        }
        self.prepare(figure);
        let zoomed = self.panes.iter().flatten().any(Pane::is_zoomed);
        let hint = match zoomed {
            true => "Double-click to reset",
            false if whole.contains_pointer() => HOW_TO_ZOOM,
            false => "",
        };
        let (height, untold) = legend::show(ui, figure, rect, hint);
        rect.min.y += height;

        let columns = figure.columns.max(1);
        let rows = figure.panels.len().div_ceil(columns);
        let cell = rect.size() / vec2(columns as f32, rows as f32);
        // The panels of a column share their margins, so that their frames line up.
        let mut margins = vec![Margins::default(); columns];
        for (index, (panel, pane)) in figure.panels.iter().zip(&self.panes).enumerate() {
            if let (Some(panel), Some(pane)) = (panel, pane) {
                margins[index % columns].cover(ui, panel, pane.view(), cell);
            }
        }
        let mut moved = None;
        for (index, (panel, pane)) in figure.panels.iter().zip(&mut self.panes).enumerate() {
            let (Some(panel), Some(pane)) = (panel, pane) else {
                continue;
            };
            let place = vec2((index % columns) as f32, (index / columns) as f32);
            let cell = Rect::from_min_size(rect.min + place * cell, cell);
            let frame = pane.frame(panel, margins[index % columns].inside(cell));
            let before = pane.zoom;
            let shown = pane.show(ui, whole.id.with(index), panel, frame);
            if pane.zoom != before && panel.aspect.is_some() {
                moved = Some((pane.home(), pane.zoom));
            }
            axes::label(ui, panel, &shown.transform, cell, &margins[index % columns]);
            hover::show(ui, panel, pane.marks(), &shown, untold);
            shown.response.widget_info(|| {
                let name = format!("Plot of {} against {}", panel.y.label, panel.x.label);
                WidgetInfo::labeled(Role::Image, true, name)
            });
        }
        // Maps of one region, such as those before and after declustering, zoom together.
        if let Some((home, zoom)) = moved {
            let alike = self
                .panes
                .iter_mut()
                .flatten()
                .filter(|pane| pane.home() == home);
            alike.for_each(|pane| pane.zoom = zoom);
            ui.ctx().request_repaint();
        }
    }

    /// The figure with the ranges that are on screen.
    pub fn zoomed(&self, figure: &Figure) -> Figure {
        let mut figure = figure.clone();
        for (panel, pane) in figure.panels.iter_mut().zip(&self.panes) {
            if let (Some(panel), Some(zoom)) = (panel, pane.as_ref().and_then(|pane| pane.zoom)) {
                [panel.x.range, panel.y.range] = zoom.map(Some);
            }
        }
        figure
    }

    /// Takes over the zoom of a plot of an earlier state of the figure.
    pub fn zoom_as(&mut self, figure: &Figure, earlier: &Self) {
        self.prepare(figure);
        for panes in self.panes.iter_mut().zip(&earlier.panes) {
            if let (Some(pane), Some(earlier)) = panes {
                pane.zoom = earlier.zoom;
            }
        }
    }

    fn prepare(&mut self, figure: &Figure) {
        if self.panes.len() != figure.panels.len() {
            let panels = figure.panels.iter();
            self.panes = panels.map(|panel| panel.as_ref().map(Pane::new)).collect();
        }
    }
}

pub fn colour(ui: &Ui, ink: Ink) -> Color32 {
    let [red, green, blue] = ink.rgb(ui.visuals().dark_mode);
    Color32::from_rgb(red, green, blue)
}

#[cfg(test)]
mod tests;
