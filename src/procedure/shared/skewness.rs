//! Adjustments of a t interval for skewed and correlated batch estimates.

use crate::stats::{lag_one_correlation, skewness};

/// G(t) and G(−t): Willink's (2005) images of the critical value `t` for the skewness of
/// `estimates`. A parameter of at most `negligible` in size leaves them at ±t.
pub(crate) fn skew_adjusted(t: f64, estimates: &[f64], negligible: f64) -> [f64; 2] {
    let gamma = skewness(estimates) / (6.0 * (estimates.len() as f64).sqrt());
    if gamma.abs() <= negligible {
        return [t, -t];
    }
    [t, -t].map(|u| (libm::cbrt(1.0 + 6.0 * gamma * (u - gamma)) - 1.0) / (2.0 * gamma))
}

/// (1 + r₁) / (1 − r₁), by which lag-one correlation multiplies the variance of a mean.
pub(crate) fn correlation_factor(estimates: &[f64]) -> f64 {
    let correlation = lag_one_correlation(estimates);
    (1.0 + correlation) / (1.0 - correlation)
}
