//! Wide priors, for catalogs whose rates differ by orders of magnitude.
//!
//! A gamma prior of shape k and scale theta adds k events and a time 1/theta to every stretch. The
//! paper's adds two events and two mean waits, which swamp a short burst or a deep dip.

use core::ops::Range;

use super::model::Problem;
use super::{Evidence, Options, evidence};
use crate::numeric::elementary::ln;
use crate::{Error, Events};

/// So small a shape makes a prior nearly even in the logarithm of the rate, up to its scale.
const SHAPE: f64 = 0.2;
/// The wide priors' means, over the catalog's mean rate.
const MEAN_RATIOS: [f64; 10] = [1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10];
/// Each wide prior's weight in [`WidePrior::p_bound`], where the usual prior's is 1.
const WEIGHT: f64 = 1e-3;
/// A p-value below this is not worth a second recursion to lower it.
const DECISIVE: f64 = 1e-9;
/// A shift of this many standard errors lowers a 90 % interval's coverage to 86 %.
const TOLERATED_SHIFT: f64 = 0.5;
/// A stretch is compared with at least this many waits on either side.
const LEAST_NEIGHBOURS: usize = 32;
/// With ln N for the places tried, the ln likelihood ratio at which a stretch stands out.
const LN_CONTRAST: f64 = 5.0;
/// Fewer events than this at one time are taken for rounding or duplicates, not for a burst.
const LEAST_TIED: usize = 5;

/// A prior that reaches from far below the catalog's mean rate to above its fastest burst.
///
/// ```
/// use evstat_core::{Events, changes};
///
/// // One event a second, and 30 more within 3 ms.
/// let mut times: Vec<f64> = (0..100).map(f64::from).collect();
/// times.splice(51..51, (0..30).map(|i| 50.5 + 1e-4 * f64::from(i)));
/// let events = Events::new(&times, 100.0)?;
/// let usual = changes::Options::default();
/// let wide = changes::WidePrior::replacing(events, &usual).expect("a burst");
/// let mut scratch = vec![0.0; changes::scratch_len(times.len(), usual.max_changes)];
/// let evidence = changes::evidence(events, &wide.options(), &mut scratch)?;
/// assert_eq!(evidence.most_probable(), 2);
/// assert!(wide.p_bound(&evidence, &mut scratch)? < 1e-9);
/// # Ok::<(), evstat_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct WidePrior<'a> {
    events: Events<'a>,
    usual: Options,
    mean_ratio: f64,
}

impl<'a> WidePrior<'a> {
    /// The narrowest wide prior that leaves every rate alone, if the `usual` one
    /// [distorts](prior_distorts) any. It takes a time of order N log N, and no buffer.
    pub fn replacing(events: Events<'a>, usual: &Options) -> Option<Self> {
        let problem = Problem::new(events, usual);
        // Tied events have no rate that a prior could reach.
        let rates = distorted_rates(&problem).filter(|rate| rate.is_finite());
        let fastest = rates.reduce(f64::max)?;
        // A scale of twice the rate takes half an event from the stretch.
        let reaches = |mean_ratio: &f64| mean_ratio / SHAPE >= 2.0 * fastest;
        let [.., widest] = MEAN_RATIOS;
        Some(Self {
            events,
            usual: *usual,
            mean_ratio: MEAN_RATIOS.into_iter().find(reaches).unwrap_or(widest),
        })
    }

    /// The usual options, with this prior.
    pub fn options(&self) -> Options {
        Options {
            prior_shape: SHAPE,
            prior_mean_ratio: self.mean_ratio,
            wide_prior: true,
            ..self.usual
        }
    }

    /// [`Evidence::p_bound`], allowing for the events having chosen the prior. `wide` is the
    /// evidence under this prior, and `scratch` is as for [`evidence`].
    ///
    /// Add a thousandth of each wide prior's Bayes factor to the usual prior's. Under a constant
    /// rate that sum averages 1.01, so Markov's inequality bounds its tail, and with it the tail
    /// of whichever term the events pick.
    pub fn p_bound(&self, wide: &Evidence, scratch: &mut [f64]) -> Result<f64, Error> {
        let p = wide.p_bound() / WEIGHT;
        if p < DECISIVE {
            return Ok(p);
        }
        Ok(p.min(evidence(self.events, &self.usual, scratch)?.p_bound()))
    }
}

