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

impl Series<'_> {
    /// The signed areas, or `None` as soon as `suffices` says that those so far decide the matter.
    /// It sees them an eighth at a time, from none on, with zeros in place of the rest.
    pub(crate) fn signed_areas_unless(
        &mut self,
        batches: Batches,
        p: Probability,
        weight: Weight,
        mut suffices: impl FnMut(&mut Self, &[f64]) -> Result<bool, Stop>,
    ) -> Result<Option<Vec<f64>>, Stop> {
        let mut areas = vec![0.0; batches.count];
        let mut known = 0;
        while known < batches.count {
            if suffices(self, &areas)? {
                self.note("precision", batches, || {
                    format!("too long with only {known} of the areas: go on")
                });
                return Ok(None);
            }
            known = batches.count.min(known + batches.count.div_ceil(8));
            let first = Batches { count: known, ..batches };
            areas[..known].copy_from_slice(&self.signed_areas(first, p, weight)?);
        }
        Ok(Some(areas))
    }

    /// The signed area of each batch, for the `p`-quantile. Each has variance about σ².
    pub fn signed_areas(
        &mut self,
        batches: Batches,
        p: Probability,
        weight: Weight,
    ) -> Result<Vec<f64>, Stop> {
        let quantiles = self.batch_quantiles(batches, p, QuantileRule::OrderStatistic)?;
        if i32::try_from(batches.size).is_err() {
            return Err(Stop::OutOfMemory);
        }
        let ledger = self.store.ledger().clone();
        let size = batches.size as f64;
        let mut running_weights = Vec::new();
        let spread = typical_difference(&quantiles);
        self.remembered(Statistic::Area(weight), p, batches, |series, index| {
            let range = batches.batch(index);
            if weight != Weight::Constant && running_weights.is_empty() {
                series.will_allocate(batches.size * size_of::<f64>())?;
                running_weights.extend((0..batches.size).scan(0.0, |sum, k| {
                    *sum += weight.at(k as f64 / size) * k as f64;
                    Some(*sum)
                }));
            }
            let (values, extremes) = series.store.contiguous(range.clone())?;
            let batch = Batch { values, extremes, start: range.start };
            let reach = spread.map_or_else(
                || (batch.bounds().max - batch.bounds().min) / size.sqrt(),
                |spread| 0.75 * spread,
            );
            let walker = &mut series.order.walker;
            let walk = Walk::new(walker, &ledger, batch, p, quantiles[index], reach)?;
            let sum = match weight {
                Weight::Constant => 3f64.sqrt() * walk.sum(|k| (k * (k + 1)) as i64 as f64)?,
                _ => walk.sum(|k| running_weights[k])?,
            };
            Ok(sum / (size * size.sqrt()))
        })
    }
}

/// The median distance between successive `quantiles`, unless it is zero. That is about how far a
/// batch's quantile moves while half of its values are removed.
fn typical_difference(quantiles: &[f64]) -> Option<f64> {
    let mut distances: Vec<f64> = quantiles.array_windows().map(|[a, b]| (a - b).abs()).collect();
    distances.sort_unstable_by(f64::total_cmp);
    distances.get(distances.len() / 2).copied().filter(|&median| median > 0.0)
}
