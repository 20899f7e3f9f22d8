//! The Overview's short answers.

use eframe::egui::{Color32, FontId, Frame, Label, Rect, RichText, Stroke, Ui, vec2};
use evstat_analysis::figure::Ink;
use evstat_analysis::verdict::{Card, Tone};

use super::{plot, views};

const NARROWEST: f32 = 200.0;
const MARGIN: f32 = 10.0;
const SENTENCE: f32 = 13.0;

/// Returns the command whose evidence the user asks for.
pub fn show(ui: &mut Ui, cards: &[Card], is_working: bool) -> Option<&'static str> {
    let most = ((ui.available_width() / NARROWEST) as usize).max(1);
    let across = cards.len().div_ceil(cards.len().div_ceil(most).max(1));
    let mut asked = None;
    for row in cards.chunks(across.max(1)) {
        ui.columns(across, |places| {
            let width = places[0].available_width() - 2.0 * MARGIN - 2.0;
            let heights = row.iter().map(|card| height(&places[0], card, width));
            let tallest = heights.fold(0.0, f32::max);
            for (place, card) in places.iter_mut().zip(row) {
                if place
                    .vertical(|ui| one(ui, card, is_working, tallest))
                    .inner
                {
                    asked = Some(card.command);
                }
            }
        });
        ui.add_space(2.0);
    }
    asked
}

fn height(ui: &Ui, card: &Card, width: f32) -> f32 {
    let (text, font) = (card.sentence.clone(), FontId::proportional(SENTENCE));
    let galley = ui.painter().layout(text, font, Color32::PLACEHOLDER, width);
    galley.size().y
}

/// A finding is filled and a pass only outlined, so that they differ without colour too.
fn one(ui: &mut Ui, card: &Card, is_working: bool, sentence_height: f32) -> bool {
    let (ink, fill) = match card.tone {
        Tone::Found => (Ink::Vermilion, 0.17),
        Tone::Hint => (Ink::Orange, 0.1),
        Tone::Nothing => (Ink::Green, 0.0),
        Tone::Pending | Tone::Untested => (Ink::Grey, 0.0),
    };
    let (colour, is_pending) = (plot::colour(ui, ink), card.tone == Tone::Pending);
    let ground = ui.visuals().extreme_bg_color;
    let frame = Frame::new()
        .fill(ground.lerp_to_gamma(colour, fill))
        .stroke(Stroke::new(1.0, colour.gamma_multiply(0.55)))
        .corner_radius(4)
        .inner_margin(vec2(MARGIN, 7.0));
    let shown = frame.show(ui, |ui| {
        ui.set_width(ui.available_width());
        ui.spacing_mut().item_spacing.y = 3.0;
        ui.add(Label::new(RichText::new(card.question).size(15.0).strong()).truncate());
        let answer = match is_pending && !is_working {
            true => "Not reached",
            false => card.answer,
        };
        // Towards the text's own colour, for contrast.
        let legible = colour.lerp_to_gamma(ui.visuals().strong_text_color(), 0.25);
        ui.label(RichText::new(answer).size(22.0).color(legible));
        let sentence = ui.label(RichText::new(&card.sentence).size(SENTENCE));
        ui.add_space((sentence_height - sentence.rect.height()).max(0.0));
        let task = views::task_of_command(card.command);
        let title = task.map_or("", |task| task.tab.view.title);
        let link = RichText::new(format!("See {title} \u{203a}")).size(SENTENCE);
        task.is_some() && ui.link(link).clicked()
    });
    if card.tone == Tone::Found {
        let rect = shown.response.rect;
        let edge = Rect::from_min_size(rect.min, vec2(4.0, rect.height()));
        ui.painter().rect_filled(edge, 2.0, colour);
    }
    shown.inner
}
