//! The log likelihood with its first and second derivatives, in one pass over the events.

use core::array::from_fn;

use super::kernel::{Accuracy, Kernel, Terms, ZEROS};
use crate::models::observed::Observed;
use crate::numeric::elementary::{exp, exp_each, ln};
use crate::numeric::newton::Quadratic;
use crate::numeric::vector::{LANES, sum_lanes, vectorised};

pub const PARAMETERS: usize = 6;
/// ln mu, ln(K / Gamma(p)), ln c, alpha, p, and ln mu after a step.
pub type Point = [f64; PARAMETERS];

pub struct Likelihood<'a> {
    observed: &'a Observed<'a>,
    step: f64,
    accuracy: Accuracy,
}

/// For each exponential, the decayed sums over past events of exp(alpha m) times 1, m and m².
struct Memory {
    sums: [Terms; 3],
    time: f64,
    /// The events at `time`, which trigger only later ones.
    pending: [f64; 3],
    /// Working room.
    decays: Terms,
}

impl Memory {
    #[inline(always)]
    fn advance(&mut self, kernel: &Kernel, time: f64) {
        let lag = time - self.time;
        if lag <= 0.0 {
            return;
        }
        let [a, b, c] = &mut self.sums;
        let terms = kernel.chunks * LANES;
        let decays = &mut self.decays.as_flattened_mut()[..terms];
        for (decay, rate) in decays.iter_mut().zip(kernel.rates.as_flattened()) {
            *decay = -(rate * lag);
        }
        // Smaller factors would only lead to slow subnormal numbers.
        exp_each(decays, 0.0, |power| power > -100.0);
        for chunk in 0..kernel.chunks {
            for lane in 0..LANES {
                let decay = self.decays[chunk][lane];
                a[chunk][lane] = (a[chunk][lane] + self.pending[0]) * decay;
                b[chunk][lane] = (b[chunk][lane] + self.pending[1]) * decay;
                c[chunk][lane] = (c[chunk][lane] + self.pending[2]) * decay;
            }
        }
        (self.time, self.pending) = (time, [0.0; 3]);
    }

    #[inline(always)]
    fn add(&mut self, alpha: f64, magnitude: f64) -> [f64; 3] {
        let productivity = exp(alpha * magnitude);
        let added = [1.0, magnitude, magnitude * magnitude].map(|power| productivity * power);
        self.pending = from_fn(|order| self.pending[order] + added[order]);
        added
    }

    /// Adds `sign` times each sum over its rate: its integral from now on, were no event to come.
    fn add_remaining(&self, kernel: &Kernel, sign: f64, extra: [f64; 3], totals: &mut [Terms; 3]) {
        for (order, totals) in totals.iter_mut().enumerate() {
            let (sums, rates) = (self.sums[order].as_flattened(), kernel.rates.as_flattened());
            let terms = totals.as_flattened_mut().iter_mut().zip(sums).zip(rates);
            for ((total, sum), rate) in terms.take(kernel.chunks * LANES) {
                *total += sign * (sum + self.pending[order] - extra[order]) / rate;
            }
        }
    }
}

impl<'a> Likelihood<'a> {
    pub fn new(observed: &'a Observed<'a>, step: Option<f64>, accuracy: Accuracy) -> Self {
        let step = step.unwrap_or(f64::INFINITY);
        Self {
            observed,
            step,
            accuracy,
        }
    }

    /// The longest lag.
    pub fn span(&self) -> f64 {
        let observed = self.observed;
        observed.end
            - observed
                .times
                .first()
                .map_or(observed.start(), |first| first.min(observed.start()))
    }

