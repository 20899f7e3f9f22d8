//! The test at one frequency.

use core::array::from_fn;
use core::f64::consts::TAU;

use super::fourier::{FourierSums, Parts};
use super::pattern::{Pattern, Residual, phase};
use super::statistic::{MAX_HARMONICS, Statistic};
use crate::Error;
use crate::error::{require, rules};
use crate::numeric::elementary::{cos_sin, exp, ln};
use crate::numeric::scratch::Scratch;
use crate::numeric::special::gamma_q;
use crate::numeric::vector::{LANES, sum_lanes, vectorised};

/// The continuum is the mean power of up to so many neighbouring frequencies.
pub(super) const NEIGHBOURS: usize = 512;
/// The bins of phase of the likelihood ratio.
const BINS: usize = 512;
/// Beyond so many cycles, double precision blurs a phase.
const MOST_CYCLES: f64 = 1e12;

/// Event times and their observing pattern, ready to be folded at any frequency.
#[derive(Clone, Copy, Debug)]
pub struct Phases<'a> {
    times: &'a [f64],
    pub(super) pattern: Pattern<'a>,
    /// No harmonic above this counts, as the clock's own ticks would show.
    pub(super) nyquist: f64,
    /// The standard deviation of the times.
    pub(super) spread: f64,
    live_time: f64,
}

/// The result at one frequency.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Trial {
    /// In cycles a unit of time.
    pub frequency: f64,
    /// Its standard error, if a signal lies there.
    pub frequency_error: f64,
    /// The statistic after the pattern and the continuum. It has the textbook distribution, or a
    /// lighter tail.
    pub corrected: f64,
    /// The chance of so much at one frequency that was named beforehand.
    pub p: f64,
    /// The harmonics that give `corrected`.
    pub harmonics: usize,
    /// The mean power near the frequency, over that of independent events.
    pub continuum: f64,
    /// That less what gaps leak there from a signal at the frequency itself, and at least 1.
    pub noise: f64,
    /// Each harmonic's corrected term of Z².
    terms: [f64; MAX_HARMONICS],
}

impl Trial {
    /// The p-value of the harmonics, up to the `highest`, that are no multiples of `order`. If it
    /// is large, `order` times the frequency explains the profile as well.
    pub fn p_apart_from(&self, order: usize, highest: usize) -> f64 {
        let others = (1..=highest)
            .zip(self.terms)
            .filter(|(harmonic, _)| !harmonic.is_multiple_of(order));
        let (count, sum) = others.fold((0.0, 0.0), |(count, sum), (_, term)| {
            (count + 1.0, sum + term)
        });
        if count > 0.0 {
            gamma_q(count, 0.5 * sum)
        } else {
            1.0
        }
    }
}

impl<'a> Phases<'a> {
    /// The scratch length of [`test`](Self::test).
    pub const SCRATCH_LEN: usize = FourierSums::scratch_len(NEIGHBOURS) + 6 * NEIGHBOURS + 3 * BINS;

    /// The sorted `times` lie within the pattern, and count from near its start. `step` is that of
    /// their clock, or 0.
    pub fn new(times: &'a [f64], pattern: Pattern<'a>, step: f64) -> Result<Self, Error> {
        require(
            step.is_finite() && times.iter().all(|time| time.is_finite()),
            Error::NotFinite,
        )?;
        require(times.is_sorted(), Error::Unsorted)?;
        let &[first, _, .., last] = times else {
            return Err(Error::TooFewEvents { needed: 3 });
        };
        let ([start, end], slack) = (pattern.ends(), 1e-9 * pattern.span());
        require(
            start - slack <= first && last <= end + slack,
            Error::OutsideWindow,
        )?;
        require(first < last, Error::AllTimesEqual)?;
        let count = times.len() as f64;
        let mean = times.iter().sum::<f64>() / count;
        let squares: f64 = times.iter().map(|time| (time - mean) * (time - mean)).sum();
        Ok(Self {
            times,
            pattern,
            nyquist: (0.5 + 1e-9) / step.abs(),
            spread: libm::sqrt(squares / count),
            live_time: pattern.live_time(),
        })
    }

    pub(super) fn events(&self) -> f64 {
        self.times.len() as f64
    }

