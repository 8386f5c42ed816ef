//! Overlapping batch quantiles (Wood and Schmeiser 1995).
//!
//! With ŷⱼ the quantiles of k evenly spaced windows, each a share β of the sample, the interval is
//!
//! ```text
//! ŷ ± c √(β / (k (1 − β)) · Σ (ŷⱼ − ŷ)²).
//! ```
//!
//! Departure: c is the exact quantile of the statistic's limit, and not one of Student's t.

use crate::base::Interval;
use crate::procedure::shared::sample::{at_least, fixed};
use crate::procedure::{ProcedureKind, Sampling, Targets};
use crate::series::QuantileRule::OrderStatistic;
use crate::stats::{invert_increasing, root_sum_of_squares};
use std::collections::HashMap;
use std::f64::consts::FRAC_PI_2;
use std::sync::{Mutex, PoisonError};

pub(crate) const KIND: ProcedureKind = ProcedureKind::new(
    "overlapping_batch_quantiles",
    "The sample quantile, with a variance from evenly spaced, overlapping windows",
    Targets::Quantiles,
    Sampling::Fixed,
    |parameters| {
        let fraction = parameters.number(
            "batch_fraction",
            0.1,
            0.01..=0.5,
            "β, a window's share of the sample",
        );
        let count = parameters.count("batches", 37, 2..=100, "k, the number of windows");
        let critical_values = Mutex::new(HashMap::new());
        fixed(parameters, move |series, range, goal| {
            at_least(&range, (2.0 / fraction).ceil() as usize)?;
            let p = goal.probability()?;
            let size = (fraction * range.len() as f64) as usize;
            let estimate = series.quantile(range.clone(), p, OrderStatistic)?;
            let mut deviations = Vec::new();
            for window in 0..count {
                let start = range.start + window * (range.len() - size) / (count - 1);
                deviations
                    .push(series.quantile(start..start + size, p, OrderStatistic)? - estimate);
            }
            let error = root_sum_of_squares(deviations.into_iter())
                * variance_factor(fraction, count).sqrt();
            let level = goal.confidence.level();
            let critical = *(critical_values.lock().unwrap_or_else(PoisonError::into_inner))
                .entry(level.to_bits())
                .or_insert_with(|| critical_value(fraction, count, level));
            Ok(Interval {
                batch_size: size,
                batches: count,
                ..Interval::symmetric(estimate, critical * error)
            })
        })
    },
)
.reconstructing(
    "Wood and Schmeiser (1995)",
    "37 windows of a tenth; exact limiting critical values",
);

fn variance_factor(fraction: f64, count: usize) -> f64 {
    fraction / (count as f64 * (1.0 - fraction))
}

/// The limit of the statistic is Z/√Q, with Q a quadratic form in normals that is independent of
/// Z. By Craig's formula P(|Z| > c√Q) is the average over a right angle of det(I + c²C/sin²)^(−½),
/// where C is the covariance of the form's terms.
fn critical_value(fraction: f64, count: usize, level: f64) -> f64 {
    const ANGLES: u32 = 48;
    let shift = (1.0 - fraction) / (count - 1) as f64;
    let covariance = |lag: usize| {
        let overlap = (fraction - lag as f64 * shift).max(0.0);
        (overlap / (fraction * fraction) - 1.0) * variance_factor(fraction, count)
    };
    let coverage = |critical: f64| {
        let miss = |angle: u32| {
            let ratio =
                critical / libm::sin((f64::from(angle) + 0.5) / f64::from(ANGLES) * FRAC_PI_2);
            let row: Vec<f64> = (0..count)
                .map(|lag| f64::from(lag == 0) + ratio * ratio * covariance(lag))
                .collect();
            inverse_root_determinant(&row)
        };
        1.0 - (0..ANGLES).map(miss).sum::<f64>() / f64::from(ANGLES)
    };
    libm::exp(invert_increasing(|x| coverage(libm::exp(x)), level, -10.0, 12.0))
}

/// det^(−½) of the symmetric Toeplitz matrix with this first row.
fn inverse_root_determinant(row: &[f64]) -> f64 {
    crate::stats::levinson(row).iter().map(|fit| 1.0 / fit.error_variance.sqrt()).product()
}

#[cfg(test)]
mod tests {
    #[test]
    fn critical_values_match_independent_ones() {
        let table = [
            (0.1, 10, [1.8331, 2.2622, 3.2498]),
            (0.1, 37, [1.7633, 2.1456, 2.9659]),
            (0.2, 17, [1.9054, 2.3702, 3.4422]),
            (0.25, 31, [1.9616, 2.4533, 3.5867]),
        ];
        for (fraction, count, expected) in table {
            for (level, expected) in [0.9, 0.95, 0.99].into_iter().zip(expected) {
                let ours = super::critical_value(fraction, count, level);
                assert!((ours - expected).abs() < 1e-4, "{fraction} {count} {level}: {ours}");
            }
        }
    }
}
