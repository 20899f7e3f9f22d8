//! An expected rate that does not depend on the events, and its integral up to any time.

use anyhow::Result;
use evstat_core::models::{MAX_DEGREE, Omori, Rate, RateTable, Trend};

/// A trend is tabulated in so many straight pieces.
const PIECES: usize = 4096;
/// A trend holds for this share of its range beyond either end.
const REACH: f64 = 0.05;

/// Times are in the catalog's unit, from an epoch that keeps their digits.
#[derive(Clone, Debug)]
pub enum Curve {
    Steady(f64),
    Omori(Omori),
    Table {
        rows: Vec<[f64; 2]>,
        is_cumulative: bool,
        /// The integral up to each row.
        sums: Vec<f64>,
    },
}

fn rate_table(rows: &[[f64; 2]], is_cumulative: bool) -> Option<RateTable<'_>> {
    match is_cumulative {
        true => RateTable::of_exposure(rows).ok(),
        false => RateTable::of_rates(rows).ok(),
    }
}

impl Curve {
    pub fn table(rows: Vec<[f64; 2]>, is_cumulative: bool) -> Self {
        let mut sums = vec![0.0];
        for pair in rows.windows(2) {
            let piece = rate_table(pair, is_cumulative);
            let gain = piece.map_or(0.0, |piece| piece.between(pair[0][0], pair[1][0]));
            sums.push(sums[sums.len() - 1] + gain);
        }
        Self::Table {
            rows,
            is_cumulative,
            sums,
        }
    }

    /// A trend over `length` from the epoch, whose rates `scale` puts in the catalog's unit. It
    /// holds over `window` too.
    pub fn trend(given: &[f64], length: f64, scale: f64, window: [f64; 2]) -> Result<Self> {
        let terms: [_; MAX_DEGREE + 1] =
            std::array::from_fn(|term| given.get(term).copied().unwrap_or(0.0));
        let trend = Trend::new(terms, [0.0, length])?;
        let start = (-REACH * length).min(window[0]);
        let end = ((1.0 + REACH) * length).max(window[1]);
        let times = (0..=PIECES).map(|at| start + (end - start) * at as f64 / PIECES as f64);
        let rows = times.map(|time| [time, scale * trend.at(time)]);
        Ok(Self::table(rows.collect(), false))
    }

    /// The times of which it says something.
    pub fn range(&self) -> [f64; 2] {
        match self {
            Self::Steady(_) => [f64::NEG_INFINITY, f64::INFINITY],
            Self::Omori(_) => [0.0, f64::INFINITY],
            Self::Table { rows, .. } => [rows[0][0], rows[rows.len() - 1][0]],
        }
    }

    /// The integral of the rate from the epoch or the table's start.
    fn integral(&self, time: f64) -> f64 {
        match self {
            Self::Steady(rate) => rate * time,
            Self::Omori(law) => law.between(0.0, time.max(0.0)),
            Self::Table {
                rows,
                is_cumulative,
                sums,
            } => {
                let Some(last) = rows.partition_point(|row| row[0] <= time).checked_sub(1) else {
                    return 0.0;
                };
                let pair = rows.get(last..last + 2);
                let piece = pair.and_then(|pair| rate_table(pair, *is_cumulative));
                sums[last] + piece.map_or(0.0, |piece| piece.between(rows[last][0], time))
            }
        }
    }

    pub fn between(&self, from: f64, to: f64) -> f64 {
        self.integral(to) - self.integral(from)
    }

    /// The most that it expects in any `step` from one time to another.
    pub fn most_in(&self, step: f64, [start, end]: [f64; 2]) -> f64 {
        let rows = match self {
            Self::Table { rows, .. } => &rows[..],
            _ => &[],
        };
        let corners = rows.iter().flat_map(|row| [row[0] - step, row[0]]);
        let starts = corners.filter(|time| (start..end).contains(time));
        (starts.chain([start, start.max(end - step)]))
            .map(|from| self.between(from, from + step))
            .fold(0.0, f64::max)
    }
}
