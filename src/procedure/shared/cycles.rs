//! Regenerative cycles.

use crate::base::Stop;
use crate::series::Series;
use std::ops::Range;

/// The indices in `range` at which the series is zero, if they mark at least `cycles` cycles.
pub(crate) fn cycle_starts(
    series: &mut Series,
    range: Range<usize>,
    cycles: usize,
) -> Result<Vec<usize>, Stop> {
    series.will_allocate(range.len() * size_of::<usize>())?;
    let values = series.original().values(range.clone())?;
    let zeros = values.iter().enumerate().filter(|(_, x)| **x == 0.0);
    let starts: Vec<usize> = zeros.map(|(index, _)| range.start + index).collect();
    match starts.len() {
        0 => Err(Stop::TestsFailed(
            "no value is zero, so there are no regenerative cycles; this procedure is for waits \
             in a queue that empties"
                .into(),
        )),
        found if found <= cycles => {
            Err(Stop::NeedsMoreData { needed: range.start + range.len() * (cycles + 2) / found })
        }
        _ => Ok(starts),
    }
}
