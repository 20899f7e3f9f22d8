//! Spreads work over threads, reports its progress and stops it on request.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use anyhow::Result;
use evstat_catalog::setting::{Field, Settings as _};
use evstat_catalog::{Error, fault, settings};
use evstat_core::Replicated;
use rayon::prelude::*;

use crate::verdict::Card;

mod replicates;
mod side_by_side;

pub(crate) use replicates::{Replicates, STAND_IN_EVENTS};

settings! {
    /// How to run, whatever the analysis.
    pub struct RunSettings {
        /// The seed of all random numbers
        seed: u64 = 1 => Field::new("Seed").heading("Run").value_name("N");
        /// How many threads to use; never changes a result
        threads: Option<usize> = None => Field::new("Threads").heading("Run").value_name("N")
            .between(1, 1024).automatic("all cores").delivery();
    }
}

/// Follows a long run.
pub trait Observer: Send + Sync {
    /// `done` of the `total` steps of `stage` are finished.
    fn progress(&self, stage: &str, done: u64, total: u64);

    /// `analyze` has these short answers so far. A hint may still become a finding.
    fn answered(&self, _cards: &[Card]) {}

    /// Whether the run should stop at the next chance.
    fn cancelled(&self) -> bool {
        false
    }
}

struct Unobserved;

impl Observer for Unobserved {
    fn progress(&self, _: &str, _: u64, _: u64) {}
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
    #[doc(hidden)]
    pub seed: u64,
    /// Leaves out the posterior draws and the CDFs, on which no p-value depends. They take most
    /// of a small catalog's time, and the calibration runs thousands.
    #[doc(hidden)]
    pub p_values_only: bool,
    /// Whether a test gets only the replicates that a verdict needs, unless a number is asked for.
    pub(crate) is_brief: bool,
    /// None if the work is to stay on the calling thread.
    pool: Option<Arc<rayon::ThreadPool>>,
    observer: Arc<dyn Observer>,
}

impl Runner {
    /// Starts the threads.
    pub fn new(settings: &RunSettings) -> Result<Self, Error> {
        (settings.validate()).map_err(|usage| Error::gather(&usage.into(), ""))?;
        let pool = rayon::ThreadPoolBuilder::new().num_threads(settings.threads.unwrap_or(0));
        let pool = pool.build().map_err(|error| {
            fault!(
                "no_threads",
                "cannot start the threads; ask for fewer with `threads`: {error}"
            )
        })?;
        Ok(Self {
            seed: settings.seed,
            p_values_only: false,
            is_brief: false,
            pool: Some(pool.into()),
            observer: Arc::new(Unobserved),
        })
    }

    /// The same, with an observer that hears of the progress and can stop the run.
    pub fn observed_by(self, observer: impl Observer + 'static) -> Self {
        let observer = Arc::new(observer);
        Self { observer, ..self }
    }

    /// Makes `total` replicates on all threads, and gives the sums of their tallies and histograms.
    pub(crate) fn replicate<S>(
        &self,
        stage: &str,
        statistic: &S,
        total: u64,
    ) -> Result<(S::Tally, Vec<u32>)>
    where
        S: Replicated<Tally: Send> + Sync,
    {
        self.replicate_until(stage, statistic, Replicates::all(total), |_| 0)
    }

    /// The same, in rounds that end once a tally has enough `hits` (Besag & Clifford's rule). The
    /// rounds depend on the tallies alone, so threads never change a result.
    pub(crate) fn replicate_until<S>(
        &self,
        stage: &str,
        statistic: &S,
        replicates: Replicates,
        hits: impl Fn(&S::Tally) -> u64,
    ) -> Result<(S::Tally, Vec<u32>)>
    where
        S: Replicated<Tally: Send> + Sync,
    {
        let empty = || (S::Tally::default(), vec![0; statistic.histogram_len()]);
        let new_state = || (empty(), vec![0.0; statistic.replicate_scratch_len()]);
        let ((mut tally, mut histogram), mut done) = (empty(), 0);
        while let Some(range) = replicates.next_round(done, hits(&tally)) {
            done = range.end;
            let step = statistic.batch().min((range.end - range.start).div_ceil(4));
            let states = self.fold_part(
                stage,
                range,
                replicates.most,
                step,
                new_state,
                |state, range| {
                    let ((tally, histogram), scratch) = state;
                    *tally = *tally + statistic.replicate(self.seed, range, histogram, scratch)?;
                    Ok(())
                },
            )?;
            for ((part, counts), _) in states {
                tally = tally + part;
                histogram
                    .iter_mut()
                    .zip(counts)
                    .for_each(|(sum, count)| *sum += count);
            }
        }
        self.observer
            .progress(stage, replicates.most, replicates.most);
        Ok((tally, histogram))
    }