/// Whether the events hold a burst or a dip whose rate this prior would shift by more than half a
/// standard error.
pub fn prior_distorts(events: Events<'_>, options: &Options) -> bool {
    let problem = Problem::new(events, options);
    distorted_rates(&problem).next().is_some()
}

/// Scans every run of 1, 2, 3, 4, 6, 9, ... waits, and yields the rates that are distorted.
fn distorted_rates<'p>(problem: &'p Problem<'_>) -> impl Iterator<Item = f64> + 'p {
    let all_waits = problem.events.len() + 1;
    let threshold = ln(all_waits as f64) + LN_CONTRAST;
    let sizes = core::iter::successors(Some(1usize), |size| size.checked_add((size / 2).max(1)));
    let sizes = sizes.take_while(move |&size| size < all_waits);
    sizes.flat_map(move |size| {
        let reach = size.max(LEAST_NEIGHBOURS);
        let unshifted = Run::surely_unshifted(problem, size);
        let times = problem.events.times();
        let may_be_shifted = move |first: &usize| {
            let run = first
                .checked_sub(1)
                .and_then(|start| times.get(start..=start + size));
            !run.is_some_and(|run| unshifted.contains(&(run[size] - run[0])))
        };
        let suspects = (0..=all_waits - size).filter(may_be_shifted);
        suspects.filter_map(move |first| {
            let inner = Run::new(problem, first, first + size);
            // One short wait is a close pair, which says nothing of a rate.
            let is_pair = size == 1 && inner.length < 1.0;
            let is_tie = inner.length == 0.0 && size + 1 < LEAST_TIED;
            if is_pair || is_tie || !inner.is_shifted(problem) {
                return None;
            }
            let last = all_waits.min(first + size + reach);
            let outer = Run::new(problem, first.saturating_sub(reach), last);
            inner.stands_out(outer, threshold).then(|| inner.rate())
        })
    })
}

/// Successive waits. The window's ends bound the first wait and the last.
#[derive(Clone, Copy)]
struct Run {
    waits: f64,
    length: f64,
}

impl Run {
    /// The waits from `first` up to, but without, `last`.
    fn new(problem: &Problem<'_>, first: usize, last: usize) -> Self {
        Self {
            waits: (last - first) as f64,
            length: problem.wait_start(last) - problem.wait_start(first),
        }
    }

    fn rate(self) -> f64 {
        self.waits / self.length
    }

    /// The prior adds k events where this rate would give rate/theta, against a standard error of
    /// the root of the count.
    fn is_shifted(self, problem: &Problem<'_>) -> bool {
        let excess = problem.shape - self.rate() * problem.prior_time;
        excess * excess > TOLERATED_SHIFT * TOLERATED_SHIFT * self.waits
    }

    /// Live lengths at which so many waits are not shifted, with a margin for rounding. Most runs
    /// are passed over so, without a division.
    fn surely_unshifted(problem: &Problem<'_>, waits: usize) -> Range<f64> {
        let tolerated = 0.999 * TOLERATED_SHIFT * libm::sqrt(waits as f64);
        let length = |added: f64| problem.live(waits as f64 * problem.prior_time / added.max(0.0));
        let margin = 1e-14 * problem.events.duration();
        length(problem.shape + tolerated) + margin..length(problem.shape - tolerated) - margin
    }

    /// Whether a rate of its own raises the ln likelihood of the `outer` run by `threshold`.
    fn stands_out(self, outer: Self, threshold: f64) -> bool {
        let rest = Self {
            waits: outer.waits - self.waits,
            length: outer.length - self.length,
        };
        if self.length == 0.0 || rest.length <= 0.0 {
            return true;
        }
        // Pearson's statistic is above the ln likelihood ratio, and needs no logarithm.
        let expected = rest.rate() * self.length;
        let excess = self.waits - expected;
        let fit = |run: Self| run.waits * libm::log(run.rate());
        excess * excess > threshold * expected && fit(self) + fit(rest) - fit(outer) > threshold
    }
}

