//! The map of the Earth or the sky, on which a drag cuts an area.

mod camera;
mod canvas;
mod key;
mod picture;
pub mod symbols;
mod tools;

use std::sync::Arc;

use eframe::egui::{
    Color32, ComboBox, PointerButton, Pos2, Rect, Response, Shape, Stroke, Ui, pos2,
};
use evstat_analysis::figure::Ink;

use super::chart::{self, Chart};
use super::latest::Latest;
use super::scene::Places;
use super::tally::Brush;
use super::{Gestures, Linked, figures};
use crate::gui::plot::{colour, tell};
use camera::{Camera, Globe};
use picture::{Picture, Request};
use symbols::Hue;
use tools::{Sketch, Tool};

#[derive(Default)]
pub struct Map {
    /// The ranges that hold every event.
    home: Option<[[f64; 2]; 2]>,
    zoom: Option<Camera>,
    hue: Option<Hue>,
    sketch: Sketch,
    pub picture: Latest<Request, Picture>,
}

impl Map {
    pub fn show(&mut self, ui: &mut Ui, room: Rect, linked: &Linked<'_>, gestures: &mut Gestures) {
        let Some(places) = &linked.scene.places else {
            return;
        };
        let (above_key, globe) = (
            room.with_max_y(room.bottom() - key::HEIGHT),
            Globe::of(places),
        );
        let frame = match globe {
            Globe::Earth => chart::frame_in(above_key, 52.0),
            Globe::Sky => chart::frame_in(
                above_key.with_max_y(above_key.bottom() + chart::FOOT - 2.0),
                0.0,
            ),
        };
        let response = chart::sense(ui, frame, "Map");
        let home = *self
            .home
            .get_or_insert_with(|| globe.around(places.points.iter()));
        let chart = self.navigate(&response, globe, home);
        let hue = self.hue.or(Hue::all_of(linked.scene).first().copied());

        let (scene, tally, ctx) = (
            Arc::clone(linked.scene),
            Arc::clone(linked.tally),
            ui.ctx().clone(),
        );
        let request = Request::new(ui, &chart, tally.id, hue);
        self.picture.ask(ui.ctx(), request, move |request| {
            Picture::new(&ctx, request, &scene, &tally)
        });
        chart.ground(ui);
        let painter = ui.painter_at(frame);
        // Until the new picture is ready, the last one moves with the view.
        if let Some((drawn, picture)) = &self.picture.done {
            let [[left, right], [bottom, top]] = drawn.ranges;
            let place = Rect::from_min_max(chart.at([left, top]), chart.at([right, bottom]));
            let whole = Rect::from_min_max(Pos2::ZERO, pos2(1.0, 1.0));
            painter.image(picture.texture.id(), place, whole, Color32::WHITE);
            key::show(
                ui,
                room.with_min_y(room.bottom() - key::HEIGHT)
                    .with_min_x(frame.left()),
                linked,
                hue,
                picture.radii,
            );
        }
        if globe == Globe::Earth {
            let [north, south] = [90.0, -90.0].map(|pole| chart.at([0.0, pole]).y);
            for beyond in [frame.with_max_y(north), frame.with_min_y(south)] {
                painter.rect_filled(beyond, 0.0, ui.visuals().panel_fill);
            }
        }
        key::label_map(ui, &chart, globe);

        let drawn = self.sketch.follow(ui, &response, &chart, globe);
        let stroke = Stroke::new(2.0, colour(ui, Ink::Green));
        let areas = drawn
            .as_ref()
            .map_or(linked.areas, |it| std::slice::from_ref(&it.0));
        for piece in areas
            .iter()
            .flat_map(|area| globe.pieces(&area.outline(), &chart))
        {
            let line = Vec::from_iter(piece.into_iter().map(|point| chart.at(point)));
            painter.add(Shape::line(
                line.clone(),
                Stroke::new(4.0, ui.visuals().extreme_bg_color),
            ));
            painter.add(Shape::line(line, stroke));
        }
        if let Some(point) = linked
            .pointed
            .map(|event| places.points[event])
            .filter(|it| !it[0].is_nan())
        {
            let at = chart.at(globe.nearest_copy(point.map(f64::from), &chart));
            painter.circle_stroke(at, 9.0, Stroke::new(4.0, ui.visuals().extreme_bg_color));
            painter.circle_stroke(at, 9.0, Stroke::new(2.0, colour(ui, Ink::Plain)));
        }
        match drawn {
            Some((area, is_done)) => gestures.brush = Some((Brush::Area(area), is_done)),
            None => self.hover(&response, &chart, linked, places, gestures),
        }
        self.show_heading(ui, room, &chart, linked, hue, gestures);
    }

