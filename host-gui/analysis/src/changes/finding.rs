//! The result in words.

use evstat_core::changes::MAX_CHANGES;

use super::{Changes, Estimate, Model, STRONG};
use evstat_catalog::clock::Clock;
use evstat_catalog::digits::{counted, from_ln, significant, trimmed};
use evstat_catalog::{Warning, warning};

/// A rate whose interval spans this factor rests on no event. One event narrows it below 60.
const UNMEASURED_SPAN: f64 = 1000.0;

/// A Bayes factor in a sentence, where an exponent would say nothing more.
fn factor(ln: f64) -> String {
    if ln > 1e6f64.ln() {
        "over a million".into()
    } else {
        from_ln(ln)
    }
}

impl Changes {
    /// The described model with this many changes.
    pub(crate) fn model(&self, changes: usize) -> Option<&Model> {
        self.models.iter().find(|model| model.changes == changes)
    }

    /// Whether any change beats a constant rate, and by how much.
    pub(crate) fn finding(&self, clock: Clock) -> String {
        let best = self.most_probable;
        let rate = if clock.is_rescaled() {
            "multiple of the expected rate"
        } else {
            "rate"
        };
        match self.model(self.needed).filter(|model| model.changes > 0) {
            Some(model) => format!(
                "A changing {rate} fits better than a constant one, {}. {}",
                self.margin(),
                model.largest_step(clock)
            ),
            None if best == 0 => format!(
                "There is no sign of a rate change: a constant {rate} beats one change by a factor \
                 of {}.",
                from_ln(-self.ln_bayes_factor[1])
            ),
            None => format!(
                "There is no strong evidence of a rate change: the best model, with {}, beats a \
                 constant {rate} by a factor of only {} ({STRONG} would be strong).",
                counted(best, "change"),
                from_ln(self.ln_bayes_factor[best])
            ),
        }
    }

    /// The largest step of the needed model, as a sentence that stands alone.
    pub(crate) fn main_step(&self, clock: Clock) -> Option<String> {
        let step = self
            .model(self.needed)
            .filter(|model| model.changes > 0)?
            .largest_step(clock);
        Some(step.replacen(", it ", ", the rate ", 1))
    }

    /// For when no change is needed.
    pub(crate) fn brief_denial(&self) -> String {
        match self.most_probable {
            0 => format!(
                "A constant rate beats one change by a factor of {}.",
                factor(-self.ln_bayes_factor[1])
            ),
            best => format!(
                "The best model with a change beats a constant rate by a factor of only {}.",
                factor(self.ln_bayes_factor[best])
            ),
        }
    }

    /// The needed model's Bayes factor, after the best one's where it alone is not strong.
    fn margin(&self) -> String {
        let with = |changes: usize| {
            let at_limit = self.still_rises && changes == self.most_probable;
            format!(
                "{} with {}{}",
                factor(self.ln_bayes_factor[changes]),
                counted(changes, "change"),
                if at_limit { " (the most tried)" } else { "" }
            )
        };
        let needed = with(self.needed);
        if self.ln_bayes_factor[self.needed] >= STRONG.ln() {
            return format!("by a factor of {needed}");
        }
        let best = with(self.most_probable);
        format!("by a factor of {best}, but of only {needed}")
    }

    /// What limits the result. Unless a change is `sought`, where the evidence peaks is no matter.
    pub(crate) fn warnings(&self, sought: bool) -> Vec<Warning> {
        let rises = (self.still_rises && sought).then(|| {
            warning!(
                "more_changes_fit",
                "The evidence still rises at {}, the most allowed, so more may fit better: {}. \
                 Clusters and trends also read as many changes.",
                counted(self.most_probable, "change"),
                match self.most_probable < MAX_CHANGES {
                    true => "raise `max_changes`",
                    false => "try `blocks`, or a shorter window",
                }
            )
        });
        let distorts = self.prior.warning().filter(|_| self.needed > 0);
        let rough = self
            .ln_evidence_error
            .filter(|&error| error > 0.5)
            .map(|error| {
                warning!(
                    "numerical_error",
                    "The numerical error of ln evidence is up to {}: ignore smaller differences.",
                    significant(error, 2)
                )
            });
        rises.into_iter().chain(distorts).chain(rough).collect()
    }
}

impl Model {
    fn largest_step(&self, clock: Clock) -> String {
        // The intervals' near ends, as the median of a stretch without events is the prior's.
        let size = |index: usize| {
            let (before, after) = (self.rates[index], self.rates[index + 1]);
            (before.low / after.high).max(after.low / before.high)
        };
        let index = (0..self.changes)
            .max_by(|&a, &b| size(a).total_cmp(&size(b)))
            .unwrap_or(0);
        // Where a step of at least half the size, in logarithms, undoes it, the two are one event.
        let rises = |index: usize| self.rates[index + 1].median > self.rates[index].median;
        let undoes = |&other: &usize| {
            other < self.changes
                && rises(other) != rises(index)
                && size(other).powi(2) > size(index)
        };
        let neighbours = index.checked_sub(1).into_iter().chain([index + 1]);
        let partner = neighbours
            .filter(undoes)
            .max_by(|&a, &b| size(a).total_cmp(&size(b)));
        let index = partner.map_or(index, |other| other.min(index));
        let opening = match (partner, self.changes) {
            (Some(_), steps) => format!(
                "In {} {}, which lasted {}, it",
                if steps > 3 { "the most marked" } else { "a" },
                if rises(index) { "burst" } else { "dip" },
                clock
                    .real()
                    .duration(self.times[index + 1].median - self.times[index].median)
            ),
            (None, 1) => "Taken as one step, it".into(),
            (None, steps) => format!("At the largest of {steps} steps, it"),
        };
        let (step, size) = step(self.rates[index], self.rates[index + 1], clock);
        let time = self.times[index];
        let (low, high) = (clock.time(time.low), clock.time(time.high));
        format!(
            "{opening} {step} at {}{}{}.",
            clock.time(time.median),
            if low == high {
                String::new()
            } else {
                format!(" (90 % credible: {low} to {high})")
            },
            size.map_or(String::new(), |size| format!(": {size}"))
        )
    }
}

/// What a rate did, and by how much if both sides hold events to measure it by.
fn step(before: Estimate, after: Estimate, clock: Clock) -> (String, Option<String>) {
    let is_unmeasured = |rate: Estimate| rate.high > UNMEASURED_SPAN * rate.low;
    let (from, to) = (before.median, after.median);
    if to > from && is_unmeasured(before) {
        let step = format!("rose from almost nothing to {}", clock.rate(to));
        return (step, None);
    }
    if to < from && is_unmeasured(after) {
        let step = format!("fell from {} to almost nothing", clock.rate(from));
        return (step, None);
    }
    let (verb, noun) = if to > from {
        ("rose", "rise")
    } else {
        ("fell", "fall")
    };
    let factor = from.max(to) / from.min(to);
    let size = match factor < 2.0 {
        true => format!(
            "a {noun} of {} %",
            trimmed(100.0 * (to / from - 1.0).abs(), 2)
        ),
        false => format!("a {noun} by a factor of {}", trimmed(factor, 2)),
    };
    let from = significant(from * clock.rate_unit().0, 3);
    (
        format!("{verb} from {from} to {}", clock.rate(to)),
        Some(size),
    )
}
