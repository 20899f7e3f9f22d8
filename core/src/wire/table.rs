//! Batch methods on a table that the host has put in the device's scratch.

use serde::{Deserialize, Serialize};

use super::batch::NOT_APPLICABLE;
use super::frame::CRC;
use super::{Answer, Refusal};
use crate::decluster::{self, Label, Method, Options, Role, Windows};
use crate::error::rules;
use crate::spacetime::{self, Quadrants, SpaceTime};
use crate::{Error, Quake, Quakes};

/// The most earthquakes that a device declusters, as their labels are on its stack.
pub const MAX_QUAKES: usize = 512;

/// Names a table by its content. A device thus keeps no record of what it was sent, and never
/// computes on a table that is incomplete or overwritten.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct TableId {
    len: u32,
    checksum: u32,
}

impl TableId {
    /// The name of these values.
    pub fn of(values: &[f64]) -> Self {
        let mut digest = CRC.digest();
        for value in values {
            digest.update(&value.to_le_bytes());
        }
        Self {
            len: u32::try_from(values.len()).unwrap_or(u32::MAX),
            checksum: digest.finalize(),
        }
    }

    /// The number of values.
    pub const fn values(self) -> usize {
        self.len as usize
    }

    /// The table, and the rest of the scratch.
    pub(super) fn split(self, scratch: &mut [f64]) -> Result<(&[f64], &mut [f64]), Refusal> {
        let (table, rest) = scratch
            .split_at_mut_checked(self.values())
            .ok_or(Refusal::TooLarge)?;
        match Self::of(table) == self {
            true => Ok((table, rest)),
            false => Err(Refusal::OutOfStep),
        }
    }
}

/// Acts on a [`Message::Table`](super::Message::Table).
pub fn store_table(first: u32, values: &[f64], scratch: &mut [f64]) -> Result<(), Refusal> {
    let rest = scratch.get_mut(first as usize..);
    let place = rest.and_then(|rest| rest.get_mut(..values.len()));
    place.ok_or(Refusal::TooLarge)?.copy_from_slice(values);
    Ok(())
}

fn quakes(table: &[f64]) -> Result<Quakes<'_>, Error> {
    let rows = bytemuck::try_cast_slice::<f64, Quake>(table);
    Quakes::new(rows.map_err(|_| rules::QUAKE_TABLE)?)
}

const METHODS: [Method; 6] = [
    Method::GkLinked,
    Method::GkBiggest,
    Method::GkMainshock,
    Method::GkLargestFirst,
    Method::Reasenberg,
    Method::DeTest,
];
pub(super) const DECLUSTER_FIELDS: [[&str; 2]; 6] = [
    ["decluster.gk-linked.kept", "decluster.gk-linked.labels"],
    ["decluster.gk-biggest.kept", "decluster.gk-biggest.labels"],
    [
        "decluster.gk-mainshock.kept",
        "decluster.gk-mainshock.labels",
    ],
    [
        "decluster.gk-largest-first.kept",
        "decluster.gk-largest-first.labels",
    ],
    ["decluster.reasenberg.kept", "decluster.reasenberg.labels"],
    ["decluster.detest.kept", "decluster.detest.labels"],
];

#[inline(never)]
pub(super) fn decluster(
    table: &[f64],
    windows: u8,
    seed: u64,
    scratch: &mut [f64],
) -> Result<Answer, Error> {
    let quakes = quakes(table)?;
    let mut options = Options::default();
    options.detest.seed = seed;
    options.windows = match windows {
        0 => Windows::GkTable,
        1 => Windows::GkFormula,
        2 => Windows::Gruenthal,
        3 => Windows::Uhrhammer,
        _ => return Err(rules::WINDOW_FAMILY),
    };
    let (mut labels, needed) = ([Label::default(); MAX_QUAKES], quakes.as_slice().len());
    let labels = labels
        .get_mut(..needed)
        .ok_or(Error::BufferTooShort { needed })?;
    let mut answer = Answer::new();
    for method in METHODS {
        options.method = method;
        answer.extend(
            match decluster::decluster(quakes, &options, labels, scratch) {
                Ok(kept) => [kept as f64, checksum(labels).into()],
                Err(error @ Error::BufferTooShort { .. }) => return Err(error),
                Err(_) => [NOT_APPLICABLE; 2],
            },
        );
    }
    Ok(answer)
}

fn checksum(labels: &[Label]) -> u32 {
    let mut digest = CRC.digest();
    for label in labels {
        digest.update(&label.cluster().unwrap_or(0).to_le_bytes());
        digest.update(&[match label.role() {
            Role::Single => 0,
            Role::Mainshock => 1,
            Role::Foreshock => 2,
            Role::Aftershock => 3,
            Role::Removed => 4,
        }]);
    }
    digest.finalize()
}

pub(super) const SPACE_TIME_FIELDS: [&str; 7] = [
    "spacetime.statistic",
    "spacetime.p",
    "spacetime.latitude",
    "spacetime.longitude",
    "spacetime.time",
    "spacetime.count",
    "spacetime.expected",
];

#[inline(never)]
pub(super) fn space_time(
    table: &[f64],
    all_quadrants: bool,
    permutations: u32,
    seed: u64,
    scratch: &mut [f64],
) -> Result<Answer, Error> {
    let quakes = quakes(table)?;
    let needed = spacetime::storage_len(quakes.as_slice().len());
    let (storage, scratch) = scratch
        .split_at_mut_checked(needed)
        .ok_or(Error::BufferTooShort { needed })?;
    let quadrants = if all_quadrants {
        Quadrants::All
    } else {
        Quadrants::LowerLeft
    };
    let test = SpaceTime::new(quakes, quadrants, storage, scratch)?;
    let p = test.simulate(seed, 0..permutations.into(), scratch)?.p();
    let at = test.observed();
    Ok([
        at.statistic,
        p,
        at.latitude,
        at.longitude,
        at.time,
        at.count as f64,
        at.expected,
    ]
    .into())
}
