//! The intensity of ETAS in a fixed state.
//!
//! (1 + x)^-p is the integral over u of exp(p u - e^u (1 + x)) / Gamma(p), and the trapezoid rule
//! makes that a sum of exponentials. Each decays three times as fast as the one before, so the
//! decay of all follows from one `expm1`, by cubing.
//!
//! The sum is good to about 1e-3, so it is defined in single precision, which a Cortex-M4F has in
//! hardware. Its operations are IEEE's, and give the same bits everywhere.

use libm::{exp, expm1f, log, pow};

use super::AftershockModel;
use crate::Error;
use crate::error::{require, rules};
use crate::numeric::special::ln_gamma;

pub(in crate::stream) const TERMS: usize = 20;
const LN_3: f64 = 1.098_612_288_668_109_8;
/// The slowest decay rate, times c. The fastest is 6.
const SLOWEST: f64 = 6.0 / 3u64.pow(TERMS as u32 - 1) as f64;

/// Fewer pending events count as none, which keeps subnormal numbers out. More would overflow.
const LEAST: f32 = 1e-20;
const MOST: f32 = 1e25;

/// A compensated sum (Knuth's two-sum), or a slow term would not decay in short steps.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::stream) struct Pending {
    events: f32,
    error: f32,
}

impl Pending {
    fn add(&mut self, events: f32) {
        let term = events + self.error;
        let sum = self.events + term;
        let taken = sum - self.events;
        self.error = (self.events - (sum - taken)) + (term - taken);
        self.events = sum;
    }

    pub fn to_word(self) -> u64 {
        u64::from(self.events.to_bits()) | u64::from(self.error.to_bits()) << 32
    }

    pub fn of_word(word: u64) -> Option<Self> {
        let [events, error] = [word as u32, (word >> 32) as u32].map(f32::from_bits);
        ((0.0..=4.0 * MOST).contains(&events) && error.abs() <= events)
            .then_some(Self { events, error })
    }
}

#[derive(Clone, Debug)]
pub(in crate::stream) struct Intensity {
    /// The direct aftershocks that each term has yet to bring, the slowest first.
    pub pending: [Pending; TERMS],
    /// What an event of the reference magnitude adds to them.
    shares: [f32; TERMS],
    /// Events a tick.
    pub background: f64,
    /// The slowest decay rate, a tick.
    slowest: f64,
}

impl Intensity {
    pub fn new(model: &AftershockModel) -> Result<Self, Error> {
        let AftershockModel { k, c, p, .. } = *model;
        let ln_scale = log(LN_3 * k) + (1.0 - p) * log(c) - ln_gamma(p);
        let (mut shares, mut rate) = ([0.0; TERMS], SLOWEST);
        // The first term also stands for all slower ones.
        let mut tail = 1.0 / (1.0 - pow(3.0, -p));
        for share in &mut shares {
            *share = (tail * exp(ln_scale + (p - 1.0) * log(rate) - rate)) as f32;
            (rate, tail) = (3.0 * rate, 1.0);
        }
        require(
            shares.iter().all(|share| share.is_finite()),
            rules::PRODUCTIVITY_TOO_LARGE,
        )?;
        Ok(Self {
            pending: [Pending::default(); TERMS],
            shares,
            background: model.mu / model.ticks_per_day,
            slowest: SLOWEST / (c * model.ticks_per_day),
        })
    }

    pub fn trigger(&mut self, productivity: f32) {
        for (pending, &share) in self.pending.iter_mut().zip(&self.shares) {
            if pending.events < MOST {
                let events = productivity * share;
                pending.add(if events < MOST { events } else { MOST });
            }
        }
    }

    /// Lets time pass, and returns the events expected in it.
    pub fn pass(&mut self, ticks: u64) -> f64 {
        if ticks == 0 {
            return 0.0;
        }
        let (ticks, mut triggered) = (ticks as f64, 0.0);
        let mut spent = -expm1f(-(self.slowest * ticks) as f32);
        for pending in &mut self.pending {
            if spent > 1.0 - 1e-6 || pending.events < LEAST {
                triggered += core::mem::take(pending).events;
            } else {
                let due = pending.events * spent;
                pending.add(-due);
                triggered += due;
            }
            // 1 - (1 - spent)^3, in a form that keeps the precision of a small share.
            spent *= 3.0 + spent * (spent - 3.0);
        }
        self.background * ticks + f64::from(triggered)
    }

    /// Events a tick, now.
    pub fn rate(&self) -> f64 {
        let by_rate = (self.pending.iter().rev()).fold(0.0, |sum, term| 3.0 * sum + term.events);
        self.background + self.slowest * f64::from(by_rate)
    }

    /// An upper bound on the events expected in the next `ticks`: close for a time far shorter
    /// than c, and within 1.6 times for any.
    pub fn at_most(&self, ticks: u64) -> f64 {
        let (ticks, mut triggered) = (ticks as f64, 0.0);
        let mut decay = (self.slowest * ticks) as f32;
        for pending in &self.pending {
            triggered += pending.events * if decay < 1.0 { decay } else { 1.0 };
            decay *= 3.0;
        }
        self.background * ticks + f64::from(triggered)
    }
}
