//! Consecutive values of one series, with their weights if they have any.

use crate::stats::mean;
use std::ops::Range;

#[derive(Clone, Copy)]
pub(super) struct Stretch<'v> {
    pub values: &'v [f64],
    pub weights: Option<&'v [f64]>,
}

impl Stretch<'_> {
    pub fn part(self, range: Range<usize>) -> Self {
        Self {
            values: &self.values[range.clone()],
            weights: self.weights.map(|weights| &weights[range]),
        }
    }

    /// The whole periods that it holds.
    pub fn periods(self, period: f64) -> usize {
        ((self.values.len() as f64 + 0.5) / period) as usize
    }

    /// Its last whole periods after the first `warmup` values.
    pub fn settled(self, warmup: usize, period: f64) -> Self {
        let end = self.values.len();
        let periods = self.part(warmup.min(end)..end).periods(period);
        self.part(end.saturating_sub((periods as f64 * period).round() as usize)..end)
    }

    /// `count` batches of whole periods, as nearly equal as can be.
    pub fn batches(self, count: usize, period: f64) -> Vec<Self> {
        let periods = self.periods(period);
        let edge = |index: usize| {
            (((periods * index / count) as f64 * period).round() as usize).min(self.values.len())
        };
        (0..count).map(|index| self.part(edge(index)..edge(index + 1))).collect()
    }

    pub fn weight(self) -> f64 {
        self.weights.map_or(self.values.len() as f64, |weights| weights.iter().sum())
    }

    pub fn mean(self) -> f64 {
        self.weights
            .map_or_else(|| mean(self.values), |weights| weighted_mean(self.values, weights))
    }

    /// The share of the weight that is on values for which `holds` is true.
    pub fn share(self, holds: impl Fn(f64) -> bool) -> f64 {
        let part = match self.weights {
            None => self.values.iter().filter(|&&x| holds(x)).count() as f64,
            Some(weights) => {
                self.values.iter().zip(weights).filter(|(x, _)| holds(**x)).map(|(_, w)| w).sum()
            }
        };
        part / self.weight()
    }
}

/// Σwx / Σw. A large common offset costs no accuracy.
pub(super) fn weighted_mean(values: &[f64], weights: &[f64]) -> f64 {
    let pairs = || values.iter().zip(weights).filter(|(_, weight)| **weight > 0.0);
    let origin = pairs().next().map_or(f64::NAN, |(x, _)| *x);
    origin + pairs().map(|(x, w)| (x - origin) * w).sum::<f64>() / weights.iter().sum::<f64>()
}

/// The values of some stretches, from which to take quantiles.
pub(super) enum Pool {
    /// With the index about which the first quantile partitioned them, to shorten later searches.
    Plain(Vec<f64>, Option<usize>),
    /// In rising order, each with the weight up to and including it.
    Weighted(Vec<(f64, f64)>),
}

impl Pool {
    /// The stretches must have some weight.
    pub fn of(stretches: &[Stretch]) -> Self {
        if stretches[0].weights.is_none() {
            return Self::Plain(
                stretches.iter().map(|s| s.values).collect::<Vec<_>>().concat(),
                None,
            );
        }
        let pairs = stretches.iter().flat_map(|s| s.values.iter().zip(s.weights.unwrap_or(&[])));
        let mut pairs: Vec<_> = pairs.map(|(&x, &w)| (x, w)).filter(|pair| pair.1 > 0.0).collect();
        pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
        (1..pairs.len()).for_each(|at| pairs[at].1 += pairs[at - 1].1);
        Self::Weighted(pairs)
    }

    /// The least value with a share `p` of the weight at or below it.
    pub fn quantile(&mut self, p: f64) -> f64 {
        // Rounding must not lift a product that is whole to the next rank.
        let p = p * (1.0 - 4.0 * f64::EPSILON);
        match self {
            Self::Plain(values, pivot) => {
                let rank = ((p * values.len() as f64).ceil() as usize).clamp(1, values.len());
                let side = match pivot.replace(pivot.unwrap_or(rank - 1)) {
                    None => 0..values.len(),
                    Some(pivot) if rank - 1 < pivot => 0..pivot,
                    Some(pivot) if rank - 1 > pivot => pivot + 1..values.len(),
                    Some(pivot) => return values[pivot],
                };
                *values[side.clone()]
                    .select_nth_unstable_by(rank - 1 - side.start, f64::total_cmp)
                    .1
            }
            Self::Weighted(pairs) => {
                let last = pairs.len() - 1;
                pairs[pairs.partition_point(|pair| pair.1 < p * pairs[last].1).min(last)].0
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quantiles_are_those_of_sorted_values_repeated_by_their_weights() {
        let values: Vec<f64> = (0..100).map(|i| f64::from(i * 37 % 101)).collect();
        let counts: Vec<f64> = (0..100).map(|i| f64::from(i % 5)).collect();
        let copies = values.iter().zip(&counts).flat_map(|(&x, &count)| vec![x; count as usize]);
        let mut repeated: Vec<f64> = copies.collect();
        let mut plain = Pool::of(&[Stretch { values: &repeated, weights: None }]);
        let mut weighted = Pool::of(&[Stretch { values: &values, weights: Some(&counts) }]);
        repeated.sort_by(f64::total_cmp);
        for rank in [110, 14, 199, 110, 111, 109, 1, 200] {
            let p = rank as f64 / 200.0;
            assert_eq!([plain.quantile(p), weighted.quantile(p)], [repeated[rank - 1]; 2]);
        }
    }
}
