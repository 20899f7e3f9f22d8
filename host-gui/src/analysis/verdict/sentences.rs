//! The verdict on the times, in words.

use super::{FEW_EVENTS, Look, SecondLook, overall, overall_phrase};
use crate::analysis::overview::Times;
use crate::digits::{listed, significant};

/// Only below this p-value is a finding stated as a fact.
const SURE: f64 = 0.001;

/// `looks` are those at the times, among `count` in all.
pub fn of_times(
    subject: &str,
    times: &Times,
    looks: &[Look],
    count: f64,
    second_look: Option<&SecondLook>,
) -> Vec<String> {
    let (artefacts, clock) = (&times.timeline.artefacts, times.timeline.clock);
    let alpha = times.temporal.tests.alpha;
    let mut sentences = vec![claim(subject, looks, count, alpha)];
    sentences.extend(artefacts.pause_sentence(clock));
    sentences.extend(artefacts.dead_time_sentence(clock));
    match second_look {
        Some(second) => sentences.extend(of_second_look(second, alpha)),
        None => sentences.extend(details(times, looks, count)),
    }
    if times.timeline.dithered {
        sentences.push("The times are dithered within their coarse clock's step.".into());
    }
    sentences
}

fn of_second_look(second: &SecondLook, alpha: f64) -> Vec<String> {
    let (times, count) = (&second.times, second.looks.len() as f64);
    let subject = match second.without_pauses {
        true => "If nothing was observed then, the events",
        false => "Without the dead time, the events",
    };
    let mut sentences = vec![claim(subject, &second.looks, count, alpha)];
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

fn claim(subject: &str, looks: &[Look], count: f64, alpha: f64) -> String {
    let (p, phrase) = (overall(looks, count), overall_phrase(looks, count));
    if p > alpha {
        return format!(
            "{subject} are consistent with chance at a steady rate ({phrase}), which is no proof \
             of it."
        );
    }
    format!(
        "{subject} {} random at a steady rate ({phrase}), as shown by {}.",
        if p < SURE { "are not" } else { "do not look" },
        names_below(looks, alpha / count)
    )
}

fn details(times: &Times, looks: &[Look], count: f64) -> Vec<String> {
    let (changes, alpha) = (&times.temporal.changes, times.temporal.tests.alpha);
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
fn departures(times: &Times, level: f64) -> Vec<String> {
    let (timeline, result) = (&times.timeline, &times.temporal);
    let (tests, changes, clock) = (&result.tests, &result.changes, timeline.clock);
    let mut sentences = vec![changes.finding(clock)];
    let clustered = (result.ripley.as_ref()).filter(|k| k.p_global.min(k.scales.p_global) <= level);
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
                "The events are more evenly spaced than chance would have them: their regular \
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
