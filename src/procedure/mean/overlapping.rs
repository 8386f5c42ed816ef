//! Overlapping batch means (Meketon and Schmeiser 1984).
//!
//! With X̄ᵢ the mean of the m values from the i-th on,
//!
//! ```text
//! σ² = n m / ((n − m + 1)(n − m)) · Σ (X̄ᵢ − X̄)²,
//! ```
//!
//! and the interval is X̄ ± t √(σ²/n), with about 1.5 (n/m − 1) degrees of freedom.
//!
//! Source: Alexopoulos and Kelton (2017).

use super::{Standardized, Uncertainty};
use crate::procedure::shared::HISTORY;
use crate::procedure::shared::sample::{fixed, read_batches, split};
use crate::procedure::{ProcedureKind, Sampling, Targets};

pub(crate) const KIND: ProcedureKind = ProcedureKind::new(
    "overlapping_batch_means",
    "A variance from the means of every window of one batch's length",
    Targets::Mean,
    Sampling::Fixed,
    |parameters| {
        let count = read_batches(parameters, 20);
        fixed(parameters, move |series, range, goal| {
            let batches = split(&range, count, 1)?;
            let sample = Standardized::of(series, range.clone())?;
            let error = sample.standard_error(variance_parameter(&sample.values, batches.size))?;
            // Schmeiser's (1986) degrees of freedom.
            let b = range.len() as f64 / batches.size as f64;
            let degrees = 1.5 * (b - 1.0) * (1.0 + libm::pow(b - 1.0, -0.5 - 0.6 * b));
            Uncertainty::batched(error, degrees, batches).around_mean(series, range, goal)
        })
    },
)
.following(HISTORY, "Windows of a twentieth of the sample");

/// The estimate of σ² from `centred` values, with windows of `size`.
pub(super) fn variance_parameter(centred: &[f64], size: usize) -> f64 {
    let mut sum: f64 = centred[..size].iter().sum();
    let mut squares = sum * sum;
    for (leaving, entering) in centred.iter().zip(&centred[size..]) {
        sum += entering - leaving;
        squares += sum * sum;
    }
    let n = centred.len() as f64;
    let m = size as f64;
    squares * n / (m * (n - m + 1.0) * (n - m))
}
