//! The values of all blocks as one distribution, from which a quantile's limits are read.

use crate::base::{Probability, Stop};
use crate::series::{Blocks, BracketCounts, Run};

/// The weight of one block on each side of a level, and at it.
#[derive(Clone, Copy, Default)]
pub(super) struct Split {
    pub below: f64,
    pub at: f64,
    pub above: f64,
    /// The number of values that equal the level.
    pub ties: usize,
}

/// The weights are scaled so that they add up to the number of values.
pub(super) trait Pool {
    fn count(&self) -> usize;

    /// The least value with at least `weight` at or below it.
    fn level(&mut self, weight: f64) -> Result<f64, Stop>;

    fn quantile(&mut self, p: Probability) -> Result<f64, Stop>;

    /// A split for each block.
    fn splits(&mut self, level: f64) -> Result<Vec<Split>, Stop>;

    /// The same, with a histogram's bin that holds `level` shared between the sides.
    fn smooth_splits(&mut self, level: f64) -> Result<Vec<Split>, Stop> {
        self.splits(level)
    }
}

/// The pool of `blocks` in memory.
pub(super) fn of<'b>(blocks: &'b [Run<'b>]) -> Box<dyn Pool + 'b> {
    if blocks.iter().all(|block| block.weights.is_none()) {
        return Box::new(Unweighted::new(blocks));
    }
    let mut sorted: Vec<(f64, f64)> = blocks
        .iter()
        .flat_map(|block| block.weighted())
        .filter(|(_, weight)| *weight > 0.0)
        .collect();
    sorted.sort_by(|a, b| a.0.total_cmp(&b.0));
    (1..sorted.len()).for_each(|at| sorted[at].1 += sorted[at - 1].1);
    let has_bins = blocks.iter().any(|block| block.histograms.is_some());
    let count = if has_bins { Run::count_of(blocks) } else { sorted.len() };
    Box::new(Weighted { blocks, sorted, count })
}

pub(super) struct Unweighted<B> {
    blocks: B,
    sizes: Vec<usize>,
    /// The counts near the estimate, and near the last level that was far from it.
    counts: Vec<BracketCounts>,
}

impl<B: Blocks> Unweighted<B> {
    pub fn new(blocks: B) -> Self {
        Self { sizes: blocks.sizes(), blocks, counts: Vec::new() }
    }
}

impl<B: Blocks> Pool for Unweighted<B> {
    fn count(&self) -> usize {
        self.sizes.iter().sum()
    }

    fn level(&mut self, weight: f64) -> Result<f64, Stop> {
        let rank = (weight.ceil() as usize).clamp(1, self.count());
        if let Some(level) = self.counts.iter_mut().find_map(|counts| counts.order_statistic(rank))
        {
            return Ok(level);
        }
        self.counts.truncate(1);
        let (counts, level) = BracketCounts::around(&mut self.blocks, rank)?;
        self.counts.push(counts);
        Ok(level)
    }

    fn quantile(&mut self, p: Probability) -> Result<f64, Stop> {
        self.level(p.rank(self.count()) as f64)
    }

    fn splits(&mut self, level: f64) -> Result<Vec<Split>, Stop> {
        let tallies = match self.counts.iter().find(|counts| counts.reaches(level)) {
            Some(counts) => counts.tallies(level),
            None => BracketCounts::at(&mut self.blocks, level)?.tallies(level),
        };
        let splits = tallies.iter().zip(&self.sizes).map(|(tally, size)| {
            let ties = tally.up_to - tally.below;
            Split {
                below: tally.below as f64,
                at: ties as f64,
                above: (size - tally.up_to) as f64,
                ties,
            }
        });
        Ok(splits.collect())
    }
}

struct Weighted<'b> {
    blocks: &'b [Run<'b>],
    /// The values in rising order, each with the weight up to and including it.
    sorted: Vec<(f64, f64)>,
    count: usize,
}

impl Weighted<'_> {
    fn total(&self) -> f64 {
        self.sorted[self.sorted.len() - 1].1
    }
}

impl Pool for Weighted<'_> {
    fn count(&self) -> usize {
        self.count
    }

    fn level(&mut self, weight: f64) -> Result<f64, Stop> {
        // Rounding must not lift a share that is met exactly to the next value.
        let wanted = weight / self.count() as f64 * self.total() * (1.0 - 1e-12);
        let at = self.sorted.partition_point(|(_, up_to)| *up_to < wanted);
        Ok(self.sorted[at.min(self.sorted.len() - 1)].0 + 0.0)
    }

    fn quantile(&mut self, p: Probability) -> Result<f64, Stop> {
        self.level(p.value() * self.count() as f64)
    }

    fn splits(&mut self, level: f64) -> Result<Vec<Split>, Stop> {
        let scale = self.count() as f64 / self.total();
        let split = |block: &Run| {
            let mut split = Split::default();
            for (x, weight) in block.weighted().filter(|(_, weight)| *weight > 0.0) {
                let Split { below, at, above, ties } = &mut split;
                *if x < level {
                    below
                } else if x > level {
                    above
                } else {
                    at
                } += scale * weight;
                let stands_for = block.histograms.map_or(1, |_| (scale * weight).ceil() as usize);
                *ties += if x == level { stands_for } else { 0 };
            }
            split
        };
        Ok(self.blocks.iter().map(split).collect())
    }

    fn smooth_splits(&mut self, level: f64) -> Result<Vec<Split>, Stop> {
        let scale = self.count() as f64 / self.total();
        let mut splits = self.splits(level)?;
        for (split, block) in
            splits.iter_mut().zip(self.blocks).filter(|(_, own)| own.histograms.is_some())
        {
            let all = split.below + split.at + split.above;
            [split.below, split.above] =
                [false, true].map(|side| scale * block.weight_beyond(level, side));
            split.at = (all - split.below - split.above).max(0.0);
        }
        Ok(splits)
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
        let repeated: Vec<f64> = copies.collect();
        let mut sorted = repeated.clone();
        sorted.sort_by(f64::total_cmp);
        let runs =
            [[Run::new(&repeated)], [Run::new(&values).with_columns(Some(&counts), None, None)]];
        for rank in [110, 14, 199, 111, 109, 1] {
            let p = Probability::new(rank as f64 / 200.0).unwrap();
            assert_eq!(
                runs.each_ref().map(|run| of(run).quantile(p).unwrap()),
                [sorted[rank - 1]; 2]
            );
        }
    }
}
