//! Series that are not raw observations in their order in time: sorted, binned or averaged.
//! Also those that merely alternate.

use crate::analysis::finding::Finding;
use crate::kernel::{quick_mean, sum_of_pairs};
use crate::stats::lag_one_correlation;

/// By chance, this many values are in order once in two million times.
const LEAST_SORTED: usize = 10;
/// Beside a column of counts, fewer will do.
const LEAST_BINS: usize = 4;

/// Says so if `values`, which messages call `name`, only rise or only fall.
pub(super) fn sorted(values: &[f64], name: &str, has_counts: bool) -> Option<Finding> {
    let is_rising = values.is_sorted();
    if !is_rising && !values.is_sorted_by(|a, b| a >= b) {
        return None;
    }
    let distinct = values.chunk_by(|a, b| a == b).count();
    let are_bins = has_counts && distinct == values.len() && distinct >= LEAST_BINS;
    // A few levels in a long series are sorted too, but two may be one step.
    if !are_bins && distinct < if values.len() < 100 { LEAST_SORTED } else { 3 } {
        return None;
    }
    let gap = values[1] - values[0];
    let is_even = values.windows(2).all(|pair| (pair[1] - pair[0] - gap).abs() < 0.01 * gap.abs());
    Some(Finding::Sorted {
        series: name.into(),
        is_rising,
        are_bins,
        are_labels: are_bins || is_even,
    })
}

/// Whether the changes shrink as one over the index, and go both ways to the end. A running mean
/// moves by (xᵢ − mean)/i, while a transient's noise keeps its size.
pub(super) fn is_running_mean(values: &[f64]) -> bool {
    if values.len() < 48 {
        return false;
    }
    // The mean size of the change in up to 512 places of the octave that ends at `end`.
    let change = |end: usize| {
        let places = (end / 2..end).step_by(end.div_ceil(1024));
        let sizes = places.clone().map(|at| (values[at] - values[at - 1]).abs());
        sizes.sum::<f64>() / places.count() as f64
    };
    let octaves = [8, 4, 2, 1].map(|part| change(values.len() / part));
    let late = &values[values.len() / 2..];
    let goes_both_ways = !late.is_sorted() && !late.is_sorted_by(|a, b| a >= b);
    // Late in the run it is as smooth as a random walk, which noise that dies away is not.
    let is_smooth = || lag_one_correlation(late) > (1.0 - 60.0 / late.len() as f64).max(0.6);
    octaves.windows(2).all(|pair| pair[0] > 1.1 * pair[1])
        && (4.0..16.0).contains(&(octaves[0] / octaves[3]))
        && goes_both_ways
        && is_smooth()
}

/// Whether neighbours at the start of `values` have a strong negative correlation.
pub(super) fn alternates(values: &[f64]) -> bool {
    let opening = &values[..values.len().min(10_000)];
    // The sign of the covariance is far quicker to find, and settles most series.
    let is_positive = |centre: f64| {
        sum_of_pairs(opening, &opening[1..], |a, b| (a - centre) * (b - centre)) > 0.0
    };
    opening.len() >= 128 && !is_positive(quick_mean(opening)) && lag_one_correlation(opening) < -0.7
}
