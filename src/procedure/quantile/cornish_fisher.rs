//! Quantiles from four moments (Bekki et al. 2010).
//!
//! With z the normal p-quantile, g₁ the skewness and g₂ the excess kurtosis, a batch's estimate is
//!
//! ```text
//! X̄ + S (z + (z² − 1) g₁/6 + (z³ − 3z) g₂/24 − (2z³ − 5z) g₁²/36).
//! ```
//!
//! Source: Alexopoulos and Kelton (2017). The t interval over the batches is ours.

use crate::base::Stop;
use crate::procedure::shared::sample::{fixed, read_batches, split};
use crate::procedure::shared::{HISTORY, interval_over};
use crate::procedure::{ProcedureKind, Sampling, Targets};
use crate::stats::{mean, normal_quantile, root_sum_of_squares};

pub(crate) const KIND: ProcedureKind = ProcedureKind::new(
    "cornish_fisher",
    "A t interval over the batches' Cornish-Fisher expansions; biased unless they are near normal",
    Targets::Quantiles,
    Sampling::Fixed,
    |parameters| {
        let count = read_batches(parameters, 10);
        fixed(parameters, move |series, range, goal| {
            let z = normal_quantile(goal.probability()?.value());
            let batches = split(&range, count, 4)?;
            let estimate = |index| Ok(expansion(series.values(batches.batch(index))?, z));
            let estimates = (0..count).map(estimate).collect::<Result<Vec<_>, Stop>>()?;
            Ok(interval_over(&estimates, goal).on_batches(batches))
        })
    },
)
.following(HISTORY, "10 batches and the interval over them");

fn expansion(values: &[f64], z: f64) -> f64 {
    let count = values.len() as f64;
    let centre = mean(values);
    let sd = root_sum_of_squares(values.iter().map(|x| x - centre)) / count.sqrt();
    if sd == 0.0 {
        return centre;
    }
    let (third, fourth) = values
        .iter()
        .map(|x| (x - centre) / sd)
        .fold((0.0, 0.0), |sums, d| (sums.0 + d * d * d, sums.1 + d * d * d * d));
    let skewness = third / count;
    let kurtosis = fourth / count - 3.0;
    let square = z * z;
    let shape = (square - 1.0) * skewness / 6.0 + z * (square - 3.0) * kurtosis / 24.0
        - z * (2.0 * square - 5.0) * skewness * skewness / 36.0;
    centre + sd * (z + shape)
}

#[cfg(test)]
mod tests {
    /// A Bernoulli(¼) sample has skewness 2/√3 and excess kurtosis −2/3.
    #[test]
    fn the_expansion_matches_one_by_hand() {
        let by_hand = 0.25 + 3f64.sqrt() / 4.0 * (2.0 + 1.0 / 3f64.sqrt() - 1.0 / 18.0 - 2.0 / 9.0);
        assert!((super::expansion(&[0.0, 0.0, 1.0, 0.0], 2.0) - by_hand).abs() < 1e-14);
    }
}
