//! Normal, Student's t, F and beta distribution functions and their inverses.

use libm::{erfc, exp, lgamma, log, log1p};
use std::f64::consts::{PI, SQRT_2};

/// Above this many degrees of freedom Fisher's expansion is exact to rounding.
const MANY_DEGREES: f64 = 3000.0;

/// The standard normal distribution function.
pub fn normal_cdf(x: f64) -> f64 {
    0.5 * erfc(-x / SQRT_2)
}

/// The standard normal quantile, for `p` in (0, 1).
pub fn normal_quantile(p: f64) -> f64 {
    if p > 0.5 {
        return -normal_quantile(1.0 - p);
    }
    if p == 0.5 {
        return 0.0;
    }
    if p <= 0.0 {
        return f64::NEG_INFINITY;
    }
    // Abramowitz and Stegun 26.2.22, then Halley's method.
    let t = (-2.0 * log(p)).sqrt();
    let mut x = (2.30753 + 0.27061 * t) / (1.0 + (0.99229 + 0.04481 * t) * t) - t;
    for _ in 0..3 {
        let step = (normal_cdf(x) - p) * (2.0 * PI).sqrt() / exp(-0.5 * x * x);
        x -= step / (1.0 + 0.5 * x * step);
    }
    x
}

/// Student's t distribution function. The degrees of freedom need not be whole.
pub fn t_cdf(x: f64, degrees: f64) -> f64 {
    if degrees > 1e7 {
        return normal_cdf(x);
    }
    let tail = 0.5 * beta_cdf(degrees / (degrees + x * x), 0.5 * degrees, 0.5);
    if x > 0.0 { 1.0 - tail } else { tail }
}

/// The quantile of Student's t, for `p` in (0, 1).
///
/// ```
/// let t = steady_harness::stats::t_quantile(0.975, 9.0);
/// assert!((t - 2.262157).abs() < 1e-6);
/// ```
pub fn t_quantile(p: f64, degrees: f64) -> f64 {
    if p < 0.5 {
        return -t_quantile(1.0 - p, degrees);
    }
    let z = normal_quantile(p);
    if degrees > MANY_DEGREES || z == 0.0 {
        return fisher_expansion(z, degrees);
    }
    let log_scale = lgamma(0.5 * (degrees + 1.0)) - lgamma(0.5 * degrees) - 0.5 * log(degrees * PI);
    // The tail is convex, so Newton's method converges from any start below the root.
    let mut x = z + (z * z + 1.0) * z / (4.0 * degrees.max(1.0));
    for _ in 0..500 {
        let density = exp(log_scale - 0.5 * (degrees + 1.0) * log1p(x * x / degrees));
        let step = (t_cdf(-x, degrees) - (1.0 - p)) / density;
        x += step;
        if step.abs() <= 1e-9 * x {
            break;
        }
    }
    x
}

/// Abramowitz and Stegun 26.7.5.
fn fisher_expansion(z: f64, degrees: f64) -> f64 {
    let s = z * z;
    let terms = [
        (s + 1.0) / 4.0,
        ((5.0 * s + 16.0) * s + 3.0) / 96.0,
        (((3.0 * s + 19.0) * s + 17.0) * s - 15.0) / 384.0,
        ((((79.0 * s + 776.0) * s + 1482.0) * s - 1920.0) * s - 945.0) / 92160.0,
    ];
    let correction = terms.iter().rev().fold(0.0, |sum, g| (sum + g) / degrees);
    z * (1.0 + correction)
}

/// The regularised incomplete beta function, by its continued fraction (DLMF 8.17.22).
pub(crate) fn beta_cdf(x: f64, a: f64, b: f64) -> f64 {
    if x <= 0.0 || x >= 1.0 {
        return x.clamp(0.0, 1.0);
    }
    let front = exp(lgamma(a + b) - lgamma(a) - lgamma(b) + a * log(x) + b * log1p(-x));
    if x < (a + 1.0) / (a + b + 2.0) {
        front / (a * beta_fraction(x, a, b))
    } else {
        1.0 - front / (b * beta_fraction(1.0 - x, b, a))
    }
}

fn beta_fraction(x: f64, a: f64, b: f64) -> f64 {
    let nonzero = |v: f64| if v == 0.0 { 1e-300 } else { v };
    let mut value = 1.0;
    let mut upper = 1.0;
    let mut lower = 0.0;
    for index in 1..200_000_u32 {
        let m = f64::from(index / 2);
        let term = if index % 2 == 0 {
            m * (b - m) * x / ((a + 2.0 * m - 1.0) * (a + 2.0 * m))
        } else {
            -(a + m) * (a + b + m) * x / ((a + 2.0 * m) * (a + 2.0 * m + 1.0))
        };
        lower = 1.0 / nonzero(1.0 + term * lower);
        upper = nonzero(1.0 + term / upper);
        value *= upper * lower;
        if (upper * lower - 1.0).abs() < 1e-15 {
            break;
        }
    }
    value
}

pub(crate) fn beta_quantile(p: f64, a: f64, b: f64) -> f64 {
    invert_increasing(|x| beta_cdf(x, a, b), p, 0.0, 1.0)
}

/// The chance that F, on these degrees of freedom above and below, exceeds `x`.
pub(crate) fn f_tail(x: f64, above: f64, below: f64) -> f64 {
    beta_cdf(below / (below + above * x), 0.5 * below, 0.5 * above)
}

/// ψ(x), the mean logarithm of a gamma variate of shape `x` (DLMF 5.5.2 and 5.11.2).
pub(crate) fn digamma(mut x: f64) -> f64 {
    let mut steps = 0.0;
    while x < 16.0 {
        steps += 1.0 / x;
        x += 1.0;
    }
    let s = 1.0 / (x * x);
    log(x) - 0.5 / x - s * (1.0 / 12.0 - s * (1.0 / 120.0 - s / 252.0)) - steps
}

/// The least `x` in `[low, high]` at which `function` reaches `level`, by bisection.
pub(crate) fn invert_increasing(
    function: impl Fn(f64) -> f64,
    level: f64,
    mut low: f64,
    mut high: f64,
) -> f64 {
    for _ in 0..200 {
        let middle = 0.5 * (low + high);
        if middle <= low || middle >= high {
            break;
        }
        if function(middle) < level {
            low = middle;
        } else {
            high = middle;
        }
    }
    high
}
