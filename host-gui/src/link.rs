//! Talks to a device, and checks its results against the host's.
//!
//! A [`Transport`] carries bytes. A [`Session`] holds the conversation over one, and shows every
//! frame of both ends to a [`Checker`], which recomputes what the device reports. A capture holds
//! those same frames, so [`capture::check`] comes to the same [`Outcome`] later.

pub mod capture;
mod checker;
mod difference;
mod findings;
mod notices;
mod outcome;
mod replay;
mod scale;
mod session;
mod tables;
mod transport;
mod twin;

pub use checker::{Checker, Setup};
pub use difference::{Difference, Mismatch};
pub use findings::Pair;
pub use notices::Teller;
pub use outcome::{Batch, BatchCheck, Outcome};
pub use replay::Replay;
pub use scale::Scale;
pub use session::Session;
pub use tables::Upload;
pub use transport::{Program, SerialPort, Transport};
