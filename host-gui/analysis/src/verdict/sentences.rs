//! The verdict on the times, in words.

use evstat_catalog::digits::{listed, significant};

use super::{FEW_EVENTS, Findings, Look, OF_RATE, SecondLook, Topic, overall, overall_phrase};
use crate::changes::Changes;
use crate::or_skipped::OrSkipped;
use crate::poisson::PoissonTests;
use crate::ripley::RipleyK;
use crate::timeline::Timeline;

/// Only below this p-value is a finding stated as a fact.
const SURE: f64 = 0.001;

/// The results on the times whose sentences depend on each other.
struct TimeResults<'a> {
    timeline: &'a Timeline,
    findings: &'a Findings,
    tests: &'a PoissonTests,
    ripley: Option<&'a RipleyK>,
    changes: &'a Changes,
}

impl<'a> TimeResults<'a> {
    fn new(timeline: &'a Timeline, findings: &'a Findings) -> Option<Self> {
        Some(Self {
            timeline,
            findings,
            tests: findings.get()?,
            ripley: findings.get().and_then(OrSkipped::done),
            changes: findings.get()?,
        })
    }
}

/// The own sentences of the analyses that have a look that is significant among `count`.
pub fn of_rejecting(findings: &Findings, topics: &[Topic], alpha: f64, count: f64) -> Vec<String> {
    let rejecting = (findings.about(topics)).filter(|it| overall(&it.looks(), count) <= alpha);
    rejecting
        .filter_map(|evidence| evidence.sentence(count))
        .collect()
}

/// The verdict has `count` looks in all.
pub fn of_times(
    subject: &str,
    timeline: &Timeline,
    findings: &Findings,
    count: f64,
    second_look: Option<&SecondLook>,
) -> Vec<String> {
    let Some(times) = &TimeResults::new(timeline, findings) else {
        return Vec::new();
    };
    let (artefacts, clock) = (&timeline.artefacts, timeline.clock);
    let (looks, alpha) = (&findings.looks(OF_RATE), times.tests.alpha);
    let mut sentences = vec![claim(subject, clock.baseline(), looks, count, alpha)];
    sentences.extend(of_rejecting(findings, OF_RATE, alpha, count));
    sentences.extend(artefacts.pause_sentence(clock));
    sentences.extend(artefacts.dead_time_sentence(clock));
    match second_look {
        Some(second) => sentences.extend(of_second_look(second, alpha)),
        None => sentences.extend(details(times, looks, count)),
    }
    if timeline.binning.is_some() {
        sentences.push("The counts are in bins, so nothing shorter than one can show.".into());
    } else if times.timeline.dithered {
        sentences.push("The times are dithered within their coarse clock's step.".into());
    }
    sentences.extend(
        findings
            .about(OF_RATE)
            .filter_map(|evidence| evidence.remark()),
    );
    sentences
}

fn of_second_look(second: &SecondLook, alpha: f64) -> Vec<String> {
    let Some(times) = &TimeResults::new(&second.timeline, &second.findings) else {
        return Vec::new();
    };
    let count = second.looks.len() as f64;
    let subject = match second.without_pauses {
        true => "If nothing was observed then, the events",
        false => "Without the dead time, the events",
    };
    let mut sentences = vec![claim(
        subject,
        times.timeline.clock.baseline(),
        &second.looks,
        count,
        alpha,
    )];
    if second.without_dead_time {
        let rate = times.timeline.clock.rate(times.timeline.events().rate());
        sentences.push(format!("Their true rate is {rate}."));
        return sentences;
    }
    sentences.extend(details(times, &second.looks, count));
    sentences.push("If the source was watched throughout, it fell silent.".into());
    sentences
}

/// The names of the looks whose p-value is at most `level`.
fn names_below(looks: &[Look], level: f64) -> String {
    let names = looks.iter().filter(|look| look.p <= level);
    listed(&Vec::from_iter(names.map(|look| look.name)))
}

fn claim(subject: &str, baseline: &str, looks: &[Look], count: f64, alpha: f64) -> String {
    let (p, phrase) = (overall(looks, count), overall_phrase(looks, count));
    if p > alpha {
        return format!(
            "{subject} are consistent with chance at {baseline} ({phrase}), which is no proof \
             of it."
        );
    }
    format!(
        "{subject} {} random at {baseline} ({phrase}), as shown by {}.",
        if p < SURE { "are not" } else { "do not look" },
        names_below(looks, alpha / count)
    )
}

fn details(times: &TimeResults<'_>, looks: &[Look], count: f64) -> Vec<String> {
    let (changes, alpha) = (times.changes, times.tests.alpha);
    if overall(looks, count) <= alpha {
        return departures(times, alpha / count);
    }
    let mut sentences = Vec::new();
    let hints = names_below(looks, alpha);
    if !hints.is_empty() {
        sentences.push(format!(
            "There is a hint of a departure in {hints}, but among this many tests that can be \
             chance."
        ));
    }
    if changes.needed == 0 {
        sentences.push(changes.finding(times.timeline.clock));
    }
    if times.timeline.events().len() < FEW_EVENTS {
        sentences.push("With so few events, only a gross departure would show.".into());
    }
    sentences
}

/// What departs from chance and by how much. A look counts if it reaches `level`.
fn departures(times: &TimeResults<'_>, level: f64) -> Vec<String> {
    let (timeline, tests, changes) = (times.timeline, times.tests, times.changes);
    let clock = timeline.clock;
    let mut sentences = vec![changes.finding(clock)];
    let mut unexplained = times
        .findings
        .about(OF_RATE)
        .filter(|it| it.sentence(1.0).is_none());
    if !unexplained.any(|it| it.looks().iter().any(|look| look.p <= level)) {
        return sentences;
    }
    let clustered = times
        .ripley
        .filter(|k| k.p_global.min(k.scales.p_global) <= level);
    if let Some(ripley) = clustered {
        sentences.push(format!(
            "Close pairs are in excess. {}",
            ripley.excess(tests.alpha)
        ));
    }
    let double_pulses = timeline.artefacts.double_pulses.is_some();
    if double_pulses {
        sentences.push("They look like double pulses: see the warning.".into());
    }
    if changes.needed > 0 || (clustered.is_some() && !double_pulses) {
        sentences.push("One sequence cannot tell a changing rate from clustering.".into());
    } else if let Some(variation) = tests
        .coefficient_of_variation
        .filter(|_| clustered.is_none())
    {
        let counts_are_even = (tests.conditional.done()).is_some_and(|t| t.p >= 1.0 - tests.alpha);
        let waits_differ = (tests.waiting_times.done()).is_some_and(|t| t.p <= level);
        let spread = format!(
            "waits have a coefficient of variation of {}, where chance gives 1.",
            significant(variation, 2)
        );
        let is_regular = variation < 1.0 && (counts_are_even || waits_differ);
        sentences.push(match is_regular && timeline.artefacts.dead_time.is_none() {
            true => format!(
                "The events are more evenly spaced than chance would have them: their \
                 {spread}"
            ),
            false => format!("The {spread}"),
        });
    }
    if timeline.has_stray_ties() {
        sentences.push("Tied times may be part of the cause: see the warning.".into());
    }
    sentences
}
