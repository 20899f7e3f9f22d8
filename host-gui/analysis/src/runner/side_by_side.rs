//! Runs whole analyses at once, so that one which cannot be split leaves no thread idle.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use anyhow::Result;

use super::{Observer, Runner};
use crate::verdict::Card;

/// Whether each of some analyses has ended.
type Ended = Arc<[AtomicBool]>;

/// Passes on an analysis's progress once all before it have ended, so that one stage shows at a time.
struct InTurn {
    observer: Arc<dyn Observer>,
    ended: Ended,
    place: usize,
}

impl Observer for InTurn {
    fn progress(&self, stage: &str, done: u64, total: u64) {
        let mut earlier = self.ended[..self.place].iter();
        if earlier.all(|ended| ended.load(Relaxed)) {
            self.observer.progress(stage, done, total);
        }
    }

    fn answered(&self, cards: &[Card]) {
        self.observer.answered(cards);
    }

    fn cancelled(&self) -> bool {
        self.observer.cancelled()
    }
}

fn none_ended(count: usize) -> Ended {
    (0..count).map(|_| AtomicBool::new(false)).collect()
}

impl Runner {
    /// Starts `work` on each of `0..count` in order, as threads come free. Of several errors it
    /// gives the first in that order, as one thread would.
    pub(crate) fn side_by_side(
        &self,
        count: usize,
        work: impl Fn(usize, &Self) -> Result<()> + Sync,
    ) -> Result<()> {
        let (next, ended) = (AtomicUsize::new(0), none_ended(count));
        let errors = self.on_free_threads(|| {
            loop {
                let place = Some(next.fetch_add(1, Relaxed)).filter(|&place| place < count)?;
                if let Err(error) = self.in_turn(&ended, place, |runner| work(place, runner)) {
                    next.store(count, Relaxed);
                    return Some((place, error));
                }
            }
        });
        let first = errors.into_iter().flatten().min_by_key(|(place, _)| *place);
        first.map_or(Ok(()), |(_, error)| Err(error))
    }

    /// The same for two analyses whose results differ in type.
    pub(crate) fn both<A: Send, B: Send>(
        &self,
        first: impl FnOnce(&Self) -> Result<A> + Send,
        second: impl FnOnce(&Self) -> Result<B> + Send,
    ) -> Result<(A, B)> {
        let Some(pool) = &self.pool else {
            return Ok((first(self)?, second(self)?));
        };
        let ended = none_ended(2);
        let (first, second) = pool.join(
            || self.in_turn(&ended, 0, first),
            || self.in_turn(&ended, 1, second),
        );
        Ok((first?, second?))
    }

    fn in_turn<T>(&self, ended: &Ended, place: usize, work: impl FnOnce(&Self) -> T) -> T {
        let observer = InTurn {
            observer: self.observer.clone(),
            ended: ended.clone(),
            place,
        };
        let result = work(&self.duplicate().observed_by(observer));
        ended[place].store(true, Relaxed);
        result
    }
}

#[cfg(test)]
mod tests {
    use std::sync::{Barrier, Mutex};

    use anyhow::bail;

    use super::*;
    use crate::runner::RunSettings;

    fn on_two_threads() -> Runner {
        let threads = Some(2);
        Runner::new(&RunSettings { seed: 1, threads }).unwrap()
    }

    #[test]
    fn the_first_error_in_order_is_given_and_nothing_starts_after_it() {
        let both_started = Barrier::new(2);
        let result = on_two_threads().side_by_side(3, |place, _| {
            assert!(place < 2);
            both_started.wait();
            bail!("number {place}")
        });
        assert_eq!(result.unwrap_err().to_string(), "number 0");
    }

    struct Stages(Arc<Mutex<Vec<String>>>);

    impl Observer for Stages {
        fn progress(&self, stage: &str, _: u64, _: u64) {
            self.0.lock().unwrap().push(stage.into());
        }
    }

    #[test]
    fn only_the_earlier_of_two_running_analyses_shows_its_progress() {
        let (shown, meeting) = (Arc::default(), Barrier::new(2));
        let work = |stage, runner: &Runner| {
            meeting.wait();
            runner.one(stage, || Ok(()))?;
            meeting.wait();
            Ok(())
        };
        let runner = on_two_threads().observed_by(Stages(Arc::clone(&shown)));
        (runner.both(|it| work("first", it), |it| work("second", it))).unwrap();
        assert_eq!(*shown.lock().unwrap(), ["first", "first"]);
    }
}
