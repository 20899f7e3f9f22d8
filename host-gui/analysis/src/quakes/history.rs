//! The earthquakes before the window, which can claim or trigger those in it.

use anyhow::{Context as _, Result, ensure};
use evstat_core::Quake;

use super::{QuakeCatalog, QuakeColumns};
use evstat_catalog::Warning;
use evstat_catalog::message::Usage;
use evstat_catalog::warning;
use evstat_catalog::{Catalog, Time};

/// The events that the selection would take but for its start, in time order. None is counted.
#[derive(Clone, Debug, Default)]
pub struct History {
    /// Those from `history_from` on.
    pub used: Vec<Quake>,
    /// All of them if that flag is not given, so that a method can tell what it misses.
    pub unused: Vec<Quake>,
}

impl QuakeCatalog {
    /// Adds the history from the time `from`. `catalog` is the one that these events are from.
    pub fn with_history(mut self, catalog: &Catalog, from: Option<&Time>) -> Result<Self> {
        let Some(text) = from else {
            let has_earlier =
                catalog.selection.start.is_some() && catalog.left_out.outside_window > 0;
            // A fault in events that nobody asked for must not stop the run.
            if has_earlier && let Ok((earlier, _)) = earlier(catalog, None) {
                self.history.unused = earlier;
            }
            return Ok(self);
        };
        let time = text.resolve(catalog.clock.unit)?.high;
        ensure!(
            catalog.bounds.start.is_some_and(|start| time < start),
            Usage(format!("`history_from {text}` must come before `start`"))
        );
        let (used, warnings) = earlier(catalog, from).context("cannot use `history_from`")?;
        // These name what is left out of the history and the window together.
        self.warnings = warnings;
        if used.is_empty() {
            self.warnings.push(warning!(
                "unused_setting",
                "`history_from` has no effect: the file has no selected event from {text} to the \
                 start."
            ));
        }
        self.history.used = used;
        Ok(self)
    }
}

/// The events from `from` to the catalog's start, and the warnings of gathering them.
fn earlier(catalog: &Catalog, from: Option<&Time>) -> Result<(Vec<Quake>, Vec<Warning>)> {
    // The window's own events are selected too, as a selection may not be empty.
    let mut selection = catalog.selection.clone();
    selection.start = from.cloned();
    let wider = catalog.reselect(&catalog.options, &selection)?;
    let mut wider = QuakeCatalog::new(&wider, QuakeColumns::Declustering)?;
    let is_earlier = |&time: &f64| catalog.bounds.start.is_some_and(|start| time < start);
    wider
        .quakes
        .truncate(wider.times.partition_point(is_earlier));
    Ok((wider.quakes, wider.warnings))
}
