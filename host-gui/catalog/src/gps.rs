//! GPS time, which counts the leap seconds that UTC inserts.

use crate::calendar::SECONDS_PER_DAY;

/// 6 January 1980.
const MJD_OF_ZERO: f64 = 44_244.0;

/// The MJD of each day since then that followed a leap second (IERS Bulletin C). The last is
/// 1 January 2017.
const LEAPS: [u16; 18] = [
    44786, 45151, 45516, 46247, 47161, 47892, 48257, 48804, 49169, 49534, 50083, 50630, 51179,
    53736, 54832, 56109, 57204, 57754,
];

/// The GPS time at which the UTC day of this MJD begins.
pub fn at_midnight(day: f64) -> f64 {
    let leaps = LEAPS.partition_point(|&leap| f64::from(leap) <= day);
    (day - MJD_OF_ZERO) * SECONDS_PER_DAY + leaps as f64
}

/// The MJD in UTC of a GPS time.
pub fn mjd(seconds: f64) -> f64 {
    let leaps = LEAPS.partition_point(|&leap| at_midnight(leap.into()) <= seconds);
    MJD_OF_ZERO + (seconds - leaps as f64) / SECONDS_PER_DAY
}
