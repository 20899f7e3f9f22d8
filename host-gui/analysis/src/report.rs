//! A command's answer: sentences, tables, figures and JSON. The terminal, the HTML report and
//! the window all show it.

mod catalog;
mod grid;

use std::any::Any;
use std::borrow::Borrow;
use std::io::Write;
use std::sync::Arc;

use anyhow::Result;
use serde::Serialize;
use serde_json::{Map, Value, json};

pub use grid::Grid;

use crate::figure::Figure;
use crate::magnitudes;
use crate::terminal::escape;
use crate::timeline::Timeline;
use crate::verdict::Card;
use evstat_catalog::Catalog;
use evstat_catalog::Warning;
use evstat_catalog::clock::Clock;
use evstat_catalog::setting::{Field, Settings};
use evstat_catalog::{Duration, ReadOptions, Selection};

const SCHEMA: u32 = 1;

/// What a command has to say.
#[derive(Default)]
pub struct Report {
    pub wants_json: bool,
    /// Figures cost time and memory, so they are described only on request.
    pub wants_figures: bool,
    /// The file that `-o` writes.
    pub product: Option<Product>,
    pub seed: u64,
    catalog: Value,
    settings: Map<String, Value>,
    sections: Map<String, Value>,
    warnings: Vec<Warning>,
    /// Whether results with a value for each event are wanted.
    pub wants_per_event: bool,
    pub per_event: Vec<PerEvent>,
    cards: Vec<Card>,
    blocks: Vec<Block>,
    figures: Arc<Vec<Figure>>,
}

/// A result with a value for some of the table's rows.
#[derive(Clone)]
pub struct PerEvent {
    pub name: &'static str,
    pub rows: Vec<usize>,
    pub values: PerEventValues,
}

#[derive(Clone)]
pub enum PerEventValues {
    Numbers(Vec<f64>),
    /// Numbers of rows or of clusters, which some events lack.
    Indices(Vec<Option<usize>>),
    Flags(Vec<bool>),
    Names(Vec<&'static str>),
}

/// A part of the text. Its own line breaks stay.
pub enum Block {
    /// Names the catalog and its window.
    Heading(String),
    /// The answer in plain sentences.
    Finding(String),
    Paragraph(String),
    /// Text to be copied as it is.
    Code(String),
    Table(Grid),
}

type Writer = dyn Fn(&Catalog, &mut dyn Write) -> Result<()> + Send + Sync;

/// A file that a command can write from its result and its catalog.
pub struct Product {
    /// What it holds, as in "the table".
    pub content: String,
    pub write: Box<Writer>,
}

impl Report {
    pub fn new(seed: u64) -> Self {
        Self {
            seed,
            ..Self::default()
        }
    }

    /// The times to analyse, after adding the catalog's heading and warnings.
    pub fn describe_times(&mut self, catalog: &Catalog) -> Result<Timeline> {
        let timeline = Timeline::seeded(catalog, self.seed)?;
        self.describe(catalog, Some(&timeline));
        self.warn_all(magnitudes::run(catalog).and_then(|found| found.warning()));
        Ok(timeline)
    }

    /// Records the settings that have a value and are `used`. Durations are in the clock's unit.
    pub fn record(&mut self, settings: &dyn Settings, clock: Clock, used: impl Fn(&Field) -> bool) {
        settings.read(&mut |field, slot| {
            let length = |duration: &Duration| json!(duration.resolve(clock).ok());
            let any = slot as &dyn Any;
            let value = match (
                any.downcast_ref::<Option<Duration>>(),
                any.downcast_ref::<Vec<Duration>>(),
            ) {
                (Some(Some(one)), _) => length(one),
                (_, Some(all)) if !all.is_empty() => all.iter().map(length).collect(),
                _ => slot.json(),
            };
            if !value.is_null() && !field.is_delivery && used(&field) {
                self.setting(field.name, value);
            }
        });
    }

    /// Records what the user said about reading and selecting.
    pub fn record_selection(&mut self, selection: &Selection, options: &ReadOptions) {
        for settings in [selection as &dyn Settings, options] {
            settings.read(&mut |field, slot| {
                if slot.spelled().is_some() {
                    self.setting(field.name, slot.json());
                }
            });
        }
    }

    /// Adds the catalog's section, heading and warnings.
    pub fn describe(&mut self, catalog: &Catalog, timeline: Option<&Timeline>) {
        self.catalog = catalog::section(catalog, timeline);
        // A line break in a file's name must not pass for one of the heading's own.
        let heading = catalog::heading(catalog, timeline);
        let heading = heading.replacen(&catalog.name, &escape(&catalog.name), 1);
        self.blocks.push(Block::Heading(heading));
        for (setting, limit) in catalog.energy_limits() {
            self.setting(setting, limit);
        }
        self.warnings.extend_from_slice(&catalog.warnings);
        if let Some(timeline) = timeline {
            self.warnings.extend(timeline.warnings());
        }
    }

    /// Adds a section and a heading for rows that are no single catalog.
    pub(crate) fn introduce(&mut self, catalog: Value, heading: String) {
        self.catalog = catalog;
        self.blocks.push(Block::Heading(heading));
    }

    /// Adds a top-level JSON section.
    pub fn section(&mut self, name: &str, result: &impl Serialize) -> Result<()> {
        self.sections
            .insert(name.into(), serde_json::to_value(result)?);
        Ok(())
    }

