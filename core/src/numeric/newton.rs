//! Newton's method in a box, damped as Levenberg and Marquardt do where the likelihood is not concave.

use core::array::from_fn;

use crate::Error;

const MOST_STEPS: usize = 300;
/// No parameter moves further in one step. All are logarithms or exponents.
const LONGEST_STEP: f64 = 2.0;

/// A log likelihood near a point.
#[derive(Clone, Copy)]
pub struct Quadratic<const N: usize> {
    pub value: f64,
    pub gradient: [f64; N],
    /// Minus the second derivatives. Only the lower triangle is read.
    pub information: [[f64; N]; N],
}

impl<const N: usize> Quadratic<N> {
    pub const ZERO: Self = Self {
        value: 0.0,
        gradient: [0.0; N],
        information: [[0.0; N]; N],
    };

    /// Adds `weight` times the outer product of a vector to the information.
    #[inline(always)]
    pub fn add_outer(&mut self, vector: &[f64; N], weight: f64) {
        for (row, (cells, &left)) in self.information.iter_mut().zip(vector).enumerate() {
            for (cell, &right) in cells.iter_mut().zip(vector).take(row + 1) {
                *cell += weight * left * right;
            }
        }
    }

    /// The information's inverse times `vector`, over the `free` parameters, by Cholesky's method.
    /// None unless it is positive definite with the `damping`.
    pub fn solve(&self, vector: &[f64; N], free: &[bool; N], damping: f64) -> Option<[f64; N]> {
        let mut factor = [[0.0; N]; N];
        for row in 0..N {
            for column in 0..=row {
                let known: f64 = (0..column)
                    .map(|k| factor[row][k] * factor[column][k])
                    .sum();
                let own = self.information[row][column];
                factor[row][column] = match (row == column, free[row] && free[column]) {
                    (is_diagonal, false) => f64::from(u8::from(is_diagonal)),
                    (false, true) => (own - known) / factor[column][column],
                    (true, true) => {
                        let pivot = own + damping * (own.abs() + 1e-12) - known;
                        Some(libm::sqrt(pivot)).filter(|root| *root > 0.0)?
                    }
                };
            }
        }
        let mut solution: [f64; N] = from_fn(|row| if free[row] { vector[row] } else { 0.0 });
        for row in 0..N {
            let known: f64 = (0..row).map(|k| factor[row][k] * solution[k]).sum();
            solution[row] = (solution[row] - known) / factor[row][row];
        }
        for row in (0..N).rev() {
            let known: f64 = (row + 1..N).map(|k| factor[k][row] * solution[k]).sum();
            solution[row] = (solution[row] - known) / factor[row][row];
        }
        Some(solution)
    }
}

pub struct Optimum<const N: usize> {
    pub point: [f64; N],
    pub there: Quadratic<N>,
    /// Which parameters are not held at a bound.
    pub free: [bool; N],
}

impl<const N: usize> Optimum<N> {
    /// The standard error of a function with these slopes, whose first-named parameter is `own`.
    pub fn error(&self, own: usize, slopes: &[f64; N]) -> f64 {
        match self
            .there
            .solve(slopes, &self.free, 0.0)
            .filter(|_| self.free[own])
        {
            Some(solved) => libm::sqrt(dot(slopes, &solved)),
            None => f64::NAN,
        }
    }

    /// That of one parameter.
    pub fn error_of(&self, own: usize) -> f64 {
        self.error(own, &from_fn(|index| f64::from(u8::from(index == own))))
    }
}

pub fn dot<const N: usize>(left: &[f64; N], right: &[f64; N]) -> f64 {
    left.iter()
        .zip(right)
        .map(|(left, right)| left * right)
        .sum()
}

/// Climbs until a further step would gain less than `tolerance`. Equal bounds fix a parameter.
pub fn maximise<const N: usize>(
    start: [f64; N],
    bounds: &[[f64; 2]; N],
    tolerance: f64,
    mut evaluate: impl FnMut(&[f64; N]) -> Quadratic<N>,
) -> Result<Optimum<N>, Error> {
    let clamped = |point: [f64; N]| from_fn(|i| point[i].max(bounds[i][0]).min(bounds[i][1]));
    let mut point = clamped(start);
    let (mut there, mut damping) = (evaluate(&point), 0.0);
    for _ in 0..MOST_STEPS {
        let free: [bool; N] = from_fn(|i| {
            let ([low, high], slope) = (bounds[i], there.gradient[i]);
            low < high && !(point[i] <= low && slope <= 0.0) && !(point[i] >= high && slope >= 0.0)
        });
        let newton = there.solve(&there.gradient, &free, 0.0);
        if newton.is_some_and(|step| 0.5 * dot(&step, &there.gradient) < tolerance)
            && there.value.is_finite()
        {
            return Ok(Optimum { point, there, free });
        }
        let Some(step) = there.solve(&there.gradient, &free, damping) else {
            damping = f64::max(4.0 * damping, 1e-4);
            continue;
        };
        let shrink = LONGEST_STEP
            / step
                .iter()
                .fold(LONGEST_STEP, |most, part| most.max(part.abs()));
        let next_point = clamped(from_fn(|i| point[i] + shrink * step[i]));
        let next = evaluate(&next_point);
        // A sum over many events is only good to its last digits.
        if next.value >= there.value - 1e-12 * there.value.abs() {
            (point, there) = (next_point, next);
            damping = if damping > 1e-5 { damping / 8.0 } else { 0.0 };
        } else {
            damping = f64::max(6.0 * damping, 1e-3);
        }
    }
    Err(Error::NoConvergence)
}
