//! Bisection.

/// Where in the bracket a condition that fails at its lower end begins to hold, to 1e-15 of its width.
pub fn rising([mut low, mut high]: [f64; 2], holds: impl Fn(f64) -> bool) -> f64 {
    for _ in 0..50 {
        let middle = low.midpoint(high);
        if holds(middle) {
            high = middle;
        } else {
            low = middle;
        }
    }
    high
}
