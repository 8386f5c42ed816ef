//! Ways to get more from each batch's standardized time series than one [`Estimator`] does.
//!
//! - Orthonormal (Foley and Goldsman 1999): average the area estimators with the weights
//!   √8 πj cos(2πjt), j = 1…K. They are independent in the limit, so ν = Kb.
//! - Folded (Antonini and others, 2009): with D⁰ the bridge, joined by straight lines, and
//!   Dʳ(t) = Dʳ⁻¹(t/2) − Dʳ⁻¹(1 − t/2), average the area estimators of D⁰…Dᴷ. ν = (K + 1)b.
//! - Jackknifed (Dingeç and others, 2015): 2V(b batches of m) − V(2b batches of m/2), which has no
//!   bias of order 1/m. Its variance is 8σ⁴/b for areas and 2.8σ⁴/b for Cramér-von Mises.
//!
//! The last two are reconstructions.

use super::sts_estimators::{Estimator, filter_of_bridge, mean_square};
use crate::series::Weight;

#[derive(Clone, Copy)]
pub(super) enum Variant {
    Batched(Estimator),
    Overlapping(Estimator),
    Orthonormal {
        orders: u8,
    },
    Folded {
        weight: Weight,
        folds: usize,
    },
    /// Of an estimator with the constant weight.
    Jackknifed(Estimator),
}

impl Variant {
    /// Shorter batches cannot resolve the weights, and would give too small an estimate.
    pub fn least_batch_size(self) -> usize {
        match self {
            Self::Batched(_) | Self::Overlapping(_) => 4,
            Self::Orthonormal { orders } => 8 * usize::from(orders),
            Self::Folded { folds, .. } => 4 << folds,
            Self::Jackknifed(_) => 8,
        }
    }

    /// σ² and its degrees of freedom, from `count` batches of `size` at the end of `values`.
    pub fn estimate(self, values: &[f64], size: usize, count: usize) -> (f64, f64) {
        let batched = &values[values.len() - size * count..];
        let b = count as f64;
        match self {
            Self::Batched(estimator) => {
                (estimator.batched(batched, size), estimator.degrees(b, false))
            }
            Self::Overlapping(estimator) => {
                (estimator.overlapping(values, size), estimator.degrees(b, true))
            }
            Self::Orthonormal { orders } => {
                let of_order = |j| Estimator::Area(Weight::Cosine(j)).batched(batched, size);
                let terms = f64::from(orders);
                ((1..=orders).map(of_order).sum::<f64>() / terms, terms * b)
            }
            Self::Folded { weight, folds } => {
                let of_level = |level| mean_square(batched, &folded_filter(weight, level, size));
                let terms = (folds + 1) as f64;
                ((0..=folds).map(of_level).sum::<f64>() / terms, terms * b)
            }
            Self::Jackknifed(estimator) => match jackknifed(estimator, batched, size) {
                variance if variance > 0.0 => (variance, 2.0 * b / jackknife_variance(estimator)),
                _ => Self::Batched(estimator).estimate(values, size, count),
            },
        }
    }
}

/// For an even `size`. It may be negative.
pub(super) fn jackknifed(estimator: Estimator, values: &[f64], size: usize) -> f64 {
    2.0 * estimator.batched(values, size) - estimator.batched(values, size / 2)
}

/// The limiting variance from one batch, in units of σ⁴.
pub(super) fn jackknife_variance(estimator: Estimator) -> f64 {
    match estimator {
        Estimator::Area(_) => 8.0,
        Estimator::CramerVonMises { .. } => 2.8,
    }
}

/// The coefficients whose dot product with a batch is the signed area of its bridge, folded
/// `level` times.
pub(super) fn folded_filter(weight: Weight, level: usize, size: usize) -> Vec<f64> {
    let m = size as f64;
    let mut on_bridge = vec![0.0; size + 1];
    for k in 1..=size {
        unfold(&mut on_bridge, level, k as f64, weight.at(k as f64 / m) / (m * m.sqrt()));
    }
    // D₀ is zero.
    on_bridge.remove(0);
    filter_of_bridge(on_bridge)
}

/// Adds `amount` × Dʳ(`place`/m) to the weights of D₀…Dₘ.
fn unfold(on_bridge: &mut [f64], level: usize, place: f64, amount: f64) {
    if level == 0 {
        on_bridge[place as usize] += amount * (1.0 - place.fract());
        on_bridge[place.ceil() as usize] += amount * place.fract();
    } else {
        let m = (on_bridge.len() - 1) as f64;
        unfold(on_bridge, level - 1, 0.5 * place, amount);
        unfold(on_bridge, level - 1, m - 0.5 * place, -amount);
    }
}
