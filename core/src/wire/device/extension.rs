use crate::stream::Config;
use crate::wire::{Answer, ChannelInput, Refusal, Request, Source};

/// The optional parts of the protocol. A [`Device`](super::Device) refuses what its extension
/// leaves out, and `()` leaves out everything.
#[allow(unused_variables)]
pub trait Extension {
    /// The capacity of the ring on which the batch methods run.
    const RING_CAPACITY: u16 = 0;
    /// Whether it can simulate the events of a [`Source::Test`].
    const HAS_TEST_SOURCE: bool = false;

    /// A run has begun: empty the ring, and listen to this source.
    fn begin(&mut self, config: &Config, source: Source) {}

    /// The detector has taken an input, which [`Input::record`](crate::wire::Input::record) adds
    /// to a ring.
    fn took(&mut self, input: ChannelInput) {}

    /// Takes part of a table, as [`store_table`](crate::wire::store_table) does.
    fn store_table(&mut self, first: u32, values: &[f64]) -> Result<(), Refusal> {
        Err(Refusal::Unsupported)
    }

    /// Runs a batch method, as [`Request::answer`] does.
    fn answer(&mut self, request: &Request) -> Result<Answer, Refusal> {
        Err(Refusal::Unsupported)
    }
}

impl Extension for () {}