    pub(super) fn check(&self, frequency: f64) -> Result<(), Error> {
        let cycles = frequency * self.pattern.span();
        require((1.0 - 1e-9..MOST_CYCLES).contains(&cycles), rules::CYCLES)?;
        require(frequency <= self.nyquist, rules::NYQUIST)
    }

    /// The sum of exp(2 pi i k f t) for the harmonics k from 1.
    fn sums(&self, frequency: f64, harmonics: usize) -> [[f64; 2]; MAX_HARMONICS] {
        let mut sums = [[[0.0; LANES]; 2]; MAX_HARMONICS];
        let (whole, rest) = self.times.as_chunks::<LANES>();
        let last = (
            from_fn(|lane| *rest.get(lane).unwrap_or(&0.0)),
            from_fn(|lane| f64::from(u8::from(lane < rest.len()))),
        );
        vectorised(
            #[inline(always)]
            || {
                for (times, weights) in whole
                    .iter()
                    .map(|&times| (times, [1.0; LANES]))
                    .chain([last])
                {
                    let (mut cosines, mut sines) = ([0.0; LANES], [0.0; LANES]);
                    for lane in 0..LANES {
                        [cosines[lane], sines[lane]] = cos_sin(frequency * times[lane]);
                    }
                    let (mut x, mut y) = (weights, [0.0; LANES]);
                    for [real, imaginary] in sums.iter_mut().take(harmonics) {
                        for lane in 0..LANES {
                            (x[lane], y[lane]) = (
                                x[lane] * cosines[lane] - y[lane] * sines[lane],
                                x[lane] * sines[lane] + y[lane] * cosines[lane],
                            );
                            real[lane] += x[lane];
                            imaginary[lane] += y[lane];
                        }
                    }
                }
            },
        );
        sums.map(|parts| parts.map(sum_lanes))
    }

    /// The textbook statistic, which allows for nothing, and the harmonics that give it.
    pub fn plain(&self, frequency: f64, statistic: Statistic) -> Result<(f64, usize), Error> {
        statistic.check()?;
        let terms = self
            .sums(frequency, statistic.harmonics())
            .map(|[x, y]| 2.0 * (x * x + y * y) / self.events());
        Ok(statistic.of_sums(running_sum(terms)))
    }

    fn residuals(&self, frequency: f64, harmonics: usize) -> [Residual; MAX_HARMONICS] {
        let sums = self.sums(frequency, harmonics);
        from_fn(|index| {
            let own = (index + 1) as f64 * frequency;
            if index >= harmonics || own > self.nyquist {
                return Residual::default();
            }
            Residual::new(
                sums[index],
                self.events(),
                self.pattern.mean(own),
                self.pattern.mean(2.0 * own),
            )
        })
    }

    /// The statistic after the pattern alone. Its peaks are where the frequency is likeliest.
    pub fn score(&self, frequency: f64, statistic: Statistic) -> f64 {
        let terms = self
            .residuals(frequency, statistic.harmonics())
            .map(|residual| residual.power);
        statistic.of_sums(running_sum(terms)).0
    }

    /// The sinusoid at the frequency: its amplitude over the mean rate, less what noise adds to
    /// it, and the phase of its peak.
    pub fn sinusoid(&self, frequency: f64) -> (f64, f64) {
        let Residual {
            power,
            amplitude: [x, y],
        } = self.residuals(frequency, 1)[0];
        let signal = (1.0 - 1.0 / power).max(0.0);
        (
            libm::sqrt((x * x + y * y) * signal),
            phase(libm::atan2(y, x) / TAU),
        )
    }

    /// Writes the events seen and expected in even bins of phase, which is 0 at time 0.
    pub fn fold(
        &self,
        frequency: f64,
        seen: &mut [f64],
        expected: &mut [f64],
    ) -> Result<(), Error> {
        self.check(frequency)?;
        require(
            !seen.is_empty() && seen.len() == expected.len(),
            rules::PHASE_BINS,
        )?;
        seen.fill(0.0);
        for time in self.times {
            let bin = (phase(frequency * time) * seen.len() as f64) as usize;
            seen[bin % expected.len()] += 1.0;
        }
        self.pattern.fold(frequency, expected);
        expected
            .iter_mut()
            .for_each(|share| *share *= self.events());
        Ok(())
    }

