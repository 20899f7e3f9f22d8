//! The sky's Bayes factor on a table of directions, which the exposure's values follow.

use super::{Answer, MAX_VALUES};
use crate::Error;
use crate::error::rules;
use crate::sky::{self, Clustering, Direction, Exposure, ExposureRow, Options, Partition};

/// The most rows of exposure that a device takes, as they are on its stack. One a degree fits.
const MAX_EXPOSURE_ROWS: usize = 181;

pub(super) const FIELDS: [&str; 2] = ["sky.ln_bayes_factor", "sky.concentration"];

#[inline(never)]
pub(super) fn bayes_factors(
    table: &[f64],
    events: u32,
    exposure: u8,
    partitions: u8,
    seed: u64,
    scratch: &mut [f64],
) -> Result<Answer, Error> {
    let (vectors, values) = table
        .split_at_checked((events as usize).saturating_mul(3))
        .ok_or(rules::DIRECTION_TABLE)?;
    let events: &[Direction] = bytemuck::cast_slice(vectors.as_chunks::<3>().0);
    let mut rows = [ExposureRow {
        declination: 0.0,
        exposure: 0.0,
    }; MAX_EXPOSURE_ROWS];
    let options = Options {
        exposure: read_exposure(exposure, values, &mut rows)?,
        seed,
        ..Options::default()
    };
    let needed = FIELDS.len() * usize::from(partitions);
    if needed > MAX_VALUES {
        return Err(Error::BufferTooShort { needed });
    }
    let needed = sky::storage_len(events.len());
    let (storage, scratch) = scratch
        .split_at_mut_checked(needed)
        .ok_or(Error::BufferTooShort { needed })?;
    let test = Clustering::new(events, &options, storage)?;
    let mut answer = Answer::new();
    for number in 0..partitions.into() {
        let outcome = test.evaluate(Partition::Random(number), scratch)?;
        answer.extend([outcome.ln_bayes_factor, outcome.concentration]);
    }
    Ok(answer)
}

fn read_exposure<'a>(
    form: u8,
    values: &[f64],
    rows: &'a mut [ExposureRow],
) -> Result<Exposure<'a>, Error> {
    match (form, values.as_chunks()) {
        (0, ([], [])) => Ok(Exposure::Uniform),
        (1, (&[[latitude, zenith]], [])) => Ok(Exposure::Ground { latitude, zenith }),
        (2, (pairs, [])) => {
            let needed = pairs.len();
            let rows = rows
                .get_mut(..needed)
                .ok_or(Error::BufferTooShort { needed })?;
            for (row, pair) in rows.iter_mut().zip(pairs) {
                [row.declination, row.exposure] = *pair;
            }
            Ok(Exposure::Table(rows))
        }
        _ => Err(rules::EXPOSURE_FORM),
    }
}
