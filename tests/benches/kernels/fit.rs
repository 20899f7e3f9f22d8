//! Times the fit of ETAS: `fit [direct]`, with a time in days and a magnitude above the reference
//! on each line of standard input, and the window's length on the first.

use std::array::from_fn;
use std::time::Instant;

use evstat_core::models::{Etas, Observed, Stretch};
use serde_json::{Value, json};

/// ln mu, ln K, ln c, alpha and p.
type Point = [f64; 5];

pub fn run(args: &[String]) -> Value {
    let text = std::io::read_to_string(std::io::stdin()).expect("text");
    let numbers = Vec::from_iter(
        text.split_whitespace()
            .map(|word| word.parse::<f64>().expect("a number")),
    );
    let column = |first: usize| Vec::from_iter(numbers[first..].iter().copied().step_by(2));
    let (end, times, magnitudes) = (numbers[0], column(1), column(2));
    let stretches = [Stretch::new(0.0, end)];
    let observed = Observed::with_history(&times, &magnitudes, 0, &stretches).expect("events");
    let timed = (0..3).map(|_| {
        let start = Instant::now();
        let fit = Etas::fit(&observed).expect("a fit");
        (start.elapsed(), fit.ln_likelihood)
    });
    let (best, ln_likelihood) = timed.min_by_key(|&(elapsed, _)| elapsed).expect("a run");
    let direct = (!args.is_empty()).then(|| {
        let start = Instant::now();
        let (ln_likelihood, passes) = direct_fit(&times, &magnitudes, end);
        json!({"seconds": start.elapsed().as_secs_f64(), "ln_likelihood": ln_likelihood, "passes": passes})
    });
    json!({"seconds": best.as_secs_f64(), "ln_likelihood": ln_likelihood, "direct": direct})
}

/// Fisher's scoring from textbook values. Returns ln L, and the passes over all pairs.
fn direct_fit(times: &[f64], magnitudes: &[f64], end: f64) -> (f64, usize) {
    let mu = 0.5 * times.len() as f64 / end;
    let mut point = [mu.ln(), 0.02f64.ln(), 0.01f64.ln(), 1.5, 1.1];
    let (mut best, mut step) = (f64::MIN, [0.0; 5]);
    for passes in 1..200 {
        let trial = from_fn(|i| point[i] + step[i]);
        let (value, gradient, information) = all_pairs(times, magnitudes, end, &trial);
        if value > best {
            (point, best, step) = (trial, value, solved(information, gradient));
            if step.iter().zip(gradient).map(|(a, b)| a * b).sum::<f64>() < 1e-4 {
                return (best, passes);
            }
        } else {
            step = step.map(|part| 0.5 * part);
        }
    }
    panic!("the direct fit does not converge");
}

fn all_pairs(
    times: &[f64],
    magnitudes: &[f64],
    end: f64,
    point: &Point,
) -> (f64, Point, [Point; 5]) {
    let expected = |&[ln_mu, ln_k, ln_c, alpha, p]: &Point| {
        let (c, events) = (ln_c.exp(), times.iter().zip(magnitudes));
        let each = events.map(|(time, magnitude)| {
            (ln_k + alpha * magnitude).exp() * (c.powf(1.0 - p) - (end - time + c).powf(1.0 - p))
        });
        ln_mu.exp() * end + each.sum::<f64>() / (p - 1.0)
    };
    let moved =
        |i: usize, by: f64| expected(&from_fn(|j| point[j] + if i == j { by } else { 0.0 }));
    let mut gradient: Point = from_fn(|i| (moved(i, -1e-5) - moved(i, 1e-5)) / 2e-5);
    let (mut value, mut information) = (-expected(point), [[0.0; 5]; 5]);
    let [ln_mu, ln_k, ln_c, alpha, p] = *point;
    let c = ln_c.exp();
    for &time in times {
        let mut slopes = [ln_mu.exp(), 0.0, 0.0, 0.0, 0.0];
        for (earlier, magnitude) in times
            .iter()
            .zip(magnitudes)
            .take_while(|pair| *pair.0 < time)
        {
            let lag = time - earlier + c;
            let ln_lag = lag.ln();
            let rate = (ln_k + alpha * magnitude - p * ln_lag).exp();
            slopes[1] += rate;
            slopes[2] -= rate * p * c / lag;
            slopes[3] += rate * magnitude;
            slopes[4] -= rate * ln_lag;
        }
        let rate = slopes[0] + slopes[1];
        value += rate.ln();
        gradient = from_fn(|i| gradient[i] + slopes[i] / rate);
        information =
            from_fn(|i| from_fn(|j| information[i][j] + slopes[i] * slopes[j] / (rate * rate)));
    }
    (value, gradient, information)
}

/// By Gauss-Jordan elimination, which needs no pivoting as the matrix is positive definite.
fn solved(mut matrix: [Point; 5], mut vector: Point) -> Point {
    for pivot in 0..5 {
        for row in (0..5).filter(|&row| row != pivot) {
            let factor = matrix[row][pivot] / matrix[pivot][pivot];
            matrix[row] = from_fn(|j| matrix[row][j] - factor * matrix[pivot][j]);
            vector[row] -= factor * vector[pivot];
        }
    }
    from_fn(|i| vector[i] / matrix[i][i])
}
