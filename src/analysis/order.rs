//! Values that were sorted or binned, and so have lost their order in time.

use crate::base::Stop;

/// By chance, this many values are in order once in two million times.
const LEAST_SORTED: usize = 10;
/// Beside a column of counts, fewer will do.
const LEAST_BINS: usize = 4;

#[derive(Clone)]
pub(super) struct LostOrder {
    pub stop: Stop,
    /// Whether the values only label bins or rows, so that their mean means nothing.
    pub are_labels: bool,
}

/// Says so if `values`, which messages call `name`, only rise or only fall.
pub(super) fn check(values: &[f64], name: &str, has_counts: bool) -> Option<LostOrder> {
    let direction = if values.is_sorted() {
        "rising"
    } else {
        values.is_sorted_by(|a, b| a >= b).then_some("falling")?
    };
    let distinct = values.chunk_by(|a, b| a == b).count();
    let is_binned = has_counts && distinct == values.len() && distinct >= LEAST_BINS;
    // A few levels in a long series are sorted too, but two may be one step.
    if !is_binned && distinct < if values.len() < 100 { LEAST_SORTED } else { 3 } {
        return None;
    }
    let gap = values[1] - values[0];
    let is_even = values.windows(2).all(|pair| (pair[1] - pair[0] - gap).abs() < 0.01 * gap.abs());
    let reason = if is_binned {
        format!(
            "{name} looks like a histogram: bins in {direction} order, beside their counts. The \
             order in time is lost, and an interval needs it; give the raw series"
        )
    } else {
        format!(
            "{name} is in {direction} order, so no steady state is visible. If the values were \
             sorted or binned, their order in time is lost; give the raw series. If they are a \
             clock or a running total, choose another column or take differences"
        )
    };
    Some(LostOrder { stop: Stop::TestsFailed(reason), are_labels: is_binned || is_even })
}
