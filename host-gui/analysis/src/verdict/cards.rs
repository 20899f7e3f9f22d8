//! The verdict as short answers: a question, a word, and a sentence with the effect size.

use evstat_catalog::digits::significant;
use serde::Serialize;

use super::{Findings, Look, OF_RATE, SecondLook, Subject, Topic, overall};
use crate::changes::Changes;
use crate::directions::has_directions;
use crate::or_skipped::OrSkipped;
use crate::period::Period;
use crate::poisson::PoissonTests;
use crate::ripley::RipleyK;
use crate::scan::Scan;
use crate::spacetime::Exchangeability;
use crate::timeline::Timeline;

/// How a card's question came out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Tone {
    /// Its analyses have not ended.
    Pending,
    /// They do not apply.
    Untested,
    /// Nothing departs from chance.
    Nothing,
    /// Something does by itself, but not among all the tests; or the instrument may explain it.
    Hint,
    /// Something departs from chance.
    Found,
}

/// One short answer.
#[derive(Clone, Debug, Serialize)]
pub struct Card {
    /// Names it for a program.
    pub id: &'static str,
    pub question: &'static str,
    /// A word or two.
    pub answer: &'static str,
    pub tone: Tone,
    pub sentence: String,
    /// The command that has the evidence.
    pub command: &'static str,
}

impl Card {
    pub(crate) fn pending(id: &'static str, question: &'static str, command: &'static str) -> Self {
        Self {
            id,
            question,
            answer: "Working",
            tone: Tone::Pending,
            sentence: String::new(),
            command,
        }
    }

    pub(crate) fn answered(self, tone: Tone, sentence: String) -> Self {
        let answer = match tone {
            Tone::Pending => self.answer,
            Tone::Untested => "Untested",
            Tone::Nothing => "No sign",
            Tone::Hint => "Perhaps",
            Tone::Found => "Yes",
        };
        Self {
            answer,
            tone,
            sentence,
            ..self
        }
    }

    fn skipped(self, reason: &str) -> Self {
        let mut letters = reason.chars();
        let first = String::from_iter(letters.next().into_iter().flat_map(char::to_uppercase));
        self.answered(Tone::Untested, format!("{first}{}.", letters.as_str()))
    }
}

/// What the cards are drawn from.
#[derive(Clone, Copy)]
pub struct Cards<'a> {
    pub subject: &'a Subject<'a>,
    pub findings: &'a Findings,
    pub alpha: f64,
    /// The looks that share the level.
    pub count: f64,
    /// Whether every analysis has ended.
    pub is_whole: bool,
    pub second_look: Option<&'a SecondLook>,
}