    /// How far the neighbours of any harmonic reach, short of the next one.
    #[inline(always)]
    pub(super) fn band(&self, fundamental: f64) -> f64 {
        let wanted = f64::max(0.1 * fundamental, (NEIGHBOURS / 2) as f64 / self.live_time);
        wanted.min(0.75 * fundamental)
    }

    /// At even frequencies, writes the textbook term of Z² and then that after the pattern into
    /// the first two of the `buffers`.
    pub(super) fn powers(
        &self,
        plan: &mut FourierSums<'_>,
        first: f64,
        step: f64,
        buffers: [Parts<'_>; 3],
    ) {
        let ([[x, y], [mean_x, mean_y], [twice_x, twice_y]], events) = (buffers, self.events());
        plan.sums(
            self.times.iter().map(|&time| (time, 1.0)),
            first,
            step,
            [x, y],
        );
        self.pattern.means(plan, first, step, [mean_x, mean_y]);
        self.pattern
            .means(plan, 2.0 * first, 2.0 * step, [twice_x, twice_y]);
        vectorised(
            #[inline(always)]
            || {
                let pattern = mean_x
                    .iter()
                    .zip(&*mean_y)
                    .zip(twice_x.iter().zip(&*twice_y));
                for ((x, y), ((&a, &b), (&c, &d))) in x.iter_mut().zip(y).zip(pattern) {
                    (*x, *y) = (
                        2.0 * (*x * *x + *y * *y) / events,
                        Residual::new([*x, *y], events, [a, b], [c, d]).power,
                    );
                }
            },
        );
    }

    /// The continuum about one harmonic.
    fn continuum(
        &self,
        fundamental: f64,
        harmonic: usize,
        plan: &mut FourierSums<'_>,
        buffers: &mut [f64],
    ) -> Continuum {
        let (band, centre, half) = (
            self.band(fundamental),
            harmonic as f64 * fundamental,
            NEIGHBOURS / 2 - 1,
        );
        let step = f64::max(1.0 / self.pattern.span(), band / half as f64);
        let below = ((band / step + 1e-9) as usize).min(half);
        let count = below + 1 + below.max(1);
        let mut parts = buffers
            .chunks_exact_mut(NEIGHBOURS)
            .map(|part| &mut part[..count]);
        let parts = from_fn(|_| from_fn(|_| parts.next().unwrap_or_default()));
        self.powers(plan, centre - below as f64 * step, step, parts);
        let powers = &mut buffers[NEIGHBOURS..NEIGHBOURS + count];
        powers[below] = 0.0;
        Continuum::new(powers.iter().sum(), (count - 1) as f64, (count - 1) as f64)
    }

    /// Tests one frequency. It must have a whole cycle in the pattern, and two steps of the clock
    /// in a cycle.
    pub fn test(
        &self,
        frequency: f64,
        statistic: Statistic,
        scratch: &mut [f64],
    ) -> Result<Trial, Error> {
        statistic.check()?;
        self.check(frequency)?;
        let mut scratch = Scratch::new(scratch, Self::SCRATCH_LEN)?;
        let mut plan = FourierSums::new(
            NEIGHBOURS,
            scratch.take(FourierSums::scratch_len(NEIGHBOURS))?,
        )?;
        let buffers = scratch.take(6 * NEIGHBOURS)?;
        let (seen, expected, template): (_, _, &mut [f64]) = (
            scratch.take(BINS)?,
            scratch.take(BINS)?,
            scratch.take(BINS)?,
        );
        self.fold(frequency, seen, expected)?;
        template.fill(0.0);

        let residuals = self.residuals(frequency, statistic.harmonics());
        let (mut terms, mut sums) = ([0.0; MAX_HARMONICS], [0.0; MAX_HARMONICS]);
        let (mut score, mut corrected, mut information, mut first_level) =
            (0.0, 0.0, 0.0, [1.0; 2]);
        for (index, residual) in residuals.iter().enumerate().take(statistic.harmonics()) {
            let (harmonic, order) = (index + 1, (index + 1) as f64);
            let continuum = self.continuum(frequency, harmonic, &mut plan, buffers);
            terms[index] = continuum.correct(residual.power, harmonic);
            (score, corrected) = (score + residual.power, corrected + terms[index]);
            let leaked =
                (1.0 / self.live_time - 1.0 / self.pattern.span()) / (4.0 * self.band(frequency));
            let noise = (continuum.level - leaked * residual.power).max(1.0);
            if harmonic == 1 {
                first_level = [continuum.level, noise];
            }
            if harmonic == 1 || terms[index] > 8.0 {
                information += order * order * residual.power / noise;
            }
            for (bin, value) in template.iter_mut().enumerate() {
                let [cosine, sine] = cos_sin(order * (bin as f64 + 0.5) / BINS as f64);
                *value += residual.amplitude[0] * cosine + residual.amplitude[1] * sine;
            }
            if statistic.penalty(harmonic).is_finite() && score > 0.0 {
                sums[index] =
                    corrected * (likelihood_ratio(seen, expected, template) / score).min(1.0);
            }
        }
        let (corrected, harmonics) = statistic.of_sums(sums.into_iter());
        Ok(Trial {
            frequency,
            frequency_error: 1.0 / (TAU * self.spread * libm::sqrt(information)),
            corrected,
            p: statistic.p(corrected),
            harmonics,
            continuum: first_level[0],
            noise: first_level[1],
            terms,
        })
    }
}

fn running_sum(terms: [f64; MAX_HARMONICS]) -> impl Iterator<Item = f64> {
    terms.into_iter().scan(0.0, |sum, term| {
        *sum += term;
        Some(*sum)
    })
}

/// The power that clusters and trends put near a frequency.
#[derive(Clone, Copy)]
pub(super) struct Continuum {
    /// It is 1 for independent events.
    level: f64,
    /// The independent frequencies that it was estimated from.
    neighbours: f64,
}

impl Continuum {
    /// From the `sum` of so many `terms` of Z².
    #[inline(always)]
    pub fn new(sum: f64, terms: f64, neighbours: f64) -> Self {
        Self {
            level: (0.5 * sum / terms).max(1e-100),
            neighbours,
        }
    }

