//! A command's answer: sentences, tables, figures and JSON. The terminal, the HTML report and
//! the window all show it.

mod catalog;
mod grid;
pub mod html;

use std::io::Write;

use anyhow::Result;
use serde::Serialize;
use serde_json::{Map, Value, json};

pub use grid::Grid;

use crate::analysis::timeline::Timeline;
use crate::catalog::Catalog;
use crate::figure::Figure;
use crate::output::terminal::escape;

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
    warnings: Vec<String>,
    blocks: Vec<Block>,
    figures: Vec<Figure>,
}

/// A part of the text. Its own line breaks stay.
pub enum Block {
    /// Names the catalog and its window.
    Heading(String),
    /// The answer in plain sentences.
    Finding(String),
    Paragraph(String),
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
    pub fn new(wants_json: bool, seed: u64) -> Self {
        Self {
            wants_json,
            seed,
            ..Self::default()
        }
    }

    /// Adds the catalog's section, heading and warnings.
    pub fn describe(&mut self, catalog: &Catalog, timeline: Option<&Timeline>) {
        self.catalog = catalog::section(catalog, timeline);
        // A line break in a file's name must not pass for one of the heading's own.
        let heading = catalog::heading(catalog, timeline);
        let heading = heading.replacen(&catalog.name, &escape(&catalog.name), 1);
        self.blocks.push(Block::Heading(heading));
        self.warnings.extend_from_slice(&catalog.warnings);
        if let Some(timeline) = timeline {
            self.warnings.extend(timeline.warnings());
        }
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
    pub fn warn(&mut self, warning: impl Into<String>) {
        self.warnings.push(warning.into());
    }

    /// Adds those of the warnings that are new.
    pub fn warn_all(&mut self, warnings: impl IntoIterator<Item = impl Into<String>>) {
        for warning in warnings.into_iter().map(Into::into) {
            if !self.warnings.contains(&warning) {
                self.warnings.push(warning);
            }
        }
    }

    pub fn paragraph(&mut self, text: impl Into<String>) {
        self.blocks.push(Block::Paragraph(text.into()));
    }

    pub fn finding(&mut self, text: impl Into<String>) {
        self.blocks.push(Block::Finding(text.into()));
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
            self.figures.extend(describe());
        }
    }

    /// As [`draw`](Self::draw), for figures that need work of their own.
    pub fn try_draw<Figures: IntoIterator<Item = Figure>>(
        &mut self,
        describe: impl FnOnce() -> Result<Figures>,
    ) -> Result<()> {
        if self.wants_figures {
            self.figures.extend(describe()?);
        }
        Ok(())
    }

    pub fn blocks(&self) -> &[Block] {
        &self.blocks
    }

    pub fn figures(&self) -> &[Figure] {
        &self.figures
    }

    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    pub fn json(&self) -> Value {
        let mut envelope = json!({
            "schema": SCHEMA,
            "catalog": self.catalog,
            "warnings": self.warnings,
            "settings": self.settings,
            "seed": self.seed,
        });
        for (name, section) in &self.sections {
            envelope[name] = section.clone();
        }
        envelope
    }
}
