//! Which events generate the model, which fit it, and which test it.

use crate::Error;
use crate::error::{require, rules};
use crate::numeric::random::{Purpose, Random};

/// One way to deal the events into three parts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Partition {
    /// The first events generate, the next fit, and the last test.
    InOrder,
    /// The random partition with this number. It depends on the seed and the number alone.
    Random(u64),
}

/// What an event does in a partition.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    /// It is the centre of a kernel.
    Generating,
    /// It helps to set the kernels' concentration.
    Fitting,
    /// It compares the two models.
    Testing,
}

/// The number of events in each part.
#[derive(Clone, Copy, Debug)]
pub(super) struct Split {
    pub generating: usize,
    pub fitting: usize,
    pub testing: usize,
}

impl Split {
    /// With sources, no event generates, and the other two parts keep their ratio.
    pub fn new(events: usize, generating: f64, fitting: f64, sources: bool) -> Result<Self, Error> {
        require(
            generating > 0.0 && generating < 1.0,
            rules::GENERATING_FRACTION,
        )?;
        require(
            fitting > 0.0 && generating + fitting < 1.0,
            rules::FITTING_FRACTION,
        )?;
        // The margin keeps rounding from making a third of 69 into 22.
        let share = |fraction: f64| (events as f64 * fraction + 1e-9) as usize;
        let (generating, fitting) = if sources {
            (0, share(fitting / (1.0 - generating)))
        } else {
            (share(generating), share(fitting))
        };
        let testing = events.saturating_sub(generating + fitting);
        require(generating > 0 || sources, rules::EMPTY_GENERATING_PART)?;
        require(fitting > 0 && testing > 0, rules::EMPTY_OTHER_PART)?;
        Ok(Self {
            generating,
            fitting,
            testing,
        })
    }

    /// Gives each event its label, of those for generating, fitting and testing.
    pub fn deal<T: Copy>(&self, partition: Partition, seed: u64, labels: [T; 3], roles: &mut [T]) {
        roles.fill(labels[2]);
        roles[..self.generating].fill(labels[0]);
        roles[self.generating..][..self.fitting].fill(labels[1]);
        if let Partition::Random(number) = partition {
            Random::new(seed, Purpose::Partition, number).shuffle(roles);
        }
    }
}
