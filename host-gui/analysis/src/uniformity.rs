//! A quick test of uniformity, for the checks behind warnings.

use anyhow::Result;
use evstat_core::Events;
use evstat_core::poisson::KsTest;

/// The Kolmogorov-Smirnov p-value of values that should be uniform from 0 to `end`.
pub fn uniform_p(mut values: Vec<f64>, end: f64) -> Result<f64> {
    values.sort_by(f64::total_cmp);
    let mut scratch = vec![0.0; KsTest::scratch_len(values.len())];
    Ok(KsTest::new(Events::new(&values, end)?, &mut scratch)?.p)
}
