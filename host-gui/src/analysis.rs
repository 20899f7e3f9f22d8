//! Runs the core's statistics on a catalog and returns plain, serialisable results.
//!
//! This layer owns buffers, threads, progress and cancellation. It holds no formula.

pub mod changes;
pub mod compare;
pub mod decluster;
pub mod declustered;
pub mod directions;
pub mod exposure;
pub mod magnitudes;
pub mod mock;
pub mod overview;
pub mod poisson;
pub mod power;
pub mod quakes;
pub mod ripley;
pub mod runner;
pub mod sky;
pub mod spacetime;
pub mod temporal;
pub mod tested;
pub mod timeline;
pub mod verdict;
pub mod watch;
