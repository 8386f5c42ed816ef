//! The values of a path that lie near one quantile, in order of time.
//!
//! A sequential procedure selects the same quantile under dozens of batch sizes. After one pass
//! has set aside the values near it, each batch is a slice of these and two counts.

use super::store::Store;
use crate::kernel::{BLOCK, Bracket, Collector};
use std::ops::Range;

/// Counts are kept at multiples of this. The ends of a batch beyond them are read from the path.
const STRIDE: usize = 512;

pub(super) struct Sieve {
    pub bracket: Bracket,
    kept: Collector,
    /// At each multiple of the stride, how many values so far were below and inside the bracket.
    marks: Vec<(usize, usize)>,
}

impl Default for Sieve {
    fn default() -> Self {
        Self { bracket: Bracket { low: 0.0, high: 0.0 }, kept: Collector::default(), marks: Vec::new() }
    }
}

impl Sieve {
    /// The least batch size that is worth it.
    pub const LEAST_BATCH: usize = 8 * STRIDE;

    /// Starts again with `wanted`, unless the present bracket is about as good.
    pub fn fit(&mut self, wanted: Bracket) {
        let (old, width) = (self.bracket, wanted.high - wanted.low);
        let overlap = old.high.min(wanted.high) - old.low.max(wanted.low);
        if self.marks.is_empty() || overlap < 0.6 * width || old.high - old.low > 3.0 * width {
            self.clear();
            self.bracket = wanted;
            self.marks.push((0, 0));
        }
    }

    pub fn clear(&mut self) {
        self.kept.clear();
        self.marks.clear();
    }

    /// The values of `range` inside the bracket, apart from those near its ends. `ends` gets
    /// those, and the count of all below. `None` if the sieve is unset or out of memory.
    pub fn slice(&mut self, store: &mut Store, range: Range<usize>, ends: &mut Collector) -> Option<&[f64]> {
        let (first, last) = (range.start.div_ceil(STRIDE), range.end / STRIDE);
        if self.marks.is_empty() || range.len() < Self::LEAST_BATCH {
            return None;
        }
        while self.marks.len() <= last {
            let before = self.bytes();
            if !store.has_spare_memory() {
                return None;
            }
            self.extend(store, last.min(self.marks.len() + 255));
            store.spend_spare_memory(self.bytes() - before);
        }
        ends.clear();
        store.collect(range.start..first * STRIDE, self.bracket, ends);
        store.collect(last * STRIDE..range.end, self.bracket, ends);
        let (from, to) = (self.marks[first], self.marks[last]);
        ends.below += to.0 - from.0;
        Some(&self.kept.inside()[from.1..to.1])
    }

    fn bytes(&self) -> usize {
        self.kept.bytes() + self.marks.capacity() * size_of::<(usize, usize)>()
    }

    fn extend(&mut self, store: &mut Store, last: usize) {
        let Self { bracket, kept, marks } = self;
        let range = (marks.len() - 1) * STRIDE..last * STRIDE;
        // The scan passes over these blocks.
        let mut below = vec![0; range.len() / STRIDE];
        let blocks = &store.extremes()[range.start / BLOCK..range.end / BLOCK];
        for (count, blocks) in below.iter_mut().zip(blocks.as_chunks::<{ STRIDE / BLOCK }>().0) {
            *count = blocks.iter().filter(|block| block.max < bracket.low).count() * BLOCK;
        }
        let mut skipped = below.into_iter();
        let mut mark_up_to = |stride: usize, kept: &mut Collector| {
            while marks.len() <= stride {
                kept.below += skipped.next().unwrap_or(0);
                marks.push((kept.below, kept.inside().len()));
            }
        };
        store.scan(range, *bracket, |mut start, mut values| {
            while !values.is_empty() {
                mark_up_to(start / STRIDE, kept);
                let (part, rest) = values.split_at(values.len().min(STRIDE - start % STRIDE));
                kept.take(part, *bracket);
                (start, values) = (start + part.len(), rest);
            }
        });
        mark_up_to(last, kept);
    }
}
