//! The clustering result in words.

use super::{AllScales, RipleyK, WidthRange};
use evstat_catalog::clock::Clock;
use evstat_catalog::digits::{grouped, is_at_floor, significant, trimmed};

/// Ripley's K at its widths, and the pairs at every scale.
const LOOKS: f64 = 2.0;

/// Up to this many pairs, the expected number is easier to read than a ratio.
const FEW_PAIRS: u64 = 1000;

impl RipleyK {
    /// A few sentences. Only the smaller global p-value, after a Bonferroni correction for the
    /// two, makes a finding.
    pub(crate) fn finding(&self, alpha: f64) -> String {
        let baseline = self.clock.baseline();
        let looks = [
            (self.p_global, self.simulations),
            (self.scales.p_global, self.scales.simulations),
        ];
        let (least, simulations) = looks[usize::from(looks[1].0 < looks[0].0)];
        let p = simulated_p_phrase(least, simulations, LOOKS) + " over both tests";
        if least * LOOKS <= alpha {
            return format!(
                "There are more close pairs of events than {baseline} gives ({p}). {} \
                 Clustering and a changing rate can both do that.",
                self.excess(alpha)
            );
        }
        if LOOKS / (self.simulations + 1) as f64 > alpha {
            return format!(
                "The simulations are too few to show clustering at the level {} ({p}).",
                trimmed(alpha, 3)
            );
        }
        let verdict = format!("The pairs of events show no significant clustering ({p}).");
        if least <= alpha {
            return format!(
                "{verdict} There is a hint of it in one test, which can be chance. {}",
                self.excess(alpha)
            );
        }
        if self.above.is_empty() || self.widths.len() == 1 {
            return verdict;
        }
        format!(
            "{verdict} Ripley's K is above its 2-sigma envelope at some widths, but with {} \
             widths tried that can be chance.",
            self.widths.len()
        )
    }

    /// A sentence on where the pairs are in excess. The logarithmic widths name the scale,
    /// unless only Ripley's K reaches `alpha`.
    pub(crate) fn excess(&self, alpha: f64) -> String {
        if self.scales.p_global <= alpha.max(self.p_global) {
            return self.scales.sentence(self.clock);
        }
        format!(
            "Ripley's K stands out most at a width of {}.",
            self.clock.duration(self.width_of_largest_z)
        )
    }

    /// `p = 0.093`; or a bound, when no simulated catalog was as extreme.
    pub(crate) fn p_phrase(&self) -> String {
        simulated_p_phrase(self.p_global, self.simulations, 1.0)
    }

    /// `3.84 years to 8.22 years`. Of many ranges, only their number and extent.
    pub(crate) fn ranges_phrase(&self, ranges: &[WidthRange]) -> String {
        let show = |range: &WidthRange| match [range.from, range.to].map(|w| self.clock.duration(w))
        {
            [from, to] if from == to => from,
            [from, to] => format!("{from} to {to}"),
        };
        match ranges {
            [] => "at no width".into(),
            [first, _, _, .., last] => {
                let extent = WidthRange {
                    from: first.from,
                    to: last.to,
                };
                format!("{} ranges within {}", ranges.len(), show(&extent))
            }
            _ => ranges.iter().map(show).collect::<Vec<_>>().join(", "),
        }
    }
}

impl AllScales {
    /// `10 pairs lie within 50 milliseconds, where 0.14 are expected.`
    pub(crate) fn sentence(&self, clock: Clock) -> String {
        let (seen, width) = (grouped(self.pairs), clock.duration(self.width));
        let expected = self.expected_phrase();
        let ratio = self.pairs as f64 / self.expected_pairs;
        match self.pairs {
            1 => format!("1 pair lies within {width}, where {expected} are expected."),
            FEW_PAIRS.. if ratio >= 1.01 => format!(
                "{seen} pairs lie within {width}, {} times as many as expected.",
                trimmed(ratio, 3)
            ),
            _ => format!("{seen} pairs lie within {width}, where {expected} are expected."),
        }
    }

    /// The expected number of pairs: `0.14`, `12,345`.
    pub(crate) fn expected_phrase(&self) -> String {
        match self.expected_pairs {
            many if many >= 100.0 => grouped(many.round() as u64),
            few => trimmed(few, 2),
        }
    }

    /// `p = 0.093`; or a bound, when no simulated catalog was as extreme.
    pub(crate) fn p_phrase(&self) -> String {
        simulated_p_phrase(self.p_global, self.simulations, 1.0)
    }
}

/// A simulated p-value times a number of looks.
fn simulated_p_phrase(p: f64, simulations: u64, looks: f64) -> String {
    let is_bound = is_at_floor(p, simulations);
    let relation = if is_bound { "<=" } else { "=" };
    format!("p {relation} {}", significant((p * looks).min(1.0), 2))
}
