//! The series that grows on demand, and exact statistics over its batches.

mod area;
mod band;
mod bracket_counts;
mod collector;
mod data;
mod integral;
mod keyed;
mod keys;
mod list;
mod mapped;
mod maxima;
mod memory_budget;
mod order;
mod prefix;
mod ranking;
mod reaching_blocks;
mod resident;
mod run;
mod search;
mod select;
mod small_select;
mod store;
#[cfg(test)]
mod tests;
mod walk;
mod weight;

pub(crate) use bracket_counts::{Blocks, BracketCounts, SeriesBlocks};
pub(crate) use data::DEFAULT_MAX_SAMPLES;
pub use data::Data;
pub(crate) use data::Step;
pub(crate) use integral::RunningIntegral;
pub(crate) use mapped::{COPIED_BYTES, MappedSeries};
pub(crate) use memory_budget::Limits;
pub use order::QuantileRule;
pub(crate) use run::Run;
pub use weight::Weight;

use crate::base::text::significant;
use crate::base::{Batches, Goal, Interval, Stop};
use crate::kernel::sum_from;
use data::Trace;
use std::ops::Range;
use store::Store;

/// A series of values that a procedure reads from the start, as far as it likes.
///
/// Every method first obtains the values that it needs, and fails with the [`Stop`] that the
/// procedure should pass on if they cannot be had.
pub struct Series<'a> {
    store: Store<'a>,
    order: order::Workspace,
    trace: Trace,
    max_samples: usize,
    /// How many series the procedure uses; sample sizes in a [`Stop`] are totals over them.
    share: usize,
    /// The length that the precision is expected to need.
    projection: usize,
    /// The most that the current procedure has asked for and got.
    furthest: usize,
    /// If these values are a function of others, those.
    original: Option<Box<Series<'a>>>,
}

