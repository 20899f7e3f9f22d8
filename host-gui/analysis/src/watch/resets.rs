//! What a watch needs to follow a clock that is reset: the rows in the order in which they were
//! written, and a way other than their times to know those of an earlier run.

use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};

use super::Watch;
use evstat_catalog::feed::{Row, RowKind, Shape};
use evstat_catalog::message::Usage;
use evstat_catalog::{Catalog, Warning, warning};

/// A row that a file gives so many places too late is no mere straggler.
const FAR_BEHIND: usize = 20;

/// How many rows a run has read, and a hash of their times.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Progress {
    pub rows: usize,
    hash: u64,
}

impl Progress {
    /// FNV-1a, a word at a time.
    pub fn after(self, row: Row) -> Self {
        let word = row.time().map_or(0, |time| time.high.to_bits());
        Self {
            rows: self.rows + 1,
            hash: (self.hash.rotate_left(5) ^ word).wrapping_mul(0x100_0000_01b3),
        }
    }
}

/// The indices of a catalog's rows, which are in time order, in the order of its file.
pub fn file_order(catalog: &Catalog) -> Vec<usize> {
    let mut order = Vec::from_iter(0..catalog.rows().len());
    order.sort_by_key(|&index| catalog.rows()[index]);
    order
}

/// Tells if a file is in time order but for a few steps far back, as a log is whose clock was reset.
pub fn likely_reset(catalog: &Catalog) -> Option<Warning> {
    if catalog.rows().is_sorted() || catalog.table.files.len() > 1 {
        return None;
    }
    let order = file_order(catalog);
    let mut steps_back = order.windows(2).filter(|pair| pair[1] < pair[0]);
    if 100 * steps_back.clone().count() > order.len() {
        return None;
    }
    let far = steps_back.find(|pair| pair[1] + FAR_BEHIND < pair[0])?;
    Some(warning!(
        "clock_ran_backward",
        "The time runs backward at {}, and the rows were put in time order. If the clock was reset \
         or stepped there, add `clock_resets`.",
        catalog.table.place(catalog.rows()[far[1]])
    ))
}

impl Watch {
    /// Carries on when the times begin anew. `rows` are a file's as it has them, or none of a pipe.
    pub fn follow_resets(&mut self, shape: &Shape, rows: impl Iterator<Item = Row>) -> Result<()> {
        let bounds = &shape.bounds;
        ensure!(
            shape.kind != RowKind::BareCounts,
            Usage("counts without times have no clock: leave out `clock_resets`".into())
        );
        ensure!(
            bounds.start.or(bounds.end).is_none() && bounds.gaps.is_empty(),
            Usage(
                "a start, an end or a gap has no one meaning on a clock that is reset: leave them \
                 out, or `clock_resets`"
                    .into()
            )
        );
        let mut rows = rows.peekable();
        // A state that has no count of its rows can only go by their times.
        let trusts_times = self.earlier.rows == 0 && rows.peek().is_some();
        let head = rows.take(self.earlier.rows);
        if head.fold(Progress::default(), Progress::after) == self.earlier {
            self.rows_to_skip = self.earlier.rows;
        }
        self.last_of_file = None;
        self.sequencer.follow_resets(trusts_times);
        if let Some(leap) = &mut self.leap {
            leap.sequencer.follow_resets(trusts_times);
        }
        Ok(())
    }
}