    pub(crate) fn answered(&self, cards: &[Card]) {
        self.observer.answered(cards);
    }

    /// The same threads, seed and observer, with `p_values_only` set.
    pub(crate) fn for_p_values(&self) -> Self {
        Self {
            p_values_only: true,
            ..self.duplicate()
        }
    }

    /// The same, with `is_brief` set.
    pub(crate) fn for_a_verdict(&self) -> Self {
        Self {
            is_brief: true,
            ..self.duplicate()
        }
    }

    fn duplicate(&self) -> Self {
        Self {
            pool: self.pool.clone(),
            observer: self.observer.clone(),
            ..*self
        }
    }

    /// Runs `work` on `0..total` in ranges of `step`, and returns each thread's state.
    ///
    /// Which thread gets which range varies, so merge the states only in ways that ignore
    /// order: add integers, or use `map`.
    #[doc(hidden)]
    pub fn fold<State: Send>(
        &self,
        stage: &str,
        total: u64,
        step: u64,
        new_state: impl Fn() -> State + Sync,
        work: impl Fn(&mut State, Range<u64>) -> Result<()> + Sync,
    ) -> Result<Vec<State>> {
        self.fold_part(stage, 0..total, total, step, new_state, work)
    }

    /// The same for a part of the `total`.
    fn fold_part<State: Send>(
        &self,
        stage: &str,
        part: Range<u64>,
        total: u64,
        step: u64,
        new_state: impl Fn() -> State + Sync,
        work: impl Fn(&mut State, Range<u64>) -> Result<()> + Sync,
    ) -> Result<Vec<State>> {
        let step = step.max(1);
        let (next, done) = (AtomicU64::new(part.start), AtomicU64::new(part.start));
        let failed = AtomicBool::new(false);
        self.observer.progress(stage, part.start, total);
        let run_thread = || -> Result<Option<State>> {
            let mut state = None;
            while !failed.load(Ordering::Relaxed) {
                let start = next.fetch_add(step, Ordering::Relaxed);
                if start >= part.end {
                    break;
                }
                if self.observer.cancelled() {
                    return Err(Cancelled.into());
                }
                let len = step.min(part.end - start);
                work(state.get_or_insert_with(&new_state), start..start + len)
                    .inspect_err(|_| failed.store(true, Ordering::Relaxed))?;
                let done = done.fetch_add(len, Ordering::Relaxed) + len;
                self.observer.progress(stage, done, total);
            }
            Ok(state)
        };
        let states = self.on_free_threads(run_thread);
        states.into_iter().filter_map(Result::transpose).collect()
    }

    /// Calls `work` as many times as there are threads. A thread that is busy with another analysis
    /// leaves its call to the others.
    fn on_free_threads<T: Send>(&self, work: impl Fn() -> T + Sync) -> Vec<T> {
        let Some(pool) = &self.pool else {
            return vec![work()];
        };
        let calls = (0..pool.current_num_threads()).into_par_iter();
        pool.install(|| calls.with_max_len(1).map(|_| work()).collect())
    }

    /// Runs a whole analysis for each item, and returns the results in their order. A large item
    /// gets all threads in its turn, and the others one thread each.
    pub(crate) fn share<Item: Sync, T: Send>(
        &self,
        stage: &str,
        items: &[Item],
        size: impl Fn(&Item) -> usize + Sync,
        work: impl Fn(&Item, &Self) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let threads = self
            .pool
            .as_ref()
            .map_or(1, |pool| pool.current_num_threads());
        let share = items.iter().map(&size).sum::<usize>() / (2 * threads);
        let alone = Self {
            pool: None,
            observer: Arc::new(Unobserved),
            ..*self
        };
        let small = self.map(
            stage,
            items.len() as u64,
            || (),
            |(), index| {
                let item = &items[index as usize];
                (size(item) <= share)
                    .then(|| work(item, &alone))
                    .transpose()
            },
        )?;
        let finish = |(done, item): (Option<T>, _)| done.map_or_else(|| work(item, self), Ok);
        small.into_iter().zip(items).map(finish).collect()
    }

    /// Runs work that cannot be split, as a stage of one step.
    pub(crate) fn one<T>(&self, stage: &str, work: impl FnOnce() -> Result<T>) -> Result<T> {
        if self.observer.cancelled() {
            return Err(Cancelled.into());
        }
        self.observer.progress(stage, 0, 1);
        let result = work();
        self.observer.progress(stage, 1, 1);
        result
    }

    /// Runs `work` on each of `0..total`, and returns the results in that order.
    pub(crate) fn map<Buffers: Send, T: Send>(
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