    /// A term of Z² over the continuum has an F distribution. This is the chi-square with the same
    /// tail, or the term itself if that is less.
    #[inline(always)]
    pub fn correct(self, term: f64, harmonic: usize) -> f64 {
        let Self { level, neighbours } = self;
        let corrected = term.min(2.0 * neighbours * ln(1.0 + 0.5 * term / (level * neighbours)));
        // A few tight clusters line up by chance, and then lift every harmonic at once. So among
        // clusters, a high harmonic counts for no more than its mean.
        let is_raised = level > 1.0 && (level - 1.0) * (level - 1.0) * neighbours > 9.0;
        if harmonic > 2 && is_raised {
            corrected.min(2.0)
        } else {
            corrected
        }
    }
}

/// Twice the log likelihood ratio of a rate that goes as exp(strength x template), to none.
///
/// Z² has a heavier tail than chi-square where few events or a lopsided pattern make phases far
/// from normal. This ratio does not, so the smaller of the two is taken.
fn likelihood_ratio(seen: &[f64], expected: &[f64], template: &[f64]) -> f64 {
    let events: f64 = seen.iter().sum();
    let highest = template
        .iter()
        .fold(f64::MIN, |most, &value| most.max(value));
    let observed: f64 = seen
        .iter()
        .zip(template)
        .map(|(count, value)| count * (value - highest))
        .sum();
    // The log ratio at a strength, and Newton's step from there.
    let at = |strength: f64| {
        let mut moments = [1e-300, 0.0, 0.0];
        for (share, value) in expected.iter().zip(template) {
            let value = value - highest;
            let weight = share * exp(strength * value);
            moments = [
                moments[0] + weight,
                moments[1] + weight * value,
                moments[2] + weight * value * value,
            ];
        }
        let mean = moments[1] / moments[0];
        let variance = (moments[2] / moments[0] - mean * mean).max(1e-300);
        (
            strength * observed - events * ln(moments[0] / events),
            (observed / events - mean) / variance,
        )
    };
    let (mut strength, mut best, mut step) = (0.0, 0.0, at(0.0).1);
    for _ in 0..30 {
        let (value, next) = at((strength + step).max(0.0));
        if (value - best).abs() < 1e-3 {
            return 2.0 * value.max(best);
        }
        (strength, best, step) = match value > best {
            true => (strength + step, value, next.min(strength + step + 1.0)),
            false => (strength, best, 0.25 * step),
        };
    }
    2.0 * best
}
