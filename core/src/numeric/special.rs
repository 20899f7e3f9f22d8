//! The gamma and beta functions, and the Poisson and binomial probabilities behind them.

use core::f64::consts::TAU;

/// Both expansions need some sqrt(a) terms, so this serves shapes up to about 1e10.
const MAX_TERMS: u32 = 1_000_000;

/// The logarithm of the gamma function, for positive `x`.
pub fn ln_gamma(x: f64) -> f64 {
    libm::lgamma_r(x).0
}

/// What Stirling's formula leaves out of ln x!.
fn stirling_error(x: f64) -> f64 {
    if x < 15.0 {
        return ln_gamma(x + 1.0) - (x * libm::log(x) - x + 0.5 * libm::log(TAU * x));
    }
    let s = 1.0 / (x * x);
    (1.0 / 12.0 - s * (1.0 / 360.0 - s * (1.0 / 1260.0 - s * (1.0 / 1680.0 - s / 1188.0)))) / x
}

/// count ln(count / mean) + mean - count, without losing digits near the mean.
pub fn deviance(count: f64, mean: f64) -> f64 {
    let excess = (mean - count) / count;
    if excess.abs() < 0.5 {
        count * (excess - libm::log1p(excess))
    } else {
        count * (libm::log(count) - libm::log(mean)) + (mean - count)
    }
}

/// mean^count e^-mean / count!, in the saddle-point form (Loader 2000), which stays accurate
/// where a difference of log-gammas does not.
pub fn poisson_probability(count: f64, mean: f64) -> f64 {
    if count == 0.0 {
        return libm::exp(-mean);
    }
    libm::exp(-stirling_error(count) - deviance(count, mean)) / libm::sqrt(TAU * count)
}

/// The chance of so many successes and failures, when a trial succeeds with `chance`.
pub fn binomial_probability(successes: f64, failures: f64, chance: f64) -> f64 {
    if successes == 0.0 {
        return libm::exp(failures * libm::log1p(-chance));
    }
    if failures == 0.0 {
        return libm::pow(chance, successes);
    }
    let trials = successes + failures;
    let stirling = stirling_error(trials) - stirling_error(successes) - stirling_error(failures);
    let misfit = deviance(successes, trials * chance) + deviance(failures, trials * (1.0 - chance));
    libm::exp(stirling - misfit) * libm::sqrt(trials / (TAU * successes * failures))
}

/// The regularised lower incomplete gamma function: P(X <= x) for X gamma with shape `a` > 0.
pub fn gamma_p(a: f64, x: f64) -> f64 {
    gamma_tails(a, x).0
}

/// 1 - [`gamma_p`], accurate also where it is tiny.
pub fn gamma_q(a: f64, x: f64) -> f64 {
    gamma_tails(a, x).1
}

fn gamma_tails(a: f64, x: f64) -> (f64, f64) {
    if x <= 0.0 {
        return (0.0, 1.0);
    }
    if x == f64::INFINITY {
        return (1.0, 0.0);
    }
    let front = poisson_probability(a, x);
    if x < a + 1.0 {
        // DLMF 8.7.1.
        let (mut term, mut sum) = (1.0, 1.0);
        for k in 1..MAX_TERMS {
            term *= x / (a + f64::from(k));
            sum += term;
            if term < 1e-18 * sum {
                break;
            }
        }
        let lower = (front * sum).clamp(0.0, 1.0);
        (lower, 1.0 - lower)
    } else {
        // The even part of DLMF 8.9.2.
        let start = x - a + 1.0;
        let fraction = continued_fraction(start, |k| {
            let k = f64::from(k);
            (k * (a - k), start + 2.0 * k)
        });
        let upper = a * front / fraction;
        (1.0 - upper, upper)
    }
}

/// The regularised incomplete beta function: P(X <= x) for X beta with shapes `a`, `b` > 0.
pub fn beta_p(a: f64, b: f64, x: f64) -> f64 {
    if x <= 0.0 || x >= 1.0 {
        return x.clamp(0.0, 1.0);
    }
    // DLMF 8.17.22, which converges quickly below the mean.
    let fraction = |a: f64, b: f64, x: f64| {
        continued_fraction(1.0, |k| {
            let m = f64::from(k / 2);
            let top = if k % 2 == 0 {
                m * (b - m)
            } else {
                -(a + m) * (a + b + m)
            };
            let k = f64::from(k);
            (top * x / ((a + k - 1.0) * (a + k)), 1.0)
        })
    };
    let front = binomial_probability(a, b, x) / (a + b);
    if x < (a + 1.0) / (a + b + 2.0) {
        front * b / fraction(a, b, x)
    } else {
        1.0 - front * a / fraction(b, a, 1.0 - x)
    }
}

