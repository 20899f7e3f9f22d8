//! The scan in plain words.

use evstat_catalog::digits::{
    bounded_p_phrase, counted, grouped, listed, p_phrase, significant, trimmed,
};
use evstat_core::SimulatedP;
use evstat_core::sky::scan::WIDTHS;

use super::{Excess, Scan, Signal};
use crate::exposure::EXPOSURE_NEEDED;

/// A wrong exposure can mimic a circle of more degrees than this.
const WIDE: f64 = 15.0;

pub(super) fn simulated(tally: SimulatedP) -> String {
    bounded_p_phrase(tally.p(), tally.hits() == 0)
}

pub(super) fn degrees(angle: f64) -> String {
    format!(
        "{} degree{}",
        trimmed(angle, 3),
        if angle == 1.0 { "" } else { "s" }
    )
}

impl Scan {
    pub(super) fn above(&self, threshold: Option<f64>) -> String {
        let unit = self.energy_unit.as_deref();
        threshold.map_or(String::new(), |energy| match unit {
            Some(unit) => format!(" from {} {unit}", trimmed(energy, 6)),
            None => format!(" from an energy of {}", trimmed(energy, 6)),
        })
    }

    /// As in "30 events within 3 degrees of RA 100.0, dec 0.0, where 0.71 are expected".
    pub(super) fn contents(&self, excess: &Excess) -> String {
        format!(
            "{}{} within {} of RA {:.1}, dec {:.1}, where {} are expected",
            counted(excess.observed, "event"),
            self.above(excess.min_energy),
            degrees(excess.radius),
            excess.ra,
            excess.dec,
            significant(excess.expected, if excess.expected < 10.0 { 2 } else { 3 })
        )
    }

    /// The same of the best circle, unless the exposure is needed.
    pub(crate) fn brief(&self) -> Option<String> {
        Some(self.contents(self.excess.as_ref()?))
    }

    /// For a significant circle. `evidence` is its p-value in words.
    pub(super) fn claim(&self, excess: &Excess, evidence: &str) -> String {
        let mut text = format!(
            "There is an excess on the sky ({evidence}): {}.",
            self.contents(excess)
        );
        if self.declinations_p.is_some() {
            text += " This takes the exposure to be uniform: if it is not, give `exposure`.";
        } else if excess.radius > WIDE {
            text += " So wide an excess can also come from a wrong exposure.";
        }
        text
    }

    fn signal_sentence(&self, signal: &Signal, is_found: bool) -> String {
        let (list, evidence) = (
            if signal.sources == 1 {
                "source".into()
            } else {
                counted(signal.sources, "source")
            },
            format!("TS {:.1}, {}", signal.ts, simulated(signal.tally)),
        );
        if !is_found {
            return format!("There is no significant signal from the {list} ({evidence}).");
        }
        let bound = match signal.width {
            width if width <= 1.001 * WIDTHS[0] => "at most ",
            width if width >= 0.999 * WIDTHS[1] => "at least ",
            _ => "",
        };
        let [share, error] =
            [signal.fraction, signal.fraction_error].map(|part| significant(100.0 * part, 2));
        format!(
            "The events follow the {list} ({evidence}): {share} +- {error} % of those{} come from there, spread by {bound}{}.",
            Some(self.above(signal.sources_min_energy))
                .filter(|above| !above.is_empty())
                .unwrap_or(" seen".into()),
            degrees(signal.width)
        )
    }

    pub(super) fn finding(&self) -> String {
        let Some(excess) = &self.excess else {
            return EXPOSURE_NEEDED.into();
        };
        let (level, mut hints) = (self.alpha / self.tests().len() as f64, Vec::new());
        let mut is_found = |p: f64, name: &'static str| {
            hints.extend((level < p && p <= self.alpha).then_some(name));
            p <= level
        };
        let mut sentences =
            Vec::from_iter(self.signal.as_ref().map(|signal| {
                self.signal_sentence(signal, is_found(signal.p_sources, "the sources"))
            }));
        let evidence = format!("global {}", simulated(excess.tally));
        sentences.push(match is_found(excess.p_global, "that circle") {
            true => self.claim(excess, &evidence),
            false => format!(
                "No circle holds a significant excess ({evidence}). The best has {}.",
                self.contents(excess)
            ),
        });
        sentences.extend(self.pairs.as_ref().map(|pairs| {
            match is_found(pairs.p_global, "the close pairs") {
                true => format!(
                    "Close pairs are in excess (global {}): {} within {}, where {} are expected. A wrong exposure does that too.",
                    simulated(pairs.tally),
                    grouped(pairs.observed),
                    degrees(pairs.angle),
                    significant(pairs.expected, 3)
                ),
                false => format!(
                    "Close pairs show no significant excess (global {}).",
                    simulated(pairs.tally)
                ),
            }
        }));
        sentences.extend(self.dipole.map(|dipole| {
            let name = if dipole.dec.is_some() {
                "dipole"
            } else {
                "first harmonic in right ascension"
            };
            let [amplitude, error] =
                [dipole.amplitude, dipole.error].map(|part| significant(100.0 * part, 2));
            let dec = dipole
                .dec
                .map_or(String::new(), |dec| format!(", dec {dec:.0}"));
            match is_found(dipole.p, "the dipole") {
                true => format!(
                    "There is a {name} of {amplitude} +- {error} %, towards RA {:.0}{dec} ({}).",
                    dipole.ra,
                    p_phrase(dipole.p)
                ),
                false => format!("The {name} is not significant ({}).", p_phrase(dipole.p)),
            }
        }));
        if !hints.is_empty() {
            sentences.push(format!(
                "There is a hint in {}, but among this many tests that can be chance.",
                listed(&hints)
            ));
        }
        if self.signal.is_none() && self.targets.len() == 1 && excess.p_global <= level {
            sentences.push(
                "That p-value holds only if the point was chosen before these events were seen."
                    .into(),
            );
        }
        sentences.join(" ")
    }
}
