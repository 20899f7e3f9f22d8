//! The completeness and the b-values in plain words.

use super::{Fit, Given, Magnitudes, Period, SLACK};
use evstat_catalog::digits::{counted, trimmed};
use evstat_catalog::{Warning, warning};

/// With one decimal, or more if it has them.
pub(super) fn magnitude(value: f64) -> String {
    match (10.0 * value - (10.0 * value).round()).abs() < 10.0 * SLACK {
        true => format!("{value:.1}"),
        false => trimmed(value, 4),
    }
}

impl Fit {
    /// The b-value and its error: `1.004 ± 0.024`.
    pub(crate) fn text(self) -> String {
        format!("{:.3} ± {:.3}", self.b, self.error)
    }
}

impl Magnitudes {
    pub(crate) fn finding(&self) -> String {
        self.sentences("The")
    }

    /// The same, for an output that also has b-values of declustered events.
    pub(crate) fn finding_before_declustering(&self) -> String {
        self.sentences("Before declustering, the")
    }

    fn sentences(&self, opening: &str) -> String {
        let mut text = match self.given {
            Some(given) => self.given_completeness(given),
            None => self.estimated_completeness(),
        };
        text += &match self.b_value {
            Some(fit) => format!(
                " {opening} b-value is {}, from {} of magnitude {} and above.",
                fit.text(),
                counted(fit.events, "event"),
                magnitude(self.given.map_or(self.completeness, |given| given.least))
            ),
            None => " Too few different magnitudes reach that for a b-value.".into(),
        };
        if let Some(fit) = self.b_positive {
            text += &format!(
                " b-positive, which withstands a passing loss of small events, is {:.3} ± {:.3}, \
                 from {} of {} or more.",
                fit.b,
                fit.error,
                counted(fit.rises, "rise"),
                magnitude(fit.least_rise)
            );
        }
        text
    }

    fn estimated_completeness(&self) -> String {
        let overall = self.max_curvature;
        match self.shortage {
            None => format!(
                "No shortage of small events is evident. Maximum curvature, which lies above the \
                 least magnitude even then, puts completeness at {overall:.1}."
            ),
            Some(period) if self.completeness > overall => format!(
                "Maximum curvature puts completeness at magnitude {overall:.1} overall, but \
                 events below {:.1} are missing{}.",
                self.completeness,
                self.when(period)
            ),
            Some(_) => format!("Maximum curvature puts completeness at magnitude {overall:.1}."),
        }
    }

    fn given_completeness(&self, given: Given) -> String {
        let mut text = format!(
            "Completeness is taken as magnitude {}, as given by `mc`.",
            self.completeness_text()
        );
        if let Some((least, period)) = self.advised_min_mag.zip(self.shortage)
            && least > given.least + SLACK
        {
            text += &format!(
                " Events below {least:.1} seem to be missing{}, which would make the b-value too \
                 low.",
                self.when(period)
            );
        }
        text
    }

    /// What to tell the user if the selection reaches below completeness.
    pub(crate) fn warning(&self) -> Option<Warning> {
        let least = self.completeness_text();
        let fault = match self.given {
            Some(Given { below: 0, .. }) => return None,
            Some(Given { below, .. }) => format!(
                "The selection has {} below the completeness given by `mc`",
                counted(below, "event")
            ),
            None => format!(
                "The catalog lacks small events: it is complete only from magnitude {least}{}",
                self.when(self.shortage?)
            ),
        };
        Some(warning!(
            "incomplete_catalog",
            "{fault}. A change in what was detected looks like a change of rate: use `min_mag \
             {least}`."
        ))
    }

    fn when(&self, period: Period) -> String {
        let between = |(start, end)| {
            format!(
                " between {} and {}",
                self.clock.time(start),
                self.clock.time(end)
            )
        };
        period.span.map(between).unwrap_or_default()
    }
}
