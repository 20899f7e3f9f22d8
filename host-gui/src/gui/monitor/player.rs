//! Plays a replay back: the figures as they stood at a moment, and the alarms until then.

use std::sync::{Arc, Weak};

use eframe::egui::{Button, ComboBox, Role, Slider, Ui, WidgetInfo, vec2};
use evstat_analysis::figure::{Figure, Ink, Mark, Scale};
use evstat_analysis::report::Block;
use evstat_catalog::digits::{counted, grouped};

use crate::gui::answer::Answer;
use crate::gui::page::Page;

/// How many seconds the whole replay may take.
const DURATIONS: [u32; 4] = [5, 20, 60, 300];

pub struct Player {
    /// The replay that the rest is of.
    answer: Weak<Answer>,
    /// Each alarm's time and words, in order of time.
    alarms: Vec<(f64, String)>,
    /// With none, the replay is at its end.
    moment: Option<f64>,
    is_playing: bool,
    seconds: u32,
}

impl Default for Player {
    fn default() -> Self {
        Self {
            answer: Weak::new(),
            alarms: Vec::new(),
            moment: None,
            is_playing: false,
            seconds: DURATIONS[1],
        }
    }
}

fn alarms(answer: &Answer) -> Vec<(f64, String)> {
    let json = answer.report.json();
    let times = json["alarms"].as_array().into_iter().flatten();
    let rows = answer.report.blocks().iter().find_map(|block| match block {
        Block::Table(grid) => grid.rows().get(1..),
        _ => None,
    });
    let alarm = |(alarm, row): (&serde_json::Value, &Vec<String>)| {
        let [time, change, onset, ..] = &row[..] else {
            return None;
        };
        let words = format!("a {change} at {time}, which began at {onset}");
        Some((alarm["time"].as_f64()?, words))
    };
    let mut alarms = Vec::from_iter(times.zip(rows.unwrap_or_default()).filter_map(alarm));
    alarms.sort_by(|a, b| a.0.total_cmp(&b.0));
    alarms
}

impl Player {
    pub fn show(&mut self, ui: &mut Ui, page: &mut Page) {
        let answer = page.answer.clone();
        let figures = answer.report.figures();
        let axis = figures
            .first()
            .and_then(|it| Some(&it.panels.first()?.as_ref()?.x));
        let Some((scale, Some([start, end]))) = axis.map(|axis| (axis.scale, axis.range)) else {
            return;
        };
        if !self.answer.ptr_eq(&Arc::downgrade(&answer)) {
            (self.answer, self.alarms) = (Arc::downgrade(&answer), alarms(&answer));
            (self.moment, self.is_playing) = (None, false);
        }
        let before = self.moment;
        let mut now = before.unwrap_or(end);
        if self.is_playing {
            let elapsed = f64::from(ui.input(|input| input.stable_dt).min(0.25));
            now += (end - start) * elapsed / f64::from(self.seconds);
            ui.ctx().request_repaint();
        }
        ui.horizontal(|ui| self.show_controls(ui, &mut now, [start, end]));
        self.moment = (now < end).then_some(now);
        self.is_playing &= now < end;
        if self.moment != before {
            page.rewind(self.moment.map(|now| {
                let figures = figures.iter().map(|figure| until(figure, now));
                (self.status(now, scale, end - start), figures.collect())
            }));
        }
    }

