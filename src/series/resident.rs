//! The values of a series that stay in memory.

use super::memory_budget::MemoryBudget;
use crate::kernel::{append_uncached, prefer_huge_pages};
use std::ops::Deref;

/// The length from which a series is too long for the caches, and asks for huge pages.
const LONG: usize = 1 << 20;
/// The last huge page is partly empty.
const HUGE_PAGE_BYTES: usize = 2 << 20;

#[derive(Default)]
pub(super) struct Resident {
    values: Vec<f64>,
    /// The most values that were appended, which stay allocated between paths.
    peak: usize,
}

impl From<Vec<f64>> for Resident {
    fn from(values: Vec<f64>) -> Self {
        Self { values, peak: 0 }
    }
}

impl Deref for Resident {
    type Target = [f64];

    #[inline]
    fn deref(&self) -> &[f64] {
        &self.values
    }
}

impl Resident {
    pub fn clear(&mut self) {
        self.values.clear();
    }

    /// How much more memory `length` values would take.
    pub fn bytes_to_hold(&self, length: usize) -> usize {
        length.saturating_sub(self.peak) * size_of::<f64>()
    }

    pub fn append(&mut self, values: &[f64], budget: &MemoryBudget) {
        let length = self.values.len() + values.len();
        budget.add_resident(self.bytes_to_hold(length));
        self.peak = self.peak.max(length);
        if self.values.capacity() < length {
            let was_small = self.values.capacity() < LONG;
            self.values.reserve(values.len());
            if self.values.capacity() >= LONG {
                budget.add_working(if was_small { HUGE_PAGE_BYTES } else { 0 });
                prefer_huge_pages(&self.values);
            }
        }
        if length > LONG {
            append_uncached(&mut self.values, values);
        } else {
            self.values.extend_from_slice(values);
        }
    }
}
