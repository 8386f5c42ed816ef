//! What the series of one worker take of its memory.

use crate::base::{Cancel, Stop};
use std::cell::Cell;
use std::rc::Rc;

/// What one worker may use, and how it is told to give up.
#[derive(Clone)]
pub(crate) struct Limits {
    pub bytes: usize,
    /// Whether to keep few values, which leaves room for a longer path.
    pub lean: bool,
    pub cancel: Cancel,
}

impl Default for Limits {
    fn default() -> Self {
        Self { bytes: usize::MAX, lean: false, cancel: Cancel::default() }
    }
}

/// Buffers are kept from one path to the next, so each counts at the most that it has held.
#[derive(Default)]
pub(super) struct MemoryBudget {
    pub limits: Limits,
    resident: Cell<usize>,
    /// The summaries and checkpoints of the current paths, and the most of any paths.
    overhead: Cell<usize>,
    overhead_peak: Cell<usize>,
    /// Buffers for selecting, sorting and copying.
    working: Cell<usize>,
    /// The most that the current procedure has said it allocates.
    declared: Cell<usize>,
}

impl MemoryBudget {
    pub fn new(limits: Limits) -> Rc<Self> {
        Rc::new(Self { limits, ..Self::default() })
    }

    /// Fails unless `more` bytes can be had.
    pub fn check(&self, more: usize) -> Result<(), Stop> {
        let held = self.resident.get() + self.overhead_peak.get() + self.working.get();
        if held.saturating_add(self.declared.get()).saturating_add(more) <= self.limits.bytes {
            Ok(())
        } else {
            Err(Stop::OutOfMemory)
        }
    }

    /// Takes `more` bytes for a working buffer.
    pub fn claim(&self, more: usize) -> Result<(), Stop> {
        self.check(more)?;
        self.add_working(more);
        Ok(())
    }

    /// Sets `bytes` aside for the current procedure, so that later growth leaves room for them.
    pub fn declare(&self, bytes: usize) -> Result<(), Stop> {
        self.check(bytes.saturating_sub(self.declared.get()))?;
        self.declared.set(self.declared.get().max(bytes));
        Ok(())
    }

    pub fn forget_procedure(&self) {
        self.declared.set(0);
    }

    /// For a buffer so small that the next check is soon enough.
    pub fn add_working(&self, bytes: usize) {
        self.working.set(self.working.get() + bytes);
    }

    /// Whether values that can be made again may take `more` bytes. The rest of the memory is left
    /// for summaries, checkpoints and procedures.
    pub fn may_keep(&self, more: usize) -> bool {
        let share = if self.limits.lean { 16 } else { 2 };
        more == 0 || self.resident.get() + more <= self.limits.bytes / share
    }

    pub fn add_resident(&self, bytes: usize) {
        self.resident.set(self.resident.get() + bytes);
    }

    pub fn add_overhead(&self, bytes: usize) {
        self.overhead.set(self.overhead.get() + bytes);
        self.overhead_peak.set(self.overhead_peak.get().max(self.overhead.get()));
    }

    pub fn forget_paths(&self) {
        self.overhead.set(0);
    }
}
