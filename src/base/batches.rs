//! A stretch of a series, cut into equal parts.

use std::ops::Range;

/// Consecutive batches of equal size.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Batches {
    /// The index of the first value; all before it is warm-up.
    pub start: usize,
    /// Values in each batch, m.
    pub size: usize,
    /// The number of batches, b.
    pub count: usize,
}

impl Batches {
    /// As much of the end of `range` as `count` equal batches can hold.
    pub fn ending(range: Range<usize>, count: usize) -> Self {
        let size = range.len() / count.max(1);
        Self { start: range.end - size * count, size, count }
    }

    /// As much of the end of `range` as batches of `size` can hold.
    pub(crate) fn of_size(range: Range<usize>, size: usize) -> Self {
        let count = range.len() / size;
        Self { start: range.end - size * count, size, count }
    }

    /// The number of values in all batches, n = bm.
    pub fn values(self) -> usize {
        self.size.saturating_mul(self.count)
    }

    /// One past the index of the last value.
    pub fn end(self) -> usize {
        self.start.saturating_add(self.values())
    }

    /// The indices of batch `index`, counted from 0.
    pub fn batch(self, index: usize) -> Range<usize> {
        self.start + index * self.size..self.start + (index + 1) * self.size
    }

    /// The same values as one batch.
    #[must_use]
    pub fn joined(self) -> Self {
        Self { size: self.values(), count: 1, ..self }
    }

    /// The same batches with their size multiplied by `factor` and rounded up.
    #[must_use]
    pub fn grown(self, factor: f64) -> Self {
        Self { size: (self.size as f64 * factor).ceil() as usize, ..self }
    }
}
