//! The result of a test, or why it does not apply.

use anyhow::Result;
use serde::Serialize;

use crate::runner::Cancelled;
use evstat_catalog::message::Usage;

/// A result, or why the test does not apply. One that cannot run must not cost the others.
#[derive(Clone, Debug, Serialize)]
#[serde(untagged)]
pub enum OrSkipped<T> {
    /// It ran.
    Done(T),
    /// It does not apply, for this reason and with this error's code.
    #[non_exhaustive]
    Skipped {
        not_applicable: String,
        code: &'static str,
    },
}

impl<T> OrSkipped<T> {
    /// Any error but a cancelled run or wrong usage becomes the reason.
    pub(crate) fn new(result: Result<T>) -> Result<Self> {
        match result {
            Ok(done) => Ok(Self::Done(done)),
            Err(error) if is_cancelled(&error) || error.is::<Usage>() => Err(error),
            Err(error) => Ok(Self::skipped(code_of(&error), error.root_cause())),
        }
    }

    pub(crate) fn skipped(code: &'static str, reason: impl ToString) -> Self {
        Self::Skipped {
            not_applicable: reason.to_string(),
            code,
        }
    }

    /// The result, if it ran.
    pub fn done(&self) -> Option<&T> {
        match self {
            Self::Done(done) => Some(done),
            Self::Skipped { .. } => None,
        }
    }

    /// Why it did not run.
    pub fn reason(&self) -> Option<&str> {
        match self {
            Self::Done(_) => None,
            Self::Skipped { not_applicable, .. } => Some(not_applicable),
        }
    }
}

pub fn is_cancelled(error: &anyhow::Error) -> bool {
    error.is::<Cancelled>()
}

/// The code of an analysis's error.
pub fn code_of(error: &anyhow::Error) -> &'static str {
    match is_cancelled(error) {
        true => "cancelled",
        false => evstat_catalog::Error::gather(error, "cannot_analyse").code(),
    }
}