impl Cards<'_> {
    fn tone(&self, looks: &[Look]) -> Tone {
        match overall(looks, 1.0) {
            p if p * self.count <= self.alpha => Tone::Found,
            p if p <= self.alpha => Tone::Hint,
            _ => Tone::Nothing,
        }
    }

    fn looks(&self, ids: &[&str]) -> Vec<Look> {
        let mut looks = self
            .findings
            .looks(&[Topic::Times, Topic::Places, Topic::Directions]);
        looks.retain(|look| ids.contains(&look.id));
        looks
    }

    pub fn all(&self) -> Vec<Card> {
        let mut cards = Vec::new();
        if let Some(timeline) = self.subject.timeline {
            // A pause reads as two changes and as a cluster, so those cards go by the times without it.
            let without = self.second_look.filter(|second| second.without_pauses);
            let own = without.map_or(*self, |second| Self {
                findings: &second.findings,
                ..*self
            });
            let clustered = own.clustered();
            cards.extend([
                self.steady(timeline),
                own.changed(timeline, clustered.tone),
                clustered,
                self.periodic(),
            ]);
            cards.extend(self.sizes());
        }
        cards.extend(self.sky());
        cards
    }

    fn steady(&self, timeline: &Timeline) -> Card {
        let clock = timeline.clock;
        let card = Card::pending(
            "steady",
            if clock.is_rescaled() {
                "As expected?"
            } else {
                "Steady?"
            },
            "test",
        );
        let tone = self.tone(&self.findings.looks(OF_RATE));
        let Some(tests) = self
            .findings
            .get::<PoissonTests>()
            .filter(|_| self.is_whole || tone == Tone::Found)
        else {
            return card;
        };
        let rate = match clock.is_rescaled() {
            true => clock.baseline().into(),
            false => format!("a steady {}", clock.rate(timeline.events().rate())),
        };
        // The spread of the waits is no measure of what only another test sees.
        let is_in_waits = self.tone(&self.looks(&["waiting_times"])) == Tone::Found;
        let looks = self.findings.looks(OF_RATE);
        let clearest = looks.iter().min_by(|a, b| a.p.total_cmp(&b.p));
        let spread = match (clearest, tests.coefficient_of_variation) {
            (Some(look), _) if tone == Tone::Found && !is_in_waits => {
                format!(", as shown by {}", look.name)
            }
            (_, Some(cv)) => format!(
                "; their waits have a coefficient of variation of {}, where chance gives 1",
                significant(cv, 2)
            ),
            _ => String::new(),
        };
        let (answer, tone, sentence) = match (tone, self.second_look) {
            (Tone::Found, Some(second)) if !second.finding => {
                let cause = if second.without_pauses {
                    "a likely pause in observing"
                } else {
                    "the instrument's dead time"
                };
                (
                    "Nearly",
                    Tone::Hint,
                    format!("The events depart from chance only through {cause}."),
                )
            }
            (Tone::Found, _) => (
                "No",
                tone,
                format!("The events are not random at {rate}{spread}."),
            ),
            _ => (
                "Seems so",
                Tone::Nothing,
                format!("The events are consistent with chance at {rate}."),
            ),
        };
        Card {
            answer,
            tone,
            sentence,
            ..card
        }
    }

    fn changed(&self, timeline: &Timeline, clustered: Tone) -> Card {
        let card = Card::pending("changed", "Changed?", "changes");
        let Some(changes) = self.findings.get::<Changes>() else {
            return card;
        };
        let Some(step) = changes.main_step(timeline.clock) else {
            return card.answered(Tone::Nothing, changes.brief_denial());
        };
        // Its p-value is only a bound, so a needed change counts once any test has rejected.
        let tone = if self.tone(&self.findings.looks(OF_RATE)) == Tone::Found {
            Tone::Found
        } else {
            Tone::Hint
        };
        let caveat = if clustered == Tone::Found {
            " Clusters can mimic that."
        } else {
            ""
        };
        card.answered(tone, step + caveat)
    }

    fn clustered(&self) -> Card {
        let card = Card::pending("clustered", "Clustered?", "ripley");
        let ripley = match self.findings.get::<OrSkipped<RipleyK>>() {
            None => return card,
            Some(OrSkipped::Skipped { not_applicable, .. }) => return card.skipped(not_applicable),
            Some(OrSkipped::Done(ripley)) => ripley,
        };
        let (in_time, in_space) = (
            self.tone(&self.looks(&["ripley", "scales"])),
            self.tone(&self.looks(&["spacetime"])),
        );
        let corner = self
            .findings
            .get::<OrSkipped<Exchangeability>>()
            .and_then(OrSkipped::done)
            .and_then(Exchangeability::corner_phrase);
        match (in_time, corner) {
            (Tone::Nothing | Tone::Hint, Some(corner)) if in_space == Tone::Found => Card {
                command: "spacetime",
                ..card.answered(in_space, format!("Places and times go together: {corner}."))
            },
            (Tone::Nothing, _) => card.answered(
                in_time,
                "Close pairs are no more common than chance allows, at any scale.".into(),
            ),
            _ => card.answered(in_time, ripley.excess(self.alpha)),
        }
    }

    fn periodic(&self) -> Card {
        let card = Card::pending("periodic", "Periodic?", "period");
        match self.findings.get::<OrSkipped<Period>>() {
            None => card,
            Some(OrSkipped::Skipped { not_applicable, .. }) => card.skipped(not_applicable),
            Some(OrSkipped::Done(period)) => {
                card.answered(self.tone(&self.looks(&["period"])), period.brief())
            }
        }
    }

    fn sizes(&self) -> Option<Card> {
        let sizes = self
            .findings
            .about(OF_RATE)
            .find(|evidence| evidence.looks().iter().any(|look| look.id == "sizes"))?;
        let tone = self.tone(&sizes.looks());
        let sentence = match tone {
            Tone::Nothing => "The sizes show no link to the waits or to each other.".into(),
            _ => sizes.sentence(self.count)?,
        };
        Some(Card::pending("sizes", "Sizes matter?", "waits").answered(tone, sentence))
    }

    fn sky(&self) -> Option<Card> {
        self.subject
            .catalog
            .filter(|catalog| has_directions(catalog))?;
        let card = Card::pending("sky", "Sky uneven?", "scan");
        Some(match self.findings.get::<OrSkipped<Scan>>() {
            None if self.is_whole => card.skipped("a region gathers the directions by itself"),
            None => card,
            Some(OrSkipped::Skipped { not_applicable, .. }) => card.skipped(not_applicable),
            Some(OrSkipped::Done(scan)) => match (
                scan.brief(),
                self.tone(&self.looks(&["scan"])),
                self.tone(&self.looks(&["sky"])),
            ) {
                (None, ..) => card.skipped(
                    "the declinations are uneven, so it needs the instrument's `exposure`",
                ),
                (_, Tone::Nothing | Tone::Hint, Tone::Found) => Card {
                    command: "sky",
                    ..card.answered(
                        Tone::Found,
                        "The directions cluster, though no one circle stands out.".into(),
                    )
                },
                (Some(best), Tone::Nothing, _) => card.answered(
                    Tone::Nothing,
                    format!("No circle stands out; the best has {best}."),
                ),
                (Some(best), tone, _) => card.answered(tone, format!("One circle has {best}.")),
            },
        })
    }
}
