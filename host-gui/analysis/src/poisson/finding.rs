//! The tests' result in plain words.

use super::PoissonTests;
use evstat_catalog::digits::{bounded_p_phrase, significant, trimmed};

impl PoissonTests {
    /// One or two sentences that say no more than the numbers do.
    pub(crate) fn finding(&self) -> String {
        let ran: Vec<_> = self
            .in_verdict()
            .into_iter()
            .filter_map(|(name, outcome)| Some((name, outcome.done()?.p)))
            .collect();
        let rejecting: Vec<_> = ran
            .iter()
            .filter(|&&(_, p)| p <= self.threshold)
            .map(|&(name, _)| name)
            .collect();
        let mut overall = bounded_p_phrase(self.p_bonferroni, self.p_is_bound());
        if ran.len() > 1 {
            overall += &format!(", allowing for {} tests", ran.len());
        }
        let culprits = match rejecting.as_slice() {
            [] => return self.finding_without_rejection(&overall),
            [only] => format!("the {only} test rejects"),
            [_, _, _, _] => "all four tests reject".into(),
            [others @ .., last] => format!("the {} and {last} tests reject", others.join(", ")),
        };
        format!(
            "The events do not look random at {}: {culprits} that ({overall}).{}",
            self.baseline,
            self.effect_sentence()
        )
    }

    /// The size of what each test sees, in the order of the table's rows. Chance gives about 1.
    pub(crate) fn effects(&self) -> [String; 5] {
        let ratio = |name, value: Option<f64>| {
            value.map_or(String::new(), |value| {
                format!("{name} {}", significant(value, 3))
            })
        };
        let dispersion = ratio("variance / mean", self.index_of_dispersion);
        let lead = (self.ks.done())
            .map(|ks| format!("off by {} % of events", trimmed(100.0 * ks.statistic, 2)));
        [
            lead.unwrap_or_default(),
            String::new(),
            dispersion,
            String::new(),
            ratio("s.d. / mean", self.coefficient_of_variation),
        ]
    }

    /// With a space before it, if there is one.
    fn effect_sentence(&self) -> String {
        let (Some(ks), Some(dispersion)) = (self.ks.done(), self.index_of_dispersion) else {
            return String::new();
        };
        format!(
            " The running count strays from that of {} by up to {} % of the events, and the \
             intervals' counts have {} times the Poisson variance.",
            self.baseline,
            trimmed(100.0 * ks.statistic, 2),
            significant(dispersion, 3)
        )
    }

    fn finding_without_rejection(&self, overall: &str) -> String {
        let verdict = format!(
            "The Poisson tests do not reject random events at {} ({overall}), which \
             is no proof of it.",
            self.baseline
        );
        match self.waiting_times.done() {
            Some(waits) if waits.p <= self.alpha => format!(
                "{verdict} Tested on their own, the waiting times do not look exponential ({}): \
                 their coefficient of variation is {}, where chance gives 1.",
                bounded_p_phrase(waits.p, waits.p_is_bound),
                significant(self.coefficient_of_variation.unwrap_or(1.0), 2)
            ),
            _ => verdict,
        }
    }
}
