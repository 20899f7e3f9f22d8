//! The selected events as a table, which any column sorts.
//!
//! It scrolls by rows, since a scroll area's offset in single precision jumps at a million of them.

use std::sync::Arc;

use eframe::egui::{
    Align2, CursorIcon, FontId, Id, Rect, Role as WidgetRole, ScrollArea, Sense, Shape, Stroke,
    StrokeKind, Ui, UiBuilder, WidgetInfo, pos2, vec2,
};
use evstat_analysis::figure::Ink;
use evstat_catalog::Role;
use evstat_catalog::digits::trimmed;
use rayon::prelude::*;

use super::cut::Cut;
use super::latest::Latest;
use super::scene::Scene;
use super::tally::Tally;
use super::{Gestures, Linked};
use crate::gui::plot::colour;
use crate::gui::style::printable;

const ROW: f32 = 19.0;
const BAR: f32 = 12.0;
const FONT: FontId = FontId::proportional(13.0);
/// The columns that follow the time.
const LEADING: [Role; 4] = [Role::Magnitude, Role::Energy, Role::Size, Role::Depth];

#[derive(Clone, Copy, PartialEq)]
pub enum Column {
    Time,
    /// The middle of the event's channel.
    Energy,
    /// A column of the file.
    Own(usize),
}

/// A column, and whether its largest value comes first.
type Sorting = Option<(Column, bool)>;

#[derive(Default)]
pub struct Table {
    /// Each with its heading and width.
    columns: Vec<(Column, String, f32)>,
    sorting: Sorting,
    pub order: Latest<(u64, Sorting), Vec<u32>>,
    /// The first row in view.
    top: f64,
}

impl Column {
    fn all_of(scene: &Scene) -> Vec<(Self, String)> {
        let catalog = &scene.catalog;
        let mut own = Vec::from_iter(
            (0..catalog.table.columns.len()).filter(|&it| catalog.role_of(it) != Some(Role::Time)),
        );
        own.sort_by_key(|&column| {
            let role = catalog.role_of(column);
            let place = LEADING.iter().position(|&it| Some(it) == role);
            (role.is_none(), place.unwrap_or(LEADING.len()))
        });
        let time = scene.window.map(|_| (Self::Time, "Time".into()));
        let energy = scene.quantity(Cut::Energy).filter(|it| it.is_calibrated);
        let own = own.into_iter().map(|column| {
            let is_named = !catalog.table.columns[column].name.is_empty();
            let role = catalog.role_of(column).filter(|_| !is_named);
            (
                Self::Own(column),
                role.map_or(printable(&catalog.table.label(column)), |it| it.to_string()),
            )
        });
        time.into_iter()
            .chain(energy.map(|it| (Self::Energy, it.title())))
            .chain(own)
            .collect()
    }

    fn text(self, scene: &Scene, event: usize) -> String {
        let catalog = &scene.catalog;
        match self {
            Self::Time => scene.event_clock().time(scene.times()[event]),
            Self::Energy => trimmed(self.number(scene, event), 3),
            Self::Own(column) => {
                let cell = catalog.table.columns[column].text(catalog.rows()[event]);
                // The many digits of a computed value would push other columns out of sight.
                let is_long = cell.len() > 10
                    && cell.contains('.')
                    && catalog.role_of(column).is_some_and(|it| it != Role::Id);
                let number = cell.parse().ok().filter(|_| is_long);
                number.map_or_else(|| printable(&cell), |number| trimmed(number, 7))
            }
        }
    }

    /// NaN for a cell that is empty or text.
    fn number(self, scene: &Scene, event: usize) -> f64 {
        let catalog = &scene.catalog;
        match self {
            Self::Time => event as f64,
            Self::Energy => scene
                .quantity(Cut::Energy)
                .map_or(f64::NAN, |it| it.values[event].into()),
            Self::Own(column) => match catalog
                .role_of(column)
                .and_then(|role| catalog.values(role))
            {
                Some(values) => values[event],
                None => (catalog.table.columns[column]
                    .text(catalog.rows()[event])
                    .parse())
                .unwrap_or(f64::NAN),
            },
        }
    }
}

