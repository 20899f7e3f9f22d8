use evstat_core::{Events, changes};

use crate::error::*;
use crate::memory::{array, buffer, input, output, unused};

/// The largest `max_changes`.
pub const EVSTAT_MAX_CHANGES: usize = 50;
const _: () = assert!(EVSTAT_MAX_CHANGES <= changes::MAX_CHANGES);

/// The models to compare, and their prior. Set `max_changes`; the rest may stay zero.
#[repr(C)]
pub struct evstat_changes_options {
    /// The shape of each rate's gamma prior, from 0.001 to 1e6. Zero means 2.
    pub prior_shape: f64,
    /// The prior's mean over the events' mean rate, from 1e-6 to 1e6. Zero means 1.
    pub prior_mean_ratio: f64,
    /// Seeds the mesh for more than 2,000 events.
    pub seed: u64,
    /// The evidence is found for 0 to this many changes, from 1 to `EVSTAT_MAX_CHANGES`.
    pub max_changes: u32,
    /// Zero.
    pub reserved: [u32; 9],
}

/// The Bayesian evidence for rate changes (Carlin, Melatos & Vukcevic).
#[repr(C)]
pub struct evstat_changes_result {
    /// ln evidence by the number of changes, in the unit of the times. NaN after `max_changes`.
    pub ln_evidence: [f64; 51],
    /// The largest numerical error of any of them, at 95 %. Zero where they are good to 1e-6.
    pub ln_error: f64,
    /// ln Bayes factor of any number of changes against a constant rate.
    pub ln_bayes_factor: f64,
    /// The number of changes with the most evidence.
    pub most_probable: u32,
    /// Zero.
    pub reserved: [u32; 9],
}

/// How many doubles of scratch serve `evstat_changes_evidence` for any times and prior.
#[unsafe(no_mangle)]
pub extern "C" fn evstat_changes_scratch_len(events: usize, max_changes: u32) -> usize {
    changes::scratch_len(events, max_changes as usize)
}

/// A far smaller length, which serves the default prior when the events are few and not in tight
/// bursts. Otherwise the result is `EVSTAT_ERROR_BUFFER_TOO_SHORT`, and never a worse number.
#[unsafe(no_mangle)]
pub extern "C" fn evstat_changes_compact_scratch_len(events: usize, max_changes: u32) -> usize {
    changes::compact_scratch_len(events, max_changes as usize)
}

/// Weighs each number of rate changes in one or more sorted `times`, from 0 to `duration`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn evstat_changes_evidence(
    times: *const f64,
    events: usize,
    duration: f64,
    options: *const evstat_changes_options,
    scratch: *mut f64,
    scratch_len: usize,
    result: *mut evstat_changes_result,
) -> evstat_result {
    flatten(|| {
        let (times, given) = unsafe { (array(times, events)?, input(options)?) };
        let (scratch, result) = unsafe { (buffer(scratch, scratch_len)?, output(result)?) };
        unused(&given.reserved.map(u64::from))?;
        let mut options = changes::Options::default();
        (options.max_changes, options.seed) = (given.max_changes as usize, given.seed);
        if given.prior_shape != 0.0 {
            options.prior_shape = given.prior_shape;
        }
        if given.prior_mean_ratio != 0.0 {
            options.prior_mean_ratio = given.prior_mean_ratio;
        }
        let events = Events::new(times, duration).map_err(code)?;
        let evidence = changes::evidence(events, &options, scratch).map_err(code)?;
        let ln_evidence = evidence.ln_evidence();
        result.write(evstat_changes_result {
            ln_evidence: core::array::from_fn(|index| *ln_evidence.get(index).unwrap_or(&f64::NAN)),
            ln_error: evidence.ln_error().unwrap_or(0.0),
            ln_bayes_factor: evidence.ln_bayes_factor_of_any_change(),
            most_probable: evidence.most_probable() as u32,
            reserved: [0; 9],
        });
        Ok(EVSTAT_OK)
    })
}
