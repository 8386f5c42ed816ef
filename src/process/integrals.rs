//! Expectations from a process's quantile function Q: E g(X) = ∫ g(Q(Φ(z))) φ(z) dz.
//!
//! On the scale of the normal score z the integrand is smooth and dies fast, so a plain midpoint
//! rule is good to about six digits.

use super::Process;
use super::stepped::running_totals;
use crate::stats::{normal_cdf, normal_quantile};

const STEPS: usize = 8000;
/// The chance beyond this score, 10⁻¹¹, is as small as every process's Q is good for.
const FURTHEST: f64 = 6.7;

/// Values of the process up to its `p`-quantile, each with the chance that it stands for.
fn cells(process: &dyn Process, p: f64) -> Option<Vec<(f64, f64)>> {
    let end =
        if p >= 1.0 { FURTHEST } else { normal_quantile(p.max(1e-300)).clamp(-FURTHEST, FURTHEST) };
    let chance = |step: f64| normal_cdf(-FURTHEST + (end + FURTHEST) * step / STEPS as f64);
    let cell = |step: usize| {
        let (from, to) = (chance(step as f64), chance(step as f64 + 1.0));
        Some((process.quantile(0.5 * (from + to))?, to - from))
    };
    (0..STEPS).map(cell).collect()
}

/// E[g(X); X is at most its `p`-quantile].
pub(super) fn expectation_up_to(
    process: &dyn Process,
    p: f64,
    g: impl Fn(f64) -> f64,
) -> Option<f64> {
    Some(cells(process, p)?.into_iter().map(|(x, chance)| chance * g(x)).sum())
}

/// The mean above the `p`-quantile, or below it if `p` is under one half. The upper tail is taken
/// as the rest of the mean, since a heavy one reaches past any grid.
pub(crate) fn tail_mean(process: &dyn Process, p: f64) -> Option<f64> {
    let lower_part = expectation_up_to(process, p, |x| x)?;
    Some(if p < 0.5 { lower_part / p } else { (process.mean()? - lower_part) / (1.0 - p) })
}

/// The law of a process whose value x has the weight exp(tilt × x).
pub(super) struct Tilted {
    values: Vec<f64>,
    weights: Vec<f64>,
    /// The weight up to the middle of each cell.
    up_to: Vec<f64>,
}

impl Tilted {
    /// `None` if the weight lies so far out that the grid would miss some of it.
    pub fn new(process: &dyn Process, tilt: f64) -> Option<Self> {
        let centre = process.quantile(0.5)?;
        let weighted = cells(process, 1.0)?
            .into_iter()
            .map(|(x, chance)| (x, chance * libm::exp(tilt * (x - centre))));
        let (values, mut weights): (Vec<f64>, Vec<f64>) = weighted.unzip();
        let total: f64 = weights.iter().sum();
        weights.iter_mut().for_each(|weight| *weight /= total);
        let up_to = running_totals(weights.iter().copied())
            .iter()
            .zip(&weights)
            .map(|(all, own)| all - 0.5 * own)
            .collect();
        (weights[0].max(weights[STEPS - 1]) < 1e-7).then_some(Self { values, weights, up_to })
    }

    pub fn mean(&self) -> Option<f64> {
        Some(self.values.iter().zip(&self.weights).map(|(x, weight)| x * weight).sum())
    }

    pub fn quantile(&self, p: f64) -> Option<f64> {
        Some(interpolated(&self.up_to, &self.values, p))
    }

    pub fn cdf(&self, x: f64) -> Option<f64> {
        Some(interpolated(&self.values, &self.up_to, x))
    }
}

fn interpolated(from: &[f64], to: &[f64], at: f64) -> f64 {
    match from.partition_point(|x| *x <= at) {
        0 => to[0],
        STEPS => to[STEPS - 1],
        next => {
            to[next - 1]
                + (to[next] - to[next - 1]) * (at - from[next - 1]) / (from[next] - from[next - 1])
        }
    }
}
