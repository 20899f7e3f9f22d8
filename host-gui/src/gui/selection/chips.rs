//! The cuts in force, each as a phrase and the way to remove it.

use evstat_catalog::digits::counted;

use super::selected::Selected;
use crate::gui::explore::cut::{Cut, depth_limit, spelled};
use crate::gui::explore::range_phrase;
use crate::gui::explore::scene::compass;
use crate::gui::form::Form;
use crate::gui::style::{file_name, printable};

pub struct Chip {
    pub text: String,
    /// The settings without this cut.
    pub without: Form,
}

pub fn all(flags: &Form, selected: &Selected) -> Vec<Chip> {
    let mut chips = Vec::new();
    let mut add = |text: String, remove: &dyn Fn(&mut Form)| {
        let mut without = flags.clone();
        remove(&mut without);
        chips.push(Chip { text, without });
    };
    let conditions = Vec::from_iter(
        flags
            .get("where")
            .lines()
            .filter(|it| !it.trim().is_empty()),
    );
    for line in conditions.iter().filter(|line| depth_limit(line).is_none()) {
        let others = Vec::from_iter(conditions.iter().copied().filter(|other| other != line));
        add(printable(line), &|form| {
            form.set("where", others.join("\n"))
        });
    }
    for name in ["region", "circle", "polygon", "gap", "sessions"] {
        if !flags.get(name).trim().is_empty() {
            let text = phrase(name, flags.get(name), selected.scene.is_sky());
            add(text, &|form| form.set(name, ""));
        }
    }
    for (cut, name) in [
        (Cut::Time, "Time"),
        (Cut::Magnitude, "Magnitude"),
        (Cut::Energy, "Energy"),
        (Cut::Depth, "Depth"),
    ] {
        let (mut ends, opened) = (cut.ends(flags).map(|end| printable(&end)), &selected.opened);
        if ends.iter().all(String::is_empty) {
            continue;
        }
        let quantity = selected.scene.quantity(cut);
        // Once the catalog has read them, they can be shown with their units.
        if cut.ends(flags) == cut.ends(&opened.choice.flags) {
            for (end, value) in ends
                .iter_mut()
                .zip(selected.ranges[cut as usize])
                .filter(|it| it.1.is_finite())
            {
                match quantity {
                    Some(quantity) => {
                        *end = format!("{} {}", spelled(value), quantity.unit)
                            .trim_end()
                            .into()
                    }
                    None if cut == Cut::Time => *end = opened.catalog.clock.time(value),
                    None => {}
                }
            }
        }
        add(
            range_phrase(quantity.map_or(name, |it| it.name), &ends),
            &|form| cut.clear(form),
        );
    }
    chips
}

fn phrase(setting: &str, text: &str, is_sky: bool) -> String {
    let numbers = Vec::from_iter(text.split(',').flat_map(|part| part.trim().parse::<f64>()));
    let angle = |value, axis| compass(value, axis, spelled);
    match (setting, &numbers[..]) {
        ("region", [south, north, west, east]) if is_sky => {
            format!("RA {west}\u{b0} to {east}\u{b0}, Dec {south}\u{b0} to {north}\u{b0}")
        }
        ("region", &[south, north, west, east]) => {
            format!(
                "{} to {}, {} to {}",
                angle(south, 1),
                angle(north, 1),
                angle(west, 0),
                angle(east, 0)
            )
        }
        ("circle", [ra, dec, radius]) if is_sky => {
            format!("Within {radius}\u{b0} of RA {ra}\u{b0}, Dec {dec}\u{b0}")
        }
        ("circle", &[latitude, longitude, radius]) => {
            format!(
                "Within {radius} km of {}, {}",
                angle(latitude, 1),
                angle(longitude, 0)
            )
        }
        ("polygon", _) if file_name(text).starts_with("polygon-") => "Polygon".into(),
        ("polygon", _) => format!("Polygon {}", file_name(text)),
        ("sessions", _) => format!("Sessions {}", file_name(text)),
        ("gap", _) => counted(text.trim().lines().count(), "gap"),
        _ => format!("{setting} {}", printable(text)),
    }
}
