//! The Events view: a map, a timeline, histograms and a table of one selection.
//!
//! These plots paint for themselves and not through egui_plot, as a drag on them selects, and
//! whatever visits every event runs on another thread.

pub mod area;
mod chart;
pub mod cut;
mod figures;
mod histogram;
mod latest;
mod map;
mod quantity;
mod rates;
pub mod scene;
mod table;
pub mod tally;
mod timeline;

use std::sync::Arc;

use eframe::egui::{Rect, Ui};
use evstat_analysis::figure::Figure;

use area::Area;
use chart::RangeDrag;
use cut::Cut;
use latest::Latest;
use scene::Scene;
use tally::{Brush, Tally};

/// The space between two plots.
const GAP: f32 = 12.0;

/// What every plot shows.
#[derive(Clone, Copy)]
pub struct Linked<'a> {
    pub scene: &'a Arc<Scene>,
    pub tally: &'a Arc<Tally>,
    /// The range of each cut.
    pub ranges: [[f64; 2]; 5],
    pub areas: &'a [Area],
    /// The times of the changes of rate: a median between the ends of its credible interval.
    pub changes: &'a [[f64; 3]],
    /// The event under the pointer, in any plot.
    pub pointed: Option<usize>,
}

impl Linked<'_> {
    fn range(&self, cut: Cut) -> [f64; 2] {
        self.ranges[cut as usize]
    }
}

/// What the user did in one frame.
#[derive(Default)]
pub struct Gestures {
    /// The cut that they draw, and whether they have finished it.
    pub brush: Option<(Brush, bool)>,
    /// What they ask to export.
    pub figure: Option<Figure>,
    pointed: Option<usize>,
}

/// The state of the plots of one scene.
#[derive(Default)]
pub struct Explorer {
    map: map::Map,
    timeline: timeline::Timeline,
    drags: [RangeDrag; 3],
    table: table::Table,
    /// The cut that is being drawn or made, and what it would leave.
    brush: Option<Brush>,
    preview: Latest<Brush, Arc<Tally>>,
    pointed: Option<usize>,
}

/// As in "Depth 5 to 10". An empty end is open.
pub fn range_phrase(name: &str, ends: &[String; 2]) -> String {
    match [&*ends[0], &*ends[1]] {
        ["", ""] => format!("Any {}", name.to_lowercase()),
        [low, ""] => format!("{name} from {low}"),
        ["", high] => format!("{name} up to {high}"),
        [low, high] => format!("{name} {low} to {high}"),
    }
}

/// Two parts along an axis, of which the first has this share.
fn split(room: Rect, axis: usize, share: f32) -> [Rect; 2] {
    let (mut first, mut second) = (room, room);
    let at = (room.min[axis] + share * room.size()[axis]).round();
    (first.max[axis], second.min[axis]) = (at - GAP / 2.0, at + GAP / 2.0);
    [first, second]
}

impl Explorer {
    pub fn is_busy(&self) -> bool {
        self.preview.is_busy() || self.map.picture.is_busy() || self.table.order.is_busy()
    }

    pub fn poll(&mut self) {
        self.preview.poll();
        self.map.picture.poll();
        self.table.order.poll();
    }

    /// About how many events the cut that is being drawn would leave.
    pub fn previewed_events(&self) -> Option<u64> {
        Some(self.preview.done.as_ref()?.1.events)
    }

    /// Fills the rest of `ui`. While a cut `is_pending`, its preview stays.
    pub fn show(&mut self, ui: &mut Ui, linked: Linked<'_>, is_pending: bool) -> Gestures {
        let (preview, brush) = (
            self.preview.done.as_ref().map(|it| it.1.clone()),
            self.brush.clone(),
        );
        let mut shown = Linked {
            tally: preview.as_ref().unwrap_or(linked.tally),
            pointed: self.pointed,
            ..linked
        };
        match &brush {
            Some(Brush::Range(cut, range)) if is_pending => shown.ranges[*cut as usize] = *range,
            Some(Brush::Area(area)) => shown.areas = std::slice::from_ref(area),
            _ => {}
        }
        let mut gestures = Gestures::default();
        let room = ui.available_rect_before_wrap().shrink2([4.0, 0.0].into());
        self.lay_out(ui, room, &shown, &mut gestures);
        ui.advance_cursor_after_rect(room);

        if let Some((brush, _)) = &gestures.brush {
            self.brush = Some(brush.clone());
            let (scene, tally) = (linked.scene.clone(), linked.tally.clone());
            self.preview.ask(ui.ctx(), brush.clone(), move |brush| {
                tally.brushed(&scene, brush).into()
            });
        } else if !is_pending && self.brush.take().is_some() {
            self.preview = Latest::default();
            ui.ctx().request_repaint();
        }
        if std::mem::replace(&mut self.pointed, gestures.pointed) != gestures.pointed {
            ui.ctx().request_repaint();
        }
        gestures
    }

    fn lay_out(&mut self, ui: &mut Ui, room: Rect, linked: &Linked<'_>, gestures: &mut Gestures) {
        let (scene, mut rest) = (linked.scene, room);
        let (has_map, count) = (scene.places.is_some(), scene.quantities.len());
        if scene.window.is_some() {
            let timeline;
            match has_map {
                true => [rest, timeline] = split(room, 1, 0.7),
                false => [timeline, rest] = split(room, 1, 0.62),
            }
            self.timeline.show(ui, timeline, linked, gestures);
        }
        if let Some(places) = &scene.places {
            let map;
            [map, rest] = split(rest, 0, if places.is_wide { 0.64 } else { 0.56 });
            self.map.show(ui, map, linked, gestures);
        }
        if count > 0 {
            let mut row;
            [row, rest] = match has_map {
                true => split(rest, 1, 0.45),
                false => split(rest, 0, 0.55),
            };
            for index in 0..count {
                let mut own = row;
                if index + 1 < count {
                    [own, row] = split(row, 0, 1.0 / (count - index) as f32);
                }
                histogram::show(ui, own, linked, index, &mut self.drags[index], gestures);
            }
        }
        if rest.is_positive() {
            self.table.show(ui, rest, linked, gestures);
        }
    }
}
