//! Gathers a checkpoint from its parts, and resumes the check at it.

use anyhow::Result;
use evstat_core::stream::CoincidenceConfig;
use evstat_core::wire::{Hello, Status};

use super::Checker;

/// More than the state of the largest detector or coincidence.
const LONGEST: usize = 1 << 16;

pub struct Checkpoint {
    pub hello: Hello,
    pub rule: Option<CoincidenceConfig>,
    pub status: Status,
    /// What `save` wrote for each detector, and then for any coincidence.
    pub states: Vec<Vec<u8>>,
    open: Vec<u8>,
}

impl Checkpoint {
    pub fn new(hello: Hello, rule: Option<CoincidenceConfig>, status: Status) -> Self {
        Self {
            hello,
            rule,
            status,
            states: Vec::new(),
            open: Vec::new(),
        }
    }

    /// Gives `None` if the part is not the next one.
    pub fn with_part(mut self, first: u32, bytes: &[u8], is_last: bool) -> Option<Self> {
        if first as usize != self.open.len() || self.open.len() > LONGEST {
            return None;
        }
        self.open.extend(bytes);
        if is_last {
            self.states.push(std::mem::take(&mut self.open));
        }
        Some(self)
    }

    pub fn is_whole(&self) -> bool {
        self.states.len() == self.rule.map_or(1, |rule| rule.channels() + 1)
    }
}

impl Checker {
    pub(super) fn expect_checkpoint(
        &mut self,
        checkpoint: Checkpoint,
        begins_run: bool,
    ) -> Result<()> {
        if begins_run || self.run.is_none() {
            let counted = if begins_run {
                Status::default()
            } else {
                self.status
            };
            self.begin(checkpoint.hello.clone(), checkpoint.rule, None)?
                .is_blind = true;
            (self.status, self.was_restored) = (counted, begins_run);
        }
        self.settle(checkpoint.status);
        self.arriving = Some(checkpoint);
        Ok(())
    }

    pub(super) fn resume(&mut self, checkpoint: &Checkpoint) -> Result<()> {
        let outcome = &mut self.outcome;
        outcome.checkpoints += 1;
        if let Some(run) = &mut self.run
            && run.resume(checkpoint, outcome)?
        {
            let before = outcome.differences.len();
            outcome.differences.retain(|loss| !loss.can_be_mended);
            outcome.mended_losses += before - outcome.differences.len();
            self.has_unmended_loss = false;
        }
        Ok(())
    }
}
