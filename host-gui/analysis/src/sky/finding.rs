//! The sky test in plain words.

use super::Sky;
use crate::exposure::EXPOSURE_NEEDED;
use crate::verdict::{Look, overall_text};
use evstat_catalog::digits::{from_ln, p_phrase};

/// Wider kernels, in degrees, describe a gradient over the sky rather than spots.
const WIDE: f64 = 20.0;
/// With fewer events, the finding says that the test is weak.
const FEW_EVENTS: usize = 15;

impl Sky {
    /// A few sentences that say no more than the numbers do.
    pub(crate) fn finding(&self) -> String {
        self.finding_among(&[], 1.0)
    }

    /// Whether clustering is found when this is one of several looks that share the level.
    pub(crate) fn clusters_among(&self, looks: f64) -> bool {
        self.p.is_some_and(|p| p * looks <= self.alpha)
    }

    /// `on_sky` are those of all `looks` that test the directions.
    pub(crate) fn finding_among(&self, on_sky: &[Look], looks: f64) -> String {
        let Some(own_p) = self.p else {
            return EXPOSURE_NEEDED.into();
        };
        let least = on_sky.iter().fold(own_p, |least, look| least.min(look.p));
        let p = match (if self.clusters_among(looks) {
            own_p
        } else {
            least
        } * looks)
            .min(1.0)
        {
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
            let pointer = if on_sky.is_empty() {
                " The command scan finds where, and how wide an excess is."
            } else {
                ""
            };
            let claim = format!("The directions cluster {place} ({evidence}).{pointer}");
            return claim + &self.caveats();
        }
        if least <= self.alpha {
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
