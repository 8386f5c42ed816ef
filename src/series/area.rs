//! Signed areas under the standardized time series of a batch's quantile.
//!
//! With q(k) the quantile of the first k of m values, the area is m^(−3/2) Σ w(k/m) k (q(m) − q(k)).
//! Summing by parts gives Σ W(k) (q(k+1) − q(k)), with W the running sum of w(k/m) k, taken from
//! k = m − 1 down. Steps that leave the quantile alone add exactly zero, so they can be skipped
//! without changing a bit.

use super::band::Batch;
use super::order::Statistic;
use super::walk::Walk;
use super::{QuantileRule, Series, Weight};
use crate::base::{Batches, Probability, Stop};
use std::cmp::Reverse;

impl Series<'_> {
    /// The signed area of each batch, for the `p`-quantile. Each has variance about σ².
    pub fn signed_areas(
        &mut self,
        batches: Batches,
        p: Probability,
        weight: Weight,
    ) -> Result<Vec<f64>, Stop> {
        let mut finder = AreaFinder::new(self, batches, p, weight)?;
        self.remembered(Statistic::Area(weight), p, batches, |series, index| {
            finder.area(series, index)
        })
    }

    /// The signed areas, or `None` as soon as `suffices` says that those so far decide the matter.
    ///
    /// It sees them a sixteenth at a time, from none on, with zeros in place of the rest. Those
    /// that look largest come first: the largest quarter has about 70% of the sum of squares.
    pub(crate) fn signed_areas_unless(
        &mut self,
        batches: Batches,
        p: Probability,
        weight: Weight,
        mut suffices: impl FnMut(&mut Self, &[f64]) -> Result<bool, Stop>,
    ) -> Result<Option<Vec<f64>>, Stop> {
        let mut finder = AreaFinder::new(self, batches, p, weight)?;
        let mut order: Vec<usize> = (0..batches.count).collect();
        order.sort_by_cached_key(|&index| {
            Reverse(imbalance(self.store.sample(batches.batch(index)), finder.quantiles[index]))
        });
        let mut areas = vec![0.0; batches.count];
        let mut known = 0;
        for next in order.chunks(batches.count.div_ceil(16)) {
            if suffices(self, &areas)? {
                self.note("precision", batches, || {
                    format!("too long with only {known} of the areas: go on")
                });
                return Ok(None);
            }
            let area = |series: &mut Self, index| finder.area(series, index);
            let found = self.remembered_at(
                Statistic::Area(weight),
                p,
                batches,
                next.iter().copied(),
                area,
            )?;
            for (&index, area) in next.iter().zip(found) {
                areas[index] = area;
            }
            known += next.len();
        }
        Ok(Some(areas))
    }
}

/// What the areas of a row of batches have in common.
struct AreaFinder {
    batches: Batches,
    p: Probability,
    weight: Weight,
    quantiles: Vec<f64>,
    typical_difference: Option<f64>,
    /// W, once it is needed. The constant weight has it in closed form.
    running_weights: Vec<f64>,
}

impl AreaFinder {
    fn new(
        series: &mut Series,
        batches: Batches,
        p: Probability,
        weight: Weight,
    ) -> Result<Self, Stop> {
        let quantiles = series.batch_quantiles(batches, p, QuantileRule::OrderStatistic)?;
        if i32::try_from(batches.size).is_err() {
            return Err(Stop::OutOfMemory);
        }
        let typical_difference = typical_difference(&quantiles);
        Ok(Self { batches, p, weight, quantiles, typical_difference, running_weights: Vec::new() })
    }

    fn area(&mut self, series: &mut Series, index: usize) -> Result<f64, Stop> {
        let Self { batches, p, weight, .. } = *self;
        let size = batches.size as f64;
        if weight != Weight::Constant && self.running_weights.is_empty() {
            series.will_allocate(batches.size * size_of::<f64>())?;
            self.running_weights.extend((0..batches.size).scan(0.0, |sum, k| {
                *sum += weight.at(k as f64 / size) * k as f64;
                Some(*sum)
            }));
        }
        let budget = series.store.budget().clone();
        let range = batches.batch(index);
        let (values, extremes) = series.store.contiguous(range.clone())?;
        let batch = Batch { values, extremes, start: range.start };
        let reach = self.typical_difference.map_or_else(
            || (batch.bounds().max - batch.bounds().min) / size.sqrt(),
            |difference| 0.75 * difference,
        );
        let walker = &mut series.order.walker;
        let walk = Walk::new(walker, &budget, batch, p, self.quantiles[index], reach)?;
        let running_weights = &self.running_weights[..];
        let sum = match weight {
            Weight::Constant => 3f64.sqrt() * walk.sum(|k| (k * (k + 1)) as i64 as f64)?,
            _ => walk.sum(|k| running_weights[k])?,
        };
        Ok(sum / (size * size.sqrt()))
    }
}

/// How far towards one end of `sample` its values above `quantile` lie. By Bahadur's
/// representation, the size of the area with a constant weight is roughly proportional to it.
fn imbalance(sample: &[f64], quantile: f64) -> u64 {
    let offsets = (1 - sample.len() as i64..).step_by(2);
    let moments = sample.iter().zip(offsets).map(|(&x, offset)| i64::from(x > quantile) * offset);
    moments.sum::<i64>().unsigned_abs()
}

/// The median distance between successive `quantiles`, unless it is zero. That is about how far a
/// batch's quantile moves while half of its values are removed.
fn typical_difference(quantiles: &[f64]) -> Option<f64> {
    let mut distances: Vec<f64> = quantiles.array_windows().map(|[a, b]| (a - b).abs()).collect();
    distances.sort_unstable_by(f64::total_cmp);
    distances.get(distances.len() / 2).copied().filter(|&median| median > 0.0)
}
