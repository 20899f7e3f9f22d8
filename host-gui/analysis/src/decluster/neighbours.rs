//! Declustering by nearest neighbours: its threshold, its words and its figures.

use anyhow::Result;
use evstat_catalog::digits::significant;
use evstat_catalog::{Warning, warning};
use evstat_core::decluster::Label;
use evstat_core::decluster::nearest::{self, Link, Metric, Mixture};
use evstat_core::{Quake, Quakes};
use serde::Serialize;

use crate::figure::{Axis, Figure, Ink, Mark, Panel, extent};

/// The threshold for too few events to fit one. It is usual for the default metric.
const USUAL_LOG_ETA: f64 = -5.0;

/// The threshold of the proximities, and how well it parts them.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Neighbours {
    /// Links with a lower log10 proximity form clusters.
    pub log_eta: f64,
    /// Whether that is where the two modes cross, and was not given.
    pub is_fitted: bool,
    /// Whether the proximities have two distinct modes. Absent with too few events.
    pub modes_separate: Option<bool>,
    /// The mean log10 proximity of the clustered events, and that of the background.
    pub modes: Option<[f64; 2]>,
    /// The share of the events that the modes put on the wrong side of their crossing.
    pub overlap: Option<f64>,
    /// Each event's link. Its parent is an index among the same events, or `usize::MAX` for one of
    /// the history.
    #[serde(skip)]
    pub(crate) links: Vec<(Option<usize>, Link)>,
    #[serde(skip)]
    mixture: Option<Mixture>,
}

impl Neighbours {
    pub(super) fn label(
        quakes: &[Quake],
        metric: Metric,
        given: Option<f64>,
        labels: &mut [Label],
    ) -> Result<Self> {
        let (mut links, scratch) = (
            vec![Link::default(); quakes.len()],
            &mut vec![0.0; nearest::scratch_len(quakes.len())],
        );
        let quakes = Quakes::new(quakes)?;
        nearest::link(quakes, metric, &mut links, scratch)?;
        let mixture = Mixture::fit(&links);
        let log_eta = given
            .or(mixture.map(|fit| fit.threshold))
            .unwrap_or(USUAL_LOG_ETA);
        nearest::families(quakes, &links, log_eta, labels, scratch)?;
        Ok(Self {
            log_eta,
            is_fitted: given.is_none() && mixture.is_some(),
            modes_separate: mixture.map(|fit| fit.separates),
            modes: mixture.map(|fit| fit.modes.map(|mode| mode.mean)),
            overlap: mixture.map(|fit| fit.overlap),
            links: links
                .into_iter()
                .map(|link| (link.parent(), link))
                .collect(),
            mixture,
        })
    }

    /// Keeps the links of the events at these rising places.
    pub(super) fn of_selected(self, places: &[usize]) -> Self {
        let own = |&place: &usize| {
            let (parent, link) = self.links[place];
            (
                parent.map(|parent| places.binary_search(&parent).unwrap_or(usize::MAX)),
                link,
            )
        };
        Self {
            links: places.iter().map(own).collect(),
            ..self
        }
    }

    pub(super) fn warning(&self, is_given: bool) -> Option<Warning> {
        let log_eta = significant(self.log_eta, 3);
        match self.modes_separate {
            _ if is_given => None,
            Some(true) => None,
            Some(false) => Some(warning!(
                "modes_overlap",
                "The proximities do not separate into a clustered mode and a background, so the threshold of {log_eta} is a guess, and so is the \
                 number kept. The catalog may have no clusters, or nothing else. Look at the figure, and choose `log_eta`."
            )),
            None => Some(warning!(
                "modes_overlap",
                "There are too few events to fit a threshold, so the usual {log_eta} is taken. `log_eta` gives another."
            )),
        }
    }

    pub(super) fn sentence(&self) -> String {
        let how = match self
            .overlap
            .filter(|_| self.is_fitted && self.modes_separate == Some(true))
        {
            Some(overlap) => format!(
                ", where the two modes cross; by their overlap, about {} % of the events are on the wrong side",
                significant(100.0 * overlap, 2)
            ),
            None => String::new(),
        };
        format!(
            "Links with a log10 proximity below {} form clusters{how}.",
            significant(self.log_eta, 3)
        )
    }

    pub(crate) fn figures(&self) -> Vec<Figure> {
        let points = Vec::from_iter(self.links.iter().filter_map(|(_, link)| link.rescaled()));
        if points.is_empty() {
            return Vec::new();
        }
        let radius = 0.7 * crate::figure::time::dot_radius(points.len());
        let dots = |is_close: bool| {
            Mark::Dots(
                points
                    .iter()
                    .filter(|[x, y]| (x + y < self.log_eta) == is_close)
                    .map(|&[x, y]| [x, y, radius])
                    .collect(),
            )
        };
        let [[left, right], [low, high]] = [0, 1]
            .map(|axis| extent(points.iter().map(|point| point[axis])))
            .map(|[low, high]| [low - 0.3, high + 0.3]);
        let threshold = format!("threshold, {}", significant(self.log_eta, 3));
        let plane = Panel::new(
            Axis::linear("log10 rescaled time").between(left, right),
            Axis::linear("log10 rescaled distance").between(low, high),
        )
        .with("clustered", Ink::Orange, dots(true))
        .with("background", Ink::Blue, dots(false))
        .with(
            &threshold,
            Ink::Plain,
            Mark::Dashed([left, right].map(|x| [x, self.log_eta - x]).into()),
        );

        const WIDTH: f64 = 0.2;
        let mut bins = Vec::from_iter(points.iter().map(|[x, y]| ((x + y) / WIDTH).floor()));
        bins.sort_by(f64::total_cmp);
        let bars = bins
            .chunk_by(|a, b| a == b)
            .map(|bin| [WIDTH * bin[0], WIDTH * (bin[0] + 1.0), bin.len() as f64]);
        let mut counts = Panel::new(Axis::linear("log10 proximity"), Axis::linear("events")).with(
            "",
            Ink::Grey,
            Mark::Bars(bars.collect()),
        );
        for (mode, (name, ink)) in self
            .mixture
            .iter()
            .flat_map(|fit| fit.modes)
            .zip([("clustered", Ink::Orange), ("background", Ink::Blue)])
        {
            let logs = (-70..=70).map(|step| mode.mean + mode.deviation * f64::from(step) / 20.0);
            counts = counts.with(
                name,
                ink,
                Mark::Line(
                    logs.map(|log| [log, points.len() as f64 * WIDTH * mode.density(log)])
                        .collect(),
                ),
            );
        }
        vec![
            Figure::new(
                "neighbours",
                "Each event's time and distance from its parent",
                plane,
            ),
            Figure::new(
                "proximities",
                "The proximities and their two modes",
                counts.with(threshold, Ink::Plain, Mark::Vertical(self.log_eta)),
            ),
        ]
    }
}
