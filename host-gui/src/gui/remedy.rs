//! The button that applies what a warning or a fault advises.

use std::cell::RefCell;

use eframe::egui::Ui;
use evstat_catalog::Warning;
use evstat_catalog::message::respell;
use evstat_catalog::setting::{Field, Kind};

use super::form::Form;
use super::names;
use super::opened::CATALOG_FIELDS;

/// Words that stand for a value which only the user knows.
const PLACEHOLDERS: [&str; 5] = ["NAME", "NUMBER", "ZONE", "ROLE", "COLUMN"];

#[derive(Clone)]
pub struct Remedy {
    pub field: Field,
    /// With none, the user is taken to the field.
    pub values: Vec<String>,
    /// Whether it is a setting of the catalog, and not of the view.
    pub is_of_catalog: bool,
}

impl Remedy {
    /// None unless the message names one of the view's `fields`, or a setting of the catalog.
    /// `words` are the command line that gave the message.
    pub fn of(message: &str, fields: &[Field], words: &[String]) -> Option<Self> {
        let warning = Warning::new("", message);
        let named = warning.remedy()?;
        let find = |fields: &[Field]| fields.iter().find(|it| it.name == named.setting).cloned();
        let (own, values) = (find(fields), RefCell::new(Vec::new()));
        match named.setting {
            // Each pause has a gap of its own. Several values of another setting are alternatives.
            "gap" => drop(respell(message, &|other| {
                let value = other.value.filter(|_| other.setting == "gap");
                values.borrow_mut().extend(value.map(String::from));
                None
            })),
            _ => values.borrow_mut().extend(named.value.map(String::from)),
        }
        let is_of_catalog = own.is_none();
        let field = own.or_else(|| find(&CATALOG_FIELDS))?;
        let mut values = values.into_inner();
        // A value that is in force is what the message complains of.
        values.retain(|value| {
            let given = crate::command::flags::words(&field, value);
            !PLACEHOLDERS.iter().any(|word| value.contains(word))
                && !words.windows(given.len()).any(|words| words == given)
        });
        Some(Self {
            field,
            values,
            is_of_catalog,
        })
    }

    pub fn title(&self) -> String {
        let (name, label) = (self.field.name, names::label(&self.field));
        match (name, &self.values[..]) {
            ("column", []) => "Choose the columns\u{2026}".into(),
            (_, []) => format!("Set \u{201c}{label}\u{201d}\u{2026}"),
            ("gap", [_]) => "Leave out the gap".into(),
            ("gap", _) => "Leave out the gaps".into(),
            ("where", [value, ..]) if value.contains("!=") => "Leave them out".into(),
            ("where", [value, ..]) => format!("Keep {value}"),
            (_, [value, ..]) => format!("Set {label} to {}", names::of_value(name, value)),
        }
    }

    /// Returns whether it was pressed.
    pub fn button(&self, ui: &mut Ui) -> bool {
        ui.button(self.title()).clicked()
    }

    pub fn apply(&self, form: &mut Form) {
        let before = form.get(self.field.name).lines().map(String::from);
        let kept = before.filter(|_| self.field.kind == Kind::Repeated);
        let lines = Vec::from_iter(kept.chain(self.values.iter().cloned()));
        form.set(self.field.name, lines.join("\n"));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_new_and_definite_value_is_applied() {
        let words = ["--min-mag".into(), "3".into()];
        let values = |text| Remedy::of(text, &[], &words).map(|remedy| remedy.values.join(" "));
        assert_eq!(values("use `min_mag 4`.").unwrap(), "4");
        assert_eq!(values("`min_mag 3` leaves none").unwrap(), "");
        assert_eq!(values("add `column time=NAME`").unwrap(), "");
        assert_eq!(values("give `gap 1,2` `gap 5,6`.").unwrap(), "1,2 5,6");
        assert_eq!(values("raise `simulations`"), None);
    }
}
