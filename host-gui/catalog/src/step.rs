//! The step of the clock that timed the events: the spacing of the grid on which they lie.

use std::cell::OnceCell;

use super::clock::TimeUnit;
use super::precise::Precise;

/// A grid counts as found when chance would give one less often than e to the minus this.
const EVIDENCE: f64 = 14.0;
/// The shortest wait may span up to this many steps of a grid that is no round number.
const MOST_STEPS_IN_SHORTEST: u32 = 32;
/// The share of a step by which a frame's time may be off, as corrections of the clock make it.
const JITTER: f64 = 0.02;

/// The coarsest grid that holds all `times`, which are sorted. `stated` is the file's word on it.
pub fn find(
    times: impl Iterator<Item = Precise> + Clone,
    unit: TimeUnit,
    stated: Option<f64>,
) -> Option<f64> {
    let first = times.clone().next()?;
    let times = &Vec::from_iter(times.map(|time| time.since(first)));
    let span = *times.last().filter(|span| span.is_normal())?;
    let all_waits = times.windows(2).map(|pair| pair[1] - pair[0]);
    let waits: Vec<_> = all_waits.filter(|&wait| wait > 0.0).collect();
    let offset = first.high.abs().max((first.high + span).abs());
    let grid = Grid {
        times,
        ties: times.len() - 1 - waits.len(),
        shortest: waits.iter().fold(span, |least, &wait| least.min(wait)),
        waits,
        sorted: OnceCell::new(),
        exact: 4.0 * f64::EPSILON * span,
        spacing: offset.next_up() - offset,
        unit,
    };
    let round = grid
        .round_step()
        .map(|step| step * grid.common_factor(step));
    let found = grid.any_step(round.unwrap_or(0.0)).or(round);
    match stated.filter(|&step| grid.bears_out(step)) {
        Some(stated) if found.is_none_or(|found| found < 1.5 * stated) => Some(stated),
        _ => found,
    }
}

struct Grid<'a> {
    times: &'a [f64],
    /// Without the ties.
    waits: Vec<f64>,
    shortest: f64,
    sorted: OnceCell<Vec<f64>>,
    ties: usize,
    /// The error of arithmetic in a time whose digits are all kept.
    exact: f64,
    /// The distance between doubles at the size of the times, which may once have been such.
    spacing: f64,
    unit: TimeUnit,
}

fn distance_to_multiple(value: f64, step: f64) -> f64 {
    (value - (value / step).round() * step).abs()
}

