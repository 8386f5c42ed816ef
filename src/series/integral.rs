//! The running integral of a series, read as a path that is constant over each unit of time.

use super::Series;
use crate::base::{Batches, Stop};
use crate::kernel::{BLOCK, Extremes, sum_from};

/// Y(t), the integral up to `t` of the series less its first value, and the integral of Y.
///
/// Both are stored at the ends of blocks only, and are exact in between at the cost of reading
/// part of a block.
pub(crate) struct RunningIntegral {
    /// The first value. Taking it out keeps a large offset from costing digits.
    pub origin: f64,
    first: Vec<f64>,
    second: Option<Vec<f64>>,
    seen: Extremes,
}

/// The integrals over `values`, from a start at which Y is `first`.
fn second_integral(origin: f64, mut first: f64, values: &[f64]) -> f64 {
    values.iter().fold(0.0, |sum, x| {
        first += x - origin;
        sum + (first - 0.5 * (x - origin))
    })
}

impl RunningIntegral {
    pub fn new(series: &mut Series, with_second: bool) -> Result<Self, Stop> {
        let origin = series.values(0..1)?[0];
        let second = with_second.then(|| vec![0.0]);
        Ok(Self { origin, first: vec![0.0], second, seen: Extremes::EMPTY })
    }

    /// Covers the path up to `time`, and some way beyond if those values are at hand. Returns the
    /// time covered.
    pub fn extend(&mut self, series: &mut Series, time: f64) -> Result<f64, Stop> {
        series.store.check_interrupt()?;
        let needed = time.ceil() as usize;
        series.require(needed)?;
        let end = series.at_hand().min(needed + needed / 16 + BLOCK);
        let done = self.first.len() - 1;
        let blocks = &series.store.extremes()[done.min(end / BLOCK)..end.div_ceil(BLOCK)];
        self.seen = blocks.iter().fold(self.seen, |all, &block| all.join(block));
        series.will_allocate(end / BLOCK * 2 * size_of::<f64>())?;
        series.for_each_piece(done * BLOCK..end / BLOCK * BLOCK, |piece| {
            for block in piece.chunks_exact(BLOCK) {
                let first = self.first[self.first.len() - 1];
                if let Some(second) = &mut self.second {
                    second.push(
                        second[second.len() - 1] + second_integral(self.origin, first, block),
                    );
                }
                self.first.push(first + sum_from(self.origin, block));
            }
        })?;
        Ok(end as f64)
    }

    /// The mean of each batch, less the first value of the series.
    pub fn batch_means(&mut self, series: &mut Series, batches: Batches) -> Result<Vec<f64>, Stop> {
        self.extend(series, batches.end() as f64)?;
        let edges = (0..=batches.count)
            .map(|index| self.at(series, (batches.start + index * batches.size) as f64));
        let edges: Vec<f64> = edges.collect();
        Ok(edges.windows(2).map(|pair| (pair[1] - pair[0]) / batches.size as f64).collect())
    }

    /// The greatest value covered less the least.
    pub fn range(&self) -> f64 {
        self.seen.max - self.seen.min
    }

    /// The block of `time`, its whole values before `time`, and the part of the next value.
    fn locate<'s>(&self, series: &'s mut Series, time: f64) -> (usize, &'s [f64], f64, f64) {
        let whole = time as usize;
        let fraction = time.fract();
        let block = whole / BLOCK;
        let values = series.store.piece(block * BLOCK..whole + usize::from(fraction > 0.0));
        let (before, next) = values.split_at(whole % BLOCK);
        (block, before, fraction, next.first().map_or(0.0, |x| x - self.origin))
    }

    /// Y(time).
    pub fn at(&self, series: &mut Series, time: f64) -> f64 {
        let (block, before, fraction, next) = self.locate(series, time);
        self.first[block] + sum_from(self.origin, before) + fraction * next
    }

    /// The integral of Y up to `time`; NaN unless it was asked for at the start.
    pub fn second_at(&self, series: &mut Series, time: f64) -> f64 {
        let (block, before, fraction, next) = self.locate(series, time);
        let stored = self.second.as_ref().map_or(f64::NAN, |second| second[block]);
        let first = self.first[block] + sum_from(self.origin, before);
        stored
            + second_integral(self.origin, self.first[block], before)
            + fraction * (first + 0.5 * fraction * next)
    }

    /// Y(time) to within [`rough_error`](Self::rough_error), without reading any value. `None`
    /// in the last block.
    #[inline]
    pub fn roughly_at(&self, time: f64) -> Option<f64> {
        let blocks = time / BLOCK as f64;
        let index = blocks as usize;
        let from = self.first.get(index)?;
        let to = self.first.get(index + 1)?;
        Some(from + (to - from) * (blocks - index as f64))
    }

    pub fn rough_error(&self) -> f64 {
        self.range() * (BLOCK / 4) as f64
    }
}
