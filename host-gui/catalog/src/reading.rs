//! What a reader may ask the user: which table, and what to do with a bad row.

use anyhow::{Result, anyhow, bail};

use crate::digits::counted;
use crate::message::Usage;
use crate::{Warning, fault, warning};

/// The most table names in a message.
const LISTED_TABLES: usize = 20;

/// The state of reading one file.
#[derive(Default)]
pub struct Reading {
    /// The user's `table`.
    pub table: Option<String>,
    pub skipped: Skipped,
    /// The user's `decimal_comma`.
    pub decimal_comma: bool,
    skips_bad_rows: bool,
}

/// The rows that `skip_bad_rows` left out.
#[derive(Clone, Debug, Default)]
pub struct Skipped {
    pub rows: usize,
    /// The fault of the first.
    first: Option<String>,
}

impl Reading {
    pub fn new(table: Option<String>, skips_bad_rows: bool) -> Self {
        Self {
            table,
            skipped: Skipped::default(),
            decimal_comma: false,
            skips_bad_rows,
        }
    }

    /// Counts a row that cannot be read if the user allows that, and otherwise fails.
    pub fn bad_row(&mut self, error: anyhow::Error) -> Result<()> {
        if !self.skips_bad_rows {
            return Err(anyhow!(fault!(
                "bad_row",
                "{error:#}. `skip_bad_rows` leaves such rows out"
            )));
        }
        self.skipped.rows += 1;
        self.skipped
            .first
            .get_or_insert_with(|| format!("{error:#}"));
        Ok(())
    }

    /// The index of the table that the user names or numbers, or of the only one.
    pub fn choose_table(&self, names: &[String]) -> Result<usize> {
        let listed = || {
            let numbered = (1..)
                .zip(names)
                .take(LISTED_TABLES)
                .map(|(number, name)| format!("{number} ({name:.60})"));
            numbered.collect::<Vec<_>>().join(", ")
        };
        let wanted = match (&self.table, names.len()) {
            (_, 0) => bail!("it holds no table: give a file with one event a row"),
            (None, 1) => return Ok(0),
            (None, count) => bail!(fault!(
                "several_tables",
                "it holds {}: choose with `table NAME` or NUMBER among {}",
                counted(count, "table"),
                listed()
            )),
            (Some(wanted), _) => wanted,
        };
        let mut named = (0..names.len()).filter(|&index| names[index].eq_ignore_ascii_case(wanted));
        let numbered = wanted
            .parse::<usize>()
            .ok()
            .filter(|number| (1..=names.len()).contains(number));
        match (named.next(), named.next(), numbered) {
            (Some(index), None, _) => Ok(index),
            (.., Some(number)) => Ok(number - 1),
            (Some(_), ..) => bail!(Usage(format!(
                "several tables are called {wanted:?}: give `table` a number among {}",
                listed()
            ))),
            (None, ..) => bail!(Usage(format!(
                "there is no table {wanted:?}: give `table` one of {}",
                listed()
            ))),
        }
    }
}

/// The most bad rows among so many for which it is sound advice to skip them.
pub fn few_of(rows: usize) -> usize {
    (rows / 10).max(3)
}

impl Skipped {
    pub fn add(&mut self, other: Self) {
        self.rows += other.rows;
        self.first = self.first.take().or(other.first);
    }

    /// Says in which of several files the first lies.
    pub fn locate(&mut self, file: &str) {
        self.first = self.first.take().map(|fault| format!("{file}: {fault}"));
    }

    pub fn warning(&self) -> Option<Warning> {
        let first = self.first.as_ref()?;
        Some(warning!(
            "skipped_rows",
            "`skip_bad_rows` left out {}. The first fault: {first}.",
            counted(self.rows, "row")
        ))
    }
}
