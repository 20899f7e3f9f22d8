//! How much an instrument sees of each declination.

use crate::Error;
use crate::error::{require, rules};

/// One row of a table of exposure.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ExposureRow {
    /// In degrees.
    pub declination: f64,
    /// In any unit.
    pub exposure: f64,
}

/// The relative exposure of an instrument, which depends on declination alone.
///
/// ```
/// use evstat_core::sky::Exposure;
/// assert!(Exposure::AUGER.at(-30.0) > 1.0 && Exposure::AUGER.at(60.0) == 0.0);
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Exposure<'a> {
    /// The same all over the sky.
    #[default]
    Uniform,
    /// A flat array on the ground that runs day and night (Sommers 2001).
    Ground {
        /// The latitude of the site, in degrees.
        latitude: f64,
        /// The largest zenith angle accepted, in degrees.
        zenith: f64,
    },
    /// Rows by rising declination: linear between them, and zero outside.
    Table(&'a [ExposureRow]),
}

impl Exposure<'_> {
    /// The Pierre Auger Observatory, to 60 degrees from the zenith.
    pub const AUGER: Self = Self::Ground {
        latitude: -35.2,
        zenith: 60.0,
    };
    /// The Pierre Auger Observatory, to 80 degrees from the zenith.
    pub const AUGER_80: Self = Self::Ground {
        latitude: -35.2,
        zenith: 80.0,
    };
    /// The Telescope Array, to 55 degrees from the zenith.
    pub const TA: Self = Self::Ground {
        latitude: 39.3,
        zenith: 55.0,
    };

    /// Refuses a site or a table that describes no instrument.
    pub fn check(&self) -> Result<(), Error> {
        match *self {
            Self::Uniform => Ok(()),
            Self::Ground { latitude, zenith } => {
                require(latitude.abs() <= 90.0, rules::SITE_LATITUDE)?;
                require((1.0..=90.0).contains(&zenith), rules::ZENITH)
            }
            Self::Table(rows) => {
                require(rows.len() >= 2, rules::EXPOSURE_ROWS)?;
                require(
                    rows.iter().all(|row| row.declination.abs() <= 90.0)
                        && rows.is_sorted_by(|a, b| a.declination < b.declination),
                    rules::EXPOSURE_DECLINATIONS,
                )?;
                require(
                    rows.iter()
                        .all(|row| (0.0..f64::INFINITY).contains(&row.exposure))
                        && rows.iter().any(|row| row.exposure > 0.0),
                    rules::EXPOSURE_VALUES,
                )
            }
        }
    }

    /// The exposure at a declination in degrees, not normalised.
    pub fn at(&self, declination: f64) -> f64 {
        match *self {
            Self::Uniform => 1.0,
            Self::Ground { latitude, zenith } => ground(latitude, zenith, declination),
            Self::Table(rows) => interpolate(rows, declination),
        }
    }

    /// The declinations between the poles at which the exposure is not smooth, rising.
    pub(crate) fn kinks(&self) -> impl Iterator<Item = f64> + Clone {
        // A ground array has one where a declination first rises into view, or last sets.
        let fold = |angle: f64| angle.min(180.0 - angle).max(-180.0 - angle);
        let (edges, rows) = match *self {
            Self::Uniform => (None, &[][..]),
            Self::Ground { latitude, zenith } => (
                Some([fold(latitude - zenith), fold(latitude + zenith)]),
                &[][..],
            ),
            Self::Table(rows) => (None, rows),
        };
        let rows = rows.iter().map(|row| row.declination);
        edges
            .into_iter()
            .flatten()
            .chain(rows)
            .filter(|kink| kink.abs() < 90.0)
    }
}

fn ground(latitude: f64, zenith: f64, declination: f64) -> f64 {
    let (sin_site, cos_site) = libm::sincos(latitude.to_radians());
    let (sin_dec, cos_dec) = libm::sincos(declination.to_radians());
    let (steady, swing) = (sin_site * sin_dec, cos_site * cos_dec);
    let cos_hour = ((libm::cos(zenith.to_radians()) - steady) / swing).clamp(-1.0, 1.0);
    let sin_hour = libm::sqrt((1.0 - cos_hour) * (1.0 + cos_hour));
    (swing * sin_hour + libm::acos(cos_hour) * steady).max(0.0)
}

fn interpolate(rows: &[ExposureRow], declination: f64) -> f64 {
    // A declination at the table's end may come back from its unit vector just outside.
    const ROUNDING: f64 = 1e-12;
    let above = rows.partition_point(|row| row.declination < declination);
    match (
        above.checked_sub(1).and_then(|below| rows.get(below)),
        rows.get(above),
    ) {
        (Some(low), Some(high)) => {
            let share = (declination - low.declination) / (high.declination - low.declination);
            low.exposure + share * (high.exposure - low.exposure)
        }
        (Some(end), None) | (None, Some(end))
            if (end.declination - declination).abs() < ROUNDING =>
        {
            end.exposure
        }
        _ => 0.0,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn auger_has_its_reference_values() {
        let expected = [1.81092, 1.19175, 1.04037, 0.64632, 0.23659, 0.0];
        for (dec, value) in [-90.0, -60.0, -30.0, 0.0, 20.0, 60.0]
            .into_iter()
            .zip(expected)
        {
            assert!((Exposure::AUGER.at(dec) - value).abs() < 1e-5, "{dec}");
        }
        assert_eq!(Exposure::AUGER.kinks().count(), 2);
        let mut kinks = Exposure::AUGER.kinks().zip([-84.8, 24.8]);
        assert!(kinks.all(|(kink, expected)| (kink - expected).abs() < 1e-9));
    }

    #[test]
    fn a_table_is_linear_inside_and_zero_outside() {
        let rows = [(-10.0, 1.0), (30.0, 3.0)].map(|(declination, exposure)| ExposureRow {
            declination,
            exposure,
        });
        let table = Exposure::Table(&rows);
        assert_eq!(
            [-11.0, -10.0, 0.0, 30.0, 31.0].map(|dec| table.at(dec)),
            [0.0, 1.0, 1.5, 3.0, 0.0]
        );
        assert!(table.check().is_ok() && Exposure::Table(&[rows[1], rows[0]]).check().is_err());
    }
}
