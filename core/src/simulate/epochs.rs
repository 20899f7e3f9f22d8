//! The null catalogs of the envelopes.

use crate::numeric::elementary::{ln, ln_each};
use crate::numeric::random::{Purpose, Random};
use crate::numeric::vector::LANES;

/// Fills `epochs` with sorted uniform times in `0..=duration`: the running sums of
/// exponential draws, scaled so that one more would end the window.
#[inline(always)]
pub fn uniform_epochs(seed: u64, replicate: u64, duration: f64, epochs: &mut [f64]) {
    let mut random = Random::new(seed, Purpose::Envelope, replicate);
    for epoch in epochs.iter_mut() {
        *epoch = random.uniform();
    }
    let (whole, rest) = epochs.as_chunks_mut::<LANES>();
    // The draw that ends the window shares a vector with the leftover events.
    let mut last = [random.uniform(); LANES];
    for (lane, uniform) in last.iter_mut().zip(&*rest) {
        *lane = *uniform;
    }
    ln_each(whole.as_flattened_mut());
    for uniform in &mut last {
        *uniform = ln(*uniform);
    }
    let mut sum = 0.0;
    for epoch in whole.as_flattened_mut() {
        sum -= *epoch;
        *epoch = sum;
    }
    for (epoch, logarithm) in rest.iter_mut().zip(last) {
        sum -= logarithm;
        *epoch = sum;
    }
    let scale = duration / (sum - last[LANES - 1]);
    for epoch in epochs {
        let scaled = *epoch * scale;
        *epoch = if scaled < duration { scaled } else { duration };
    }
}
