//! The two surveys of a log. Both are flat at 1 for a Poisson stream.

use super::Tuning;
use crate::figure::{Axis, Figure, Ink, Mark, Panel, Scale};

impl Tuning {
    pub(super) fn figures(&self) -> Vec<Figure> {
        Vec::from_iter(self.hazard().into_iter().chain([self.allan_factor()]))
    }

    /// A logarithmic axis of lengths, and the place on it of so many ticks.
    fn lengths(&self, label: &str, typical: f64) -> (Axis, impl Fn(f64) -> f64) {
        let (unit, name) = self.clock.duration_unit(typical * self.plan.tick);
        let tick = self.plan.tick;
        (
            Axis::new(format!("{label} ({name})"), Scale::Log),
            move |ticks: f64| (ticks * tick / unit).log10(),
        )
    }

    fn hazard(&self) -> Option<Figure> {
        let (x, place) = self.lengths("Time since the last pulse", 1.0 / self.rate);
        let ratios = self.pulses.as_ref()?.hazard.ratios();
        let dots = Vec::from_iter(ratios.map(|(wait, ratio)| [place(wait), ratio.log10(), 3.0]));
        let mut panel = Panel::new(x, Axis::new("Rate over that at long waits", Scale::Log))
            .with("Poisson", Ink::Grey, Mark::Horizontal(0.0))
            .with("The log", Ink::Blue, Mark::Dots(dots));
        if let Some(hold_off) = self.plan.settings.hold_off {
            panel = panel.with(
                "Hold-off",
                Ink::Vermilion,
                Mark::Vertical(place(hold_off / self.plan.tick)),
            );
        }
        Some(Figure::new("hazard", "Pulses after a pulse", panel))
    }

    fn allan_factor(&self) -> Figure {
        let block = self.block as f64;
        let (x, place) = self.lengths("Counting time", 30.0 * block);
        let factors = Vec::from_iter(
            self.scatter
                .factors()
                .filter(|&[_, factor, error]| factor > 0.0 && error < 0.5),
        );
        let dots = factors
            .iter()
            .map(|&[length, factor, _]| [place(length * block), factor.log10(), 3.0]);
        // The cube root of a gamma variable is nearly normal.
        let edge = |error: f64, z: f64| 3.0 * (1.0 - error * error / 9.0 + z * error / 3.0).log10();
        let band = factors.iter().map(|&[length, _, error]| {
            [place(length * block), edge(error, -1.96), edge(error, 1.96)]
        });
        let mut panel = Panel::new(x, Axis::new("Allan factor", Scale::Log))
            .with("Poisson, 95 %", Ink::Grey, Mark::Band(band.collect()))
            .with("The log", Ink::Blue, Mark::Dots(dots.collect()));
        if let Some(memory) = self.plan.settings.track {
            panel = panel.with(
                "Memory",
                Ink::Vermilion,
                Mark::Vertical(place(memory / self.plan.tick)),
            );
        }
        Figure::new("allan", "Scatter of the counts", panel)
    }
}
