//! The intensity of ETAS in a fixed state.
//!
//! (1 + x)^-p is the integral over u of exp(p u - e^u (1 + x)) / Gamma(p), and the trapezoid rule
//! makes that a sum of exponentials. Each decays three times as fast as the one before, so the
//! decay of all follows from one `expm1`, by cubing.

use libm::{exp, expm1, log, pow};

use super::AftershockModel;
use crate::Error;
use crate::error::{require, rules};
use crate::numeric::special::ln_gamma;

pub(in crate::stream) const TERMS: usize = 20;
const LN_3: f64 = 1.098_612_288_668_109_8;
/// The slowest decay rate, times c. The fastest is 6.
const SLOWEST: f64 = 6.0 / 3u64.pow(TERMS as u32 - 1) as f64;

#[derive(Clone, Debug)]
pub(in crate::stream) struct Intensity {
    /// The direct aftershocks that each term has yet to bring, the slowest first.
    pub pending: [f64; TERMS],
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
            pending: [0.0; TERMS],
            shares,
            background: model.mu / model.ticks_per_day,
            slowest: SLOWEST / (c * model.ticks_per_day),
        })
    }

    pub fn trigger(&mut self, productivity: f64) {
        for (pending, &share) in self.pending.iter_mut().zip(&self.shares) {
            *pending += productivity * f64::from(share);
        }
    }

    /// Lets time pass, and returns the events expected in it.
    pub fn pass(&mut self, ticks: u64) -> f64 {
        if ticks == 0 {
            return 0.0;
        }
        let mut expected = self.background * ticks as f64;
        let mut spent = -expm1(-self.slowest * ticks as f64);
        for pending in &mut self.pending {
            // Positive numbers order as their bits do. The cut also keeps subnormals out.
            if spent.to_bits() > (1.0 - 1e-12f64).to_bits()
                || pending.to_bits() < 1e-200f64.to_bits()
            {
                expected += core::mem::take(pending);
            } else {
                let due = *pending * spent;
                *pending -= due;
                expected += due;
            }
            // 1 - (1 - spent)^3, in a form that keeps the precision of a small share.
            spent *= 3.0 + spent * (spent - 3.0);
        }
        expected
    }

    /// Events a tick, now.
    pub fn rate(&self) -> f64 {
        self.background + self.slowest * by_rate(&self.pending)
    }

    /// An upper bound on the events expected in the next `ticks`: close for a time far shorter
    /// than c, and within 1.6 times for any.
    pub fn at_most(&self, ticks: u64) -> f64 {
        let decay = self.slowest * ticks as f64;
        let (mut slow, mut reach) = (TERMS, decay * (6.0 / SLOWEST));
        let mut spent = 0.0;
        while let Some(pending) = self
            .pending
            .get(slow.wrapping_sub(1))
            .filter(|_| reach > 1.0)
        {
            (spent, slow, reach) = (spent + pending, slow - 1, reach * (1.0 / 3.0));
        }
        let slow = self.pending.get(..slow).unwrap_or_default();
        self.background * ticks as f64 + spent + decay * by_rate(slow)
    }
}

/// The sum of the terms, each times its decay rate over the slowest.
fn by_rate(pending: &[f64]) -> f64 {
    (pending.iter().rev()).fold(0.0, |sum, pending| 3.0 * sum + pending)
}