/// The selected events. Numbers come before text, whichever way they run.
fn sorted(scene: &Scene, tally: &Tally, sorting: Sorting) -> Vec<u32> {
    let selected = (0..).zip(&tally.fails).filter(|(_, failed)| **failed == 0);
    let events = Vec::from_iter(selected.map(|(event, _)| event));
    let Some((column, falls)) = sorting else {
        return events;
    };
    let keyed = |&event: &u32| (column.number(scene, event as usize), event);
    let mut keys: Vec<_> = events.par_iter().map(keyed).collect();
    let text = |event: u32| match column {
        Column::Own(own) => {
            scene.catalog.table.columns[own].text(scene.catalog.rows()[event as usize])
        }
        _ => "".into(),
    };
    keys.sort_by(|a, b| {
        let order = match (a.0.is_nan(), b.0.is_nan()) {
            (false, false) => a.0.total_cmp(&b.0),
            (true, true) => text(a.1).cmp(&text(b.1)),
            (first, second) => return first.cmp(&second),
        };
        if falls { order.reverse() } else { order }
    });
    keys.into_iter().map(|(_, event)| event).collect()
}

impl Table {
    pub fn show(&mut self, ui: &mut Ui, room: Rect, linked: &Linked<'_>, gestures: &mut Gestures) {
        let (scene, tally) = (Arc::clone(linked.scene), Arc::clone(linked.tally));
        let key = (tally.id, self.sorting);
        self.order
            .ask(ui.ctx(), key, move |key| sorted(&scene, &tally, key.1));
        if self.columns.is_empty() {
            self.measure(ui, linked.scene);
        }
        ui.painter()
            .rect_filled(room, 0.0, ui.visuals().extreme_bg_color);
        let body = room.with_max_x(room.right() - BAR);
        let width: f32 = self.columns.iter().map(|column| column.2).sum();
        let height = body.height() - if width > body.width() { BAR } else { 0.0 };
        let shown = ((height / ROW) as usize).saturating_sub(1);
        self.scroll(ui, room, shown);
        let mut inner = ui.new_child(UiBuilder::new().max_rect(body));
        ScrollArea::horizontal()
            .id_salt("event table")
            .auto_shrink(false)
            .show(&mut inner, |ui| {
                let (_, sheet) = ui.allocate_space(vec2(width.max(body.width()), height.max(0.0)));
                self.show_headings(ui, sheet);
                self.show_rows(ui, sheet, shown, linked, gestures);
            });
        let edge = Stroke::new(1.0, colour(ui, Ink::Grey).gamma_multiply(0.6));
        ui.painter()
            .rect_stroke(room, 0.0, edge, StrokeKind::Inside);
    }

    /// Fits each column to a sample of its cells.
    fn measure(&mut self, ui: &Ui, scene: &Scene) {
        let width = |text: String| {
            ui.painter()
                .layout_no_wrap(text, FONT, colour(ui, Ink::Plain))
                .size()
                .x
        };
        let events = (0..scene.catalog.len()).step_by(scene.catalog.len() / 30 + 1);
        let measured = Column::all_of(scene).into_iter().map(|(column, heading)| {
            let cells = events.clone().map(|event| width(column.text(scene, event)));
            let widest = cells.fold(width(heading.clone()) + 8.0, f32::max);
            (column, heading, widest + 14.0)
        });
        self.columns = measured.collect();
    }

    /// Follows the wheel and the bar, and draws the bar.
    fn scroll(&mut self, ui: &Ui, room: Rect, shown: usize) {
        let rows = self.order.done.as_ref().map_or(0, |done| done.1.len());
        let last = rows.saturating_sub(shown) as f64;
        if ui.rect_contains_pointer(room) {
            self.top -= f64::from(ui.input(|input| input.smooth_scroll_delta().y) / ROW);
        }
        let track = room
            .with_min_x(room.right() - BAR)
            .with_min_y(room.top() + ROW)
            .shrink(2.0);
        let length = (track.height() * shown as f32 / rows.max(1) as f32).max(24.0);
        let travel = (track.height() - length).max(1.0);
        let bar = ui.interact(
            track,
            Id::unique("event table bar"),
            Sense::click_and_drag(),
        );
        bar.widget_info(|| WidgetInfo::labeled(WidgetRole::ScrollBar, true, "Rows"));
        if let Some(pointer) = bar.interact_pointer_pos() {
            self.top = last * f64::from((pointer.y - track.top() - length / 2.0) / travel);
        }
        self.top = self.top.clamp(0.0, last);
        if last > 0.0 {
            let corner = track.min + vec2(0.0, travel * (self.top / last) as f32);
            let handle = Rect::from_min_size(corner, vec2(track.width(), length));
            ui.painter().rect_filled(handle, 4.0, colour(ui, Ink::Grey));
        }
    }

