//! The check of a batch method's answer, or of its refusal.

use anyhow::{Result, bail};
use evstat_core::wire::{Answer, Refusal, Request};

use super::Run;
use crate::link::difference::{Kind, Mismatch};
use crate::link::outcome::{Batch, BatchCheck, Outcome, method};

impl Run {
    pub fn refused(&mut self, refusal: Refusal, outcome: &mut Outcome) -> Result<()> {
        self.takes_table = false;
        match self.request {
            Some(request) => self.check_batch(&request, Err(refusal), outcome),
            None if refusal == Refusal::Unsupported && self.awaited.is_some() => {
                bail!("the device takes no inputs from the host: try `test_source`")
            }
            None => Ok(()),
        }
    }

    pub fn check_batch(
        &mut self,
        request: &Request,
        device: Result<Answer, Refusal>,
        outcome: &mut Outcome,
    ) -> Result<()> {
        let asked = self.request.take().unwrap_or(*request);
        if self.is_blind || self.is_resumed || (self.has_lost_frames && self.awaited.is_none()) {
            return Ok(());
        }
        let (host, events) = self.twin.answer(&asked)?;
        let method = method(&asked);
        let shown = |answer: &Result<Answer, Refusal>| match answer {
            Ok(_) => "answered".into(),
            Err(refusal) => format!("refused ({refusal:?})"),
        };
        let (result, values, mismatch) = match (&device, &host) {
            (Err(Refusal::TooLarge), _) => (Batch::TooLarge, 0, None),
            (Err(Refusal::Unsupported), _) => (Batch::Unsupported, 0, None),
            (Err(Refusal::OutOfStep), _) if asked.table().is_some() => {
                let field = format!("the table for {method}");
                outcome.note(
                    Kind::LostFrame,
                    None,
                    Mismatch::new(&field, "incomplete", "whole"),
                );
                (Batch::Lost, 0, None)
            }
            // A capture may lack the host's frames.
            (_, Err(Refusal::OutOfStep)) => (Batch::Lost, 0, None),
            (Err(device), Err(host)) if device == host => (Batch::NotApplicable, 0, None),
            (Ok(device), Ok(host)) => match Mismatch::of_answers(&asked, device, host) {
                None => (Batch::Same, host.len(), None),
                mismatch => (Batch::Different, host.len(), mismatch),
            },
            _ => (
                Batch::Different,
                0,
                Some(Mismatch::new(method, shown(&device), shown(&host))),
            ),
        };
        outcome.batches.push(BatchCheck {
            method,
            result,
            events,
            values,
        });
        if let Some(mismatch) = mismatch {
            outcome.note(Kind::WrongResult, None, mismatch);
        }
        Ok(())
    }
}
