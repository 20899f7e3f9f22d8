//! A signal from listed sources, on top of an isotropic sky.

use core::array::from_fn;
use core::ops::Range;

use super::Arrivals;
use crate::error::{require, rules};
use crate::numeric::elementary::{exp, ln};
use crate::numeric::scratch::Scratch;
use crate::numeric::vector::{LANES, vectorised};
use crate::replicated::batch_of;
use crate::sky::Direction;
use crate::sky::overlap::kernel_mean;
use crate::{Error, Replicated, SimulatedP};

/// The narrowest and the widest kernel, in degrees.
pub const WIDTHS: [f64; 2] = [0.25, 60.0];
/// The widths that are tried, at even steps of their logarithm.
const STEPS: usize = 2 * LANES;

/// The density is (1 - fraction) isotropic + fraction x the sources' von Mises-Fisher kernels,
/// weighted by flux. Each part is normalised under the exposure.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Signal {
    /// Twice the log likelihood ratio to an isotropic sky.
    pub ts: f64,
    /// The share of the events that come from the sources.
    pub fraction: f64,
    /// Its standard error, at that width.
    pub fraction_error: f64,
    /// One over the root of the kernels' concentration, in degrees.
    pub width: f64,
    /// The index of its threshold.
    pub threshold: usize,
}

/// The fit. Its replicates are hits if any width and threshold gives as high a TS.
#[derive(Clone, Copy, Debug)]
pub struct SourceFit<'a> {
    /// At the maximum of the likelihood.
    pub best: Signal,
    arrivals: Arrivals<'a>,
    sources: &'a [Direction],
    fluxes: &'a [f64],
    kernels: [Kernel; STEPS],
    /// The highest TS at the widths that are tried.
    on_grid: f64,
}

#[derive(Clone, Copy, Debug)]
struct Kernel {
    width: f64,
    concentration: f64,
    /// What makes the sources' density a ratio to the isotropic one.
    factor: f64,
}

impl Kernel {
    /// The width is so many `steps` above the narrowest.
    fn new(arrivals: &Arrivals<'_>, sources: &[Direction], fluxes: &[f64], steps: f64) -> Self {
        let width = WIDTHS[0] * libm::pow(WIDTHS[1] / WIDTHS[0], steps / (STEPS - 1) as f64);
        let concentration = 1.0 / (width.to_radians() * width.to_radians());
        let seen = |(source, flux): (&Direction, &f64)| {
            flux * arrivals
                .coverage
                .under_kernel(source.vector(), concentration)
        };
        let total = kernel_mean(concentration) * sources.iter().zip(fluxes).map(seen).sum::<f64>();
        Self {
            width,
            concentration,
            factor: if total.is_normal() { 1.0 / total } else { 0.0 },
        }
    }
}

/// The best fraction, its TS and its standard error, from each event's ratio of densities less 1.
/// The likelihood is concave, so Newton's steps only need to stay within what is known.
fn fraction(excesses: &[f64], start: f64) -> [f64; 3] {
    if excesses.iter().sum::<f64>() <= 0.0 {
        return [0.0; 3];
    }
    let (mut fraction, mut low, mut high, mut bend) =
        (start.clamp(1e-3, 0.9), 0.0, 1.0 - 1e-9, 0.0);
    for _ in 0..60 {
        let terms = excesses
            .iter()
            .map(|excess| excess / (1.0 + fraction * excess));
        let slope;
        (slope, bend) = terms.fold((0.0, 0.0), |(slope, bend), term| {
            (slope + term, bend + term * term)
        });
        if slope * slope < 1e-10 * bend {
            break;
        }
        (low, high) = if slope > 0.0 {
            (fraction, high)
        } else {
            (low, fraction)
        };
        let next = fraction + slope / bend;
        fraction = if low < next && next < high {
            next
        } else {
            f64::midpoint(low, high)
        };
    }
    let ts = 2.0
        * excesses
            .iter()
            .map(|excess| ln(1.0 + fraction * excess))
            .sum::<f64>();
    [fraction, ts, 1.0 / libm::sqrt(bend)]
}

impl<'a> SourceFit<'a> {
    /// The scratch length for so many events.
    pub const fn scratch_len(events: usize) -> usize {
        events
            .saturating_mul(STEPS)
            .saturating_add(Arrivals::sky_len(events))
    }

