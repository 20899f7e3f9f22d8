//! The threshold between close and distant links: two Gaussians, by expectation maximisation.

use core::f64::consts::{FRAC_1_SQRT_2, TAU};

use super::Link;
use crate::numeric::elementary::exp;
use crate::numeric::root::rising;

/// The proximities are counted in so many bins, which are far narrower than a mode.
const BINS: usize = 512;
const LEAST_LINKS: usize = 20;
/// Repeated values must not shrink a mode to a point.
const LEAST_DEVIATION: f64 = 0.1;

/// One Gaussian of log10 proximity.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Mode {
    /// Its part of the links.
    pub share: f64,
    /// Its mean.
    pub mean: f64,
    /// Its standard deviation.
    pub deviation: f64,
}

impl Mode {
    /// Its part of the density.
    pub fn density(&self, log_proximity: f64) -> f64 {
        let z = (log_proximity - self.mean) / self.deviation;
        self.share * exp(-0.5 * z * z) / (self.deviation * libm::sqrt(TAU))
    }
}

/// The two modes of the proximities.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Mixture {
    /// That of the clustered events, and that of the background.
    pub modes: [Mode; 2],
    /// Where their densities cross, between the means.
    pub threshold: f64,
    /// The share of the links that lie on the other mode's side of it.
    pub overlap: f64,
    /// Whether the means are over twice the modes' typical deviation apart (Ashman's D). If not,
    /// the fit may only describe one skewed mode, and the threshold means little.
    pub separates: bool,
}

impl Mixture {
    /// None with fewer than 20 links, or if they are all alike.
    pub fn fit(links: &[Link]) -> Option<Self> {
        let logs = || {
            links
                .iter()
                .filter_map(|link| link.log_proximity())
                .filter(|log| log.is_finite())
        };
        let (low, high) = (
            logs().fold(f64::MAX, f64::min),
            logs().fold(f64::MIN, f64::max),
        );
        let (total, width) = (logs().count() as f64, (high - low) / (BINS - 1) as f64);
        if total < LEAST_LINKS as f64 || high - low < LEAST_DEVIATION {
            return None;
        }
        let mut counts = [0u32; BINS];
        logs().for_each(|log| counts[((log - low) / width + 0.5) as usize % BINS] += 1);
        let bins = || {
            (counts.iter().zip(0..))
                .filter(|bin| *bin.0 > 0)
                .map(|(&count, bin)| (low + f64::from(bin) * width, f64::from(count) / total))
        };
        // The modes, when each link belongs to the first with some chance.
        let estimate = |chance: &dyn Fn(f64) -> f64| {
            let mut sums = [[1e-300, 0.0, 0.0]; 2];
            for (log, share) in bins() {
                let first = share * chance(log);
                for (sums, weight) in sums.iter_mut().zip([first, share - first]) {
                    *sums = [
                        sums[0] + weight,
                        sums[1] + weight * log,
                        sums[2] + weight * log * log,
                    ];
                }
            }
            sums.map(|[share, sum, squares]| {
                let variance = (squares - sum * sum / share) / share;
                Mode {
                    share,
                    mean: sum / share,
                    deviation: libm::sqrt(variance.max(LEAST_DEVIATION * LEAST_DEVIATION)),
                }
            })
        };
        let climb = |cut: f64| {
            let mut modes = estimate(&|log| f64::from(u8::from(log < cut)));
            for _ in 0..2000 {
                let next = estimate(&|log| {
                    modes[0].density(log) / (modes[0].density(log) + modes[1].density(log) + 1e-300)
                });
                let moved =
                    (next[0].mean - modes[0].mean).abs() + (next[1].mean - modes[1].mean).abs();
                modes = next;
                if moved < 1e-6 {
                    break;
                }
            }
            (
                bins()
                    .map(|(log, share)| {
                        share * libm::log(modes[0].density(log) + modes[1].density(log) + 1e-300)
                    })
                    .sum::<f64>(),
                modes,
            )
        };
        let all = estimate(&|_| 1.0)[0];
        let starts = [-1.0, 0.0, 1.0].map(|offset| {
            climb((all.mean + offset * all.deviation).clamp(low + width, high - width))
        });
        let (_, mut modes) = starts.into_iter().max_by(|a, b| a.0.total_cmp(&b.0))?;
        modes.sort_unstable_by(|a, b| a.mean.total_cmp(&b.mean));

        let [close, distant] = modes;
        let is_distant = |log| distant.density(log) >= close.density(log);
        let crosses = is_distant(distant.mean) && !is_distant(close.mean);
        let threshold = if crosses {
            rising([close.mean, distant.mean], is_distant)
        } else {
            close.mean.midpoint(distant.mean)
        };
        let beyond = |mode: Mode| {
            0.5 * mode.share
                * libm::erfc(FRAC_1_SQRT_2 * (threshold - mode.mean).abs() / mode.deviation)
        };
        let typical = FRAC_1_SQRT_2 * libm::hypot(close.deviation, distant.deviation);
        Some(Self {
            modes,
            threshold,
            overlap: beyond(close) + beyond(distant),
            separates: crosses && distant.mean - close.mean > 2.0 * typical,
        })
    }
}
