//! An expected rate that is given as a table against time.

use super::observed::Rate;
use crate::Error;
use crate::error::{require, rules};

/// Rows of a time and a value, joined by straight lines. Outside them nothing is expected.
#[derive(Clone, Copy, Debug)]
pub struct RateTable<'a> {
    rows: &'a [[f64; 2]],
    is_cumulative: bool,
}

impl<'a> RateTable<'a> {
    /// From rates that are not negative. Two rows with one time make a step.
    pub fn of_rates(rows: &'a [[f64; 2]]) -> Result<Self, Error> {
        require(
            rows.iter().all(|&[_, rate]| rate >= 0.0),
            rules::TABLE_RATES,
        )?;
        Self::new(rows, false)
    }

    /// From a cumulative exposure, which never falls.
    pub fn of_exposure(rows: &'a [[f64; 2]]) -> Result<Self, Error> {
        require(
            rows.is_sorted_by(|a, b| a[1] <= b[1]),
            rules::TABLE_EXPOSURE,
        )?;
        Self::new(rows, true)
    }

    fn new(rows: &'a [[f64; 2]], is_cumulative: bool) -> Result<Self, Error> {
        require(
            rows.as_flattened().iter().all(|value| value.is_finite()),
            Error::NotFinite,
        )?;
        require(rows.is_sorted_by(|a, b| a[0] <= b[0]), Error::Unsorted)?;
        require(
            matches!(rows, [first, .., last] if first[0] < last[0]),
            Error::EmptyWindow,
        )?;
        Ok(Self {
            rows,
            is_cumulative,
        })
    }

    /// Each piece from the one that holds `time`: its ends, and its rate at a time within it.
    fn pieces(&self, time: f64) -> impl Iterator<Item = ([f64; 2], impl Fn(f64) -> f64)> {
        let first = self
            .rows
            .partition_point(|row| row[0] < time)
            .saturating_sub(1);
        let pairs = self.rows[first..]
            .windows(2)
            .filter(|pair| pair[0][0] < pair[1][0]);
        pairs.map(|pair| {
            let ([start, before], [end, after], is_cumulative) =
                (pair[0], pair[1], self.is_cumulative);
            let slope = (after - before) / (end - start);
            ([start, end], move |time: f64| {
                if is_cumulative {
                    slope
                } else {
                    before + slope * (time - start)
                }
            })
        })
    }
}

impl Rate for RateTable<'_> {
    /// At a step, the higher side.
    fn at(&self, time: f64) -> f64 {
        let holders = self
            .pieces(time)
            .take_while(|([start, _], _)| *start <= time);
        let holders = holders.filter(|([_, end], _)| time <= *end);
        holders.fold(0.0, |most, (_, rate)| most.max(rate(time)))
    }

    fn between(&self, from: f64, to: f64) -> f64 {
        let pieces = self.pieces(from).take_while(|([start, _], _)| *start < to);
        let expected = pieces.map(|([start, end], rate)| {
            let (start, end) = (start.max(from), end.min(to));
            ((end - start).max(0.0) * rate(start.midpoint(end))).max(0.0)
        });
        expected.sum()
    }
}