impl Series<'_> {
    /// The values on which to find a warm-up or regenerations: these, before any transform.
    pub(crate) fn original(&mut self) -> &mut Self {
        match self.original {
            Some(ref mut original) => original,
            None => self,
        }
    }

    pub(crate) fn is_transformed(&self) -> bool {
        self.original.is_some()
    }

    /// Makes sure that the first `length` values exist.
    #[inline]
    pub fn require(&mut self, length: usize) -> Result<(), Stop> {
        let needed = length.saturating_mul(self.share);
        if needed > self.max_samples {
            let needed = needed.max(self.projection);
            return Err(Stop::SampleLimit { needed, limit: self.max_samples });
        }
        if length > self.store.len() && !self.store.grow(length)? {
            return Err(Stop::NeedsMoreData { needed: needed.max(self.projection) });
        }
        self.furthest = self.furthest.max(length);
        Ok(())
    }

    /// How many values can be read without asking the source for more. It depends on what ran
    /// before, so a result must never depend on it.
    pub(crate) fn at_hand(&self) -> usize {
        self.store.len().min(self.max_samples / self.share)
    }

    /// The most values that a procedure may use, over all series.
    pub(crate) fn max_samples(&self) -> usize {
        self.max_samples
    }

    /// The values at `range`.
    pub fn values(&mut self, range: Range<usize>) -> Result<&[f64], Stop> {
        self.require(range.end)?;
        Ok(self.store.contiguous(range)?.0)
    }

    /// A copy of the first `most` values, or of all if the series ends sooner.
    pub(crate) fn up_to(&mut self, most: usize) -> Result<Vec<f64>, Stop> {
        let mut length = 0;
        while length < most {
            length = most.min(2 * length + 4096);
            match self.require(length) {
                Err(Stop::NeedsMoreData { .. }) => {
                    length = self.at_hand();
                    break;
                }
                other => other?,
            }
        }
        self.will_allocate(length.saturating_mul(self.share * COPIED_BYTES))?;
        let mut values = Vec::with_capacity(length);
        self.for_each_piece(0..length, |piece| values.extend_from_slice(piece))?;
        Ok(values)
    }

    /// Calls `visit` on consecutive pieces of `range`, which need not fit in memory.
    pub fn for_each_piece(
        &mut self,
        range: Range<usize>,
        mut visit: impl FnMut(&[f64]),
    ) -> Result<(), Stop> {
        self.require(range.end)?;
        for piece in store::pieces(range) {
            visit(self.store.piece(piece));
        }
        Ok(())
    }

    /// Declares that a procedure is about to allocate `bytes` beside the series.
    pub fn will_allocate(&self, bytes: usize) -> Result<(), Stop> {
        self.store.budget().declare(bytes)
    }

    /// The mean of the values at `range`.
    pub fn mean(&mut self, range: Range<usize>) -> Result<f64, Stop> {
        Ok(self.batch_means(Batches::ending(range, 1))?[0])
    }

    /// The mean of each batch.
    pub fn batch_means(&mut self, batches: Batches) -> Result<Vec<f64>, Stop> {
        self.require_batches(batches)?;
        let mut means = Vec::with_capacity(batches.count);
        // Sums are taken from a nearby value, so that a large offset costs no digits.
        let mut origin = 0.0;
        let mut sum = 0.0;
        let mut missing = batches.size;
        self.for_each_piece(batches.start..batches.end(), |mut piece| {
            while let Some(&first) = piece.first() {
                if missing == batches.size {
                    origin = first;
                }
                let (part, rest) = piece.split_at(missing.min(piece.len()));
                sum += sum_from(origin, part);
                missing -= part.len();
                piece = rest;
                if missing == 0 {
                    means.push(origin + sum / batches.size as f64);
                    sum = 0.0;
                    missing = batches.size;
                }
            }
        })?;
        Ok(means)
    }

    fn require_batches(&mut self, batches: Batches) -> Result<(), Stop> {
        if batches.values() == 0 {
            let needed = batches.start.saturating_add(batches.count.max(1));
            return Err(Stop::NeedsMoreData { needed: needed.saturating_mul(self.share) });
        }
        self.require(batches.end())?;
        self.will_allocate(batches.count * size_of::<f64>())
    }

    /// How many times too long `half_length` is for the goal's precision; at most 1 if it is met.
    ///
    /// Call it at each check of a sequential procedure, with the `length` of this series in use.
    /// It notes how much data the precision will take, and gives up when even a hopeful
    /// projection is past the sample limit, as it is for a relative precision around zero.
    pub fn precision_ratio(
        &mut self,
        goal: &Goal,
        estimate: f64,
        half_length: f64,
        length: usize,
    ) -> Result<f64, Stop> {
        if !(estimate.is_finite() && half_length.is_finite()) {
            return Err(Stop::overflow());
        }
        let allowed = goal.precision.allowed_half_length(estimate);
        if allowed == 0.0 {
            return Err(Stop::RelativeToZero);
        }
        let ratio = half_length / allowed;
        let total = length as f64 * self.share as f64;
        self.projection = (total * ratio * ratio).min(1e18) as usize;
        let hopeful =
            half_length / goal.precision.allowed_half_length(estimate.abs() + half_length);
        if total * hopeful * hopeful > HOPELESS * self.max_samples as f64 {
            if goal.precision.is_relative() && half_length > estimate.abs() {
                return Err(Stop::RelativeToZero);
            }
            return Err(Stop::SampleLimit { needed: self.projection, limit: self.max_samples });
        }
        Ok(ratio)
    }

    /// [`precision_ratio`](Self::precision_ratio) of `interval`, noted for `harness replay`.
    pub fn check_precision(&mut self, goal: &Goal, interval: &Interval) -> Result<f64, Stop> {
        let Interval { estimate, warmup, batch_size, batches, .. } = *interval;
        let batches = Batches { start: warmup, size: batch_size, count: batches };
        let half_length = interval.longer_arm();
        self.note_precision(goal, batches, estimate, half_length);
        self.precision_ratio(goal, estimate, half_length, interval.sample_size)
    }

    pub(crate) fn note_precision(
        &self,
        goal: &Goal,
        batches: Batches,
        estimate: f64,
        half_length: f64,
    ) {
        self.note("precision", batches, || {
            let allowed = goal.precision.allowed_half_length(estimate);
            let interval =
                format!("{} ± {}", significant(estimate, 5), significant(half_length, 3));
            let decision = if half_length <= allowed { "stop" } else { "go on" };
            match goal.precision.value() {
                Some(_) => format!("{interval}, allowed {}: {decision}", significant(allowed, 3)),
                None => format!("{interval}, no requirement: stop"),
            }
        });
    }

    /// Records a step for `harness replay`. The closure runs only during a replay.
    pub fn note(&self, step: &'static str, batches: Batches, what: impl FnOnce() -> String) {
        if let Some(steps) = &self.trace {
            steps.borrow_mut().push(Step { step, batches, what: what() });
        }
    }
}

/// A projection this many times the limit is beyond the error of any variance estimate used.
const HOPELESS: f64 = 20.0;
