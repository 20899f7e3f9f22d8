//! What the plots of the Events view share: a frame with axes, a heading, and the drag of a range.

use eframe::egui::{
    Align, Align2, Color32, FontId, Id, Label, Layout, PointerButton, Pos2, Rect, Response,
    RichText, Role, Sense, Stroke, StrokeKind, Ui, UiBuilder, Vec2, WidgetInfo, pos2, vec2,
};
use evstat_analysis::figure::ticks::Tick;
use evstat_analysis::figure::{Ink, Scale};

use crate::gui::plot::colour;

/// The height of a plot's heading, and that of the ticks below its frame.
pub const HEADING: f32 = 26.0;
pub const FOOT: f32 = 19.0;
pub const FONT: FontId = FontId::proportional(12.0);
/// A shorter drag is a slip of the hand.
pub const LEAST_DRAG: f32 = 3.0;

/// A frame on screen, and the ranges of x and y that it shows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Chart {
    pub frame: Rect,
    pub ranges: [[f64; 2]; 2],
}

/// The frame of a plot in `room`, with `left` for the ticks of y.
pub fn frame_in(room: Rect, left: f32) -> Rect {
    let size = room.size() - vec2(left, HEADING + FOOT);
    Rect::from_min_size(
        (room.min + vec2(left, HEADING)).round(),
        size.floor().max(Vec2::splat(8.0)),
    )
}

/// Makes a frame answer to the pointer, under a name for screen readers.
pub fn sense(ui: &Ui, frame: Rect, name: &str) -> Response {
    let response = ui.interact(frame, Id::unique(("events", name)), Sense::click_and_drag());
    response.widget_info(|| WidgetInfo::labeled(Role::Image, true, name));
    response
}

/// The row above a plot: `right` is laid out from the right, and `left` gets what remains.
pub fn heading(ui: &mut Ui, room: Rect, right: impl FnOnce(&mut Ui), left: impl FnOnce(&mut Ui)) {
    let row = room.with_max_y(room.top() + HEADING - 3.0);
    let builder = UiBuilder::new().max_rect(row);
    let mut ui = ui.new_child(builder.layout(Layout::right_to_left(Align::Center)));
    ui.spacing_mut().item_spacing.x = 5.0;
    ui.spacing_mut().button_padding = vec2(5.0, 2.0);
    right(&mut ui);
    ui.with_layout(Layout::left_to_right(Align::Center), left);
}

/// Says how to use a plot, in as many whole sentences as there is room for.
pub fn hint(ui: &mut Ui, text: &str) {
    let ends = text
        .match_indices(". ")
        .map(|(at, _)| at + 1)
        .chain([text.len()]);
    let fitting = ends.filter(|&end| width_of(ui, &text[..end]) < ui.available_width());
    if let Some(end) = fitting.max() {
        ui.add(Label::new(RichText::new(&text[..end]).font(FONT).weak()).truncate());
    }
}

/// Writes on a patch of the plot's ground, and returns the patch.
pub fn tag(ui: &Ui, at: Pos2, align: Align2, text: String, ink: Color32) -> Rect {
    let galley = ui.painter().layout_no_wrap(text, FONT, ink);
    let place = align.anchor_size(at, galley.size());
    let patch = place.expand2(vec2(3.0, 1.0));
    ui.painter().rect_filled(
        patch,
        3.0,
        ui.visuals().extreme_bg_color.gamma_multiply(0.8),
    );
    ui.painter().galley(place.min, galley, ink);
    patch
}

pub fn width_of(ui: &Ui, text: &str) -> f32 {
    ui.painter()
        .layout_no_wrap(text.into(), FONT, Color32::PLACEHOLDER)
        .size()
        .x
}

/// The factor by which the wheel or a pinch magnifies in this frame.
pub fn magnification(response: &Response) -> f64 {
    let factor =
        (response.ctx).input(|it| it.zoom_delta() * (0.005 * it.smooth_scroll_delta().y).exp());
    if response.hovered() {
        factor.into()
    } else {
        1.0
    }
}

/// Whether a drag with a button that always pans is under way.
pub fn is_panned(response: &Response) -> bool {
    response.dragged_by(PointerButton::Secondary) || response.dragged_by(PointerButton::Middle)
}

impl Chart {
    pub fn span(&self, axis: usize) -> f64 {
        self.ranges[axis][1] - self.ranges[axis][0]
    }

    /// Far points are drawn in, as the screen's coordinates have few digits.
    pub fn at(&self, point: [f64; 2]) -> Pos2 {
        let [x, y] = [0, 1].map(|axis| {
            ((point[axis] - self.ranges[axis][0]) / self.span(axis)).clamp(-1e3, 1e3) as f32
        });
        self.frame.lerp_inside(vec2(x, 1.0 - y))
    }

    pub fn x_at(&self, x: f64) -> f32 {
        self.at([x, 0.0]).x
    }

