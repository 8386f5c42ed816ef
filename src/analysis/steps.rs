//! Changes of level, and what to say about them.

use super::About;
use super::agreement::told_from;
use crate::base::text::{grouped, listed, significant};
use crate::base::{Interval, Stop};
use crate::stats::Shift;

/// A sudden change in the level of a series.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "study", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Step {
    /// The values before it in each series, or with time weights the slots.
    pub place: usize,
    /// The mean before it.
    pub before: f64,
    /// The mean after it.
    pub after: f64,
    /// A warm-up that passes it. There is none with time weights, where places are slots.
    pub warmup: Option<usize>,
}

impl Step {
    /// From a shift in means of `unit` values.
    pub(super) fn new(shift: Shift, unit: f64, about: &About) -> Self {
        let place = |count: usize| (count as f64 * unit).round() as usize + about.dropped;
        // The period in which the level changes may have been counted to either side.
        let passed = place(shift.passed + usize::from(unit > 1.0));
        let Shift { before, after, .. } = shift;
        Self {
            place: place(shift.place),
            before,
            after,
            warmup: about.slot.is_none().then_some(passed),
        }
    }

    fn describe(&self, about: &About) -> String {
        let place = match about.slot {
            None => format!("value {}", grouped(self.place)),
            Some(slot) => {
                let time = (self.place - about.dropped) as f64 * slot;
                format!("{} units of time", significant(time, 4))
            }
        };
        format!(
            "{} by {}, from {} to {}, after about {place}",
            if self.after > self.before { "up" } else { "down" },
            significant((self.after - self.before).abs(), 3),
            told_from(self.before, self.after),
            told_from(self.after, self.before),
        )
    }

    /// Whether so little of the old level is left in `interval` that it does not matter.
    fn is_passed_by(&self, interval: &Interval, about: &About) -> bool {
        let left = ((self.place - about.dropped) * about.series).saturating_sub(interval.warmup);
        let share = left as f64 / interval.sample_size.saturating_sub(interval.warmup) as f64;
        left == 0
            || share < 0.01
                && share * (self.after - self.before).abs() < 0.25 * interval.half_length()
    }
}

pub(super) fn describe(steps: &[Step], about: &About) -> String {
    let each: Vec<String> = steps.iter().map(|step| step.describe(about)).collect();
    format!("the level steps {}", listed(&each, "and"))
}

/// A refusal that names the steps, unless `interval` rests only on what follows them.
pub(super) fn refusal(steps: &[Step], interval: Option<&Interval>, about: &About) -> Option<Stop> {
    let last = steps.last()?;
    if interval.is_some_and(|interval| last.is_passed_by(interval, about)) {
        return None;
    }
    let remedy = match last.warmup {
        Some(warmup) => format!("--warmup {warmup} passes it"),
        None => "give --warmup the number of rows before it".into(),
    };
    Some(Stop::TestsFailed(format!(
        "{}, so there is no one steady state. Find out what changed; if the last level is the one \
         you want, {remedy}",
        describe(steps, about)
    )))
}
