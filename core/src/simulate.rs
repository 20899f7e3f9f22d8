//! Simulated catalogs: rising times as iterators in constant memory, and earthquakes and
//! directions on the sky in a buffer.

mod cosmic_rays;
pub(crate) mod epochs;
mod etas;
pub(crate) mod sky;
mod sources;
mod steps;
mod uniform;

pub use cosmic_rays::{CosmicRay, CosmicRays};
pub use etas::{Etas, EtasEvent};
pub use sky::Sky;
pub use sources::{Source, Sources};
pub use steps::Steps;
pub use uniform::Uniform;

/// Beyond this many events, neighbouring times are too close for an `f64` to tell apart.
const MOST_EVENTS: f64 = 1e12;
