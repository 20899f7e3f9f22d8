//! Long work on a thread of its own, while Python's thread hears Ctrl-C and shows the progress.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use anyhow::{Result, anyhow};
use evstat_analysis::Observer;
use pyo3::prelude::*;

use crate::keywords::raised;

const POLL: Duration = Duration::from_millis(50);

#[derive(Clone, Default)]
pub struct Watcher {
    latest: Arc<Mutex<Option<(String, u64, u64)>>>,
    is_cancelled: Arc<AtomicBool>,
}

impl Observer for Watcher {
    fn progress(&self, stage: &str, done: u64, total: u64) {
        if let Ok(mut latest) = self.latest.try_lock() {
            *latest = Some((stage.into(), done, total));
        }
    }

    fn cancelled(&self) -> bool {
        self.is_cancelled.load(Relaxed)
    }
}

/// Runs `work` without the interpreter's lock. An exception from a signal or from `progress` comes
/// at once, and the abandoned work stops at its next chance.
pub fn run<T: Send + 'static>(
    py: Python<'_>,
    progress: Option<&Bound<'_, PyAny>>,
    work: impl FnOnce(Watcher) -> Result<T> + Send + 'static,
) -> PyResult<T> {
    let ((sender, mut receiver), watcher) = (channel(), Watcher::default());
    let own = watcher.clone();
    // As much stack as a main thread has.
    std::thread::Builder::new()
        .stack_size(8 << 20)
        .spawn(move || drop(sender.send(work(own))))?;
    loop {
        let heard;
        (heard, receiver) = py.detach(move || (receiver.recv_timeout(POLL), receiver));
        match heard {
            Ok(result) => return result.map_err(raised),
            Err(RecvTimeoutError::Disconnected) => {
                return Err(raised(anyhow!(
                    "evstat failed inside, which is a fault of its own: please report it"
                )));
            }
            Err(RecvTimeoutError::Timeout) => {}
        }
        let latest = watcher
            .latest
            .lock()
            .ok()
            .and_then(|mut latest| latest.take());
        let shown = progress
            .zip(latest)
            .map_or(Ok(()), |(show, step)| show.call1(step).map(drop));
        shown
            .and_then(|()| py.check_signals())
            .inspect_err(|_| watcher.is_cancelled.store(true, Relaxed))?;
    }
}
