//! How to read each figure.

use super::Figure;

const CAPTIONS: &[(&str, &str)] = &[
    (
        "all-pairs",
        "The share of all pairs of events within each separation. The band holds about 95 % of steady catalogs at each point.",
    ),
    (
        "allan",
        "The scatter of the counts over their mean, at each time scale. Poisson events give 1.",
    ),
    (
        "bayes-factors",
        "The evidence for clusters in each partition of the events. Values above 0 favour them.",
    ),
    (
        "blocks",
        "The rate in the steps that describe the events best.",
    ),
    (
        "corner",
        "The posterior of the rates and the times of change, singly and in pairs.",
    ),
    (
        "cumulative",
        "The events so far, beside the expected count. A bend is a change of rate.",
    ),
    (
        "declustering",
        "The events so far, before and after declustering. A steady rate is a straight line.",
    ),
    ("events", "Each event against its time."),
    (
        "evidence",
        "How much better each number of changes fits than a constant rate.",
    ),
    (
        "expected",
        "The events so far beside the model's count. The band is for a model that is right.",
    ),
    (
        "exposure",
        "How much the instrument sees of each part of the sky.",
    ),
    ("fitted-rate", "The observed rate beside the model's."),
    (
        "forecast",
        "The chance that the next event has come by each time, given the wait so far.",
    ),
    (
        "hazard",
        "The rate against the time since the last pulse. Dead time is a dip, and afterpulses a peak.",
    ),
    (
        "kappa",
        "The concentration of the model's kernels. It is no source's size.",
    ),
    (
        "local-p",
        "The least p-value of one circle, before any allowance for the number of circles.",
    ),
    (
        "magnitudes",
        "The events by magnitude. Where they fall below the line, small ones are missing.",
    ),
    ("map", "The epicentres, at their true aspect."),
    (
        "neighbours",
        "Each event's distance from its parent in time and space, rescaled by the parent's magnitude. Those below the line are clustered.",
    ),
    (
        "pairs",
        "The excess of pairs within each angle, over an isotropic sky with the same exposure.",
    ),
    (
        "partition",
        "One split of the events, and the clustered model that it gives.",
    ),
    (
        "periodogram",
        "The evidence for each period. Only a blue peak above the line is significant, for the whole search.",
    ),
    (
        "profile",
        "The events folded at the period, beside those that the observing alone would give.",
    ),
    (
        "proximities",
        "How near each event is to its parent. Two distinct modes mean that the threshold parts them well.",
    ),
    ("rate", "The rate over time, with its credible band."),
    (
        "rescaled",
        "The events so far against the count that the model expects. A model that is right gives the diagonal.",
    ),
    (
        "ripley",
        "The excess of pairs within each width. The band holds about 95 % of steady catalogs at each point, so a short excursion can be chance.",
    ),
    (
        "scales",
        "Close pairs from the shortest to the longest scale, against those of a steady rate.",
    ),
    (
        "serial",
        "Each wait against the next. Independent waits show no trend.",
    ),
    (
        "significance",
        "The excess in a circle about each point, before any allowance for the number of circles.",
    ),
    (
        "sizes",
        "Each event's size against the wait after it, and against the wait before.",
    ),
    (
        "sky",
        "The directions on an equal-area map, with east to the left.",
    ),
    (
        "spacetime",
        "The observed link between places and times, among those of shuffled times.",
    ),
    (
        "statistics",
        "Each test's statistic, among those of simulated steady catalogs.",
    ),
    (
        "stream",
        "The detector's rate and its evidence for a change. An alarm is raised at the threshold.",
    ),
    (
        "stress",
        "The fitted rate, which climbs between events and drops by each one's size.",
    ),
    (
        "waiting-times",
        "The share of the waits below each length. The band holds about 95 % of steady catalogs at each point.",
    ),
    (
        "waits",
        "The share of the waits above each length, beside four fitted laws. The solid one fits best.",
    ),
];

impl Figure {
    /// A sentence or two on how to read it. A variant, such as `corner-2`, has that of its kind.
    pub fn caption(&self) -> &'static str {
        let named = |name: &str| CAPTIONS.iter().find(|caption| caption.0 == name);
        let kind = self.name.split('-').next().unwrap_or_default();
        named(self.name)
            .or(named(kind))
            .map_or("", |caption| caption.1)
    }
}
