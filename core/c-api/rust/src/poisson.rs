use evstat_core::poisson::{CountTests, KsTest, Verdict, WaitingTimeTest};
use evstat_core::{Error, Events};

use crate::error::*;
use crate::memory::{array, buffer, input, output, unused};

/// The settings of the Poisson tests. All may stay zero.
#[repr(C)]
pub struct evstat_poisson_options {
    /// Seeds the simulations.
    pub seed: u64,
    /// The level of the verdict, between 0 and 1. Zero means 0.05.
    pub alpha: f64,
    /// How many equal intervals the count tests use, 2 or more. Zero means one an event.
    pub intervals: u32,
    /// How many catalogs to simulate. Zero means 999, or 4 / `alpha` if that is more, up to a
    /// million. With fewer than that, only the Kolmogorov-Smirnov test can reject.
    pub simulations: u32,
    /// Zero.
    pub reserved: [u64; 4],
}

/// One test. Both values are NaN where it does not apply.
#[repr(C)]
pub struct evstat_test {
    /// Its statistic.
    pub statistic: f64,
    /// The chance of one at least as extreme from a Poisson process.
    pub p: f64,
}

/// The four tests of Luen & Stark (2012), their verdict, and a test of the waiting times.
#[repr(C)]
pub struct evstat_poisson_result {
    /// Kolmogorov-Smirnov, of the times against a uniform distribution.
    pub ks: evstat_test,
    /// Multinomial chi-square. It does not apply to few intervals.
    pub multinomial: evstat_test,
    /// Conditional chi-square.
    pub conditional: evstat_test,
    /// Brown-Zhao.
    pub brown_zhao: evstat_test,
    /// Lilliefors, of the waits against an exponential. It needs three events, not all at one
    /// time, and takes no part in the verdict.
    pub waiting_times: evstat_test,
    /// The p-value of the four tests together, by Bonferroni's inequality.
    pub p: f64,
    /// 1 if they reject a Poisson process at the level `alpha`, else 0.
    pub reject: u32,
    /// Zero.
    pub reserved: [u32; 17],
}

fn intervals_or_default(intervals: u32, events: usize) -> usize {
    if intervals == 0 {
        events
    } else {
        intervals as usize
    }
}

/// How many doubles of scratch `evstat_poisson_tests` needs. `intervals` is as in its options.
#[unsafe(no_mangle)]
pub extern "C" fn evstat_poisson_scratch_len(events: usize, intervals: u32) -> usize {
    CountTests::scratch_len(events, intervals_or_default(intervals, events))
        .max(KsTest::scratch_len(events))
        .max(WaitingTimeTest::scratch_len(events))
}

/// Tests whether two or more sorted `times`, from 0 to `duration`, are a Poisson process.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn evstat_poisson_tests(
    times: *const f64,
    events: usize,
    duration: f64,
    options: *const evstat_poisson_options,
    scratch: *mut f64,
    scratch_len: usize,
    result: *mut evstat_poisson_result,
) -> evstat_result {
    flatten(|| {
        let (times, options) = unsafe { (array(times, events)?, input(options)?) };
        let (scratch, result) = unsafe { (buffer(scratch, scratch_len)?, output(result)?) };
        unused(&options.reserved)?;
        let events = Events::new(times, duration).map_err(code)?;
        result.write(run(events, options, scratch).map_err(code)?);
        Ok(EVSTAT_OK)
    })
}

fn run(
    events: Events<'_>,
    options: &evstat_poisson_options,
    scratch: &mut [f64],
) -> Result<evstat_poisson_result, Error> {
    let alpha = if options.alpha == 0.0 {
        0.05
    } else {
        options.alpha
    };
    let replicates = match options.simulations {
        0 => 0..((4.0 / alpha) as u64).clamp(999, 1_000_000),
        count => 0..u64::from(count),
    };
    let intervals = intervals_or_default(options.intervals, events.len());
    let counts = CountTests::new(events, intervals, scratch)?;
    let ks = KsTest::new(events, scratch)?;
    let waits = match WaitingTimeTest::new(events, scratch) {
        Err(Error::TooFewEvents { .. } | Error::AllTimesEqual) => None,
        waits => Some(waits?),
    };
    let tallies = counts.simulate(options.seed, replicates.clone(), scratch)?;
    let verdict = Verdict::new(&ks, &tallies, alpha)?;
    let test = |statistic, p| evstat_test { statistic, p };
    Ok(evstat_poisson_result {
        ks: test(ks.statistic, ks.p),
        multinomial: counts
            .multinomial()
            .map_or(test(f64::NAN, f64::NAN), |multinomial| {
                test(multinomial.statistic, tallies.multinomial.p())
            }),
        conditional: test(counts.conditional(), tallies.conditional.p()),
        brown_zhao: test(counts.brown_zhao(), tallies.brown_zhao.p()),
        waiting_times: waits.map_or(test(f64::NAN, f64::NAN), |waits| {
            test(
                waits.statistic(),
                waits.simulate(options.seed, replicates).p(),
            )
        }),
        p: verdict.p,
        reject: verdict.reject.into(),
        reserved: [0; 17],
    })
}
