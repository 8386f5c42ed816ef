//! The least sample that a method can work with.

use crate::base::Stop;
use std::ops::Range;

/// Fails unless `range` has `minimum` values.
pub(crate) fn at_least(range: &Range<usize>, minimum: usize) -> Result<(), Stop> {
    if range.len() < minimum {
        return Err(Stop::NeedsMoreData { needed: range.start.saturating_add(minimum) });
    }
    Ok(())
}