    /// Records a setting that was used, under `settings` in the JSON.
    pub fn setting(&mut self, name: &str, value: impl Into<Value>) {
        self.settings.insert(name.into(), value.into());
    }

    /// Adds a warning, for standard error and the JSON.
    pub fn warn(&mut self, warning: Warning) {
        self.warnings.push(warning);
    }

    /// Adds those of the warnings that are new.
    pub fn warn_all(&mut self, warnings: impl IntoIterator<Item = impl Borrow<Warning>>) {
        for warning in warnings {
            if !self.warnings.contains(warning.borrow()) {
                self.warnings.push(warning.borrow().clone());
            }
        }
    }

    pub fn paragraph(&mut self, text: impl Into<String>) {
        self.blocks.push(Block::Paragraph(text.into()));
    }

    pub fn code(&mut self, text: impl Into<String>) {
        self.blocks.push(Block::Code(text.into()));
    }

    pub fn finding(&mut self, text: impl Into<String>) {
        self.blocks.push(Block::Finding(text.into()));
    }

    /// Adds results for these rows of the table, if they are wanted.
    pub(crate) fn tell_each(
        &mut self,
        rows: impl Iterator<Item = usize>,
        results: impl FnOnce() -> Vec<(&'static str, PerEventValues)>,
    ) {
        if self.wants_per_event {
            let rows = Vec::from_iter(rows);
            self.per_event
                .extend(results().into_iter().map(|(name, values)| PerEvent {
                    name,
                    rows: rows.clone(),
                    values,
                }));
        }
    }

    pub(crate) fn set_cards(&mut self, cards: &[Card]) {
        self.cards = cards.into();
    }

    /// Adds a finding before all else.
    pub fn lead(&mut self, text: &str) {
        self.blocks.insert(0, Block::Finding(text.into()));
    }

    /// Adds a table.
    pub fn grid(&mut self, grid: &Grid) {
        self.blocks.push(Block::Table(grid.clone()));
    }

    /// Adds figures, if they are wanted. The first of a report is its main one.
    pub fn draw<Figures: IntoIterator<Item = Figure>>(
        &mut self,
        describe: impl FnOnce() -> Figures,
    ) {
        if self.wants_figures {
            Arc::make_mut(&mut self.figures).extend(describe());
        }
    }

    /// As [`draw`](Self::draw), for figures that need work of their own.
    pub fn try_draw<Figures: IntoIterator<Item = Figure>>(
        &mut self,
        describe: impl FnOnce() -> Result<Figures>,
    ) -> Result<()> {
        if self.wants_figures {
            Arc::make_mut(&mut self.figures).extend(describe()?);
        }
        Ok(())
    }

    /// They come before the blocks. Only a verdict has any.
    pub fn cards(&self) -> &[Card] {
        &self.cards
    }

    pub fn blocks(&self) -> &[Block] {
        &self.blocks
    }

    pub fn figures(&self) -> &[Figure] {
        &self.figures
    }

    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    pub fn settings(&self) -> &Map<String, Value> {
        &self.settings
    }

    /// Its sentences, tables and JSON, with the settings that they name as `spell` writes them.
    pub fn spelled(&self, spell: &dyn Fn(&str) -> String) -> Self {
        let block = |block: &Block| match block {
            Block::Heading(text) => Block::Heading(spell(text)),
            Block::Finding(text) => Block::Finding(spell(text)),
            Block::Paragraph(text) => Block::Paragraph(spell(text)),
            Block::Code(text) => Block::Code(text.clone()),
            Block::Table(grid) => Block::Table(grid.map(spell)),
        };
        let mut spelled = Self {
            product: None,
            per_event: Vec::new(),
            catalog: self.catalog.clone(),
            settings: self.settings.clone(),
            sections: self.sections.clone(),
            warnings: self.warnings.iter().map(|it| it.spelled(spell)).collect(),
            cards: self
                .cards
                .iter()
                .map(|card| Card {
                    sentence: spell(&card.sentence),
                    ..*card
                })
                .collect(),
            blocks: self.blocks.iter().map(block).collect(),
            figures: self.figures.clone(),
            ..*self
        };
        let values = std::iter::once(&mut spelled.catalog).chain(spelled.sections.values_mut());
        values.for_each(|value| spell_strings(value, spell));
        spelled
    }

    pub fn json(&self) -> Value {
        let detail = |warning: &Warning| {
            let remedy = warning.remedy();
            json!({
                "code": warning.code(),
                "setting": remedy.map(|remedy| remedy.setting),
                "value": remedy.and_then(|remedy| remedy.value),
            })
        };
        let texts = Vec::from_iter(self.warnings.iter().map(Warning::text));
        let mut envelope = json!({
            "schema": SCHEMA,
            "catalog": self.catalog,
            "warnings": texts,
            "warning_codes": Vec::from_iter(self.warnings.iter().map(detail)),
            "settings": self.settings,
            "seed": self.seed,
        });
        for (name, section) in &self.sections {
            envelope[name] = section.clone();
        }
        envelope
    }
}

fn spell_strings(value: &mut Value, spell: &dyn Fn(&str) -> String) {
    match value {
        Value::String(text) => *text = spell(text),
        Value::Array(items) => items.iter_mut().for_each(|item| spell_strings(item, spell)),
        Value::Object(keys) => keys
            .values_mut()
            .for_each(|item| spell_strings(item, spell)),
        _ => {}
    }
}
