//! The events that declustering kept, as a catalog of their own.

use std::sync::{Arc, OnceLock};

use anyhow::{Context as _, Result, ensure};
use evstat_catalog::{Catalog, ReadOptions, Role, Selection, Target, read_table};

use super::store::Store;
use crate::gui::answer::Answer;
use crate::gui::opened::{Attempt, Choice, Opened};

/// The settings that tell an analysis what the kept events were chosen from.
const INHERITED: [&str; 6] = ["min_mag", "max_mag", "mc", "region", "circle", "polygon"];

/// A finished declustering.
pub struct Declustered {
    pub answer: Arc<Answer>,
    /// Whether it keeps each row of the table.
    rows: OnceLock<Vec<bool>>,
}

/// Whether a catalog holds each row of its table.
pub fn rows_of(catalog: &Catalog) -> Vec<bool> {
    let mut holds = vec![false; catalog.table.len()];
    catalog.rows().iter().for_each(|&row| holds[row] = true);
    holds
}

impl Declustered {
    pub fn new(answer: Arc<Answer>) -> Self {
        Self {
            answer,
            rows: OnceLock::new(),
        }
    }

    /// Whether it decided on every event of a selection. Others would pass for removed.
    pub fn covers(&self, selected: &Catalog) -> bool {
        self.answer.catalog.as_ref().is_some_and(|own| {
            let holds = rows_of(own);
            Arc::ptr_eq(&own.table, &selected.table)
                && selected.rows().iter().all(|&row| holds[row])
        })
    }

    pub fn rows(&self) -> Result<&[bool]> {
        if let Some(rows) = self.rows.get() {
            return Ok(rows);
        }
        let found = self.find_rows()?;
        Ok(self.rows.get_or_init(|| found))
    }

    /// The report's file holds the kept events in the order of the catalog.
    fn find_rows(&self) -> Result<Vec<bool>> {
        let both = self
            .answer
            .catalog
            .as_ref()
            .zip(self.answer.report.product.as_ref());
        let (all, product) = both.context("the declustering has no events: run it again")?;
        let (mut csv, options) = (Vec::new(), ReadOptions::default());
        (product.write)(all, &mut csv)?;
        let table = read_table(&csv[..], &options)?.into();
        let kept = Catalog::from_table(String::new(), table, &options, &Selection::default())?;
        // A date is written to the microsecond.
        let instant = 2e-6 / all.clock.unit.seconds().unwrap_or(f64::INFINITY);
        let roles = [
            (Role::Time, instant),
            (Role::Latitude, 0.0),
            (Role::Longitude, 0.0),
            (Role::Magnitude, 0.0),
        ];
        let mut columns = Vec::new();
        for (role, slack) in roles {
            columns.push((all.required(role)?, kept.required(role)?, slack));
        }
        let (mut rows, mut events) = (vec![false; all.table.len()], 0..all.len());
        for own in 0..kept.len() {
            let is_same = |&event: &usize| {
                columns
                    .iter()
                    .all(|(a, b, slack)| (a[event] - b[own]).abs() <= *slack)
            };
            let event = events
                .find(is_same)
                .context("the kept events do not read back: export them, and open that file")?;
            rows[all.rows()[event]] = true;
        }
        Ok(rows)
    }

    /// The kept events of a selection, read from a file that a command line can name too.
    pub fn open(&self, selected: &Opened, store: &Store) -> Result<Opened> {
        let (catalog, rows) = (&selected.catalog, self.rows()?);
        let events =
            Vec::from_iter((0..catalog.len()).filter(|&event| rows[catalog.rows()[event]]));
        ensure!(
            !events.is_empty(),
            "declustering kept none of the selected events"
        );
        let mut csv = Vec::new();
        Target::Csv.write(catalog, &events, &mut csv)?;
        let mut choice = Choice::files(&[store.kept(&csv)?])?;
        for name in INHERITED {
            choice.flags.set(name, selected.choice.flags.get(name));
        }
        for flag in Target::Csv.window_flags(catalog) {
            if let Some((name, value)) = flag.trim_matches('`').split_once('=') {
                let lines = format!("{}\n{value}", choice.flags.get(name));
                choice.flags.set(name, lines.trim());
            }
        }
        Attempt::new(choice, None).outcome
    }
}
