//! How far and how long an earthquake's aftershocks are taken to reach.

use libm::{exp, exp10, sqrt};

use crate::Error;
use crate::error::{require, rules};

/// The window of one magnitude.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct WindowRow {
    /// The magnitude of the event that opens the window.
    pub magnitude: f64,
    /// The great-circle radius.
    pub km: f64,
    /// The length in time.
    pub days: f64,
}

/// A family of windows. The formulas are as van Stiphout, Zhuang & Marsan (2012) give them.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Windows<'a> {
    /// The table of Gardner & Knopoff (1974), from magnitude 2.5 to 8.
    #[default]
    GkTable,
    /// The usual fit to that table.
    GkFormula,
    /// Gruenthal's. Just below magnitude 0 their square roots reach 0, and are held there.
    Gruenthal,
    /// Those of Uhrhammer (1986).
    Uhrhammer,
    /// Rows in order of rising magnitude, interpolated linearly and held beyond the ends.
    Table(&'a [WindowRow]),
}

const fn row(magnitude: f64, km: f64, days: f64) -> WindowRow {
    WindowRow {
        magnitude,
        km,
        days,
    }
}

const GARDNER_KNOPOFF: [WindowRow; 12] = [
    row(2.5, 19.5, 6.0),
    row(3.0, 22.5, 11.5),
    row(3.5, 26.0, 22.0),
    row(4.0, 30.0, 42.0),
    row(4.5, 35.0, 83.0),
    row(5.0, 40.0, 155.0),
    row(5.5, 47.0, 290.0),
    row(6.0, 54.0, 510.0),
    row(6.5, 61.0, 790.0),
    row(7.0, 70.0, 915.0),
    row(7.5, 81.0, 960.0),
    row(8.0, 94.0, 985.0),
];

impl Windows<'_> {
    pub(super) fn check(&self) -> Result<(), Error> {
        let Self::Table(rows) = self else {
            return Ok(());
        };
        require(!rows.is_empty(), rules::NO_WINDOW_ROWS)?;
        let is_size = |value: f64| value >= 0.0 && value.is_finite();
        require(
            rows.iter().all(|row| is_size(row.km) && is_size(row.days)),
            rules::WINDOW_SIZES,
        )?;
        require(
            rows.iter().all(|row| row.magnitude.is_finite())
                && rows.is_sorted_by(|low, high| low.magnitude < high.magnitude),
            rules::WINDOW_MAGNITUDES,
        )
    }

    pub(super) fn at(&self, m: f64) -> WindowRow {
        let root = |value: f64| sqrt(value.max(0.0));
        let (km, days) = match self {
            Self::GkTable => interpolate(&GARDNER_KNOPOFF, m),
            Self::Table(rows) => interpolate(rows, m),
            Self::GkFormula => (
                exp10(0.1238 * m + 0.983),
                exp10(if m < 6.5 {
                    0.5409 * m - 0.547
                } else {
                    0.032 * m + 2.7389
                }),
            ),
            Self::Gruenthal => (
                exp(1.77 + root(0.037 + 1.02 * m)),
                if m < 6.5 {
                    exp(-3.95 + root(0.62 + 17.32 * m))
                } else {
                    exp10(2.8 + 0.024 * m)
                },
            ),
            Self::Uhrhammer => (exp(-1.024 + 0.804 * m), exp(-2.87 + 1.235 * m)),
        };
        // A finite length can be multiplied by a foreshock fraction of 0.
        row(m, km, days.min(f64::MAX))
    }
}

fn interpolate(rows: &[WindowRow], magnitude: f64) -> (f64, f64) {
    let (below, above) = rows.split_at(rows.partition_point(|row| row.magnitude <= magnitude));
    match (below.last(), above.first()) {
        (Some(low), Some(high)) => {
            let part = (magnitude - low.magnitude) / (high.magnitude - low.magnitude);
            (
                low.km + part * (high.km - low.km),
                low.days + part * (high.days - low.days),
            )
        }
        (Some(end), None) | (None, Some(end)) => (end.km, end.days),
        (None, None) => (0.0, 0.0),
    }
}
