//! Whether `changes`, left to choose its prior, recovers the rate of a burst or a dip.

use rand_distr::{Distribution as _, Poisson};
use serde_json::Value;

use super::catalogs::{LIVE, Window, uniform};
use super::{Random, ask, replicate};

/// The least share of runs in which the 90 % interval must hold the true rate.
pub const LEAST_COVERAGE: f64 = 0.85;

/// One stretch at another rate than the background's: a burst, or below 1 a dip.
#[derive(Clone, Copy, Debug)]
pub struct Burst {
    /// Its rate over the background's.
    pub ratio: f64,
    /// The range of its expected events; for a dip, of those that the background would have had.
    pub events: [f64; 2],
    pub max_changes: usize,
}

/// What `changes` made of one catalog.
#[derive(Clone, Copy, Debug)]
pub struct Outcome {
    /// The middle rate of the model with two changes has the truth in its 90 % interval.
    pub holds: bool,
    pub needs_two: bool,
    pub advises_more: bool,
}

/// The range of the expected events outside the stretch.
const BACKGROUND: [f64; 2] = [30.0, 1000.0];

/// Even in the logarithm.
fn between(random: &mut Random, [low, high]: [f64; 2]) -> f64 {
    low * (high / low).powf(uniform(random))
}

impl Burst {
    /// Runs `changes` with these further flags on simulated catalogs.
    pub fn outcomes(self, flags: &str, catalogs: u64) -> Vec<Outcome> {
        let command = format!("changes --max-changes {} {flags}", self.max_changes);
        replicate(&format!("{self:?}"), catalogs, |random, index| {
            let (times, rate) = self.draw(random);
            let json = ask(&command, &Window::Given.catalog(times), index, false);
            let changes = &json["changes"];
            let found = &changes["models"][2]["rates"][1];
            let number = |value: &Value| value.as_f64().expect("a number");
            Outcome {
                holds: (number(&found["low"])..=number(&found["high"])).contains(&rate),
                needs_two: changes["needed"] == 2,
                advises_more: changes["still_rises"] == true,
            }
        })
    }

    /// The live times, and the stretch's true rate.
    fn draw(self, random: &mut Random) -> (Vec<f64>, f64) {
        let outside = between(random, BACKGROUND);
        let before = outside * (0.2 + 0.6 * uniform(random));
        // Lengths are in the background's mean waits.
        let inside = between(random, self.events) / self.ratio.max(1.0);
        let wait = LIVE / (outside + inside);
        let (mut times, mut start) = (Vec::new(), 0.0);
        for (length, rate) in [(before, 1.0), (inside, self.ratio), (outside - before, 1.0)] {
            let count = Poisson::new(length * rate).expect("a positive mean");
            let count = count.sample(random) as usize;
            times.extend((0..count).map(|_| wait * (start + length * uniform(random))));
            start += length;
        }
        (times, self.ratio / wait)
    }
}

/// The share of the outcomes of which this is true.
pub fn share(outcomes: &[Outcome], which: fn(&Outcome) -> bool) -> f64 {
    outcomes.iter().filter(|outcome| which(outcome)).count() as f64 / outcomes.len() as f64
}
