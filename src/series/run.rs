//! A view of consecutive values in memory, with their weights if they have any.

use super::store::pieces;
use crate::base::Histograms;
use crate::kernel::{count_where, sum_from, sum_of};
use crate::stats::root_sum_of_squares;
use std::ops::Range;

/// A replication, or a block of one.
///
/// Its length is counted in *units*. A unit is one value, unless `starts` says otherwise: then it is
/// a slot of time or one histogram, and holds several.
#[derive(Clone, Copy)]
pub(crate) struct Run<'v> {
    pub values: &'v [f64],
    pub weights: Option<&'v [f64]>,
    /// With these, the mean is the sum of the values over the sum of the denominators.
    pub denominators: Option<&'v [f64]>,
    /// Where in the replication each unit starts, and then where the last one ends.
    pub starts: Option<&'v [usize]>,
    /// With these, each value is the mean of a bin, and has the weight of all that are in it.
    pub histograms: Option<&'v Histograms>,
    /// The values of the replication before these.
    offset: usize,
}

impl<'v> Run<'v> {
    pub fn new(values: &'v [f64]) -> Self {
        Self {
            values,
            weights: None,
            denominators: None,
            starts: None,
            histograms: None,
            offset: 0,
        }
    }

    pub fn with_columns(
        self,
        weights: Option<&'v [f64]>,
        denominators: Option<&'v [f64]>,
        starts: Option<&'v [usize]>,
    ) -> Self {
        Self { weights, denominators, starts, ..self }
    }

    /// The same units and weights with other values, such as a function of these.
    pub fn with_values(self, values: &'v [f64]) -> Self {
        Self { values, ..self }
    }

    pub fn with_histograms(self, histograms: Option<&'v Histograms>) -> Self {
        Self { histograms, ..self }
    }

