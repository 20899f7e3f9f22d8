//! The tables that a device is sent, and the batch methods to check on each.

use anyhow::{Result, bail};
use evstat_core::sky::Exposure;
use evstat_core::wire::{MAX_QUAKES, MAX_VALUES, Message, Request, TableId};

use super::{Outcome, Session};
use evstat_analysis::directions::{Directions, directions, has_directions};
use evstat_analysis::quakes::{QuakeCatalog, QuakeColumns};
use evstat_catalog::Catalog;

/// Gardner & Knopoff's windows as formulas, which take the most arithmetic.
const GK_FORMULA: u8 = 1;
/// As many directions as the reference firmware's scratch serves.
const MAX_DIRECTIONS: usize = 256;
const PARTITIONS: u8 = 2;

/// Values for a device's scratch, and what to ask about them.
pub struct Upload {
    values: Vec<f64>,
    requests: Vec<Request>,
}

impl Upload {
    /// The latest earthquakes, if the catalog has places.
    pub fn of_quakes(catalog: &Catalog, seed: u64) -> Result<Option<Self>> {
        let most = [QuakeColumns::Declustering, QuakeColumns::Places]
            .into_iter()
            .find(|needs| needs.met_by(catalog));
        let Some(needs) = most else {
            return Ok(None);
        };
        let located = QuakeCatalog::new(catalog, needs)?;
        let all = located.quakes().as_slice();
        let latest = all[all.len().saturating_sub(MAX_QUAKES)..].iter();
        let rows = latest.flat_map(|q| [q.time, q.latitude, q.longitude, q.depth, q.magnitude]);
        let values: Vec<_> = rows.collect();
        let table = TableId::of(&values);
        let mut requests = Vec::new();
        if needs == QuakeColumns::Declustering {
            requests.push(Request::Decluster {
                table,
                windows: GK_FORMULA,
                seed,
            });
        }
        requests.push(Request::SpaceTime {
            table,
            all_quadrants: true,
            permutations: 20,
            seed,
        });
        Ok(Some(Self { values, requests }))
    }

    /// The last directions of the file, if the catalog has any.
    pub fn of_directions(catalog: &Catalog, exposure: Exposure, seed: u64) -> Result<Option<Self>> {
        if !has_directions(catalog) {
            return Ok(None);
        }
        let Directions {
            directions, events, ..
        } = directions(catalog)?;
        let first = directions.len().saturating_sub(MAX_DIRECTIONS);
        let mut values = Vec::new();
        for (direction, &event) in directions.iter().zip(&events).skip(first) {
            if exposure.at(direction.dec()) <= 0.0 {
                bail!(
                    "{} lies where the exposure is zero: check `exposure`",
                    catalog.event_name(event)
                );
            }
            values.extend(direction.vector());
        }
        let exposure = match exposure {
            Exposure::Uniform => 0,
            Exposure::Ground { latitude, zenith } => {
                values.extend([latitude, zenith]);
                1
            }
            Exposure::Table(rows) => {
                values.extend(rows.iter().flat_map(|row| [row.declination, row.exposure]));
                2
            }
            _ => bail!("a device takes no exposure of this form"),
        };
        let requests = vec![Request::Sky {
            table: TableId::of(&values),
            events: (directions.len() - first) as u32,
            exposure,
            partitions: PARTITIONS,
            seed,
        }];
        Ok(Some(Self { values, requests }))
    }

    /// The whole check of a catalog that has no times to replay.
    pub fn check_alone(&self, mut session: Session) -> Result<Outcome> {
        session.greet()?;
        self.check(&mut session)?;
        Ok(session.checker.outcome)
    }

    /// The table, and then the requests. Stops if the device is reset.
    pub(super) fn check(&self, session: &mut Session) -> Result<()> {
        let resets = session.checker.outcome.resets;
        for (first, part) in (0..)
            .step_by(MAX_VALUES)
            .zip(self.values.chunks(MAX_VALUES))
        {
            let values = part.iter().copied().collect();
            session.exchange(&Message::Table { first, values })?;
            // After a refusal the requests still go, so that each is reported as skipped.
            if !session.checker.takes_table() || session.checker.outcome.resets > resets {
                break;
            }
        }
        for &request in &self.requests {
            if session.checker.outcome.resets == resets {
                session.exchange(&Message::BatchRequest(request))?;
            }
        }
        Ok(())
    }
}