    /// Gives `visit` each fitted event's time, its rate, and the slopes of that rate's logarithm.
    #[inline(always)]
    pub fn at(
        &self,
        point: &Point,
        mut visit: impl FnMut(f64, f64, &Point),
    ) -> Quadratic<PARAMETERS> {
        let &[ln_mu, ln_scale, ln_c, alpha, p, ln_later_mu] = point;
        let (c, backgrounds) = (libm::exp(ln_c), [ln_mu, ln_later_mu].map(libm::exp));
        let kernel = Kernel::new(self.span(), ln_scale, c, p, self.accuracy);
        let observed = self.observed;
        let mut sum = Quadratic::ZERO;
        // The likelihood's slope in each weight, for each order of the sums.
        let mut slopes = [ZEROS; 3];
        vectorised(
            #[inline(always)]
            || {
                let mut events = observed.times.iter().zip(observed.magnitudes).peekable();
                let mut memory = Memory {
                    sums: [ZEROS; 3],
                    time: observed.end - self.span(),
                    pending: [0.0; 3],
                    decays: ZEROS,
                };
                for (&time, &magnitude) in events.by_ref().take(observed.history) {
                    memory.advance(&kernel, time);
                    memory.add(alpha, magnitude);
                }
                for stretch in observed.stretches() {
                    memory.advance(&kernel, stretch.start);
                    memory.add_remaining(&kernel, -1.0, [0.0; 3], &mut slopes);
                    let mut added = [0.0; 3];
                    while let Some((&time, &magnitude)) =
                        events.next_if(|(time, _)| **time <= stretch.end)
                    {
                        memory.advance(&kernel, time);
                        let is_later = time >= self.step;
                        let background = backgrounds[usize::from(is_later)];
                        let (rate, mut of_ln) =
                            rate_and_slopes(&kernel, &memory, c, background, &mut slopes);
                        of_ln[if is_later { 5 } else { 0 }] = background / rate;
                        sum.value += ln(rate);
                        sum.gradient[0] += of_ln[0];
                        sum.gradient[5] += of_ln[5];
                        sum.add_outer(&of_ln, 1.0);
                        visit(time, rate, &of_ln);
                        let own = memory.add(alpha, magnitude);
                        added = from_fn(|order| added[order] + own[order]);
                    }
                    memory.advance(&kernel, stretch.end);
                    memory.add_remaining(&kernel, 1.0, added, &mut slopes);
                }
            },
        );
        let before = observed.live_until(self.step);
        for (index, expected) in [
            (0, backgrounds[0] * before),
            (5, backgrounds[1] * (observed.live_time() - before)),
        ] {
            sum.gradient[index] -= expected;
            sum.information[index][index] -= sum.gradient[index];
        }
        add_triggering(&mut sum, &kernel, c, &slopes);
        // Each rate is linear in the backgrounds and the scale, so their slopes sum to the events
        // seen less those expected.
        sum.value +=
            sum.gradient[0] + sum.gradient[1] + sum.gradient[5] - observed.fitted().len() as f64;
        sum
    }
}

/// The rate now, and the slopes of its logarithm in all but the background. Adds to `slopes`.
#[inline(always)]
fn rate_and_slopes(
    kernel: &Kernel,
    memory: &Memory,
    c: f64,
    background: f64,
    slopes: &mut [Terms; 3],
) -> (f64, Point) {
    let [mut plain, mut by_rate, mut by_alpha, mut by_p] = [[0.0; LANES]; 4];
    for chunk in 0..kernel.chunks {
        for lane in 0..LANES {
            let weight = kernel.weights[chunk][lane];
            let term = weight * memory.sums[0][chunk][lane];
            plain[lane] += term;
            by_rate[lane] += term * kernel.rates[chunk][lane];
            by_p[lane] += term * kernel.by_p[chunk][lane];
            by_alpha[lane] += weight * memory.sums[1][chunk][lane];
        }
    }
    let triggered = sum_lanes(plain);
    let rate = background + triggered;
    let inverse = 1.0 / rate;
    for (slopes, sums) in slopes.iter_mut().zip(&memory.sums) {
        let sums = sums[..kernel.chunks].as_flattened();
        for (slope, sum) in slopes.as_flattened_mut().iter_mut().zip(sums) {
            *slope += inverse * sum;
        }
    }
    let of_rate = [
        0.0,
        triggered,
        -c * sum_lanes(by_rate),
        sum_lanes(by_alpha),
        sum_lanes(by_p),
        0.0,
    ];
    (rate, of_rate.map(|slope| slope * inverse))
}

/// The parts of the derivatives that are linear in the weights.
fn add_triggering(sum: &mut Quadratic<PARAMETERS>, kernel: &Kernel, c: f64, slopes: &[Terms; 3]) {
    for term in 0..kernel.chunks * LANES {
        let at = |terms: &Terms| terms[term / LANES][term % LANES];
        let [plain, once, twice] = from_fn(|order| at(&kernel.weights) * at(&slopes[order]));
        let (by_c, by_p) = (-c * at(&kernel.rates), at(&kernel.by_p));
        let by_p_twice = by_p * by_p
            + if term == 0 {
                kernel.tail_by_p_twice
            } else {
                0.0
            };
        let first = [plain, by_c * plain, once, by_p * plain];
        let second = [
            [first[0], 0.0, 0.0, 0.0],
            [first[1], (by_c * by_c + by_c) * plain, 0.0, 0.0],
            [first[2], by_c * once, twice, 0.0],
            [
                first[3],
                by_c * by_p * plain,
                by_p * once,
                by_p_twice * plain,
            ],
        ];
        for (row, (slope, curvatures)) in (1..).zip(first.iter().zip(second)) {
            sum.gradient[row] += slope;
            (1..)
                .zip(curvatures)
                .for_each(|(column, curvature)| sum.information[row][column] -= curvature);
        }
    }
}
