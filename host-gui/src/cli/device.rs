//! The signal handling of the commands that talk to a device.

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

use anyhow::{Context as _, Result};

use super::progress::Progress;
use crate::command::device::Operator;
use evstat_analysis::runner::Observer;

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// Shows progress, and cancels at a signal.
#[derive(Default)]
pub struct Interruptible(Progress);

impl Observer for Interruptible {
    fn progress(&self, stage: &str, done: u64, total: u64) {
        self.0.progress(stage, done, total);
    }

    fn cancelled(&self) -> bool {
        INTERRUPTED.load(SeqCst)
    }
}

impl Operator for Interruptible {
    /// From here on a signal cancels the session, so that a program is ended with it.
    fn prepare(&self) -> Result<()> {
        ctrlc::set_handler(|| INTERRUPTED.store(true, SeqCst)).context("cannot listen for Ctrl-C")
    }
}
