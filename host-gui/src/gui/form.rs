//! Settings as the user typed them, and the widgets that edit them.
//!
//! A setting's declaration gives its widget, its default and its explanation.

mod layout;
mod widgets;

use std::collections::BTreeMap;

use anyhow::{Result, anyhow, bail};
use evstat_catalog::setting::{Field, Kind, Settings};
use serde::{Deserialize, Serialize};

pub use layout::Offer;
pub use widgets::focus;

/// The text of a switch that is on.
pub const ON: &str = "true";

/// The text of each setting that is given, by its key. A repeated one has a line for each value.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Form(BTreeMap<String, String>);

/// The fields with these names, in their order.
pub fn pick(fields: &[Field], names: &[&str]) -> Vec<Field> {
    let field = |name: &&str| {
        let found = fields.iter().find(|field| field.name == *name);
        debug_assert!(found.is_some(), "there is no setting {name}");
        found.cloned()
    };
    names.iter().filter_map(field).collect()
}

impl Form {
    /// The text of the setting with this name.
    pub fn get(&self, name: &str) -> &str {
        self.0
            .get(&name.replace('_', "-"))
            .map_or("", String::as_str)
    }

    /// Empty text takes the setting away.
    pub fn set(&mut self, name: &str, text: impl Into<String>) {
        let (key, text) = (name.replace('_', "-"), text.into());
        match text.is_empty() {
            true => self.0.remove(&key),
            false => self.0.insert(key, text),
        };
    }

    /// The form with these fields alone.
    pub fn only(&self, fields: &[Field]) -> Self {
        let mut form = Self::default();
        fields
            .iter()
            .for_each(|field| form.set(field.name, self.get(field.name)));
        form
    }

    /// Takes each setting that the other form gives.
    pub fn take_from(&mut self, other: &Self) {
        self.0.extend(other.0.clone());
    }

    fn lines(&self, field: &Field) -> impl Iterator<Item = &str> + use<'_> {
        let lines = self.get(field.name).lines().map(str::trim);
        lines.filter(|line| !line.is_empty())
    }

    fn is_given(&self, field: &Field) -> bool {
        self.lines(field).next().is_some()
    }

    /// Gives the settings the form's values. The error is that of the first that is wrong, and the
    /// others are set all the same.
    pub fn fill(&self, settings: &mut dyn Settings) -> Result<()> {
        let mut result = Ok(());
        for field in settings.fields() {
            let split = |line| str::split(line, |mark| mark == ',' && field.kind == Kind::List);
            for text in self.lines(&field).flat_map(split) {
                let fault = |advice| anyhow!("`{}` cannot be {text:?}: {advice}", field.name);
                result = result.and(settings.set(field.name, text.as_ref()).map_err(fault));
            }
        }
        result
    }

    /// Refuses two fields that exclude each other, and one that needs another which is empty.
    pub fn check(&self, fields: &[Field]) -> Result<()> {
        for field in fields.iter().filter(|field| self.is_given(field)) {
            for other in fields {
                let (own, its) = (field.name, other.name);
                if field.excludes.contains(&its) && self.is_given(other) {
                    bail!("`{own}` cannot be used with `{its}`: empty one of them");
                }
                if field.requires == Some(its) && !self.is_given(other) {
                    bail!("`{own}` needs `{its}`: fill that in too");
                }
            }
        }
        Ok(())
    }

    /// The words that give these fields on a command line.
    pub fn words(&self, fields: &[Field]) -> Vec<String> {
        let mut words = Vec::new();
        for field in fields {
            for value in self.lines(field) {
                words.extend(crate::command::flags::words(field, value));
            }
        }
        words
    }
}

/// What the user did to a form in one frame.
#[derive(Clone, Copy, Default)]
pub struct Edit {
    /// They finished with a field.
    pub done: bool,
    /// They did so with the Enter key.
    pub entered: bool,
}
