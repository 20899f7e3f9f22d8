//! The sky test in plain words.

use super::Sky;
use crate::verdict::overall_text;
use evstat_catalog::digits::{from_ln, p_phrase, trimmed};

/// Wider kernels, in degrees, describe a gradient over the sky rather than spots.
const WIDE: f64 = 20.0;
/// With fewer events, the finding says that the test is weak.
const FEW_EVENTS: usize = 15;

impl Sky {
    /// A few sentences that say no more than the numbers do.
    pub(crate) fn finding(&self) -> String {
        self.finding_among(1.0)
    }

    /// Whether clustering is found when this is one of several looks that share the level.
    pub(crate) fn clusters_among(&self, looks: f64) -> bool {
        self.p.is_some_and(|p| p * looks <= self.alpha)
    }

    pub(crate) fn finding_among(&self, looks: f64) -> String {
        let Some(own_p) = self.p else {
            return "The declinations do not fit an all-sky instrument, so no clustering is \
                    claimed: an uneven exposure looks the same. Give the instrument's \
                    `exposure`, or `exposure uniform` if it saw the whole sky evenly."
                .into();
        };
        let p = match (own_p * looks).min(1.0) {
            p if looks > 1.0 => overall_text(p),
            p => p_phrase(p),
        };
        let evidence = format!(
            "{p}; mean Bayes factor {}",
            from_ln(self.ln_arithmetic_mean)
        );
        let place = match self.sources {
            Some(_) => "about the sources",
            None => "on the sky",
        };
        if self.clusters_among(looks) {
            let scale = trimmed(self.angular_scale, 2);
            let claim = format!(
                "The directions cluster {place} ({evidence}), on a scale of {scale} degrees."
            );
            return claim + &self.caveats();
        }
        if own_p <= self.alpha {
            return format!(
                "There is a hint of clustering {place}, but among this many tests that can be \
                 chance ({evidence})."
            );
        }
        let weak = match self.events < FEW_EVENTS {
            true => " With so few directions, only tight clusters would show.",
            false => "",
        };
        format!(
            "No evidence of clustering {place} ({evidence}), which is no proof of a uniform \
             sky.{weak}"
        )
    }

    fn caveats(&self) -> String {
        let caveats = [
            (
                self.ln_geometric_mean < 0.0,
                " The evidence rests on a few partitions: a typical one favours a uniform sky.",
            ),
            (
                self.declinations_p.is_some(),
                " This takes the exposure to be uniform: if it is not, give `exposure`.",
            ),
            (
                self.declinations_p.is_none() && self.angular_scale > WIDE,
                " So wide a pattern can also come from a wrong exposure.",
            ),
        ];
        let due = caveats.into_iter().filter(|&(applies, _)| applies);
        due.map(|(_, caveat)| caveat).collect()
    }
}