#[cfg(test)]
mod tests {
    use std::vec;
    use std::vec::Vec;

    use super::*;
    use crate::changes::{panels, scratch_len, solve};
    use crate::numeric::random::{Purpose, Random};

    /// Stretches of these counts and lengths, end to end, and their total length.
    fn simulated(seed: u64, stretches: &[(usize, f64)]) -> (Vec<f64>, f64) {
        let mut random = Random::new(seed, Purpose::Catalog, 0);
        let (mut times, mut start) = (Vec::new(), 0.0);
        for &(count, length) in stretches {
            times.extend((0..count).map(|_| start + length * random.uniform()));
            start += length;
        }
        times.sort_by(f64::total_cmp);
        (times, start)
    }

    /// The wide prior's scale over the mean rate, for each of 100 catalogs that call for one.
    fn scales(stretches: &[(usize, f64)]) -> Vec<f64> {
        let scale = |seed| {
            let (times, duration) = simulated(seed, stretches);
            let events = Events::new(&times, duration).unwrap();
            let wide = WidePrior::replacing(events, &Options::default())?.options();
            assert_eq!(wide.check(), Ok(()));
            let is_widest = wide.prior_mean_ratio == MEAN_RATIOS[MEAN_RATIOS.len() - 1];
            assert!(is_widest || !prior_distorts(events, &wide));
            Some(wide.prior_mean_ratio / wide.prior_shape)
        };
        (0..100).filter_map(scale).collect()
    }

    #[test]
    fn steady_rates_and_mild_steps_seldom_call_for_a_wide_prior() {
        for events in [5, 100, 5000] {
            assert!(scales(&[(events, 1.0)]).len() <= 5, "{events}");
            assert!(scales(&[(events, 1.0), (2 * events, 1.0)]).len() <= 5);
        }
    }

    #[test]
    fn bursts_and_dips_call_for_a_prior_that_reaches_them() {
        for rate in [1e1, 1e3, 1e9] {
            let found = scales(&[(200, 200.0), (40, 40.0 / rate), (100, 100.0)]);
            assert_eq!(found.len(), 100);
            assert!(found.iter().all(|&scale| scale > rate), "{rate}");
        }
        assert_eq!(scales(&[(200, 200.0), (1, 80.0), (99, 99.0)]).len(), 100);
        assert_eq!(scales(&[(200, 200.0), (0, 50.0)]).len(), 100);
    }

    #[test]
    fn nearly_all_unshifted_runs_are_passed_over_and_no_others() {
        let (times, duration) = simulated(1, &[(300, 3e5), (100, 1e4), (100, 1e6)]);
        let events = Events::new(&times, duration).unwrap();
        let problem = Problem::new(events, &Options::default());
        let (mut passed_over, mut unshifted) = (0, 0);
        for size in 1..60 {
            let lengths = Run::surely_unshifted(&problem, size);
            for (start, run) in times.windows(size + 1).enumerate() {
                let is_passed_over = lengths.contains(&(run[size] - run[0]));
                let is_shifted =
                    Run::new(&problem, start + 1, start + 1 + size).is_shifted(&problem);
                assert!(!(is_passed_over && is_shifted), "{size} from {start}");
                passed_over += u32::from(is_passed_over);
                unshifted += u32::from(!is_shifted);
            }
        }
        assert!(100 * passed_over > 99 * unshifted);
    }

    #[test]
    fn no_prior_suits_many_events_at_one_time() {
        let (times, duration) = simulated(1, &[(100, 100.0), (30, 0.0), (100, 100.0)]);
        let events = Events::new(&times, duration).unwrap();
        let wide = WidePrior::replacing(events, &Options::default()).unwrap();
        assert!(prior_distorts(events, &wide.options()));
    }

