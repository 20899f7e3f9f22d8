//! Work on another thread, with progress and Cancel.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, Receiver, TryRecvError};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use anyhow::{Result, anyhow};
use eframe::egui::{Context, ProgressBar, Ui};

use evstat_analysis::runner::Observer;
use evstat_analysis::verdict::Card;

/// How often the progress is redrawn.
const REFRESH: Duration = Duration::from_millis(100);

/// Work under way. Dropping it cancels the work.
pub struct Job<T> {
    watcher: Watcher,
    result: Receiver<Result<T>>,
}

/// The work's end of a [`Job`].
#[derive(Clone)]
pub struct Watcher(Arc<Shared>);

struct Shared {
    cancelled: AtomicBool,
    /// Its name, and the share of it that is done.
    stage: Mutex<(String, f32)>,
    cards: Mutex<Vec<Card>>,
}

impl Watcher {
    /// The short answers so far.
    pub fn cards(&self) -> Vec<Card> {
        let cards = self.0.cards.lock().map(|cards| cards.clone());
        cards.unwrap_or_default()
    }
}

impl Observer for Watcher {
    fn answered(&self, cards: &[Card]) {
        let spelled = |card: &Card| Card {
            sentence: super::style::spell(&card.sentence),
            ..*card
        };
        if let Ok(mut known) = self.0.cards.lock() {
            *known = cards.iter().map(spelled).collect();
        }
    }

    fn progress(&self, stage: &str, done: u64, total: u64) {
        if let Ok(mut shown) = self.0.stage.try_lock() {
            stage.clone_into(&mut shown.0);
            shown.1 = done as f32 / total.max(1) as f32;
        }
    }

    fn cancelled(&self) -> bool {
        self.0.cancelled.load(Relaxed)
    }
}

impl<T: Send + 'static> Job<T> {
    /// `stage` is shown until the work reports one.
    pub fn start(
        ctx: &Context,
        stage: &str,
        work: impl FnOnce(Watcher) -> Result<T> + Send + 'static,
    ) -> Self {
        let watcher = Watcher(Arc::new(Shared {
            cancelled: AtomicBool::new(false),
            stage: Mutex::new((stage.into(), 0.0)),
            cards: Mutex::default(),
        }));
        let (sender, result) = mpsc::channel();
        let (ctx, its_watcher) = (ctx.clone(), watcher.clone());
        // If the thread cannot start, the sender is dropped, and `finished` says so.
        let _ = std::thread::Builder::new()
            .stack_size(8 << 20)
            .spawn(move || {
                if sender.send(work(its_watcher)).is_ok() {
                    ctx.request_repaint();
                }
            });
        Self { watcher, result }
    }

    pub fn watcher(&self) -> Watcher {
        self.watcher.clone()
    }

    /// The result of a job that has ended, which is then removed.
    pub fn finished(job: &mut Option<Self>) -> Option<Result<T>> {
        let result = match job.as_ref()?.result.try_recv() {
            Ok(result) => result,
            Err(TryRecvError::Empty) => return None,
            Err(TryRecvError::Disconnected) => {
                Err(anyhow!("the work stopped without a result: try again"))
            }
        };
        *job = None;
        Some(result)
    }

    /// Shows the progress of a job, and removes it if the user cancels.
    pub fn show(job: &mut Option<Self>, ui: &mut Ui) {
        let Some(running) = job else { return };
        let stage = running.watcher.0.stage.lock().map(|stage| stage.clone());
        let (name, share) = stage.unwrap_or_default();
        ui.ctx().request_repaint_after(REFRESH);
        let cancelled = ui.horizontal(|ui| {
            let cancel = ui.button("Cancel").on_hover_text("Stop this work");
            ui.add(
                ProgressBar::new(share)
                    .desired_width(240.0)
                    .show_percentage(),
            );
            ui.label(name);
            cancel.clicked()
        });
        if cancelled.inner {
            *job = None;
        }
    }
}

impl<T> Drop for Job<T> {
    fn drop(&mut self) {
        self.watcher.0.cancelled.store(true, Relaxed);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use evstat_analysis::runner::{Cancelled, Runner};

    #[test]
    fn dropping_a_job_stops_its_threads() {
        let (sender, ended) = mpsc::channel();
        let job = Job::start(&Context::default(), "Endless", move |watcher| {
            let runner = Runner::new(&Default::default())?.observed_by(watcher);
            let endless = runner.fold("Endless", u64::MAX / 2, 1, || (), |(), _| Ok(()));
            Ok(sender.send(endless.is_err_and(|error| error.is::<Cancelled>()))?)
        });
        drop(job);
        assert_eq!(ended.recv_timeout(Duration::from_secs(300)), Ok(true));
    }
}
