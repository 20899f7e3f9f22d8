//! A value that another thread keeps up to date, so that no frame waits for it.

use eframe::egui::Context;

use crate::gui::job::Job;

/// The value for the latest key whose work has ended. Keys that pass meanwhile are skipped.
pub struct Latest<Key, Value> {
    pub done: Option<(Key, Value)>,
    asked: Option<Key>,
    job: Option<Job<(Key, Value)>>,
}

impl<Key, Value> Default for Latest<Key, Value> {
    fn default() -> Self {
        Self {
            done: None,
            asked: None,
            job: None,
        }
    }
}

impl<Key: Clone + PartialEq + Send + 'static, Value: Send + 'static> Latest<Key, Value> {
    /// Starts the work for a new key, unless other work is under way.
    pub fn ask(
        &mut self,
        ctx: &Context,
        key: Key,
        work: impl FnOnce(&Key) -> Value + Send + 'static,
    ) {
        if self.job.is_none() && self.asked.as_ref() != Some(&key) {
            self.asked = Some(key.clone());
            self.job = Some(Job::start(ctx, "Drawing", move |_| {
                let value = work(&key);
                Ok((key, value))
            }));
        }
    }

    pub fn poll(&mut self) {
        if let Some(Ok(done)) = Job::finished(&mut self.job) {
            self.done = Some(done);
        }
    }

    pub fn is_busy(&self) -> bool {
        self.job.is_some()
    }
}
