//! The values of a batch that lie near its quantile, and on which side the others lie.

use super::runs;
use crate::kernel::{BLOCK, Bracket, Extremes, classify, vectorized};
use std::ops::Range;

/// A batch, with the extremes of the blocks of the whole series.
#[derive(Clone, Copy)]
pub(super) struct Batch<'a> {
    pub values: &'a [f64],
    pub extremes: &'a [Extremes],
    /// The index in the series of the batch's first value.
    pub start: usize,
}

/// A bit for each value of a block of the series. Bits outside the batch mean nothing.
#[derive(Clone, Copy)]
pub(super) struct Sides {
    pub below: u64,
    pub inside: u64,
}

#[derive(Default)]
pub(super) struct Band {
    /// The values inside the band, in order of time.
    pub values: Vec<f64>,
    /// How many values are below the band.
    pub below: usize,
    /// For each block that the batch touches.
    pub sides: Vec<Sides>,
    runs: Vec<Range<usize>>,
}

impl Band {
    /// Sets the first `length` values of `batch` against `bracket`.
    pub fn gather(&mut self, batch: Batch, length: usize, bracket: Bracket) {
        let range = batch.start..batch.start + length;
        let first_block = batch.start / BLOCK;
        let blocks = &batch.extremes[first_block..range.end.div_ceil(BLOCK)];
        self.below = runs::find(batch.extremes, range, bracket, &mut self.runs);
        self.values.clear();
        self.sides.clear();
        vectorized(
            #[inline(always)]
            || {
                let unread = |block: &Extremes| Sides {
                    below: if block.max < bracket.low { !0 } else { 0 },
                    inside: 0,
                };
                self.sides.extend(blocks.iter().map(unread));
                for (index, run) in self.runs.iter().enumerate() {
                    runs::look_ahead(batch.values, batch.start, &self.runs, index);
                    for block in run.start / BLOCK..run.end.div_ceil(BLOCK) {
                        let from = run.start.max(block * BLOCK);
                        let to = run.end.min((block + 1) * BLOCK);
                        let values = &batch.values[from - batch.start..to - batch.start];
                        let (below, mut inside) = classify(values, bracket);
                        self.sides[block - first_block] = Sides {
                            below: below << (from % BLOCK),
                            inside: inside << (from % BLOCK),
                        };
                        self.below += below.count_ones() as usize;
                        self.values.extend((0..inside.count_ones()).map(|_| {
                            let place = inside.trailing_zeros() as usize;
                            inside &= inside - 1;
                            values[place]
                        }));
                    }
                }
            },
        );
    }
}
