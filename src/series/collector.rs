//! Keeping the values of a scan that lie inside a bracket.

use super::memory_budget::MemoryBudget;
use crate::base::Stop;
use crate::kernel::{Bracket, compress};

/// Counts the values below a bracket and keeps those inside it, in order.
#[derive(Default)]
pub(super) struct Collector {
    pub below: usize,
    kept: usize,
    buffer: Vec<f64>,
    /// Whether some values were passed over for want of memory.
    overflowed: bool,
}

impl Collector {
    pub fn clear(&mut self) {
        self.below = 0;
        self.kept = 0;
        self.overflowed = false;
    }

    /// Fails if the counts are incomplete.
    pub fn check(&self) -> Result<(), Stop> {
        if self.overflowed { Err(Stop::OutOfMemory) } else { Ok(()) }
    }

    pub fn inside(&mut self) -> &mut [f64] {
        &mut self.buffer[..self.kept]
    }

    /// Forgets everything, and lends the places of `count` values to keep.
    pub fn refill(&mut self, count: usize, budget: &MemoryBudget) -> Result<&mut [f64], Stop> {
        self.clear();
        self.reserve(count, budget)?;
        self.kept = count;
        Ok(self.inside())
    }

    /// Makes room for `count` values beside those kept.
    #[inline]
    fn reserve(&mut self, count: usize, budget: &MemoryBudget) -> Result<(), Stop> {
        if self.buffer.len() < self.kept + count {
            budget.claim((self.kept + count - self.buffer.len()) * size_of::<f64>())?;
            self.buffer.resize(self.kept + count, 0.0);
        }
        Ok(())
    }

    #[inline]
    pub fn take(&mut self, values: &[f64], bracket: Bracket, budget: &MemoryBudget) {
        // In pieces, so that the buffer grows with what is kept and not with what is seen.
        for piece in values.chunks(4096) {
            if self.reserve(piece.len(), budget).is_err() {
                self.overflowed = true;
                return;
            }
            let (below, kept) = compress(piece, bracket, &mut self.buffer[self.kept..]);
            self.below += below;
            self.kept += kept;
        }
    }
}