    fn navigate(&mut self, response: &Response, globe: Globe, home: [[f64; 2]; 2]) -> Chart {
        let frame = response.rect;
        if response.double_clicked() && self.sketch.tool != Tool::Polygon {
            self.zoom = None;
        }
        let mut camera = self
            .zoom
            .unwrap_or_else(|| Camera::fitting(globe, home, frame));
        let factor = chart::magnification(response);
        if let Some(pointer) = response.hover_pos().filter(|_| factor != 1.0) {
            camera.magnify(frame, pointer, factor);
            self.zoom = Some(camera);
        }
        let is_held = self.sketch.tool == Tool::Pan && response.dragged_by(PointerButton::Primary);
        if is_held || chart::is_panned(response) {
            camera.pan(frame, response.drag_delta());
            self.zoom = Some(camera);
        }
        camera.chart(frame)
    }

    fn hover(
        &self,
        response: &Response,
        chart: &Chart,
        linked: &Linked<'_>,
        places: &Places,
        gestures: &mut Gestures,
    ) {
        let Some(pointer) = response.hover_pos().filter(|_| !response.dragged()) else {
            return;
        };
        let point = chart.value(pointer);
        let picture = self.picture.done.as_ref();
        gestures.pointed = picture.and_then(|(drawn, picture)| picture.event_near(drawn, point));
        let lines = match gestures.pointed {
            Some(event) => linked.scene.describe(event),
            None => vec![places.text(Globe::of(places).place(point))],
        };
        tell(response, &lines, Some(self.sketch.tool.advice()));
    }

    fn show_heading(
        &mut self,
        ui: &mut Ui,
        room: Rect,
        chart: &Chart,
        linked: &Linked<'_>,
        hue: Option<Hue>,
        gestures: &mut Gestures,
    ) {
        let Some(places) = &linked.scene.places else {
            return;
        };
        let (globe, hues) = (Globe::of(places), Hue::all_of(linked.scene));
        let buttons = |ui: &mut Ui| {
            if ui
                .button("Export map")
                .on_hover_text("Save it as SVG, PNG or PDF")
                .clicked()
            {
                gestures.figure = figures::map(linked, chart.ranges, hue);
            }
            if let Some(hue) = hue.filter(|_| hues.len() > 1) {
                let list = ComboBox::from_id_salt("hue")
                    .width(0.0)
                    .selected_text(hue.title());
                list.show_ui(ui, |ui| {
                    for &other in &hues {
                        if ui.selectable_label(other == hue, other.title()).clicked() {
                            self.hue = Some(other);
                        }
                    }
                })
                .response
                .on_hover_text("What the colour of an event shows");
            }
            if self.zoom.is_some() {
                if ui
                    .button("Whole map")
                    .on_hover_text("Zoom out, as a double click does")
                    .clicked()
                {
                    self.zoom = None;
                }
            } else if !linked.areas.is_empty()
                && ui
                    .button("Zoom in")
                    .on_hover_text("Zoom to the selected events")
                    .clicked()
            {
                let events = places.points.iter().zip(&linked.tally.fails);
                let selected = events
                    .filter(|(_, failed)| **failed == 0)
                    .map(|(point, _)| point);
                self.zoom = Some(Camera::fitting(globe, globe.around(selected), chart.frame));
            }
        };
        chart::heading(ui, room, buttons, |ui| self.sketch.show_tools(ui));
    }
}