    fn show_controls(&mut self, ui: &mut Ui, now: &mut f64, [start, end]: [f64; 2]) {
        let title = if self.is_playing { "Pause" } else { "Play" };
        if ui
            .add(Button::new(title).min_size(vec2(64.0, 0.0)))
            .clicked()
        {
            self.is_playing ^= true;
            *now = if *now < end { *now } else { start };
        }
        let times = || self.alarms.iter().map(|alarm| alarm.0);
        let previous = times().rfind(|time| time < now);
        let next = times().find(|time| time > now);
        for (title, time) in [("Previous alarm", previous), ("Next alarm", next)] {
            let button = ui.add_enabled(time.is_some(), Button::new(title));
            if let Some(time) = time.filter(|_| button.clicked()) {
                (*now, self.is_playing) = (time, false);
            }
        }
        ui.spacing_mut().slider_width = (ui.available_width() - 120.0).max(60.0);
        // As a share, since a slider rounds to numbers that suit no clock.
        let mut share = (*now - start) / (end - start);
        let slider = Slider::new(&mut share, 0.0..=1.0).show_value(false);
        let slider = ui.add(slider.smart_aim(false).trailing_fill(true));
        slider.widget_info(|| WidgetInfo::labeled(Role::Slider, true, "Moment"));
        if slider.changed()
            && (slider.is_pointer_button_down_on()
                || slider.clicked()
                || slider.has_focus()
                || slider.drag_stopped())
        {
            *now = if share < 1.0 {
                start + share * (end - start)
            } else {
                end
            };
            self.is_playing = false;
        }
        let title = |seconds| format!("All in {seconds} s");
        let list = ComboBox::from_id_salt("duration").selected_text(title(self.seconds));
        let list = list.show_ui(ui, |ui| {
            for seconds in DURATIONS {
                ui.selectable_value(&mut self.seconds, seconds, title(seconds));
            }
        });
        (list.response).widget_info(|| WidgetInfo::labeled(Role::ComboBox, true, "Speed"));
    }

    fn status(&self, now: f64, scale: Scale, span: f64) -> String {
        let (count, time) = (
            self.alarms.partition_point(|it| it.0 <= now),
            scale.label(now, span),
        );
        match self.alarms[..count].last() {
            None => format!("At {time}: no alarm so far."),
            Some((_, latest)) => format!(
                "At {time}: {} of {} so far, the latest {latest}.",
                grouped(count as u64),
                counted(self.alarms.len(), "alarm")
            ),
        }
    }
}

/// The figure without what comes after `now`, on the same axes.
fn until(figure: &Figure, now: f64) -> Figure {
    let mut figure = figure.clone();
    for panel in figure.panels.iter_mut().flatten() {
        [panel.x.range, panel.y.range] = panel.ranges().map(Some);
        panel
            .layers
            .retain(|layer| !matches!(layer.mark, Mark::Vertical(x) if x > now));
        for layer in &mut panel.layers {
            match &mut layer.mark {
                Mark::Line(points) | Mark::Dashed(points) => cut(points, now),
                Mark::Dots(dots) => dots.retain(|dot| dot[0] <= now),
                Mark::Rug(times) => times.retain(|&time| time <= now),
                _ => {}
            }
        }
        *panel = panel.clone().with("", Ink::Plain, Mark::Vertical(now));
    }
    figure
}

/// Ends a line at `now`, within the segment that crosses it.
fn cut(points: &mut Vec<[f64; 2]>, now: f64) {
    let Some(after) = points.iter().position(|point| point[0] > now) else {
        return;
    };
    let [x1, y1] = points[after];
    points.truncate(after);
    if let Some(&[x0, y0]) = points.last() {
        points.push([now, y0 + (y1 - y0) * (now - x0) / (x1 - x0)]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use evstat_analysis::figure::{Axis, Panel};

    #[test]
    fn a_moment_hides_what_follows_it_and_keeps_the_axes() {
        let panel = Panel::new(Axis::linear("x"), Axis::linear("y"))
            .with("", Ink::Blue, Mark::Line(vec![[0.0, 0.0], [4.0, 8.0]]))
            .with("", Ink::Green, Mark::Vertical(3.0));
        let shown = until(&Figure::new("stream", "", panel.clone()), 1.0);
        let shown = shown.panels[0].as_ref().unwrap();
        assert_eq!(shown.ranges(), panel.ranges());
        let marks = Vec::from_iter(shown.layers.iter().map(|it| format!("{:?}", it.mark)));
        assert_eq!(marks, ["Line([[0.0, 0.0], [1.0, 2.0]])", "Vertical(1.0)"]);
    }
}
