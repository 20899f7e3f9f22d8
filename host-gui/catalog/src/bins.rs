//! Tables whose rows are bins of counts, and not events: light curves and the logs of counters.

mod columns;
mod spacing;

use anyhow::{Result, bail, ensure};

use crate::cell::NumberReader;
use crate::digits::counted;
use crate::precise::Precise;
use crate::{Bounds, Catalog, Role, fault, warning};
pub(crate) use columns::{COUNTS, Counting, has_heading};
use spacing::Spacing;

/// A bin that reaches this share of itself into a gap, or out of the window, is cut by it.
const CUT: f64 = 1e-3;
/// A count that comes from a rate is good to the single precision in which rates are stored.
const RATE_ROUNDING: f64 = 1e-5;

/// One for each selected row, in time order. Times are in the catalog's unit.
#[derive(Clone, Debug, Default)]
#[doc(hidden)]
pub struct Bins {
    /// The start of the first, from which the others count.
    pub origin: Precise,
    pub starts: Vec<f64>,
    pub widths: Vec<f64>,
    /// The live time of each.
    pub exposures: Vec<f64>,
    pub counts: Vec<u32>,
    /// The width of most.
    pub usual_width: f64,
    /// Whether rows share their times, as those of several detectors do.
    pub share_times: bool,
    /// How they were read.
    pub note: String,
}

impl Bins {
    pub fn events(&self) -> usize {
        self.counts.iter().map(|&count| count as usize).sum()
    }

    /// Whether all have the usual width, are live throughout, and lie on one grid.
    pub fn are_even(&self) -> bool {
        let is_usual = |length: &f64| (length / self.usual_width - 1.0).abs() < 1e-6;
        let is_on_grid = |start: &f64| {
            let place = start / self.usual_width;
            (place - place.round()).abs() < 1e-3
        };
        self.widths.iter().chain(&self.exposures).all(is_usual)
            && self.starts.iter().all(is_on_grid)
    }

    /// The error for an analysis that needs one series.
    pub fn check_one_series(&self) -> Result<()> {
        ensure!(
            !self.share_times,
            fault!(
                "several_sources",
                "its bins share their times, as those of several detectors or bands do: choose one \
                 series with `where`, or give each its own result with `by`"
            )
        );
        Ok(())
    }
}

impl Catalog {
    /// Turns the selected rows into bins, which then set the window.
    pub(crate) fn count(&mut self, counting: &Counting, spacing: &Spacing) -> Result<()> {
        let lengths = counting.lengths(self, spacing)?;
        let (table, reader) = (
            self.table.clone(),
            NumberReader::new(&self.table, counting.column),
        );
        // An exposure allows for the file's own gaps, but not for the user's.
        let own = &table.bounds;
        let is_own_window = (own.start, own.end, &own.gaps)
            == (self.bounds.start, self.bounds.end, &self.bounds.gaps);
        let may_be_cut = counting.states_exposure() && is_own_window;
        let (position, first) = (table.bin_position.unwrap_or(0.0), self.time(0));
        let window = self.bounds.since(first);
        let (mut bins, mut kept) = (Bins::default(), Vec::new());
        let (mut unobserved, mut cut) = (0, 0);
        for (index, &(width, exposure)) in lengths.iter().enumerate() {
            let (row, start) = (
                self.rows[index],
                self.time(index).since(first) - position * width,
            );
            let value = reader.number(row)?;
            let is_observed = !value.is_nan() && exposure > 0.0 && width > 0.0;
            let is_whole =
                may_be_cut || holds(&window, start + CUT * width, start + (1.0 - CUT) * width);
            unobserved += usize::from(!is_observed);
            cut += usize::from(is_observed && !is_whole);
            kept.push(is_observed && is_whole);
            if is_observed && is_whole {
                bins.counts.push(
                    count_of(value, counting.per, [exposure, width])
                        .map_err(|complaint| reader.bad(row, complaint))?,
                );
                bins.starts.push(start);
                bins.widths.push(width);
                bins.exposures.push(exposure);
            }
        }
        self.keep(kept);
        self.left_out.unreadable += unobserved;
        self.left_out.in_gaps += cut;
        let Some(&offset) = bins.starts.first() else {
            bail!(fault!(
                "empty_selection",
                "no whole bin with a count is left: widen `start` and `end`, or check `gap`"
            ));
        };
        bins.origin = first.plus(offset);
        bins.starts.iter_mut().for_each(|start| *start -= offset);
        (bins.usual_width, bins.share_times) =
            (spacing::median(&bins.widths), spacing.shares_times);
        bins.note = counting.note(self, &bins, spacing);
        if !counting.states_width() && !spacing.is_regular {
            self.warnings.push(warning!(
                "uneven_bins",
                "The rows are unevenly spaced, and each is taken to run to the next. If some time was \
                 not observed, name the bins' ends with `column end=NAME`, or their live times with \
                 `column exposure=NAME`."
            ));
        }
        if is_running_total(&bins.counts) {
            self.warnings.push(warning!(
                "running_total",
                "The counts never fall in {}, like a running total. If they are one, give the \
                 differences instead.",
                counted(bins.counts.len(), "bin")
            ));
        }
        self.bounds = bounds_of(&bins);
        self.set_values(
            Role::Counts,
            bins.counts.iter().map(|&count| count.into()).collect(),
        );
        self.bins = Some(bins);
        Ok(())
    }

