//! The earthquakes before the window or outside the region, which can claim those selected.

use anyhow::{Context as _, Result, ensure};
use evstat_core::Quake;

use super::{QuakeCatalog, QuakeColumns};
use evstat_catalog::Warning;
use evstat_catalog::message::Usage;
use evstat_catalog::warning;
use evstat_catalog::{Catalog, Time};

/// The events that the selection would take but for its start and region, in time order. None is counted.
#[derive(Clone, Debug, Default)]
pub struct History {
    /// Those from `history_from` on.
    pub used: Vec<Quake>,
    /// All of them if that flag is not given, so that a method can tell what it misses.
    pub unused: Vec<Quake>,
    /// Those in the window but outside the region, each after so many of the selected events.
    pub outside: Vec<(usize, Quake)>,
}

impl History {
    /// The `earlier` events, those outside and the `own`, in time order, and where the own stand.
    pub fn around(&self, earlier: &[Quake], own: &[Quake]) -> (Vec<Quake>, Vec<usize>) {
        let (mut all, mut places) = (earlier.to_vec(), Vec::with_capacity(own.len()));
        let mut outside = self.outside.iter().peekable();
        for (index, &quake) in own.iter().enumerate() {
            while let Some(&(_, other)) = outside.next_if(|&&(after, _)| after <= index) {
                all.push(other);
            }
            places.push(all.len());
            all.push(quake);
        }
        all.extend(outside.map(|&(_, other)| other));
        (all, places)
    }
}

impl QuakeCatalog {
    /// Adds the history from the time `from`. `catalog` is the one that these events are from.
    pub fn with_history(mut self, catalog: &Catalog, from: Option<&Time>) -> Result<Self> {
        if catalog.left_out.outside_region > 0 {
            self.history.outside = (self.outside(catalog))
                .context("the events outside the region take part in declustering")?;
        }
        let Some(text) = from else {
            let has_earlier = catalog.selection.start.is_some()
                && catalog.left_out.outside_window + catalog.left_out.outside_region > 0;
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

    fn outside(&self, catalog: &Catalog) -> Result<Vec<(usize, Quake)>> {
        let wider = widened(catalog, catalog.selection.start.as_ref())?;
        let all = QuakeCatalog::new(&wider, QuakeColumns::Declustering)?;
        let (mut passed, mut outside) = (0, Vec::new());
        for (&event, &quake) in all.events.iter().zip(&all.quakes) {
            match self.events.get(passed) {
                Some(&own) if catalog.rows()[own] == wider.rows()[event] => passed += 1,
                _ => outside.push((passed, quake)),
            }
        }
        Ok(outside)
    }
}

/// The catalog from another start, and without its region.
fn widened(catalog: &Catalog, from: Option<&Time>) -> Result<Catalog> {
    let mut selection = catalog.selection.clone();
    selection.start = from.cloned();
    (selection.region, selection.circle, selection.polygon) = (None, None, None);
    catalog.reselect(&catalog.options, &selection)
}

/// The events from `from` to the catalog's start, and the warnings of gathering them.
fn earlier(catalog: &Catalog, from: Option<&Time>) -> Result<(Vec<Quake>, Vec<Warning>)> {
    // The window's own events are selected too, as a selection may not be empty.
    let wider = widened(catalog, from)?;
    let mut wider = QuakeCatalog::new(&wider, QuakeColumns::Declustering)?;
    let is_earlier = |&time: &f64| catalog.bounds.start.is_some_and(|start| time < start);
    wider
        .quakes
        .truncate(wider.times.partition_point(is_earlier));
    Ok((wider.quakes, wider.warnings))
}
