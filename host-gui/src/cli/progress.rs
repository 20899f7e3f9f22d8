//! A progress bar on standard error, for slow runs on a terminal.

use std::sync::Mutex;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use evstat_analysis::runner::Observer;

/// A run that ends sooner than this shows nothing.
const PATIENCE: Duration = Duration::from_millis(700);

pub struct Progress {
    started: Instant,
    bar: Mutex<Option<ProgressBar>>,
}

impl Default for Progress {
    fn default() -> Self {
        Self {
            started: Instant::now(),
            bar: Mutex::new(None),
        }
    }
}

impl Observer for Progress {
    fn progress(&self, stage: &str, done: u64, total: u64) {
        if self.started.elapsed() < PATIENCE {
            return;
        }
        let Ok(mut bar) = self.bar.lock() else { return };
        if done == 0 || done >= total {
            // Dropping the bar clears its line.
            *bar = None;
        }
        if done < total {
            let bar = bar.get_or_insert_with(|| new_bar(stage, done, total));
            bar.set_position(done.max(bar.position()));
        }
    }
}

/// Indicatif draws nothing unless standard error is a terminal.
fn new_bar(stage: &str, done: u64, total: u64) -> ProgressBar {
    let style = ProgressStyle::with_template("{msg} [{bar:30}] {percent:>3}%, {eta} left")
        .unwrap_or_else(|_| ProgressStyle::default_bar());
    ProgressBar::new(total)
        .with_style(style.progress_chars("=> "))
        .with_message(stage.to_owned())
        .with_position(done)
        .with_finish(ProgressFinish::AndClear)
}