impl Grid<'_> {
    /// The waits in order of length, which a round step seldom needs.
    fn sorted(&self) -> &[f64] {
        self.sorted.get_or_init(|| {
            let mut waits = self.waits.clone();
            // Positive doubles have the order of their bits, which sort faster.
            waits.sort_unstable_by_key(|wait| wait.to_bits());
            waits
        })
    }

    /// The coarsest power of ten, or unit of the calendar, that fits.
    fn round_step(&self) -> Option<f64> {
        let decimal = (-15..=9).filter_map(|power| format!("1e{power}").parse::<f64>().ok());
        let civil = [86_400.0, 3600.0, 60.0, 1.0, 0.1, 0.01, 1e-3, 1e-6, 1e-9].into_iter();
        let civil = civil.filter_map(|seconds| Some(seconds / self.unit.seconds()?));
        let noises = [0.0, self.spacing, 8.0 * self.spacing].map(|noise| noise + self.exact);
        let fits = |step: f64, noise: f64| {
            let mut times = self.times.iter();
            self.shortest > 0.5 * step
                && step > 3.0 * noise
                && times.all(|&time| distance_to_multiple(time, step) <= noise)
                && (step > 20.0 * noise || self.is_evident(step, 3.0 * noise / step))
        };
        let mut steps: Vec<_> = decimal.chain(civil).collect();
        steps.sort_by(|a, b| b.total_cmp(a));
        (steps.into_iter()).find(|&step| noises.iter().any(|&noise| fits(step, noise)))
    }

    /// How many round steps make a tick, as in a clock of 2 microseconds or of 2.5 seconds.
    fn common_factor(&self, step: f64) -> f64 {
        let mut factor = 0;
        for wait in &self.waits {
            let mut other = (wait / step).round() as u64;
            while other != 0 {
                (factor, other) = (other, factor % other);
            }
            if factor == 1 {
                return 1.0;
            }
        }
        let factor = factor as f64;
        match self.is_evident(step * factor, 1.0 / factor) || self.is_crowded(step * factor) {
            true => factor,
            false => 1.0,
        }
    }

    /// Whether events share the ticks of this step, and leave few of them empty. Only a clock does
    /// that, however few the ticks are.
    fn is_crowded(&self, step: f64) -> bool {
        let ticks = self.times[self.times.len() - 1] / step;
        self.ties >= 2 && self.waits.len() >= 2 && self.waits.len() as f64 >= 0.25 * ticks
    }

    /// Whether enough waits fit the step, if each does so with this `chance` by accident.
    ///
    /// Without ties, equal waits count once: a periodic source is no coarse clock.
    fn is_evident(&self, step: f64, chance: f64) -> bool {
        let witnesses = match self.ties {
            0 => self.sorted().chunk_by(|a, b| b - a < 0.5 * step).count(),
            _ => self.waits.len(),
        };
        -libm::log(chance) * witnesses.saturating_sub(1) as f64 > EVIDENCE
    }

    /// A step of any length, coarser than the `round` one to which it was then rounded.
    fn any_step(&self, round: f64) -> Option<f64> {
        let shortest = self.shortest;
        let guesses =
            (1..=MOST_STEPS_IN_SHORTEST).map(|steps| (shortest / f64::from(steps), steps));
        let mut guesses = guesses.take_while(|&(step, _)| step > 4.0 * round);
        let noise = round.max(2.0 * self.spacing) + self.exact;
        guesses.find_map(|(step, steps)| {
            let tolerance = noise.clamp(JITTER * step, 0.125 * step);
            let step = self.refined(step, f64::from(steps), tolerance, round)?;
            Some(self.shortened(step))
        })
    }

    /// Follows the waits upward. Each must fit the step so far, and then tells it more exactly.
    fn refined(&self, mut step: f64, mut known: f64, tolerance: f64, round: f64) -> Option<f64> {
        let (mut evidence, mut length, mut ticks) = (0.0, self.shortest, known);
        for &wait in &self.sorted()[1..] {
            let steps = (wait / step).round();
            let error = tolerance * (1.0 + steps / known);
            // Longer waits would fit any step.
            if error >= 0.5 * step {
                break;
            }
            if (wait - steps * step).abs() > error {
                return None;
            }
            if steps > known || self.ties > 0 {
                evidence -= libm::log((2.0 * error + round) / step).min(0.0);
            }
            (length, ticks, known) = (length + wait, ticks + steps, steps);
            step = length / ticks;
        }
        let is_crowded = evidence > 0.0 && self.is_crowded(step) && self.shortest < 1.5 * step;
        (evidence > EVIDENCE || is_crowded).then_some(step)
    }

    /// The step with the fewest digits that fits about as well.
    fn shortened(&self, step: f64) -> f64 {
        let misfit = |step: f64| {
            let misfits = self.waits.iter().map(|&w| distance_to_multiple(w, step));
            misfits.fold(0.0, f64::max)
        };
        let (seconds, allowed) = (self.unit.seconds().unwrap_or(1.0), 1.5 * misfit(step));
        (0..10)
            .filter_map(|digits| format!("{:.digits$e}", step * seconds).parse::<f64>().ok())
            .map(|short| short / seconds)
            .find(|&short| (short / step - 1.0).abs() < JITTER && misfit(short) <= allowed)
            .unwrap_or(step)
    }

    /// Waits well below a true step are ties, but for those between a detector's chips.
    fn bears_out(&self, stated: f64) -> bool {
        let shorter = self.waits.iter().filter(|&&wait| wait < 0.5 * stated);
        stated > 0.0 && shorter.count() <= 10 * self.ties
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The ticks of simulated events, whose waits are exponential with this mean.
    fn ticks(mean_wait: f64) -> impl Iterator<Item = f64> {
        (1..=500).scan(0.0, move |time, index| {
            let uniform = (f64::from(index) * 0.618_033_988_749_895).fract();
            *time -= mean_wait * uniform.ln();
            Some(f64::floor(*time))
        })
    }

    fn step_of(times: impl Iterator<Item = f64>, stated: Option<f64>) -> Option<f64> {
        let times: Vec<_> = times.collect();
        find(
            times.iter().map(|&time| time.into()),
            TimeUnit::Seconds,
            stated,
        )
    }

    #[test]
    fn the_step_is_found_in_doubles_at_any_offset() {
        for step in [
            1e-6,
            2e-6,
            1.0 / 8192.0,
            0.016,
            0.44104,
            2.5,
            60.0,
            1.0 / 3.0,
        ] {
            for offset in [0.0, 0.3, 3.3e8, 1.7e9] {
                for mean_wait in [0.2, 3.0, 100.0] {
                    let times = ticks(mean_wait).map(|tick| offset + tick * step);
                    let found = step_of(times, None).unwrap_or(0.0);
                    assert!(
                        (found / step - 1.0).abs() < 1e-4,
                        "{step} at {offset}, wait {mean_wait}: {found}"
                    );
                }
            }
        }
    }

    #[test]
    fn frames_show_through_the_rounding_of_their_times() {
        let times = ticks(0.5).map(|tick| (tick * 3.24104 * 100.0).round() / 100.0);
        assert!((step_of(times, None).unwrap() - 3.24104).abs() < 2e-3);
    }

    #[test]
    fn a_periodic_source_and_continuous_times_are_no_coarse_clock() {
        let periodic = (0..100).map(|index| 25.0 * f64::from(index));
        assert_eq!(step_of(periodic, None), Some(1.0));
        let continuous = || ticks(1e9).map(|tick| (tick / 7e8).powf(1.01));
        assert_eq!(step_of(continuous(), None), None);
        assert_eq!(step_of(continuous(), Some(10.0)), None);
        assert_eq!(step_of(continuous(), Some(1e-7)), Some(1e-7));
    }
}