/// The `x` at which [`beta_p`] reaches `p`.
pub fn beta_quantile(a: f64, b: f64, p: f64) -> f64 {
    // Positive floats are ordered as their bits are, so 62 halvings find any of them.
    let (mut low, mut high) = (0, 1f64.to_bits());
    while high - low > 1 {
        let middle = low + (high - low) / 2;
        if beta_p(a, b, f64::from_bits(middle)) < p {
            low = middle;
        } else {
            high = middle;
        }
    }
    f64::from_bits(high)
}

/// The chance that Student's t with so many degrees of freedom exceeds `t`.
pub fn student_tail(degrees: f64, t: f64) -> f64 {
    let tail = 0.5 * beta_p(0.5 * degrees, 0.5, degrees / (degrees + t * t));
    if t > 0.0 { tail } else { 1.0 - tail }
}

/// The t that is exceeded with the chance `tail`, which is below a half.
pub fn student_quantile(degrees: f64, tail: f64) -> f64 {
    libm::sqrt(degrees * (1.0 / beta_quantile(0.5 * degrees, 0.5, 2.0 * tail) - 1.0))
}

/// start + a1 / (b1 + a2 / (b2 + ...)), where `term(k)` is (ak, bk), by Lentz's method.
fn continued_fraction(start: f64, term: impl Fn(u32) -> (f64, f64)) -> f64 {
    let nonzero = |x: f64| if x == 0.0 { 1e-300 } else { x };
    let (mut value, mut upper, mut lower) = (start, start, f64::INFINITY);
    for k in 1..MAX_TERMS {
        let (a, b) = term(k);
        upper = nonzero(b + a / upper);
        lower = nonzero(b + a / lower);
        let step = upper / lower;
        value *= step;
        if (step - 1.0).abs() <= f64::EPSILON || step.is_nan() {
            break;
        }
    }
    value
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Shape, x, and SciPy's `gammainc` and `gammaincc`.
    const GAMMA: [(f64, f64, f64, f64); 10] = [
        (0.5, 0.1, 0.34527915398142317, 0.6547208460185768),
        (0.5, 30.0, 0.9999999999999906, 9.485737571073857e-15),
        (1.0, 2.0, 0.8646647167633873, 0.1353352832366127),
        (3.5, 1.0, 0.04015963126989843, 0.9598403687301016),
        (14.0, 16.0, 0.7254890761302063, 0.2745109238697937),
        (16.0, 3.0, 1.2408017083996442e-07, 0.9999998759198292),
        (730.0, 772.7, 0.9409587399912622, 0.05904126000873782),
        (10000.0, 9700.0, 0.0012341755844684902, 0.9987658244155314),
        (
            10000000.0,
            9995000.0,
            0.056905070738993424,
            0.9430949292610066,
        ),
        (
            10000000.0,
            10010000.0,
            0.9992147465653944,
            0.0007852534346056285,
        ),
    ];

    /// Shapes, x, and SciPy's `betainc`.
    const BETA: [(f64, f64, f64, f64); 6] = [
        (0.5, 0.5, 0.2, 0.2951672353008665),
        (2.0, 3.0, 0.7, 0.9163),
        (1.0, 100000.0, 1e-05, 0.6321223982334279),
        (40.0, 9961.0, 0.003, 0.046001962369336374),
        (500000.0, 500000.0, 0.5004, 0.7881445805587959),
        (300.0, 2.0, 0.9, 5.809175882042903e-13),
    ];

    #[track_caller]
    fn assert_close(found: f64, expected: f64) {
        assert!(
            (found / expected - 1.0).abs() < 1e-10,
            "{found} is not {expected}"
        );
    }

    #[test]
    fn incomplete_gamma_agrees_with_scipy() {
        for (a, x, lower, upper) in GAMMA {
            assert_close(gamma_p(a, x), lower);
            assert_close(gamma_q(a, x), upper);
        }
        assert_eq!((gamma_p(2.0, 0.0), gamma_q(2.0, f64::INFINITY)), (0.0, 0.0));
    }

    #[test]
    fn incomplete_beta_and_its_inverse_agree_with_scipy() {
        for (a, b, x, p) in BETA {
            assert_close(beta_p(a, b, x), p);
            assert_close(beta_quantile(a, b, p), x);
        }
    }

    #[test]
    fn probabilities_match_their_closed_forms() {
        assert_close(ln_gamma(6.0), libm::log(120.0));
        assert_close(poisson_probability(3.0, 2.0), libm::exp(-2.0) * 8.0 / 6.0);
        assert_close(binomial_probability(2.0, 3.0, 0.25), 270.0 / 1024.0);
        assert_close(binomial_probability(0.0, 5.0, 0.25), 243.0 / 1024.0);
        assert_close(binomial_probability(5.0, 0.0, 0.25), 1.0 / 1024.0);
    }
}