    /// Decides whether the rows that were read are bins, before any is left out for its time.
    pub(crate) fn survey(
        &mut self,
        counting: Option<Counting>,
    ) -> Result<Option<(Counting, Spacing)>> {
        let Some(mut counting) = counting else {
            columns::refuse_unnamed_bins(self)?;
            return Ok(None);
        };
        if self.table.columns.len() == 1 {
            self.set_values(
                Role::Time,
                self.rows.iter().map(|&row| row as f64).collect(),
            );
            self.time_lows = vec![0.0; self.len()];
            self.clock.unit = self.options.time_unit.unwrap_or(self.clock.unit);
        }
        if self.values(Role::Time).is_none() {
            return Ok(None);
        }
        let spacing = Spacing::of(self.precise_times());
        if !counting.confirm(self, &spacing)? {
            return Ok(None);
        }
        self.roles.others.push((Role::Counts, counting.column));
        Ok(Some((counting, spacing)))
    }
}

/// Whether the window is open all the way from one time to another.
fn holds(window: &Bounds, from: f64, to: f64) -> bool {
    let next = window.gaps.partition_point(|gap| gap.end <= from);
    window.start.is_none_or(|start| start <= from)
        && window.end.is_none_or(|end| to <= end)
        && window.gaps.get(next).is_none_or(|gap| to <= gap.start)
}

/// From a count, or from a rate `per` so long, which its maker took over one of the `lengths`.
fn count_of(value: f64, per: Option<f64>, lengths: [f64; 2]) -> Result<u32, &'static str> {
    let whole = |count: f64, slack: f64| {
        let is_whole = (count - count.round()).abs() <= slack;
        (is_whole && (0.0..=f64::from(u32::MAX)).contains(&count.round()))
            .then(|| count.round() as u32)
    };
    let Some(per) = per else {
        return whole(value, 0.0).ok_or(
            "is not a count, a whole number from 0 to 4,294,967,295. Counts from which a background \
             was taken, or that were corrected, are not Poisson: give the raw ones",
        );
    };
    let mut counts = lengths.into_iter().map(|length| value * length / per);
    counts.find_map(|count| whole(count, 0.02 + RATE_ROUNDING * count)).ok_or(
        "is a rate that gives no whole count in its bin. One that is averaged, corrected or less a \
         background is not Poisson: name the raw counts with `column counts=NAME`",
    )
}

fn is_running_total(counts: &[u32]) -> bool {
    let rises = counts.windows(2).filter(|pair| pair[0] < pair[1]).count();
    rises >= 20 && counts.is_sorted()
}

/// From the first bin's start to the last one's end, with a gap wherever bins are missing.
fn bounds_of(bins: &Bins) -> Bounds {
    let (mut gaps, mut reached) = (Vec::new(), 0.0f64);
    for (&start, &width) in bins.starts.iter().zip(&bins.widths) {
        if start - reached > CUT * width {
            gaps.push([reached, start].map(|time| bins.origin.plus(time)));
        }
        reached = reached.max(start + width);
    }
    Bounds::precise(Some(bins.origin), Some(bins.origin.plus(reached)), gaps)
}
