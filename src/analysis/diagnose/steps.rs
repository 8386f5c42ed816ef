//! Sudden changes of level, and whether an interval is clear of them.

use crate::analysis::finding::Step;
use crate::base::Interval;
use crate::dataset::Sample;
use crate::stats::{Shift, level_shifts};

/// The steps in `course`, which has one mean for each `period` units.
pub(super) fn find(course: &[f64], period: f64, sample: &Sample) -> Vec<Step> {
    let units = |count: usize| (count as f64 * period).round() as usize;
    let place = |count: usize| sample.values_in(units(count)) + sample.dropped;
    let step = |shift: Shift| Step {
        place: place(shift.place),
        before: shift.before,
        after: shift.after,
        // The period in which the level changes may have been counted to either side.
        warmup: sample.slot.is_none().then(|| place(shift.passed + usize::from(period > 1.0))),
        time: sample.slot.map(|slot| units(shift.place) as f64 * slot),
    };
    level_shifts(course).into_iter().map(step).collect()
}

/// Whether so little of the level before `step` is left in `interval` that it does not matter.
pub(super) fn is_passed(step: &Step, interval: &Interval, sample: &Sample) -> bool {
    let (warmup, all) = (sample.values_in(interval.warmup), sample.values_in(interval.sample_size));
    let left = ((step.place - sample.dropped) * sample.count()).saturating_sub(warmup);
    let share = left as f64 / all.saturating_sub(warmup) as f64;
    left == 0
        || share < 0.01 && share * (step.after - step.before).abs() < 0.25 * interval.half_length()
}
