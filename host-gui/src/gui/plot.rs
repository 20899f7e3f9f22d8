//! Draws a figure in the window, with zoom, pan and a read-out under the pointer.

mod axes;
mod hover;
mod legend;
mod marks;
mod pane;
mod textures;

use eframe::egui::{
    Color32, CursorIcon, PointerButton, Rect, Role, Sense, Stroke, Ui, Vec2, WidgetInfo, vec2,
};

use self::axes::Margins;
use self::pane::{Gestures, Pane};
use evstat_analysis::figure::{Figure, Ink, Panel};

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
    /// The x at which the drag that is selecting began.
    anchor: Option<f64>,
}

impl Plot {
    /// Draws all panels and the legend, without the title.
    pub fn show(&mut self, ui: &mut Ui, figure: &Figure, size: Vec2) {
        let (mut rect, whole) = ui.allocate_exact_size(size, Sense::hover());
        if !ui.is_rect_visible(rect) {
            return;
        }
        self.prepare(figure, Pane::new);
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
        for (index, (panel, pane)) in figure.panels.iter().zip(&mut self.panes).enumerate() {
            let (Some(panel), Some(pane)) = (panel, pane) else {
                continue;
            };
            let place = vec2((index % columns) as f32, (index / columns) as f32);
            let cell = Rect::from_min_size(rect.min + place * cell, cell);
            let frame = pane.frame(panel, margins[index % columns].inside(cell));
            let shown = pane.show(ui, whole.id.with(index), panel, frame, Gestures::Explore);
            axes::label(ui, panel, &shown.transform, cell, &margins[index % columns]);
            hover::show(ui, panel, pane.marks(), &shown, untold);
            shown.response.widget_info(|| {
                let name = format!("Plot of {} against {}", panel.y.label, panel.x.label);
                WidgetInfo::labeled(Role::Image, true, name)
            });
        }
    }

    /// Draws the first panel as a compact timeline, with `selected` shaded. Returns the range of
    /// x that a drag has covered, in the frame in which it ends.
    pub fn select(
        &mut self,
        ui: &mut Ui,
        figure: &Figure,
        size: Vec2,
        selected: Option<[f64; 2]>,
    ) -> Option<[f64; 2]> {
        let (rect, whole) = ui.allocate_exact_size(size, Sense::hover());
        self.prepare(figure, Pane::low);
        let panel = figure.panels.first()?.as_ref()?;
        let pane = self.panes.first_mut()?.as_mut()?;
        let frame = Margins::of_timeline().inside(rect);
        let shown = pane.show(ui, whole.id.with(0), panel, frame, Gestures::Select);
        let (response, transform) = (&shown.response, &shown.transform);
        axes::label_x_ticks(ui, panel, transform, rect);
        response.widget_info(|| WidgetInfo::labeled(Role::Image, true, "Timeline"));

        let [start, end] = pane.home()[0];
        let x_at = |pointer| {
            let x = transform.value_from_position(frame.clamp(pointer)).x;
            x.clamp(start.min(end), start.max(end))
        };
        if response.drag_started_by(PointerButton::Primary) {
            self.anchor = ui.input(|input| input.pointer.press_origin()).map(x_at);
        }
        let pointer = response.interact_pointer_pos().map(x_at);
        let dragged = self.anchor.zip(pointer);
        let dragged = dragged.map(|(from, to)| [from.min(to), from.max(to)]);
        if !response.dragged() {
            self.anchor = None;
        }

        let span = transform.bounds().width();
        let label = |x| panel.x.scale.label(x, span);
        match (dragged, response.hover_pos()) {
            (Some([from, to]), _) => hover::tell(
                response,
                &[format!("{} to {}", label(from), label(to))],
                None,
            ),
            (None, Some(pointer)) => {
                ui.ctx().set_cursor_icon(CursorIcon::Text);
                hover::tell(response, &[label(x_at(pointer))], None);
            }
            (None, None) => {}
        }
        let on_screen = |range: [f64; 2]| range.map(|x| transform.position_from_point_x(x));
        if let Some(range) = dragged.or(selected) {
            shade(ui, frame, on_screen(range));
        }
        dragged.filter(|&range| {
            let [left, right] = on_screen(range);
            response.drag_stopped() && (right - left).abs() >= 2.0
        })
    }

    /// Takes over the zoom of a plot of an earlier state of the figure.
    pub fn zoom_as(&mut self, figure: &Figure, earlier: &Self) {
        self.prepare(figure, Pane::new);
        for panes in self.panes.iter_mut().zip(&earlier.panes) {
            if let (Some(pane), Some(earlier)) = panes {
                pane.zoom = earlier.zoom;
            }
        }
    }

    /// The figure with the ranges that are on screen.
    pub fn zoomed(&self, figure: &Figure) -> Figure {
        let mut figure = figure.clone();
        for (panel, pane) in figure.panels.iter_mut().zip(&self.panes) {
            if let (Some(panel), Some(view)) = (panel, pane.as_ref().and_then(|pane| pane.zoom)) {
                [panel.x.range, panel.y.range] = view.map(Some);
            }
        }
        figure
    }

    fn prepare(&mut self, figure: &Figure, pane: fn(&Panel) -> Pane) {
        if self.panes.len() != figure.panels.len() {
            let panels = figure.panels.iter();
            self.panes = panels.map(|panel| panel.as_ref().map(pane)).collect();
        }
    }
}

/// Tints the frame between two places, and veils the rest.
fn shade(ui: &Ui, frame: Rect, edges: [f32; 2]) {
    let painter = ui.painter_at(frame);
    let [left, right] = edges.map(|x| x.clamp(frame.left() - 2.0, frame.right() + 2.0));
    let veil = ui.visuals().extreme_bg_color.gamma_multiply(0.7);
    let accent = colour(ui, Ink::Orange);
    painter.rect_filled(frame.with_max_x(left), 0.0, veil);
    painter.rect_filled(frame.with_min_x(right), 0.0, veil);
    let between = frame.with_min_x(left).with_max_x(right);
    painter.rect_filled(between, 0.0, accent.gamma_multiply(0.15));
    for x in [left, right] {
        painter.vline(x, frame.y_range(), Stroke::new(1.5, accent));
    }
}

fn colour(ui: &Ui, ink: Ink) -> Color32 {
    let [red, green, blue] = ink.rgb(ui.visuals().dark_mode);
    Color32::from_rgb(red, green, blue)
}

#[cfg(test)]
mod tests;
