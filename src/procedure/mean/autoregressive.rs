//! Fishman's (1971) autoregressive method.
//!
//! Fit Σ aⱼ (Xᵢ₋ⱼ − X̄) = εᵢ, with a₀ = 1, by the Yule-Walker equations. With k the order,
//!
//! ```text
//! σ² = Var ε / (Σ aⱼ)²,    degrees of freedom = n Σ aⱼ / (2 Σ (k − 2j) aⱼ),
//! ```
//!
//! and the interval is X̄ ± t √(σ²/n).
//!
//! Source: Alexopoulos and Kelton (2017). Departure: k minimises AIC, where Fishman tests each order.

use super::{Standardized, Uncertainty};
use crate::kernel::dot;
use crate::procedure::shared::HISTORY;
use crate::procedure::shared::sample::{at_least, fixed};
use crate::procedure::{ProcedureKind, Sampling, Targets};
use crate::stats::levinson;

pub(crate) const KIND: ProcedureKind = ProcedureKind::new(
    "autoregressive",
    "The variance implied by a fitted autoregression",
    Targets::Mean,
    Sampling::Fixed,
    |parameters| {
        let max_order = parameters.count("max_order", 32, 0..=1000, "The highest order to try");
        fixed(parameters, move |series, range, goal| {
            at_least(&range, 20)?;
            let sample = Standardized::of(series, range.clone())?;
            let (variance, degrees) = fit(&sample.values, max_order.min(range.len() / 10));
            Uncertainty::unbatched(sample.standard_error(variance)?, degrees)
                .around_mean(series, range, goal)
        })
    },
)
.following(HISTORY, "The order is chosen by AIC, up to 32");

/// σ² and its degrees of freedom.
fn fit(centred: &[f64], max_order: usize) -> (f64, f64) {
    let n = centred.len() as f64;
    let mut covariances = vec![0.0; max_order + 1];
    // A stretch at a time, so that all lags read it from the cache.
    for (index, stretch) in centred.chunks(2048).enumerate() {
        for (lag, covariance) in covariances.iter_mut().enumerate() {
            *covariance += dot(stretch, centred.get(index * 2048 + lag..).unwrap_or_default()) / n;
        }
    }
    let fits = levinson(&covariances);
    let criterion =
        |order: &usize| n * libm::log(fits[*order].error_variance) + 2.0 * *order as f64;
    let order = (0..fits.len()).min_by(|a, b| criterion(a).total_cmp(&criterion(b))).unwrap_or(0);
    let polynomial = || std::iter::once(1.0).chain(fits[order].coefficients.iter().map(|phi| -phi));
    let sum: f64 = polynomial().sum();
    let tilt: f64 =
        polynomial().enumerate().map(|(j, a)| (order as f64 - 2.0 * j as f64) * a).sum();
    let degrees = if tilt > 0.0 { (n * sum / (2.0 * tilt)).clamp(1.0, n - 1.0) } else { n - 1.0 };
    (fits[order].error_variance / (sum * sum), degrees)
}