    fn show_headings(&mut self, ui: &Ui, sheet: Rect) {
        let (row, ink) = (
            sheet.with_max_y(sheet.top() + ROW),
            ui.visuals().strong_text_color(),
        );
        ui.painter()
            .rect_filled(row, 0.0, colour(ui, Ink::Grey).gamma_multiply(0.22));
        let mut left = sheet.left();
        for (index, (column, heading, width)) in self.columns.iter().enumerate() {
            let cell = row.with_min_x(left).with_max_x(left + width);
            left += width;
            let response = ui.interact(cell, Id::unique(("event column", index)), Sense::click());
            let name = format!("Sort by {heading}");
            response.widget_info(|| WidgetInfo::labeled(WidgetRole::Button, true, &name));
            let falls = self.sorting.filter(|it| it.0 == *column).map(|it| it.1);
            if response
                .on_hover_cursor(CursorIcon::PointingHand)
                .on_hover_text(name)
                .clicked()
            {
                (self.sorting, self.top) = (Some((*column, falls != Some(true))), 0.0);
            }
            let text = ui.painter().text(
                cell.right_center() - vec2(6.0, 0.0),
                Align2::RIGHT_CENTER,
                heading,
                FONT,
                ink,
            );
            if let Some(falls) = falls {
                let (at, down) = (
                    text.left_center() - vec2(7.0, 0.0),
                    if falls { 3.0 } else { -3.0 },
                );
                let corners = vec![
                    at + vec2(-4.0, -down),
                    at + vec2(4.0, -down),
                    at + vec2(0.0, down),
                ];
                ui.painter()
                    .add(Shape::convex_polygon(corners, ink, Stroke::NONE));
            }
        }
    }

    fn show_rows(
        &self,
        ui: &Ui,
        sheet: Rect,
        shown: usize,
        linked: &Linked<'_>,
        gestures: &mut Gestures,
    ) {
        let order = self.order.done.as_ref().map_or(&[][..], |done| &done.1);
        let events = order.iter().enumerate().skip(self.top as usize).take(shown);
        for (line, (place, &event)) in events.enumerate() {
            let (event, top) = (event as usize, sheet.top() + ROW * (line + 1) as f32);
            let row = sheet.with_min_y(top).with_max_y(top + ROW);
            let response = ui.interact(row, Id::unique(("event row", line)), Sense::hover());
            response.widget_info(|| {
                let cells = self
                    .columns
                    .iter()
                    .map(|column| column.0.text(linked.scene, event));
                WidgetInfo::labeled(WidgetRole::Row, true, Vec::from_iter(cells).join(", "))
            });
            if response.hovered() {
                gestures.pointed = Some(event);
            }
            if linked.pointed == Some(event) {
                ui.painter()
                    .rect_filled(row, 0.0, colour(ui, Ink::Orange).gamma_multiply(0.25));
            } else if place % 2 == 1 {
                ui.painter()
                    .rect_filled(row, 0.0, colour(ui, Ink::Grey).gamma_multiply(0.08));
            }
            let mut left = sheet.left();
            for (column, _, width) in &self.columns {
                let cell = row.with_min_x(left + 4.0).with_max_x(left + width);
                left += width;
                if ui.is_rect_visible(cell) {
                    let (at, text) = (
                        pos2(left - 6.0, row.center().y),
                        column.text(linked.scene, event),
                    );
                    ui.painter_at(cell).text(
                        at,
                        Align2::RIGHT_CENTER,
                        text,
                        FONT,
                        ui.visuals().text_color(),
                    );
                }
            }
        }
    }
}
