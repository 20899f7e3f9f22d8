//! Spreads work over threads, reports its progress and stops it on request.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use anyhow::{Context as _, Result};

/// Follows a long run.
pub trait Observer: Send + Sync {
    /// `done` of the `total` steps of `stage` are finished.
    fn progress(&self, stage: &str, done: u64, total: u64);

    /// Whether the run should stop at the next chance.
    fn cancelled(&self) -> bool {
        false
    }
}

/// The error of a run that its observer stopped.
#[derive(Debug)]
pub struct Cancelled;

impl std::fmt::Display for Cancelled {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("the run was cancelled")
    }
}

impl std::error::Error for Cancelled {}

/// The threads, the seed and the observer of one run.
pub struct Runner {
    pub seed: u64,
    /// Leaves out the posterior draws and the CDFs, on which no p-value depends. They take most
    /// of a small catalog's time, and the calibration runs thousands.
    pub p_values_only: bool,
    pool: Arc<rayon::ThreadPool>,
    observer: Arc<dyn Observer>,
}

impl Runner {
    /// With no thread count, it uses every core.
    pub fn new(seed: u64, threads: Option<usize>, observer: Box<dyn Observer>) -> Result<Self> {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads.unwrap_or(0))
            .build()
            .context("cannot start the threads; ask for fewer with --threads")?;
        Ok(Self {
            seed,
            p_values_only: false,
            pool: pool.into(),
            observer: observer.into(),
        })
    }

    /// The same threads, seed and observer, with `p_values_only` set.
    pub fn for_p_values(&self) -> Self {
        Self {
            seed: self.seed,
            p_values_only: true,
            pool: self.pool.clone(),
            observer: self.observer.clone(),
        }
    }

    /// Runs `work` on `0..total` in ranges of `step`, and returns each thread's state.
    ///
    /// Which thread gets which range varies, so merge the states only in ways that ignore
    /// order: add integers, or use [`map`](Self::map).
    pub fn fold<State: Send>(
        &self,
        stage: &str,
        total: u64,
        step: u64,
        new_state: impl Fn() -> State + Sync,
        work: impl Fn(&mut State, Range<u64>) -> Result<()> + Sync,
    ) -> Result<Vec<State>> {
        let step = step.max(1);
        let (next, done) = (AtomicU64::new(0), AtomicU64::new(0));
        let failed = AtomicBool::new(false);
        self.observer.progress(stage, 0, total);
        let run_thread = || -> Result<Option<State>> {
            let mut state = None;
            while !failed.load(Ordering::Relaxed) {
                let start = next.fetch_add(step, Ordering::Relaxed);
                if start >= total {
                    break;
                }
                if self.observer.cancelled() {
                    return Err(Cancelled.into());
                }
                let len = step.min(total - start);
                work(state.get_or_insert_with(&new_state), start..start + len)
                    .inspect_err(|_| failed.store(true, Ordering::Relaxed))?;
                let done = done.fetch_add(len, Ordering::Relaxed) + len;
                self.observer.progress(stage, done, total);
            }
            Ok(state)
        };
        let states = self.pool.broadcast(|_| run_thread());
        states.into_iter().filter_map(Result::transpose).collect()
    }

    /// Runs work that cannot be split, as a stage of one step.
    pub fn one<T>(&self, stage: &str, work: impl FnOnce() -> Result<T>) -> Result<T> {
        if self.observer.cancelled() {
            return Err(Cancelled.into());
        }
        self.observer.progress(stage, 0, 1);
        let result = work();
        self.observer.progress(stage, 1, 1);
        result
    }

    /// Runs `work` on each of `0..total`, and returns the results in that order.
    pub fn map<Buffers: Send, T: Send>(
        &self,
        stage: &str,
        total: u64,
        new_buffers: impl Fn() -> Buffers + Sync,
        work: impl Fn(&mut Buffers, u64) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let new_state = || (new_buffers(), Vec::new());
        let states = self.fold(stage, total, 1, new_state, |(buffers, results), range| {
            results.push((range.start, work(buffers, range.start)?));
            Ok(())
        })?;
        let mut results: Vec<_> = states
            .into_iter()
            .flat_map(|(_, results)| results)
            .collect();
        results.sort_by_key(|&(index, _)| index);
        Ok(results.into_iter().map(|(_, result)| result).collect())
    }
}