    /// Those of each bin, if it has any.
    pub fn bounds(self) -> &'v [[f64; 2]] {
        self.histograms.map_or(&[], |about| &about.bounds[self.offset..][..self.values.len()])
    }

    /// The values that `runs` hold, or that their bins stand for.
    pub fn count_of(runs: &[Self]) -> usize {
        let count = |run: &Self| {
            let Some(about) = run.histograms else { return run.values.len() as f64 };
            let by_weight = || about.values_per_weight * run.weight();
            about.values_in_each().map_or_else(by_weight, |each| (each * run.len()) as f64)
        };
        runs.iter().map(count).sum::<f64>().round() as usize
    }

    /// The steps of the series in one unit. Only a block of a series that was seen whole has several.
    pub fn depth(self) -> usize {
        self.histograms.and_then(|about| about.block_size).unwrap_or(1)
    }

    /// A `warmup` in units, made up to twice as long if that passes the buckets which were cut for it.
    /// They are far too wide for the values after it, and a few of those would widen a quantile's limits.
    pub fn with_poor_buckets(self, warmup: usize) -> usize {
        let poor = self.histograms.map_or(0, |about| about.poorly_bucketed.div_ceil(self.depth()));
        if poor <= (2 * warmup).min(self.len() / 2) { poor.max(warmup) } else { warmup }
    }

    /// Whether each weight is a number of values.
    pub fn is_counted(self) -> bool {
        self.histograms.is_some_and(|about| about.values_per_weight == 1.0 && !about.is_weighted)
    }

    /// The number of units.
    pub fn len(self) -> usize {
        self.starts.map_or(self.values.len(), |starts| starts.len() - 1)
    }

    /// Whether every value counts alike.
    pub fn is_unweighted(self) -> bool {
        self.weights.is_none() && self.denominators.is_none()
    }

    #[inline]
    pub fn part(self, units: Range<usize>) -> Self {
        let place = |unit: usize| self.starts.map_or(unit, |starts| starts[unit] - self.offset);
        let (from, to) = (place(units.start), place(units.end));
        Self {
            values: &self.values[from..to],
            weights: self.weights.map(|weights| &weights[from..to]),
            denominators: self.denominators.map(|denominators| &denominators[from..to]),
            starts: self.starts.map(|starts| &starts[units.start..=units.end]),
            histograms: self.histograms,
            offset: self.offset + from,
        }
    }

    /// The whole periods that it holds.
    pub fn periods(self, period: f64) -> usize {
        ((self.len() as f64 + 0.5) / period) as usize
    }

    /// Its last `count` periods.
    pub fn last_periods(self, count: usize, period: f64) -> Self {
        let end = self.len();
        self.part(end.saturating_sub((count as f64 * period).round() as usize)..end)
    }

    /// Its last whole periods after the first `warmup` units.
    pub fn after(self, warmup: usize, period: f64) -> Self {
        self.last_periods(self.part(warmup.min(self.len())..self.len()).periods(period), period)
    }

    /// `count` blocks of whole periods, as nearly equal as can be.
    pub fn blocks(self, count: usize, period: f64) -> impl Iterator<Item = Self> + Clone {
        let (periods, divisor) = (self.periods(period), count.max(1));
        // Block i ends after ⌊periods × i / count⌋ periods. The remainder is carried, to spare a division.
        let (each, spare) = (periods / divisor, periods % divisor);
        let (mut passed, mut carried, mut start) = (0, 0, 0);
        (0..count).map(move |_| {
            let is_longer = carried + spare >= count;
            carried = carried + spare - if is_longer { count } else { 0 };
            passed += each + usize::from(is_longer);
            let end =
                if period == 1.0 { passed } else { (passed as f64 * period).round() as usize };
            let end = end.min(self.len());
            self.part(std::mem::replace(&mut start, end)..end)
        })
    }

    /// Each value with its weight.
    pub fn weighted(self) -> impl Iterator<Item = (f64, f64)> {
        let weight = move |at: usize| self.weights.map_or(1.0, |weights| weights[at]);
        self.values.iter().enumerate().map(move |(at, &x)| (x, weight(at)))
    }

    #[inline]
    pub fn weight(self) -> f64 {
        self.weights.map_or(self.values.len() as f64, |weights| weights.iter().sum())
    }

    /// The weight that is on values for which `holds` is true.
    pub fn weight_where(self, holds: impl Fn(f64) -> bool) -> f64 {
        match self.weights {
            None => count_where(self.values, holds) as f64,
            Some(_) => self.weighted().filter(|(x, _)| holds(*x)).map(|(_, weight)| weight).sum(),
        }
    }

    /// The weight above `level`, or below it. A bin that holds it counts in proportion: bins can get
    /// finer during a run, and counting each to one side would look like a slow change.
    pub fn weight_beyond(self, level: f64, is_above: bool) -> f64 {
        let is_beyond = |x: f64| if is_above { x > level } else { x < level };
        if self.bounds().is_empty() {
            return self.weight_where(is_beyond);
        }
        let part = |((x, weight), &[from, to]): ((f64, f64), &[f64; 2])| {
            let is_split = from < level && level < to && from.abs().max(to.abs()) < f64::MAX;
            let beyond = if is_above { to - level } else { level - from };
            weight * if is_split { beyond / (to - from) } else { f64::from(is_beyond(x)) }
        };
        self.weighted().zip(self.bounds()).map(part).sum()
    }

    /// D = Σw, or Σwy with denominators y.
    #[inline]
    pub fn denominator(self) -> f64 {
        match self.denominators {
            None => self.weight(),
            Some(all) => self.weighted().zip(all).map(|((_, weight), y)| weight * y).sum(),
        }
    }

    /// N − θD, where N = Σwx. It is summed term by term, so that a large offset costs no digits.
    #[inline]
    pub fn excess(self, theta: f64) -> f64 {
        if self.is_unweighted() {
            sum_from(theta, self.values)
        } else {
            self.weighted_excess(theta)
        }
    }

    fn weighted_excess(self, theta: f64) -> f64 {
        let denominator = |at: usize| self.denominators.map_or(1.0, |all| all[at]);
        self.weighted().enumerate().map(|(at, (x, w))| w * (x - theta * denominator(at))).sum()
    }

    /// √Σw(x − θy)².
    pub fn root_sum_of_squares(self, theta: f64) -> f64 {
        let squares =
            self.is_unweighted().then(|| sum_of(self.values, |x| (x - theta) * (x - theta)));
        if let Some(squares) = squares.filter(|squares| (1e-200..1e200).contains(squares)) {
            return squares.sqrt();
        }
        let term = |at: usize| {
            let deviation = self.values[at] - theta * self.denominators.map_or(1.0, |all| all[at]);
            self.weights.map_or(deviation, |weights| weights[at].sqrt() * deviation)
        };
        root_sum_of_squares((0..self.values.len()).map(term))
    }

    /// The values, cut where a [`Series`](super::Series) cuts them, so that both give the same bits.
    pub fn pieces(self) -> impl Iterator<Item = &'v [f64]> {
        let pieces = pieces(self.offset..self.offset + self.values.len());
        pieces.map(move |piece| &self.values[piece.start - self.offset..piece.end - self.offset])
    }

    /// The mean of the values alone.
    fn plain_mean(self) -> f64 {
        let origin = self.values[0];
        let sum = match self.values {
            [_] => return origin + 0.0,
            _ => self.pieces().fold(0.0, |sum, piece| sum + sum_from(origin, piece)),
        };
        origin + sum / self.values.len() as f64
    }

    pub fn denominator_of(runs: &[Self]) -> f64 {
        runs.iter().map(|run| run.denominator()).sum()
    }

    /// θ = ΣN/ΣD over all of `runs`.
    pub fn mean_of(runs: &[Self]) -> f64 {
        let mut plain = runs.iter().filter(|run| run.denominators.is_none());
        let origin = plain.find_map(|run| run.weighted().find(|(_, weight)| *weight > 0.0));
        let origin = origin.map_or(0.0, |(x, _)| x);
        origin + runs.iter().map(|run| run.excess(origin)).sum::<f64>() / Self::denominator_of(runs)
    }

    /// θ over the later half of each of `runs`, which a transient does not reach.
    pub fn later_mean_of(runs: &[Self]) -> f64 {
        let halves: Vec<Self> = runs.iter().map(|run| run.part(run.len() / 2..run.len())).collect();
        let later = Self::mean_of(&halves);
        if later.is_finite() { later } else { Self::mean_of(runs) }
    }

    /// What `then` makes of `blocks` with a `function` of each value in its place.
    pub fn mapped<T>(
        blocks: &[Self],
        function: impl Fn(f64) -> f64,
        then: impl FnOnce(&[Run]) -> T,
    ) -> T {
        let values: Vec<f64> =
            blocks.iter().flat_map(|block| block.values).map(|&x| function(x)).collect();
        let mut rest = &values[..];
        let own = |block: &Self| {
            block.with_values(rest.split_off(..block.values.len()).unwrap_or_default())
        };
        then(&blocks.iter().map(own).collect::<Vec<_>>())
    }

    /// θ + (Nᵢ − θDᵢ)/D̄ for each of `blocks`. An interval for the mean of these is one for θ.
    pub fn linearised(blocks: &[Self]) -> Vec<f64> {
        Self::linearised_about(blocks, || Self::mean_of(blocks))
    }

    /// The same about another θ. One that is far from a block's own mean turns that block's size
    /// into noise, which can hide a transient.
    pub fn linearised_about(blocks: &[Self], theta: impl FnOnce() -> f64) -> Vec<f64> {
        let length = blocks.first().map_or(0, |first| first.values.len());
        if length > 0 && blocks.iter().all(|b| b.is_unweighted() && b.values.len() == length) {
            return blocks.iter().map(|block| block.plain_mean()).collect();
        }
        let theta = theta();
        let usual = Self::denominator_of(blocks) / blocks.len() as f64;
        blocks.iter().map(|block| theta + block.excess(theta) / usual).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn blocks_of_a_ratio_average_to_the_ratio_of_the_sums() {
        let run = Run::new(&[1.0, 5.0, 0.0, 2.0, 4.0]).with_columns(
            Some(&[1.0, 1.0, 2.0, 1.0, 0.5]),
            Some(&[2.0, 0.0, 3.0, 4.0, 16.0]),
            Some(&[0, 2, 3, 5]),
        );
        let blocks: Vec<Run> = run.blocks(3, 1.0).collect();
        // N is 6, 0 and 4, and D is 2, 6 and 12, so θ = 1/2 and D̄ = 20/3.
        let expected = [5.0, -3.0, -2.0].map(|excess| 0.5 + excess / (20.0 / 3.0));
        assert_eq!(Run::linearised(&blocks), expected);
        assert_eq!(run.part(1..3).part(1..2).values, [2.0, 4.0]);
    }
}
