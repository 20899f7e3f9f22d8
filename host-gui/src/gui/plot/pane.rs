//! One panel on screen: its view, the gestures that change it, and its marks thinned to it.

use eframe::egui::{Id, Rect, Shape, Ui, UiBuilder, Vec2, vec2};
use egui_plot::{PlotBounds, PlotResponse, PlotTransform};

use super::marks::Drawn;
use super::{View, axes};
use evstat_analysis::figure::Panel;

pub struct Pane {
    home: View,
    pub zoom: Option<View>,
    /// One for each layer.
    marks: Vec<Drawn>,
    /// The view and the size in pixels that the marks were thinned to.
    thinned_to: Option<(View, Vec2)>,
}

impl Pane {
    pub fn new(panel: &Panel) -> Self {
        Self {
            home: panel.ranges(),
            zoom: None,
            marks: Vec::new(),
            thinned_to: None,
        }
    }

    pub fn home(&self) -> View {
        self.home
    }

    pub fn view(&self) -> View {
        self.zoom.unwrap_or(self.home)
    }

    pub fn is_zoomed(&self) -> bool {
        self.zoom.is_some()
    }

    pub fn marks(&self) -> &[Drawn] {
        &self.marks
    }

    /// All of `room`, or for a map as much as has its true shape.
    pub fn frame(&self, panel: &Panel, room: Rect) -> Rect {
        let Some(aspect) = panel.aspect else {
            return room;
        };
        let [width, height] = spans(self.home);
        let tallness = (aspect * height / width) as f32;
        let width = room.width().min(room.height() / tallness);
        // A sliver would show nothing, so its view grows instead.
        let size = vec2(width, width * tallness).max(room.size().min(Vec2::splat(80.0)));
        Rect::from_center_size(room.center(), size)
    }

    /// Follows the pointer, then draws the grid and the layers in the view that results.
    pub fn show(&mut self, ui: &mut Ui, id: Id, panel: &Panel, frame: Rect) -> PlotResponse<()> {
        // Reserved now, so that the box of a zoom lies on top.
        let painter = ui.painter_at(frame);
        let beneath = painter.add(Shape::Noop);
        let mut shown = self.interact(ui, id, panel, frame);
        let view = self.drawn_view(panel, frame);
        let flipped = view.map(|[from, to]| from > to);
        shown.transform = PlotTransform::new_with_invert_axis(frame, bounds(view), false, flipped);

        let pixels = frame.size() * ui.ctx().pixels_per_point();
        if self.thinned_to.replace((view, pixels)) != Some((view, pixels)) {
            self.marks.resize_with(panel.layers.len(), Drawn::default);
            for (drawn, layer) in self.marks.iter_mut().zip(&panel.layers) {
                drawn.update(ui.ctx(), &layer.mark, view, frame.size());
            }
        }
        let mut shapes = axes::backdrop(ui, panel, &shown.transform);
        for (drawn, layer) in self.marks.iter().zip(&panel.layers) {
            drawn.paint(ui, layer.ink, &shown.transform, &mut shapes);
        }
        painter.set(beneath, shapes);
        shown
    }

    /// The view, widened where a map's frame is of another shape.
    fn drawn_view(&self, panel: &Panel, frame: Rect) -> View {
        let view = self.view();
        let Some(aspect) = panel.aspect else {
            return view;
        };
        let [width, height] = spans(view);
        let excess = aspect * height / width * f64::from(frame.aspect_ratio());
        let widen = |[from, to]: [f64; 2], factor: f64| {
            let more = (to - from) * (factor.max(1.0) - 1.0) / 2.0;
            [from - more, to + more]
        };
        [widen(view[0], excess), widen(view[1], 1.0 / excess)]
    }

    fn interact(&mut self, ui: &mut Ui, id: Id, panel: &Panel, frame: Rect) -> PlotResponse<()> {
        let view = self.drawn_view(panel, frame);
        let flipped = view.map(|[from, to]| from > to);
        let mut plot = egui_plot::Plot::new(id)
            .id(id)
            .min_size(Vec2::splat(1.0))
            .width(frame.width())
            .height(frame.height())
            .invert_x(flipped[0])
            .invert_y(flipped[1])
            .show_axes(false)
            .show_grid(false)
            .show_background(false)
            .show_x(false)
            .show_y(false)
            .allow_scroll(false)
            .allow_double_click_reset(false);
        if let Some(aspect) = panel.aspect {
            plot = plot.data_aspect(aspect as f32);
        }
        let mut child = ui.new_child(UiBuilder::new().id_salt(id).max_rect(frame));
        let shown = plot.show(&mut child, |plot| plot.set_plot_bounds(bounds(view)));

        let (min, max) = (
            shown.transform.bounds().min(),
            shown.transform.bounds().max(),
        );
        let moved = [0, 1].map(|axis| match flipped[axis] {
            true => [max[axis], min[axis]],
            false => [min[axis], max[axis]],
        });
        let gesture = shown.response.dragged()
            || shown.response.drag_stopped()
            || (shown.response.contains_pointer()
                && ui.input(|input| input.zoom_delta_2d() != Vec2::splat(1.0)));
        if shown.response.double_clicked() {
            self.zoom = None;
        } else if gesture && moved != view && self.can_show(moved) {
            self.zoom = Some(moved);
        }
        shown
    }

    /// Not so narrow that the numbers run out of digits, nor so wide that the data are lost.
    fn can_show(&self, view: View) -> bool {
        (0..2).all(|axis| {
            let (span, home) = (spans(view)[axis], spans(self.home)[axis]);
            let least = (view[axis][0].abs().max(home) * 1e-13).min(home / 2.0);
            (least..=home * 1e3).contains(&span)
        })
    }
}

fn spans(view: View) -> [f64; 2] {
    view.map(|[from, to]| (to - from).abs())
}

fn bounds(view: View) -> PlotBounds {
    PlotBounds::from_min_max(
        view.map(|[from, to]| from.min(to)),
        view.map(|[from, to]| from.max(to)),
    )
}
