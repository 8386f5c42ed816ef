//! Procedures that choose the system with the highest mean from a `contest`.
//!
//! Each promises to choose the best at the confidence level, if it leads the others by the margin δ.

mod kim_nelson;
mod rinott;

pub(crate) use kim_nelson::triangle_constant;

use super::ProcedureKind;
use crate::base::parameters::POSITIVE;
use crate::base::{Goal, Interval, Invalid, Parameters, Stop, Target};
use crate::series::{Data, Series};

pub(crate) const KINDS: &[ProcedureKind] =
    &[rinott::KIND, kim_nelson::KN, kim_nelson::KN_PLUS, kim_nelson::KN_PLUS_PLUS];

/// The result of choosing `system` from so many `values` in all.
pub(crate) fn choice(system: usize, values: usize) -> Interval {
    Interval::symmetric(system as f64, 0.5).on_sample(0, values)
}

fn read_margin(parameters: &mut Parameters) -> f64 {
    parameters.number("margin", None, POSITIVE, "δ, the gap to the best that does not matter")
}

/// One series for each system.
fn systems<'d, 'a>(data: &'d mut Data<'a>) -> Result<&'d mut [Series<'a>], Stop> {
    let refusal = || Invalid("it chooses among systems, so it needs the process `contest`".into());
    let count = data.process().and_then(|process| process.contestants()).ok_or_else(refusal)?;
    data.sections(count)
}

fn objection(goal: &Goal) -> Option<String> {
    let is_plain = goal.target == Target::Mean && goal.precision.value().is_none();
    (!is_plain)
        .then(|| "a selection is by the mean, and has `margin` in place of a precision".into())
}

/// The first place of the greatest of `means`.
fn highest(means: impl DoubleEndedIterator<Item = (usize, f64)>) -> usize {
    means.rev().max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(system, _)| system)
}
