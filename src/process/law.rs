//! Ways to an exact distribution function, and from it to quantiles.

use super::Process;
use super::stepped::running_totals;
use crate::base::Target;
use crate::base::text::significant;
use crate::stats::{invert_increasing, normal_cdf, normal_quantile};
use std::f64::consts::PI;

pub(super) type Complex = num_complex::Complex<f64>;

/// P(X ≤ x) for X ≥ 0 with P(X > 0) = `positive`, from the Laplace transform of P(X > x).
///
/// This is the Euler algorithm of Abate and Whitt (1995). Its error is about 10⁻¹⁰.
pub(super) fn cdf_from_transform(x: f64, positive: f64, tail: impl Fn(Complex) -> Complex) -> f64 {
    const DAMPING: f64 = 23.0;
    const TERMS: usize = 60;
    const AVERAGED: usize = 16;
    if x < 1e-140 {
        return if x < 0.0 { 0.0 } else { 1.0 - positive };
    }
    let term = |k: usize| {
        let value = tail(Complex::new(0.5 * DAMPING / x, k as f64 * PI / x)).re;
        value * if k == 0 { 0.5 } else { 1.0 - 2.0 * (k % 2) as f64 }
    };
    let mut sums = running_totals((0..=TERMS + AVERAGED).map(term)).split_off(TERMS);
    while sums.len() > 1 {
        sums = sums.windows(2).map(|pair| 0.5 * (pair[0] + pair[1])).collect();
    }
    1.0 - (libm::exp(0.5 * DAMPING) / x * sums[0]).clamp(0.0, 1.0).min(positive)
}

/// The `p`-quantile of a process whose values are not negative. `scale` is a typical value.
pub(super) fn nonnegative_quantile(process: &dyn Process, p: f64, scale: f64) -> Option<f64> {
    let cdf = |x| process.cdf(x).unwrap_or(f64::NAN);
    // The allowance keeps the atom's own mass, as written in decimals, inside the atom.
    let atom = cdf(0.0);
    if p <= atom + 1e-12 && atom > 0.0 {
        return Some(0.0);
    }
    let mut ends = std::iter::successors(Some(scale), |end| Some(4.0 * end)).take(160);
    Some(invert_increasing(cdf, p, 0.0, ends.find(|&end| cdf(end) >= p)?))
}

/// Whether the `p`-quantile is a value that the process takes with a chance above zero.
pub(crate) fn is_on_atom(process: &dyn Process, p: f64) -> bool {
    let jump = |x: f64| Some(process.cdf(x)? - process.cdf(x.next_down())?);
    process.quantile(p).and_then(jump).is_some_and(|jump| jump > 1e-7)
}

/// The derivative of `cdf` at `x`, where it is smooth and rises. `span` is the law's rough width.
pub(super) fn slope(cdf: impl Fn(f64) -> Option<f64>, x: f64, span: f64) -> Option<f64> {
    let step = 2e-5 * span;
    let left = (cdf(x)? - cdf(x - step)?) / step;
    let right = (cdf(x + step)? - cdf(x)?) / step;
    ((left - right).abs() < 0.02 * (left + right)).then_some(0.5 * (left + right))
}

/// The objection to a quantile on an atom.
pub(super) fn objection_to_atom(process: &dyn Process, target: Target) -> Option<String> {
    let p = target.p().filter(|&p| is_on_atom(process, p))?;
    Some(format!(
        "it lies on an atom at {}, where the density that procedures assume does not exist; ask \
         for the mean, or a quantile outside any atom",
        significant(process.quantile(p)?, 6)
    ))
}

/// A mixture of normal distributions. A part with no spread is an atom.
pub(super) struct Mixture(pub Vec<Normal>);

#[derive(Clone, Copy)]
pub(super) struct Normal {
    pub weight: f64,
    pub mean: f64,
    pub sd: f64,
}

impl Mixture {
    pub fn mean(&self) -> f64 {
        self.0.iter().map(|part| part.weight * part.mean).sum()
    }

    pub fn cdf(&self, x: f64) -> f64 {
        let below = |&Normal { weight, mean, sd }| {
            weight * if sd > 0.0 { normal_cdf((x - mean) / sd) } else { f64::from(x >= mean) }
        };
        self.0.iter().map(below).sum()
    }

    pub fn quantile(&self, p: f64) -> f64 {
        let z = normal_quantile(p);
        let own = || self.0.iter().map(|part| part.mean + part.sd * z);
        let low = own().fold(f64::INFINITY, f64::min);
        let high = own().fold(f64::NEG_INFINITY, f64::max);
        if self.0.iter().any(|part| part.sd > 0.0) {
            return invert_increasing(|x| self.cdf(x), p, low, high);
        }
        let mut atoms = self.0.clone();
        atoms.sort_by(|a, b| a.mean.total_cmp(&b.mean));
        let totals = running_totals(atoms.iter().map(|atom| atom.weight));
        atoms.get(totals.partition_point(|&total| total < p - 1e-12)).map_or(high, |atom| atom.mean)
    }
}
