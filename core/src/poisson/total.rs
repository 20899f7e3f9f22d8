//! The number of events against a known expectation.

use crate::numeric::special::{gamma_p, gamma_q};

/// Twice the smaller Poisson tail of `events` where so many are `expected`, and 1 at most.
///
/// ```
/// let none_of_three = evstat_core::poisson::p_of_count(0, 3.0);
/// assert!((none_of_three - 2.0 * (-3f64).exp()).abs() < 1e-12);
/// ```
pub fn p_of_count(events: u64, expected: f64) -> f64 {
    let count = events as f64;
    let at_least = if events == 0 {
        1.0
    } else {
        gamma_p(count, expected)
    };
    (2.0 * at_least.min(gamma_q(count + 1.0, expected))).min(1.0)
}
