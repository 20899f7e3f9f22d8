//! The rate of events against the time since the one before, which is flat for a Poisson stream.

use crate::numeric::special::{deviance, gamma_p, gamma_q};

/// Two classes of waits an octave.
const CLASSES: usize = 128;
/// Waits shorter than this share of the mean are searched, and longer ones give the rate.
const SHORT: f64 = 0.25;
/// The chance of a finding in either direction for a Poisson stream.
const LEVEL: f64 = 1e-3;
/// A drift of the rate bends the hazard too, but by less than this factor.
const LEAST_FACTOR: f64 = 1.25;

/// The waits of a log, sorted into classes of length.
#[derive(Clone, Debug)]
pub struct Hazard {
    step: f64,
    counts: [u64; CLASSES],
    /// The time that each class's waits spent in that class.
    spent: [f64; CLASSES],
    shortest: f64,
    sum: f64,
}

/// Short waits that are too many or too few.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct WaitRange {
    /// The waits are shorter than this.
    pub within: f64,
    /// How many there are.
    pub seen: u64,
    /// How many the rate at longer waits would give.
    pub expected: f64,
    /// The chance of such a range for a Poisson stream, with a Bonferroni correction.
    pub p: f64,
}

impl Hazard {
    /// For a clock with this positive step, which must be well below the mean wait.
    pub const fn new(step: f64) -> Self {
        Self {
            step,
            counts: [0; CLASSES],
            spent: [0.0; CLASSES],
            shortest: f64::INFINITY,
            sum: 0.0,
        }
    }

    /// Takes the time from one event to the next.
    pub fn add(&mut self, wait: f64) {
        let steps = libm::round(wait / self.step);
        let guess = (2.0 * libm::log2(steps + 1.0)) as usize;
        let mut class = guess.saturating_sub(4).min(CLASSES - 1);
        while class + 1 < CLASSES && wait >= self.start(class + 1) {
            class += 1;
        }
        self.counts[class] += 1;
        self.spent[class] += (wait - self.start(class)).max(0.0);
        self.shortest = self.shortest.min(wait);
        self.sum += wait;
    }

    /// A rounded wait of k steps stands for those from k - 1/2 to k + 1/2, so classes begin there.
    fn start(&self, class: usize) -> f64 {
        let steps = match class {
            ..5 => class as f64,
            _ => libm::round(libm::exp2(0.5 * class as f64)),
        };
        (steps - 0.5).max(0.0) * self.step
    }

    /// The waits in each class, and the time that all waits spent in it.
    fn classes(&self) -> [(f64, f64); CLASSES] {
        let mut longer: u64 = self.counts.iter().sum();
        core::array::from_fn(|class| {
            longer -= self.counts[class];
            let width = self.start(class + 1) - self.start(class);
            (
                self.counts[class] as f64,
                self.spent[class] + longer as f64 * width,
            )
        })
    }

    /// The first class that is not searched, and the rate from there to a few mean waits.
    fn reference(&self, classes: &[(f64, f64); CLASSES]) -> (usize, f64) {
        let mean = self.sum / self.counts.iter().sum::<u64>() as f64;
        let from = |wait: f64| {
            (0..CLASSES)
                .take_while(|&class| self.start(class) < wait)
                .count()
        };
        // A dead time only shifts the law.
        let spread = mean - self.shortest;
        let (first, end) = (
            from(self.shortest + SHORT * spread),
            from(self.shortest + 2.0 * spread),
        );
        let (count, time) = sum(classes.iter().take(end.max(first + 1)).skip(first));
        (first, count / time)
    }

    /// The end of each class that has waits, and its rate over that at longer waits.
    pub fn ratios(&self) -> impl Iterator<Item = (f64, f64)> {
        let classes = self.classes();
        let (_, rate) = self.reference(&classes);
        let filled =
            (0..CLASSES).filter(move |&class| classes[class].0 > 0.0 && classes[class].1 > 0.0);
        filled.map(move |class| {
            (
                self.start(class + 1),
                classes[class].0 / classes[class].1 / rate,
            )
        })
    }

    /// Double edges or afterpulses: all the waits up to the end of the last range with too many.
    pub fn excess(&self) -> Option<WaitRange> {
        self.departure(true)
    }

    /// Dead time: all the waits up to the end of the last range with too few.
    pub fn deficit(&self) -> Option<WaitRange> {
        self.departure(false)
    }

    /// The shortest wait, if so many follow close on it that shorter ones must be cut off.
    pub fn dead_time(&self) -> Option<f64> {
        let close = (0..CLASSES).filter(|&class| self.start(class + 1) <= 2.0 * self.shortest);
        let close: u64 = close.map(|class| self.counts[class]).sum();
        // At an even hazard, each of them had an even chance to fall below the shortest.
        (close >= 12 && self.shortest > 2.5 * self.step).then_some(self.shortest)
    }

    fn departure(&self, is_excess: bool) -> Option<WaitRange> {
        let classes = self.classes();
        let (searched, rate) = self.reference(&classes);
        let tests = (searched * (searched + 1) / 2) as f64;
        let (mut from, mut least_p) = (0, 1.0f64);
        loop {
            let ranges = (from..searched)
                .flat_map(|first| (first + 1..=searched).map(move |end| (first, end)));
            let judged = ranges.filter_map(|(first, end)| {
                let (seen, time) = sum(classes.iter().take(end).skip(first));
                let expected = rate * time;
                let matters = match is_excess {
                    true => seen > LEAST_FACTOR * expected,
                    false => LEAST_FACTOR * seen < expected,
                };
                let evidence = if seen > 0.0 {
                    deviance(seen, expected)
                } else {
                    expected
                };
                matters.then_some((evidence, end, seen, expected))
            });
            let Some((_, end, seen, expected)) = judged.max_by(|a, b| a.0.total_cmp(&b.0)) else {
                break;
            };
            let tail = match is_excess {
                true => gamma_p(seen, expected),
                false => gamma_q(seen + 1.0, expected),
            };
            if (tests * tail).is_nan() || tests * tail > LEVEL {
                break;
            }
            (from, least_p) = (end, least_p.min(tests * tail));
        }
        let (seen, time) = sum(classes.iter().take(from));
        (from > 0).then(|| WaitRange {
            within: self.start(from),
            seen: seen as u64,
            expected: rate * time,
            p: least_p,
        })
    }
}

fn sum<'a>(classes: impl Iterator<Item = &'a (f64, f64)>) -> (f64, f64) {
    classes.fold((0.0, 0.0), |sum, class| (sum.0 + class.0, sum.1 + class.1))
}