    /// There is one of the `fluxes` for each source.
    pub fn new(
        arrivals: Arrivals<'a>,
        sources: &'a [Direction],
        fluxes: &'a [f64],
        scratch: &mut [f64],
    ) -> Result<Self, Error> {
        let are_fluxes =
            fluxes.iter().all(|flux| *flux >= 0.0) && fluxes.iter().sum::<f64>().is_normal();
        require(are_fluxes && fluxes.len() == sources.len(), rules::FLUXES)?;
        let kernel = |steps| Kernel::new(&arrivals, sources, fluxes, steps);
        let mut fit = Self {
            best: Signal::default(),
            arrivals,
            sources,
            fluxes,
            kernels: from_fn(|step| kernel(step as f64)),
            on_grid: 0.0,
        };
        let excesses = Scratch::new(scratch, Self::scratch_len(arrivals.events.len()))?
            .take(STEPS * arrivals.events.len())?;
        fit.best = fit.best_of(arrivals.events, &fit.kernels, excesses);
        fit.on_grid = fit.best.ts;
        let mut steps = fit
            .kernels
            .iter()
            .position(|kernel| kernel.width == fit.best.width)
            .unwrap_or(0) as f64;
        for halvings in 1..=9 {
            let both = [-1.0, 1.0]
                .map(|side| (steps + libm::scalbn(side, -halvings)).clamp(0.0, (STEPS - 1) as f64));
            let kernels = both.map(kernel);
            let found = fit.best_of(arrivals.events, &kernels, excesses);
            if found.ts > fit.best.ts {
                (fit.best, steps) = (found, both[usize::from(found.width != kernels[0].width)]);
            }
        }
        Ok(fit)
    }

    fn best_of<const N: usize>(
        &self,
        sky: &[Direction],
        kernels: &[Kernel; N],
        excesses: &mut [f64],
    ) -> Signal {
        let concentrations = kernels.map(|kernel| kernel.concentration);
        vectorised(
            #[inline(always)]
            || {
                for (index, event) in sky.iter().enumerate() {
                    let mut sums = [0.0; N];
                    for (source, flux) in self.sources.iter().zip(self.fluxes) {
                        let separation = event.cosine_to(source) - 1.0;
                        for (sum, concentration) in sums.iter_mut().zip(concentrations) {
                            *sum += flux * exp((concentration * separation).max(-600.0));
                        }
                    }
                    for (row, (sum, kernel)) in sums.iter().zip(kernels).enumerate() {
                        excesses[row * sky.len() + index] = sum * kernel.factor - 1.0;
                    }
                }
            },
        );
        let mut best = Signal {
            width: kernels[0].width,
            threshold: self.arrivals.thresholds.len() - 1,
            ..Signal::default()
        };
        for (kernel, excesses) in kernels.iter().zip(excesses.chunks_exact(sky.len())) {
            let mut start = 0.0;
            for (threshold, &events) in self.arrivals.thresholds.iter().enumerate() {
                let [fraction, ts, fraction_error] = fraction(&excesses[..events], start);
                if ts > best.ts {
                    best = Signal {
                        ts,
                        fraction,
                        fraction_error,
                        width: kernel.width,
                        threshold,
                    };
                }
                start = fraction;
            }
        }
        best
    }
}

impl Replicated for SourceFit<'_> {
    type Tally = SimulatedP;

    fn replicate_scratch_len(&self) -> usize {
        Self::scratch_len(self.arrivals.events.len())
    }

    fn batch(&self) -> u64 {
        batch_of(
            self.arrivals
                .events
                .len()
                .saturating_mul(self.sources.len() + 10),
            200_000,
        )
    }

    fn replicate(
        &self,
        seed: u64,
        replicates: Range<u64>,
        _: &mut [u32],
        scratch: &mut [f64],
    ) -> Result<SimulatedP, Error> {
        let mut scratch = Scratch::new(scratch, self.replicate_scratch_len())?;
        let excesses = scratch.take(STEPS * self.arrivals.events.len())?;
        self.arrivals.tally(seed, replicates, &mut scratch, |sky| {
            self.best_of(sky, &self.kernels, excesses).ts >= self.on_grid
        })
    }
}