    #[test]
    fn the_mesh_of_a_wide_prior_agrees_with_the_exact_one() {
        let (times, duration) = simulated(1, &[(40, 40.0), (30, 1.5), (30, 30.0)]);
        let events = Events::new(&times, duration).unwrap();
        // The exact mesh grows with the prior's scale, so this is the narrowest.
        let wide = WidePrior {
            events,
            usual: Options::default(),
            mean_ratio: MEAN_RATIOS[0],
        };
        let options = wide.options();
        let problem = Problem::new(events, &options);
        let nodes = panels::node_count(&problem, usize::MAX).unwrap();
        let mut scratch = vec![0.0; solve::exact_len(times.len(), nodes, 10, false)];
        let exact = solve::solve_exact(problem, nodes, &mut scratch, false).unwrap();
        let mut scratch = vec![0.0; scratch_len(times.len(), 10)];
        let sampled = evidence(events, &options, &mut scratch).unwrap();
        assert!(sampled.ln_error().is_some());
        for (exact, sampled) in exact
            .evidence
            .ln_evidence()
            .iter()
            .zip(sampled.ln_evidence())
        {
            assert!((exact - sampled).abs() < 0.02, "{exact} {sampled}");
        }
    }

    /// With both edges sharp, the integral over each is nearly that of a power law.
    #[test]
    fn a_sharp_burst_in_a_large_catalog_has_the_evidence_of_the_closed_form() {
        let (side, count) = (10_000, 40);
        for (seed, length) in [(1, 4e-3), (2, 4e-5), (3, 4e-7)] {
            let half = (side, side as f64);
            let (times, duration) = simulated(seed, &[half, (count, length), half]);
            let events = Events::new(&times, duration).unwrap();
            let wide = WidePrior::replacing(events, &Options::default()).unwrap();
            let options = wide.options();
            let prior_time = SHAPE / options.prior_mean_ratio / events.rate();
            let ln_stretch = |count: usize, length: f64| {
                let total = SHAPE + count as f64;
                libm::lgamma(total) - libm::lgamma(SHAPE) + SHAPE * prior_time.ln()
                    - total * (length + prior_time).ln()
            };
            let (first, last) = (times[side], times[side + count - 1]);
            let (power, span) = (SHAPE + count as f64, last - first + prior_time);
            let edges = span * span / ((power - 1.0) * (power - 2.0));
            let expected = ln_stretch(side, first)
                + ln_stretch(count, last - first)
                + ln_stretch(side, duration - last)
                + (2.0 * edges / (duration * duration)).ln();
            let mut scratch = vec![0.0; scratch_len(times.len(), options.max_changes)];
            let found = evidence(events, &options, &mut scratch).unwrap();
            let error = found.ln_evidence()[2] - expected;
            assert!(error.abs() < 0.02, "{length}: {error}");
            assert!(found.ln_error().unwrap() < 0.2, "{found:?}");
        }
    }

    #[test]
    fn the_p_value_pays_for_the_choice_and_is_never_above_the_usual_one() {
        // Only a wide prior sees seven events in an instant; the usual one suits a mild burst.
        for (burst, wide_wins) in [((7, 1e-3), true), ((40, 8.0), false)] {
            let (times, duration) = simulated(1, &[(100, 100.0), burst, (100, 100.0)]);
            let (events, usual) = (Events::new(&times, duration).unwrap(), Options::default());
            let wide = WidePrior {
                events,
                usual,
                mean_ratio: 1e3,
            };
            let mut scratch = vec![0.0; scratch_len(times.len(), usual.max_changes)];
            let [under_usual, under_wide] = [usual, wide.options()]
                .map(|prior| evidence(events, &prior, &mut scratch).unwrap());
            let expected = match wide_wins {
                true => 1000.0 * under_wide.p_bound(),
                false => under_usual.p_bound(),
            };
            let p = wide.p_bound(&under_wide, &mut scratch).unwrap();
            assert!((p / expected - 1.0).abs() < 1e-12 && p < 0.05, "{p}");
        }
    }
}
