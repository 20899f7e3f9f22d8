//! The formats of astronomy.

pub mod cds;
pub mod ecsv;
pub mod fits;
pub mod glitches;
pub mod vizier;
pub mod votable;

// What these readers share.
mod described;
mod packed;
mod ucd;
mod units;
