//! Every one- and two-parameter marginal of a model.

use std::ops::Range;

use anyhow::Result;
use evstat_core::changes::{Draws, Parameter};
use serde::Serialize;

use crate::timeline::ClockWindow;

const BINS: usize = 40;
/// An axis spans this much of its parameter's posterior.
const SPAN: f64 = 0.998;

/// The data of a corner plot.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Corner {
    pub single: Vec<Marginal>,
    pub joint: Vec<Joint>,
}

/// The posterior mass between successive edges.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Marginal {
    /// `rate_0`, `rate_1`, ..., then `time_1`, ...
    pub name: String,
    pub edges: Vec<f64>,
    pub mass: Vec<f64>,
}

/// The mass of two entries of `single`, as `mass[bin of y][bin of x]`.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Joint {
    pub x: usize,
    pub y: usize,
    pub mass: Vec<Vec<f64>>,
}

pub fn tabulate(window: &ClockWindow, draws: &mut Draws<'_>, changes: usize) -> Result<Corner> {
    let rates = (0..=changes).map(|index| (Parameter::Rate(index), format!("rate_{index}")));
    let times = (0..changes).map(|index| (Parameter::Time(index), format!("time_{}", index + 1)));
    let mut axes: Vec<(Parameter, Range<f64>)> = Vec::new();
    let mut corner = Corner {
        single: Vec::new(),
        joint: Vec::new(),
    };
    for (parameter, name) in rates.chain(times) {
        let span = draws.interval(parameter, SPAN)?;
        let axis = (parameter, span.low..span.high);
        let mut mass = vec![0.0; BINS];
        draws.marginal(axis.clone(), &mut mass)?;
        let edges = (0..=BINS).map(|edge| {
            let value = span.low + (span.high - span.low) * edge as f64 / BINS as f64;
            if matches!(parameter, Parameter::Time(_)) {
                window.clock_time(value)
            } else {
                value
            }
        });
        corner.single.push(Marginal {
            name,
            edges: edges.collect(),
            mass,
        });
        for (x, earlier) in axes.iter().enumerate() {
            let mut mass = vec![0.0; BINS * BINS];
            draws.joint_marginal(earlier.clone(), axis.clone(), BINS, &mut mass)?;
            let mass = mass.chunks(BINS).map(<[f64]>::to_vec).collect();
            corner.joint.push(Joint {
                x,
                y: axes.len(),
                mass,
            });
        }
        axes.push(axis);
    }
    Ok(corner)
}
