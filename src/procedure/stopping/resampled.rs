//! The distribution of a resample's quantile over the order statistics of the sample.

use crate::base::Probability;
use crate::stats::root_sum_of_squares;
use std::ops::RangeInclusive;

/// The order statistics near the quantile, and the chance that a resample's quantile is each.
pub(super) struct Resampled<'a> {
    values: &'a [f64],
    weights: Vec<f64>,
    /// From the resample's standard deviation to the standard error of the sample's quantile.
    factor: f64,
}

/// Gauss and Legendre's three places in [0, 1], with their weights.
const QUADRATURE: [(f64, f64); 3] =
    [(0.1127016653792583, 5.0), (0.5, 8.0), (0.8872983346207417, 5.0)];

/// The ranks, from 1, outside which the chances are lost in rounding.
fn likely_ranks(count: usize, p: Probability) -> RangeInclusive<usize> {
    let reach = (8.0 * (count as f64 * p.value() * (1.0 - p.value())).sqrt()) as usize + 30;
    let rank = p.rank(count);
    rank.saturating_sub(reach).max(1)..=count.min(rank + reach)
}

impl<'a> Resampled<'a> {
    fn new(sorted: &'a [f64], first_rank: usize, mut weights: Vec<f64>, factor: f64) -> Self {
        let total: f64 = weights.iter().sum();
        weights.iter_mut().for_each(|weight| *weight /= total);
        Self { values: &sorted[first_rank - 1..][..weights.len()], weights, factor }
    }

    /// n values drawn with replacement. With r = ⌈np⌉, rank j has the mass of Beta(r, n − r + 1)
    /// between (j − 1)/n and j/n. Quadrature gives it far faster than the distribution function.
    pub fn bootstrap(sorted: &'a [f64], p: Probability) -> Self {
        let n = sorted.len() as f64;
        let r = p.rank(sorted.len()) as f64;
        // Relative to a place near the mode, so that nothing overflows.
        let middle = r - 0.5;
        let density = |place: f64| {
            let below = (r - 1.0) * libm::log(place / middle);
            let above = (n - r) * libm::log((n - place) / (n - middle));
            libm::exp(below + above)
        };
        let mass = |rank: usize| {
            QUADRATURE.iter().map(|(back, weight)| weight * density(rank as f64 - back)).sum()
        };
        let ranks = likely_ranks(sorted.len(), p);
        Self::new(sorted, *ranks.start(), ranks.map(mass).collect(), 1.0)
    }

    /// s = n − d values drawn without replacement, d = ⌊n/2⌋. With r = ⌈sp⌉, rank j has chance
    /// C(j − 1, r − 1) C(n − j, s − r) / C(n, s).
    pub fn jackknife(sorted: &'a [f64], p: Probability) -> Self {
        let count = sorted.len();
        let deleted = count / 2;
        let kept = count - deleted;
        let rank = p.rank(kept);
        let likely = likely_ranks(count, p);
        let first = rank.max(*likely.start());
        let last = (rank + deleted).min(*likely.end());
        let mut weights = vec![1.0];
        for j in first..last {
            let below = j as f64 / (j + 1 - rank) as f64;
            let above = (rank + deleted - j) as f64 / (count - j) as f64;
            weights.push(weights[j - first] * below * above);
        }
        Self::new(sorted, first, weights, (kept as f64 / deleted as f64).sqrt())
    }

    fn chances(&self) -> impl Iterator<Item = (f64, f64)> + Clone {
        self.values.iter().copied().zip(self.weights.iter().copied())
    }

    pub fn standard_error(&self) -> f64 {
        let origin = self.values[self.values.len() / 2];
        let shift: f64 = self.chances().map(|(x, weight)| weight * (x - origin)).sum();
        let deviations = self.chances().map(|(x, weight)| weight.sqrt() * (x - origin - shift));
        self.factor * root_sum_of_squares(deviations)
    }

    /// The least distance from `centre` within which the values weigh at least `level`.
    pub fn radius(&self, centre: f64, level: f64) -> f64 {
        let mut by_distance: Vec<_> =
            self.chances().map(|(x, weight)| ((x - centre).abs(), weight)).collect();
        by_distance.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut held = 0.0;
        let mut radius = 0.0;
        for (distance, weight) in by_distance {
            if held >= level {
                break;
            }
            held += weight;
            radius = distance;
        }
        radius
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::stats::beta_cdf;

    #[test]
    fn the_median_of_five_has_its_exact_variances() {
        let sorted = [1.0, 2.0, 4.0, 8.0, 16.0];
        let median = Probability::new(0.5).unwrap();
        let bootstrap = Resampled::bootstrap(&sorted, median);
        assert!((bootstrap.standard_error().powi(2) - 12.9698942976).abs() < 1e-10);
        let jackknife = Resampled::jackknife(&sorted, median);
        assert!((jackknife.standard_error().powi(2) - 8.46).abs() < 1e-10);
        // The weights are 0.05792, 0.25952, 0.36512, 0.25952 and 0.05792.
        assert_eq!(
            [0.3, 0.6, 0.9, 0.95].map(|level| bootstrap.radius(4.0, level)),
            [0.0, 2.0, 4.0, 12.0]
        );
    }

    #[test]
    fn the_weights_are_those_of_the_formulas() {
        let log_choose = |n: usize, k: usize| {
            let log_factorial = |n: usize| libm::lgamma(n as f64 + 1.0);
            log_factorial(n) - log_factorial(k) - log_factorial(n - k)
        };
        for (count, p) in [(100, 0.9), (101, 0.1), (1000, 0.01), (3457, 0.9), (20_000, 0.5)] {
            let ranks: Vec<f64> = (1..=count).map(|rank| rank as f64).collect();
            let p = Probability::new(p).unwrap();
            let n = count as f64;
            let r = p.rank(count) as f64;
            let cdf = |j: f64| beta_cdf(j / n, r, n - r + 1.0);
            for (j, weight) in Resampled::bootstrap(&ranks, p).chances() {
                assert!((weight - (cdf(j) - cdf(j - 1.0))).abs() < 1e-7, "{count}, {j}");
            }
            let kept = count - count / 2;
            let rank = p.rank(kept);
            for (j, weight) in Resampled::jackknife(&ranks, p).chances() {
                let j = j as usize;
                let ways = log_choose(j - 1, rank - 1) + log_choose(count - j, kept - rank);
                assert!((weight - libm::exp(ways - log_choose(count, kept))).abs() < 1e-9);
            }
        }
    }
}
