//! A Butterworth high-pass, as second-order sections by the bilinear transform.
//!
//! It is written here, and not taken from a crate, so that its order of operations, and so its
//! bits, cannot change with a dependency.

use core::f64::consts::PI;

use super::HighPass;

pub(super) const MAX_ORDER: u8 = 8;

/// The default has no section, and passes everything.
#[derive(Clone, Debug, Default)]
pub(super) struct Butterworth {
    sections: [Section; MAX_ORDER as usize / 2],
    used: u8,
}

/// In transposed direct form II.
#[derive(Clone, Debug, Default)]
struct Section {
    numerator: [f64; 3],
    /// Without its leading 1.
    denominator: [f64; 2],
    delayed: [f64; 2],
}

impl Butterworth {
    pub fn new(HighPass { corner, order }: HighPass) -> Self {
        let mut filter = Self {
            used: order.div_ceil(2),
            ..Self::default()
        };
        // Prewarped, so that the digital filter has its corner where asked.
        let k = sine(PI * corner) / sine(PI * (0.5 - corner));
        for (pair, section) in (0..filter.used).zip(&mut filter.sections) {
            (section.numerator, section.denominator) = if pair < order / 2 {
                // s^2 / (s^2 + damping s + 1)
                let damping = 2.0 * sine(PI * f64::from(2 * pair + 1) / f64::from(2 * order));
                let gain = 1.0 / (1.0 + damping * k + k * k);
                let poles = [2.0 * (k * k - 1.0), 1.0 - damping * k + k * k];
                ([gain, -2.0 * gain, gain], poles.map(|term| term * gain))
            } else {
                // s / (s + 1), the real pole of an odd order.
                let gain = 1.0 / (1.0 + k);
                ([gain, -gain, 0.0], [(k - 1.0) * gain, 0.0])
            };
        }
        filter
    }

    pub fn apply(&mut self, sample: f64) -> f64 {
        let sections = self.sections.iter_mut().take(self.used.into());
        sections.fold(sample, |input, section| {
            let ([b0, b1, b2], [a1, a2]) = (section.numerator, section.denominator);
            let output = b0 * input + section.delayed[0];
            section.delayed = [
                b1 * input - a1 * output + section.delayed[1],
                b2 * input - a2 * output,
            ];
            output
        })
    }
}

/// Taylor's series, good to the last bits up to pi / 2. `libm::sin` would link its reduction of
/// large arguments, which takes kilobytes of flash and can panic.
fn sine(x: f64) -> f64 {
    let terms = (1..=11u8).rev().map(|n| f64::from(2 * n));
    x * terms.fold(1.0, |sum, n| 1.0 - sum * x * x / (n * (n + 1.0)))
}