    pub fn value(&self, at: Pos2) -> [f64; 2] {
        let share = (at - self.frame.min) / self.frame.size();
        let shares = [share.x, 1.0 - share.y];
        [0, 1].map(|axis| self.ranges[axis][0] + f64::from(shares[axis]) * self.span(axis))
    }

    pub fn ticks(&self, ui: &Ui, axis: usize, scale: Scale) -> Vec<Tick> {
        let room = |label: &str| {
            f64::from(if axis == 0 {
                width_of(ui, label) + 14.0
            } else {
                20.0
            })
        };
        scale.spaced_ticks(self.ranges[axis], self.frame.size()[axis].into(), room)
    }

    pub fn ground(&self, ui: &Ui) {
        ui.painter()
            .rect_filled(self.frame, 0.0, ui.visuals().extreme_bg_color);
    }

    /// Draws the grid, the frame, and the ticks of x and y.
    pub fn axes(&self, ui: &Ui, [across, up]: [Vec<Tick>; 2]) {
        let (painter, frame, ink) = (ui.painter(), self.frame, ui.visuals().text_color());
        let faint = |strength| Stroke::new(1.0, colour(ui, Ink::Grey).gamma_multiply(strength));
        for tick in across {
            let x = self.x_at(tick.at);
            painter.vline(x, frame.y_range(), faint(0.18));
            painter.vline(x, frame.bottom()..=frame.bottom() + 3.0, faint(1.0));
            if x + width_of(ui, &tick.label) / 2.0 < frame.right() + 6.0 {
                painter.text(
                    pos2(x, frame.bottom() + 4.0),
                    Align2::CENTER_TOP,
                    tick.label,
                    FONT,
                    ink,
                );
            }
        }
        for tick in up {
            let y = self.at([0.0, tick.at]).y;
            painter.hline(frame.x_range(), y, faint(0.18));
            painter.text(
                pos2(frame.left() - 4.0, y),
                Align2::RIGHT_CENTER,
                tick.label,
                FONT,
                ink,
            );
        }
        painter.rect_stroke(frame, 0.0, faint(0.6), StrokeKind::Inside);
    }

    /// A bar from the bottom of the frame, with a gap beside it if it is wide enough.
    pub fn bar(&self, [from, to]: [f64; 2], height: f64) -> Rect {
        let (left, corner) = (self.x_at(from), self.at([to, height]));
        let gap = if corner.x - left > 7.0 { 1.0 } else { 0.0 };
        let top = corner.y.min(self.frame.bottom() - 1.0);
        Rect::from_x_y_ranges(
            left.round()..=corner.x.round() - gap,
            top..=self.frame.bottom(),
        )
        .intersect(self.frame)
    }

    /// Marks the range of a cut, unless it is open at both ends.
    pub fn shade(&self, ui: &Ui, range: [f64; 2]) {
        if range.iter().all(|end| end.is_infinite()) {
            return;
        }
        let (painter, accent) = (ui.painter_at(self.frame), colour(ui, Ink::Orange));
        let [left, right] = range.map(|end| self.x_at(end));
        let between = self.frame.with_min_x(left).with_max_x(right);
        painter.rect_filled(
            between.intersect(self.frame),
            0.0,
            accent.gamma_multiply(0.1),
        );
        for x in [left, right] {
            painter.vline(x, self.frame.y_range(), Stroke::new(1.5, accent));
        }
    }
}

/// The drag of a range of x. One that starts on an end of the present range moves that end.
#[derive(Default)]
pub struct RangeDrag {
    anchor: Option<f64>,
}

impl RangeDrag {
    /// The range that is dragged, and whether the drag ends in this frame.
    pub fn follow(
        &mut self,
        response: &Response,
        chart: &Chart,
        present: [f64; 2],
    ) -> Option<([f64; 2], bool)> {
        let x_at = |pointer| chart.value(chart.frame.clamp(pointer))[0];
        let grabbed =
            |at: Pos2| (0..2).find(|&side| (chart.x_at(present[side]) - at.x).abs() < 4.0);
        if let Some(pointer) = response.hover_pos() {
            response.ctx.set_cursor_icon(match grabbed(pointer) {
                Some(_) => eframe::egui::CursorIcon::ResizeHorizontal,
                None => eframe::egui::CursorIcon::Crosshair,
            });
        }
        if response.drag_started_by(PointerButton::Primary) {
            let origin = response.ctx.input(|input| input.pointer.press_origin());
            self.anchor = origin.map(|at| grabbed(at).map_or(x_at(at), |side| present[1 - side]));
        }
        let ends = self.anchor.zip(response.interact_pointer_pos().map(x_at));
        if !response.dragged() {
            self.anchor = None;
        }
        // Escape ends a drag while the button is still down.
        let is_done = response.drag_stopped() && response.ctx.input(|it| it.pointer.any_released());
        let (from, to) = ends?;
        let is_wide = (chart.x_at(from) - chart.x_at(to)).abs() >= LEAST_DRAG;
        is_wide.then_some(([from.min(to), from.max(to)], is_done))
    }
}
