//! Where on the sky is there an excess? Circles, close pairs, the dipole and listed sources.
//!
//! Each test's replicates repeat its whole search on isotropic skies with the same exposure and
//! energies, and so give a global p-value. Angles are in degrees. `docs/methods/scan.md` gives the
//! methods.
//!
//! ```
//! use evstat_core::sky::scan::{Arrivals, Centres, Circles};
//! use evstat_core::sky::{Direction, Exposure};
//!
//! let places = [(10.0, 5.0), (11.0, 5.0), (10.0, 6.0), (200.0, -40.0), (90.0, 70.0)];
//! let events = places.map(|(ra, dec)| Direction::from_equatorial(ra, dec).unwrap());
//! let arrivals = Arrivals::new(&events, &[5], Exposure::Uniform)?;
//! let (centres, radii) = (Centres::Grid(1.0), [2.0, 10.0]);
//! let mut storage = vec![0.0; Circles::storage_len(centres, radii.len(), 1)];
//! let mut scratch = vec![0.0; Circles::scratch_len(centres, radii.len(), events.len())];
//! let best = Circles::new(arrivals, centres, &radii, &mut storage, &mut scratch)?.best;
//! assert_eq!((best.observed, best.radius), (3, 2.0));
//! # Ok::<(), evstat_core::Error>(())
//! ```

mod arrivals;
mod circles;
mod dipole;
mod pairs;
mod ring;
mod sources;
#[cfg(test)]
mod tests;

pub use arrivals::Arrivals;
pub use circles::{Centres, Circle, Circles};
pub use dipole::Dipole;
pub use pairs::{ClosePairs, PairCount};
pub use sources::{Signal, SourceFit, WIDTHS};

use crate::Error;
use crate::error::{require, rules};

/// The most radii of one scan.
pub const MAX_RADII: usize = 128;

fn check_radii(radii: &[f64]) -> Result<(), Error> {
    let are_angles = radii.iter().all(|radius| (1e-4..=90.0).contains(radius));
    require(
        are_angles && (1..=MAX_RADII).contains(&radii.len()) && radii.is_sorted_by(|a, b| a < b),
        rules::RADII,
    )
}
