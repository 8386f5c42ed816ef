//! The variance of a mean of correlated block values.

use super::constants::Constants;
use super::spread::Spread;
use crate::kernel::dot;

/// Geyer's (1992) initial positive sequence: S = γ₀ + 2γ₁ + 2Σ(γₖ + γₖ₊₁) over k = 2, 4, …,
/// for as long as the pairs are positive.
pub(super) struct LongRun {
    /// S.
    pub sum: f64,
    /// κ, the skewness of the mean of the blocks.
    skewness: f64,
    /// The first lag that is not in S.
    reach: usize,
    blocks: f64,
}

impl LongRun {
    /// `centred` has a mean of zero, and at least four values.
    pub fn of(centred: &[f64], constants: &Constants) -> Self {
        let blocks = centred.len() as f64;
        let covariance = |lag: usize| dot(centred, &centred[lag..]) / blocks;
        let mut sum = covariance(0) + 2.0 * covariance(1);
        let mut reach = 2;
        while reach + 1 < centred.len() / 2 {
            let pair = covariance(reach) + covariance(reach + 1);
            if pair <= 0.0 {
                break;
            }
            sum += 2.0 * pair;
            reach += 2;
        }
        let sum = sum.max(constants.variance_floor * covariance(0));
        let third_moment = third_moment(centred, reach.min(constants.skew_reach));
        let skewness = if sum > 0.0 { third_moment / (sum * (sum * blocks).sqrt()) } else { 0.0 };
        Self { sum, skewness, reach, blocks }
    }

    pub fn spread(&self, constants: &Constants) -> Spread {
        // w, the number of lags in S on both sides.
        let width = (2 * self.reach - 1) as f64;
        let most = constants.max_skew_lean;
        Spread {
            // Centring takes about one variance of the mean from each of the w lags.
            variance: self.sum / (self.blocks - width),
            skewness: self.skewness,
            lean: (constants.skew_lean * self.skewness).clamp(-most, most),
            shortfall: width / self.blocks / constants.max_width,
            degrees: self.blocks / width,
            caution: 0.0,
            cautious_degrees: f64::INFINITY,
            apart: 0.0,
        }
    }
}

/// The mean of cᵢaᵢ², where aᵢ sums the blocks that are fewer than `reach` from block i.
fn third_moment(centred: &[f64], reach: usize) -> f64 {
    let mut totals = vec![0.0; centred.len() + 1];
    centred.iter().enumerate().for_each(|(at, c)| totals[at + 1] = totals[at] + c);
    let term = |(at, c): (usize, &f64)| {
        let near = totals[centred.len().min(at + reach)] - totals[(at + 1).saturating_sub(reach)];
        c * near * near
    };
    centred.iter().enumerate().map(term).sum::<f64>() / centred.len() as f64
}
